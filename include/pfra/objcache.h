/* SPDX-License-Identifier: MIT */
/**
 * @file
 * A cache of values of any size, under keys that are byte strings.
 *
 * The cache keeps its own copy of each value, and never changes it. A get
 * returns an object, which keeps that copy in place even if its key is replaced
 * or removed. An object may be held for long, and released by any thread.
 *
 * The capacity is in bytes, and covers the values, their keys, all bookkeeping
 * and the gaps between them.
 */
#ifndef PFRA_OBJCACHE_H
#define PFRA_OBJCACHE_H

#include <pfra/cache.h>

#ifdef __cplusplus
extern "C" {
#endif

struct pfra_objcache;
struct pfra_object;
struct pfra_load;

/** The longest key, in bytes. A longer one is refused with -ENAMETOOLONG. */
#define PFRA_KEY_MAX 65535

/** Why a value has left the cache. Later releases may add reasons. */
enum pfra_evict_reason {
	/** Its room was needed, in memory or in swap. */
	PFRA_EVICT_CAPACITY = 1,
	/** Its time to live ran out. */
	PFRA_EVICT_EXPIRED = 2,
	/** Its key was put again. */
	PFRA_EVICT_REPLACED = 3,
	/** Its key was removed, or the cache destroyed. */
	PFRA_EVICT_REMOVED = 4,
	/** Swap failed to take it, or to give it back. */
	PFRA_EVICT_SWAP_ERROR = 5,
};

/** The host's callbacks. All are optional, and many threads may be in them at once. */
struct pfra_objcache_ops {
	size_t size;
	/**
	 * Runs once for each value that was stored, when it has left the cache and
	 * no object refers to it. `value` is NULL if it was in swap. If the value
	 * leaves just as an object is released, this may wait for the next store or
	 * pfra_objcache_expire().
	 */
	void (*evicted)(void *ctx, const void *key, size_t key_size, const void *value,
			size_t value_size, enum pfra_evict_reason reason);
	/**
	 * Tells a waiter of pfra_objcache_get_or_load() that the load is over, in
	 * the thread that ended it. With an `error` of 0 the waiter should ask again.
	 */
	void (*load_ended)(void *ctx, void *waiter, int error);
	/** Returns the time in nanoseconds; it must not go back. Default: CLOCK_MONOTONIC. */
	uint64_t (*clock)(void *ctx);
};

/** The settings of pfra_objcache_create(). */
struct pfra_objcache_config {
	size_t size;
	/** The most memory to use, in bytes, from 64 KiB to 2^56. Required. */
	uint64_t capacity;
	/** The callbacks. May be NULL. */
	const struct pfra_objcache_ops *ops;
	/** Their first argument. */
	void *ctx;
	/**
	 * Where evicted values of 64 bytes or more go. Their keys stay in memory,
	 * where they may take half of the capacity. May be NULL.
	 */
	const struct pfra_swap_ops *swap;
	/** The first argument of the swap callbacks. */
	void *swap_ctx;
	/** Watermarks, in bytes, and options, from <pfra/reclaim.h>. May be NULL. */
	const struct pfra_reclaim_config *reclaim;
	/** After this many milliseconds a load is given up for another. Default: never. */
	uint64_t load_timeout_ms;
	/** Seeds the hash of keys, for repeatable runs. Default: random. */
	uint64_t seed;
	enum pfra_policy policy;
	/** Must be zero. */
	uint32_t flags;
};

/**
 * Creates an object cache. It starts no thread. Returns 0, -EINVAL, -ENOMEM, or
 * -ENOTSUP if the library was built without libxxhash.
 */
PFRA_API int pfra_objcache_create(const struct pfra_objcache_config *config,
				  struct pfra_objcache **cache, const char **why);

/**
 * Stops a cache's kswapd, removes every value and frees it. NULL is ignored.
 * Meanwhile other threads may only release objects and exit.
 *
 * On failure it remains usable, and nothing is lost. Returns 0; -EBUSY if it has
 * held objects, loads, shrinkers or charges of the host's; -EAGAIN or
 * -ETIMEDOUT; -EDEADLK from inside one of its callbacks.
 */
PFRA_API int pfra_objcache_destroy(struct pfra_objcache *cache, uint64_t deadline);

/** Returns the cache's lruvec, for <pfra/reclaim.h> and <pfra/stats.h>. Its unit is the byte. */
PFRA_API struct pfra_lruvec *pfra_objcache_lruvec(struct pfra_objcache *cache);

/**
 * Changes the capacity while the cache is in use; hits go on throughout, and
 * shrinking gives memory back to the system. Returns as pfra_lruvec_resize() does.
 */
PFRA_API int pfra_objcache_resize(struct pfra_objcache *cache, uint64_t capacity,
				  uint64_t deadline);

/**
 * Stores a copy of a value for `ttl_ms` milliseconds, or with 0 for as long as
 * there is room. The key's old value is gone afterwards and its load is
 * cancelled, even if there was no room for the new one.
 *
 * Returns 0; -E2BIG if it can never fit, and then nothing is evicted; another
 * error of pfra_lruvec_charge(), such as -ENOMEM when every value is held;
 * -ESHUTDOWN in a callback of pfra_objcache_destroy(); -ENAMETOOLONG; -EINVAL.
 */
PFRA_API int pfra_objcache_put(struct pfra_objcache *cache, const void *key, size_t key_size,
			       const void *value, size_t value_size, uint64_t ttl_ms,
			       uint64_t deadline);

/**
 * Removes a key's value, or cancels its load: that load's value will be refused,
 * and one of its waiters takes over. Returns 0, -ENOENT, -ENAMETOOLONG or -EINVAL.
 */
PFRA_API int pfra_objcache_remove(struct pfra_objcache *cache, const void *key, size_t key_size);

/**
 * Finds a key's value. A hit on a hot value takes no lock. A value in swap is
 * read back first, and only that has any use for the deadline.
 *
 * Returns 0; -ENOENT if the key is absent, has expired or is being loaded; an
 * error of pfra_objcache_put() if there is no room to read it back into;
 * -EOVERFLOW past a million objects of one value; -ENAMETOOLONG; -EINVAL.
 */
PFRA_API int pfra_objcache_get(struct pfra_objcache *cache, const void *key, size_t key_size,
			       uint64_t deadline, struct pfra_object **object);

/**
 * Finds a key's value, or has just one of those who miss it fetch it. On success
 * either `object` is set, or `load` is; the caller then fetches the value and
 * calls pfra_load_finish() or pfra_load_fail(), from any thread.
 *
 * If somebody else has the load and `waiter` is NULL, the call waits for it. An
 * event loop passes a pointer of its own instead, and gets PFRA_PENDING;
 * `load_ended` then runs once with that pointer, perhaps before the call returns.
 *
 * Returns 0; PFRA_PENDING; the error of the load that it waited for; -EAGAIN or
 * -ETIMEDOUT; -EDEADLK if it would wait inside a callback of the cache; -EINVAL
 * for a waiter without `load_ended`; or an error of pfra_objcache_get().
 */
PFRA_API int pfra_objcache_get_or_load(struct pfra_objcache *cache, const void *key,
				       size_t key_size, void *waiter, uint64_t deadline,
				       struct pfra_object **object, struct pfra_load **load);

/**
 * Withdraws a waiter that got PFRA_PENDING for this key. Returns 0, and then
 * `load_ended` will not run for it; -ENOENT if that has run or is about to;
 * -ENAMETOOLONG; -EINVAL.
 */
PFRA_API int pfra_objcache_cancel_wait(struct pfra_objcache *cache, const void *key,
				       size_t key_size, void *waiter);

/**
 * Ends and frees a load, storing a copy of its value and waking its waiters.
 *
 * Returns 0; -ESTALE if the key was put or removed since the load began, or the
 * load was given up, and then nothing is stored; or an error of
 * pfra_objcache_put(), which the waiters get too.
 */
PFRA_API int pfra_load_finish(struct pfra_load *load, const void *value, size_t value_size,
			      uint64_t ttl_ms, uint64_t deadline);

/**
 * Ends and frees a load without a value. Its waiters get `error`, a negative
 * errno; with 0 it is abandoned, and one of them takes over. NULL is ignored.
 */
PFRA_API void pfra_load_fail(struct pfra_load *load, int error);

/** Returns the value, aligned to 8 bytes. It is valid until the object is released. */
PFRA_API const void *pfra_object_data(const struct pfra_object *object);

/** Returns the size of the value in bytes. */
PFRA_API size_t pfra_object_size(const struct pfra_object *object);

/** Releases an object, from any thread. It may run `evicted`. NULL is ignored. */
PFRA_API void pfra_object_release(struct pfra_object *object);

/**
 * Frees a batch of the values that have expired, and gives up loads that have
 * timed out. Storing does so too, so only a cache that may fall idle needs this.
 *
 * Returns the milliseconds until there is more to do: 0 for at once, and
 * UINT64_MAX if nothing in the cache has a time limit.
 */
PFRA_API uint64_t pfra_objcache_expire(struct pfra_objcache *cache);

/** What an object cache knows beyond pfra_lruvec_get_stats(), which has its hits and misses. */
struct pfra_objcache_stats {
	size_t size;
	/** Values in memory, with those that only objects still keep there. */
	uint64_t nr_values;
	/** The sum of their sizes. */
	uint64_t value_bytes;
	/** Values in swap. */
	uint64_t nr_swapped;
	/** The sum of their sizes. */
	uint64_t swapped_bytes;
	/** Loads that have been handed out and not ended. */
	uint64_t nr_loading;
	/** The part of the capacity that belongs to no one key: tables, and gaps. */
	uint64_t overhead_bytes;
	/** Values that have left, for each pfra_evict_reason. */
	uint64_t evicted_capacity;
	uint64_t evicted_expired;
	uint64_t evicted_replaced;
	uint64_t evicted_removed;
	uint64_t evicted_swap_error;
	/** Loads handed out. */
	uint64_t loads;
	/** Waits for somebody else's load. */
	uint64_t load_waits;
};

/** Fills `stats`, whose `size` the caller sets. Returns 0, or -EINVAL for a bad size. */
PFRA_API int pfra_objcache_get_stats(struct pfra_objcache *cache,
				     struct pfra_objcache_stats *stats);

#ifdef __cplusplus
}
#endif

#endif
