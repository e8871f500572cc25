/* SPDX-License-Identifier: MIT */
#include "base/memory.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

/* Smaller blocks come from the heap, so that thousands of small caches need no mapping each. */
#define MAPPED_BLOCK_MIN ((size_t)64 << 10)
#define HUGE_PAGE ((size_t)2 << 20)

static uintptr_t align_up(uintptr_t value, size_t alignment)
{
	return (value + alignment - 1) & ~(uintptr_t)(alignment - 1);
}

size_t pfra_system_page(void)
{
	static _Atomic size_t size;

	if (pfra_unlikely(!pfra_peek(&size)))
		pfra_poke(&size, (size_t)sysconf(_SC_PAGESIZE));
	return pfra_peek(&size);
}

void *pfra_alloc_aligned(size_t size, size_t alignment)
{
	void *memory = aligned_alloc(alignment, align_up(size, alignment));

	return memory ? memset(memory, 0, size) : NULL;
}

void *pfra_block_alloc(uint64_t size, size_t alignment)
{
	size_t length, slack, before;
	char *start;

	if (size < MAPPED_BLOCK_MIN)
		return pfra_alloc_aligned((size_t)size, alignment);
	if (size > SIZE_MAX / 2)
		return NULL;

	length = align_up((size_t)size, pfra_system_page());
	alignment = (size_t)pfra_max(alignment, size >= HUGE_PAGE ? HUGE_PAGE : pfra_system_page());
	slack = alignment - pfra_system_page();
	start = mmap(NULL, length + slack, PROT_READ | PROT_WRITE,
		     MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
	if (start == MAP_FAILED)
		return NULL;

	before = align_up((uintptr_t)start, alignment) - (uintptr_t)start;
	if (before)
		munmap(start, before);
	if (slack > before)
		munmap(start + before + length, slack - before);
	return start + before;
}

void pfra_block_free(void *block, uint64_t size)
{
	if (size < MAPPED_BLOCK_MIN)
		free(block);
	else if (block)
		munmap(block, (size_t)size);
}

/* Advice only saves time or memory, so a system that refuses it loses nothing else. */
static void advise_whole_units(void *start, uint64_t size, size_t unit, int advice)
{
	uintptr_t first = align_up((uintptr_t)start, unit);
	uintptr_t end = ((uintptr_t)start + (size_t)size) & ~(uintptr_t)(unit - 1);

	if (first < end)
		madvise((void *)first, end - first, advice);
}

void pfra_block_advise_huge(void *start, uint64_t size)
{
	advise_whole_units(start, size, HUGE_PAGE, MADV_HUGEPAGE);
}

void pfra_block_advise_sparse(void *start, uint64_t size)
{
	advise_whole_units(start, size, pfra_system_page(), MADV_NOHUGEPAGE);
}

void pfra_block_release(void *start, uint64_t size)
{
	/* Or the system may later fill the holes again, to make huge pages of them. */
	advise_whole_units(start, size, HUGE_PAGE, MADV_NOHUGEPAGE);
	advise_whole_units(start, size, pfra_system_page(), MADV_DONTNEED);
}
