/* SPDX-License-Identifier: MIT */
/* Removing pages, and giving each back to its owner once nothing refers to it. */
#ifndef PFRA_RECLAIM_RELEASE_H
#define PFRA_RECLAIM_RELEASE_H

#include "reclaim/zone.h"

/* All of these but pfra_page_unlist() may run callbacks: call them with no lock held. */

/* Gives an orphan back, or if it is still in a slot leaves it for a later pfra_zone_reap(). */
void pfra_release_orphan(struct pfra_zone *zone, struct page *page);

/*
 * Drops a reference: `amount` is PG_PIN_ONE or PG_HOLD_ONE, plus any flags that
 * the caller owns. The page, and the zone too, may be gone afterwards.
 */
static inline void pfra_page_put(struct pfra_zone *zone, struct page *page, uint64_t amount)
{
	uint64_t state = atomic_fetch_sub(&page->state, amount) - amount;

	pfra_signal(pfra_page_event(page));
	if (pfra_unlikely(pfra_orphaned(state)))
		pfra_release_orphan(zone, page);
}

/* Takes a pinned page, which pfra_dirty_kill() has marked dead, off its list and pagevecs. */
void pfra_page_unlist(struct pfra_zone *zone, struct page *page);

/* Releases the zone's orphans, and returns their weight. */
uint64_t pfra_zone_reap(struct pfra_zone *zone);

/* Likewise for the groups inside it too. */
uint64_t pfra_zone_reap_all(struct pfra_zone *top);

#endif
