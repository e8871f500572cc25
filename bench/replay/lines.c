/* SPDX-License-Identifier: MIT */
/*
 * Turns bytes into lines of text. UTF-16 and UTF-32 become UTF-8. Other code pages
 * pass as they are, since keys are only compared. A control character anywhere
 * means that the file is not text.
 */
#include "lines.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

/* A raw block grows by at most half as UTF-8, and must fit behind an unfinished line. */
enum {
	RAW_SIZE = MAX_LINE,
	TEXT_SIZE = 4 * MAX_LINE
};

/* Whether the bytes are lines of ASCII with a NUL beside each character, at offset `nul`. */
static bool is_unmarked_utf16(const char *data, size_t length, size_t nul)
{
	size_t nr_ascii = 0, nr_lines = 0;

	for (size_t i = 0; i + 1 < length; i += 2) {
		unsigned char c = (unsigned char)data[i + 1 - nul];

		if (data[i + nul])
			continue;
		if (c < ' ' && c != '\n' && c != '\r' && c != '\t')
			return false;
		nr_ascii++;
		nr_lines += c == '\n';
	}
	return nr_lines >= 2 && nr_ascii > length / 4;
}

static const char *find_encoding(const char *data, size_t length, struct diag *diag)
{
	static const struct {
		const char *mark;
		size_t length;
		const char *name;
	} marks[] = {
		{ "\xff\xfe\0\0", 4, "UTF-32LE" },
		{ "\0\0\xfe\xff", 4, "UTF-32BE" },
		{ "\xff\xfe", 2, "UTF-16LE" },
		{ "\xfe\xff", 2, "UTF-16BE" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(marks); i++)
		if (length >= marks[i].length && !memcmp(data, marks[i].mark, marks[i].length))
			return marks[i].name;
	for (size_t nul = 0; nul < 2; nul++) {
		const char *name = nul ? "UTF-16LE" : "UTF-16BE";

		if (is_unmarked_utf16(data, length, nul)) {
			diag_note(diag, 1, "read as %s, though it has no byte-order mark", name);
			return name;
		}
	}
	return NULL;
}

/* Moves the raw bytes to the text, but for the start of a character that the next block ends. */
static void decode(struct lines *lines, bool last)
{
	char *in = lines->raw, *out = lines->text + lines->end;
	size_t room = TEXT_SIZE - lines->end;

	if (!lines->encoding) {
		memcpy(out, in, lines->nr_raw);
		out += lines->nr_raw;
		lines->nr_raw = 0;
	} else if (iconv(lines->converter, &in, &lines->nr_raw, &out, &room) == (size_t)-1) {
		lines->undecodable = last || errno != EINVAL;
		memmove(lines->raw, in, lines->nr_raw);
	}
	lines->end = (size_t)(out - lines->text);
	lines->ended = last && !lines->undecodable;
}

/* Reads another block. Returns 1 if it was the last, 0 or -1. */
static int read_raw(struct lines *lines)
{
	ssize_t count =
		source_read(lines->source, lines->raw + lines->nr_raw, RAW_SIZE - lines->nr_raw);

	if (count < 0)
		return -1;
	lines->nr_raw += (size_t)count;
	return lines->nr_raw < RAW_SIZE;
}

static int refill(struct lines *lines)
{
	lines->end -= lines->start;
	memmove(lines->text, lines->text + lines->start, lines->end);
	lines->start = 0;
	while (!lines->ended && !lines->undecodable && TEXT_SIZE - lines->end >= 2 * RAW_SIZE) {
		int last = read_raw(lines);

		if (last < 0)
			return -1;
		decode(lines, last);
	}
	return 0;
}

int lines_open(struct lines *lines, struct source *source, uint64_t skip, struct diag *diag)
{
	const char *encoding;
	struct span line;
	int status;

	*lines = (struct lines){ .source = source, .diag = diag };
	lines->text = malloc(TEXT_SIZE);
	lines->raw = malloc(RAW_SIZE);
	if (!lines->text || !lines->raw)
		return fail_memory(diag);
	status = read_raw(lines);
	if (status < 0)
		return -1;
	encoding = find_encoding(lines->raw, lines->nr_raw, diag);
	if (encoding) {
		lines->converter = iconv_open("UTF-8", encoding);
		if (lines->converter == (iconv_t)-1)
			return fail(diag, "cannot convert from %s: %s", encoding, strerror(errno));
		lines->encoding = encoding;
	}
	decode(lines, status);
	if (lines->end >= 3 && !memcmp(lines->text, "\ufeff", 3))
		lines->start = 3;

	do
		status = lines_next(lines, &line);
	while (status > 0 && (lines->number <= skip || !span_trim(line).length));
	if (status <= 0)
		return status;
	/* Puts that line back, so that a preview starts with it and has a full buffer. */
	lines->start = (size_t)(line.data - lines->text);
	lines->number--;
	return refill(lines);
}

static int fail_binary(struct lines *lines, char byte)
{
	return fail_at(lines->diag, lines->number + 1,
		       "byte 0x%02x is binary data, not text; a binary trace needs --format be32, "
		       "be64 or oracle-general",
		       (unsigned char)byte);
}

/* Checks a line that has bytes beyond ASCII. */
static int check_encoding(struct lines *lines, struct span line)
{
	/* Without a single line end there is no sign that such bytes are text. */
	bool whole_file = lines->unterminated && !lines->number;

	while (line.length && !lines->legacy) {
		uint32_t code;
		size_t length = span_decode(line, &code);

		if (whole_file && (!length || (lines->encoding && length > 1)))
			return fail_binary(lines, line.data[0]);
		if (!length) {
			lines->legacy = true;
			diag_note(lines->diag, lines->number + 1,
				  "the text is not UTF-8; keys are compared byte by byte");
		}
		line = span_from(line, length);
	}
	return 0;
}

int lines_next(struct lines *lines, struct span *line)
{
	unsigned char bits;
	size_t at;

	for (;;) {
		bits = 0;
		for (at = lines->start; at < lines->end; at++) {
			unsigned char c = (unsigned char)lines->text[at];

			if (c == '\n' || c == '\r')
				break;
			/* DOS ends a text file with Ctrl-Z. */
			if (c == 0x1a && lines->ended && at + 1 == lines->end && lines->number) {
				lines->end--;
				break;
			}
			if ((c < ' ' && c != '\t' && c != '\f') || c == 0x7f)
				return fail_binary(lines, (char)c);
			bits |= c;
		}
		if (at - lines->start > MAX_LINE)
			return fail_at(lines->diag, lines->number + 1,
				       "the line is longer than the limit of %d bytes", MAX_LINE);
		/* A CR at the end of the buffer may have its LF in the next block. */
		if (lines->ended || at + 1 < lines->end ||
		    (at < lines->end && lines->text[at] == '\n'))
			break;
		if (lines->is_preview)
			return 0;
		if (lines->undecodable)
			return fail_at(lines->diag, lines->number + 1,
				       "not valid %s: the file is truncated, damaged or binary",
				       lines->encoding);
		if (refill(lines))
			return -1;
	}
	if (lines->start == lines->end)
		return 0;

	*line = (struct span){ lines->text + lines->start, at - lines->start };
	lines->unterminated = at == lines->end;
	if (bits >= 0x80 && check_encoding(lines, *line))
		return -1;
	if (at + 1 < lines->end && lines->text[at] == '\r' && lines->text[at + 1] == '\n')
		at++;
	lines->start = at + !lines->unterminated;
	lines->number++;
	return 1;
}

int lines_next_filled(struct lines *lines, struct span *line)
{
	int status;

	while ((status = lines_next(lines, line)) > 0) {
		*line = span_trim(*line);
		if (line->length)
			break;
	}
	return status;
}

struct lines lines_preview(const struct lines *lines)
{
	struct lines preview = *lines;

	preview.is_preview = true;
	return preview;
}

void lines_close(struct lines *lines)
{
	if (lines->encoding)
		iconv_close(lines->converter);
	free(lines->text);
	free(lines->raw);
}
