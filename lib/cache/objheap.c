/* SPDX-License-Identifier: MIT */
/*
 * The memory of entries, and the charge for all that surrounds them.
 *
 * With malloc(), a few small survivors would keep a heap's worth of pages from
 * ever serving large values. So records live in pools by size, which are kept
 * dense, and the largest are mapped one by one. Only a small cache uses
 * malloc(), since a page for each pool would be much of its capacity.
 *
 * Whatever else the cache takes (the index, shadows, timers, gaps in the pools)
 * is charged to the zone as one sum, which is settled after every change.
 */
#include "base/memory.h"
#include "cache/obj.h"
#include "reclaim/charge.h"

#include <stdlib.h>

/* Sizes go up by 8 bytes to here, and then in eight steps to each doubling. */
#define LINEAR_MAX 128
#define STEP_BITS 3
#define POOLED_MAX (256 << 10)
#define ELEMENT_SHIFT 20

/* In place of a record's cell. */
#define FROM_MALLOC UINT32_MAX
#define FROM_SYSTEM (UINT32_MAX - 1)
#define SMALL_CACHE (4 << 20)
#define MALLOC_MAX (64 << 10)
/* A size word and rounding, as in glibc. */
#define MALLOC_UNIT 16

/* Holes may come to this share of the capacity, within limits, before pools are trimmed. */
#define LOOSE_DIVISOR 64
#define LOOSE_MAX (4 << 20)

#define FIRST_INDEX_ROOM 64
/* A table for this many is mapped, so that it costs nothing once it is retired. */
#define MAPPED_INDEX_ROOM 16384
/* Each shrink strands some address space, so only so many happen unasked. */
#define MAX_INDEX_SHRINKS 64
#define INDEX_BYTES_PER_ENTRY 8
/* The engine makes its table of shadows at the first eviction, when no room is left for it. */
#define SHADOW_BYTES_PER_ENTRY 10

struct pfra_objclass {
	struct pfra_objpool pool;
	struct pfra_slab slab;
};

static uint64_t record_size(enum pfra_record_kind kind, size_t key_size, uint64_t value_size)
{
	uint64_t size = pfra_record_head_size(key_size);

	if (kind == PFRA_RECORD_LOAD)
		return size + sizeof(struct pfra_load);
	return size + (kind == PFRA_RECORD_VALUE ? 0 : sizeof(struct pfra_swap_copy)) +
	       (kind == PFRA_RECORD_STUB ? 0 : value_size);
}

static unsigned step_shift(uint64_t size)
{
	return (unsigned)pfra_slab_level(pfra_max(size - 1, LINEAR_MAX / 2)) - STEP_BITS;
}

static uint32_t cell_size(uint64_t size)
{
	return (uint32_t)pfra_obj_round_up(size, UINT64_C(1) << step_shift(size));
}

static size_t class_of(uint64_t size)
{
	unsigned shift = step_shift(size);

	return (size_t)(((shift - STEP_BITS) << STEP_BITS) + ((size - 1) >> shift));
}

/* The same wherever the record ends up, since it is charged before that is known. */
static uint64_t record_cost(uint64_t size)
{
	uint64_t per_element, touched;

	if (size > POOLED_MAX)
		return pfra_obj_round_up(size, pfra_system_page());
	per_element = (1U << ELEMENT_SHIFT) / cell_size(size);
	touched = pfra_obj_round_up(per_element * cell_size(size), pfra_system_page());
	return (touched + per_element - 1) / per_element;
}

/* What a record from malloc() may take beyond its cost. */
static uint64_t malloc_waste(uint64_t size)
{
	return pfra_excess(pfra_obj_round_up(size + sizeof(size_t), MALLOC_UNIT),
			   record_cost(size));
}

uint64_t pfra_objheap_cost(const struct pfra_objspec *spec)
{
	return sizeof(struct pfra_desc) +
	       record_cost(record_size(spec->kind, spec->key.size, spec->value_size));
}

/* The heap's sums leave a pool out while it changes. */
static void begin_change(struct pfra_objheap *heap, const struct pfra_objpool *pool)
{
	heap->loose -= pool->loose;
	heap->other_bytes -= pfra_objpool_overhead(pool);
}

static void end_change(struct pfra_objheap *heap, const struct pfra_objpool *pool)
{
	heap->loose += pool->loose;
	heap->other_bytes += pfra_objpool_overhead(pool);
}

static void *take_cell(struct pfra_objheap *heap, struct pfra_objpool *pool, uint32_t *cell)
{
	int error;

	begin_change(heap, pool);
	error = pfra_objpool_take(pool, cell);
	end_change(heap, pool);
	return error ? NULL : pfra_objpool_at(pool, *cell);
}

static void give_cell(struct pfra_objheap *heap, struct pfra_objpool *pool, uint32_t cell)
{
	begin_change(heap, pool);
	pfra_objpool_give(pool, cell);
	end_change(heap, pool);
}

static struct pfra_objpool *loosest_pool(struct pfra_objheap *heap)
{
	struct pfra_objpool *pool = &heap->descs;

	for (size_t i = 0; i < PFRA_OBJ_NR_CLASSES; i++)
		if (heap->classes[i] && heap->classes[i]->pool.loose > pool->loose)
			pool = &heap->classes[i]->pool;
	return pool;
}

static void trim(struct pfra_objcache *cache, struct pfra_objpool *pool)
{
	struct pfra_objheap *heap = &cache->heap;

	begin_change(heap, pool);
	pfra_objpool_trim(pool, pool == &heap->descs ? pfra_obj_move_desc : pfra_obj_move_record,
			  cache);
	end_change(heap, pool);
}

static int set_index_room(struct pfra_objcache *cache, uint64_t room)
{
	struct pfra_objheap *heap = &cache->heap;
	uint64_t retired = pfra_index_bytes(&cache->index);

	if (pfra_index_rehash(&cache->index, room))
		return -ENOMEM;
	heap->other_bytes += PFRA_CACHE_LINE + (heap->index_room < MAPPED_INDEX_ROOM ? retired : 0);
	heap->index_room = room;
	return 0;
}

static uint64_t next_index_room(const struct pfra_objheap *heap)
{
	return heap->index_room + heap->index_room / (heap->index_room < MAPPED_INDEX_ROOM ? 1 : 2);
}

/* Returns whether it did so, which it does if at most one part in `divisor` is in use. */
static bool shrink_index(struct pfra_objcache *cache, unsigned divisor)
{
	uint64_t count = cache->heap.descs.nr_used;

	return cache->heap.index_room > MAPPED_INDEX_ROOM &&
	       count < cache->heap.index_room / divisor &&
	       !set_index_room(cache, pfra_max(count + count / 2, MAPPED_INDEX_ROOM));
}

/* While the index grows it has two tables. Its last eighth of entries save up for the second. */
static uint64_t savings_for_index(const struct pfra_objheap *heap)
{
	uint64_t eighth = heap->index_room / 8;
	uint64_t nr_savers = pfra_excess(heap->descs.nr_used, heap->index_room - eighth);

	return next_index_room(heap) * INDEX_BYTES_PER_ENTRY / eighth * nr_savers;
}

static uint64_t loose_allowance(const struct pfra_objcache *cache)
{
	return pfra_min(cache->zone.capacity / LOOSE_DIVISOR, LOOSE_MAX);
}

/* A rise goes in whether or not there is room; the next charge then evicts for it. */
static void charge_overhead(struct pfra_objcache *cache)
{
	struct pfra_objheap *heap = &cache->heap;
	uint64_t count = heap->descs.nr_used;
	uint64_t had = pfra_peek(&heap->overhead);
	uint64_t tables = sizeof(*cache) + heap->other_bytes + pfra_index_bytes(&cache->index) +
			  pfra_timers_bytes(&heap->timers);
	uint64_t shadows = pfra_max(pfra_shadows_bytes(&cache->zone.lruvec.shadows),
				    count * SHADOW_BYTES_PER_ENTRY);
	uint64_t due = tables + shadows + savings_for_index(heap) + loose_allowance(cache);

	pfra_poke(&cache->zone.host_bytes,
		  tables - sizeof(cache->zone) + heap->loose + heap->entry_bytes -
			  pfra_peek(&heap->value_bytes[PFRA_RECORD_VALUE]) -
			  pfra_peek(&heap->value_bytes[PFRA_RECORD_SWAPPABLE]));
	pfra_poke(&heap->common_overhead, due);
	due = heap->closing ? 0 : due + heap->oversize_bytes;
	pfra_poke(&heap->overhead, due);
	if (due > had)
		cache->zone.used += due - had;
	else if (due < had)
		pfra_zone_uncharge(&cache->zone, had - due);
}

static void settle(struct pfra_objcache *cache)
{
	struct pfra_objheap *heap = &cache->heap;
	uint64_t allowance = loose_allowance(cache);

	if (heap->loose > allowance && !heap->closing) {
		/* An entry in a pagevec cannot move. */
		pfra_zone_drain_all(&cache->zone);
		while (heap->loose > allowance / 2)
			trim(cache, loosest_pool(heap));
		if (heap->nr_index_shrinks < MAX_INDEX_SHRINKS)
			heap->nr_index_shrinks += shrink_index(cache, 4);
	}
	charge_overhead(cache);
}

void pfra_objheap_squeeze(struct pfra_objcache *cache)
{
	struct pfra_objheap *heap = &cache->heap;

	pfra_mutex_lock(&heap->lock);
	pfra_zone_drain_all(&cache->zone);
	trim(cache, &heap->descs);
	for (size_t i = 0; i < PFRA_OBJ_NR_CLASSES; i++)
		if (heap->classes[i])
			trim(cache, &heap->classes[i]->pool);
	shrink_index(cache, 2);
	charge_overhead(cache);
	pfra_mutex_unlock(&heap->lock);
}

void pfra_objheap_set_closing(struct pfra_objcache *cache, bool closing)
{
	pfra_mutex_lock(&cache->heap.lock);
	cache->heap.closing = closing;
	charge_overhead(cache);
	pfra_mutex_unlock(&cache->heap.lock);
}

static struct pfra_objpool *pool_for(struct pfra_objheap *heap, uint64_t size)
{
	struct pfra_objclass **class = &heap->classes[class_of(size)];

	if (!*class) {
		*class = calloc(1, sizeof(**class));
		if (!*class)
			return NULL;
		(*class)->slab.shift = ELEMENT_SHIFT;
		pfra_objpool_init(&(*class)->pool, &(*class)->slab, cell_size(size), 0);
		heap->other_bytes += sizeof(**class);
	}
	return &(*class)->pool;
}

static struct pfra_record *alloc_record(struct pfra_objcache *cache, uint64_t size, uint32_t *cell)
{
	struct pfra_objheap *heap = &cache->heap;
	struct pfra_objpool *pool;
	struct pfra_record *record;

	if (size > POOLED_MAX) {
		*cell = FROM_SYSTEM;
		return pfra_block_alloc(size, PFRA_OBJ_ALIGN);
	}
	if (size > MALLOC_MAX || cache->zone.capacity >= SMALL_CACHE) {
		pool = pool_for(heap, size);
		return pool ? take_cell(heap, pool, cell) : NULL;
	}
	*cell = FROM_MALLOC;
	record = malloc((size_t)size);
	if (record)
		heap->other_bytes += malloc_waste(size);
	return record;
}

static void free_record(struct pfra_objheap *heap, struct pfra_record *record, uint64_t size)
{
	if (record->cell == FROM_SYSTEM) {
		pfra_block_free(record, size);
	} else if (record->cell == FROM_MALLOC) {
		heap->other_bytes -= malloc_waste(size);
		free(record);
	} else {
		give_cell(heap, &heap->classes[class_of(size)]->pool, record->cell);
	}
}

/* A stub takes the place of another entry, and so needs no room in the index. */
static int reserve_tables(struct pfra_objcache *cache, const struct pfra_objspec *spec)
{
	struct pfra_objheap *heap = &cache->heap;

	if (spec->expires != PFRA_FOREVER &&
	    pfra_timers_reserve(&heap->timers, heap->descs.nr_used))
		return -ENOMEM;
	if (spec->kind != PFRA_RECORD_STUB && heap->descs.nr_used > heap->index_room)
		return set_index_room(cache, next_index_room(heap));
	return 0;
}

static struct pfra_desc *alloc_entry(struct pfra_objcache *cache, const struct pfra_objspec *spec,
				     uint64_t cost)
{
	struct pfra_objheap *heap = &cache->heap;
	uint64_t size = record_size(spec->kind, spec->key.size, spec->value_size);
	struct pfra_record *record;
	struct pfra_desc *desc;
	uint32_t id, cell;

	if (reserve_tables(cache, spec) || !(desc = take_cell(heap, &heap->descs, &id)))
		return NULL;
	record = alloc_record(cache, size, &cell);
	if (!record) {
		give_cell(heap, &heap->descs, id);
		return NULL;
	}
	*record = (struct pfra_record){
		.expires = spec->expires,
		.value_size = spec->value_size,
		.id = id,
		.cell = cell,
		.key_size = (uint16_t)spec->key.size,
		.kind = (uint8_t)spec->kind,
	};
	pfra_desc_set_record(desc, record);
	desc->page.weight = (uint32_t)pfra_min(cost, UINT32_MAX);

	/* What the weight cannot express has been charged too, and passes to the overhead. */
	heap->oversize_bytes += cost - desc->page.weight;
	pfra_bump(&heap->overhead, cost - desc->page.weight);
	heap->entry_bytes += cost;
	heap->nr_records[spec->kind]++;
	pfra_bump(&heap->value_bytes[spec->kind], spec->value_size);
	return desc;
}

struct pfra_desc *pfra_objheap_alloc(struct pfra_objcache *cache, const struct pfra_objspec *spec)
{
	uint64_t cost = pfra_objheap_cost(spec);
	struct pfra_desc *desc;

	pfra_mutex_lock(&cache->heap.lock);
	desc = alloc_entry(cache, spec, cost);
	charge_overhead(cache);
	pfra_mutex_unlock(&cache->heap.lock);
	if (desc)
		memcpy(pfra_record_of(desc)->key, spec->key.bytes, spec->key.size);
	else
		pfra_zone_uncharge(&cache->zone, cost);
	return desc;
}

static void free_entry(struct pfra_objheap *heap, struct pfra_desc *desc)
{
	struct pfra_record *record = pfra_record_of(desc);
	uint64_t size = record_size(record->kind, record->key_size, record->value_size);
	uint64_t cost = sizeof(*desc) + record_cost(size);

	heap->oversize_bytes -= cost - desc->page.weight;
	heap->entry_bytes -= cost;
	heap->nr_records[record->kind]--;
	pfra_bump(&heap->value_bytes[record->kind], -record->value_size);
	heap->nr_evicted[record->reason]++;
	pfra_timers_remove(&heap->timers, record);
	give_cell(heap, &heap->descs, record->id);
	free_record(heap, record, size);
}

void pfra_objheap_free(struct pfra_objcache *cache, struct page *const *pages, size_t count)
{
	pfra_mutex_lock(&cache->heap.lock);
	for (size_t i = 0; i < count; i++)
		free_entry(&cache->heap, pfra_desc_of(pages[i]));
	settle(cache);
	pfra_mutex_unlock(&cache->heap.lock);
}

int pfra_objheap_init(struct pfra_objcache *cache)
{
	struct pfra_objheap *heap = &cache->heap;
	uint32_t unused;

	cache->index.seed = cache->zone.lruvec.seed;
	cache->index.descs.shift = PFRA_DESC_SHIFT;
	pfra_timers_init(&heap->timers);
	pfra_objpool_init(&heap->descs, &cache->index.descs, sizeof(struct pfra_desc),
			  offsetof(struct pfra_desc, page.lru));
	/* Descriptor 0 stands for none. */
	if (!take_cell(heap, &heap->descs, &unused) || set_index_room(cache, FIRST_INDEX_ROOM))
		return -ENOMEM;
	charge_overhead(cache);
	return 0;
}

void pfra_objheap_fini(struct pfra_objcache *cache)
{
	struct pfra_objheap *heap = &cache->heap;

	for (size_t i = 0; i < PFRA_OBJ_NR_CLASSES; i++) {
		if (heap->classes[i]) {
			pfra_objpool_fini(&heap->classes[i]->pool);
			pfra_slab_free(&heap->classes[i]->slab);
			free(heap->classes[i]);
		}
	}
	pfra_objpool_fini(&heap->descs);
	pfra_slab_free(&heap->timers.slab);
	pfra_index_free(&cache->index);
}
