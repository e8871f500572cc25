/* SPDX-License-Identifier: MIT */
/* The miss-ratio curve. */
#include "support/host.h"

#include <pfra/objcache.h>
#include <pfra/stats.h>

#define NR_POINTS 9
#define HALF 2
#define PRESENT 4
#define DOUBLE 6
#define MAX_BYTES (2 << 20)

#define start_tracking(...) start(.reclaim.options = PFRA_TRACK_CURVE, __VA_ARGS__)

static struct pfra_curve_point point_at(size_t i)
{
	struct pfra_curve_point points[NR_POINTS];

	check_eq(pfra_lruvec_curve(root, points, NR_POINTS), NR_POINTS);
	return points[i];
}

HostTest(curve, is_kept_only_on_request_and_only_by_a_root)
{
	struct pfra_curve_point points[2] = { [1].capacity = 7 };

	start(.capacity = 64);
	check_eq(pfra_lruvec_curve(root, points, 1), -EINVAL);

	start_tracking(.capacity = 64);
	check_eq(pfra_lruvec_curve(new_group(root, (struct pfra_group_config){ 0 }), points, 1),
		 -EINVAL);
	check_eq(pfra_lruvec_curve(root, NULL, 0), NR_POINTS);
	check_eq(pfra_lruvec_curve(root, points, 1), NR_POINTS);
	check_eq(points[0].capacity, 16);
	check_eq(points[0].accesses, 0);
	check_eq(points[1].capacity, 7);
	check_eq(point_at(NR_POINTS - 1).capacity, 256);
}

HostTest(curve, of_a_small_cache_counts_every_access_in_every_group)
{
	struct file *other;

	start_tracking(.capacity = 64, .batching = true);
	other = new_file(new_group(root, (struct pfra_group_config){ 0 }), false);
	for (unsigned lap = 0; lap < 20; lap++) {
		touch_range(file, 0, 24);
		touch_range(other, 0, 24);
	}
	check_eq(point_at(PRESENT).accesses, 20 * 48);
	check_eq(point_at(PRESENT).misses, 48);
	check_ge(point_at(HALF).misses, 20 * 16);
}

PoolTest(curve, takes_neither_a_prefetch_for_an_access_nor_a_removed_page_for_a_hit)
{
	start_tracking(.capacity = 64);
	prefetch_range(file, 0, 8);
	check_eq(point_at(PRESENT).accesses, 0);
	touch(file, 0);
	touch(file, 0);
	check_ok(pfra_page_remove(root, page_at(file, 0), 0));
	touch(file, 0);
	check_eq(point_at(PRESENT).accesses, 3);
	check_eq(point_at(PRESENT).misses, 2);
}

CacheTest(curve, forgets_an_invalidated_page)
{
	start_tracking(.capacity = 64);
	touch(file, 0);
	check_ok(pfra_mapping_invalidate(file->mapping, 0, 0, 0, PATIENTLY));
	touch(file, 0);
	check_eq(point_at(DOUBLE).misses, 2);
}

Test(curve, of_an_object_cache_forgets_a_removed_key_but_not_a_replaced_value)
{
	struct pfra_reclaim_config reclaim = { sizeof(reclaim), .options = PFRA_TRACK_CURVE };
	struct pfra_objcache_config config = { sizeof(config), .capacity = 16 << 20,
					       .reclaim = &reclaim };
	struct pfra_objcache *cache;
	struct pfra_object *object;

	check_ok(pfra_objcache_create(&config, &cache, NULL));
	root = pfra_objcache_lruvec(cache);
	check_ok(pfra_objcache_put(cache, "key", 3, "old", 3, 0, PATIENTLY));
	check_ok(pfra_objcache_put(cache, "key", 3, "new", 3, 0, PATIENTLY));
	check_ok(pfra_objcache_get(cache, "key", 3, PATIENTLY, &object));
	pfra_object_release(object);
	check_eq(point_at(PRESENT).accesses, 3);
	check_eq(point_at(PRESENT).misses, 1);
	check_ok(pfra_objcache_remove(cache, "key", 3));
	check_ok(pfra_objcache_put(cache, "key", 3, "new", 3, 0, PATIENTLY));
	check_eq(point_at(PRESENT).misses, 2);
	check_ok(pfra_objcache_destroy(cache, PATIENTLY));
}

/* Uniform accesses to four times the capacity, which no policy can do anything about. */
static void check_uniform_curve(uint64_t nr_pages, uint32_t weight)
{
	struct pfra_curve_point before[NR_POINTS], after[NR_POINTS];
	uint64_t seed = 1;

	for (uint64_t i = 0; i < 24 * nr_pages; i++) {
		uint64_t index = random_below(&seed, 4 * nr_pages);

		if (i == 12 * nr_pages)
			pfra_lruvec_curve(root, before, NR_POINTS);
		if (weight == 1 || flags_of(file, index))
			touch(file, index);
		else
			add_page(file, index, weight, 0);
	}
	pfra_lruvec_curve(root, after, NR_POINTS);
	for (size_t i = HALF; i <= DOUBLE; i++) {
		uint64_t accesses = after[i].accesses - before[i].accesses;
		uint64_t percent = 100 - 100 * after[i].capacity / (4 * nr_pages * weight);

		check_range(accesses, 11 * nr_pages, 13 * nr_pages);
		check_range(100 * (after[i].misses - before[i].misses) / accesses, percent - 4,
			    percent + 4);
	}
}

PoolTest(curve, samples_by_the_weights_that_it_sees_in_bounded_counted_memory)
{
	uint64_t nr_pages = under_checker() ? 500 : 4000;

	start_tracking(.capacity = nr_pages * 100000, .unit_bytes = 1, .nr_slots = 4 * nr_pages);
	check_uniform_curve(nr_pages, 100000);
	check_range(STAT(metadata_bytes), MAX_BYTES / 5, MAX_BYTES);
}

PoolTest(curve, follows_a_resize)
{
	uint64_t nr_pages = under_checker() ? 250 : 2000;

	start_tracking(.capacity = nr_pages, .nr_slots = 12 * nr_pages);
	touch_range(file, 0, 4 * nr_pages);
	check_ok(pfra_lruvec_resize(root, 3 * nr_pages, PATIENTLY));
	check_eq(point_at(PRESENT).capacity, 3 * nr_pages);
	check_eq(point_at(PRESENT).accesses, 0);
	check_uniform_curve(3 * nr_pages, 1);
	check_le(STAT(metadata_bytes), MAX_BYTES);
	check_ok(pfra_lruvec_resize(root, nr_pages, PATIENTLY));
	check_uniform_curve(nr_pages, 1);
}

static int touch_and_read_the_curve(uint64_t seed)
{
	for (uint64_t i = 0; i < scaled(2000); i++) {
		touch(file, random_below(&seed, 256));
		if (i % 64 == 0)
			check_le(point_at(DOUBLE).misses, 4 * scaled(2000));
	}
	return 0;
}

HostTest(curve, may_be_fed_and_read_by_several_threads)
{
	start_tracking(.capacity = 128, .batching = true);
	run_tasks(touch_and_read_the_curve, 4);
	/* A get that waits for another's load is counted as neither a hit nor a new page. */
	check_range(point_at(PRESENT).accesses, 3 * scaled(2000), 5 * scaled(2000));
}
