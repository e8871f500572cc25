/* SPDX-License-Identifier: MIT */
/* Reads: shared between missers, late, failed, thrown away, and ahead of their use. */
#include "support/host.h"

#define NR_MISSERS 8

static int touch_patiently(uint64_t index)
{
	return try_touch(file, index, PATIENTLY);
}

static void start_missers(struct task **tasks)
{
	start(.capacity = 16);
	host->read_answer = PFRA_PENDING;
	for (size_t i = 0; i < NR_MISSERS; i++)
		tasks[i] = spawn(touch_patiently, 5);
	await(nr_sleeping == NR_MISSERS);
	check_eq(host->nr_read_calls, 1);
}

CacheTest(fault, many_missers_share_one_load_and_are_woken_not_polled)
{
	struct task *tasks[NR_MISSERS];

	start_missers(tasks);
	end_pending(0);
	for (size_t i = 0; i < NR_MISSERS; i++)
		check_ok(join(tasks[i]));
	check_eq(host->nr_read_calls, 1);
	check_eq(nr_polls, 0);
	check_eq(usage_of(root), 1);
}

CacheTest(fault, the_waiters_of_a_failed_load_get_its_error_and_the_next_get_tries_again)
{
	struct task *tasks[NR_MISSERS];

	start_missers(tasks);
	host->read_answer = 0;
	end_pending(-EBADMSG);
	for (size_t i = 0; i < NR_MISSERS; i++)
		check_eq(join(tasks[i]), -EBADMSG);
	check_eq(usage_of(root), 0);
	touch(file, 5);
}

static atomic_bool stalled, may_go_on;

static int stall_once(struct pfra_io *io)
{
	(void)io;
	if (!atomic_exchange(&stalled, true))
		await(may_go_on);
	return 0;
}

CacheTest(fault, other_keys_proceed_while_one_load_stalls)
{
	struct task *loader;

	start(.capacity = 16);
	stalled = may_go_on = false;
	host->on_read = stall_once;
	loader = spawn(touch_patiently, 0);
	await(stalled);
	change_range(file, 1, 200);
	check_ok(pfra_cache_flush(host->cache, PATIENTLY));
	check_eq(try_touch(file, 0, PFRA_NOWAIT), -EAGAIN);
	check_eq(try_touch(file, 0, BRIEFLY), -ETIMEDOUT);
	may_go_on = true;
	check_ok(join(loader));
}

CacheTest(fault, a_waiter_takes_over_a_page_that_its_creator_abandons)
{
	struct task *waiter;
	struct pfra_pin *pin;

	start(.capacity = 16);
	pin = get_pin(file, 0, PFRA_GET_CREATE);
	waiter = spawn_blocked(touch_patiently, 0);
	pfra_pin_abandon(pin);
	check_ok(join(waiter));
	check_eq(host->nr_read, 1);
	check_eq(STAT(nr_dirty), 0);
}

CacheTest(fault, a_load_goes_on_for_the_others_when_its_starter_gives_up)
{
	struct task *waiter;

	start(.capacity = 16);
	host->read_answer = PFRA_PENDING;
	check_eq(try_change(file, 0, BRIEFLY), -ETIMEDOUT);
	waiter = spawn_blocked(touch_patiently, 0);
	end_pending(0);
	check_ok(join(waiter));
	check_eq(host->nr_read_calls, 1);
	check_ok(try_change(file, 0, PFRA_NOWAIT));
}

CacheTest(fault, a_value_whose_load_an_invalidation_overtook_never_appears)
{
	for (int exclusive = 0; exclusive < 2; exclusive++) {
		struct task *waiter;
		struct pfra_io *stale;

		start(.capacity = 16);
		host->read_answer = PFRA_PENDING;
		check_eq((exclusive ? try_change : try_touch)(file, 0, PFRA_NOWAIT), -EAGAIN);
		waiter = spawn_blocked(touch_patiently, 0);
		stale = host->pending[--host->nr_pending];
		memset(pfra_io_data(stale, 0), 0xee, pfra_io_page_size(stale));

		slot_at(file, 0)->stored = slot_at(file, 0)->version = 9;
		check_ok(pfra_mapping_invalidate(file->mapping, 0, 0, 0, PFRA_NOWAIT));
		host->read_answer = 0;
		if (exclusive)
			touch(file, 0);
		pfra_io_end(stale, 0);
		check_ok(join(waiter));
		touch(file, 0);
		check_eq(usage_of(root), 1);
	}
}

static int invalidate_once(struct pfra_io *io)
{
	host->on_read = NULL;
	check_eq(try_touch(file, pfra_io_index(io, 0), PFRA_FOREVER), -EDEADLK);
	return pfra_mapping_invalidate(file->mapping, 0, UINT64_MAX, 0, PATIENTLY);
}

static int invalidate_always(struct pfra_io *io)
{
	(void)io;
	return pfra_mapping_invalidate(file->mapping, 0, UINT64_MAX, 0, PATIENTLY);
}

CacheTest(load, one_that_is_thrown_away_is_repeated_until_the_deadline)
{
	start(.capacity = 16);
	host->on_read = invalidate_once;
	touch(file, 0);
	check_eq(host->nr_read, 2);
	check_eq(STAT(misses), 1);
	host->on_read = invalidate_always;
	check_eq(try_touch(file, 1, PFRA_NOWAIT), -EAGAIN);
	check_eq(try_touch(file, 1, BRIEFLY), -ETIMEDOUT);
}

CacheTest(load, an_event_loop_asks_again_after_ending_the_read)
{
	start(.capacity = 16);
	host->read_answer = PFRA_PENDING;
	for (int i = 0; i < 3; i++)
		check_eq(try_touch(file, 0, PFRA_NOWAIT), -EAGAIN);
	check_eq(end_pending(0), 1);
	check_ok(try_touch(file, 0, PFRA_NOWAIT));
	/* All of that was one access. */
	if (policy == PFRA_POLICY_LINUX)
		check_flags(file, 0, PFRA_PAGE_ACTIVE | PFRA_PAGE_REFERENCED, PFRA_PAGE_REFERENCED);
	check_eq(nr_sleeps, 0);
}

CacheTest(load, a_failure_leaves_no_page_and_no_charge)
{
	static const int answers[][2] = { { -EIO, -EIO }, { -ENOENT, -ENOENT }, { 7, -EPROTO } };

	start(.capacity = 2);
	for (size_t i = 0; i < COUNT_OF(answers); i++) {
		host->read_answer = answers[i][0];
		check_eq(try_touch(file, 0, PATIENTLY), answers[i][1]);
		check_eq(try_change(file, 0, PATIENTLY), answers[i][1]);
	}
	check_eq(usage_of(root) + STAT(pgpgin), 0);
}

CacheTest(load, a_miss_waits_for_room_that_reads_in_flight_hold)
{
	struct task *waiter;

	start(.capacity = 4);
	host->read_answer = PFRA_PENDING;
	for (uint64_t index = 0; index < 5; index++)
		check_eq(try_touch(file, index, PFRA_NOWAIT), -EAGAIN);
	check_eq(host->nr_pending, 4);
	host->read_answer = 0;
	waiter = spawn_blocked(touch_patiently, 10);
	end_pending(0);
	check_ok(join(waiter));
	check_eq(host->nr_ooms, 0);
}

CacheTest(load, neither_a_mapping_nor_its_cache_is_destroyed_under_a_read)
{
	start(.capacity = 16);
	host->read_answer = PFRA_PENDING;
	check_eq(try_touch(file, 0, PFRA_NOWAIT), -EAGAIN);
	check_eq(pfra_cache_destroy(host->cache, PFRA_DISCARD, PFRA_NOWAIT), -EAGAIN);
	check_eq(pfra_mapping_destroy(file->mapping, PFRA_DISCARD, PFRA_NOWAIT), -EAGAIN);
	check_eq(pfra_mapping_destroy(file->mapping, PFRA_DISCARD, BRIEFLY), -ETIMEDOUT);
	check_eq(pfra_cache_destroy(host->cache, PFRA_DISCARD, BRIEFLY), -ETIMEDOUT);
	end_pending(0);
	check_ok(pfra_mapping_destroy(file->mapping, 0, PFRA_NOWAIT));
}

CacheTest(readahead, a_sequential_reader_stops_missing_and_reads_each_page_once)
{
	start(.capacity = 512, .readahead = 32);
	touch_range(file, 100, 3100);
	check_le(STAT(misses), 3);
	check_range(host->nr_read, 3000, 3000 + 2 * 32);
	check_range(host->nr_read_calls, 3000 / 32, 3000 / 32 + 10);
	check_eq(STAT(pgprefetch), host->nr_read - STAT(misses));
	check_eq(host->last_reason, PFRA_IO_PREFETCH);
	/* Being read ahead is no access, so one pass makes nothing hot. */
	check_eq(STAT(pgactivate), 0);
}

CacheTest(readahead, a_random_reader_gets_none)
{
	start(.capacity = 512, .readahead = 32);
	for (uint64_t i = 1; i <= 200; i++)
		touch(file, i * 37 % 1009);
	check_eq(host->nr_read, 200);
}

CacheTest(readahead, does_not_thrash_a_small_or_pinned_cache)
{
	start(.capacity = 32, .readahead = PFRA_IO_MAX);
	touch_range(file, 0, 1000);
	check_le(host->nr_read, 1100);
	pin_range(file, 2000, 2031);
	touch_range(file, 3000, 3100);
	check_eq(host->nr_ooms, 0);
}

CacheTest(readahead, a_bad_page_fails_only_those_who_ask_for_it)
{
	for (uint64_t bad = 0; bad < 8; bad++) {
		start(.capacity = 512, .readahead = 32);
		host->bad_slot = slot_at(file, bad);
		host->bad_answer = -EIO;
		for (uint64_t index = 0; index < 64; index++)
			check_eq(try_touch(file, index, PATIENTLY), index == bad ? -EIO : 0);
		stop_hosts();
	}
}

static int fail_past_the_end(struct pfra_io *io)
{
	return pfra_io_index(io, pfra_io_count(io) - 1) >= 2 ? -ENXIO : 0;
}

CacheTest(readahead, a_batch_that_fails_as_a_whole_is_not_the_last_word)
{
	start(.capacity = 512, .readahead = 32);
	host->on_read = fail_past_the_end;
	touch_range(file, 0, 2);
	check_eq(try_touch(file, 2, PATIENTLY), -ENXIO);
}

CacheTest(readahead, stops_at_the_last_index)
{
	for (uint64_t length = 2; length < 20; length++) {
		start(.capacity = 512, .readahead = 32);
		for (uint64_t index = 0 - length; index; index++)
			touch(file, index);
		check_eq(host->nr_read, length);
		stop_hosts();
	}
}

static int advise(struct file *in, uint64_t first, uint64_t last, enum pfra_advice advice)
{
	return pfra_mapping_advise(in->mapping, first, last, advice);
}

CacheTest(advice, willneed_reads_what_is_absent_up_to_half_the_capacity)
{
	start(.capacity = 256);
	touch(file, 12);
	check_ok(advise(file, 10, 19, PFRA_ADVISE_WILLNEED));
	check_eq(host->nr_read, 10);
	check_eq(STAT(pgprefetch), 9);
	check_eq(pfra_cache_list(host->cache, NULL, (uint64_t[16]){ 0 }, 16), 10);
	touch_range(file, 10, 20);
	check_eq(STAT(misses), 1);

	check_ok(advise(file, 1000, UINT64_MAX, PFRA_ADVISE_WILLNEED));
	check_eq(host->nr_read, 10 + 128);
	check_ok(advise(file, UINT64_MAX, UINT64_MAX, PFRA_ADVISE_WILLNEED));
	check_eq(host->nr_read, 10 + 128 + 1);
}

CacheTest(advice, willneed_neither_waits_nor_fails_for_want_of_room)
{
	start(.capacity = 16);
	pin_range(file, 0, 14);
	host->read_answer = PFRA_PENDING;
	check_ok(advise(file, 100, 107, PFRA_ADVISE_WILLNEED));
	check_eq(STAT(pgprefetch), 2);
	check_eq(nr_sleeps + host->nr_ooms, 0);
}

CacheTest(advice, dontneed_makes_pages_the_next_to_go_and_loses_nothing)
{
	start(.capacity = 256, .swap = true);
	touch_range(file, 0, 200);
	change(file, 150);
	change(anon, 0);
	check_ok(advise(file, 140, 159, PFRA_ADVISE_DONTNEED));
	check_ok(advise(anon, 0, UINT64_MAX, PFRA_ADVISE_DONTNEED));
	check_ok(pfra_cache_flush(host->cache, PATIENTLY));
	while (count_resident(file, 140, 160))
		check_ge(reclaim(1, 0).nr_reclaimed, 1);
	check_ge(count_resident(file, 0, 200), 200 - 20 - 2);
	touch(file, 150);
	touch(anon, 0);
}

CacheTest(advice, hot_and_cold_move_resident_pages_only)
{
	start(.capacity = 256);
	touch_range(file, 0, 100);
	check_ok(advise(file, 0, UINT64_MAX, PFRA_ADVISE_COLD));
	check_ok(advise(file, 90, 199, PFRA_ADVISE_HOT));
	pfra_lruvec_drain(root);
	check_eq(STAT(nr_active_file), 10);
	check_eq(host->nr_read, 100);
	check_eq(advise(file, 1, 0, PFRA_ADVISE_HOT), -EINVAL);
	check_eq(advise(file, 0, 1, 0), -EINVAL);
	check_eq(advise(file, 0, 1, PFRA_ADVISE_LAZYFREE), -EINVAL);
}

CacheTest(list, gives_the_hottest_pages_first_with_their_mappings)
{
	struct pfra_mapping *mappings[32];
	uint64_t indexes[32];
	struct file *grouped;

	start(.capacity = 64);
	grouped = new_file(new_group(root, (struct pfra_group_config){ 0 }), false);
	touch_range(file, 0, 10);
	touch_range(grouped, 0, 10);
	check_ok(advise(file, 0, 9, PFRA_ADVISE_COLD));
	check_ok(advise(grouped, 0, 9, PFRA_ADVISE_COLD));
	check_ok(advise(grouped, 4, 4, PFRA_ADVISE_HOT));
	check_eq(pfra_cache_list(host->cache, mappings, indexes, 32), 20);
	check(mappings[0] == grouped->mapping && indexes[0] == 4);
	indexes[1] = 99;
	check_eq(pfra_cache_list(host->cache, NULL, indexes, 1), 1);
	check_eq(indexes[1], 99);
	check_eq(pfra_cache_list(host->cache, NULL, NULL, 0), 0);
}

static atomic_bool listing;

static int churn_while_listing(uint64_t seed)
{
	while (listing)
		touch(file, random_below(&seed, 12000));
	return 0;
}

CacheTest(list, names_only_real_pages_while_they_come_and_go)
{
	static uint64_t indexes[12000];
	struct task *task;

	start(.capacity = 9000);
	touch_range(file, 0, 9000);
	listing = true;
	task = spawn(churn_while_listing, 1);
	for (uint64_t round = 0; round < scaled(32); round++) {
		size_t count = pfra_cache_list(host->cache, NULL, indexes, COUNT_OF(indexes));

		check_ge(count, 1);
		while (count--)
			check_le(indexes[count], 11999);
	}
	listing = false;
	check_ok(join(task));
}
