/* SPDX-License-Identifier: MIT */
#include "cache/objpool.h"

#include "base/memory.h"

#include <stdlib.h>
#include <string.h>

#define NO_CELL UINT32_MAX
#define WORD_BITS 64
/* Enough for a chunk to be mapped, and so to cost nothing until it is touched. */
#define FIRST_RESERVATION (64 << 10)
#define MAX_CELLS (UINT32_C(1) << 31)

void pfra_objpool_init(struct pfra_objpool *pool, struct pfra_slab *slab, uint32_t cell_size,
		       uint32_t link_offset)
{
	slab->sparse = true;
	*pool = (struct pfra_objpool){
		.slab = slab,
		.cell_size = cell_size,
		.per_element = (UINT32_C(1) << slab->shift) / cell_size,
		.link_offset = link_offset,
		.first_hole = NO_CELL,
	};
}

void pfra_objpool_fini(struct pfra_objpool *pool)
{
	free(pool->used);
}

static size_t bitmap_bytes(uint64_t nr_cells)
{
	return (size_t)((nr_cells + WORD_BITS - 1) / WORD_BITS * sizeof(uint64_t));
}

static uint64_t bit_of(uint32_t cell)
{
	return UINT64_C(1) << cell % WORD_BITS;
}

static bool is_used(const struct pfra_objpool *pool, uint32_t cell)
{
	return pool->used[cell / WORD_BITS] & bit_of(cell);
}

/* The first used cell from `cell` on, or `end`. */
static uint32_t next_used(const struct pfra_objpool *pool, uint32_t cell)
{
	while (cell < pool->end) {
		uint64_t word = pool->used[cell / WORD_BITS] >> cell % WORD_BITS;

		if (word)
			return cell + (uint32_t)__builtin_ctzll(word);
		cell += WORD_BITS - cell % WORD_BITS;
	}
	return pool->end;
}

static int grow(struct pfra_objpool *pool)
{
	uint64_t nr_elements = pfra_max(2ULL * (pool->nr_reserved / pool->per_element),
					pfra_max(FIRST_RESERVATION >> pool->slab->shift, 2));
	uint64_t nr_cells = nr_elements * pool->per_element;
	size_t had = bitmap_bytes(pool->nr_reserved);
	uint64_t *used;

	if (nr_cells > MAX_CELLS || pfra_slab_reserve(pool->slab, nr_elements))
		return -ENOMEM;
	used = realloc(pool->used, bitmap_bytes(nr_cells));
	if (!used)
		return -ENOMEM;
	memset((char *)used + had, 0, bitmap_bytes(nr_cells) - had);
	pool->used = used;
	pool->nr_reserved = (uint32_t)nr_cells;
	return 0;
}

static uint32_t *link_of(const struct pfra_objpool *pool, uint32_t cell)
{
	return (uint32_t *)(void *)((char *)pfra_objpool_at(pool, cell) + pool->link_offset);
}

int pfra_objpool_take(struct pfra_objpool *pool, uint32_t *cell)
{
	if (pool->first_hole != NO_CELL) {
		*cell = pool->first_hole;
		pool->first_hole = *link_of(pool, *cell);
		pool->loose = pfra_excess(pool->loose, pool->cell_size);
	} else {
		while (pool->top < pool->end && is_used(pool, pool->top))
			pool->top++;
		if (pool->top == pool->nr_reserved && grow(pool))
			return -ENOMEM;
		*cell = pool->top++;
		pool->end = (uint32_t)pfra_max(pool->end, pool->top);
	}
	pool->used[*cell / WORD_BITS] |= bit_of(*cell);
	pool->nr_used++;
	return 0;
}

void pfra_objpool_give(struct pfra_objpool *pool, uint32_t cell)
{
	pool->used[cell / WORD_BITS] &= ~bit_of(cell);
	pool->nr_used--;
	pool->loose += pool->cell_size;
	if (cell < pool->top) {
		*link_of(pool, cell) = pool->first_hole;
		pool->first_hole = cell;
	}
}

/* Forgets the holes from `top` on, and returns how many remain. */
static uint32_t lower_top(struct pfra_objpool *pool, uint32_t top)
{
	uint32_t nr_holes = 0;

	pool->top = (uint32_t)pfra_min(pool->top, top);
	for (uint32_t *link = &pool->first_hole; *link != NO_CELL;) {
		if (*link >= top) {
			*link = *link_of(pool, *link);
		} else {
			link = link_of(pool, *link);
			nr_holes++;
		}
	}
	return nr_holes;
}

static void release_cells(struct pfra_objpool *pool, uint32_t first, uint32_t end)
{
	uint32_t per = pool->per_element;
	uint64_t element_size = UINT64_C(1) << pool->slab->shift;

	if (first / per == end / per) {
		if (first < end)
			pfra_block_release(pfra_objpool_at(pool, first),
					   (uint64_t)(end - first) * pool->cell_size);
		return;
	}
	if (first % per)
		pfra_block_release(pfra_objpool_at(pool, first),
				   element_size - (uint64_t)(first % per) * pool->cell_size);
	pfra_slab_release(pool->slab, (first + per - 1) / per, end / per);
	if (end % per)
		pfra_block_release(pfra_slab_at(pool->slab, end / per),
				   (uint64_t)(end % per) * pool->cell_size);
}

/* Releases the gaps above `top`, and returns the bytes of theirs that share a page with a cell. */
static uint64_t release_gaps(struct pfra_objpool *pool)
{
	uint64_t page = pfra_system_page();
	uint32_t gap = pool->top;
	uint64_t kept = 0;

	for (uint32_t cell; (cell = next_used(pool, gap)) < pool->end; gap = cell + 1) {
		release_cells(pool, gap, cell);
		kept += pfra_min((uint64_t)(cell - gap) * pool->cell_size, 2 * page);
	}
	release_cells(
		pool, gap,
		(uint32_t)pfra_min(pool->end + page / pool->cell_size + 1, pool->nr_reserved));
	pool->end = gap;
	return kept;
}

void pfra_objpool_trim(struct pfra_objpool *pool, pfra_cell_mover *move, void *ctx)
{
	uint32_t dense = pool->nr_used;
	uint32_t to;

	lower_top(pool, dense);
	/* As many cells are free below `dense` as are used above, so these are taken from there. */
	for (uint32_t from = next_used(pool, dense);
	     from < pool->end && !pfra_objpool_take(pool, &to); from = next_used(pool, from + 1))
		pfra_objpool_give(pool, move(ctx, pool, from, to) ? from : to);
	pool->stuck = (uint64_t)lower_top(pool, dense) * pool->cell_size + release_gaps(pool);
	pool->loose = 0;
}

uint64_t pfra_objpool_overhead(const struct pfra_objpool *pool)
{
	return pool->stuck + bitmap_bytes(pool->nr_reserved) + (pool->end ? pfra_system_page() : 0);
}
