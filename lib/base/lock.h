/* SPDX-License-Identifier: MIT */
/*
 * The library's two locks. All zeros is unlocked. No callback runs under
 * either, so holds are short and waiting for one needs no deadline.
 *
 * They are taken in this order: a miss-ratio curve, the thread registry, a zone's tree lock, a
 * thread's spares, an lruvec, the dirty lists. A cache's index buckets, frame
 * pool and mappings have locks under which none of these is taken.
 */
#ifndef PFRA_BASE_LOCK_H
#define PFRA_BASE_LOCK_H

#include "base/wait.h"

/*
 * A lock that threads compete for. A waiter spins for about as long as a
 * running holder needs, then sleeps, so that a preempted holder gets the core.
 */
struct pfra_mutex {
	_Atomic uint32_t word;
};

enum {
	PFRA_MUTEX_FREE,
	PFRA_MUTEX_HELD,
	PFRA_MUTEX_SLEEPERS
};

void pfra_mutex_contend(struct pfra_mutex *mutex);

static inline bool pfra_mutex_trylock(struct pfra_mutex *mutex)
{
	uint32_t expected = PFRA_MUTEX_FREE;

	return atomic_compare_exchange_strong(&mutex->word, &expected, PFRA_MUTEX_HELD);
}

static inline void pfra_mutex_lock(struct pfra_mutex *mutex)
{
	if (pfra_unlikely(!pfra_mutex_trylock(mutex)))
		pfra_mutex_contend(mutex);
}

static inline void pfra_mutex_unlock(struct pfra_mutex *mutex)
{
	if (pfra_unlikely(atomic_exchange(&mutex->word, PFRA_MUTEX_FREE) == PFRA_MUTEX_SLEEPERS))
		pfra_futex_wake(&mutex->word, 1);
}

/* A lock that two threads rarely want at once: one byte, and a plain store to unlock. */
struct pfra_spinlock {
	atomic_bool held;
};

void pfra_spin_contend(struct pfra_spinlock *lock);

static inline bool pfra_spin_trylock(struct pfra_spinlock *lock)
{
	return !atomic_exchange(&lock->held, true);
}

static inline void pfra_spin_lock(struct pfra_spinlock *lock)
{
	if (pfra_unlikely(!pfra_spin_trylock(lock)))
		pfra_spin_contend(lock);
}

static inline void pfra_spin_unlock(struct pfra_spinlock *lock)
{
	/* Pairs with the exchange of the next holder. */
	atomic_store_explicit(&lock->held, false, memory_order_release);
}

#endif
