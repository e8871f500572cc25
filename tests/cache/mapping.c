/* SPDX-License-Identifier: MIT */
/* Mappings: flushing them apart, dropping their pages, and anonymous ones with their swap slots. */
#include "support/host.h"

#include "support/touched.h"

static int invalidate(struct file *in, uint64_t first, uint64_t last, unsigned flags)
{
	return pfra_mapping_invalidate(in->mapping, first, last, flags, PATIENTLY);
}

/* What a reader should see once changes have been thrown away. */
static void forget_changes(struct file *in, uint64_t first, uint64_t end)
{
	for (uint64_t index = first; index < end; index++)
		slot_at(in, index)->version = slot_at(in, index)->stored;
}

static int fail_first_sync(void)
{
	host->on_sync = NULL;
	return -EIO;
}

CacheTest(mapping, a_failed_sync_concerns_its_own_mapping_and_stops_no_other)
{
	struct file *other;

	start(.capacity = 64);
	other = new_file(root, false);
	change(file, 0);
	change(other, 0);
	host->on_sync = fail_first_sync;
	check_eq(pfra_cache_flush(host->cache, PATIENTLY), -EIO);
	check_eq(other->nr_syncs, 1);
	check_eq(STAT(nr_dirty), 1);
	check_ok(pfra_mapping_flush(other->mapping, 0, UINT64_MAX, PATIENTLY));
	check_eq(pfra_mapping_destroy(file->mapping, 0, PATIENTLY), -EIO);
	check_ok(pfra_mapping_destroy(file->mapping, PFRA_DISCARD, PATIENTLY));
	check_ok(pfra_cache_flush(host->cache, PATIENTLY));
}

static int flush_file(uint64_t unused)
{
	(void)unused;
	return pfra_mapping_flush(file->mapping, 0, UINT64_MAX, PATIENTLY);
}

CacheTest(mapping, a_flush_waits_for_an_exclusive_pin_on_a_dirty_page)
{
	struct pfra_pin *pin;
	struct task *flusher;

	start(.capacity = 64);
	change_range(file, 0, 3);
	pin_range(file, 2, 3);
	pin = get_pin(file, 1, PFRA_GET_EXCLUSIVE);
	flusher = spawn_blocked(flush_file, 0);
	check_eq(host->nr_written, 2);
	write_version(file, 1, pin);
	pfra_pin_release(pin);
	check_ok(join(flusher));
	check_stored(file, 0, 3);
}

CacheTest(mapping, a_writer_is_not_throttled_by_dirt_that_it_holds_itself)
{
	struct pfra_pin *pins[32];

	start(.capacity = 64, .reclaim.dirty_percent = 10);
	for (uint64_t index = 0; index < COUNT_OF(pins); index++) {
		pins[index] = get_pin(file, index, PFRA_GET_EXCLUSIVE);
		check_ok(pfra_pin_mark_dirty(pins[index]));
	}
	pfra_pin_release_many(pins, COUNT_OF(pins));
	/* Nor for a page that is dirty already. */
	host->write_answer = -EAGAIN;
	check_ok(try_change(file, 0, PFRA_NOWAIT));
	check_eq(try_change(file, 40, PFRA_NOWAIT), -EAGAIN);
}

CacheTest(invalidate, drops_just_its_range_of_its_mapping)
{
	struct file *other;

	start(.capacity = 256);
	other = new_file(root, false);
	touch_range(file, 0, 100);
	touch_range(other, 0, 100);
	/* A short range and a long one are found in different ways. */
	check_ok(invalidate(file, 10, 12, 0));
	check_eq(count_resident(file, 9, 14), 2);
	check_ok(invalidate(file, 20, 98, 0));
	check_eq(count_resident(file, 19, 100), 2);
	check_ok(invalidate(file, 5000, 6000, 0));
	check_eq(usage_of(root), 200 - 3 - 79);
	check_eq(count_resident(other, 0, 100), 100);

	slot_at(file, 10)->stored = slot_at(file, 10)->version = 4;
	touch(file, 10);
	check_eq(STAT(workingset_refault_file), 0);
	check_eq(invalidate(file, 1, 0, 0), -EINVAL);
	check_eq(invalidate(file, 0, 1, 2), -EINVAL);
}

CacheTest(invalidate, spares_dirty_and_exclusive_pages_unless_told_to_discard)
{
	struct pfra_pin *pin;

	start(.capacity = 64);
	touch_range(file, 0, 8);
	change(file, 2);
	pin = get_pin(file, 4, PFRA_GET_EXCLUSIVE);
	check_eq(invalidate(file, 0, 7, 0), -EBUSY);
	check_eq(usage_of(root), 2);
	touch(file, 2);

	check_ok(invalidate(file, 0, 7, PFRA_DISCARD));
	check_eq(pfra_pin_mark_dirty(pin), -ESTALE);
	pfra_pin_release(pin);
	check_eq(usage_of(root) + STAT(nr_dirty) + host->nr_offered, 0);
	forget_changes(file, 0, 8);
	touch_range(file, 0, 8);
}

CacheTest(invalidate, leaves_readers_their_old_frames)
{
	start(.capacity = 8);
	touch(file, 0);
	pin_range(file, 0, 2);
	check_ok(invalidate(file, 0, 1, 0));
	change_range(file, 0, 64);
	for (uint64_t index = 0; index < 2; index++)
		check_eq(version_in(file, index, slot_at(file, index)->pin), 0);
	check_eq(pfra_mapping_destroy(file->mapping, 0, PATIENTLY), -EBUSY);
	unpin_range(file, 0, 2);
	/* Their frames come back. */
	pin_range(file, 100, 108);
}

static int truncate_at(uint64_t nr_pages)
{
	return pfra_mapping_truncate(file->mapping, nr_pages, PATIENTLY);
}

CacheTest(truncate, discards_the_tail_after_waiting_for_its_writes)
{
	struct task *task;

	start(.capacity = 64);
	change_range(file, 0, 10);
	host->write_answer = PFRA_PENDING;
	check_eq(pfra_mapping_flush(file->mapping, 7, 7, PFRA_NOWAIT), -EAGAIN);
	check_eq(pfra_mapping_truncate(file->mapping, 5, PFRA_NOWAIT), -EAGAIN);
	check_eq(pfra_mapping_truncate(file->mapping, 5, BRIEFLY), -ETIMEDOUT);
	task = spawn_blocked(truncate_at, 5);
	end_pending(-EIO);
	check_ok(join(task));
	check_eq(count_resident(file, 0, 10), 5);
	check_eq(STAT(nr_dirty), 5);
}

CacheTest(truncate, a_flush_does_not_wait_for_pages_that_are_discarded)
{
	struct task *flusher;

	start(.capacity = 64);
	change_range(file, 0, 10);
	host->write_answer = -EAGAIN;
	flusher = spawn_blocked(flush_file, 0);
	check_ok(truncate_at(0));
	check_ok(join(flusher));
	check_eq(usage_of(root), 0);
}

CacheTest(mapping, destroying_flushes_and_frees_its_pages_or_changes_nothing)
{
	start(.capacity = 64);
	change_range(file, 0, 10);
	pin_range(file, 3, 4);
	check_eq(pfra_mapping_destroy(file->mapping, PFRA_DISCARD, PFRA_FOREVER), -EBUSY);
	unpin_range(file, 3, 4);
	host->write_answer = -EIO;
	check_eq(pfra_mapping_destroy(file->mapping, 0, PATIENTLY), -EIO);
	check_eq(pfra_mapping_destroy(file->mapping, 2, PATIENTLY), -EINVAL);
	check_eq(STAT(nr_dirty), 10);

	host->write_answer = 0;
	check_ok(pfra_mapping_destroy(file->mapping, 0, PATIENTLY));
	check_stored(file, 0, 10);
	check_eq(file->nr_syncs, 1);
	check_eq(usage_of(root), 0);
	check_ok(pfra_mapping_destroy(NULL, 0, PFRA_NOWAIT));
}

CacheTest(mapping, the_lruvec_of_a_cache_refuses_what_only_a_pool_may_do)
{
	struct pfra_page page;

	start(.capacity = 64);
	pfra_page_init(&page, 0, 1);
	check_eq(pfra_page_add(root, &page, 0, 0), -EINVAL);
	check_eq(pfra_lruvec_destroy(root, 0, PATIENTLY), -EINVAL);
	check_eq(pfra_lruvec_resize(root, 32, PATIENTLY), -EINVAL);
	check_eq(pfra_lruvec_charge(root, 1, PFRA_CHARGE_OVERCOMMIT, PATIENTLY), -EINVAL);
}

CacheTest(fault, dropping_a_tiny_file_does_not_look_through_a_huge_cache)
{
	struct file *tiny;

	skip_unless_touches_can_be_counted();
	start(.capacity = 65536);
	tiny = new_file(root, false);
	touch_range(file, 0, 65000);
	change_range(tiny, 0, 4);
	watch_descriptors(file, 65000, ANY_TOUCH);
	check_ok(pfra_mapping_destroy(tiny->mapping, 0, PATIENTLY));
	/* Of about a thousand: list neighbours, and chance matches in the index. */
	check_le(stop_watching(), 16);
}

static void swap_out_everything(void)
{
	for (int i = 0; i < 16 && usage_of(root); i++)
		reclaim(host->config.capacity, MAY_ALL);
	check_eq(usage_of(root), 0);
}

CacheTest(anon, ten_times_the_capacity_survives_with_one_slot_a_page)
{
	start(.capacity = 100, .swap = true, .readahead = 8);
	for (int round = 0; round < 2; round++)
		change_range(anon, 0, 1000);
	touch_range(anon, 0, 1000);
	check_range(host->nr_swap_slots, 900, 1000);
	check_eq(STAT(nr_dirty), 0);
	check_ok(pfra_mapping_destroy(anon->mapping, 0, PATIENTLY));
	check_eq(host->nr_swap_slots, 0);
}

CacheTest(anon, pages_that_were_only_read_are_zeros_and_take_no_slot)
{
	start(.capacity = 16, .swap = true);
	touch_range(file, 0, 16);
	touch_range(anon, 0, 100);
	check_ok(pfra_mapping_advise(anon->mapping, 200, 207, PFRA_ADVISE_WILLNEED));
	check_eq(host->nr_offered + STAT(pgprefetch) + STAT(pswpin), 0);
}

CacheTest(anon, discarding_a_range_frees_its_slots_and_leaves_zeros)
{
	start(.capacity = 64, .swap = true);
	change_range(anon, 0, 1000);
	swap_out_everything();
	touch_range(anon, 95, 105);
	check_eq(invalidate(anon, 100, 109, 0), -EINVAL);
	check_ok(invalidate(anon, 100, 109, PFRA_DISCARD));
	check_ok(pfra_mapping_truncate(anon->mapping, 400, PATIENTLY));
	check_eq(host->nr_swap_slots, 390);
	forget_changes(anon, 100, 110);
	forget_changes(anon, 400, 1000);
	touch_range(anon, 0, 1000);
}

CacheTest(anon, a_failed_swap_in_gives_the_error_and_keeps_the_slot)
{
	start(.capacity = 16, .swap = true);
	change(anon, 0);
	swap_out_everything();
	host->read_answer = -EBADMSG;
	check_eq(try_touch(anon, 0, PATIENTLY), -EBADMSG);
	host->read_answer = 0;
	touch(anon, 0);
}

CacheTest(anon, creating_replaces_a_swapped_page_unless_it_is_abandoned)
{
	struct pfra_pin *pin;

	start(.capacity = 16, .swap = true);
	change_range(anon, 0, 2);
	swap_out_everything();
	pfra_pin_abandon(get_pin(anon, 0, PFRA_GET_CREATE));
	pin = get_pin(anon, 1, PFRA_GET_CREATE);
	write_version(anon, 1, pin);
	check_ok(pfra_pin_mark_dirty(pin));
	pfra_pin_release(pin);
	swap_out_everything();
	touch_range(anon, 0, 2);
	check_eq(host->nr_swap_slots, 2);
}

CacheTest(anon, lazyfree_gives_up_the_slot_but_spares_a_pinned_page)
{
	start(.capacity = 16, .swap = true);
	change_range(anon, 0, 2);
	swap_out_everything();
	touch_range(anon, 0, 2);
	pin_range(anon, 1, 2);
	check_ok(pfra_mapping_advise(anon->mapping, 0, 9, PFRA_ADVISE_LAZYFREE));
	check_eq(host->nr_swap_slots, 1);
	unpin_range(anon, 1, 2);
	swap_out_everything();
	forget_changes(anon, 0, 1);
	touch_range(anon, 0, 2);
}

static atomic_bool swapping_in, may_go_on;

static int stall_swap_in(struct pfra_io *io)
{
	(void)io;
	check_eq(pfra_mapping_truncate(anon->mapping, 0, PFRA_FOREVER), -EDEADLK);
	swapping_in = true;
	await(may_go_on);
	return 0;
}

static int get_anon(uint64_t index)
{
	return try_get(anon, index, 0, PATIENTLY);
}

static int discard_anon(uint64_t deadline)
{
	return pfra_mapping_truncate(anon->mapping, 0, deadline);
}

CacheTest(anon, a_slot_is_not_discarded_while_it_is_being_read)
{
	struct task *reader, *discarder, *latecomer;

	start(.capacity = 16, .swap = true);
	change_range(anon, 0, 2);
	swap_out_everything();
	swapping_in = may_go_on = false;
	host->on_read = stall_swap_in;
	reader = spawn(get_anon, 0);
	await(swapping_in);
	check_eq(discard_anon(PFRA_NOWAIT), -EAGAIN);
	discarder = spawn_blocked(discard_anon, PATIENTLY);
	latecomer = spawn_blocked(get_anon, 1);
	check_eq(host->nr_swap_slots, 2);
	may_go_on = true;
	check_ok(join(reader));
	check_ok(join(discarder));
	check_ok(join(latecomer));
	forget_changes(anon, 0, 2);
	touch_range(anon, 0, 2);
}

CacheTest(mapping, reclaim_gives_each_mapping_its_own_pages)
{
	struct file *other;

	start(.capacity = 256);
	other = new_file(root, false);
	for (uint64_t index = 0; index < 1000; index++) {
		change(file, index);
		change(other, 1000 - index);
	}
	check_ok(pfra_cache_flush(host->cache, PATIENTLY));
	check_stored(file, 0, 1001);
	check_stored(other, 0, 1001);
}

static int flush_cache(uint64_t unused)
{
	(void)unused;
	return pfra_cache_flush(host->cache, PATIENTLY);
}

CacheTest(mapping, is_not_freed_under_a_flush_of_the_whole_cache)
{
	struct task *flusher;
	struct file *other;

	start(.capacity = 64);
	other = new_file(root, false);
	change(file, 0);
	change(other, 0);
	host->write_answer = PFRA_PENDING;
	flusher = spawn_blocked(flush_cache, 0);
	check_eq(pfra_mapping_destroy(other->mapping, PFRA_DISCARD, BRIEFLY), -ETIMEDOUT);
	host->write_answer = 0;
	end_pending(0);
	check_ok(join(flusher));
	check_ok(pfra_mapping_destroy(other->mapping, PFRA_DISCARD, PATIENTLY));
}
