/* SPDX-License-Identifier: MIT */
/* The public calls that need a page and nothing else. */
#include "lru/page.h"

void pfra_page_init(struct pfra_page *public, uint64_t key, uint32_t weight)
{
	struct page *page = pfra_page_of(public);

	pfra_poke(&page->state, weight > 1 ? PG_WEIGHTED : 0);
	pfra_poke(&page->key, key);
	pfra_poke(&page->stamp, 0);
	page->weight = weight > 1 ? weight : 0;
	page->lru = (struct pfra_list){ 0 };
	page->dirty = (struct pfra_list){ 0 };
}

uint64_t pfra_page_key(const struct pfra_page *page)
{
	return pfra_peek(&((const struct page *)page)->key);
}

uint32_t pfra_page_weight(const struct pfra_page *page)
{
	return (uint32_t)pfra_weight((const struct page *)page,
				     pfra_state((const struct page *)page));
}

int pfra_page_pin(struct pfra_page *public)
{
	struct page *page = pfra_page_of(public);
	uint64_t state = pfra_state(page);

	do {
		if (state & PG_DEAD)
			return -ENOENT;
		if (!(state & PG_LIVE))
			return -EAGAIN;
		if (state >= PG_MAX_PINS)
			return -EOVERFLOW;
	} while (!pfra_state_swap(page, &state, state + PG_PIN_ONE));
	return 0;
}

void pfra_page_set_mapped(struct pfra_page *page, bool mapped)
{
	pfra_state_change(pfra_page_of(page), PG_MAPPED, mapped ? PG_MAPPED : 0);
}

unsigned pfra_state_to_flags(uint64_t state)
{
	static const struct {
		uint64_t bits;
		unsigned flag;
	} flags[] = {
		{ PG_LRU, PFRA_PAGE_LRU },
		{ PG_ACTIVE, PFRA_PAGE_ACTIVE },
		{ PG_REFERENCED, PFRA_PAGE_REFERENCED },
		{ PG_ANON, PFRA_PAGE_ANON },
		{ PG_UNEVICTABLE, PFRA_PAGE_UNEVICTABLE },
		{ PG_DIRTY, PFRA_PAGE_DIRTY },
		{ PG_WRITEBACK, PFRA_PAGE_WRITEBACK },
		{ PG_RECLAIM, PFRA_PAGE_RECLAIM },
		{ PG_WORKINGSET, PFRA_PAGE_WORKINGSET },
		{ PG_MAPPED, PFRA_PAGE_MAPPED },
		{ PG_PINS, PFRA_PAGE_PINNED },
		{ PG_LAZYFREE, PFRA_PAGE_LAZYFREE },
	};
	unsigned result = 0;

	/* In the add pagevec, the page's flags alone say where it stands. */
	if ((state & pfra_queued_bit(PFRA_MOVE_ADD)) && !(state & PG_MLOCKED))
		state = (state & ~PG_ACTIVE) | (pfra_bound_for_active(state) ? PG_ACTIVE : 0);
	for (size_t i = 0; i < PFRA_ARRAY_SIZE(flags); i++)
		if (state & flags[i].bits)
			result |= flags[i].flag;
	return result;
}

unsigned pfra_page_flags(const struct pfra_page *page)
{
	return pfra_state_to_flags(pfra_state((const struct page *)page));
}
