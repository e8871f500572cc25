/* SPDX-License-Identifier: MIT */
/* Chance and time. */
#include "stress.h"

#include <sched.h>
#include <time.h>

#define GOLDEN UINT64_C(0x9e3779b97f4a7c15)

static _Thread_local uint64_t state;

/* The output function of SplitMix64. */
uint64_t scramble(uint64_t value)
{
	value = (value ^ value >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
	value = (value ^ value >> 27) * UINT64_C(0x94d049bb133111eb);
	return value ^ value >> 31;
}

void seed_thread(uint64_t stream)
{
	state = scramble(scramble(this_round.seed + GOLDEN) + stream);
}

uint64_t below(uint64_t bound)
{
	/* The library's own threads get here through callbacks. */
	if (!state)
		seed_thread(now());
	state += GOLDEN;
	return scramble(state) % bound;
}

uint64_t between(uint64_t least, uint64_t most)
{
	return least + below(most - least + 1);
}

bool one_in(uint64_t n)
{
	return below(n) == 0;
}

uint64_t skewed(uint64_t bound)
{
	return below((bound >> below(8)) + 1) % bound;
}

uint64_t any_deadline(void)
{
	if (one_in(6))
		return PFRA_NOWAIT;
	return one_in(6) ? pfra_deadline_in(below(3)) : PFRA_FOREVER;
}

void dawdle(void)
{
	if (one_in(16))
		sched_yield();
}

void nap(uint64_t microseconds)
{
	nanosleep(&(struct timespec){ .tv_nsec = (long)microseconds * 1000 }, NULL);
}

uint64_t now(void)
{
	struct timespec time;

	clock_gettime(CLOCK_MONOTONIC, &time);
	return (uint64_t)time.tv_sec * 1000 * MILLISECOND + (uint64_t)time.tv_nsec;
}
