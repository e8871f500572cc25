/* SPDX-License-Identifier: MIT */
/*
 * Deciding on the pages at the tail of a list: rules S6 and R1 to R8.
 *
 * Most pages are settled on the spot, under the lock. One that needs the host
 * (to be asked about its mappings, unmapped or written) is isolated, and the
 * batch goes round: callbacks without the lock, then decisions with it. Anything
 * may happen to a page in between, so each decision starts from its state anew.
 */
#include "lru/policy.h"
#include "reclaim/context.h"
#include "reclaim/scan.h"

/* Pages that a scan looks at before it lets other threads have the lock. */
#define MAX_SEEN_IN_HOLD (8 * PFRA_CLUSTER)
/* After passing over this many dirty pages, a scan stops looking for clean ones behind them. */
#define MAX_MARKED (32 * PFRA_CLUSTER)

/* What a page needs from the host next, or has just had. */
enum step {
	SETTLED,
	ASK,
	UNMAP,
	WRITE
};

struct candidate {
	struct page *page;
	enum step step;
	enum pfra_verdict verdict;
	/* Its heat as the policy left it. Any other means that it has been accessed since. */
	uint64_t heat;
	struct pfra_references references;
};

/* `seen` is the state that was read, and `state` what the decision made of it. */
static enum step put_back(struct pfra_scan *scan, struct page *page, enum pfra_move move,
			  uint64_t seen, uint64_t state)
{
	pfra_lru_place(&scan->zone->lruvec, page, move, (seen & ~state) | PG_ISOLATED,
		       state & ~seen);
	return SETTLED;
}

static enum step keep(struct pfra_scan *scan, struct page *page)
{
	return put_back(scan, page, PFRA_MOVE_ADD, 0, 0);
}

static enum step isolate(struct pfra_scan *scan, struct page *page, enum step step, uint64_t seen,
			 uint64_t state)
{
	pfra_state_change(page, (seen & ~state) | PG_LRU | PG_HOT, (state & ~seen) | PG_ISOLATED);
	if (seen & PG_LRU)
		pfra_lru_unlink(&scan->zone->lruvec, page, seen);
	return step;
}

/* R4, R6 */
static enum step pass_over_busy(struct pfra_scan *scan, struct page *page, uint64_t state)
{
	struct pfra_lruvec *lruvec = &scan->zone->lruvec;
	uint64_t seen = state;

	if (state & PG_WRITEBACK) {
		scan->nr_in_flight++;
		if (!(state & PG_RECLAIM))
			pfra_count(lruvec, PFRA_VMSCAN_MARKED, pfra_weight(page, state));
		/* Only while it is in flight: nothing would clear a mark that came after. */
		while ((seen & PG_WRITEBACK) && !pfra_state_swap(page, &seen, seen | PG_RECLAIM))
			;
	} else if (!(state & PG_PINS)) {
		scan->nr_held += !!(state & PG_HOLDS);
		scan->unsettled = true;
	}
	return keep(scan, page);
}

static bool may_write_anon(const struct pfra_scan *scan)
{
	return scan->may_write_anon && !scan->swap_full;
}

/* R3, R5. Returns whether to write a dirty page now; if not, it may gain the reclaim mark. */
static bool should_write(struct pfra_scan *scan, const struct candidate *candidate, uint64_t *state)
{
	struct pfra_zone *zone = scan->zone;
	bool first_meeting = !(*state & PG_RECLAIM);

	if (*state & PG_FAILED)
		scan->write_error = zone->root->dirty.write_error;
	/* A write callback that needs room must not be asked to write again from inside. */
	if (scan->outer_activities & PFRA_IN_WRITE)
		return false;
	if (*state & PG_ANON)
		return may_write_anon(scan);

	*state |= PG_RECLAIM;
	if (scan->ignore_references)
		return true;
	if (scan->may_writepage && candidate->verdict == PFRA_EVICT &&
	    (!first_meeting || scan->nr_marked >= MAX_MARKED))
		return true;

	scan->nr_spared++;
	if (first_meeting) {
		scan->nr_marked++;
		pfra_count(&zone->lruvec, PFRA_VMSCAN_MARKED, pfra_weight(candidate->page, *state));
		scan->wake_flusher = pfra_worker_exists(zone->root, PFRA_FLUSHER);
		if (scan->wake_flusher)
			pfra_dirty_hurry(zone, candidate->page);
	}
	return false;
}

static PFRA_INLINE enum step freeze(struct pfra_scan *scan, struct page *page, uint64_t seen,
				    uint64_t state)
{
	if (pfra_scan_freeze(scan, page, seen, state))
		return SETTLED;
	/* A protected group's page is left where it is, to be the first next time. */
	if (scan->at_low && (seen & PG_LRU))
		return SETTLED;
	scan->unsettled |= !scan->at_low;
	return keep(scan, page);
}

/* Takes the next step with a page that the policy has given up. */
static PFRA_INLINE enum step evict(struct pfra_scan *scan, struct candidate *candidate,
				   uint64_t seen, uint64_t state)
{
	struct page *page = candidate->page;

	candidate->heat = state & PG_HEAT;
	if ((state & PG_DIRTY) && (state & PG_LAZYFREE)) {
		/* It was written after the hint, and placing it makes it anon again. */
		scan->nr_spared++;
		return put_back(scan, page, PFRA_MOVE_ADD, seen, state);
	}
	if ((state & PG_DIRTY) && !should_write(scan, candidate, &state))
		return put_back(scan, page, PFRA_MOVE_ADD, seen, state);
	/* The flag goes before the callback, which may be overtaken by a new mapping. */
	if (state & PG_MAPPED)
		return isolate(scan, page, UNMAP, seen, state & ~PG_MAPPED);
	if (state & PG_DIRTY)
		return isolate(scan, page, WRITE, seen, state | PG_RECLAIM);
	return freeze(scan, page, seen, state);
}

/* R1, R2 */
static PFRA_INLINE enum step judge(struct pfra_scan *scan, struct candidate *candidate,
				   uint64_t seen)
{
	struct pfra_lruvec *lruvec = &scan->zone->lruvec;
	struct page *page = candidate->page;
	uint64_t state = seen;

	if ((seen & PG_MAPPED) && !scan->may_unmap)
		return keep(scan, page);
	if ((seen & PG_MAPPED) && candidate->step != ASK)
		return isolate(scan, page, ASK, seen, seen);

	candidate->verdict =
		lruvec->policy->judge_inactive(lruvec, page, &state, &candidate->references);
	if (scan->ignore_references)
		candidate->verdict = PFRA_EVICT;
	if (candidate->verdict == PFRA_EVICT || candidate->verdict == PFRA_EVICT_IF_CLEAN)
		return evict(scan, candidate, seen, state);
	scan->nr_spared++;
	return put_back(scan, page,
			candidate->verdict == PFRA_ACTIVATE ? PFRA_MOVE_ACTIVATE : PFRA_MOVE_ADD,
			seen, state);
}

/* R6, R8. A write that succeeded, with no access meanwhile, has asked for the page to rotate. */
static enum step after_write(struct pfra_scan *scan, struct page *page, uint64_t state)
{
	bool unwanted = scan->ignore_references || pfra_pending_move(state) == PFRA_MOVE_ROTATE;

	if (!(state & PG_DIRTY) || (state & PG_WRITEBACK))
		pfra_lru_note_cost(&scan->zone->lruvec, pfra_type_of(state),
				   pfra_weight(page, state));
	if (state & (PG_IN_USE | PG_DEAD | PG_MLOCKED))
		return pass_over_busy(scan, page, state);
	if (unwanted && !(state & (PG_DIRTY | PG_MAPPED)))
		return freeze(scan, page, state, state);
	scan->nr_spared += !(state & PG_DIRTY);
	return keep(scan, page);
}

static PFRA_INLINE enum step advance_inactive(struct pfra_scan *scan, struct candidate *candidate)
{
	struct page *page = candidate->page;
	uint64_t state;

	if (candidate->step == ASK && candidate->references.locked)
		pfra_lru_mlock(&scan->zone->lruvec, page);
	state = pfra_state(page);

	if (candidate->step == WRITE)
		return after_write(scan, page, state);
	if (candidate->step == UNMAP && candidate->verdict == PFRA_ACTIVATE)
		return put_back(scan, page, PFRA_MOVE_ACTIVATE, 0, PG_MAPPED);
	if (pfra_unlikely(state & (PG_IN_USE | PG_DEAD | PG_MLOCKED | PG_MOVE)))
		return pass_over_busy(scan, page, state);
	if (candidate->step != UNMAP)
		return judge(scan, candidate, state);
	if ((state & (PG_HEAT | PG_MAPPED)) == candidate->heat)
		return evict(scan, candidate, state, state);
	scan->nr_spared++;
	return keep(scan, page);
}

/* S6 */
static enum step advance_active(struct pfra_scan *scan, struct candidate *candidate)
{
	struct pfra_lruvec *lruvec = &scan->zone->lruvec;
	struct page *page = candidate->page;
	uint64_t seen = pfra_state(page);
	uint64_t state = seen;
	bool stays;

	if ((seen & PG_MAPPED) && candidate->step != ASK)
		return isolate(scan, page, ASK, seen, seen);
	if (candidate->references.nr_used && (lruvec->options & PFRA_LEGACY_ROTATION_BALANCE))
		lruvec->recent_rotated[pfra_type_of(seen)] += pfra_weight(page, seen);

	stays = lruvec->policy->judge_active(lruvec, page, &state, &candidate->references) ==
			PFRA_KEEP &&
		!scan->ignore_references;
	scan->nr_spared += stays;
	return put_back(scan, page, stays ? PFRA_MOVE_ADD : PFRA_MOVE_DEACTIVATE, seen, state);
}

static PFRA_INLINE enum step advance(struct pfra_scan *scan, struct candidate *candidate,
				     bool active)
{
	return active ? advance_active(scan, candidate) : advance_inactive(scan, candidate);
}

static void call_host(struct pfra_scan *scan, struct candidate *candidates, size_t count)
{
	const struct pfra_zone *root = scan->zone->root;
	struct page *dirty[PFRA_CLUSTER];
	size_t nr_dirty = 0;

	for (struct candidate *candidate = candidates; candidate < candidates + count;
	     candidate++) {
		struct pfra_page *page = (struct pfra_page *)candidate->page;

		if (candidate->step == WRITE)
			dirty[nr_dirty++] = candidate->page;
		else if (candidate->step == ASK && root->ops.referenced)
			root->ops.referenced(root->ctx, page, &candidate->references);
		else if (candidate->step == UNMAP &&
			 !(root->ops.unmap && root->ops.unmap(root->ctx, page)))
			candidate->verdict = PFRA_ACTIVATE;
	}
	pfra_scan_pageout(scan, dirty, nr_dirty);
}

static void consult_host(struct pfra_scan *scan, struct candidate *candidates, size_t count,
			 bool active)
{
	pfra_zone_add(scan->zone, PFRA_TOTAL_ISOLATING, 1);
	while (count) {
		size_t nr_unsettled = 0;

		pfra_scan_unlock(scan);
		call_host(scan, candidates, count);
		pfra_scan_lock(scan);
		for (size_t i = 0; i < count; i++) {
			candidates[i].step = advance(scan, &candidates[i], active);
			if (candidates[i].step != SETTLED)
				candidates[nr_unsettled++] = candidates[i];
		}
		count = nr_unsettled;
	}
	pfra_zone_add(scan->zone, PFRA_TOTAL_ISOLATING, -1);
}

static void count_scanned(struct pfra_scan *scan, enum pfra_type type, bool active, uint64_t weight)
{
	struct pfra_lruvec *lruvec = &scan->zone->lruvec;

	if (lruvec->options & PFRA_LEGACY_ROTATION_BALANCE)
		lruvec->recent_scanned[type] += weight;
	if (active) {
		pfra_count(lruvec, PFRA_PGREFILL, weight);
		return;
	}
	scan->nr_scanned += weight;
	pfra_count(lruvec, scan->is_kswapd ? PFRA_PGSCAN_KSWAPD : PFRA_PGSCAN_DIRECT, weight);
	pfra_count(lruvec, PFRA_PGSCAN_ANON + type, weight);
}

uint64_t pfra_shrink_list(struct pfra_scan *scan, enum pfra_lru lru, uint64_t weight)
{
	struct pfra_lruvec *lruvec = &scan->zone->lruvec;
	enum pfra_type type = pfra_type_of_lru(lru);
	bool active = lru == pfra_active(type);
	struct candidate candidates[PFRA_CLUSTER];
	size_t nr_seen = 0, nr_candidates = 0;
	uint64_t seen = 0;

	if (scan->nr_victims > PFRA_MAX_VICTIMS - PFRA_CLUSTER ||
	    scan->nr_seen_in_hold >= MAX_SEEN_IN_HOLD) {
		pfra_scan_unlock(scan);
		pfra_scan_lock(scan);
	}

	/* No more than is there, or pages that go back to the head would be seen again. */
	weight = pfra_min(weight, pfra_max(pfra_lru_size(lruvec, lru), 1));
	for (; seen < weight && nr_seen < PFRA_CLUSTER && !scan->at_low; nr_seen++) {
		struct candidate *candidate = &candidates[nr_candidates];
		struct page *page = pfra_next_to_scan(lruvec, lru);

		if (!page)
			break;
		pfra_look_ahead(page, pfra_state(page));
		seen += pfra_weight(page, pfra_state(page));
		*candidate = (struct candidate){
			.page = page,
			.references.size = sizeof(candidate->references),
		};
		candidate->step = advance(scan, candidate, active);
		nr_candidates += candidate->step != SETTLED;
	}
	scan->nr_seen_in_hold += nr_seen;
	count_scanned(scan, type, active, seen);
	if (nr_candidates)
		consult_host(scan, candidates, nr_candidates, active);
	return seen;
}
