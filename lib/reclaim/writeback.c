/* SPDX-License-Identifier: MIT */
#include "reclaim/writeback.h"

#include "base/trace.h"
#include "lru/pagevec.h"
#include "reclaim/context.h"
#include "reclaim/release.h"

uint64_t pfra_write_begin(struct pfra_io *io, struct page *page)
{
	uint64_t state = pfra_state(page);
	uint64_t next;

	do {
		if ((state & (PG_DIRTY | PG_WRITEBACK | PG_EXCLUSIVE | PG_DEAD)) != PG_DIRTY)
			return 0;
		next = (state & ~(PG_DIRTY | PG_FAILED)) | PG_WRITEBACK;
	} while (!pfra_state_swap(page, &state, next));
	pfra_io_add(io, page);
	return state;
}

static uint64_t state_after_write(uint64_t state, int error)
{
	state &= ~PG_WRITEBACK;
	if (state & PG_DEAD)
		return state;
	if (error)
		return state | PG_DIRTY | (error == -EAGAIN ? 0 : PG_FAILED);

	state = (state & ~PG_WRITES) | ((state + PG_WRITE_ONE) & PG_WRITES) | PG_WRITTEN;
	if (!(state & PG_RECLAIM) || (state & PG_DIRTY))
		return state;
	state &= ~PG_RECLAIM;
	if (pfra_bound_for_active(state) || (state & PG_MLOCKED))
		return state;
	return pfra_request_move(state, PFRA_MOVE_ROTATE);
}

/* The end of one batch. Weights are summed here, since its pages may be gone afterwards. */
struct ending {
	uint64_t written, deferred, failed, redirtied;
	int error;
	size_t nr_rotating;
	struct page *rotating[PFRA_IO_MAX];
};

/* Needs the dirty lock if there is a set. */
static void end_page(struct pfra_io *io, size_t i, struct ending *ending)
{
	struct pfra_dirty_set *set = io->owner;
	struct page *page = io->pages[i];
	uint64_t state = pfra_state(page);
	uint64_t weight = pfra_weight(page, state);
	int error = io->errors[i];
	uint64_t next;

	if (error && error != -EAGAIN) {
		ending->failed += weight;
		ending->error = error;
		/* Before the page says so: whoever sees PG_FAILED reads this. */
		io->zone->root->dirty.write_error = error;
	} else {
		*(error ? &ending->deferred : &ending->written) += weight;
	}
	pfra_trace(writeback_end, &io->zone->lruvec, pfra_peek(&page->key), error);

	/* First, because a clean page may be evicted the moment that it loses PG_WRITEBACK. */
	if (set && !(state_after_write(state, error) & PG_DIRTY))
		pfra_dirty_unlist(set, page);
	do
		next = state_after_write(state, error);
	while (!pfra_state_swap(page, &state, next));

	if (next & ~state & PG_DIRTY)
		ending->redirtied += weight;
	if (next & ~state & PG_QUEUED)
		ending->rotating[ending->nr_rotating++] = page;
	if (pfra_orphaned(next))
		pfra_lruvec_add_orphan(&io->zone->lruvec, page);
}

static void end_pages(struct pfra_io *io, struct ending *ending)
{
	struct pfra_dirty_set *set = io->owner;
	struct pfra_mutex *lock = &io->zone->root->dirty.lock;

	if (set)
		pfra_mutex_lock(lock);
	for (size_t i = 0; i < io->count; i++)
		end_page(io, i, ending);
	if (!set)
		return;
	/* A flush that has seen these pages clean takes this lock before it decides to sync. */
	if (ending->written && set->sync) {
		set->syncer->unsynced = true;
		pfra_dirty_set_relist(set->syncer);
	}
	pfra_mutex_unlock(lock);
}

/* Reclaim is waiting for these pages, so they do not linger in the pagevec. */
static void rotate(struct pfra_lruvec *lruvec, const struct ending *ending)
{
	struct pfra_lruvec_local *local;

	for (size_t i = 0; i < ending->nr_rotating; i++)
		pfra_pagevec_add(lruvec, ending->rotating[i], PFRA_MOVE_ROTATE, 0);
	local = pfra_lruvec_find_local(lruvec);
	if (ending->nr_rotating && local)
		pfra_pagevecs_drain(lruvec, local);
}

static void account(struct pfra_io *io, const struct ending *ending)
{
	struct pfra_zone *zone = io->zone;
	struct pfra_dirty_state *dirty = &zone->root->dirty;

	pfra_count(&zone->lruvec, io->owner ? PFRA_PGPGOUT : PFRA_PSWPOUT, ending->written);
	pfra_count(&zone->lruvec, PFRA_WRITE_DEFERRALS, ending->deferred);
	pfra_count(&zone->lruvec, PFRA_WRITE_ERRORS, ending->failed);
	if (ending->written)
		pfra_zone_add(zone, PFRA_TOTAL_PROGRESS, 1);
	if (io->owner && ending->written) {
		dirty->nr_setbacks = 0;
		dirty->nr_failures = 0;
	} else if (io->owner) {
		dirty->nr_setbacks++;
		dirty->nr_failures += ending->failed != 0;
	}
	if (io->owner)
		pfra_zone_add(zone, PFRA_TOTAL_DIRTY, (int64_t)ending->redirtied);
	pfra_zone_add(zone, PFRA_TOTAL_WRITEBACK,
		      -(int64_t)(ending->written + ending->deferred + ending->failed));
}

static void end_write(struct pfra_io *io)
{
	struct pfra_zone *zone = io->zone;
	struct ending ending = { 0 };
	struct pfra_context context;

	end_pages(io, &ending);
	rotate(&zone->lruvec, &ending);
	account(io, &ending);

	for (size_t i = 0; i < io->count; i++)
		pfra_signal(pfra_page_event(io->pages[i]));
	/* "Not yet" wakes nobody, or those who retry would spin on their own refusals. */
	if (ending.written || ending.failed)
		pfra_signal(pfra_progress_event(zone));
	/* The batch still counts as in flight, so `release` must not wait for writes. */
	pfra_context_enter(&context, zone->root, PFRA_IN_WRITE, NULL);
	pfra_zone_reap(zone);
	pfra_context_leave(&context);
	if (ending.written)
		pfra_kswapd_check(zone);
	if (ending.redirtied && io->owner)
		pfra_flusher_check(zone->root);
}

struct pfra_io *pfra_write_alloc(struct pfra_zone *zone, struct pfra_dirty_set *set,
				 enum pfra_io_reason reason)
{
	return pfra_io_alloc(zone, reason, end_write, set, set ? set->key_base : 0);
}

/* By insertion: a batch is short, and often in order already. */
static void sort_by_index(struct pfra_io *io)
{
	for (size_t sorted = 1; sorted < io->count; sorted++) {
		struct page *page = io->pages[sorted];
		uint64_t index = pfra_io_index(io, sorted);
		size_t i = sorted;

		for (; i > 0 && pfra_io_index(io, i - 1) > index; i--)
			io->pages[i] = io->pages[i - 1];
		io->pages[i] = page;
	}
}

static void submit(struct pfra_io *io)
{
	struct pfra_dirty_set *set = io->owner;
	struct pfra_zone *zone = io->zone;
	int64_t weight = 0;

	sort_by_index(io);
	for (size_t i = 0; i < io->count; i++) {
		weight += (int64_t)pfra_weight(io->pages[i], pfra_state(io->pages[i]));
		pfra_trace(writeback_begin, &zone->lruvec, pfra_peek(&io->pages[i]->key),
			   (int)io->reason);
	}
	pfra_zone_add(zone, PFRA_TOTAL_WRITEBACK, weight);
	if (set) {
		pfra_zone_add(zone, PFRA_TOTAL_DIRTY, -weight);
		pfra_io_submit(io, set->write, set->ctx);
	} else {
		pfra_io_submit(io, zone->root->ops.swap_out, zone->root->ctx);
	}
}

void pfra_write_submit(struct pfra_io *io, struct pfra_write_result *result)
{
	if (io->count)
		submit(io);
	if (io->pending)
		result->nr_pending += io->count;
	for (size_t i = 0; !io->pending && i < io->count; i++) {
		if (!io->errors[i])
			result->nr_written++;
		else if (io->errors[i] == -EAGAIN)
			result->nr_deferred++;
		else
			result->error = io->errors[i];
	}
	pfra_io_put(io);
}
