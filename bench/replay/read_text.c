/* SPDX-License-Identifier: MIT */
/* The formats of one line a request, or a run of them: `text`, `arc` and `sized`. */
#include <inttypes.h>
#include <string.h>

#include "reader.h"

enum {
	ARC_FIELDS = 4,
	SIZED_FIELDS = 3,
	MAX_FIELDS = 4
};

/* So few keys say nothing about what a key looks like. */
enum {
	MIN_EVIDENCE = 4
};

static int next_key(struct lines *lines, struct span *key)
{
	int status;

	while ((status = lines_next_filled(lines, key)) > 0) {
		*key = span_unquote(*key);
		if (key->length && !(key->length == 1 && key->data[0] == '*'))
			break;
	}
	return status;
}

static bool is_not_number(struct span key)
{
	return !span_is_numeric(key);
}

static bool is_phrase(struct span key)
{
	return span_has(key, " ");
}

/* Returns how many keys at the top are `odd`, if they never come again and no later key is odd. */
static size_t count_odd_head(const struct span *keys, size_t count, bool (*odd)(struct span))
{
	size_t head = 0;

	while (head < count && odd(keys[head]))
		head++;
	if (head > MAX_TITLE_LINES || count - head < MIN_EVIDENCE || count - head < 2 * head)
		return 0;
	for (size_t i = 1; i < count; i++)
		if (i < head ? span_equal(keys[i], keys[0]) : odd(keys[i]))
			return 0;
	return head;
}

/* A table that is read as text has a new key on nearly every line, and so only misses. */
static void note_columns(struct trace *trace, const struct span *keys, size_t count, uint64_t line)
{
	for (size_t i = 0; i < count; i++)
		if (!span_has(keys[i], ",;\t "))
			return;
	if (count >= MIN_EVIDENCE)
		diag_note(trace->diag, line,
			  "each whole line is one key; if these are columns, use --format csv with "
			  "--key-column");
}

/* Any string is a key, so a title cannot be skipped on a guess; nor may it count unremarked. */
int text_open(struct trace *trace)
{
	static bool (*const oddities[])(struct span) = { is_not_number, is_phrase, is_key_heading };
	struct lines preview = lines_preview(&trace->lines);
	struct span keys[PREVIEW_LINES];
	uint64_t numbers[PREVIEW_LINES];
	size_t count = 0, head = 0;
	int status = 0;

	if (trace->options.header == HEADER_PRESENT)
		return next_key(&trace->lines, &keys[0]) < 0 ? -1 : 0;
	if (trace->options.header == HEADER_ABSENT)
		return 0;
	while (count < PREVIEW_LINES && (status = next_key(&preview, &keys[count])) > 0)
		numbers[count++] = preview.number;
	if (status < 0 || !count)
		return status;
	note_columns(trace, keys, count, numbers[0]);
	for (size_t i = 0; i < ARRAY_SIZE(oddities) && !head; i++)
		head = count_odd_head(keys, count, oddities[i]);
	if (!head)
		return 0;
	return fail_at(trace->diag, numbers[0],
		       "'%.*s' is unlike the keys below it: pass --skip-lines %" PRIu64
		       " if it is a title or header, or --no-header if it is a key",
		       SPAN_ARGS(keys[0]), numbers[head - 1]);
}

int text_next(struct trace *trace, struct request *request)
{
	struct span key;
	int status = next_key(&trace->lines, &key);

	if (status <= 0)
		return status;
	return read_key(trace, key, request) ? -1 : 1;
}

/* Splits at `a` and `b`. With `merge`, a run of them is one separator. */
static size_t split(struct span line, char a, char b, bool merge, struct span *fields, size_t max)
{
	size_t count = 0;

	for (size_t start = 0, end; start < line.length; start = end + 1) {
		for (end = start; end < line.length && line.data[end] != a && line.data[end] != b;)
			end++;
		if (end == start && merge)
			continue;
		if (count < max)
			fields[count] = span_unquote(
				span_trim((struct span){ line.data + start, end - start }));
		count++;
	}
	return count;
}

size_t split_words(struct span line, struct span *words, size_t max)
{
	return split(line, ' ', '\t', true, words, max);
}

/* A spreadsheet's "#N/A" in place of a request's first field makes no comment. */
static bool is_comment(struct span line)
{
	return line.data[0] == '#' &&
	       (!is_digit(line.data[line.length - 1]) || line.data[1] == ' ');
}

/* Gives the next line that is not a comment. Returns its number of fields, 0 at the end, or -1. */
static ssize_t next_fields(struct lines *lines, size_t expected, struct span *fields)
{
	struct span line;
	int status;

	do {
		status = lines_next_filled(lines, &line);
		if (status <= 0)
			return status;
		/* A spreadsheet that saw one column quotes the whole line. */
		if (!span_has(span_unquote(line), "\""))
			line = span_unquote(line);
	} while (!line.length || is_comment(line));

	/* A spreadsheet's delimiter shows after the first field; further on it may be in a key. */
	for (size_t i = 0; i < line.length && line.data[i] != ' '; i++) {
		char c = line.data[i];

		if ((c == '\t' || c == ';' || c == ',') &&
		    split(line, c, c, false, fields, MAX_FIELDS) == expected)
			return (ssize_t)expected;
	}
	return (ssize_t)split_words(line, fields, MAX_FIELDS);
}

/* Whether a line is words, as opposed to a request with a mistake in it. */
static bool is_title(const struct span *fields, size_t count, size_t expected)
{
	size_t nr_numeric = 0;

	for (size_t i = 0; i < count && i < MAX_FIELDS; i++)
		nr_numeric += span_is_numeric(fields[i]);
	/* A title may have a date in it. */
	return !span_is_numeric(fields[0]) && nr_numeric <= (count != expected);
}

/* A request starts with a number, so lines of words above the first are safe to pass over. */
static int skip_title(struct trace *trace, size_t expected)
{
	struct lines preview = lines_preview(&trace->lines);
	struct span fields[MAX_FIELDS];
	enum header header = trace->options.header;
	uint64_t last = 0;

	for (int i = 0; i < MAX_TITLE_LINES && header != HEADER_ABSENT; i++) {
		ssize_t count = next_fields(&preview, expected, fields);

		if (count <= 0)
			return (int)count;
		if (!is_title(fields, (size_t)count, expected) && (i || header != HEADER_PRESENT))
			break;
		last = preview.number;
	}
	if (last)
		diag_note(trace->diag, last,
			  "skipped as a title or header, with any lines above it");
	while (trace->lines.number < last)
		if (lines_next(&trace->lines, &fields[0]) <= 0)
			return -1;
	return 0;
}

static int next_record(struct trace *trace, size_t expected, const char *layout,
		       struct span *fields)
{
	ssize_t count = next_fields(&trace->lines, expected, fields);

	if (count <= 0)
		return (int)count;
	if ((size_t)count != expected)
		return fail_at(trace->diag, trace->lines.number,
			       "%sexpected the %zu fields '%s', found %zd",
			       trace->lines.unterminated && (size_t)count < expected ? "truncated: "
										     : "",
			       expected, layout, count);
	return 1;
}

int arc_open(struct trace *trace)
{
	return skip_title(trace, ARC_FIELDS);
}

static int read_run(struct trace *trace, const struct span *fields)
{
	uint64_t line = trace->lines.number;

	if (!span_to_u64(fields[0], &trace->run_key) &&
	    !span_scientific_to_u64(fields[0], false, &trace->run_key))
		return fail_at(trace->diag, line,
			       "the first page '%.*s' is not a whole number below 2^64",
			       SPAN_ARGS(fields[0]));
	if ((!span_to_u64(fields[1], &trace->run_length) &&
	     !span_scientific_to_u64(fields[1], false, &trace->run_length)) ||
	    trace->run_length > MAX_ARC_COUNT)
		return fail_at(trace->diag, line,
			       "the count '%.*s' is not a whole number up to the limit of %d",
			       SPAN_ARGS(fields[1]), MAX_ARC_COUNT);
	if (trace->run_length && trace->run_length - 1 > UINT64_MAX - trace->run_key)
		return fail_at(trace->diag, line, "the pages run past the limit of 2^64 - 1");
	return 0;
}

int arc_next(struct trace *trace, struct request *request)
{
	while (!trace->run_length) {
		struct span fields[MAX_FIELDS];
		int status = next_record(trace, ARC_FIELDS, "first count ignored sequence", fields);

		if (status <= 0)
			return status;
		if (read_run(trace, fields))
			return -1;
	}
	trace->run_length--;
	request->key = trace->run_key++;
	return 1;
}

int sized_open(struct trace *trace)
{
	return skip_title(trace, SIZED_FIELDS);
}

int sized_next(struct trace *trace, struct request *request)
{
	struct span fields[MAX_FIELDS];
	int status = next_record(trace, SIZED_FIELDS, "time key bytes", fields);

	if (status <= 0)
		return status;
	if (!span_is_numeric(fields[0]))
		return fail_at(trace->diag, trace->lines.number, "the time '%.*s' is not a number",
			       SPAN_ARGS(fields[0]));
	return read_key(trace, fields[1], request) || read_size(trace, fields[2], request) ? -1 : 1;
}
