/* SPDX-License-Identifier: MIT */
/*
 * A library policy on a trace with sizes: the tool is a host with its own pool,
 * and gives a bare lruvec each object as a page that weighs its bytes.
 */
#include <errno.h>
#include <pfra/lruvec.h>
#include <pfra/reclaim.h>
#include <stdlib.h>

#include "sim.h"
#include "table.h"

struct objects {
	struct sim sim;
	/* From a key to its struct pfra_page. */
	struct table index;
};

static bool release_page(void *ctx, struct pfra_page *page, uint64_t shadow)
{
	struct objects *objects = ctx;
	uint64_t key = pfra_page_key(page);

	(void)shadow;
	if (table_get(&objects->index, key) == (uintptr_t)page)
		table_take(&objects->index, key);
	free(page);
	return true;
}

static int insert(struct objects *objects, uint64_t key, uint32_t weight)
{
	struct pfra_page *page;
	int err = pfra_lruvec_charge(objects->sim.lruvec, weight, 0, PFRA_FOREVER);

	/* An object that is larger than the cache passes it by. */
	if (err)
		return err == -E2BIG ? 0 : err;
	page = malloc(sizeof(*page));
	err = page ? table_set(&objects->index, key, (uintptr_t)page) : -ENOMEM;
	if (!err) {
		pfra_page_init(page, key, weight);
		err = pfra_page_add(objects->sim.lruvec, page, 0, 0);
	}
	if (err) {
		table_take(&objects->index, key);
		pfra_lruvec_uncharge(objects->sim.lruvec, weight);
		free(page);
	}
	return err;
}

static int objects_access(struct sim *sim, uint64_t key, uint32_t weight)
{
	struct objects *objects = (struct objects *)sim;
	struct pfra_page *page = (struct pfra_page *)(uintptr_t)table_get(&objects->index, key);
	int err;

	/* There is one thread, so nothing can release the page meanwhile and it needs no pin. */
	if (page) {
		pfra_page_mark_accessed(objects->sim.lruvec, page);
		return SIM_HIT;
	}
	err = insert(objects, key, weight);
	return err ? err : SIM_MISS;
}

static int objects_remove(struct sim *sim, uint64_t key)
{
	struct objects *objects = (struct objects *)sim;
	struct pfra_page *page = (struct pfra_page *)(uintptr_t)table_take(&objects->index, key);

	return page ? pfra_page_remove(objects->sim.lruvec, page, 0) : 0;
}

static void objects_destroy(struct sim *sim)
{
	struct objects *objects = (struct objects *)sim;

	/* Nothing is pinned or in flight, so this cannot fail. */
	pfra_lruvec_destroy(objects->sim.lruvec, PFRA_DISCARD, PFRA_FOREVER);
	table_free(&objects->index);
	free(objects);
}

int objects_create(const struct sim_config *config, struct sim **sim, const char **why)
{
	static const struct pfra_lruvec_ops ops = { .size = sizeof(ops), .release = release_page };
	struct objects *objects = calloc(1, sizeof(*objects));
	struct pfra_reclaim_config reclaim = { .size = sizeof(reclaim),
					       .options = config->options };
	struct pfra_lruvec_config lruvec = {
		.size = sizeof(lruvec),
		.capacity = config->capacity,
		.unit_bytes = 1,
		.ops = &ops,
		.ctx = objects,
		.reclaim = &reclaim,
		.seed = REPLAY_SEED,
		.policy = config->policy.library,
	};
	int err;

	if (!objects)
		return -ENOMEM;
	objects->sim = (struct sim){ objects_access, objects_remove, objects_destroy, NULL };
	err = pfra_lruvec_create(&lruvec, &objects->sim.lruvec, why);
	if (err)
		free(objects);
	else
		*sim = &objects->sim;
	return err;
}
