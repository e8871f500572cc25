/* SPDX-License-Identifier: MIT */
/*
 * Values in swap. To the engine a value is a dirty anon page: it is written,
 * stays readable meanwhile, and is then evicted. That leaves a stub with the key
 * and the slot, which is charged like any entry. Stubs leave oldest first, when
 * swap is full or they take too much of the capacity.
 *
 * Nothing here is the only copy of anything, so a value that swap will not take
 * or give back is dropped, and the host is told.
 */
#include "cache/obj.h"
#include "reclaim/context.h"
#include "reclaim/io.h"

/* A smaller value would hardly free more than its stub takes. */
#define MIN_SWAPPED_SIZE 64
/* A full swap may have its room in pieces, so more than a value's size is freed for it. */
#define DISPLACED_PER_BYTE 4

static struct pfra_swap_copy *copy_of(struct pfra_record *record)
{
	bool has_room = record->kind == PFRA_RECORD_SWAPPABLE || record->kind == PFRA_RECORD_STUB;

	return has_room ? pfra_record_body(record) : NULL;
}

enum pfra_record_kind pfra_obj_kind_for(const struct pfra_objcache *cache, uint64_t size)
{
	return cache->swap.store && size >= MIN_SWAPPED_SIZE ? PFRA_RECORD_SWAPPABLE
							     : PFRA_RECORD_VALUE;
}

void pfra_obj_forget_copy(struct pfra_objcache *cache, struct pfra_record *record)
{
	const struct pfra_swap_copy *copy = copy_of(record);

	if (copy && copy->exists)
		cache->swap.discard(cache->swap_ctx, copy->slot, (size_t)record->value_size);
}

bool pfra_obj_limit_stubs(struct pfra_objcache *cache, uint64_t limit)
{
	bool any = false;

	while (pfra_lru_size(&cache->zone.lruvec, PFRA_UNEVICTABLE) > limit &&
	       pfra_obj_kill_last(cache, PFRA_UNEVICTABLE, PFRA_EVICT_CAPACITY, NULL))
		any = true;
	return any;
}

static int store(struct pfra_objcache *cache, struct pfra_record *record)
{
	struct pfra_swap_copy *copy = copy_of(record);
	uint64_t size = record->value_size;
	/* If all that swap holds would not make room, none of it goes. */
	bool may_displace = size <= pfra_peek(&cache->heap.value_bytes[PFRA_RECORD_STUB]);
	uint64_t displaced = 0;
	int error;

	do
		error = cache->swap.store(cache->swap_ctx, pfra_record_value(record), (size_t)size,
					  &copy->slot);
	while (error == -ENOSPC && may_displace && displaced / DISPLACED_PER_BYTE < size &&
	       pfra_obj_kill_last(cache, PFRA_UNEVICTABLE, PFRA_EVICT_CAPACITY, &displaced));
	copy->exists = !error;
	return error;
}

int pfra_obj_swap_out(void *cache, struct pfra_io *io)
{
	for (size_t i = 0; i < io->count; i++) {
		struct pfra_desc *desc = pfra_desc_of(io->pages[i]);
		int error = store(cache, pfra_record_of(desc));

		if (!error)
			continue;
		pfra_obj_kill(desc, error == -ENOSPC ? PFRA_EVICT_CAPACITY : PFRA_EVICT_SWAP_ERROR);
		/* Not -ENOSPC, at which reclaim would stop offering values and keep them. */
		pfra_io_fail(io, i, -EIO);
	}
	return 0;
}

bool pfra_obj_leave_stub(struct pfra_objcache *cache, struct pfra_desc *desc)
{
	struct pfra_lruvec *lruvec = &cache->zone.lruvec;
	struct pfra_record *record = pfra_record_of(desc);
	struct pfra_objspec spec = { pfra_obj_key_of(desc), PFRA_RECORD_STUB, record->value_size,
				     record->expires };
	struct pfra_swap_copy *copy = copy_of(record);
	struct pfra_desc *stub;
	struct pfra_home home;

	if (!copy || !copy->exists)
		return false;
	/* The value's own charge, which is larger, is about to be given back. */
	cache->zone.used += pfra_objheap_cost(&spec);
	stub = pfra_objheap_alloc(cache, &spec);
	if (!stub)
		return false;
	*copy_of(pfra_record_of(stub)) =
		(struct pfra_swap_copy){ .slot = copy->slot, .exists = true };
	copy->exists = false;

	pfra_obj_lock_key(cache, spec.key.hash, &home);
	pfra_poke(&stub->page.key, spec.key.hash);
	pfra_poke(&stub->page.stamp, 1);
	pfra_poke(&stub->owner, &cache->owner);
	stub->page.state = PG_LIVE | PG_WEIGHTED | PG_MLOCKED | PG_ISOLATED;
	pfra_index_replace(&cache->index, home, pfra_index_hash(&cache->index, spec.key.hash), desc,
			   stub);
	pfra_index_unlock(home);

	pfra_obj_start_timer(cache, stub);
	/* Not by a pagevec, since admitting it would use up the value's shadow. */
	pfra_lruvec_lock(lruvec);
	pfra_lru_place(lruvec, &stub->page, PFRA_MOVE_ADD, PG_ISOLATED, 0);
	pfra_lruvec_unlock(lruvec);
	return true;
}

/* Returns 0, PFRA_RETRY or an error. */
static int read_back(struct pfra_objcache *cache, struct pfra_desc *stub, uint64_t deadline,
		     struct pfra_desc **desc)
{
	struct pfra_record *record = pfra_record_of(stub);
	struct pfra_objspec spec = { pfra_obj_key_of(stub), PFRA_RECORD_SWAPPABLE,
				     record->value_size, record->expires };
	struct pfra_exchange exchange = { .key = spec.key, .predecessor = stub };
	struct pfra_context context;
	int error = pfra_obj_create(cache, &spec, deadline, desc);

	if (error == -E2BIG) {
		/* The cache has shrunk since. */
		pfra_obj_kill(stub, PFRA_EVICT_CAPACITY);
		return PFRA_RETRY;
	}
	if (error)
		return error;
	pfra_context_enter(&context, &cache->zone, PFRA_IN_READ, NULL);
	error = cache->swap.load(cache->swap_ctx, copy_of(record)->slot,
				 pfra_record_value(pfra_record_of(*desc)), (size_t)spec.value_size);
	pfra_context_leave(&context);
	if (error) {
		pfra_obj_discard(cache, *desc);
		pfra_obj_kill(stub, PFRA_EVICT_SWAP_ERROR);
		return PFRA_RETRY;
	}
	pfra_count(&cache->zone.lruvec, PFRA_PSWPIN, (*desc)->page.weight);
	exchange.successor = *desc;
	return pfra_obj_exchange(cache, &exchange) ? 0 : PFRA_RETRY;
}

int pfra_obj_swap_in(struct pfra_objcache *cache, uint64_t deadline, struct pfra_pin **pin)
{
	struct pfra_desc *stub = pfra_pin_desc(*pin);
	struct pfra_swap_copy *copy = copy_of(pfra_record_of(stub));
	struct pfra_ticket ticket = pfra_ticket(pfra_page_event(stub));
	bool first = !atomic_exchange(&copy->reading, true);
	struct pfra_desc *desc = NULL;
	int result;

	/* One who cannot wait for the first reader, or may be inside it, reads for itself. */
	if (first || deadline == PFRA_NOWAIT || pfra_activities(&cache->zone)) {
		/* The count shows those who drop stubs that this one is wanted. */
		bool counted = !pfra_page_pin((struct pfra_page *)stub);

		result = counted ? read_back(cache, stub, deadline, &desc) : PFRA_RETRY;
		if (first)
			copy->reading = false;
		if (counted)
			pfra_desc_unpin(stub);
		pfra_signal(pfra_page_event(stub));
	} else {
		result = pfra_wait(ticket, PFRA_FOREVER, deadline);
		result = result ? result : PFRA_RETRY;
	}
	pfra_obj_unpin(*pin);
	if (!result)
		*pin = pfra_counted_pin(desc, 0);
	return result;
}
