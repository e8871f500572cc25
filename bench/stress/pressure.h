/* SPDX-License-Identifier: MIT */
/* The calls of <pfra/reclaim.h> and <pfra/stats.h>, which are the same for every target. */
#ifndef STRESS_PRESSURE_H
#define STRESS_PRESSURE_H

#include "stress.h"

#define NR_GROUPS 2

/* A group that is now and then destroyed and made again, behind its gate. */
struct group {
	struct gate gate;
	struct pfra_lruvec *lruvec;
};

struct pressure {
	/* No capacity, and no group's `max`, is ever outside these. */
	uint64_t least, most;
	/* MAY_LACK_ROOM, unless `least` exceeds all that the crew can keep from reclaim. */
	unsigned room_errors;
	struct pfra_reclaim_config config;
	struct pfra_lruvec *root;
	bool has_groups;
	struct group groups[NR_GROUPS];
};

extern struct pressure pressure;

/* Chooses the settings, for a crew that keeps at most `kept` units from reclaim. */
void pressure_plan(uint64_t kept, uint64_t smallest);

uint64_t any_capacity(void);

/* Makes the groups, and starts workers. */
void pressure_start(struct pfra_lruvec *root);

/* Makes a group whose `lruvec` has been destroyed. */
void pressure_make_group(struct group *group);

/* An action. */
void pressure_act(void);

/* Now and then calls back in, as a callback may. */
void call_back_in(void);

/* Waits for the flusher to catch up by itself, then stops the tool's own event loop. */
void pressure_stop(void);

struct pfra_stats stats_of(struct pfra_lruvec *lruvec);

/* For when all that was in the root has been dropped. */
void expect_empty(void);

#endif
