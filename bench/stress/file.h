/* SPDX-License-Identifier: MIT */
/*
 * The model of a cache's mappings, and their backing stores and swap.
 *
 * A writer announces a page's next version while it has the exclusive pin. So a
 * get must find a version no older than was announced before it began, and no
 * newer than has been when it returns.
 */
#ifndef STRESS_FILE_H
#define STRESS_FILE_H

#include "disk.h"
#include "pressure.h"

#include <pfra/cache.h>

enum kind {
	KIND_STORED,
	KIND_ANON,
	/* No store: a page is the latest version, or absent. */
	KIND_UNBACKED,
};

/* A page's entry in `latest` is its version times VERSION_ONE, plus these. */
enum {
	MAY_BE_ZERO = 1,
	MUST_BE_ZERO = 2,
	VERSION_ONE = 4,
};

struct file {
	enum kind kind;
	/* Its writers race with discards, so a page need only be whole, and its own. */
	bool wild;
	uint64_t nr_pages;
	/* Page 0 is at this index of the mapping. */
	uint64_t origin;
	struct group *group;
	_Atomic uint64_t *latest;
	struct disk disk;

	/* Closed to replace the mapping, and to discard pages. A writer passes both. */
	struct gate users, writers;
	/* Closed while a page is locked. Those who invalidate pass it. */
	struct gate droppers;
	struct pfra_mapping *mapping;
};

extern size_t page_size;
extern const struct pfra_mapping_ops file_ops;
extern const struct pfra_swap_ops swap_ops;
extern _Atomic int64_t nr_swap_slots;

static inline uint64_t name_of(const struct file *file, uint64_t page)
{
	return (uint64_t)(uintptr_t)file << 16 ^ page;
}

/* What the model said before a get. */
struct outlook {
	uint64_t epoch, latest;
};

struct outlook outlook_for(const struct file *file, uint64_t page);

/* Checks the frame that a get has pinned, and returns its version. */
uint64_t check_page(const struct file *file, uint64_t page, struct outlook before,
		    const void *data);

/* For the holder of the exclusive pin. */
uint64_t announce_version(struct file *file, uint64_t page);

/* With writers kept out: the store has new contents, or for other kinds the page is gone. */
void replace_page(struct file *file, uint64_t page);

#endif
