/* SPDX-License-Identifier: MIT */
/* Collects the error and the notes of a run. */
#include "diag.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

PRINTF_LIKE(3, 0) static void compose(char *text, uint64_t line, const char *format, va_list args)
{
	int used = line ? snprintf(text, DIAG_LENGTH, "line %" PRIu64 ": ", line) : 0;

	/* NOLINTNEXTLINE(clang-analyzer-valist.Uninitialized): both callers start it */
	vsnprintf(text + used, (size_t)(DIAG_LENGTH - used), format, args);
}

void diag_error(struct diag *diag, bool usage, uint64_t line, const char *format, ...)
{
	va_list args;

	if (diag->error[0])
		return;
	diag->usage = usage;
	va_start(args, format);
	compose(diag->error, line, format, args);
	va_end(args);
}

void diag_note(struct diag *diag, uint64_t line, const char *format, ...)
{
	va_list args;
	char *note;

	if (diag->nr_notes == DIAG_MAX_NOTES)
		return;
	note = diag->notes[diag->nr_notes];
	va_start(args, format);
	compose(note, line, format, args);
	va_end(args);
	for (unsigned i = 0; i < diag->nr_notes; i++)
		if (!strcmp(diag->notes[i], note))
			return;
	diag->nr_notes++;
}
