/* SPDX-License-Identifier: MIT */
/*
 * From frozen to freed. Victims collect while a scan holds the lock, so that
 * threads' slots are read once for all of them, and go to their owner after.
 */
#include "lru/pagevec.h"
#include "lru/slots.h"
#include "reclaim/charge.h"
#include "reclaim/release.h"
#include "reclaim/scan.h"

void pfra_scan_lock(struct pfra_scan *scan)
{
	if (scan->locked)
		return;
	pfra_lruvec_lock_drained(&scan->zone->lruvec);
	scan->locked = true;
	scan->nr_seen_in_hold = 0;
}

bool pfra_scan_may_take(const struct pfra_scan *scan, uint64_t weight)
{
	if (scan->ignore_low)
		return true;
	for (const struct pfra_zone *group = scan->zone; group != scan->target;
	     group = group->parent) {
		/* In this order, a page that is being uncharged is subtracted twice, never not at
		 * all. */
		uint64_t leaving = group->leaving;
		uint64_t low = group->low;

		if (low && pfra_excess(group->used, leaving + weight) < low)
			return false;
	}
	return true;
}

static void add_leaving(struct pfra_zone *zone, uint64_t weight)
{
	for (; zone->parent; zone = zone->parent)
		zone->leaving += weight;
}

bool pfra_scan_freeze(struct pfra_scan *scan, struct page *page, uint64_t seen, uint64_t state)
{
	struct pfra_lruvec *lruvec = &scan->zone->lruvec;
	uint64_t weight = pfra_weight(page, seen);

	/* Claimed before it is checked, so that two scans cannot both take a group's last excess.
	 */
	if (pfra_unlikely(scan->zone->parent)) {
		add_leaving(scan->zone, weight);
		if (!pfra_scan_may_take(scan, 0))
			scan->at_low = scan->skipped_low = true;
	}
	if (scan->at_low ||
	    !pfra_state_swap(page, &seen, (state & ~(PG_LIVE | PG_LRU | PG_MOVE)) | PG_ISOLATED)) {
		add_leaving(scan->zone, -weight);
		return false;
	}

	if (seen & PG_LRU)
		pfra_lru_unlink(lruvec, page, seen);
	pfra_shadows_prefetch(&lruvec->shadows, pfra_hash(pfra_peek(&page->key), lruvec->seed));
	scan->victims[scan->nr_victims++] = page;
	scan->nr_reclaimed += weight;
	return true;
}

/* Puts the victims in `mask` back, and closes the gaps. Needs the lock. */
static void thaw(struct pfra_scan *scan, uint64_t mask, uint64_t *tallies)
{
	struct pfra_lruvec *lruvec = &scan->zone->lruvec;
	size_t nr_kept = 0;

	for (size_t i = 0; i < scan->nr_victims; i++) {
		struct page *page = scan->victims[i];

		if (mask >> i & 1) {
			uint64_t weight = pfra_weight(page, pfra_state(page));

			scan->nr_reclaimed -= weight;
			add_leaving(scan->zone, -weight);
			pfra_lru_place(lruvec, page, PFRA_MOVE_ADD, PG_ISOLATED, PG_LIVE);
			continue;
		}
		if (tallies)
			tallies[nr_kept] = tallies[i];
		scan->victims[nr_kept++] = page;
	}
	scan->nr_victims = nr_kept;
}

/* What the counters need to know of a victim that may be gone: its weight, and two flags. */
#define TALLY_ANON (UINT64_C(1) << 62)
#define TALLY_LAZYFREE (UINT64_C(1) << 63)

static uint64_t tally_of(const struct page *page)
{
	uint64_t state = pfra_state(page);

	return pfra_weight(page, state) | (state & PG_ANON ? TALLY_ANON : 0) |
	       (state & PG_LAZYFREE ? TALLY_LAZYFREE : 0);
}

/* Returns their weight. */
static uint64_t count_stolen(struct pfra_scan *scan, const uint64_t *tallies)
{
	struct pfra_lruvec *lruvec = &scan->zone->lruvec;
	uint64_t total = 0, anon = 0, lazyfree = 0;

	for (size_t i = 0; i < scan->nr_victims; i++) {
		uint64_t weight = tallies[i] & UINT32_MAX;

		total += weight;
		anon += tallies[i] & TALLY_ANON ? weight : 0;
		lazyfree += tallies[i] & TALLY_LAZYFREE ? weight : 0;
	}
	pfra_count(lruvec, scan->is_kswapd ? PFRA_PGSTEAL_KSWAPD : PFRA_PGSTEAL_DIRECT, total);
	pfra_count(lruvec, PFRA_PGSTEAL_ANON, anon);
	pfra_count(lruvec, PFRA_PGSTEAL_FILE, total - anon);
	pfra_count(lruvec, PFRA_PGLAZYFREED, lazyfree);
	return total;
}

static void take_back_refused(struct pfra_scan *scan, uint64_t refused, uint64_t *tallies)
{
	struct pfra_lruvec *lruvec = &scan->zone->lruvec;

	pfra_lruvec_lock(lruvec);
	for (size_t i = 0; i < scan->nr_victims; i++)
		if (refused >> i & 1)
			pfra_shadows_take(
				&lruvec->shadows,
				pfra_hash(pfra_peek(&scan->victims[i]->key), lruvec->seed),
				lruvec->age);
	thaw(scan, refused, tallies);
	pfra_lruvec_unlock(lruvec);
}

static void give_back_room(struct pfra_scan *scan, uint64_t weight)
{
	struct pfra_zone *zone = scan->zone;
	size_t count = scan->nr_victims;

	if (scan->keep_spares && zone == scan->target &&
	    pfra_spares_add(zone, scan->victims, count)) {
		/* Others can drain them, so for those who wait this is room too. */
		pfra_zone_add(zone, PFRA_TOTAL_PROGRESS, 1);
		pfra_signal(pfra_progress_event(zone));
		return;
	}
	if (zone->host->free) {
		for (size_t i = 0; i < count; i++)
			pfra_page_chain(scan->victims[i],
					i + 1 < count ? scan->victims[i + 1] : NULL);
		zone->host->free(zone, scan->victims[0]);
	}
	pfra_zone_uncharge(zone, weight);
	add_leaving(zone, -weight);
}

static void free_victims(struct pfra_scan *scan, const uint64_t *shadows)
{
	struct pfra_zone *zone = scan->zone;
	uint64_t tallies[PFRA_MAX_VICTIMS] = { 0 };
	uint64_t refused;

	for (size_t i = 0; i < scan->nr_victims; i++)
		tallies[i] = tally_of(scan->victims[i]);
	refused = zone->host->evict(zone, scan->victims, shadows, scan->nr_victims);
	if (refused)
		take_back_refused(scan, refused, tallies);
	if (scan->nr_victims)
		give_back_room(scan, count_stolen(scan, tallies));
	scan->nr_victims = 0;
	pfra_zone_add(zone, PFRA_TOTAL_ISOLATING, -1);
}

void pfra_scan_unlock(struct pfra_scan *scan)
{
	struct pfra_zone *zone = scan->zone;
	uint64_t shadows[PFRA_MAX_VICTIMS];
	uint64_t in_slots;

	if (!scan->locked)
		return;
	in_slots = pfra_slots_scan(&zone->root->lruvec, scan->victims, scan->nr_victims);
	if (in_slots)
		thaw(scan, in_slots, NULL);
	if (scan->nr_victims) {
		pfra_lru_evict(&zone->lruvec, scan->victims, shadows, scan->nr_victims);
		pfra_zone_add(zone, PFRA_TOTAL_ISOLATING, 1);
	}
	pfra_lruvec_unlock(&zone->lruvec);
	scan->locked = false;

	if (scan->nr_victims)
		free_victims(scan, shadows);
	scan->nr_reclaimed += pfra_zone_reap(zone);
	if (scan->wake_flusher)
		pfra_flusher_check(zone->root);
	scan->wake_flusher = false;
}
