/* SPDX-License-Identifier: MIT */
/*
 * Seeded random SQL. Every statement succeeds, and its rows depend on the seed
 * alone, so two page caches that run one script must agree on all of them.
 */
#ifndef PFRA_TESTS_SQLITE_SCRIPT_H
#define PFRA_TESTS_SQLITE_SCRIPT_H

#include <stdint.h>
#include <stdio.h>

struct script {
	uint64_t seed;
	unsigned nr_steps;
	unsigned page_size;
	const char *journal_mode;
	const char *auto_vacuum;
};

/* Writes one or more whole statements a line. */
void script_write(const struct script *script, FILE *out);

/* Returns a number under `bound`, by SplitMix64. */
static inline unsigned random_below(uint64_t *state, unsigned bound)
{
	uint64_t z = *state += UINT64_C(0x9e3779b97f4a7c15);

	z = (z ^ (z >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
	z = (z ^ (z >> 27)) * UINT64_C(0x94d049bb133111eb);
	return (unsigned)((z ^ (z >> 31)) % bound);
}

#endif
