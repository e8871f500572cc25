/* SPDX-License-Identifier: MIT */
/* A pfra_cache with one mapping. */
#ifndef BENCH_CACHE_H
#define BENCH_CACHE_H

#include "bench.h"

#include <pfra/cache.h>
#include <pfra/reclaim.h>

/* The `self` of cache_ops, whose `close` frees it. */
struct cache {
	struct pfra_cache *cache;
	struct pfra_mapping *mapping;
};

/* Pages that this thread has read. Misses are counted here, not taken on the library's word. */
extern _Thread_local uint64_t nr_pages_read;

/* A `read` callback that counts its pages and leaves their frames untouched. */
int read_nothing(void *ctx, struct pfra_io *io);

/* `options` are those of struct pfra_reclaim_config. Without `ops`, reads are read_nothing(). */
struct cache *cache_open(uint64_t capacity, enum pfra_policy policy, uint32_t options,
			 const struct pfra_mapping_ops *ops, void *ctx);

struct pfra_stats lruvec_stats(struct pfra_lruvec *lruvec);

static inline struct pfra_stats cache_stats(const struct cache *cache)
{
	return lruvec_stats(pfra_cache_lruvec(cache->cache));
}

static inline struct pfra_pin *get_page(struct pfra_mapping *mapping, uint64_t key, unsigned flags)
{
	struct pfra_pin *pin;

	must(pfra_cache_get(mapping, key, flags, PFRA_FOREVER, &pin), "pfra_cache_get");
	return pin;
}

#endif
