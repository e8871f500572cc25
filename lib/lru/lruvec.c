/* SPDX-License-Identifier: MIT */
/* The lists themselves. Every change of a page's list goes through pfra_lru_place(). */
#include "lru/lruvec.h"

#include "base/trace.h"
#include "lru/pagevec.h"
#include "lru/policy.h"
#include "lru/slots.h"

#include <stdlib.h>

#define SMALLEST_PAGE_BYTES 512

int pfra_lruvec_init(struct pfra_lruvec *lruvec, bool (*retire)(struct pfra_local *local))
{
	for (size_t lru = 0; lru < PFRA_NR_LRUS; lru++)
		pfra_list_init(&lruvec->lists[lru]);
	lruvec->granule = pfra_max(1, SMALLEST_PAGE_BYTES / lruvec->unit_bytes);
	lruvec->batching = true;
	lruvec->shadows.format = lruvec->policy->shadow_format;
	if (lruvec->policy->init)
		lruvec->policy->init(lruvec);
	return pfra_local_set_init(&lruvec->locals, sizeof(struct pfra_lruvec_local), retire);
}

void pfra_lruvec_fini(struct pfra_lruvec *lruvec)
{
	pfra_registry_lock();
	pfra_for_each_local(base, &lruvec->locals) {
		free(pfra_lruvec_local_of(base)->idle_io);
		pfra_lruvec_local_of(base)->idle_io = NULL;
	}
	pfra_registry_unlock();
	pfra_local_set_destroy(&lruvec->locals);
	pfra_shadows_free(&lruvec->shadows);
}

bool pfra_lruvec_retire_local(struct pfra_lruvec *lruvec, struct pfra_lruvec_local *local)
{
	pfra_pagevecs_drain(lruvec, local);
	for (size_t item = 0; item < PFRA_NR_COUNTERS; item++)
		lruvec->counters[item] += atomic_exchange(&local->counters[item], 0);
	free(local->idle_io);
	local->idle_io = NULL;
	/* A pin that the thread handed to another still points into its slots. */
	return !pfra_slots_in_use(local);
}

size_t pfra_lruvec_sum_counters(struct pfra_lruvec *lruvec, uint64_t sums[PFRA_NR_COUNTERS])
{
	size_t nr_threads = 0;

	/* The lock keeps an exiting thread's counts from being seen twice, or not at all. */
	pfra_registry_lock();
	for (size_t item = 0; item < PFRA_NR_COUNTERS; item++)
		sums[item] += lruvec->counters[item];
	pfra_for_each_local(local, &lruvec->locals) {
		for (size_t item = 0; item < PFRA_NR_COUNTERS; item++)
			sums[item] += pfra_peek(&pfra_lruvec_local_of(local)->counters[item]);
		nr_threads++;
	}
	pfra_registry_unlock();
	return nr_threads;
}

static void begin_hold(struct pfra_lruvec *lruvec)
{
	/* Another core may have had them last, and they would otherwise be missed one by one. */
	pfra_prefetch_to_write(&lruvec->age);
	pfra_prefetch_to_write(&lruvec->lists[PFRA_INACTIVE_FILE]);
	pfra_prefetch_to_write(&lruvec->nr_rotated);
	pfra_prefetch_to_write(&lruvec->adaptive.clock);
	pfra_prefetch_to_write(&lruvec->adaptive.types[PFRA_FILE].has_evicted);
	pfra_prefetch_to_write(&lruvec->trails[PFRA_INACTIVE_FILE]);
	pfra_prefetch_to_write(&lruvec->trails[PFRA_ACTIVE_FILE]);
	lruvec->warm_trails = 0;
	if (pfra_unlikely(lruvec->options & PFRA_TIME_LOCK))
		lruvec->locked_at = pfra_now();
}

void pfra_lruvec_lock(struct pfra_lruvec *lruvec)
{
	pfra_mutex_lock(&lruvec->lock);
	begin_hold(lruvec);
}

bool pfra_lruvec_trylock(struct pfra_lruvec *lruvec)
{
	/* Looking first leaves the line shared, so the holder's unlock is not slowed twice. */
	if (pfra_peek(&lruvec->lock.word) != PFRA_MUTEX_FREE || !pfra_mutex_trylock(&lruvec->lock))
		return false;
	begin_hold(lruvec);
	return true;
}

void pfra_lruvec_unlock(struct pfra_lruvec *lruvec)
{
	pfra_count(lruvec, PFRA_LOCK_HOLDS, 1);
	if (pfra_unlikely(lruvec->options & PFRA_TIME_LOCK))
		pfra_count(lruvec, PFRA_LOCK_HOLD_NS, pfra_now() - lruvec->locked_at);
	pfra_mutex_unlock(&lruvec->lock);
}

void pfra_lruvec_add_orphan(struct pfra_lruvec *lruvec, struct page *page)
{
	struct page *first = lruvec->orphans;

	do
		pfra_page_chain(page, first);
	while (!atomic_compare_exchange_weak(&lruvec->orphans, &first, page));
}

/* Deactivate-file depends on what the page is like when the move is made. */
static enum pfra_move resolve_move(uint64_t *state, enum pfra_move move)
{
	if (*state & PG_MOVE)
		move = pfra_pending_move(*state);
	if (move != PFRA_MOVE_DEACTIVATE_FILE)
		return move;
	if (!(*state & (PG_DIRTY | PG_WRITEBACK)))
		return PFRA_MOVE_ROTATE;
	*state |= PG_RECLAIM;
	return PFRA_MOVE_DEACTIVATE;
}

static uint64_t placed_state(uint64_t state, enum pfra_move move)
{
	state &= ~(PG_MOVE | PG_HOT | PG_LRU | PG_UNEVICTABLE);
	if (pfra_unlikely(state & PG_LAZYFREE))
		state = state & PG_DIRTY ? (state & ~PG_LAZYFREE) | PG_ANON : state & ~PG_ANON;

	if (pfra_unlikely(state & PG_DEAD))
		return state;
	if (pfra_unlikely(state & PG_MLOCKED))
		return (state & ~(PG_ACTIVE | PG_RECLAIM)) | PG_UNEVICTABLE | PG_LRU;
	if (move == PFRA_MOVE_ACTIVATE)
		return (state & ~PG_RECLAIM) | PG_ACTIVE | PG_LRU;
	return (move == PFRA_MOVE_ADD ? state : state & ~PG_ACTIVE) | PG_LRU;
}

static void note_activation(struct pfra_lruvec *lruvec, enum pfra_type type, uint64_t weight)
{
	lruvec->age += weight;
	if (lruvec->options & PFRA_LEGACY_ROTATION_BALANCE)
		lruvec->recent_rotated[type] += weight;
}

static PFRA_INLINE void add_at_head(struct pfra_lruvec *lruvec, enum pfra_lru lru,
				    struct page *page, uint64_t state)
{
	if (!(lruvec->warm_trails >> lru & 1)) {
		lruvec->warm_trails |= (uint8_t)(1U << lru);
		pfra_trail_prefetch(&lruvec->trails[lru]);
	}
	pfra_list_add_head(&lruvec->lists[lru], &page->lru);
	pfra_trail_add(&lruvec->trails[lru], lruvec->turns[lru]++, page, state);
}

static PFRA_INLINE void link_page(struct pfra_lruvec *lruvec, struct page *page, uint64_t state,
				  bool at_tail)
{
	enum pfra_lru lru = pfra_lru_of(state);

	if (at_tail)
		pfra_list_add_tail(&lruvec->lists[lru], &page->lru);
	else
		add_at_head(lruvec, lru, page, state);
	pfra_bump(&lruvec->size[lru], pfra_weight(page, state));
	lruvec->nr_pages++;
}

void pfra_lru_place(struct pfra_lruvec *lruvec, struct page *page, enum pfra_move move,
		    uint64_t clear, uint64_t set)
{
	uint64_t old = pfra_state(page);
	uint64_t next, weight;
	enum pfra_move made;

	/* First, because a dead page may be freed the moment that it loses PG_LRU. */
	if (old & PG_LRU)
		pfra_lru_unlink(lruvec, page, old);
	do {
		next = (old & ~clear) | set;
		made = resolve_move(&next, move);
		next = placed_state(next, made);
	} while (!pfra_state_swap(page, &old, next));

	if (pfra_unlikely(next & PG_DEAD)) {
		if (pfra_orphaned(next))
			pfra_lruvec_add_orphan(lruvec, page);
		return;
	}
	link_page(lruvec, page, next, made == PFRA_MOVE_ROTATE);
	if (made == PFRA_MOVE_ADD || (next & PG_UNEVICTABLE))
		return;

	weight = pfra_weight(page, next);
	if (made == PFRA_MOVE_ROTATE) {
		lruvec->nr_rotated[pfra_type_of(next)]++;
		pfra_count(lruvec, PFRA_PGROTATED, weight);
	}
	if (made != PFRA_MOVE_ACTIVATE && (old & PG_ACTIVE))
		pfra_count(lruvec, PFRA_PGDEACTIVATE, weight);
	if (made == PFRA_MOVE_ACTIVATE && !((old | set) & PG_ACTIVE)) {
		note_activation(lruvec, pfra_type_of(next), weight);
		pfra_count(lruvec, PFRA_PGACTIVATE, weight);
		pfra_trace(activate, lruvec, pfra_peek(&page->key), weight);
	}
}

void pfra_lru_requeue(struct pfra_lruvec *lruvec, struct page *page, uint64_t state)
{
	enum pfra_lru lru = pfra_lru_of(state);

	pfra_list_remove(&page->lru);
	pfra_trail_remove(&lruvec->trails[lru], page, state);
	add_at_head(lruvec, lru, page, state);
}

void pfra_lru_demote(struct pfra_lruvec *lruvec, struct page *page, enum pfra_type type)
{
	struct pfra_list *inactive = &lruvec->lists[pfra_inactive(type)];
	struct pfra_list *node = &page->lru;

	pfra_lru_place(lruvec, page, PFRA_MOVE_DEACTIVATE, 0, PG_WORKINGSET);
	/* Otherwise a pending move has taken it elsewhere, or it was dead and may be gone. */
	if (inactive->next == node) {
		pfra_list_remove(node);
		pfra_list_add_tail(inactive, node);
	}
}

void pfra_lru_note_cost(struct pfra_lruvec *lruvec, enum pfra_type type, uint64_t weight)
{
	/* The costs only choose between types, and without swap there is no choice. */
	if (!lruvec->has_swap)
		return;
	lruvec->cost[type] += weight;
	if (lruvec->cost[PFRA_ANON] + lruvec->cost[PFRA_FILE] > pfra_evictable_size(lruvec) / 4) {
		lruvec->cost[PFRA_ANON] /= 2;
		lruvec->cost[PFRA_FILE] /= 2;
	}
}

static void note_refault(struct pfra_lruvec *lruvec, uint64_t state, uint64_t weight)
{
	enum pfra_type type = pfra_type_of(state);

	pfra_count(lruvec, PFRA_REFAULT_ANON + type, weight);
	if (!(state & PG_ACTIVE))
		return;
	note_activation(lruvec, type, weight);
	pfra_poke(&lruvec->refaulted[type], true);
	pfra_count(lruvec, PFRA_REFAULT_ACTIVATE_ANON + type, weight);
	if (state & PG_WORKINGSET) {
		pfra_count(lruvec, PFRA_REFAULT_RESTORE_ANON + type, weight);
		pfra_lru_note_cost(lruvec, type, weight);
	}
}

void pfra_lru_admit(struct pfra_lruvec *lruvec, struct page *page, uint64_t shadow)
{
	uint64_t state = pfra_state(page);
	uint64_t key = pfra_peek(&page->key);
	uint64_t weight = pfra_weight(page, state);
	uint64_t set = 0, next;

	if (!lruvec->host_shadows)
		shadow = pfra_shadows_take(&lruvec->shadows, pfra_hash(key, lruvec->seed),
					   lruvec->age);
	/* A page that is bound for the tail is no sign of a working set. */
	if (pfra_pending_move(state) == PFRA_MOVE_ROTATE)
		shadow = 0;
	if (!(state & (PG_DEAD | PG_MLOCKED))) {
		set = lruvec->policy->admit(lruvec, page, state, shadow);
		if (shadow)
			note_refault(lruvec, state | set, weight);
	}
	if (pfra_unlikely(lruvec->options & PFRA_LEGACY_ROTATION_BALANCE))
		lruvec->recent_scanned[pfra_type_of(state)] += weight;
	if ((state & PG_ANON) && (lruvec->options & PFRA_LEGACY_ANON_ACTIVE))
		set |= PG_ACTIVE;
	pfra_trace(insert, lruvec, key, shadow);
	/* Nearly every new page is on no list yet, and has nothing else pending. */
	next = ((state | set) & ~(PG_HOT | pfra_queued_bit(PFRA_MOVE_ADD))) | PG_LRU;
	if (pfra_likely(!(state & (PG_MOVE | PG_LAZYFREE | PG_DEAD | PG_MLOCKED))) &&
	    pfra_state_swap(page, &state, next))
		link_page(lruvec, page, next, false);
	else
		pfra_lru_place(lruvec, page, PFRA_MOVE_ADD, pfra_queued_bit(PFRA_MOVE_ADD), set);
}

/* Sizes the shadows for the lists as they will be when full, counting the pages that leave. */
static void fit_shadows(struct pfra_lruvec *lruvec, struct page *const *leaving, size_t count)
{
	uint64_t nr_pages = lruvec->nr_pages + count;
	uint64_t size = pfra_evictable_size(lruvec) + pfra_lru_size(lruvec, PFRA_UNEVICTABLE);
	uint64_t expected = pfra_peek(&lruvec->expected_size);

	for (size_t i = 0; i < count; i++)
		size += pfra_weight(leaving[i], pfra_state(leaving[i]));
	if (expected > size) {
		nr_pages = (uint64_t)((double)nr_pages * (double)expected / (double)size);
		size = expected;
	}
	pfra_shadows_fit(&lruvec->shadows, nr_pages, size);
}

void pfra_lru_evict(struct pfra_lruvec *lruvec, struct page *const *pages, uint64_t *shadows,
		    size_t count)
{
	if (!lruvec->host_shadows && count)
		fit_shadows(lruvec, pages, count);

	for (size_t i = 0; i < count; i++) {
		uint64_t state = pfra_state(pages[i]);
		uint64_t key = pfra_peek(&pages[i]->key);

		lruvec->age += pfra_weight(pages[i], state);
		shadows[i] =
			pfra_shadow(lruvec->age, lruvec->policy->evict(lruvec, pages[i], state));
		if (!lruvec->host_shadows)
			pfra_shadows_put(&lruvec->shadows, pfra_hash(key, lruvec->seed),
					 shadows[i]);
		pfra_trace(evict, lruvec, key, shadows[i]);
	}
}

void pfra_lru_mlock(struct pfra_lruvec *lruvec, struct page *page)
{
	uint64_t state = atomic_fetch_or(&page->state, PG_MLOCKED);

	if (state & PG_MLOCKED) {
		/* A count that has saturated stays, and the page with it. */
		pfra_poke(&page->stamp,
			  (uint32_t)pfra_min(pfra_peek(&page->stamp) + 1ULL, UINT32_MAX));
		return;
	}
	pfra_poke(&page->stamp, 1);
	pfra_count(lruvec, PFRA_MLOCKED, pfra_weight(page, state));
	if (state & PG_LRU)
		pfra_lru_place(lruvec, page, PFRA_MOVE_ADD, 0, 0);
}

int pfra_lru_munlock(struct pfra_lruvec *lruvec, struct page *page)
{
	uint64_t state = pfra_state(page);
	uint32_t nr_locks = pfra_peek(&page->stamp);

	if (!(state & PG_MLOCKED))
		return -EINVAL;
	if (nr_locks != UINT32_MAX)
		pfra_poke(&page->stamp, nr_locks - 1);
	if (nr_locks > 1)
		return 0;
	pfra_count(lruvec, PFRA_MUNLOCKED, pfra_weight(page, state));
	if (state & PG_LRU)
		pfra_lru_place(lruvec, page, PFRA_MOVE_ADD, PG_MLOCKED, 0);
	else
		pfra_state_change(page, PG_MLOCKED | PG_HOT, 0);
	return 0;
}
