/* SPDX-License-Identifier: MIT */
/*
 * A model is an ordinary host of a pool, so it runs the very code that it
 * predicts. Its pages are clean and never pinned, and so no call on it waits.
 */
#include "reclaim/model.h"

#include <pfra/stats.h>
#include <stdlib.h>

struct pfra_model_page {
	struct pfra_page page;
	struct pfra_model_page *next;
};

/* The link that points to the key's page, or the null one that ends its chain. */
static struct pfra_model_page **find(const struct pfra_model *model, uint64_t key)
{
	uint32_t bucket = pfra_hash_bucket(pfra_hash(key, model->lruvec->seed), model->nr_buckets);
	struct pfra_model_page **link = &model->buckets[bucket];

	while (*link && pfra_page_key(&(*link)->page) != key)
		link = &(*link)->next;
	return link;
}

static bool release(void *ctx, struct pfra_page *page, uint64_t shadow)
{
	struct pfra_model *model = ctx;
	struct pfra_model_page *leaving = pfra_container_of(page, struct pfra_model_page, page);

	(void)shadow;
	*find(model, pfra_page_key(page)) = leaving->next;
	model->nr_pages--;
	model->weight -= pfra_page_weight(page);
	free(leaving);
	return true;
}

int pfra_model_init(struct pfra_model *model, const struct pfra_lruvec *like,
		    enum pfra_policy policy, uint32_t expected_pages)
{
	static const struct pfra_lruvec_ops ops = { .size = sizeof(ops), .release = release };
	struct pfra_lruvec_config config = {
		.size = sizeof(config),
		.capacity = 1,
		.unit_bytes = like->unit_bytes,
		.ops = &ops,
		.ctx = model,
		.seed = like->seed,
		.policy = policy,
	};

	*model = (struct pfra_model){
		.buckets = calloc(expected_pages, sizeof(struct pfra_model_page *)),
		.nr_buckets = expected_pages,
	};
	if (!model->buckets || pfra_lruvec_create(&config, &model->lruvec, NULL))
		return -ENOMEM;
	/* A page in a pagevec would be seen by one thread's reclaim and not by another's. */
	pfra_lruvec_set_batching(model->lruvec, false);
	return 0;
}

void pfra_model_fini(struct pfra_model *model)
{
	pfra_lruvec_destroy(model->lruvec, PFRA_DISCARD, PFRA_FOREVER);
	free((void *)model->buckets);
}

bool pfra_model_access(struct pfra_model *model, uint64_t key, uint32_t weight)
{
	struct pfra_model_page *page = *find(model, key);

	if (page) {
		pfra_page_mark_accessed(model->lruvec, &page->page);
		return true;
	}
	page = calloc(1, sizeof(*page));
	if (!page || pfra_lruvec_charge(model->lruvec, weight, 0, PFRA_FOREVER)) {
		free(page);
		return false;
	}
	pfra_page_init(&page->page, key, weight);
	*find(model, key) = page;
	model->nr_pages++;
	model->weight += weight;
	pfra_page_add(model->lruvec, &page->page, 0, 0);
	return false;
}

void pfra_model_remove(struct pfra_model *model, uint64_t key)
{
	struct pfra_model_page *page = *find(model, key);

	if (page)
		pfra_page_remove(model->lruvec, &page->page, 0);
}

void pfra_model_prune(struct pfra_model *model, const struct pfra_sampler *sampler)
{
	for (uint32_t bucket = 0; bucket < model->nr_buckets; bucket++) {
		for (struct pfra_model_page *page = model->buckets[bucket], *next; page;
		     page = next) {
			next = page->next;
			if (!pfra_samples_key(sampler, pfra_page_key(&page->page)))
				pfra_page_remove(model->lruvec, &page->page, 0);
		}
	}
}

void pfra_model_resize(struct pfra_model *model, uint64_t capacity, uint64_t unit_bytes)
{
	/* The linux policy's balance of the lists depends on their size in bytes. */
	model->lruvec->unit_bytes = unit_bytes;
	pfra_lruvec_resize(model->lruvec, capacity, PFRA_FOREVER);
}

uint64_t pfra_model_bytes(const struct pfra_model *model)
{
	struct pfra_stats stats = { .size = sizeof(stats) };

	pfra_lruvec_get_stats(model->lruvec, &stats);
	return stats.metadata_bytes + model->nr_pages * sizeof(struct pfra_model_page) +
	       model->nr_buckets * sizeof(struct pfra_model_page *);
}
