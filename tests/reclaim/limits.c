/* SPDX-License-Identifier: MIT */
/* Where reclaim departs from Linux on purpose: tiny caches, small units and last resorts. */
#include "support/host.h"

LinuxHostTest(S2, one_miss_does_not_empty_a_tiny_cache)
{
	start(.capacity = 32);
	touch_range(file, 0, 33);
	check_range(STAT(pgsteal_direct), 32 / 8, 32 / 4);
}

PoolTest(S2, the_largest_amount_reclaims_everything)
{
	start(.capacity = 256);
	touch_range(file, 0, 200);
	check_eq(reclaim(UINT64_MAX, MAY_ALL).nr_reclaimed, 200);
}

PoolTest(P2, with_units_of_a_byte_only_a_page_over_512_is_compound)
{
	start(.capacity = 1 << 20, .unit_bytes = 1, .batching = true);
	add_page(file, 0, 512, 0);
	check_flags(file, 0, PFRA_PAGE_LRU, 0);
	add_page(file, 1, 513, 0);
	check_flags(file, 0, PFRA_PAGE_LRU, PFRA_PAGE_LRU);
}

static void use_every_mapping(struct slot *unused)
{
	(void)unused;
	for (uint64_t index = 0; index < 16; index++)
		slot_at(file, index)->references.nr_used = 2;
}

static void map_everything(void)
{
	start(.capacity = 16);
	touch_range(file, 0, 16);
	for (uint64_t index = 0; index < 16; index++) {
		pfra_page_set_mapped(page_at(file, index), true);
		slot_at(file, index)->references.executable = true;
	}
}

PoolTest(R2, a_charge_ignores_references_rather_than_fail)
{
	map_everything();
	host->on_referenced = use_every_mapping;
	check_eq(reclaim(1, MAY_ALL).nr_reclaimed, 0);
	touch(file, 100);
	check_eq(host->nr_ooms, 0);
}

PoolTest(K3, a_host_that_refuses_every_page_gets_an_error)
{
	for (int by_unmap = 0; by_unmap < 2; by_unmap++) {
		map_everything();
		for (uint64_t index = 0; index < 16; index++) {
			slot_at(file, index)->refuses_unmap = by_unmap;
			slot_at(file, index)->refuses_release = !by_unmap;
		}
		check_eq(try_touch(file, 100, PFRA_FOREVER), -ENOMEM);
		check_eq(count_resident(file, 0, 16), 16);
	}
}

HostTest(K5, the_low_of_a_child_holds_whatever_its_parent_has)
{
	struct pfra_lruvec *outer;
	struct file *kept;

	start(.capacity = 128, .batching = true);
	outer = new_group(root, (struct pfra_group_config){ .max = 64 });
	kept = new_file(new_group(outer, (struct pfra_group_config){ .low = 30 }), false);
	touch_range(kept, 0, 40);
	/* Against the parent's own pressure, and against pressure from above. */
	touch_range(new_file(outer, false), 0, 1000);
	touch_range(file, 0, 2000);
	check_eq(usage_of(kept->lruvec), 30);
}

HostTest(K5, a_full_ancestor_leaves_no_charge_behind_in_the_groups_under_it)
{
	struct file *inside;

	start(.capacity = 32);
	inside = new_file(new_group(root, (struct pfra_group_config){ 0 }), false);
	pin_range(file, 0, 32);
	check_eq(try_touch(inside, 0, PATIENTLY), -ENOMEM);
	check(host->last_oom == root);
	check_eq(usage_of(inside->lruvec), 0);
}
