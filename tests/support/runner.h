/* SPDX-License-Identifier: MIT */
/* What a test may ask of the runner, which every program built with `test_dep` has. */
#ifndef PFRA_TESTS_SUPPORT_RUNNER_H
#define PFRA_TESTS_SUPPORT_RUNNER_H

#include <stdbool.h>

bool under_valgrind(void);

/* Whether Valgrind or a sanitizer is watching, so that work is best scaled down. */
bool under_checker(void);

/*
 * A program whose tests leave nothing behind may define this, and they then
 * share one process under Valgrind, which translates the code only once.
 */
extern const bool tests_may_share_a_process;

#endif
