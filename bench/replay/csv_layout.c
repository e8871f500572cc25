/* SPDX-License-Identifier: MIT */
/*
 * Works out a CSV file's delimiter, title, header and columns from its first records.
 *
 * The delimiter is the one under which most records agree on a width. The first record of
 * that width, or the one that has the columns' names, starts the table, and what stands above
 * is a title. Where the evidence is split, the error names the option that settles it.
 */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "csv.h"

/* The table as it looks under one delimiter. */
struct shape {
	char delimiter;
	/* The commonest number of fields, and how many records have it. */
	size_t width;
	size_t nr_agreeing;
	/* Some record has a value beyond its first field. */
	bool has_columns;
	/* The line of the record that has the columns' names, or 0. */
	uint64_t header_line;
};

static const char *const option_names[NR_COLUMNS] = { "--key-column", "--size-column",
						      "--op-column" };

/* Returns the name that the user gave a column, or NULL for a number or none. */
static const char *column_name(const struct trace *trace, int column)
{
	const char *given = trace->options.columns[column];

	return given && given[strspn(given, "0123456789")] ? given : NULL;
}

static bool uses_names(const struct trace *trace)
{
	return column_name(trace, COLUMN_KEY) || column_name(trace, COLUMN_SIZE) ||
	       column_name(trace, COLUMN_OP);
}

static bool is_separator(char c)
{
	return c == ' ' || c == '_' || c == '-' || c == '\n';
}

/* Whether a heading is `name` but for letter case, a leading '#', and what separates words. */
static bool resembles(struct span heading, const char *name)
{
	for (size_t i = 0; i < heading.length; i++) {
		char letter[2] = { 0 };

		if (is_separator(heading.data[i]) || (!i && heading.data[0] == '#' && *name != '#'))
			continue;
		while (is_separator(*name))
			name++;
		letter[0] = *name;
		if (!span_is((struct span){ heading.data + i, 1 }, letter))
			return false;
		name++;
	}
	while (is_separator(*name))
		name++;
	return heading.length && !*name;
}

/* Returns how many fields bear the name, and one of them. Exact matches hide the others. */
static size_t find_name(const struct csv_record *record, const char *name, size_t *index)
{
	size_t count = 0;

	for (int exact = 1; exact >= 0 && !count; exact--) {
		for (size_t i = 0; i < record->filled; i++) {
			if (exact ? span_equal(record->fields[i], span_of(name))
				  : resembles(record->fields[i], name)) {
				*index = i;
				count++;
			}
		}
	}
	return count;
}

static bool has_names(const struct trace *trace, const struct csv_record *record)
{
	size_t index;

	for (int i = 0; i < NR_COLUMNS; i++)
		if (column_name(trace, i) && !find_name(record, column_name(trace, i), &index))
			return false;
	return !record->flaw;
}

static int measure(struct trace *trace, char delimiter, struct shape *shape)
{
	struct csv_record *record = &trace->csv->record;
	struct lines preview = lines_preview(&trace->lines);
	uint16_t tally[MAX_COLUMNS + 1] = { 0 };
	size_t header_width = 0, header_count = 0;
	int status = 0;

	*shape = (struct shape){ .delimiter = delimiter };
	for (int i = 0;
	     i < PREVIEW_LINES && (status = csv_read_record(&preview, delimiter, record)) > 0;
	     i++) {
		shape->has_columns |= record->filled > 1;
		/* A later width wins a tie, since titles come first. */
		if (!record->flaw && ++tally[record->count] >= shape->nr_agreeing) {
			shape->width = record->count;
			shape->nr_agreeing = tally[record->count];
		}
		/* A title may consist of a column's name, so a wider record takes over. */
		if (i <= MAX_TITLE_LINES && uses_names(trace) && header_width < 2 &&
		    record->filled > header_width && has_names(trace, record)) {
			shape->header_line = record->line;
			header_width = record->filled;
			header_count = record->count;
		}
	}
	/* Under a header of one field, this character belongs to the keys. */
	if (header_count == 1 && delimiter != ',' && !trace->options.delimiter)
		shape->header_line = 0;
	return status < 0 ? -1 : 0;
}

static size_t merit(const struct shape *shape)
{
	return (shape->header_line ? 2 * PREVIEW_LINES : 0) +
	       (shape->width > 1 ? shape->nr_agreeing : 0);
}

/* Excel states the delimiter in a first line such as "sep=;". */
static int read_stated_delimiter(struct trace *trace)
{
	struct lines preview = lines_preview(&trace->lines);
	struct span line;
	int status = lines_next(&preview, &line);

	if (status <= 0)
		return status;
	line = span_unquote(line);
	if (line.length != 5 || !span_is((struct span){ line.data, 4 }, "sep="))
		return 0;
	if (!trace->options.delimiter)
		trace->options.delimiter = line.data[4];
	return lines_next(&trace->lines, &line) < 0 ? -1 : 0;
}

static int choose_shape(struct trace *trace, struct shape *best)
{
	char rival = 0;

	if (trace->options.delimiter)
		return measure(trace, trace->options.delimiter, best);
	if (measure(trace, ',', best))
		return -1;
	for (const char *delimiter = ";\t|"; *delimiter; delimiter++) {
		struct shape shape;

		if (measure(trace, *delimiter, &shape))
			return -1;
		if (merit(&shape) > merit(best)) {
			*best = shape;
			rival = 0;
		} else if (merit(&shape) == merit(best) && shape.width > 1) {
			rival = *delimiter;
		}
	}
	if (!rival)
		return 0;
	return fail_at(trace->diag, trace->lines.number + 1,
		       "both '%c' and '%c' could be the delimiter; pass --delimiter",
		       best->delimiter, rival);
}

/* With no key column given, one that is named "key" serves, and shows where the header is. */
static int find_shape(struct trace *trace, struct shape *shape)
{
	struct trace_options *options = &trace->options;

	if (read_stated_delimiter(trace))
		return -1;
	if (!options->columns[COLUMN_KEY] && options->header != HEADER_ABSENT) {
		options->columns[COLUMN_KEY] = "key";
		if (choose_shape(trace, shape))
			return -1;
		if (shape->header_line)
			return 0;
		options->columns[COLUMN_KEY] = NULL;
	}
	return choose_shape(trace, shape);
}

/* Whether a record above the table is words rather than a request. */
static bool is_title(const struct csv_record *record, size_t width)
{
	if (record->flaw || !record->filled)
		return true;
	for (size_t i = 0; i < (record->filled < width ? 1 : record->filled); i++)
		if (span_is_numeric(record->fields[i]))
			return false;
	return true;
}

/* Whether a record is the first of a table whose columns are known by number. */
static bool starts_table(const struct csv_record *record, const struct shape *shape)
{
	size_t width = shape->width;
	bool comment =
		record->count && record->fields[0].length && record->fields[0].data[0] == '#';

	if (record->flaw || record->count != width)
		return !comment && !is_title(record, width);
	/* A spreadsheet pads its title with delimiters. */
	return width == 1 || !shape->has_columns || record->filled > 1 || !is_title(record, width);
}

/* Reads the table's first record into csv->first, and leaves the cursor after it. */
static int find_table(struct trace *trace, const struct shape *shape, struct lines *cursor)
{
	struct csv_record *first = &trace->csv->first;
	const char *flaw = NULL;
	uint64_t flaw_line = 0;

	for (int i = 0;; i++) {
		int status = csv_read_record(cursor, shape->delimiter, first);

		if (status < 0)
			return -1;
		if (!status || i > MAX_TITLE_LINES)
			break;
		if (first->flaw && !flaw) {
			flaw = first->flaw;
			flaw_line = first->line;
		}
		if (shape->header_line
			    ? first->line == shape->header_line
			    : trace->options.header == HEADER_ABSENT || starts_table(first, shape))
			return first->flaw ? fail_at(trace->diag, first->line, "%s", first->flaw)
					   : 0;
		if (first->filled >= shape->width && !is_title(first, shape->width) &&
		    first->fields[0].length && first->fields[0].data[0] != '#')
			return fail_at(trace->diag, first->line,
				       "this looks like a request, above the header; pass "
				       "--skip-lines if it is not");
	}
	if (flaw)
		return fail_at(trace->diag, flaw_line, "%s", flaw);
	return fail_at(trace->diag, trace->lines.number + 1,
		       first->line ? "found no table of requests from here on"
				   : "the trace ends without a request");
}

static int fail_column(struct trace *trace, int column, const char *problem)
{
	const struct csv_record *first = &trace->csv->first;
	const char *given = trace->options.columns[column];
	char list[DIAG_LENGTH / 2] = "";
	size_t used = 0;

	for (size_t i = 0; i < first->count && used < sizeof(list); i++)
		used += (size_t)snprintf(list + used, sizeof(list) - used, "%s%zu '%.*s'",
					 i ? ", " : "", i + 1, SPAN_ARGS(first->fields[i]));
	return fail_at(trace->diag, first->line, "%s%s%s %s; the columns are %s",
		       option_names[column], given ? " " : "", given ? given : "", problem, list);
}

static int resolve_column(struct trace *trace, int column)
{
	const struct csv_record *first = &trace->csv->first;
	const char *given = trace->options.columns[column];
	size_t *index = &trace->csv->columns[column];
	uint64_t number;

	*index = NO_COLUMN;
	if (column_name(trace, column)) {
		size_t count = find_name(first, given, index);

		if (count != 1)
			return fail_column(trace, column,
					   count ? "matches several columns, so give a number"
						 : "matches no column");
	} else if (given) {
		if (!span_to_u64(span_of(given), &number) || !number || number > first->count)
			return fail_column(trace, column, "is out of range");
		*index = (size_t)number - 1;
	} else if (column == COLUMN_KEY) {
		*index = 0;
		if (first->filled > 1 && find_name(first, "key", index) != 1)
			return fail_column(trace, column, "is needed");
	}
	return 0;
}

/* What the records below the first say about one of its fields. */
struct evidence {
	bool seen;
	bool all_numeric;
	bool all_have_digits;
	bool recurs;
};

static int gather_evidence(struct csv *csv, struct lines cursor, struct evidence *columns)
{
	int status = 0, count;

	for (size_t i = 0; i < csv->first.filled; i++)
		columns[i] = (struct evidence){ .all_numeric = true, .all_have_digits = true };
	for (count = 0; count < PREVIEW_LINES &&
			(status = csv_read_record(&cursor, csv->delimiter, &csv->record)) > 0;
	     count++) {
		size_t nr_equal = 0, filled = csv->record.filled;

		for (size_t i = 0; i < csv->first.filled && i < filled; i++)
			nr_equal += span_equal(csv->record.fields[i], csv->first.fields[i]);
		/* A header that is repeated whole says nothing. */
		if (nr_equal > 1 && nr_equal == filled)
			continue;
		for (size_t i = 0; i < csv->first.filled && i < filled; i++) {
			struct span field = csv->record.fields[i];

			if (!field.length)
				continue;
			columns[i].seen = true;
			columns[i].all_numeric &= span_is_numeric(field);
			columns[i].all_have_digits &= span_has(field, "0123456789");
			columns[i].recurs |= span_equal(field, csv->first.fields[i]);
		}
	}
	return status < 0 ? -1 : 0;
}

/* Each column votes on whether the first record is a header; the vote must be unanimous. */
static int guess_header(struct trace *trace, const struct lines *cursor)
{
	struct csv *csv = trace->csv;
	struct span key = csv->first.fields[csv->columns[COLUMN_KEY]];
	struct evidence columns[MAX_COLUMNS] = { 0 };
	bool header = false, request = false, alike = false;

	if (gather_evidence(csv, *cursor, columns))
		return -1;
	for (size_t i = 0; i < csv->first.filled; i++) {
		struct span field = csv->first.fields[i];
		bool has_digits = span_has(field, "0123456789");

		if (!field.length)
			continue;
		if (span_is_numeric(field) || columns[i].recurs)
			request = true;
		else if (!columns[i].seen)
			continue;
		else if (columns[i].all_numeric || (columns[i].all_have_digits && !has_digits))
			header = true;
		else
			alike |= columns[i].all_have_digits;
	}
	if (!header && !request) {
		header = is_key_heading(key);
		request = !header && alike;
	}
	if (header == request)
		return fail_at(trace->diag, csv->first.line,
			       "cannot tell whether '%.*s' is a heading or a key; pass --header or "
			       "--no-header",
			       SPAN_ARGS(key));
	csv->has_header = header;
	return 0;
}

int csv_open(struct trace *trace)
{
	struct lines cursor;
	struct shape shape;
	struct span line;
	struct csv *csv;

	csv = trace->csv = calloc(1, sizeof(*csv));
	if (!csv)
		return fail_memory(trace->diag);
	if (find_shape(trace, &shape))
		return -1;
	csv->delimiter = shape.delimiter;
	cursor = lines_preview(&trace->lines);
	if (find_table(trace, &shape, &cursor))
		return -1;
	for (int i = 0; i < NR_COLUMNS; i++)
		if (resolve_column(trace, i))
			return -1;

	csv->has_header = uses_names(trace) || trace->options.header == HEADER_PRESENT;
	if (!csv->has_header && trace->options.header == HEADER_AUTO) {
		if (guess_header(trace, &cursor))
			return -1;
		if (!csv->has_header && csv->first.line > trace->lines.number + 1)
			return fail_at(
				trace->diag, trace->lines.number + 1,
				"this is unlike the rows below it; pass --skip-lines %" PRIu64
				" if it is a title",
				csv->first.line - 1);
	}
	while (csv->has_header && trace->lines.number < cursor.number)
		if (lines_next(&trace->lines, &line) <= 0)
			return -1;
	return 0;
}
