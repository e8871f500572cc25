/* SPDX-License-Identifier: MIT */
/*
 * A flush writes, then syncs.
 *
 * When fsync() fails, the kernel may have dropped the data and marked its own
 * copy clean, so a second fsync() succeeds with nothing on disk. Pages that we
 * had written and since evicted are then beyond our help. So the failure is
 * remembered for good, and the written pages that are still here turn dirty.
 */
#include "reclaim/flush.h"

#include "reclaim/context.h"
#include "reclaim/walk.h"

#include <stdlib.h>

static bool redirty_page(void *syncer, struct pfra_zone *zone, struct page *page)
{
	uint64_t state = pfra_state(page);

	if ((state & (PG_WRITTEN | PG_WRITEBACK)) && !pfra_swap_backed(state) &&
	    zone->host->dirty_set(zone, page)->syncer == syncer)
		pfra_set_page_dirty(zone, page);
	return true;
}

static int run_sync(struct pfra_dirty_set *set)
{
	struct pfra_context context;
	int error;

	pfra_context_enter(&context, set->zone->root, PFRA_IN_WRITE, NULL);
	error = set->sync(set->ctx);
	pfra_context_leave(&context);
	if (error) {
		pfra_zone_drain_all(set->zone);
		pfra_zone_walk_all(set->zone, redirty_page, set);
		pfra_flusher_check(set->zone->root);
	}
	/* A flush must never be mistaken for one that only has to be called again. */
	return error > 0 || error == -EAGAIN || error == -ETIMEDOUT ? -EIO : error;
}

/* One at a time: of two that overlap, the system may tell only one of a failure. */
static int sync_set(struct pfra_dirty_set *set, uint64_t deadline)
{
	struct pfra_mutex *lock = &set->zone->root->dirty.lock;
	int error = 0;

	pfra_mutex_lock(lock);
	while (set->syncing) {
		struct pfra_ticket ticket = pfra_ticket(pfra_object_event(set));

		pfra_mutex_unlock(lock);
		error = pfra_wait(ticket, PFRA_FOREVER, deadline);
		if (error)
			return error;
		pfra_mutex_lock(lock);
	}
	if (set->unsynced) {
		set->unsynced = false;
		set->syncing = true;
		pfra_mutex_unlock(lock);
		error = run_sync(set);
		pfra_mutex_lock(lock);
		set->syncing = false;
		set->sync_error = set->sync_error ? set->sync_error : error;
		pfra_dirty_set_relist(set);
	}
	error = set->sync_error;
	pfra_mutex_unlock(lock);
	pfra_signal(pfra_object_event(set));
	return error;
}

int pfra_flush_set(struct pfra_dirty_set *set, uint64_t first, uint64_t last, uint64_t deadline)
{
	int error;

	if (first > last)
		return -EINVAL;
	if (pfra_activities(set->zone->root) & PFRA_IN_WRITE)
		return -EDEADLK;
	error = pfra_write_and_wait(set, first, last, deadline);
	return error ? error : sync_set(set->syncer, deadline);
}

int pfra_flush_set_dry(struct pfra_dirty_set *set, uint64_t deadline)
{
	struct pfra_mutex *lock = &set->zone->root->dirty.lock;

	for (unsigned pass = 0; pass < PFRA_MAX_FLUSH_PASSES; pass++) {
		int error = pfra_flush_set(set, 0, UINT64_MAX, deadline);
		bool dry;

		pfra_mutex_lock(lock);
		dry = !set->nr_pages && !set->unsynced && !set->syncing && !set->sync_error;
		pfra_mutex_unlock(lock);
		if (error || dry)
			return error;
	}
	return -EBUSY;
}

/* Returns the unsettled sets within `top`, each with a user added, and then NULL. */
static struct pfra_dirty_set **claim_sets(struct pfra_zone *top)
{
	struct pfra_dirty_state *dirty = &top->root->dirty;
	struct pfra_dirty_set **sets = NULL;
	size_t room = 0, count = 0;

	pfra_mutex_lock(&dirty->lock);
	while (room <= dirty->nr_unsettled) {
		room = 2 * dirty->nr_unsettled + 1;
		pfra_mutex_unlock(&dirty->lock);
		free(sets);
		sets = calloc(room, sizeof(struct pfra_dirty_set *));
		if (!sets)
			return NULL;
		pfra_mutex_lock(&dirty->lock);
	}
	pfra_list_for_each(node, &dirty->unsettled) {
		struct pfra_dirty_set *set = pfra_owner_of(node, struct pfra_dirty_set, unsettled);

		if (pfra_zone_within(set->zone, top)) {
			set->nr_users++;
			sets[count++] = set;
		}
	}
	pfra_mutex_unlock(&dirty->lock);
	return sets;
}

static void unclaim_set(struct pfra_dirty_set *set)
{
	struct pfra_mutex *lock = &set->zone->root->dirty.lock;

	pfra_mutex_lock(lock);
	set->nr_users--;
	pfra_mutex_unlock(lock);
	pfra_signal(pfra_object_event(set));
}

/* A real failure says more than having run out of time. */
static int worse(int error, int other)
{
	return !error || (other && (error == -EAGAIN || error == -ETIMEDOUT)) ? other : error;
}

int pfra_flush_zone(struct pfra_zone *top, uint64_t first, uint64_t last, uint64_t deadline)
{
	struct pfra_dirty_set **sets;
	int error = 0;

	if (first > last)
		return -EINVAL;
	if (pfra_activities(top->root) & PFRA_IN_WRITE)
		return -EDEADLK;
	sets = claim_sets(top);
	if (!sets)
		return -ENOMEM;
	for (struct pfra_dirty_set **set = sets; *set; set++) {
		error = worse(error, pfra_flush_set(*set, first, last, deadline));
		unclaim_set(*set);
	}
	free(sets);
	/* A pool's group may have no dirty page left, and still have writes to sync. */
	return error ? error : sync_set(top->own_set.syncer, deadline);
}

int pfra_lruvec_flush(struct pfra_lruvec *lruvec, uint64_t deadline)
{
	return pfra_flush_zone(pfra_zone(lruvec), 0, UINT64_MAX, deadline);
}

int pfra_lruvec_flush_range(struct pfra_lruvec *lruvec, uint64_t first, uint64_t last,
			    uint64_t deadline)
{
	return pfra_flush_zone(pfra_zone(lruvec), first, last, deadline);
}
