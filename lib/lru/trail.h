/* SPDX-License-Identifier: MIT */
/*
 * Looking ahead in a list.
 *
 * Reclaim walks a list from its tail, and learns where a page is only from the
 * one before: a cache miss for each, one after another, under the lock. So each
 * page is told where to find the one that joined the list eight places after it,
 * and the walk prefetches that. A stale hint costs only a useless prefetch.
 *
 * A list's trail is its eight newest pages, which still wait to be told. Such a
 * page holds its place in the trail, as an odd number, so that it can be struck
 * off when it leaves. Any other holds the distance to its hint, which is even.
 */
#ifndef PFRA_LRU_TRAIL_H
#define PFRA_LRU_TRAIL_H

#include "lru/page.h"

#define PFRA_TRAIL_LENGTH 8
/* Distances are in these, which is half the alignment of a page. */
#define PFRA_TRAIL_UNIT (alignof(struct page) / 2)

struct pfra_trail {
	alignas(PFRA_CACHE_LINE) struct page *pages[PFRA_TRAIL_LENGTH];
};

/* For a page that has joined the head of the list, as the `turn`-th to do so. */
static inline void pfra_trail_add(struct pfra_trail *trail, unsigned turn, struct page *page,
				  uint64_t state)
{
	unsigned place = turn % PFRA_TRAIL_LENGTH;
	struct page *older = trail->pages[place];

	if (older)
		older->ahead = (int32_t)(((uintptr_t)page - (uintptr_t)older) / PFRA_TRAIL_UNIT);
	trail->pages[place] = state & PG_WEIGHTED ? NULL : page;
	if (!(state & PG_WEIGHTED))
		page->ahead = (int32_t)(2 * place + 1);
}

static inline void pfra_trail_remove(struct pfra_trail *trail, struct page *page, uint64_t state)
{
	if (state & PG_WEIGHTED)
		return;
	if (page->ahead & 1)
		trail->pages[page->ahead / 2] = NULL;
	page->ahead = 0;
}

/* Before a run of additions, which write to all of these. */
static inline void pfra_trail_prefetch(const struct pfra_trail *trail)
{
	for (size_t place = 0; place < PFRA_TRAIL_LENGTH; place++)
		if (trail->pages[place])
			pfra_prefetch_to_write(trail->pages[place]);
}

/* For a walk that has come to `page`. */
static inline void pfra_look_ahead(const struct page *page, uint64_t state)
{
	pfra_prefetch_to_write(page->lru.prev);
	if (!(state & PG_WEIGHTED))
		pfra_prefetch_to_write(
			(const void *)((uintptr_t)page +
				       (uintptr_t)(intptr_t)page->ahead * PFRA_TRAIL_UNIT));
}

#endif
