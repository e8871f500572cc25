/* SPDX-License-Identifier: MIT */
/* The invariant checker, for tests and for builds with checks. */
#ifndef PFRA_RECLAIM_VERIFY_H
#define PFRA_RECLAIM_VERIFY_H

#include <pfra/lruvec.h>

/*
 * Returns NULL, or a description of the first broken invariant in an lruvec and
 * its groups. It changes nothing. No other thread may be inside the library.
 */
const char *pfra_lruvec_verify(struct pfra_lruvec *lruvec);

#endif
