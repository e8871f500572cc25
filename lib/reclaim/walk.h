/* SPDX-License-Identifier: MIT */
/* Visiting the pages on the lists of a zone and its groups. */
#ifndef PFRA_RECLAIM_WALK_H
#define PFRA_RECLAIM_WALK_H

#include "reclaim/zone.h"

/* Runs under the zone's lock, and must not move the page. Returns whether to go on. */
typedef bool pfra_visitor(void *ctx, struct pfra_zone *zone, struct page *page);

/* Visits every listed page, holding each zone's lock throughout. Returns false if cut short. */
bool pfra_zone_walk_all(struct pfra_zone *top, pfra_visitor *visit, void *ctx);

/*
 * Drains, then visits the hottest pages first. It lets go of the lock now and
 * then, so a page that moves may be missed or seen twice.
 */
void pfra_zone_walk_by_heat(struct pfra_zone *top, pfra_visitor *visit, void *ctx);

#endif
