/* SPDX-License-Identifier: MIT */
/**
 * @file
 * Counters, named as in /proc/vmstat wherever Linux has them.
 */
#ifndef PFRA_STATS_H
#define PFRA_STATS_H

#include <pfra/lruvec.h>

#ifdef __cplusplus
extern "C" {
#endif

/** The state and history of an lruvec and its groups. Amounts of pages count their weights. */
struct pfra_stats {
	size_t size;

	/** The limit on what is charged. */
	uint64_t capacity;
	/** The capacity less what is charged. */
	uint64_t nr_free_pages;
	/** The five lists. A page in an add pagevec is on none until that is drained. */
	uint64_t nr_inactive_anon;
	uint64_t nr_active_anon;
	uint64_t nr_inactive_file;
	uint64_t nr_active_file;
	uint64_t nr_unevictable;
	/** Dirty file pages. */
	uint64_t nr_dirty;
	/** Pages being written, to their files or to swap. */
	uint64_t nr_writeback;
	/** Memory that the library uses beside the cached data. */
	uint64_t metadata_bytes;

	/** Gets of a cache that found the page, if only on its way in. */
	uint64_t hits;
	/** Gets of a cache that did not. */
	uint64_t misses;
	/** File pages read. */
	uint64_t pgpgin;
	/** File pages written. */
	uint64_t pgpgout;
	/** Pages read from swap. */
	uint64_t pswpin;
	/** Pages written to swap. */
	uint64_t pswpout;
	/** Pages asked for by readahead or advice. */
	uint64_t pgprefetch;
	/** Pages moved to an active list. */
	uint64_t pgactivate;
	/** Pages moved from an active list to an inactive one. */
	uint64_t pgdeactivate;
	/** Pages scanned on active lists. */
	uint64_t pgrefill;
	/** Pages moved to the tail of an inactive list. */
	uint64_t pgrotated;
	/** Pages scanned on inactive lists, by who scanned and by type. */
	uint64_t pgscan_kswapd;
	uint64_t pgscan_direct;
	uint64_t pgscan_anon;
	uint64_t pgscan_file;
	/** Pages evicted, by who evicted and by type. */
	uint64_t pgsteal_kswapd;
	uint64_t pgsteal_direct;
	uint64_t pgsteal_anon;
	uint64_t pgsteal_file;
	/** Pages given the lazyfree hint. */
	uint64_t pglazyfree;
	/** Those of them that were dropped. */
	uint64_t pglazyfreed;
	/** Pages that came back while their shadow was known. */
	uint64_t workingset_refault_anon;
	uint64_t workingset_refault_file;
	/** Those of them that started active. */
	uint64_t workingset_activate_anon;
	uint64_t workingset_activate_file;
	/** Those of them that had been active before. */
	uint64_t workingset_restore_anon;
	uint64_t workingset_restore_file;
	/** Pages locked in memory, and unlocked. */
	uint64_t unevictable_pgmlocked;
	uint64_t unevictable_pgmunlocked;
	/** File pages that went from clean to dirty. */
	uint64_t nr_dirtied;
	/** Pages that reclaim itself offered for writing. */
	uint64_t nr_vmscan_write;
	/** Dirty or in-flight pages that reclaim marked and passed over. */
	uint64_t nr_vmscan_immediate_reclaim;
	/** Pages whose write failed. */
	uint64_t write_errors;
	/** Pages whose write was answered with -EAGAIN. */
	uint64_t write_deferrals;
	/** Charges that had to reclaim directly. */
	uint64_t allocstall;
	/** Rounds of kswapd. */
	uint64_t pageoutrun;
	/** Charges that found nothing to free. */
	uint64_t oom_kill;
	/** Objects that shrinkers were asked to scan. */
	uint64_t slabs_scanned;
	/** Time that threads spent in direct reclaim. */
	uint64_t reclaim_stall_ns;
	/** Time that writers spent throttled. */
	uint64_t dirty_stall_ns;
	/** Holds of the lruvec's lock. */
	uint64_t lock_holds;
	/** Time under that lock, if PFRA_TIME_LOCK is set. */
	uint64_t lock_hold_ns;
};

/**
 * Fills `stats`, whose `size` the caller sets. Each value is exact if no other
 * thread is at work. Returns 0, or -EINVAL for a bad size.
 */
PFRA_API int pfra_lruvec_get_stats(struct pfra_lruvec *lruvec, struct pfra_stats *stats);

/**
 * Reads field number `i` of `stats`, from 0, for hosts that export every
 * counter. Returns its name, or NULL past the last.
 */
PFRA_API const char *pfra_stats_field(const struct pfra_stats *stats, size_t i, uint64_t *value);

/**
 * Formats `stats` in Prometheus's text format, as `pfra_NAME` for a gauge and
 * `pfra_NAME_total` for a counter. A `name` that is not NULL becomes the label
 * `cache` of each sample.
 *
 * Like snprintf(), it stores at most `size` bytes, the last of them a NUL, and
 * returns the length of the whole text.
 */
PFRA_API size_t pfra_stats_prometheus(const struct pfra_stats *stats, const char *name,
				      char *buffer, size_t size);

/** What a cache of some capacity would have done. Its miss ratio is `misses` over `accesses`. */
struct pfra_curve_point {
	uint64_t capacity;
	/** Estimates, in which a page counts once whatever its weight. */
	uint64_t accesses;
	uint64_t misses;
};

/**
 * Predicts how the running policy would do with a quarter to four times the
 * present capacity, given the option PFRA_TRACK_CURVE. Stores up to `max`
 * points, in order of capacity, and returns how many there are: nine, for now.
 *
 * The counts run from creation or from the last resize; for a recent period,
 * subtract two readings. They come from a sample of the keys, and an access to
 * one of those takes a lock. The prediction treats all pages as clean file
 * pages, of one group, that were neither prefetched nor hinted.
 *
 * Returns -EINVAL for a group, or without the option.
 */
PFRA_API int pfra_lruvec_curve(struct pfra_lruvec *lruvec, struct pfra_curve_point *points,
			       size_t max);

#ifdef __cplusplus
}
#endif

#endif
