/* SPDX-License-Identifier: MIT */
/* Assertions that print their values, threads, and waiting for what a thread will do. */
#ifndef PFRA_TESTS_SUPPORT_CHECK_H
#define PFRA_TESTS_SUPPORT_CHECK_H

#include "support/runner.h"

#include <criterion/criterion.h>
#include <errno.h>
#include <pfra/common.h>
#include <pthread.h>
#include <stdatomic.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* A deadline that only a hang would meet, and one for a call that is meant to time out. */
#define PATIENTLY pfra_deadline_in(60000)
#define BRIEFLY pfra_deadline_in(10)

/* What the test is running under, for the message of a failure. */
extern char check_context[96];

_Noreturn void check_failed(const char *source, int line, const char *text, int64_t value,
			    int64_t low, int64_t high);

static inline void check_at(const char *source, int line, const char *text, int64_t value,
			    int64_t low, int64_t high)
{
	if (value < low || value > high)
		check_failed(source, line, text, value, low, high);
}

static inline void check_equal_at(const char *source, int line, const char *text, int64_t value,
				  int64_t wanted)
{
	check_at(source, line, text, value, wanted, wanted);
}

/* These may be used in any thread. */
#define check_range(value, low, high) \
	check_at(__FILE__, __LINE__, #value, (int64_t)(value), (int64_t)(low), (int64_t)(high))
#define check_eq(value, wanted) \
	check_equal_at(__FILE__, __LINE__, #value, (int64_t)(value), (int64_t)(wanted))
#define check_ge(value, low) check_range(value, low, INT64_MAX)
#define check_le(value, high) check_range(value, INT64_MIN, high)
#define check_ok(call) check_eq(call, 0)
#define check(condition) check_equal_at(__FILE__, __LINE__, #condition, !!(condition), 1)

void pause_briefly(void);

/* Returns once another thread has made the condition true. */
#define await(condition) \
	for (uint64_t give_up = PATIENTLY; !(condition); pause_briefly()) \
	check(pfra_deadline_in(0) < give_up)

/* How many threads sleep inside the library now, how many sleeps began, and how many of those poll.
 */
extern atomic_uint nr_sleeping, nr_sleeps, nr_polls;

/* A function that runs in a thread of its own. */
struct task {
	int (*function)(uint64_t argument);
	uint64_t argument;
	pthread_t thread;
	int result;
	atomic_bool done;
};

struct task *spawn(int (*function)(uint64_t argument), uint64_t argument);

/* Also waits until the new thread sleeps inside the library. */
struct task *spawn_blocked(int (*function)(uint64_t argument), uint64_t argument);

/* Frees the task and returns its result. */
int join(struct task *task);

/* Runs `count` tasks, with arguments from 0, and checks that each returns 0. */
void run_tasks(int (*function)(uint64_t argument), size_t count);

/* A number under `bound`, from a sequence that `*state` seeds. */
uint64_t random_below(uint64_t *state, uint64_t bound);

/* A count of repetitions, cut down under a checker. */
uint64_t scaled(uint64_t count);

#endif
