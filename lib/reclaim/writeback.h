/* SPDX-License-Identifier: MIT */
/*
 * Writing pages, for reclaim, the flusher and flushes alike.
 *
 * A write begins by trading PG_DIRTY for PG_WRITEBACK, which keeps the page
 * resident and turns exclusive pins away. If it does not succeed, the same swap
 * that clears PG_WRITEBACK sets PG_DIRTY again: no state in between looks clean.
 */
#ifndef PFRA_RECLAIM_WRITEBACK_H
#define PFRA_RECLAIM_WRITEBACK_H

#include "reclaim/io.h"

/* What came of some writes, in pages. */
struct pfra_write_result {
	size_t nr_written;
	size_t nr_pending;
	size_t nr_deferred;
	/* The last failure, or 0. */
	int error;
};

/* A batch for a set's pages, or with NULL for anon pages. Returns NULL if memory is short. */
struct pfra_io *pfra_write_alloc(struct pfra_zone *zone, struct pfra_dirty_set *set,
				 enum pfra_io_reason reason);

/*
 * Begins the write of a page, if it is dirty and neither in flight nor
 * exclusively pinned. Returns its state before that, or 0.
 */
uint64_t pfra_write_begin(struct pfra_io *io, struct page *page);

/* Sorts and submits the batch unless it is empty, adds to `result`, and puts the batch. */
void pfra_write_submit(struct pfra_io *io, struct pfra_write_result *result);

#endif
