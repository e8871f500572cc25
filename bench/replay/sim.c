/* SPDX-License-Identifier: MIT */
/* The list of policies, and which cache runs each. */
#include "sim.h"

#include <string.h>

static const struct policy baselines[] = {
	{ .name = "lru", .kind = SIM_LRU },
	{ .name = "belady", .kind = SIM_BELADY },
};

static struct policy library_policy(enum pfra_policy policy)
{
	return (struct policy){ pfra_policy_name(policy), SIM_LIBRARY, policy };
}

bool policy_at(size_t i, struct policy *policy)
{
	size_t nr_library = 0;

	while (pfra_policy_name((enum pfra_policy)nr_library))
		nr_library++;
	if (i >= nr_library + ARRAY_SIZE(baselines))
		return false;
	*policy = i < nr_library ? library_policy((enum pfra_policy)i) : baselines[i - nr_library];
	return true;
}

bool policy_from_name(const char *name, struct policy *policy)
{
	enum pfra_policy library;

	if (!pfra_policy_from_name(name, &library)) {
		*policy = library_policy(library);
		return true;
	}
	for (size_t i = 0; i < ARRAY_SIZE(baselines); i++) {
		if (!strcmp(name, baselines[i].name)) {
			*policy = baselines[i];
			return true;
		}
	}
	return false;
}

int sim_create(const struct sim_config *config, struct sim **sim, const char **why)
{
	if (config->policy.kind == SIM_LRU)
		return lru_create(config, sim);
	if (config->policy.kind == SIM_BELADY)
		return belady_create(config, sim);
	return config->has_sizes ? objects_create(config, sim, why)
				 : pages_create(config, sim, why);
}
