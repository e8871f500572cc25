/* SPDX-License-Identifier: MIT */
#include "reclaim/release.h"

#include "lru/pagevec.h"
#include "lru/slots.h"
#include "reclaim/charge.h"

static uint64_t release(struct pfra_zone *zone, struct page *page)
{
	uint64_t weight = pfra_weight(page, pfra_state(page));

	/* Emptying a slot tells nobody, so such a page waits to be looked at again. */
	if (pfra_slots_hold(&zone->root->lruvec, page)) {
		pfra_lruvec_add_orphan(&zone->lruvec, page);
		return 0;
	}
	pfra_state_change(page, PG_LIVE, 0);
	zone->host->drop(zone, page);
	pfra_zone_uncharge(zone, weight);
	return weight;
}

void pfra_release_orphan(struct pfra_zone *zone, struct page *page)
{
	release(zone, page);
}

uint64_t pfra_zone_reap(struct pfra_zone *zone)
{
	uint64_t weight = 0;
	struct page *page;

	if (!zone->lruvec.orphans)
		return 0;
	pfra_zone_add(zone, PFRA_TOTAL_HOLDING, 1);
	page = atomic_exchange(&zone->lruvec.orphans, NULL);
	while (page) {
		struct page *next = pfra_page_chained(page);

		weight += release(zone, page);
		page = next;
	}
	pfra_zone_add(zone, PFRA_TOTAL_HOLDING, -1);
	return weight;
}

uint64_t pfra_zone_reap_all(struct pfra_zone *top)
{
	uint64_t weight = 0;

	pfra_for_each_group(zone, top)
		weight += pfra_zone_reap(zone);
	return weight;
}

void pfra_page_unlist(struct pfra_zone *zone, struct page *page)
{
	struct pfra_lruvec *lruvec = &zone->lruvec;

	/* A page that is on no list now will never be: whoever places it sees that it is dead. */
	if (pfra_state(page) & (PG_LRU | PG_QUEUED)) {
		pfra_lruvec_lock_drained(lruvec);
		if (pfra_state(page) & PG_LRU)
			pfra_lru_place(lruvec, page, PFRA_MOVE_ADD, 0, 0);
		pfra_lruvec_unlock(lruvec);
	}
	if (pfra_state(page) & PG_QUEUED)
		pfra_zone_drain_all(zone);
}
