/* SPDX-License-Identifier: MIT */
/* One cache of one capacity under one policy, fed with a trace's requests. */
#ifndef REPLAY_SIM_H
#define REPLAY_SIM_H

#include <pfra/stats.h>

#include "survey.h"
#include "trace.h"

/* Seeds the library's hashes, so that a replay always gives the same figures. */
#define REPLAY_SEED 1

enum sim_kind {
	SIM_LIBRARY,
	SIM_LRU,
	SIM_BELADY
};

struct policy {
	const char *name;
	enum sim_kind kind;
	/* For SIM_LIBRARY. */
	enum pfra_policy library;
};

struct sim_config {
	struct policy policy;
	/* In bytes if `has_sizes`, else in pages. */
	uint64_t capacity;
	bool has_sizes;
	uint64_t page_size;
	/* For SIM_LIBRARY: its reclaim options. */
	uint32_t options;
	/* For SIM_BELADY: a survey with the future, which outlives the cache. */
	const struct survey *survey;
};

enum {
	SIM_HIT,
	SIM_MISS
};

/* Each kind of cache begins with this. */
struct sim {
	/* Returns SIM_HIT, SIM_MISS or a negative errno. */
	int (*access)(struct sim *sim, uint64_t key, uint32_t weight);
	/* Drops a key if it is resident. Returns 0 or a negative errno. */
	int (*remove)(struct sim *sim, uint64_t key);
	void (*destroy)(struct sim *sim);
	/* NULL for a baseline. */
	struct pfra_lruvec *lruvec;
};

/* Each returns 0 or a negative errno, for which it may give a reason in `why`. */
int sim_create(const struct sim_config *config, struct sim **sim, const char **why);
int pages_create(const struct sim_config *config, struct sim **sim, const char **why);
int objects_create(const struct sim_config *config, struct sim **sim, const char **why);
int lru_create(const struct sim_config *config, struct sim **sim);
int belady_create(const struct sim_config *config, struct sim **sim);

/* Gives policy number `i`: the library's, then the baselines. Returns false past the last. */
bool policy_at(size_t i, struct policy *policy);

/* Finds a policy by name. */
bool policy_from_name(const char *name, struct policy *policy);

#endif
