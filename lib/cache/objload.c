/* SPDX-License-Identifier: MIT */
/*
 * One load for each key. The load is an entry, so those who miss find it, a put
 * or a removal cancels it just by displacing it, and its time limit is a timer
 * like any other. Its death is what its waiters wait for.
 */
#include "cache/obj.h"
#include "reclaim/context.h"

#include <stdlib.h>

struct waiter {
	struct pfra_list link;
	void *token;
};

static struct pfra_load *load_of(const struct pfra_desc *desc)
{
	return pfra_record_body(pfra_record_of(desc));
}

void pfra_load_wake(struct pfra_objcache *cache, struct pfra_load *load)
{
	struct pfra_context context;
	struct pfra_list *next;

	pfra_signal(pfra_page_event(load->desc));
	pfra_context_enter(&context, &cache->zone, PFRA_IN_READ, NULL);
	for (struct pfra_list *node = load->waiters.next; node != &load->waiters; node = next) {
		struct waiter *waiter = pfra_owner_of(node, struct waiter, link);

		next = node->next;
		cache->ops.load_ended(cache->ctx, waiter->token, load->error);
		free(waiter);
	}
	pfra_context_leave(&context);
}

/* Returns 0, PFRA_RETRY or an error. */
static int begin_load(struct pfra_objcache *cache, const struct pfra_objkey *key, uint64_t deadline,
		      struct pfra_load **load)
{
	struct pfra_objspec spec = { *key, PFRA_RECORD_LOAD, 0,
				     pfra_obj_expiry(cache, cache->load_timeout_ms) };
	struct pfra_exchange exchange = { .key = *key, .reason = PFRA_EVICT_CAPACITY };
	struct pfra_pin *pin = NULL;
	int error = pfra_obj_create(cache, &spec, deadline, &exchange.successor);
	struct pfra_load *fresh;
	bool begun;

	if (error)
		return error;
	fresh = load_of(exchange.successor);
	*fresh = (struct pfra_load){ .desc = exchange.successor };
	pfra_list_init(&fresh->waiters);

	/* Another key with this hash has to give way; this key's own entry does not. */
	error = pfra_obj_pin_hash(cache, key->hash, &pin);
	if (!error && !pfra_record_is(pfra_record_of(pfra_pin_desc(pin)), key))
		exchange.predecessor = pfra_pin_desc(pin);
	begun = pfra_obj_exchange(cache, &exchange);
	if (!error)
		pfra_obj_unpin(pin);
	if (!begun)
		return PFRA_RETRY;
	cache->nr_loads++;
	*load = fresh;
	return 0;
}

/* Returns 0 if the waiter is on the load's list, PFRA_RETRY if the load is over, or an error. */
static int add_waiter(struct pfra_objcache *cache, struct pfra_desc *desc, void *token)
{
	struct waiter *waiter = malloc(sizeof(*waiter));
	struct pfra_home home;
	bool lives;

	if (!waiter)
		return -ENOMEM;
	waiter->token = token;
	lives = pfra_obj_lock_key(cache, pfra_peek(&desc->page.key), &home) == desc;
	if (lives)
		pfra_list_add_tail(&load_of(desc)->waiters, &waiter->link);
	pfra_index_unlock(home);
	if (lives)
		return 0;
	free(waiter);
	return load_of(desc)->error ? load_of(desc)->error : PFRA_RETRY;
}

/* Returns PFRA_RETRY or an error. */
static int wait_for_load(struct pfra_objcache *cache, struct pfra_desc *desc, uint64_t deadline)
{
	uint64_t expires = pfra_record_of(desc)->expires;

	for (;;) {
		struct pfra_ticket ticket = pfra_ticket(pfra_page_event(desc));
		uint64_t until = PFRA_FOREVER;
		int error;

		if (pfra_state(&desc->page) & PG_DEAD)
			return load_of(desc)->error ? load_of(desc)->error : PFRA_RETRY;
		if (expires != PFRA_FOREVER) {
			uint64_t left = pfra_excess(expires, pfra_obj_now(cache));

			if (!left)
				return PFRA_RETRY;
			until = pfra_deadline_in(left / PFRA_MILLISECOND + 1);
		}
		/* The callback may have come from the very call that is to end the load. */
		if (deadline != PFRA_NOWAIT && pfra_activities(&cache->zone))
			return -EDEADLK;
		error = pfra_wait(ticket, until, deadline);
		if (error)
			return error;
	}
}

int pfra_objcache_get_or_load(struct pfra_objcache *cache, const void *key, size_t key_size,
			      void *waiter, uint64_t deadline, struct pfra_object **object,
			      struct pfra_load **load)
{
	struct pfra_objkey hashed;
	int result = waiter && !cache->ops.load_ended
			     ? -EINVAL
			     : pfra_obj_read_key(cache, key, key_size, &hashed);
	bool pending = false;

	*object = NULL;
	*load = NULL;
	if (result)
		return result;
	do {
		struct pfra_pin *pin;
		struct pfra_desc *desc;

		result = pfra_obj_find(cache, &hashed, deadline, &pin);
		if (result) {
			if (result == -ENOENT)
				result = begin_load(cache, &hashed, deadline, load);
			continue;
		}
		desc = pfra_pin_desc(pin);
		if (pfra_likely(pfra_record_has_value(pfra_record_of(desc)))) {
			*object = (struct pfra_object *)pin;
			break;
		}
		cache->nr_load_waits++;
		result = waiter ? add_waiter(cache, desc, waiter)
				: wait_for_load(cache, desc, deadline);
		pending = result == 0;
		pfra_obj_unpin(pin);
	} while (result == PFRA_RETRY);

	/* A waiter counts when it asks again. */
	if (pending)
		return PFRA_PENDING;
	pfra_count(&cache->zone.lruvec, *object ? PFRA_HITS : PFRA_MISSES, 1);
	return result;
}

/* Needs the bucket's lock. */
static struct waiter *unlink_waiter(struct pfra_load *load, const void *token)
{
	pfra_list_for_each(node, &load->waiters) {
		struct waiter *waiter = pfra_owner_of(node, struct waiter, link);

		if (waiter->token == token) {
			pfra_list_remove(node);
			return waiter;
		}
	}
	return NULL;
}

int pfra_objcache_cancel_wait(struct pfra_objcache *cache, const void *key, size_t key_size,
			      void *waiter)
{
	struct waiter *found = NULL;
	struct pfra_objkey hashed;
	struct pfra_desc *desc;
	struct pfra_home home;
	struct pfra_pin *pin;
	int error = pfra_obj_read_key(cache, key, key_size, &hashed);

	if (error)
		return error;
	if (pfra_obj_pin(cache, &hashed, &pin))
		return -ENOENT;
	desc = pfra_pin_desc(pin);
	if (pfra_obj_lock_key(cache, hashed.hash, &home) == desc &&
	    pfra_record_of(desc)->kind == PFRA_RECORD_LOAD)
		found = unlink_waiter(load_of(desc), waiter);
	pfra_index_unlock(home);
	pfra_obj_unpin(pin);
	error = found ? 0 : -ENOENT;
	free(found);
	return error;
}

static bool end_load(struct pfra_load *load, struct pfra_desc *value, int error)
{
	struct pfra_desc *desc = load->desc;
	bool ended = pfra_obj_exchange(pfra_objcache_of(desc), &(struct pfra_exchange){
								       .key = pfra_obj_key_of(desc),
								       .successor = value,
								       .predecessor = desc,
								       .error = error,
							       });

	if (ended && value)
		pfra_desc_unpin(value);
	pfra_desc_unpin(desc);
	return ended;
}

int pfra_load_finish(struct pfra_load *load, const void *value, size_t value_size, uint64_t ttl_ms,
		     uint64_t deadline)
{
	struct pfra_objkey key = pfra_obj_key_of(load->desc);
	struct pfra_desc *desc = NULL;
	int error = value_size && !value ? -EINVAL : 0;

	/* Nothing is evicted for a value that is known to be unwanted. */
	if (!error && !(pfra_state(&load->desc->page) & PG_DEAD))
		error = pfra_obj_create_value(pfra_objcache_of(load->desc), &key, value, value_size,
					      ttl_ms, deadline, &desc);
	return end_load(load, desc, error) ? error : -ESTALE;
}

void pfra_load_fail(struct pfra_load *load, int error)
{
	if (load)
		end_load(load, NULL, error > 0 ? -EPROTO : error);
}
