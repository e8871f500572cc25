/* SPDX-License-Identifier: MIT */
/* Values that leave memory for swap, and come back. */
#include "fixture.h"

#include <pfra/store.h>
#include <sched.h>

const bool tests_may_share_a_process = true;

TestSuite(swap, .fini = close_cache, .timeout = 60);

static void swap_out_key(uint64_t key, uint64_t ttl_ms)
{
	cr_assert_eq(put_version(key, 1000, 1, ttl_ms), 0);
	evict_everything();
	cr_assert_eq(object_stats().nr_swapped, fixture.nr_swap_slots);
	cr_assert_gt(fixture.nr_swap_slots, 0);
}

Test(swap, a_file_holds_many_times_the_memory_under_every_policy)
{
	struct pfra_swap_file_config file = { sizeof(file), NULL, 64 * MIB };
	struct pfra_objcache_config config = config_for(512 * KIB, false);
	struct pfra_swap *tier;

	cr_assert_eq(pfra_swap_create_file(&file, &tier, NULL), 0);
	config.swap = pfra_swap_get_ops(tier);
	config.swap_ctx = tier;
	for (config.policy = 0; pfra_policy_name(config.policy); config.policy++) {
		open_with(config);
		put_range(0, 1000, 4000);
		cr_assert_gt(object_stats().swapped_bytes, 800 * 4000);
		cr_assert_eq(count_present(0, 1000), 1000);
		cr_assert_eq(fixture.nr_evicted[PFRA_EVICT_CAPACITY], 0);
		cr_assert(lruvec_stats().pswpin && lruvec_stats().pswpout);
		close_cache();
		cr_assert_eq(fixture.nr_evicted[PFRA_EVICT_REMOVED], 1000);
	}
	pfra_swap_destroy(tier);
}

Test(swap, the_keys_of_swapped_values_count_against_the_capacity)
{
	open_swapping_cache(256 * KIB);
	put_range(0, 4000, 500);
	cr_assert_leq(lruvec_stats().nr_unevictable, 128 * KIB);
	cr_assert_gt(lruvec_stats().nr_unevictable, 120 * KIB);
	cr_assert_eq(object_stats().nr_swapped, fixture.nr_swap_slots);
	cr_assert_eq(fixture.nr_evicted[PFRA_EVICT_CAPACITY], fixture.nr_evicted_from_swap);
	cr_assert_eq(version_of(0), 0, "the oldest go first");
	cr_assert_eq(version_of(3500), 1);

	put(9000, 170 * KIB);
	cr_assert_eq(version_of(9000), 1, "keys give way to a large value");
	cr_assert_eq(pfra_objcache_resize(cache, 128 * KIB, PFRA_FOREVER), 0);
	cr_assert_eq(version_of(9000), 0, "it can no longer come back");
}

Test(swap, memory_is_not_out_while_keys_can_give_way)
{
	struct pfra_object *object;

	open_swapping_cache(256 * KIB);
	put_range(0, 4000, 500);
	put(9000, 170 * KIB);
	cr_assert_eq(lruvec_stats().oom_kill, 0);

	object = hold(9000);
	cr_assert_eq(put_version(9001, 170 * KIB, 1, 0), -ENOMEM);
	cr_assert_eq(lruvec_stats().oom_kill, 1);
	pfra_object_release(object);
}

Test(swap, a_full_swap_drops_its_oldest_values)
{
	open_swapping_cache(256 * KIB);
	fixture.swap_limit = 300 * 1000;
	put_range(0, 1000, 1000);
	cr_assert_eq(object_stats().nr_swapped, 300);
	cr_assert_eq(version_of(0), 0);
	cr_assert_eq(version_of(700), 1);
	cr_assert_eq(fixture.nr_evicted[PFRA_EVICT_SWAP_ERROR], 0);
}

Test(swap, a_value_larger_than_swap_displaces_nothing_there)
{
	open_swapping_cache(MIB);
	fixture.swap_limit = 10 * 1000;
	put_range(0, 10, 1000);
	evict_everything();
	put(99, 50 * KIB);
	evict_everything();
	cr_assert_eq(fixture.nr_evicted[PFRA_EVICT_CAPACITY], 1);
	cr_assert_eq(count_present(0, 10), 10);
}

Test(swap, small_values_are_dropped_instead)
{
	open_swapping_cache(MIB);
	put(1, 63);
	put(2, 64);
	evict_everything();
	cr_assert_eq(version_of(1), 0);
	cr_assert_eq(version_of(2), 1);
}

Test(swap, a_swap_that_refuses_costs_values_but_no_put)
{
	static const int errors[] = { -EIO, -EAGAIN, 5 };

	for (size_t i = 0; i < PFRA_ARRAY_SIZE(errors); i++) {
		open_swapping_cache(128 * KIB);
		fixture.store_error = errors[i];
		put_range(0, 400, 1000);
		cr_assert_gt(object_stats().evicted_swap_error, 250);
		fixture.store_error = 0;
		put_range(1000, 300, 1000);
		cr_assert_eq(count_present(1000, 300), 300);
		close_cache();
	}
}

Test(swap, a_failed_read_is_a_miss_and_is_reported)
{
	open_swapping_cache(MIB);
	swap_out_key(1, 0);
	fixture.load_error = -EIO;
	pfra_load_fail(begin_load(1), 0);
	cr_assert_eq(fixture.nr_evicted[PFRA_EVICT_SWAP_ERROR], 1);
	cr_assert_eq(fixture.nr_swap_slots, 0);
}

Test(swap, replacing_removing_and_expiry_free_the_slot_unread)
{
	open_swapping_cache(MIB);
	swap_out_key(1, 0);
	swap_out_key(2, 0);
	swap_out_key(3, 10);
	cr_assert_eq(put_version(1, 10, 2, 0), 0);
	cr_assert_eq(remove_key(2), 0);
	fixture.now_ms = 10;
	pfra_objcache_expire(cache);
	cr_assert_eq(fixture.nr_evicted_from_swap, 3);
	cr_assert_eq(fixture.nr_swap_slots + fixture.nr_swap_loads, 0);
}

Test(swap, a_value_that_comes_back_keeps_its_time_limit)
{
	open_swapping_cache(MIB);
	swap_out_key(1, 10);
	fixture.now_ms = 9;
	cr_assert_eq(version_of(1), 1);
	cr_assert_eq(pfra_objcache_expire(cache), 1);
}

static struct pfra_object *rescued;

static void hold_key_1(void)
{
	rescued = hold(1);
}

Test(swap, a_value_can_be_read_while_it_is_written_and_is_not_written_twice)
{
	open_swapping_cache(MIB);
	put(1, 1000);
	fixture.on_swap_store = hold_key_1;
	evict_everything();
	cr_assert(value_is(pfra_object_data(rescued), 1000, 1, 1));
	pfra_object_release(rescued);
	evict_everything();
	cr_assert_eq(object_stats().nr_swapped, 1);
	cr_assert_eq(fixture.nr_swap_stores, 1);
}

static void replace_key_1(void)
{
	fixture.on_swap_store = fixture.on_swap_load = NULL;
	cr_assert_eq(put_version(1, 1000, 2, 0), 0);
}

Test(swap, a_put_during_a_write_or_a_read_wins)
{
	open_swapping_cache(MIB);
	put(1, 1000);
	fixture.on_swap_store = replace_key_1;
	evict_everything();
	cr_assert_eq(version_of(1), 2);

	swap_out_key(1, 0);
	fixture.on_swap_load = replace_key_1;
	cr_assert_eq(version_of(1), 2);
	cr_assert_eq(fixture.nr_swap_slots, 0);
}

static void *get_key_1(void *error)
{
	struct pfra_object *object;
	uint64_t key = 1;

	*(int *)error = pfra_objcache_get(cache, &key, sizeof(key), pfra_deadline_in(1), &object);
	pfra_object_release(object);
	return NULL;
}

static void meet_a_second_reader(void)
{
	int error;

	fixture.on_swap_load = NULL;
	pthread_join(start_thread(get_key_1, &error), NULL);
	cr_assert_eq(error, -ETIMEDOUT, "it waits for this read rather than make its own");
	cr_assert_eq(fixture.nr_swap_loads, 1);
	cr_assert_eq(version_of(1), 1, "the callback cannot wait for itself, and so reads");
}

Test(swap, readers_share_one_read_unless_they_cannot_wait)
{
	open_swapping_cache(MIB);
	swap_out_key(1, 0);
	fixture.on_swap_load = meet_a_second_reader;
	cr_assert_eq(version_of(1), 1);
	cr_assert_eq(object_stats().nr_values, 1);
}

Test(swap, a_value_stays_in_swap_while_there_is_no_room_for_it)
{
	struct pfra_object *held, *object;
	uint64_t key = 1;

	open_swapping_cache(MIB);
	put(key, 600 * KIB);
	put(2, 600 * KIB);
	held = hold(2);
	cr_assert_eq(pfra_objcache_get(cache, &key, sizeof(key), PFRA_FOREVER, &object), -ENOMEM);
	pfra_object_release(held);
	cr_assert_eq(version_of(key), 1);
}
