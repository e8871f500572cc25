/* SPDX-License-Identifier: MIT */
/* The invariant checker has to notice damage, or every test that relies on it checks nothing. */
#include "reclaim/verify.h"

#include "reclaim/zone.h"

#include "support/host.h"

static void check_notices_bits(uint64_t index, uint64_t bits)
{
	struct page *page = pfra_page_of(page_at(file, index));

	page->state ^= bits;
	check(pfra_lruvec_verify(root));
	page->state ^= bits;
	verify();
}

#define check_notices_change(value, by) \
	do { \
		(value) += (by); \
		check(pfra_lruvec_verify(root)); \
		(value) -= (by); \
		verify(); \
	} while (0)

LinuxTest(checker, notices_each_kind_of_damage)
{
	static const uint64_t bits[] = {
		PG_LRU,	    PG_LIVE,  PG_ACTIVE,    PG_ANON,
		PG_MLOCKED, PG_DIRTY, PG_EXCLUSIVE, PG_BIT(PG_MOVE_SHIFT),
	};
	struct pfra_zone *zone;

	start(.capacity = 16, .batching = true);
	zone = pfra_zone(root);
	touch(file, 0);
	change(file, 1);
	pin_range(file, 2, 3);
	pfra_page_mlock(root, page_at(file, 2));
	touch(file, 3);

	for (size_t i = 0; i < COUNT_OF(bits); i++)
		check_notices_bits(0, bits[i]);
	check_notices_bits(2, PG_ACTIVE);
	check_notices_bits(3, pfra_queued_bit(PFRA_MOVE_ADD));
	check_notices_change(root->size[PFRA_INACTIVE_FILE], 1);
	check_notices_change(root->nr_pages, 1);
	check_notices_change(zone->used, UINT64_MAX);
	check_notices_change(zone->own_set.nr_pages, 1);
	check_notices_change(zone->totals[PFRA_TOTAL_DIRTY], 1);
	check_notices_change(zone->totals[PFRA_TOTAL_ISOLATING], 1);
}
