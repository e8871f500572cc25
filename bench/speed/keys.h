/* SPDX-License-Identifier: MIT */
/* Streams of keys, made before the clock starts and the same on every run. */
#ifndef BENCH_KEYS_H
#define BENCH_KEYS_H

#include "bench.h"

enum {
	/* A thread takes this many keys at a time, and reads the clock between. */
	CHUNK_KEYS = 8192,
	/* The keys of PATTERN_EVICT span this many capacities. */
	EVICT_SPAN = 10,
};

enum pattern {
	/* Zipf 0.99 over the capacity. */
	PATTERN_ZIPF,
	/* One key: see begin_round(). */
	PATTERN_HOT,
	/* Zipf 0.9 over EVICT_SPAN capacities. */
	PATTERN_EVICT,
	/* Uniform over the capacity. */
	PATTERN_UNIFORM,
};

/* It repeats after `length` keys, a multiple of CHUNK_KEYS. Free `keys` when done. */
struct stream {
	enum pattern pattern;
	uint32_t *keys;
	uint64_t length, span;
	/* How many keys bring a cache to its steady state; a multiple of CHUNK_KEYS too. */
	uint64_t warm_up;
};

struct stream make_stream(enum pattern pattern, uint64_t pages, const struct options *options);

/*
 * Gives a hot stream another key for each repetition. A key that collides in
 * one impl's table would otherwise count against it in all of them.
 */
void begin_round(const struct stream *stream, size_t round);

/* Gets `count` distinct keys below `span`, scattered unless that is all of them. Returns misses. */
uint64_t sweep(loop_fn *loop, void *self, uint64_t count, uint64_t span);

#endif
