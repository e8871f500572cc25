/* SPDX-License-Identifier: MIT */
#include "lru/slots.h"

#include "base/barrier.h"
#include "base/rcu.h"

#define THREADS_PER_BARRIER 32

alignas(PFRA_CACHE_LINE) _Atomic uint32_t pfra_slot_watchers;

static uint32_t next_mode(uint32_t word, uint32_t mode)
{
	return (word | PFRA_SLOTS_MODE_MASK) + 1 + mode;
}

void pfra_slots_review_mode(struct pfra_lruvec_local *local)
{
	uint32_t mode = atomic_load(&local->slot_mode);

	local->nr_fenced_pins = 0;
	/* The barrier is only to learn that there is a way back. */
	if (!atomic_exchange(&local->was_scanned, false) &&
	    (mode & PFRA_SLOTS_MODE_MASK) == PFRA_SLOTS_FENCED && pfra_barrier_all())
		atomic_compare_exchange_strong(&local->slot_mode, &mode,
					       next_mode(mode, PFRA_SLOTS_UNFENCED));
}

/* Returns the thread's mode, which is now fenced or switching. */
static uint32_t request_fences(struct pfra_lruvec_local *local)
{
	uint32_t mode = atomic_load(&local->slot_mode);

	if (!pfra_peek(&local->was_scanned))
		pfra_poke(&local->was_scanned, true);
	while (mode & PFRA_SLOTS_UNFENCED) {
		uint32_t switching = next_mode(mode, PFRA_SLOTS_SWITCHING);

		if (atomic_compare_exchange_strong(&local->slot_mode, &mode, switching))
			mode = switching;
	}
	return mode;
}

static uint64_t scan_local(const struct pfra_lruvec_local *local, struct page *const *pages,
			   size_t count)
{
	uint64_t found = 0;

	for (size_t slot = 0; slot < PFRA_NR_SLOTS; slot++) {
		const struct page *page = atomic_load(&local->slots[slot]);

		for (size_t i = 0; page && i < count; i++)
			found |= (uint64_t)(pages[i] == page) << i;
	}
	return found;
}

/* Threads whose slots cannot be trusted until every thread has passed a barrier. */
struct switching {
	size_t count;
	struct pfra_lruvec_local *locals[THREADS_PER_BARRIER];
	uint32_t modes[THREADS_PER_BARRIER];
};

static uint64_t scan_after_barrier(struct switching *switching, struct page *const *pages,
				   size_t count)
{
	size_t nr_locals = switching->count;
	uint64_t found = 0;

	switching->count = 0;
	/* When in doubt the pages are pinned; the next scan tries the barrier again. */
	if (!pfra_barrier_all())
		return UINT64_MAX;
	for (size_t i = 0; i < nr_locals; i++) {
		atomic_compare_exchange_strong(&switching->locals[i]->slot_mode,
					       &switching->modes[i],
					       next_mode(switching->modes[i], PFRA_SLOTS_FENCED));
		found |= scan_local(switching->locals[i], pages, count);
	}
	return found;
}

uint64_t pfra_slots_scan(struct pfra_lruvec *root, struct page *const *pages, size_t count)
{
	const struct pfra_lruvec_local *own = pfra_lruvec_find_local(root);
	struct switching switching;
	uint64_t slotted = 0;
	uint64_t found = 0;

	for (size_t i = 0; i < count; i++)
		slotted |= (uint64_t) !!(pfra_state(pages[i]) & PG_SLOTTED) << i;
	if (!slotted)
		return 0;

	switching.count = 0;
	pfra_rcu_read_lock();
	pfra_for_each_local(base, &root->locals) {
		struct pfra_lruvec_local *local = pfra_lruvec_local_of(base);
		uint32_t mode = local == own ? PFRA_SLOTS_FENCED : request_fences(local);

		if ((mode & PFRA_SLOTS_MODE_MASK) == PFRA_SLOTS_FENCED) {
			found |= scan_local(local, pages, count);
			continue;
		}
		switching.locals[switching.count] = local;
		switching.modes[switching.count++] = mode;
		if (switching.count == THREADS_PER_BARRIER)
			found |= scan_after_barrier(&switching, pages, count);
	}
	if (switching.count)
		found |= scan_after_barrier(&switching, pages, count);
	pfra_rcu_read_unlock();
	return found & slotted;
}

bool pfra_slots_in_use(const struct pfra_lruvec_local *local)
{
	for (size_t slot = 0; slot < PFRA_NR_SLOTS; slot++)
		if (atomic_load(&local->slots[slot]))
			return true;
	return false;
}

bool pfra_slots_watch(void)
{
	atomic_fetch_add(&pfra_slot_watchers, 1);
	return pfra_barrier_all();
}

void pfra_slots_unwatch(void)
{
	atomic_fetch_sub(&pfra_slot_watchers, 1);
}
