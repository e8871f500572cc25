/* SPDX-License-Identifier: MIT */
/*
 * Moving an entry, so that its pool can shrink. The entry is frozen as for
 * eviction, but keeps its place on its list and its history. A lookup that meets
 * it meanwhile steps aside, and one that loses it looks again under the lock.
 */
#include "cache/obj.h"

static void thaw(struct pfra_objcache *cache, struct pfra_desc *desc)
{
	atomic_fetch_or(&desc->page.state, PG_LIVE);
	pfra_lruvec_unlock(&cache->zone.lruvec);
}

/* On success the lruvec stays locked until thaw(), which keeps reclaim and walks away. */
static bool freeze(struct pfra_objcache *cache, struct pfra_desc *desc)
{
	struct pfra_lruvec *lruvec = &cache->zone.lruvec;
	uint64_t state;

	pfra_lruvec_lock(lruvec);
	state = pfra_state(&desc->page);
	if (pfra_is_gone(state) || (state & PG_BUSY) != PG_LRU ||
	    !pfra_state_swap(&desc->page, &state, state & ~PG_LIVE)) {
		pfra_lruvec_unlock(lruvec);
		return false;
	}
	/* A reader may have queued it for activation, and only then have left its slot. */
	if (pfra_slots_hold(lruvec, &desc->page) || (pfra_state(&desc->page) & PG_IN_USE)) {
		thaw(cache, desc);
		return false;
	}
	return true;
}

bool pfra_obj_move_desc(void *ctx, struct pfra_objpool *pool, uint32_t from, uint32_t to)
{
	struct pfra_objcache *cache = ctx;
	struct pfra_desc *desc = pfra_objpool_at(pool, from);
	struct pfra_desc *copy = pfra_objpool_at(pool, to);
	struct pfra_home home;
	uint64_t key;

	if (!freeze(cache, desc))
		return false;
	key = pfra_peek(&desc->page.key);
	copy->page.weight = desc->page.weight;
	pfra_desc_set_record(copy, pfra_record_of(desc));
	pfra_record_of(copy)->id = to;
	pfra_list_link(desc->page.lru.prev, &copy->page.lru, desc->page.lru.next);
	pfra_poke(&copy->page.stamp, pfra_peek(&desc->page.stamp));

	pfra_obj_lock_key(cache, key, &home);
	pfra_poke(&copy->page.key, key);
	pfra_poke(&copy->owner, &cache->owner);
	copy->page.state = atomic_exchange(&desc->page.state, 0) & ~PG_SLOTTED;
	pfra_index_replace(&cache->index, home, pfra_index_hash(&cache->index, key), desc, copy);
	pfra_index_unlock(home);
	thaw(cache, copy);
	return true;
}

bool pfra_obj_move_record(void *ctx, struct pfra_objpool *pool, uint32_t from, uint32_t to)
{
	struct pfra_objcache *cache = ctx;
	const struct pfra_record *record = pfra_objpool_at(pool, from);
	struct pfra_record *copy = pfra_objpool_at(pool, to);
	struct pfra_desc *desc = pfra_desc_at(&cache->index.descs, record->id);

	if (!freeze(cache, desc))
		return false;
	memcpy(copy, record, pool->cell_size);
	copy->cell = to;
	pfra_desc_set_record(desc, copy);
	pfra_timers_moved(&cache->heap.timers, copy);
	thaw(cache, desc);
	return true;
}
