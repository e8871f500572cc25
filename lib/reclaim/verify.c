/* SPDX-License-Identifier: MIT */
#include "reclaim/verify.h"

#include "lru/pagevec.h"
#include "reclaim/zone.h"

static const char *verify_page(const struct page *page, enum pfra_lru lru)
{
	uint64_t state = pfra_state(page);
	bool listed = !pfra_swap_backed(state) && (state & (PG_DIRTY | PG_WRITEBACK));

	if (page->lru.next->prev != &page->lru)
		return "a list's links disagree";
	if ((state & (PG_LRU | PG_LIVE | PG_DEAD | PG_ISOLATED | PG_LOADING)) != (PG_LRU | PG_LIVE))
		return "a page on a list is not live and listed";
	if (pfra_lru_of(state) != lru)
		return "a page is on another list than its state names";
	if ((state & PG_ACTIVE) && (state & PG_UNEVICTABLE))
		return "a page is both active and unevictable";
	if (!(state & PG_MLOCKED) != !(state & PG_UNEVICTABLE))
		return "a page is locked or unevictable but not both";
	if ((state & PG_MOVE) && !(state & PG_QUEUED))
		return "a page waits for a move but is in no pagevec";
	if (listed != pfra_list_linked(&page->dirty))
		return "a page's dirt and its dirty list disagree";
	if ((state & PG_EXCLUSIVE) && (!(state & PG_PINS) || (state & PG_WRITEBACK)))
		return "an exclusive page is unpinned or being written";
	return NULL;
}

static const char *verify_lists(struct pfra_lruvec *lruvec, uint64_t *weight)
{
	uint64_t nr_pages = 0;

	for (enum pfra_lru lru = 0; lru < PFRA_NR_LRUS; lru++) {
		uint64_t size = 0;

		pfra_list_for_each(node, &lruvec->lists[lru]) {
			const struct page *page = pfra_page_at(node);
			const char *problem = verify_page(page, lru);

			if (problem)
				return problem;
			size += pfra_weight(page, pfra_state(page));
			nr_pages++;
		}
		if (size != pfra_lru_size(lruvec, lru))
			return "a list's size is not the weight of its pages";
		*weight += size;
	}
	return nr_pages == lruvec->nr_pages ? NULL : "the count of pages is wrong";
}

static const char *verify_pagevecs(const struct pfra_lruvec_local *local, uint64_t *weight)
{
	for (enum pfra_move kind = 0; kind < PFRA_NR_MOVES; kind++) {
		const struct pfra_pagevec *pagevec = &local->pagevecs[kind];

		if (pfra_pagevec_count(pagevec) >= PFRA_PAGEVEC_RING)
			return "a full pagevec was not flushed";
		for (uint32_t i = pagevec->nr_flushed; i != pagevec->nr_added; i++) {
			const struct page *page = pagevec->pages[i % PFRA_PAGEVEC_RING];
			uint64_t state = pfra_state(page);

			if (!(state & pfra_queued_bit(kind)) || !(state & PG_LIVE))
				return "a page in a pagevec does not say so";
			if (kind == PFRA_MOVE_ADD)
				*weight += pfra_weight(page, state);
		}
	}
	*weight += local->nr_spares;
	return NULL;
}

static const char *verify_dirty_sets(struct pfra_zone *root)
{
	uint64_t dirty = 0;

	pfra_list_for_each(link, &root->dirty.with_pages) {
		struct pfra_dirty_set *set = pfra_owner_of(link, struct pfra_dirty_set, with_pages);
		size_t nr_pages = 0;

		pfra_list_for_each(node, &set->pages) {
			uint64_t state = pfra_state(pfra_dirty_page_at(node));

			dirty +=
				state & PG_DIRTY ? pfra_weight(pfra_dirty_page_at(node), state) : 0;
			nr_pages++;
		}
		if (!nr_pages || nr_pages != set->nr_pages || !pfra_list_linked(&set->unsettled))
			return "a dirty set's count or listing is wrong";
	}
	return (int64_t)dirty == root->totals[PFRA_TOTAL_DIRTY] ? NULL : "the dirty total is wrong";
}

const char *pfra_lruvec_verify(struct pfra_lruvec *lruvec)
{
	struct pfra_zone *top = pfra_zone(lruvec);
	const char *problem = verify_dirty_sets(top->root);
	uint64_t weight = 0;

	pfra_for_each_group(zone, top) {
		pfra_registry_lock();
		problem = problem ? problem : verify_lists(&zone->lruvec, &weight);
		pfra_for_each_local(local, &zone->lruvec.locals)
			problem = problem ? problem
					  : verify_pagevecs(pfra_lruvec_local_of(local), &weight);
		pfra_registry_unlock();
		if (!problem && (zone->leaving || zone->totals[PFRA_TOTAL_ISOLATING]))
			problem = "pages are still with reclaim";
	}
	if (!problem && weight > top->used)
		problem = "more is resident than is charged";
	return problem;
}
