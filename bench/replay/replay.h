/* SPDX-License-Identifier: MIT */
/* Runs a trace through every policy at every capacity. */
#ifndef REPLAY_REPLAY_H
#define REPLAY_REPLAY_H

#include "options.h"

enum {
	MAX_CURVE_POINTS = 9
};

struct outcome {
	uint64_t misses;
	uint64_t missed_bytes;
	/* With --curve, for one of the library's caches that sampled any request. */
	struct pfra_curve_point curve[MAX_CURVE_POINTS];
	size_t nr_curve_points;
};

struct results {
	enum trace_format format;
	/* Capacities and the footprint count bytes, not pages, and there are byte miss ratios. */
	bool has_sizes;
	uint64_t requests;
	uint64_t bytes;
	/* 0 unless a first pass was needed. */
	uint64_t footprint;
	/* In the order given, each once. */
	uint64_t capacities[MAX_CAPACITIES];
	size_t nr_capacities;
	struct outcome outcomes[MAX_POLICIES][MAX_CAPACITIES];
};

/* Returns 0 or -1. */
int replay(const struct options *options, struct results *results, struct diag *diag);

/* Returns the share of requests, or of their bytes, that one cache missed. */
double miss_ratio(const struct results *results, size_t policy, size_t capacity, bool of_bytes);

#endif
