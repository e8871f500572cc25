/* SPDX-License-Identifier: MIT */
/* Writes a name from outside, which may hold any bytes, so that it stays text. */
#ifndef REPLAY_ESCAPE_H
#define REPLAY_ESCAPE_H

#include <stdio.h>

enum medium {
	FOR_TERMINAL,
	FOR_JSON,
	FOR_XML
};

/* The output is valid UTF-8 without control characters. */
void put_escaped(FILE *out, const char *text, enum medium medium);

#endif
