/* SPDX-License-Identifier: MIT */
#include "lru/shadow.h"

#include "base/memory.h"

#include <string.h>

/* An entry is, from the top: fingerprint, age, note. An empty one is 0. */
#define AGE_BITS 13
#define AGE_MASK ((1U << AGE_BITS) - 1)
#define FINGERPRINT_SHIFT (AGE_BITS + PFRA_SHADOW_NOTE_BITS)

#define SHADOWS_PER_PAGE 2
#define MIN_BUCKETS 4
#define MAX_BUCKETS (UINT32_C(1) << 29)

/*
 * Stored ages wrap after this many times the lists' size. An entry is pushed
 * out after about two sizes of evictions, long before it could look new again.
 */
#define AGE_RANGE_SIZES 16

void pfra_shadows_free(struct pfra_shadows *shadows)
{
	pfra_block_free(shadows->buckets, pfra_shadows_bytes(shadows));
	shadows->buckets = NULL;
	shadows->nr_buckets = 0;
}

static bool near(uint64_t fitted, uint64_t wanted)
{
	return wanted <= fitted + fitted / 2 && fitted <= wanted + wanted / 2;
}

void pfra_shadows_fit(struct pfra_shadows *shadows, uint64_t nr_pages, uint64_t size)
{
	uint64_t nr_buckets =
		pfra_min(nr_pages / (PFRA_SHADOW_WAYS / SHADOWS_PER_PAGE), MAX_BUCKETS);
	struct pfra_shadow_bucket *buckets;

	nr_buckets = pfra_max(nr_buckets, MIN_BUCKETS);
	size = pfra_max(size, (AGE_MASK + 1) / AGE_RANGE_SIZES);
	if (near(pfra_peek(&shadows->nr_buckets), nr_buckets) && near(shadows->fitted_size, size))
		return;

	buckets = pfra_block_alloc(nr_buckets * sizeof(*buckets), PFRA_CACHE_LINE);
	if (!buckets)
		return;
	pfra_block_advise_huge(buckets, nr_buckets * sizeof(*buckets));
	pfra_shadows_free(shadows);
	shadows->buckets = buckets;
	shadows->nr_buckets = (uint32_t)nr_buckets;
	shadows->fitted_size = size;
	shadows->age_shift = 0;
	while ((size * AGE_RANGE_SIZES - 1) >> shadows->age_shift > AGE_MASK)
		shadows->age_shift++;
}

static uint32_t *bucket_of(struct pfra_shadows *shadows, uint64_t hash)
{
	struct pfra_shadow_bucket *buckets = pfra_peek(&shadows->buckets);

	if (!buckets)
		return NULL;
	return buckets[pfra_hash_bucket(hash, pfra_peek(&shadows->nr_buckets))].entries;
}

static uint32_t fingerprint_of(uint64_t hash)
{
	uint32_t fingerprint = pfra_hash_tag(hash) >> (FINGERPRINT_SHIFT - 16);

	return fingerprint ? fingerprint : 1;
}

void pfra_shadows_put(struct pfra_shadows *shadows, uint64_t hash, uint64_t shadow)
{
	uint32_t age = (uint32_t)(shadow >> PFRA_SHADOW_AGE_SHIFT >> shadows->age_shift) & AGE_MASK;
	uint32_t *entries = bucket_of(shadows, hash);
	uint32_t older[PFRA_SHADOW_WAYS - 1];

	if (!entries)
		return;
	memcpy(older, entries, sizeof(older));
	memcpy(entries + 1, older, sizeof(older));
	entries[0] = fingerprint_of(hash) << FINGERPRINT_SHIFT | age << PFRA_SHADOW_NOTE_BITS |
		     pfra_shadow_note(shadow);
}

uint64_t pfra_shadows_take(struct pfra_shadows *shadows, uint64_t hash, uint64_t age)
{
	uint32_t *entries = bucket_of(shadows, hash);
	uint32_t fingerprint = fingerprint_of(hash);
	uint32_t matches = 0;
	uint64_t ticks;
	uint32_t entry;

	if (!entries)
		return 0;
	/* Without a branch, so that the compiler compares the ways side by side. */
	for (unsigned way = 0; way < PFRA_SHADOW_WAYS; way++) {
		static const uint32_t bit[PFRA_SHADOW_WAYS] = {
			1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096, 8192, 16384, 32768,
		};

		matches |= -(uint32_t)(entries[way] >> FINGERPRINT_SHIFT == fingerprint) & bit[way];
	}
	if (!matches)
		return 0;

	entry = entries[__builtin_ctz(matches)];
	entries[__builtin_ctz(matches)] = 0;
	ticks = ((age >> shadows->age_shift) - (entry >> PFRA_SHADOW_NOTE_BITS)) & AGE_MASK;
	return pfra_shadow(age - (ticks << shadows->age_shift),
			   entry & ((1U << PFRA_SHADOW_NOTE_BITS) - 1));
}
