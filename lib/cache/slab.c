/* SPDX-License-Identifier: MIT */
#include "cache/slab.h"

#include "base/memory.h"

/* The elements from `first` up to `end`, which lie side by side. */
struct run {
	uint64_t first, end;
};

/* Chunks go by their highest level. */
static struct run chunk_at(const struct pfra_slab *slab, unsigned level)
{
	uint64_t end = UINT64_C(2) << level;

	return (struct run){ level < slab->first_levels ? 0 : end / 2, end };
}

static uint64_t bytes_of(const struct pfra_slab *slab, struct run run)
{
	return (run.end - run.first) << slab->shift;
}

static void *start_of(const struct pfra_slab *slab, struct run run)
{
	return pfra_slab_at(slab, (uint32_t)run.first);
}

uint32_t pfra_slab_search(const struct pfra_slab *slab, const void *element)
{
	for (unsigned level = slab->first_levels;; level++) {
		uint64_t number = ((uintptr_t)element - slab->origin[level]) >> slab->shift;
		struct run chunk = chunk_at(slab, level);

		if (number >= chunk.first && number < chunk.end)
			return (uint32_t)number;
	}
}

static void for_each_run(struct pfra_slab *slab, uint64_t first, uint64_t end,
			 void (*action)(void *start, uint64_t size))
{
	for (unsigned level = slab->first_levels; level && level <= slab->nr_levels; level++) {
		struct run run = chunk_at(slab, level - 1);

		run = (struct run){ pfra_max(run.first, first), pfra_min(run.end, end) };
		if (run.first < run.end)
			action(start_of(slab, run), bytes_of(slab, run));
	}
}

static int add_chunk(struct pfra_slab *slab, unsigned level)
{
	struct run chunk = chunk_at(slab, level);
	void *memory = pfra_block_alloc(bytes_of(slab, chunk), (size_t)1 << slab->shift);

	if (!memory)
		return -ENOMEM;
	if (slab->sparse)
		pfra_block_advise_sparse(memory, bytes_of(slab, chunk));
	for (unsigned i = slab->nr_levels; i <= level; i++)
		slab->origin[i] = (uintptr_t)memory - (uintptr_t)(chunk.first << slab->shift);
	slab->nr_levels = level + 1;
	return 0;
}

int pfra_slab_reserve(struct pfra_slab *slab, uint64_t count)
{
	unsigned top = (unsigned)pfra_slab_level(count - 1);

	if (!slab->nr_levels)
		slab->first_levels = top + 1;
	while (slab->nr_levels <= top)
		if (add_chunk(slab, slab->nr_levels ? slab->nr_levels : top))
			return -ENOMEM;
	if (!slab->sparse)
		for_each_run(slab, 0, count, pfra_block_advise_huge);
	return 0;
}

void pfra_slab_thin_out(struct pfra_slab *slab, uint64_t first)
{
	for_each_run(slab, first, UINT64_MAX, pfra_block_advise_sparse);
}

void pfra_slab_release(struct pfra_slab *slab, uint64_t first, uint64_t end)
{
	for_each_run(slab, first, end, pfra_block_release);
}

void pfra_slab_free(struct pfra_slab *slab)
{
	for_each_run(slab, 0, UINT64_MAX, pfra_block_free);
}
