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

/* A move writes both of a page's neighbours. Their misses overlap only if started together. */
static void prefetch_neighbours(const struct pfra_pagevec *pagevec, uint32_t first, uint32_t end)
{
	for (uint32_t i = first; i != end; i++) {
		const struct page *page = pagevec->pages[i % PFRA_PAGEVEC_RING];

		if (pfra_state(page) & PG_LRU) {
			pfra_prefetch_to_write(page->lru.next);
			pfra_prefetch_to_write(page->lru.prev);
		}
	}
}

/* Needs the lruvec's lock. */
static void flush(struct pfra_lruvec *lruvec, struct pfra_lruvec_local *local, enum pfra_move kind)
{
	struct pfra_pagevec *pagevec = &local->pagevecs[kind];
	uint32_t first = pfra_peek(&pagevec->nr_flushed);
	uint32_t end = pagevec->nr_added;

	if (first == end)
		return;
	if (kind != PFRA_MOVE_ADD)
		prefetch_neighbours(pagevec, first, end);
	for (uint32_t i = first; i != end; i++)
		apply(lruvec, pagevec->pages[i % PFRA_PAGEVEC_RING], kind,
		      kind == PFRA_MOVE_ADD ? local->add_shadows[i % PFRA_PAGEVEC_RING] : 0);
	/* Pairs with the owner's load, before it fills these places again. */
	atomic_store_explicit(&pagevec->nr_flushed, end, memory_order_release);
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
	uint64_t state = pfra_state(page);
	bool compound = pfra_weight(page, state) > lruvec->granule;
	struct pfra_pagevec *pagevec;
	uint32_t place, count;

	/* The access that brings a page in is reported here, where no lock is held. */
	if (pfra_samples_page(lruvec->sampler, page) && kind == PFRA_MOVE_ADD &&
	    !(state & PG_UNTOUCHED))
		pfra_sample_access(lruvec->sampler, page, state, false);
	if (pfra_unlikely(!local)) {
		pfra_lruvec_lock(lruvec);
		apply(lruvec, page, kind, shadow);
		pfra_lruvec_unlock(lruvec);
		return;
	}

	pagevec = &local->pagevecs[kind];
	place = pfra_peek(&pagevec->nr_added);
	pagevec->pages[place % PFRA_PAGEVEC_RING] = page;
	if (kind == PFRA_MOVE_ADD)
		local->add_shadows[place % PFRA_PAGEVEC_RING] = shadow;
	/* Pairs with the load in flush(). */
	atomic_store_explicit(&pagevec->nr_added, place + 1, memory_order_release);

	/* A page that slips past the turning off of batching waits for the next flush or drain. */
	count = pfra_pagevec_count(pagevec);
	if (count == PFRA_PAGEVEC_RING || compound || !pfra_peek(&lruvec->batching))
		pfra_lruvec_lock(lruvec);
	else if (count < PFRA_PAGEVEC_SIZE || !pfra_lruvec_trylock(lruvec))
		return;
	flush(lruvec, local, kind);
	pfra_lruvec_unlock(lruvec);
}

bool pfra_pagevecs_drain(struct pfra_lruvec *lruvec, struct pfra_lruvec_local *local)
{
	bool found = false;

	for (size_t kind = 0; kind < PFRA_NR_MOVES; kind++)
		found |= pfra_pagevec_count(&local->pagevecs[kind]) != 0;
	if (found) {
		pfra_lruvec_lock(lruvec);
		flush_all(lruvec, local);
		pfra_lruvec_unlock(lruvec);
	}
	return found;
}

void pfra_lruvec_lock_drained(struct pfra_lruvec *lruvec)
{
	struct pfra_lruvec_local *local = pfra_lruvec_find_local(lruvec);

	pfra_lruvec_lock(lruvec);
	if (local)
		flush_all(lruvec, local);
}
