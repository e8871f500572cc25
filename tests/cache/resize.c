/* SPDX-License-Identifier: MIT */
/* Changing a cache's size, and how much of the system's memory it really takes. */
#include "support/host.h"

#include <stdio.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <unistd.h>

static int resize(uint64_t capacity)
{
	return pfra_cache_resize(host->cache, capacity, PATIENTLY);
}

CacheTest(resize, growing_keeps_every_page_and_pin_and_makes_room)
{
	start(.capacity = 10);
	change_range(file, 0, 10);
	pin_range(file, 0, 5);
	for (uint64_t capacity = 11; capacity < 4000; capacity *= 3) {
		check_ok(resize(capacity));
		touch_range(file, 0, capacity);
		check_eq(host->nr_read, capacity);
		check_eq(STAT(capacity), capacity);
	}
	check_eq(version_in(file, 4, slot_at(file, 4)->pin), 1);
	check_eq(STAT(pgsteal_direct), 0);
	check_eq(resize(0), -EINVAL);
	check_eq(resize((UINT64_C(1) << 31) + 1), -EINVAL);
}

CacheTest(resize, shrinking_keeps_hot_pages_and_loses_no_change)
{
	start(.capacity = 1000, .swap = true);
	change_range(anon, 0, 100);
	change_range(file, 0, 900);
	check_ok(pfra_mapping_advise(file->mapping, 0, 899, PFRA_ADVISE_COLD));
	check_ok(pfra_mapping_advise(file->mapping, 800, 819, PFRA_ADVISE_HOT));
	check_ok(resize(200));
	check_le(usage_of(root), 200);
	check_eq(count_resident(file, 800, 820), 20);
	touch_range(file, 0, 900);
	touch_range(anon, 0, 100);
	check_ok(resize(1));
	touch_range(file, 0, 900);
}

static int resize_again(struct pfra_io *io)
{
	(void)io;
	check_eq(resize(1000), -EBUSY);
	return 0;
}

CacheTest(resize, a_shrink_that_cannot_finish_stays_where_it_got_to)
{
	uint64_t reached;

	start(.capacity = 256);
	touch_range(file, 0, 128);
	change_range(file, 128, 256);
	host->on_write = resize_again;
	host->write_answer = -EAGAIN;
	check_eq(pfra_cache_resize(host->cache, 16, BRIEFLY), -ETIMEDOUT);
	check_ge(STAT(capacity), 128);
	host->write_answer = 0;
	pin_range(file, 200, 256);
	check_eq(resize(16), -ENOMEM);
	reached = STAT(capacity);
	check_range(reached, 56, 56 + 32);
	pin_range(file, 0, reached - 56);
	check_eq(try_touch(file, 1000, PATIENTLY), -ENOMEM);
}

static bool is_in_memory(void *address)
{
	uintptr_t mask = (uintptr_t)sysconf(_SC_PAGESIZE) - 1;
	unsigned char in_core;

	check_ok(mincore((void *)((uintptr_t)address & ~mask), 1, &in_core));
	return in_core & 1;
}

static uint64_t count_in_memory(void *const *frames, uint64_t count)
{
	uint64_t found = 0;

	for (uint64_t i = 0; i < count; i++)
		found += is_in_memory(frames[i]);
	return found;
}

CacheTest(resize, shrinking_gives_frames_back_to_the_system_but_for_pinned_ones)
{
	static void *frames[4096];

	for (uint64_t size = 512; size <= 4096; size *= 8) {
		uint64_t per_system_page = ((uint64_t)sysconf(_SC_PAGESIZE) + size - 1) / size;

		start(.capacity = 4096, .unit_bytes = size);
		for (uint64_t index = 0; index < 4096; index++) {
			struct pfra_pin *pin = get_pin(file, index, 0);

			frames[index] = pfra_pin_data(pin);
			pfra_pin_release(pin);
		}
		check_eq(count_in_memory(frames, 4096), 4096);
		/* The survivors lie all over. */
		for (uint64_t index = 0; index < 4096; index += 32)
			hint_range(file, index, index + 1, PFRA_HINT_ACTIVATE);
		pin_range(file, 4000, 4001);
		check_ok(resize(512));
		check_le(count_in_memory(frames, 4096), 512 + per_system_page);
		check(pfra_pin_data(slot_at(file, 4000)->pin) == frames[4000]);
		check_eq(version_in(file, 4000, slot_at(file, 4000)->pin), 0);

		/* They stay given back, however much passes through. */
		unpin_range(file, 4000, 4001);
		touch_range(file, 0, 4096);
		check_le(count_in_memory(frames, 4096), 512 + per_system_page);
		check_ok(resize(4096));
		pin_range(file, 0, 4096);
		stop_hosts();
	}
}

#define NR_HOT 16

static atomic_bool resizing;
static atomic_uint nr_hits;

static int hit_until_told(uint64_t unused)
{
	(void)unused;
	for (uint64_t i = 0; resizing; i++) {
		struct pfra_pin *pin = get_pin(file, i % NR_HOT, PFRA_GET_NOLOAD);

		check_eq(version_in(file, i % NR_HOT, pin), 0);
		pfra_pin_release(pin);
		atomic_fetch_add_explicit(&nr_hits, 1, memory_order_relaxed);
		if (i % 1024 == 0)
			pause_briefly();
	}
	return 0;
}

static int miss_until_told(uint64_t seed)
{
	while (resizing)
		change(random_below(&seed, 4) ? file : anon, NR_HOT + random_below(&seed, 4000));
	return 0;
}

static _Thread_local bool is_resizer;

/* In the middle of a shrink, and holding it up. */
static int await_hits(struct pfra_io *io)
{
	unsigned before = nr_hits;

	(void)io;
	if (is_resizer)
		await(nr_hits > before + NR_HOT);
	is_resizer = false;
	return 0;
}

CacheTest(fault, hits_go_on_while_the_cache_grows_and_shrinks_under_load)
{
	struct task *tasks[3];

	start(.capacity = 64, .swap = true);
	pin_range(file, 0, NR_HOT);
	for (uint64_t index = 0; index < NR_HOT; index++)
		pfra_pin_mlock(slot_at(file, index)->pin);
	unpin_range(file, 0, NR_HOT);
	host->on_write = await_hits;
	resizing = true;
	for (size_t i = 0; i < COUNT_OF(tasks); i++)
		tasks[i] = spawn(i ? miss_until_told : hit_until_told, i);
	for (uint64_t round = 1; round <= scaled(48); round++) {
		check_ok(resize(100 + round * round));
		change_range(file, NR_HOT, 100 + round * round);
		is_resizer = true;
		check_ok(resize(64));
		is_resizer = false;
	}
	resizing = false;
	for (size_t i = 0; i < COUNT_OF(tasks); i++)
		check_ok(join(tasks[i]));
	touch_range(file, 0, 4096);
	touch_range(anon, 0, 4096);
}

static uint64_t resident_bytes(void)
{
	FILE *statm = fopen("/proc/self/statm", "r");
	char line[128];

	check(statm && fgets(line, sizeof(line), statm));
	check_ok(fclose(statm));
	return strtoull(line + strcspn(line, " "), NULL, 10) * (uint64_t)sysconf(_SC_PAGESIZE);
}

static void prepare_to_measure(void)
{
	if (under_checker())
		cr_skip_test("a checker's own memory would be counted");
	/* Huge pages would round every table up. */
	check_ok(prctl(PR_SET_THP_DISABLE, 1, 0, 0, 0));
}

CacheTest(fault, millions_of_tiny_pages_leave_memory_at_the_budget)
{
	const uint64_t capacity = 65536;
	struct pfra_stats stats = { .size = sizeof(stats) };
	uint64_t before;

	prepare_to_measure();
	before = resident_bytes();
	start(.capacity = capacity, .nr_slots = 1);
	touch_range(file, 0, 2000000);
	check_ok(pfra_cache_get_stats(host->cache, &stats));
	check_range(stats.metadata_bytes, 64 * capacity, 96 * capacity);
	/* What is reported is what is taken, but for the test's own pages. */
	check_le(resident_bytes() - before, 512 * capacity + stats.metadata_bytes + (1 << 20));
}

CacheTest(resize, a_large_cache_touches_memory_only_as_it_fills)
{
	uint64_t before;

	prepare_to_measure();
	before = resident_bytes();
	start(.capacity = 1 << 24, .unit_bytes = 4096);
	touch_range(file, 0, 100);
	check_le(resident_bytes() - before, 8 << 20);
}

CacheTest(resize, the_largest_capacity_works_and_a_failure_to_reach_it_changes_nothing)
{
	const uint64_t largest = UINT64_C(1) << 31;
	int error;

	prepare_to_measure();
	start(.capacity = 2, .unit_bytes = 2 << 20);
	change_range(file, 0, 2);
	check_eq(resize(largest), -ENOMEM);
	check_eq(STAT(capacity), 2);
	touch_range(file, 0, 4);
	stop_hosts();

	start(.capacity = 16);
	change_range(file, 0, 16);
	error = resize(largest);
	if (error == -ENOMEM)
		cr_skip_test("the system does not hand out a terabyte of addresses");
	check_ok(error);
	touch_range(file, 0, 64);
	check_eq(STAT(nr_free_pages), largest - 64);
	check_ok(resize(4));
	touch_range(file, 0, 64);
}
