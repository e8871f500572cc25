/* SPDX-License-Identifier: MIT */
#include "base/wait.h"

#include <limits.h>
#include <linux/futex.h>
#include <sched.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#define SECOND UINT64_C(1000000000)
#define FIRST_BACKOFF (200 * PFRA_MICROSECOND)
#define MAX_BACKOFF_DOUBLINGS 8
#define RELAX_SPINS 128
#define RELAX_YIELDS 64

alignas(PFRA_CACHE_LINE) struct pfra_event pfra_events[2][1 << PFRA_EVENT_BITS];

uint64_t pfra_now(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (uint64_t)now.tv_sec * SECOND + (uint64_t)now.tv_nsec;
}

uint64_t pfra_deadline_in(uint64_t milliseconds)
{
	uint64_t now = pfra_now();

	if (milliseconds > (PFRA_FOREVER - now) / PFRA_MILLISECOND)
		return PFRA_FOREVER;
	return now + milliseconds * PFRA_MILLISECOND;
}

int pfra_deadline_error(uint64_t deadline)
{
	if (deadline == PFRA_NOWAIT)
		return -EAGAIN;
	return deadline != PFRA_FOREVER && pfra_now() >= deadline ? -ETIMEDOUT : 0;
}

/* Every caller checks its condition again, so an interrupted or failed wait does no harm. */
void pfra_futex_wait(_Atomic uint32_t *word, uint32_t expected, uint64_t deadline)
{
	struct timespec when = {
		.tv_sec = (time_t)pfra_min(deadline / SECOND, INT32_MAX),
		.tv_nsec = (long)(deadline % SECOND),
	};

	syscall(SYS_futex, word, FUTEX_WAIT_BITSET_PRIVATE, expected,
		deadline == PFRA_FOREVER ? NULL : &when, NULL, FUTEX_BITSET_MATCH_ANY);
}

void pfra_futex_wake(_Atomic uint32_t *word, int nr_threads)
{
	syscall(SYS_futex, word, FUTEX_WAKE_PRIVATE, nr_threads, NULL, NULL, 0);
}

void pfra_event_wake(struct pfra_event *event)
{
	uint32_t word = atomic_load(&event->word);

	/* If this loses a race, the winner is another signaller, who does the waking. */
	if ((word & 1) && atomic_compare_exchange_strong(&event->word, &word, word + 1))
		pfra_futex_wake(&event->word, INT_MAX);
}

int pfra_wait(struct pfra_ticket ticket, uint64_t until, uint64_t deadline)
{
	int error = pfra_deadline_error(deadline);

	if (!error)
		pfra_futex_wait(&ticket.event->word, ticket.word, pfra_min(until, deadline));
	return error;
}

uint64_t pfra_backoff(unsigned round)
{
	return pfra_now() + (FIRST_BACKOFF << pfra_min(round, MAX_BACKOFF_DOUBLINGS));
}

void pfra_relax(unsigned *turns)
{
	static const struct timespec nap = { .tv_nsec = 50 * PFRA_MICROSECOND };

	if (*turns < RELAX_SPINS)
		pfra_cpu_pause();
	else if (*turns < RELAX_SPINS + RELAX_YIELDS)
		sched_yield();
	else /* Yielding never lets a thread of lower real-time priority run. */
		nanosleep(&nap, NULL);
	*turns += 1;
}
