/* SPDX-License-Identifier: MIT */
/* Gets and their flags, and what the holder of a pin can do. */
#include "support/host.h"

#include <signal.h>

CacheTest(get, a_miss_reads_once_and_a_hit_gets_the_same_frame)
{
	struct pfra_pin *first, *second;

	start(.capacity = 16);
	first = get_pin(file, 7, 0);
	second = get_pin(file, 7, 0);
	check(pfra_pin_data(first) == pfra_pin_data(second));
	check_eq(version_in(file, 7, second), 0);
	check(!pfra_pin_created(first));
	check(pfra_pin_flags(second) & PFRA_PAGE_PINNED);
	pfra_pin_release(first);
	pfra_pin_release(second);
	pfra_pin_release(NULL);
	check_eq(host->nr_read, 1);
	check_eq(host->last_reason, PFRA_IO_DEMAND);
	check(STAT(hits) == 1 && STAT(misses) == 1 && STAT(pgpgin) == 1);
}

CacheTest(get, mappings_keep_equal_indexes_apart_even_at_the_limits)
{
	static const uint64_t indexes[] = { 0, UINT32_MAX, 1ULL << 32, 1ULL << 63, UINT64_MAX };

	start(.capacity = 128);
	while (host->nr_files < MAX_FILES)
		new_file(root, false);
	for (int round = 0; round < 2; round++)
		for (size_t i = 2; i < MAX_FILES; i++)
			for (size_t j = 0; j < COUNT_OF(indexes); j++)
				touch(&host->files[i], indexes[j]);
	check_eq(host->nr_read, (MAX_FILES - 2) * COUNT_OF(indexes));

	change(file, UINT64_MAX);
	check_ok(pfra_mapping_flush(file->mapping, UINT64_MAX, UINT64_MAX, PATIENTLY));
	check_eq(host->nr_written, 1);
	check_ok(pfra_mapping_truncate(file->mapping, UINT64_MAX, PATIENTLY));
	check(!flags_of(file, UINT64_MAX));
}

CacheTest(get, frames_of_every_size_are_aligned_and_do_not_overlap)
{
	for (uint64_t size = 512; size <= 2 << 20; size *= 2) {
		start(.capacity = 3, .unit_bytes = size, .swap = true, .nr_slots = 16);
		check_ok(pfra_cache_resize(host->cache, 5, PATIENTLY));
		change_range(file, 0, 6);
		change_range(anon, 0, 2);
		pin_range(file, 0, 5);
		for (uint64_t index = 0; index < 5; index++) {
			check_eq((uintptr_t)pfra_pin_data(slot_at(file, index)->pin) % size, 0);
			check_eq(version_in(file, index, slot_at(file, index)->pin), 1);
		}
		unpin_range(file, 0, 5);
		touch_range(anon, 0, 2);
		stop_hosts();
	}
}

CacheTest(get, noload_looks_without_reading)
{
	start(.capacity = 16);
	check_eq(try_get(file, 0, PFRA_GET_NOLOAD, PATIENTLY), -ENOENT);
	check_eq(host->nr_read + usage_of(root), 0);
	touch(file, 0);
	check_ok(try_get(file, 0, PFRA_GET_NOLOAD, PFRA_NOWAIT));
	check_ok(try_get(file, 0, PFRA_GET_NOLOAD | PFRA_GET_EXCLUSIVE, PFRA_NOWAIT));
	check_eq(try_get(file, 0, PFRA_GET_NOLOAD | PFRA_GET_CREATE, PATIENTLY), -EINVAL);
	check_eq(try_get(file, 0, 1U << 6, PATIENTLY), -EINVAL);
}

static int create_is_exclusive(uint64_t index)
{
	return try_touch(file, index, PFRA_NOWAIT);
}

CacheTest(get, create_gives_zeros_without_a_read_and_the_page_is_dirty_on_release)
{
	static const char zeros[512];
	struct pfra_pin *pin;

	start(.capacity = 2);
	touch_range(file, 10, 14);
	pin = get_pin(file, 0, PFRA_GET_CREATE);
	check(pfra_pin_created(pin));
	check_ok(memcmp(pfra_pin_data(pin), zeros, sizeof(zeros)));
	check_eq(join(spawn(create_is_exclusive, 0)), -EAGAIN);
	write_version(file, 0, pin);
	pfra_pin_release(pin);
	check_eq(host->nr_read, 4);
	check_eq(STAT(nr_dirty), 1);

	/* One that is found is left as it is. */
	check_ok(pfra_cache_flush(host->cache, PATIENTLY));
	pin = get_pin(file, 0, PFRA_GET_CREATE);
	check(!pfra_pin_created(pin));
	check_eq(version_in(file, 0, pin), 1);
	pfra_pin_abandon(pin);
	check_flags(file, 0, PFRA_PAGE_DIRTY, 0);
}

CacheTest(get, a_mapping_without_a_store_has_only_created_pages_and_none_dirty)
{
	struct pfra_mapping *mapping;
	struct pfra_pin *pin;

	start(.capacity = 4);
	check_ok(pfra_mapping_create(host->cache, NULL, &mapping, NULL));
	check_eq(pfra_cache_get(mapping, 0, 0, PATIENTLY, &pin), -ENOENT);
	check_ok(pfra_mapping_advise(mapping, 0, 3, PFRA_ADVISE_WILLNEED));
	for (uint64_t index = 0; index < 16; index++) {
		check_ok(pfra_cache_get(mapping, index, PFRA_GET_CREATE, PATIENTLY, &pin));
		check_eq(pfra_pin_mark_dirty(pin), -EROFS);
		pfra_pin_release(pin);
	}
	check_eq(STAT(nr_dirty), 0);
	check_ok(pfra_mapping_flush(mapping, 0, UINT64_MAX, PATIENTLY));
}

CacheTest(get, a_scan_with_once_displaces_next_to_nothing)
{
	start(.capacity = 256);
	touch_range(file, 0, 128);
	for (uint64_t index = 1000; index < 3000; index++)
		for (int again = 0; again < 2; again++)
			check_ok(try_get(file, index, PFRA_GET_ONCE, PATIENTLY));
	check_eq(count_resident(file, 0, 128), 128);
}

CacheTest(get, many_gets_in_order_hits_and_misses_alike)
{
	struct pfra_pin *pins[100];
	uint64_t indexes[100];

	start(.capacity = 128);
	for (size_t i = 0; i < COUNT_OF(indexes); i++)
		indexes[i] = i * 7 % 60;
	for (int round = 0; round < 3; round++) {
		check_ok(pfra_cache_get_many(file->mapping, indexes, 100, 0, PATIENTLY, pins));
		check_eq(reclaim(128, MAY_ALL).nr_reclaimed, 0);
		for (size_t i = 0; i < COUNT_OF(indexes); i++)
			check_eq(version_in(file, indexes[i], pins[i]), 0);
		pfra_pin_release_many(pins, COUNT_OF(pins));
	}
	check_eq(STAT(misses), 60);
	check_eq(STAT(hits), 300 - 60);
	check_ok(pfra_cache_get_many(file->mapping, NULL, 0, 0, PATIENTLY, NULL));
}

CacheTest(get, many_holds_no_pin_and_leaves_no_blank_page_after_an_error)
{
	static const unsigned flags[] = { 0, PFRA_GET_EXCLUSIVE, PFRA_GET_CREATE };
	const uint64_t indexes[] = { 0, 1, 2, 3, 4 };
	struct pfra_pin *pins[5];

	for (size_t i = 0; i < COUNT_OF(flags); i++) {
		start(.capacity = 4);
		touch(file, 1);
		check_eq(pfra_cache_get_many(file->mapping, indexes, 5, flags[i], PATIENTLY, pins),
			 -ENOMEM);
		check_eq(STAT(nr_dirty), 0);
		touch_range(file, 0, 4);
		pin_range(file, 10, 14);
	}
}

CacheTest(pin, only_an_exclusive_one_may_dirty_its_page)
{
	struct pfra_pin *pin;

	start(.capacity = 16);
	for (int hit = 0; hit < 2; hit++) {
		pin = get_pin(file, 0, 0);
		check_eq(pfra_pin_mark_dirty(pin), -EPERM);
		pfra_pin_release(pin);
	}
	pin = get_pin(file, 0, PFRA_GET_EXCLUSIVE);
	check_ok(pfra_pin_mark_dirty(pin));
	/* Marked before the change, it must not be written until after. */
	check_eq(pfra_cache_flush(host->cache, BRIEFLY), -ETIMEDOUT);
	check_eq(host->nr_offered, 0);
	write_version(file, 0, pin);
	pfra_pin_release(pin);
	check_ok(pfra_cache_flush(host->cache, PATIENTLY));
	check_stored(file, 0, 1);
}

CacheTest(pin, a_locked_page_stays_until_it_is_unlocked_or_invalidated)
{
	struct pfra_pin *pin;

	start(.capacity = 16);
	for (uint64_t index = 0; index < 2; index++) {
		pin = get_pin(file, index, 0);
		pfra_pin_mlock(pin);
		pfra_pin_release(pin);
	}
	touch_range(file, 100, 200);
	check_eq(count_resident(file, 0, 2), 2);
	pin = get_pin(file, 0, 0);
	check_ok(pfra_pin_munlock(pin));
	check_eq(pfra_pin_munlock(pin), -EINVAL);
	pfra_pin_release(pin);
	check_ok(pfra_mapping_invalidate(file->mapping, 1, 1, 0, PATIENTLY));
	check_eq(STAT(nr_unevictable), 0);
	pin_range(file, 200, 216);
}

static int unpin_first(uint64_t count)
{
	unpin_range(file, 0, count);
	return 0;
}

static int pin_first(uint64_t count)
{
	pin_range(file, 0, count);
	return 0;
}

static void check_pins_hold(uint64_t count)
{
	touch_range(file, 3500, 4000);
	for (uint64_t index = 0; index < count; index++) {
		check_eq(version_in(file, index, slot_at(file, index)->pin), 0);
		check_eq(try_change(file, index, PFRA_NOWAIT), -EAGAIN);
	}
}

CacheTest(pin, thousands_may_be_held_and_released_by_another_thread)
{
	start(.capacity = 3100);
	touch_range(file, 0, 1500);
	pin_range(file, 0, 3000);
	check_pins_hold(3000);
	check_ok(join(spawn(unpin_first, 3000)));
	change_range(file, 0, 3000);
}

static int touch_first(uint64_t count)
{
	touch_range(file, 0, count);
	return 0;
}

CacheTest(pin, outlives_the_thread_that_took_it)
{
	start(.capacity = 128);
	touch_range(file, 0, 50);
	check_ok(join(spawn(pin_first, 60)));
	check_pins_hold(60);
	/* A new thread takes over what the old one left. */
	check_ok(join(spawn(touch_first, 60)));
	check_pins_hold(60);
	check_eq(pfra_cache_destroy(host->cache, 0, PFRA_NOWAIT), -EBUSY);
	unpin_range(file, 0, 60);
	change_range(file, 0, 60);
}

CacheTest(pin, holds_after_a_long_run_of_hits_without_reclaim)
{
	start(.capacity = 16);
	touch(file, 0);
	/* Readers then stop fencing, and whoever excludes them has to make up for it. */
	for (int i = 0; i < 200000; i++) {
		struct pfra_pin *pin;

		check_ok(pfra_cache_get(file->mapping, 0, 0, PFRA_NOWAIT, &pin));
		pfra_pin_release(pin);
	}
	pin_range(file, 0, 1);
	check_pins_hold(1);
}

LinuxCacheTest(pin, overflows_past_a_million_on_one_page)
{
	struct pfra_pin **pins;

	if (under_checker())
		cr_skip_test("too many calls for a checker");
	pins = calloc(1000000, sizeof(struct pfra_pin *));
	check(pins);
	start(.capacity = 16);
	for (size_t i = 0; i < 1000000; i++)
		check_ok(pfra_cache_get(file->mapping, 0, PFRA_GET_LONG, PFRA_NOWAIT, &pins[i]));
	check_eq(try_get(file, 0, PFRA_GET_LONG, PATIENTLY), -EOVERFLOW);
	check_eq(pfra_mapping_destroy(file->mapping, 0, PFRA_NOWAIT), -EBUSY);
	pfra_pin_release_many(pins, 1000000);
	free(pins);
}

static int touch_patiently(uint64_t index)
{
	return try_touch(file, index, PATIENTLY);
}

static int change_patiently(uint64_t index)
{
	return try_change(file, index, PATIENTLY);
}

CacheTest(latch, an_exclusive_pin_keeps_everybody_waiting)
{
	struct task *reader, *writer;
	struct pfra_pin *pin;

	start(.capacity = 16);
	pin = get_pin(file, 0, PFRA_GET_EXCLUSIVE);
	check_eq(try_touch(file, 0, PFRA_NOWAIT), -EAGAIN);
	check_eq(try_touch(file, 0, BRIEFLY), -ETIMEDOUT);
	check_eq(try_change(file, 0, BRIEFLY), -ETIMEDOUT);
	reader = spawn_blocked(touch_patiently, 0);
	writer = spawn_blocked(change_patiently, 0);
	check_eq(nr_polls, 0);
	write_version(file, 0, pin);
	check_ok(pfra_pin_mark_dirty(pin));
	pfra_pin_release(pin);
	check_ok(join(reader));
	check_ok(join(writer));
}

CacheTest(latch, a_writer_waits_for_a_shared_pin_of_either_kind)
{
	static const unsigned kinds[] = { 0, PFRA_GET_LONG };

	start(.capacity = 16);
	touch(file, 0);
	for (size_t i = 0; i < COUNT_OF(kinds); i++) {
		struct pfra_pin *pin = get_pin(file, 0, kinds[i]);
		struct task *writer;

		check_eq(try_change(file, 0, PFRA_NOWAIT), -EAGAIN);
		check_eq(try_change(file, 0, BRIEFLY), -ETIMEDOUT);
		writer = spawn_blocked(change_patiently, 0);
		/* The reader that it waits for may pin the page again. */
		touch(file, 0);
		check_ok(try_touch(file, 0, PFRA_NOWAIT));
		check(!writer->done);
		pfra_pin_release(pin);
		check_ok(join(writer));
	}
}

CacheTest(latch, a_page_being_written_can_be_read_but_not_changed)
{
	struct task *writer;

	start(.capacity = 16);
	change(file, 0);
	host->write_answer = PFRA_PENDING;
	check_eq(pfra_cache_flush(host->cache, PFRA_NOWAIT), -EAGAIN);
	check_ok(try_touch(file, 0, PFRA_NOWAIT));
	check_eq(try_change(file, 0, PFRA_NOWAIT), -EAGAIN);
	writer = spawn_blocked(change_patiently, 0);
	end_pending(0);
	check_ok(join(writer));
	check_eq(slot_at(file, 0)->stored, 1);
}

static int change_what_is_being_written(struct pfra_io *io)
{
	check_eq(try_change(file, pfra_io_index(io, 0), PFRA_FOREVER), -EDEADLK);
	check_eq(pfra_mapping_truncate(file->mapping, 0, PFRA_FOREVER), -EDEADLK);
	check_eq(pfra_mapping_destroy(file->mapping, 0, PFRA_FOREVER), -EDEADLK);
	check_eq(pfra_mapping_flush(file->mapping, 0, 0, PFRA_FOREVER), -EDEADLK);
	return 0;
}

CacheTest(latch, a_write_callback_is_told_when_it_would_wait_for_itself)
{
	start(.capacity = 16);
	change(file, 0);
	host->on_write = change_what_is_being_written;
	check_ok(pfra_cache_flush(host->cache, PATIENTLY));
	check_stored(file, 0, 1);
}

static int read_or_write_one_page(uint64_t number)
{
	for (uint64_t i = 0; i < scaled(20000); i++)
		check_ok((i % 8 == number ? try_change : try_touch)(file, 0, PATIENTLY));
	return 0;
}

CacheTest(latch, no_change_is_lost_or_seen_by_halves)
{
	start(.capacity = 16);
	run_tasks(read_or_write_one_page, 4);
	check_ge(slot_at(file, 0)->version, 4 * (scaled(20000) / 8));
	touch(file, 0);
}

#if PFRA_CHECKS
static struct pfra_pin *released_pin(unsigned flags)
{
	struct pfra_pin *pin;

	on_cache = true;
	policy = PFRA_POLICY_LINUX;
	start(.capacity = 16);
	touch(file, 0);
	pin = get_pin(file, 0, flags);
	pfra_pin_release(pin);
	touch(file, 1);
	touch(file, 1);
	return pin;
}

Test(checks, catch_a_double_release, .signal = SIGABRT)
{
	pfra_pin_release(released_pin(0));
}

Test(checks, catch_a_double_release_of_a_long_pin, .signal = SIGABRT)
{
	pfra_pin_release(released_pin(PFRA_GET_LONG));
}

Test(checks, catch_a_use_after_release, .signal = SIGABRT)
{
	pfra_pin_data(released_pin(0));
}

Test(checks, catch_a_change_after_release, .signal = SIGABRT)
{
	pfra_pin_mark_dirty(released_pin(PFRA_GET_EXCLUSIVE));
}

Test(checks, catch_an_unpin_without_a_pin, .signal = SIGABRT)
{
	on_cache = false;
	policy = PFRA_POLICY_LINUX;
	start(.capacity = 16);
	touch(file, 0);
	pfra_page_unpin(root, page_at(file, 0));
}
#endif
