/* SPDX-License-Identifier: MIT */
/* Checkpoints. The public calls say what these return. */
#ifndef PFRA_RECLAIM_FLUSH_H
#define PFRA_RECLAIM_FLUSH_H

#include "reclaim/zone.h"

/* Flushes one set's pages with indexes from `first` to `last`. */
int pfra_flush_set(struct pfra_dirty_set *set, uint64_t first, uint64_t last, uint64_t deadline);

/* Flushes every set of a zone and its groups. */
int pfra_flush_zone(struct pfra_zone *top, uint64_t first, uint64_t last, uint64_t deadline);

/* The first half of a flush: writes those pages, and waits for the writes. */
int pfra_write_and_wait(struct pfra_dirty_set *set, uint64_t first, uint64_t last,
			uint64_t deadline);

/* Far more than the depth of any tree whose pages dirty their parents when they are written. */
#define PFRA_MAX_FLUSH_PASSES 64

/* Flushes until the set's callbacks have left nothing dirty or unsynced, or returns -EBUSY. */
int pfra_flush_set_dry(struct pfra_dirty_set *set, uint64_t deadline);

#endif
