/* SPDX-License-Identifier: MIT */
#include "support/check.h"

#include "base/wait.h"

#include <inttypes.h>
#include <time.h>

#define MAX_TASKS 64

const bool tests_may_share_a_process = true;

char check_context[96];
atomic_uint nr_sleeping, nr_sleeps, nr_polls;

void check_failed(const char *source, int line, const char *text, int64_t value, int64_t low,
		  int64_t high)
{
	cr_expect_fail("%s:%d: [%s] %s is %" PRId64 ", not in %" PRId64 "..%" PRId64, source, line,
		       check_context, text, value, low, high);
	/* Criterion's own way out is a long jump, which only the test's first thread may take. */
	_Exit(EXIT_FAILURE);
}

/* The linker sends the library's sleeps through here, so that tests count them and time nothing. */
int __real_pfra_wait(struct pfra_ticket ticket, uint64_t until, uint64_t deadline);
int __wrap_pfra_wait(struct pfra_ticket ticket, uint64_t until, uint64_t deadline);
int __wrap_pfra_wait(struct pfra_ticket ticket, uint64_t until, uint64_t deadline)
{
	int error;

	if (deadline == PFRA_NOWAIT)
		return __real_pfra_wait(ticket, until, deadline);
	/* Relaxed, so that they give ThreadSanitizer no order that the library lacks. */
	atomic_fetch_add_explicit(&nr_polls, until != PFRA_FOREVER, memory_order_relaxed);
	atomic_fetch_add_explicit(&nr_sleeps, 1, memory_order_relaxed);
	atomic_fetch_add_explicit(&nr_sleeping, 1, memory_order_relaxed);
	error = __real_pfra_wait(ticket, until, deadline);
	atomic_fetch_sub_explicit(&nr_sleeping, 1, memory_order_relaxed);
	return error;
}

void pause_briefly(void)
{
	nanosleep(&(struct timespec){ .tv_nsec = 100000 }, NULL);
}

static void *run_task(void *argument)
{
	struct task *task = argument;

	task->result = task->function(task->argument);
	task->done = true;
	return NULL;
}

struct task *spawn(int (*function)(uint64_t argument), uint64_t argument)
{
	struct task *task = calloc(1, sizeof(*task));

	check(task);
	task->function = function;
	task->argument = argument;
	check_ok(pthread_create(&task->thread, NULL, run_task, task));
	return task;
}

struct task *spawn_blocked(int (*function)(uint64_t argument), uint64_t argument)
{
	unsigned before = nr_sleeping;
	struct task *task = spawn(function, argument);

	await(nr_sleeping > before || task->done);
	check(!task->done);
	return task;
}

int join(struct task *task)
{
	int result;

	check_ok(pthread_join(task->thread, NULL));
	result = task->result;
	free(task);
	return result;
}

void run_tasks(int (*function)(uint64_t argument), size_t count)
{
	struct task *tasks[MAX_TASKS];

	check_le(count, MAX_TASKS);
	for (size_t i = 0; i < count; i++)
		tasks[i] = spawn(function, i);
	for (size_t i = 0; i < count; i++)
		check_ok(join(tasks[i]));
}

uint64_t random_below(uint64_t *state, uint64_t bound)
{
	*state += PFRA_HASH_GOLDEN;
	return pfra_fold(*state, *state ^ PFRA_HASH_ROOT3) % bound;
}

uint64_t scaled(uint64_t count)
{
	uint64_t divisor = under_valgrind() ? 16 : under_checker() ? 8 : 1;

	return (count + divisor - 1) / divisor;
}
