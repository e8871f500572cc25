/* SPDX-License-Identifier: MIT */
#include "reclaim/dirty.h"

#include "reclaim/context.h"
#include "reclaim/zone.h"

void pfra_dirty_state_init(struct pfra_dirty_state *state)
{
	pfra_list_init(&state->with_pages);
	pfra_list_init(&state->unsettled);
}

void pfra_dirty_set_init(struct pfra_dirty_set *set, struct pfra_zone *zone,
			 int (*write)(void *ctx, struct pfra_io *io), int (*sync)(void *ctx),
			 void *ctx)
{
	*set = (struct pfra_dirty_set){
		.zone = zone, .write = write, .sync = sync, .ctx = ctx, .syncer = set
	};
	pfra_list_init(&set->pages);
}

static void set_unsettled(struct pfra_dirty_set *set, bool unsettled)
{
	struct pfra_dirty_state *state = &set->zone->root->dirty;

	state->nr_unsettled -= pfra_list_linked(&set->unsettled);
	state->nr_unsettled += unsettled;
	pfra_list_set_member(&state->unsettled, &set->unsettled, unsettled);
}

void pfra_dirty_set_relist(struct pfra_dirty_set *set)
{
	pfra_list_set_member(&set->zone->root->dirty.with_pages, &set->with_pages, set->nr_pages);
	set_unsettled(set, set->nr_pages || set->unsynced || set->syncing || set->sync_error);
}

void pfra_dirty_set_calm(struct pfra_dirty_set *set, size_t count)
{
	count = (size_t)pfra_min(count, set->nr_urgent);
	set->nr_urgent -= count;
	if (count)
		set->zone->root->dirty.nr_urgent -= count;
}

void pfra_dirty_unlist(struct pfra_dirty_set *set, struct page *page)
{
	pfra_list_remove(&page->dirty);
	if (--set->nr_pages < set->nr_urgent)
		pfra_dirty_set_calm(set, 1);
	if (!set->nr_pages)
		pfra_dirty_set_relist(set);
}

int pfra_dirty_set_retire(struct pfra_dirty_set *set, uint64_t deadline)
{
	struct pfra_zone *root = set->zone->root;
	int error = 0;

	while (!error) {
		struct pfra_ticket ticket = pfra_ticket(pfra_object_event(set));
		bool idle;

		pfra_mutex_lock(&root->dirty.lock);
		idle = !set->nr_users;
		if (idle)
			set_unsettled(set, false);
		pfra_mutex_unlock(&root->dirty.lock);
		if (idle)
			return 0;
		if (pfra_activities(root) & PFRA_IN_WRITE)
			return -EDEADLK;
		error = pfra_wait(ticket, PFRA_FOREVER, deadline);
	}
	return error;
}

static int dirty_file_page(struct pfra_zone *zone, struct page *page)
{
	struct pfra_dirty_set *set = zone->host->dirty_set(zone, page);
	struct pfra_mutex *lock = &zone->root->dirty.lock;
	uint64_t state;

	if (!set->write)
		return -EROFS;
	pfra_mutex_lock(lock);
	state = pfra_state(page);
	while (!pfra_is_gone(state) && !pfra_state_swap(page, &state, state | PG_DIRTY))
		;
	if (!pfra_is_gone(state) && !(state & PG_DIRTY)) {
		pfra_zone_add(zone, PFRA_TOTAL_DIRTY, (int64_t)pfra_weight(page, state));
		pfra_count(&zone->lruvec, PFRA_DIRTIED, pfra_weight(page, state));
		if (!(state & PG_WRITEBACK)) {
			pfra_list_add_tail(&set->pages, &page->dirty);
			if (set->nr_pages++ == 0)
				pfra_dirty_set_relist(set);
		}
	}
	pfra_mutex_unlock(lock);
	return pfra_is_gone(state) ? -ESTALE : 0;
}

int pfra_set_page_dirty(struct pfra_zone *zone, struct page *page)
{
	uint64_t state = pfra_state(page);

	do {
		if (pfra_is_gone(state))
			return -ESTALE;
		if (state & PG_DIRTY)
			return 0;
		if (!pfra_swap_backed(state))
			return dirty_file_page(zone, page);
	} while (!pfra_state_swap(page, &state, state | PG_DIRTY));
	return 0;
}

void pfra_dirty_hurry(struct pfra_zone *zone, struct page *page)
{
	struct pfra_dirty_set *set = zone->host->dirty_set(zone, page);
	struct pfra_dirty_state *dirty = &zone->root->dirty;

	pfra_mutex_lock(&dirty->lock);
	if ((pfra_state(page) & (PG_DIRTY | PG_WRITEBACK)) == PG_DIRTY) {
		pfra_list_remove(&page->dirty);
		pfra_list_add_head(&set->pages, &page->dirty);
		if (set->nr_urgent < set->nr_pages) {
			set->nr_urgent++;
			dirty->nr_urgent++;
		}
	}
	pfra_mutex_unlock(&dirty->lock);
}

static bool is_listed(uint64_t state)
{
	return !pfra_swap_backed(state) && (state & (PG_DIRTY | PG_WRITEBACK));
}

/* A page in flight stays listed until its write ends. */
static void forget_dirt(struct pfra_zone *zone, struct page *page, uint64_t state)
{
	if (state & PG_DIRTY)
		pfra_zone_add(zone, PFRA_TOTAL_DIRTY, -(int64_t)pfra_weight(page, state));
	if (!(state & PG_WRITEBACK))
		pfra_dirty_unlist(zone->host->dirty_set(zone, page), page);
}

int pfra_dirty_kill(struct pfra_zone *zone, struct page *page, uint64_t refuse)
{
	struct pfra_mutex *lock = &zone->root->dirty.lock;
	uint64_t state = pfra_state(page);
	bool locked = false;
	int error = 0;

	for (;;) {
		if ((state & PG_DEAD) || ((state & refuse) && !(state & PG_LOADING))) {
			error = state & PG_DEAD ? -ENOENT : -EBUSY;
			break;
		}
		if (is_listed(state) && !locked) {
			pfra_mutex_lock(lock);
			locked = true;
		}
		if (pfra_state_swap(page, &state, (state | PG_DEAD) & ~(PG_DIRTY | PG_FAILED)))
			break;
	}
	if (!error && is_listed(state))
		forget_dirt(zone, page, state);
	if (locked)
		pfra_mutex_unlock(lock);
	return error;
}
