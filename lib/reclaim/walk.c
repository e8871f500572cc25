/* SPDX-License-Identifier: MIT */
#include "reclaim/walk.h"

#include <sched.h>

#define PAGES_PER_HOLD 4096

/* One pass over one list. */
struct pass {
	enum pfra_lru lru;
	/* Visits the pages that have heat, or else those that have none. */
	bool heated;
};

/*
 * Lets others have the lock, and returns where to go on: at the same page, which
 * a hold keeps from being freed, or if that has left the list at the same depth.
 */
static struct pfra_list *breathe(struct pfra_lruvec *lruvec, enum pfra_lru lru,
				 struct pfra_list *node, size_t depth)
{
	struct page *page = pfra_page_at(node);
	struct pfra_list *list = &lruvec->lists[lru];
	struct pfra_list *before = node->prev;
	uint64_t state;

	if (!pfra_page_hold(page, &state))
		return node;
	pfra_lruvec_unlock(lruvec);
	sched_yield();
	pfra_lruvec_lock(lruvec);

	state = pfra_state(page);
	if (!(state & PG_LRU) || pfra_lru_of(state) != lru || node->prev != before)
		for (node = list->next; depth && node != list; depth--)
			node = node->next;
	if (pfra_orphaned(atomic_fetch_sub(&page->state, PG_HOLD_ONE) - PG_HOLD_ONE))
		pfra_lruvec_add_orphan(lruvec, page);
	return node;
}

static bool run_pass(struct pfra_zone *zone, struct pass pass, pfra_visitor *visit, void *ctx)
{
	struct pfra_lruvec *lruvec = &zone->lruvec;
	struct pfra_list *list = &lruvec->lists[pass.lru];
	struct pfra_list *node;
	bool more = true;

	pfra_lruvec_lock(lruvec);
	node = list->next;
	for (size_t depth = 1; more && node != list; depth++) {
		uint64_t state = pfra_state(pfra_page_at(node));

		if (!(state & PG_DEAD) && !!(state & PG_HEAT) == pass.heated)
			more = visit(ctx, zone, pfra_page_at(node));
		node = node->next;
		if (depth % PAGES_PER_HOLD == 0 && node != list)
			node = breathe(lruvec, pass.lru, node, depth);
	}
	pfra_lruvec_unlock(lruvec);
	return more;
}

void pfra_zone_walk_by_heat(struct pfra_zone *top, pfra_visitor *visit, void *ctx)
{
	static const struct pass passes[] = {
		{ PFRA_UNEVICTABLE, true },    { PFRA_UNEVICTABLE, false },
		{ PFRA_ACTIVE_ANON, true },    { PFRA_ACTIVE_FILE, true },
		{ PFRA_ACTIVE_ANON, false },   { PFRA_ACTIVE_FILE, false },
		{ PFRA_INACTIVE_ANON, true },  { PFRA_INACTIVE_FILE, true },
		{ PFRA_INACTIVE_ANON, false }, { PFRA_INACTIVE_FILE, false },
	};

	pfra_zone_drain_all(top);
	for (size_t i = 0; i < PFRA_ARRAY_SIZE(passes); i++) {
		pfra_for_each_group(zone, top) {
			if (!run_pass(zone, passes[i], visit, ctx)) {
				pfra_zone_leave(top, zone);
				return;
			}
		}
	}
}

static bool walk_zone(struct pfra_zone *zone, pfra_visitor *visit, void *ctx)
{
	bool more = true;

	pfra_lruvec_lock(&zone->lruvec);
	for (enum pfra_lru lru = 0; lru < PFRA_NR_LRUS; lru++) {
		struct pfra_list *list = &zone->lruvec.lists[lru];

		for (struct pfra_list *node = list->next; more && node != list; node = node->next)
			more = visit(ctx, zone, pfra_page_at(node));
	}
	pfra_lruvec_unlock(&zone->lruvec);
	return more;
}

bool pfra_zone_walk_all(struct pfra_zone *top, pfra_visitor *visit, void *ctx)
{
	pfra_for_each_group(zone, top) {
		if (!walk_zone(zone, visit, ctx)) {
			pfra_zone_leave(top, zone);
			return false;
		}
	}
	return true;
}

struct key_list {
	uint64_t *keys;
	size_t count, max;
};

static bool store_key(void *ctx, struct pfra_zone *zone, struct page *page)
{
	struct key_list *list = ctx;

	(void)zone;
	list->keys[list->count++] = pfra_peek(&page->key);
	return list->count < list->max;
}

size_t pfra_lruvec_list_keys(struct pfra_lruvec *lruvec, uint64_t *keys, size_t max)
{
	struct key_list list = { .keys = keys, .max = max };

	if (max)
		pfra_zone_walk_by_heat(pfra_zone(lruvec), store_key, &list);
	return list.count;
}
