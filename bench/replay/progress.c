/* SPDX-License-Identifier: MIT */
/* Redraws with a carriage return and spaces alone, which every terminal understands. */
#include "progress.h"

#include <pfra/common.h>
#include <stdio.h>

#include "capacity.h"

enum {
	INTERVAL_MS = 100
};

void progress_show(struct progress *progress, const char *activity, uint64_t requests,
		   uint64_t done, uint64_t total)
{
	char share[16] = "", line[80];
	int width;

	if (!progress->enabled || pfra_deadline_in(0) < progress->next_update)
		return;
	progress->next_update = pfra_deadline_in(INTERVAL_MS);
	if (total && done <= total)
		snprintf(share, sizeof(share), " (%.0f%%)", 100 * (double)done / (double)total);
	width = snprintf(line, sizeof(line), "%s: %s requests%s", activity,
			 label_count(requests).text, share);
	if (width > progress->width)
		progress->width = width;
	fprintf(stderr, "\r%-*s", progress->width, line);
}

void progress_clear(struct progress *progress)
{
	if (progress->width)
		fprintf(stderr, "\r%*s\r", progress->width, "");
	progress->width = 0;
}
