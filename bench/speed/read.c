/* SPDX-License-Identifier: MIT */
/*
 * Random pages of a file that is all in memory, through the cache, pread() and
 * mmap(). What a reader does with a page decides the ratio, so there are three
 * scenarios. Every word of a page holds its index, and each read is checked.
 */
#include "cache.h"
#include "race.h"
#include "report.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum {
	PAGE_WORDS = PAGE_BYTES / sizeof(uint64_t)
};

struct source {
	enum scenario scenario;
	int fd;
	/* Whichever the impl reads through. */
	const uint64_t *map;
	struct cache *cache;
};

/* The four sums are independent, so the loop runs at the speed of its loads. */
static uint64_t sum_page(const uint64_t *page)
{
	uint64_t a = 0, b = 0, c = 0, d = 0;

	for (size_t i = 0; i < PAGE_WORDS; i += 4) {
		a += page[i];
		b += page[i + 1];
		c += page[i + 2];
		d += page[i + 3];
	}
	return a + b + c + d;
}

/* Not inlined, so that every impl runs the very same code, and the copy cannot be elided. */
__attribute__((noinline)) static void use_page(enum scenario scenario, const uint64_t *page,
					       uint64_t key, uint64_t *buffer)
{
	/* An unknown length gets the C library's memcpy(), rather than the compiler's slower one.
	 */
	static const volatile size_t length = PAGE_BYTES;
	uint64_t found;

	if (scenario == READ_COPY && page != buffer)
		page = memcpy(buffer, page, length);
	found = scenario == READ_IN_PLACE ? sum_page(page) / PAGE_WORDS : page[key % PAGE_WORDS];
	if (found != key)
		die("page %" PRIu64 " of the file holds the wrong bytes", key);
}

static int read_page(int fd, uint64_t index, void *page)
{
	ssize_t done = pread(fd, page, PAGE_BYTES, (off_t)(index * PAGE_BYTES));

	return done == PAGE_BYTES ? 0 : done < 0 ? -errno : -EIO;
}

static int fill_frames(void *ctx, struct pfra_io *io)
{
	const struct source *source = ctx;
	int error = 0;

	for (size_t i = 0; !error && i < pfra_io_count(io); i++, nr_pages_read++)
		error = read_page(source->fd, pfra_io_index(io, i), pfra_io_data(io, i));
	return error;
}

static uint64_t through_cache(void *self, const uint32_t *keys, size_t count)
{
	const struct source *source = self;
	_Alignas(PAGE_BYTES) uint64_t buffer[PAGE_WORDS];
	uint64_t before = nr_pages_read;

	for (size_t i = 0; i < count; i++) {
		struct pfra_pin *pin = get_page(source->cache->mapping, keys[i], 0);

		use_page(source->scenario, pfra_pin_data(pin), keys[i], buffer);
		pfra_pin_release(pin);
	}
	return nr_pages_read - before;
}

static uint64_t through_pread(void *self, const uint32_t *keys, size_t count)
{
	const struct source *source = self;
	_Alignas(PAGE_BYTES) uint64_t buffer[PAGE_WORDS];

	for (size_t i = 0; i < count; i++) {
		must(read_page(source->fd, keys[i], buffer), "pread");
		use_page(source->scenario, buffer, keys[i], buffer);
	}
	return 0;
}

static uint64_t through_mmap(void *self, const uint32_t *keys, size_t count)
{
	const struct source *source = self;
	_Alignas(PAGE_BYTES) uint64_t buffer[PAGE_WORDS];

	for (size_t i = 0; i < count; i++)
		use_page(source->scenario, source->map + (size_t)keys[i] * PAGE_WORDS, keys[i],
			 buffer);
	return 0;
}

/* The file has no name, so nothing is left behind however the program ends. */
static int create_file(uint64_t pages)
{
	const char *folder = getenv("TMPDIR");
	uint64_t page[PAGE_WORDS];
	char *path;
	int fd;

	if (!folder || !*folder)
		folder = "/tmp";
	if (asprintf(&path, "%s/pfra-bench-XXXXXX", folder) < 0)
		die_of(-ENOMEM, "asprintf");
	fd = mkstemp(path);
	if (fd < 0 || unlink(path))
		die("cannot create a file in %s: %s", folder, strerror(errno));
	free(path);
	for (uint64_t index = 0; index < pages; index++) {
		ssize_t done;

		for (size_t i = 0; i < PAGE_WORDS; i++)
			page[i] = index;
		done = write(fd, page, PAGE_BYTES);
		if (done != PAGE_BYTES)
			die("cannot write %" PRIu64 " pages to a file in %s: %s", pages, folder,
			    strerror(done < 0 ? errno : ENOSPC));
	}
	/* Otherwise the kernel would write it back while the clock runs. */
	if (fdatasync(fd))
		die("cannot sync a file in %s: %s", folder, strerror(errno));
	return fd;
}

static struct runner open_source(struct source *source, const struct impl *impl, uint64_t pages)
{
	static const struct pfra_mapping_ops ops = { .size = sizeof(ops), .read = fill_frames };
	struct runner runner = { .loop = through_pread, .self = source };

	if (impl->kind == IMPL_PFRA) {
		source->cache = cache_open(pages, impl->policy, 0, &ops, source);
		runner.loop = through_cache;
	} else if (impl->kind == IMPL_MMAP) {
		source->map = mmap(NULL, pages * PAGE_BYTES, PROT_READ, MAP_SHARED, source->fd, 0);
		if (source->map == MAP_FAILED)
			die_of(-errno, "mmap");
		runner.loop = through_mmap;
	}
	sweep(runner.loop, source, pages, pages);
	return runner;
}

static void close_source(struct source *source, uint64_t pages)
{
	if (source->cache)
		cache_ops.close(source->cache);
	if (source->map)
		munmap((void *)(uintptr_t)source->map, pages * PAGE_BYTES);
}

static void report_reads(const struct runner *runners, const struct impl *const *impls,
			 size_t count, struct cell cell, const struct options *options)
{
	double pread_mops = NAN;

	for (size_t i = 0; i < count; i++)
		if (impls[i]->kind == IMPL_PREAD)
			pread_mops = runners[i].mops;
	for (size_t i = 0; i < count; i++) {
		struct field fields[] = {
			{ "mops", runners[i].mops, 3 },
			{ "spread_pct", runners[i].spread, 0 },
			{ "cpus", runners[i].cpus, 2 },
			{ "vs_pread", runners[i].mops / pread_mops, 2 },
		};

		cell.impl = impls[i];
		if (runners[i].miss_ratio > 0)
			die("%s missed in %s", cell.impl->name, scenarios[cell.scenario].name);
		report(options, cell, fields, ARRAY_SIZE(fields));
	}
}

static void compare_reads(const struct impl *const *impls, size_t count, uint64_t pages,
			  const struct options *options)
{
	const struct list *threads = list_or(&options->threads, &one_thread);
	struct stream stream = make_stream(PATTERN_UNIFORM, pages, options);
	struct source sources[MAX_IMPLS];
	struct runner runners[MAX_IMPLS];
	int fd = create_file(pages);

	for (size_t i = 0; i < count; i++) {
		sources[i] = (struct source){ .scenario = READ_IN_PLACE, .fd = fd };
		runners[i] = open_source(&sources[i], impls[i], pages);
		warm_up(&runners[i], &stream);
	}
	for (enum scenario scenario = READ_COPY; scenario <= READ_WORD; scenario++) {
		for (size_t i = 0; i < count; i++)
			sources[i].scenario = scenario;
		for (size_t t = 0; options->wanted[scenario] && t < threads->count; t++) {
			struct cell cell = { scenario, NULL, pages, threads->values[t] };

			race(runners, count, &stream, cell.threads, options);
			report_reads(runners, impls, count, cell, options);
		}
	}
	for (size_t i = 0; i < count; i++)
		close_source(&sources[i], pages);
	close(fd);
	free(stream.keys);
}

void run_read(const struct options *options)
{
	const struct list *sizes = list_or(&options->pages, &small_size);
	const struct impl *impls[MAX_IMPLS];
	size_t count = select_impls(options, IMPL_PFRA | IMPL_PREAD | IMPL_MMAP, impls);
	const bool *wanted = options->wanted;

	if (!count || !(wanted[READ_COPY] || wanted[READ_IN_PLACE] || wanted[READ_WORD]))
		return;
	for (size_t size = 0; size < sizes->count; size++)
		compare_reads(impls, count, sizes->values[size], options);
}
