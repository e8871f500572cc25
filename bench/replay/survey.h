/* SPDX-License-Identifier: MIT */
/* A first pass over a trace, for what percent capacities and `belady` must know beforehand. */
#ifndef REPLAY_SURVEY_H
#define REPLAY_SURVEY_H

#include "table.h"
#include "trace.h"

/* In `next`: the key is not asked for again, or is deleted first. */
#define SURVEY_NEVER 0

/* Zero it and set `wants_future` to start. */
struct survey {
	bool wants_future;
	uint64_t nr_requests;
	/* The sum over the keys of their greatest weight: the capacity that never has to evict. */
	uint64_t footprint;
	/* With `wants_future`: for each request, the position of the next one for its key. */
	uint32_t *next;
	size_t next_room;
	/* From a key to its greatest weight, and above that its last position plus one. */
	struct table keys;
};

/* An empty object still takes room. */
static inline uint32_t request_weight(const struct request *request)
{
	return request->size ? request->size : 1;
}

/* Takes the next requests of the trace. Returns 0 or -1. */
int survey_add(struct survey *survey, const struct request *requests, size_t count,
	       struct diag *diag);

/* Frees what only survey_add() needs. */
void survey_finish(struct survey *survey);

void survey_free(struct survey *survey);

#endif
