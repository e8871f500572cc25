/* SPDX-License-Identifier: MIT */
/* The tiers of swap, through their callbacks alone. */
#include "fixture.h"

#include <sys/stat.h>

#include "store/checksum.h"

TestSuite(swap, .init = enter_scratch, .fini = leave_scratch);

#define KIB ((size_t)1024)
#define LONGEST (300 * KIB)

/* A value whose bytes follow from its seed: an odd one compresses. */
struct value {
	uint64_t seed, slot;
	size_t length;
};

static char *bytes_of(const struct value *value)
{
	char *bytes = malloc(value->length + !value->length);

	must(bytes);
	(value->seed % 2 ? fill_sparse : fill_noise)(bytes, value->length, value->seed);
	return bytes;
}

static int store(struct tier *tier, struct value *value)
{
	char *bytes = bytes_of(value);
	int err = tier->ops->store(tier->swap, bytes, value->length, &value->slot);

	free(bytes);
	return err;
}

static struct value stored(struct tier *tier, uint64_t seed, size_t length)
{
	struct value value = { .seed = seed, .length = length };

	must_work(store(tier, &value));
	return value;
}

/* Checks that a load gives the value's bytes, or else an error and zeros. */
static int load(struct tier *tier, struct value value)
{
	char *expected = bytes_of(&value), *found = malloc(value.length + !value.length);
	int err;

	must(found);
	memset(found, '?', value.length);
	err = tier->ops->load(tier->swap, value.slot, found, value.length);
	must(err ? is_zeros(found, value.length) : !memcmp(found, expected, value.length));
	free(expected);
	free(found);
	return err;
}

static void discard(struct tier *tier, struct value value)
{
	tier->ops->discard(tier->swap, value.slot, value.length);
}

static uint64_t file_length(const struct tier *tier)
{
	struct stat st;

	must_work(fstat(tier->fd, &st));
	return (uint64_t)st.st_size;
}

Test(swap, values_of_any_length_come_back_and_stay)
{
	static const size_t lengths[] = {
		0, 1, 47, 48, 49, 112, 113, 511, 512, 513, PAGE, LONGEST
	};
	enum {
		COUNT = 2 * sizeof(lengths) / sizeof(*lengths)
	};

	for_each_tier_kind(kind)
	{
		struct tier tier = make_tier(kind, 1024 * KIB);
		struct value values[COUNT];

		for (size_t i = 0; i < COUNT; i++)
			values[i] = stored(&tier, i, lengths[i / 2]);
		for (size_t i = 0; i < COUNT; i++)
			cr_assert_eq(load(&tier, values[i]), 0);
		for (size_t i = 0; i < COUNT; i++) {
			cr_assert_eq(load(&tier, values[i]), 0);
			discard(&tier, values[i]);
		}
		destroy_tier(&tier);
	}
}

/* Stores values until the tier is full, and returns how many. */
static size_t fill_up(struct tier *tier, struct value *values, size_t max, size_t length)
{
	for (size_t count = 0; count < max; count++) {
		int err;

		values[count] = (struct value){ .seed = 2 * count + 1, .length = length };
		err = store(tier, &values[count]);
		if (err) {
			must_equal(err, -ENOSPC);
			return count;
		}
	}
	fixture_fail(0, -ENOSPC, "the last store", __FILE__, __LINE__);
}

static void check_and_discard(struct tier *tier, struct value *values, size_t count, size_t step)
{
	for (size_t i = 0; i < count; i += step) {
		must_work(load(tier, values[i]));
		discard(tier, values[i]);
	}
}

Test(swap, full_tier_refuses_within_its_bound_and_recovers)
{
	static struct value values[4096];

	for_each_tier_kind(kind)
	{
		for (size_t length = 1; length <= PAGE; length *= 64) {
			struct tier tier = make_tier(kind, 128 * KIB + 100);
			size_t count = fill_up(&tier, values, 4096, length);
			struct pfra_swap_stats stats = stats_of(tier.swap);

			cr_assert_geq(count, 128 * KIB / (length < 512 ? 512 : length));
			cr_assert_gt(stats.used_bytes + PAGE, stats.capacity_bytes);
			if (kind == TIER_COMPRESSED)
				cr_assert_leq(stats.capacity_bytes + stats.metadata_bytes,
					      128 * KIB);
			else
				cr_assert_leq(file_length(&tier), 128 * KIB);
			check_and_discard(&tier, values, count, 1);
			cr_assert_eq(fill_up(&tier, values, 4096, length), count);
			check_and_discard(&tier, values, count, 1);
			destroy_tier(&tier);
		}
	}
}

Test(swap, scattered_room_serves_one_large_value)
{
	static struct value values[256];
	struct tier tier = make_tier(TIER_FILE, 128 * KIB);
	struct value large = { .length = 64 * KIB + 1 };

	for (size_t i = 0; i < 256; i++)
		values[i] = stored(&tier, i, 512);
	check_and_discard(&tier, values, 256, 2);
	cr_assert_eq(store(&tier, &large), -ENOSPC);
	large = stored(&tier, 0, 64 * KIB);
	check_and_discard(&tier, values + 1, 255, 2);
	check_and_discard(&tier, &large, 1, 1);
	destroy_tier(&tier);
}

/* Keeps 32 values of mixed lengths, replacing one at a time. */
static void churn(void *ctx, unsigned number)
{
	struct tier *tier = ctx;
	struct value values[32];
	uint64_t random = number;

	for (unsigned i = 0; i < 32 + scaled(3000); i++) {
		struct value *value = &values[i < 32 ? i : next_random(&random) % 32];

		if (i >= 32)
			check_and_discard(tier, value, 1, 1);
		*value = stored(tier, next_random(&random), next_random(&random) % (2 * PAGE));
	}
	check_and_discard(tier, values, 32, 1);
}

Test(swap, eight_threads_reuse_room_and_the_file_stays_small)
{
	for_each_tier_kind(kind)
	{
		struct tier tier = make_tier(kind, (kind == TIER_FILE ? 65536 : 3072) * KIB);

		run_threads(8, churn, &tier);
		if (kind == TIER_FILE) /* no more than if every value were of the greatest length */
			cr_assert_leq(file_length(&tier), 8 * 32 * 2 * PAGE);
		if (kind == TIER_SPILLING)
			cr_assert_gt(stats_of(tier.swap).nr_spilled, 0);
		destroy_tier(&tier);
	}
}

Test(swap, stale_or_invented_slot_is_refused_and_hurts_nothing)
{
	for_each_tier_kind(kind)
	{
		for (uint64_t seed = 0; seed < 2; seed++) {
			struct tier tier = make_tier(kind, 1024 * KIB);
			struct value old = stored(&tier, seed, PAGE), live, wrong;

			discard(&tier, old);
			cr_assert_eq(load(&tier, old), -EINVAL);
			live = stored(&tier, seed + 2, PAGE);
			cr_assert_eq(load(&tier, old), -EINVAL);
			discard(&tier, old);

			for (unsigned bit = 0; bit < 64; bit++) {
				wrong = live;
				wrong.slot ^= (uint64_t)1 << bit;
				cr_assert_eq(load(&tier, wrong), -EINVAL, "bit %u", bit);
				discard(&tier, wrong);
			}
			wrong = live;
			wrong.length--;
			cr_assert_eq(load(&tier, wrong), -EINVAL);
			discard(&tier, wrong);
			check_and_discard(&tier, &live, 1, 1);
			destroy_tier(&tier);
		}
	}
}

Test(swap, damaged_file_gives_an_error_for_the_damaged_value_only)
{
	struct tier tier = make_tier(TIER_FILE, 3 * PAGE);
	struct value values[3];
	char first[PAGE], second[PAGE];

	for (size_t i = 0; i < 3; i++)
		values[i] = stored(&tier, i, PAGE);
	must_equal(pread(tier.fd, first, PAGE, 0), PAGE);
	must_equal(pread(tier.fd, second, PAGE, PAGE), PAGE);

	/* A flipped bit. */
	second[100] ^= 4;
	must_equal(pwrite(tier.fd, second, PAGE, PAGE), PAGE);
	cr_assert_eq(load(&tier, values[1]), -EIO);

	/* A write that went to the wrong place. */
	must_equal(pwrite(tier.fd, first, PAGE, PAGE), PAGE);
	cr_assert_eq(load(&tier, values[1]), -EIO);
	cr_assert_eq(load(&tier, values[0]), 0);

	/* A write that was lost, leaving the place's former value. */
	discard(&tier, values[0]);
	values[0] = stored(&tier, 10, PAGE);
	must_equal(pwrite(tier.fd, first, PAGE, 0), PAGE);
	cr_assert_eq(load(&tier, values[0]), -EIO);
	cr_assert_eq(load(&tier, values[2]), 0);

	/* A file that was cut short. */
	must_work(ftruncate(tier.fd, 3 * PAGE - 1));
	cr_assert_eq(load(&tier, values[2]), -EIO);
	cr_assert_eq(stats_of(tier.swap).nr_corrupt, 4);

	for (size_t i = 0; i < 3; i++) {
		discard(&tier, values[i]);
		values[i] = stored(&tier, i, PAGE);
	}
	check_and_discard(&tier, values, 3, 1);
	destroy_tier(&tier);
}

Test(swap, both_checksums_notice_each_bit_the_length_and_the_order)
{
	uint64_t (*const sums[])(const void *, size_t) = { pfra_checksum, pfra_checksum_fallback };

	for (size_t i = 0; i < 2; i++) {
		unsigned char data[101] = { 0 };
		uint64_t seen[8 * 100 + 100];
		size_t count = 0;

		for (size_t length = 1; length <= 100; length++)
			seen[count++] = sums[i](data, length);
		for (size_t bit = 0; bit < 8 * 100; bit++) {
			data[bit / 8] = (unsigned char)(1 << bit % 8);
			seen[count++] = sums[i](data, 100);
			data[bit / 8] = 0;
		}
		for (size_t a = 0; a < count; a++)
			for (size_t b = 0; b < a; b++)
				must(seen[a] != seen[b]);
		data[100] = 1;
		cr_assert_eq(sums[i](data, 100), seen[99]);
	}
}

Test(swap, largest_tier_costs_little_until_it_is_used)
{
	if (scaled(2) < 2)
		cr_skip_test("a checker cannot shadow that much address space");
	for (enum tier_kind kind = TIER_FILE; kind < NR_TIER_KINDS && kind < TIER_SPILLING;
	     kind++) {
		struct tier tier = make_tier(kind, (uint64_t)1 << (kind == TIER_FILE ? 40 : 38));
		struct value value = stored(&tier, 1, PAGE);

		cr_assert_lt(stats_of(tier.swap).metadata_bytes, PAGE);
		check_and_discard(&tier, &value, 1, 1);
		destroy_tier(&tier);
	}
}

Test(swap, file_has_no_name_and_replaces_none)
{
	struct pfra_swap_file_config config = { sizeof(config), "precious", 1024 * KIB };
	struct tier tier = make_tier(TIER_FILE, 1024 * KIB);
	struct pfra_swap *swap;
	const char *why;

	cr_assert_eq(count_entries("."), 0);
	destroy_tier(&tier);

	write_file("precious", "mine", 4);
	cr_assert_eq(pfra_swap_create_file(&config, &swap, &why), -ENOTDIR);
	cr_assert(!swap && strstr(why, "directory"));
	cr_assert(file_equals("precious", "mine", 4));
}

Test(swap, bad_settings_are_refused_with_the_field_and_the_cause)
{
	struct pfra_swap_file_config config = { 0 };
	struct pfra_swap_stats stats = { 0 };
	struct tier tier = make_tier(TIER_FILE, 512);
	struct pfra_swap *swap;
	const char *why;

	cr_assert_eq(pfra_swap_get_stats(tier.swap, &stats), -EINVAL);
	destroy_tier(&tier);
	cr_assert_eq(pfra_swap_create_file(NULL, &swap, NULL), -EINVAL);
	cr_assert(pfra_swap_create_file(&config, &swap, &why) == -EINVAL && strstr(why, "size"));
	config.size = sizeof(config);
	config.max_bytes = 511;
	cr_assert(pfra_swap_create_file(&config, &swap, &why) == -EINVAL && strstr(why, "max_"));
	config.max_bytes = UINT64_MAX;
	cr_assert(pfra_swap_create_file(&config, &swap, &why) == -EINVAL && strstr(why, "max_"));
}

#if PFRA_LZ4

Test(swap, compressed_tier_refuses_a_bad_budget_or_next)
{
	struct pfra_swap_compressed_config config = { .size = sizeof(config) };
	struct pfra_swap_ops next = { 0 };
	struct pfra_swap *swap;
	const char *why;

	cr_assert_eq(pfra_swap_create_compressed(&config, &swap, &why), -EINVAL);
	cr_assert(strstr(why, "max_bytes"));
	config.max_bytes = 1024 * KIB;
	config.next = &next;
	for (next.size = 0; next.size <= sizeof(next); next.size += sizeof(next)) {
		cr_assert_eq(pfra_swap_create_compressed(&config, &swap, &why), -EINVAL);
		cr_assert(!swap && strstr(why, "next"));
	}
}

Test(swap, compressed_tier_holds_more_than_its_budget_before_it_spills)
{
	static struct value values[512];
	struct tier tier = make_tier(TIER_SPILLING, 2048 * KIB);
	size_t count = 0;

	for (; !stats_of(tier.swap).nr_spilled; count++)
		values[count] = stored(&tier, 2 * count + 1, PAGE);
	cr_assert_gt(stats_of(tier.swap).stored_bytes, 2 * 256 * KIB);
	cr_assert_eq(stats_of(tier.next).nr_slots, 1);
	check_and_discard(&tier, values, count, 1);
	destroy_tier(&tier);
}

Test(swap, incompressible_value_stays_in_memory_only_if_the_next_tier_is_full)
{
	struct tier tier = make_tier(TIER_SPILLING, 256 * KIB);
	struct value values[2] = { stored(&tier, 0, 256 * KIB) };

	cr_assert_eq(stats_of(tier.swap).nr_slots, 0);
	values[1] = stored(&tier, 2, PAGE);
	cr_assert_eq(stats_of(tier.swap).nr_slots, 1);
	check_and_discard(&tier, values, 2, 1);
	destroy_tier(&tier);
}

static int store_high(void *nr_live, const void *data, size_t length, uint64_t *slot)
{
	(void)data;
	*slot = UINT64_MAX - length;
	++*(int *)nr_live;
	return 0;
}

static void discard_high(void *nr_live, uint64_t slot, size_t length)
{
	must_equal(slot, UINT64_MAX - length);
	--*(int *)nr_live;
}

Test(swap, slot_of_the_next_tier_that_is_too_wide_is_given_back)
{
	struct tier tier = make_tier(TIER_COMPRESSED, 64 * KIB);
	struct pfra_swap_ops next = { sizeof(next), store_high, tier.ops->load, discard_high };
	int nr_live = 0;
	struct pfra_swap_compressed_config config = { sizeof(config), 64 * KIB, &next, &nr_live };
	struct value value = { .length = PAGE };

	destroy_tier(&tier);
	must_work(pfra_swap_create_compressed(&config, &tier.swap, NULL));
	cr_assert_eq(store(&tier, &value), -EOVERFLOW);
	cr_assert_eq(nr_live, 0);
	destroy_tier(&tier);
}

#else

Test(swap, compressed_tier_says_that_it_needs_liblz4)
{
	struct pfra_swap_compressed_config config = { .size = sizeof(config),
						      .max_bytes = LONGEST };
	struct pfra_swap *swap;
	const char *why;

	cr_assert_eq(pfra_swap_create_compressed(&config, &swap, &why), -ENOTSUP);
	cr_assert(!swap && strstr(why, "liblz4"));
}

#endif
