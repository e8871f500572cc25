/* SPDX-License-Identifier: MIT */
#include "lru/access.h"

#include "lru/pagevec.h"
#include "lru/policy.h"

uint64_t pfra_accessed_state(struct pfra_lruvec *lruvec, struct page *page, uint64_t state)
{
	if (pfra_unlikely(state & (PG_MLOCKED | PG_DEAD)))
		return (state & ~PG_UNTOUCHED) | PG_HOT;

	/* An access rescues a page that was to be freed after its write. */
	state &= ~PG_RECLAIM;
	if (pfra_unlikely(pfra_pending_move(state) == PFRA_MOVE_ROTATE))
		state &= ~PG_MOVE;
	return lruvec->policy->access(lruvec, page, state) & ~PG_UNTOUCHED;
}

void pfra_record_access(struct pfra_lruvec *lruvec, struct page *page, uint64_t state)
{
	uint64_t allowed = UINT64_MAX;
	uint64_t next;

	if (pfra_samples_page(lruvec->sampler, page)) {
		pfra_sample_access(lruvec->sampler, page, state, true);
		allowed = ~PG_HOT;
	}
	do {
		next = pfra_accessed_state(lruvec, page, state) & allowed;
		if (next == state)
			return;
	} while (!pfra_state_swap(page, &state, next));
	pfra_queue_if_requested(lruvec, page, state, next);
}

static bool hint_suits(uint64_t state, enum pfra_move hint)
{
	if (state & (PG_DEAD | PG_MLOCKED))
		return false;
	switch (hint) {
	case PFRA_MOVE_ACTIVATE:
		return !pfra_bound_for_active(state);
	case PFRA_MOVE_DEACTIVATE_FILE:
		return !(state & (PG_ANON | PG_MAPPED));
	case PFRA_MOVE_LAZYFREE:
		return pfra_swap_backed(state) && !(state & PG_WRITEBACK);
	default:
		return true;
	}
}

/*
 * All but the change of list happens at once. Otherwise the flush would wipe
 * out an access, or for lazyfree a write, that came after the hint.
 */
static uint64_t hinted_state(uint64_t state, enum pfra_move hint)
{
	if (hint != PFRA_MOVE_ACTIVATE)
		state &= ~(PG_HEAT | PG_HOT);
	if (hint == PFRA_MOVE_LAZYFREE)
		state = (state & ~(PG_DIRTY | PG_FAILED | PG_RECLAIM)) | PG_LAZYFREE;
	return pfra_request_move(state, hint);
}

bool pfra_apply_hint(struct pfra_lruvec *lruvec, struct page *page, enum pfra_move hint)
{
	uint64_t state = pfra_state(page);
	uint64_t weight = pfra_weight(page, state);
	uint64_t next;

	do {
		if (!hint_suits(state, hint))
			return false;
		next = hinted_state(state, hint);
	} while (!pfra_state_swap(page, &state, next));

	if (hint == PFRA_MOVE_LAZYFREE)
		pfra_count(lruvec, PFRA_PGLAZYFREE, weight);
	pfra_queue_if_requested(lruvec, page, state, next);
	return true;
}

void pfra_page_mark_accessed(struct pfra_lruvec *lruvec, struct pfra_page *page)
{
	pfra_mark_accessed(lruvec, pfra_page_of(page), pfra_state(pfra_page_of(page)));
}

int pfra_page_hint(struct pfra_lruvec *lruvec, struct pfra_page *page, enum pfra_hint hint)
{
	if (hint < PFRA_HINT_ACTIVATE || hint > PFRA_HINT_LAZYFREE)
		return -EINVAL;
	pfra_apply_hint(lruvec, pfra_page_of(page), (enum pfra_move)hint);
	return 0;
}

void pfra_page_mlock(struct pfra_lruvec *lruvec, struct pfra_page *page)
{
	pfra_lruvec_lock_drained(lruvec);
	pfra_lru_mlock(lruvec, pfra_page_of(page));
	pfra_lruvec_unlock(lruvec);
}

int pfra_page_munlock(struct pfra_lruvec *lruvec, struct pfra_page *page)
{
	int error;

	pfra_lruvec_lock(lruvec);
	error = pfra_lru_munlock(lruvec, pfra_page_of(page));
	pfra_lruvec_unlock(lruvec);
	return error;
}
