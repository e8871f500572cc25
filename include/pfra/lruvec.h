/* SPDX-License-Identifier: MIT */
/**
 * @file
 * Page replacement for a host that has its own pool.
 *
 * The host keeps its memory and its index, and embeds a struct pfra_page in
 * each descriptor. To bring a page in it calls pfra_lruvec_charge(), which
 * makes room, then pfra_page_init() and pfra_page_add(). On a hit it calls
 * pfra_page_pin(), pfra_page_mark_accessed() and in the end pfra_page_unpin().
 * Every page that is added comes back once, through the `release` callback.
 *
 * Sizes count weights: a page of weight n counts as n units.
 *
 * A call on a page takes the lruvec that the page was added to. The caller
 * must keep the page from being released meanwhile, by a pin or by a lock of
 * its own that `release` takes. Only calls that say so run callbacks.
 */
#ifndef PFRA_LRUVEC_H
#define PFRA_LRUVEC_H

#include <pfra/common.h>
#include <pfra/io.h>

#ifdef __cplusplus
extern "C" {
#endif

/** Five lists of pages, with a capacity. A group is an lruvec inside another. */
struct pfra_lruvec;
struct pfra_reclaim_config;

/** The library's part of a page descriptor. It must not move between add and release. */
struct pfra_page {
	uint64_t opaque[7];
};

/** Returns the `type` in which `page` is the field `member`. */
#define pfra_container_of(page, type, member) \
	((type *)(void *)((char *)(page)-offsetof(type, member)))

/** What the `referenced` callback reports. The struct arrives zeroed but for its size. */
struct pfra_references {
	size_t size;
	/** How many mappings used the page since the host was last asked. */
	uint32_t nr_used;
	/** The page holds code: once used, it is kept active. */
	bool executable;
	/** The page is locked in memory: reclaim calls pfra_page_mlock() on it. */
	bool locked;
};

/** The host's callbacks. Only `release` is required. */
struct pfra_lruvec_ops {
	size_t size;
	/**
	 * Takes a page back: the host drops it from its index, and may free or
	 * reuse it. Its weight is then uncharged.
	 *
	 * `shadow` is nonzero if the page was evicted, and zero if it was removed.
	 * Returning false refuses an eviction, and the page stays; a removal cannot
	 * be refused.
	 */
	bool (*release)(void *ctx, struct pfra_page *page, uint64_t shadow);
	/**
	 * Writes dirty file pages, as <pfra/io.h> describes. They are marked clean
	 * first, so a change made meanwhile makes them dirty again. The host keeps
	 * the write from seeing half a change, with its own latch.
	 */
	int (*writeback)(void *ctx, struct pfra_io *io);
	/** Makes finished writes durable, at the end of a flush. Returns 0 or a negative errno. */
	int (*sync)(void *ctx);
	/**
	 * Gives anon pages swap slots and writes them there; -ENOSPC says that swap
	 * is full. Without it there is no swap, and anon pages stay.
	 */
	int (*swap_out)(void *ctx, struct pfra_io *io);
	/** Reports and clears the access bits of a mapped page. */
	void (*referenced)(void *ctx, struct pfra_page *page, struct pfra_references *references);
	/**
	 * Removes all mappings of a page, marking it dirty if one was written
	 * through. Returning false refuses, and activates the page.
	 */
	bool (*unmap)(void *ctx, struct pfra_page *page);
};

/** Flags of an lruvec. */
enum {
	/** The host keeps shadows and passes them to pfra_page_add(); the library keeps none. */
	PFRA_LRUVEC_HOST_SHADOWS = 1 << 0,
};

/** The settings of pfra_lruvec_create(). */
struct pfra_lruvec_config {
	size_t size;
	/** The most weight that may be charged, up to 2^56. Required. */
	uint64_t capacity;
	/** The bytes that a unit of weight stands for, up to 1 GiB. Default 4096. */
	uint64_t unit_bytes;
	/** The callbacks. Required. */
	const struct pfra_lruvec_ops *ops;
	/** The first argument of the callbacks. */
	void *ctx;
	/** Watermarks, dirty limits and options, from <pfra/reclaim.h>. May be NULL. */
	const struct pfra_reclaim_config *reclaim;
	/** Seeds the hash of keys, for repeatable runs. Default: random. */
	uint64_t seed;
	enum pfra_policy policy;
	/** PFRA_LRUVEC_ flags. */
	uint32_t flags;
};

/** Creates an lruvec. Returns 0, -EINVAL or -ENOMEM. It starts no thread. */
PFRA_API int pfra_lruvec_create(const struct pfra_lruvec_config *config,
				struct pfra_lruvec **lruvec, const char **why);

/** Flags of the calls that destroy, drop or remove. */
enum {
	/** Dirty pages are thrown away unwritten. */
	PFRA_DISCARD = 1 << 0,
};

/**
 * Flushes an lruvec or a group (unless PFRA_DISCARD), stops its threads,
 * releases every page and frees it. NULL is ignored. Meanwhile other threads
 * may only unpin pages, end I/O and exit.
 *
 * On failure it remains usable, and no dirty page is lost. Returns 0; the
 * error of the flush; -EBUSY if it has groups, mappings, shrinkers, pinned pages,
 * charges without a page, or callbacks that never stop dirtying pages; -EAGAIN
 * or -ETIMEDOUT if I/O is in flight; -EDEADLK from inside its callbacks; -EINVAL
 * if it is a cache's own.
 */
PFRA_API int pfra_lruvec_destroy(struct pfra_lruvec *lruvec, unsigned flags, uint64_t deadline);

/** Flags of pfra_lruvec_charge(). */
enum {
	/** May use the reserve under the min watermark. Implied inside a write callback. */
	PFRA_CHARGE_RESERVE = 1 << 0,
	/** Takes only room that is already free, and runs no callback but `wake`. */
	PFRA_CHARGE_NORECLAIM = 1 << 1,
	/** If nothing can be freed, exceeds the capacity rather than fail. */
	PFRA_CHARGE_OVERCOMMIT = 1 << 2,
};

/**
 * Reserves room for a page of `weight`, reclaiming if it must, and so running
 * any callback.
 *
 * Returns 0; -E2BIG if it can never fit, and then nothing is evicted; -ENOMEM
 * if nothing can be freed; the error of a write that would have made room;
 * -EAGAIN or -ETIMEDOUT if room waits for writes; -EINVAL.
 */
PFRA_API int pfra_lruvec_charge(struct pfra_lruvec *lruvec, uint64_t weight, unsigned flags,
				uint64_t deadline);

/** Gives back room that was charged and not used for a page. */
PFRA_API void pfra_lruvec_uncharge(struct pfra_lruvec *lruvec, uint64_t weight);

/** Flushes the calling thread's pagevecs. It may run `release`. */
PFRA_API void pfra_lruvec_drain(struct pfra_lruvec *lruvec);

/** Flushes every thread's pagevecs, in the lruvec and its groups. It may run `release`. */
PFRA_API void pfra_lruvec_drain_all(struct pfra_lruvec *lruvec);

/**
 * Turns the batching of list changes in pagevecs off, which drains them, or on
 * again. It starts on.
 */
PFRA_API void pfra_lruvec_set_batching(struct pfra_lruvec *lruvec, bool on);

/**
 * Lists the keys of the pages in an lruvec and its groups, hottest first, up
 * to `max` of them, and returns how many it stored. A page that moves during
 * the call may be left out or listed twice.
 */
PFRA_API size_t pfra_lruvec_list_keys(struct pfra_lruvec *lruvec, uint64_t *keys, size_t max);

/**
 * Prepares a page for pfra_page_add(). The key identifies its contents: it
 * finds the page's shadow, and orders writes. A weight of 0 counts as 1.
 */
PFRA_API void pfra_page_init(struct pfra_page *page, uint64_t key, uint32_t weight);

/** Returns the key given to pfra_page_init(). */
PFRA_API uint64_t pfra_page_key(const struct pfra_page *page);

/** Returns the weight given to pfra_page_init(). */
PFRA_API uint32_t pfra_page_weight(const struct pfra_page *page);

/** Flags of pfra_page_add(). */
enum {
	/** The page has no backing store: it must be swapped out before it is freed. */
	PFRA_ADD_ANON = 1 << 0,
	/** The anon page was read from swap, and that copy is good until it is marked dirty. */
	PFRA_ADD_SWAPPED_IN = 1 << 1,
	/** Nobody has asked for the page yet, so this is not its first access. */
	PFRA_ADD_PREFETCH = 1 << 2,
	/** The page starts with one pin. */
	PFRA_ADD_PINNED = 1 << 3,
};

/**
 * Hands a page to the lruvec, spending a charge of its weight. This counts as
 * its first access. Under PFRA_LRUVEC_HOST_SHADOWS, `shadow` is what `release`
 * last gave for the key, or 0; otherwise it is ignored.
 *
 * Returns 0, or -EINVAL for unknown flags or a page that is not fresh from
 * pfra_page_init().
 */
PFRA_API int pfra_page_add(struct pfra_lruvec *lruvec, struct pfra_page *page, unsigned flags,
			   uint64_t shadow);

/**
 * Takes a page out without leaving a shadow. `release` runs before the call
 * returns, unless the page is pinned, being written or being looked at by
 * reclaim; then it runs when that ends.
 *
 * Returns 0; -EBUSY if it is a dirty or in-flight file page and `flags` lacks
 * PFRA_DISCARD; -ENOENT if it was removed already; -EAGAIN if reclaim is about
 * to offer it to `release`; -EINVAL.
 */
PFRA_API int pfra_page_remove(struct pfra_lruvec *lruvec, struct pfra_page *page, unsigned flags);

/**
 * Keeps a page from being released; pins nest. Returns 0; -EAGAIN if reclaim
 * is about to offer the page to `release`, so let that run and look again;
 * -ENOENT if it was removed; -EOVERFLOW past a million pins.
 */
PFRA_API int pfra_page_pin(struct pfra_page *page);

/** Drops a pin, from any thread. The last pin of a removed page runs `release`. */
PFRA_API void pfra_page_unpin(struct pfra_lruvec *lruvec, struct pfra_page *page);

/** Records an access. On a hot page it takes no lock and writes nothing. */
PFRA_API void pfra_page_mark_accessed(struct pfra_lruvec *lruvec, struct pfra_page *page);

/**
 * Records that a pinned page has changed, after the change; it may run `wake`.
 * See also pfra_writeback_throttle().
 *
 * Returns 0; -EROFS for a file page without a `writeback` callback; -ESTALE if
 * the page was removed, or is not pinned and is being evicted.
 */
PFRA_API int pfra_page_mark_dirty(struct pfra_lruvec *lruvec, struct pfra_page *page);

/**
 * Says whether the host reaches a page without telling the library. Reclaim
 * runs `referenced` and `unmap` on mapped pages only. Map a page while it is
 * pinned.
 */
PFRA_API void pfra_page_set_mapped(struct pfra_page *page, bool mapped);

/** Moves a pinned page to the unevictable list, where it stays unpinned too; locks nest. */
PFRA_API void pfra_page_mlock(struct pfra_lruvec *lruvec, struct pfra_page *page);

/** Undoes one pfra_page_mlock(). Returns 0, or -EINVAL if the page is not locked. */
PFRA_API int pfra_page_munlock(struct pfra_lruvec *lruvec, struct pfra_page *page);

/** What a host may know about a page's future. */
enum pfra_hint {
	/** Straight to the active list. */
	PFRA_HINT_ACTIVATE = 1,
	/** To the head of the inactive list, unreferenced. */
	PFRA_HINT_DEACTIVATE = 2,
	/**
	 * An unmapped file page is no longer wanted. If clean it goes to the tail of
	 * the inactive list; if not, it goes there once it has been written.
	 */
	PFRA_HINT_DEACTIVATE_FILE = 3,
	/** An anon page may be dropped without swap, unless it is marked dirty first. */
	PFRA_HINT_LAZYFREE = 4,
};

/**
 * Applies a hint, through a pagevec. One that does not suit the page is
 * ignored, and a later one overrides it. Returns 0, or -EINVAL for no such hint.
 */
PFRA_API int pfra_page_hint(struct pfra_lruvec *lruvec, struct pfra_page *page,
			    enum pfra_hint hint);

/** The bits of pfra_page_flags(). Later releases may add bits. */
enum {
	/** On a list: neither waiting in the add pagevec nor taken off by reclaim. */
	PFRA_PAGE_LRU = 1 << 0,
	PFRA_PAGE_ACTIVE = 1 << 1,
	PFRA_PAGE_REFERENCED = 1 << 2,
	PFRA_PAGE_ANON = 1 << 3,
	PFRA_PAGE_UNEVICTABLE = 1 << 4,
	/** Differs from its copy in the backing store or swap, or has none. */
	PFRA_PAGE_DIRTY = 1 << 5,
	PFRA_PAGE_WRITEBACK = 1 << 6,
	/** The reclaim mark: to be freed once it has been written. */
	PFRA_PAGE_RECLAIM = 1 << 7,
	/** Was once active. */
	PFRA_PAGE_WORKINGSET = 1 << 8,
	PFRA_PAGE_MAPPED = 1 << 9,
	PFRA_PAGE_PINNED = 1 << 10,
	PFRA_PAGE_LAZYFREE = 1 << 11,
};

/** Returns a snapshot of a page's state. */
PFRA_API unsigned pfra_page_flags(const struct pfra_page *page);

#ifdef __cplusplus
}
#endif

#endif
