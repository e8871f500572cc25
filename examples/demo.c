/* SPDX-License-Identifier: MIT */
/*
 * demo [FILE]: shows a hot set outliving a scan, under each policy.
 *
 * It caches an eighth of FILE, or of a temporary file of its own. It reads a
 * hot set, then scans the rest of the file once, then reads the hot set again.
 * The scan would wipe out a plain LRU list; here the hot set is safe on the
 * active list. Every page is compared with pread().
 */
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <pfra/store.h>

enum {
	PAGE = 4096,
	OWN_FILE_PAGES = 8192,
	MIN_PAGES = 512,
	WARM_UP_PASSES = 4,
};

struct demo {
	struct pfra_file *file;
	int fd; /* the same file, for checking */
	uint64_t nr_pages, capacity, nr_hot, nr_checked;
	struct pfra_cache *cache;
	struct pfra_mapping *mapping;
	struct pfra_stats last; /* at the end of the previous phase */
};

static void check(int err, const char *what)
{
	if (!err)
		return;
	fprintf(stderr, "demo: %s: %s\n", what, strerror(abs(err)));
	exit(1);
}

static void read_page(struct demo *demo, uint64_t index)
{
	char expected[PAGE] = { 0 };
	struct pfra_pin *pin;

	check(pread(demo->fd, expected, PAGE, (off_t)(index * PAGE)) < 0 ? errno : 0, "pread");
	check(pfra_cache_get(demo->mapping, index, 0, PFRA_FOREVER, &pin), "get");
	check(memcmp(pfra_pin_data(pin), expected, PAGE) ? EIO : 0, "a page differs from the file");
	pfra_pin_release(pin);
	demo->nr_checked++;
}

/* Reads the pages from `first` up to `end`, `passes` times over, and prints a row. */
static void phase(struct demo *demo, const char *name, uint64_t first, uint64_t end, int passes)
{
	struct pfra_stats now = { .size = sizeof(now) };
	uint64_t hits, gets;

	for (int pass = 0; pass < passes; pass++)
		for (uint64_t index = first; index < end; index++)
			read_page(demo, index);

	/* The last few list changes are still in this thread's pagevecs. */
	pfra_lruvec_drain(pfra_cache_lruvec(demo->cache));
	check(pfra_cache_get_stats(demo->cache, &now), "stats");
	hits = now.hits - demo->last.hits;
	gets = hits + now.misses - demo->last.misses;
	printf("  %-14s %8" PRIu64 " %9.1f%% %8" PRIu64 " %9" PRIu64 " %8" PRIu64 "\n", name, gets,
	       100.0 * (double)hits / (double)gets, now.nr_active_file, now.nr_inactive_file,
	       now.pgsteal_file - demo->last.pgsteal_file);
	demo->last = now;
}

static void run(struct demo *demo, enum pfra_policy policy)
{
	struct pfra_cache_config config = {
		.size = sizeof(config),
		.capacity = demo->capacity,
		.page_size = PAGE,
		.policy = policy,
		.seed = 1,
	};
	struct pfra_mapping_config source = {
		.size = sizeof(source),
		.ops = pfra_file_get_ops(demo->file),
		.ctx = demo->file,
	};
	const char *why = NULL;
	int err = pfra_cache_create(&config, &demo->cache, &why);

	if (!err)
		err = pfra_mapping_create(demo->cache, &source, &demo->mapping, &why);
	check(err, why);
	demo->last = (struct pfra_stats){ 0 };

	printf("\npolicy %s\n  %-14s %8s %10s %8s %9s %8s\n", pfra_policy_name(policy), "phase",
	       "gets", "hit ratio", "active", "inactive", "evicted");
	phase(demo, "hot set", 0, demo->nr_hot, WARM_UP_PASSES);
	phase(demo, "scan", demo->nr_hot, demo->nr_pages, 1);
	phase(demo, "hot set again", 0, demo->nr_hot, 1);
	check(pfra_cache_destroy(demo->cache, 0, PFRA_FOREVER), "destroy");
}

/* Makes a temporary file in which no two words are alike, and stores its name in `path`. */
static void make_file(char path[PATH_MAX])
{
	const char *directory = getenv("TMPDIR");
	uint64_t words[PAGE / 8], n = 0;
	FILE *out;
	int err = 0;

	snprintf(path, PATH_MAX, "%s/pfra-demo-XXXXXX", directory ? directory : "/tmp");
	out = fdopen(mkstemp(path), "w");
	check(out ? 0 : ENOENT, "cannot create a file in $TMPDIR or /tmp");
	for (int page = 0; page < OWN_FILE_PAGES && !err; page++) {
		for (size_t i = 0; i < PAGE / 8; i++)
			words[i] = ++n * 0x9e3779b97f4a7c15U;
		err = fwrite(words, PAGE, 1, out) == 1 ? 0 : errno;
	}
	if (fclose(out) && !err)
		err = errno;
	if (err)
		unlink(path);
	check(err, path);
}

int main(int argc, char **argv)
{
	char own_path[PATH_MAX];
	struct pfra_file_config config = {
		.size = sizeof(config),
		.path = argc > 1 ? argv[1] : own_path,
		.flags = PFRA_FILE_READONLY,
	};
	struct demo demo = { 0 };
	const char *why = NULL;
	uint64_t bytes;
	int err;

	if (argc > 2 || (argc == 2 && argv[1][0] == '-')) {
		fputs("usage: demo [FILE]\n", stderr);
		return 2;
	}
	if (argc == 1)
		make_file(own_path);
	err = pfra_file_open(&config, &demo.file, &why);
	demo.fd = err ? -1 : open(config.path, O_RDONLY);
	if (argc == 1)
		unlink(own_path);
	check(err, why);
	check(demo.fd < 0 ? errno : 0, config.path);

	check(pfra_file_size(demo.file, &bytes), config.path);
	demo.nr_pages = (bytes + PAGE - 1) / PAGE;
	check(demo.nr_pages < MIN_PAGES ? EINVAL : 0, "the file must have at least 2 MiB");
	demo.capacity = demo.nr_pages / 8;
	demo.nr_hot = demo.capacity / 4;
	printf("libpfra %s: a file of %" PRIu64 " pages, a cache of %" PRIu64
	       ", a hot set of %" PRIu64 "\n",
	       pfra_version(), demo.nr_pages, demo.capacity, demo.nr_hot);

	for (enum pfra_policy policy = 0; pfra_policy_name(policy); policy++)
		run(&demo, policy);

	printf("\nPlain LRU would hit 0%% of \"hot set again\".\n"
	       "All %" PRIu64 " pages that were read match the file.\n",
	       demo.nr_checked);
	close(demo.fd);
	check(pfra_file_close(demo.file), "close");
	return 0;
}
