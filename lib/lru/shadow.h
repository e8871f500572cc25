/* SPDX-License-Identifier: MIT */
/*
 * Shadows: what is remembered of evicted pages.
 *
 * An lruvec's age advances with each eviction and activation, and a shadow
 * holds the age at which its page left. The age that has passed when the page
 * comes back is how much more inactive list would have kept it.
 *
 * Only recent evictions can matter, so the table remembers about two for each
 * resident page, in four bytes each, with a fingerprint for the key and a
 * rounded age. A wrong match or a forgotten page costs one misplaced page.
 */
#ifndef PFRA_LRU_SHADOW_H
#define PFRA_LRU_SHADOW_H

#include "base/hash.h"

/* The most bits that a policy may keep in a shadow. */
#define PFRA_SHADOW_NOTE_BITS 9
#define PFRA_SHADOW_AGE_SHIFT (PFRA_SHADOW_NOTE_BITS + 1)

/* How a policy shares out the 32 bits of a table entry. The fingerprint gets the rest. */
struct pfra_shadow_format {
	unsigned note_bits;
	unsigned age_bits;
	/* A shadow with this note or a greater one is kept four times as long as the others. */
	unsigned first_valued;
};

/* A shadow is never 0. */
static inline uint64_t pfra_shadow(uint64_t age, unsigned note)
{
	return age << PFRA_SHADOW_AGE_SHIFT | note << 1 | 1;
}

static inline unsigned pfra_shadow_note(uint64_t shadow)
{
	return (unsigned)(shadow >> 1) & ((1U << PFRA_SHADOW_NOTE_BITS) - 1);
}

static inline uint64_t pfra_shadow_distance(uint64_t shadow, uint64_t age)
{
	return (age - (shadow >> PFRA_SHADOW_AGE_SHIFT)) & (UINT64_MAX >> PFRA_SHADOW_AGE_SHIFT);
}

#define PFRA_SHADOW_WAYS 16

struct pfra_shadow_bucket {
	alignas(PFRA_CACHE_LINE) uint32_t entries[PFRA_SHADOW_WAYS];
};

/* With `format` set, all zeros is an empty table. It changes under the lruvec's lock. */
struct pfra_shadows {
	struct pfra_shadow_bucket *_Atomic buckets;
	_Atomic uint32_t nr_buckets;
	struct pfra_shadow_format format;
	/* Ages are stored shifted right by this. */
	unsigned age_shift;
	/* The weight of the lists that the table was made for. */
	uint64_t fitted_size;
};

/*
 * Suits the table to lists of `nr_pages` pages and `size` weight. It starts
 * afresh if they are far from what it was made for, and does without if memory
 * is short.
 */
void pfra_shadows_fit(struct pfra_shadows *shadows, uint64_t nr_pages, uint64_t size);
void pfra_shadows_free(struct pfra_shadows *shadows);

void pfra_shadows_put(struct pfra_shadows *shadows, uint64_t hash, uint64_t shadow);

/* Returns and forgets the shadow under a key's hash, or returns 0. */
uint64_t pfra_shadows_take(struct pfra_shadows *shadows, uint64_t hash, uint64_t age);

static inline uint64_t pfra_shadows_bytes(const struct pfra_shadows *shadows)
{
	return (uint64_t)pfra_peek(&shadows->nr_buckets) * sizeof(struct pfra_shadow_bucket);
}

/* Needs no lock: prefetching from a table that has just been replaced is harmless. */
static inline void pfra_shadows_prefetch(const struct pfra_shadows *shadows, uint64_t hash)
{
	uintptr_t bucket = pfra_hash_bucket(hash, pfra_peek(&shadows->nr_buckets));
	uintptr_t table = (uintptr_t)pfra_peek(&shadows->buckets);

	pfra_prefetch_to_write((void *)(table + bucket * sizeof(struct pfra_shadow_bucket)));
}

#endif
