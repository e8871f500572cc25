/* SPDX-License-Identifier: MIT */
/* Runs an example, and reads what it prints. */
#ifndef PFRA_TESTS_EXAMPLES_PROGRAM_H
#define PFRA_TESTS_EXAMPLES_PROGRAM_H

#include "fixture.h"

struct program {
	pid_t pid;
	FILE *out;
};

/* Starts the program whose path is in the environment `variable`. Arguments end at a NULL. */
struct program start_program(const char *variable, const char *first, const char *second,
			     const char *third);

/* Waits for it, and returns its exit status or else minus the signal that ended it. */
int finish_program(struct program *program);

#endif
