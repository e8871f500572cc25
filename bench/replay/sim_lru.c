/* SPDX-License-Identifier: MIT */
/* The baseline `lru`: one list in exact order of use, evicting no more than it must. */
#include <errno.h>
#include <stdlib.h>

#include "sim.h"
#include "table.h"

struct node {
	struct node *newer;
	struct node *older;
	uint64_t key;
	uint32_t weight;
};

struct lru {
	struct sim sim;
	uint64_t capacity;
	uint64_t used;
	/* From a key to its node. */
	struct table index;
	/* Closes the ring: `older` is the newest node, and `newer` the oldest. */
	struct node ring;
};

static void unlink_node(struct node *node)
{
	node->newer->older = node->older;
	node->older->newer = node->newer;
}

static void link_newest(struct lru *lru, struct node *node)
{
	node->newer = &lru->ring;
	node->older = lru->ring.older;
	node->older->newer = node;
	lru->ring.older = node;
}

static int lru_remove(struct sim *sim, uint64_t key)
{
	struct lru *lru = (struct lru *)sim;
	struct node *node = (struct node *)(uintptr_t)table_take(&lru->index, key);

	if (node) {
		unlink_node(node);
		lru->used -= node->weight;
		free(node);
	}
	return 0;
}

static int lru_access(struct sim *sim, uint64_t key, uint32_t weight)
{
	struct lru *lru = (struct lru *)sim;
	struct node *node = (struct node *)(uintptr_t)table_get(&lru->index, key);

	if (node) {
		unlink_node(node);
		link_newest(lru, node);
		return SIM_HIT;
	}
	if (weight > lru->capacity)
		return SIM_MISS;
	while (lru->capacity - lru->used < weight)
		lru_remove(sim, lru->ring.newer->key);
	node = malloc(sizeof(*node));
	if (!node || table_set(&lru->index, key, (uintptr_t)node)) {
		free(node);
		return -ENOMEM;
	}
	node->key = key;
	node->weight = weight;
	link_newest(lru, node);
	lru->used += weight;
	return SIM_MISS;
}

static void lru_destroy(struct sim *sim)
{
	struct lru *lru = (struct lru *)sim;

	for (struct node *node = lru->ring.older, *older; node != &lru->ring; node = older) {
		older = node->older;
		free(node);
	}
	table_free(&lru->index);
	free(lru);
}

int lru_create(const struct sim_config *config, struct sim **sim)
{
	struct lru *lru = calloc(1, sizeof(*lru));

	if (!lru)
		return -ENOMEM;
	lru->sim = (struct sim){ lru_access, lru_remove, lru_destroy, NULL };
	lru->capacity = config->capacity;
	lru->ring.newer = lru->ring.older = &lru->ring;
	*sim = &lru->sim;
	return 0;
}
