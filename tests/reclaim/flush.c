/* SPDX-License-Identifier: MIT */
/* Checkpoints and the dirty limits, through a pool and through a cache. */
#include "support/host.h"
#include "support/touched.h"

static int flush_until(uint64_t deadline)
{
	return on_cache ? pfra_cache_flush(host->cache, deadline)
			: pfra_lruvec_flush(root, deadline);
}

static int flush_range(uint64_t first, uint64_t last)
{
	return on_cache ? pfra_mapping_flush(file->mapping, first, last, PATIENTLY)
			: pfra_lruvec_flush_range(root, first, last, PATIENTLY);
}

static uint64_t next_index;

static int check_ascending(struct pfra_io *io)
{
	check_eq(pfra_io_why(io), PFRA_IO_FLUSH);
	for (size_t i = 0; i < pfra_io_count(io); i++)
		check_eq(pfra_io_index(io, i), next_index++);
	return 0;
}

static int check_all_written(void)
{
	check_eq(STAT(nr_dirty) + STAT(nr_writeback), 0);
	return 0;
}

HostTest(flush, writes_in_sorted_full_batches_and_then_syncs)
{
	start(.capacity = 512, .swap = true);
	for (uint64_t i = 0; i < 200; i++)
		change(file, i * 77 % 200);
	change(anon, 0);
	check_eq(STAT(nr_dirty), 200);
	next_index = 0;
	host->on_write = check_ascending;
	host->on_sync = check_all_written;
	check_ok(flush_until(PFRA_NOWAIT));
	check_stored(file, 0, 200);
	check_eq(host->nr_write_calls, 4);
	check_eq(host->nr_syncs, 1);
	check_eq(count_resident(file, 0, 200), 200);

	check_ok(flush_until(PFRA_NOWAIT));
	check_eq(host->nr_offered, 200);
	check_eq(host->nr_syncs, 1);
}

HostTest(flush, a_range_includes_both_ends_and_nothing_else)
{
	start(.capacity = 64);
	change_range(file, 0, 32);
	check_ok(flush_range(10, 19));
	check_stored(file, 10, 20);
	check_eq(host->nr_offered, 10);
	check_eq(flush_range(20, 19), -EINVAL);
	check_ok(flush_range(31, UINT64_MAX));
	check_eq(STAT(nr_dirty), 21);
}

HostTest(flush, syncs_what_reclaim_has_written_and_evicted)
{
	start(.capacity = 16);
	change(file, 0);
	touch_range(file, 100, 200);
	reclaim(16, MAY_ALL);
	check_eq(host->nr_written, 1);
	check_ok(flush_until(PATIENTLY));
	check_eq(host->nr_syncs, 1);
}

HostTest(flush, covers_the_groups_inside_and_none_outside)
{
	struct file *inside;

	start(.capacity = 64);
	inside = new_file(new_group(root, (struct pfra_group_config){ 0 }), false);
	change_range(inside, 0, 4);
	change_range(file, 0, 4);
	check_ok(pfra_lruvec_flush(inside->lruvec, PATIENTLY));
	check_eq(host->nr_written, 4);
	check_eq(host->nr_syncs, 1);
	change_range(inside, 0, 4);
	check_ok(flush_until(PATIENTLY));
	check_stored(inside, 0, 4);
	check_stored(file, 0, 4);
}

HostTest(flush, waits_for_late_writes_and_offers_no_page_twice)
{
	struct task *task;

	start(.capacity = 256);
	change_range(file, 0, 100);
	host->write_answer = PFRA_PENDING;
	check_eq(flush_until(PFRA_NOWAIT), -EAGAIN);
	check_eq(STAT(nr_writeback), 100);
	check_eq(flush_until(BRIEFLY), -ETIMEDOUT);
	task = spawn_blocked(flush_until, PATIENTLY);
	check_eq(host->nr_syncs, 0);
	end_pending(0);
	check_ok(join(task));
	check_eq(host->nr_offered, 100);
	check_eq(host->nr_syncs, 1);
}

HostTest(flush, reports_a_write_that_fails_late)
{
	struct task *task;

	start(.capacity = 64);
	change_range(file, 0, 8);
	host->write_answer = PFRA_PENDING;
	task = spawn_blocked(flush_until, PATIENTLY);
	end_pending(-EDQUOT);
	check_eq(join(task), -EDQUOT);
	check_eq(STAT(nr_dirty), 8);
}

static int end_before_returning(struct pfra_io *io)
{
	pfra_io_end(io, -EIO);
	return PFRA_PENDING;
}

static int answer_with_a_count(struct pfra_io *io)
{
	(void)io;
	return 512;
}

HostTest(flush, a_positive_answer_is_a_protocol_error)
{
	start(.capacity = 64);
	change(file, 0);
	host->on_write = answer_with_a_count;
	check_eq(flush_until(PATIENTLY), -EPROTO);
	check_eq(STAT(nr_dirty), 1);
}

HostTest(flush, a_batch_may_end_before_its_callback_returns)
{
	start(.capacity = 64);
	change(file, 0);
	host->on_write = end_before_returning;
	check_eq(flush_until(PATIENTLY), -EIO);
	/* The device has queued it as well, and must not end it again. */
	host->nr_pending = 0;
	check_eq(STAT(nr_dirty), 1);
	check_eq(STAT(nr_writeback), 0);
}

static int change_during_write(struct pfra_io *io)
{
	check(!(pfra_page_flags(pfra_io_page(io, 0)) & PFRA_PAGE_DIRTY));
	change(file, 0);
	return 0;
}

PoolTest(flush, a_change_during_the_write_dirties_again_but_does_not_prolong_it)
{
	start(.capacity = 64);
	change(file, 0);
	host->on_write = change_during_write;
	check_ok(flush_until(PATIENTLY));
	check_eq(host->nr_written, 1);
	check_eq(STAT(nr_dirty), 1);
}

PoolTest(flush, a_write_that_began_before_the_change_does_not_count)
{
	struct task *task;

	start(.capacity = 64);
	change(file, 0);
	host->write_answer = PFRA_PENDING;
	check_eq(flush_until(PFRA_NOWAIT), -EAGAIN);
	change(file, 0);
	task = spawn_blocked(flush_until, PATIENTLY);
	end_pending(0);
	await(host->nr_pending || task->done);
	check_eq(end_pending(0), 1);
	check_ok(join(task));
}

static int flush_patiently(uint64_t unused)
{
	(void)unused;
	return flush_until(PATIENTLY);
}

HostTest(flush, many_may_wait_for_the_same_page)
{
	struct task *tasks[34];

	start(.capacity = 64);
	change(file, 0);
	host->write_answer = PFRA_PENDING;
	for (size_t i = 0; i < COUNT_OF(tasks); i++)
		tasks[i] = spawn(flush_patiently, 0);
	await(nr_sleeping == COUNT_OF(tasks));
	end_pending(0);
	for (size_t i = 0; i < COUNT_OF(tasks); i++)
		check_ok(join(tasks[i]));
	check_eq(host->nr_offered, 1);
	check_eq(host->nr_syncs, 1);
}

HostTest(flush, pages_that_are_put_off_are_offered_again_after_a_pause)
{
	struct task *task;

	start(.capacity = 64);
	change_range(file, 0, 8);
	host->bad_slot = slot_at(file, 5);
	host->bad_answer = -EAGAIN;
	check_eq(flush_until(PFRA_NOWAIT), -EAGAIN);
	check_eq(STAT(nr_dirty), 1);
	host->bad_slot = NULL;
	host->write_answer = -EAGAIN;
	task = spawn_blocked(flush_until, PATIENTLY);
	await(host->nr_write_calls >= 4);
	host->write_answer = 0;
	check_ok(join(task));
	check_le(host->nr_write_calls, nr_sleeps + 2);
	check_stored(file, 0, 8);
}

HostTest(fault, a_write_that_fails_once_loses_nothing)
{
	start(.capacity = 16);
	change_range(file, 0, 8);
	host->write_answer = -EIO;
	check_eq(flush_until(PATIENTLY), -EIO);
	touch_range(file, 100, 200);
	check_eq(count_resident(file, 0, 8), 8);
	host->write_answer = 0;
	check_ok(flush_until(PATIENTLY));
	check_stored(file, 0, 8);
}

HostTest(fault, a_sync_that_fails_once_is_hidden_by_no_later_flush)
{
	static const int answers[][2] = { { -ENOSPC, -ENOSPC }, { -EAGAIN, -EIO }, { 1, -EIO } };

	for (size_t i = 0; i < COUNT_OF(answers); i++) {
		start(.capacity = 64, .batching = true);
		change_range(file, 0, 8);
		touch(file, 8);
		host->sync_answer = answers[i][0];
		check_eq(flush_until(PATIENTLY), answers[i][1]);
		/* The copies here may be the only good ones. */
		check_eq(STAT(nr_dirty), 8);
		host->sync_answer = 0;
		for (int again = 0; again < 2; again++) {
			check_eq(flush_until(PATIENTLY), answers[i][1]);
			check_eq(flush_range(100, 200), answers[i][1]);
		}
		check_eq(on_cache ? pfra_cache_destroy(host->cache, 0, PATIENTLY)
				  : pfra_lruvec_destroy(root, 0, PATIENTLY),
			 answers[i][1]);
		stop_hosts();
	}
}

static atomic_bool syncing, may_fail;

static int fail_when_told(void)
{
	syncing = true;
	await(may_fail);
	return -EIO;
}

HostTest(fault, a_flush_that_overlaps_a_failing_sync_fails_too)
{
	struct task *first, *second;

	start(.capacity = 64);
	change(file, 0);
	syncing = false;
	may_fail = false;
	host->on_sync = fail_when_told;
	first = spawn(flush_until, PATIENTLY);
	await(syncing);
	check_eq(flush_until(PFRA_NOWAIT), -EAGAIN);
	second = spawn_blocked(flush_until, PATIENTLY);
	may_fail = true;
	check_eq(join(first), -EIO);
	check_eq(join(second), -EIO);
}

static int change_patiently(uint64_t index)
{
	return try_change(file, index, PATIENTLY);
}

HostTest(fault, while_writeback_refuses_callers_time_out_and_all_resumes_when_it_relents)
{
	for (int threads = 0; threads < 2; threads++) {
		struct task *writer, *flusher;

		start(.capacity = 32, .batching = true);
		host->write_answer = -EAGAIN;
		change_range(file, 0, 32);
		for (enum pfra_worker worker = 0; threads && worker <= PFRA_FLUSHER; worker++)
			check_ok(pfra_worker_start(root, worker));
		check_eq(try_touch(file, 100, PFRA_NOWAIT), -EAGAIN);
		check_eq(try_touch(file, 100, BRIEFLY), -ETIMEDOUT);
		check_eq(try_change(file, 100, BRIEFLY), -ETIMEDOUT);
		check_eq(flush_until(BRIEFLY), -ETIMEDOUT);
		touch_range(file, 0, 32);

		writer = spawn_blocked(change_patiently, 100);
		flusher = spawn_blocked(flush_until, PATIENTLY);
		host->write_answer = 0;
		pfra_writeback_resume(root);
		check_ok(join(writer));
		check_ok(join(flusher));
		check_stored(file, 0, 32);
		check_eq(host->nr_ooms, 0);
		stop_hosts();
	}
}

HostTest(flush, its_work_follows_the_dirty_pages_and_not_the_size)
{
	skip_unless_touches_can_be_counted();
	start(.capacity = 32768, .nr_slots = 32768, .batching = true);
	touch_range(file, 0, 32768);
	change_range(file, 10000, 10008);
	watch_descriptors(file, 32768, ANY_TOUCH);
	check_ok(flush_until(PATIENTLY));
	check_range(stop_watching(), 1, 4);
	check_eq(host->nr_written, 8);
}

HostTest(flusher, wakes_over_the_background_limit_and_writes_the_oldest)
{
	start(.capacity = 1000, .steps = true);
	for (uint64_t index = 100; index > 0; index--)
		change(file, index);
	check_eq(host->nr_wakes[PFRA_FLUSHER], 0);
	check_eq(pfra_worker_step(root, PFRA_FLUSHER), PFRA_FOREVER);
	change(file, 0);
	check_eq(host->nr_wakes[PFRA_FLUSHER], 1);
	check_eq(step_until_idle(root, PFRA_FLUSHER), PFRA_FOREVER);
	check_range(STAT(nr_dirty), 1, 100);
	check_stored(file, 100, 101);
	check_flags(file, 0, PFRA_PAGE_DIRTY, PFRA_PAGE_DIRTY);
	check_eq(host->nr_syncs, 0);
}

HostTest(flusher, pauses_after_a_refusal_until_told_to_resume)
{
	uint64_t next;

	start(.capacity = 100, .steps = true);
	change_range(file, 0, 50);
	host->write_answer = -EAGAIN;
	next = pfra_worker_step(root, PFRA_FLUSHER);
	check(next != PFRA_NOWAIT && next != PFRA_FOREVER);
	host->write_answer = 0;
	pfra_writeback_resume(root);
	check_eq(host->nr_wakes[PFRA_FLUSHER], 2);
	check_eq(step_until_idle(root, PFRA_FLUSHER), PFRA_FOREVER);
	check_le(STAT(nr_dirty), 10);
}

HostTest(flusher, with_its_thread_writers_are_held_at_half_the_capacity)
{
	struct task *writer;

	start(.capacity = 100);
	host->write_answer = PFRA_PENDING;
	check_ok(pfra_worker_start(root, PFRA_FLUSHER));
	for (uint64_t index = 0; index < 50; index++) {
		/* The totals are exact only while the flusher is not moving pages between them. */
		await(STAT(nr_dirty) <= 10 && STAT(nr_dirty) + STAT(nr_writeback) == index);
		change(file, index);
	}
	await(STAT(nr_dirty) <= 10 && STAT(nr_dirty) + STAT(nr_writeback) == 50);
	check_eq(try_change(file, 50, PFRA_NOWAIT), -EAGAIN);
	check_eq(try_change(file, 50, BRIEFLY), -ETIMEDOUT);
	touch(file, 60);
	writer = spawn(change_patiently, 50);
	await(host->nr_pending);
	end_pending(0);
	check_ok(join(writer));
	check_ge(STAT(dirty_stall_ns), 1);
}

HostTest(flusher, without_its_thread_a_throttled_writer_does_the_writing)
{
	start(.capacity = 1000, .reclaim.dirty_percent = 10);
	for (uint64_t index = 0; index < 500; index++) {
		check_ok(try_change(file, index, PFRA_NOWAIT));
		check_le(STAT(nr_dirty), 100);
	}
	check_eq(STAT(nr_vmscan_write), 0);
}

HostTest(flusher, a_throttled_writer_learns_of_writes_that_keep_failing)
{
	start(.capacity = 100, .reclaim = { .dirty_percent = 10, .dirty_background_percent = 5 });
	change_range(file, 0, 10);
	host->write_answer = -EIO;
	check_eq(try_change(file, 10, PATIENTLY), -EIO);
	host->write_answer = 0;
	change(file, 10);
}
