/* SPDX-License-Identifier: MIT */
/* Records of delimited text (RFC 4180, with any delimiter), and the layout of a file of them. */
#ifndef REPLAY_CSV_H
#define REPLAY_CSV_H

#include "reader.h"

#define MAX_COLUMNS 1024
#define NO_COLUMN SIZE_MAX

struct csv_record {
	/* The line on which it starts. */
	uint64_t line;
	size_t count;
	/* The count without empty fields at the end. */
	size_t filled;
	/* Why it is malformed, or NULL. */
	const char *flaw;
	/* Unquoted and trimmed. They point into `text`. */
	struct span fields[MAX_COLUMNS];
	char text[MAX_LINE];
};

struct csv {
	char delimiter;
	size_t columns[NR_COLUMNS];
	bool has_header;
	/* The header, or else the first request: it says how wide a record is. */
	struct csv_record first;
	struct csv_record record;
};

/* Reads the next record that has a value or a flaw. Returns 1, 0 at the end, or -1. */
int csv_read_record(struct lines *lines, char delimiter, struct csv_record *record);

#endif
