/* SPDX-License-Identifier: MIT */
/* Reclaim's own writes. Its pages come from all over, and go out as one batch for each store. */
#include "reclaim/scan.h"
#include "reclaim/writeback.h"

/* NULL stands for swap. */
static struct pfra_dirty_set *store_of(struct pfra_zone *zone, struct page *page)
{
	return pfra_swap_backed(pfra_state(page)) ? NULL : zone->host->dirty_set(zone, page);
}

/* Writes the pages that share the first one's store, and returns how many others remain. */
static size_t write_one_store(struct pfra_scan *scan, struct page **pages, size_t count)
{
	struct pfra_zone *zone = scan->zone;
	struct pfra_dirty_set *set = store_of(zone, pages[0]);
	struct pfra_io *io = pfra_write_alloc(zone, set, PFRA_IO_RECLAIM);
	struct pfra_write_result result = { 0 };
	size_t nr_others = 0;

	if (!io) {
		scan->write_error = -ENOMEM;
		return 0;
	}
	for (size_t i = 0; i < count; i++) {
		uint64_t state = 0;

		if (store_of(zone, pages[i]) == set)
			state = pfra_write_begin(io, pages[i]);
		else
			pages[nr_others++] = pages[i];
		if (state)
			pfra_count(&zone->lruvec, PFRA_VMSCAN_WRITE, pfra_weight(pages[i], state));
	}
	pfra_write_submit(io, &result);

	scan->nr_deferred += result.nr_deferred;
	scan->nr_left_pending += result.nr_pending;
	scan->write_error = result.error ? result.error : scan->write_error;
	scan->swap_full |= !set && result.error == -ENOSPC;
	/* A pending batch may be over, and put off, before its pages are looked at again. */
	scan->nr_in_flight += result.nr_pending;
	return nr_others;
}

void pfra_scan_pageout(struct pfra_scan *scan, struct page **pages, size_t count)
{
	while (count)
		count = write_one_store(scan, pages, count);
}
