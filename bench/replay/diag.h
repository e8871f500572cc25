/* SPDX-License-Identifier: MIT */
/* What went wrong, kept as text so that only main() prints and the readers can be fuzzed. */
#ifndef REPLAY_DIAG_H
#define REPLAY_DIAG_H

#include <stdbool.h>
#include <stdint.h>

#define PRINTF_LIKE(string, first) __attribute__((format(printf, string, first)))
#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))

enum {
	DIAG_LENGTH = 1024,
	DIAG_MAX_NOTES = 8
};

/* Messages leave out the trace's name, which main() puts before them. Zero it to start. */
struct diag {
	/* Why the run failed. The first cause is kept. */
	char error[DIAG_LENGTH];
	/* The command line is at fault, not the trace. */
	bool usage;
	/* Readings of the trace that the user should know about. */
	char notes[DIAG_MAX_NOTES][DIAG_LENGTH];
	unsigned nr_notes;
};

/* Records an error at a line of the trace, or at no line if that is 0. */
PRINTF_LIKE(4, 5)
void diag_error(struct diag *diag, bool usage, uint64_t line, const char *format, ...);

/* Records a note, once however many passes make it. */
PRINTF_LIKE(3, 4) void diag_note(struct diag *diag, uint64_t line, const char *format, ...);

/* These yield -1, the tool's one failure value. As macros, they show that to the analyzer. */
#define fail(diag, ...) (diag_error(diag, false, 0, __VA_ARGS__), -1)
#define fail_at(diag, line, ...) (diag_error(diag, false, line, __VA_ARGS__), -1)
#define fail_usage(diag, ...) (diag_error(diag, true, 0, __VA_ARGS__), -1)
#define fail_memory(diag) fail(diag, "out of memory")

#endif
