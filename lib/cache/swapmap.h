/* SPDX-License-Identifier: MIT */
/* Which swap slot holds each page of an anonymous mapping. The caller provides the locking. */
#ifndef PFRA_CACHE_SWAPMAP_H
#define PFRA_CACHE_SWAPMAP_H

#include "base/compiler.h"

struct pfra_swap_entry {
	uint64_t index;
	uint64_t slot;
};

/* All zeros but for the seed is an empty map. */
struct pfra_swapmap {
	/* Open addressing. A bitmap of the entries in use follows them in the same block. */
	struct pfra_swap_entry *entries;
	size_t size;
	size_t count;
	uint64_t seed;
};

bool pfra_swapmap_find(const struct pfra_swapmap *map, uint64_t index, uint64_t *slot);

/* Adds an index that is absent. Returns 0 or -ENOMEM. */
int pfra_swapmap_add(struct pfra_swapmap *map, uint64_t index, uint64_t slot);

/* Returns whether the index was there. */
bool pfra_swapmap_remove(struct pfra_swapmap *map, uint64_t index, uint64_t *slot);

/*
 * Removes up to `max` entries with indexes from `first` to `last`, and returns
 * how many. It goes on from `*cursor`, which starts at 0. Other changes between
 * calls can make it miss some, so repeat until a call from 0 returns fewer.
 */
size_t pfra_swapmap_remove_range(struct pfra_swapmap *map, uint64_t first, uint64_t last,
				 uint64_t *cursor, uint64_t *slots, size_t max);

uint64_t pfra_swapmap_bytes(const struct pfra_swapmap *map);

/* Frees the memory of a map, if it is empty. */
void pfra_swapmap_trim(struct pfra_swapmap *map);

#endif
