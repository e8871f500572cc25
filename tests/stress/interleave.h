/* SPDX-License-Identifier: MIT */
/*
 * Tries every point at which one call can be preempted by another.
 *
 * `first` runs one instruction at a time. Before each, the process forks, and
 * in the child `second` runs in a new thread until it ends or has to wait. Then
 * both finish, and `check` runs. No race that takes one preemption can hide.
 */
#ifndef PFRA_TESTS_INTERLEAVE_H
#define PFRA_TESTS_INTERLEAVE_H

struct race {
	void (*first)(void);
	void (*second)(void);
	void (*check)(void);
	/* Runs in place of the first sleep of `first`, and the steps start there. May be NULL. */
	void (*wake_first)(void);
};

/* Fails the test if a child fails or hangs. Skips it under a checker, and on other processors. */
void interleave(struct race what);

/* Returns how many of the instructions of `run` drain the store buffer. Skips likewise. */
unsigned count_fences(void (*run)(void));

#endif
