/* SPDX-License-Identifier: MIT */
/* Races that are forced from inside a callback, or from a call between the engine's files. */
#include "cache/cache.h"
#include "rig.h"
#include "support/wrap.h"

#include <criterion/criterion.h>

#define PAGE 7
#define OTHER_PAGE 9
#define CHANGED 1000
/* Only a failing test waits this out. */
#define PATIENCE pfra_deadline_in(10000)

TestSuite(callbacks, .timeout = 30);

static void (*before_alloc)(void);

WRAP(int, pfra_frame_alloc,
     (struct pfra_cache * cache, struct pfra_zone *zone, unsigned flags, uint64_t deadline,
      struct pfra_desc **desc))
{
	rig_run_once(&before_alloc);
	return __real_pfra_frame_alloc(cache, zone, flags, deadline, desc);
}

static void begin_discard(void)
{
	insist(pfra_anon_begin_discard(rig.anon, PFRA_NOWAIT) == 0);
}

Test(callbacks, anon_page_is_not_created_behind_a_discard)
{
	struct pfra_pin *pin;

	rig_cache(4);
	before_alloc = begin_discard;
	cr_assert_eq(pfra_cache_get(rig.anon, PAGE, PFRA_GET_CREATE, PFRA_NOWAIT, &pin), -EAGAIN);
	pfra_anon_end_discard(rig.anon);
	pfra_pin_release(rig_get(rig.anon, PAGE, PFRA_GET_CREATE));
	rig_destroy();
}

static void (*before_swap_in)(void), (*after_swap_in)(void);

WRAP(int, pfra_anon_read, (void *mapping, struct pfra_io *io))
{
	int answer;

	rig_run_once(&before_swap_in);
	answer = __real_pfra_anon_read(mapping, io);
	rig_run_once(&after_swap_in);
	return answer;
}

static void no_slot_was_read(void)
{
	struct pfra_stats stats = { .size = sizeof(stats) };

	insist(pfra_cache_get_stats(rig.cache, &stats) == 0 && stats.pswpout == 1 &&
	       stats.pswpin == 0);
}

static void swap_out_a_successor(void)
{
	insist(pfra_mapping_invalidate(rig.anon, PAGE, PAGE, PFRA_DISCARD, PFRA_FOREVER) == 0);
	rig_write(rig.anon, PAGE, CHANGED);
	rig_reclaim();
	after_swap_in = no_slot_was_read;
}

Test(callbacks, discarded_load_leaves_the_slot_of_its_successor_alone)
{
	rig_cache(4);
	before_swap_in = swap_out_a_successor;
	cr_assert_eq(rig_read(rig.anon, PAGE), CHANGED);
	rig_destroy();
}

static void get_would_deadlock(void)
{
	struct pfra_pin *pin;

	insist(pfra_cache_get(rig.anon, OTHER_PAGE, 0, PATIENCE, &pin) == -EDEADLK);
}

Test(callbacks, get_inside_a_swap_discard_does_not_wait_for_itself)
{
	rig_cache(4);
	rig_write(rig.anon, PAGE, CHANGED);
	rig_reclaim();
	rig.on_discard = get_would_deadlock;
	cr_assert_eq(pfra_mapping_truncate(rig.anon, 0, PFRA_FOREVER), 0);
	cr_assert_null(rig.on_discard);
	rig_destroy();
}

static void change_other_page(void)
{
	rig_write(rig.file, OTHER_PAGE, CHANGED);
}

static void write_will_dirty(void (*on_write)(void))
{
	rig_cache(4);
	rig_write(rig.file, PAGE, CHANGED);
	rig.on_write = on_write;
}

Test(callbacks, destroying_a_cache_flushes_what_its_writes_dirty)
{
	write_will_dirty(change_other_page);
	cr_assert_eq(pfra_cache_destroy(rig.cache, 0, PFRA_FOREVER), 0);
	cr_assert_eq(rig.durable[OTHER_PAGE], CHANGED);
}

Test(callbacks, destroying_a_mapping_flushes_what_its_writes_dirty)
{
	write_will_dirty(change_other_page);
	cr_assert_eq(pfra_mapping_destroy(rig.file, 0, PFRA_FOREVER), 0);
	cr_assert_eq(rig.durable[OTHER_PAGE], CHANGED);
	rig_destroy();
}

static void change_pages_for_ever(void)
{
	static uint64_t turn;

	rig_write(rig.file, turn++ % 2 ? PAGE : OTHER_PAGE, CHANGED);
	rig.on_write = change_pages_for_ever;
}

Test(callbacks, destroying_gives_up_on_writes_that_never_stop_dirtying)
{
	write_will_dirty(change_pages_for_ever);
	cr_assert_eq(pfra_mapping_destroy(rig.file, 0, PFRA_FOREVER), -EBUSY);
	cr_assert_eq(pfra_cache_destroy(rig.cache, 0, PFRA_FOREVER), -EBUSY);
	rig_destroy();
}

static atomic_int nr_flusher_wakes;

static void count_wake(void *ctx, struct pfra_lruvec *lruvec, enum pfra_worker worker)
{
	(void)ctx;
	(void)lruvec;
	nr_flusher_wakes += worker == PFRA_FLUSHER;
}

static void step_until_told_to_wait(void)
{
	while (pfra_worker_step(rig.lruvec, PFRA_FLUSHER) != PFRA_FOREVER)
		;
	nr_flusher_wakes = 0;
}

Test(callbacks, host_is_woken_for_pages_that_a_failed_sync_dirties)
{
	rig.reclaim.wake = count_wake;
	rig_cache(4);
	rig_write(rig.file, PAGE, CHANGED);
	step_until_told_to_wait();
	rig.sync_answer = -EIO;
	cr_assert_eq(pfra_cache_flush(rig.cache, PFRA_FOREVER), -EIO);
	cr_assert_eq(nr_flusher_wakes, 1);
	rig_destroy();
}

Test(callbacks, host_is_woken_for_work_that_a_stopped_thread_leaves)
{
	rig.reclaim.wake = count_wake;
	rig.write_answer = -EAGAIN;
	rig_cache(4);
	cr_assert_eq(pfra_worker_start(rig.lruvec, PFRA_FLUSHER), 0);
	rig_write(rig.file, PAGE, CHANGED);
	cr_assert_eq(pfra_worker_stop(rig.lruvec, PFRA_FLUSHER, PFRA_FOREVER), 0);
	cr_assert_eq(nr_flusher_wakes, 1);
	rig_destroy();
}

static void get_has_to_wait(void)
{
	struct pfra_pin *pin;

	insist(pfra_cache_get(rig.file, OTHER_PAGE, 0, PFRA_NOWAIT, &pin) == -EAGAIN);
}

static void get_here_and_elsewhere(void)
{
	struct pfra_pin *pin;

	rig_in_another_thread(get_has_to_wait);
	insist(pfra_cache_get(rig.file, OTHER_PAGE, 0, PATIENCE, &pin) == -ENOMEM);
}

Test(callbacks, only_other_threads_wait_for_frames_that_are_being_read_ahead)
{
	rig_cache(1);
	rig.on_read = get_here_and_elsewhere;
	cr_assert_eq(pfra_mapping_advise(rig.file, PAGE, PAGE, PFRA_ADVISE_WILLNEED), 0);
	cr_assert_null(rig.on_read);
	rig_destroy();
}

static void remove_page(void)
{
	insist(pfra_page_remove(rig.lruvec, &rig.frames[PAGE].page, PFRA_DISCARD) == 0);
}

static void destroy_would_deadlock(void)
{
	insist(pfra_lruvec_destroy(rig.lruvec, 0, PATIENCE) == -EDEADLK);
}

Test(callbacks, release_cannot_destroy_its_lruvec)
{
	rig_pool(1);
	rig_add(rig.lruvec, PAGE, 0);
	rig.on_release = destroy_would_deadlock;
	remove_page();
	cr_assert_null(rig.on_release);
	rig_destroy();
}

static void charge_finds_no_room(void)
{
	insist(pfra_lruvec_charge(rig.lruvec, 1, 0, PATIENCE) == -ENOMEM);
}

Test(callbacks, release_does_not_wait_for_the_write_that_runs_it)
{
	rig_pool(1);
	cr_assert_eq(pfra_page_mark_dirty(rig.lruvec, rig_add(rig.lruvec, PAGE, 0)), 0);
	rig.write_answer = PFRA_PENDING;
	cr_assert_eq(pfra_lruvec_flush(rig.lruvec, PFRA_NOWAIT), -EAGAIN);
	remove_page();
	rig.on_release = charge_finds_no_room;
	rig_end_io(0);
	cr_assert_null(rig.on_release);
	rig_destroy();
}

static struct pfra_lruvec *group;

static void remove_from_group(void)
{
	insist(pfra_page_remove(group, &rig.frames[PAGE].page, PFRA_DISCARD) == 0);
}

static void destroy_has_to_wait(void)
{
	insist(pfra_lruvec_destroy(group, PFRA_DISCARD, PFRA_NOWAIT) == -EAGAIN);
}

static void destroy_group_elsewhere(void)
{
	rig_in_another_thread(destroy_has_to_wait);
}

Test(callbacks, group_is_not_busy_with_a_page_that_the_library_is_releasing)
{
	rig_pool(4);
	cr_assert_eq(pfra_group_create(rig.lruvec, NULL, &group, NULL), 0);
	cr_assert_eq(pfra_page_mark_dirty(group, rig_add(group, PAGE, 0)), 0);
	rig.on_write = remove_from_group;
	rig.on_release = destroy_group_elsewhere;
	cr_assert_eq(pfra_lruvec_flush(rig.lruvec, PFRA_FOREVER), 0);
	cr_assert_null(rig.on_release);
	cr_assert_eq(pfra_lruvec_destroy(group, 0, PFRA_FOREVER), 0);
	rig_destroy();
}
