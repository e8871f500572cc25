/* SPDX-License-Identifier: MIT */
/* The readers take a descriptor, so the bytes go through a file in memory. */
#include "fixture.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "table.h"

static void record(struct reading *reading, const struct request *request)
{
	size_t used = strlen(reading->requests);
	char size[16] = "";

	reading->count++;
	reading->digest =
		mix64(mix64(reading->digest ^ request->key) + request->size) + request->deletes;
	if (used + 40 > sizeof(reading->requests))
		return;
	if (request->size != 1)
		snprintf(size, sizeof(size), ":%" PRIu32, request->size);
	snprintf(reading->requests + used, sizeof(reading->requests) - used, "%s%s%" PRIu64 "%s",
		 used ? " " : "", request->deletes ? "-" : "", request->key, size);
}

void read_trace(const void *data, size_t length, const struct trace_options *options,
		uint64_t limit, struct reading *reading)
{
	int fd = memfd_create("trace", 0);
	struct request batch[100];
	struct trace *trace;
	ssize_t count = -1;

	if (fd < 0 || pwrite(fd, data, length, 0) != (ssize_t)length)
		abort();
	memset(reading, 0, sizeof(*reading));
	trace = trace_open(fd, -1, options, &reading->diag);
	while (trace && reading->count < limit &&
	       (count = trace_read(trace, batch, ARRAY_SIZE(batch))) > 0)
		for (ssize_t i = 0; i < count; i++)
			record(reading, &batch[i]);
	reading->failed = count < 0;
	reading->format = trace ? trace_format(trace) : FORMAT_AUTO;
	trace_close(trace);
	close(fd);
}
