/* SPDX-License-Identifier: MIT */
/*
 * Pagevecs: list changes wait in small per-thread batches, so that the lruvec's
 * lock is taken once for fifteen of them.
 *
 * What is to happen to a page is written in its state, as a pending move; the
 * pagevec only remembers to come by. So the latest request wins whichever
 * pagevec is flushed first, and a page that is off the lists, in the add pagevec
 * or with reclaim, needs no second pagevec: its move is made when it is placed.
 */
#ifndef PFRA_LRU_PAGEVEC_H
#define PFRA_LRU_PAGEVEC_H

#include "lru/lruvec.h"

static inline uint32_t pfra_pagevec_count(const struct pfra_pagevec *pagevec)
{
	uint32_t nr_flushed = pagevec->nr_flushed;

	return pagevec->nr_added - nr_flushed;
}

/* Queues a page whose state already has the pagevec's bit. Call these with no lock held. */
void pfra_pagevec_add(struct pfra_lruvec *lruvec, struct page *page, enum pfra_move kind,
		      uint64_t shadow);

/* Requests a move in a state; the caller queues the page if this sets the pagevec's bit. */
static inline uint64_t pfra_request_move(uint64_t state, enum pfra_move move)
{
	return pfra_with_move(state, move) | (state & PG_LRU ? pfra_queued_bit(move) : 0);
}

/* Queues the page if the swap from `old` to `next` set a pagevec's bit. */
static inline void pfra_queue_if_requested(struct pfra_lruvec *lruvec, struct page *page,
					   uint64_t old, uint64_t next)
{
	if (next & ~old & PG_QUEUED)
		pfra_pagevec_add(lruvec, page, pfra_pending_move(next), 0);
}

/* Flushes one thread's pagevecs, and returns whether they held anything. */
bool pfra_pagevecs_drain(struct pfra_lruvec *lruvec, struct pfra_lruvec_local *local);

/* Takes the lruvec's lock, and flushes this thread's pagevecs under the same hold. */
void pfra_lruvec_lock_drained(struct pfra_lruvec *lruvec);

#endif
