/* SPDX-License-Identifier: MIT */
/* Rules K1 to K4: watermarks, kswapd, direct reclaim and shrinkers. */
#include "support/host.h"

#include <signal.h>

#define MARKS .reclaim = { .watermark_min = 8, .watermark_low = 16, .watermark_high = 48 }

HostTest(K1, falling_under_low_wakes_kswapd_which_reclaims_up_to_high)
{
	start(.capacity = 256, .steps = true, MARKS);
	touch_range(file, 0, 256 - 16);
	check_eq(host->nr_wakes[PFRA_KSWAPD], 0);
	check_eq(pfra_worker_step(root, PFRA_KSWAPD), PFRA_FOREVER);
	check_eq(STAT(pageoutrun), 0);

	touch_range(file, 256 - 16, 256 - 12);
	check_eq(host->nr_wakes[PFRA_KSWAPD], 1);
	check_eq(step_until_idle(root, PFRA_KSWAPD), PFRA_FOREVER);
	check_range(STAT(nr_free_pages), 48, 48 + 31);
	check_eq(STAT(pgsteal_kswapd), STAT(nr_free_pages) - 12);
	check_ge(STAT(pgscan_kswapd), STAT(pgsteal_kswapd));
	check_eq(STAT(pgscan_direct), 0);

	/* Asleep again: between the marks it does nothing, and under low it is woken anew. */
	touch_range(file, 1000, 1000 + STAT(nr_free_pages) - 16);
	check_eq(pfra_worker_step(root, PFRA_KSWAPD), PFRA_FOREVER);
	touch(file, 2000);
	check_eq(host->nr_wakes[PFRA_KSWAPD], 2);
}

HostTest(K1, kswapd_goes_on_to_high_in_bounded_steps)
{
	start(.capacity = 2048, .steps = true,
	      .reclaim = { .watermark_low = 16, .watermark_high = 1024 });
	touch_range(file, 0, 2040);
	check_eq(pfra_worker_step(root, PFRA_KSWAPD), PFRA_NOWAIT);
	check_range(STAT(nr_free_pages), 16, 512);
	check_eq(step_until_idle(root, PFRA_KSWAPD), PFRA_FOREVER);
	check_range(STAT(nr_free_pages), 1024, 1024 + 31);
}

HostTest(K1, at_min_the_allocating_thread_reclaims)
{
	start(.capacity = 256, .steps = true, MARKS);
	touch_range(file, 0, 256 - 8);
	check_eq(STAT(allocstall), 0);
	touch(file, 1000);
	check_eq(STAT(allocstall), 1);
	check_ge(STAT(pgsteal_direct), 1);
	check_ge(STAT(reclaim_stall_ns), 1);
	check_ge(STAT(nr_free_pages), 8);
}

HostTest(K1, the_reserve_serves_only_those_who_ask_for_it)
{
	start(.capacity = 64, MARKS);
	pin_range(file, 0, 64 - 8);
	check_eq(try_touch(file, 100, PATIENTLY), -ENOMEM);
	if (on_cache)
		check_ok(try_get(file, 100, PFRA_GET_RESERVE, PATIENTLY));
	check_ok(pfra_lruvec_charge(root, 8, PFRA_CHARGE_RESERVE, PATIENTLY));
	check_eq(pfra_lruvec_charge(root, 1, PFRA_CHARGE_RESERVE, PATIENTLY), -ENOMEM);
	pfra_lruvec_uncharge(root, 8);
}

static int read_in_order_to_write(struct pfra_io *io)
{
	(void)io;
	host->on_write = NULL;
	touch(file, 100);
	return 0;
}

HostTest(K1, a_write_callback_may_use_the_reserve)
{
	start(.capacity = 64, MARKS);
	change_range(file, 0, 64 - 8);
	host->on_write = read_in_order_to_write;
	touch(file, 200);
	check(!host->on_write);
}

HostTest(K1, watermarks_scale_with_the_capacity)
{
	start(.capacity = 64, MARKS);
	check_ok(on_cache ? pfra_cache_resize(host->cache, 128, PATIENTLY)
			  : pfra_lruvec_resize(root, 128, PATIENTLY));
	pin_range(file, 0, 128 - 16);
	check_eq(try_touch(file, 1000, PATIENTLY), -ENOMEM);
}

static pthread_t test_thread;

static int check_in_worker(struct pfra_io *io)
{
	char name[16];
	sigset_t blocked;

	(void)io;
	check(!pthread_equal(pthread_self(), test_thread));
	check_ok(pthread_getname_np(pthread_self(), name, sizeof(name)));
	check_ok(strcmp(name, "pfra-kswapd"));
	check_ok(pthread_sigmask(SIG_BLOCK, NULL, &blocked));
	check(sigismember(&blocked, SIGINT) && sigismember(&blocked, SIGTERM));
	check_eq(pfra_worker_stop(root, PFRA_KSWAPD, PATIENTLY), -EDEADLK);
	return 0;
}

HostTest(K2, kswapd_runs_as_a_thread_with_signals_blocked)
{
	start(.capacity = 256, MARKS);
	test_thread = pthread_self();
	host->on_write = check_in_worker;
	check_ok(pfra_worker_start(root, PFRA_KSWAPD));
	check_eq(pfra_worker_start(root, PFRA_KSWAPD), -EALREADY);
	change_range(file, 0, 256 - 15);
	await(STAT(nr_free_pages) >= 48);
	check_ok(pfra_worker_stop(root, PFRA_KSWAPD, PATIENTLY));
	check_ge(host->nr_written, 1);
	check_eq(STAT(allocstall), 0);
	check_ok(pfra_worker_stop(root, PFRA_KSWAPD, PFRA_NOWAIT));
	check_ok(pfra_worker_start(root, PFRA_KSWAPD));
}

static atomic_bool in_callback, may_return;

static void linger(void)
{
	in_callback = true;
	await(may_return);
}

static int linger_in_write(struct pfra_io *io)
{
	(void)io;
	linger();
	return 0;
}

HostTest(K2, stopping_waits_for_the_callback_up_to_the_deadline)
{
	start(.capacity = 64, MARKS);
	in_callback = may_return = false;
	host->on_write = linger_in_write;
	change_range(file, 0, 50);
	check_ok(pfra_worker_start(root, PFRA_KSWAPD));
	await(in_callback);
	check_eq(pfra_worker_stop(root, PFRA_KSWAPD, PFRA_NOWAIT), -EAGAIN);
	check_eq(pfra_worker_stop(root, PFRA_KSWAPD, BRIEFLY), -ETIMEDOUT);
	may_return = true;
	check_ok(pfra_worker_stop(root, PFRA_KSWAPD, PATIENTLY));

	check_eq(pfra_worker_start(root, PFRA_FLUSHER + 1), -EINVAL);
	check_eq(pfra_worker_stop(root, PFRA_FLUSHER + 1, PATIENTLY), -EINVAL);
	check_eq(pfra_worker_step(root, PFRA_FLUSHER + 1), PFRA_FOREVER);
}

HostTest(K2, after_16_fruitless_rounds_it_rests_until_something_changes)
{
	unsigned nr_wakes;

	start(.capacity = 64, .steps = true, MARKS);
	pin_range(file, 0, 50);
	for (int round = 1; round < 16; round++)
		check(pfra_worker_step(root, PFRA_KSWAPD) != PFRA_FOREVER);
	check_eq(pfra_worker_step(root, PFRA_KSWAPD), PFRA_FOREVER);
	check_eq(STAT(pageoutrun), 16);

	nr_wakes = host->nr_wakes[PFRA_KSWAPD];
	unpin_range(file, 0, 50);
	touch(file, 100);
	check_eq(host->nr_wakes[PFRA_KSWAPD], nr_wakes + 1);
	for (int i = 0; i < 16; i++)
		step_until_idle(root, PFRA_KSWAPD);
	check_ge(STAT(nr_free_pages), 48);
}

HostTest(fault, with_nothing_reclaimable_kswapd_sleeps_and_recovers_later)
{
	uint64_t rounds;

	start(.capacity = 64, MARKS);
	pin_range(file, 0, 50);
	check_ok(pfra_worker_start(root, PFRA_KSWAPD));
	/* A sleep that is no poll has no end but a wake-up. */
	await(STAT(pageoutrun) >= 16 && nr_sleeping && nr_sleeps > nr_polls);
	rounds = STAT(pageoutrun);
	for (int i = 0; i < 20; i++)
		touch_range(file, 0, 50);
	check_le(STAT(pageoutrun), rounds + 1);
	check_le(nr_polls, 15);

	unpin_range(file, 0, 50);
	touch(file, 100);
	await(STAT(nr_free_pages) >= 48);
}

static void fill_with_pages_in_flight(void)
{
	start(.capacity = 32);
	change_range(file, 0, 32);
	host->write_answer = PFRA_PENDING;
	check_eq(pfra_lruvec_flush(root, PFRA_NOWAIT), -EAGAIN);
}

static int touch_patiently(uint64_t index)
{
	return try_touch(file, index, PATIENTLY);
}

HostTest(K3, direct_reclaim_waits_for_a_write_to_end)
{
	struct task *task;

	fill_with_pages_in_flight();
	task = spawn_blocked(touch_patiently, 100);
	end_pending(0);
	check_ok(join(task));
	check_eq(host->nr_ooms, 0);
}

HostTest(K3, it_waits_up_to_the_deadline_and_sleeps_between_scans)
{
	uint64_t per_round, deadline;

	fill_with_pages_in_flight();
	check_eq(try_touch(file, 100, PFRA_NOWAIT), -EAGAIN);
	check_eq(nr_sleeps, 0);
	per_round = STAT(pgscan_direct);
	deadline = pfra_deadline_in(30);
	check_eq(try_touch(file, 100, deadline), -ETIMEDOUT);
	check(pfra_deadline_in(0) >= deadline);
	/* The pauses double, so that few fit. */
	check_range(nr_sleeps, 1, 20);
	check_le(STAT(pgscan_direct), 2 * per_round * (nr_sleeps + 1));
	check_eq(host->nr_ooms, 0);
}

HostTest(K3, with_nothing_to_free_the_callback_runs_and_the_call_fails)
{
	start(.capacity = 16);
	pin_range(file, 0, 16);
	check_eq(try_touch(file, 100, PFRA_FOREVER), -ENOMEM);
	check_eq(host->nr_ooms, 1);
	check(host->last_oom == root);
	check_eq(STAT(oom_kill), 1);
	check_eq(nr_sleeps, 0);
}

static void let_go_of_a_pin(void)
{
	/* A miss in here fails without running this again. */
	check_eq(try_touch(file, 200, PATIENTLY), -ENOMEM);
	unpin_range(file, 0, 1);
}

HostTest(K3, the_charge_succeeds_if_the_callback_lets_go_of_something)
{
	start(.capacity = 16);
	pin_range(file, 0, 16);
	host->on_out_of_memory = let_go_of_a_pin;
	touch(file, 100);
	check_eq(host->nr_ooms, 1);
}

HostTest(fault, with_nearly_all_pages_pinned_each_miss_does_bounded_work)
{
	struct pfra_stats stats;

	start(.capacity = 200, .batching = true);
	pin_range(file, 0, 198);
	touch_range(file, 1000, 1020);
	pin_range(file, 198, 200);
	check_eq(try_touch(file, 2000, PFRA_FOREVER), -ENOMEM);
	stats = stats_of(root);
	check_le(stats.pgscan_direct + stats.pgrefill, 23 * 16 * 200);
}

static struct {
	struct pfra_shrinker *handle;
	uint64_t nr_objects;
	/* Each object has a charge of 1, and scanning frees it. */
	bool charged;
	uint64_t asked[64];
	size_t nr_calls;
	void (*on_scan)(void);
} other;

static uint64_t count_objects(void *ctx)
{
	check(ctx == &other);
	return other.nr_objects;
}

static void scan_objects(void *ctx, uint64_t nr_to_scan)
{
	(void)ctx;
	other.asked[other.nr_calls++ % COUNT_OF(other.asked)] = nr_to_scan;
	if (other.on_scan)
		other.on_scan();
	if (other.charged) {
		other.nr_objects -= nr_to_scan;
		pfra_lruvec_uncharge(root, nr_to_scan);
	}
}

static void register_other(uint64_t nr_objects)
{
	const struct pfra_shrinker_ops ops = { sizeof(ops), count_objects, scan_objects };

	memset(&other, 0, sizeof(other));
	other.nr_objects = nr_objects;
	check_ok(pfra_shrinker_register(root, &ops, &other, &other.handle, NULL));
}

static int unregister_other(uint64_t deadline)
{
	return pfra_shrinker_unregister(other.handle, deadline);
}

HostTest(K4, a_shrinker_scans_its_count_shifted_by_each_priority)
{
	start(.capacity = 64);
	register_other(3 << 12);
	reclaim(1, 0);
	check_eq(other.nr_calls, 13);
	for (size_t i = 0; i < 13; i++)
		check_eq(other.asked[i], 3 << i);
	check_eq(STAT(slabs_scanned), 3 * ((1 << 13) - 1));

	/* A reclaim that succeeds early asks for little. */
	touch_range(file, 0, 64);
	hint_range(file, 0, 64, PFRA_HINT_DEACTIVATE);
	other.nr_calls = 0;
	reclaim(1, 0);
	check_eq(other.nr_calls, 12 - 6 + 1);
	check_ok(unregister_other(PATIENTLY));
	reclaim(1, 0);
	check_eq(other.nr_calls, 12 - 6 + 1);
}

HostTest(K4, what_a_shrinker_uncharges_is_room_for_pages)
{
	start(.capacity = 64);
	check_ok(pfra_lruvec_charge(root, 64, 0, PATIENTLY));
	register_other(64);
	other.charged = true;
	pin_range(file, 0, 64);
	check_eq(other.nr_objects, 0);
	unpin_range(file, 0, 64);
	check_eq(on_cache ? pfra_cache_destroy(host->cache, 0, PATIENTLY)
			  : pfra_lruvec_destroy(root, 0, PATIENTLY),
		 -EBUSY);
	check_ok(unregister_other(PATIENTLY));
}

static int reclaim_one(uint64_t unused)
{
	(void)unused;
	return (int)reclaim(1, 0).nr_reclaimed;
}

HostTest(K4, unregistering_waits_for_the_callbacks)
{
	struct task *reclaimer, *leaver;

	start(.capacity = 64);
	register_other(1 << 12);
	in_callback = may_return = false;
	other.on_scan = linger;
	reclaimer = spawn(reclaim_one, 0);
	await(in_callback);
	check_eq(unregister_other(PFRA_NOWAIT), -EAGAIN);
	check_eq(unregister_other(BRIEFLY), -ETIMEDOUT);
	leaver = spawn_blocked(unregister_other, PATIENTLY);
	may_return = true;
	check_ok(join(leaver));
	check_ok(join(reclaimer));
	check_eq(other.nr_calls, 1);
}

static void reclaim_and_unregister(void)
{
	reclaim(1, 0);
	check_eq(unregister_other(PATIENTLY), -EDEADLK);
}

HostTest(K4, a_shrinker_is_not_entered_again_from_inside_itself)
{
	start(.capacity = 64);
	register_other(1 << 12);
	other.on_scan = reclaim_and_unregister;
	reclaim(1, 0);
	check_eq(other.nr_calls, 1);
	check_ok(unregister_other(PATIENTLY));
}
