/* SPDX-License-Identifier: MIT */
/* libpfra's page cache as an impl: default settings, random seed, public calls only. */
#include "cache.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#if __has_include(<valgrind/valgrind.h>)
#include <valgrind/valgrind.h>
#else
#define RUNNING_ON_VALGRIND 0
#endif

_Thread_local uint64_t nr_pages_read;

int read_nothing(void *ctx, struct pfra_io *io)
{
	(void)ctx;
	nr_pages_read += pfra_io_count(io);
	return 0;
}

struct cache *cache_open(uint64_t capacity, enum pfra_policy policy, uint32_t options,
			 const struct pfra_mapping_ops *ops, void *ctx)
{
	static const struct pfra_mapping_ops no_payload = {
		.size = sizeof(no_payload),
		.read = read_nothing,
	};
	struct pfra_reclaim_config reclaim = { .size = sizeof(reclaim), .options = options };
	struct pfra_cache_config config = {
		.size = sizeof(config),
		.capacity = capacity,
		/* Valgrind refuses to map ten million frames of 4 KiB, even untouched. */
		.page_size = !ops && RUNNING_ON_VALGRIND ? 512 : PAGE_BYTES,
		.reclaim = &reclaim,
		.policy = policy,
	};
	struct pfra_mapping_config mapping = {
		.size = sizeof(mapping),
		.ops = ops ? ops : &no_payload,
		.ctx = ctx,
	};
	struct cache *cache = allocate(1, sizeof(*cache));
	const char *why = NULL;
	int error = pfra_cache_create(&config, &cache->cache, &why);

	if (!error)
		error = pfra_mapping_create(cache->cache, &mapping, &cache->mapping, &why);
	if (error)
		die("cannot create a cache of %" PRIu64 " pages: %s", capacity,
		    why ? why : strerror(-error));
	return cache;
}

struct pfra_stats lruvec_stats(struct pfra_lruvec *lruvec)
{
	struct pfra_stats stats = { .size = sizeof(stats) };

	must(pfra_lruvec_get_stats(lruvec, &stats), "pfra_lruvec_get_stats");
	return stats;
}

static void *open_plain(uint64_t capacity, enum pfra_policy policy)
{
	return cache_open(capacity, policy, 0, NULL, NULL);
}

static uint64_t cache_get(void *self, const uint32_t *keys, size_t count)
{
	struct pfra_mapping *mapping = ((struct cache *)self)->mapping;
	uint64_t before = nr_pages_read;

	for (size_t i = 0; i < count; i++)
		pfra_pin_release(get_page(mapping, keys[i], 0));
	return nr_pages_read - before;
}

static uint64_t cache_get_many(void *self, const uint32_t *keys, size_t count)
{
	struct pfra_mapping *mapping = ((struct cache *)self)->mapping;
	uint64_t before = nr_pages_read;

	for (size_t done = 0; done < count; done += BATCH_KEYS) {
		size_t nr = count - done < BATCH_KEYS ? count - done : BATCH_KEYS;
		struct pfra_pin *pins[BATCH_KEYS];
		uint64_t indexes[BATCH_KEYS];

		for (size_t i = 0; i < nr; i++)
			indexes[i] = keys[done + i];
		must(pfra_cache_get_many(mapping, indexes, nr, 0, PFRA_FOREVER, pins),
		     "pfra_cache_get_many");
		pfra_pin_release_many(pins, nr);
	}
	return nr_pages_read - before;
}

static uint64_t cache_nr_resident(void *self)
{
	struct pfra_stats stats = cache_stats(self);

	return stats.capacity - stats.nr_free_pages;
}

static void cache_close(void *self)
{
	struct cache *cache = self;

	must(pfra_cache_destroy(cache->cache, PFRA_DISCARD, PFRA_FOREVER), "pfra_cache_destroy");
	free(cache);
}

const struct impl_ops cache_ops = {
	.open = open_plain,
	.get = cache_get,
	.get_many = cache_get_many,
	.nr_resident = cache_nr_resident,
	.close = cache_close,
};
