/* SPDX-License-Identifier: MIT */
/* The command line. */
#ifndef REPLAY_OPTIONS_H
#define REPLAY_OPTIONS_H

#include <stdio.h>

#include "capacity.h"
#include "sim.h"

enum {
	MAX_POLICIES = 16,
	MAX_CAPACITIES = 256
};

struct options {
	/* NULL for standard input. */
	const char *path;
	/* What messages and reports call the trace. */
	const char *name;
	struct trace_options trace;
	struct policy policies[MAX_POLICIES];
	size_t nr_policies;
	struct capacity capacities[MAX_CAPACITIES];
	size_t nr_capacities;
	uint64_t page_size;
	const char *plot;
	bool curve;
	bool json;
	bool quiet;
	bool help;
	bool version;
};

/* Fills `options`, defaults included. Returns 0 or -1. */
int options_parse(struct options *options, int argc, char **argv, struct diag *diag);

void options_print_help(FILE *out);

#endif
