/* SPDX-License-Identifier: MIT */
/* Advice on ranges of pages. */
#include "cache/cache.h"
#include "lru/access.h"

static void will_need(struct pfra_mapping *mapping, uint64_t first, uint64_t last)
{
	/* Any more would only push out what has just been read. */
	uint64_t most = pfra_max(pfra_zone_reach(mapping->owner.zone) / 2, 1);
	uint64_t count = pfra_min(last - first, most - 1) + 1;
	uint64_t batch = pfra_min(most / 4 + 1, PFRA_IO_MAX);

	for (uint64_t done = 0; done < count; done += batch)
		if (!pfra_prefetch(mapping, first + done, pfra_min(batch, count - done)))
			return;
}

static int hint_page(struct pfra_mapping *mapping, uint64_t index, void *hint)
{
	struct pfra_desc *desc;

	if (pfra_mapping_grab(mapping, index, &desc) == 0) {
		pfra_apply_hint(&mapping->owner.zone->lruvec, &desc->page, *(enum pfra_move *)hint);
		pfra_desc_unpin(desc);
	}
	return 0;
}

/* Exclusively, or the hint could wipe out the dirt of a change that is under way. */
static int lazyfree_page(struct pfra_mapping *mapping, uint64_t index, void *unused)
{
	struct pfra_desc *desc = pfra_mapping_peek(mapping, index);
	struct pfra_pin *pin = desc ? pfra_try_exclusive(&mapping->cache->zone, desc) : NULL;

	(void)unused;
	if (!pin)
		return 0;
	if (pfra_desc_is(desc, &mapping->owner, index + mapping->key_base) &&
	    pfra_apply_hint(&mapping->owner.zone->lruvec, &desc->page, PFRA_MOVE_LAZYFREE))
		pfra_anon_forget(desc);
	pfra_latch_release(pin);
	return 0;
}

static int hint_range(struct pfra_mapping *mapping, uint64_t first, uint64_t last,
		      enum pfra_move hint)
{
	return pfra_mapping_for_each(mapping, first, last, hint_page, &hint);
}

int pfra_mapping_advise(struct pfra_mapping *mapping, uint64_t first, uint64_t last,
			enum pfra_advice advice)
{
	if (first > last)
		return -EINVAL;
	switch (advice) {
	case PFRA_ADVISE_WILLNEED:
		if (mapping->read)
			will_need(mapping, first, last);
		return 0;
	case PFRA_ADVISE_DONTNEED:
		return hint_range(mapping, first, last,
				  mapping->is_anon ? PFRA_MOVE_ROTATE : PFRA_MOVE_DEACTIVATE_FILE);
	case PFRA_ADVISE_HOT:
		return hint_range(mapping, first, last, PFRA_MOVE_ACTIVATE);
	case PFRA_ADVISE_COLD:
		return hint_range(mapping, first, last, PFRA_MOVE_DEACTIVATE);
	case PFRA_ADVISE_LAZYFREE:
		if (mapping->is_anon)
			return pfra_mapping_for_each(mapping, first, last, lazyfree_page, NULL);
		break;
	}
	return -EINVAL;
}
