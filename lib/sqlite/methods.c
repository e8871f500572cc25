/* SPDX-License-Identifier: MIT */
/*
 * The sqlite3_pcache_methods2 that SQLite calls, with the paths of a hit and its
 * unpin. Neither takes a lock. They use an atomic instruction only under a
 * budget, where another connection may want the page at the same moment.
 */
#include <limits.h>
#include <string.h>

#include "pcache.h"
#include "registry.h"

/* The createFlag of xFetch. */
enum {
	CREATE_NEVER = 0,
	/* The connection has dirty pages, and writes one out if it is refused. */
	CREATE_IF_EASY = 1,
	/* It has none, as on any plain read, or it has been refused already. */
	CREATE_ALWAYS = 2,
};

static struct pcache *cache_of(sqlite3_pcache *handle)
{
	return (struct pcache *)handle;
}

static struct frame *frame_of(sqlite3_pcache_page *page)
{
	return pfra_container_of(page, struct frame, handle);
}

/* The first cache sets up what is shared. SQLite ignores methods that lack this one. */
static int pcache_init(void *arg)
{
	(void)arg;
	return SQLITE_OK;
}

static void pcache_shutdown(void *arg)
{
	(void)arg;
	pfra_sqlite_shutdown();
}

static sqlite3_pcache *pcache_create(int page_bytes, int extra_bytes, int purgeable)
{
	struct pcache *cache = pfra_sqlite_alloc(sizeof(*cache));

	if (!cache)
		return NULL;
	memset(cache, 0, sizeof(*cache));
	cache->purgeable = purgeable;
	cache->weight = 1;
	/* At least a pointer, and the data stays aligned. */
	cache->extra_bytes = extra_bytes > 8 ? ((uint32_t)extra_bytes + 7) / 8 * 8 : 8;
	cache->frame_bytes = (uint32_t)sizeof(struct frame) + cache->extra_bytes +
			     (uint32_t)page_bytes + OVERREAD_BYTES;
	pfra_sqlite_index_init(&cache->index);
	if (pthread_mutex_init(&cache->lock, NULL))
		goto free_cache;
	if (pfra_sqlite_register(cache))
		goto destroy_lock;
	return (sqlite3_pcache *)cache;

destroy_lock:
	pthread_mutex_destroy(&cache->lock);
free_cache:
	pfra_sqlite_free(cache);
	return NULL;
}

static void pcache_destroy(sqlite3_pcache *handle)
{
	struct pcache *cache = cache_of(handle);

	pfra_sqlite_drop_all(cache);
	pfra_sqlite_unregister(cache);
	pthread_mutex_destroy(&cache->lock);
	pfra_sqlite_free(cache);
}

static void pcache_set_size(sqlite3_pcache *handle, int nr_pages)
{
	struct pcache *cache = cache_of(handle);
	uint32_t capacity = nr_pages > 0 ? (uint32_t)nr_pages : 0;

	/* A temporary table stays dirty until it is spilled, and must not pin all of a budget. */
	if (cache->shared)
		cache->capacity = capacity < cache->max_capacity ? capacity : cache->max_capacity;
	else if (cache->purgeable)
		pfra_sqlite_resize(cache, capacity);
}

static int pcache_count(sqlite3_pcache *handle)
{
	uint64_t nr_pages = counter_read(&cache_of(handle)->nr_pages);

	return nr_pages < INT_MAX ? (int)nr_pages : INT_MAX;
}

static sqlite3_pcache_page *pcache_fetch(sqlite3_pcache *handle, unsigned pgno, int create)
{
	struct pcache *cache = cache_of(handle);
	struct slot *slot = index_find(&cache->index, pgno);
	enum slot_state state = slot_state(slot);
	struct frame *frame = slot->frame;

	if (__builtin_expect(state == SLOT_IDLE && pcache_pin(cache, slot), 1)) {
		counter_add(&cache->hits, create != CREATE_NEVER);
		if (__builtin_expect(frame->standing == FRAME_LISTED, 1))
			pfra_page_mark_accessed(cache->lruvec, &frame->page);
		return &frame->handle;
	}
	/* Pins do not nest, and all the fetches under one pin are one access. */
	if (state == SLOT_PINNED || state == SLOT_PARKED) {
		counter_add(&cache->hits, create != CREATE_NEVER);
		return &frame->handle;
	}
	if (create == CREATE_NEVER)
		return NULL;
	frame = pfra_sqlite_add_page(cache, pgno, create == CREATE_ALWAYS);
	return frame ? &frame->handle : NULL;
}

/* Returns false if the page is parked. */
static bool try_unpin(const struct pcache *cache, struct slot *slot)
{
	if (cache->shared)
		return slot_swap_state(slot, SLOT_PINNED, SLOT_IDLE);
	if (slot_state(slot) != SLOT_PINNED)
		return false;
	slot_set_state(slot, SLOT_IDLE);
	return true;
}

static void make_idle(struct pcache *cache, struct slot *slot)
{
	cache->nr_pinned--;
	if (!try_unpin(cache, slot))
		pfra_sqlite_unpark(cache, slot);
}

static bool may_stay(struct pcache *cache, struct frame *frame)
{
	if (cache->lruvec)
		return pfra_sqlite_admit(cache, frame);
	return !cache->purgeable || counter_read(&cache->nr_pages) <= cache->capacity;
}

/* Out of line, so that the usual unpin needs no stack frame. */
__attribute__((noinline)) static void unpin_unlisted(struct pcache *cache, struct frame *frame)
{
	if (may_stay(cache, frame))
		make_idle(cache, frame->slot);
	else
		pfra_sqlite_drop_page(cache, frame->slot);
}

static void pcache_unpin(sqlite3_pcache *handle, sqlite3_pcache_page *page, int discard)
{
	struct pcache *cache = cache_of(handle);
	struct frame *frame = frame_of(page);

	if (__builtin_expect(frame->standing == FRAME_LISTED && !discard, 1))
		make_idle(cache, frame->slot);
	else if (discard)
		pfra_sqlite_drop_page(cache, frame->slot);
	else
		unpin_unlisted(cache, frame);
}

/* The lruvec keeps the old number as the key, which at worst misjudges one refault. */
static void pcache_rekey(sqlite3_pcache *handle, sqlite3_pcache_page *page, unsigned old_pgno,
			 unsigned new_pgno)
{
	struct pcache *cache = cache_of(handle);
	struct frame *frame = frame_of(page);
	struct slot *slot = index_find(&cache->index, new_pgno);
	enum slot_state state;

	if (old_pgno == new_pgno)
		return;
	if (slot_state(slot) != SLOT_EMPTY)
		pfra_sqlite_drop_page(cache, slot);

	pthread_mutex_lock(&cache->lock);
	slot = index_find(&cache->index, old_pgno);
	state = slot_state(slot);
	pfra_sqlite_index_erase(&cache->index, slot);
	pfra_sqlite_index_insert(&cache->index, new_pgno, frame, state);
	frame->pgno = new_pgno;
	pthread_mutex_unlock(&cache->lock);
	if (new_pgno > cache->max_pgno)
		cache->max_pgno = new_pgno;
}

static void pcache_truncate(sqlite3_pcache *handle, unsigned first)
{
	pfra_sqlite_drop_from(cache_of(handle), first);
}

static void pcache_shrink(sqlite3_pcache *handle)
{
	struct pcache *cache = cache_of(handle);

	if (cache->purgeable)
		pfra_sqlite_trim(cache, 0);
}

const sqlite3_pcache_methods2 pfra_sqlite_methods = {
	.iVersion = 1,
	.xInit = pcache_init,
	.xShutdown = pcache_shutdown,
	.xCreate = pcache_create,
	.xCachesize = pcache_set_size,
	.xPagecount = pcache_count,
	.xFetch = pcache_fetch,
	.xUnpin = pcache_unpin,
	.xRekey = pcache_rekey,
	.xTruncate = pcache_truncate,
	.xDestroy = pcache_destroy,
	.xShrink = pcache_shrink,
};
