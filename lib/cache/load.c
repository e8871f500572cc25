/* SPDX-License-Identifier: MIT */
/*
 * Misses. A page enters the index, marked PG_LOADING, before it is read, so
 * other threads that want it wait for that one read, and an invalidation can
 * find it and have the result thrown away.
 *
 * Finding room may run callbacks, which may want the same pages. So all of a
 * batch's frames are found first, and nothing runs between indexing and reading.
 */
#include "cache/cache.h"
#include "lru/access.h"
#include "lru/pagevec.h"
#include "reclaim/charge.h"
#include "reclaim/io.h"

#include <string.h>

/* The span of a mapping's indexes widens by this much at least, so that it is seldom written. */
#define SPAN_STEP_MASK UINT64_C(63)

struct frame_list {
	size_t count;
	uint64_t indexes[PFRA_IO_MAX];
	struct pfra_desc *descs[PFRA_IO_MAX];
};

static void widen_span(struct pfra_mapping *mapping, uint64_t index)
{
	uint64_t min = mapping->min_index;
	uint64_t max = mapping->max_index;

	while (index < min &&
	       !atomic_compare_exchange_weak(&mapping->min_index, &min, index & ~SPAN_STEP_MASK))
		;
	while (index > max &&
	       !atomic_compare_exchange_weak(&mapping->max_index, &max, index | SPAN_STEP_MASK))
		;
}

/* Makes a free descriptor the page at an index. If there is one already, frees the descriptor. */
static PFRA_INLINE bool install(struct pfra_mapping *mapping, struct pfra_desc *desc,
				uint64_t index, uint64_t state, bool accessed)
{
	struct pfra_lruvec *lruvec = &mapping->owner.zone->lruvec;
	struct pfra_index *table = &mapping->cache->index;
	uint64_t key = index + mapping->key_base;
	uint64_t hash = pfra_index_hash(table, key);
	struct pfra_home home;

	widen_span(mapping, index);
	/* Before the lock, whose barrier shows them to an invalidation that the read might miss. */
	pfra_poke(&desc->page.key, key);
	pfra_poke(&desc->owner, &mapping->owner);
	home = pfra_index_lock(table, hash);
	if (pfra_unlikely(pfra_table_find(table, home.table, hash, &mapping->owner, key))) {
		pfra_index_unlock(home);
		pfra_frame_free(mapping->cache, mapping->owner.zone, desc);
		return false;
	}

	pfra_poke(&desc->page.stamp, 0);
	state |= PG_LIVE | PG_LOADING | PG_UNTOUCHED | (mapping->is_anon ? PG_ANON : 0);
	if (accessed)
		state = pfra_accessed_state(lruvec, &desc->page, state);
	/* Pairs with the load of the state by whoever pins the page and then checks its key. */
	atomic_store_explicit(&desc->page.state, state, memory_order_release);
	pfra_index_insert(table, home, hash, desc);
	pfra_index_unlock(home);
	return true;
}

static PFRA_INLINE void load_succeeded(struct pfra_zone *zone, struct page *page)
{
	uint64_t state = pfra_state(page);

	do {
		if (pfra_unlikely(state & PG_DEAD)) {
			pfra_page_put(zone, page, PG_LOADING);
			return;
		}
	} while (!pfra_state_swap(page, &state,
				  (state & ~PG_LOADING) | pfra_queued_bit(PFRA_MOVE_ADD)));
	pfra_signal(pfra_page_event(page));
	pfra_pagevec_add(&zone->lruvec, page, PFRA_MOVE_ADD, 0);
}

/* With an error of 0, the page's waiters start again, and one of them takes over. */
static void load_failed(struct pfra_zone *zone, struct page *page, int error)
{
	if (pfra_cache_kill(pfra_desc_of(page), 0) == 0 && error) {
		pfra_poke(&page->stamp, 0U - (uint32_t)error);
		atomic_fetch_or(&page->state, PG_FAILED);
	}
	pfra_page_put(zone, page, PG_LOADING);
}

static void end_read(struct pfra_io *io)
{
	const struct pfra_mapping *mapping = io->owner;
	/* The failure of a page that nobody asked for must not become that of one that somebody
	 * did. */
	bool conclusive = io->reason == PFRA_IO_DEMAND && io->count == 1;
	bool from_file = !mapping->is_anon;
	uint64_t nr_read = 0;

	for (size_t i = 0; i < io->count; i++) {
		int error = io->errors[i];

		if (pfra_likely(!error))
			load_succeeded(io->zone, io->pages[i]);
		else
			load_failed(io->zone, io->pages[i],
				    conclusive && (from_file || error != PFRA_LOAD_AGAIN) ? error
											  : 0);
		nr_read += !error && from_file;
	}
	pfra_count(&io->zone->lruvec, PFRA_PGPGIN, nr_read);
}

static bool is_worth_reading(struct pfra_mapping *mapping, uint64_t index)
{
	return !pfra_mapping_peek(mapping, index) &&
	       (!mapping->is_anon || pfra_anon_has_slot(mapping, index));
}

/* Finds frames for the absent pages of a range. Returns false if it had to stop short. */
static bool gather(struct pfra_mapping *mapping, uint64_t first, uint64_t count,
		   struct frame_list *frames)
{
	for (uint64_t index = first; index - first < count && index >= first; index++) {
		if (!is_worth_reading(mapping, index))
			continue;
		if (pfra_frame_alloc(mapping->cache, mapping->owner.zone, PFRA_CHARGE_OPTIONAL,
				     PFRA_NOWAIT, &frames->descs[frames->count]))
			return false;
		frames->indexes[frames->count++] = index;
	}
	return true;
}

static void add_prefetches(struct pfra_io *io, const struct frame_list *frames)
{
	size_t before = io->count;

	for (size_t i = 0; i < frames->count; i++)
		if (install(io->owner, frames->descs[i], frames->indexes[i], 0, false))
			pfra_io_add(io, &frames->descs[i]->page);
	pfra_count(&io->zone->lruvec, PFRA_PGPREFETCH, io->count - before);
}

static void submit_read(struct pfra_mapping *mapping, struct pfra_io *io)
{
	if (io->count)
		pfra_io_submit(io, mapping->read, mapping->ctx);
	pfra_io_put(io);
}

static struct pfra_io *alloc_read(struct pfra_mapping *mapping, enum pfra_io_reason reason)
{
	return pfra_io_alloc(mapping->owner.zone, reason, end_read, mapping, mapping->key_base);
}

/*
 * Frames that are being read ahead will be reclaimable with no help from the host,
 * so a charge that finds nothing else has to wait for them, not fail.
 */
static void begin_speculation(struct pfra_zone *zone)
{
	pfra_zone_add(zone, PFRA_TOTAL_ISOLATING, 1);
}

static void end_speculation(struct pfra_zone *zone)
{
	pfra_zone_add(zone, PFRA_TOTAL_PROGRESS, 1);
	pfra_zone_add(zone, PFRA_TOTAL_ISOLATING, -1);
	pfra_signal(pfra_progress_event(zone));
}

bool pfra_prefetch(struct pfra_mapping *mapping, uint64_t first, uint64_t count)
{
	struct pfra_io *io = alloc_read(mapping, PFRA_IO_PREFETCH);
	struct frame_list frames = { .count = 0 };
	bool whole;

	if (!io)
		return false;
	begin_speculation(mapping->owner.zone);
	whole = gather(mapping, first, count, &frames);
	add_prefetches(io, &frames);
	submit_read(mapping, io);
	end_speculation(mapping->owner.zone);
	return whole;
}

/* What a get wants brought in. */
struct fault {
	struct pfra_mapping *mapping;
	struct pfra_desc *desc;
	uint64_t index;
	unsigned flags;
	struct pfra_pin **pin;
};

/* Installs the page with the get's pin on it. */
static PFRA_INLINE bool install_pinned(const struct fault *fault)
{
	struct pfra_lruvec_local *local =
		pfra_lruvec_find_local(&fault->mapping->cache->zone.lruvec);
	unsigned flags = fault->flags;
	uint64_t state = flags & PFRA_GET_ONCE ? pfra_with_move(0, PFRA_MOVE_ROTATE) : 0;
	pfra_slot *slot = NULL;

	if (local && !(flags & (PFRA_GET_EXCLUSIVE | PFRA_GET_LONG)))
		slot = pfra_slot_choose(local);
	if (slot) {
		/* No fence: an excluder has to read the state, which is released after this. */
		atomic_store_explicit(slot, &fault->desc->page, memory_order_release);
		state |= PG_SLOTTED;
		*fault->pin = pfra_slot_pin(slot);
	} else {
		state |= PG_PIN_ONE | (flags & PFRA_GET_EXCLUSIVE ? PG_EXCLUSIVE : 0);
		*fault->pin = pfra_counted_pin(
			fault->desc, (flags & PFRA_GET_EXCLUSIVE ? PFRA_PIN_EXCLUSIVE : 0) |
					     (flags & PFRA_GET_CREATE ? PFRA_PIN_CREATED : 0));
	}
	if (install(fault->mapping, fault->desc, fault->index, state, !(flags & PFRA_GET_ONCE)))
		return true;
	if (slot)
		pfra_slot_clear(slot);
	return false;
}

static PFRA_NOINLINE bool read_with_window(const struct fault *fault, struct pfra_io *io,
					   uint32_t window)
{
	struct pfra_mapping *mapping = fault->mapping;
	struct frame_list frames = { .count = 0 };
	bool installed;

	begin_speculation(mapping->owner.zone);
	gather(mapping, fault->index + 1, window - 1, &frames);
	installed = install_pinned(fault);
	if (installed)
		pfra_io_add(io, &fault->desc->page);
	else
		io->reason = PFRA_IO_PREFETCH;
	add_prefetches(io, &frames);
	submit_read(mapping, io);
	end_speculation(mapping->owner.zone);
	return installed;
}

/* Returns 0 if the descriptor has become the page, and its read has been submitted. */
static int start_read(const struct fault *fault, bool read_ahead)
{
	struct pfra_mapping *mapping = fault->mapping;
	struct pfra_io *io = alloc_read(mapping, PFRA_IO_DEMAND);
	uint32_t window = 1;
	bool installed;

	if (!io) {
		pfra_frame_free(mapping->cache, mapping->owner.zone, fault->desc);
		return -ENOMEM;
	}
	if (read_ahead && mapping->max_readahead > 1)
		window = pfra_readahead_on_miss(mapping, fault->index);
	if (window > 1 && fault->index != UINT64_MAX)
		return read_with_window(fault, io, window) ? 0 : PFRA_RETRY;

	installed = install_pinned(fault);
	if (installed)
		pfra_io_add(io, &fault->desc->page);
	submit_read(mapping, io);
	return installed ? 0 : PFRA_RETRY;
}

static PFRA_NOINLINE int create(const struct fault *fault)
{
	struct pfra_mapping *mapping = fault->mapping;

	if (!install_pinned(fault))
		return PFRA_RETRY;
	/* A discard that has passed the index would go on to free the slot that this page gets. */
	if (pfra_unlikely(mapping->nr_discards)) {
		load_failed(mapping->owner.zone, &fault->desc->page, 0);
		pfra_latch_release(*fault->pin);
		return PFRA_RETRY;
	}
	memset(pfra_desc_data(fault->desc), 0, pfra_page_size(mapping->cache));
	load_succeeded(mapping->owner.zone, &fault->desc->page);
	return 0;
}

/* A get that leaves without the page has not accessed it: its next try will be the first access. */
static void undo_access(struct page *page)
{
	uint64_t state = pfra_state(page);

	while ((state & PG_LOADING) &&
	       !pfra_state_swap(page, &state, (state & ~(PG_HEAT | PG_HOT)) | PG_UNTOUCHED))
		;
}

int pfra_fault(struct pfra_mapping *mapping, uint64_t index, unsigned flags, bool read_ahead,
	       uint64_t deadline, struct pfra_pin **pin)
{
	struct fault fault = { .mapping = mapping, .index = index, .flags = flags, .pin = pin };
	struct pfra_zone *zone = mapping->owner.zone;
	const struct pfra_index *table = &mapping->cache->index;
	uint64_t key = index + mapping->key_base;
	int result = 0;

	pfra_prefetch_to_write(pfra_home_bucket(table->table, pfra_index_hash(table, key)));
	pfra_shadows_prefetch(&zone->lruvec.shadows, pfra_hash(key, zone->lruvec.seed));
	if (mapping->is_anon)
		result = pfra_anon_wait_for_discards(mapping, deadline);
	if (!result && !(fault.desc = pfra_desc_of(pfra_spare_take(zone))))
		result = pfra_frame_alloc(mapping->cache, zone,
					  flags & PFRA_GET_RESERVE ? PFRA_CHARGE_RESERVE : 0,
					  deadline, &fault.desc);
	if (!result)
		result = flags & PFRA_GET_CREATE ? create(&fault) : start_read(&fault, read_ahead);
	if (result || pfra_likely(!(pfra_state(&fault.desc->page) & (PG_LOADING | PG_DEAD))))
		return result;

	result = pfra_wait_for_load(fault.desc, deadline);
	if (result) {
		undo_access(&fault.desc->page);
		pfra_latch_release(*pin);
		pfra_zone_reap(zone);
	}
	return result;
}
