/* SPDX-License-Identifier: MIT */
/* What the `adaptive` policy keeps in an lruvec. policy_adaptive.c explains the terms. */
#ifndef PFRA_LRU_POLICY_ADAPTIVE_H
#define PFRA_LRU_POLICY_ADAPTIVE_H

#include "lru/page.h"

/* What has been learnt about the pages of one type. */
struct pfra_adaptive_type {
	/* The share of them that belongs on the inactive list. */
	double inactive_share;
	/* What the active list lacks of its share, as of the last reclaim: new pages blur it. */
	double shortfall;
	/* The staleness, in ticks, from which an active page may go. */
	double stale_limit;
	/* The weight evicted lately, of pages that were never active and of those that were. */
	double evicted[2];
	/* The weight of busy pages met at the inactive tail, beyond what progress excuses. */
	uint64_t passed_over;
	bool has_evicted;
};

/* Under the lruvec's lock. */
struct pfra_adaptive {
	/* A copy of the clock that lags a little, so that hits seldom find its line changed. */
	alignas(PFRA_CACHE_LINE) _Atomic uint32_t coarse_now;

	alignas(PFRA_CACHE_LINE) double clock;
	/* The lruvec's age when the clock was last wound. */
	uint64_t wound_at;
	/* The pace of the clock, and of the lruvec's age lately, as `evicted` is reckoned. */
	double ticks_per_weight;
	double recent_age;
	struct pfra_adaptive_type types[PFRA_NR_TYPES];
};

#endif
