/* SPDX-License-Identifier: MIT */
/*
 * Changes to the index. Erasing closes the gap instead of leaving a marker, so
 * it needs no memory, and neither does SQLite's xRekey, which cannot fail.
 */
#include "index.h"

#include <string.h>

#include "pcache.h"
#include "registry.h"

static void set_table(struct index *index, struct slot *slots, uint32_t bits)
{
	memset(slots, 0, sizeof(*slots) << bits);
	index->slots = slots;
	index->mask = (UINT32_C(1) << bits) - 1;
	index->shift = 32 - bits;
	index->nr_used = 0;
	index->crowded = UINT32_C(1) << (bits - 1);
}

static void free_table(const struct index *index, struct slot *slots)
{
	if (slots != index->inline_slots)
		pfra_sqlite_free(slots);
}

static void fill(struct slot *slot, uint32_t pgno, struct frame *frame, enum slot_state state)
{
	slot->pgno = pgno;
	slot->frame = frame;
	slot_set_state(slot, state);
	if (state == SLOT_PINNED || state == SLOT_PARKED)
		frame->slot = slot;
}

void pfra_sqlite_index_init(struct index *index)
{
	set_table(index, index->inline_slots, INDEX_INLINE_BITS);
}

void pfra_sqlite_index_clear(struct index *index)
{
	free_table(index, index->slots);
	pfra_sqlite_index_init(index);
}

void pfra_sqlite_index_insert(struct index *index, uint32_t pgno, struct frame *frame,
			      enum slot_state state)
{
	struct slot *slot = index_find(index, pgno);

	if (slot_state(slot) == SLOT_EMPTY)
		index->nr_used++;
	fill(slot, pgno, frame, state);
}

void pfra_sqlite_index_erase(struct index *index, struct slot *slot)
{
	uint32_t mask = index->mask;
	uint32_t gap = (uint32_t)(slot - index->slots);

	for (uint32_t i = (gap + 1) & mask;; i = (i + 1) & mask) {
		struct slot *next = &index->slots[i];

		if (slot_state(next) == SLOT_EMPTY)
			break;
		/* It has to move if a search for it passes through the gap. */
		if (((i - index_home(index, next->pgno)) & mask) >= ((i - gap) & mask)) {
			fill(&index->slots[gap], next->pgno, next->frame, slot_state(next));
			gap = i;
		}
	}
	fill(&index->slots[gap], 0, NULL, SLOT_EMPTY);
	index->nr_used--;
}

static void sweep(struct index *index)
{
	for (uint32_t i = 0; i <= index->mask; i++) {
		while (slot_state(&index->slots[i]) == SLOT_GONE)
			pfra_sqlite_index_erase(index, &index->slots[i]);
	}
}

static bool grow(struct index *index)
{
	struct slot *old = index->slots, *slots;
	uint32_t old_mask = index->mask;
	uint32_t bits = 32 - index->shift + 1;

	/* SQLite refuses 2 GiB and more, which keeps `bits` well under 32. */
	slots = pfra_sqlite_alloc((uint64_t)sizeof(*slots) << bits);
	if (!slots)
		return false;
	set_table(index, slots, bits);
	for (uint32_t i = 0; i <= old_mask; i++) {
		if (slot_state(&old[i]) != SLOT_EMPTY)
			pfra_sqlite_index_insert(index, old[i].pgno, old[i].frame,
						 slot_state(&old[i]));
	}
	free_table(index, old);
	return true;
}

bool pfra_sqlite_index_reserve(struct index *index)
{
	uint32_t eighth = (index->mask + 1) / 8;

	if (index->nr_used < index->crowded)
		return true;
	sweep(index);
	/* Growing unless the sweep won an eighth keeps the cost of sweeps constant per page. */
	if (index->nr_used < 3 * eighth || grow(index))
		return true;
	/* Without memory, longer searches are better than an error. */
	if (index->nr_used >= 6 * eighth)
		return false;
	index->crowded = index->nr_used + eighth;
	return true;
}
