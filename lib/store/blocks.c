/* SPDX-License-Identifier: MIT */
/*
 * A value takes a chain of blocks that need not be neighbours, so values of
 * mixed lengths never strand room: a request fails only if too few blocks are
 * free. Neighbours are still preferred, since each run of them costs a system
 * call in a file. In order, a request takes:
 *
 * 1. one hole that is large enough, among the next few;
 * 2. new blocks, while under a quarter of the old ones are free;
 * 3. whatever holes come next, and then new blocks.
 *
 * So the part in use stays near the most that was ever stored at once.
 */
#include "store/blocks.h"

#include <stdbool.h>

#define HOLES_TO_TRY 32

uint64_t pfra_blocks_bytes(uint32_t nr_blocks)
{
	uint64_t words = pfra_bitmap_words(nr_blocks);

	return (words + pfra_bitmap_words(words) + ((uint64_t)nr_blocks + 1) / 2) * 8;
}

void pfra_blocks_init(struct pfra_blocks *blocks, void *memory, uint32_t nr_blocks)
{
	uint64_t words = pfra_bitmap_words(nr_blocks);

	*blocks = (struct pfra_blocks){ .holes = memory, .nr_blocks = nr_blocks };
	blocks->summary = blocks->holes + words;
	blocks->next = (uint32_t *)(blocks->summary + pfra_bitmap_words(words));
}

static bool is_hole(const struct pfra_blocks *blocks, uint32_t block)
{
	return block < blocks->top && (blocks->holes[block / 64] & pfra_bitmap_bit(block));
}

/* Returns the first set bit from `from` on, or `bits` if there is none. */
static uint64_t first_set(const uint64_t *map, uint64_t from, uint64_t bits)
{
	for (; from < bits; from = (from | 63) + 1) {
		uint64_t rest = map[from / 64] >> (from % 64);

		if (rest)
			return from + (uint64_t)__builtin_ctzll(rest);
	}
	return bits;
}

/* Returns the first free block from the cursor on, wrapping round. There must be one. */
static uint32_t next_hole(const struct pfra_blocks *blocks)
{
	uint64_t words = pfra_bitmap_words(blocks->top);
	uint32_t from = blocks->cursor < blocks->top ? blocks->cursor : 0;
	uint64_t rest = blocks->holes[from / 64] >> (from % 64);
	uint64_t word;

	if (rest)
		return from + (uint32_t)__builtin_ctzll(rest);
	word = first_set(blocks->summary, from / 64 + 1, words);
	if (word == words)
		word = first_set(blocks->summary, 0, words);
	return (uint32_t)first_set(blocks->holes, word * 64, blocks->top);
}

/* Moves the cursor on, and returns true once it is at `count` free neighbours. */
static bool seek_run(struct pfra_blocks *blocks, uint32_t count)
{
	for (int tries = 0; tries < HOLES_TO_TRY; tries++) {
		uint32_t start = next_hole(blocks), length = 1;

		while (length < count && is_hole(blocks, start + length))
			length++;
		if (length == count) {
			blocks->cursor = start;
			return true;
		}
		blocks->cursor = start + length;
	}
	return false;
}

static uint32_t take_hole(struct pfra_blocks *blocks)
{
	uint32_t block = next_hole(blocks), word = block / 64;

	blocks->holes[word] &= ~pfra_bitmap_bit(block);
	if (!blocks->holes[word])
		blocks->summary[word / 64] &= ~pfra_bitmap_bit(word);
	blocks->cursor = block + 1;
	return block;
}

/* Returns how many of `count` blocks are to come from holes. */
static uint32_t plan(struct pfra_blocks *blocks, uint32_t count)
{
	uint32_t nr_holes = blocks->top - blocks->nr_used;
	bool can_grow = count <= blocks->nr_blocks - blocks->top;

	if (count <= nr_holes && seek_run(blocks, count))
		return count;
	if (can_grow && nr_holes < blocks->top / 4)
		return 0;
	return count < nr_holes ? count : nr_holes;
}

uint32_t pfra_blocks_alloc(struct pfra_blocks *blocks, uint64_t count)
{
	uint32_t first = PFRA_NO_BLOCK, *link = &first, from_holes;

	if (count > blocks->nr_blocks - blocks->nr_used)
		return PFRA_NO_BLOCK;
	from_holes = plan(blocks, (uint32_t)count);
	for (uint32_t i = 0; i < count; i++) {
		*link = i < from_holes ? take_hole(blocks) : blocks->top++;
		link = &blocks->next[*link];
	}
	*link = PFRA_NO_BLOCK;
	blocks->nr_used += (uint32_t)count;
	return first;
}

void pfra_blocks_free(struct pfra_blocks *blocks, uint32_t first)
{
	for (uint32_t block = first; block != PFRA_NO_BLOCK; block = blocks->next[block]) {
		uint32_t word = block / 64;

		blocks->holes[word] |= pfra_bitmap_bit(block);
		blocks->summary[word / 64] |= pfra_bitmap_bit(word);
		blocks->nr_used--;
	}
}

uint32_t pfra_blocks_run(const struct pfra_blocks *blocks, uint32_t *block)
{
	uint32_t first = *block, last = first;

	while (blocks->next[last] == last + 1)
		last++;
	*block = blocks->next[last];
	return last - first + 1;
}
