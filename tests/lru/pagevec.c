/* SPDX-License-Identifier: MIT */
/* Rules P1 and P2: list changes wait in per-thread batches, and nothing is stranded there. */
#include "support/host.h"

#define PAGEVEC_SIZE 15

static uint64_t nr_listed(void)
{
	struct pfra_stats stats = stats_of(root);

	return stats.nr_inactive_file + stats.nr_active_file + stats.nr_inactive_anon +
	       stats.nr_active_anon;
}

HostTest(P1, fifteen_adds_take_one_hold_of_the_lock)
{
	uint64_t holds;

	start(.capacity = 1024, .batching = true);
	holds = STAT(lock_holds);
	touch_range(file, 0, PAGEVEC_SIZE - 1);
	check_eq(nr_listed(), 0);
	check_eq(STAT(lock_holds), holds);
	touch(file, PAGEVEC_SIZE - 1);
	check_eq(nr_listed(), PAGEVEC_SIZE);
	check_eq(STAT(lock_holds), holds + 1);
}

PoolTest(P1, each_hint_has_a_pagevec_of_its_own)
{
	uint64_t holds;

	start(.capacity = 1024, .swap = true);
	touch_range(file, 0, 300);
	touch_range(anon, 300, 400);
	hint_range(file, 0, 100, PFRA_HINT_DEACTIVATE);
	hint_range(file, 100, 300, PFRA_HINT_ACTIVATE);
	pfra_lruvec_set_batching(root, true);
	holds = STAT(lock_holds);

	for (int last = 0; last < 2; last++) {
		for (enum pfra_hint hint = PFRA_HINT_ACTIVATE; hint <= PFRA_HINT_LAZYFREE; hint++) {
			uint64_t first = (hint - 1) * UINT64_C(100);

			hint_range(hint == PFRA_HINT_LAZYFREE ? anon : file,
				   first + (last ? PAGEVEC_SIZE - 1 : 0),
				   first + (last ? PAGEVEC_SIZE : PAGEVEC_SIZE - 1), hint);
			check_eq(STAT(lock_holds), holds += (uint64_t)last);
		}
	}
	check_eq(STAT(nr_active_file), 200 + PAGEVEC_SIZE - 2 * PAGEVEC_SIZE);
	check_eq(STAT(nr_inactive_file), 100 - PAGEVEC_SIZE + 3 * PAGEVEC_SIZE);
}

PoolTest(P1, rotations_are_batched)
{
	uint64_t holds;

	start(.capacity = 1024, .batching = true);
	change_range(file, 0, 2 * PAGEVEC_SIZE);
	hint_range(file, 0, 2 * PAGEVEC_SIZE, PFRA_HINT_DEACTIVATE_FILE);
	pfra_lruvec_drain(root);
	holds = STAT(lock_holds);
	check_ok(pfra_lruvec_flush(root, PATIENTLY));
	check_eq(STAT(pgrotated), 2 * PAGEVEC_SIZE);
	check_eq(STAT(lock_holds), holds + 2);
}

static atomic_bool is_idle, may_exit;

static int idle(void)
{
	is_idle = true;
	await(may_exit);
	return 0;
}

static int add_then_idle(uint64_t count)
{
	touch_range(file, 100, 100 + count);
	return idle();
}

static int hint_then_idle(uint64_t index)
{
	hint_range(file, index, index + 1, PFRA_HINT_DEACTIVATE_FILE);
	return idle();
}

static struct task *spawn_idler(int (*function)(uint64_t), uint64_t argument)
{
	struct task *task;

	is_idle = may_exit = false;
	task = spawn(function, argument);
	await(is_idle);
	return task;
}

static void dismiss(struct task *idler)
{
	may_exit = true;
	check_ok(join(idler));
}

HostTest(P1, each_thread_has_its_own)
{
	struct task *idler;

	start(.capacity = 1024, .batching = true);
	idler = spawn_idler(add_then_idle, 10);
	touch_range(file, 0, 10);
	check_eq(nr_listed(), 0);
	dismiss(idler);
}

LinuxTest(P1, a_page_in_a_pagevec_is_not_freed)
{
	struct task *idler;

	start(.capacity = 64, .batching = true);
	touch_range(file, 0, 8);
	pfra_lruvec_drain(root);
	idler = spawn_idler(hint_then_idle, 0);
	check_ge(reclaim(1, MAY_ALL).nr_reclaimed, 1);
	check(flags_of(file, 0));
	verify();
	dismiss(idler);
}

PoolTest(P1, a_page_that_is_removed_from_a_pagevec_is_released_once)
{
	struct task *idler;

	start(.capacity = 64, .batching = true);
	touch(file, 0);
	idler = spawn_idler(add_then_idle, 1);
	check_ok(pfra_page_remove(root, page_at(file, 0), 0));
	check_ok(pfra_page_remove(root, page_at(file, 100), 0));
	check_eq(usage_of(root), 0);
	dismiss(idler);
	check_eq(slot_at(file, 0)->nr_released + slot_at(file, 100)->nr_released, 2);
}

PoolTest(P2, a_compound_page_flushes)
{
	start(.capacity = 64, .batching = true);
	touch_range(file, 0, 3);
	add_page(file, 3, 8, 0);
	check_eq(nr_listed(), 11);
}

HostTest(P2, drain_flushes_this_thread_and_drain_all_every_thread)
{
	struct task *idler;

	start(.capacity = 64, .batching = true);
	idler = spawn_idler(add_then_idle, 5);
	touch_range(file, 0, 3);
	pfra_lruvec_drain(root);
	check_eq(nr_listed(), 3);
	pfra_lruvec_drain_all(root);
	check_eq(nr_listed(), 8);
	dismiss(idler);
}

HostTest(P2, thread_exit_flushes)
{
	start(.capacity = 64, .batching = true);
	dismiss(spawn_idler(add_then_idle, 5));
	check_eq(nr_listed(), 5);
}

HostTest(P2, nothing_waits_while_batching_is_off)
{
	struct task *idler;

	start(.capacity = 64, .batching = true);
	idler = spawn_idler(add_then_idle, 5);
	pfra_lruvec_set_batching(root, false);
	check_eq(nr_listed(), 5);
	touch(file, 0);
	touch(new_file(new_group(root, (struct pfra_group_config){ 0 }), false), 0);
	check_eq(nr_listed(), 7);
	pfra_lruvec_set_batching(root, true);
	touch(file, 1);
	check_eq(nr_listed(), 7);
	dismiss(idler);
}

HostTest(P2, reclaim_drains_its_own_thread_first_and_all_before_it_fails)
{
	struct task *idler;

	start(.capacity = 64, .batching = true);
	idler = spawn_idler(add_then_idle, 5);
	touch_range(file, 0, 3);
	check_eq(reclaim(64, MAY_ALL).nr_reclaimed, 3);
	check_eq(count_resident(file, 100, 105), 5);
	check_eq(reclaim(64, MAY_ALL).nr_reclaimed, 5);
	dismiss(idler);
}

HostTest(fault, an_idle_thread_strands_no_page)
{
	struct task *idler;

	start(.capacity = 10, .batching = true);
	idler = spawn_idler(add_then_idle, 10);
	pin_range(file, 0, 10);
	check_eq(host->nr_ooms, 0);
	dismiss(idler);
}

HostTest(fault, a_thread_that_idles_after_evicting_strands_no_room)
{
	struct task *idler;

	start(.capacity = 256, .batching = true);
	idler = spawn_idler(add_then_idle, 258);
	pin_range(file, 1000, 1256);
	dismiss(idler);
}

HostTest(fault, an_exited_thread_strands_no_page)
{
	start(.capacity = 256, .batching = true);
	dismiss(spawn_idler(add_then_idle, 258));
	check_eq(usage_of(root), nr_listed());
	pin_range(file, 1000, 1256);
}

HostTest(fault, a_get_after_an_insert_that_is_still_in_a_batch_hits)
{
	struct task *idler;

	start(.capacity = 64, .batching = true);
	idler = spawn_idler(add_then_idle, 5);
	touch_range(file, 100, 105);
	check_eq(host->nr_read, 5);
	dismiss(idler);
}

HostTest(fault, a_thread_may_outlive_the_cache)
{
	struct task *idler;

	start(.capacity = 64, .batching = true);
	idler = spawn_idler(add_then_idle, 70);
	stop_hosts();
	/* The next one takes over its number in the threads' tables. */
	start(.capacity = 64, .batching = true);
	touch_range(file, 0, 3);
	dismiss(idler);
	check_eq(usage_of(root), 3);
	check_eq(nr_listed(), 0);
}
