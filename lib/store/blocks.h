/* SPDX-License-Identifier: MIT */
/*
 * The room in a tier of swap: equal blocks, handed out in chains.
 *
 * The caller serialises all calls, except that the owner of a chain may walk
 * it with pfra_blocks_run() at any time.
 */
#ifndef PFRA_STORE_BLOCKS_H
#define PFRA_STORE_BLOCKS_H

#include <stddef.h>
#include <stdint.h>

/* No block: the end of a chain. */
#define PFRA_NO_BLOCK UINT32_MAX

struct pfra_blocks {
	uint64_t *holes;   /* a bit for each block under `top` that is free */
	uint64_t *summary; /* a bit for each word of `holes` that is not zero */
	uint32_t *next;	   /* the block after each block in use */
	uint32_t nr_blocks;
	uint32_t nr_used;
	uint32_t top;	 /* blocks from here on have never been used */
	uint32_t cursor; /* where the search for a hole resumes */
};

/* Returns the bookkeeping that `nr_blocks` need, a multiple of 8 bytes. */
uint64_t pfra_blocks_bytes(uint32_t nr_blocks);

/* `memory` is pfra_blocks_bytes() of zeros, touched only as blocks come into use. */
void pfra_blocks_init(struct pfra_blocks *blocks, void *memory, uint32_t nr_blocks);

/* Returns a chain of `count` blocks, at least one, or PFRA_NO_BLOCK if fewer are free. */
uint32_t pfra_blocks_alloc(struct pfra_blocks *blocks, uint64_t count);

void pfra_blocks_free(struct pfra_blocks *blocks, uint32_t first);

/* Returns how many blocks of a chain lie side by side from `*block`, and moves it past them. */
uint32_t pfra_blocks_run(const struct pfra_blocks *blocks, uint32_t *block);

static inline uint64_t pfra_bitmap_words(uint64_t bits)
{
	return (bits + 63) / 64;
}

static inline uint64_t pfra_bitmap_bit(uint64_t i)
{
	return (uint64_t)1 << (i % 64);
}

#endif
