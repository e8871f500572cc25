/* SPDX-License-Identifier: MIT */
/*
 * Slots: pins that write no shared cache line.
 *
 * A reader stores a page's address in a slot of its own, then loads the page's
 * state. An excluder (reclaim, or a thread that wants the page to itself)
 * changes the state, then loads every thread's slots. If each side's store is
 * ordered before its load, then at least one sees the other: the reader backs
 * off, or the excluder does. Only pages with PG_SLOTTED are pinned this way, so
 * a page that is used once costs its excluder no scan.
 *
 * Store-to-load order is the one that even x86 does not give for free, and a
 * fence stops a reader's cache misses from overlapping. So each thread is in one
 * of two modes. A thread needs neither to see its own slots.
 *
 * Fenced: the reader has a full fence between its store and its load. The
 * excluder's change of state and its loads are sequentially consistent.
 *
 * Unfenced: the reader stores to its slot, loads its mode, and loads the state.
 * An excluder that finds this mode changes it, and then makes every thread pass
 * a barrier. If the reader loaded the old mode, it did so before that barrier, so
 * its earlier store is visible to the scan; if not, it fences. It goes back to
 * unfenced when a long run of its pins has met no excluder. That swap comes after
 * the last excluder read "fenced", which it did after changing the state; all of
 * these being sequentially consistent, the reader sees that change.
 *
 * The contents of a page pass from reader to excluder by the release store that
 * empties the slot and the scan's load of it, and from excluder to reader
 * through the state word.
 */
#ifndef PFRA_LRU_SLOTS_H
#define PFRA_LRU_SLOTS_H

#include "lru/lruvec.h"

/* The low bits of `slot_mode`. The rest count its changes, so that none is mistaken for another. */
enum {
	PFRA_SLOTS_FENCED,
	PFRA_SLOTS_SWITCHING,
	PFRA_SLOTS_UNFENCED,
	PFRA_SLOTS_MODE_MASK,
};

/* A run of fenced pins long enough to pay for a barrier in every thread. */
#define PFRA_SLOTS_QUIET_PINS 65536

typedef struct page *_Atomic pfra_slot;

/* The number of threads, in the whole process, that sleep until some slot is emptied. */
extern PFRA_HIDDEN _Atomic uint32_t pfra_slot_watchers;

void pfra_slots_review_mode(struct pfra_lruvec_local *local);

/* Returns an empty slot of this thread's, from number `first` on, or NULL. */
static inline pfra_slot *pfra_slot_find(struct pfra_lruvec_local *local, size_t first)
{
	for (size_t i = first; i < PFRA_NR_SLOTS; i++)
		if (!atomic_load(&local->slots[i]))
			return &local->slots[i];
	return NULL;
}

/* Builds with checks take the slots in turn, so that a released one stays empty to be noticed. */
static PFRA_INLINE pfra_slot *pfra_slot_choose(struct pfra_lruvec_local *local)
{
	pfra_slot *slot =
		PFRA_CHECKS ? pfra_slot_find(local, ++local->slot_turn % PFRA_NR_SLOTS) : NULL;

	return slot ? slot : pfra_slot_find(local, 0);
}

/* Stores to a slot. Returns true if pfra_slots_fence() must come before the state is loaded. */
static PFRA_INLINE bool pfra_slot_publish(struct pfra_lruvec_local *local, pfra_slot *slot,
					  struct page *page)
{
	/* Release, so that a scan which reads this knows the slot's earlier pin to have ended. */
	atomic_store_explicit(slot, page, memory_order_release);
	atomic_signal_fence(memory_order_seq_cst);
	return !(atomic_load(&local->slot_mode) & PFRA_SLOTS_UNFENCED);
}

/* Returns true if it is time for pfra_slots_review_mode(). */
static PFRA_INLINE bool pfra_slots_fence(struct pfra_lruvec_local *local)
{
	pfra_fence();
	return ++local->nr_fenced_pins >= PFRA_SLOTS_QUIET_PINS;
}

/* Empties a slot, from any thread. The slot and the page may be freed as soon as it is empty. */
static PFRA_INLINE void pfra_slot_clear(pfra_slot *slot)
{
	struct page *page = pfra_peek(slot);

	pfra_check(page, "a pin was used or released after its release");
	/* Pairs with the load in pfra_slots_scan(). */
	atomic_store_explicit(slot, NULL, memory_order_release);
	/* The store-to-load order comes from the barrier in pfra_slots_watch(). */
	atomic_signal_fence(memory_order_seq_cst);
	if (pfra_unlikely(pfra_peek(&pfra_slot_watchers))) {
		pfra_fence();
		pfra_signal(pfra_page_event(page));
	}
}

/*
 * Returns a mask of those of up to 64 pages that are in a slot. The caller has
 * already changed their states so that they turn new readers away.
 */
uint64_t pfra_slots_scan(struct pfra_lruvec *root, struct page *const *pages, size_t count);

static inline bool pfra_slots_hold(struct pfra_lruvec *root, struct page *page)
{
	return pfra_slots_scan(root, &page, 1) != 0;
}

bool pfra_slots_in_use(const struct pfra_lruvec_local *local);

/*
 * Until pfra_slots_unwatch(), emptying a slot signals its page's event. Returns
 * false if a signal might be missed, and the caller has to poll.
 */
bool pfra_slots_watch(void);
void pfra_slots_unwatch(void);

#endif
