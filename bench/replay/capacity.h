/* SPDX-License-Identifier: MIT */
/* Capacities as users write them: 5000, 64MiB or 10%. */
#ifndef REPLAY_CAPACITY_H
#define REPLAY_CAPACITY_H

#include "diag.h"

enum capacity_unit {
	UNIT_PLAIN,
	UNIT_BYTES,
	UNIT_PERCENT
};

struct capacity {
	enum capacity_unit unit;
	/* For the first two. */
	uint64_t amount;
	double percent;
};

/* Parses the value of `option`. Returns 0 or -1. */
int capacity_parse(const char *option, const char *text, struct capacity *capacity,
		   struct diag *diag);

/*
 * Returns a capacity in a trace's units, each of `unit_bytes`. Bytes round down, perhaps
 * to 0; a percentage rounds to the nearest, and to at least 1.
 */
uint64_t capacity_resolve(const struct capacity *capacity, uint64_t unit_bytes, uint64_t footprint);

/* Short texts for people. A struct, so that a call can be an argument of printf(). */
struct label {
	char text[32];
};

/* "1,234,567" */
struct label label_count(uint64_t count);

/* "1.18 MiB" */
struct label label_bytes(uint64_t bytes);

#endif
