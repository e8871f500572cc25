/* SPDX-License-Identifier: MIT */
/**
 * @file
 * A batch of pages that the host is asked to read or write.
 *
 * The pages of a batch belong to one mapping, or one lruvec, and are sorted by
 * index. The callback that receives it answers in one of four ways.
 *
 * - 0: done, but for the pages given to pfra_io_fail().
 * - PFRA_PENDING: the host calls pfra_io_end() exactly once, from any thread,
 *   even before the callback has returned.
 * - -EAGAIN, for a write: not yet, say because the log is not durable that far.
 *   The pages stay dirty and are offered again after a pause, or upon
 *   pfra_writeback_resume().
 * - Another negative errno: failed. Pages to be written stay dirty and
 *   resident; those who wait for a page to be read get the error. Any other
 *   positive answer is taken for -EPROTO.
 */
#ifndef PFRA_IO_H
#define PFRA_IO_H

#include <pfra/common.h>

#ifdef __cplusplus
extern "C" {
#endif

/** A batch. It is valid until its callback returns, or if pending until pfra_io_end(). */
struct pfra_io;
struct pfra_page;

/** A callback's answer that the host will call pfra_io_end(). */
#define PFRA_PENDING 1

/** No batch has more pages than this. */
#define PFRA_IO_MAX 64

/** Why a batch was made. Later releases may add reasons. */
enum pfra_io_reason {
	/** A read that somebody waits for. The batch may include readahead. */
	PFRA_IO_DEMAND = 0,
	/** A read that nobody waits for yet. */
	PFRA_IO_PREFETCH = 1,
	/** A write to make room: somebody needs memory. */
	PFRA_IO_RECLAIM = 2,
	/** A write to keep the number of dirty pages down. */
	PFRA_IO_BACKGROUND = 3,
	/** A write that a flush waits for. */
	PFRA_IO_FLUSH = 4,
};

/** Returns why the batch was made. */
PFRA_API enum pfra_io_reason pfra_io_why(const struct pfra_io *io);

/** Returns the number of pages in the batch, from 1 to PFRA_IO_MAX. */
PFRA_API size_t pfra_io_count(const struct pfra_io *io);

/** Returns the index in its mapping of page `i`, or for a host's own page its key. */
PFRA_API uint64_t pfra_io_index(const struct pfra_io *io, size_t i);

/** Returns the frame of page `i` of a cache, or NULL for a host's own page. */
PFRA_API void *pfra_io_data(const struct pfra_io *io, size_t i);

/** Returns the size in bytes of a cache's frames, or an lruvec's `unit_bytes`. */
PFRA_API size_t pfra_io_page_size(const struct pfra_io *io);

/** Returns page `i` of a host's own pool, or NULL for a cache's page. */
PFRA_API struct pfra_page *pfra_io_page(const struct pfra_io *io, size_t i);

/** Gives page `i` its own answer: a negative errno, which for a write may be -EAGAIN. */
PFRA_API void pfra_io_fail(struct pfra_io *io, size_t i, int error);

/** Returns what pfra_io_fail() gave page `i`, or 0, for a callback that another passes a batch to.
 */
PFRA_API int pfra_io_error(const struct pfra_io *io, size_t i);

/**
 * Ends a pending batch with 0 or a negative errno, as its callback would have.
 * It waits for no I/O, but may run the `release` and `wake` callbacks.
 */
PFRA_API void pfra_io_end(struct pfra_io *io, int error);

#ifdef __cplusplus
}
#endif

#endif
