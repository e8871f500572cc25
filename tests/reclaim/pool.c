/* SPDX-License-Identifier: MIT */
/* The calls of <pfra/lruvec.h>: charges, the life of a page, and the end of an lruvec. */
#include "support/host.h"

#include "support/touched.h"

#define MAX_CAPACITY (UINT64_C(1) << 56)

PoolTest(fault, a_large_page_that_is_smaller_than_the_cache_is_cached)
{
	start(.capacity = 64, .batching = true);
	for (uint32_t weight = 60; weight <= 64; weight += 4) {
		for (int round = 0; round < 3; round++)
			change_range(file, 0, 64);
		add_page(file, weight + 100, weight, 0);
		check(flags_of(file, weight + 100));
	}
}

PoolTest(fault, a_page_that_can_never_fit_is_refused_and_evicts_nothing)
{
	start(.capacity = 64, .reclaim.watermark_min = 4);
	touch_range(file, 0, 60);
	check_eq(pfra_lruvec_charge(root, 61, 0, PATIENTLY), -E2BIG);
	check_eq(pfra_lruvec_charge(root, 65, PFRA_CHARGE_RESERVE, PATIENTLY), -E2BIG);
	check_eq(pfra_lruvec_charge(root, UINT64_MAX, 0, PATIENTLY), -E2BIG);
	/* Nor does one that locked pages leave no room for. */
	pin_range(file, 0, 1);
	pfra_page_mlock(root, page_at(file, 0));
	check_eq(pfra_lruvec_charge(root, 60, 0, PATIENTLY), -ENOMEM);
	check_eq(host->nr_evicted, 0);
}

PoolTest(charge, noreclaim_takes_only_free_room)
{
	start(.capacity = 64);
	touch_range(file, 0, 60);
	check_eq(pfra_lruvec_charge(root, 5, PFRA_CHARGE_NORECLAIM, PATIENTLY), -ENOMEM);
	check_ok(pfra_lruvec_charge(root, 4, PFRA_CHARGE_NORECLAIM, PATIENTLY));
	check_ok(pfra_lruvec_charge(root, 0, 0, PATIENTLY));
	check_eq(host->nr_evicted + host->nr_ooms, 0);
	pfra_lruvec_uncharge(root, 4);
	check_eq(STAT(nr_free_pages), 4);
	check_eq(pfra_lruvec_charge(root, 1, 1U << 3, PATIENTLY), -EINVAL);
}

PoolTest(charge, overcommit_exceeds_the_capacity_only_when_nothing_can_be_freed)
{
	start(.capacity = 16);
	pin_range(file, 0, 12);
	touch_range(file, 12, 16);
	check_ok(pfra_lruvec_charge(root, 10, PFRA_CHARGE_OVERCOMMIT, PATIENTLY));
	check_eq(host->nr_evicted, 4);
	check_eq(STAT(nr_free_pages), 0);
	unpin_range(file, 0, 12);
	touch(file, 100);
	check_le(count_resident(file, 0, 101), 16 - 10);
	pfra_lruvec_uncharge(root, 10);
}

PoolTest(charge, weights_and_capacities_may_be_at_their_limits)
{
	start(.capacity = MAX_CAPACITY, .unit_bytes = 1 << 30, .swap = true, .steps = true,
	      .library_shadows = true, .reclaim.dirty_percent = 100);
	check_ok(pfra_lruvec_charge(root, MAX_CAPACITY - 3ULL * UINT32_MAX, 0, PATIENTLY));
	for (uint64_t i = 0; i < 24; i++)
		add_page(i % 2 ? file : anon, i, UINT32_MAX, 0);
	check_ge(STAT(pgsteal_direct), 21ULL * UINT32_MAX);
	check_eq(STAT(pgsteal_direct), host->nr_evicted * (uint64_t)UINT32_MAX);
	pfra_lruvec_uncharge(root, MAX_CAPACITY - 3ULL * UINT32_MAX);
	check_ok(pfra_lruvec_resize(root, 1, PATIENTLY));
	check_eq(pfra_lruvec_resize(root, MAX_CAPACITY + 1, PATIENTLY), -EINVAL);
	check_eq(pfra_lruvec_resize(root, 0, PATIENTLY), -EINVAL);
}

static void resize_again(struct slot *slot)
{
	(void)slot;
	check_eq(pfra_lruvec_resize(root, 1000, PATIENTLY), -EBUSY);
}

PoolTest(resize, shrinking_stops_where_pins_begin)
{
	start(.capacity = 256);
	change_range(file, 0, 256);
	pin_range(file, 0, 100);
	host->on_release = resize_again;
	check_eq(pfra_lruvec_resize(root, 10, PATIENTLY), -ENOMEM);
	check_range(STAT(capacity), 100, 132);
	check_ok(pfra_lruvec_resize(root, 100, PATIENTLY));
	host->on_release = NULL;
	check_eq(count_resident(file, 0, 256), 100);
}

PoolTest(page, add_wants_a_fresh_page_and_known_flags)
{
	struct pfra_page page;

	start(.capacity = 16);
	pfra_page_init(&page, UINT64_MAX, 0);
	check_eq(pfra_page_key(&page), UINT64_MAX);
	check_eq(pfra_page_weight(&page), 1);
	check_eq(pfra_page_add(root, &page, 1U << 4, 0), -EINVAL);
	touch(file, 0);
	check_eq(pfra_page_add(root, page_at(file, 0), 0, 0), -EINVAL);
	reclaim(1, 0);
	reclaim(1, 0);
	check_eq(pfra_page_add(root, page_at(file, 0), 0, 0), -EINVAL);
}

PoolTest(page, removing_dirty_or_in_flight_file_data_needs_discard)
{
	start(.capacity = 16);
	change(anon, 0);
	check_ok(pfra_page_remove(root, page_at(anon, 0), 0));
	change_range(file, 0, 2);
	check_eq(pfra_page_remove(root, page_at(file, 0), 2), -EINVAL);
	check_eq(pfra_page_remove(root, page_at(file, 0), 0), -EBUSY);
	check_ok(pfra_page_remove(root, page_at(file, 0), PFRA_DISCARD));
	check(!flags_of(file, 0));

	host->write_answer = PFRA_PENDING;
	check_eq(pfra_lruvec_flush(root, PFRA_NOWAIT), -EAGAIN);
	check_eq(pfra_page_remove(root, page_at(file, 1), 0), -EBUSY);
	check_ok(pfra_page_remove(root, page_at(file, 1), PFRA_DISCARD));
	check(flags_of(file, 1));
	end_pending(-EIO);
	check(!flags_of(file, 1));
	check_eq(usage_of(root) + STAT(nr_dirty), 0);
}

PoolTest(page, a_removed_page_is_released_by_its_last_pin)
{
	struct pfra_page *page;

	start(.capacity = 16);
	pin_range(file, 0, 1);
	page = page_at(file, 0);
	check_ok(pfra_page_pin(page));
	check_ok(pfra_page_remove(root, page, 0));
	check_eq(pfra_page_remove(root, page, 0), -ENOENT);
	check_eq(pfra_page_pin(page), -ENOENT);
	check_eq(pfra_page_mark_dirty(root, page), -ESTALE);
	pfra_page_mark_accessed(root, page);
	check_ok(pfra_page_hint(root, page, PFRA_HINT_ACTIVATE));
	pfra_page_unpin(root, page);
	check_eq(slot_at(file, 0)->nr_released, 0);
	unpin_range(file, 0, 1);
	check_eq(slot_at(file, 0)->nr_released, 1);
	check_eq(usage_of(root), 0);
}

static void use_while_offered(struct slot *slot)
{
	check_eq(pfra_page_pin(&slot->page), -EAGAIN);
	check_eq(pfra_page_remove(root, &slot->page, 0), -EAGAIN);
	check_eq(pfra_page_mark_dirty(root, &slot->page), -ESTALE);
}

PoolTest(page, one_that_is_being_evicted_cannot_be_pinned_removed_or_dirtied)
{
	start(.capacity = 16);
	touch_range(file, 0, 8);
	host->on_release = use_while_offered;
	check_eq(reclaim(8, 0).nr_reclaimed, 8);
}

LinuxTest(page, pins_overflow_past_a_million)
{
	start(.capacity = 16);
	touch(file, 0);
	for (int i = 0; i < 1000000; i++)
		check_ok(pfra_page_pin(page_at(file, 0)));
	check_eq(pfra_page_pin(page_at(file, 0)), -EOVERFLOW);
	for (int i = 0; i < 1000000; i++)
		pfra_page_unpin(root, page_at(file, 0));
}

static bool accept_release(void *nr_released, struct pfra_page *page, uint64_t shadow)
{
	(void)page;
	(void)shadow;
	++*(int *)nr_released;
	return true;
}

Test(page, only_the_release_callback_is_required)
{
	const struct pfra_lruvec_ops ops = { .size = sizeof(ops), .release = accept_release };
	int nr_released = 0;
	struct pfra_lruvec_config config = {
		.size = sizeof(config), .capacity = 1, .ops = &ops, .ctx = &nr_released
	};
	struct pfra_lruvec *lruvec;
	struct pfra_page page;

	check_ok(pfra_lruvec_create(&config, &lruvec, NULL));
	check_ok(pfra_lruvec_charge(lruvec, 1, 0, PATIENTLY));
	pfra_page_init(&page, 0, 1);
	check_ok(pfra_page_add(lruvec, &page, PFRA_ADD_PINNED, 0));
	check_eq(pfra_page_mark_dirty(lruvec, &page), -EROFS);
	pfra_page_set_mapped(&page, true);
	pfra_page_unpin(lruvec, &page);
	/* Nothing can unmap it. */
	check_eq(pfra_lruvec_charge(lruvec, 1, 0, PATIENTLY), -ENOMEM);
	check_ok(pfra_lruvec_destroy(lruvec, 0, PFRA_NOWAIT));
	check_eq(nr_released, 1);
}

HostTest(fault, hits_on_a_hot_page_take_no_lock_and_write_nothing_shared)
{
	uint64_t holds;

	skip_unless_touches_can_be_counted();
	start(.capacity = 4096, .batching = true);
	touch_range(file, 0, 4096);
	hint_range(file, 2000, 2001, PFRA_HINT_ACTIVATE);
	pfra_lruvec_drain(root);
	for (int i = 0; i < 16; i++)
		touch(file, 2000);
	watch_descriptors(file, 4096, WRITES_ONLY);
	holds = STAT(lock_holds);
	for (int i = 0; i < 200000; i++) {
		if (on_cache)
			touch(file, 2000);
		else
			pfra_page_mark_accessed(root, page_at(file, 2000));
	}
	check_eq(stop_watching(), 0);
	check_eq(STAT(lock_holds), holds);
}

PoolTest(list, keys_come_hottest_first_and_each_once)
{
	static uint64_t keys[10001];
	static bool seen[10000];

	start(.capacity = 10000, .nr_slots = 10000, .batching = true);
	touch_range(file, 0, 10000);
	hint_range(file, 0, 10000, PFRA_HINT_DEACTIVATE);
	hint_range(file, 5000, 5001, PFRA_HINT_ACTIVATE);
	check_eq(pfra_lruvec_list_keys(root, NULL, 0), 0);
	check_eq(pfra_lruvec_list_keys(root, keys, 2), 2);
	check_eq(keys[0], 5000);
	check_eq(keys[1], 9999);
	check_eq(pfra_lruvec_list_keys(root, keys, COUNT_OF(keys)), 10000);
	memset(seen, 0, sizeof(seen));
	for (size_t i = 0; i < 10000; i++) {
		check(!seen[keys[i]]);
		seen[keys[i]] = true;
	}
}

static int destroy(unsigned flags, uint64_t deadline)
{
	int error = on_cache ? pfra_cache_destroy(host->cache, flags, deadline)
			     : pfra_lruvec_destroy(root, flags, deadline);

	if (!error)
		host->lruvec = NULL;
	return error;
}

HostTest(destroy, flushes_unless_told_to_discard)
{
	for (unsigned flags = 0; flags <= PFRA_DISCARD; flags++) {
		start(.capacity = 64, .batching = true);
		change_range(file, 0, 5);
		change_range(anon, 0, 5);
		check_eq(destroy(2, PATIENTLY), -EINVAL);
		check_ok(destroy(flags, PFRA_NOWAIT));
		check_eq(host->nr_written, flags ? 0 : 5);
		check_eq(host->nr_syncs, !flags);
	}
	check_ok(pfra_lruvec_destroy(NULL, 0, PFRA_NOWAIT));
	check_ok(pfra_cache_destroy(NULL, 0, PFRA_NOWAIT));
}

HostTest(destroy, refuses_while_a_page_is_pinned_or_a_charge_is_unspent)
{
	start(.capacity = 64, .batching = true);
	change_range(file, 0, 5);
	/* In a cache, a hit is pinned in one way and a miss in another. */
	for (uint64_t index = 4; index < 6; index++) {
		pin_range(file, index, index + 1);
		check_eq(destroy(0, PFRA_FOREVER), -EBUSY);
		check_eq(destroy(PFRA_DISCARD, PFRA_NOWAIT), -EBUSY);
		unpin_range(file, index, index + 1);
	}
	check_ok(pfra_lruvec_charge(root, 1, 0, PATIENTLY));
	check_eq(destroy(PFRA_DISCARD, PFRA_FOREVER), -EBUSY);
	pfra_lruvec_uncharge(root, 1);
	touch_range(file, 0, 5);
	check_eq(STAT(nr_dirty), 5);
}

HostTest(destroy, loses_nothing_when_the_flush_fails)
{
	start(.capacity = 64);
	change_range(file, 0, 5);
	host->write_answer = -EIO;
	check_eq(destroy(0, PATIENTLY), -EIO);
	touch_range(file, 0, 5);
	host->write_answer = 0;
	check_ok(destroy(0, PATIENTLY));
	check_eq(host->nr_written, 5);
}

static int discard_patiently(uint64_t unused)
{
	(void)unused;
	return destroy(PFRA_DISCARD, PATIENTLY);
}

HostTest(destroy, waits_for_writes_in_flight_and_stops_the_workers)
{
	struct task *task;

	start(.capacity = 64);
	change_range(file, 0, 5);
	host->write_answer = PFRA_PENDING;
	check_eq(destroy(0, PFRA_NOWAIT), -EAGAIN);
	check_eq(destroy(PFRA_DISCARD, BRIEFLY), -ETIMEDOUT);
	check_ok(pfra_worker_start(root, PFRA_KSWAPD));
	check_ok(pfra_worker_start(root, PFRA_FLUSHER));
	nr_polls = 0;
	task = spawn(discard_patiently, 0);
	await(nr_polls);
	end_pending(0);
	check_ok(join(task));
	check_eq(nr_sleeping, 0);
}
