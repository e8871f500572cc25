/* SPDX-License-Identifier: MIT */
/* Rules L1 to L5: the five lists, and how accesses, locks and hints move pages between them. */
#include "support/host.h"

#define STEP (PFRA_PAGE_ACTIVE | PFRA_PAGE_REFERENCED)

PoolTest(L1, each_kind_of_page_has_its_list)
{
	struct pfra_stats stats;

	start(.capacity = 64, .swap = true);
	touch_range(file, 0, 8);
	touch_range(anon, 0, 4);
	hint_range(file, 0, 8, PFRA_HINT_DEACTIVATE);
	hint_range(anon, 0, 4, PFRA_HINT_DEACTIVATE);
	hint_range(file, 0, 2, PFRA_HINT_ACTIVATE);
	hint_range(anon, 0, 1, PFRA_HINT_ACTIVATE);
	pin_range(file, 7, 8);
	pfra_page_mlock(root, page_at(file, 7));

	check_list(INACTIVE_FILE, "6 5 4 3 2");
	check_list(ACTIVE_FILE, "1 0");
	check_list(INACTIVE_ANON, "3 2 1");
	check_list(ACTIVE_ANON, "0");
	check_list(UNEVICTABLE, "7");
	stats = stats_of(root);
	check_eq(stats.nr_inactive_file, 5);
	check_eq(stats.nr_active_file, 2);
	check_eq(stats.nr_inactive_anon, 3);
	check_eq(stats.nr_active_anon, 1);
	check_eq(stats.nr_unevictable, 1);
}

LinuxTest(L1, pages_enter_at_the_head_and_leave_from_the_tail)
{
	start(.capacity = 64);
	touch_range(file, 0, 8);
	check_list(INACTIVE_FILE, "7 6 5 4 3 2 1 0");
	check_eq(reclaim(2, MAY_ALL).nr_reclaimed, 2);
	check_evicted("0 1");
	check_list(INACTIVE_FILE, "7 6 5 4 3 2");
}

PoolTest(L1, sizes_count_weights)
{
	start(.capacity = 64);
	add_page(file, 0, 16, 0);
	add_page(file, 1, 1, 0);
	check_eq(pfra_page_weight(page_at(file, 0)), 16);
	check_eq(STAT(nr_inactive_file) + STAT(nr_active_file), 17);
	check_eq(STAT(nr_free_pages), 47);
	check_eq(reclaim(17, MAY_ALL).nr_reclaimed, 17);
	check_eq(STAT(pgsteal_file), 17);
	check_eq(STAT(nr_free_pages), 64);
}

LinuxHostTest(L2, new_pages_start_inactive)
{
	start(.capacity = 64, .swap = true);
	touch(file, 0);
	touch(anon, 0);
	pfra_lruvec_drain(root);
	check_flags(file, 0, PFRA_PAGE_ACTIVE | PFRA_PAGE_ANON, 0);
	check_flags(anon, 0, PFRA_PAGE_ACTIVE | PFRA_PAGE_ANON, PFRA_PAGE_ANON);
}

LinuxHostTest(L2, legacy_option_starts_only_anon_pages_active)
{
	start(.capacity = 64, .swap = true, .reclaim.options = PFRA_LEGACY_ANON_ACTIVE);
	touch(file, 0);
	touch(anon, 0);
	pfra_lruvec_drain(root);
	check_eq(STAT(nr_active_anon), 1);
	check_eq(STAT(nr_inactive_file), 1);
}

static void check_steps_from_referenced(void)
{
	check_flags(file, 0, STEP, PFRA_PAGE_REFERENCED);
	touch(file, 0);
	check_flags(file, 0, STEP, PFRA_PAGE_ACTIVE);
	touch(file, 0);
	check_flags(file, 0, STEP, STEP);
	touch(file, 0);
	check_flags(file, 0, STEP, STEP);
}

LinuxHostTest(L3, each_access_is_one_step_and_the_load_is_the_first)
{
	start(.capacity = 64);
	pfra_lruvec_set_batching(root, false);
	touch(file, 0);
	check_steps_from_referenced();
	check_eq(STAT(pgactivate), 1);
}

LinuxTest(L3, a_prefetch_is_not_an_access)
{
	start(.capacity = 64);
	prefetch_range(file, 0, 1);
	check_flags(file, 0, STEP, 0);
	touch(file, 0);
	check_steps_from_referenced();
}

LinuxTest(L3, an_access_does_not_reorder_a_list)
{
	start(.capacity = 64);
	prefetch_range(file, 0, 6);
	hint_range(file, 3, 6, PFRA_HINT_ACTIVATE);
	touch(file, 0);
	for (int i = 0; i < 3; i++)
		touch(file, 3);
	check_list(INACTIVE_FILE, "2 1 0");
	check_list(ACTIVE_FILE, "5 4 3");
}

static int step_along(uint64_t unused)
{
	(void)unused;
	check_steps_from_referenced();
	return 0;
}

LinuxHostTest(L3, a_page_in_a_pagevec_steps_whichever_thread_touches_it)
{
	for (int remote = 0; remote < 2; remote++) {
		start(.capacity = 64, .batching = true);
		touch(file, 0);
		check_ok(remote ? join(spawn(step_along, 0)) : step_along(0));
		check_flags(file, 0, PFRA_PAGE_LRU, 0);
		pfra_lruvec_drain(root);
		check_flags(file, 0, STEP | PFRA_PAGE_LRU, STEP | PFRA_PAGE_LRU);
		check_eq(STAT(nr_active_file), 1);
	}
}

LinuxTest(L3, an_access_while_activation_is_queued_is_not_lost)
{
	start(.capacity = 64, .batching = true);
	touch(file, 0);
	pfra_lruvec_drain(root);
	touch(file, 0);
	touch(file, 0);
	pfra_lruvec_drain(root);
	check_flags(file, 0, STEP, STEP);
	check_eq(STAT(pgactivate), 1);
}

static void lock_page(uint64_t index)
{
	pin_range(file, index, index + 1);
	pfra_page_mlock(root, page_at(file, index));
	unpin_range(file, index, index + 1);
}

PoolTest(L4, a_locked_page_is_never_scanned_until_the_last_unlock)
{
	start(.capacity = 64);
	lock_page(0);
	lock_page(0);
	for (int i = 0; i < 2; i++) {
		check_eq(reclaim(64, MAY_ALL).nr_scanned, 0);
		check_list(UNEVICTABLE, "0");
		check_ok(pfra_page_munlock(root, page_at(file, 0)));
	}
	check_list(INACTIVE_FILE, "0");
	check_eq(pfra_page_munlock(root, page_at(file, 0)), -EINVAL);
	check_eq(STAT(unevictable_pgmlocked), 1);
	check_eq(STAT(unevictable_pgmunlocked), 1);
	check_eq(reclaim(64, MAY_ALL).nr_reclaimed, 1);
}

PoolTest(L4, no_page_is_both_active_and_unevictable)
{
	start(.capacity = 64, .batching = true);
	touch_range(file, 0, 2);
	hint_range(file, 0, 1, PFRA_HINT_ACTIVATE);
	pfra_lruvec_drain(root);
	hint_range(file, 1, 2, PFRA_HINT_ACTIVATE);
	/* One is active, one is about to be, and one is still in the add pagevec. */
	for (uint64_t index = 0; index < 3; index++) {
		lock_page(index);
		touch(file, index);
		touch(file, index);
		hint_range(file, index, index + 1, PFRA_HINT_ACTIVATE);
		pfra_lruvec_drain(root);
		check_flags(file, index, PFRA_PAGE_ACTIVE | PFRA_PAGE_UNEVICTABLE,
			    PFRA_PAGE_UNEVICTABLE);
	}
	check_eq(STAT(nr_unevictable), 3);
}

static int lock_and_unlock(uint64_t index)
{
	lock_page(index);
	lock_page(index + 1);
	return pfra_page_munlock(root, page_at(file, index + 1));
}

PoolTest(L4, a_page_in_the_pagevec_of_another_thread_can_be_locked)
{
	start(.capacity = 64, .batching = true);
	touch_range(file, 0, 2);
	check_ok(join(spawn(lock_and_unlock, 0)));
	pfra_lruvec_drain(root);
	check_list(UNEVICTABLE, "0");
	check_eq(reclaim(64, MAY_ALL).nr_reclaimed, 1);
}

LinuxTest(L4, a_pin_leaves_the_page_on_its_list)
{
	start(.capacity = 64);
	touch_range(file, 0, 3);
	pin_range(file, 1, 2);
	check_list(INACTIVE_FILE, "2 1 0");
	check_flags(file, 1, PFRA_PAGE_PINNED | PFRA_PAGE_UNEVICTABLE, PFRA_PAGE_PINNED);
}

/* Pages 0 to 2 are inactive and 3 to 5 active, whatever the policy does with new pages. */
static void start_with_six(bool batching)
{
	start(.capacity = 64, .swap = true);
	touch_range(file, 0, 6);
	hint_range(file, 0, 6, PFRA_HINT_DEACTIVATE);
	hint_range(file, 3, 6, PFRA_HINT_ACTIVATE);
	pfra_lruvec_set_batching(root, batching);
}

PoolTest(L5, activate_goes_straight_to_the_active_head)
{
	start_with_six(false);
	hint_range(file, 1, 2, PFRA_HINT_ACTIVATE);
	hint_range(file, 3, 4, PFRA_HINT_ACTIVATE);
	check_list(ACTIVE_FILE, "1 5 4 3");
}

PoolTest(L5, deactivate_goes_to_the_inactive_head_unreferenced)
{
	uint64_t before;

	start_with_six(false);
	before = STAT(pgdeactivate);
	touch(file, 4);
	hint_range(file, 4, 5, PFRA_HINT_DEACTIVATE);
	check_list(INACTIVE_FILE, "4 2 1 0");
	check_flags(file, 4, STEP, 0);
	check_eq(STAT(pgdeactivate), before + 1);
}

PoolTest(L5, deactivate_file_sends_a_clean_page_to_the_tail)
{
	start_with_six(false);
	hint_range(file, 2, 4, PFRA_HINT_DEACTIVATE_FILE);
	check_list(INACTIVE_FILE, "1 0 2 3");
	check_eq(STAT(pgrotated), 2);
}

PoolTest(L5, deactivate_file_leaves_mapped_and_anon_pages_alone)
{
	start_with_six(false);
	pfra_page_set_mapped(page_at(file, 4), true);
	hint_range(file, 4, 5, PFRA_HINT_DEACTIVATE_FILE);
	check_list(ACTIVE_FILE, "5 4 3");
	touch(anon, 0);
	hint_range(anon, 0, 1, PFRA_HINT_ACTIVATE);
	hint_range(anon, 0, 1, PFRA_HINT_DEACTIVATE_FILE);
	check_list(ACTIVE_ANON, "0");
}

PoolTest(L5, deactivate_file_marks_a_dirty_or_in_flight_page_at_the_head)
{
	start_with_six(false);
	change(file, 3);
	host->write_answer = PFRA_PENDING;
	check_eq(pfra_lruvec_flush(root, PFRA_NOWAIT), -EAGAIN);
	change(file, 4);
	hint_range(file, 3, 5, PFRA_HINT_DEACTIVATE_FILE);
	check_list(INACTIVE_FILE, "4 3 2 1 0");
	check_flags(file, 3, PFRA_PAGE_RECLAIM, PFRA_PAGE_RECLAIM);
	check_flags(file, 4, PFRA_PAGE_RECLAIM, PFRA_PAGE_RECLAIM);
	end_pending(0);
	check_list(INACTIVE_FILE, "4 2 1 0 3");
}

HostTest(L5, lazyfree_makes_a_clean_inactive_file_page_that_needs_no_swap)
{
	start(.capacity = 64);
	change(anon, 0);
	hint_range(anon, 0, 1, PFRA_HINT_ACTIVATE);
	hint_range(anon, 0, 1, PFRA_HINT_LAZYFREE);
	pfra_lruvec_drain(root);
	check_flags(anon, 0, STEP | PFRA_PAGE_ANON | PFRA_PAGE_DIRTY | PFRA_PAGE_LAZYFREE,
		    PFRA_PAGE_LAZYFREE);
	check_eq(STAT(nr_inactive_file), 1);
	check_eq(reclaim(1, 0).nr_reclaimed, 1);
	check_eq(host->nr_offered, 0);
	check_eq(STAT(pglazyfree), 1);
	check_eq(STAT(pglazyfreed), 1);
	slot_at(anon, 0)->version = 0;
	touch(anon, 0);
}

HostTest(L5, a_lazyfree_page_that_is_written_again_is_kept)
{
	for (int drained = 0; drained < 2; drained++) {
		start(.capacity = 64, .swap = true, .batching = true);
		change(anon, 0);
		pfra_lruvec_drain(root);
		hint_range(anon, 0, 1, PFRA_HINT_LAZYFREE);
		if (drained)
			pfra_lruvec_drain(root);
		change(anon, 0);
		check_eq(reclaim(1, MAY_WRITE).nr_reclaimed, 0);
		check_flags(anon, 0, PFRA_PAGE_ANON | PFRA_PAGE_LAZYFREE, PFRA_PAGE_ANON);
		check_eq(reclaim(1, MAY_ALL).nr_reclaimed, 1);
		check_eq(STAT(pswpout), 1);
		touch(anon, 0);
	}
}

PoolTest(L5, lazyfree_ignores_a_file_page)
{
	start_with_six(false);
	change(file, 4);
	hint_range(file, 4, 5, PFRA_HINT_LAZYFREE);
	check_flags(file, 4, PFRA_PAGE_DIRTY | PFRA_PAGE_LAZYFREE, PFRA_PAGE_DIRTY);
}

PoolTest(L5, a_later_hint_overrides_one_that_is_still_queued)
{
	start_with_six(true);
	hint_range(file, 0, 1, PFRA_HINT_DEACTIVATE_FILE);
	hint_range(file, 0, 2, PFRA_HINT_ACTIVATE);
	hint_range(file, 1, 2, PFRA_HINT_DEACTIVATE);
	pfra_lruvec_drain(root);
	check_list(ACTIVE_FILE, "0 5 4 3");
	check_list(INACTIVE_FILE, "1 2");
	check_eq(pfra_page_hint(root, page_at(file, 0), 0), -EINVAL);
	check_eq(pfra_page_hint(root, page_at(file, 0), PFRA_HINT_LAZYFREE + 1), -EINVAL);
}
