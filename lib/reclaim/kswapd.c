/* SPDX-License-Identifier: MIT */
/* Background reclaim: from under the low watermark up to the high one, so that charges find room.
 */
#include "reclaim/scan.h"

#define MAX_FRUITLESS_ROUNDS 16
#define FRUITLESS_PAUSE PFRA_MILLISECOND
/* A step is bounded, since it may run in the host's event loop. */
#define CLUSTERS_PER_STEP 8

static bool under(const struct pfra_zone *zone, enum pfra_watermark mark)
{
	return pfra_zone_free(zone) < pfra_watermark(zone, mark);
}

void pfra_kswapd_check(struct pfra_zone *zone)
{
	for (; zone; zone = zone->parent)
		if (pfra_worker_exists(zone, PFRA_KSWAPD) && under(zone, PFRA_WMARK_LOW))
			pfra_worker_wake(zone, PFRA_KSWAPD);
}

static bool reclaim_round(struct pfra_zone *zone)
{
	uint64_t wanted = pfra_excess(pfra_watermark(zone, PFRA_WMARK_HIGH), pfra_zone_free(zone));
	struct pfra_scan scan;

	wanted = pfra_min(wanted, CLUSTERS_PER_STEP * PFRA_CLUSTER * zone->lruvec.granule);
	pfra_scan_init(&scan, zone, pfra_max(wanted, 1));
	scan.is_kswapd = true;
	scan.nr_needed = 1;
	pfra_count(&zone->lruvec, PFRA_PAGEOUTRUN, 1);
	pfra_scan_run(&scan);
	return scan.nr_reclaimed != 0;
}

uint64_t pfra_kswapd_step(struct pfra_zone *zone)
{
	struct pfra_worker_state *state = &zone->workers[PFRA_KSWAPD];
	bool resting = state->nr_fruitless >= MAX_FRUITLESS_ROUNDS;

	if (!under(zone, state->balancing ? PFRA_WMARK_HIGH : PFRA_WMARK_LOW)) {
		state->balancing = false;
		state->nr_fruitless = 0;
		state->awake = false;
		/* A charge that came just now found kswapd awake, and left it to look. */
		return under(zone, PFRA_WMARK_LOW) ? PFRA_NOWAIT : PFRA_FOREVER;
	}

	state->balancing = true;
	/* At rest, each wake-up gets one round; what changes during that round wakes it again. */
	state->awake = !resting;
	if (reclaim_round(zone)) {
		state->nr_fruitless = 0;
		return PFRA_NOWAIT;
	}
	if (!resting && ++state->nr_fruitless < MAX_FRUITLESS_ROUNDS)
		return pfra_now() + FRUITLESS_PAUSE;
	if (!resting)
		state->awake = false;
	return PFRA_FOREVER;
}
