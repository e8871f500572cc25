/* SPDX-License-Identifier: MIT */
/* The mechanisms of the adaptive policy, each seen from outside. */
#include "lru/page.h"
#include "support/host.h"

#include <stdio.h>

#define SIZE 256
/* Keys from here up are used once each. */
#define STREAM 2048

#define AdaptiveTest(name) VariantTest(adaptive, name, ON_POOL, .disabled = false)
#define start_adaptive(...) (choose_adaptive(), start(.nr_slots = 16384, __VA_ARGS__))

static uint64_t next_in_stream;

static void choose_adaptive(void)
{
	policy = PFRA_POLICY_ADAPTIVE;
	snprintf(check_context, sizeof(check_context), "pool, adaptive");
	next_in_stream = STREAM;
}

static void stream(uint64_t count)
{
	touch_range(file, next_in_stream, next_in_stream + count);
	next_in_stream += count;
}

/* Leaves the cache full of pages that were used once, and evicting. */
static void start_full(void)
{
	start_adaptive(.capacity = SIZE);
	stream(SIZE + SIZE / 4);
}

/* Touches a range, and returns how many of its pages were absent. */
static uint64_t misses_in(struct file *in, uint64_t first, uint64_t end)
{
	uint64_t misses = 0;

	for (uint64_t index = first; index < end; index++) {
		misses += !flags_of(in, index);
		touch(in, index);
	}
	return misses;
}

static uint64_t misses_in_last_lap(struct file *in, uint64_t length, unsigned nr_laps)
{
	while (--nr_laps)
		touch_range(in, 0, length);
	return misses_in(in, 0, length);
}

static void stream_until_evicted(uint64_t index)
{
	while (flags_of(file, index))
		stream(1);
}

AdaptiveTest(new_pages_are_active_only_until_the_first_eviction)
{
	start_adaptive(.capacity = SIZE);
	stream(SIZE - 1);
	add_page(file, 0, 1, PFRA_ADD_PREFETCH);
	check_eq(STAT(nr_active_file), SIZE - 1);
	check_flags(file, 0, PFRA_PAGE_ACTIVE, 0);
	touch(file, 1);
	check_flags(file, 1, PFRA_PAGE_ACTIVE, 0);
}

AdaptiveTest(a_second_access_counts_only_after_the_burst)
{
	start_full();
	touch(file, 0);
	touch(file, 1);
	stream(2);
	touch(file, 0);
	stream(SIZE / 10);
	touch(file, 1);
	check_flags(file, 0, PFRA_PAGE_REFERENCED, 0);
	check_flags(file, 1, PFRA_PAGE_REFERENCED, PFRA_PAGE_REFERENCED);
	stream(SIZE / 4);
	check(!flags_of(file, 0));
	check_flags(file, 1, PFRA_PAGE_ACTIVE, PFRA_PAGE_ACTIVE);
}

AdaptiveTest(a_long_burst_counts_and_ends_the_writes_though_no_time_passes)
{
	start_full();
	for (unsigned i = 0; i < 9; i++)
		touch(file, 0);
	check(pfra_state(pfra_page_of(page_at(file, 0))) & PG_HOT);
	stream(4 * SIZE);
	check_flags(file, 0, PFRA_PAGE_ACTIVE, PFRA_PAGE_ACTIVE);
}

AdaptiveTest(a_set_that_was_reread_before_the_cache_filled_survives_a_scan)
{
	start_adaptive(.capacity = SIZE);
	misses_in_last_lap(file, SIZE / 16, 2);
	stream(8 * SIZE);
	check_eq(count_resident(file, 0, SIZE / 16), SIZE / 16);
}

AdaptiveTest(a_refault_displaces_only_a_page_that_has_been_idle_for_longer)
{
	start_full();
	stream(SIZE);
	touch(file, 0);
	stream_until_evicted(0);
	stream(SIZE / 2);
	touch(file, 0);
	check_flags(file, 0, PFRA_PAGE_ACTIVE, PFRA_PAGE_ACTIVE);

	start_full();
	touch(file, 0);
	stream_until_evicted(0);
	stream(SIZE / 2);
	for (uint64_t index = STREAM; index < STREAM + SIZE; index++)
		if (flags_of(file, index))
			touch(file, index);
	touch(file, 0);
	check_flags(file, 0, PFRA_PAGE_ACTIVE, 0);
	check_eq(STAT(workingset_refault_file), 1);
}

AdaptiveTest(a_loop_of_twice_the_capacity_hits_almost_half_the_time)
{
	start_adaptive(.capacity = SIZE, .library_shadows = true);
	check_range(misses_in_last_lap(file, 2 * SIZE, 40), SIZE, SIZE + SIZE / 10);
}

AdaptiveTest(a_loop_takes_over_from_pages_that_are_no_longer_used)
{
	start_full();
	stream(2 * SIZE);
	check_le(misses_in_last_lap(file, 3 * SIZE / 2, 12), 3 * SIZE / 4);
}

/* Each of these pages is used twice, too far apart for a burst, and then never again. */
static void stream_twice(uint64_t count, uint64_t gap)
{
	for (uint64_t i = 0; i < count; i++) {
		stream(1);
		touch(file, next_in_stream - gap);
	}
}

AdaptiveTest(a_page_that_was_used_often_may_be_idle_for_longer)
{
	start_full();
	for (unsigned round = 0; round < 40; round++) {
		touch(file, 0);
		stream_twice(SIZE / 4, SIZE / 10);
	}
	touch(file, 0);
	touch(file, 1);
	hint_range(file, 1, 2, PFRA_HINT_ACTIVATE);
	touch(file, 1);
	while (flags_of(file, 1))
		stream_twice(1, SIZE / 10);
	stream_twice(SIZE, SIZE / 10);
	check(flags_of(file, 0));
	stream_twice(24 * SIZE, SIZE / 10);
	check(!flags_of(file, 0));
}

AdaptiveTest(near_misses_of_new_pages_lengthen_the_inactive_list)
{
	uint64_t refaults;

	start_full();
	check_le(STAT(nr_inactive_file), SIZE / 7);
	stream_twice(8 * SIZE, SIZE / 5);
	check_ge(STAT(nr_inactive_file), SIZE / 6);
	refaults = STAT(workingset_refault_file);
	stream_twice(SIZE, SIZE / 5);
	check_le(STAT(workingset_refault_file) - refaults, SIZE / 20);
}

AdaptiveTest(near_misses_of_active_pages_shorten_the_inactive_list)
{
	uint64_t seed = 1;

	/* The pages that a cache starts with are active, and so are the first that it evicts. */
	start_adaptive(.capacity = SIZE);
	touch_range(file, 0, SIZE);
	stream(SIZE / 8);
	check_range(STAT(nr_inactive_file), SIZE / 8 - 1, SIZE / 8 + 1);
	for (unsigned i = 0; i < SIZE / 16; i++)
		touch(file, SIZE / 16 + random_below(&seed, SIZE / 16));
	check_le(STAT(nr_inactive_file), SIZE / 8 - 3);
}

AdaptiveTest(pinned_pages_on_the_inactive_list_cost_little_and_shield_nothing)
{
	uint64_t scanned;

	start_full();
	pin_range(file, 0, SIZE / 2);
	stream(SIZE);
	scanned = STAT(pgscan_file);
	stream(SIZE);
	check_le(STAT(pgscan_file) - scanned, 8 * SIZE);
	check_eq(host->nr_ooms, 0);
}

AdaptiveTest(a_page_that_is_hinted_away_goes_before_any_active_one)
{
	start_adaptive(.capacity = SIZE);
	touch_range(file, 0, SIZE);
	hint_range(file, 100, 102, PFRA_HINT_DEACTIVATE_FILE);
	stream(3);
	check_evicted("101 100 0");
}

static uint64_t misses_with_weight(uint32_t weight)
{
	uint64_t seed = 1, misses = 0;

	start_adaptive(.capacity = (uint64_t)SIZE * weight, .library_shadows = true);
	for (unsigned i = 0; i < 8000; i++) {
		uint64_t index = random_below(&seed, 1 + random_below(&seed, 1 + i % 2000));

		misses += !flags_of(file, index);
		if (flags_of(file, index))
			touch(file, index);
		else
			add_page(file, index, weight, 0);
	}
	return misses;
}

AdaptiveTest(the_unit_of_weight_makes_no_difference)
{
	uint64_t misses = misses_with_weight(1);

	check_range(misses_with_weight(1000000000), misses - misses / 30, misses + misses / 30);
}

AdaptiveTest(a_loop_of_anon_pages_hits_too)
{
	start_adaptive(.capacity = SIZE, .swap = true);
	check_le(misses_in_last_lap(anon, 2 * SIZE, 10), SIZE + SIZE / 4);
}

AdaptiveTest(idle_anon_pages_make_way_for_file_pages_that_refault)
{
	start_adaptive(.capacity = SIZE, .swap = true);
	change_range(anon, 0, SIZE / 2);
	check_eq(misses_in_last_lap(file, 3 * SIZE / 4, 40), 0);
}

AdaptiveTest(a_hot_set_outlasts_the_wrapping_of_the_clock)
{
	start_adaptive(.capacity = 16);
	for (uint64_t turnover = 0; turnover < scaled(5000); turnover++) {
		check_le(misses_in(file, 0, 4), turnover < 4 ? 4 : 0);
		next_in_stream = STREAM + turnover % 512 * 16;
		stream(16);
	}
}

AdaptiveTest(big_scans_do_not_cost_skewed_queries_their_pages)
{
	uint64_t seed = 1, misses = 0, lru_at_best = 0;

	start_adaptive(.capacity = SIZE, .library_shadows = true);
	for (unsigned round = 0; round < 16; round++) {
		bool seen[2 * SIZE] = { false };

		for (unsigned i = 0; i < 2 * SIZE; i++) {
			uint64_t index = random_below(&seed, 1 + random_below(&seed, 2 * SIZE));

			/* After a scan, LRU misses at least the first query for each page. */
			lru_at_best += !seen[index];
			seen[index] = true;
			misses += misses_in(file, index, index + 1);
		}
		stream(3 * SIZE);
	}
	check_le(misses, lru_at_best * 3 / 4);
}
