/* SPDX-License-Identifier: MIT */
/*
 * A pool: numbered cells of one size, kept dense so that memory can go back.
 *
 * A freed cell is a hole, which the next taker gets. When holes pile up, the
 * pool is trimmed: its highest cells move down into them, and the pages above
 * return to the system. A cell that cannot move just then keeps its own pages,
 * and no others. The owner serialises all calls.
 */
#ifndef PFRA_CACHE_OBJPOOL_H
#define PFRA_CACHE_OBJPOOL_H

#include "cache/slab.h"

struct pfra_objpool {
	/* Each element of the slab holds `per_element` cells. */
	struct pfra_slab *slab;
	uint32_t cell_size;
	uint32_t per_element;
	/* Where a hole keeps the number of the next. */
	uint32_t link_offset;
	uint32_t first_hole;

	uint32_t nr_used;
	/* Every cell below this is in use or a hole. */
	uint32_t top;
	/* None from this on is in use. */
	uint32_t end;
	/* The slab and the bitmap have room for this many. */
	uint32_t nr_reserved;
	uint64_t *used;

	/* Bytes of unused cells: those that a trim might give back, and those the last could not.
	 */
	uint64_t loose;
	uint64_t stuck;
};

/* Moves what cell `from` holds to cell `to`, or returns false. */
typedef bool pfra_cell_mover(void *ctx, struct pfra_objpool *pool, uint32_t from, uint32_t to);

void pfra_objpool_init(struct pfra_objpool *pool, struct pfra_slab *slab, uint32_t cell_size,
		       uint32_t link_offset);

/* Leaves the slab to its owner. */
void pfra_objpool_fini(struct pfra_objpool *pool);

static inline void *pfra_objpool_at(const struct pfra_objpool *pool, uint32_t cell)
{
	return (char *)pfra_slab_at(pool->slab, cell / pool->per_element) +
	       (size_t)(cell % pool->per_element) * pool->cell_size;
}

/* Returns 0 or -ENOMEM. */
int pfra_objpool_take(struct pfra_objpool *pool, uint32_t *cell);
void pfra_objpool_give(struct pfra_objpool *pool, uint32_t cell);

void pfra_objpool_trim(struct pfra_objpool *pool, pfra_cell_mover *move, void *ctx);

/* What it takes beside its used and its loose cells. */
uint64_t pfra_objpool_overhead(const struct pfra_objpool *pool);

#endif
