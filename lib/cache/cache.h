/* SPDX-License-Identifier: MIT */
/* The page cache's structs, and the calls that its files make to each other. */
#ifndef PFRA_CACHE_CACHE_H
#define PFRA_CACHE_CACHE_H

#include "cache/frames.h"
#include "cache/index.h"
#include "cache/latch.h"
#include "cache/swapmap.h"

#include <pfra/cache.h>

#define PFRA_MAX_FRAMES (UINT64_C(1) << 31)

struct pfra_cache {
	struct pfra_zone zone;
	alignas(PFRA_CACHE_LINE) struct pfra_index index;
	/* The frames. */
	struct pfra_slab data;
	/* Once a shrink has moved pages: for each descriptor, its frame less its own position. */
	struct pfra_slab displacements;
	atomic_bool displaced;
	struct pfra_swap_ops swap;
	void *swap_ctx;
	/* The owner of descriptors that have left the pool and are not yet pages. */
	struct pfra_owner unassigned;

	alignas(PFRA_CACHE_LINE) struct pfra_frames frames;

	alignas(PFRA_CACHE_LINE) struct pfra_mutex mappings_lock;
	struct pfra_list mappings;
	_Atomic uint64_t nr_mappings_made;
};

/* The guess at a sequential reader. Threads race on it freely: a wrong guess costs one window. */
struct pfra_readahead {
	/* The index after the last window, and that window's size. */
	_Atomic uint64_t next;
	_Atomic uint32_t window;
	/* The first use of this page starts the next window. */
	_Atomic uint64_t trigger;
};

struct pfra_mapping {
	struct pfra_owner owner;
	struct pfra_cache *cache;
	/* A page's key is its index plus this, which sets mappings apart in hashes and shadows. */
	uint64_t key_base;
	/* The cache's set of locals; or none, to keep hits off the path that counts them there. */
	uint32_t quick_locals;
	uint32_t max_readahead;
	bool is_anon;
	int (*read)(void *ctx, struct pfra_io *io);
	void *ctx;
	/* No page has ever had an index outside these. */
	_Atomic uint64_t min_index;
	_Atomic uint64_t max_index;

	alignas(PFRA_CACHE_LINE) struct pfra_readahead readahead;
	struct pfra_dirty_set dirty;
	struct pfra_list link;

	/* Guards the rest. */
	struct pfra_mutex lock;
	/* Dead pages that somebody still refers to, by their `dirty` links. */
	struct pfra_list dead;
	struct pfra_swapmap swapmap;
	/* Loads that are reading a swap slot, and discards that keep new ones from starting. */
	unsigned nr_swapping_in;
	_Atomic unsigned nr_discards;
};

static inline struct pfra_cache *pfra_cache_of(struct pfra_zone *zone)
{
	return (struct pfra_cache *)zone->root;
}

static inline struct pfra_mapping *pfra_mapping_of(const struct pfra_desc *desc)
{
	return (struct pfra_mapping *)pfra_peek(&desc->owner);
}

static inline size_t pfra_page_size(const struct pfra_cache *cache)
{
	return (size_t)1 << cache->data.shift;
}

/* A descriptor starts out with the frame at its own position. */
static inline uint32_t pfra_frame_of(const struct pfra_cache *cache, const struct page *page)
{
	uint32_t position = pfra_slab_number(&cache->index.descs, page) - 1;

	if (pfra_likely(!cache->displaced))
		return position;
	return position + *(const uint32_t *)pfra_slab_at(&cache->displacements, position);
}

static inline void *pfra_desc_data(const struct pfra_desc *desc)
{
	const struct pfra_cache *cache = pfra_mapping_of(desc)->cache;

	return pfra_slab_at(&cache->data, pfra_frame_of(cache, &desc->page));
}

static inline uint64_t pfra_desc_index(const struct pfra_desc *desc)
{
	return pfra_peek(&desc->page.key) - pfra_mapping_of(desc)->key_base;
}

/* A guess, without a lock or a pin. */
static inline struct pfra_desc *pfra_mapping_peek(struct pfra_mapping *mapping, uint64_t index)
{
	struct pfra_index *table = &mapping->cache->index;
	uint64_t key = index + mapping->key_base;

	return pfra_index_find(table, pfra_index_hash(table, key), &mapping->owner, key);
}

/* cache.c: copies the host's, which may be NULL. Returns NULL, or what is wrong with them. */
const char *pfra_read_swap_ops(struct pfra_swap_ops *swap, const struct pfra_swap_ops *theirs);

/* cache.c: grows the frames, descriptors and index. Returns 0 or -ENOMEM. */
int pfra_cache_reserve(struct pfra_cache *cache, uint64_t capacity);

/* mapping.c: frees a mapping, and its swap slots, when nothing refers to it any more. */
void pfra_mapping_free(struct pfra_mapping *mapping);

/* load.c */

/* An answer to a read that makes its waiters start again. */
#define PFRA_LOAD_AGAIN (-ERESTART)

/* Brings in a page that the index lacks, and pins it. Returns 0, PFRA_RETRY or an error. */
int pfra_fault(struct pfra_mapping *mapping, uint64_t index, unsigned flags, bool read_ahead,
	       uint64_t deadline, struct pfra_pin **pin);

/* Reads those of up to PFRA_IO_MAX pages that are absent. Returns false if room is short. */
bool pfra_prefetch(struct pfra_mapping *mapping, uint64_t first, uint64_t count);

/* readahead.c */

/* How many pages to read for a miss, starting with the missing one. */
uint32_t pfra_readahead_on_miss(struct pfra_mapping *mapping, uint64_t index);

/* For the first use of a prefetched page. It may run callbacks. */
void pfra_readahead_on_use(struct pfra_mapping *mapping, uint64_t index);

/* range.c */

/* Returns 0 to go on. */
typedef int pfra_index_visitor(struct pfra_mapping *mapping, uint64_t index, void *ctx);

/* Visits every index in a range that has a page throughout, and perhaps others. */
int pfra_mapping_for_each(struct pfra_mapping *mapping, uint64_t first, uint64_t last,
			  pfra_index_visitor *visit, void *ctx);

/* Gives the page at an index, if there is one, a pin that is no latch. Returns 0 or -errno. */
int pfra_mapping_grab(struct pfra_mapping *mapping, uint64_t index, struct pfra_desc **desc);

/* invalidate.c: takes a page that the caller refers to out of the cache. As pfra_dirty_kill(). */
int pfra_cache_kill(struct pfra_desc *desc, uint64_t refuse);

/* anon.c */

int pfra_anon_read(void *mapping, struct pfra_io *io);
int pfra_anon_swap_out(void *cache, struct pfra_io *io);
bool pfra_anon_has_slot(struct pfra_mapping *mapping, uint64_t index);

/* Frees the slot of an exclusively pinned page, whose copy there is no longer wanted. */
void pfra_anon_forget(struct pfra_desc *desc);

/* Waits until no discard keeps pages from being swapped in. */
int pfra_anon_wait_for_discards(struct pfra_mapping *mapping, uint64_t deadline);

/* Keeps pages from being swapped in until the end, and waits for those that are. */
int pfra_anon_begin_discard(struct pfra_mapping *mapping, uint64_t deadline);
void pfra_anon_discard_slots(struct pfra_mapping *mapping, uint64_t first, uint64_t last);
void pfra_anon_end_discard(struct pfra_mapping *mapping);

#endif
