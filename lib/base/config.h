/* SPDX-License-Identifier: MIT */
/* Reading and writing the host's size-prefixed structs. */
#ifndef PFRA_BASE_CONFIG_H
#define PFRA_BASE_CONFIG_H

#include "base/compiler.h"

/* Points `*why` at the reason, if the caller wants it, and returns `error`. */
static inline int pfra_reject(const char **why, int error, const char *reason)
{
	if (why)
		*why = reason;
	return error;
}

static inline int pfra_no_memory(const char **why)
{
	return pfra_reject(why, -ENOMEM, "out of memory");
}

/*
 * Copies the host's struct over ours, zeroing what an older program lacks.
 * Fails if its size is not plausible, or if a newer program has set a field
 * that this library does not know. NULL reads as all zeros.
 */
bool pfra_struct_read(void *ours, size_t our_size, const void *theirs);

/* Fills the host's struct but for its size, zeroing what this library does not know. */
bool pfra_struct_write(void *theirs, const void *ours, size_t our_size);

#define PFRA_BAD_SIZE(name) name ": must be the sizeof the struct, with unknown fields zero"

#endif
