/* SPDX-License-Identifier: MIT */
/**
 * @file
 * A cache of fixed-size pages, keyed by mapping and index.
 *
 * A mapping is one file, or one space of anonymous memory. pfra_cache_get()
 * returns a pin, which keeps the page in its frame and is also its latch: a
 * page has any number of shared pins or one exclusive pin. A pin may be held
 * for long, and released by any thread.
 *
 * A page that is being written to its store can be read, but an exclusive get
 * waits for the write to end, so that no write sees half a change.
 */
#ifndef PFRA_CACHE_H
#define PFRA_CACHE_H

#include <pfra/io.h>
#include <pfra/lruvec.h>
#include <pfra/stats.h>

#ifdef __cplusplus
extern "C" {
#endif

struct pfra_cache;
struct pfra_mapping;
struct pfra_pin;

/** Where anonymous pages go. All three are required, and many threads call them at once. */
struct pfra_swap_ops {
	size_t size;
	/** Copies `length` bytes to a new slot. Returns 0, -ENOSPC if full, or another error. */
	int (*store)(void *ctx, const void *data, size_t length, uint64_t *slot);
	/** Copies a slot's bytes back, and keeps the slot. Returns 0 or a negative errno. */
	int (*load)(void *ctx, uint64_t slot, void *data, size_t length);
	/** Frees a slot that was stored with `length` bytes. */
	void (*discard)(void *ctx, uint64_t slot, size_t length);
};

/** The settings of pfra_cache_create(). */
struct pfra_cache_config {
	size_t size;
	/** The number of frames, up to 2^31. Required. Memory is touched as they come into use. */
	uint64_t capacity;
	/** A power of two from 512 to 2 MiB, to which frames are also aligned. Default 4096. */
	uint64_t page_size;
	/** Swap for anonymous mappings. Without it their pages stay resident. */
	const struct pfra_swap_ops *swap;
	/** The first argument of the swap callbacks. */
	void *swap_ctx;
	/** Watermarks, dirty limits and options, from <pfra/reclaim.h>. May be NULL. */
	const struct pfra_reclaim_config *reclaim;
	/** Seeds the hash of keys, for repeatable runs. Default: random. */
	uint64_t seed;
	enum pfra_policy policy;
	/** Must be zero. */
	uint32_t flags;
};

/** Creates a cache. Returns 0, -EINVAL or -ENOMEM. It starts no thread. */
PFRA_API int pfra_cache_create(const struct pfra_cache_config *config, struct pfra_cache **cache,
			       const char **why);

/**
 * Flushes a cache (unless PFRA_DISCARD), stops its threads and frees it with
 * its mappings and groups. NULL is ignored. Meanwhile other threads may only
 * release pins, end I/O and exit.
 *
 * Returns 0, an error of pfra_mapping_destroy(), or -EBUSY if it has shrinkers.
 * On failure the cache and all its mappings remain usable, and nothing is lost.
 */
PFRA_API int pfra_cache_destroy(struct pfra_cache *cache, unsigned flags, uint64_t deadline);

/** Returns the cache's lruvec, for the calls of <pfra/reclaim.h> and for draining. */
PFRA_API struct pfra_lruvec *pfra_cache_lruvec(struct pfra_cache *cache);

/** pfra_lruvec_get_stats() for the whole cache. */
PFRA_API int pfra_cache_get_stats(struct pfra_cache *cache, struct pfra_stats *stats);

/** pfra_mapping_flush() for every mapping. One that fails does not stop the others. */
PFRA_API int pfra_cache_flush(struct pfra_cache *cache, uint64_t deadline);

/**
 * Changes the number of frames while the cache is in use; hits go on
 * throughout. Shrinking gives the frames back to the system, but for those
 * that are pinned. Returns 0, -ENOMEM or an error of pfra_lruvec_resize().
 */
PFRA_API int pfra_cache_resize(struct pfra_cache *cache, uint64_t capacity, uint64_t deadline);

/**
 * Lists resident pages, hottest first, so that a host can warm another cache.
 * Stores up to `max` of them in `mappings` (which may be NULL) and `indexes`,
 * and returns how many. A page that moves during the call may be left out or
 * listed twice.
 */
PFRA_API size_t pfra_cache_list(struct pfra_cache *cache, struct pfra_mapping **mappings,
				uint64_t *indexes, size_t max);

/** A mapping's backing store. <pfra/io.h> says how `read` and `write` answer. */
struct pfra_mapping_ops {
	size_t size;
	/** Fills frames. Without it, pages come only from PFRA_GET_CREATE. */
	int (*read)(void *ctx, struct pfra_io *io);
	/** Writes frames. Without it, pages cannot be dirty. */
	int (*write)(void *ctx, struct pfra_io *io);
	/** Makes finished writes durable, at the end of a flush. Returns 0 or a negative errno. */
	int (*sync)(void *ctx);
};

/** Flags of a mapping. */
enum {
	/** Anonymous memory: it has no `ops`, starts as zeros, and goes to the cache's swap. */
	PFRA_MAPPING_ANON = 1 << 0,
};

/** The settings of pfra_mapping_create(). */
struct pfra_mapping_config {
	size_t size;
	/** The backing store. May be NULL. */
	const struct pfra_mapping_ops *ops;
	/** The first argument of its callbacks. */
	void *ctx;
	/** The group of this cache that its pages are charged to. Default: the cache itself. */
	struct pfra_lruvec *group;
	/** The most pages to read at once for a sequential reader, up to PFRA_IO_MAX. Default 1. */
	uint32_t readahead;
	/** PFRA_MAPPING_ flags. */
	uint32_t flags;
};

/** Creates a mapping. Returns 0, -EINVAL or -ENOMEM. */
PFRA_API int pfra_mapping_create(struct pfra_cache *cache, const struct pfra_mapping_config *config,
				 struct pfra_mapping **mapping, const char **why);

/**
 * Flushes a mapping (unless PFRA_DISCARD), drops its pages and frees it. NULL
 * is ignored. Meanwhile other threads may only release its pins and end its I/O.
 *
 * On failure it remains usable, and no dirty file page is lost. Returns 0; the
 * error of the flush; -EBUSY if a page is pinned; -EAGAIN or -ETIMEDOUT if I/O
 * is in flight; -EDEADLK from inside a callback of the cache; -EINVAL.
 */
PFRA_API int pfra_mapping_destroy(struct pfra_mapping *mapping, unsigned flags, uint64_t deadline);

/** Returns the size in bytes of a mapping's pages, which is its cache's `page_size`. */
PFRA_API size_t pfra_mapping_page_size(const struct pfra_mapping *mapping);

/**
 * A checkpoint of the pages from `first` to `last` (0 and UINT64_MAX for all):
 * writes those that were dirty when the call began, waits for the writes, and
 * runs `sync`. It waits for exclusive pins on them, so the caller must hold none.
 *
 * Returns as pfra_lruvec_flush() does: 0 only if all of that is durable, and
 * never again once `sync` has failed.
 */
PFRA_API int pfra_mapping_flush(struct pfra_mapping *mapping, uint64_t first, uint64_t last,
				uint64_t deadline);

/**
 * Drops the pages from `first` to `last`, so that the next get reads them
 * again; a read that is under way is thrown away. Those who hold pins keep the
 * old frames. It waits for writes in flight. Its time follows the span of the
 * mapping's indexes in that range, or the cache's size if that is less.
 *
 * Dirty and exclusively pinned pages stay, unless `flags` has PFRA_DISCARD,
 * which an anonymous mapping requires. Returns 0; -EBUSY if any stayed; -EAGAIN
 * or -ETIMEDOUT; -EDEADLK inside the callback that writes one; -EINVAL.
 */
PFRA_API int pfra_mapping_invalidate(struct pfra_mapping *mapping, uint64_t first, uint64_t last,
				     unsigned flags, uint64_t deadline);

/**
 * Discards every page from index `nr_pages` on, dirty or not; cutting the file
 * is then up to the host. Returns as pfra_mapping_invalidate() does.
 */
PFRA_API int pfra_mapping_truncate(struct pfra_mapping *mapping, uint64_t nr_pages,
				   uint64_t deadline);

/** Advice on a range of pages. For pages that are used once, see PFRA_GET_ONCE. */
enum pfra_advice {
	/** Reads those that are absent, up to half the capacity. That is not an access. */
	PFRA_ADVISE_WILLNEED = 1,
	/** Makes them the next to be evicted, once written. No data is lost. */
	PFRA_ADVISE_DONTNEED = 2,
	/** Activates those that are resident. */
	PFRA_ADVISE_HOT = 3,
	/** Deactivates those that are resident. */
	PFRA_ADVISE_COLD = 4,
	/** Unpinned anonymous pages may turn to zeros, unless they are marked dirty first. */
	PFRA_ADVISE_LAZYFREE = 5,
};

/** Gives advice on the pages from `first` to `last`. It does not wait. Returns 0 or -EINVAL. */
PFRA_API int pfra_mapping_advise(struct pfra_mapping *mapping, uint64_t first, uint64_t last,
				 enum pfra_advice advice);

/** Flags of pfra_cache_get(). With none, the pin is shared and a missing page is read. */
enum {
	/** The pin excludes all others, and the page may be changed. */
	PFRA_GET_EXCLUSIVE = 1 << 0,
	/** Looks up without loading: -ENOENT if the page is absent. */
	PFRA_GET_NOLOAD = 1 << 1,
	/**
	 * A missing page is filled with zeros instead of read, and is dirty on
	 * release if the mapping can be written. Implies PFRA_GET_EXCLUSIVE.
	 */
	PFRA_GET_CREATE = 1 << 2,
	/** Use-once: this is not an access, and a page read for it is the next to be evicted. */
	PFRA_GET_ONCE = 1 << 3,
	/** The pin will be held for long: leaves the thread's quick pins to other gets. */
	PFRA_GET_LONG = 1 << 4,
	/** May use the reserve under the min watermark. */
	PFRA_GET_RESERVE = 1 << 5,
};

/**
 * Pins a page, reading it first if it is absent: once, however many threads
 * miss. A shared hit on a hot page takes no lock and writes nothing shared.
 *
 * An event loop passes PFRA_NOWAIT and answers reads with PFRA_PENDING. It then
 * gets -EAGAIN, and asks again after its pfra_io_end().
 *
 * Returns 0; -ENOENT if the page is absent and cannot or may not be read; the
 * error of the read; an error of pfra_lruvec_charge(), such as -ENOMEM when
 * every page is pinned; -EAGAIN or -ETIMEDOUT; -EDEADLK if it would wait for
 * the callback that it is called from; -EOVERFLOW past a million pins on the
 * page; -EINVAL.
 */
PFRA_API int pfra_cache_get(struct pfra_mapping *mapping, uint64_t index, unsigned flags,
			    uint64_t deadline, struct pfra_pin **pin);

/**
 * Does pfra_cache_get() for `count` pages, in order, overlapping their memory
 * accesses. On failure it returns the first error and holds no pin.
 */
PFRA_API int pfra_cache_get_many(struct pfra_mapping *mapping, const uint64_t *indexes,
				 size_t count, unsigned flags, uint64_t deadline,
				 struct pfra_pin **pins);

/** Returns the frame of a pinned page. It is valid until the pin is released. */
PFRA_API void *pfra_pin_data(const struct pfra_pin *pin);

/** Returns whether PFRA_GET_CREATE made this page, rather than found it. */
PFRA_API bool pfra_pin_created(const struct pfra_pin *pin);

/** Returns pfra_page_flags() of a pinned page. */
PFRA_API unsigned pfra_pin_flags(const struct pfra_pin *pin);

/**
 * Records that a page is changed under this exclusive pin, before or after the
 * change. Returns 0; -EPERM if the pin is shared; -EROFS if the mapping cannot
 * be written; -ESTALE if the page has been discarded.
 */
PFRA_API int pfra_pin_mark_dirty(struct pfra_pin *pin);

/** Keeps a page resident after its pin is released, until it is unlocked or invalidated. */
PFRA_API void pfra_pin_mlock(struct pfra_pin *pin);

/** Undoes one pfra_pin_mlock() of the page. Returns 0, or -EINVAL if it is not locked. */
PFRA_API int pfra_pin_munlock(struct pfra_pin *pin);

/** Releases a pin, from any thread. NULL is ignored. */
PFRA_API void pfra_pin_release(struct pfra_pin *pin);

/** Releases `count` pins. */
PFRA_API void pfra_pin_release_many(struct pfra_pin *const *pins, size_t count);

/**
 * Releases a pin whose holder could not fill the page. If PFRA_GET_CREATE made
 * the page it is dropped, and a thread that waits for it takes over.
 */
PFRA_API void pfra_pin_abandon(struct pfra_pin *pin);

#ifdef __cplusplus
}
#endif

#endif
