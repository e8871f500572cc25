/* SPDX-License-Identifier: MIT */
/*
 * Tells a format from the options, the file's name or its first lines. A wrong guess
 * would give plausible figures, so any doubt is an error. The binary formats have no
 * signature, and are known by name only.
 */
#include <string.h>

#include "reader.h"

/* Whether a dot and `extension` appear in the file's name, at the end or before another dot. */
static bool has_extension(const char *path, const char *extensions)
{
	const char *name = path ? strrchr(path, '/') : NULL;

	name = name ? name : path;
	while (name && (name = strchr(name, '.'))) {
		name++;
		if (span_is_one_of((struct span){ name, strcspn(name, ".") }, extensions))
			return true;
	}
	return false;
}

enum trace_format format_from_options(const struct trace_options *options)
{
	if (options->format != FORMAT_AUTO)
		return options->format;
	if (options->columns[COLUMN_KEY] || options->columns[COLUMN_SIZE] ||
	    options->columns[COLUMN_OP] || options->delimiter ||
	    has_extension(options->name, "csv tsv"))
		return FORMAT_CSV;
	if (has_extension(options->name, "oracleGeneral oracle-general"))
		return FORMAT_ORACLE_GENERAL;
	if (has_extension(options->name, "be32"))
		return FORMAT_BE32;
	if (has_extension(options->name, "be64"))
		return FORMAT_BE64;
	return has_extension(options->name, "lis arc") ? FORMAT_ARC : FORMAT_AUTO;
}

/* What the lines so far could be. */
struct candidates {
	/* One word, with no delimiter in it. */
	bool text;
	/* Four numbers, of which the last counts the lines, or the last two are zero. */
	bool arc;
	/* Three numbers between spaces, of which the first never falls. */
	bool sized;
	uint64_t last_sequence;
	uint64_t last_time;
};

static void narrow(struct candidates *could, struct span line, bool first)
{
	struct span words[4];
	uint64_t values[4] = { 0 };
	size_t count = split_words(line, words, ARRAY_SIZE(words));
	bool numbers = count <= ARRAY_SIZE(words);

	for (size_t i = 0; numbers && i < count; i++)
		numbers = span_to_u64(words[i], &values[i]);
	could->text &= count == 1 && !span_has(line, ",;|");
	could->arc &=
		numbers && count == 4 &&
		(first || values[3] == could->last_sequence + 1 || (!values[2] && !values[3]));
	could->sized &=
		numbers && count == 3 && values[0] >= could->last_time && !span_has(line, "\t");
	could->last_sequence = values[3];
	could->last_time = values[0];
}

int detect_format(struct trace *trace)
{
	struct lines preview = lines_preview(&trace->lines);
	struct candidates could = { .text = true, .arc = true, .sized = true };
	struct span line, doubtful = { "", 0 };
	uint64_t doubtful_number = 0;
	int status = 0;

	/* It reads on after a doubt, because binary data further down is the better explanation. */
	for (int i = 0; i < PREVIEW_LINES && (status = lines_next_filled(&preview, &line)) > 0;
	     i++) {
		narrow(&could, line, !i);
		if (!doubtful_number &&
		    (preview.legacy || !(could.text || could.arc || could.sized))) {
			doubtful = line;
			doubtful_number = preview.number;
		}
	}
	if (status < 0)
		return -1;
	if (doubtful_number)
		return fail_at(trace->diag, doubtful_number,
			       "cannot tell the format from '%.*s'; pass --format, or --key-column "
			       "for CSV",
			       SPAN_ARGS(doubtful));
	trace->options.format = could.text ? FORMAT_TEXT : could.arc ? FORMAT_ARC : FORMAT_SIZED;
	return 0;
}
