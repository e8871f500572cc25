/* SPDX-License-Identifier: MIT */
/*
 * Writing the pages that were dirty at one moment, and waiting for them.
 *
 * Those pages are noted, and held so that their descriptors keep their meaning.
 * Each is done once it is clean, or once enough writes of it have succeeded to
 * include one that began after that moment, no matter who made them. So a page
 * that is dirtied again and again cannot keep a flush going.
 */
#include "reclaim/flush.h"
#include "reclaim/release.h"
#include "reclaim/writeback.h"

#include <stdlib.h>

struct entry {
	struct page *page;
	uint64_t index;
	/* The page's count of successful writes, and how far that has to advance. */
	uint8_t writes_before;
	uint8_t writes_needed;
	/* This flush has begun a write of it. */
	bool offered;
};

struct checkpoint {
	struct pfra_dirty_set *set;
	struct entry *entries;
	size_t count;
	/* The first failure. The other pages are written all the same, memory permitting. */
	int error;
	bool out_of_memory;
};

static uint8_t writes_of(uint64_t state)
{
	return (uint8_t)((state & PG_WRITES) / PG_WRITE_ONE);
}

static void drop_entries(struct checkpoint *checkpoint)
{
	while (checkpoint->count)
		pfra_page_put(checkpoint->set->zone, checkpoint->entries[--checkpoint->count].page,
			      PG_HOLD_ONE);
}

/* Needs the dirty lock. Fails if a page has all the holds that it can take. */
static bool hold_pages(struct checkpoint *checkpoint, uint64_t first, uint64_t last)
{
	struct pfra_dirty_set *set = checkpoint->set;

	pfra_list_for_each(node, &set->pages) {
		struct page *page = pfra_dirty_page_at(node);
		uint64_t index = pfra_peek(&page->key) - set->key_base;
		uint64_t state;

		if (index < first || index > last)
			continue;
		if (!pfra_page_hold(page, &state))
			return false;
		checkpoint->entries[checkpoint->count++] = (struct entry){
			.page = page,
			.index = index,
			.writes_before = writes_of(state),
			.writes_needed = (state & PG_DIRTY) && (state & PG_WRITEBACK) ? 2 : 1,
		};
	}
	return true;
}

static int take_snapshot(struct checkpoint *checkpoint, uint64_t first, uint64_t last,
			 uint64_t deadline)
{
	struct pfra_dirty_set *set = checkpoint->set;
	struct pfra_mutex *lock = &set->zone->root->dirty.lock;
	size_t room = 0;
	int error = 0;

	for (unsigned round = 0; !error; round++) {
		size_t nr_pages;
		bool taken;

		pfra_mutex_lock(lock);
		nr_pages = set->nr_pages;
		taken = !nr_pages || (nr_pages <= room && hold_pages(checkpoint, first, last));
		pfra_mutex_unlock(lock);
		if (taken)
			return 0;

		drop_entries(checkpoint);
		if (nr_pages <= room) {
			error = pfra_wait(pfra_ticket(pfra_object_event(set)), pfra_backoff(round),
					  deadline);
			continue;
		}
		room = nr_pages + nr_pages / 4 + PFRA_IO_MAX;
		free(checkpoint->entries);
		checkpoint->entries = calloc(room, sizeof(struct entry));
		error = checkpoint->entries ? 0 : -ENOMEM;
	}
	return error;
}

static int by_index(const void *a, const void *b)
{
	uint64_t first = ((const struct entry *)a)->index;
	uint64_t second = ((const struct entry *)b)->index;

	return (first > second) - (first < second);
}

/* The count of writes wraps, which can only make a page seem not done yet. */
static bool is_written(const struct entry *entry, uint64_t state)
{
	unsigned nr_writes = (unsigned)(writes_of(state) - entry->writes_before) & 7;

	return !(state & (PG_DIRTY | PG_WRITEBACK)) || nr_writes >= entry->writes_needed;
}

static bool has_failed(const struct entry *entry, uint64_t state)
{
	return entry->offered && (state & PG_FAILED);
}

static bool is_settled(const struct entry *entry, uint64_t state)
{
	return is_written(entry, state) || has_failed(entry, state);
}

static int offer(struct checkpoint *checkpoint, struct entry *entries, size_t count, bool again)
{
	struct pfra_dirty_set *set = checkpoint->set;
	struct pfra_io *io = pfra_write_alloc(set->zone, set, PFRA_IO_FLUSH);
	struct pfra_write_result result = { 0 };

	if (!io) {
		checkpoint->out_of_memory = true;
		return -ENOMEM;
	}
	for (struct entry *entry = entries; entry < entries + count; entry++) {
		uint64_t state = pfra_state(entry->page);

		if (is_settled(entry, state) || (entry->offered && !again))
			continue;
		state = pfra_write_begin(io, entry->page);
		if (state) {
			entry->writes_before = writes_of(state);
			entry->writes_needed = 1;
			entry->offered = true;
		}
	}
	pfra_write_submit(io, &result);
	return result.error;
}

/* Offers the pages a batch at a time, and lets go of each as soon as it is settled. */
static void sweep(struct checkpoint *checkpoint, bool again, uint64_t deadline)
{
	struct pfra_zone *zone = checkpoint->set->zone;
	size_t nr_kept = 0;
	bool stopped = false;

	for (size_t i = 0; i < checkpoint->count; i++) {
		struct entry *entry = &checkpoint->entries[i];
		uint64_t state;

		if (i % PFRA_IO_MAX == 0 && !stopped) {
			size_t count = (size_t)pfra_min(PFRA_IO_MAX, checkpoint->count - i);
			int error = offer(checkpoint, entry, count, again);

			checkpoint->error = checkpoint->error ? checkpoint->error : error;
			stopped = pfra_deadline_error(deadline) == -ETIMEDOUT;
		}
		state = pfra_state(entry->page);
		if (!is_settled(entry, state)) {
			checkpoint->entries[nr_kept++] = *entry;
			continue;
		}
		if (!is_written(entry, state) && !checkpoint->error)
			checkpoint->error = zone->root->dirty.write_error;
		pfra_page_put(zone, entry->page, PG_HOLD_ONE);
	}
	checkpoint->count = nr_kept;
}

/* Every entry has to settle, so waiting for the first loses no time. */
static int wait_for_first(const struct checkpoint *checkpoint, unsigned nr_resumes,
			  uint64_t retry_at, uint64_t deadline)
{
	struct pfra_dirty_state *dirty = &checkpoint->set->zone->root->dirty;
	const struct entry *entry = checkpoint->entries;
	struct pfra_ticket ticket = pfra_ticket(pfra_page_event(entry->page));
	uint64_t state = pfra_state(entry->page);

	if (is_settled(entry, state))
		return 0;
	if (state & (PG_WRITEBACK | PG_EXCLUSIVE))
		return pfra_wait(ticket, retry_at, deadline);
	ticket = pfra_ticket(pfra_object_event(dirty));
	if (entry->offered && nr_resumes == dirty->nr_resumes)
		return pfra_wait(ticket, retry_at, deadline);
	return pfra_deadline_error(deadline);
}

static int write_entries(struct checkpoint *checkpoint, uint64_t deadline)
{
	struct pfra_dirty_state *dirty = &checkpoint->set->zone->root->dirty;
	unsigned nr_resumes = dirty->nr_resumes;
	uint64_t retry_at = 0;
	unsigned round = 0;
	int error = 0;

	while (!error) {
		/* Pages that the host has put off are offered again only after a pause. */
		bool again = nr_resumes != dirty->nr_resumes || pfra_now() >= retry_at;
		size_t before = checkpoint->count;

		if (again)
			nr_resumes = dirty->nr_resumes;
		sweep(checkpoint, again, deadline);
		if (!checkpoint->count || checkpoint->out_of_memory)
			break;
		if (checkpoint->count < before)
			round = 0;
		if (again)
			retry_at = pfra_backoff(round++);
		error = wait_for_first(checkpoint, nr_resumes, retry_at, deadline);
	}
	return checkpoint->error ? checkpoint->error : error;
}

int pfra_write_and_wait(struct pfra_dirty_set *set, uint64_t first, uint64_t last,
			uint64_t deadline)
{
	struct checkpoint checkpoint = { .set = set };
	int error;

	pfra_zone_add(set->zone, PFRA_TOTAL_HOLDING, 1);
	error = take_snapshot(&checkpoint, first, last, deadline);
	if (!error && checkpoint.count) {
		qsort(checkpoint.entries, checkpoint.count, sizeof(struct entry), by_index);
		error = write_entries(&checkpoint, deadline);
	}
	drop_entries(&checkpoint);
	pfra_zone_add(set->zone, PFRA_TOTAL_HOLDING, -1);
	free(checkpoint.entries);
	return error;
}
