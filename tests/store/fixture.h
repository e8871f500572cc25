/* SPDX-License-Identifier: MIT */
/* What the tests of the back ends and the examples share. */
#ifndef PFRA_TESTS_STORE_FIXTURE_H
#define PFRA_TESTS_STORE_FIXTURE_H

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <criterion/criterion.h>

#include <pfra/reclaim.h>
#include <pfra/store.h>

#define PAGE ((size_t)4096)

/* Assertions that any thread may make, which Criterion's are not. */
#define must_equal(actual, expected) \
	fixture_equal((long long)(actual), (long long)(expected), #actual, __FILE__, __LINE__)
#define must(condition) must_equal(!!(condition), true)
#define must_work(call) must_equal(call, 0)

#define for_each_policy(policy) \
	for (enum pfra_policy policy = 0; pfra_policy_name(policy); (policy)++)

_Noreturn void fixture_fail(long long actual, long long expected, const char *text,
			    const char *file, int line);

static inline void fixture_equal(long long actual, long long expected, const char *text,
				 const char *file, int line)
{
	if (actual != expected)
		fixture_fail(actual, expected, text, file, line);
}

/* Returns `native`, or less under a sanitizer and less again under Valgrind. */
unsigned scaled(unsigned native);

/* A suite's .init and .fini: the test runs in a new directory, which is also its TMPDIR. */
void enter_scratch(void);
void leave_scratch(void);

/* Returns whether files in that directory can be opened with O_DIRECT. */
bool has_o_direct(void);

uint64_t next_random(uint64_t *state);

/* Fills with bytes that follow from `seed`, and that do not compress. */
void fill_noise(void *data, size_t length, uint64_t seed);

/* Likewise, but they compress to about a quarter. */
void fill_sparse(void *data, size_t length, uint64_t seed);

bool is_zeros(const void *data, size_t length);

void write_file(const char *path, const void *data, size_t length);

/* Returns whether a file is exactly these bytes. */
bool file_equals(const char *path, const void *data, size_t length);

/* Counts a directory's entries, without "." and "..". */
int count_entries(const char *directory);

/* Runs `work` in `count` threads, which get the numbers from 0, and joins them. */
void run_threads(unsigned count, void (*work)(void *ctx, unsigned number), void *ctx);

/* A file under a cache of its own. */
struct cached_file {
	struct pfra_file *file;
	struct pfra_cache *cache;
	struct pfra_mapping *mapping;
	size_t page_size;
};

struct cached_file cache_file(struct pfra_file *file, size_t page_size);
struct cached_file open_cached(const char *path, uint32_t flags, size_t page_size);
void close_cached(struct cached_file *cached);

/* Changes bytes through the cache. */
void put_bytes(struct cached_file *cached, uint64_t offset, const void *data, size_t length);

/* Returns whether the cache shows these bytes from the start, and zeros for a page after them. */
bool cache_equals(struct cached_file *cached, const void *data, size_t length);

int flush_cached(struct cached_file *cached);

enum tier_kind {
	TIER_FILE,
	TIER_COMPRESSED,
	TIER_SPILLING, /* an eighth of the size in compressed memory, over a file */
};

#define NR_TIER_KINDS (PFRA_LZ4 ? 3 : 1)
#define for_each_tier_kind(kind) for (enum tier_kind kind = 0; (kind) < NR_TIER_KINDS; (kind)++)

struct tier {
	struct pfra_swap *swap, *next;
	const struct pfra_swap_ops *ops;
	int fd; /* the swap file's own descriptor, for damaging it, or -1 */
};

struct tier make_tier(enum tier_kind kind, uint64_t max_bytes);

/* Checks that no slot is left in use. */
void destroy_tier(struct tier *tier);

struct pfra_swap_stats stats_of(struct pfra_swap *swap);

#endif
