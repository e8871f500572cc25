/* SPDX-License-Identifier: MIT */
/*
 * Measures work without a clock: protects the memory that holds a file's
 * descriptors, and counts how many of the system's pages of it a call touches.
 */
#ifndef PFRA_TESTS_SUPPORT_TOUCHED_H
#define PFRA_TESTS_SUPPORT_TOUCHED_H

#include "support/host.h"

enum touch {
	ANY_TOUCH,
	WRITES_ONLY,
};

/* The checkers want SIGSEGV for themselves. */
void skip_unless_touches_can_be_counted(void);

/* Watches the descriptors of the pages under `count`, which have to be resident. */
void watch_descriptors(struct file *in, uint64_t count, enum touch which);

unsigned stop_watching(void);

#endif
