/* SPDX-License-Identifier: MIT */
/*
 * An lruvec: five lists under one lock, and each thread's way of taking that
 * lock rarely. What to evict and when is the business of lib/reclaim.
 */
#ifndef PFRA_LRU_LRUVEC_H
#define PFRA_LRU_LRUVEC_H

#include "base/local.h"
#include "base/lock.h"
#include "lru/counter.h"
#include "lru/page.h"
#include "lru/policy_adaptive.h"
#include "lru/sampler.h"
#include "lru/shadow.h"
#include "lru/trail.h"

#include <pfra/reclaim.h>

#define PFRA_PAGEVEC_SIZE 15
/* With their mode, they fill four cache lines. */
#define PFRA_NR_SLOTS 31

struct pfra_policy_ops;

/* A full pagevec that finds the lock taken goes on filling, up to this, rather than wait. */
#define PFRA_PAGEVEC_RING 32

/* A ring, which its thread fills without a lock and any holder of the lruvec's lock empties. */
struct pfra_pagevec {
	_Atomic uint32_t nr_added;
	_Atomic uint32_t nr_flushed;
	struct page *pages[PFRA_PAGEVEC_RING];
};

/* One thread's part of an lruvec. */
struct pfra_lruvec_local {
	struct pfra_local base;

	/* Pins, as lru/slots.h describes. Only a root lruvec's are used. */
	alignas(PFRA_CACHE_LINE) _Atomic uint32_t slot_mode;
	/* Another thread has scanned the slots since the owner last reviewed their mode. */
	atomic_bool was_scanned;
	struct page *_Atomic slots[PFRA_NR_SLOTS];

	/* Written by the owner alone. */
	uint32_t nr_fenced_pins;
	size_t slot_turn;
	_Atomic uint64_t counters[PFRA_NR_COUNTERS];
	/* A struct pfra_io to use again, or NULL. */
	void *idle_io;

	/* Evicted pages, still charged, that this thread will use for its next misses. */
	struct pfra_spinlock spares_lock;
	struct page *spares;
	_Atomic uint64_t nr_spares;

	struct pfra_pagevec pagevecs[PFRA_NR_MOVES];
	/* Under PFRA_LRUVEC_HOST_SHADOWS, those of the pages in the add pagevec. */
	uint64_t add_shadows[PFRA_PAGEVEC_RING];
};

struct pfra_lruvec {
	/* Fixed, or rarely written. */
	struct pfra_local_set locals;
	const struct pfra_policy_ops *policy;
	/* NULL, or the one of the whole tree. */
	struct pfra_sampler *sampler;
	uint64_t seed;
	uint64_t unit_bytes;
	/* The weight of an ordinary page: 1, unless units are smaller than any page. */
	uint64_t granule;
	uint32_t options;
	bool host_shadows;
	bool has_swap;
	atomic_bool batching;
	/* The weight that the lists are expected to reach, or 0 if that is not known. */
	_Atomic uint64_t expected_size;
	/* Dead pages that nothing refers to any more, until somebody can run callbacks. */
	struct page *_Atomic orphans;
	struct pfra_shadows shadows;

	/* Alone on its line, or those who wait for it would keep taking the holder's data away. */
	alignas(PFRA_CACHE_LINE) struct pfra_mutex lock;

	/* The lock guards what follows. The atomic fields may be glanced at without it. */
	/* Since the last reclaim call ended, a refault has shown the type to be short of room. */
	alignas(PFRA_CACHE_LINE) atomic_bool refaulted[PFRA_NR_TYPES];
	/* How many pages have joined each list, and which trails this hold has prefetched. */
	uint8_t turns[PFRA_NR_LRUS];
	uint8_t warm_trails;
	/* The weight of all evictions and activations so far. */
	uint64_t age;
	uint64_t nr_pages;
	_Atomic uint64_t size[PFRA_NR_LRUS];
	struct pfra_list lists[PFRA_NR_LRUS];
	/* What reclaiming each type has cost lately, and the older way of weighing them. */
	uint64_t cost[PFRA_NR_TYPES];
	uint64_t recent_scanned[PFRA_NR_TYPES];
	uint64_t recent_rotated[PFRA_NR_TYPES];
	/* Pages that were sent to the inactive tail, less those that a scan has met since. */
	uint64_t nr_rotated[PFRA_NR_TYPES];
	uint64_t locked_at;
	struct pfra_adaptive adaptive;

	struct pfra_trail trails[PFRA_NR_LRUS];

	/* The counts of threads that have exited, or have no local. */
	alignas(PFRA_CACHE_LINE) _Atomic uint64_t counters[PFRA_NR_COUNTERS];
};

static inline struct pfra_lruvec_local *pfra_lruvec_local_of(struct pfra_local *local)
{
	return (struct pfra_lruvec_local *)local;
}

/* This thread's local, or NULL if memory is short. Call it with no lock held. */
static inline struct pfra_lruvec_local *pfra_lruvec_local(struct pfra_lruvec *lruvec)
{
	return pfra_lruvec_local_of(pfra_local_get(&lruvec->locals));
}

/* This thread's local, if it has one. */
static inline struct pfra_lruvec_local *pfra_lruvec_find_local(const struct pfra_lruvec *lruvec)
{
	return pfra_lruvec_local_of(pfra_local_find(lruvec->locals.id));
}

/* Adds to a counter; `item` is an enum pfra_counter, perhaps plus a type. */
static inline void pfra_count(struct pfra_lruvec *lruvec, unsigned item, uint64_t amount)
{
	struct pfra_lruvec_local *local = pfra_lruvec_find_local(lruvec);

	if (pfra_likely(local))
		pfra_bump(&local->counters[item], amount);
	else
		atomic_fetch_add(&lruvec->counters[item], amount);
}

static inline uint64_t pfra_lru_size(const struct pfra_lruvec *lruvec, enum pfra_lru lru)
{
	return pfra_peek(&lruvec->size[lru]);
}

static inline uint64_t pfra_type_size(const struct pfra_lruvec *lruvec, enum pfra_type type)
{
	return pfra_lru_size(lruvec, pfra_inactive(type)) +
	       pfra_lru_size(lruvec, pfra_active(type));
}

static inline uint64_t pfra_evictable_size(const struct pfra_lruvec *lruvec)
{
	return pfra_type_size(lruvec, PFRA_ANON) + pfra_type_size(lruvec, PFRA_FILE);
}

/*
 * Completes a zeroed lruvec whose settings the caller has filled in. `retire`
 * runs at thread exit, and ends by calling pfra_lruvec_retire_local(). Returns 0
 * or -ENOMEM.
 */
int pfra_lruvec_init(struct pfra_lruvec *lruvec, bool (*retire)(struct pfra_local *local));
void pfra_lruvec_fini(struct pfra_lruvec *lruvec);
bool pfra_lruvec_retire_local(struct pfra_lruvec *lruvec, struct pfra_lruvec_local *local);

/* Adds every thread's counters to `sums`, and returns how many threads there are. */
size_t pfra_lruvec_sum_counters(struct pfra_lruvec *lruvec, uint64_t sums[PFRA_NR_COUNTERS]);

void pfra_lruvec_lock(struct pfra_lruvec *lruvec);
bool pfra_lruvec_trylock(struct pfra_lruvec *lruvec);
void pfra_lruvec_unlock(struct pfra_lruvec *lruvec);

/* Hands an orphan over to whoever next calls pfra_zone_reap(). Any lock may be held. */
void pfra_lruvec_add_orphan(struct pfra_lruvec *lruvec, struct page *page);

/* The rest need the lock. */

/*
 * Takes a page off its list, if it is on one; clears and sets bits of its
 * state; and puts it where its pending move says, or else where `move` does. A
 * locked page goes to the unevictable list instead, and a dead one nowhere.
 */
void pfra_lru_place(struct pfra_lruvec *lruvec, struct page *page, enum pfra_move move,
		    uint64_t clear, uint64_t set);

/* Moves a page to the head of the list that it is on, changing nothing else. */
void pfra_lru_requeue(struct pfra_lruvec *lruvec, struct page *page, uint64_t state);

/* Moves an active page of `type` to the inactive tail, as once active. */
void pfra_lru_demote(struct pfra_lruvec *lruvec, struct page *page, enum pfra_type type);

/* Places a new page, which the policy may start active on the evidence of its shadow. */
void pfra_lru_admit(struct pfra_lruvec *lruvec, struct page *page, uint64_t shadow);

/* Takes a page off the list that `state` names. The caller clears PG_LRU. */
static inline void pfra_lru_unlink(struct pfra_lruvec *lruvec, struct page *page, uint64_t state)
{
	pfra_list_remove(&page->lru);
	pfra_trail_remove(&lruvec->trails[pfra_lru_of(state)], page, state);
	pfra_bump(&lruvec->size[pfra_lru_of(state)], -pfra_weight(page, state));
	lruvec->nr_pages--;
}

/* Records the eviction of frozen pages, and returns the shadow of each. */
void pfra_lru_evict(struct pfra_lruvec *lruvec, struct page *const *pages, uint64_t *shadows,
		    size_t count);

/* Notes that reclaiming a type has caused `weight` of I/O. */
void pfra_lru_note_cost(struct pfra_lruvec *lruvec, enum pfra_type type, uint64_t weight);

void pfra_lru_mlock(struct pfra_lruvec *lruvec, struct page *page);
int pfra_lru_munlock(struct pfra_lruvec *lruvec, struct page *page);

#endif
