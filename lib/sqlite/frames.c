/* SPDX-License-Identifier: MIT */
/*
 * How pages enter and leave a cache: everything that the lruvec takes part in,
 * other than a hit.
 */
#include <errno.h>
#include <sched.h>
#include <string.h>

#include <pfra/reclaim.h>

#include "pcache.h"
#include "registry.h"

/*
 * A statement makes and destroys a cache for each of its temporary tables. One
 * that stays under this many pages, and under its size, needs no lruvec.
 */
#define LRUVEC_THRESHOLD 64

static void free_spares(struct pcache *cache)
{
	while (cache->spares) {
		struct frame *frame = cache->spares;

		cache->spares = frame->next_spare;
		pfra_sqlite_free(frame);
	}
}

/*
 * Takes an idle page out of the index, or parks a pinned one and returns false.
 * Without parking, each miss of a large transaction would scan all its pages.
 */
static bool try_evict(struct pcache *cache, struct frame *frame)
{
	struct slot *slot = index_find(&cache->index, frame->pgno);

	/* The owner pins and unpins without the lock, so both swaps may fail. */
	while (!slot_swap_state(slot, SLOT_IDLE, SLOT_GONE)) {
		if (slot_state(slot) == SLOT_PARKED)
			return false;
		if (slot_swap_state(slot, SLOT_PINNED, SLOT_PARKED)) {
			pfra_page_mlock(cache->lruvec, &frame->page);
			return false;
		}
	}
	counter_add(&cache->nr_pages, -1);
	counter_add(&cache->evictions, 1);
	if (cache->shared) {
		pfra_sqlite_free(frame);
	} else {
		pfra_sqlite_index_erase(&cache->index, slot);
		frame->next_spare = cache->spares;
		cache->spares = frame;
	}
	return true;
}

static bool release(void *ctx, struct pfra_page *page, uint64_t shadow)
{
	struct frame *frame = pfra_container_of(page, struct frame, page);
	struct pcache *cache = frame->cache;
	bool evicted;

	(void)ctx;
	if (!shadow) {
		/* A removal may end in any thread, after the cache has been destroyed. */
		if (frame->standing == FRAME_LISTED)
			pfra_sqlite_free(frame);
		return true;
	}
	pthread_mutex_lock(&cache->lock);
	evicted = try_evict(cache, frame);
	pthread_mutex_unlock(&cache->lock);
	return evicted;
}

const struct pfra_lruvec_ops pfra_sqlite_lruvec_ops = {
	.size = sizeof(pfra_sqlite_lruvec_ops),
	.release = release,
};

/* Nothing is ever being written, so it waits at most for another connection's reclaim. */
static bool charge(struct pcache *cache, unsigned flags)
{
	return !pfra_lruvec_charge(cache->lruvec, cache->weight, flags, PFRA_FOREVER);
}

/* Spends a charge on a page that is in the index. */
static void list_page(struct pcache *cache, struct frame *frame)
{
	pfra_page_init(&frame->page, (uint64_t)cache->id << 32 | frame->pgno, cache->weight);
	frame->standing = FRAME_LISTED;
	/* A fresh page without flags is never refused. */
	(void)pfra_page_add(cache->lruvec, &frame->page, 0, 0);
}

/* Gives a cache its own lruvec, and that as many of the pages as fit. */
static bool start_lruvec(struct pcache *cache)
{
	if (pfra_sqlite_create_lruvec(cache->capacity, cache->frame_bytes, &cache->lruvec))
		return false;
	/* If there are too many then all are pinned, and the rest leave when unpinned. */
	for (uint32_t i = 0; i <= cache->index.mask; i++) {
		struct slot *slot = &cache->index.slots[i];

		if (slot_state(slot) != SLOT_EMPTY && charge(cache, PFRA_CHARGE_NORECLAIM))
			list_page(cache, slot->frame);
	}
	return true;
}

/* Destroys a cache's own lruvec, and keeps the pages. */
static void stop_lruvec(struct pcache *cache)
{
	for (uint32_t i = 0; i <= cache->index.mask; i++) {
		struct slot *slot = &cache->index.slots[i];

		if (slot_state(slot) == SLOT_EMPTY)
			continue;
		if (slot_state(slot) == SLOT_PARKED)
			slot_set_state(slot, SLOT_PINNED);
		if (slot->frame->standing == FRAME_CHARGED)
			pfra_lruvec_uncharge(cache->lruvec, cache->weight);
		slot->frame->standing = FRAME_LOOSE;
	}
	/* It knows of no pin, write or unspent charge, so this cannot fail. */
	(void)pfra_lruvec_destroy(cache->lruvec, PFRA_DISCARD, PFRA_FOREVER);
	cache->lruvec = NULL;
}

static bool needs_lruvec(const struct pcache *cache)
{
	uint64_t nr_pages = counter_read(&cache->nr_pages);

	if (cache->lruvec || !cache->purgeable || !cache->capacity)
		return false;
	return nr_pages >= LRUVEC_THRESHOLD || nr_pages >= cache->capacity;
}

/* The memory after the header is not initialised. */
static struct frame *take_frame(struct pcache *cache)
{
	struct frame *frame = cache->spares;

	if (!frame)
		return pfra_sqlite_alloc(cache->frame_bytes);
	cache->spares = frame->next_spare;
	return frame;
}

static struct frame *new_frame(struct pcache *cache, uint32_t pgno)
{
	struct frame *frame = take_frame(cache);

	/* Under sqlite3_hard_heap_limit64(), the heap may end before the cache is full. */
	if (!frame && cache->lruvec) {
		struct pfra_scan_control control = {
			.size = sizeof(control),
			.nr_to_reclaim = cache->weight,
		};

		(void)pfra_reclaim(&cache->lruvec, 1, &control);
		frame = take_frame(cache);
	}
	if (!frame)
		return NULL;
	frame->cache = cache;
	frame->pgno = pgno;
	frame->handle.pExtra = frame + 1;
	frame->handle.pBuf = (char *)(frame + 1) + cache->extra_bytes;
	/* This pointer is how SQLite tells a page that it has yet to set up. */
	memset(frame->handle.pExtra, 0, sizeof(void *));
	memset((char *)frame + cache->frame_bytes - OVERREAD_BYTES, 0, OVERREAD_BYTES);
	return frame;
}

static bool insert_pinned(struct pcache *cache, struct frame *frame)
{
	bool reserved;

	pthread_mutex_lock(&cache->lock);
	reserved = pfra_sqlite_index_reserve(&cache->index);
	if (reserved) {
		pfra_sqlite_index_insert(&cache->index, frame->pgno, frame, SLOT_PINNED);
		counter_add(&cache->nr_pages, 1);
		cache->nr_pinned++;
		if (frame->pgno > cache->max_pgno)
			cache->max_pgno = frame->pgno;
	}
	pthread_mutex_unlock(&cache->lock);
	return reserved;
}

static bool make_room(struct pcache *cache)
{
	bool all_pinned;

	if (!cache->lruvec)
		return !cache->purgeable || cache->capacity;
	all_pinned = !cache->shared && cache->nr_pinned == counter_read(&cache->nr_pages);
	return charge(cache, all_pinned ? PFRA_CHARGE_NORECLAIM : 0);
}

struct frame *pfra_sqlite_add_page(struct pcache *cache, uint32_t pgno, bool urgent)
{
	struct frame *frame;
	bool has_room, charged;

	/* SQLite's own cache asks for a spill at this point too, so locks come when expected. */
	if (!urgent && cache->purgeable && cache->nr_pinned >= (uint64_t)cache->capacity * 9 / 10)
		return NULL;
	if (needs_lruvec(cache) && !start_lruvec(cache))
		return NULL;
	has_room = make_room(cache);
	if (!has_room && !urgent)
		return NULL;
	charged = has_room && cache->lruvec;

	frame = new_frame(cache, pgno);
	if (!frame || !insert_pinned(cache, frame)) {
		pfra_sqlite_free(frame);
		if (charged)
			pfra_lruvec_uncharge(cache->lruvec, cache->weight);
		return NULL;
	}
	frame->standing = charged ? FRAME_CHARGED : FRAME_LOOSE;
	counter_add(&cache->misses, 1);
	counter_add(&cache->overcommits, !has_room);
	return frame;
}

static void free_pinned(struct pcache *cache, struct frame *frame)
{
	cache->nr_pinned--;
	if (frame->standing == FRAME_CHARGED)
		pfra_lruvec_uncharge(cache->lruvec, cache->weight);
	if (frame->standing != FRAME_LISTED) {
		pfra_sqlite_free(frame);
		return;
	}
	/* Another connection is offering it to release(), which refuses at once. */
	while (pfra_page_remove(cache->lruvec, &frame->page, PFRA_DISCARD) == -EAGAIN)
		sched_yield();
}

void pfra_sqlite_drop_page(struct pcache *cache, struct slot *slot)
{
	bool present;

	if (slot_state(slot) == SLOT_IDLE)
		(void)pcache_pin(cache, slot);
	present = slot_state(slot) != SLOT_GONE;
	if (present)
		free_pinned(cache, slot->frame);

	pthread_mutex_lock(&cache->lock);
	pfra_sqlite_index_erase(&cache->index, slot);
	counter_add(&cache->nr_pages, -present);
	pthread_mutex_unlock(&cache->lock);
}

bool pfra_sqlite_admit(struct pcache *cache, struct frame *frame)
{
	if (frame->standing == FRAME_LOOSE && !charge(cache, PFRA_CHARGE_NORECLAIM))
		return false;
	list_page(cache, frame);
	return true;
}

void pfra_sqlite_unpark(struct pcache *cache, struct slot *slot)
{
	/* The lock waits for whoever is parking the page to finish. */
	pthread_mutex_lock(&cache->lock);
	(void)pfra_page_munlock(cache->lruvec, &slot->frame->page);
	slot_set_state(slot, SLOT_IDLE);
	pthread_mutex_unlock(&cache->lock);
}

/* Under a budget, a cache that was once large should not keep a large index. */
static void clear_index_if_empty(struct pcache *cache)
{
	if (cache->index.slots == cache->index.inline_slots)
		return;
	pthread_mutex_lock(&cache->lock);
	if (!counter_read(&cache->nr_pages))
		pfra_sqlite_index_clear(&cache->index);
	pthread_mutex_unlock(&cache->lock);
}

void pfra_sqlite_drop_from(struct pcache *cache, uint32_t first)
{
	struct index *index = &cache->index;

	/* Every commit comes here, nearly always with little or nothing to drop. */
	if (first > cache->max_pgno)
		return;
	if (cache->max_pgno - first < index->mask / 2) {
		for (uint64_t pgno = first; pgno <= cache->max_pgno; pgno++) {
			struct slot *slot = index_find(index, (uint32_t)pgno);

			if (slot_state(slot) != SLOT_EMPTY)
				pfra_sqlite_drop_page(cache, slot);
		}
	} else {
		for (uint32_t i = 0; i <= index->mask; i++) {
			struct slot *slot = &index->slots[i];

			while (slot_state(slot) != SLOT_EMPTY && slot->pgno >= first)
				pfra_sqlite_drop_page(cache, slot);
		}
	}
	cache->max_pgno = first ? first - 1 : 0;
	clear_index_if_empty(cache);
}

void pfra_sqlite_trim(struct pcache *cache, uint32_t nr_pages)
{
	for (uint32_t i = 0; i <= cache->index.mask; i++) {
		struct slot *slot = &cache->index.slots[i];

		while (slot_state(slot) == SLOT_IDLE && counter_read(&cache->nr_pages) > nr_pages)
			pfra_sqlite_drop_page(cache, slot);
	}
	free_spares(cache);
	clear_index_if_empty(cache);
}

void pfra_sqlite_resize(struct pcache *cache, uint32_t capacity)
{
	if (capacity == cache->capacity)
		return;
	cache->capacity = capacity;
	/* An lruvec cannot be smaller than what is pinned, so a later miss starts a new one. */
	if (cache->lruvec &&
	    (!capacity || pfra_lruvec_resize(cache->lruvec, capacity, PFRA_FOREVER)))
		stop_lruvec(cache);
	if (cache->lruvec)
		free_spares(cache);
	else if (cache->spares || counter_read(&cache->nr_pages) > capacity)
		pfra_sqlite_trim(cache, capacity);
}

void pfra_sqlite_drop_all(struct pcache *cache)
{
	if (cache->lruvec && !cache->shared)
		stop_lruvec(cache);
	pfra_sqlite_drop_from(cache, 0);
	free_spares(cache);
}
