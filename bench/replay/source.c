/* SPDX-License-Identifier: MIT */
/*
 * libarchive recognises the compression and unpacks the stream. It does not verify
 * gzip's checksums, so a damaged file would be replayed with wrong keys: zlib
 * reads the same bytes beside it, for its verdict alone.
 */
#include "source.h"

#include <archive.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

enum {
	BLOCK_SIZE = 1 << 16,
	MAX_HEADER = 16,
	TAR_MAGIC_AT = 257
};

struct source {
	struct archive *archive;
	struct diag *diag;
	int fd;
	int copy_fd;
	uint64_t position;
	bool started;
	bool ended;

	bool is_gzip;
	bool inside_member;
	z_stream gzip;

	unsigned char block[BLOCK_SIZE];
	unsigned char scratch[BLOCK_SIZE];
};

static int fail_damaged(struct source *source, uint64_t position, const char *detail)
{
	return fail(source->diag, "byte %" PRIu64 ": compressed data is truncated or damaged (%s)",
		    position, detail ? detail : "unexpected end");
}

static int fail_archive(struct source *source)
{
	return fail_damaged(source, source->position, archive_error_string(source->archive));
}

/* Checks the block just read; a length of 0 is the end of the file. */
static int verify_gzip(struct source *source, size_t length)
{
	z_stream *gzip = &source->gzip;

	if (!length && source->inside_member)
		return fail_damaged(source, source->position, NULL);
	gzip->next_in = source->block;
	gzip->avail_in = (uInt)length;
	while (gzip->avail_in) {
		int status;

		gzip->next_out = source->scratch;
		gzip->avail_out = BLOCK_SIZE;
		status = inflate(gzip, Z_NO_FLUSH);
		source->inside_member = status != Z_STREAM_END;
		if (status == Z_STREAM_END)
			inflateReset(gzip);
		else if (status != Z_OK)
			return fail_damaged(source, source->position - gzip->avail_in, gzip->msg);
	}
	return 0;
}

static int copy_block(struct source *source, size_t length)
{
	for (size_t done = 0; done < length;) {
		ssize_t count = write(source->copy_fd, source->block + done, length - done);

		if (count < 0)
			return fail(source->diag,
				    "cannot keep a copy for the second pass: %s; set TMPDIR",
				    strerror(errno));
		done += (size_t)count;
	}
	return 0;
}

static la_ssize_t read_block(struct archive *archive, void *ctx, const void **block)
{
	struct source *source = ctx;
	size_t length = 0;

	(void)archive;
	while (length < BLOCK_SIZE && !source->ended) {
		ssize_t count = read(source->fd, source->block + length, BLOCK_SIZE - length);

		if (count < 0)
			return fail(source->diag, "byte %" PRIu64 ": %s", source->position + length,
				    strerror(errno));
		source->ended = !count;
		length += (size_t)count;
	}
	if (!source->position && length >= 3 && !memcmp(source->block, "\x1f\x8b\x08", 3)) {
		if (inflateInit2(&source->gzip, 16 + MAX_WBITS) != Z_OK)
			return fail_memory(source->diag);
		source->is_gzip = true;
	}
	source->position += length;
	if (source->copy_fd >= 0 && copy_block(source, length))
		return -1;
	if (source->is_gzip && verify_gzip(source, length))
		return -1;
	*block = source->block;
	return (la_ssize_t)length;
}

struct source *source_open(int fd, int copy_fd, struct diag *diag)
{
	struct source *source = calloc(1, sizeof(*source));
	struct archive_entry *entry;

	if (!source || !(source->archive = archive_read_new())) {
		(void)fail_memory(diag);
		goto fail;
	}
	source->diag = diag;
	source->fd = fd;
	source->copy_fd = copy_fd;

	/* Only filters with a long signature: the others would claim some binary traces. */
	archive_read_support_filter_gzip(source->archive);
	archive_read_support_filter_xz(source->archive);
	archive_read_support_filter_zstd(source->archive);
	archive_read_support_filter_bzip2(source->archive);
	archive_read_support_format_raw(source->archive);
	archive_read_support_format_empty(source->archive);
	if (archive_read_open(source->archive, source, NULL, read_block, NULL) != ARCHIVE_OK ||
	    archive_read_next_header(source->archive, &entry) < ARCHIVE_OK) {
		(void)fail_archive(source);
		goto fail;
	}
	return source;
fail:
	source_close(source);
	return NULL;
}

/* A binary format takes any bytes for keys, so what is still wrapped has to be caught here. */
static int refuse_wrapped(struct source *source, const char *data, size_t length)
{
	static const struct {
		const char *magic;
		size_t offset;
		/* NULL for what libarchive unpacks, unless the header is cut short. */
		const char *name;
	} wrappers[] = {
		{ "\xfd"
		  "7zX",
		  0, NULL },
		{ "\x28\xb5\x2f\xfd", 0, NULL },
		{ "BZh", 0, NULL },
		{ "PK\x03\x04", 0, "a zip archive or a workbook" },
		{ "7z\xbc\xaf\x27\x1c", 0, "a 7-Zip archive" },
		{ "\x04\x22\x4d\x18", 0, "an LZ4 file" },
		{ "ustar", TAR_MAGIC_AT, "a tar archive" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(wrappers); i++) {
		size_t offset = wrappers[i].offset, size = strlen(wrappers[i].magic);

		/* In text "ustar" may be part of a key; a tar header has NULs before it. */
		if (length < offset + size || memcmp(data + offset, wrappers[i].magic, size) != 0 ||
		    (offset && data[offset - 1]))
			continue;
		if (!wrappers[i].name && length < MAX_HEADER)
			return fail_damaged(source, source->position, "incomplete header");
		if (wrappers[i].name)
			return fail(source->diag,
				    "byte 0: this is %s; extract the trace from it first",
				    wrappers[i].name);
	}
	return 0;
}

ssize_t source_read(struct source *source, void *buffer, size_t size)
{
	size_t length = 0;
	uint64_t consumed;

	while (length < size && archive_format(source->archive) != ARCHIVE_FORMAT_EMPTY) {
		la_ssize_t count =
			archive_read_data(source->archive, (char *)buffer + length, size - length);

		if (count < 0)
			return fail_archive(source);
		if (!count)
			break;
		length += (size_t)count;
	}
	/* libarchive takes some failed reads for the end, and ignores what follows a stream. */
	if (source->diag->error[0])
		return -1;
	consumed = (uint64_t)archive_filter_bytes(source->archive, -1);
	if (length < size && consumed < source->position)
		return fail_damaged(source, consumed, "stray bytes after the end");
	if (!source->started && refuse_wrapped(source, buffer, length))
		return -1;
	source->started = true;
	return (ssize_t)length;
}

uint64_t source_position(const struct source *source)
{
	return source->position;
}

void source_close(struct source *source)
{
	if (!source)
		return;
	if (source->is_gzip)
		inflateEnd(&source->gzip);
	archive_read_free(source->archive);
	free(source);
}
