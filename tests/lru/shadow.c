/* SPDX-License-Identifier: MIT */
/* Which shadows a full bucket keeps. */
#include "lru/shadow.h"
#include "support/check.h"

#define VALUED 32
#define AGE 1000

static struct pfra_shadows shadows;

static void make_table(void)
{
	shadows.format = (struct pfra_shadow_format){ 9, 10, VALUED };
	pfra_shadows_fit(&shadows, 64, 64);
}

static void free_table(void)
{
	pfra_shadows_free(&shadows);
}

TestSuite(shadow, .init = make_table, .fini = free_table);

/* All in the first bucket, each with a fingerprint of its own. */
static uint64_t hash_of(uint64_t number)
{
	return (number + 1) << 19;
}

static void put_range(uint64_t first, uint64_t end, unsigned note)
{
	for (uint64_t number = first; number < end; number++)
		pfra_shadows_put(&shadows, hash_of(number), pfra_shadow(AGE + number, note));
}

static uint64_t take(uint64_t number)
{
	return pfra_shadows_take(&shadows, hash_of(number), AGE + 200);
}

Test(shadow, the_oldest_is_replaced_and_the_others_come_back_whole)
{
	put_range(0, PFRA_SHADOW_WAYS + 1, 511);
	check_eq(take(0), 0);
	for (uint64_t number = 1; number <= PFRA_SHADOW_WAYS; number++)
		check_eq(take(number), pfra_shadow(AGE + number, 511));
	check_eq(take(1), 0);
}

Test(shadow, a_way_that_a_refault_emptied_is_used_first)
{
	put_range(0, PFRA_SHADOW_WAYS, 0);
	check(take(7));
	put_range(PFRA_SHADOW_WAYS, PFRA_SHADOW_WAYS + 1, 0);
	check(take(0));
}

Test(shadow, a_valued_one_is_kept_four_times_as_long)
{
	put_range(0, 1, VALUED);
	put_range(1, 3 * PFRA_SHADOW_WAYS, VALUED - 1);
	check(take(0));

	put_range(100, 101, VALUED);
	put_range(101, 100 + 5 * PFRA_SHADOW_WAYS, VALUED - 1);
	check_eq(take(100), 0);
}
