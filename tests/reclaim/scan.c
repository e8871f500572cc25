/* SPDX-License-Identifier: MIT */
/*
 * Rules S1 to S6: how much of each list reclaim looks at.
 *
 * A list of 4096 times n units has a target of n at the first priority. Heavy
 * pinned pages at the heads make lists that large out of a few pages.
 */
#include "support/host.h"

#define FIRST 4096
#define BALLAST 4000
#define ROOMY (UINT64_C(1) << 30)

/* A list of `size`, whose tail has `count` unreferenced pages numbered from `first`. */
static void build(struct file *in, bool active, uint64_t first, uint64_t count, uint64_t size)
{
	uint64_t ballast = BALLAST + active;

	prefetch_range(in, first, first + count);
	add_page(in, ballast, (uint32_t)(size - count), PFRA_ADD_PREFETCH);
	pin_range(in, ballast, ballast + 1);
	if (active) {
		hint_range(in, first, first + count, PFRA_HINT_ACTIVATE);
		hint_range(in, ballast, ballast + 1, PFRA_HINT_ACTIVATE);
	}
}

PoolTest(S1, the_control_reports_what_was_scanned_and_reclaimed)
{
	struct pfra_scan_control control;

	start(.capacity = 1024);
	touch_range(file, 0, 512);
	pin_range(file, 0, 4);
	control = reclaim(0, 0);
	check_range(control.nr_reclaimed, 32, 63);
	check_eq(control.nr_reclaimed, host->nr_evicted);
	check_eq(control.nr_scanned, STAT(pgscan_direct));
	check_ge(control.nr_scanned, control.nr_reclaimed);
	check_range(reclaim(100, 0).nr_reclaimed, 100, 131);
}

PoolTest(S1, each_permission_is_needed)
{
	start(.capacity = 64, .swap = true);
	touch(anon, 0);
	touch(file, 0);
	pfra_page_set_mapped(page_at(file, 0), true);
	check_eq(reclaim(2, MAY_WRITE).nr_reclaimed, 0);
	check_eq(reclaim(2, MAY_WRITE | MAY_UNMAP).nr_reclaimed, 1);
	check(flags_of(anon, 0));
	check_eq(reclaim(2, MAY_SWAP).nr_reclaimed, 1);
}

PoolTest(S1, several_lruvecs_give_in_proportion_to_their_sizes)
{
	struct pfra_scan_control control = { .size = sizeof(control), .nr_to_reclaim = 100 };
	struct pfra_lruvec *lruvecs[2];
	struct host *large;

	start(.capacity = 2048);
	prefetch_range(file, 0, 1536);
	hint_range(file, 0, 1536, PFRA_HINT_DEACTIVATE);
	large = host;
	lruvecs[0] = root;
	start(.capacity = 2048);
	prefetch_range(file, 0, 512);
	hint_range(file, 0, 512, PFRA_HINT_DEACTIVATE);
	lruvecs[1] = root;
	check_ok(pfra_reclaim(lruvecs, 2, &control));
	check_eq(control.nr_reclaimed, large->nr_evicted + host->nr_evicted);
	check_range(large->nr_evicted, 2 * host->nr_evicted, 4 * host->nr_evicted);
}

PoolTest(S1, a_bad_control_is_refused)
{
	struct pfra_scan_control control = { .size = sizeof(control) };

	start(.capacity = 64);
	check_eq(pfra_reclaim(&root, 0, &control), -EINVAL);
	check_eq(pfra_reclaim(&root, 1, NULL), -EINVAL);
	control.reserved[4] = 1;
	check_eq(pfra_reclaim(&root, 1, &control), -EINVAL);
	check_eq(pfra_reclaim(&root, 1, &(struct pfra_scan_control){ 0 }), -EINVAL);
}

LinuxTest(S2, the_target_is_the_size_shifted_by_a_priority_from_twelve)
{
	start(.capacity = ROOMY);
	build(file, false, 0, 100, 5 * FIRST);
	check_eq(reclaim(1, 0).nr_scanned, 5);
	/* Now just under five times 4096: 4, 9 and 19. */
	check_eq(reclaim(14, 0).nr_scanned, 4 + 9 + 19);
}

LinuxTest(S2, priority_zero_looks_at_the_whole_list)
{
	start(.capacity = 64);
	pin_range(file, 0, 8);
	check_eq(reclaim(1, 0).nr_scanned, 1 + 2 + 4 + 8);
}

LinuxTest(S2, a_scan_stops_at_the_first_batch_of_32_that_brings_enough)
{
	start(.capacity = ROOMY);
	build(file, false, 0, 200, 100 * FIRST);
	check_eq(reclaim(1, 0).nr_reclaimed, 32);
	check_eq(reclaim(33, 0).nr_reclaimed, 64);
}

LinuxTest(S2, legacy_option_spends_the_first_targets_in_full)
{
	start(.capacity = ROOMY, .reclaim.options = PFRA_LEGACY_FULL_SCAN);
	build(file, false, 0, 400, 100 * FIRST);
	check_eq(reclaim(1, 0).nr_reclaimed, 100);
	/* 99 at the first priority, and then batches only until there is enough. */
	check_eq(reclaim(100, 0).nr_reclaimed, 99 + 32);
}

/* Fractions apply, since the inactive file list is low. The first targets are as given. */
static void build_both_types(uint64_t anon_target, uint64_t file_target)
{
	build(anon, false, 0, 600, anon_target * FIRST);
	build(file, false, 0, 600, file_target * FIRST);
	build(file, true, 1000, 600, (file_target + 1) * FIRST);
}

LinuxTest(S2, lists_take_turns_anon_first)
{
	start(.capacity = ROOMY, .swap = true, .reclaim.swappiness = 100);
	build_both_types(128, 128);
	check_eq(reclaim(128, MAY_ALL).nr_reclaimed, 128);
	for (size_t i = 0; i < 128; i++)
		check_eq(host->evicted[i] >> 32, i / 32 % 2 ? file->number : anon->number);
	check_eq(STAT(pgrefill), 64);
}

LinuxTest(S2, the_longer_type_finishes_in_proportion)
{
	start(.capacity = ROOMY, .swap = true, .reclaim.swappiness = 100);
	build_both_types(128, 200);
	reclaim(1, MAY_ALL);
	/* Anon stops half way through its 64, so file goes half way through its 100. */
	check_eq(STAT(pgscan_anon), 32);
	check_eq(STAT(pgscan_file), 50);
}

LinuxHostTest(S2, a_direct_reclaim_asks_for_32)
{
	start(.capacity = 1024);
	touch_range(file, 0, 1025);
	/* Priorities 10 to 5 of a list that shrinks as they go. */
	check_eq(STAT(pgsteal_direct), 1 + 1 + 3 + 7 + 15 + 31);
	check_eq(STAT(allocstall), 1);
}

static void check_scanned(bool anon_scanned, bool file_scanned)
{
	check_eq(STAT(pgscan_anon) != 0, anon_scanned);
	check_eq(STAT(pgscan_file) != 0, file_scanned);
}

LinuxTest(S3, file_only_without_swap_or_without_leave_to_swap)
{
	for (int swap = 0; swap < 2; swap++) {
		start(.capacity = ROOMY, .swap = swap, .reclaim.swappiness = 200);
		build_both_types(64, 64);
		reclaim(64, swap ? MAY_WRITE : MAY_ALL);
		check_scanned(false, true);
	}
}

PoolTest(S3, swappiness_zero_stops_swap_in_the_own_reclaim_of_a_group)
{
	const struct pfra_group_config config = { .max = 32, .swappiness = PFRA_SWAPPINESS_ZERO };
	struct file *inside;

	start(.capacity = 64, .swap = true, .reclaim.watermark_high = 60);
	inside = new_file(new_group(root, config), true);
	touch_range(inside, 0, 32);
	check_eq(reclaim_from(inside->lruvec, 1, MAY_ALL).nr_scanned, 0);
	check_eq(try_touch(inside, 32, PATIENTLY), -ENOMEM);
	/* Pressure from outside is another matter. */
	check_ge(reclaim(1, MAY_ALL).nr_reclaimed, 1);
}

LinuxTest(S3, both_types_equally_at_priority_zero_unless_swappiness_is_zero)
{
	start(.capacity = 1024, .swap = true, .reclaim.swappiness = 1);
	pin_range(file, 0, 8);
	touch_range(anon, 0, 8);
	check_eq(reclaim(8, MAY_ALL).nr_reclaimed, 8);
	check_eq(STAT(pgscan_anon), 8);

	start(.capacity = 1024, .swap = true, .reclaim.swappiness = PFRA_SWAPPINESS_ZERO);
	pin_range(file, 0, 8);
	touch_range(anon, 0, 8);
	reclaim(8, MAY_ALL);
	check_scanned(false, true);
}

LinuxTest(S3, anon_only_when_free_and_file_do_not_reach_the_high_watermark)
{
	for (uint64_t tiny = 0; tiny < 2; tiny++) {
		start(.capacity = 16 * FIRST, .swap = true,
		      .reclaim.watermark_high = 8 * FIRST + tiny);
		build(anon, false, 0, 100, 8 * FIRST);
		build(file, false, 0, 100, 4 * FIRST);
		reclaim(1, MAY_ALL);
		check_scanned(tiny, !tiny);
	}
}

LinuxHostTest(S3, what_has_just_been_evicted_counts_as_free)
{
	start(.capacity = 128, .swap = true, .reclaim.watermark_high = 63);
	change_range(anon, 0, 64);
	touch_range(file, 0, 65);
	check_ge(reclaim(8, MAY_ALL).nr_reclaimed, 8);
	check_scanned(false, true);
}

LinuxTest(S3, file_only_while_inactive_file_is_plentiful_and_else_by_fraction)
{
	for (uint64_t low = 0; low < 2; low++) {
		start(.capacity = ROOMY, .swap = true);
		build(anon, false, 0, 100, 20 * FIRST);
		build(file, false, 0, 100, 20 * FIRST);
		build(file, true, 1000, 100, 20 * FIRST + low);
		reclaim(1, MAY_ALL);
		check_scanned(low, true);
	}
}

/* The percentage of inactive scanning that falls on anon, in one pass over equal lists. */
static uint64_t anon_percent(void)
{
	struct pfra_stats before, after;

	build_both_types(200, 200);
	before = stats_of(root);
	reclaim(1, MAY_ALL);
	after = stats_of(root);
	return 100 * (after.pgscan_anon - before.pgscan_anon) /
	       (after.pgscan_direct - before.pgscan_direct);
}

static void start_balanced(int32_t swappiness, uint32_t options)
{
	stop_hosts();
	start(.capacity = ROOMY, .swap = true, .reclaim.swappiness = swappiness,
	      .reclaim.options = options | PFRA_LEGACY_FULL_SCAN);
}

LinuxTest(S4, without_costs_swappiness_is_the_share_of_anon_in_200)
{
	static const int32_t cases[][2] = {
		{ 0, 30 }, { PFRA_SWAPPINESS_ZERO, 0 }, { 100, 50 }, { 150, 75 }, { 200, 100 },
	};

	for (size_t i = 0; i < COUNT_OF(cases); i++) {
		start_balanced(cases[i][0], 0);
		check_range(anon_percent(), cases[i][1] - 1, cases[i][1] + 1);
	}
}

/* Makes the lists larger, with a page that no scan for file pages takes. */
static void pad_lists(uint32_t weight)
{
	add_page(anon, 3000, weight, 0);
}

static void unpad_lists(void)
{
	check_ok(pfra_page_remove(root, page_at(anon, 3000), 0));
}

/* Has reclaim write, and free, one file page of this weight. */
static void pay_for_file_write(uint32_t weight)
{
	add_page(file, 2000, weight, PFRA_ADD_PREFETCH);
	check_ok(pfra_page_mark_dirty(root, page_at(file, 2000)));
	check_eq(reclaim(1, MAY_WRITE).nr_reclaimed, weight);
	slot_at(file, 2000)->shadow = 0;
}

static void pay_for_anon_write(uint32_t weight)
{
	add_page(anon, 2000, weight, PFRA_ADD_PREFETCH);
	check_eq(reclaim(1, MAY_ALL).nr_reclaimed, weight);
	slot_at(anon, 2000)->shadow = 0;
}

/* With all the cost on one type, it weighs 1 / (c + c) against the other's 1 / c. */
LinuxTest(S4, a_type_that_had_to_be_written_is_scanned_less)
{
	start_balanced(100, 0);
	pay_for_file_write(1000);
	check_range(anon_percent(), 65, 68);

	start_balanced(100, 0);
	pay_for_anon_write(1000);
	check_range(anon_percent(), 32, 35);
}

LinuxTest(S4, a_refault_costs_only_if_the_page_was_once_active)
{
	for (int once_active = 0; once_active < 2; once_active++) {
		start_balanced(100, 0);
		add_page(file, 2000, 1000, 0);
		if (once_active)
			hint_range(file, 2000, 2001, PFRA_HINT_ACTIVATE);
		check_eq(reclaim(1, 0).nr_reclaimed, 1000);
		add_page(file, 2000, 1000, 0);
		check_eq(STAT(workingset_activate_file), 1000);
		check_ok(pfra_page_remove(root, page_at(file, 2000), 0));
		check_range(anon_percent(), once_active ? 65 : 49, once_active ? 68 : 51);
	}
}

LinuxTest(S4, costs_halve_when_their_sum_passes_a_quarter_of_the_lists)
{
	for (uint32_t passes = 0; passes < 2; passes++) {
		start_balanced(100, 0);
		/* With nothing on the lists, this leaves an anon cost of 1000. */
		pay_for_anon_write(2000);
		pad_lists(4 * 1500 - 4 * passes);
		pay_for_file_write(500);
		unpad_lists();
		/* The costs are 1000 and 500, or half that. Now the file's grows by 1500. */
		pad_lists(100000);
		pay_for_file_write(1500);
		unpad_lists();
		/* (3000 + 2000) to (3000 + 1000), or (2250 + 1750) to (2250 + 500). */
		check_range(anon_percent(), passes ? 58 : 54, passes ? 60 : 56);
	}
}

LinuxTest(S4, legacy_option_weighs_by_rotations_and_not_by_cost)
{
	/* Both have had one list added, and file a second that was then activated. */
	start_balanced(100, PFRA_LEGACY_ROTATION_BALANCE);
	check_ge(anon_percent(), 99);

	start_balanced(100, PFRA_LEGACY_ROTATION_BALANCE);
	pay_for_file_write(1000);
	add_page(anon, 2000, 200 * FIRST, 0);
	hint_range(anon, 2000, 2001, PFRA_HINT_ACTIVATE);
	check_ok(pfra_page_remove(root, page_at(anon, 2000), 0));
	check_range(anon_percent(), 48, 52);
}

static bool shrinks_active(uint64_t inactive, uint64_t active)
{
	bool shrunk;

	start(.capacity = ROOMY, .unit_bytes = 4096);
	build(file, false, 0, 40, inactive);
	build(file, true, 1000, 40, active);
	check_ge(reclaim(1, 0).nr_reclaimed, 1);
	shrunk = STAT(pgrefill) != 0;
	stop_hosts();
	return shrunk;
}

LinuxTest(S5, active_is_shrunk_when_inactive_times_the_ratio_is_less)
{
	static const uint64_t gib = 1 << 18;
	static const uint64_t cases[][2] = {
		{ gib / 2, 1 },
		{ gib, 3 },
		{ 10 * gib, 10 },
		{ 100 * gib, 31 },
	};

	for (size_t i = 0; i < COUNT_OF(cases); i++) {
		uint64_t ratio = cases[i][1];
		uint64_t inactive = cases[i][0] / (ratio + 1) + 1;

		check(!shrinks_active(inactive, inactive * ratio));
		check(shrinks_active(inactive, inactive * ratio + 1));
	}
}

LinuxTest(S5, an_activated_refault_shrinks_active_for_one_call)
{
	uint64_t refilled;

	start(.capacity = ROOMY);
	build(file, false, 0, 100, 4 * FIRST);
	build(file, true, 1000, 100, 2 * FIRST);
	reclaim(1, 0);
	check_eq(STAT(pgrefill), 0);
	touch(file, 0);
	reclaim(1, 0);
	refilled = STAT(pgrefill);
	check_eq(refilled, 2);
	reclaim(1, 0);
	check_eq(STAT(pgrefill), refilled);
}

HostTest(S5, active_is_shrunk_when_skipping_it_freed_nothing)
{
	start(.capacity = 64);
	pin_range(file, 0, 16);
	hint_range(file, 0, 16, PFRA_HINT_DEACTIVATE);
	touch_range(file, 16, 24);
	hint_range(file, 16, 24, PFRA_HINT_ACTIVATE);
	check_ge(reclaim(8, 0).nr_reclaimed, 1);
	check_ge(STAT(pgrefill), 1);
}

LinuxTest(S5, low_inactive_anon_is_topped_up_only_when_there_is_swap)
{
	for (int swap = 0; swap < 2; swap++) {
		start(.capacity = ROOMY, .swap = swap);
		build(file, false, 0, 100, 4 * FIRST);
		touch_range(anon, 0, 100);
		hint_range(anon, 0, 100, PFRA_HINT_ACTIVATE);
		reclaim(1, MAY_ALL);
		check_eq(STAT(nr_inactive_anon), swap ? 32 : 0);
		check_scanned(false, true);
	}
}

/* The first pass evicts page 0 and takes three pages from the active tail. */
static void start_with_low_inactive(void)
{
	start(.capacity = ROOMY);
	build(file, false, 0, 1, FIRST);
	build(file, true, 10, 5, 3 * FIRST);
}

LinuxTest(S6, the_active_tail_goes_to_the_inactive_head_and_is_not_freed)
{
	const unsigned mask = PFRA_PAGE_ACTIVE | PFRA_PAGE_REFERENCED | PFRA_PAGE_WORKINGSET;

	start_with_low_inactive();
	touch(file, 11);
	reclaim(1, 0);
	check_evicted("0");
	check_list(INACTIVE_FILE, "12 11 10 4000");
	check_list(ACTIVE_FILE, "4001 14 13");
	check_flags(file, 10, mask, PFRA_PAGE_WORKINGSET);
	check_flags(file, 11, mask, PFRA_PAGE_WORKINGSET | PFRA_PAGE_REFERENCED);
	check_eq(STAT(pgdeactivate), 3);
}

LinuxTest(S6, only_a_used_executable_file_page_stays_active)
{
	start_with_low_inactive();
	for (uint64_t index = 10; index < 13; index++)
		pfra_page_set_mapped(page_at(file, index), true);
	slot_at(file, 10)->references =
		(struct pfra_references){ .nr_used = 1, .executable = true };
	slot_at(file, 11)->references = (struct pfra_references){ .nr_used = 2 };
	slot_at(file, 12)->references = (struct pfra_references){ .executable = true };
	reclaim(1, MAY_ALL);
	check_list(ACTIVE_FILE, "10 4001 14 13");

	start(.capacity = ROOMY, .swap = true);
	build(file, false, 0, 1, FIRST);
	touch(anon, 0);
	hint_range(anon, 0, 1, PFRA_HINT_ACTIVATE);
	pfra_page_set_mapped(page_at(anon, 0), true);
	slot_at(anon, 0)->references = (struct pfra_references){ .nr_used = 1, .executable = true };
	reclaim(1, MAY_ALL);
	check_list(INACTIVE_ANON, "0");
}
