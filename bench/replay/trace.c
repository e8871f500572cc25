/* SPDX-License-Identifier: MIT */
/* Picks the reader of a format, and parses the fields that several formats have. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "reader.h"

static const struct format {
	const char *name;
	int (*open)(struct trace *trace);
	int (*next)(struct trace *trace, struct request *request);
} formats[NR_FORMATS] = {
	[FORMAT_AUTO] = { "auto", NULL, NULL },
	[FORMAT_TEXT] = { "text", text_open, text_next },
	[FORMAT_ARC] = { "arc", arc_open, arc_next },
	[FORMAT_SIZED] = { "sized", sized_open, sized_next },
	[FORMAT_CSV] = { "csv", csv_open, csv_next },
	[FORMAT_BE32] = { "be32", binary_open, binary_next },
	[FORMAT_BE64] = { "be64", binary_open, binary_next },
	[FORMAT_ORACLE_GENERAL] = { "oracle-general", binary_open, binary_next },
};

static int open_reader(struct trace *trace)
{
	struct trace_options *options = &trace->options;

	options->format = format_from_options(options);
	if (formats[options->format].open != binary_open) {
		if (lines_open(&trace->lines, trace->source, options->skip_lines, trace->diag))
			return -1;
	} else if (options->skip_lines) {
		return fail_usage(trace->diag,
				  "--skip-lines does not apply to the binary format %s",
				  formats[options->format].name);
	}
	if (options->format == FORMAT_AUTO && detect_format(trace))
		return -1;
	trace->has_sizes = !options->ignore_size && (options->format == FORMAT_SIZED ||
						     options->format == FORMAT_ORACLE_GENERAL ||
						     options->columns[COLUMN_SIZE]);
	return formats[options->format].open(trace);
}

struct trace *trace_open(int fd, int copy_fd, const struct trace_options *options,
			 struct diag *diag)
{
	struct trace *trace = calloc(1, sizeof(*trace));

	if (!trace) {
		(void)fail_memory(diag);
		return NULL;
	}
	trace->options = *options;
	trace->diag = diag;
	trace->source = source_open(fd, copy_fd, diag);
	if (!trace->source || open_reader(trace)) {
		trace_close(trace);
		return NULL;
	}
	return trace;
}

static int finish(struct trace *trace)
{
	if (!trace->has_requests)
		return fail_at(trace->diag, trace->lines.number,
			       "the trace ends without a request");
	if (trace->nr_word_keys && trace->nr_word_keys <= trace->nr_number_keys / 16)
		diag_note(
			trace->diag, trace->first_word_line,
			"this key is not a number, though nearly all are; it counts as a request");
	return 0;
}

ssize_t trace_read(struct trace *trace, struct request *requests, size_t max)
{
	const struct format *format = &formats[trace->options.format];
	size_t count;

	for (count = 0; count < max; count++) {
		int status;

		requests[count] = (struct request){ .size = 1 };
		status = format->next(trace, &requests[count]);
		if (status < 0)
			return -1;
		if (!status)
			break;
		trace->has_requests |= !requests[count].deletes;
	}
	return count ? (ssize_t)count : finish(trace);
}

bool is_key_heading(struct span word)
{
	return span_is_one_of(word, "key keys id url path object page block name");
}

/* Whether a key looks like 1.23457E+15, as a spreadsheet writes it. Its rounding merges keys. */
static bool is_scientific(struct span key)
{
	size_t i = 2;

	if (key.length < 7 || !is_digit(key.data[0]) || (key.data[1] != '.' && key.data[1] != ','))
		return false;
	while (i < key.length && is_digit(key.data[i]))
		i++;
	return key.length == i + 4 && (key.data[i] == 'E' || key.data[i] == 'e') &&
	       key.data[i + 1] == '+' && is_digit(key.data[i + 2]) && is_digit(key.data[i + 3]);
}

int read_key(struct trace *trace, struct span field, struct request *request)
{
	bool is_number = true;

	if (!field.length)
		return fail_at(trace->diag, trace->lines.number, "the key is empty");
	if (field.length >= 3 && !memcmp(field.data, "```", 3))
		return fail_at(trace->diag, trace->lines.number,
			       "this is a Markdown fence, not a key; remove it");
	if (!is_scientific(field))
		request->key = span_to_key(field, &is_number);
	else if (!span_scientific_to_u64(field, false, &request->key))
		return fail_at(trace->diag, trace->lines.number,
			       "the key '%.*s' has lost digits to scientific notation; export keys "
			       "as text",
			       SPAN_ARGS(field));
	if (is_number)
		trace->nr_number_keys++;
	else if (!trace->nr_word_keys++)
		trace->first_word_line = trace->lines.number;
	return 0;
}

int read_size(struct trace *trace, struct span field, struct request *request)
{
	uint64_t size;

	if (!span_to_u64(field, &size) && !span_scientific_to_u64(field, true, &size))
		return fail_at(trace->diag, trace->lines.number,
			       "the size '%.*s' is not a whole number of bytes without separators",
			       SPAN_ARGS(field));
	if (!trace->has_sizes)
		return 0;
	if (size > UINT32_MAX)
		return fail_at(trace->diag, trace->lines.number,
			       "the size %" PRIu64 " is over the limit of %" PRIu32 " bytes", size,
			       UINT32_MAX);
	request->size = (uint32_t)size;
	return 0;
}

enum trace_format trace_format(const struct trace *trace)
{
	return trace->options.format;
}

bool trace_has_sizes(const struct trace *trace)
{
	return trace->has_sizes;
}

uint64_t trace_position(const struct trace *trace)
{
	return source_position(trace->source);
}

void trace_close(struct trace *trace)
{
	if (!trace)
		return;
	free(trace->csv);
	free(trace->block);
	lines_close(&trace->lines);
	source_close(trace->source);
	free(trace);
}

const char *trace_format_name(enum trace_format format)
{
	return formats[format].name;
}
