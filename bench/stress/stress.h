/* SPDX-License-Identifier: MIT */
/*
 * pfra-stress works in rounds. A round's seed picks a target (one way of using
 * the library), its settings and a crew of threads, which make random calls
 * until time is up. Then the target is checked from end to end and destroyed.
 *
 * The tool sees only the public headers, and its model shares no code with the
 * library. It orders its threads as little as it can, so as to hide no race.
 */
#ifndef STRESS_H
#define STRESS_H

#include <errno.h>
#include <pfra/reclaim.h>
#include <pfra/stats.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))
#define MILLISECOND UINT64_C(1000000)
#define MAX_CREW 12

/* For tallies and switches, which order nothing. */
#define peek(atomic) atomic_load_explicit(atomic, memory_order_relaxed)
#define poke(atomic, value) atomic_store_explicit(atomic, value, memory_order_relaxed)
#define tally(atomic, amount) atomic_fetch_add_explicit(atomic, amount, memory_order_relaxed)

struct action {
	const char *name;
	unsigned weight;
	void (*run)(void);
};

struct target {
	const char *name;
	void (*set_up)(void);
	const struct action *actions;
	size_t nr_actions;
	/* Runs alone, with no faults and no job left. */
	void (*check_and_destroy)(void);
};

extern const struct target cache_target, pool_target, objects_target;

/* The library may have been built without it. */
bool has_object_cache(void);

struct round {
	uint64_t seed;
	const struct target *target;
	enum pfra_policy policy;
	unsigned nr_threads;
	bool faults, jolts;
	/* Nothing new fails or comes late once this is set. */
	atomic_bool over;
};

extern struct round this_round;

/* random.c: each thread has a generator of its own. */

uint64_t scramble(uint64_t value);
void seed_thread(uint64_t stream);
uint64_t below(uint64_t bound);
uint64_t between(uint64_t least, uint64_t most);
bool one_in(uint64_t n);
/* Under `bound`, and mostly far under. */
uint64_t skewed(uint64_t bound);
/* PFRA_NOWAIT, PFRA_FOREVER or a moment ahead. */
uint64_t any_deadline(void);
/* Now and then gives up the processor, to hold a window open. */
void dawdle(void);
void nap(uint64_t microseconds);
uint64_t now(void);

/* jolt.c: in some rounds, between the first and the last, the second interrupts this thread. */

void jolts_begin(void);
void jolt_soon(void);
void jolts_end(void);

/* verdict.c */

#define LOST_WRITE "lost write"
#define WRONG_BYTE "wrong byte"
#define STALE_DATA "stale data"
#define LEAK "leak"
#define BAD_RESULT "unwarranted result"
#define STALL "stall"

/* Reports a finding of one of those kinds, with the seed, and exits. */
_Noreturn void fail(const char *kind, const char *format, ...)
	__attribute__((format(printf, 2, 3)));

#define require(condition, ...) ((condition) ? (void)0 : fail(__VA_ARGS__))

/* The errors that the tool injects. The library never makes them up. */
#define READ_FAULT (-EILSEQ)
#define WRITE_FAULT (-EDQUOT)
#define SYNC_FAULT (-EREMOTEIO)
#define SWAP_FULL (-ENOSPC)

/* Errors that a call's circumstances warrant. An injected one also takes a round with faults. */
enum {
	MAY_FAIL_READ = 1 << 0,
	MAY_FAIL_WRITE = 1 << 1,
	MAY_FAIL_SYNC = 1 << 2,
	MAY_LACK_ROOM = 1 << 3,
	MAY_BE_ABSENT = 1 << 4,
	MAY_BE_BUSY = 1 << 5,
};

/* Returns whether a call succeeded. It may also run out of time, but only if it really has. */
bool succeeded(const char *call, int result, uint64_t deadline, unsigned warranted);

void expect_result(const char *call, int result, int expected);

#define must(call) expect_result(#call, call, 0)

/* Zeroed memory; the tool gives up without it. */
void *allocate(size_t count, size_t size);
pthread_t spawn(void *(*run)(void *arg), void *arg);

/* Fails if the heap has grown since the first call. */
void check_heap(void);

/* crew.c */

/* Runs the round that `this_round` describes, and returns how many actions it took. */
uint64_t run_round(uint64_t duration, uint64_t stall_limit);

/* Tells the watchdog that this thread has finished one thing and begins another. */
void doing(const char *what);

/* Runs one of the actions, chosen by weight. */
void act(const struct action *actions, size_t count);

/* Has another thread run a job, a little later. A job must not wait for the crew. */
void hand_over(void (*run)(void *arg), void *arg);
void wait_for_jobs(void);

/*
 * Lets one thread have something to itself. Unlike a lock, it does not order
 * those who pass through it among themselves. All zeros is open.
 */
struct gate {
	_Atomic uint64_t entered, left;
};

bool gate_enter(struct gate *gate);
void gate_leave(struct gate *gate);
/* Waits for those inside. Returns false if it is closed already. */
bool gate_close(struct gate *gate);
void gate_open(struct gate *gate);

#endif
