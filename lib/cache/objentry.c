/* SPDX-License-Identifier: MIT */
/* Making entries, and changing which one a key has. */
#include "cache/obj.h"
#include "lru/access.h"
#include "lru/pagevec.h"
#include "reclaim/charge.h"
#include "reclaim/context.h"

/* A callback may store, which may evict and run it again. Past this depth, it may not evict. */
#define MAX_NESTED_RECLAIMS 2
/* Entries at the end of a list that are looked at for one that is not pinned. */
#define MAX_PINNED_PASSED 1024

static PFRA_THREAD_LOCAL unsigned nr_nested_charges;

int pfra_obj_read_key(const struct pfra_objcache *cache, const void *bytes, size_t size,
		      struct pfra_objkey *key)
{
	if (pfra_unlikely(size > PFRA_KEY_MAX || (size && !bytes)))
		return bytes ? -ENAMETOOLONG : -EINVAL;
	key->bytes = size ? bytes : "";
	key->size = size;
	key->hash = pfra_obj_hash(cache->secret, key->bytes, size);
	return 0;
}

static int charge(struct pfra_objcache *cache, uint64_t cost, uint64_t deadline)
{
	struct pfra_zone *zone = &cache->zone;
	uint64_t room = pfra_excess(pfra_zone_limit(zone), pfra_peek(&cache->heap.common_overhead));
	unsigned flags = nr_nested_charges > MAX_NESTED_RECLAIMS ? PFRA_CHARGE_NORECLAIM : 0;
	unsigned tentative = cache->swap.store && !flags ? PFRA_CHARGE_TENTATIVE : 0;
	int error;

	if (cost > room)
		return -E2BIG;
	nr_nested_charges++;
	if (!flags) {
		pfra_zone_reap(zone);
		pfra_obj_expire_for(cache, cost);
		pfra_obj_limit_stubs(cache, room - cost);
	}
	/* Reclaim leaves stubs alone, and makes new ones as it goes. */
	do
		error = pfra_zone_charge(zone, cost, flags | tentative, deadline, NULL);
	while (error == -ENOMEM && tentative &&
	       pfra_obj_limit_stubs(
		       cache, pfra_excess(pfra_lru_size(&zone->lruvec, PFRA_UNEVICTABLE),
					  pfra_excess(zone->used + cost, pfra_zone_limit(zone)))));
	if (error == -ENOMEM && tentative)
		error = pfra_zone_charge(zone, cost, 0, deadline, NULL);
	nr_nested_charges--;
	return error;
}

int pfra_obj_create(struct pfra_objcache *cache, const struct pfra_objspec *spec, uint64_t deadline,
		    struct pfra_desc **desc)
{
	int error;

	*desc = NULL;
	if (pfra_peek(&cache->dying))
		return -ESHUTDOWN;
	if (spec->value_size > PFRA_MAX_CAPACITY)
		return -E2BIG;
	error = charge(cache, pfra_objheap_cost(spec), deadline);
	if (error)
		return error;
	*desc = pfra_objheap_alloc(cache, spec);
	if (!*desc)
		return -ENOMEM;
	if (spec->kind == PFRA_RECORD_SWAPPABLE)
		memset(pfra_record_body(pfra_record_of(*desc)), 0, sizeof(struct pfra_swap_copy));
	return 0;
}

int pfra_obj_create_value(struct pfra_objcache *cache, const struct pfra_objkey *key,
			  const void *value, size_t size, uint64_t ttl_ms, uint64_t deadline,
			  struct pfra_desc **desc)
{
	struct pfra_objspec spec = { *key, pfra_obj_kind_for(cache, size), size,
				     pfra_obj_expiry(cache, ttl_ms) };
	int error = pfra_obj_create(cache, &spec, deadline, desc);

	if (!error && size)
		memcpy(pfra_record_value(pfra_record_of(*desc)), value, size);
	return error;
}

void pfra_obj_discard(struct pfra_objcache *cache, struct pfra_desc *desc)
{
	struct page *page = &desc->page;
	uint64_t weight = page->weight;

	pfra_objheap_free(cache, &page, 1);
	pfra_zone_uncharge(&cache->zone, weight);
}

struct pfra_desc *pfra_obj_lock_key(struct pfra_objcache *cache, uint64_t hash,
				    struct pfra_home *home)
{
	uint64_t spread = pfra_index_hash(&cache->index, hash);

	*home = pfra_index_lock(&cache->index, spread);
	return pfra_table_find(&cache->index, home->table, spread, &cache->owner, hash);
}

void pfra_obj_start_timer(struct pfra_objcache *cache, struct pfra_desc *desc)
{
	struct pfra_record *record = pfra_record_of(desc);

	if (record->expires == PFRA_FOREVER)
		return;
	pfra_mutex_lock(&cache->heap.lock);
	pfra_timers_add(&cache->heap.timers, record);
	pfra_mutex_unlock(&cache->heap.lock);
}

/* Pins and kills an entry of the index, unless it is frozen. Needs the bucket's lock. */
static bool retire(struct pfra_desc *desc, const struct pfra_exchange *exchange)
{
	uint64_t state = pfra_state(&desc->page);
	struct pfra_record *record;

	do {
		if (!(state & PG_LIVE))
			return false;
	} while (!pfra_state_swap(&desc->page, &state, state + PG_PIN_ONE));

	record = pfra_record_of(desc);
	if (record->kind == PFRA_RECORD_LOAD)
		((struct pfra_load *)pfra_record_body(record))->error = exchange->error;
	else if (exchange->always && !pfra_record_is(record, &exchange->key))
		record->reason = PFRA_EVICT_CAPACITY;
	else
		record->reason = (uint8_t)exchange->reason;
	pfra_dirty_kill(&pfra_objcache_of(desc)->zone, &desc->page, 0);
	return true;
}

/* Needs the bucket's lock. A value that replaces an active one inherits its standing. */
static void bring_to_life(struct pfra_objcache *cache, struct pfra_desc *desc, uint64_t hash,
			  bool active)
{
	const struct pfra_record *record = pfra_record_of(desc);
	uint64_t state = PG_LIVE | PG_WEIGHTED | PG_PIN_ONE;

	pfra_poke(&desc->page.key, hash);
	pfra_poke(&desc->page.stamp, 0);
	pfra_poke(&desc->owner, &cache->owner);
	if (pfra_record_has_value(record)) {
		/* With swap, a value that is too small for it is clean, and competes as an equal.
		 */
		state |= PG_UNTOUCHED | pfra_queued_bit(PFRA_MOVE_ADD) |
			 (cache->swap.store ? PG_ANON : 0) |
			 (record->kind == PFRA_RECORD_SWAPPABLE ? PG_DIRTY : 0);
		state = pfra_accessed_state(&cache->zone.lruvec, &desc->page, state);
		if (active)
			state = pfra_with_move(state, PFRA_MOVE_ACTIVATE);
	}
	/* Pairs with the load of the state by whoever pins the entry and then reads its record. */
	atomic_store_explicit(&desc->page.state, state, memory_order_release);
}

static void see_off(struct pfra_objcache *cache, struct pfra_desc *desc)
{
	struct pfra_record *record = pfra_record_of(desc);

	if (record->kind == PFRA_RECORD_LOAD)
		pfra_load_wake(cache, pfra_record_body(record));
	else
		pfra_page_unlist(&cache->zone, &desc->page);
	pfra_desc_unpin(desc);
}

bool pfra_obj_exchange(struct pfra_objcache *cache, const struct pfra_exchange *exchange)
{
	uint64_t spread = pfra_index_hash(&cache->index, exchange->key.hash);
	struct pfra_desc *successor = exchange->successor;
	struct pfra_desc *old;
	struct pfra_home home;

	for (unsigned turns = 0;; pfra_relax(&turns)) {
		old = pfra_obj_lock_key(cache, exchange->key.hash, &home);
		if (!exchange->always && old != exchange->predecessor) {
			pfra_index_unlock(home);
			if (successor)
				pfra_obj_discard(cache, successor);
			return false;
		}
		if (!old || retire(old, exchange))
			break;
		pfra_index_unlock(home);
	}

	if (successor)
		bring_to_life(cache, successor, exchange->key.hash,
			      old && pfra_bound_for_active(pfra_state(&old->page)));
	if (old)
		pfra_index_replace(&cache->index, home, spread, old, successor);
	else if (successor)
		pfra_index_insert(&cache->index, home, spread, successor);
	pfra_index_unlock(home);

	if (successor) {
		if (pfra_record_has_value(pfra_record_of(successor)))
			pfra_pagevec_add(&cache->zone.lruvec, &successor->page, PFRA_MOVE_ADD, 0);
		pfra_obj_start_timer(cache, successor);
	}
	if (old && !successor)
		pfra_sample_removal(cache->zone.lruvec.sampler, &old->page);
	if (old)
		see_off(cache, old);
	return old || successor;
}

bool pfra_obj_kill(struct pfra_desc *desc, enum pfra_evict_reason reason)
{
	return pfra_obj_exchange(pfra_objcache_of(desc), &(struct pfra_exchange){
								 .key = pfra_obj_key_of(desc),
								 .predecessor = desc,
								 .reason = reason,
							 });
}

bool pfra_obj_kill_last(struct pfra_objcache *cache, enum pfra_lru lru,
			enum pfra_evict_reason reason, uint64_t *value_size)
{
	struct pfra_lruvec *lruvec = &cache->zone.lruvec;
	struct pfra_list *list = &lruvec->lists[lru];
	struct pfra_desc *desc = NULL;
	unsigned nr_passed = 0;

	pfra_lruvec_lock(lruvec);
	for (struct pfra_list *node = list->prev;
	     !desc && node != list && nr_passed++ < MAX_PINNED_PASSED; node = node->prev) {
		struct page *page = pfra_page_at(node);

		if (!(pfra_state(page) & PG_PINS) && !pfra_page_pin((struct pfra_page *)page))
			desc = pfra_desc_of(page);
	}
	pfra_lruvec_unlock(lruvec);
	if (!desc)
		return false;
	if (value_size)
		*value_size += pfra_record_of(desc)->value_size;
	pfra_obj_kill(desc, reason);
	pfra_desc_unpin(desc);
	return true;
}

int pfra_objcache_put(struct pfra_objcache *cache, const void *key, size_t key_size,
		      const void *value, size_t value_size, uint64_t ttl_ms, uint64_t deadline)
{
	struct pfra_exchange exchange = { .always = true, .reason = PFRA_EVICT_REPLACED };
	int error = value_size && !value ? -EINVAL
					 : pfra_obj_read_key(cache, key, key_size, &exchange.key);

	if (error)
		return error;
	error = pfra_obj_create_value(cache, &exchange.key, value, value_size, ttl_ms, deadline,
				      &exchange.successor);
	pfra_obj_exchange(cache, &exchange);
	if (!error)
		pfra_desc_unpin(exchange.successor);
	return error;
}

int pfra_objcache_remove(struct pfra_objcache *cache, const void *key, size_t key_size)
{
	struct pfra_objkey hashed;
	int error = pfra_obj_read_key(cache, key, key_size, &hashed);
	bool expired = false, killed = false;

	while (!error && !killed) {
		struct pfra_pin *pin;

		error = pfra_obj_pin(cache, &hashed, &pin);
		if (error == -EOVERFLOW) {
			/* Too many hold it for a look at its key, but it must go all the same. */
			pfra_obj_exchange(cache, &(struct pfra_exchange){
							 .key = hashed,
							 .always = true,
							 .reason = PFRA_EVICT_REMOVED,
						 });
			return 0;
		}
		if (error)
			break;
		expired = pfra_obj_has_expired(cache, pfra_record_of(pfra_pin_desc(pin)));
		killed = pfra_obj_kill(pfra_pin_desc(pin),
				       expired ? PFRA_EVICT_EXPIRED : PFRA_EVICT_REMOVED);
		pfra_obj_unpin(pin);
	}
	return expired ? -ENOENT : error;
}
