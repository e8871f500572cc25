/* SPDX-License-Identifier: MIT */
/*
 * The records that have a time limit, in a heap with the earliest on top. It
 * lets expired values make room before any live one has to. The owner
 * serialises all calls.
 */
#ifndef PFRA_CACHE_OBJTIMER_H
#define PFRA_CACHE_OBJTIMER_H

#include "cache/slab.h"

#include <pfra/common.h>

struct pfra_record;

struct pfra_timers {
	struct pfra_slab slab;
	uint32_t count;
	/* The memory of this many has been touched. */
	uint32_t nr_touched;
	/* The time on top, or PFRA_FOREVER. It may be glanced at without the lock. */
	_Atomic uint64_t earliest;
};

void pfra_timers_init(struct pfra_timers *timers);

/* Makes sure that `count` can be added. Returns 0 or -ENOMEM. */
int pfra_timers_reserve(struct pfra_timers *timers, uint64_t count);

void pfra_timers_add(struct pfra_timers *timers, struct pfra_record *record);

/* These two ignore a record that has no timer. */
void pfra_timers_remove(struct pfra_timers *timers, struct pfra_record *record);
void pfra_timers_moved(struct pfra_timers *timers, struct pfra_record *record);

/* The earliest record, if its time has come. */
struct pfra_record *pfra_timers_due(const struct pfra_timers *timers, uint64_t now);

uint64_t pfra_timers_bytes(const struct pfra_timers *timers);

#endif
