/* SPDX-License-Identifier: MIT */
/* The baselines against plain models, and what every policy must do alike. */
#include <criterion/criterion.h>

#include "sim.h"

enum {
	NR_REQUESTS = 5000,
	NR_KEYS = 120,
	MAX_SIZE = 50
};

static struct request requests[NR_REQUESTS];
static struct survey survey;

/* Skewed keys with a few deletes. A key's size changes from one request to the next. */
static void make_trace(bool has_sizes)
{
	struct diag diag = { 0 };

	for (uint64_t i = 0; i < NR_REQUESTS; i++) {
		requests[i] = (struct request){
			.key = mix64(4 * i + 1) % (1 + mix64(4 * i + 2) % NR_KEYS),
			.size = has_sizes ? (uint32_t)(mix64(4 * i + 3) % MAX_SIZE) : 1,
			.deletes = mix64(4 * i + 4) % 40 == 0,
		};
	}
	survey = (struct survey){ .wants_future = true };
	cr_assert_eq(survey_add(&survey, requests, NR_REQUESTS, &diag), 0);
}

static uint64_t count_misses(struct policy policy, uint64_t capacity, bool has_sizes)
{
	struct sim_config config = { policy, capacity, has_sizes, 4096, 0, &survey };
	uint64_t misses = 0, errors = 0;
	const char *why = "";
	struct sim *sim;

	cr_assert_eq(sim_create(&config, &sim, &why), 0, "%s: %s", policy.name, why);
	for (const struct request *r = requests; r < requests + NR_REQUESTS; r++) {
		int status = r->deletes ? sim->remove(sim, r->key)
					: sim->access(sim, r->key, request_weight(r));

		errors += status < 0;
		misses += status == SIM_MISS;
	}
	sim->destroy(sim);
	cr_assert_eq(errors, 0, "%s", policy.name);
	return misses;
}

/* Returns how little the model wants to keep the key of request `now`. */
static int64_t model_rank(enum sim_kind kind, int64_t now)
{
	int64_t next = now + 1;

	if (kind == SIM_LRU)
		return -now;
	while (next < NR_REQUESTS && requests[next].key != requests[now].key)
		next++;
	return next < NR_REQUESTS && !requests[next].deletes ? next : NR_REQUESTS;
}

static uint64_t model_misses(enum sim_kind kind, uint64_t capacity)
{
	uint64_t weights[NR_KEYS] = { 0 }, used = 0, misses = 0;
	int64_t ranks[NR_KEYS] = { 0 };

	for (int64_t now = 0; now < NR_REQUESTS; now++) {
		uint64_t key = requests[now].key, weight = request_weight(&requests[now]);

		if (requests[now].deletes) {
			used -= weights[key];
			weights[key] = 0;
			continue;
		}
		ranks[key] = model_rank(kind, now);
		misses += !weights[key];
		if (weights[key] || weight > capacity)
			continue;
		while (used + weight > capacity) {
			size_t victim = key;

			for (size_t k = 0; k < NR_KEYS; k++)
				if (weights[k] && (victim == key || ranks[k] > ranks[victim]))
					victim = k;
			used -= weights[victim];
			weights[victim] = 0;
		}
		weights[key] = weight;
		used += weight;
	}
	return misses;
}

Test(sims, baselines_agree_with_plain_models)
{
	static const uint64_t capacities[] = { 1, 7, 40, 600 };
	struct policy policy;

	for (int has_sizes = 0; has_sizes < 2; has_sizes++) {
		make_trace(has_sizes);
		for (size_t p = 0; policy_at(p, &policy); p++)
			for (size_t c = 0; policy.kind != SIM_LIBRARY && c < ARRAY_SIZE(capacities);
			     c++)
				cr_expect_eq(count_misses(policy, capacities[c], has_sizes),
					     model_misses(policy.kind, capacities[c]),
					     "%s, capacity %zu, sizes %d", policy.name,
					     (size_t)capacities[c], has_sizes);
		survey_free(&survey);
	}
}

Test(sims, a_cache_as_large_as_the_footprint_misses_only_what_it_must)
{
	struct policy policy;

	for (int has_sizes = 0; has_sizes < 2; has_sizes++) {
		uint64_t least;

		make_trace(has_sizes);
		least = model_misses(SIM_LRU, UINT32_MAX);
		for (size_t p = 0; policy_at(p, &policy); p++)
			cr_expect_eq(count_misses(policy, survey.footprint, has_sizes), least,
				     "%s, sizes %d", policy.name, has_sizes);
		survey_free(&survey);
	}
}

Test(sims, small_caches_repeat_their_figures_and_never_beat_the_optimum)
{
	static const uint64_t capacities[] = { 1, 2, 17, 60 };
	struct policy policy;

	for (int has_sizes = 0; has_sizes < 2; has_sizes++) {
		make_trace(has_sizes);
		for (size_t c = 0; c < ARRAY_SIZE(capacities); c++) {
			/* With sizes, only an endless cache is a bound. */
			uint64_t least =
				model_misses(SIM_BELADY, has_sizes ? UINT32_MAX : capacities[c]);

			for (size_t p = 0; policy_at(p, &policy); p++) {
				uint64_t misses = count_misses(policy, capacities[c], has_sizes);

				cr_expect_geq(misses, least, "%s", policy.name);
				cr_expect_eq(count_misses(policy, capacities[c], has_sizes), misses,
					     "%s", policy.name);
			}
		}
		survey_free(&survey);
	}
}
