/* SPDX-License-Identifier: MIT */
/* A model: a private lruvec that holds only keys, and so tells hits from misses at its capacity. */
#ifndef PFRA_RECLAIM_MODEL_H
#define PFRA_RECLAIM_MODEL_H

#include "lru/lruvec.h"

struct pfra_model_page;

/* Its owner serialises all calls. It must not move. */
struct pfra_model {
	struct pfra_lruvec *lruvec;
	struct pfra_model_page **buckets;
	uint32_t nr_buckets;
	/* What it holds. */
	uint64_t nr_pages;
	uint64_t weight;
};

/* Takes the policy's setting from `like`. Returns 0 or -ENOMEM; either way call pfra_model_fini().
 */
int pfra_model_init(struct pfra_model *model, const struct pfra_lruvec *like,
		    enum pfra_policy policy, uint32_t expected_pages);
void pfra_model_fini(struct pfra_model *model);

/* Returns whether it is a hit. Without memory for the key, the next access misses too. */
bool pfra_model_access(struct pfra_model *model, uint64_t key, uint32_t weight);

void pfra_model_remove(struct pfra_model *model, uint64_t key);

/* Removes the keys that are no longer sampled. */
void pfra_model_prune(struct pfra_model *model, const struct pfra_sampler *sampler);

/* A unit of the model stands for `unit_bytes` of the real cache. */
void pfra_model_resize(struct pfra_model *model, uint64_t capacity, uint64_t unit_bytes);

uint64_t pfra_model_bytes(const struct pfra_model *model);

#endif
