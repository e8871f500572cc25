/* SPDX-License-Identifier: MIT */
/*
 * Dirty tracking, apart from replacement.
 *
 * A file page is listed in its dirty set from the moment that it is marked
 * dirty until a write has succeeded and left it clean, so a flush finds the
 * dirty and the in-flight pages without looking at any other. Anon pages are
 * dirty by nature, concern no flush, and are listed nowhere.
 *
 * A file page gains PG_DIRTY, and loses PG_WRITEBACK, only under the dirty lock.
 */
#ifndef PFRA_RECLAIM_DIRTY_H
#define PFRA_RECLAIM_DIRTY_H

#include "base/lock.h"
#include "lru/page.h"

struct pfra_zone;

/* The dirty pages of one backing store. */
struct pfra_dirty_set {
	struct pfra_zone *zone;
	int (*write)(void *ctx, struct pfra_io *io);
	int (*sync)(void *ctx);
	void *ctx;
	/* A page's key less this is its index. */
	uint64_t key_base;
	/* The set whose `sync` covers this one's writes: as a rule, itself. */
	struct pfra_dirty_set *syncer;

	/* The rest is under the dirty lock. */
	struct pfra_list pages; /* oldest first */
	size_t nr_pages;
	/* How many at the front reclaim is waiting for. */
	size_t nr_urgent;
	struct pfra_list with_pages;
	struct pfra_list unsettled;
	/* Flushes that refer to the set. */
	unsigned nr_users;
	bool unsynced;
	bool syncing;
	/* The first failure of `sync`. It is never cleared. */
	int sync_error;
};

/* A root's. */
struct pfra_dirty_state {
	struct pfra_mutex lock;
	/* The sets that have pages, in the order that the flusher visits them. */
	struct pfra_list with_pages;
	/* The sets that a flush of everything has to look at. */
	struct pfra_list unsettled;
	size_t nr_unsettled;
	_Atomic size_t nr_urgent;
	/* Batches in a row of which no page was written. */
	_Atomic unsigned nr_setbacks;
	/* Those of them in which a page failed, and the last such error. */
	_Atomic unsigned nr_failures;
	_Atomic int write_error;
	_Atomic unsigned nr_resumes;
};

void pfra_dirty_state_init(struct pfra_dirty_state *state);
void pfra_dirty_set_init(struct pfra_dirty_set *set, struct pfra_zone *zone,
			 int (*write)(void *ctx, struct pfra_io *io), int (*sync)(void *ctx),
			 void *ctx);

/* Waits for flushes to let go of a set that has no pages, and unlists it. */
int pfra_dirty_set_retire(struct pfra_dirty_set *set, uint64_t deadline);

/* Returns 0, -EROFS or -ESTALE, as pfra_page_mark_dirty() does. It runs no callback. */
int pfra_set_page_dirty(struct pfra_zone *zone, struct page *page);

/* Has the flusher write a file page next. The lruvec's lock may be held. */
void pfra_dirty_hurry(struct pfra_zone *zone, struct page *page);

/*
 * Sets PG_DEAD on a pinned page, and forgets its dirt. Returns 0; -EBUSY if its
 * state has any bit of `refuse`, unless it is still loading; or -ENOENT if it is
 * dead already.
 */
int pfra_dirty_kill(struct pfra_zone *zone, struct page *page, uint64_t refuse);

static inline struct page *pfra_dirty_page_at(struct pfra_list *node)
{
	return pfra_owner_of(node, struct page, dirty);
}

/* These need the dirty lock. */

void pfra_dirty_unlist(struct pfra_dirty_set *set, struct page *page);

/* Brings the root's lists up to date after a change to the set. */
void pfra_dirty_set_relist(struct pfra_dirty_set *set);

/* Says that the flusher has dealt with so many of the set's urgent pages. */
void pfra_dirty_set_calm(struct pfra_dirty_set *set, size_t count);

#endif
