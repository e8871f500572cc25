/* SPDX-License-Identifier: MIT */
/*
 * Runs random scripts on SQLite's own cache and then on each mode of ours, and
 * compares every row. PFRA_TEST_SEED chooses other scripts.
 */
#include <inttypes.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "script.h"
#include "support.h"

#define NR_THREADS 4

struct run {
	struct script script;
	/* A file's name, ":memory:", or "" for a temporary database. */
	const char *path;
	/* Each statement runs in a new thread. */
	bool roaming;

	sqlite3 *db;
	const char *line;
	uint64_t digest;
	bool last_row_ok;
	char error[512];
};

TestSuite(random_sql, .init = enter_folder, .fini = leave_folder);

static uint64_t first_seed(void)
{
	const char *seed = getenv("PFRA_TEST_SEED");

	return 1000 * (seed ? strtoull(seed, NULL, 10) : 1);
}

/* FNV-1a. */
static int digest_row(void *arg, int nr_columns, char **values, char **names)
{
	struct run *run = arg;

	(void)names;
	for (int i = 0; i < nr_columns; i++) {
		const char *text = values[i] ? values[i] : "NULL";

		do {
			run->digest = (run->digest ^ (uint8_t)*text) * UINT64_C(0x100000001b3);
		} while (*text++);
	}
	run->last_row_ok = nr_columns == 1 && values[0] && !strcmp(values[0], "ok");
	return 0;
}

static void *run_line(void *arg)
{
	struct run *run = arg;

	if (sqlite3_exec(run->db, run->line, digest_row, run, NULL) != SQLITE_OK)
		(void)snprintf(run->error, sizeof(run->error), "%s: %s", sqlite3_errmsg(run->db),
			       run->line);
	return NULL;
}

static void run_lines(struct run *run, char *text)
{
	while (!*run->error && (run->line = strsep(&text, "\n"))) {
		pthread_t thread;

		if (!run->roaming)
			run_line(run);
		else if (pthread_create(&thread, NULL, run_line, run) || pthread_join(thread, NULL))
			abort();
	}
}

static void *run_script(void *arg)
{
	struct run *run = arg;
	size_t length;
	char *text;
	FILE *out = open_memstream(&text, &length);

	if (!out)
		abort();
	script_write(&run->script, out);
	if (fclose(out) ||
	    sqlite3_open_v2(run->path, &run->db,
			    SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX, NULL))
		abort();
	run->digest = 0;
	run_lines(run, text);
	sqlite3_close(run->db);
	(void)unlink(run->path);
	free(text);
	return NULL;
}

static void run_together(struct run *runs, size_t count, const char *cache)
{
	pthread_t threads[NR_THREADS];

	for (size_t i = 0; i < count; i++)
		cr_assert_eq(pthread_create(&threads[i], NULL, run_script, &runs[i]), 0);
	for (size_t i = 0; i < count; i++)
		pthread_join(threads[i], NULL);
	for (size_t i = 0; i < count; i++) {
		cr_assert_str_empty(runs[i].error, "%s, seed %" PRIu64 ": %s", cache,
				    runs[i].script.seed, runs[i].error);
		cr_assert(runs[i].last_row_ok, "%s, seed %" PRIu64 ": integrity_check failed",
			  cache, runs[i].script.seed);
	}
}

/* Under a checker, each comparison takes one mode, and the next comparison the next. */
static void compare_with_stock(struct run *runs, size_t count)
{
	static unsigned turn;
	uint64_t expected[NR_THREADS];

	use_stock();
	run_together(runs, count, "stock");
	for (size_t i = 0; i < count; i++)
		expected[i] = runs[i].digest;

	for (unsigned left = under_checker() ? 1 : NR_MODES; left; left--) {
		const struct mode *mode = &modes[turn++ % NR_MODES];

		/* About ten pages, or the least budget there is. */
		use_mode(mode, 10 * (runs[0].script.page_size + 512) + 6 * 1024);
		run_together(runs, count, mode->name);
		for (size_t i = 0; i < count; i++)
			cr_assert_eq(runs[i].digest, expected[i],
				     "%s, seed %" PRIu64 ": the rows differ", mode->name,
				     runs[i].script.seed);
		cr_assert_gt(stats_now().hits, 0);
		if (strcmp(runs[0].path, ":memory:") != 0)
			cr_assert_gt(stats_now().evictions, 0);
	}
	shut_down();
}

/* Larger pages make larger rows, so their scripts are shorter. */
static struct run make_run(unsigned number, const char *path, unsigned page_size,
			   const char *journal_mode)
{
	static const char *const auto_vacuums[] = { "FULL", "NONE", "INCREMENTAL" };
	unsigned nr_steps = page_size > 8192 ? 40 : 150;

	return (struct run){
		.path = path,
		.script = {
			.seed = first_seed() + number,
			.nr_steps = under_checker() ? nr_steps / 4 : nr_steps,
			.page_size = page_size,
			.journal_mode = journal_mode,
			.auto_vacuum = auto_vacuums[number % 3],
		},
	};
}

static void compare_page_sizes(unsigned number, const char *path, const char *journal_mode,
			       unsigned largest)
{
	for (unsigned page_size = 512; page_size <= largest; page_size *= 2) {
		struct run run = make_run(number++, path, page_size, journal_mode);

		compare_with_stock(&run, 1);
	}
}

Test(random_sql, rollback_journal_gives_stock_rows_at_each_page_size)
{
	compare_page_sizes(0, "db", "delete", under_checker() ? 4096 : 65536);
}

Test(random_sql, wal_gives_stock_rows_at_each_page_size)
{
	compare_page_sizes(100, "db", "wal", under_checker() ? 4096 : 65536);
}

Test(random_sql, in_memory_and_temporary_databases_give_stock_rows)
{
	compare_page_sizes(200, ":memory:", "memory", under_checker() ? 1024 : 4096);
	compare_page_sizes(300, "", "truncate", under_checker() ? 1024 : 4096);
}

Test(random_sql, threads_with_different_page_sizes_give_stock_rows)
{
	for (unsigned round = 0; round < 2; round++) {
		struct run runs[NR_THREADS] = {
			make_run(400 + round, "one", 2048, "wal"),
			make_run(410 + round, "two", 512, "delete"),
			make_run(420 + round, "", 1024, "delete"),
			make_run(430 + round, ":memory:", 512, "memory"),
		};

		compare_with_stock(runs, NR_THREADS);
	}
}

Test(random_sql, connection_that_moves_between_threads_gives_stock_rows)
{
	for (unsigned round = 0; round < 2; round++) {
		struct run run = make_run(500 + round, "db", 512, round ? "wal" : "persist");

		run.roaming = true;
		compare_with_stock(&run, 1);
	}
}
