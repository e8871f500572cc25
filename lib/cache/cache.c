/* SPDX-License-Identifier: MIT */
/* A cache from creation to destruction, and its side of the engine's host interface. */
#include "cache/cache.h"

#include "base/config.h"
#include "base/memory.h"
#include "reclaim/charge.h"
#include "reclaim/flush.h"
#include "reclaim/teardown.h"
#include "reclaim/walk.h"

#include <stdlib.h>

#define MIN_PAGE_SIZE 512
#define DEFAULT_PAGE_SIZE 4096
#define MAX_PAGE_SIZE (2 << 20)

static uint64_t evict_pages(struct pfra_zone *zone, struct page *const *pages,
			    const uint64_t *shadows, size_t count)
{
	(void)shadows;
	pfra_index_remove_many(&pfra_cache_of(zone)->index, pages, count);
	return 0;
}

static void drop_page(struct pfra_zone *zone, struct page *page)
{
	struct pfra_mapping *mapping = pfra_mapping_of(pfra_desc_of(page));

	pfra_mutex_lock(&mapping->lock);
	pfra_list_remove(&page->dirty);
	pfra_mutex_unlock(&mapping->lock);
	pfra_page_chain(page, NULL);
	pfra_frames_put(pfra_cache_of(zone), page);
}

static void free_pages(struct pfra_zone *zone, struct page *chain)
{
	pfra_frames_put(pfra_cache_of(zone), chain);
}

static struct pfra_dirty_set *dirty_set_of(struct pfra_zone *zone, struct page *page)
{
	(void)zone;
	return &pfra_mapping_of(pfra_desc_of(page))->dirty;
}

static void *data_of(struct page *page)
{
	return pfra_desc_data(pfra_desc_of(page));
}

static const struct pfra_host_ops cache_host = {
	.evict = evict_pages,
	.drop = drop_page,
	.free = free_pages,
	.dirty_set = dirty_set_of,
	.data = data_of,
};

const char *pfra_read_swap_ops(struct pfra_swap_ops *swap, const struct pfra_swap_ops *theirs)
{
	if (!pfra_struct_read(swap, sizeof(*swap), theirs))
		return PFRA_BAD_SIZE("swap.size");
	if (theirs && !(swap->store && swap->load && swap->discard))
		return "swap: store, load and discard are all required";
	return NULL;
}

static const char *read_config(const struct pfra_cache_config *theirs,
			       struct pfra_cache_config *config, struct pfra_swap_ops *swap)
{
	if (!pfra_struct_read(config, sizeof(*config), theirs))
		return PFRA_BAD_SIZE("size");
	if (!config->page_size)
		config->page_size = DEFAULT_PAGE_SIZE;
	if (!config->capacity || config->capacity > PFRA_MAX_FRAMES)
		return "capacity: must be from 1 to 2^31 pages";
	if (config->page_size < MIN_PAGE_SIZE || config->page_size > MAX_PAGE_SIZE ||
	    (config->page_size & (config->page_size - 1)))
		return "page_size: must be a power of two from 512 to 2 MiB";
	if (config->flags)
		return "flags: must be zero";
	return pfra_read_swap_ops(swap, config->swap);
}

int pfra_cache_reserve(struct pfra_cache *cache, uint64_t capacity)
{
	uint64_t before = pfra_index_bytes(&cache->index);

	if (pfra_slab_reserve(&cache->data, capacity) ||
	    pfra_slab_reserve(&cache->displacements, capacity) ||
	    pfra_index_reserve(&cache->index, capacity))
		return -ENOMEM;
	cache->zone.host_bytes += pfra_index_bytes(&cache->index) - before;
	return 0;
}

static void free_cache(struct pfra_cache *cache)
{
	pfra_zone_fini(&cache->zone);
	pfra_index_free(&cache->index);
	pfra_slab_free(&cache->data);
	pfra_slab_free(&cache->displacements);
	free(cache);
}

int pfra_cache_create(const struct pfra_cache_config *config, struct pfra_cache **cache,
		      const char **why)
{
	struct pfra_cache_config settings;
	struct pfra_swap_ops swap;
	const char *problem = read_config(config, &settings, &swap);
	struct pfra_cache *fresh;
	int error;

	*cache = NULL;
	if (problem)
		return pfra_reject(why, -EINVAL, problem);
	fresh = pfra_alloc_aligned(sizeof(*fresh), PFRA_CACHE_LINE);
	if (!fresh)
		return pfra_no_memory(why);

	error = pfra_zone_init(&fresh->zone,
			       &(struct pfra_zone_config){
				       .capacity = settings.capacity,
				       .unit_bytes = settings.page_size,
				       .seed = settings.seed,
				       .policy = settings.policy,
				       .reclaim = settings.reclaim,
				       .host = &cache_host,
				       .ops.swap_out = settings.swap ? pfra_anon_swap_out : NULL,
				       .ctx = fresh,
				       .is_cache = true,
			       },
			       why);
	if (error) {
		free(fresh);
		return error;
	}
	fresh->swap = swap;
	fresh->swap_ctx = settings.swap_ctx;
	fresh->index.seed = fresh->zone.lruvec.seed;
	fresh->data.shift = (unsigned)__builtin_ctzll(settings.page_size);
	fresh->displacements.shift = (unsigned)__builtin_ctz(sizeof(uint32_t));
	fresh->frames.limit = settings.capacity;
	fresh->zone.host_bytes = sizeof(*fresh) - sizeof(fresh->zone);
	pfra_list_init(&fresh->mappings);
	if (pfra_cache_reserve(fresh, settings.capacity)) {
		free_cache(fresh);
		return pfra_reject(why, -ENOMEM, "capacity: cannot reserve that much memory");
	}
	*cache = fresh;
	return 0;
}

int pfra_cache_destroy(struct pfra_cache *cache, unsigned flags, uint64_t deadline)
{
	int error = cache ? pfra_zone_quiesce(&cache->zone, flags, deadline) : 0;

	if (!cache || error)
		return error;
	while (!pfra_list_empty(&cache->mappings))
		pfra_mapping_free(pfra_owner_of(cache->mappings.next, struct pfra_mapping, link));
	pfra_zone_free_groups(&cache->zone);
	free_cache(cache);
	return 0;
}

struct pfra_lruvec *pfra_cache_lruvec(struct pfra_cache *cache)
{
	return &cache->zone.lruvec;
}

int pfra_cache_get_stats(struct pfra_cache *cache, struct pfra_stats *stats)
{
	return pfra_lruvec_get_stats(&cache->zone.lruvec, stats);
}

int pfra_cache_flush(struct pfra_cache *cache, uint64_t deadline)
{
	return pfra_flush_zone(&cache->zone, 0, UINT64_MAX, deadline);
}

struct page_list {
	struct pfra_mapping **mappings;
	uint64_t *indexes;
	size_t count, max;
};

static bool store_page(void *ctx, struct pfra_zone *zone, struct page *page)
{
	struct page_list *list = ctx;

	(void)zone;
	if (list->mappings)
		list->mappings[list->count] = pfra_mapping_of(pfra_desc_of(page));
	list->indexes[list->count++] = pfra_desc_index(pfra_desc_of(page));
	return list->count < list->max;
}

size_t pfra_cache_list(struct pfra_cache *cache, struct pfra_mapping **mappings, uint64_t *indexes,
		       size_t max)
{
	struct page_list list = { .mappings = mappings, .indexes = indexes, .max = max };

	if (max)
		pfra_zone_walk_by_heat(&cache->zone, store_page, &list);
	return list.count;
}
