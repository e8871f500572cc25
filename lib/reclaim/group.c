/* SPDX-License-Identifier: MIT */
/*
 * The tree of groups. Reclaim runs callbacks as it walks the tree, so it cannot
 * hold the tree's lock. A destroyed group therefore stays linked, and empty,
 * until the last walk has moved past it.
 */
#include "base/config.h"
#include "base/memory.h"
#include "reclaim/zone.h"

#include <stdlib.h>

/* Each charge walks to the root. */
#define MAX_DEPTH 32

static struct pfra_zone *zone_at(struct pfra_list *sibling)
{
	return pfra_owner_of(sibling, struct pfra_zone, sibling);
}

bool pfra_zone_within(const struct pfra_zone *zone, const struct pfra_zone *top)
{
	while (zone && zone != top)
		zone = zone->parent;
	return zone != NULL;
}

/* Counters never run backwards, so the parent inherits them. */
static void free_group(struct pfra_zone *group)
{
	uint64_t counters[PFRA_NR_COUNTERS] = { 0 };

	pfra_lruvec_sum_counters(&group->lruvec, counters);
	for (size_t item = 0; item < PFRA_NR_COUNTERS; item++)
		group->parent->lruvec.counters[item] += counters[item];
	pfra_zone_fini(group);
	free(group);
}

static void put_zone(struct pfra_zone *zone)
{
	struct pfra_mutex *lock = &zone->root->tree_lock;

	for (;;) {
		struct pfra_zone *parent = zone->parent;
		bool last;

		pfra_mutex_lock(lock);
		last = --zone->nr_refs == 0;
		if (last)
			pfra_list_remove(&zone->sibling);
		pfra_mutex_unlock(lock);
		if (!last)
			return;
		free_group(zone);
		zone = parent;
	}
}

static struct pfra_zone *successor(struct pfra_zone *top, struct pfra_zone *zone)
{
	if (!pfra_list_empty(&zone->children))
		return zone_at(zone->children.next);
	for (; zone != top; zone = zone->parent)
		if (zone->sibling.next != &zone->parent->children)
			return zone_at(zone->sibling.next);
	return NULL;
}

struct pfra_zone *pfra_zone_next(struct pfra_zone *top, struct pfra_zone *zone)
{
	struct pfra_zone *next;

	if (zone == top && !top->nr_groups)
		return NULL;
	pfra_mutex_lock(&top->root->tree_lock);
	next = successor(top, zone);
	if (next)
		next->nr_refs++;
	pfra_mutex_unlock(&top->root->tree_lock);
	pfra_zone_leave(top, zone);
	return next;
}

void pfra_zone_leave(struct pfra_zone *top, struct pfra_zone *zone)
{
	if (zone != top)
		put_zone(zone);
}

static unsigned depth_of(const struct pfra_zone *zone)
{
	unsigned depth = 0;

	for (; zone->parent; zone = zone->parent)
		depth++;
	return depth;
}

int pfra_group_create(struct pfra_lruvec *parent, const struct pfra_group_config *config,
		      struct pfra_lruvec **group, const char **why)
{
	struct pfra_zone *above = pfra_zone(parent);
	struct pfra_group_config settings;
	struct pfra_zone *zone;
	int error;

	*group = NULL;
	if (!parent)
		return pfra_reject(why, -EINVAL, "parent: is required");
	if (depth_of(above) == MAX_DEPTH)
		return pfra_reject(why, -EINVAL, "parent: groups nest at most 32 deep");
	if (!pfra_struct_read(&settings, sizeof(settings), config))
		return pfra_reject(why, -EINVAL, PFRA_BAD_SIZE("size"));
	zone = pfra_alloc_aligned(sizeof(*zone), PFRA_CACHE_LINE);
	if (!zone)
		return pfra_no_memory(why);
	error = pfra_zone_init_group(zone, above, &settings, why);
	if (error) {
		free(zone);
		return error;
	}

	pfra_mutex_lock(&zone->root->tree_lock);
	pfra_poke(&zone->lruvec.batching, pfra_peek(&parent->batching));
	pfra_list_add_tail(&above->children, &zone->sibling);
	above->nr_refs++;
	above->nr_groups++;
	pfra_poke(&parent->expected_size, 0);
	pfra_mutex_unlock(&zone->root->tree_lock);
	*group = &zone->lruvec;
	return 0;
}

int pfra_group_set_low(struct pfra_lruvec *group, uint64_t low)
{
	if (!pfra_zone(group)->parent)
		return -EINVAL;
	pfra_zone(group)->low = low;
	return 0;
}

void pfra_group_unlink(struct pfra_zone *group)
{
	group->parent->nr_groups--;
	put_zone(group);
}

void pfra_zone_free_groups(struct pfra_zone *root)
{
	while (!pfra_list_empty(&root->children)) {
		struct pfra_zone *leaf = root;

		while (!pfra_list_empty(&leaf->children))
			leaf = zone_at(leaf->children.next);
		/* The analyzer does not see the freed leaf leave its parent's list. */
		pfra_group_unlink(leaf); /* NOLINT(clang-analyzer-unix.Malloc) */
	}
}
