/* SPDX-License-Identifier: MIT */
/* Taking pages out of the cache because their contents are no longer wanted. */
#include "cache/cache.h"
#include "reclaim/context.h"

struct invalidation {
	/* The states that keep a page in. */
	uint64_t refuse;
	uint64_t deadline;
	/* One page's trouble does not spare the others. */
	int error;
};

int pfra_cache_kill(struct pfra_desc *desc, uint64_t refuse)
{
	struct pfra_mapping *mapping = pfra_mapping_of(desc);
	/* A write that landed after those of a successor at the same index would undo them. */
	int error = pfra_dirty_kill(mapping->owner.zone, &desc->page, refuse | PG_WRITEBACK);

	if (error)
		return error;
	pfra_index_remove(&mapping->cache->index, desc);
	pfra_mutex_lock(&mapping->lock);
	pfra_list_add_tail(&mapping->dead, &desc->page.dirty);
	pfra_mutex_unlock(&mapping->lock);
	pfra_sample_removal(mapping->owner.zone->lruvec.sampler, &desc->page);
	pfra_page_unlist(mapping->owner.zone, &desc->page);
	return 0;
}

static int kill_when_written(struct pfra_desc *desc, const struct invalidation *invalidation)
{
	struct page *page = &desc->page;
	int error;

	while ((error = pfra_cache_kill(desc, invalidation->refuse)) == -EBUSY) {
		struct pfra_ticket ticket = pfra_ticket(pfra_page_event(page));
		uint64_t state = pfra_state(page);

		if (state & invalidation->refuse)
			return -EBUSY;
		if (!(state & PG_WRITEBACK))
			continue;
		error = pfra_in_io_of(page)
				? -EDEADLK
				: pfra_wait(ticket, PFRA_FOREVER, invalidation->deadline);
		if (error)
			return error;
	}
	return error;
}

static int invalidate_page(struct pfra_mapping *mapping, uint64_t index, void *ctx)
{
	struct invalidation *invalidation = ctx;
	struct pfra_desc *desc;
	int error = pfra_mapping_grab(mapping, index, &desc);

	if (!error) {
		error = kill_when_written(desc, invalidation);
		pfra_desc_unpin(desc);
	}
	if (error && error != -ENOENT && (!invalidation->error || error != -EBUSY))
		invalidation->error = error;
	return 0;
}

int pfra_mapping_invalidate(struct pfra_mapping *mapping, uint64_t first, uint64_t last,
			    unsigned flags, uint64_t deadline)
{
	struct invalidation invalidation = {
		.refuse = flags & PFRA_DISCARD ? 0 : PG_DIRTY | PG_EXCLUSIVE,
		.deadline = deadline,
	};

	if (first > last || (flags & ~(unsigned)PFRA_DISCARD) || (mapping->is_anon && !flags))
		return -EINVAL;
	if (mapping->is_anon)
		invalidation.error = pfra_anon_begin_discard(mapping, deadline);
	if (invalidation.error)
		return invalidation.error;

	pfra_mapping_for_each(mapping, first, last, invalidate_page, &invalidation);
	if (mapping->is_anon) {
		/* A page that stayed may be clean, and then its slot is its only other copy. */
		if (!invalidation.error)
			pfra_anon_discard_slots(mapping, first, last);
		pfra_anon_end_discard(mapping);
	}
	pfra_zone_reap(mapping->owner.zone);
	return invalidation.error;
}

int pfra_mapping_truncate(struct pfra_mapping *mapping, uint64_t nr_pages, uint64_t deadline)
{
	return pfra_mapping_invalidate(mapping, nr_pages, UINT64_MAX, PFRA_DISCARD, deadline);
}
