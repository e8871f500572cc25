/* SPDX-License-Identifier: MIT */
/*
 * A cached page's descriptor: one cache line, in a slab.
 *
 * Descriptors are reused at once, without a grace period, and are never freed
 * while their cache exists. So a lookup may reach one that has just become
 * another page's. It pins whatever it found and then checks the key again: the
 * key and the owner change only while the descriptor is not PG_LIVE, and a
 * pinned one stays live.
 */
#ifndef PFRA_CACHE_DESC_H
#define PFRA_CACHE_DESC_H

#include "cache/slab.h"
#include "reclaim/zone.h"

/* The head of whatever a descriptor belongs to, such as a mapping. */
struct pfra_owner {
	struct pfra_zone *zone;
};

struct pfra_desc {
	alignas(PFRA_CACHE_LINE) struct page page;
	struct pfra_owner *_Atomic owner;
};

#define PFRA_DESC_SHIFT 6

_Static_assert(sizeof(struct pfra_desc) == 1 << PFRA_DESC_SHIFT, "a descriptor is one cache line");

static inline struct pfra_desc *pfra_desc_of(struct page *page)
{
	return (struct pfra_desc *)page;
}

/* Descriptor 0 is never used, so that 0 can mean none and yet be safe to look at. */
static PFRA_INLINE struct pfra_desc *pfra_desc_at(const struct pfra_slab *descs, uint32_t id)
{
	return pfra_slab_at_shift(descs, id, PFRA_DESC_SHIFT);
}

/* Certain only for a pinned descriptor: the load of its state orders these after their stores. */
static PFRA_INLINE bool pfra_desc_is(const struct pfra_desc *desc, const struct pfra_owner *owner,
				     uint64_t key)
{
	return pfra_peek(&desc->page.key) == key && pfra_peek(&desc->owner) == owner;
}

#endif
