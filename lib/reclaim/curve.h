/* SPDX-License-Identifier: MIT */
/* The miss-ratio curve of a root zone, which is its lruvec's sampler. */
#ifndef PFRA_RECLAIM_CURVE_H
#define PFRA_RECLAIM_CURVE_H

#include "reclaim/zone.h"

/* Returns 0 or -ENOMEM. */
int pfra_curve_create(struct pfra_zone *root, enum pfra_policy policy);

/* These do nothing for a group, or a root without a curve. */
void pfra_curve_destroy(struct pfra_zone *zone);
uint64_t pfra_curve_bytes(struct pfra_zone *zone);

#endif
