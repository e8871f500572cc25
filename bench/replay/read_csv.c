/* SPDX-License-Identifier: MIT */
/* Splits delimited text into records, and turns them into requests. */
#include <inttypes.h>
#include <string.h>

#include "csv.h"

#define STRING(x) #x
#define NUMBER(x) STRING(x)

enum quoting {
	UNQUOTED,
	QUOTED,
	CLOSED
};

struct splitter {
	struct csv_record *record;
	enum quoting quoting;
	/* The field so far is this part of the record's text. */
	size_t start;
	size_t end;
};

static struct span current_field(const struct splitter *s)
{
	return span_trim((struct span){ s->record->text + s->start, s->end - s->start });
}

static void end_field(struct splitter *s)
{
	struct csv_record *record = s->record;

	if (record->count == MAX_COLUMNS) {
		record->flaw =
			"the record has more than the limit of " NUMBER(MAX_COLUMNS) " columns";
		return;
	}
	record->fields[record->count] = current_field(s);
	if (record->fields[record->count++].length)
		record->filled = record->count;
	s->start = s->end;
	s->quoting = UNQUOTED;
}

static void append(struct splitter *s, char c)
{
	if (s->end == MAX_LINE)
		s->record->flaw =
			"a quote is not closed within the limit of " NUMBER(MAX_LINE) " bytes";
	else
		s->record->text[s->end++] = c;
}

static void split_line(struct splitter *s, struct span line, char delimiter)
{
	for (size_t i = 0; i < line.length && !s->record->flaw; i++) {
		char c = line.data[i];

		if (s->quoting == QUOTED) {
			if (c != '"')
				append(s, c);
			else if (i + 1 < line.length && line.data[i + 1] == '"')
				append(s, line.data[i++]);
			else
				s->quoting = CLOSED;
		} else if (c == delimiter) {
			end_field(s);
		} else if (s->quoting == CLOSED) {
			if (c != ' ' && c != '\t')
				s->record->flaw = "text follows a closing quote; a quote inside "
						  "quotes is written \"\"";
		} else if (c == '"' && !current_field(s).length) {
			s->quoting = QUOTED;
		} else {
			append(s, c);
		}
	}
}

int csv_read_record(struct lines *lines, char delimiter, struct csv_record *record)
{
	do {
		struct splitter s = { .record = record };
		struct span line;
		int status = lines_next(lines, &line);

		if (status <= 0)
			return status;
		record->line = lines->number;
		record->count = record->filled = 0;
		record->flaw = NULL;
		split_line(&s, line, delimiter);
		while (s.quoting == QUOTED && !record->flaw) {
			status = lines_next(lines, &line);
			if (status < 0)
				return -1;
			if (!status) {
				record->flaw = "a quote is never closed; is the file truncated?";
				break;
			}
			append(&s, '\n');
			split_line(&s, line, delimiter);
		}
		if (!record->flaw)
			end_field(&s);
	} while (!record->filled && !record->flaw);
	return 1;
}

/* Files that were joined repeat their header. With one column, that could be a key. */
static bool repeats_header(const struct csv *csv)
{
	if (!csv->has_header || csv->first.filled < 2 || csv->record.filled != csv->first.filled)
		return false;
	for (size_t i = 0; i < csv->first.filled; i++)
		if (!span_equal(csv->record.fields[i], csv->first.fields[i]))
			return false;
	return true;
}

static int read_op(struct trace *trace, struct span op, struct request *request)
{
	static const char accesses[] =
		"get read r set write w put gets add replace cas append prepend "
		"incr decr touch insert update lookup head post patch";

	request->deletes = span_is_one_of(op, "delete del d remove purge invalidate discard trim");
	if (request->deletes || span_is_one_of(op, accesses))
		return 0;
	return fail_at(
		trace->diag, trace->csv->record.line,
		"unknown operation '%.*s': expected the like of get, read, set, write or delete; "
		"without --op-column every row is a request",
		SPAN_ARGS(op));
}

/* A row of another width has lost or gained a delimiter, and its columns cannot be trusted. */
static int check_width(struct trace *trace)
{
	const struct csv_record *record = &trace->csv->record, *first = &trace->csv->first;
	size_t least = first->filled;

	for (int i = 0; i < NR_COLUMNS; i++)
		if (trace->csv->columns[i] != NO_COLUMN && trace->csv->columns[i] >= least)
			least = trace->csv->columns[i] + 1;
	if (record->count >= least && record->filled <= first->count)
		return 0;
	return fail_at(trace->diag, record->line,
		       "%sexpected %zu fields as on line %" PRIu64 ", found %zu",
		       trace->lines.unterminated && record->count < least ? "truncated: " : "",
		       first->count, first->line, record->count);
}

int csv_next(struct trace *trace, struct request *request)
{
	struct csv *csv = trace->csv;
	const struct span *fields = csv->record.fields;
	const size_t *columns = csv->columns;

	do {
		int status = csv_read_record(&trace->lines, csv->delimiter, &csv->record);

		if (status <= 0)
			return status;
		if (csv->record.flaw)
			return fail_at(trace->diag, csv->record.line, "%s", csv->record.flaw);
	} while (repeats_header(csv));

	if (check_width(trace) || read_key(trace, fields[columns[COLUMN_KEY]], request))
		return -1;
	if (span_is_one_of(fields[0], "total total: totals sum"))
		diag_note(trace->diag, csv->record.line,
			  "this may be a row of totals; it counts as a request");
	if (columns[COLUMN_OP] != NO_COLUMN && read_op(trace, fields[columns[COLUMN_OP]], request))
		return -1;
	if (trace->has_sizes && !request->deletes &&
	    read_size(trace, fields[columns[COLUMN_SIZE]], request))
		return -1;
	return 1;
}
