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

#define QUICK_FLAGS (PFRA_GET_NOLOAD | PFRA_GET_RESERVE)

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
			unsigned nr_loads, struct pfra_latch *latch, struct pfra_pin **pin)
{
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

static PFRA_NOINLINE int get_after_loads(struct pfra_mapping *mapping, uint64_t index,
					 unsigned flags, uint64_t deadline, struct pfra_pin **pin,
					 unsigned nr_loads)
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
				     latch.exclusive ? flags | PFRA_GET_EXCLUSIVE : flags, nr_loads,
				     &latch, pin);
	pfra_latch_end(&latch);
	if (error)
		*pin = NULL;
	return error;
}

static int get_generally(struct pfra_mapping *mapping, uint64_t index, unsigned flags,
			 uint64_t deadline, struct pfra_pin **pin)
{
	return get_after_loads(mapping, index, flags, deadline, pin, 0);
}

/* For a plain get that knows its page to be absent. */
static PFRA_NOINLINE int get_absent(struct pfra_mapping *mapping, uint64_t index, uint64_t deadline,
				    struct pfra_pin **pin)
{
	int result;

	if (pfra_unlikely(!mapping->read || !pfra_local_find(mapping->quick_locals)))
		return get_generally(mapping, index, 0, deadline, pin);
	result = miss(mapping, index, 0, deadline, 0, pin);
	if (result == PFRA_RETRY)
		return get_after_loads(mapping, index, 0, deadline, pin, 1);
	if (result)
		*pin = NULL;
	return result;
}

/* Judges the slot in `*pin`, which was published with any fence that it needed. */
static PFRA_NOINLINE int finish_in_slot(struct pfra_mapping *mapping, uint64_t index,
					unsigned flags, uint64_t deadline, struct pfra_pin **pin)
{
	struct pfra_lruvec_local *local = pfra_lruvec_find_local(&mapping->cache->zone.lruvec);
	struct pfra_desc *desc = pfra_pin_desc(*pin);
	uint64_t state = pfra_state(&desc->page);

	if (pfra_unlikely(local->nr_fenced_pins >= PFRA_SLOTS_QUIET_PINS))
		pfra_slots_review_mode(local);
	if ((state & PG_SLOT_TEST) == PG_SLOT_GOOD &&
	    pfra_desc_is(desc, &mapping->owner, index + mapping->key_base)) {
		pfra_bump(&local->counters[PFRA_HITS], 1);
		return note_use(mapping, desc, state, flags);
	}
	pfra_latch_release(*pin);
	return get_generally(mapping, index, flags, deadline, pin);
}

/* Pins a descriptor in a free slot. Returns false unless it is the right page, and a hot one. */
static PFRA_INLINE bool hit_in_slot(struct pfra_mapping *mapping, uint64_t index,
				    struct pfra_lruvec_local *local, pfra_slot *slot,
				    struct pfra_desc *desc)
{
	if (pfra_slot_publish(local, slot, &desc->page) && pfra_unlikely(pfra_slots_fence(local)))
		return false;
	if (pfra_unlikely((pfra_state(&desc->page) & (PG_SLOT_TEST | PG_HOT)) !=
			  (PG_SLOT_GOOD | PG_HOT)) ||
	    pfra_unlikely(!pfra_desc_is(desc, &mapping->owner, index + mapping->key_base)))
		return false;
	pfra_bump(&local->counters[PFRA_HITS], 1);
	return true;
}

static PFRA_INLINE struct pfra_lruvec_local *quick_local(const struct pfra_mapping *mapping)
{
	return pfra_lruvec_local_of(pfra_local_find(mapping->quick_locals));
}

static PFRA_NOINLINE int get_in_any_slot(struct pfra_mapping *mapping, uint64_t index,
					 unsigned flags, uint64_t deadline, struct pfra_pin **pin);

static PFRA_INLINE int get_quickly(struct pfra_mapping *mapping, uint64_t index, unsigned flags,
				   uint64_t deadline, struct pfra_pin **pin, bool any_slot)
{
	const struct pfra_index *cached = &mapping->cache->index;
	const struct pfra_table *table = cached->table;
	uint64_t hash = pfra_index_hash(cached, index + mapping->key_base);
	const struct pfra_bucket *bucket = pfra_home_bucket(table, hash);
	unsigned mask = pfra_bucket_match(bucket, hash);
	struct pfra_lruvec_local *local;
	struct pfra_desc *desc;
	pfra_slot *slot;

	if (pfra_unlikely(!mask)) {
		pfra_acquire_fence(); /* As in pfra_index_find(). */
		if (any_slot || pfra_may_have_passed(bucket, hash) || table->next)
			return get_generally(mapping, index, flags, deadline, pin);
		pfra_prefetch_to_write(bucket);
		return get_absent(mapping, index, deadline, pin);
	}
	desc = pfra_bucket_desc(cached, bucket, mask);
	local = quick_local(mapping);
	if (pfra_unlikely(!local))
		return get_generally(mapping, index, flags, deadline, pin);
	slot = any_slot ? pfra_slot_choose(local) : local->slots;
	if (pfra_unlikely(any_slot ? !slot : atomic_load(slot) != NULL))
		return (any_slot ? get_generally : get_in_any_slot)(mapping, index, flags, deadline,
								    pin);

	*pin = pfra_slot_pin(slot);
	if (pfra_likely(hit_in_slot(mapping, index, local, slot, desc)))
		return 0;
	return finish_in_slot(mapping, index, flags, deadline, pin);
}

static int get_in_any_slot(struct pfra_mapping *mapping, uint64_t index, unsigned flags,
			   uint64_t deadline, struct pfra_pin **pin)
{
	if (flags & ~(unsigned)QUICK_FLAGS)
		return get_generally(mapping, index, flags, deadline, pin);
	return get_quickly(mapping, index, flags, deadline, pin, true);
}

/* With no flags to keep and no slot to search for, everything fits in the scratch registers. */
int pfra_cache_get(struct pfra_mapping *mapping, uint64_t index, unsigned flags, uint64_t deadline,
		   struct pfra_pin **pin)
{
	if (pfra_unlikely(flags) || PFRA_CHECKS)
		return get_in_any_slot(mapping, index, flags, deadline, pin);
	return get_quickly(mapping, index, 0, deadline, pin, false);
}

/* Guesses the descriptors of some keys, with all their cache misses under way at once. */
static void look_ahead(struct pfra_mapping *mapping, const uint64_t *indexes, size_t count,
		       struct pfra_desc **descs)
{
	const struct pfra_index *index = &mapping->cache->index;
	const struct pfra_table *table = index->table;
	const struct pfra_bucket *buckets[BATCH];
	uint64_t hashes[BATCH];

	for (size_t i = 0; i < count; i++) {
		hashes[i] = pfra_index_hash(index, indexes[i] + mapping->key_base);
		buckets[i] = pfra_home_bucket(table, hashes[i]);
		__builtin_prefetch(buckets[i]);
	}
	for (size_t i = 0; i < count; i++) {
		unsigned mask = pfra_bucket_match(buckets[i], hashes[i]);

		descs[i] = mask ? pfra_bucket_desc(index, buckets[i], mask) : NULL;
		__builtin_prefetch(descs[i]);
	}
}

int pfra_cache_get_many(struct pfra_mapping *mapping, const uint64_t *indexes, size_t count,
			unsigned flags, uint64_t deadline, struct pfra_pin **pins)
{
	struct pfra_lruvec_local *local =
		flags & ~(unsigned)QUICK_FLAGS ? NULL : quick_local(mapping);
	struct pfra_desc *descs[BATCH];
	size_t next_slot = 0;

	for (size_t i = 0; i < count; i++) {
		pfra_slot *slot = local ? pfra_slot_find(local, next_slot) : NULL;
		int error;

		if (i % BATCH == 0)
			look_ahead(mapping, indexes + i, (size_t)pfra_min(BATCH, count - i), descs);
		next_slot = slot ? (size_t)(slot - local->slots) + 1 : PFRA_NR_SLOTS;
		pins[i] = pfra_slot_pin(slot);
		if (pfra_unlikely(!slot || !descs[i % BATCH]))
			error = get_generally(mapping, indexes[i], flags, deadline, &pins[i]);
		else if (pfra_likely(
				 hit_in_slot(mapping, indexes[i], local, slot, descs[i % BATCH])))
			continue;
		else
			error = finish_in_slot(mapping, indexes[i], flags, deadline, &pins[i]);
		if (pfra_unlikely(error)) {
			while (i--)
				pfra_pin_abandon(pins[i]);
			memset(pins, 0, count * sizeof(struct pfra_pin *));
			return error;
		}
	}
	return 0;
}
