/* SPDX-License-Identifier: MIT */
/*
 * One call of reclaim. scan.c runs the priorities and walks the groups,
 * balance.c decides how much of each list to look at, shrink.c decides on each
 * page, and victim.c frees those that lose.
 *
 * A scan keeps its zone's lock from one batch to the next, and lets go only to
 * run callbacks, to change zone, or when it has held the lock for long. So
 * evicting a batch of clean pages takes a single hold.
 */
#ifndef PFRA_RECLAIM_SCAN_H
#define PFRA_RECLAIM_SCAN_H

#include "reclaim/zone.h"

#define PFRA_FIRST_PRIORITY 12
#define PFRA_MAX_VICTIMS (2 * PFRA_CLUSTER)

struct pfra_scan {
	/* What is asked. */
	struct pfra_lruvec *const *targets;
	size_t nr_targets;
	uint64_t nr_to_reclaim;
	/* With this much, it may stop short if the rest is hard to come by. */
	uint64_t nr_needed;
	bool may_writepage;
	bool may_write_anon;
	bool may_unmap;
	bool may_swap;
	bool is_kswapd;
	/* Somebody fails if this frees nothing, so in the end it ignores references. */
	bool must_succeed;
	bool may_ignore_low;
	bool keep_spares;
	unsigned outer_activities;

	/* How hard it is trying. */
	int priority;
	bool force_deactivate;
	bool ignore_references;
	bool ignore_low;

	/* What it did, by weight. Victims count as reclaimed unless they turn out to be wanted. */
	uint64_t nr_scanned;
	uint64_t nr_reclaimed;
	/* What it met, in pages. */
	size_t nr_marked;
	size_t nr_spared;
	size_t nr_held;
	size_t nr_in_flight;
	size_t nr_deferred;
	size_t nr_left_pending;
	int write_error;
	bool swap_full;
	bool skipped_active;
	bool skipped_low;
	/* Other threads were moving pages, so another look may find more. */
	bool unsettled;

	/* Where it is. */
	struct pfra_lruvec *only_target;
	struct pfra_zone *target;
	struct pfra_zone *zone;
	/* The file pages of the target's other zones. */
	uint64_t file_pages_elsewhere;
	bool locked;
	/* The zone has come down to its protected size. */
	bool at_low;
	bool wake_flusher;
	size_t nr_seen_in_hold;
	size_t nr_victims;
	struct page *victims[PFRA_MAX_VICTIMS];
};

/* Prepares a scan with the permissions of direct reclaim. */
void pfra_scan_init(struct pfra_scan *scan, struct pfra_zone *target, uint64_t nr_to_reclaim);

/* Reclaims. If that frees nothing it tries again, ever less choosily. */
void pfra_scan_run(struct pfra_scan *scan);

/* Whether there is no point in scanning further. */
bool pfra_scan_done(const struct pfra_scan *scan);

/* victim.c */

void pfra_scan_lock(struct pfra_scan *scan);

/* Also frees the victims, and so runs callbacks. */
void pfra_scan_unlock(struct pfra_scan *scan);

/* Whether `weight` could leave the scan's zone without taking a group under its `low`. */
bool pfra_scan_may_take(const struct pfra_scan *scan, uint64_t weight);

/* Makes a victim of a page whose state is still `seen`, changing that to `state`. */
bool pfra_scan_freeze(struct pfra_scan *scan, struct page *page, uint64_t seen, uint64_t state);

/* These need the lock, and may drop it for a while. */

/* balance.c: the weight to scan from each of the four evictable lists, at this priority. */
void pfra_scan_targets(struct pfra_scan *scan, uint64_t *targets);

/* shrink.c: looks at up to a cluster of pages or `weight`, and returns the weight it saw. */
uint64_t pfra_shrink_list(struct pfra_scan *scan, enum pfra_lru lru, uint64_t weight);

/* pageout.c: writes dirty pages that the scan has isolated. The lock is not held. */
void pfra_scan_pageout(struct pfra_scan *scan, struct page **pages, size_t count);

#endif
