/* SPDX-License-Identifier: MIT */
/* Shrinkers: the host's other caches, which reclaim presses as hard as it presses its own lists. */
#ifndef PFRA_RECLAIM_SHRINKER_H
#define PFRA_RECLAIM_SHRINKER_H

#include "reclaim/zone.h"

/* Runs the zone's shrinkers, with no lock held. Returns the room that the zone gained meanwhile. */
uint64_t pfra_shrinkers_run(struct pfra_zone *zone, int priority);

#endif
