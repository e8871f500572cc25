/* SPDX-License-Identifier: MIT */
/* An object cache from creation to destruction, and its side of the engine's host interface. */
#include "base/config.h"
#include "base/memory.h"
#include "cache/cache.h"
#include "cache/obj.h"
#include "reclaim/charge.h"
#include "reclaim/context.h"
#include "reclaim/teardown.h"

#include <stdlib.h>

#define MIN_CAPACITY (64 << 10)
/* The share of the capacity that the stubs of swapped values may take. */
#define STUB_DIVISOR 2
/* Shrinking stops to let the tables shrink too, each time that it has gone by this share. */
#define RESIZE_STEP_DIVISOR 4

static struct pfra_objcache *cache_of(struct pfra_zone *zone)
{
	return (struct pfra_objcache *)zone;
}

static void release_entries(struct pfra_objcache *cache, struct page *const *pages, size_t count)
{
	struct pfra_context context;

	pfra_context_enter(&context, &cache->zone, PFRA_IN_RECLAIM, NULL);
	for (size_t i = 0; i < count; i++) {
		struct pfra_record *record = pfra_record_of(pfra_desc_of(pages[i]));

		pfra_obj_forget_copy(cache, record);
		if (record->reason && cache->ops.evicted)
			cache->ops.evicted(
				cache->ctx, record->key, record->key_size,
				pfra_record_has_value(record) ? pfra_record_value(record) : NULL,
				(size_t)record->value_size, (enum pfra_evict_reason)record->reason);
	}
	pfra_context_leave(&context);
	pfra_objheap_free(cache, pages, count);
}

/* Others spin on a frozen entry, so all leave the index before any callback runs. */
static uint64_t evict_entries(struct pfra_zone *zone, struct page *const *pages,
			      const uint64_t *shadows, size_t count)
{
	struct pfra_objcache *cache = cache_of(zone);

	(void)shadows;
	for (size_t i = 0; i < count; i++) {
		struct pfra_desc *desc = pfra_desc_of(pages[i]);

		if (!pfra_obj_leave_stub(cache, desc)) {
			pfra_record_of(desc)->reason = PFRA_EVICT_CAPACITY;
			pfra_index_remove(&cache->index, desc);
		}
		/* Tells its timer that it will not thaw. */
		atomic_fetch_or(&desc->page.state, PG_DEAD);
	}
	release_entries(cache, pages, count);
	pfra_obj_limit_stubs(cache, zone->capacity / STUB_DIVISOR);
	return 0;
}

static void drop_entry(struct pfra_zone *zone, struct page *page)
{
	release_entries(cache_of(zone), &page, 1);
}

static const struct pfra_host_ops objcache_host = {
	.evict = evict_entries,
	.drop = drop_entry,
};

static const char *read_config(const struct pfra_objcache_config *theirs,
			       struct pfra_objcache_config *config, struct pfra_objcache *cache)
{
	if (!pfra_struct_read(config, sizeof(*config), theirs))
		return PFRA_BAD_SIZE("size");
	if (config->capacity < MIN_CAPACITY || config->capacity > PFRA_MAX_CAPACITY)
		return "capacity: must be from 64 KiB to 2^56 bytes";
	if (config->flags)
		return "flags: must be zero";
	if (!pfra_struct_read(&cache->ops, sizeof(cache->ops), config->ops))
		return PFRA_BAD_SIZE("ops.size");
	cache->ctx = config->ctx;
	cache->swap_ctx = config->swap_ctx;
	cache->load_timeout_ms = config->load_timeout_ms;
	cache->owner.zone = &cache->zone;
	return pfra_read_swap_ops(&cache->swap, config->swap);
}

static int init_zone(struct pfra_objcache *cache, const struct pfra_objcache_config *theirs,
		     const char **why)
{
	struct pfra_objcache_config config;
	const char *problem = read_config(theirs, &config, cache);

	if (problem)
		return pfra_reject(why, -EINVAL, problem);
	if (!pfra_obj_make_secret(cache->secret, pfra_hash_seed(config.seed)))
		return pfra_reject(why, -ENOTSUP, "libpfra was built without libxxhash");
	return pfra_zone_init(&cache->zone,
			      &(struct pfra_zone_config){
				      .capacity = config.capacity,
				      .unit_bytes = 1,
				      .seed = config.seed,
				      .policy = config.policy,
				      .reclaim = config.reclaim,
				      .host = &objcache_host,
				      .ops.swap_out = config.swap ? pfra_obj_swap_out : NULL,
				      .ctx = cache,
				      .is_cache = true,
			      },
			      why);
}

static void free_cache(struct pfra_objcache *cache)
{
	pfra_zone_free_groups(&cache->zone);
	pfra_zone_fini(&cache->zone);
	pfra_objheap_fini(cache);
	free(cache);
}

int pfra_objcache_create(const struct pfra_objcache_config *config, struct pfra_objcache **cache,
			 const char **why)
{
	struct pfra_objcache *fresh = pfra_alloc_aligned(sizeof(*fresh), PFRA_CACHE_LINE);
	int error;

	*cache = NULL;
	if (!fresh)
		return pfra_no_memory(why);
	error = init_zone(fresh, config, why);
	if (error) {
		free(fresh);
		return error;
	}
	if (pfra_objheap_init(fresh)) {
		free_cache(fresh);
		return pfra_no_memory(why);
	}
	*cache = fresh;
	return 0;
}

static int wait_for_reapers(struct pfra_objcache *cache, uint64_t deadline)
{
	int error = 0;

	while (!error && cache->nr_reaping) {
		struct pfra_ticket ticket = pfra_ticket(pfra_object_event(&cache->nr_reaping));

		if (cache->nr_reaping)
			error = pfra_wait(ticket, PFRA_FOREVER, deadline);
	}
	return error;
}

int pfra_objcache_destroy(struct pfra_objcache *cache, uint64_t deadline)
{
	int error;

	if (!cache)
		return 0;
	if (pfra_activities(&cache->zone))
		return -EDEADLK;
	pfra_objheap_set_closing(cache, true);
	error = pfra_zone_quiesce(&cache->zone, PFRA_DISCARD, deadline);
	if (!error)
		error = wait_for_reapers(cache, deadline);
	if (error) {
		pfra_objheap_set_closing(cache, false);
		return error;
	}

	cache->dying = true;
	/* A callback's get may move an entry to a list that has been emptied already. */
	for (bool any = true; any;) {
		any = false;
		for (enum pfra_lru lru = 0; lru < PFRA_NR_LRUS; lru++)
			while (pfra_obj_kill_last(cache, lru, PFRA_EVICT_REMOVED, NULL))
				any = true;
	}
	free_cache(cache);
	return 0;
}

struct pfra_lruvec *pfra_objcache_lruvec(struct pfra_objcache *cache)
{
	return &cache->zone.lruvec;
}

int pfra_objcache_resize(struct pfra_objcache *cache, uint64_t capacity, uint64_t deadline)
{
	struct pfra_zone *zone = &cache->zone;
	int error;

	if (capacity < MIN_CAPACITY || capacity > PFRA_MAX_CAPACITY)
		return -EINVAL;
	if (atomic_exchange(&zone->resizing, true))
		return -EBUSY;
	do {
		uint64_t next =
			pfra_max(capacity, zone->capacity - zone->capacity / RESIZE_STEP_DIVISOR);

		pfra_obj_expire_for(cache, pfra_excess(zone->capacity, next));
		pfra_obj_limit_stubs(cache, next / STUB_DIVISOR);
		error = pfra_zone_resize(zone, next, deadline);
		pfra_objheap_squeeze(cache);
	} while (!error && zone->capacity != capacity);
	zone->resizing = false;
	return error;
}

int pfra_objcache_get_stats(struct pfra_objcache *cache, struct pfra_objcache_stats *stats)
{
	struct pfra_objheap *heap = &cache->heap;
	struct pfra_objcache_stats sums;

	pfra_mutex_lock(&heap->lock);
	sums = (struct pfra_objcache_stats){
		.nr_values = heap->nr_records[PFRA_RECORD_VALUE] +
			     heap->nr_records[PFRA_RECORD_SWAPPABLE],
		.value_bytes = heap->value_bytes[PFRA_RECORD_VALUE] +
			       heap->value_bytes[PFRA_RECORD_SWAPPABLE],
		.nr_swapped = heap->nr_records[PFRA_RECORD_STUB],
		.swapped_bytes = heap->value_bytes[PFRA_RECORD_STUB],
		.nr_loading = heap->nr_records[PFRA_RECORD_LOAD],
		.overhead_bytes = heap->common_overhead,
		.evicted_capacity = heap->nr_evicted[PFRA_EVICT_CAPACITY],
		.evicted_expired = heap->nr_evicted[PFRA_EVICT_EXPIRED],
		.evicted_replaced = heap->nr_evicted[PFRA_EVICT_REPLACED],
		.evicted_removed = heap->nr_evicted[PFRA_EVICT_REMOVED],
		.evicted_swap_error = heap->nr_evicted[PFRA_EVICT_SWAP_ERROR],
		.loads = cache->nr_loads,
		.load_waits = cache->nr_load_waits,
	};
	pfra_mutex_unlock(&heap->lock);
	return pfra_struct_write(stats, &sums, sizeof(sums)) ? 0 : -EINVAL;
}
