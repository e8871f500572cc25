/* SPDX-License-Identifier: MIT */
#include "lru/pagevec.h"

static void make_pending_move(struct pfra_lruvec *lruvec, struct page *page, enum pfra_move kind)
{
	uint64_t queued = pfra_queued_bit(kind);
	uint64_t state = pfra_state(page);

	/* A move that is requested while the bit is still set relies on this visit. */
	do {
		if ((state & PG_LRU) && (state & PG_MOVE)) {
			pfra_lru_place(lruvec, page, PFRA_MOVE_ADD, queued, 0);
			return;
		}
	} while (!pfra_state_swap(page, &state, state & ~queued));

	if (pfra_orphaned(state & ~queued))
		pfra_lruvec_add_orphan(lruvec, page);
}

static void apply(struct pfra_lruvec *lruvec, struct page *page, enum pfra_move kind,
		  uint64_t shadow)
{
	if (kind == PFRA_MOVE_ADD)
		pfra_lru_admit(lruvec, page, shadow);
	else
		make_pending_move(lruvec, page, kind);
}

/* Needs the local's lock and the lruvec's. */
static void flush(struct pfra_lruvec *lruvec, struct pfra_lruvec_local *local, enum pfra_move kind)
{
	struct pfra_pagevec *pagevec = &local->pagevecs[kind];

	for (size_t i = 0; i < pagevec->count; i++)
		apply(lruvec, pagevec->pages[i], kind, local->add_shadows[i]);
	pagevec->count = 0;
}

static void flush_all(struct pfra_lruvec *lruvec, struct pfra_lruvec_local *local)
{
	for (enum pfra_move kind = PFRA_MOVE_ADD; kind < PFRA_NR_MOVES; kind++)
		flush(lruvec, local, kind);
}

void pfra_pagevec_add(struct pfra_lruvec *lruvec, struct page *page, enum pfra_move kind,
		      uint64_t shadow)
{
	struct pfra_lruvec_local *local = pfra_lruvec_local(lruvec);
	bool compound = pfra_weight(page, pfra_state(page)) > lruvec->granule;
	struct pfra_pagevec *pagevec;

	if (pfra_unlikely(!local)) {
		pfra_lruvec_lock(lruvec);
		apply(lruvec, page, kind, shadow);
		pfra_lruvec_unlock(lruvec);
		return;
	}

	pagevec = &local->pagevecs[kind];
	pfra_spin_lock(&local->lock);
	if (kind == PFRA_MOVE_ADD)
		local->add_shadows[pagevec->count] = shadow;
	pagevec->pages[pagevec->count++] = page;
	/* `batching` is read under the local's lock, which turning it off takes afterwards. */
	if (pagevec->count == PFRA_PAGEVEC_SIZE || compound || !pfra_peek(&lruvec->batching)) {
		pfra_lruvec_lock(lruvec);
		flush(lruvec, local, kind);
		pfra_lruvec_unlock(lruvec);
	}
	pfra_spin_unlock(&local->lock);
}

bool pfra_pagevecs_drain(struct pfra_lruvec *lruvec, struct pfra_lruvec_local *local)
{
	size_t count = 0;

	pfra_spin_lock(&local->lock);
	for (size_t kind = 0; kind < PFRA_NR_MOVES; kind++)
		count += local->pagevecs[kind].count;
	if (count) {
		pfra_lruvec_lock(lruvec);
		flush_all(lruvec, local);
		pfra_lruvec_unlock(lruvec);
	}
	pfra_spin_unlock(&local->lock);
	return count != 0;
}

void pfra_lruvec_lock_drained(struct pfra_lruvec *lruvec)
{
	struct pfra_lruvec_local *local = pfra_lruvec_find_local(lruvec);

	if (!local) {
		pfra_lruvec_lock(lruvec);
		return;
	}
	pfra_spin_lock(&local->lock);
	pfra_lruvec_lock(lruvec);
	flush_all(lruvec, local);
	pfra_spin_unlock(&local->lock);
}
