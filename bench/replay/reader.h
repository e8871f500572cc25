/* SPDX-License-Identifier: MIT */
/* What the readers of the formats share. Only they include this. */
#ifndef REPLAY_READER_H
#define REPLAY_READER_H

#include "lines.h"
#include "trace.h"

struct trace {
	struct trace_options options;
	struct diag *diag;
	struct source *source;
	bool has_sizes;
	bool has_requests;

	/* Text formats. */
	struct lines lines;
	uint64_t nr_number_keys;
	uint64_t nr_word_keys;
	uint64_t first_word_line;
	/* `arc`: what is left of the current line. */
	uint64_t run_key;
	uint64_t run_length;
	struct csv *csv;

	/* Binary formats: a block, of which `start` to `end` is unread, and its place. */
	unsigned char *block;
	size_t start;
	size_t end;
	uint64_t block_offset;
};

/* Each `open` returns 0 or -1. Each `next` returns 1 with a request, 0 at the end, or -1. */
int text_open(struct trace *trace);
int text_next(struct trace *trace, struct request *request);
int arc_open(struct trace *trace);
int arc_next(struct trace *trace, struct request *request);
int sized_open(struct trace *trace);
int sized_next(struct trace *trace, struct request *request);
int csv_open(struct trace *trace);
int csv_next(struct trace *trace, struct request *request);
int binary_open(struct trace *trace);
int binary_next(struct trace *trace, struct request *request);

/* Returns the format that the options and the file's name state, or FORMAT_AUTO. */
enum trace_format format_from_options(const struct trace_options *options);

/* Sets the format from the first lines, if they leave no doubt. Returns 0 or -1. */
int detect_format(struct trace *trace);

/* Splits a trimmed line at blanks. Stores up to `max` words, and returns how many it has. */
size_t split_words(struct span line, struct span *words, size_t max);

/* Whether a word is one that people put above a column of keys. */
bool is_key_heading(struct span word);

/* These set a request's key or size from a field of the current line. They return 0 or -1. */
int read_key(struct trace *trace, struct span field, struct request *request);
int read_size(struct trace *trace, struct span field, struct request *request);

#endif
