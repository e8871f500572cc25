/* SPDX-License-Identifier: MIT */
/* Threads under constant eviction. The host checks a page's contents at every access. */
#include "support/host.h"

#define NR_PAGES 512

static atomic_bool working;
static bool errors_allowed;

static int work(uint64_t seed)
{
	for (uint64_t i = 0; i < scaled(20000); i++) {
		struct file *in = random_below(&seed, 4) ? file : anon;
		uint64_t index = random_below(&seed, random_below(&seed, 2) ? 8 : NR_PAGES);
		uint64_t choice = random_below(&seed, 100);
		int error = (choice < 25 ? try_change : try_touch)(in, index, PATIENTLY);

		if (!error && choice == 99)
			error = pfra_lruvec_flush(root, PATIENTLY);
		if (!errors_allowed || error != -EIO)
			check_ok(error);
	}
	return 0;
}

static void check_everything(void)
{
	host->write_answer = 0;
	end_pending(0);
	touch_range(file, 0, NR_PAGES);
	touch_range(anon, 0, NR_PAGES);
	check_ok(pfra_lruvec_flush(root, PATIENTLY));
	check_stored(file, 0, NR_PAGES);
	check_ge(STAT(pgsteal_direct), NR_PAGES);
}

HostTest(threads, pages_keep_their_contents_under_eviction)
{
	start(.capacity = 64, .swap = true, .batching = true, .library_shadows = true);
	errors_allowed = false;
	run_tasks(work, 4);
	check_eq(host->nr_ooms, 0);
	check_everything();
}

static int misbehave(uint64_t seed)
{
	static const int answers[] = { 0, 0, PFRA_PENDING, PFRA_PENDING, -EAGAIN, -EIO };

	while (working) {
		host->write_answer = answers[random_below(&seed, COUNT_OF(answers))];
		end_pending(random_below(&seed, 8) ? 0 : -EIO);
		pfra_writeback_resume(root);
		pause_briefly();
	}
	return 0;
}

HostTest(threads, and_with_workers_while_writes_fail_defer_and_finish_late)
{
	struct task *device;

	start(.capacity = 128, .swap = true, .batching = true, .library_shadows = true);
	errors_allowed = true;
	working = true;
	check_ok(pfra_worker_start(root, PFRA_KSWAPD));
	check_ok(pfra_worker_start(root, PFRA_FLUSHER));
	device = spawn(misbehave, 1);
	run_tasks(work, 4);
	check_ok(pfra_worker_stop(root, PFRA_KSWAPD, PATIENTLY));
	check_ok(pfra_worker_stop(root, PFRA_FLUSHER, PATIENTLY));
	working = false;
	check_ok(join(device));
	check_everything();
}

/* Calls that take each of the library's locks. */
static void call_back_in(void)
{
	static _Thread_local bool inside;
	uint64_t keys[4];

	if (inside)
		return;
	inside = true;
	stats_of(root);
	pfra_lruvec_list_keys(root, keys, COUNT_OF(keys));
	pfra_lruvec_drain_all(root);
	pfra_worker_step(root, PFRA_FLUSHER);
	pfra_worker_step(root, PFRA_KSWAPD);
	reclaim(1, MAY_ALL);
	check_eq(on_cache ? pfra_cache_destroy(host->cache, 0, PATIENTLY)
			  : pfra_lruvec_destroy(root, 0, PATIENTLY),
		 -EDEADLK);
	touch(file, 0);
	inside = false;
}

static int call_back_in_from_io(struct pfra_io *io)
{
	call_back_in();
	if (io && pfra_io_why(io) >= PFRA_IO_RECLAIM)
		check_eq(pfra_lruvec_flush(root, PATIENTLY), -EDEADLK);
	return 0;
}

static int call_back_in_from_sync(void)
{
	call_back_in();
	check_eq(pfra_lruvec_flush(root, PATIENTLY), -EDEADLK);
	return 0;
}

static void call_back_in_from_release(struct slot *slot)
{
	(void)slot;
	call_back_in();
}

HostTest(fault, a_callback_may_call_back_in)
{
	start(.capacity = 32, .swap = true, .batching = true, .library_shadows = true);
	pin_range(file, 0, 1);
	host->on_read = host->on_write = call_back_in_from_io;
	host->on_sync = call_back_in_from_sync;
	host->on_release = call_back_in_from_release;
	for (uint64_t index = 1; index < 100; index++) {
		change(file, index);
		change(anon, index);
	}
	touch_range(anon, 1, 100);
	check_ok(pfra_lruvec_flush(root, PATIENTLY));
	host->on_release = NULL;
	check_stored(file, 0, 100);
}
