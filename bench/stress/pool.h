/* SPDX-License-Identifier: MIT */
/*
 * A host with its own pool. Each key has a lock, and at most one frame in the
 * index. A frame holds only its version, and is a block of the heap, so that a
 * sanitizer sees any use after `release`.
 *
 * Keys are dealt out to regions: the root and each group.
 */
#ifndef STRESS_POOL_H
#define STRESS_POOL_H

#include "disk.h"
#include "pressure.h"

struct frame {
	struct pfra_page page;
	struct pfra_lruvec *lruvec;
	/* The rest is under its key's lock. */
	uint64_t version;
	unsigned nr_pins, nr_locks;
	/* The library has been told to throw it away, or that it may. */
	bool removed, lazy;
	/* A mapping, with its accessed and dirty bits. */
	bool mapped, used, modified;
};

struct entry {
	pthread_mutex_t lock;
	struct frame *frame;
	uint64_t version, shadow;
	bool anon;
};

struct pool {
	struct entry *entries;
	uint64_t nr_keys;
	/* An anon key's sector is its swap slot. */
	struct disk disk;
	_Atomic int64_t nr_frames;
};

extern struct pool pool;

struct pfra_lruvec_ops pool_ops(bool has_swap);

/* These need the key's lock. */

/* Tells the library of a change, with the frame pinned or in a callback. */
void dirty_frame(struct frame *frame);

/* The store gets new contents for the key, and its frame no longer matters. */
void replace_key(uint64_t key);

#endif
