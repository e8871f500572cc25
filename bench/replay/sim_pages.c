/* SPDX-License-Identifier: MIT */
/*
 * A library policy on a trace without sizes: a real pfra_cache, through its public calls.
 * A miss is a call of the read callback. That fills no frame, so frames take no memory.
 */
#include <errno.h>
#include <pfra/cache.h>
#include <pfra/reclaim.h>
#include <stdlib.h>

#include "sim.h"

struct pages {
	struct sim sim;
	struct pfra_cache *cache;
	struct pfra_mapping *mapping;
	uint64_t nr_reads;
};

static int count_read(void *ctx, struct pfra_io *io)
{
	struct pages *pages = ctx;

	pages->nr_reads += pfra_io_count(io);
	return 0;
}

static int pages_access(struct sim *sim, uint64_t key, uint32_t weight)
{
	struct pages *pages = (struct pages *)sim;
	uint64_t nr_reads = pages->nr_reads;
	struct pfra_pin *pin;
	int err = pfra_cache_get(pages->mapping, key, 0, PFRA_FOREVER, &pin);

	(void)weight;
	if (err)
		return err;
	pfra_pin_release(pin);
	return pages->nr_reads == nr_reads ? SIM_HIT : SIM_MISS;
}

static int pages_remove(struct sim *sim, uint64_t key)
{
	return pfra_mapping_invalidate(((struct pages *)sim)->mapping, key, key, 0, PFRA_FOREVER);
}

static void pages_destroy(struct sim *sim)
{
	/* Nothing is pinned or in flight, so this cannot fail. */
	pfra_cache_destroy(((struct pages *)sim)->cache, PFRA_DISCARD, PFRA_FOREVER);
	free(sim);
}

int pages_create(const struct sim_config *config, struct sim **sim, const char **why)
{
	static const struct pfra_mapping_ops ops = { .size = sizeof(ops), .read = count_read };
	struct pages *pages = calloc(1, sizeof(*pages));
	struct pfra_mapping_config mapping = { .size = sizeof(mapping), .ops = &ops, .ctx = pages };
	struct pfra_reclaim_config reclaim = { .size = sizeof(reclaim),
					       .options = config->options };
	struct pfra_cache_config cache = {
		.size = sizeof(cache),
		.capacity = config->capacity,
		.page_size = config->page_size,
		.reclaim = &reclaim,
		.seed = REPLAY_SEED,
		.policy = config->policy.library,
	};
	int err;

	if (!pages)
		return -ENOMEM;
	pages->sim = (struct sim){ pages_access, pages_remove, pages_destroy, NULL };
	err = pfra_cache_create(&cache, &pages->cache, why);
	if (!err)
		err = pfra_mapping_create(pages->cache, &mapping, &pages->mapping, why);
	if (err) {
		pages_destroy(&pages->sim);
		return err;
	}
	pages->sim.lruvec = pfra_cache_lruvec(pages->cache);
	*sim = &pages->sim;
	return 0;
}
