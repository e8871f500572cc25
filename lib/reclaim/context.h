/* SPDX-License-Identifier: MIT */
/*
 * What this thread is in the middle of. A callback may call back in, and the
 * inner call must neither wait for the outer one nor recurse without end.
 */
#ifndef PFRA_RECLAIM_CONTEXT_H
#define PFRA_RECLAIM_CONTEXT_H

#include "lru/page.h"

struct pfra_io;
struct pfra_zone;

enum pfra_activity {
	/* A read or swap-in callback, or one that frees a swap slot. */
	PFRA_IN_READ = 1 << 0,
	/* A write, swap-out or sync callback. */
	PFRA_IN_WRITE = 1 << 1,
	PFRA_IN_RECLAIM = 1 << 2,
	PFRA_IN_OUT_OF_MEMORY = 1 << 3,
	/* The release of a page that was removed. */
	PFRA_IN_RELEASE = 1 << 4,
};

/* Lives on the stack, from pfra_context_enter() to pfra_context_leave(). */
struct pfra_context {
	struct pfra_context *outer;
	const struct pfra_zone *root;
	const struct pfra_io *io;
	enum pfra_activity activity;
};

extern PFRA_THREAD_LOCAL struct pfra_context *pfra_context;

static inline void pfra_context_enter(struct pfra_context *context, const struct pfra_zone *root,
				      enum pfra_activity activity, const struct pfra_io *io)
{
	*context = (struct pfra_context){ pfra_context, root, io, activity };
	pfra_context = context;
}

static inline void pfra_context_leave(const struct pfra_context *context)
{
	pfra_context = context->outer;
}

/* The activities that this thread is in, for one tree. */
unsigned pfra_activities(const struct pfra_zone *root);

/* Whether this thread is inside the callback that reads or writes the page. */
bool pfra_in_io_of(const struct page *page);

#endif
