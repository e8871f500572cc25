/* SPDX-License-Identifier: MIT */
/* What the tiers of swap share. */
#ifndef PFRA_STORE_SWAP_H
#define PFRA_STORE_SWAP_H

#include <pthread.h>

#include <pfra/store.h>

#include "store/blocks.h"

/* The first member of a tier, which lies at the start of one anonymous mapping. */
struct pfra_swap {
	const struct pfra_swap_ops *ops;
	size_t mapped_bytes;
	size_t block_size;
	int fd; /* closed with the tier, or -1 */

	/* Guards what follows, and the tier's own tables. Never held across I/O or a callback. */
	pthread_mutex_t lock;
	struct pfra_blocks blocks;
	uint32_t generation;
	uint64_t table_bytes; /* the tier's own bookkeeping that has been touched */
	uint64_t nr_slots;
	uint64_t stored_bytes;
	uint64_t nr_spilled;
	uint64_t nr_corrupt;
};

/* Maps `bytes` of zeros that begin with a tier, whose `blocks` the caller sets up. May be NULL. */
struct pfra_swap *pfra_swap_map(uint64_t bytes, const struct pfra_swap_ops *ops, size_t block_size);

/*
 * Counts a new value, under the lock, and returns its slot: `index` in the low
 * half, and above it a generation that tells the slot from earlier ones with
 * that index. A slot is under 2^62, and its generation is not zero.
 */
uint64_t pfra_swap_add_slot(struct pfra_swap *swap, uint32_t index, size_t length);

/* Undoes pfra_swap_add_slot() and frees the value's chain, under the lock. */
void pfra_swap_remove_slot(struct pfra_swap *swap, uint32_t first_block, size_t length);

static inline uint32_t pfra_slot_index(uint64_t slot)
{
	return (uint32_t)slot;
}

static inline uint32_t pfra_slot_generation(uint64_t slot)
{
	return (uint32_t)(slot >> 32);
}

#endif
