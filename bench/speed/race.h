/* SPDX-License-Identifier: MIT */
/* Times several loops over one stream of keys, in turns. */
#ifndef BENCH_RACE_H
#define BENCH_RACE_H

#include "keys.h"

struct runner {
	loop_fn *loop;
	void *self;
	/* Its place in the stream, which carries over from one race to the next. */
	uint64_t position;

	/* Set by race(): the median rate, and the range of the rates as a percentage of it. */
	double mops, spread;
	/* Set by race(), over all repetitions. `cpus` is processor time over elapsed time. */
	double miss_ratio, cpus;
};

/* What one timed run did. */
struct lap {
	uint64_t ops, misses, ns, cpu_ns;
};

/* Runs the stream's warm-up through a runner, in the calling thread. */
void warm_up(struct runner *runner, const struct stream *stream);

/* Runs one repetition, after `lead_in_ns` of the same work that is not counted. */
struct lap run_lap(struct runner *runner, const struct stream *stream, uint64_t threads,
		   uint64_t lead_in_ns, const struct options *options);

/* Runs every repetition of up to MAX_IMPLS runners, interleaved. */
void race(struct runner *runners, size_t count, const struct stream *stream, uint64_t threads,
	  const struct options *options);

#endif
