/* SPDX-License-Identifier: MIT */
#include "reclaim/shrinker.h"

#include "base/config.h"
#include "reclaim/context.h"

#include <stdlib.h>

struct pfra_shrinker {
	struct pfra_zone *zone;
	struct pfra_shrinker_ops ops;
	void *ctx;
	/* Under the tree lock. It stays listed while a scan is in its callbacks. */
	struct pfra_list link;
	unsigned nr_callers;
	bool leaving;
};

static struct pfra_shrinker *shrinker_at(struct pfra_list *link)
{
	return pfra_owner_of(link, struct pfra_shrinker, link);
}

int pfra_shrinker_register(struct pfra_lruvec *lruvec, const struct pfra_shrinker_ops *ops,
			   void *ctx, struct pfra_shrinker **shrinker, const char **why)
{
	struct pfra_zone *zone = pfra_zone(lruvec);
	struct pfra_shrinker_ops copy;
	struct pfra_shrinker *fresh;

	*shrinker = NULL;
	if (!pfra_struct_read(&copy, sizeof(copy), ops))
		return pfra_reject(why, -EINVAL, PFRA_BAD_SIZE("ops.size"));
	if (!copy.count || !copy.scan)
		return pfra_reject(why, -EINVAL,
				   copy.count ? "ops.scan: is required" : "ops.count: is required");
	fresh = malloc(sizeof(*fresh));
	if (!fresh)
		return pfra_no_memory(why);
	*fresh = (struct pfra_shrinker){ .zone = zone, .ops = copy, .ctx = ctx };
	*shrinker = fresh;

	pfra_mutex_lock(&zone->root->tree_lock);
	pfra_list_add_tail(&zone->shrinkers, &fresh->link);
	zone->nr_shrinkers++;
	pfra_mutex_unlock(&zone->root->tree_lock);
	return 0;
}

int pfra_shrinker_unregister(struct pfra_shrinker *shrinker, uint64_t deadline)
{
	struct pfra_zone *zone = shrinker->zone;
	int error = 0;

	while (!error) {
		struct pfra_ticket ticket = pfra_ticket(pfra_object_event(shrinker));
		bool idle;

		pfra_mutex_lock(&zone->root->tree_lock);
		shrinker->leaving = true;
		idle = !shrinker->nr_callers;
		if (idle) {
			pfra_list_remove(&shrinker->link);
			zone->nr_shrinkers--;
		}
		pfra_mutex_unlock(&zone->root->tree_lock);
		if (idle) {
			free(shrinker);
			return 0;
		}
		if (pfra_activities(zone->root) & PFRA_IN_RECLAIM)
			return -EDEADLK;
		error = pfra_wait(ticket, PFRA_FOREVER, deadline);
	}
	return error;
}

static void run_one(struct pfra_shrinker *shrinker, int priority)
{
	uint64_t nr_to_scan = shrinker->ops.count(shrinker->ctx) >> priority;

	if (!nr_to_scan)
		return;
	pfra_count(&shrinker->zone->lruvec, PFRA_SLABS_SCANNED, nr_to_scan);
	shrinker->ops.scan(shrinker->ctx, nr_to_scan);
}

uint64_t pfra_shrinkers_run(struct pfra_zone *zone, int priority)
{
	struct pfra_mutex *lock = &zone->root->tree_lock;
	uint64_t used = zone->used;

	pfra_mutex_lock(lock);
	pfra_list_for_each(link, &zone->shrinkers) {
		struct pfra_shrinker *shrinker = shrinker_at(link);

		if (shrinker->leaving)
			continue;
		shrinker->nr_callers++;
		pfra_mutex_unlock(lock);
		run_one(shrinker, priority);
		pfra_mutex_lock(lock);
		if (--shrinker->nr_callers == 0 && shrinker->leaving)
			pfra_signal(pfra_object_event(shrinker));
	}
	pfra_mutex_unlock(lock);
	return pfra_excess(used, zone->used);
}
