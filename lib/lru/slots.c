/* SPDX-License-Identifier: MIT */
#include "lru/slots.h"

#include "base/barrier.h"
#include "base/rcu.h"

alignas(PFRA_CACHE_LINE) _Atomic uint32_t pfra_slot_watchers;

static uint32_t next_mode(uint32_t word, uint32_t mode)
{
	return (word | PFRA_SLOTS_MODE_MASK) + 1 + mode;
}

/*
 * A scan makes the mark odd and a review makes it even, each only if it is not
 * so already. A thread that finds it as it left it knows that no scan came between.
 */
void pfra_slots_review_mode(struct pfra_lruvec *root, struct pfra_lruvec_local *local)
{
	uint32_t mark = atomic_load(&root->slot_scan_mark);
	uint32_t mode = atomic_load(&root->slot_mode);

	local->nr_fenced_pins = 0;
	if (mark & 1) {
		atomic_compare_exchange_strong(&root->slot_scan_mark, &mark, mark + 1);
		mark = (mark + 1) & ~UINT32_C(1);
	} else if (mark == local->last_scan_mark &&
		   (mode & PFRA_SLOTS_MODE_MASK) == PFRA_SLOTS_FENCED && pfra_barrier_all()) {
		/* The barrier was only to learn that there is a way back. */
		atomic_compare_exchange_strong(&root->slot_mode, &mode,
					       next_mode(mode, PFRA_SLOTS_UNFENCED));
	}
	local->last_scan_mark = mark;
}

/* Returns false if some reader's slot may still be invisible. */
static bool make_fenced(struct pfra_lruvec *root)
{
	uint32_t mode = atomic_load(&root->slot_mode);

	if (!(pfra_peek(&root->slot_scan_mark) & 1))
		atomic_fetch_or(&root->slot_scan_mark, 1);

	while ((mode & PFRA_SLOTS_MODE_MASK) == PFRA_SLOTS_UNFENCED) {
		uint32_t switching = next_mode(mode, PFRA_SLOTS_SWITCHING);

		if (atomic_compare_exchange_strong(&root->slot_mode, &mode, switching))
			mode = switching;
	}
	if ((mode & PFRA_SLOTS_MODE_MASK) == PFRA_SLOTS_FENCED)
		return true;
	if (!pfra_barrier_all())
		return false;
	atomic_compare_exchange_strong(&root->slot_mode, &mode, next_mode(mode, PFRA_SLOTS_FENCED));
	return true;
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

uint64_t pfra_slots_scan(struct pfra_lruvec *root, struct page *const *pages, size_t count)
{
	uint64_t slotted = 0;
	uint64_t found = 0;

	for (size_t i = 0; i < count; i++)
		slotted |= (uint64_t) !!(pfra_state(pages[i]) & PG_SLOTTED) << i;
	if (!slotted)
		return 0;
	/* When in doubt the pages are pinned; the next scan tries the barrier again. */
	if (!make_fenced(root))
		return slotted;

	pfra_rcu_read_lock();
	pfra_for_each_local(local, &root->locals)
		found |= scan_local(pfra_lruvec_local_of(local), pages, count);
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
