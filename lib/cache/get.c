/* SPDX-License-Identifier: MIT */
/*
 * Getting pages. The quick path takes the commonest case, a plain shared hit
 * whose entry is the first match in its home bucket, without a call or a stack
 * frame. It decides nothing by itself: on any doubt the general path starts over.
 */
#include "cache/cache.h"
#include "lru/access.h"

#include <string.h>

#define GET_FLAGS \
	(PFRA_GET_EXCLUSIVE | PFRA_GET_NOLOAD | PFRA_GET_CREATE | PFRA_GET_ONCE | PFRA_GET_LONG | \
	 PFRA_GET_RESERVE)

/* Loads thrown away in a row, after which a get looks at its deadline even without waiting. */
#define MAX_LOADS 8
/* Keys whose cache misses overlap: about as many as a core keeps in flight. */
#define BATCH 16

static PFRA_NOINLINE int note_use(struct pfra_mapping *mapping, struct pfra_desc *desc,
				  uint64_t state, unsigned flags)
{
	struct pfra_lruvec *lruvec = &mapping->owner.zone->lruvec;

	if (!(flags & PFRA_GET_ONCE))
		pfra_mark_accessed(lruvec, &desc->page, state);
	else if (state & PG_UNTOUCHED)
		pfra_apply_hint(lruvec, &desc->page, PFRA_MOVE_ROTATE);
	if (pfra_unlikely(state & PG_UNTOUCHED) && !(flags & PFRA_GET_NOLOAD))
		pfra_readahead_on_use(mapping, pfra_desc_index(desc));
	return 0;
}

/* Changing a page that is dirty already adds nothing to the backlog. */
static int throttle_writer(struct pfra_mapping *mapping, uint64_t index, uint64_t deadline)
{
	const struct pfra_desc *desc;

	if (!mapping->dirty.write || !pfra_too_dirty(&mapping->cache->zone))
		return 0;
	desc = pfra_mapping_peek(mapping, index);
	if (desc && (pfra_state(&desc->page) & PG_DIRTY))
		return 0;
	return pfra_writeback_throttle(&mapping->owner.zone->lruvec, deadline);
}

static int miss(struct pfra_mapping *mapping, uint64_t index, unsigned flags, uint64_t deadline,
		unsigned nr_loads, struct pfra_pin **pin)
{
	int error = nr_loads >= MAX_LOADS ? pfra_deadline_error(deadline) : 0;

	if (!nr_loads)
		pfra_count(&mapping->owner.zone->lruvec, PFRA_MISSES, 1);
	if ((flags & PFRA_GET_NOLOAD) || !(mapping->read || (flags & PFRA_GET_CREATE)))
		return -ENOENT;
	return error ? error : pfra_fault(mapping, index, flags, nr_loads == 0, deadline, pin);
}

static int find_and_pin(struct pfra_mapping *mapping, uint64_t index, unsigned flags,
			struct pfra_latch *latch, struct pfra_pin **pin)
{
	unsigned nr_loads = 0;
	int result;

	do {
		struct pfra_desc *desc = pfra_mapping_peek(mapping, index);

		if (!desc) {
			result = miss(mapping, index, flags, latch->deadline, nr_loads++, pin);
			continue;
		}
		result = pfra_latch_acquire(latch, desc, pin);
		if (result == 0) {
			pfra_count(&mapping->owner.zone->lruvec, PFRA_HITS, !nr_loads);
			note_use(mapping, desc, pfra_state(&desc->page), flags);
		}
	} while (result == PFRA_RETRY);
	return result;
}

static PFRA_NOINLINE int get_generally(struct pfra_mapping *mapping, uint64_t index, unsigned flags,
				       uint64_t deadline, struct pfra_pin **pin)
{
	struct pfra_latch latch = {
		.root = &mapping->cache->zone,
		.owner = &mapping->owner,
		.key = index + mapping->key_base,
		.deadline = deadline,
		.exclusive = flags & (PFRA_GET_EXCLUSIVE | PFRA_GET_CREATE),
		.counted = flags & PFRA_GET_LONG,
	};
	int error = 0;

	if ((flags & ~(unsigned)GET_FLAGS) ||
	    ((flags & PFRA_GET_CREATE) && (flags & PFRA_GET_NOLOAD)))
		error = -EINVAL;
	else if (latch.exclusive)
		error = throttle_writer(mapping, index, deadline);

	/* Without a local of its own, a thread would count its hits on a shared line. */
	pfra_lruvec_local(&mapping->owner.zone->lruvec);
	if (!error)
		error = find_and_pin(mapping, index,
				     latch.exclusive ? flags | PFRA_GET_EXCLUSIVE : flags, &latch,
				     pin);
	pfra_latch_end(&latch);
	if (error)
		*pin = NULL;
	return error;
}

static PFRA_NOINLINE int back_off(struct pfra_mapping *mapping, uint64_t index, unsigned flags,
				  uint64_t deadline, struct pfra_pin **pin)
{
	pfra_slot_clear((pfra_slot *)*pin);
	return get_generally(mapping, index, flags, deadline, pin);
}

/* Tries to pin a descriptor in a free slot, and falls back on the general path. */
static PFRA_INLINE int get_in_slot(struct pfra_mapping *mapping, uint64_t index, unsigned flags,
				   uint64_t deadline, struct pfra_pin **pin,
				   struct pfra_lruvec_local *local, pfra_slot *slot,
				   struct pfra_desc *desc)
{
	uint64_t key = index + mapping->key_base;
	uint64_t state;

	*pin = pfra_slot_pin(slot);
	if (pfra_slot_publish(&mapping->cache->zone.lruvec, slot, &desc->page) &&
	    pfra_unlikely(pfra_slots_fence(local)))
		return back_off(mapping, index, flags, deadline, pin);
	state = pfra_state(&desc->page);
	if (pfra_unlikely((state & PG_SLOT_TEST) != PG_SLOT_GOOD ||
			  !pfra_desc_is(desc, &mapping->owner, key)))
		return back_off(mapping, index, flags, deadline, pin);

	pfra_bump(&local->counters[PFRA_HITS], 1);
	return pfra_likely(state & PG_HOT) ? 0 : note_use(mapping, desc, state, flags);
}

/* This thread's local, if a get with these flags may take the quick path. */
static PFRA_INLINE struct pfra_lruvec_local *quick_local(const struct pfra_mapping *mapping,
							 unsigned flags)
{
	if (pfra_unlikely(flags & ~(unsigned)(PFRA_GET_NOLOAD | PFRA_GET_RESERVE)))
		return NULL;
	return pfra_lruvec_local_of(pfra_local_find(mapping->quick_locals));
}

int pfra_cache_get(struct pfra_mapping *mapping, uint64_t index, unsigned flags, uint64_t deadline,
		   struct pfra_pin **pin)
{
	const struct pfra_index *table = &mapping->cache->index;
	struct pfra_lruvec_local *local = quick_local(mapping, flags);
	uint64_t hash = pfra_index_hash(table, index + mapping->key_base);
	const struct pfra_bucket *bucket = pfra_home_bucket(table->table, hash);
	unsigned mask = pfra_bucket_match(bucket, pfra_index_tag(hash));
	pfra_slot *slot;

	if (pfra_unlikely(!local || !mask || !(slot = pfra_slot_choose(local))))
		return get_generally(mapping, index, flags, deadline, pin);
	return get_in_slot(mapping, index, flags, deadline, pin, local, slot,
			   pfra_bucket_desc(table, bucket, mask));
}

/* Guesses the descriptors of some keys, with all their cache misses under way at once. */
static void look_ahead(struct pfra_mapping *mapping, const uint64_t *indexes, size_t count,
		       struct pfra_desc **descs)
{
	const struct pfra_index *index = &mapping->cache->index;
	const struct pfra_table *table = index->table;
	const struct pfra_bucket *buckets[BATCH];
	uint8_t tags[BATCH];

	for (size_t i = 0; i < count; i++) {
		uint64_t hash = pfra_index_hash(index, indexes[i] + mapping->key_base);

		buckets[i] = pfra_home_bucket(table, hash);
		tags[i] = pfra_index_tag(hash);
		__builtin_prefetch(buckets[i]);
	}
	for (size_t i = 0; i < count; i++) {
		unsigned mask = pfra_bucket_match(buckets[i], tags[i]);

		descs[i] = mask ? pfra_bucket_desc(index, buckets[i], mask) : NULL;
		__builtin_prefetch(descs[i]);
	}
}

int pfra_cache_get_many(struct pfra_mapping *mapping, const uint64_t *indexes, size_t count,
			unsigned flags, uint64_t deadline, struct pfra_pin **pins)
{
	struct pfra_lruvec_local *local = quick_local(mapping, flags);
	struct pfra_desc *descs[BATCH];
	size_t next_slot = 0;

	for (size_t i = 0; i < count; i++) {
		pfra_slot *slot = local ? pfra_slot_find(local, next_slot) : NULL;
		int error;

		if (i % BATCH == 0)
			look_ahead(mapping, indexes + i, (size_t)pfra_min(BATCH, count - i), descs);
		next_slot = slot ? (size_t)(slot - local->slots) + 1 : PFRA_NR_SLOTS;
		if (pfra_likely(slot && descs[i % BATCH]))
			error = get_in_slot(mapping, indexes[i], flags, deadline, &pins[i], local,
					    slot, descs[i % BATCH]);
		else
			error = get_generally(mapping, indexes[i], flags, deadline, &pins[i]);
		if (pfra_unlikely(error)) {
			while (i--)
				pfra_pin_abandon(pins[i]);
			memset(pins, 0, count * sizeof(struct pfra_pin *));
			return error;
		}
	}
	return 0;
}
