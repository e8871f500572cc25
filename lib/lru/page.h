/* SPDX-License-Identifier: MIT */
/*
 * A page's state is one atomic word, so that each decision about it (pin it,
 * evict it, start writing it) is one compare-and-swap that sees every other.
 * Every access to the word is sequentially consistent unless it says otherwise.
 *
 * A page is born, lives, and ends in one of two ways.
 *
 * Eviction freezes it: reclaim clears PG_LIVE in a word that shows no pin and
 * no dirt, and from then on nobody can pin it. Should it turn out to be wanted
 * after all, reclaim sets PG_LIVE again.
 *
 * Removal sets PG_DEAD, whatever refers to the page. A dead page gains no new
 * references, and whoever drops the last one (PG_BUSY) must release it.
 */
#ifndef PFRA_LRU_PAGE_H
#define PFRA_LRU_PAGE_H

#include "base/list.h"

#include <pfra/lruvec.h>

#define PG_BIT(n) (UINT64_C(1) << (n))

/* The policy's record of accesses. Every policy keeps PG_REFERENCED as its lowest step. */
#define PG_REFERENCED PG_BIT(0)
#define PG_HEAT (PG_BIT(4) - 1)
/* Another access would change nothing, so a hit need not ask the policy. */
#define PG_HOT PG_BIT(4)
/* Not accessed since it was added. */
#define PG_UNTOUCHED PG_BIT(5)

#define PG_LIVE PG_BIT(6)
#define PG_DEAD PG_BIT(7)
/* It may be pinned through per-thread slots as well as by its count. */
#define PG_SLOTTED PG_BIT(8)
/* A cache's latch: its pin is exclusive; somebody waits for that; it is being read in. */
#define PG_EXCLUSIVE PG_BIT(9)
#define PG_CONTENDED PG_BIT(10)
#define PG_LOADING PG_BIT(11)

/* Which list it is on, if PG_LRU. These change only under the lruvec's lock. */
#define PG_LRU PG_BIT(12)
#define PG_ACTIVE PG_BIT(13)
#define PG_ANON PG_BIT(14)
#define PG_UNEVICTABLE PG_BIT(15)
/* Reclaim has taken it off its list, and will free it or put it back. */
#define PG_ISOLATED PG_BIT(16)
#define PG_MLOCKED PG_BIT(17)
#define PG_WORKINGSET PG_BIT(18)

#define PG_DIRTY PG_BIT(19)
#define PG_WRITEBACK PG_BIT(20)
#define PG_RECLAIM PG_BIT(21)
/* Its last read or write failed. */
#define PG_FAILED PG_BIT(22)
/* It has been written, so a failed sync may have left it the only good copy. */
#define PG_WRITTEN PG_BIT(23)
#define PG_MAPPED PG_BIT(24)
#define PG_LAZYFREE PG_BIT(25)
/* Its weight is in `weight`; otherwise it is 1. */
#define PG_WEIGHTED PG_BIT(26)

/* It is in somebody's pagevec of each kind; never in two of one kind. */
#define PG_QUEUED_SHIFT 27
#define PG_QUEUED (UINT64_C(0x3f) << PG_QUEUED_SHIFT)
/* The move that it waits for, made by whoever next places it on a list. */
#define PG_MOVE_SHIFT 33
#define PG_MOVE (UINT64_C(7) << PG_MOVE_SHIFT)
/* Successful writes, modulo 8. */
#define PG_WRITE_ONE PG_BIT(36)
#define PG_WRITES (7 * PG_WRITE_ONE)
/* References of the library's own, which keep the page but are no latch. */
#define PG_HOLD_ONE PG_BIT(39)
#define PG_HOLDS (31 * PG_HOLD_ONE)
#define PG_PIN_ONE PG_BIT(44)
#define PG_PINS (~(PG_PIN_ONE - 1))
/* Leaves room for the pin that removal takes. */
#define PG_MAX_PINS (1000000 * PG_PIN_ONE)

/* What keeps reclaim from freezing a page, and what keeps a dead page from being released. */
#define PG_IN_USE (PG_PINS | PG_HOLDS | PG_QUEUED | PG_WRITEBACK | PG_LOADING)
#define PG_BUSY (PG_IN_USE | PG_LRU | PG_ISOLATED)

/* A kind of pagevec, and the move that it makes. The values of pfra_hint are among them. */
enum pfra_move {
	/* To the head of the list that the page's state names: the add pagevec's move. */
	PFRA_MOVE_ADD,
	PFRA_MOVE_ACTIVATE = PFRA_HINT_ACTIVATE,
	PFRA_MOVE_DEACTIVATE = PFRA_HINT_DEACTIVATE,
	PFRA_MOVE_DEACTIVATE_FILE = PFRA_HINT_DEACTIVATE_FILE,
	PFRA_MOVE_LAZYFREE = PFRA_HINT_LAZYFREE,
	/* To the tail of the inactive list. */
	PFRA_MOVE_ROTATE,
	PFRA_NR_MOVES,
};

enum pfra_type {
	PFRA_ANON,
	PFRA_FILE,
	PFRA_NR_TYPES
};

enum pfra_lru {
	PFRA_INACTIVE_ANON,
	PFRA_ACTIVE_ANON,
	PFRA_INACTIVE_FILE,
	PFRA_ACTIVE_FILE,
	PFRA_UNEVICTABLE,
	PFRA_NR_LRUS,
};

/* What a struct pfra_page really holds. */
struct page {
	_Atomic uint64_t state;
	/* Atomic because a cache's lookups read it in descriptors that are being reused. */
	_Atomic uint64_t key;
	union {
		uint32_t weight;
		/* Without PG_WEIGHTED, the field serves lru/trail.h, under the lruvec's lock. */
		int32_t ahead;
	};
	/* The policy's; but the lock count under PG_MLOCKED, and the errno of a failed load. */
	_Atomic uint32_t stamp;
	/* Under the lruvec's lock. Off the lists, `next` serves whoever owns the page. */
	struct pfra_list lru;
	/* Under the dirty lock: among its mapping's dirty and in-flight pages. */
	struct pfra_list dirty;
};

_Static_assert(sizeof(struct page) <= sizeof(struct pfra_page), "the public struct must hold it");

static inline struct page *pfra_page_of(struct pfra_page *page)
{
	return (struct page *)page;
}

static inline struct page *pfra_page_at(struct pfra_list *lru)
{
	return pfra_owner_of(lru, struct page, lru);
}

/* Pages that are on no list are chained through `lru.next`. */
static inline void pfra_page_chain(struct page *page, struct page *next)
{
	page->lru.next = next ? &next->lru : NULL;
}

static inline struct page *pfra_page_chained(const struct page *page)
{
	return page->lru.next ? pfra_page_at(page->lru.next) : NULL;
}

static inline uint64_t pfra_state(const struct page *page)
{
	return atomic_load(&page->state);
}

/* On failure, updates `*old`. */
static inline bool pfra_state_swap(struct page *page, uint64_t *old, uint64_t next)
{
	return atomic_compare_exchange_strong(&page->state, old, next);
}

/* Returns the new state. */
static inline uint64_t pfra_state_change(struct page *page, uint64_t clear, uint64_t set)
{
	uint64_t old = pfra_state(page);

	while (!pfra_state_swap(page, &old, (old & ~clear) | set))
		;
	return (old & ~clear) | set;
}

static inline uint64_t pfra_weight(const struct page *page, uint64_t state)
{
	return state & PG_WEIGHTED ? page->weight : 1;
}

static inline enum pfra_type pfra_type_of(uint64_t state)
{
	return state & PG_ANON ? PFRA_ANON : PFRA_FILE;
}

/* Whether its dirt goes to swap. A lazyfree page is on a file list, but has no file. */
static inline bool pfra_swap_backed(uint64_t state)
{
	return state & (PG_ANON | PG_LAZYFREE);
}

static inline enum pfra_lru pfra_inactive(enum pfra_type type)
{
	return type == PFRA_ANON ? PFRA_INACTIVE_ANON : PFRA_INACTIVE_FILE;
}

static inline enum pfra_lru pfra_active(enum pfra_type type)
{
	return type == PFRA_ANON ? PFRA_ACTIVE_ANON : PFRA_ACTIVE_FILE;
}

/* For an evictable list. */
static inline enum pfra_type pfra_type_of_lru(enum pfra_lru lru)
{
	return lru < PFRA_INACTIVE_FILE ? PFRA_ANON : PFRA_FILE;
}

static inline enum pfra_lru pfra_lru_of(uint64_t state)
{
	if (state & PG_UNEVICTABLE)
		return PFRA_UNEVICTABLE;
	return state & PG_ACTIVE ? pfra_active(pfra_type_of(state))
				 : pfra_inactive(pfra_type_of(state));
}

static inline uint64_t pfra_queued_bit(enum pfra_move move)
{
	return PG_BIT(PG_QUEUED_SHIFT + move);
}

/* PFRA_MOVE_ADD means that none is pending. */
static inline enum pfra_move pfra_pending_move(uint64_t state)
{
	return (enum pfra_move)((state & PG_MOVE) >> PG_MOVE_SHIFT);
}

static inline uint64_t pfra_with_move(uint64_t state, enum pfra_move move)
{
	return (state & ~PG_MOVE) | (uint64_t)move << PG_MOVE_SHIFT;
}

/* Whether the page is active, or will be once its pending move is made. */
static inline bool pfra_bound_for_active(uint64_t state)
{
	if (state & PG_MOVE)
		return pfra_pending_move(state) == PFRA_MOVE_ACTIVATE;
	return state & PG_ACTIVE;
}

/* Whether it is frozen, dead or no page at all, and so cannot be pinned. */
static inline bool pfra_is_gone(uint64_t state)
{
	return (state & (PG_LIVE | PG_DEAD)) != PG_LIVE;
}

/* Whether the thread that produced this state now has to release the page. */
static inline bool pfra_orphaned(uint64_t state)
{
	return (state & (PG_DEAD | PG_BUSY)) == PG_DEAD;
}

/* Takes a hold on a page that the caller knows to be busy, unless it has too many. */
static inline bool pfra_page_hold(struct page *page, uint64_t *state)
{
	*state = pfra_state(page);
	do {
		if ((*state & PG_HOLDS) == PG_HOLDS)
			return false;
	} while (!pfra_state_swap(page, state, *state + PG_HOLD_ONE));
	return true;
}

/* The public PFRA_PAGE_ bits. */
unsigned pfra_state_to_flags(uint64_t state);

#endif
