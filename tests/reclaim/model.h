/* SPDX-License-Identifier: MIT */
/*
 * The linux policy as doc/rules.md states it, with arrays for lists, no
 * batching, no threads and writes that succeed at once. It shares no code with
 * the engine. Pages are never mapped.
 */
#ifndef PFRA_TESTS_RECLAIM_MODEL_H
#define PFRA_TESTS_RECLAIM_MODEL_H

#include "support/host.h"

#define MODEL_PAGES 192

struct model_page {
	uint64_t key, weight;
	bool resident, anon, lazyfree, active, referenced, once_active, dirty, marked, in_swap;
	unsigned nr_pins, nr_locks;
	bool has_shadow, shadow_once_active;
	uint64_t shadow_age;
};

struct model {
	uint64_t capacity, watermark_high, swappiness;
	bool swap;
	uint32_t options;

	struct model_page pages[MODEL_PAGES];
	/* Head first. */
	struct model_page *lists[NR_LISTS][MODEL_PAGES];
	size_t lengths[NR_LISTS];
	uint64_t used, age;
	/* By type, anon first. */
	uint64_t cost[2];
	bool refaulted[2];

	/* Only the counters that the rules determine. */
	struct pfra_stats stats;
	uint64_t evicted[MODEL_PAGES];
	size_t nr_evicted;
};

uint64_t model_size(const struct model *model, enum list list);
unsigned model_flags(const struct model_page *page);

void model_add(struct model *model, struct model_page *page, bool is_anon, bool prefetch);
void model_remove(struct model *model, struct model_page *page);
void model_access(struct model *model, struct model_page *page);
void model_hint(struct model *model, struct model_page *page, enum pfra_hint hint);
void model_mlock(struct model *model, struct model_page *page);
void model_munlock(struct model *model, struct model_page *page);
void model_flush(struct model *model);
struct pfra_scan_control model_reclaim(struct model *model, uint64_t amount, unsigned may);

#endif
