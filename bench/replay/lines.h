/* SPDX-License-Identifier: MIT */
/* The lines of a text trace, whatever its encoding and line ends. All text formats read here. */
#ifndef REPLAY_LINES_H
#define REPLAY_LINES_H

#include <iconv.h>

#include "source.h"
#include "span.h"

/* The longest line, and the longest CSV record, in bytes of UTF-8. */
#define MAX_LINE 65536

/* How many lines a title may have, and how many are looked at to tell a file's layout. */
enum {
	MAX_TITLE_LINES = 32,
	PREVIEW_LINES = 256
};

struct lines {
	struct source *source;
	struct diag *diag;
	/* The number of the line last returned, from 1. */
	uint64_t number;
	/* That line had no line end, so it may have been cut short. */
	bool unterminated;
	/* Some line so far was not UTF-8. */
	bool legacy;

	/* Decoded text, of which `start` to `end` is unread. */
	char *text;
	size_t start;
	size_t end;
	bool ended;
	bool is_preview;

	/* For UTF-16 and UTF-32: the name, the converter, and the bytes that wait for it. */
	const char *encoding;
	iconv_t converter;
	char *raw;
	size_t nr_raw;
	bool undecodable;
};

/* Starts after `skip` lines and the blank ones that follow. Returns 0 or -1; close it either way.
 */
int lines_open(struct lines *lines, struct source *source, uint64_t skip, struct diag *diag);

/* Gives the next line, without its end, until the next call. Returns 1, 0 at the end, or -1. */
int lines_next(struct lines *lines, struct span *line);

/* Like lines_next(), but trims lines and passes over the blank ones. */
int lines_next_filled(struct lines *lines, struct span *line);

/*
 * Returns a cursor over the lines that are already buffered, which leaves `lines` where it is.
 * What it gives stays valid until `lines` is read. It needs no closing.
 */
struct lines lines_preview(const struct lines *lines);

void lines_close(struct lines *lines);

#endif
