/* SPDX-License-Identifier: MIT */
#include "cache/frames.h"

#include "cache/cache.h"
#include "reclaim/charge.h"

#include <string.h>

static void push(struct pfra_cache *cache, struct page *page)
{
	struct pfra_frames *frames = &cache->frames;
	bool parks = pfra_frame_of(cache, page) >= frames->limit;
	struct page **chain = parks ? &frames->parked : &frames->free;

	if (parks && !frames->parked)
		frames->last_parked = page;
	pfra_page_chain(page, *chain);
	*chain = page;
	pfra_desc_of(page)->owner = NULL;
}

static struct page *pop(struct page **chain)
{
	struct page *page = *chain;

	*chain = pfra_page_chained(page);
	return page;
}

static struct page *touch_next(struct pfra_cache *cache)
{
	uint32_t frame = cache->frames.nr_touched;
	struct page *page = &pfra_desc_at(&cache->index.descs, frame + 1)->page;

	cache->frames.nr_touched = frame + 1;
	cache->zone.host_bytes += sizeof(struct pfra_desc);
	return page;
}

static struct pfra_desc *take(struct pfra_cache *cache)
{
	struct pfra_frames *frames = &cache->frames;
	struct page *page;

	/* Those that were free before the limit came down are parked as they are met. */
	while (frames->free && pfra_frame_of(cache, frames->free) >= frames->limit)
		push(cache, pop(&frames->free));

	if (frames->free)
		page = pop(&frames->free);
	else if (frames->parked && frames->nr_touched >= frames->limit)
		page = pop(&frames->parked); /* The capacity is still on its way down. */
	else
		page = touch_next(cache);
	pfra_desc_of(page)->owner = &cache->unassigned;
	return pfra_desc_of(page);
}

int pfra_frame_alloc(struct pfra_cache *cache, struct pfra_zone *zone, unsigned flags,
		     uint64_t deadline, struct pfra_desc **desc)
{
	struct page *spare;
	int error = pfra_zone_charge(zone, 1, flags, deadline, &spare);

	*desc = pfra_desc_of(spare);
	if (error || spare)
		return error;
	pfra_mutex_lock(&cache->frames.lock);
	*desc = take(cache);
	pfra_mutex_unlock(&cache->frames.lock);
	return 0;
}

void pfra_frames_put(struct pfra_cache *cache, struct page *chain)
{
	pfra_mutex_lock(&cache->frames.lock);
	while (chain)
		push(cache, pop(&chain));
	pfra_mutex_unlock(&cache->frames.lock);
}

void pfra_frame_free(struct pfra_cache *cache, struct pfra_zone *zone, struct pfra_desc *desc)
{
	pfra_page_chain(&desc->page, NULL);
	pfra_frames_put(cache, &desc->page);
	pfra_zone_uncharge(zone, 1);
}

void pfra_frames_set_limit(struct pfra_cache *cache, uint64_t limit)
{
	struct pfra_frames *frames = &cache->frames;

	pfra_mutex_lock(&frames->lock);
	if (limit > frames->limit && frames->parked) {
		pfra_page_chain(frames->last_parked, frames->free);
		frames->free = frames->parked;
		frames->parked = NULL;
	}
	frames->limit = limit;
	pfra_mutex_unlock(&frames->lock);
}

static void displace(struct pfra_cache *cache, const struct page *page, uint32_t change)
{
	uint32_t position = pfra_slab_number(&cache->index.descs, page) - 1;

	*(uint32_t *)pfra_slab_at(&cache->displacements, position) += change;
}

/* All under the lock: the free descriptor is borrowed without a charge. */
void pfra_frame_move_down(struct pfra_cache *cache, struct pfra_desc *desc)
{
	uint32_t from = pfra_frame_of(cache, &desc->page);
	struct page *spare;
	uint32_t to;

	pfra_mutex_lock(&cache->frames.lock);
	spare = &take(cache)->page;
	to = pfra_frame_of(cache, spare);
	memcpy(pfra_slab_at(&cache->data, to), pfra_slab_at(&cache->data, from),
	       pfra_page_size(cache));
	if (!cache->displaced) {
		cache->displaced = true;
		cache->zone.host_bytes += cache->frames.nr_touched * sizeof(uint32_t);
	}
	displace(cache, &desc->page, to - from);
	displace(cache, spare, from - to);
	push(cache, spare);
	pfra_mutex_unlock(&cache->frames.lock);
}
