/* SPDX-License-Identifier: MIT */
/* Assertions on how a trace is read. `input` is a string literal; options follow as initializers.
 */
#ifndef TESTS_REPLAY_EXPECT_H
#define TESTS_REPLAY_EXPECT_H

#include <criterion/criterion.h>
#include <string.h>

#include "fixture.h"

/* Returns the reading, which lasts until the next call. */
static inline const struct reading *read_all(const void *data, size_t length,
					     struct trace_options options)
{
	static struct reading reading;

	read_trace(data, length, &options, UINT64_MAX, &reading);
	return &reading;
}

static inline void check_requests(int line, const struct reading *got, const char *requests)
{
	cr_expect(!got->failed && !strcmp(got->requests, requests),
		  "line %d: wanted '%s', got '%s' %s", line, requests, got->requests,
		  got->diag.error);
}

static inline void check_error(int line, const struct reading *got, const char *part)
{
	cr_expect(got->failed && strstr(got->diag.error, part),
		  "line %d: wanted the error '%s', got '%s' %s", line, part, got->requests,
		  got->diag.error);
}

static inline void check_note(int line, const struct reading *got, const char *part)
{
	cr_expect(!got->failed && strstr(got->diag.notes[0], part),
		  "line %d: wanted the note '%s', got '%s' %s", line, part, got->diag.notes[0],
		  got->diag.error);
}

#define READ(input, ...) read_all(input, sizeof(input) - 1, (struct trace_options){ __VA_ARGS__ })
#define READS(input, requests, ...) check_requests(__LINE__, READ(input, __VA_ARGS__), requests)
#define FAILS(input, part, ...) check_error(__LINE__, READ(input, __VA_ARGS__), part)
#define NOTES(input, part, ...) check_note(__LINE__, READ(input, __VA_ARGS__), part)

#define AUTO .format = FORMAT_AUTO
#define TEXT .format = FORMAT_TEXT
#define ARC .format = FORMAT_ARC
#define SIZED .format = FORMAT_SIZED

#endif
