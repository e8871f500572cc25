/* SPDX-License-Identifier: MIT */
/* The formats of fixed-size records: `be32`, `be64` and `oracle-general`. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "reader.h"

/* An oracle-general record is u32 time, u64 key, u32 size, i64 next access, little-endian. */
enum {
	ORACLE_KEY_AT = 4,
	ORACLE_SIZE_AT = 12,
	ORACLE_RECORD = 24
};

/* Holds whole records of every format. */
enum {
	BLOCK_SIZE = ORACLE_RECORD * 4096
};

static uint64_t load(const unsigned char *bytes, size_t length, bool big_endian)
{
	uint64_t value = 0;

	for (size_t i = 0; i < length; i++)
		value = value << 8 | bytes[big_endian ? i : length - 1 - i];
	return value;
}

static int read_block(struct trace *trace)
{
	ssize_t count = source_read(trace->source, trace->block, BLOCK_SIZE);

	if (count < 0)
		return -1;
	trace->block_offset += trace->end;
	trace->start = 0;
	trace->end = (size_t)count;
	return 0;
}

/* Whether these are lines of ASCII, and too many for keys to spell by chance. */
static bool is_text(const unsigned char *bytes, size_t length)
{
	for (size_t i = 0; i < length; i++)
		if (bytes[i] > '~' ||
		    (bytes[i] < ' ' && bytes[i] != '\n' && bytes[i] != '\r' && bytes[i] != '\t'))
			return false;
	return length >= 16 && memchr(bytes, '\n', length);
}

int binary_open(struct trace *trace)
{
	trace->block = malloc(BLOCK_SIZE);
	if (!trace->block)
		return fail_memory(trace->diag);
	if (read_block(trace))
		return -1;
	if (is_text(trace->block, trace->end))
		return fail(trace->diag,
			    "byte 0: this is text, not %s; use --format text, arc, sized or csv",
			    trace_format_name(trace->options.format));
	return 0;
}

int binary_next(struct trace *trace, struct request *request)
{
	enum trace_format format = trace->options.format;
	size_t size = format == FORMAT_BE32 ? 4 : format == FORMAT_BE64 ? 8 : ORACLE_RECORD;
	const unsigned char *record;

	if (trace->start == BLOCK_SIZE && read_block(trace))
		return -1;
	if (trace->start == trace->end)
		return 0;
	if (trace->end - trace->start < size)
		return fail(trace->diag,
			    "byte %" PRIu64
			    ": truncated: the last %s record has %zu of its %zu bytes",
			    trace->block_offset + trace->start, trace_format_name(format),
			    trace->end - trace->start, size);
	record = trace->block + trace->start;
	trace->start += size;
	if (format != FORMAT_ORACLE_GENERAL) {
		request->key = load(record, size, true);
		return 1;
	}
	request->key = load(record + ORACLE_KEY_AT, 8, false);
	if (trace->has_sizes)
		request->size = (uint32_t)load(record + ORACLE_SIZE_AT, 4, false);
	return 1;
}
