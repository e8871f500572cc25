/* SPDX-License-Identifier: MIT */
/*
 * A cache's pages by number: open addressing with linear probing.
 *
 * Whether a page is pinned is recorded in its slot, not in the page. So the
 * cache's owner and another connection's reclaim settle who gets a page with one
 * compare-and-swap, on memory that is still there whoever wins.
 *
 * Only the owner adds, moves or erases slots, and it holds the cache's lock to
 * do so. The owner may therefore search without the lock; others must take it.
 */
#ifndef PFRA_SQLITE_INDEX_H
#define PFRA_SQLITE_INDEX_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define INDEX_INLINE_BITS 4

enum slot_state {
	SLOT_EMPTY = 0,
	/* Another connection evicted the page. The owner erases the slot later. */
	SLOT_GONE,
	SLOT_IDLE,
	SLOT_PINNED,
	/* Pinned, and on the unevictable list so that reclaim meets it only once. */
	SLOT_PARKED,
};

struct slot {
	uint32_t pgno;
	_Atomic uint32_t state;
	struct frame *frame;
};

struct index {
	struct slot *slots;
	uint32_t mask;
	uint32_t shift;
	/* Slots that are not empty, SLOT_GONE ones included. */
	uint32_t nr_used;
	/* With this many, it is time to sweep or grow. */
	uint32_t crowded;
	/* Most caches belong to a temporary table, and never outgrow these. */
	struct slot inline_slots[1 << INDEX_INLINE_BITS];
};

/* Relaxed: a page changes hands only by a swap of this word, which orders it. */
static inline enum slot_state slot_state(const struct slot *slot)
{
	return (enum slot_state)atomic_load_explicit(&slot->state, memory_order_relaxed);
}

/* For when the cache's lock, or the lack of other threads, orders the change. */
static inline void slot_set_state(struct slot *slot, enum slot_state state)
{
	atomic_store_explicit(&slot->state, state, memory_order_relaxed);
}

static inline bool slot_swap_state(struct slot *slot, enum slot_state from, enum slot_state to)
{
	uint32_t expected = from;

	return atomic_compare_exchange_strong(&slot->state, &expected, to);
}

/* Fibonacci hashing, which spreads a run of page numbers almost without collisions. */
static inline uint32_t index_home(const struct index *index, uint32_t pgno)
{
	return (pgno * UINT32_C(0x9e3779b9)) >> index->shift;
}

/* Returns the slot of `pgno`, or else the empty one where it would go. */
static inline struct slot *index_find(const struct index *index, uint32_t pgno)
{
	uint32_t i = index_home(index, pgno);

	while (__builtin_expect(index->slots[i].pgno != pgno, 0) &&
	       slot_state(&index->slots[i]) != SLOT_EMPTY)
		i = (i + 1) & index->mask;
	return &index->slots[i];
}

void pfra_sqlite_index_init(struct index *index);

/* Forgets every slot, and gives back the memory. The index stays usable. */
void pfra_sqlite_index_clear(struct index *index);

/* Makes room for one insertion, which may move slots. Returns false if out of memory. */
bool pfra_sqlite_index_reserve(struct index *index);

/* Needs the room of a reservation or of an erasure, and that no page has this number. */
void pfra_sqlite_index_insert(struct index *index, uint32_t pgno, struct frame *frame,
			      enum slot_state state);

/* A later slot may move into the erased one's place, so a scan looks at it again. */
void pfra_sqlite_index_erase(struct index *index, struct slot *slot);

#endif
