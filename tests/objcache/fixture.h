/* SPDX-License-Identifier: MIT */
/* One object cache, with a clock that the test moves, a swap in memory and a record of callbacks.
 */
#ifndef PFRA_TESTS_OBJCACHE_FIXTURE_H
#define PFRA_TESTS_OBJCACHE_FIXTURE_H

#include "cache/obj.h"
#include "support/runner.h"

#include <criterion/criterion.h>
#include <pthread.h>

#define KIB UINT64_C(1024)
#define MIB (KIB * KIB)

struct fixture {
	_Atomic uint64_t now_ms;

	_Atomic uint64_t nr_evicted[PFRA_OBJ_NR_REASONS];
	_Atomic uint64_t nr_evicted_from_swap;
	_Atomic uint64_t last_evicted_key;
	/* These run inside the callbacks, if set. */
	void (*on_evicted)(uint64_t key);
	void (*on_load_ended)(void);
	void (*on_swap_store)(void);
	void (*on_swap_load)(void);

	/* The most bytes that swap holds, if not 0, and what its callbacks answer. */
	uint64_t swap_limit;
	_Atomic int store_error, load_error;
	_Atomic uint64_t swap_bytes, nr_swap_slots, nr_swap_stores, nr_swap_loads;
};

/* A waiter for pfra_objcache_get_or_load(). */
struct token {
	_Atomic unsigned nr_calls;
	_Atomic int error;
};

extern struct fixture fixture;
extern struct pfra_objcache *cache;
extern const struct pfra_objcache_ops fixture_ops;
extern const struct pfra_swap_ops fixture_swap;

/* The settings that open_cache() uses, which are repeatable. */
struct pfra_objcache_config config_for(uint64_t capacity, bool with_swap);
void open_with(struct pfra_objcache_config config);
void open_cache(uint64_t capacity);
void open_swapping_cache(uint64_t capacity);

/* Checks the invariants, destroys the cache, and checks that swap is empty. */
void close_cache(void);

/* Keys are numbers. A value is made of its key, its version and its size, and proves itself. */
void make_value(void *value, size_t size, uint64_t key, uint64_t version);
bool value_is(const void *value, size_t size, uint64_t key, uint64_t version);

int put_version(uint64_t key, size_t size, uint64_t version, uint64_t ttl_ms);
int finish_version(struct pfra_load *load, uint64_t key, size_t size, uint64_t version);
int remove_key(uint64_t key);
int ask(uint64_t key, struct token *token, uint64_t deadline, struct pfra_object **object,
	struct pfra_load **load);

/* These must succeed. Values are of version 1. */
void put(uint64_t key, size_t size);
void put_range(uint64_t first, uint64_t count, size_t size);
struct pfra_object *hold(uint64_t key);
struct pfra_load *begin_load(uint64_t key);

/* Gets a value, checks it, and returns its version or else 0. */
uint64_t version_of(uint64_t key);
uint64_t count_present(uint64_t first, uint64_t count);

struct pfra_objcache_stats object_stats(void);
struct pfra_stats lruvec_stats(void);

/* Reclaims until no value is left in memory. */
void evict_everything(void);

/* Returns once this many waits for a load have begun. */
void await_load_waits(uint64_t count);

pthread_t start_thread(void *(*run)(void *), void *argument);

#endif
