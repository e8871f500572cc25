/* SPDX-License-Identifier: MIT */
/*
 * Anonymous pages and their swap slots.
 *
 * A page that is not resident is in its slot, or has none and is all zeros. A
 * clean resident page is the same as that, so it can be evicted without a write:
 * this is the swap cache. A dirty page has no slot. The page stays in the index
 * while it is written, so an access meanwhile gets the same frame.
 */
#include "cache/cache.h"
#include "reclaim/context.h"
#include "reclaim/io.h"

#include <string.h>

#define SLOTS_PER_HOLD 256

static void discard_slot(struct pfra_cache *cache, uint64_t slot)
{
	struct pfra_context context;

	/* So that a get from inside does not wait for the discard that called it. */
	pfra_context_enter(&context, &cache->zone, PFRA_IN_READ, NULL);
	cache->swap.discard(cache->swap_ctx, slot, pfra_page_size(cache));
	pfra_context_leave(&context);
}

/* Unlocks the mapping, accounting for any change in the size of its swap map. */
static void unlock_map(struct pfra_mapping *mapping, uint64_t bytes_before)
{
	uint64_t bytes = pfra_swapmap_bytes(&mapping->swapmap);

	if (bytes != bytes_before)
		mapping->owner.zone->host_bytes += bytes - bytes_before;
	pfra_mutex_unlock(&mapping->lock);
}

static uint64_t lock_map(struct pfra_mapping *mapping)
{
	pfra_mutex_lock(&mapping->lock);
	return pfra_swapmap_bytes(&mapping->swapmap);
}

bool pfra_anon_has_slot(struct pfra_mapping *mapping, uint64_t index)
{
	uint64_t slot;
	bool found;

	pfra_mutex_lock(&mapping->lock);
	found = pfra_swapmap_find(&mapping->swapmap, index, &slot);
	pfra_mutex_unlock(&mapping->lock);
	return found;
}

static int swap_in(struct pfra_mapping *mapping, struct pfra_desc *desc)
{
	uint64_t index = pfra_desc_index(desc);
	void *data = pfra_desc_data(desc);
	struct pfra_cache *cache = mapping->cache;
	bool discarding, found;
	uint64_t slot;
	int error;

	pfra_mutex_lock(&mapping->lock);
	/* A dead page's slot is its successor's, who may free it in the middle of the load. */
	discarding = mapping->nr_discards || (pfra_state(&desc->page) & PG_DEAD);
	found = !discarding && pfra_swapmap_find(&mapping->swapmap, index, &slot);
	mapping->nr_swapping_in += found;
	pfra_mutex_unlock(&mapping->lock);
	if (discarding)
		return PFRA_LOAD_AGAIN;
	if (!found) {
		memset(data, 0, pfra_page_size(cache));
		return 0;
	}

	error = cache->swap.load(cache->swap_ctx, slot, data, pfra_page_size(cache));
	pfra_count(&mapping->owner.zone->lruvec, PFRA_PSWPIN, !error);
	pfra_mutex_lock(&mapping->lock);
	mapping->nr_swapping_in--;
	pfra_mutex_unlock(&mapping->lock);
	pfra_signal(pfra_object_event(mapping));
	return error;
}

int pfra_anon_read(void *mapping, struct pfra_io *io)
{
	for (size_t i = 0; i < io->count; i++)
		pfra_io_fail(io, i, swap_in(mapping, pfra_desc_of(io->pages[i])));
	return 0;
}

static int swap_out(struct pfra_cache *cache, struct pfra_desc *desc)
{
	struct pfra_mapping *mapping = pfra_mapping_of(desc);
	uint64_t slot, bytes;
	int error = cache->swap.store(cache->swap_ctx, pfra_desc_data(desc), pfra_page_size(cache),
				      &slot);

	if (error)
		return error;
	bytes = lock_map(mapping);
	error = pfra_swapmap_add(&mapping->swapmap, pfra_desc_index(desc), slot);
	unlock_map(mapping, bytes);
	if (error)
		discard_slot(cache, slot);
	return error;
}

int pfra_anon_swap_out(void *cache, struct pfra_io *io)
{
	for (size_t i = 0; i < io->count; i++)
		pfra_io_fail(io, i, swap_out(cache, pfra_desc_of(io->pages[i])));
	return 0;
}

void pfra_anon_forget(struct pfra_desc *desc)
{
	struct pfra_mapping *mapping = pfra_mapping_of(desc);
	uint64_t slot;
	bool found;

	/* The index of a dead page may be another's by now, and the slot with it. */
	pfra_mutex_lock(&mapping->lock);
	found = !(pfra_state(&desc->page) & PG_DEAD) &&
		pfra_swapmap_remove(&mapping->swapmap, pfra_desc_index(desc), &slot);
	pfra_mutex_unlock(&mapping->lock);
	if (found)
		discard_slot(mapping->cache, slot);
}

int pfra_anon_wait_for_discards(struct pfra_mapping *mapping, uint64_t deadline)
{
	int error = 0;

	while (!error && mapping->nr_discards) {
		struct pfra_ticket ticket = pfra_ticket(pfra_object_event(mapping));

		/* The discard may be waiting for the very callback that this call comes from. */
		if (pfra_activities(&mapping->cache->zone) & (PFRA_IN_READ | PFRA_IN_WRITE))
			return -EDEADLK;
		if (mapping->nr_discards)
			error = pfra_wait(ticket, PFRA_FOREVER, deadline);
	}
	return error;
}

int pfra_anon_begin_discard(struct pfra_mapping *mapping, uint64_t deadline)
{
	int error = 0;

	pfra_mutex_lock(&mapping->lock);
	mapping->nr_discards++;
	while (!error && mapping->nr_swapping_in) {
		struct pfra_ticket ticket = pfra_ticket(pfra_object_event(mapping));

		pfra_mutex_unlock(&mapping->lock);
		if (pfra_activities(&mapping->cache->zone) & PFRA_IN_READ)
			error = -EDEADLK;
		else
			error = pfra_wait(ticket, PFRA_FOREVER, deadline);
		pfra_mutex_lock(&mapping->lock);
	}
	pfra_mutex_unlock(&mapping->lock);
	if (error)
		pfra_anon_end_discard(mapping);
	return error;
}

void pfra_anon_discard_slots(struct pfra_mapping *mapping, uint64_t first, uint64_t last)
{
	uint64_t cursor = 0;
	bool done = false;

	while (!done) {
		uint64_t slots[SLOTS_PER_HOLD];
		uint64_t bytes = lock_map(mapping);
		bool from_start = cursor == 0;
		size_t count = pfra_swapmap_remove_range(&mapping->swapmap, first, last, &cursor,
							 slots, SLOTS_PER_HOLD);

		pfra_swapmap_trim(&mapping->swapmap);
		unlock_map(mapping, bytes);
		for (size_t i = 0; i < count; i++)
			discard_slot(mapping->cache, slots[i]);
		if (count < SLOTS_PER_HOLD) {
			done = from_start;
			cursor = 0;
		}
	}
}

void pfra_anon_end_discard(struct pfra_mapping *mapping)
{
	mapping->nr_discards--;
	pfra_signal(pfra_object_event(mapping));
}
