/* SPDX-License-Identifier: MIT */
/* Compressed traces: whole, joined, cut short and damaged. */
#include <archive.h>
#include <archive_entry.h>
#include <stdlib.h>

#include "expect.h"
#include "table.h"

enum {
	SMALL = 64,
	LARGE = 200000,
	ROOM = 3 * LARGE
};

static const int filters[] = { ARCHIVE_FILTER_GZIP, ARCHIVE_FILTER_XZ, ARCHIVE_FILTER_ZSTD,
			       ARCHIVE_FILTER_BZIP2 };

/* The hardest case: any bytes at all are keys, so only the container can tell of a fault. */
static const struct trace_options be32 = { .format = FORMAT_BE32 };

static unsigned char plain[LARGE], packed[ROOM];

static void fill_plain(void)
{
	for (size_t i = 0; i < LARGE; i++)
		plain[i] = (unsigned char)mix64(i);
}

TestSuite(compression, .init = fill_plain);

/* Packs part of `plain` into `packed` at `offset`, and returns where that ends. */
static size_t pack(int filter, int format, size_t from, size_t to, size_t offset)
{
	struct archive *archive = archive_write_new();
	struct archive_entry *entry = archive_entry_new();
	size_t used = 0;

	archive_entry_set_pathname(entry, "trace");
	archive_entry_set_filetype(entry, AE_IFREG);
	archive_entry_set_size(entry, (la_int64_t)(to - from));
	cr_assert_eq(archive_write_add_filter(archive, filter), ARCHIVE_OK);
	cr_assert_eq(archive_write_set_format(archive, format), ARCHIVE_OK);
	cr_assert_eq(archive_write_set_filter_option(archive, NULL, "compression-level", "1"),
		     ARCHIVE_OK);
	cr_assert_eq(archive_write_open_memory(archive, packed + offset, ROOM - offset, &used),
		     ARCHIVE_OK);
	cr_assert_eq(archive_write_header(archive, entry), ARCHIVE_OK);
	cr_assert_eq(archive_write_data(archive, plain + from, to - from), (la_ssize_t)(to - from));
	archive_entry_free(entry);
	cr_assert_eq(archive_write_free(archive), ARCHIVE_OK);
	return offset + used;
}

Test(compression, joined_streams_read_like_the_plain_file)
{
	uint64_t digest = read_all(plain, LARGE, be32)->digest;

	for (size_t i = 0; i < ARRAY_SIZE(filters); i++) {
		size_t length = pack(filters[i], ARCHIVE_FORMAT_RAW, 0, SMALL + 1, 0);
		const struct reading *got;

		length = pack(filters[i], ARCHIVE_FORMAT_RAW, SMALL + 1, LARGE, length);
		got = read_all(packed, length, be32);
		cr_expect(!got->failed && got->digest == digest, "filter %d: %s", filters[i],
			  got->diag.error);
		check_error(filters[i], read_all(packed, length - 1000, be32),
			    "truncated or damaged");
	}
}

Test(compression, a_stream_cut_at_any_byte_is_refused)
{
	for (size_t i = 0; i < ARRAY_SIZE(filters); i++) {
		size_t first = pack(filters[i], ARCHIVE_FORMAT_RAW, 0, 8, 0);
		size_t length = pack(filters[i], ARCHIVE_FORMAT_RAW, 8, 16, first);

		for (size_t cut = 1; cut < length; cut++) {
			const struct reading *got = read_all(packed, cut, be32);

			cr_expect(cut == first ||
					  (got->failed && !strncmp(got->diag.error, "byte ", 5) &&
					   strstr(got->diag.error, "truncated")),
				  "filter %d, cut at %zu of %zu: '%s'", filters[i], cut, length,
				  got->diag.error);
		}
	}
}

Test(compression, a_changed_byte_is_refused)
{
	for (size_t i = 0; i < ARRAY_SIZE(filters); i++) {
		size_t length = pack(filters[i], ARCHIVE_FORMAT_RAW, 0, 4096, 0);

		/* libarchive writes zstd without its optional checksum. */
		if (filters[i] == ARCHIVE_FILTER_ZSTD)
			continue;
		packed[length / 2] ^= 1;
		check_error(filters[i], read_all(packed, length, be32), "truncated or damaged");
	}
}

Test(compression, a_tar_archive_is_not_taken_for_keys)
{
	size_t length = pack(ARCHIVE_FILTER_GZIP, ARCHIVE_FORMAT_TAR_USTAR, 0, SMALL, 0);

	check_error(__LINE__, read_all(packed, length, be32), "this is a tar archive");
}
