/* SPDX-License-Identifier: MIT */
/* One line on standard error that says how far a pass has come. */
#ifndef REPLAY_PROGRESS_H
#define REPLAY_PROGRESS_H

#include <stdbool.h>
#include <stdint.h>

/* Zero it and set `enabled` to start. */
struct progress {
	bool enabled;
	int width;
	uint64_t next_update;
};

/* Shows that `done` of `total` is behind; a `total` of 0 is unknown. */
void progress_show(struct progress *progress, const char *activity, uint64_t requests,
		   uint64_t done, uint64_t total);

void progress_clear(struct progress *progress);

#endif
