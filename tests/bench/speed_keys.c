/* SPDX-License-Identifier: MIT */
/* pfra-bench's streams have the distributions that it claims, and each key is run once. */
#include "race.h"

#include <criterion/criterion.h>
#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>

enum {
	PAGES = 256,
	MAX_SPAN = PAGES * EVICT_SPAN,
};

static _Atomic uint64_t times_seen[MAX_SPAN];

/* Even keys miss. */
static uint64_t tally(void *self, const uint32_t *keys, size_t count)
{
	uint64_t misses = 0;

	(void)self;
	for (size_t i = 0; i < count; i++) {
		times_seen[keys[i]]++;
		misses += keys[i] % 2 == 0;
	}
	return misses;
}

/* Compares the share of the k most frequent keys with the law's, for every k. */
static void expect_zipf(enum pattern pattern, double exponent, size_t span)
{
	struct stream stream = make_stream(pattern, PAGES, &(struct options){ 0 });
	double counts[MAX_SPAN] = { 0 }, total = 0, expected = 0, found = 0;

	for (uint64_t i = 0; i < stream.length; i++)
		counts[stream.keys[i]]++;
	/* This sorts them. */
	median(counts, span);
	cr_assert_gt(counts[0], 0, "some key is never drawn");
	for (size_t rank = 1; rank <= span; rank++)
		total += pow((double)rank, -exponent);
	for (size_t rank = 1; rank <= span; rank++) {
		expected += pow((double)rank, -exponent) / total;
		found += counts[span - rank] / (double)stream.length;
		cr_assert_float_eq(found, expected, 0.006, "at rank %zu", rank);
	}
	free(stream.keys);
}

Test(speed_keys, hit_stream_is_zipf_099_over_the_capacity)
{
	expect_zipf(PATTERN_ZIPF, 0.99, PAGES);
}

Test(speed_keys, evict_stream_is_zipf_09_over_ten_capacities)
{
	expect_zipf(PATTERN_EVICT, 0.9, MAX_SPAN);
}

Test(speed_keys, scattered_sweep_repeats_no_key)
{
	size_t distinct = 0;

	sweep(tally, NULL, MAX_SPAN - 1, MAX_SPAN);
	for (size_t key = 0; key < MAX_SPAN; key++)
		distinct += times_seen[key] == 1;
	cr_assert_eq(distinct, MAX_SPAN - 1);
}

Test(speed_keys, threads_share_out_a_fixed_count_exactly)
{
	struct options options = { .ops = 3 * CHUNK_KEYS + 5, .repeat = 1 };
	struct stream stream = make_stream(PATTERN_EVICT, PAGES, &options);
	struct runner runner = { .loop = tally };
	struct lap lap;

	find_cpus();
	lap = run_lap(&runner, &stream, 3, 0, &options);
	cr_assert_eq(lap.ops, options.ops);
	cr_assert_eq(runner.position, 4 * CHUNK_KEYS);
	for (uint64_t i = 0; i < options.ops; i++) {
		times_seen[stream.keys[i]]--;
		lap.misses -= stream.keys[i] % 2 == 0;
	}
	cr_assert_eq(lap.misses, 0);
	for (size_t key = 0; key < MAX_SPAN; key++)
		cr_assert_eq(times_seen[key], 0);
	free(stream.keys);
}
