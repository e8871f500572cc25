/* SPDX-License-Identifier: MIT */
/**
 * @file
 * Memory pressure: reclaim, watermarks, kswapd, the flusher, groups and shrinkers.
 *
 * These calls serve a host's own lruvec and, through pfra_cache_lruvec(), a
 * cache's alike. Any of them that reclaims or writes runs the host's callbacks.
 */
#ifndef PFRA_RECLAIM_H
#define PFRA_RECLAIM_H

#include <pfra/lruvec.h>

#ifdef __cplusplus
extern "C" {
#endif

/** Options. The four PFRA_LEGACY_ ones are the behaviour of Linux 3.x. */
enum {
	/** New anon pages start active. */
	PFRA_LEGACY_ANON_ACTIVE = 1 << 0,
	/** At the first priority, scan targets are spent in full. */
	PFRA_LEGACY_FULL_SCAN = 1 << 1,
	/** Anon and file pages are balanced by recent rotations instead of by cost. */
	PFRA_LEGACY_ROTATION_BALANCE = 1 << 2,
	/** A mapped anon page that was used is always activated. */
	PFRA_LEGACY_ANON_REFERENCED = 1 << 3,
	/** Measures `lock_hold_ns`, at two clock readings a hold. */
	PFRA_TIME_LOCK = 1 << 4,
	/** Keeps a miss-ratio curve for pfra_lruvec_curve(), in up to 2 MiB of metadata. */
	PFRA_TRACK_CURVE = 1 << 5,
};

/** Stands for a swappiness of zero, since 0 means the default. */
#define PFRA_SWAPPINESS_ZERO (-1)

/** The two kinds of background work. */
enum pfra_worker {
	/** Reclaims from the low watermark up to the high one. */
	PFRA_KSWAPD = 0,
	/** Writes the oldest dirty pages, down to the background limit. */
	PFRA_FLUSHER = 1,
};

/** How an lruvec or a cache meets pressure. Watermarks scale when it is resized. */
struct pfra_reclaim_config {
	size_t size;
	/** Free room that only PFRA_CHARGE_RESERVE and write callbacks may take. Default 0. */
	uint64_t watermark_min;
	/** Less free room than this wakes kswapd. Default: min plus 1/128 of the capacity. */
	uint64_t watermark_low;
	/** kswapd sleeps at this much free room. Default: low plus 1/128 of the capacity. */
	uint64_t watermark_high;
	/** The share of the capacity that may be dirty before the flusher wakes. Default 10. */
	uint32_t dirty_background_percent;
	/**
	 * The share that may be dirty or in flight before writers are throttled.
	 * Default: 50 while the flusher's thread runs, otherwise no limit.
	 */
	uint32_t dirty_percent;
	/** How readily anon pages go rather than file pages, up to 200. Default 60. */
	int32_t swappiness;
	/** PFRA_LEGACY_ flags and PFRA_TIME_LOCK. */
	uint32_t options;
	/**
	 * Runs when nothing in `lruvec` can be freed to fit `weight`. The charge is
	 * tried once more afterwards, in case the host let go of something.
	 */
	void (*out_of_memory)(void *ctx, struct pfra_lruvec *lruvec, uint64_t weight);
	/**
	 * Tells a host without the worker's thread that pfra_worker_step() has work.
	 * It runs inside other calls, under whatever locks the host then holds, so
	 * it should only schedule the step.
	 */
	void (*wake)(void *ctx, struct pfra_lruvec *lruvec, enum pfra_worker worker);
	/** The first argument of these two callbacks. */
	void *ctx;
};

/** What one pfra_reclaim() may do, and what it did. */
struct pfra_scan_control {
	size_t size;
	/** The weight to free. Default 32. */
	uint64_t nr_to_reclaim;
	/** Set by the call: the weight it looked at on inactive lists. */
	uint64_t nr_scanned;
	/** Set by the call: the weight it freed, which may be more or less than was asked. */
	uint64_t nr_reclaimed;
	/** Dirty pages may be written from the start, not only below priority 10. */
	bool may_writepage;
	/** Mapped pages may be unmapped. */
	bool may_unmap;
	/** Anon pages may be scanned. */
	bool may_swap;
	/** Must be zero. */
	uint8_t reserved[5];
};

/**
 * Reclaims from `count` lruvecs and their groups, each in proportion to its
 * size. It waits for no write in flight. Returns 0 or -EINVAL.
 */
PFRA_API int pfra_reclaim(struct pfra_lruvec *const *lruvecs, size_t count,
			  struct pfra_scan_control *control);

/**
 * Changes the capacity of an lruvec, or the `max` of a group, while it is in
 * use. Shrinking lowers it step by step, as reclaim makes room.
 *
 * Returns 0; -EBUSY if another resize is under way; -EINVAL for a bad capacity
 * or a cache's own lruvec; or an error of pfra_lruvec_charge(), and then the
 * capacity stays at what was reached.
 */
PFRA_API int pfra_lruvec_resize(struct pfra_lruvec *lruvec, uint64_t capacity, uint64_t deadline);

/**
 * Starts a worker's thread, with all signals blocked. A group may have its own
 * kswapd, but shares its root's flusher.
 *
 * Returns 0, -EALREADY, -EINVAL, or the error of pthread_create().
 */
PFRA_API int pfra_worker_start(struct pfra_lruvec *lruvec, enum pfra_worker worker);

/**
 * Stops a worker's thread, if it runs, and waits for it to leave the callback
 * that it may be in.
 *
 * Returns 0; -EAGAIN or -ETIMEDOUT, and then call again; -EDEADLK from the
 * thread itself; -EINVAL.
 */
PFRA_API int pfra_worker_stop(struct pfra_lruvec *lruvec, enum pfra_worker worker,
			      uint64_t deadline);

/**
 * Does one batch of a worker's work in the calling thread, without waiting.
 * Returns when to call again: PFRA_NOWAIT for at once, PFRA_FOREVER for when
 * `wake` says so, or else a deadline.
 */
PFRA_API uint64_t pfra_worker_step(struct pfra_lruvec *lruvec, enum pfra_worker worker);

/**
 * A checkpoint: writes every file page of the lruvec and its groups that was
 * dirty when the call began, waits for the writes, and runs `sync`. Its time
 * follows the number of dirty pages.
 *
 * Returns 0 only if all of that is durable; else the error of a write, whose
 * page stays dirty; the error of `sync`, which every later flush repeats, since
 * the system may have dropped the data; -EAGAIN or -ETIMEDOUT; -ENOMEM;
 * -EDEADLK inside a write or sync callback of the same lruvec.
 */
PFRA_API int pfra_lruvec_flush(struct pfra_lruvec *lruvec, uint64_t deadline);

/** Like pfra_lruvec_flush(), for a host's own pages with keys from `first` to `last`. */
PFRA_API int pfra_lruvec_flush_range(struct pfra_lruvec *lruvec, uint64_t first, uint64_t last,
				     uint64_t deadline);

/**
 * Holds a writer back while too much is dirty; without a flusher's thread the
 * writer does the writing. A host with its own pool calls it before it takes
 * its latch, and a cache calls it by itself.
 *
 * Returns 0, the error of a write, -EAGAIN or -ETIMEDOUT.
 */
PFRA_API int pfra_writeback_throttle(struct pfra_lruvec *lruvec, uint64_t deadline);

/** Says that writes which were answered with -EAGAIN are worth offering again now. */
PFRA_API void pfra_writeback_resume(struct pfra_lruvec *lruvec);

/** The settings of pfra_group_create(). */
struct pfra_group_config {
	size_t size;
	/** The most that the group and those inside it may hold. Default: no limit of its own. */
	uint64_t max;
	/** Pressure from outside leaves the group this much, until nothing else yields. */
	uint64_t low;
	/** Default: the parent's. */
	int32_t swappiness;
	/** Must be zero. */
	uint32_t flags;
};

/**
 * Creates a group: an lruvec inside `parent`, with the same callbacks and
 * policy, whose charges count against its ancestors too. Free it with
 * pfra_lruvec_destroy(). Returns 0, -EINVAL or -ENOMEM.
 */
PFRA_API int pfra_group_create(struct pfra_lruvec *parent, const struct pfra_group_config *config,
			       struct pfra_lruvec **group, const char **why);

/** Changes a group's `low`. Returns 0, or -EINVAL if it is not a group. */
PFRA_API int pfra_group_set_low(struct pfra_lruvec *group, uint64_t low);

/** Another cache of the host's, which shrinks in step with reclaim. */
struct pfra_shrinker;

/** A shrinker's callbacks. Both are required, and several threads may be in them at once. */
struct pfra_shrinker_ops {
	size_t size;
	/** Returns how many objects could be freed. */
	uint64_t (*count)(void *ctx);
	/**
	 * Looks at `nr_to_scan` objects and frees what it can. If they were charged to
	 * the lruvec, pfra_lruvec_uncharge() makes their room available.
	 */
	void (*scan)(void *ctx, uint64_t nr_to_scan);
};

/**
 * Has every reclaim of `lruvec` ask the shrinker, at each priority, to scan its
 * count shifted right by that priority. Returns 0, -EINVAL or -ENOMEM.
 */
PFRA_API int pfra_shrinker_register(struct pfra_lruvec *lruvec, const struct pfra_shrinker_ops *ops,
				    void *ctx, struct pfra_shrinker **shrinker, const char **why);

/**
 * Waits for a shrinker's callbacks to return, and frees it; do so before its
 * lruvec is destroyed. Returns 0; or -EAGAIN, -ETIMEDOUT, or -EDEADLK from inside
 * reclaim, and then it gets no new calls but this must be called again.
 */
PFRA_API int pfra_shrinker_unregister(struct pfra_shrinker *shrinker, uint64_t deadline);

#ifdef __cplusplus
}
#endif

#endif
