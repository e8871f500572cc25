/* SPDX-License-Identifier: MIT */
/* Reads a trace from memory, for the tests of the readers and for the fuzzer. */
#ifndef TESTS_REPLAY_FIXTURE_H
#define TESTS_REPLAY_FIXTURE_H

#include "trace.h"

struct reading {
	struct diag diag;
	bool failed;
	enum trace_format format;
	uint64_t count;
	/* The first requests, as "1 2:100 -3": keys, with ":size" unless 1, and "-" for a delete.
	 */
	char requests[256];
	/* A hash of all the requests. */
	uint64_t digest;
};

/* Reads to the end, to an error, or until there have been `limit` requests or more. */
void read_trace(const void *data, size_t length, const struct trace_options *options,
		uint64_t limit, struct reading *reading);

#endif
