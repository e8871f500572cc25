/* SPDX-License-Identifier: MIT */
/* Measures the footprint, and links each request to the next one for its key. */
#include "survey.h"

#include <inttypes.h>
#include <stdlib.h>

static int extend_future(struct survey *survey, struct diag *diag)
{
	if (survey->nr_requests == UINT32_MAX)
		return fail(diag, "belady takes at most %" PRIu32 " requests", UINT32_MAX);
	if (survey->nr_requests == survey->next_room) {
		size_t room = survey->next_room ? 2 * survey->next_room : 1024;
		uint32_t *next = reallocarray(survey->next, room, sizeof(*next));

		if (!next)
			return fail_memory(diag);
		survey->next = next;
		survey->next_room = room;
	}
	survey->next[survey->nr_requests] = SURVEY_NEVER;
	return 0;
}

static int add_one(struct survey *survey, const struct request *request, struct diag *diag)
{
	uint64_t known = table_get(&survey->keys, request->key);
	uint64_t last = known >> 32;
	uint32_t weight = (uint32_t)known;

	if (request->deletes) {
		if (!known)
			return 0;
		last = 0;
	} else {
		if (request_weight(request) > weight) {
			survey->footprint += request_weight(request) - weight;
			weight = request_weight(request);
		}
		if (survey->wants_future) {
			if (extend_future(survey, diag))
				return -1;
			if (last)
				survey->next[last - 1] = (uint32_t)survey->nr_requests;
			last = survey->nr_requests + 1;
		}
		survey->nr_requests++;
	}
	return table_set(&survey->keys, request->key, last << 32 | weight) ? fail_memory(diag) : 0;
}

int survey_add(struct survey *survey, const struct request *requests, size_t count,
	       struct diag *diag)
{
	for (size_t i = 0; i < count; i++)
		if (add_one(survey, &requests[i], diag))
			return -1;
	return 0;
}

void survey_finish(struct survey *survey)
{
	table_free(&survey->keys);
}

void survey_free(struct survey *survey)
{
	survey_finish(survey);
	free(survey->next);
}
