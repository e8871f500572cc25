/* SPDX-License-Identifier: MIT */
/* Zeroed, aligned memory. A large block costs nothing until it is touched. */
#ifndef PFRA_BASE_MEMORY_H
#define PFRA_BASE_MEMORY_H

#include "base/compiler.h"

/* The size of the system's pages. */
size_t pfra_system_page(void);

/* From the heap, to be given to free(). The alignment is a power of two. */
void *pfra_alloc_aligned(size_t size, size_t alignment);

/* From the heap if small, else from the system. Returns NULL if it cannot be had. */
void *pfra_block_alloc(uint64_t size, size_t alignment);
void pfra_block_free(void *block, uint64_t size);

/* Asks for huge pages in a part of a block that is going to be used in full. */
void pfra_block_advise_huge(void *start, uint64_t size);

/* Refuses them in a part that is going to be used here and there, so that its gaps cost nothing. */
void pfra_block_advise_sparse(void *start, uint64_t size);

/* Gives the system's pages within a part of a block back. They stay readable, as zeros. */
void pfra_block_release(void *start, uint64_t size);

#endif
