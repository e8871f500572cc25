/* SPDX-License-Identifier: MIT */
#include "reclaim/scan.h"

#include "base/config.h"
#include "base/trace.h"
#include "lru/policy.h"
#include "reclaim/context.h"
#include "reclaim/release.h"
#include "reclaim/shrinker.h"

#include <string.h>

/* Below this priority, reclaim is in enough trouble to write. */
#define WRITEPAGE_PRIORITY 10
/* A scan that has what it needs gives up on the rest after looking at this many times as much. */
#define HARD_WORK_FACTOR 16
/* With this many writes of its own in flight, waiting for them beats starting more. */
#define MAX_PENDING (4 * PFRA_CLUSTER)

void pfra_scan_init(struct pfra_scan *scan, struct pfra_zone *target, uint64_t nr_to_reclaim)
{
	memset(scan, 0, offsetof(struct pfra_scan, victims));
	scan->only_target = &target->lruvec;
	scan->targets = &scan->only_target;
	scan->nr_targets = 1;
	scan->nr_to_reclaim = nr_to_reclaim;
	scan->nr_needed = nr_to_reclaim;
	scan->may_writepage = !pfra_worker_has_thread(target->root, PFRA_FLUSHER);
	/* No flusher ever writes an anon page. */
	scan->may_write_anon = true;
	scan->may_unmap = true;
	scan->may_swap = true;
}

static bool has_enough(const struct pfra_scan *scan)
{
	return scan->nr_reclaimed >= scan->nr_to_reclaim;
}

/* Whether it stops although it has less than it was asked for. */
static bool settles_for_less(const struct pfra_scan *scan)
{
	if (scan->nr_needed == scan->nr_to_reclaim && !scan->is_kswapd && !scan->must_succeed)
		return false;
	if (scan->nr_left_pending >= MAX_PENDING)
		return true;
	return scan->nr_reclaimed >= scan->nr_needed &&
	       scan->nr_scanned / HARD_WORK_FACTOR >= scan->nr_to_reclaim;
}

bool pfra_scan_done(const struct pfra_scan *scan)
{
	return has_enough(scan) || settles_for_less(scan);
}

static uint64_t of_type(const uint64_t *amounts, enum pfra_type type)
{
	return amounts[pfra_inactive(type)] + amounts[pfra_active(type)];
}

/* S2: the type with less to go stops, and the other is cut to the same share of its target. */
static void finish_in_proportion(uint64_t *left, const uint64_t *targets)
{
	enum pfra_type shorter =
		of_type(left, PFRA_FILE) > of_type(left, PFRA_ANON) ? PFRA_ANON : PFRA_FILE;
	double undone = (double)of_type(left, shorter) / (double)of_type(targets, shorter);

	for (enum pfra_lru lru = 0; lru < PFRA_UNEVICTABLE; lru++) {
		if (lru == pfra_inactive(shorter) || lru == pfra_active(shorter))
			left[lru] = 0;
		else
			left[lru] =
				pfra_excess(left[lru], (uint64_t)((double)targets[lru] * undone));
	}
}

/* Gives each list one batch. */
static void take_turns(struct pfra_scan *scan, uint64_t *left, const bool *deactivation_due)
{
	uint64_t batch = PFRA_CLUSTER * scan->zone->lruvec.granule;

	for (enum pfra_lru lru = 0; lru < PFRA_UNEVICTABLE && !scan->at_low; lru++) {
		enum pfra_type type = pfra_type_of_lru(lru);
		uint64_t step = pfra_min(left[lru], batch);
		uint64_t seen = 0;

		if (!step)
			continue;
		if (lru == pfra_inactive(type) || deactivation_due[type]) {
			seen = pfra_shrink_list(scan, lru, step);
		} else {
			scan->skipped_active = true;
			/* With heavy pages, skipping the rest by batches would take millions of
			 * turns. */
			if (!left[pfra_inactive(type)])
				step = left[lru];
		}
		left[lru] = pfra_excess(left[lru], seen ? seen : step);
	}
}

static void shrink_lruvec(struct pfra_scan *scan)
{
	struct pfra_lruvec *lruvec = &scan->zone->lruvec;
	bool to_the_end =
		scan->priority == PFRA_FIRST_PRIORITY && (lruvec->options & PFRA_LEGACY_FULL_SCAN);
	uint64_t targets[PFRA_UNEVICTABLE], left[PFRA_UNEVICTABLE];
	bool due[PFRA_NR_TYPES];

	pfra_scan_lock(scan);
	for (enum pfra_type type = 0; type < PFRA_NR_TYPES; type++)
		due[type] =
			scan->force_deactivate || lruvec->policy->deactivation_is_due(lruvec, type);
	pfra_scan_targets(scan, targets);
	memcpy(left, targets, sizeof(left));

	while ((of_type(left, PFRA_ANON) || of_type(left, PFRA_FILE)) && !scan->at_low) {
		take_turns(scan, left, due);
		if (!has_enough(scan) && settles_for_less(scan))
			break;
		if (to_the_end || !has_enough(scan))
			continue;
		if (!of_type(left, PFRA_ANON) || !of_type(left, PFRA_FILE))
			break;
		finish_in_proportion(left, targets);
		to_the_end = true;
	}

	/* S5: so that anon pages have aged by the time that they are wanted. */
	if (lruvec->has_swap && !scan->at_low && lruvec->policy->inactive_is_low(lruvec, PFRA_ANON))
		pfra_shrink_list(scan, PFRA_ACTIVE_ANON, PFRA_CLUSTER * lruvec->granule);
}

static uint64_t file_pages_within(struct pfra_zone *target)
{
	uint64_t size = 0;

	pfra_for_each_group(zone, target)
		size += pfra_type_size(&zone->lruvec, PFRA_FILE);
	return size;
}

static bool worth_locking(const struct pfra_scan *scan)
{
	/* The first visit drains this thread's pagevecs. */
	return scan->zone == scan->target || scan->priority == PFRA_FIRST_PRIORITY ||
	       pfra_evictable_size(&scan->zone->lruvec) >> scan->priority;
}

static void shrink_zone(struct pfra_scan *scan)
{
	struct pfra_zone *zone = scan->zone;

	scan->at_low = false;
	if (!pfra_scan_may_take(scan, 1)) {
		scan->skipped_low = true;
		return;
	}
	if (worth_locking(scan))
		shrink_lruvec(scan);
	if (zone->nr_shrinkers && !(scan->outer_activities & PFRA_IN_RECLAIM)) {
		pfra_scan_unlock(scan);
		scan->nr_reclaimed += pfra_shrinkers_run(zone, scan->priority);
	}
}

/* With one zone to scan, the lock is kept from each priority to the next. */
static void shrink_target(struct pfra_scan *scan, struct pfra_zone *target)
{
	bool alone = scan->nr_targets == 1 && !target->nr_groups;
	struct pfra_context context;

	scan->target = target;
	scan->zone = target;
	scan->outer_activities = pfra_activities(target->root);
	pfra_context_enter(&context, target->root, PFRA_IN_RECLAIM, NULL);
	if (alone) {
		scan->file_pages_elsewhere = 0;
		shrink_zone(scan);
	} else {
		uint64_t file_pages;

		pfra_scan_unlock(scan);
		file_pages = target->lruvec.has_swap ? file_pages_within(target) : 0;
		pfra_for_each_group(zone, target) {
			scan->zone = zone;
			scan->file_pages_elsewhere =
				pfra_excess(file_pages, pfra_type_size(&zone->lruvec, PFRA_FILE));
			shrink_zone(scan);
			pfra_scan_unlock(scan);
		}
	}
	if (pfra_scan_done(scan) || scan->priority == 0)
		pfra_scan_unlock(scan);
	pfra_context_leave(&context);
}

/* Returns whether the call is over: it has freed something, or has started enough writes. */
static bool run_priorities(struct pfra_scan *scan)
{
	scan->skipped_active = false;
	scan->skipped_low = false;
	scan->nr_spared = 0;
	for (scan->priority = PFRA_FIRST_PRIORITY; scan->priority >= 0; scan->priority--) {
		if (scan->priority < WRITEPAGE_PRIORITY)
			scan->may_writepage = scan->may_write_anon = true;
		for (size_t i = 0; i < scan->nr_targets; i++)
			shrink_target(scan, pfra_zone(scan->targets[i]));
		if (!scan->locked && pfra_scan_done(scan))
			return true;
	}
	return scan->nr_reclaimed != 0;
}

/* P2. Returns whether any thread had anything; room that comes back counts as reclaimed. */
static bool drain_targets(struct pfra_scan *scan)
{
	bool found = false;

	for (size_t i = 0; i < scan->nr_targets; i++) {
		struct pfra_zone *target = pfra_zone(scan->targets[i]);
		uint64_t used = target->used;

		found |= pfra_zone_drain_all(target);
		pfra_zone_reap_all(target);
		scan->nr_reclaimed += pfra_excess(used, target->used);
	}
	scan->unsettled |= found;
	return found;
}

/* K5: a protected group gives only when nothing else does, even given time. */
static bool nothing_else_yields(const struct pfra_scan *scan)
{
	if (scan->nr_in_flight || scan->nr_deferred || scan->nr_held || scan->nr_spared)
		return false;
	for (size_t i = 0; i < scan->nr_targets; i++)
		if (pfra_zone_total(pfra_zone(scan->targets[i]), PFRA_TOTAL_ISOLATING) &&
		    !(scan->outer_activities & PFRA_IN_RECLAIM))
			return false;
	return true;
}

static void escalate(struct pfra_scan *scan)
{
	if (run_priorities(scan))
		return;
	if (drain_targets(scan) && !scan->nr_reclaimed)
		run_priorities(scan);
	if (scan->nr_reclaimed)
		return;

	if (scan->skipped_active) {
		scan->force_deactivate = true;
		if (run_priorities(scan))
			return;
	}
	if (scan->must_succeed && scan->nr_spared) {
		scan->force_deactivate = scan->ignore_references = true;
		if (run_priorities(scan))
			return;
	}
	if (scan->skipped_low && scan->may_ignore_low && nothing_else_yields(scan)) {
		scan->ignore_low = scan->force_deactivate = true;
		scan->ignore_references = scan->must_succeed;
		run_priorities(scan);
	}
}

void pfra_scan_run(struct pfra_scan *scan)
{
	for (size_t i = 0; i < scan->nr_targets; i++)
		scan->nr_reclaimed += pfra_zone_reap_all(pfra_zone(scan->targets[i]));
	if (scan->nr_reclaimed < scan->nr_needed)
		escalate(scan);

	for (size_t i = 0; i < scan->nr_targets; i++) {
		pfra_for_each_group(zone, pfra_zone(scan->targets[i])) {
			for (enum pfra_type type = 0; type < PFRA_NR_TYPES; type++)
				if (pfra_peek(&zone->lruvec.refaulted[type]))
					pfra_poke(&zone->lruvec.refaulted[type], false);
		}
	}
	pfra_trace(reclaim, scan->targets[0], scan->nr_scanned, scan->nr_reclaimed);
}

int pfra_reclaim(struct pfra_lruvec *const *lruvecs, size_t count,
		 struct pfra_scan_control *control)
{
	static const uint8_t zeros[sizeof(control->reserved)];
	struct pfra_scan_control settings;
	struct pfra_scan scan;

	if (!count || !control || !pfra_struct_read(&settings, sizeof(settings), control) ||
	    memcmp(settings.reserved, zeros, sizeof(zeros)) != 0)
		return -EINVAL;

	pfra_scan_init(&scan, pfra_zone(lruvecs[0]),
		       settings.nr_to_reclaim ? settings.nr_to_reclaim : PFRA_CLUSTER);
	scan.targets = lruvecs;
	scan.nr_targets = count;
	scan.may_writepage = scan.may_write_anon = settings.may_writepage;
	scan.may_unmap = settings.may_unmap;
	scan.may_swap = settings.may_swap;
	scan.may_ignore_low = true;
	pfra_scan_run(&scan);

	settings.nr_scanned = scan.nr_scanned;
	settings.nr_reclaimed = scan.nr_reclaimed;
	pfra_struct_write(control, &settings, sizeof(settings));
	return 0;
}
