/* SPDX-License-Identifier: MIT */
/*
 * Sequential readahead. A miss that follows on from the last read starts a
 * window. Reaching a window starts the next, twice as large, so a reader that
 * keeps going finds its pages there or on their way, and stops missing.
 */
#include "cache/cache.h"

#define FIRST_WINDOW 4
/* Two windows are resident at once, and must outlast each other on the inactive list. */
#define CAPACITY_PER_WINDOW_PAGE 8

static uint32_t next_window(const struct pfra_mapping *mapping)
{
	uint64_t window = pfra_max(FIRST_WINDOW, 2ULL * pfra_peek(&mapping->readahead.window));
	uint64_t room = pfra_zone_reach(mapping->owner.zone) / CAPACITY_PER_WINDOW_PAGE;

	return (uint32_t)pfra_max(1, pfra_min(window, pfra_min(room, mapping->max_readahead)));
}

static void open_window(struct pfra_readahead *state, uint64_t first, uint32_t window,
			uint64_t trigger)
{
	pfra_poke(&state->next, first + window);
	pfra_poke(&state->window, window);
	pfra_poke(&state->trigger, trigger);
}

uint32_t pfra_readahead_on_miss(struct pfra_mapping *mapping, uint64_t index)
{
	uint32_t window = index == pfra_peek(&mapping->readahead.next) ? next_window(mapping) : 1;

	open_window(&mapping->readahead, index, window, window > 1 ? index + 1 : UINT64_MAX);
	return window;
}

void pfra_readahead_on_use(struct pfra_mapping *mapping, uint64_t index)
{
	uint64_t first = pfra_peek(&mapping->readahead.next);
	uint32_t window;

	if (index != pfra_peek(&mapping->readahead.trigger) || first <= index)
		return;
	window = next_window(mapping);
	open_window(&mapping->readahead, first, window, first);
	pfra_prefetch(mapping, first, window);
}
