/* SPDX-License-Identifier: MIT */
/* Mappings, from creation to destruction. */
#include "base/config.h"
#include "base/memory.h"
#include "cache/cache.h"
#include "reclaim/context.h"
#include "reclaim/flush.h"
#include "reclaim/teardown.h"

#include <stdlib.h>

static const char *read_config(struct pfra_cache *cache, const struct pfra_mapping_config *theirs,
			       struct pfra_mapping_config *config, struct pfra_mapping_ops *ops)
{
	if (!cache)
		return "cache: is required";
	if (!pfra_struct_read(config, sizeof(*config), theirs))
		return PFRA_BAD_SIZE("size");
	if (!pfra_struct_read(ops, sizeof(*ops), config->ops))
		return PFRA_BAD_SIZE("ops.size");
	if (config->flags & ~(uint32_t)PFRA_MAPPING_ANON)
		return "flags: has an unknown flag";
	if ((config->flags & PFRA_MAPPING_ANON) && config->ops)
		return "ops: an anonymous mapping has none";
	if (config->readahead > PFRA_IO_MAX)
		return "readahead: must be at most PFRA_IO_MAX";
	if (config->group && pfra_zone(config->group)->root != &cache->zone)
		return "group: is not a group of this cache";
	return NULL;
}

int pfra_mapping_create(struct pfra_cache *cache, const struct pfra_mapping_config *config,
			struct pfra_mapping **mapping, const char **why)
{
	struct pfra_mapping_config settings;
	struct pfra_mapping_ops ops;
	const char *problem = read_config(cache, config, &settings, &ops);
	struct pfra_mapping *fresh;
	struct pfra_zone *zone;

	*mapping = NULL;
	if (problem)
		return pfra_reject(why, -EINVAL, problem);
	fresh = pfra_alloc_aligned(sizeof(*fresh), PFRA_CACHE_LINE);
	if (!fresh)
		return pfra_no_memory(why);

	zone = settings.group ? pfra_zone(settings.group) : &cache->zone;
	fresh->owner.zone = zone;
	fresh->cache = cache;
	fresh->key_base = pfra_hash(++cache->nr_mappings_made, ~cache->index.seed);
	fresh->quick_locals = zone->parent ? PFRA_NO_LOCAL_SET : zone->lruvec.locals.id;
	fresh->max_readahead = settings.readahead;
	fresh->is_anon = settings.flags & PFRA_MAPPING_ANON;
	fresh->read = fresh->is_anon ? pfra_anon_read : ops.read;
	fresh->ctx = fresh->is_anon ? fresh : settings.ctx;
	fresh->min_index = UINT64_MAX;
	fresh->readahead.trigger = UINT64_MAX;
	fresh->swapmap.seed = cache->index.seed;
	pfra_dirty_set_init(&fresh->dirty, zone, ops.write, ops.sync, settings.ctx);
	fresh->dirty.key_base = fresh->key_base;
	pfra_list_init(&fresh->dead);

	zone->nr_mappings++;
	zone->host_bytes += sizeof(*fresh);
	pfra_mutex_lock(&cache->mappings_lock);
	pfra_list_add_tail(&cache->mappings, &fresh->link);
	pfra_mutex_unlock(&cache->mappings_lock);
	*mapping = fresh;
	return 0;
}

void pfra_mapping_free(struct pfra_mapping *mapping)
{
	struct pfra_cache *cache = mapping->cache;

	if (mapping->is_anon)
		pfra_anon_discard_slots(mapping, 0, UINT64_MAX);
	pfra_mutex_lock(&cache->mappings_lock);
	pfra_list_remove(&mapping->link);
	pfra_mutex_unlock(&cache->mappings_lock);
	mapping->owner.zone->host_bytes -= sizeof(*mapping);
	mapping->owner.zone->nr_mappings--;
	free(mapping);
}

size_t pfra_mapping_page_size(const struct pfra_mapping *mapping)
{
	return pfra_page_size(mapping->cache);
}

int pfra_mapping_flush(struct pfra_mapping *mapping, uint64_t first, uint64_t last,
		       uint64_t deadline)
{
	return pfra_flush_set(&mapping->dirty, first, last, deadline);
}

static bool is_pinned(struct pfra_cache *cache, struct page *page, uint64_t own_pins)
{
	return (pfra_state(page) & PG_PINS) > own_pins ||
	       pfra_slots_hold(&cache->zone.lruvec, page);
}

static int refuse_if_pinned(struct pfra_mapping *mapping, uint64_t index, void *unused)
{
	struct pfra_desc *desc;
	int error = pfra_mapping_grab(mapping, index, &desc);

	(void)unused;
	if (error)
		return error == -ENOENT ? 0 : -EBUSY;
	error = is_pinned(mapping->cache, &desc->page, PG_PIN_ONE) ? -EBUSY : 0;
	pfra_desc_unpin(desc);
	return error;
}

/* Returns 0 if there are none; -EBUSY if one is pinned; or -EAGAIN if only the library has them. */
static int check_dead_pages(struct pfra_mapping *mapping)
{
	int verdict = 0;

	pfra_lruvec_drain_all(&mapping->owner.zone->lruvec);
	pfra_mutex_lock(&mapping->lock);
	pfra_list_for_each(node, &mapping->dead)
		if (verdict != -EBUSY)
			verdict = is_pinned(mapping->cache, pfra_dirty_page_at(node), 0) ? -EBUSY
											 : -EAGAIN;
	pfra_mutex_unlock(&mapping->lock);
	return verdict;
}

static int check_pins(struct pfra_mapping *mapping)
{
	if (check_dead_pages(mapping) == -EBUSY)
		return -EBUSY;
	return pfra_mapping_for_each(mapping, 0, UINT64_MAX, refuse_if_pinned, NULL);
}

static int wait_until(int (*check)(struct pfra_mapping *mapping), struct pfra_mapping *mapping,
		      uint64_t deadline)
{
	struct pfra_event *event = pfra_object_event(mapping);
	unsigned nr_busy = 0;

	for (unsigned round = 0;; round++) {
		int verdict = check(mapping);
		int error;

		if (!verdict || (verdict == -EBUSY && ++nr_busy > PFRA_PIN_GRACE_ROUNDS))
			return verdict;
		error = pfra_wait(pfra_ticket(event), pfra_backoff(round), deadline);
		if (error)
			return verdict == -EBUSY ? -EBUSY : error;
	}
}

int pfra_mapping_destroy(struct pfra_mapping *mapping, unsigned flags, uint64_t deadline)
{
	int error;

	if (!mapping)
		return 0;
	if (flags & ~(unsigned)PFRA_DISCARD)
		return -EINVAL;
	if (pfra_activities(&mapping->cache->zone) & ~(unsigned)PFRA_IN_OUT_OF_MEMORY)
		return -EDEADLK;
	if (mapping->is_anon)
		flags |= PFRA_DISCARD;

	/* Pins first: a flush would wait for an exclusive one, and its holder may yet dirty it. */
	error = wait_until(check_pins, mapping, deadline);
	if (!error && !(flags & PFRA_DISCARD))
		error = pfra_flush_set_dry(&mapping->dirty, deadline);
	if (!error)
		error = pfra_mapping_invalidate(mapping, 0, UINT64_MAX, flags, deadline);
	if (!error)
		error = wait_until(check_dead_pages, mapping, deadline);
	if (!error)
		error = pfra_dirty_set_retire(&mapping->dirty, deadline);
	if (!error)
		pfra_mapping_free(mapping);
	return error;
}
