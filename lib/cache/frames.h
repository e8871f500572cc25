/* SPDX-License-Identifier: MIT */
/*
 * The pool of free descriptors. Each descriptor owns one frame, and both come
 * into use in order, so memory is touched only as the cache fills.
 *
 * A thread takes one only after charging for it, and one comes back before its
 * charge does. So a thread that has a charge always finds a frame below the
 * capacity, and after a cache has shrunk those above are never handed out.
 */
#ifndef PFRA_CACHE_FRAMES_H
#define PFRA_CACHE_FRAMES_H

#include "cache/desc.h"

struct pfra_cache;

struct pfra_frames {
	struct pfra_mutex lock;
	/* Frames from this one on are to be vacated. */
	uint64_t limit;
	/* Descriptors 1 to this, and as many frames, have been used. */
	_Atomic uint32_t nr_touched;
	/* Chains of free descriptors, whose owner is NULL. Parked ones have frames past the limit.
	 */
	struct page *free;
	struct page *parked;
	struct page *last_parked;
	/* The page that a resize may have pinned exclusively, for a moment, to move it. */
	struct pfra_desc *_Atomic moving;
};

/* Charges `zone` for a page and returns its descriptor. Fails as pfra_zone_charge() does. */
int pfra_frame_alloc(struct pfra_cache *cache, struct pfra_zone *zone, unsigned flags,
		     uint64_t deadline, struct pfra_desc **desc);

/* Undoes pfra_frame_alloc(). */
void pfra_frame_free(struct pfra_cache *cache, struct pfra_zone *zone, struct pfra_desc *desc);

/* Takes back a chain of descriptors, but not their charge. */
void pfra_frames_put(struct pfra_cache *cache, struct page *chain);

void pfra_frames_set_limit(struct pfra_cache *cache, uint64_t limit);

/* Moves an exclusively pinned page to a frame below the limit. The capacity must be that limit. */
void pfra_frame_move_down(struct pfra_cache *cache, struct pfra_desc *desc);

#endif
