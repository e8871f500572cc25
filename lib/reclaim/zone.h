/* SPDX-License-Identifier: MIT */
/*
 * A zone is an lruvec together with what puts pressure on it: a capacity, its
 * place in a tree of groups, workers and shrinkers. Every public struct
 * pfra_lruvec is the first member of one. The root of a tree also holds what
 * the whole tree shares: the host's callbacks and the dirty lists.
 */
#ifndef PFRA_RECLAIM_ZONE_H
#define PFRA_RECLAIM_ZONE_H

#include "lru/lruvec.h"
#include "reclaim/dirty.h"
#include "reclaim/worker.h"

#define PFRA_MAX_CAPACITY (UINT64_C(1) << 56)
#define PFRA_MAX_SWAPPINESS 200

/* Pages that reclaim asks for, and takes from a list, at a time. */
#define PFRA_CLUSTER 32

struct pfra_zone;

/* What the engine needs of whatever owns the pages: a host's pool, or one of our caches. */
struct pfra_host_ops {
	/*
	 * Takes up to 64 frozen pages out of the index, and returns a mask of those
	 * that it refuses. Without `free`, the pages are the host's from then on.
	 */
	uint64_t (*evict)(struct pfra_zone *zone, struct page *const *pages,
			  const uint64_t *shadows, size_t count);
	/* Takes back a dead page. */
	void (*drop)(struct pfra_zone *zone, struct page *page);
	/*
	 * Takes back a chain of evicted pages, with locks held. With this, the engine
	 * may keep them as spares first. Their weight must be 1.
	 */
	void (*free)(struct pfra_zone *zone, struct page *chain);
	/* Where a file page is listed while it is dirty. Locks may be held. */
	struct pfra_dirty_set *(*dirty_set)(struct pfra_zone *zone, struct page *page);
	/* The frame of a page, for struct pfra_io. NULL for a host's pool. */
	void *(*data)(struct page *page);
};

/* Sums over a zone and the groups inside it. They may dip below zero for an instant. */
enum pfra_total {
	PFRA_TOTAL_DIRTY,
	PFRA_TOTAL_WRITEBACK,
	/* Batches of I/O that have not ended. */
	PFRA_TOTAL_IO,
	/* Scans that have pages off the lists, and reads ahead that have yet to put theirs on. */
	PFRA_TOTAL_ISOLATING,
	/* Calls that may have a dead page in hand, which is charged but on no list. */
	PFRA_TOTAL_HOLDING,
	/* Rises whenever room is freed or a write succeeds. */
	PFRA_TOTAL_PROGRESS,
	PFRA_NR_TOTALS,
};

enum pfra_watermark {
	PFRA_WMARK_MIN,
	PFRA_WMARK_LOW,
	PFRA_WMARK_HIGH,
	PFRA_NR_WMARKS
};

struct pfra_zone {
	struct pfra_lruvec lruvec;

	/* Fixed, or rarely written. */
	struct pfra_zone *root;
	struct pfra_zone *parent;
	const struct pfra_host_ops *host;
	unsigned swappiness;
	_Atomic uint64_t capacity;
	_Atomic uint64_t low;
	_Atomic uint64_t watermarks[PFRA_NR_WMARKS];
	atomic_bool resizing;
	/* The root's alone. A cache sets only `swap_out` of the ops. */
	struct pfra_lruvec_ops ops;
	void *ctx;
	struct pfra_reclaim_config config;
	uint64_t configured_capacity;
	bool is_cache;

	/* Under the root's tree lock; the atomic ones may be read without it. */
	struct pfra_mutex tree_lock;
	struct pfra_list children;
	struct pfra_list sibling;
	/* One until it is destroyed, and one for each child and each walk that stands on it. */
	unsigned nr_refs;
	_Atomic unsigned nr_groups;
	struct pfra_list shrinkers;
	_Atomic unsigned nr_shrinkers;

	/* Mappings whose pages are charged here. */
	_Atomic uint64_t nr_mappings;
	/* Metadata that the host part has allocated for this zone. */
	_Atomic uint64_t host_bytes;
	struct pfra_worker_state workers[2];

	/* The weight charged to it and to the groups inside. */
	alignas(PFRA_CACHE_LINE) _Atomic uint64_t used;
	/* For a group, the part of that which is being evicted. */
	_Atomic uint64_t leaving;
	_Atomic int64_t totals[PFRA_NR_TOTALS];

	alignas(PFRA_CACHE_LINE) struct pfra_dirty_state dirty;
	/* The dirty pages of a host's pool. */
	struct pfra_dirty_set own_set;
};

static inline struct pfra_zone *pfra_zone(struct pfra_lruvec *lruvec)
{
	return (struct pfra_zone *)lruvec;
}

/* What pfra_zone_init() needs. It checks all of it, and names a bad field. */
struct pfra_zone_config {
	uint64_t capacity;
	uint64_t unit_bytes;
	uint64_t seed;
	enum pfra_policy policy;
	const struct pfra_reclaim_config *reclaim;
	const struct pfra_host_ops *host;
	struct pfra_lruvec_ops ops;
	void *ctx;
	bool host_shadows;
	bool is_cache;
};

/* Makes a root of zeroed memory that is aligned to a cache line. */
int pfra_zone_init(struct pfra_zone *zone, const struct pfra_zone_config *config, const char **why);

/* Makes a group of such memory, but does not link it into the tree. */
int pfra_zone_init_group(struct pfra_zone *zone, struct pfra_zone *parent,
			 const struct pfra_group_config *config, const char **why);

void pfra_zone_fini(struct pfra_zone *zone);

/* Sets the capacity, and the watermarks that follow from it. */
void pfra_zone_set_capacity(struct pfra_zone *zone, uint64_t capacity);

static inline uint64_t pfra_watermark(const struct pfra_zone *zone, enum pfra_watermark mark)
{
	return pfra_peek(&zone->watermarks[mark]);
}

static inline uint64_t pfra_zone_free(const struct pfra_zone *zone)
{
	return pfra_excess(zone->capacity, zone->used);
}

/* The most that may be charged without touching the reserve. */
static inline uint64_t pfra_zone_limit(const struct pfra_zone *zone)
{
	return pfra_excess(zone->capacity, pfra_watermark(zone, PFRA_WMARK_MIN));
}

/* The capacity that it can really reach, given those of its ancestors. */
uint64_t pfra_zone_reach(const struct pfra_zone *zone);

static inline uint64_t pfra_zone_total(const struct pfra_zone *zone, enum pfra_total total)
{
	int64_t value = zone->totals[total];

	return value > 0 ? (uint64_t)value : 0;
}

/* Adds to a total of a zone and its ancestors. It does not touch a zone after adding to it. */
static inline void pfra_zone_add(struct pfra_zone *zone, enum pfra_total total, int64_t amount)
{
	while (zone) {
		struct pfra_zone *parent = zone->parent;

		zone->totals[total] += amount;
		zone = parent;
	}
}

/* Signalled when room is freed or a write ends, anywhere in the tree. */
static inline struct pfra_event *pfra_progress_event(const struct pfra_zone *zone)
{
	return pfra_object_event(zone->root);
}

bool pfra_zone_within(const struct pfra_zone *zone, const struct pfra_zone *top);

/*
 * Walks `top` and the groups inside it, parents first, holding no lock: a
 * reference keeps the current one. After leaving early, call pfra_zone_leave().
 */
#define pfra_for_each_group(zone, top) \
	for (struct pfra_zone * (zone) = (top); (zone); (zone) = pfra_zone_next(top, zone))

struct pfra_zone *pfra_zone_next(struct pfra_zone *top, struct pfra_zone *zone);
void pfra_zone_leave(struct pfra_zone *top, struct pfra_zone *zone);

/* Frees an empty group, once no walk stands on it. */
void pfra_group_unlink(struct pfra_zone *group);

/* Frees every group of a root that no other thread uses, whatever pages they have. */
void pfra_zone_free_groups(struct pfra_zone *root);

/*
 * Flushes every thread's pagevecs, and frees its spares, in the zone and its
 * groups. Returns whether there was anything. It runs no callback.
 */
bool pfra_zone_drain_all(struct pfra_zone *top);

/* At thread exit. */
bool pfra_zone_retire_local(struct pfra_local *local);

#endif
