/* SPDX-License-Identifier: MIT */
/* Rule K5: a tree of groups, each with its `max` and `low`. */
#include "support/host.h"

#define group_in(parent, ...) new_group(parent, (struct pfra_group_config){ __VA_ARGS__ })

HostTest(K5, a_charge_counts_against_every_ancestor)
{
	struct pfra_lruvec *outer, *inner;

	start(.capacity = 256);
	outer = group_in(root, .max = 100);
	inner = group_in(outer, .max = 0);
	touch_range(new_file(inner, false), 0, 10);
	touch_range(new_file(outer, false), 0, 5);
	touch(file, 0);
	pfra_lruvec_drain_all(root);
	check_eq(usage_of(inner), 10);
	check_eq(usage_of(outer), 15);
	check_eq(usage_of(root), 16);
	check_eq(stats_of(inner).capacity, 100);
	check_eq(stats_of(outer).nr_inactive_file + stats_of(outer).nr_active_file, 15);
}

HostTest(K5, reaching_max_reclaims_within_that_subtree)
{
	struct pfra_lruvec *outer;
	struct file *cousin, *scanner;

	start(.capacity = 256, .batching = true);
	outer = group_in(root, .max = 64);
	cousin = new_file(group_in(outer, .max = 0), false);
	scanner = new_file(group_in(outer, .max = 0), false);
	touch_range(file, 0, 100);
	touch_range(cousin, 0, 40);
	for (uint64_t index = 0; index < 400; index++) {
		touch(scanner, index);
		check_le(usage_of(outer), 64);
	}
	check_eq(count_resident(file, 0, 100), 100);
	check_le(count_resident(cousin, 0, 40), 39);
}

HostTest(K5, a_full_group_fails_by_itself)
{
	struct file *small;

	start(.capacity = 256);
	small = new_file(group_in(root, .max = 8), false);
	touch_range(file, 0, 100);
	pin_range(small, 0, 8);
	check_eq(try_touch(small, 8, PATIENTLY), -ENOMEM);
	check(host->last_oom == small->lruvec);
	check_eq(pfra_lruvec_charge(small->lruvec, 9, 0, PATIENTLY), -E2BIG);
	check_eq(usage_of(root), 108);
}

HostTest(K5, low_is_spared_until_nothing_else_yields)
{
	struct file *kept;

	start(.capacity = 128, .batching = true);
	kept = new_file(group_in(root, .low = 40), false);
	touch_range(kept, 0, 60);
	touch_range(file, 0, 2000);
	check_eq(usage_of(kept->lruvec), 40);

	pin_range(file, 2000, 2000 + 128 - 40);
	check_eq(usage_of(kept->lruvec), 40);
	pin_range(file, 3000, 3040);
	check_eq(usage_of(kept->lruvec), 0);
	check_eq(host->nr_ooms, 0);
}

HostTest(K5, low_does_not_shield_a_group_from_its_own_max)
{
	struct file *kept;

	start(.capacity = 128);
	kept = new_file(group_in(root, .max = 16, .low = 16), false);
	change_range(kept, 0, 100);
	check_le(usage_of(kept->lruvec), 16);
}

HostTest(K5, the_low_of_a_parent_covers_its_children_together)
{
	struct pfra_lruvec *outer;

	start(.capacity = 128, .batching = true);
	outer = group_in(root, .low = 50);
	touch_range(new_file(group_in(outer, .low = 0), false), 0, 40);
	touch_range(new_file(group_in(outer, .low = 0), false), 0, 40);
	touch_range(file, 0, 2000);
	check_eq(usage_of(outer), 50);
}

HostTest(K5, low_can_be_changed)
{
	struct file *kept;

	start(.capacity = 128, .batching = true);
	kept = new_file(group_in(root, .low = 0), false);
	touch_range(kept, 0, 60);
	check_ok(pfra_group_set_low(kept->lruvec, 60));
	touch_range(file, 0, 1000);
	check_eq(usage_of(kept->lruvec), 60);
	check_ok(pfra_group_set_low(kept->lruvec, 30));
	touch_range(file, 1000, 3000);
	check_eq(usage_of(kept->lruvec), 30);
	check_eq(pfra_group_set_low(root, 1), -EINVAL);
}

PoolTest(K5, a_compound_page_does_not_take_a_group_under_its_low)
{
	struct file *kept;

	start(.capacity = 128);
	kept = new_file(group_in(root, .low = 40), false);
	add_page(kept, 0, 25, 0);
	add_page(kept, 1, 25, 0);
	touch_range(file, 0, 1000);
	check_eq(usage_of(kept->lruvec), 50);
}

HostTest(K5, kswapd_does_not_reclaim_under_low)
{
	struct file *kept;

	start(.capacity = 128, .steps = true,
	      .reclaim = { .watermark_low = 32, .watermark_high = 64 });
	kept = new_file(group_in(root, .low = 100), false);
	touch_range(kept, 0, 120);
	for (int i = 0; i < 32; i++)
		step_until_idle(root, PFRA_KSWAPD);
	check_eq(usage_of(kept->lruvec), 100);
}

HostTest(K5, a_group_has_a_kswapd_of_its_own)
{
	struct file *inside;

	start(.capacity = 1024);
	inside = new_file(group_in(root, .max = 256), false);
	touch_range(file, 0, 100);
	check_ok(pfra_worker_start(inside->lruvec, PFRA_KSWAPD));
	touch_range(inside, 0, 255);
	await(usage_of(inside->lruvec) <= 256 - 4);
	check_eq(count_resident(file, 0, 100), 100);
}

HostTest(K5, a_miss_waits_for_writes_elsewhere_rather_than_break_low)
{
	static const int answers[] = { PFRA_PENDING, -EAGAIN };

	for (size_t i = 0; i < COUNT_OF(answers); i++) {
		struct file *kept;

		start(.capacity = 64);
		kept = new_file(group_in(root, .low = 32), false);
		touch_range(kept, 0, 32);
		change_range(file, 0, 32);
		host->write_answer = answers[i];
		check_eq(try_touch(file, 100, pfra_deadline_in(30)), -ETIMEDOUT);
		check_eq(reclaim(1, MAY_ALL).nr_reclaimed, 0);
		check_eq(usage_of(kept->lruvec), 32);
		stop_hosts();
	}
}

HostTest(K5, failing_writes_elsewhere_yield_nothing_so_low_gives)
{
	struct file *kept;

	start(.capacity = 64);
	kept = new_file(group_in(root, .low = 32), false);
	touch_range(kept, 0, 32);
	change_range(file, 0, 32);
	host->write_answer = -EIO;
	touch(file, 100);
	check_le(usage_of(kept->lruvec), 31);
}

#define PROTECTED 96
#define NR_SCANNERS 4

static struct file *protected_file, *scanned_file;
static bool scans_write;
static atomic_bool scanning;

static int scan(uint64_t number)
{
	for (uint64_t i = 0; i < scaled(8000); i++) {
		uint64_t index = number * 1024 + i % 1024;

		check_ok((scans_write ? try_change : try_touch)(scanned_file, index, PATIENTLY));
		if (i % 64 == 0)
			check_ge(usage_of(protected_file->lruvec), PROTECTED);
	}
	return 0;
}

static int end_writes_late(uint64_t seed)
{
	while (scanning)
		if (!end_pending(random_below(&seed, 8) ? 0 : -EAGAIN))
			pause_briefly();
	return 0;
}

static void scan_beside_protected(bool writes, bool late, bool workers)
{
	struct task *device;

	start(.capacity = 256, .batching = true);
	protected_file = new_file(group_in(root, .low = PROTECTED), false);
	scanned_file = new_file(group_in(root, .low = 0), false);
	touch_range(protected_file, 0, PROTECTED + 20);
	scans_write = writes;
	host->write_answer = late ? PFRA_PENDING : 0;
	if (workers) {
		check_ok(pfra_worker_start(root, PFRA_KSWAPD));
		check_ok(pfra_worker_start(root, PFRA_FLUSHER));
	}

	scanning = true;
	device = spawn(end_writes_late, 1);
	run_tasks(scan, NR_SCANNERS);
	scanning = false;
	check_ok(join(device));
	check_ge(count_resident(protected_file, 0, PROTECTED + 20), PROTECTED);
	check_eq(host->nr_ooms, 0);
	stop_hosts();
}

HostTest(K5, a_scanning_group_cannot_push_another_under_its_low)
{
	scan_beside_protected(false, false, false);
	scan_beside_protected(false, false, true);
}

HostTest(K5, nor_can_one_that_dirties_what_it_scans)
{
	scan_beside_protected(true, false, false);
	scan_beside_protected(true, false, true);
}

HostTest(K5, nor_can_one_whose_writes_finish_late_or_are_put_off)
{
	scan_beside_protected(true, true, false);
	scan_beside_protected(true, true, true);
}

HostTest(K5, resizing_a_group_changes_its_max)
{
	struct file *inside;

	start(.capacity = 256);
	inside = new_file(group_in(root, .max = 0), false);
	touch_range(file, 0, 50);
	change_range(inside, 0, 200);
	check_ok(pfra_lruvec_resize(inside->lruvec, 20, PATIENTLY));
	check_le(usage_of(inside->lruvec), 20);
	check_eq(count_resident(file, 0, 50), 50);
	check_ok(pfra_lruvec_resize(inside->lruvec, 100, PATIENTLY));
	pin_range(inside, 0, 100);
}

HostTest(K5, a_destroyed_group_is_flushed_and_its_counts_stay_with_the_parent)
{
	struct pfra_lruvec *outer;
	struct file *inside;

	start(.capacity = 256);
	outer = group_in(root, .max = 0);
	inside = new_file(group_in(outer, .max = 16), false);
	change_range(inside, 0, 40);
	check_eq(pfra_lruvec_destroy(outer, 0, PATIENTLY), -EBUSY);
	if (on_cache) {
		check_eq(pfra_lruvec_destroy(inside->lruvec, 0, PATIENTLY), -EBUSY);
		check_ok(pfra_mapping_destroy(inside->mapping, 0, PATIENTLY));
	}
	while (host->nr_groups)
		check_ok(pfra_lruvec_destroy(host->groups[--host->nr_groups], 0, PATIENTLY));
	check_stored(inside, 0, 40);
	check_ge(host->nr_syncs, 1);
	check_eq(usage_of(root), 0);
	check_eq(STAT(pgpgout), 40);
}

static int scan_until_told(uint64_t first)
{
	for (uint64_t i = 0; scanning; i++)
		change(file, first + i % 1024);
	return 0;
}

HostTest(K5, groups_come_and_go_while_their_parent_reclaims)
{
	struct task *scanner;

	start(.capacity = 64, .batching = true, .nr_slots = 1024);
	scanning = true;
	scanner = spawn(scan_until_told, 0);
	for (uint64_t round = 0; round < scaled(200); round++) {
		struct file *inside = new_file(group_in(root, .max = 0), false);

		change_range(inside, 0, 24);
		if (on_cache)
			check_ok(pfra_mapping_destroy(inside->mapping, 0, PATIENTLY));
		check_ok(pfra_lruvec_destroy(host->groups[--host->nr_groups], 0, PATIENTLY));
		check_stored(inside, 0, 24);
		free(host->files[--host->nr_files].slots);
	}
	scanning = false;
	check_ok(join(scanner));
}
