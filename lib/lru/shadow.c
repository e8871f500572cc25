/* SPDX-License-Identifier: MIT */
#include "lru/shadow.h"

#include "base/memory.h"

/* For ranking entries: a valued one ages this many bits slower, and an empty one is oldest. */
#define VALUED_SHIFT 2
#define EMPTY_SHIFT 26

/* A little under two shadows for each page: with the index and descriptors, under 80 bytes. */
#define PAGES_PER_BUCKET 9
#define MIN_BUCKETS 4
#define MAX_BUCKETS (UINT32_C(1) << 29)

/*
 * Stored ages wrap after at least this many times the lists' size. An entry is
 * pushed out after about two sizes of evictions, long before it could look new again.
 */
#define AGE_RANGE_SIZES 16
/* Ages need be no finer than this part of the lists' size. */
#define MAX_TICKS_PER_SIZE 512

static uint32_t age_mask(const struct pfra_shadows *shadows)
{
	return (UINT32_C(1) << shadows->format.age_bits) - 1;
}

static unsigned fingerprint_shift(const struct pfra_shadows *shadows)
{
	return shadows->format.age_bits + shadows->format.note_bits;
}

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
	uint64_t nr_buckets = pfra_min(nr_pages / PAGES_PER_BUCKET, MAX_BUCKETS);
	uint64_t ticks_per_size =
		pfra_min((age_mask(shadows) + 1) / AGE_RANGE_SIZES, MAX_TICKS_PER_SIZE);
	struct pfra_shadow_bucket *buckets;

	nr_buckets = pfra_max(nr_buckets, MIN_BUCKETS);
	size = pfra_max(size, ticks_per_size);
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
	while ((size - 1) >> shadows->age_shift >= ticks_per_size)
		shadows->age_shift++;
}

static uint32_t *bucket_of(struct pfra_shadows *shadows, uint64_t hash)
{
	struct pfra_shadow_bucket *buckets = pfra_peek(&shadows->buckets);

	if (!buckets)
		return NULL;
	return buckets[pfra_hash_bucket(hash, pfra_peek(&shadows->nr_buckets))].entries;
}

/* An entry is, from the top: fingerprint, age, note. An empty one is 0. */
static uint32_t fingerprint_of(const struct pfra_shadows *shadows, uint64_t hash)
{
	uint32_t fingerprint = (uint32_t)hash >> fingerprint_shift(shadows);

	return fingerprint ? fingerprint : 1;
}

/* An empty way, or else the one that has outstayed its time the most. */
static PFRA_INLINE unsigned way_to_replace(const struct pfra_shadows *shadows,
					   const uint32_t *entries, uint32_t now)
{
	uint32_t note_mask = (UINT32_C(1) << shadows->format.note_bits) - 1;
	uint32_t mask = age_mask(shadows);
	int32_t worst = 0;

	/* Without a branch, so that the compiler ranks the ways side by side. */
	for (int32_t way = 0; way < PFRA_SHADOW_WAYS; way++) {
		uint32_t entry = entries[way];
		uint32_t ticks = (now - (entry >> shadows->format.note_bits)) & mask;
		bool valued = (int32_t)(entry & note_mask) >= (int32_t)shadows->format.first_valued;
		uint32_t overdue =
			(valued ? ticks : ticks << VALUED_SHIFT) | (uint32_t)!entry << EMPTY_SHIFT;
		int32_t rank = (int32_t)overdue * PFRA_SHADOW_WAYS + way;

		worst = rank > worst ? rank : worst;
	}
	return (unsigned)worst % PFRA_SHADOW_WAYS;
}

static PFRA_INLINE void put(struct pfra_shadows *shadows, uint64_t hash, uint64_t shadow)
{
	uint32_t now = (uint32_t)(shadow >> PFRA_SHADOW_AGE_SHIFT >> shadows->age_shift);
	uint32_t *entries = bucket_of(shadows, hash);

	if (entries)
		entries[way_to_replace(shadows, entries, now)] =
			fingerprint_of(shadows, hash) << fingerprint_shift(shadows) |
			(now & age_mask(shadows)) << shadows->format.note_bits |
			pfra_shadow_note(shadow);
}

static PFRA_INLINE uint64_t take(struct pfra_shadows *shadows, uint64_t hash, uint64_t age)
{
	uint32_t *entries = bucket_of(shadows, hash);
	uint32_t fingerprint = fingerprint_of(shadows, hash);
	unsigned shift = fingerprint_shift(shadows);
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

		matches |= -(uint32_t)(entries[way] >> shift == fingerprint) & bit[way];
	}
	if (!matches)
		return 0;

	entry = entries[__builtin_ctz(matches)];
	entries[__builtin_ctz(matches)] = 0;
	ticks = ((age >> shadows->age_shift) - (entry >> shadows->format.note_bits)) &
		age_mask(shadows);
	return pfra_shadow(age - (ticks << shadows->age_shift),
			   entry & ((1U << shadows->format.note_bits) - 1));
}

/* The same code again, for processors that compare eight ways at once: a third of the work. */
#if defined(__x86_64__)
#define WIDE __attribute__((target("avx2")))
#define HAS_WIDE __builtin_cpu_supports("avx2")
#else
#define WIDE
#define HAS_WIDE false
#endif

static WIDE void put_wide(struct pfra_shadows *shadows, uint64_t hash, uint64_t shadow)
{
	put(shadows, hash, shadow);
}

static WIDE uint64_t take_wide(struct pfra_shadows *shadows, uint64_t hash, uint64_t age)
{
	return take(shadows, hash, age);
}

void pfra_shadows_put(struct pfra_shadows *shadows, uint64_t hash, uint64_t shadow)
{
	if (HAS_WIDE)
		put_wide(shadows, hash, shadow);
	else
		put(shadows, hash, shadow);
}

uint64_t pfra_shadows_take(struct pfra_shadows *shadows, uint64_t hash, uint64_t age)
{
	return HAS_WIDE ? take_wide(shadows, hash, age) : take(shadows, hash, age);
}
