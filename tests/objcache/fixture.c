/* SPDX-License-Identifier: MIT */
#include "fixture.h"

#include "reclaim/verify.h"

#include <sched.h>
#include <stdio.h>
#include <stdlib.h>

struct fixture fixture;
struct pfra_objcache *cache;

static uint64_t word_at(size_t offset, size_t size, uint64_t key, uint64_t version)
{
	return offset ? (key * 31 + version + size) * PFRA_HASH_GOLDEN + offset : version;
}

void make_value(void *value, size_t size, uint64_t key, uint64_t version)
{
	for (size_t at = 0; at < size; at += sizeof(uint64_t)) {
		uint64_t word = word_at(at, size, key, version);

		if (size - at >= sizeof(word))
			memcpy((char *)value + at, &word, sizeof(word));
		else
			memcpy((char *)value + at, &word, size - at);
	}
}

bool value_is(const void *value, size_t size, uint64_t key, uint64_t version)
{
	for (size_t at = 0; at < size; at += sizeof(uint64_t)) {
		uint64_t word = word_at(at, size, key, version);
		const char *here = (const char *)value + at;

		if (size - at >= sizeof(word) ? *(const uint64_t *)(const void *)here != word
					      : memcmp(here, &word, size - at) != 0)
			return false;
	}
	return true;
}

static uint64_t checked_version(const void *value, size_t size, uint64_t key)
{
	uint64_t version = 1;

	if (size >= sizeof(version))
		memcpy(&version, value, sizeof(version));
	if (!value_is(value, size, key, version))
		cr_assert_fail("key %llu has a wrong value", (unsigned long long)key);
	return version;
}

static void evicted(void *ctx, const void *key, size_t key_size, const void *value,
		    size_t value_size, enum pfra_evict_reason reason)
{
	struct fixture *self = ctx;
	uint64_t number = 0;

	if (key_size == sizeof(number)) {
		memcpy(&number, key, sizeof(number));
		if (value)
			checked_version(value, value_size, number);
	}
	self->nr_evicted[reason]++;
	self->nr_evicted_from_swap += !value;
	self->last_evicted_key = number;
	if (self->on_evicted)
		self->on_evicted(number);
}

static void load_ended(void *ctx, void *waiter, int error)
{
	struct fixture *self = ctx;
	struct token *token = waiter;

	token->error = error;
	token->nr_calls++;
	if (self->on_load_ended)
		self->on_load_ended();
}

static uint64_t read_clock(void *ctx)
{
	return ((struct fixture *)ctx)->now_ms * PFRA_MILLISECOND;
}

const struct pfra_objcache_ops fixture_ops = { sizeof(fixture_ops), evicted, load_ended,
					       read_clock };

static int swap_store(void *ctx, const void *data, size_t length, uint64_t *slot)
{
	struct fixture *self = ctx;
	void *copy;

	if (self->on_swap_store)
		self->on_swap_store();
	if (self->store_error)
		return self->store_error;
	if (self->swap_limit && self->swap_bytes + length > self->swap_limit)
		return -ENOSPC;
	copy = malloc(length);
	if (!copy)
		return -ENOMEM;
	*slot = (uintptr_t)memcpy(copy, data, length);
	self->swap_bytes += length;
	self->nr_swap_slots++;
	self->nr_swap_stores++;
	return 0;
}

static int swap_load(void *ctx, uint64_t slot, void *data, size_t length)
{
	struct fixture *self = ctx;

	self->nr_swap_loads++;
	if (self->on_swap_load)
		self->on_swap_load();
	memcpy(data, (void *)(uintptr_t)slot, length);
	return self->load_error;
}

static void swap_discard(void *ctx, uint64_t slot, size_t length)
{
	struct fixture *self = ctx;

	free((void *)(uintptr_t)slot);
	self->swap_bytes -= length;
	self->nr_swap_slots--;
}

const struct pfra_swap_ops fixture_swap = { sizeof(fixture_swap), swap_store, swap_load,
					    swap_discard };

struct pfra_objcache_config config_for(uint64_t capacity, bool with_swap)
{
	return (struct pfra_objcache_config){
		.size = sizeof(struct pfra_objcache_config),
		.capacity = capacity,
		.ops = &fixture_ops,
		.ctx = &fixture,
		.swap = with_swap ? &fixture_swap : NULL,
		.swap_ctx = &fixture,
		.seed = 1,
	};
}

void open_with(struct pfra_objcache_config config)
{
	const char *why = "";

	memset(&fixture, 0, sizeof(fixture));
	cr_assert_eq(pfra_objcache_create(&config, &cache, &why), 0, "%s", why);
}

void open_cache(uint64_t capacity)
{
	open_with(config_for(capacity, false));
}

void open_swapping_cache(uint64_t capacity)
{
	open_with(config_for(capacity, true));
}

/* It runs as a `.fini` too, where Criterion would let a failed assertion pass. */
void close_cache(void)
{
	const char *problem;
	int error = 0;

	if (!cache)
		return;
	problem = pfra_lruvec_verify(pfra_objcache_lruvec(cache));
	if (!problem && (error = pfra_objcache_destroy(cache, PFRA_FOREVER)))
		problem = "the cache cannot be destroyed";
	if (!problem && (fixture.nr_swap_slots || fixture.swap_bytes))
		problem = "swap is not empty";
	if (problem) {
		fprintf(stderr, "%s (%d)\n", problem, error);
		abort();
	}
	cache = NULL;
}

/* Stores through the load if there is one. Small values take no allocation that could fail. */
static int store(struct pfra_load *load, uint64_t key, size_t size, uint64_t version,
		 uint64_t ttl_ms)
{
	uint64_t small[512];
	void *value = size <= sizeof(small) ? small : malloc(size);
	int error;

	if (!value)
		abort();
	make_value(value, size, key, version);
	error = load ? pfra_load_finish(load, value, size, ttl_ms, PFRA_FOREVER)
		     : pfra_objcache_put(cache, &key, sizeof(key), value, size, ttl_ms,
					 PFRA_FOREVER);
	if (value != small)
		free(value);
	return error;
}

int put_version(uint64_t key, size_t size, uint64_t version, uint64_t ttl_ms)
{
	return store(NULL, key, size, version, ttl_ms);
}

int finish_version(struct pfra_load *load, uint64_t key, size_t size, uint64_t version)
{
	return store(load, key, size, version, 0);
}

int remove_key(uint64_t key)
{
	return pfra_objcache_remove(cache, &key, sizeof(key));
}

int ask(uint64_t key, struct token *token, uint64_t deadline, struct pfra_object **object,
	struct pfra_load **load)
{
	return pfra_objcache_get_or_load(cache, &key, sizeof(key), token, deadline, object, load);
}

/* A passing assertion is slow, so those in loops are made only when they fail. */
void put(uint64_t key, size_t size)
{
	int error = put_version(key, size, 1, 0);

	if (error)
		cr_assert_fail("put of key %llu: %d", (unsigned long long)key, error);
}

void put_range(uint64_t first, uint64_t count, size_t size)
{
	for (uint64_t key = first; key < first + count; key++)
		put(key, size);
}

struct pfra_object *hold(uint64_t key)
{
	struct pfra_object *object;
	int error = pfra_objcache_get(cache, &key, sizeof(key), PFRA_FOREVER, &object);

	if (error)
		cr_assert_fail("get of key %llu: %d", (unsigned long long)key, error);
	return object;
}

struct pfra_load *begin_load(uint64_t key)
{
	struct pfra_object *object;
	struct pfra_load *load;

	cr_assert_eq(ask(key, NULL, PFRA_NOWAIT, &object, &load), 0);
	cr_assert(load && !object);
	return load;
}

uint64_t version_of(uint64_t key)
{
	struct pfra_object *object;
	uint64_t version;

	if (pfra_objcache_get(cache, &key, sizeof(key), PFRA_FOREVER, &object))
		return 0;
	version = checked_version(pfra_object_data(object), pfra_object_size(object), key);
	pfra_object_release(object);
	return version;
}

uint64_t count_present(uint64_t first, uint64_t count)
{
	uint64_t nr_present = 0;

	for (uint64_t key = first; key < first + count; key++)
		nr_present += version_of(key) != 0;
	return nr_present;
}

struct pfra_objcache_stats object_stats(void)
{
	struct pfra_objcache_stats stats = { .size = sizeof(stats) };

	if (pfra_objcache_get_stats(cache, &stats))
		cr_assert_fail("no statistics");
	return stats;
}

struct pfra_stats lruvec_stats(void)
{
	struct pfra_stats stats = { .size = sizeof(stats) };

	cr_assert_eq(pfra_lruvec_get_stats(pfra_objcache_lruvec(cache), &stats), 0);
	return stats;
}

void evict_everything(void)
{
	struct pfra_lruvec *lruvec = pfra_objcache_lruvec(cache);

	for (int round = 0; round < 100 && object_stats().nr_values; round++) {
		struct pfra_scan_control control = {
			.size = sizeof(control),
			.nr_to_reclaim = UINT32_MAX,
			.may_writepage = true,
			.may_swap = true,
		};

		cr_assert_eq(pfra_reclaim(&lruvec, 1, &control), 0);
	}
}

void await_load_waits(uint64_t count)
{
	while (object_stats().load_waits < count)
		sched_yield();
}

pthread_t start_thread(void *(*run)(void *), void *argument)
{
	pthread_t thread;

	cr_assert_eq(pthread_create(&thread, NULL, run, argument), 0);
	return thread;
}
