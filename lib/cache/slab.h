/* SPDX-License-Identifier: MIT */
/*
 * An array that grows without moving: each new chunk doubles it. Elements stay
 * where they are until the slab is freed, so a stale number or pointer always
 * leads to an element of the right type.
 */
#ifndef PFRA_CACHE_SLAB_H
#define PFRA_CACHE_SLAB_H

#include "base/compiler.h"

#define PFRA_SLAB_LEVELS 32

struct pfra_slab {
	/*
	 * By the top bit of an element's number: where element 0 would be, if that
	 * chunk reached down to it. A reader learns of a number only after this is set.
	 */
	uintptr_t origin[PFRA_SLAB_LEVELS];
	/* Elements are 2^shift bytes, and aligned to that. */
	unsigned shift;
	/* It is to take no more memory than the elements that have been touched. */
	bool sparse;
	/* The first chunk has 2^first_levels elements, and all of them 2^nr_levels. */
	unsigned first_levels;
	_Atomic unsigned nr_levels;
};

static inline size_t pfra_slab_level(uint64_t number)
{
	return (size_t)__builtin_clzll(number | 1) ^ 63;
}

/* For a caller that knows `shift` at compile time. */
static PFRA_INLINE void *pfra_slab_at_shift(const struct pfra_slab *slab, uint32_t number,
					    unsigned shift)
{
	return (void *)(slab->origin[pfra_slab_level(number)] + ((uintptr_t)number << shift));
}

static inline void *pfra_slab_at(const struct pfra_slab *slab, uint32_t number)
{
	return pfra_slab_at_shift(slab, number, slab->shift);
}

/* For an element that is not in the first chunk. */
uint32_t pfra_slab_search(const struct pfra_slab *slab, const void *element);

static inline uint32_t pfra_slab_number(const struct pfra_slab *slab, const void *element)
{
	uint64_t number = ((uintptr_t)element - slab->origin[0]) >> slab->shift;

	return number >> slab->first_levels ? pfra_slab_search(slab, element) : (uint32_t)number;
}

/*
 * Makes sure of `count` zeroed elements, in a slab that is zeroed but for its
 * shift and `sparse`. One thread at a time. Returns 0 or -ENOMEM.
 */
int pfra_slab_reserve(struct pfra_slab *slab, uint64_t count);

/* Keeps the system from filling the gaps from `first` on again, to make huge pages of them. */
void pfra_slab_thin_out(struct pfra_slab *slab, uint64_t first);

/* Gives the memory of the elements from `first` up to `end` back to the system. */
void pfra_slab_release(struct pfra_slab *slab, uint64_t first, uint64_t end);

void pfra_slab_free(struct pfra_slab *slab);

#endif
