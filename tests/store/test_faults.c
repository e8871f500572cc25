/* SPDX-License-Identifier: MIT */
/*
 * The back ends when the system lets them down. A sweep runs a story once for
 * each system call or allocation in it, and fails that one. The step that meets
 * the fault must report it and then work when repeated, the story must end with
 * the right bytes, and nothing may leak.
 */
#include "fixture.h"
#include "inject.h"

TestSuite(faults, .init = enter_scratch, .fini = leave_scratch);

#define BIT(call) (1U << (call))
#define LENGTH (6 * PAGE + 100)

static bool fired_before_step;
static uint32_t file_flags;
static char bytes[LENGTH];

static void begin_step(enum watch watch)
{
	fired_before_step = inject.fired;
	inject.watch = watch;
}

/* Checks a step's result, and returns it. `harmless` has the calls whose failure it may absorb. */
static int end_step(int err, unsigned harmless)
{
	inject.watch = WATCH_NOTHING;
	if (inject.fired == fired_before_step || inject.error == EINTR)
		must_work(err);
	else if (err || !(harmless & BIT(inject.failed_call)))
		must_equal(err, inject.failed_call >= CALL_MALLOC ? -ENOMEM : -inject.error);
	return err;
}

#define STEP(watch, call, harmless) (begin_step(watch), end_step((call), (harmless)))

/* A fault fires once, so end_step() insists that the second attempt works. */
#define STEP_UNTIL_DONE(watch, call, harmless) \
	do { \
	} while (STEP(watch, call, harmless))

static bool sync_has_failed(void)
{
	return inject.fired && inject.failed_call == CALL_FDATASYNC && inject.error != EINTR;
}

static void flush_step(struct cached_file *cached)
{
	if (STEP(WATCH_FILES, flush_cached(cached), 0))
		must_equal(flush_cached(cached), sync_has_failed() ? -inject.error : 0);
}

static void file_story(void)
{
	struct pfra_file_config config = { sizeof(config), "data", 0,
					   PFRA_FILE_CREATE | file_flags };
	const size_t cut = 2 * PAGE + 7;
	struct cached_file cached;
	struct pfra_file *file;
	struct pfra_pin *pin;
	const char *why = NULL;

	remove("data");
	while (STEP(WATCH_ALL, pfra_file_open(&config, &file, &why), BIT(CALL_CLOSE)))
		must(why && !file);
	cached = cache_file(file, PAGE);

	fill_noise(bytes, LENGTH, 1);
	STEP_UNTIL_DONE(WATCH_FILES, pfra_file_grow(file, PAGE + 1), 0);
	put_bytes(&cached, 0, bytes, 4 * PAGE);
	flush_step(&cached);
	must(file_equals("data", bytes, 4 * PAGE));

	if (!sync_has_failed()) {
		STEP_UNTIL_DONE(WATCH_FILES, pfra_file_grow(file, LENGTH), 0);
		put_bytes(&cached, 4 * PAGE, bytes + 4 * PAGE, LENGTH - 4 * PAGE);
		flush_step(&cached);
		must(file_equals("data", bytes, LENGTH));
	}

	must_work(
		pfra_mapping_invalidate(cached.mapping, 0, UINT64_MAX, PFRA_DISCARD, PFRA_FOREVER));
	STEP_UNTIL_DONE(WATCH_FILES, pfra_file_truncate(file, cached.mapping, cut, PFRA_FOREVER),
			0);
	STEP_UNTIL_DONE(WATCH_FILES, pfra_cache_get(cached.mapping, 0, 0, PFRA_FOREVER, &pin), 0);
	pfra_pin_release(pin);
	must(cache_equals(&cached, bytes, cut) && file_equals("data", bytes, cut));

	must_work(pfra_cache_destroy(cached.cache, PFRA_DISCARD, PFRA_FOREVER));
	if (sync_has_failed()) {
		/* The back end remembers by itself, for a host that makes a new mapping. */
		must_equal(pfra_file_get_ops(file)->sync(file), -inject.error);
		inject.watch = WATCH_ALL;
		must_equal(pfra_file_close(file), -inject.error);
		inject.watch = WATCH_NOTHING;
	} else {
		STEP(WATCH_ALL, pfra_file_close(file), 0);
	}
}

static int destroy(struct pfra_swap *swap)
{
	must_equal(stats_of(swap).used_bytes, 0);
	pfra_swap_destroy(swap);
	return 0;
}

static void use_swap(struct pfra_swap *swap, unsigned harmless)
{
	const struct pfra_swap_ops *ops = pfra_swap_get_ops(swap);
	static char found[LENGTH];
	uint64_t slots[4];

	for (unsigned i = 0; i < 4; i++) {
		(i ? fill_sparse : fill_noise)(bytes, LENGTH, i);
		STEP_UNTIL_DONE(WATCH_ALL, ops->store(swap, bytes, LENGTH, &slots[i]), harmless);
	}
	for (unsigned i = 0; i < 4; i++) {
		(i ? fill_sparse : fill_noise)(bytes, LENGTH, i);
		STEP_UNTIL_DONE(WATCH_ALL, ops->load(swap, slots[i], found, LENGTH), 0);
		must(!memcmp(found, bytes, LENGTH));
		ops->discard(swap, slots[i], LENGTH);
	}
}

static void swap_story(void)
{
	struct pfra_swap_file_config config = { .size = sizeof(config), .max_bytes = 1 << 20 };
	struct pfra_swap_compressed_config memory = { .size = sizeof(memory) };
	struct pfra_swap *file, *swap;
	int nr_files = count_entries(".");
	const char *why = NULL;

	while (STEP(WATCH_ALL, pfra_swap_create_file(&config, &file, &why), 0))
		must(why && !file);
	use_swap(file, 0);

	memory.next = pfra_swap_get_ops(file);
	memory.next_ctx = file;
	for (int alone = 0; alone < 2 * PFRA_LZ4; alone++) {
		memory.max_bytes = alone ? 1 << 20 : 16 << 10;
		while (STEP(WATCH_ALL, pfra_swap_create_compressed(&memory, &swap, &why), 0))
			must(why && !swap);
		/* With no memory to compress in, a value spills. */
		use_swap(swap, alone ? 0 : BIT(CALL_MALLOC));
		STEP(WATCH_ALL, destroy(swap), 0);
		memory.next = NULL;
	}
	STEP(WATCH_ALL, destroy(file), BIT(CALL_CLOSE));
	if (!inject.fired || inject.failed_call != CALL_UNLINK)
		must_equal(count_entries("."), nr_files);
}

/* Returns a bit for each kind of call that was failed. */
static unsigned sweep(void (*story)(void), struct injector settings)
{
	int nr_descriptors = count_entries("/proc/self/fd");
	unsigned failed = 0;

	for (settings.countdown = 1;; settings.countdown++) {
		inject = settings;
		story();
		must_equal(inject.nr_allocations, 0);
		must_equal(inject.mapped_bytes, 0);
		must_equal(count_entries("/proc/self/fd"), nr_descriptors);
		if (!inject.fired)
			return failed;
		failed |= BIT(inject.failed_call);
	}
}

#define FILE_CALLS \
	(BIT(CALL_CLOSE) | BIT(CALL_FCNTL) | BIT(CALL_FDATASYNC) | BIT(CALL_FSTAT) | \
	 BIT(CALL_FSYNC) | BIT(CALL_FTRUNCATE) | BIT(CALL_OPEN) | BIT(CALL_PREADV) | \
	 BIT(CALL_PWRITEV))
#define SWAP_CALLS (BIT(CALL_CLOSE) | BIT(CALL_PREADV) | BIT(CALL_PWRITEV))
#define SWAP_ALLOCATIONS (BIT(CALL_MMAP) | (PFRA_LZ4 ? BIT(CALL_MALLOC) : 0))

static void use_o_direct(void)
{
	if (!has_o_direct())
		cr_skip_test("the file system lacks O_DIRECT");
	file_flags = PFRA_FILE_DIRECT;
}

static void sweep_file(void)
{
	cr_assert_eq(sweep(file_story, (struct injector){ .error = EIO }),
		     FILE_CALLS | BIT(CALL_MALLOC) | BIT(CALL_REALPATH));
	cr_assert_eq(sweep(file_story, (struct injector){ .error = EINTR }), FILE_CALLS);
}

Test(faults, file_survives_the_failure_or_interruption_of_each_call)
{
	sweep_file();
}

Test(faults, file_under_o_direct_survives_them_too)
{
	use_o_direct();
	sweep_file();
	cr_assert_gt(inject.nr_direct_transfers, 0);
}

Test(faults, swap_survives_the_failure_or_interruption_of_each_call)
{
	cr_assert_eq(sweep(swap_story, (struct injector){ .error = EIO }) & ~BIT(CALL_MKOSTEMP) &
			     ~BIT(CALL_UNLINK),
		     SWAP_CALLS | BIT(CALL_OPEN) | SWAP_ALLOCATIONS);
	cr_assert_geq(sweep(swap_story, (struct injector){ .error = EINTR }), SWAP_CALLS);
}

Test(faults, swap_survives_them_without_o_tmpfile)
{
	const unsigned calls = SWAP_CALLS | BIT(CALL_MKOSTEMP) | BIT(CALL_UNLINK);
	struct injector settings = { .error = EIO, .no_tmpfile = true };

	cr_assert_eq(sweep(swap_story, settings), calls | SWAP_ALLOCATIONS);
	settings.error = EINTR;
	cr_assert_eq(sweep(swap_story, settings), calls);
}

static void sweep_short_transfers(void (*story)(void))
{
	struct injector settings = { .error = EIO, .only = BIT(CALL_PWRITEV) };

	inject = (struct injector){ .max_transfer = 333 };
	story();
	cr_assert_gt(inject.nr_calls[CALL_PWRITEV], LENGTH / 333);

	/* A failure in the middle of a transfer. */
	settings.max_transfer = PAGE + 1000;
	cr_assert_eq(sweep(story, settings), settings.only);
}

Test(faults, short_transfers_are_carried_on)
{
	sweep_short_transfers(swap_story);
	sweep_short_transfers(file_story);
	use_o_direct();
	sweep_short_transfers(file_story);
}

static void fail_next(enum call call, int error)
{
	inject =
		(struct injector){ WATCH_FILES, .countdown = 1, .only = BIT(call), .error = error };
}

Test(faults, write_that_moves_nothing_is_an_error_and_not_a_loop)
{
	struct cached_file cached = open_cached("data", PFRA_FILE_CREATE, PAGE);

	put_bytes(&cached, 0, "x", 1);
	fail_next(CALL_PWRITEV, 0);
	cr_assert_eq(flush_cached(&cached), -EIO);
	close_cached(&cached);
}

Test(faults, full_disk_or_quota_is_full_swap)
{
	static const int errors[] = { ENOSPC, EDQUOT, EFBIG };
	struct tier tier = make_tier(TIER_FILE, 1 << 20);
	uint64_t slot;

	for (size_t i = 0; i < 3; i++) {
		fail_next(CALL_PWRITEV, errors[i]);
		cr_assert_eq(tier.ops->store(tier.swap, bytes, PAGE, &slot), -ENOSPC);
	}
	destroy_tier(&tier);
}

Test(faults, file_system_without_o_direct_is_named_as_the_cause)
{
	struct pfra_file_config config = { sizeof(config), "data", 0, PFRA_FILE_DIRECT };
	struct pfra_file *file;
	const char *why;

	write_file("data", "x", 1);
	inject.no_direct = true;
	cr_assert_eq(pfra_file_open(&config, &file, &why), -ENOTSUP);
	cr_assert(strstr(why, "O_DIRECT"));
}

Test(faults, neighbouring_pages_share_one_system_call)
{
	struct cached_file cached = open_cached("data", PFRA_FILE_CREATE, PAGE);

	fill_noise(bytes, LENGTH, 1);
	put_bytes(&cached, 20 * PAGE, bytes, 6 * PAGE);
	put_bytes(&cached, 0, bytes, 6 * PAGE);
	inject.watch = WATCH_FILES;
	must_work(flush_cached(&cached));
	cr_assert_eq(inject.nr_calls[CALL_PWRITEV], 2);
	cr_assert_eq(inject.nr_calls[CALL_FDATASYNC], 1);

	must_work(pfra_mapping_invalidate(cached.mapping, 0, UINT64_MAX, 0, PFRA_FOREVER));
	must_work(pfra_mapping_advise(cached.mapping, 0, 25, PFRA_ADVISE_WILLNEED));
	cr_assert_eq(inject.nr_calls[CALL_PREADV], 1);
	close_cached(&cached);
}

#if PFRA_LZ4

Test(faults, compressed_tier_keeps_no_memory_beyond_its_budget)
{
	struct pfra_swap_compressed_config config = { .size = sizeof(config), .max_bytes = 100000 };
	struct pfra_swap *swap;
	uint64_t slot, count = 0;

	inject.watch = WATCH_ALL;
	must_work(pfra_swap_create_compressed(&config, &swap, NULL));
	fill_sparse(bytes, LENGTH, 1);
	while (!pfra_swap_get_ops(swap)->store(swap, bytes, count % 100, &slot))
		count++;
	inject.watch = WATCH_NOTHING;
	cr_assert_gt(count, 500);
	cr_assert_eq(inject.nr_allocations, 0);
	cr_assert_leq(inject.mapped_bytes, config.max_bytes);
	pfra_swap_destroy(swap);
}

#endif
