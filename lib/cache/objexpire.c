/* SPDX-License-Identifier: MIT */
/* Time limits. A lookup checks its own entry; this frees those that nobody looks up. */
#include "cache/obj.h"

/* More than one, so that expired entries go faster than new ones come. */
#define EXPIRED_PER_STORE 2
#define EXPIRED_PER_CALL 1024

uint64_t pfra_obj_now(struct pfra_objcache *cache)
{
	return cache->ops.clock ? cache->ops.clock(cache->ctx) : pfra_now();
}

uint64_t pfra_obj_expiry(struct pfra_objcache *cache, uint64_t ttl_ms)
{
	uint64_t now;

	if (!ttl_ms)
		return PFRA_FOREVER;
	now = pfra_obj_now(cache);
	return ttl_ms > (PFRA_FOREVER - now) / PFRA_MILLISECOND ? PFRA_FOREVER
								: now + ttl_ms * PFRA_MILLISECOND;
}

/* Returns false if none is due, or the first is with reclaim just now. */
static bool expire_one(struct pfra_objcache *cache, uint64_t now)
{
	struct pfra_objheap *heap = &cache->heap;
	struct pfra_desc *desc = NULL;
	struct pfra_record *record;
	int error = -EAGAIN;

	if (pfra_peek(&heap->timers.earliest) > now)
		return false;
	pfra_mutex_lock(&heap->lock);
	record = pfra_timers_due(&heap->timers, now);
	if (record) {
		desc = pfra_desc_at(&cache->index.descs, record->id);
		error = pfra_page_pin((struct pfra_page *)desc);
		if (error != -EAGAIN)
			pfra_timers_remove(&heap->timers, record);
	}
	pfra_mutex_unlock(&heap->lock);
	if (!error) {
		pfra_obj_kill(desc, PFRA_EVICT_EXPIRED);
		pfra_desc_unpin(desc);
	}
	return error != -EAGAIN;
}

void pfra_obj_expire_for(struct pfra_objcache *cache, uint64_t room)
{
	const struct pfra_zone *zone = &cache->zone;
	unsigned count = 0;
	uint64_t now;

	if (pfra_peek(&cache->heap.timers.earliest) == PFRA_FOREVER)
		return;
	now = pfra_obj_now(cache);
	while ((count++ < EXPIRED_PER_STORE || zone->used + room > pfra_zone_limit(zone)) &&
	       expire_one(cache, now))
		;
}

uint64_t pfra_objcache_expire(struct pfra_objcache *cache)
{
	uint64_t now = pfra_obj_now(cache);
	uint64_t next;

	pfra_zone_reap(&cache->zone);
	for (unsigned count = 0; count < EXPIRED_PER_CALL && expire_one(cache, now); count++)
		;
	next = pfra_peek(&cache->heap.timers.earliest);
	if (next == PFRA_FOREVER)
		return UINT64_MAX;
	return next > now ? (next - now - 1) / PFRA_MILLISECOND + 1 : 0;
}
