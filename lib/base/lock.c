/* SPDX-License-Identifier: MIT */
#include "base/lock.h"

#define MUTEX_SPINS 500

void pfra_mutex_contend(struct pfra_mutex *mutex)
{
	for (unsigned turn = 0; turn < MUTEX_SPINS; turn++) {
		pfra_cpu_pause();
		if (pfra_peek(&mutex->word) == PFRA_MUTEX_FREE && pfra_mutex_trylock(mutex))
			return;
	}
	while (atomic_exchange(&mutex->word, PFRA_MUTEX_SLEEPERS) != PFRA_MUTEX_FREE)
		pfra_futex_wait(&mutex->word, PFRA_MUTEX_SLEEPERS, PFRA_FOREVER);
}

void pfra_spin_contend(struct pfra_spinlock *lock)
{
	unsigned turns = 0;

	while (pfra_peek(&lock->held) || atomic_exchange(&lock->held, true))
		pfra_relax(&turns);
}
