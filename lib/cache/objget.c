/* SPDX-License-Identifier: MIT */
/* Finding values. An object is a shared pin, so a hit on a hot one writes nothing shared. */
#include "cache/obj.h"
#include "lru/access.h"

/* A search without the lock can lose an entry that is being replaced or moved. */
static struct pfra_desc *look_up(struct pfra_objcache *cache, uint64_t hash)
{
	struct pfra_desc *desc = pfra_index_find(
		&cache->index, pfra_index_hash(&cache->index, hash), &cache->owner, hash);
	struct pfra_home home;

	if (pfra_likely(desc))
		return desc;
	desc = pfra_obj_lock_key(cache, hash, &home);
	pfra_index_unlock(home);
	return desc;
}

int pfra_obj_pin_hash(struct pfra_objcache *cache, uint64_t hash, struct pfra_pin **pin)
{
	/* No entry is ever exclusive or PG_LOADING, so there is nothing to wait for. */
	struct pfra_latch latch = {
		.root = &cache->zone,
		.owner = &cache->owner,
		.key = hash,
		.deadline = PFRA_NOWAIT,
	};
	int result;

	do {
		struct pfra_desc *desc = look_up(cache, hash);

		result = desc ? pfra_latch_acquire(&latch, desc, pin) : -ENOENT;
	} while (pfra_unlikely(result == PFRA_RETRY));
	return result;
}

int pfra_obj_pin(struct pfra_objcache *cache, const struct pfra_objkey *key, struct pfra_pin **pin)
{
	int error = pfra_obj_pin_hash(cache, key->hash, pin);

	if (error || pfra_likely(pfra_record_is(pfra_record_of(pfra_pin_desc(*pin)), key)))
		return error;
	pfra_obj_unpin(*pin);
	return -ENOENT;
}

/* Emptying a slot tells nobody, and a dead value may be large: it should not wait for reclaim. */
static PFRA_NOINLINE void unpin_dead(struct pfra_objcache *cache, struct pfra_pin *pin)
{
	struct pfra_event *event = pfra_object_event(&cache->nr_reaping);

	cache->nr_reaping++;
	pfra_latch_release(pin);
	pfra_zone_reap(&cache->zone);
	cache->nr_reaping--;
	pfra_signal(event);
}

void pfra_obj_unpin(struct pfra_pin *pin)
{
	struct pfra_desc *desc = pfra_pin_desc(pin);

	if (pfra_unlikely(pfra_state(&desc->page) & PG_DEAD))
		unpin_dead(pfra_objcache_of(desc), pin);
	else
		pfra_latch_release(pin);
}

int pfra_obj_find(struct pfra_objcache *cache, const struct pfra_objkey *key, uint64_t deadline,
		  struct pfra_pin **pin)
{
	int result;

	while (!(result = pfra_obj_pin(cache, key, pin))) {
		struct pfra_desc *desc = pfra_pin_desc(*pin);
		const struct pfra_record *record = pfra_record_of(desc);

		if (pfra_unlikely(pfra_obj_has_expired(cache, record))) {
			pfra_obj_kill(desc, PFRA_EVICT_EXPIRED);
			pfra_obj_unpin(*pin);
		} else if (pfra_unlikely(record->kind == PFRA_RECORD_STUB)) {
			result = pfra_obj_swap_in(cache, deadline, pin);
			if (result != PFRA_RETRY)
				break;
		} else {
			if (pfra_likely(pfra_record_has_value(record)))
				pfra_mark_accessed(&cache->zone.lruvec, &desc->page,
						   pfra_state(&desc->page));
			break;
		}
	}
	return result;
}

int pfra_objcache_get(struct pfra_objcache *cache, const void *key, size_t key_size,
		      uint64_t deadline, struct pfra_object **object)
{
	struct pfra_objkey hashed;
	struct pfra_pin *pin;
	int error = pfra_obj_read_key(cache, key, key_size, &hashed);

	*object = NULL;
	if (error)
		return error;
	error = pfra_obj_find(cache, &hashed, deadline, &pin);
	if (!error && pfra_unlikely(!pfra_record_has_value(pfra_record_of(pfra_pin_desc(pin))))) {
		pfra_obj_unpin(pin);
		error = -ENOENT;
	}
	pfra_count(&cache->zone.lruvec, error ? PFRA_MISSES : PFRA_HITS, 1);
	if (!error)
		*object = (struct pfra_object *)pin;
	return error;
}

static struct pfra_record *record_behind(const struct pfra_object *object)
{
	return pfra_record_of(pfra_pin_desc((const struct pfra_pin *)object));
}

const void *pfra_object_data(const struct pfra_object *object)
{
	return pfra_record_value(record_behind(object));
}

size_t pfra_object_size(const struct pfra_object *object)
{
	return (size_t)record_behind(object)->value_size;
}

void pfra_object_release(struct pfra_object *object)
{
	if (object)
		pfra_obj_unpin((struct pfra_pin *)object);
}
