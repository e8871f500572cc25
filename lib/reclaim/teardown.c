/* SPDX-License-Identifier: MIT */
#include "reclaim/teardown.h"

#include "base/rcu.h"
#include "lru/slots.h"
#include "reclaim/context.h"
#include "reclaim/flush.h"
#include "reclaim/release.h"
#include "reclaim/walk.h"

#include <pfra/stats.h>
#include <stdlib.h>

static bool count_if_unpinned(void *weight, struct pfra_zone *zone, struct page *page)
{
	uint64_t state = pfra_state(page);

	(void)zone;
	*(uint64_t *)weight += pfra_weight(page, state);
	return !(state & PG_PINS);
}

static bool has_slot_pins(struct pfra_zone *zone)
{
	bool found = false;

	pfra_rcu_read_lock();
	pfra_for_each_local(local, &zone->lruvec.locals)
		found |= pfra_slots_in_use(pfra_lruvec_local_of(local));
	pfra_rcu_read_unlock();
	return found;
}

/* Returns 0; -EAGAIN if the library is still at work there; or -EBUSY if the host is. */
static int check_idle(struct pfra_zone *top)
{
	int64_t progress;
	uint64_t listed = 0;
	bool at_work;

	pfra_lruvec_drain_all(&top->lruvec);
	progress = top->totals[PFRA_TOTAL_PROGRESS];
	at_work = top->totals[PFRA_TOTAL_IO] || top->totals[PFRA_TOTAL_ISOLATING];
	if (has_slot_pins(top) || !pfra_zone_walk_all(top, count_if_unpinned, &listed))
		return -EBUSY;
	if (at_work || top->totals[PFRA_TOTAL_IO] || top->totals[PFRA_TOTAL_ISOLATING])
		return -EAGAIN;
	if (listed == top->used)
		return 0;
	if (top->totals[PFRA_TOTAL_HOLDING] || top->lruvec.orphans)
		return -EAGAIN;
	return progress == top->totals[PFRA_TOTAL_PROGRESS] ? -EBUSY : -EAGAIN;
}

/* With `pins_only`, it is content to know that nothing is pinned. */
static int wait_idle(struct pfra_zone *top, bool pins_only, uint64_t deadline)
{
	unsigned nr_busy = 0;

	for (unsigned round = 0;; round++) {
		struct pfra_ticket ticket = pfra_ticket(pfra_progress_event(top));
		int verdict = check_idle(top);
		int error;

		if (!verdict || (verdict == -EAGAIN && pins_only))
			return 0;
		nr_busy = verdict == -EBUSY ? nr_busy + 1 : 0;
		if (nr_busy > PFRA_PIN_GRACE_ROUNDS)
			return -EBUSY;
		error = pfra_wait(ticket, pfra_backoff(round), deadline);
		if (error)
			return verdict == -EBUSY ? -EBUSY : error;
	}
}

static int stop_workers(struct pfra_zone *top, uint64_t deadline)
{
	int error = top->parent ? 0 : pfra_worker_stop(&top->lruvec, PFRA_FLUSHER, deadline);

	pfra_for_each_group(zone, top) {
		int stopped = pfra_worker_stop(&zone->lruvec, PFRA_KSWAPD, deadline);

		error = error ? error : stopped;
	}
	return error;
}

static uint64_t nr_dirtied(struct pfra_zone *top)
{
	struct pfra_stats stats = { .size = sizeof(stats) };

	pfra_lruvec_get_stats(&top->lruvec, &stats);
	return stats.nr_dirtied;
}

/* Callbacks may dirty pages behind a flush, so it takes one during which none did. */
static int settle(struct pfra_zone *top, bool flushes, uint64_t deadline)
{
	for (unsigned pass = 0;; pass++) {
		uint64_t before = nr_dirtied(top);
		int error = flushes ? pfra_flush_zone(top, 0, UINT64_MAX, deadline) : 0;

		if (!error)
			error = stop_workers(top, deadline);
		if (!error)
			error = wait_idle(top, false, deadline);
		if (error || !flushes || nr_dirtied(top) == before)
			return error;
		if (pass == PFRA_MAX_FLUSH_PASSES)
			return -EBUSY;
	}
}

int pfra_zone_quiesce(struct pfra_zone *top, unsigned flags, uint64_t deadline)
{
	int error = 0;

	if (flags & ~(unsigned)PFRA_DISCARD)
		return -EINVAL;
	if (pfra_activities(top->root))
		return -EDEADLK;
	pfra_for_each_group(zone, top)
		error = zone->nr_shrinkers ? -EBUSY : error;

	/* Pins first: a flush would wait for an exclusive one, and its holder may yet dirty it. */
	if (!error)
		error = wait_idle(top, true, deadline);
	return error ? error : settle(top, !(flags & PFRA_DISCARD), deadline);
}

static struct page *pin_any_page(struct pfra_lruvec *lruvec)
{
	struct page *page = NULL;

	pfra_lruvec_lock(lruvec);
	for (enum pfra_lru lru = 0; !page && lru < PFRA_NR_LRUS; lru++)
		if (!pfra_list_empty(&lruvec->lists[lru]))
			page = pfra_page_at(lruvec->lists[lru].prev);
	if (page)
		page->state += PG_PIN_ONE;
	pfra_lruvec_unlock(lruvec);
	return page;
}

/* A group's ancestors go on reclaiming and writing meanwhile, and may have a page in hand. */
static int release_pages(struct pfra_zone *zone, uint64_t deadline)
{
	for (unsigned round = 0;; round++) {
		struct pfra_ticket ticket;
		struct page *page;
		int error;

		while ((page = pin_any_page(&zone->lruvec))) {
			pfra_dirty_kill(zone, page, 0);
			pfra_page_unlist(zone, page);
			pfra_page_put(zone, page, PG_PIN_ONE);
		}
		ticket = pfra_ticket(pfra_progress_event(zone));
		pfra_lruvec_drain_all(&zone->lruvec);
		if (!zone->used && !zone->totals[PFRA_TOTAL_IO])
			return 0;
		error = pfra_wait(ticket, pfra_backoff(round), deadline);
		if (error)
			return error;
	}
}

int pfra_lruvec_destroy(struct pfra_lruvec *lruvec, unsigned flags, uint64_t deadline)
{
	struct pfra_zone *zone = pfra_zone(lruvec);
	int error;

	if (!lruvec)
		return 0;
	if (zone->is_cache)
		return -EINVAL;
	if (zone->nr_groups || zone->nr_mappings)
		return -EBUSY;
	error = pfra_zone_quiesce(zone, flags, deadline);
	if (!error)
		error = release_pages(zone, deadline);
	if (!error)
		error = pfra_dirty_set_retire(&zone->own_set, deadline);
	if (error)
		return error;

	if (zone->parent) {
		pfra_group_unlink(zone);
	} else {
		pfra_zone_fini(zone);
		free(zone);
	}
	return 0;
}
