/* SPDX-License-Identifier: MIT */
/* Bringing a zone to rest, so that it can be freed. */
#ifndef PFRA_RECLAIM_TEARDOWN_H
#define PFRA_RECLAIM_TEARDOWN_H

#include "reclaim/zone.h"

/* Pauses, of about 12 ms in all, before a pin is taken to be the host's and not a passing one. */
#define PFRA_PIN_GRACE_ROUNDS 6

/*
 * Checks that nothing is pinned, flushes unless `flags` has PFRA_DISCARD, stops
 * the workers and waits for I/O, in a zone and its groups. On success every page
 * is on a list. It drops none, so a failure loses nothing. It returns as
 * pfra_lruvec_destroy() does.
 */
int pfra_zone_quiesce(struct pfra_zone *top, unsigned flags, uint64_t deadline);

#endif
