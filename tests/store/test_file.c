/* SPDX-License-Identifier: MIT */
/* The file back end, through a cache: what the file holds afterwards, and how long it is. */
#include "fixture.h"

#include <sys/stat.h>

TestSuite(file, .init = enter_scratch, .fini = leave_scratch);

static char bytes[40 * PAGE];

/* Makes "data" of `length` bytes, leaving them and then zeros in `bytes`, and caches it. */
static struct cached_file make(size_t length, uint32_t flags, size_t page_size)
{
	memset(bytes, 0, sizeof(bytes));
	fill_noise(bytes, length, length);
	write_file("data", bytes, length);
	return open_cached("data", flags, page_size);
}

static void change(struct cached_file *cached, size_t offset, size_t length)
{
	memset(bytes + offset, '!', length);
	put_bytes(cached, offset, bytes + offset, length);
}

static void check_lengths(uint32_t flags)
{
	static const size_t lengths[] = { 1, 511, 512, PAGE - 1, PAGE, PAGE + 1, 5 * PAGE, 21000 };

	for (size_t page_size = 512; page_size <= 4 * PAGE; page_size *= 2) {
		for (size_t i = 0; i < sizeof(lengths) / sizeof(*lengths); i++) {
			struct cached_file cached = make(lengths[i], flags, page_size);

			cr_assert(cache_equals(&cached, bytes, lengths[i]));
			change(&cached, 0, lengths[i]);
			close_cached(&cached);
			cr_assert(file_equals("data", bytes, lengths[i]), "%zu bytes, pages of %zu",
				  lengths[i], page_size);
		}
	}
}

Test(file, last_partial_page_reads_as_zeros_and_is_not_padded)
{
	check_lengths(0);
}

Test(file, last_partial_page_is_not_padded_under_o_direct)
{
	if (!has_o_direct())
		cr_skip_test("the file system lacks O_DIRECT");
	check_lengths(PFRA_FILE_DIRECT);
}

Test(file, reused_frames_show_zeros_past_the_end)
{
	struct cached_file cached = make(30 * PAGE, 0, PAGE);

	cr_assert(cache_equals(&cached, bytes, 30 * PAGE));
	must_work(pfra_mapping_invalidate(cached.mapping, 0, UINT64_MAX, 0, PFRA_FOREVER));
	must_work(truncate("data", 100));
	cr_assert(cache_equals(&cached, bytes, 100));
	close_cached(&cached);
	cr_assert(file_equals("data", bytes, 100));
}

Test(file, write_past_the_end_leaves_a_hole_and_ends_with_its_page)
{
	struct cached_file cached = make(100, 0, PAGE);

	change(&cached, 0, 1);
	change(&cached, 20 * PAGE + 5, 1);
	close_cached(&cached);
	cr_assert(file_equals("data", bytes, 21 * PAGE));

	cached = open_cached("data", 0, PAGE);
	cr_assert(cache_equals(&cached, bytes, 21 * PAGE));
	close_cached(&cached);
}

Test(file, data_after_the_end_of_a_partial_page_is_not_lost)
{
	struct cached_file cached = make(100, 0, PAGE);

	change(&cached, PAGE - 1, 1);
	close_cached(&cached);
	cr_assert(file_equals("data", bytes, PAGE));
}

Test(file, grow_keeps_an_exact_length_and_never_shrinks)
{
	struct cached_file cached = make(100, 0, PAGE);
	uint64_t length;

	must_work(pfra_file_grow(cached.file, PAGE + 10));
	must_work(pfra_file_grow(cached.file, 50));
	must_work(pfra_file_size(cached.file, &length));
	cr_assert_eq(length, PAGE + 10);
	change(&cached, 100, PAGE - 90);
	close_cached(&cached);
	cr_assert(file_equals("data", bytes, PAGE + 10));
}

Test(file, bytes_appended_by_another_writer_are_not_cut_off)
{
	struct cached_file cached = make(PAGE, 0, PAGE);

	fill_noise(bytes, 9 * PAGE + 1, 7);
	write_file("data", bytes, 9 * PAGE + 1);
	change(&cached, 2 * PAGE, 10);
	close_cached(&cached);
	cr_assert(file_equals("data", bytes, 9 * PAGE + 1));
}

Test(file, truncated_bytes_never_come_back)
{
	static const size_t cuts[] = { 0, 1, PAGE, 2 * PAGE + 7 };

	for (size_t i = 0; i < 2 * sizeof(cuts) / sizeof(*cuts); i++) {
		struct cached_file cached = make(9 * PAGE, 0, PAGE);
		size_t cut = cuts[i / 2];

		if (i % 2)
			change(&cached, 0, 12 * PAGE);
		else
			cr_assert(cache_equals(&cached, bytes, 9 * PAGE));
		must_work(pfra_file_truncate(cached.file, cached.mapping, cut, PFRA_FOREVER));
		must_work(flush_cached(&cached));
		cr_assert(file_equals("data", bytes, cut));

		memset(bytes + cut, 0, sizeof(bytes) - cut);
		must_work(pfra_file_truncate(cached.file, cached.mapping, 12 * PAGE, PFRA_FOREVER));
		cr_assert(cache_equals(&cached, bytes, 12 * PAGE));
		close_cached(&cached);
		cr_assert(file_equals("data", bytes, 12 * PAGE));
	}
}

Test(file, truncate_that_cannot_pin_the_last_page_changes_nothing)
{
	struct cached_file cached = make(3 * PAGE, 0, PAGE);
	struct pfra_pin *pin;

	change(&cached, 2 * PAGE, 10);
	must_work(pfra_cache_get(cached.mapping, 0, 0, PFRA_FOREVER, &pin));
	cr_assert_eq(pfra_file_truncate(cached.file, cached.mapping, 10, PFRA_NOWAIT), -EAGAIN);
	pfra_pin_release(pin);
	must_work(pfra_cache_destroy(cached.cache, 0, PFRA_FOREVER));
	cr_assert(file_equals("data", bytes, 3 * PAGE));

	must_work(pfra_file_truncate(cached.file, NULL, 10, PFRA_NOWAIT));
	must_work(pfra_file_close(cached.file));
	cr_assert(file_equals("data", bytes, 10));
}

static void append_pages(void *ctx, unsigned number)
{
	struct cached_file *cached = ctx;

	for (size_t page = number; page < sizeof(bytes) / 512; page += 8) {
		change(cached, page * 512, 512);
		must_work(pfra_mapping_flush(cached->mapping, page, page, PFRA_FOREVER));
	}
}

Test(file, threads_that_grow_it_at_once_lose_nothing)
{
	struct cached_file cached = make(0, 0, 512);

	run_threads(8, append_pages, &cached);
	close_cached(&cached);
	cr_assert(file_equals("data", bytes, sizeof(bytes)));
}

Test(file, index_beyond_any_offset_does_not_wrap_round)
{
	struct cached_file cached = make(PAGE, 0, PAGE);
	struct pfra_pin *pin;

	/* Times the page size, this is offset 0 again. */
	must_work(pfra_cache_get(cached.mapping, (uint64_t)1 << 52, PFRA_GET_EXCLUSIVE,
				 PFRA_FOREVER, &pin));
	cr_assert(is_zeros(pfra_pin_data(pin), PAGE));
	must_work(pfra_pin_mark_dirty(pin));
	pfra_pin_release(pin);
	cr_assert_eq(flush_cached(&cached), -EFBIG);
	cr_assert_eq(pfra_file_grow(cached.file, UINT64_MAX), -EFBIG);
	must_work(pfra_mapping_truncate(cached.mapping, 1, PFRA_FOREVER));
	close_cached(&cached);
	cr_assert(file_equals("data", bytes, PAGE));
}

static bool holding_back;

static int write_all_but_page_two(void *file, struct pfra_io *io)
{
	for (size_t i = 0; i < pfra_io_count(io); i++)
		if (holding_back && pfra_io_index(io, i) == 2)
			pfra_io_fail(io, i, -EAGAIN);
	return pfra_file_get_ops(file)->write(file, io);
}

Test(file, page_that_the_host_has_deferred_is_not_written)
{
	struct cached_file cached = make(5 * PAGE, 0, PAGE);
	struct pfra_mapping_ops ops = *pfra_file_get_ops(cached.file);
	struct pfra_mapping_config source = { sizeof(source), .ops = &ops, .ctx = cached.file };
	static char expected[5 * PAGE];

	ops.write = write_all_but_page_two;
	must_work(pfra_mapping_create(cached.cache, &source, &cached.mapping, NULL));
	memset(expected, '!', sizeof(expected));
	memcpy(expected + 2 * PAGE, bytes + 2 * PAGE, PAGE);
	change(&cached, 0, 5 * PAGE);

	holding_back = true;
	cr_assert_eq(pfra_cache_flush(cached.cache, PFRA_NOWAIT), -EAGAIN);
	cr_assert(file_equals("data", expected, 5 * PAGE));
	holding_back = false;
	close_cached(&cached);
	cr_assert(file_equals("data", bytes, 5 * PAGE));
}

Test(file, read_only_file_cannot_be_changed)
{
	struct cached_file cached = make(100, PFRA_FILE_READONLY, PAGE);
	struct pfra_pin *pin;

	must_work(pfra_cache_get(cached.mapping, 0, PFRA_GET_EXCLUSIVE, PFRA_FOREVER, &pin));
	cr_assert_eq(pfra_pin_mark_dirty(pin), -EROFS);
	pfra_pin_release(pin);
	cr_assert_eq(pfra_file_grow(cached.file, 200), -EROFS);
	cr_assert_eq(pfra_file_truncate(cached.file, cached.mapping, 0, PFRA_FOREVER), -EROFS);
	cr_assert(cache_equals(&cached, bytes, 100));
	close_cached(&cached);
}

Test(file, create_makes_a_private_file_and_keeps_one_that_exists)
{
	struct cached_file cached = open_cached("new", PFRA_FILE_CREATE, PAGE);
	struct stat st;

	cr_assert(cache_equals(&cached, bytes, 0));
	close_cached(&cached);
	must_work(stat("new", &st));
	cr_assert(st.st_size == 0 && (st.st_mode & 0777) == 0600);

	cached = make(100, PFRA_FILE_CREATE, PAGE);
	close_cached(&cached);
	cr_assert(file_equals("data", bytes, 100));
}

Test(file, bad_settings_are_refused_with_the_field_and_the_cause)
{
	const size_t size = sizeof(struct pfra_file_config);
	const struct {
		struct pfra_file_config config;
		int err;
		const char *why;
	} cases[] = {
		{ { 0, "data", 0, 0 }, -EINVAL, "size" },
		{ { size, NULL, 0, 0 }, -EINVAL, "path: required" },
		{ { size, "absent", 0, 0 }, -ENOENT, "path: cannot open" },
		{ { size, ".", 0, 0 }, -EINVAL, "not a regular file" },
		{ { size, ".", 0, PFRA_FILE_READONLY }, -EINVAL, "not a regular file" },
		{ { size, "fifo", 0, PFRA_FILE_READONLY }, -EINVAL, "not a regular file" },
		{ { size, "data", 010000, PFRA_FILE_CREATE }, -EINVAL, "mode" },
		{ { size, "data", 0, 1 << 20 }, -EINVAL, "flags" },
		{ { size, "data", 0, PFRA_FILE_READONLY | PFRA_FILE_CREATE }, -EINVAL, "flags" },
	};
	struct pfra_file *file;

	must_work(mkfifo("fifo", 0600));
	for (size_t i = 0; i < sizeof(cases) / sizeof(*cases); i++) {
		const char *why = "";

		cr_assert_eq(pfra_file_open(&cases[i].config, &file, &why), cases[i].err, "%zu", i);
		cr_assert(!file && strstr(why, cases[i].why), "%zu: %s", i, why);
	}
	cr_assert_eq(pfra_file_open(NULL, &file, NULL), -EINVAL);
	cr_assert_eq(pfra_file_close(NULL), 0);
	cr_assert_eq(count_entries("."), 1);
}
