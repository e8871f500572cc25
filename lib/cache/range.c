/* SPDX-License-Identifier: MIT */
/*
 * Finding a mapping's pages in a range. A list of them would cost every miss a
 * lock and every page two links. Instead a short range is probed index by
 * index, and one that is long beside the cache is picked out of the descriptors.
 */
#include "cache/cache.h"

/* A probe costs about as much as reading this many descriptors in order. */
#define PROBE_COST 4

static int scan_descriptors(struct pfra_mapping *mapping, uint64_t first, uint64_t last,
			    pfra_index_visitor *visit, void *ctx)
{
	struct pfra_cache *cache = mapping->cache;
	uint32_t nr_descs = cache->frames.nr_touched;
	int error = 0;

	for (uint32_t i = 0; !error && i < nr_descs; i++) {
		const struct pfra_desc *desc = pfra_desc_at(&cache->index.descs, i + 1);
		uint64_t index = pfra_peek(&desc->page.key) - mapping->key_base;

		if (pfra_mapping_of(desc) == mapping && index >= first && index <= last)
			error = visit(mapping, index, ctx);
	}
	return error;
}

int pfra_mapping_for_each(struct pfra_mapping *mapping, uint64_t first, uint64_t last,
			  pfra_index_visitor *visit, void *ctx)
{
	int error = 0;

	/*
	 * Pairs with the bucket lock that follows the naming of a page, before its load. Either
	 * we see that page, or the load sees what the caller has written to the store.
	 */
	pfra_fence();
	first = pfra_max(first, mapping->min_index);
	last = pfra_min(last, mapping->max_index);
	if (first > last)
		return 0;
	if (last - first > mapping->cache->frames.nr_touched / PROBE_COST)
		return scan_descriptors(mapping, first, last, visit, ctx);
	for (uint64_t offset = 0; !error && offset <= last - first; offset++)
		error = visit(mapping, first + offset, ctx);
	return error;
}

int pfra_mapping_grab(struct pfra_mapping *mapping, uint64_t index, struct pfra_desc **desc)
{
	struct pfra_index *table = &mapping->cache->index;
	uint64_t key = index + mapping->key_base;
	uint64_t hash = pfra_index_hash(table, key);
	unsigned turns = 0;

	for (;;) {
		/* Under the lock, an insertion is either wholly seen or has yet to start its load.
		 */
		struct pfra_home home = pfra_index_lock(table, hash);
		int error;

		*desc = pfra_table_find(table, home.table, hash, &mapping->owner, key);
		pfra_index_unlock(home);
		if (!*desc)
			return -ENOENT;
		error = pfra_page_pin((struct pfra_page *)&(*desc)->page);
		/* A resize's pin must not pass for the host's. Ours keeps it from taking another.
		 */
		while (!error && mapping->cache->frames.moving == *desc)
			pfra_relax(&turns);
		if (error == -EOVERFLOW || (!error && pfra_desc_is(*desc, &mapping->owner, key)))
			return error;
		if (!error)
			pfra_desc_unpin(*desc);
		/* It is on its way out of the index, unless reclaim thaws it. */
		pfra_relax(&turns);
	}
}
