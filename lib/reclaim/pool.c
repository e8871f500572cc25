/* SPDX-License-Identifier: MIT */
/* The way in for a host with its own pool: its callbacks, dressed as the engine's host. */
#include "base/config.h"
#include "base/memory.h"
#include "lru/access.h"
#include "lru/pagevec.h"
#include "reclaim/context.h"
#include "reclaim/release.h"

#include <stdlib.h>

#define DEFAULT_UNIT_BYTES 4096
#define ADD_FLAGS (PFRA_ADD_ANON | PFRA_ADD_SWAPPED_IN | PFRA_ADD_PREFETCH | PFRA_ADD_PINNED)

static uint64_t evict_pages(struct pfra_zone *zone, struct page *const *pages,
			    const uint64_t *shadows, size_t count)
{
	const struct pfra_zone *root = zone->root;
	uint64_t refused = 0;

	for (size_t i = 0; i < count; i++)
		if (!root->ops.release(root->ctx, (struct pfra_page *)pages[i], shadows[i]))
			refused |= UINT64_C(1) << i;
	return refused;
}

static void drop_page(struct pfra_zone *zone, struct page *page)
{
	struct pfra_context context;

	pfra_context_enter(&context, zone->root, PFRA_IN_RELEASE, NULL);
	zone->root->ops.release(zone->root->ctx, (struct pfra_page *)page, 0);
	pfra_context_leave(&context);
}

static struct pfra_dirty_set *dirty_set_of(struct pfra_zone *zone, struct page *page)
{
	(void)page;
	return &zone->own_set;
}

static const struct pfra_host_ops pool_host = {
	.evict = evict_pages,
	.drop = drop_page,
	.dirty_set = dirty_set_of,
};

static const char *read_config(const struct pfra_lruvec_config *theirs,
			       struct pfra_zone_config *ours)
{
	struct pfra_lruvec_config config;

	if (!pfra_struct_read(&config, sizeof(config), theirs))
		return PFRA_BAD_SIZE("size");
	*ours = (struct pfra_zone_config){
		.capacity = config.capacity,
		.unit_bytes = config.unit_bytes ? config.unit_bytes : DEFAULT_UNIT_BYTES,
		.seed = config.seed,
		.policy = config.policy,
		.reclaim = config.reclaim,
		.host = &pool_host,
		.ctx = config.ctx,
		.host_shadows = config.flags & PFRA_LRUVEC_HOST_SHADOWS,
	};
	if (config.flags & ~(uint32_t)PFRA_LRUVEC_HOST_SHADOWS)
		return "flags: has an unknown flag";
	if (!pfra_struct_read(&ours->ops, sizeof(ours->ops), config.ops))
		return PFRA_BAD_SIZE("ops.size");
	return ours->ops.release ? NULL : "ops.release: is required";
}

int pfra_lruvec_create(const struct pfra_lruvec_config *config, struct pfra_lruvec **lruvec,
		       const char **why)
{
	struct pfra_zone_config settings;
	const char *problem = read_config(config, &settings);
	struct pfra_zone *zone;
	int error;

	*lruvec = NULL;
	if (problem)
		return pfra_reject(why, -EINVAL, problem);
	zone = pfra_alloc_aligned(sizeof(*zone), PFRA_CACHE_LINE);
	if (!zone)
		return pfra_no_memory(why);
	error = pfra_zone_init(zone, &settings, why);
	if (error)
		free(zone);
	else
		*lruvec = &zone->lruvec;
	return error;
}

int pfra_page_add(struct pfra_lruvec *lruvec, struct pfra_page *public, unsigned flags,
		  uint64_t shadow)
{
	struct page *page = pfra_page_of(public);
	uint64_t state = pfra_state(page);

	if ((flags & ~(unsigned)ADD_FLAGS) || (state & ~(PG_WEIGHTED | PG_MAPPED)) ||
	    pfra_zone(lruvec)->host != &pool_host)
		return -EINVAL;

	state |= PG_LIVE | PG_UNTOUCHED | pfra_queued_bit(PFRA_MOVE_ADD);
	if (flags & PFRA_ADD_SWAPPED_IN)
		state |= PG_ANON;
	else if (flags & PFRA_ADD_ANON)
		state |= PG_ANON | PG_DIRTY;
	if (flags & PFRA_ADD_PINNED)
		state += PG_PIN_ONE;
	if (!(flags & PFRA_ADD_PREFETCH))
		state = pfra_accessed_state(lruvec, page, state);
	if (flags & PFRA_ADD_SWAPPED_IN)
		pfra_count(lruvec, PFRA_PSWPIN, pfra_weight(page, state));

	/* Pairs with the load of whoever finds the page in the host's index and pins it. */
	atomic_store_explicit(&page->state, state, memory_order_release);
	pfra_shadows_prefetch(&lruvec->shadows, pfra_hash(pfra_peek(&page->key), lruvec->seed));
	pfra_pagevec_add(lruvec, page, PFRA_MOVE_ADD, shadow);
	return 0;
}

int pfra_page_remove(struct pfra_lruvec *lruvec, struct pfra_page *public, unsigned flags)
{
	struct pfra_zone *zone = pfra_zone(lruvec);
	struct page *page = pfra_page_of(public);
	bool keep_dirt = !(flags & PFRA_DISCARD) && !pfra_swap_backed(pfra_state(page));
	int error = flags & ~(unsigned)PFRA_DISCARD ? -EINVAL : pfra_page_pin(public);

	if (error)
		return error;
	error = pfra_dirty_kill(zone, page, keep_dirt ? PG_DIRTY | PG_WRITEBACK : 0);
	if (!error) {
		pfra_sample_removal(lruvec->sampler, page);
		pfra_page_unlist(zone, page);
	}
	pfra_page_put(zone, page, PG_PIN_ONE);
	return error;
}

void pfra_page_unpin(struct pfra_lruvec *lruvec, struct pfra_page *page)
{
	pfra_check(pfra_state(pfra_page_of(page)) & PG_PINS, "unpinning a page that is not pinned");
	pfra_page_put(pfra_zone(lruvec), pfra_page_of(page), PG_PIN_ONE);
}

int pfra_page_mark_dirty(struct pfra_lruvec *lruvec, struct pfra_page *page)
{
	int error = pfra_set_page_dirty(pfra_zone(lruvec), pfra_page_of(page));

	pfra_flusher_check(pfra_zone(lruvec)->root);
	return error;
}
