/* SPDX-License-Identifier: MIT */
/* Judging what the library answers, and reporting what is wrong. */
#include "stress.h"

#include <inttypes.h>
#include <malloc.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

/* The C library keeps a little for the threads that it has seen. */
#define HEAP_SLACK (32 << 10)

void fail(const char *kind, const char *format, ...)
{
	va_list arguments;

	/* Never unlocked: the first finding is the one that counts. */
	flockfile(stderr);
	(void)fprintf(stderr, "pfra-stress: %s: ", kind);
	va_start(arguments, format);
	/* NOLINTNEXTLINE(clang-analyzer-valist.Uninitialized): started just above */
	(void)vfprintf(stderr, format, arguments);
	va_end(arguments);
	(void)fprintf(stderr,
		      "\npfra-stress: in a round of the %s with policy %s; --seed %" PRIu64
		      " starts with it\n",
		      this_round.target->name, pfra_policy_name(this_round.policy),
		      this_round.seed);
	_exit(1);
}

static bool is_warranted(int error, uint64_t deadline, unsigned warranted)
{
	switch (error) {
	case -EAGAIN:
		return deadline == PFRA_NOWAIT;
	case -ETIMEDOUT:
		return deadline != PFRA_NOWAIT && now() >= deadline;
	case READ_FAULT:
		return this_round.faults && (warranted & MAY_FAIL_READ);
	case WRITE_FAULT:
	case SWAP_FULL:
		return this_round.faults && (warranted & MAY_FAIL_WRITE);
	case SYNC_FAULT:
		return this_round.faults && (warranted & MAY_FAIL_SYNC);
	case -ENOMEM:
	case -E2BIG:
		return warranted & MAY_LACK_ROOM;
	case -ENOENT:
		return warranted & MAY_BE_ABSENT;
	case -EBUSY:
		return warranted & MAY_BE_BUSY;
	default:
		return false;
	}
}

bool succeeded(const char *call, int result, uint64_t deadline, unsigned warranted)
{
	if (result && !is_warranted(result, deadline, warranted))
		fail(BAD_RESULT, "%s returned %d (%s)", call, result, strerror(-result));
	return !result;
}

void expect_result(const char *call, int result, int expected)
{
	require(result == expected, BAD_RESULT, "%s returned %d (%s), not %d", call, result,
		strerror(-result), expected);
}

static _Noreturn void give_up(const char *what, int error)
{
	(void)fprintf(stderr, "pfra-stress: cannot %s: %s\n", what, strerror(error));
	_exit(2);
}

void *allocate(size_t count, size_t size)
{
	void *memory = calloc(count, size);

	if (!memory)
		give_up("allocate memory", ENOMEM);
	return memory;
}

pthread_t spawn(void *(*run)(void *arg), void *arg)
{
	pthread_t thread;
	int error = pthread_create(&thread, NULL, run, arg);

	if (error)
		give_up("start a thread", error);
	return thread;
}

/* A sanitizer replaces the heap that this measures, and does the check itself. */
void check_heap(void)
{
#if HAVE_MALLINFO2
	static size_t allowed;
	struct mallinfo2 heap = mallinfo2();
	size_t used = heap.uordblks + heap.hblkhd;

	if (!allowed) {
		/* Each further arena would count as growth. */
		mallopt(M_ARENA_MAX, 1);
		allowed = used + HEAP_SLACK;
	}
	require(used <= allowed, LEAK, "the heap has grown by %zu bytes",
		used + HEAP_SLACK - allowed);
#endif
}
