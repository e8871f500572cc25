/* SPDX-License-Identifier: MIT */
/* The capacity bounds what the process really holds, whatever the sizes and however they change. */
#include "fixture.h"

#include <stdio.h>
#include <stdlib.h>

#define BUDGET (24 * MIB)

TestSuite(memory, .fini = close_cache, .timeout = 120);

static uint64_t baseline;

static uint64_t resident(void)
{
	FILE *file = fopen("/proc/self/smaps_rollup", "re");
	uint64_t kib = 0;
	char line[256];

	if (!file)
		cr_skip_test("the system does not report resident memory");
	while (fgets(line, sizeof(line), file))
		if (strncmp(line, "Anonymous:", 10) == 0)
			kib = strtoull(line + 10, NULL, 10);
	fclose(file);
	return kib * KIB;
}

/* A checker's own memory would swamp the figure, so there the work is only done, and less of it. */
static uint64_t open_measured(void)
{
	uint64_t capacity = under_checker() ? 4 * MIB : BUDGET;

	baseline = resident();
	open_cache(capacity);
	return capacity;
}

static void expect_within(uint64_t bytes)
{
	uint64_t used = pfra_excess(resident(), baseline);

	cr_assert(under_checker() || used <= bytes + bytes / 50 + 256 * KIB, "%llu KiB of %llu",
		  (unsigned long long)(used / KIB), (unsigned long long)(bytes / KIB));
}

Test(memory, tiny_entries_stay_within_the_budget)
{
	uint64_t capacity = open_measured();

	for (uint64_t round = 0; round < 8; round++) {
		put_range(round << 32, capacity / 256, 8);
		expect_within(capacity);
	}
	cr_assert_gt(object_stats().nr_values, capacity / 170);
	cr_assert_gt(lruvec_stats().metadata_bytes, capacity * 3 / 4);
}

Test(memory, scattered_survivors_do_not_keep_large_values_out)
{
	uint64_t capacity = open_measured();
	uint64_t nr_tiny = capacity / 200;
	struct pfra_object *pinned;

	for (uint64_t key = 0; key < nr_tiny; key++)
		if (put_version(key, 8, 1, 1000 + key) || (key % 32 == 0 && !version_of(key)))
			cr_assert_fail("key %llu", (unsigned long long)key);
	pinned = hold(nr_tiny - 1);
	for (uint64_t round = 1; round <= 8; round++) {
		put_range(round << 32, capacity / 4 / (60 * KIB), 60 * KIB);
		expect_within(capacity);
	}
	cr_assert_gt(object_stats().value_bytes, capacity * 3 / 4);
	cr_assert(value_is(pfra_object_data(pinned), 8, nr_tiny - 1, 1));
	pfra_object_release(pinned);

	/* They have been moved, and neither their values nor their timers were lost. */
	for (uint64_t key = 0; key < nr_tiny; key += 32)
		if (version_of(key) != 1)
			cr_assert_fail("hot key %llu is gone", (unsigned long long)key);
	fixture.now_ms = 1000 + nr_tiny;
	while (pfra_objcache_expire(cache) == 0)
		;
	cr_assert_geq(object_stats().evicted_expired, nr_tiny / 32);
	cr_assert_eq(object_stats().value_bytes % (60 * KIB), 0);
}

Test(memory, a_tour_of_all_sizes_stays_within_the_budget_and_uses_it)
{
	uint64_t capacity = open_measured();

	for (size_t size = 500; size < 400 * KIB; size = size * 5 / 2) {
		put_range((uint64_t)size << 32, capacity / size, size);
		expect_within(capacity + size);
		cr_assert_gt(object_stats().value_bytes, capacity * 6 / 10, "size %zu", size);
	}
}

Test(memory, one_large_value_costs_tiny_ones_only_its_size)
{
	uint64_t capacity = open_measured();
	uint64_t before;

	put_range(0, capacity / 100, 8);
	before = object_stats().nr_values;
	put(UINT64_MAX, capacity / 32);
	cr_assert_gt(object_stats().nr_values, before * 9 / 10);
}

Test(memory, churn_by_replacement_and_removal_retires_nothing_for_later)
{
	uint64_t capacity = open_measured();

	for (uint64_t round = 0; round < capacity / KIB; round++) {
		struct pfra_object *object;

		put(round % 8, 4000);
		object = hold(round % 8);
		if (round % 2)
			remove_key(round % 8);
		pfra_object_release(object);
	}
	cr_assert_eq(object_stats().nr_values, 4);
	expect_within(MIB);
}

Test(memory, resizing_gives_memory_back_and_takes_it_again)
{
	uint64_t capacity = open_measured();

	put_range(0, capacity / 100, 8);
	cr_assert_eq(pfra_objcache_resize(cache, 2 * MIB, PFRA_FOREVER), 0);
	cr_assert_eq(lruvec_stats().capacity, 2 * MIB);
	expect_within(2 * MIB);
	cr_assert_gt(object_stats().nr_values, 5000);
	cr_assert_eq(pfra_objcache_resize(cache, capacity, PFRA_NOWAIT), 0);
	put_range(0, capacity / 200, 8);
	cr_assert_eq(count_present(0, capacity / 200), capacity / 200);
}

static void resize_inside(uint64_t key)
{
	(void)key;
	fixture.on_evicted = NULL;
	cr_assert_eq(pfra_objcache_resize(cache, MIB, PFRA_NOWAIT), -EBUSY);
}

Test(memory, shrinking_stops_at_what_is_held)
{
	struct pfra_object *object;

	open_cache(4 * MIB);
	put_range(10, 1000, 1000);
	put(1, MIB);
	object = hold(1);
	fixture.on_evicted = resize_inside;
	cr_assert_eq(pfra_objcache_resize(cache, 128 * KIB, PFRA_FOREVER), -ENOMEM);
	cr_assert(lruvec_stats().capacity > MIB && lruvec_stats().capacity < 2 * MIB);
	pfra_object_release(object);
	cr_assert_eq(pfra_objcache_resize(cache, 256 * KIB, PFRA_FOREVER), 0);
}

/* The value is never written, so it takes address space alone. */
static void put_gibibytes(const char *key, uint64_t count)
{
	struct pfra_objspec spec = { .value_size = count * KIB * MIB, .expires = PFRA_FOREVER };
	struct pfra_exchange exchange = { .always = true };
	int error;

	if (SIZE_MAX <= UINT32_MAX || under_checker())
		cr_skip_test("address space is short");
	cr_assert_eq(pfra_obj_read_key(cache, key, strlen(key), &spec.key), 0);
	error = pfra_obj_create(cache, &spec, PFRA_FOREVER, &exchange.successor);
	if (error == -ENOMEM)
		cr_skip_test("the system does not overcommit");
	exchange.key = spec.key;
	cr_assert(!error && pfra_obj_exchange(cache, &exchange));
	pfra_desc_unpin(exchange.successor);
}

Test(memory, a_value_past_the_largest_weight_is_charged_in_full)
{
	open_cache(8 * KIB * MIB);
	put_gibibytes("huge", 5);
	cr_assert_lt(lruvec_stats().nr_free_pages, 3 * KIB * MIB);
	cr_assert_lt(object_stats().overhead_bytes, 8 * MIB);
	evict_everything();
	cr_assert_gt(lruvec_stats().nr_free_pages, 8 * KIB * MIB - 8 * MIB);
}

Test(memory, a_value_past_the_largest_weight_gives_way_to_another)
{
	open_cache(8 * KIB * MIB);
	put_gibibytes("first", 7);
	put_gibibytes("second", 7);
	cr_assert_eq(object_stats().evicted_capacity, 1);
}
