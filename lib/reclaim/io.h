/* SPDX-License-Identifier: MIT */
/*
 * A batch on its way through the host. Its submitter allocates it, adds pages,
 * submits it and puts it. If the host leaves it pending, the submitter and
 * pfra_io_end() each have a reference, for they finish in either order.
 */
#ifndef PFRA_RECLAIM_IO_H
#define PFRA_RECLAIM_IO_H

#include "reclaim/zone.h"

typedef int pfra_io_callback(void *ctx, struct pfra_io *io);

struct pfra_io {
	struct pfra_zone *zone;
	/* Settles the pages, once every one has its answer in `errors`. */
	void (*end)(struct pfra_io *io);
	/* For `end`. */
	void *owner;
	/* A page's key less this is its index. */
	uint64_t key_base;
	enum pfra_io_reason reason;
	bool pending;
	atomic_bool ended;
	_Atomic unsigned nr_refs;
	size_t count;
	struct page *pages[PFRA_IO_MAX];
	int errors[PFRA_IO_MAX];
};

/* Returns NULL if memory is short. */
struct pfra_io *pfra_io_alloc(struct pfra_zone *zone, enum pfra_io_reason reason,
			      void (*end)(struct pfra_io *io), void *owner, uint64_t key_base);

static inline void pfra_io_add(struct pfra_io *io, struct page *page)
{
	io->errors[io->count] = 0;
	io->pages[io->count++] = page;
}

/*
 * Runs the callback on a batch that is not empty. Unless `pending` is then set,
 * the batch has ended and the caller may read `errors`. The pages are no longer
 * the caller's to touch, but for references of its own.
 */
void pfra_io_submit(struct pfra_io *io, pfra_io_callback *callback, void *ctx);

void pfra_io_put(struct pfra_io *io);

#endif
