/* SPDX-License-Identifier: MIT */
/*
 * Scenarios that use every feature, for fail_each(). A call either copes, or
 * returns the error and succeeds when it is made again. No page is ever lost.
 */
#include "inject.h"
#include "lru/slots.h"
#include "rig.h"

#include <criterion/criterion.h>

#define CAPACITY 16
/* Large enough for the frames to be mapped, in huge pages, and for the index to grow. */
#define LARGE_CAPACITY 8192
/* Enough for the map of swap slots to grow. */
#define NR_PAGES 72
#define FILE_VALUE 1000
#define ANON_VALUE 2000
/* Enough for the bitmap of set numbers, and a thread's table, to grow. */
#define NR_LRUVECS 66

TestSuite(failure, .timeout = 120);

static void put(struct pfra_mapping *mapping, uint64_t index, unsigned flags, uint64_t value)
{
	struct pfra_pin *pin;

	RETRY(pfra_cache_get(mapping, index, flags, PFRA_FOREVER, &pin));
	*rig_word(pin) = value;
	insist(pfra_pin_mark_dirty(pin) == 0);
	pfra_pin_release(pin);
}

static void expect(struct pfra_mapping *mapping, uint64_t index, uint64_t value)
{
	struct pfra_pin *pin;

	RETRY(pfra_cache_get(mapping, index, 0, PFRA_FOREVER, &pin));
	insist(*rig_word(pin) == value);
	pfra_pin_release(pin);
}

static void write_all(void)
{
	for (uint64_t i = 0; i < NR_PAGES; i++) {
		put(rig.file, i, i % 2 ? PFRA_GET_CREATE : PFRA_GET_EXCLUSIVE, FILE_VALUE + i);
		put(rig.anon, i, i % 2 ? PFRA_GET_CREATE : PFRA_GET_EXCLUSIVE, ANON_VALUE + i);
	}
}

static void read_all(void)
{
	for (uint64_t i = 0; i < NR_PAGES; i++) {
		expect(rig.file, i, FILE_VALUE + i);
		expect(rig.anon, i, ANON_VALUE + i);
	}
}

static void expect_durable(void)
{
	for (uint64_t i = 0; i < NR_PAGES; i++)
		insist(rig.durable[i] == FILE_VALUE + i);
}

static void make_cache(bool with_group)
{
	struct pfra_mapping_config file = { sizeof(file), &rig_file_ops, .readahead = 4 };
	struct pfra_mapping_config anon = { sizeof(anon), .flags = PFRA_MAPPING_ANON };
	struct pfra_cache_config config = { sizeof(config), CAPACITY, 512, .swap = &rig_swap_ops };
	const char *why = NULL;

	rig_fill_store();
	if (recover(pfra_cache_create(&config, &rig.cache, &why))) {
		insist(why && !rig.cache);
		insist(pfra_cache_create(&config, &rig.cache, NULL) == 0);
	}
	rig.lruvec = pfra_cache_lruvec(rig.cache);
	if (with_group)
		RETRY(pfra_group_create(rig.lruvec, NULL, &anon.group, NULL));
	RETRY(pfra_mapping_create(rig.cache, &file, &rig.file, NULL));
	RETRY(pfra_mapping_create(rig.cache, &anon, &rig.anon, NULL));
}

static void start_workers(void)
{
	RETRY(pfra_worker_start(rig.lruvec, PFRA_KSWAPD));
	RETRY(pfra_worker_start(rig.lruvec, PFRA_FLUSHER));
}

static void use_several_pins(void)
{
	static const uint64_t indexes[] = { 1, 2, 40 };
	struct pfra_pin *pins[3];

	RETRY(pfra_cache_get_many(rig.file, indexes, 3, 0, PFRA_FOREVER, pins));
	pfra_pin_mlock(pins[0]);
	insist(pfra_pin_munlock(pins[0]) == 0 && *rig_word(pins[2]) == FILE_VALUE + 40);
	pfra_pin_release_many(pins, 3);
}

static void leave_a_read_pending(void)
{
	rig.read_answer = PFRA_PENDING;
	insist(pfra_mapping_advise(rig.file, 200, 200, PFRA_ADVISE_WILLNEED) == 0);
	rig.read_answer = 0;
	if (rig.pending)
		rig_end_io(0);
	expect(rig.file, 200, 200);
}

static void use_cache(void)
{
	uint64_t indexes[CAPACITY];

	make_cache(true);
	write_all();
	RETRY(pfra_mapping_flush(rig.file, 0, UINT64_MAX, PFRA_FOREVER));
	expect_durable();
	leave_a_read_pending();
	use_several_pins();
	RETRY(pfra_cache_resize(rig.cache, LARGE_CAPACITY, PFRA_FOREVER));
	in_new_thread(read_all);
	write_all();
	RETRY(pfra_cache_resize(rig.cache, CAPACITY, PFRA_FOREVER));
	insist(pfra_cache_list(rig.cache, NULL, indexes, CAPACITY) > 0);
	RETRY(pfra_cache_flush(rig.cache, PFRA_FOREVER));
	insist(pfra_mapping_invalidate(rig.file, 0, 9, 0, PFRA_FOREVER) == 0);
	read_all();
	put(rig.file, 100, PFRA_GET_CREATE, 1);
	RETRY(pfra_mapping_destroy(rig.file, 0, PFRA_FOREVER));
	insist(rig.durable[100] == 1);
	rig_destroy();
}

static void use_cache_with_workers(void)
{
	make_cache(false);
	start_workers();
	write_all();
	read_all();
	RETRY(pfra_cache_destroy(rig.cache, 0, PFRA_FOREVER));
	expect_durable();
	insist(rig.nr_slots == 0);
}

static uint64_t count_nothing(void *ctx)
{
	return ctx != NULL;
}

static void scan_nothing(void *ctx, uint64_t nr_to_scan)
{
	insist(ctx || !nr_to_scan);
}

static void use_pool(void)
{
	struct pfra_shrinker_ops shrinker_ops = { sizeof(shrinker_ops), count_nothing,
						  scan_nothing };
	struct pfra_lruvec_config config = { sizeof(config), CAPACITY, .ops = &rig_pool_ops };
	struct pfra_shrinker *shrinker;
	struct pfra_lruvec *group;

	rig_fill_store();
	RETRY(pfra_lruvec_create(&config, &rig.lruvec, NULL));
	RETRY(pfra_group_create(rig.lruvec, NULL, &group, NULL));
	RETRY(pfra_shrinker_register(rig.lruvec, &shrinker_ops, NULL, &shrinker, NULL));
	for (uint64_t key = 0; key < NR_PAGES; key++) {
		struct pfra_lruvec *home = key % 2 ? group : rig.lruvec;
		struct pfra_page *page;

		RETRY(pfra_lruvec_charge(home, 1, 0, PFRA_FOREVER));
		page = rig_add_charged(home, key, PFRA_ADD_PINNED);
		rig.frames[key].value = FILE_VALUE + key;
		insist(pfra_page_mark_dirty(home, page) == 0);
		pfra_page_mark_accessed(home, page);
		pfra_page_unpin(home, page);
	}
	RETRY(pfra_lruvec_resize(rig.lruvec, CAPACITY / 2, PFRA_FOREVER));
	RETRY(pfra_lruvec_flush_range(rig.lruvec, 0, 9, PFRA_FOREVER));
	insist(pfra_shrinker_unregister(shrinker, PFRA_FOREVER) == 0);
	RETRY(pfra_lruvec_destroy(group, 0, PFRA_FOREVER));
	RETRY(pfra_lruvec_destroy(rig.lruvec, 0, PFRA_FOREVER));
	expect_durable();
	for (uint64_t key = 0; key < NR_PAGES; key++)
		insist(!rig.frames[key].resident);
}

static void use_many_lruvecs(void)
{
	struct pfra_lruvec_config config = { sizeof(config), 1, .ops = &rig_pool_ops };
	struct pfra_lruvec *lruvecs[NR_LRUVECS];

	for (uint64_t i = 0; i < NR_LRUVECS; i++) {
		RETRY(pfra_lruvec_create(&config, &lruvecs[i], NULL));
		rig_add(lruvecs[i], i, 0);
	}
	for (uint64_t i = 0; i < NR_LRUVECS; i++) {
		insist(pfra_lruvec_destroy(lruvecs[i], PFRA_DISCARD, PFRA_FOREVER) == 0);
		insist(!rig.frames[i].resident);
	}
}

static void use_curve(void)
{
	struct pfra_reclaim_config reclaim = { sizeof(reclaim), .options = PFRA_TRACK_CURVE };
	struct pfra_lruvec_config config = { sizeof(config), CAPACITY, .ops = &rig_pool_ops,
					     .reclaim = &reclaim };
	struct pfra_curve_point point;

	RETRY(pfra_lruvec_create(&config, &rig.lruvec, NULL));
	pfra_page_mark_accessed(rig.lruvec, rig_add(rig.lruvec, 1, 0));
	insist(pfra_lruvec_curve(rig.lruvec, &point, 1) > 0 && point.accesses == 2);
	rig_destroy();
}

static bool was_unfenced;

static void try_to_take_the_page(void)
{
	struct pfra_pin *pin;

	insist(pfra_cache_get(rig.file, 1, PFRA_GET_EXCLUSIVE, pfra_deadline_in(20), &pin) ==
	       -ETIMEDOUT);
	for (uint64_t i = 2; i < NR_PAGES; i++)
		put(rig.file, i, PFRA_GET_CREATE, FILE_VALUE + i);
}

static void take_the_page(void)
{
	struct pfra_pin *pin;
	int result = pfra_cache_get(rig.file, 1, PFRA_GET_EXCLUSIVE, PFRA_NOWAIT, &pin);

	insist(!result || (result == -EAGAIN && stop_failing()));
	pfra_pin_release(pin);
	put(rig.file, 1, PFRA_GET_EXCLUSIVE, FILE_VALUE);
}

/* Without a barrier, another thread cannot know that a page is unpinned, and must spare it. */
static void use_unfenced_pins(void)
{
	struct pfra_pin *pin;

	make_cache(false);
	for (int review = 0; review < 3; review++) {
		expect(rig.file, 1, 1);
		pfra_lruvec_local(rig.lruvec)->nr_fenced_pins = PFRA_SLOTS_QUIET_PINS;
	}
	was_unfenced |= pfra_lruvec_local(rig.lruvec)->slot_mode & PFRA_SLOTS_UNFENCED;
	pin = rig_get(rig.file, 1, 0);
	in_new_thread(try_to_take_the_page);
	insist(*rig_word(pin) == 1);
	pfra_pin_release(pin);
	in_new_thread(take_the_page);
	rig_destroy();
}

static void wait_for_things(void)
{
	struct pfra_pin *held, *wanted;

	make_cache(false);
	start_workers();
	held = rig_get(rig.file, 1, PFRA_GET_EXCLUSIVE);
	insist(pfra_cache_get(rig.file, 1, 0, pfra_deadline_in(2), &wanted) == -ETIMEDOUT);
	pfra_pin_release(held);
	write_all();
	insist(pfra_cache_destroy(rig.cache, 0, PFRA_FOREVER) == 0);
	expect_durable();
}

Test(failure, failed_thread_key_is_an_error_and_is_tried_again)
{
	cr_assert_eq(fail_each(ONLY(CALL_PTHREAD_KEY_CREATE), use_pool),
		     ONLY(CALL_PTHREAD_KEY_CREATE));
	cr_assert_eq(nr_recoveries, 1);
}

Test(failure, cache_survives_each_failed_allocation)
{
	cr_assert_eq(fail_each(ALLOCATIONS, use_cache), ALLOCATIONS);
	cr_assert_gt(nr_recoveries, 0);
}

Test(failure, workers_survive_each_failed_allocation)
{
	cr_assert(fail_each(ALLOCATIONS, use_cache_with_workers));
}

Test(failure, pool_survives_each_failed_allocation)
{
	cr_assert_eq(fail_each(ALLOCATIONS, use_pool), ALLOCATIONS & ~ONLY(CALL_MMAP));
}

Test(failure, curve_survives_each_failed_allocation)
{
	cr_assert(fail_each(ALLOCATIONS, use_curve));
}

Test(failure, registry_survives_each_failure_to_grow)
{
	unsigned calls = ONLY(CALL_REALLOC) | ONLY(CALL_CALLOC) | ONLY(CALL_PTHREAD_SETSPECIFIC);

	cr_assert_eq(fail_each(calls, use_many_lruvecs), calls);
}

Test(failure, refused_advice_randomness_and_thread_data_cause_no_error)
{
	unsigned calls = ONLY(CALL_MADVISE) | ONLY(CALL_GETRANDOM) | ONLY(CALL_PTHREAD_SETSPECIFIC);

	cr_assert_eq(fail_each(calls, use_cache), calls);
	cr_assert_eq(nr_recoveries, 0);
}

Test(failure, worker_that_cannot_start_can_be_started_later)
{
	cr_assert(fail_each(ONLY(CALL_PTHREAD_CREATE), use_cache_with_workers));
	cr_assert_eq(nr_recoveries, 4);
}

Test(failure, pins_hold_through_each_failed_barrier)
{
	cr_assert(fail_each(ONLY(CALL_MEMBARRIER), use_unfenced_pins));
	if (!was_unfenced)
		cr_skip_test("this system has no membarrier()");
}

Test(failure, waits_survive_each_failed_futex_call)
{
	cr_assert(fail_each(ONLY(CALL_FUTEX), wait_for_things));
}
