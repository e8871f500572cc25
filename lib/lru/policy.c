/* SPDX-License-Identifier: MIT */
/* The table of policies. */
#include "lru/policy.h"

#include <string.h>

static const struct pfra_policy_ops *const policies[] = {
	[PFRA_POLICY_LINUX] = &pfra_policy_linux,
	[PFRA_POLICY_ADAPTIVE] = &pfra_policy_adaptive,
};

#define NR_POLICIES (sizeof(policies) / sizeof(const struct pfra_policy_ops *))

const struct pfra_policy_ops *pfra_policy_ops(enum pfra_policy policy)
{
	return (size_t)policy < NR_POLICIES ? policies[policy] : NULL;
}

const char *pfra_policy_name(enum pfra_policy policy)
{
	const struct pfra_policy_ops *ops = pfra_policy_ops(policy);

	return ops ? ops->name : NULL;
}

int pfra_policy_from_name(const char *name, enum pfra_policy *policy)
{
	for (size_t i = 0; name && i < NR_POLICIES; i++) {
		if (strcmp(name, policies[i]->name) == 0) {
			*policy = (enum pfra_policy)i;
			return 0;
		}
	}
	return -EINVAL;
}
