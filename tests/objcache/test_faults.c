/* SPDX-License-Identifier: MIT */
/* Failing each allocation in turn, and keys whose hashes collide: both by the linker's --wrap. */
#include "fixture.h"

#include <sys/mman.h>

const bool tests_may_share_a_process = true;

TestSuite(faults, .fini = close_cache, .timeout = 120);

/* The allocation that brings this to zero fails. */
static unsigned countdown;
static bool collide;

static bool fails(void)
{
	return countdown && --countdown == 0;
}

#define WRAP(type, name, parameters, arguments, condition, failure) \
	type __real_##name parameters; \
	type __wrap_##name parameters; \
	type __wrap_##name parameters \
	{ \
		return (condition) ? (failure) : __real_##name arguments; \
	}

WRAP(void *, malloc, (size_t size), (size), fails(), NULL)
WRAP(void *, calloc, (size_t count, size_t size), (count, size), fails(), NULL)
WRAP(void *, realloc, (void *old, size_t size), (old, size), fails(), NULL)
WRAP(void *, aligned_alloc, (size_t alignment, size_t size), (alignment, size), fails(), NULL)
WRAP(void *, mmap64, (void *at, size_t size, int access, int flags, int fd, off_t offset),
     (at, size, access, flags, fd, offset), fails(), MAP_FAILED)
WRAP(uint64_t, pfra_obj_hash, (const unsigned char *secret, const void *key, size_t size),
     (secret, key, size), collide, 42)

static void tolerate(int result)
{
	if (result && result != -ENOMEM)
		cr_assert_fail("an error other than -ENOMEM: %d", result);
}

static void put_large(uint64_t key, size_t size)
{
	static uint64_t value[300 * KIB / sizeof(uint64_t)];

	make_value(value, size, key, 1);
	tolerate(pfra_objcache_put(cache, &key, sizeof(key), value, size, 0, PFRA_FOREVER));
}

static void load_with_a_waiter(uint64_t key)
{
	struct pfra_load *load, *second;
	struct token token = { 0 };
	struct pfra_object *object;
	int result;

	tolerate(ask(key, NULL, PFRA_FOREVER, &object, &load));
	if (!load)
		return;
	result = ask(key, &token, PFRA_NOWAIT, &object, &second);
	tolerate(result == PFRA_PENDING ? 0 : result);
	tolerate(finish_version(load, key, 100, 1));
	cr_assert_eq(token.nr_calls, result == PFRA_PENDING);
}

static void use_every_feature(void)
{
	for (uint64_t key = 0; key < 70; key++)
		tolerate(put_version(key, key < 60 ? 8 : 200, 1, key % 2 * 10));
	tolerate(put_version(69, 200, 2, 0));
	cr_assert_neq(version_of(69), 1, "a failed put left the old value");
	load_with_a_waiter(100);
	put_large(101, 70 * KIB);
	put_large(102, 300 * KIB);
	put_large(103, 300 * KIB);
	count_present(60, 50);
	fixture.now_ms = 10;
	pfra_objcache_expire(cache);
	tolerate(pfra_objcache_resize(cache, 400 * KIB, PFRA_FOREVER));
}

Test(faults, each_allocation_may_fail_and_nothing_is_harmed)
{
	struct pfra_objcache_config config = config_for(512 * KIB, true);
	unsigned nth = 0;

	do {
		const char *why = NULL;
		int error;

		memset(&fixture, 0, sizeof(fixture));
		countdown = ++nth;
		error = pfra_objcache_create(&config, &cache, &why);
		cr_assert(error ? error == -ENOMEM && why && !cache : cache != NULL);
		if (error)
			continue;
		use_every_feature();
		if (!countdown) {
			put(200, 100);
			cr_assert_eq(version_of(200), 1);
		}
		close_cache();
	} while (!countdown);
	countdown = 0;
	cr_assert_gt(nth, 100);
}

Test(faults, keys_with_one_hash_displace_but_never_answer_for_each_other)
{
	struct token token = { 0 };
	struct pfra_load *load, *other;
	struct pfra_object *object;
	uint64_t key = 4;

	collide = true;
	open_cache(MIB);
	put(1, 100);
	cr_assert_eq(version_of(2), 0);
	cr_assert_eq(remove_key(2), -ENOENT);
	cr_assert_eq(version_of(1), 1);
	put(2, 100);
	cr_assert_eq(version_of(1), 0);

	load = begin_load(3);
	cr_assert_eq(fixture.nr_evicted[PFRA_EVICT_CAPACITY], 2);
	cr_assert_eq(ask(3, &token, PFRA_NOWAIT, &object, &other), PFRA_PENDING);
	cr_assert_eq(pfra_objcache_cancel_wait(cache, &key, sizeof(key), &token), -ENOENT);
	other = begin_load(4);
	cr_assert_eq(token.nr_calls, 1);
	cr_assert_eq(finish_version(load, 3, 100, 1), -ESTALE);
	cr_assert_eq(finish_version(other, 4, 100, 1), 0);
	cr_assert_eq(version_of(3), 0);
	cr_assert_eq(version_of(4), 1);
	collide = false;
}
