/* SPDX-License-Identifier: MIT */
/* What a cache costs to create and to keep, as the system sees it. */
#ifndef BENCH_MEMORY_H
#define BENCH_MEMORY_H

#include "bench.h"

struct footprint {
	double create_ms;
	/* Resident bytes: for each page of capacity when new, and each resident page when full. */
	double empty_per_page, full_per_page;
};

/* The caller must be the only thread. */
struct footprint measure_footprint(const struct impl *impl, uint64_t pages);

#endif
