/* SPDX-License-Identifier: MIT */
/* Storing, finding, replacing and expiring values; and a cache's life. */
#include "fixture.h"

#include <stdlib.h>

const bool tests_may_share_a_process = true;

TestSuite(values, .fini = close_cache, .timeout = 60);

Test(values, a_get_straight_after_a_put_hits)
{
	open_cache(MIB);
	put(1, 100);
	cr_assert_eq(lruvec_stats().nr_inactive_file, 0, "the entry is still in a pagevec");
	cr_assert_eq(version_of(1), 1);
	cr_assert_eq(version_of(2), 0);
	cr_assert_eq(lruvec_stats().hits, 1);
	cr_assert_eq(lruvec_stats().misses, 1);
}

Test(values, every_size_comes_back_whole_and_aligned)
{
	uint64_t total = 0;

	open_cache(64 * MIB);
	for (size_t size = 0; size < MIB; size += 1 + size / 12) {
		struct pfra_object *object;

		put(size, size);
		object = hold(size);
		cr_assert_eq(pfra_object_size(object), size);
		cr_assert_eq((uintptr_t)pfra_object_data(object) % 8, 0);
		pfra_object_release(object);
		total += size;
	}
	for (size_t size = 0; size < MIB; size += 1 + size / 12)
		cr_assert_eq(version_of(size), 1);
	cr_assert_eq(object_stats().value_bytes, total);
}

Test(values, keys_are_bytes_of_any_length_up_to_the_limit)
{
	static const char zeros[PFRA_KEY_MAX + 1];
	static const size_t lengths[] = { 0, 1, 2, 300, PFRA_KEY_MAX };
	struct pfra_object *object;
	struct pfra_load *load;

	open_cache(MIB);
	for (size_t i = 0; i < PFRA_ARRAY_SIZE(lengths); i++)
		cr_assert_eq(pfra_objcache_put(cache, zeros, lengths[i], &i, sizeof(i), 0, 0), 0);
	for (size_t i = 0; i < PFRA_ARRAY_SIZE(lengths); i++) {
		cr_assert_eq(pfra_objcache_get(cache, zeros, lengths[i], 0, &object), 0);
		cr_assert_eq(*(const size_t *)pfra_object_data(object), i);
		pfra_object_release(object);
	}
	cr_assert_eq(pfra_objcache_remove(cache, NULL, 0), 0);

	cr_assert_eq(pfra_objcache_put(cache, zeros, sizeof(zeros), "", 0, 0, 0), -ENAMETOOLONG);
	cr_assert_eq(pfra_objcache_get(cache, zeros, sizeof(zeros), 0, &object), -ENAMETOOLONG);
	cr_assert_null(object);
	cr_assert_eq(pfra_objcache_remove(cache, zeros, sizeof(zeros)), -ENAMETOOLONG);
	cr_assert_eq(pfra_objcache_get_or_load(cache, NULL, 1, NULL, 0, &object, &load), -EINVAL);
	cr_assert_eq(pfra_objcache_cancel_wait(cache, NULL, 1, &load), -EINVAL);
	cr_assert_eq(pfra_objcache_put(cache, "k", 1, NULL, 1, 0, 0), -EINVAL);
}

Test(values, each_cache_hashes_keys_its_own_way)
{
	struct pfra_objcache_config config = config_for(MIB, false);
	uint64_t hashes[4];

	for (size_t i = 0; i < 4; i++) {
		config.seed = i < 2 ? 0 : 7;
		open_with(config);
		hashes[i] = pfra_obj_hash(cache->secret, "key", 3);
		close_cache();
	}
	cr_assert_neq(hashes[0], hashes[1]);
	cr_assert_eq(hashes[2], hashes[3]);
}

/* Past the thread's slots, pins are counted. */
static void outlive_with(size_t nr_readers)
{
	struct pfra_object *objects[2 * PFRA_NR_SLOTS];

	open_cache(MIB);
	put(1, 1000);
	for (size_t i = 0; i < nr_readers; i++)
		objects[i] = hold(1);
	cr_assert_eq(put_version(1, 50, 2, 0), 0);
	cr_assert_eq(version_of(1), 2);
	cr_assert_eq(remove_key(1), 0);
	cr_assert_eq(remove_key(1), -ENOENT);
	cr_assert_eq(fixture.nr_evicted[PFRA_EVICT_REMOVED], 1);
	put_range(100, 2000, 1000);

	for (size_t i = 0; i < nr_readers; i++) {
		cr_assert(value_is(pfra_object_data(objects[i]), 1000, 1, 1));
		cr_assert_eq(fixture.nr_evicted[PFRA_EVICT_REPLACED], 0);
		pfra_object_release(objects[i]);
	}
	cr_assert_eq(fixture.nr_evicted[PFRA_EVICT_REPLACED], 1);
	close_cache();
}

Test(values, readers_keep_a_value_that_is_replaced_and_removed)
{
	outlive_with(1);
	outlive_with(2 * PFRA_NR_SLOTS);
}

Test(values, a_replacement_keeps_the_standing_of_an_active_value)
{
	open_cache(MIB);
	put(1, 1000);
	cr_assert_eq(version_of(1), 1);
	cr_assert_eq(put_version(1, 1000, 2, 0), 0);
	put_range(100, 3000, 1000);
	cr_assert_eq(version_of(1), 2);
}

Test(values, a_large_value_that_is_smaller_than_the_cache_is_cached)
{
	open_cache(4 * MIB);
	put_range(100, 5000, 1000);
	put(1, 4 * MIB * 9 / 10);
	cr_assert_eq(version_of(1), 1);
}

Test(values, a_value_that_can_never_fit_evicts_nothing_but_its_predecessor)
{
	uint64_t key = 0;

	open_cache(MIB);
	put_range(0, 500, 1000);
	cr_assert_eq(put_version(0, MIB - 1000, 2, 0), -E2BIG);
	cr_assert_eq(pfra_objcache_put(cache, &key, sizeof(key), "", SIZE_MAX, 0, 0),
		     SIZE_MAX > PFRA_MAX_CAPACITY ? -E2BIG : -ENOMEM);
	cr_assert_eq(version_of(0), 0, "the old value is stale");
	cr_assert_eq(count_present(1, 499), 499);
}

Test(values, a_cache_that_is_all_held_refuses_and_recovers)
{
	struct pfra_object *objects[1024];
	size_t count = 0;

	open_cache(256 * KIB);
	while (put_version(count, 1000, 1, 0) == 0) {
		cr_assert_lt(count, PFRA_ARRAY_SIZE(objects));
		objects[count] = hold(count);
		count++;
	}
	cr_assert_gt(count, 180);
	cr_assert_eq(put_version(count, 1000, 1, 0), -ENOMEM);
	pfra_object_release(objects[--count]);
	pfra_object_release(objects[--count]);
	put_range(5000, 50, 1000);
	cr_assert_eq(pfra_objcache_destroy(cache, PFRA_FOREVER), -EBUSY);
	cr_assert_gt(object_stats().overhead_bytes, 0);
	cr_assert_eq(count_present(0, count), count);
	while (count)
		pfra_object_release(objects[--count]);
	pfra_object_release(NULL);
}

Test(values, a_million_holders_are_the_limit_and_removal_still_works)
{
	uint64_t key = 1;
	struct pfra_object *objects[PFRA_NR_SLOTS], *object;
	struct page *page;

	open_cache(MIB);
	put(key, 10);
	for (size_t i = 0; i < PFRA_NR_SLOTS; i++)
		objects[i] = hold(key);
	page = &pfra_pin_desc((struct pfra_pin *)objects[0])->page;
	page->state += PG_MAX_PINS;
	cr_assert_eq(pfra_objcache_get(cache, &key, sizeof(key), 0, &object), -EOVERFLOW);
	cr_assert_eq(remove_key(key), 0);
	cr_assert_eq(version_of(key), 0);
	pfra_page_put(&cache->zone, page, PG_MAX_PINS);
	for (size_t i = 0; i < PFRA_NR_SLOTS; i++)
		pfra_object_release(objects[i]);
}

Test(values, hot_values_outlast_a_scan_under_every_policy)
{
	struct pfra_objcache_config config = config_for(MIB, false);

	for (config.policy = 0; pfra_policy_name(config.policy); config.policy++) {
		open_with(config);
		put_range(0, 100, 1000);
		for (int round = 0; round < 4; round++)
			cr_assert_eq(count_present(0, 100), 100);
		put_range(1000, 3000, 1000);
		cr_assert_geq(count_present(0, 100), 95, "%s", pfra_policy_name(config.policy));
		cr_assert_eq(object_stats().nr_values + object_stats().evicted_capacity, 3100);
		close_cache();
	}
}

Test(values, hits_take_no_lock)
{
	struct pfra_home home;
	uint64_t key = 1;

	open_cache(MIB);
	put(key, 100);
	for (int i = 0; i < 3; i++)
		cr_assert_eq(version_of(key), 1);
	pfra_mutex_lock(&cache->heap.lock);
	pfra_lruvec_lock(&cache->zone.lruvec);
	pfra_obj_lock_key(cache, pfra_obj_hash(cache->secret, &key, sizeof(key)), &home);
	cr_assert_eq(version_of(key), 1);
	pfra_index_unlock(home);
	pfra_lruvec_unlock(&cache->zone.lruvec);
	pfra_mutex_unlock(&cache->heap.lock);
}

Test(values, a_value_expires_at_its_time_and_not_before)
{
	struct pfra_object *object;

	open_cache(MIB);
	cr_assert_eq(pfra_objcache_expire(cache), UINT64_MAX);
	cr_assert_eq(put_version(1, 100, 1, 1000), 0);
	cr_assert_eq(put_version(2, 100, 1, 1000), 0);
	cr_assert_eq(put_version(3, 100, 1, UINT64_MAX), 0);
	fixture.now_ms = 999;
	cr_assert_eq(pfra_objcache_expire(cache), 1);
	object = hold(1);
	fixture.now_ms = 1000;
	cr_assert_eq(version_of(1), 0);
	cr_assert_eq(remove_key(2), -ENOENT);
	cr_assert(value_is(pfra_object_data(object), 100, 1, 1));
	pfra_object_release(object);
	cr_assert_eq(fixture.nr_evicted[PFRA_EVICT_EXPIRED], 2);
	cr_assert_eq(version_of(3), 1);
}

Test(values, without_a_clock_time_is_the_systems)
{
	struct pfra_objcache_config config = config_for(MIB, false);
	uint64_t over;

	config.ops = NULL;
	open_with(config);
	cr_assert_eq(put_version(1, 100, 1, 1), 0);
	cr_assert_eq(put_version(2, 100, 1, 3600 * 1000), 0);
	for (over = pfra_deadline_in(1); pfra_now() <= over;)
		;
	cr_assert_eq(version_of(1), 0);
	cr_assert_eq(version_of(2), 1);
}

Test(values, expired_values_make_room_before_live_ones)
{
	open_cache(MIB);
	put_range(0, 300, 1000);
	for (uint64_t key = 1000; key < 1400; key++) {
		cr_assert_eq(put_version(key, 1000, 1, 10), 0);
		cr_assert_eq(version_of(key), 1);
	}
	fixture.now_ms = 10;
	put(2000, 450 * KIB);
	cr_assert_eq(count_present(0, 300), 300);
	cr_assert_eq(fixture.nr_evicted[PFRA_EVICT_CAPACITY], 0);
}

Test(values, expiry_frees_exactly_what_is_due_in_bounded_batches)
{
	enum {
		COUNT = 6000,
		STRIDE = 2401
	};
	uint64_t nr_left = COUNT;

	open_cache(8 * MIB);
	for (uint64_t i = 0; i < COUNT; i++)
		cr_assert_eq(put_version(i * STRIDE % COUNT, 8, 1, i * STRIDE % COUNT + 1), 0);
	for (fixture.now_ms = 1500; nr_left; fixture.now_ms += 1500) {
		cr_assert_eq(pfra_objcache_expire(cache), 0, "one batch is not enough");
		nr_left -= 1500;
		cr_assert_eq(pfra_objcache_expire(cache), nr_left ? 1 : UINT64_MAX);
		cr_assert_eq(object_stats().nr_values, nr_left);
		cr_assert_eq(fixture.last_evicted_key, fixture.now_ms - 1);
	}
	cr_assert_eq(object_stats().evicted_expired, COUNT);
}

static void call_back_in(uint64_t key)
{
	int error = put_version(key + 1000000, 1000, 1, 0);

	if (error && error != -ENOMEM && error != -ESHUTDOWN)
		cr_assert_fail("put in a callback: %d", error);
	if (version_of(key) || pfra_objcache_destroy(cache, PFRA_FOREVER) != -EDEADLK)
		cr_assert_fail("a callback found its own value, or destroyed its cache");
	pfra_objcache_expire(cache);
}

Test(values, the_eviction_callback_may_call_back_in)
{
	open_cache(128 * KIB);
	fixture.on_evicted = call_back_in;
	for (uint64_t key = 0; key < 120; key++)
		put_version(key, 1000, 1, 0);
	cr_assert_gt(fixture.nr_evicted[PFRA_EVICT_CAPACITY], 0);
}

Test(values, destroying_reports_every_value_once)
{
	open_cache(MIB);
	put_range(0, 100, 100);
	cr_assert_eq(count_present(0, 50), 50);
	close_cache();
	cr_assert_eq(fixture.nr_evicted[PFRA_EVICT_REMOVED], 100);
	cr_assert_eq(pfra_objcache_destroy(NULL, 0), 0);
}

static pthread_barrier_t barrier;

static void *put_and_idle(void *object)
{
	put_range(0, 5, 400);
	*(struct pfra_object **)object = hold(0);
	pthread_barrier_wait(&barrier);
	pthread_barrier_wait(&barrier);
	return NULL;
}

Test(values, an_idle_thread_strands_nothing_and_may_outlive_the_cache)
{
	struct pfra_object *object;
	pthread_t thread;

	open_cache(MIB);
	pthread_barrier_init(&barrier, NULL, 2);
	thread = start_thread(put_and_idle, &object);
	pthread_barrier_wait(&barrier);
	pfra_object_release(object);
	evict_everything();
	cr_assert_eq(fixture.nr_evicted[PFRA_EVICT_CAPACITY], 5);
	close_cache();
	pthread_barrier_wait(&barrier);
	pthread_join(thread, NULL);
}

Test(values, the_lruvec_serves_kswapd_and_the_hosts_own_charges)
{
	struct pfra_lruvec *lruvec;

	open_cache(MIB);
	lruvec = pfra_objcache_lruvec(cache);
	put_range(0, 2000, 1000);
	cr_assert_eq(pfra_lruvec_charge(lruvec, lruvec_stats().nr_free_pages, 0, 0), 0);
	cr_assert_eq(pfra_objcache_destroy(cache, PFRA_NOWAIT), -EBUSY);
	while (pfra_worker_step(lruvec, PFRA_KSWAPD) == PFRA_NOWAIT)
		;
	cr_assert_gt(lruvec_stats().pgsteal_kswapd, 0);
	pfra_lruvec_uncharge(lruvec,
			     cache->zone.used - cache->heap.overhead - cache->heap.entry_bytes);
	cr_assert_eq(pfra_lruvec_resize(lruvec, 2 * MIB, 0), -EINVAL);
	cr_assert_eq(pfra_lruvec_destroy(lruvec, 0, 0), -EINVAL);
}

static void expect_rejection(struct pfra_objcache_config config, const char *field)
{
	const char *why = "";

	cr_assert_eq(pfra_objcache_create(&config, &cache, &why), -EINVAL, "%s", field);
	cr_assert_null(cache);
	cr_assert_eq(strncmp(why, field, strlen(field)), 0, "%s", why);
}

Test(values, a_bad_setting_is_named)
{
	struct pfra_objcache_config good = config_for(MIB, false), config;
	struct pfra_swap_ops swap = { .size = sizeof(swap) };
	struct pfra_objcache_stats stats = { 0 };

	expect_rejection((struct pfra_objcache_config){ 0 }, "size:");
	expect_rejection(config_for(64 * KIB - 1, false), "capacity:");
	expect_rejection(config_for(UINT64_MAX, false), "capacity:");
	config = good, config.flags = 1;
	expect_rejection(config, "flags:");
	config = good, config.policy = 99;
	expect_rejection(config, "policy:");
	config = good, config.ops = &(struct pfra_objcache_ops){ 0 };
	expect_rejection(config, "ops.size:");
	config = good, config.swap = &swap;
	expect_rejection(config, "swap:");

	open_cache(64 * KIB);
	cr_assert_eq(pfra_objcache_get_stats(cache, &stats), -EINVAL);
	cr_assert_eq(pfra_objcache_resize(cache, 1, 0), -EINVAL);
	put_range(0, 2000, 8);
	cr_assert_gt(object_stats().nr_values, 200, "the smallest cache is still of use");
}
