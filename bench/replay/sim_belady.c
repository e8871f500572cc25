/* SPDX-License-Identifier: MIT */
/*
 * The baseline `belady`: evicts the key whose next request is farthest off.
 *
 * A resident key is known by the position of its next request, so the cache is a set of
 * positions: a request hits if its own is in the set, and the victim is the greatest. The
 * set is a tree of bitmaps, in which a bit says that the word below it is not zero.
 */
#include <errno.h>
#include <stdlib.h>

#include "sim.h"
#include "table.h"

/* 64^6 covers every 32-bit position. */
enum {
	NR_LEVELS = 6,
	WORD_SHIFT = 6,
	WORD_MASK = 63
};

struct belady {
	struct sim sim;
	const struct survey *survey;
	uint64_t capacity;
	uint64_t used;
	uint64_t now;
	uint64_t *levels[NR_LEVELS];
	/* From a position in the set to its weight, where that is not 1. */
	struct table weights;
};

static uint64_t bit_of(uint64_t position)
{
	return (uint64_t)1 << (position & WORD_MASK);
}

static int put(struct belady *belady, uint64_t position, uint32_t weight)
{
	if (weight != 1 && table_set(&belady->weights, position, weight))
		return -ENOMEM;
	belady->used += weight;
	for (int level = 0; level < NR_LEVELS; level++, position >>= WORD_SHIFT)
		belady->levels[level][position >> WORD_SHIFT] |= bit_of(position);
	return 0;
}

/* Removes a position that is in the set, and returns its weight. */
static uint32_t take(struct belady *belady, uint64_t position)
{
	uint32_t weight = (uint32_t)table_take(&belady->weights, position);

	weight = weight ? weight : 1;
	belady->used -= weight;
	for (int level = 0; level < NR_LEVELS; level++, position >>= WORD_SHIFT)
		if (belady->levels[level][position >> WORD_SHIFT] &= ~bit_of(position))
			break;
	return weight;
}

static uint64_t farthest(const struct belady *belady)
{
	uint64_t position = 0;

	for (int level = NR_LEVELS - 1; level >= 0; level--)
		position = position << WORD_SHIFT |
			   (unsigned)(WORD_MASK - __builtin_clzll(belady->levels[level][position]));
	return position;
}

static int belady_access(struct sim *sim, uint64_t key, uint32_t weight)
{
	struct belady *belady = (struct belady *)sim;
	uint64_t now = belady->now++;
	uint32_t next = belady->survey->next[now];
	bool hit = belady->levels[0][now >> WORD_SHIFT] & bit_of(now);

	(void)key;
	if (hit)
		weight = take(belady, now);
	else if (weight > belady->capacity)
		return SIM_MISS;
	/* Like every other policy it makes room for each miss, even one that never returns. */
	while (belady->capacity - belady->used < weight)
		take(belady, farthest(belady));
	if (next != SURVEY_NEVER && put(belady, next, weight))
		return -ENOMEM;
	return hit ? SIM_HIT : SIM_MISS;
}

/* The survey saw the deletion coming, and the key left at its last request. */
static int belady_remove(struct sim *sim, uint64_t key)
{
	(void)sim;
	(void)key;
	return 0;
}

static void belady_destroy(struct sim *sim)
{
	struct belady *belady = (struct belady *)sim;

	for (int level = 0; level < NR_LEVELS; level++)
		free(belady->levels[level]);
	table_free(&belady->weights);
	free(belady);
}

int belady_create(const struct sim_config *config, struct sim **sim)
{
	struct belady *belady = calloc(1, sizeof(*belady));
	uint64_t last = config->survey->nr_requests;

	if (!belady)
		return -ENOMEM;
	belady->sim = (struct sim){ belady_access, belady_remove, belady_destroy, NULL };
	belady->survey = config->survey;
	belady->capacity = config->capacity;
	for (int level = 0; level < NR_LEVELS; level++) {
		last >>= WORD_SHIFT;
		belady->levels[level] = calloc((size_t)last + 1, sizeof(uint64_t));
		if (!belady->levels[level]) {
			belady_destroy(&belady->sim);
			return -ENOMEM;
		}
	}
	*sim = &belady->sim;
	return 0;
}
