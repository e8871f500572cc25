/* SPDX-License-Identifier: MIT */
#include "base/config.h"

#include <string.h>

/* Far above any struct of ours, and far below what an uninitialised size tends to be. */
#define MAX_STRUCT_SIZE 4096

/* Returns 0 if the size is not one that a struct could have. */
static size_t size_of(const void *theirs)
{
	size_t size;

	memcpy(&size, theirs, sizeof(size));
	return size > sizeof(size) && size <= MAX_STRUCT_SIZE && size % 4 == 0 ? size : 0;
}

bool pfra_struct_read(void *ours, size_t our_size, const void *theirs)
{
	const unsigned char *bytes = theirs;
	size_t size;

	memset(ours, 0, our_size);
	if (!theirs)
		return true;
	size = size_of(theirs);
	for (size_t i = our_size; i < size; i++)
		if (bytes[i])
			return false;
	memcpy(ours, theirs, (size_t)pfra_min(size, our_size));
	return size != 0;
}

bool pfra_struct_write(void *theirs, const void *ours, size_t our_size)
{
	size_t size = theirs ? size_of(theirs) : 0;

	if (!size)
		return false;
	memset(theirs, 0, size);
	memcpy(theirs, ours, (size_t)pfra_min(size, our_size));
	memcpy(theirs, &size, sizeof(size));
	return true;
}
