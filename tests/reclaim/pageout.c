/* SPDX-License-Identifier: MIT */
/* Rules R5 to R8: reclaim and dirty pages, through a pool and through a cache. */
#include "support/host.h"

#define DIRT (PFRA_PAGE_DIRTY | PFRA_PAGE_WRITEBACK | PFRA_PAGE_RECLAIM)

/* The first `nr_dirty` of `count` unreferenced inactive pages are dirty, and at the tail. */
static void line_up(struct file *in, uint64_t nr_dirty, uint64_t count)
{
	change_range(in, 0, nr_dirty);
	touch_range(in, nr_dirty, count);
	pfra_lruvec_drain(root);
	hint_range(in, 0, count, PFRA_HINT_DEACTIVATE);
	pfra_lruvec_drain(root);
}

static void begin_writes(void)
{
	host->write_answer = PFRA_PENDING;
	check_eq(pfra_lruvec_flush(root, PFRA_NOWAIT), -EAGAIN);
}

static void evict_everything(void)
{
	for (int i = 0; i < 16 && usage_of(root); i++)
		reclaim(host->config.capacity, MAY_ALL);
	check_eq(usage_of(root), 0);
}

HostTest(R5, a_dirty_page_is_first_marked_and_left_to_the_flusher)
{
	start(.capacity = 256, .steps = true, .reclaim.dirty_background_percent = 100);
	line_up(file, 4, 128);
	check_eq(host->nr_wakes[PFRA_FLUSHER], 0);
	check_ge(reclaim(4, MAY_ALL).nr_reclaimed, 4);
	check_eq(host->nr_offered, 0);
	for (uint64_t index = 0; index < 4; index++)
		check_flags(file, index, DIRT, PFRA_PAGE_DIRTY | PFRA_PAGE_RECLAIM);
	check_eq(STAT(nr_vmscan_immediate_reclaim), 4);
	check_eq(host->nr_wakes[PFRA_FLUSHER], 1);

	/* Though far under its limit, the flusher writes those pages, and only those. */
	change(file, 200);
	check_eq(step_until_idle(root, PFRA_FLUSHER), PFRA_FOREVER);
	check_eq(host->nr_written, 4);
	check_eq(host->last_reason, PFRA_IO_BACKGROUND);
	reclaim(4, MAY_ALL);
	check_eq(count_resident(file, 0, 4), 0);
}

HostTest(R5, reclaim_writes_a_page_that_comes_round_still_dirty)
{
	start(.capacity = 64);
	line_up(file, 16, 16);
	check_ge(reclaim(16, MAY_ALL).nr_reclaimed, 1);
	check_eq(STAT(nr_vmscan_immediate_reclaim), 16);
	check_eq(STAT(nr_vmscan_write), host->nr_written);
	check_eq(host->last_reason, PFRA_IO_RECLAIM);
	touch_range(file, 0, 16);
}

static bool writes_marked_tail(uint64_t list_size, unsigned may)
{
	bool written;

	start(.capacity = 2048);
	change(file, 0);
	hint_range(file, 0, 1, PFRA_HINT_DEACTIVATE_FILE);
	touch_range(file, 1, list_size);
	check_ge(reclaim(1, may).nr_reclaimed, 1);
	written = host->nr_written;
	stop_hosts();
	return written;
}

/* The scan first reaches a list of 1024 at priority 10, and one of 1023 at priority 9. */
LinuxHostTest(R5, writing_needs_permission_until_below_priority_ten)
{
	check(writes_marked_tail(1024, MAY_WRITE));
	check(!writes_marked_tail(1024, 0));
	check(writes_marked_tail(1023, 0));
}

HostTest(R5, a_cache_full_of_dirty_pages_makes_progress_without_a_thread)
{
	static const uint64_t capacities[] = { 1, 2, 7, 64 };

	for (size_t i = 0; i < COUNT_OF(capacities); i++) {
		start(.capacity = capacities[i], .batching = true);
		for (uint64_t index = 0; index < 200; index++)
			check_ok(try_change(file, index, PFRA_NOWAIT));
		touch_range(file, 0, 200);
		check_eq(host->nr_ooms, 0);
		stop_hosts();
	}
}

HostTest(R5, a_miss_does_not_search_a_huge_dirty_list_to_its_end)
{
	start(.capacity = 4000, .batching = true);
	line_up(file, 4000, 4000);
	touch(file, 4000);
	check_le(STAT(pgscan_direct), 2000);
}

HostTest(R6, a_page_in_flight_is_marked_and_rotates_to_the_tail_when_written)
{
	start(.capacity = 256);
	line_up(file, 4, 128);
	begin_writes();
	check_ge(reclaim(4, MAY_ALL).nr_reclaimed, 4);
	for (uint64_t index = 0; index < 4; index++)
		check_flags(file, index, DIRT, PFRA_PAGE_WRITEBACK | PFRA_PAGE_RECLAIM);
	check_eq(host->nr_offered, 4);
	end_pending(0);
	check_eq(STAT(pgrotated), 4);
	check_flags(file, 0, DIRT, 0);
	reclaim(4, MAY_ALL);
	check_eq(count_resident(file, 0, 4), 0);
	check_eq(count_resident(file, 64, 128), 64);
}

HostTest(R6, an_unmarked_page_stays_in_its_place_when_written)
{
	start(.capacity = 256);
	line_up(file, 4, 128);
	begin_writes();
	end_pending(0);
	check_eq(STAT(pgrotated), 0);
}

HostTest(R6, an_access_before_it_is_freed_rescues_the_page_without_a_read)
{
	unsigned nr_read;

	start(.capacity = 256);
	line_up(file, 2, 128);
	begin_writes();
	reclaim(4, MAY_ALL);
	nr_read = host->nr_read;
	touch(file, 0);
	end_pending(0);
	check_eq(STAT(pgrotated), 1);
	touch(file, 1);
	check_eq(host->nr_read, nr_read);
	reclaim(4, MAY_ALL);
	check(flags_of(file, 0));
}

HostTest(R7, an_anon_page_is_written_to_swap_and_then_freed)
{
	start(.capacity = 64, .swap = true);
	line_up(anon, 16, 16);
	evict_everything();
	check_eq(STAT(pswpout), 16);
	check_eq(STAT(pgsteal_anon), 16);
	check_eq(STAT(pgpgout), 0);
	touch_range(anon, 0, 16);
	check_eq(STAT(pswpin), 16);
}

static int check_unmapped(struct pfra_io *io)
{
	check_eq(slot_at(anon, 0)->nr_unmapped, 1);
	check_eq(pfra_page_flags(pfra_io_page(io, 0)) & (PFRA_PAGE_MAPPED | PFRA_PAGE_WRITEBACK),
		 PFRA_PAGE_WRITEBACK);
	return 0;
}

PoolTest(R7, it_is_unmapped_before_it_is_written)
{
	start(.capacity = 64, .swap = true);
	line_up(anon, 1, 1);
	pfra_page_set_mapped(page_at(anon, 0), true);
	host->on_write = check_unmapped;
	evict_everything();
	check_eq(host->nr_written, 1);
}

static int touch_during_write(struct pfra_io *io)
{
	(void)io;
	host->on_write = NULL;
	touch(anon, 0);
	return 0;
}

HostTest(R7, an_access_during_the_write_gets_the_same_frame)
{
	start(.capacity = 64, .swap = true);
	line_up(anon, 1, 1);
	host->on_write = touch_during_write;
	check_eq(reclaim(1, MAY_ALL).nr_reclaimed, 0);
	check_eq(host->nr_written, 1);
	check_flags(anon, 0, DIRT, 0);
	touch(anon, 0);
	check_eq(host->nr_read, 0);
	/* The copy in swap is good all the same. */
	evict_everything();
	check_eq(host->nr_written, 1);
	touch(anon, 0);
}

PoolTest(R7, a_change_during_a_late_write_is_written_too)
{
	start(.capacity = 64, .swap = true);
	line_up(anon, 1, 1);
	host->write_answer = PFRA_PENDING;
	check_eq(reclaim(1, MAY_ALL).nr_reclaimed, 0);
	change(anon, 0);
	end_pending(0);
	check_flags(anon, 0, PFRA_PAGE_DIRTY, PFRA_PAGE_DIRTY);
	host->write_answer = 0;
	evict_everything();
	check_eq(STAT(pswpout), 2);
}

HostTest(R7, a_page_swapped_in_is_written_again_only_if_it_changed)
{
	start(.capacity = 64, .swap = true);
	line_up(anon, 8, 8);
	evict_everything();
	touch_range(anon, 0, 8);
	change(anon, 3);
	evict_everything();
	check_eq(host->nr_written, 8 + 1);
	touch_range(anon, 0, 8);
}

HostTest(R7, without_swap_or_with_full_swap_anon_pages_stay)
{
	for (int swap = 0; swap < 2; swap++) {
		start(.capacity = 16, .swap = swap);
		host->write_answer = -ENOSPC;
		change_range(anon, 0, 16);
		check_eq(try_change(anon, 16, PATIENTLY), swap ? -ENOSPC : -ENOMEM);
		touch_range(anon, 0, 16);
	}
	host->write_answer = 0;
	change_range(anon, 16, 64);
	touch_range(anon, 0, 64);
}

HostTest(R7, file_pages_still_yield_when_swap_is_full)
{
	start(.capacity = 64, .swap = true, .reclaim.swappiness = 200);
	host->write_answer = -ENOSPC;
	change_range(anon, 0, 60);
	touch_range(file, 0, 100);
	check_eq(host->nr_ooms, 0);
}

HostTest(R7, swappiness_zero_still_swaps_rather_than_fail)
{
	start(.capacity = 16, .swap = true, .reclaim.swappiness = PFRA_SWAPPINESS_ZERO);
	change_range(anon, 0, 64);
	touch_range(anon, 0, 64);
}

HostTest(R8, a_failed_or_refused_write_leaves_the_page_dirty_and_resident)
{
	static const int answers[] = { -EIO, -EAGAIN };

	for (size_t i = 0; i < 2 * COUNT_OF(answers); i++) {
		struct file *in;

		start(.capacity = 64, .swap = true);
		in = i / COUNT_OF(answers) ? anon : file;
		line_up(in, 8, 8);
		host->write_answer = answers[i % COUNT_OF(answers)];
		check_eq(reclaim(8, MAY_ALL).nr_reclaimed, 0);
		check_ge(host->nr_offered, 1);
		check_eq(STAT(write_errors), host->write_answer == -EIO ? host->nr_offered : 0);
		check_eq(STAT(write_deferrals), host->write_answer == -EIO ? 0 : host->nr_offered);
		for (uint64_t index = 0; index < 8; index++)
			check_flags(in, index, PFRA_PAGE_DIRTY | PFRA_PAGE_WRITEBACK,
				    PFRA_PAGE_DIRTY);
		host->write_answer = 0;
		evict_everything();
		touch_range(in, 0, 8);
		stop_hosts();
	}
}

HostTest(R8, so_does_a_write_that_fails_late)
{
	start(.capacity = 64);
	line_up(file, 8, 8);
	host->write_answer = PFRA_PENDING;
	reclaim(8, MAY_ALL);
	check_ge(end_pending(-EIO), 1);
	check_eq(STAT(nr_dirty), 8);
	check_eq(STAT(nr_writeback), 0);
	check_eq(STAT(pgrotated), 0);
}

HostTest(R8, one_bad_page_does_not_hold_up_the_rest)
{
	start(.capacity = 16);
	change(file, 3);
	host->bad_slot = slot_at(file, 3);
	host->bad_answer = -EIO;
	change_range(file, 0, 200);
	check_flags(file, 3, PFRA_PAGE_DIRTY, PFRA_PAGE_DIRTY);
	check_eq(pfra_lruvec_flush(root, PATIENTLY), -EIO);
	check_eq(STAT(nr_dirty), 1);
}

HostTest(R8, a_miss_gets_the_error_when_no_write_succeeds)
{
	start(.capacity = 16);
	change_range(file, 0, 16);
	host->write_answer = -EIO;
	check_eq(try_touch(file, 16, PATIENTLY), -EIO);
	check_le(host->nr_offered, 16 * 100);
	host->write_answer = 0;
	touch_range(file, 0, 64);
}
