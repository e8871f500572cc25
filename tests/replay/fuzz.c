/* SPDX-License-Identifier: MIT */
/*
 * libFuzzer's way into the trace readers. The first line of an input picks the options,
 * one character each, and the rest is the trace:
 *
 *   format (0-7)  columns (0-5)  header (0-2)  lines to skip (0-2)  ignore sizes (0-1)  newline
 */
#include <stdlib.h>
#include <string.h>

#include "fixture.h"

enum {
	PREFIX = 6,
	MAX_REQUESTS = 5000
};

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static unsigned choice(uint8_t byte, size_t count)
{
	return (unsigned)((uint8_t)(byte - '0') % count);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static const char *const columns[][NR_COLUMNS] = {
		{ NULL }, { "key" },	     { "key", "size", "op" },
		{ "1" },  { "2", "3", "1" }, { "2", "size" },
	};
	static struct reading reading;
	struct trace_options options = { 0 };

	if (size < PREFIX)
		return 0;
	options.format = choice(data[0], NR_FORMATS);
	if (options.format == FORMAT_CSV)
		memcpy(options.columns, columns[choice(data[1], ARRAY_SIZE(columns))],
		       sizeof(options.columns));
	options.header = choice(data[2], 3);
	options.skip_lines = choice(data[3], 3);
	options.ignore_size = choice(data[4], 2);
	read_trace(data + PREFIX, size - PREFIX, &options, MAX_REQUESTS, &reading);

	/* A trace yields requests or else a message, and no message is swallowed. */
	if (reading.failed != (reading.diag.error[0] != '\0') ||
	    (!reading.failed && !reading.count))
		abort();
	return 0;
}
