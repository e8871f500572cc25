/* SPDX-License-Identifier: MIT */
/* Pairs of calls, with the first preempted by the second at each of its instructions in turn. */
#include "cache/cache.h"
#include "interleave.h"
#include "rig.h"

#include <criterion/criterion.h>

#define PAGE 7
#define OTHER_PAGE 9
#define CHANGED 1000

TestSuite(preemption, .timeout = 200);

static struct pfra_pin *first_pin, *second_pin;
static unsigned first_flags, second_flags;

/* One frame, holding a page that has been pinned through a slot. */
static void one_hot_page(void)
{
	rig_cache(1);
	for (int i = 0; i < 4; i++) {
		pfra_lruvec_drain(rig.lruvec);
		rig_read(rig.file, PAGE);
	}
}

static void try_get(uint64_t index, unsigned flags, struct pfra_pin **pin)
{
	int result = pfra_cache_get(rig.file, index, flags, PFRA_NOWAIT, pin);

	insist(!result || result == -EAGAIN || result == -ENOMEM || result == -ENOENT);
}

static void first_looks_up(void)
{
	/* A get without flags has a path of its own. */
	try_get(PAGE, first_flags ? first_flags | PFRA_GET_NOLOAD : 0, &first_pin);
}

static void second_looks_up(void)
{
	try_get(PAGE, second_flags | PFRA_GET_NOLOAD, &second_pin);
}

/* The new page is left as the old one was, so that only its key tells them apart. */
static void reuse_the_frame(void)
{
	for (int i = 0; i < 4; i++) {
		struct pfra_pin *pin;

		pfra_lruvec_drain(rig.lruvec);
		try_get(OTHER_PAGE, 0, &pin);
		insist(!pin || *rig_word(pin) == OTHER_PAGE);
		pfra_pin_release(pin);
	}
}

static void evict_once(void)
{
	try_get(OTHER_PAGE, 0, &first_pin);
	pfra_pin_release(first_pin);
	first_pin = NULL;
}

static void pins_hold_the_page(void)
{
	insist(!first_pin || *rig_word(first_pin) == PAGE);
	insist(!second_pin || *rig_word(second_pin) == PAGE);
	insist(!first_pin || !second_pin || !((first_flags | second_flags) & PFRA_GET_EXCLUSIVE));
	pfra_pin_release(first_pin);
	pfra_pin_release(second_pin);
	rig_destroy();
}

static void race_lookup(unsigned flags, void (*second)(void))
{
	one_hot_page();
	first_flags = flags;
	interleave((struct race){ first_looks_up, second, .check = pins_hold_the_page });
}

Test(preemption, slot_pin_never_gets_the_next_page_of_its_descriptor)
{
	race_lookup(0, reuse_the_frame);
}

Test(preemption, slot_pin_on_the_general_path_never_gets_the_next_page)
{
	race_lookup(PFRA_GET_ONCE, reuse_the_frame);
}

Test(preemption, counted_pin_never_gets_the_next_page_of_its_descriptor)
{
	race_lookup(PFRA_GET_LONG, reuse_the_frame);
}

Test(preemption, exclusive_pin_never_gets_the_next_page_of_its_descriptor)
{
	race_lookup(PFRA_GET_EXCLUSIVE, reuse_the_frame);
}

Test(preemption, shared_pin_never_joins_an_exclusive_one)
{
	second_flags = PFRA_GET_EXCLUSIVE;
	race_lookup(0, second_looks_up);
}

Test(preemption, exclusive_pin_never_joins_a_shared_one)
{
	race_lookup(PFRA_GET_EXCLUSIVE, second_looks_up);
}

static void first_evicts(void)
{
	struct pfra_scan_control control = { sizeof(control), .nr_to_reclaim = 1 };

	insist(pfra_reclaim(&rig.lruvec, 1, &control) == 0);
}

static void frame_is_not_reused(void)
{
	evict_once();
	pins_hold_the_page();
}

/* Where a scan starts at once, and so takes few steps. */
static void one_cold_page(void)
{
	one_hot_page();
	insist(pfra_mapping_advise(rig.file, PAGE, PAGE, PFRA_ADVISE_DONTNEED) == 0);
	pfra_lruvec_drain(rig.lruvec);
}

Test(preemption, eviction_spares_a_page_that_is_pinned_meanwhile)
{
	one_cold_page();
	interleave((struct race){ first_evicts, second_looks_up, .check = frame_is_not_reused });
}

static void change_page(void)
{
	rig_write(rig.file, PAGE, CHANGED);
}

static void change_is_kept(void)
{
	insist(rig_read(rig.file, PAGE) == CHANGED);
	insist(pfra_cache_flush(rig.cache, PFRA_FOREVER) == 0 && rig.durable[PAGE] == CHANGED);
	rig_destroy();
}

static void read_page(void)
{
	rig_read(rig.file, PAGE);
}

static void change_store(void)
{
	rig.stored[PAGE] = CHANGED;
	insist(pfra_mapping_invalidate(rig.file, PAGE, PAGE, 0, PFRA_FOREVER) == 0);
}

static void store_is_read_again(void)
{
	insist(rig_read(rig.file, PAGE) == CHANGED);
	rig_destroy();
}

Test(preemption, load_never_outlives_an_invalidation)
{
	rig_cache(4);
	rig_read(rig.file, 200);
	interleave((struct race){ read_page, change_store, .check = store_is_read_again });
}

static void drop_if_clean(void)
{
	int result = pfra_mapping_invalidate(rig.file, PAGE, PAGE, 0, PFRA_FOREVER);

	insist(!result || result == -EBUSY);
}

Test(preemption, invalidation_spares_a_page_that_is_changed_meanwhile)
{
	rig_cache(4);
	read_page();
	interleave((struct race){ drop_if_clean, change_page, .check = change_is_kept });
}

static void first_waits_for_the_latch(void)
{
	first_pin = rig_get(rig.file, PAGE, PFRA_GET_EXCLUSIVE);
}

static void second_releases(void)
{
	pfra_pin_release(second_pin);
	second_pin = NULL;
}

static void race_release(unsigned flags)
{
	one_hot_page();
	second_pin = rig_get(rig.file, PAGE, flags);
	interleave((struct race){ first_waits_for_the_latch, second_releases,
				  .check = pins_hold_the_page });
}

Test(preemption, waiter_is_woken_by_the_release_of_a_slot)
{
	race_release(0);
}

Test(preemption, waiter_is_woken_by_the_release_of_a_counted_pin)
{
	race_release(PFRA_GET_LONG);
}

static void add_and_activate(void)
{
	struct pfra_page *page = rig_add(rig.lruvec, PAGE, PFRA_ADD_PINNED);

	insist(pfra_page_hint(rig.lruvec, &rig.frames[OTHER_PAGE].page, PFRA_HINT_ACTIVATE) == 0);
	pfra_page_unpin(rig.lruvec, page);
	pfra_lruvec_drain(rig.lruvec);
}

static void drain_remotely(void)
{
	pfra_lruvec_drain_all(rig.lruvec);
}

static void both_pages_are_listed_once(void)
{
	struct pfra_stats stats = { .size = sizeof(stats) };

	insist(pfra_lruvec_get_stats(rig.lruvec, &stats) == 0);
	insist(stats.nr_inactive_file == 1 && stats.nr_active_file == 1);
	rig_destroy();
}

Test(preemption, remote_drain_neither_loses_nor_repeats_a_move)
{
	rig_pool(4);
	rig_add(rig.lruvec, OTHER_PAGE, 0);
	pfra_lruvec_drain(rig.lruvec);
	interleave((struct race){ add_and_activate, drain_remotely,
				  .check = both_pages_are_listed_once });
}

static void flush_pool(void)
{
	insist(pfra_lruvec_flush(rig.lruvec, PFRA_FOREVER) == 0);
}

static void change_frame(void)
{
	struct rig_frame *frame = &rig.frames[PAGE];

	insist(pfra_page_pin(&frame->page) == 0);
	frame->value += CHANGED;
	insist(pfra_page_mark_dirty(rig.lruvec, &frame->page) == 0);
	pfra_page_unpin(rig.lruvec, &frame->page);
}

static void frame_is_durable(void)
{
	flush_pool();
	insist(rig.durable[PAGE] == rig.frames[PAGE].value);
}

static void change_and_flush(void)
{
	change_frame();
	frame_is_durable();
}

static void frame_is_durable_in_the_end(void)
{
	frame_is_durable();
	rig_destroy();
}

static void start_a_write(void)
{
	rig_pool(4);
	rig_add(rig.lruvec, PAGE, 0);
	change_frame();
	rig.write_answer = PFRA_PENDING;
	insist(pfra_lruvec_flush(rig.lruvec, PFRA_NOWAIT) == -EAGAIN);
	rig.write_answer = 0;
}

static void end_the_write(void)
{
	rig_end_io(0);
}

Test(preemption, end_of_a_write_keeps_a_change_that_is_made_meanwhile)
{
	start_a_write();
	interleave(
		(struct race){ end_the_write, change_frame, .check = frame_is_durable_in_the_end });
}

Test(preemption, flush_does_not_count_a_write_that_began_before_the_change)
{
	start_a_write();
	interleave((struct race){ end_the_write, change_and_flush, .check = rig_destroy });
}

Test(preemption, flush_syncs_a_write_that_ends_meanwhile)
{
	start_a_write();
	interleave((struct race){ end_the_write, frame_is_durable, .check = rig_destroy });
}

static void first_reads(void)
{
	first_pin = rig_get(rig.file, PAGE, 0);
}

static void finish_zeroing(void)
{
	pfra_pin_desc(second_pin)->page.state &= ~PG_LOADING;
}

static void second_abandons(void)
{
	*rig_word(second_pin) = CHANGED;
	pfra_pin_abandon(second_pin);
	second_pin = NULL;
}

Test(preemption, waiter_never_gets_a_page_that_its_creator_abandons)
{
	rig_cache(4);
	second_pin = rig_get(rig.file, PAGE, PFRA_GET_CREATE);
	/* As it was while the creator filled it with zeros. */
	pfra_pin_desc(second_pin)->page.state |= PG_LOADING;
	interleave(
		(struct race){ first_reads, second_abandons, pins_hold_the_page, finish_zeroing });
}

static void shrink_cache(void)
{
	insist(pfra_cache_resize(rig.cache, 1, PFRA_FOREVER) == 0);
}

static void strand_a_page(void)
{
	rig_cache(2);
	rig_read(rig.file, OTHER_PAGE);
	read_page();
	insist(pfra_mapping_invalidate(rig.file, OTHER_PAGE, OTHER_PAGE, 0, PFRA_FOREVER) == 0);
}

Test(preemption, resize_never_makes_an_invalidation_fail)
{
	strand_a_page();
	interleave((struct race){ shrink_cache, change_store, .check = store_is_read_again });
}

Test(preemption, hit_has_a_fence_unless_its_thread_is_unfenced)
{
	unsigned when_fenced;

	one_hot_page();
	when_fenced = count_fences(read_page);
	pfra_lruvec_local(rig.lruvec)->slot_mode = PFRA_SLOTS_UNFENCED;
	cr_assert_gt(when_fenced, count_fences(read_page));
	rig_destroy();
}

static void destroy_mapping(void)
{
	int result = pfra_mapping_destroy(rig.file, 0, PFRA_NOWAIT);

	insist(!result || result == -EAGAIN);
}

Test(preemption, resize_never_passes_for_a_pin_that_forbids_a_destroy)
{
	strand_a_page();
	interleave((struct race){ shrink_cache, destroy_mapping, .check = rig_destroy });
}
