/* SPDX-License-Identifier: MIT */
/*
 * Resizing a cache. Reclaim picks the pages that go by their use, wherever they
 * lie, so the survivors are then moved down into the low frames. That leaves one
 * run to give back, even if frames are smaller than the system's pages.
 */
#include "cache/cache.h"
#include "reclaim/charge.h"

#include <sched.h>
#include <stdlib.h>

/* A page that is busy in one pass is seldom so in the next. */
#define COMPACTION_PASSES 3

/* Only the resizing thread changes a descriptor's frame, so it may read any. */
static bool is_stranded(const struct pfra_cache *cache, const struct pfra_desc *desc,
			uint64_t limit)
{
	return pfra_frame_of(cache, &desc->page) >= limit && desc->owner;
}

/* Returns whether every page is now below the limit. */
static bool compact(struct pfra_cache *cache, uint64_t limit)
{
	uint32_t nr_descs = cache->frames.nr_touched;
	bool all = true;

	pfra_lruvec_drain_all(&cache->zone.lruvec);
	for (uint32_t i = 0; i < nr_descs; i++) {
		struct pfra_desc *desc = pfra_desc_at(&cache->index.descs, i + 1);
		struct pfra_pin *pin;

		if (!is_stranded(cache, desc, limit))
			continue;
		cache->frames.moving = desc;
		pin = pfra_try_exclusive(&cache->zone, desc);
		if (pin) {
			pfra_frame_move_down(cache, desc);
			pfra_latch_release(pin);
		}
		cache->frames.moving = NULL;
		all &= pin != NULL;
	}
	return all;
}

/* A free frame past the limit stays free, so it can be given back without a lock. */
static int release_frames(struct pfra_cache *cache, uint64_t limit)
{
	uint32_t end = cache->frames.nr_touched;
	uint64_t run = limit;
	bool *in_use;

	if (end <= limit)
		return 0;
	in_use = calloc((size_t)(end - limit), sizeof(*in_use));
	if (!in_use)
		return -ENOMEM;
	for (uint32_t i = 0; i < end; i++) {
		const struct pfra_desc *desc = pfra_desc_at(&cache->index.descs, i + 1);

		if (is_stranded(cache, desc, limit))
			in_use[pfra_frame_of(cache, &desc->page) - limit] = true;
	}
	pfra_slab_thin_out(&cache->data, limit);
	for (uint64_t frame = limit; frame < end; frame++) {
		if (in_use[frame - limit]) {
			pfra_slab_release(&cache->data, run, frame);
			run = frame + 1;
		}
	}
	pfra_slab_release(&cache->data, run, UINT64_MAX);
	free(in_use);
	return 0;
}

static int resize(struct pfra_cache *cache, uint64_t capacity, uint64_t deadline)
{
	bool grows = capacity > cache->zone.capacity;
	int error = grows ? pfra_cache_reserve(cache, capacity) : 0;
	int released;

	if (error)
		return error;
	pfra_frames_set_limit(cache, capacity);
	error = pfra_zone_resize(&cache->zone, capacity, deadline);
	if (grows)
		return error;

	capacity = cache->zone.capacity;
	pfra_frames_set_limit(cache, capacity);
	for (unsigned pass = 0; pass < COMPACTION_PASSES && !compact(cache, capacity); pass++)
		sched_yield();
	released = release_frames(cache, capacity);
	return error ? error : released;
}

int pfra_cache_resize(struct pfra_cache *cache, uint64_t capacity, uint64_t deadline)
{
	int error;

	if (!capacity || capacity > PFRA_MAX_FRAMES)
		return -EINVAL;
	if (atomic_exchange(&cache->zone.resizing, true))
		return -EBUSY;
	error = resize(cache, capacity, deadline);
	cache->zone.resizing = false;
	return error;
}
