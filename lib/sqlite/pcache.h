/* SPDX-License-Identifier: MIT */
/*
 * One sqlite3_pcache. SQLite calls it from one thread at a time, its "owner".
 *
 * SQLite keeps a dirty page pinned and writes it itself, so to the lruvec every
 * page is a clean file page. The lruvec is not told of pins either: `release`
 * refuses a pinned page. That leaves a hit with a search of the index, a change
 * of the slot's state and pfra_page_mark_accessed().
 *
 * Lock order: the registry, a cache, then libpfra's own locks.
 */
#ifndef PFRA_SQLITE_PCACHE_H
#define PFRA_SQLITE_PCACHE_H

#include <pthread.h>
#include <sqlite3.h>

#include <pfra/lruvec.h>

#include "index.h"

/* Under a budget, pages of all sizes are weighed in units of this many bytes. */
#define BUDGET_UNIT 512

/* On a corrupt database SQLite reads this far past a page, and must find zeros there. */
#define OVERREAD_BYTES 16

/* What the lruvec knows of a page. */
enum standing {
	/*
	 * Nothing. The page is an in-memory database's; or its cache is still too small
	 * to be worth an lruvec; or it went over the size, and is pinned.
	 */
	FRAME_LOOSE,
	/* It has room, and joins the lists when first unpinned: reclaim cannot use it sooner. */
	FRAME_CHARGED,
	FRAME_LISTED,
};

/* The header of a page's allocation. SQLite's extra bytes follow it, then the data. */
struct frame {
	struct pfra_page page;
	union {
		struct pcache *cache;
		struct frame *next_spare;
	};
	/* Changed under the cache's lock. */
	uint32_t pgno;
	enum standing standing;
	/* Valid while the page is pinned. It spares an unpin the search. */
	struct slot *slot;
	sqlite3_pcache_page handle;
};

/* Has one writer at a time, and is atomic only so that any thread may read it. */
typedef _Atomic uint64_t counter_t;

struct pcache {
	/* The owner's. */
	struct pfra_lruvec *lruvec;
	/* The lruvec is the budget's, so other connections evict from this cache. */
	bool shared;
	bool purgeable;
	/* SQLite's `cache_size`, in pages. Under a budget it limits only what is pinned. */
	uint32_t capacity;
	uint32_t nr_pinned;
	/* No page has a higher number. */
	uint32_t max_pgno;
	counter_t hits;
	counter_t misses;
	counter_t overcommits;
	/* Evicted frames that await reuse. A shared cache keeps none. */
	struct frame *spares;

	/* Changed under `lock`, but for the states of slots. */
	struct index index;
	counter_t nr_pages;
	counter_t evictions;
	pthread_mutex_t lock;

	/* Constant. */
	uint32_t id;
	uint32_t max_capacity;
	uint32_t weight;
	uint32_t extra_bytes;
	uint32_t frame_bytes;

	/* Under the registry's lock. */
	struct pcache *next;
	struct pcache **link;
};

static inline uint64_t counter_read(const counter_t *counter)
{
	return atomic_load_explicit(counter, memory_order_relaxed);
}

static inline void counter_add(counter_t *counter, int64_t amount)
{
	atomic_store_explicit(counter, counter_read(counter) + (uint64_t)amount,
			      memory_order_relaxed);
}

/* Pins an idle page. Returns false if another connection evicted it first. */
static inline bool pcache_pin(struct pcache *cache, struct slot *slot)
{
	if (!cache->shared)
		slot_set_state(slot, SLOT_PINNED);
	else if (!slot_swap_state(slot, SLOT_IDLE, SLOT_PINNED))
		return false;
	slot->frame->slot = slot;
	cache->nr_pinned++;
	return true;
}

/* methods.c */

extern const sqlite3_pcache_methods2 pfra_sqlite_methods;

/* frames.c: all but the first are for the owner, which does not hold the lock. */

extern const struct pfra_lruvec_ops pfra_sqlite_lruvec_ops;

/*
 * Adds a pinned page. Returns NULL if out of memory, or if there is no room and
 * it is not `urgent`.
 */
struct frame *pfra_sqlite_add_page(struct pcache *cache, uint32_t pgno, bool urgent);

/* Puts a pinned page on the lruvec's lists. Returns false if there is no room for it. */
bool pfra_sqlite_admit(struct pcache *cache, struct frame *frame);

/* Makes a parked page idle. */
void pfra_sqlite_unpark(struct pcache *cache, struct slot *slot);

/* Erases a slot that is not empty, and frees its page even if that is pinned. */
void pfra_sqlite_drop_page(struct pcache *cache, struct slot *slot);

/* Drops every page with a number of `first` or more. */
void pfra_sqlite_drop_from(struct pcache *cache, uint32_t first);

/* Drops unpinned pages until no more than `nr_pages` remain, and all spare frames. */
void pfra_sqlite_trim(struct pcache *cache, uint32_t nr_pages);

/* Gives a new capacity to a purgeable cache that is not shared. */
void pfra_sqlite_resize(struct pcache *cache, uint32_t capacity);

/* Frees all pages, and the lruvec if it is the cache's own. */
void pfra_sqlite_drop_all(struct pcache *cache);

#endif
