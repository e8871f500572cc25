/* SPDX-License-Identifier: MIT */
/* A trace of any format, as a stream of requests. */
#ifndef REPLAY_TRACE_H
#define REPLAY_TRACE_H

#include <sys/types.h>

#include "diag.h"

/* The most requests that one line of an `arc` trace may stand for. */
#define MAX_ARC_COUNT 1048576

enum trace_format {
	FORMAT_AUTO,
	FORMAT_TEXT,
	FORMAT_ARC,
	FORMAT_SIZED,
	FORMAT_CSV,
	FORMAT_BE32,
	FORMAT_BE64,
	FORMAT_ORACLE_GENERAL,
	NR_FORMATS
};

enum column {
	COLUMN_KEY,
	COLUMN_SIZE,
	COLUMN_OP,
	NR_COLUMNS
};

enum header {
	HEADER_AUTO,
	HEADER_PRESENT,
	HEADER_ABSENT
};

/* How to read a trace. Zero leaves a choice to the reader. */
struct trace_options {
	enum trace_format format;
	/* The file's name, as a hint of its format. May be NULL. */
	const char *name;
	/* CSV columns, each a name or a number from 1. */
	const char *columns[NR_COLUMNS];
	char delimiter;
	enum header header;
	uint64_t skip_lines;
	bool ignore_size;
};

struct request {
	uint64_t key;
	/* In bytes if the trace has sizes, else 1. */
	uint32_t size;
	/* The key is deleted rather than asked for. */
	bool deletes;
};

struct trace;

/* Takes the descriptors as source_open() does. Returns NULL on failure. */
struct trace *trace_open(int fd, int copy_fd, const struct trace_options *options,
			 struct diag *diag);

/* Stores up to `max` requests. Returns how many, 0 at the end, or -1. An empty trace fails. */
ssize_t trace_read(struct trace *trace, struct request *requests, size_t max);

/* Returns the format that was given or detected. */
enum trace_format trace_format(const struct trace *trace);

/* Whether requests carry sizes. */
bool trace_has_sizes(const struct trace *trace);

/* Returns how many bytes have been taken from the file. */
uint64_t trace_position(const struct trace *trace);

void trace_close(struct trace *trace);

const char *trace_format_name(enum trace_format format);

#endif
