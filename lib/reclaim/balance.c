/* SPDX-License-Identifier: MIT */
/* How a scan shares its effort between anon and file pages: rules S3 and S4. */
#include "lru/policy.h"
#include "reclaim/scan.h"

enum balance {
	FILE_ONLY,
	ANON_ONLY,
	EQUAL,
	BY_FRACTION
};

/* What the scan has evicted is free, though its victims and spares are still charged. */
static uint64_t free_room(const struct pfra_scan *scan)
{
	const struct pfra_lruvec_local *local = pfra_lruvec_find_local(&scan->target->lruvec);
	uint64_t room = pfra_zone_free(scan->target) + (local ? pfra_peek(&local->nr_spares) : 0);

	for (size_t i = 0; i < scan->nr_victims; i++)
		room += pfra_weight(scan->victims[i], pfra_state(scan->victims[i]));
	return room;
}

/* Evicting every file page would not reach the high watermark. A group's own reclaim never asks. */
static bool file_is_tiny(const struct pfra_scan *scan)
{
	const struct pfra_zone *target = scan->target;
	uint64_t file = scan->file_pages_elsewhere + pfra_type_size(&scan->zone->lruvec, PFRA_FILE);

	return !target->parent && free_room(scan) + file < pfra_watermark(target, PFRA_WMARK_HIGH);
}

static bool has_something(const struct pfra_scan *scan, enum pfra_lru lru)
{
	return pfra_scannable(&scan->zone->lruvec, lru) >> scan->priority;
}

static enum balance choose(struct pfra_scan *scan)
{
	const struct pfra_zone *zone = scan->zone;

	if (!zone->lruvec.has_swap || !scan->may_swap ||
	    (!zone->swappiness && scan->target->parent))
		return FILE_ONLY;
	if (scan->priority == 0 && (zone->swappiness || scan->ignore_references))
		return EQUAL;
	/* A swappiness of 0 may leave a whole type unscanned, which is no reason to fail a charge.
	 */
	if (scan->priority == 0)
		scan->nr_spared++;
	if (file_is_tiny(scan) && has_something(scan, PFRA_INACTIVE_ANON))
		return ANON_ONLY;
	if (has_something(scan, PFRA_INACTIVE_FILE) && !scan->force_deactivate &&
	    !zone->lruvec.policy->is_contended(&zone->lruvec, PFRA_FILE))
		return FILE_ONLY;
	return BY_FRACTION;
}

/* How cheap a type has been to reclaim. The ones keep a type without history in play. */
static double cheapness(struct pfra_lruvec *lruvec, enum pfra_type type)
{
	uint64_t total_cost = lruvec->cost[PFRA_ANON] + lruvec->cost[PFRA_FILE];

	if (!(lruvec->options & PFRA_LEGACY_ROTATION_BALANCE))
		return 1 / (double)(total_cost + lruvec->cost[type] + 1);

	if (lruvec->recent_scanned[type] > pfra_type_size(lruvec, type) / 4) {
		lruvec->recent_scanned[type] /= 2;
		lruvec->recent_rotated[type] /= 2;
	}
	return (double)(lruvec->recent_scanned[type] + 1) /
	       (double)(lruvec->recent_rotated[type] + 1);
}

static double anon_fraction(struct pfra_zone *zone)
{
	double anon = zone->swappiness * cheapness(&zone->lruvec, PFRA_ANON);
	double file =
		(PFRA_MAX_SWAPPINESS - zone->swappiness) * cheapness(&zone->lruvec, PFRA_FILE);

	return anon / (anon + file);
}

void pfra_scan_targets(struct pfra_scan *scan, uint64_t *targets)
{
	enum balance balance = choose(scan);
	double anon = balance == BY_FRACTION ? anon_fraction(scan->zone) : 0;

	for (enum pfra_lru lru = 0; lru < PFRA_UNEVICTABLE; lru++) {
		uint64_t size = pfra_scannable(&scan->zone->lruvec, lru) >> scan->priority;
		bool is_anon = lru < PFRA_INACTIVE_FILE;

		if (balance == BY_FRACTION)
			targets[lru] = (uint64_t)((double)size * (is_anon ? anon : 1 - anon));
		else
			targets[lru] = balance == (is_anon ? FILE_ONLY : ANON_ONLY) ? 0 : size;
	}
}
