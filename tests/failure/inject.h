/* SPDX-License-Identifier: MIT */
/* Makes the engine's calls to the C library and the system fail, by the linker's --wrap. */
#ifndef PFRA_TESTS_FAILURE_INJECT_H
#define PFRA_TESTS_FAILURE_INJECT_H

#include <stdbool.h>

enum call {
	CALL_MALLOC,
	CALL_CALLOC,
	CALL_REALLOC,
	CALL_ALIGNED_ALLOC,
	CALL_MMAP,
	CALL_MADVISE,
	CALL_PTHREAD_CREATE,
	CALL_PTHREAD_KEY_CREATE,
	CALL_PTHREAD_SETSPECIFIC,
	CALL_GETRANDOM,
	CALL_MEMBARRIER,
	/* A wake-up has no way to fail by itself, so it fails only if every futex call does. */
	CALL_FUTEX,
	NR_CALLS,
};

#define ONLY(call) (1U << (call))
#define ALLOCATIONS (ONLY(CALL_MMAP + 1) - 1)

/*
 * Runs a scenario in a new thread once for each of its calls that is in the set
 * `calls`, with that one failing; then again, with all from that one on failing
 * until the scenario recovers. After each run, no memory may be left.
 *
 * Returns the set of those that were made to fail.
 */
unsigned fail_each(unsigned calls, void (*scenario)(void));

/*
 * Returns false for a result of 0. Otherwise insists that it is the error which
 * the failure warrants, and ends the failure, so that trying again must succeed.
 */
bool recover(int result);

/* Ends a lasting failure. Returns whether anything has failed in this run. */
bool stop_failing(void);

#define RETRY(call) insist(!recover(call) || (call) == 0)

/* How many calls have returned an error. */
extern unsigned nr_recoveries;

/* As rig_in_another_thread(), but its thread is not one that can fail. */
void in_new_thread(void (*run)(void));

#endif
