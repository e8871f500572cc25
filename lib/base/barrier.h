/* SPDX-License-Identifier: MIT */
/* A barrier in every thread at once, so that a frequent path can do without its own. */
#ifndef PFRA_BASE_BARRIER_H
#define PFRA_BASE_BARRIER_H

#include <stdbool.h>

/*
 * Makes every thread of the process pass a full barrier, at a cost of some
 * microseconds. Returns false if the system cannot.
 */
bool pfra_barrier_all(void);

#endif
