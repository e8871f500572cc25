/* SPDX-License-Identifier: MIT */
/*
 * Fails each allocation of the cache and of libpfra in turn, by way of the
 * linker's --wrap. SQLite's own allocations succeed, but for the heap limit's.
 */
#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "support.h"

/* Allocations that succeed before one fails; negative for no failure. */
static long countdown = -1;
static bool keep_failing;
static bool has_failed;
/* Blocks of the C heap that libpfra holds. */
static long nr_blocks;

static bool fails(void)
{
	if (countdown < 0 || countdown-- > 0)
		return false;
	countdown = keep_failing ? 0 : -1;
	has_failed = true;
	errno = ENOMEM;
	return true;
}

#define WRAP(name, parameters, arguments, nr_new_blocks) \
	void *__real_##name parameters; \
	void *__wrap_##name parameters; \
	void *__wrap_##name parameters \
	{ \
		if (fails()) \
			return NULL; \
		nr_blocks += (nr_new_blocks); \
		return __real_##name arguments; \
	}

WRAP(sqlite3_malloc64, (sqlite3_uint64 size), (size), 0)
WRAP(malloc, (size_t size), (size), 1)
WRAP(calloc, (size_t count, size_t size), (count, size), 1)
WRAP(aligned_alloc, (size_t alignment, size_t size), (alignment, size), 1)
WRAP(realloc, (void *block, size_t size), (block, size), !block)

void __real_free(void *block);
void __wrap_free(void *block);

void __wrap_free(void *block)
{
	nr_blocks -= block != NULL;
	__real_free(block);
}

TestSuite(no_memory, .init = enter_folder, .fini = leave_folder);

/* It outgrows the cache and the index, spills, moves pages and uses a temporary table. */
static const char *const steps[] = {
	"PRAGMA synchronous = OFF; PRAGMA journal_mode = MEMORY; PRAGMA cache_size = 12",
	"SELECT count(DISTINCT pad) FROM t",
	"UPDATE t SET pad = zeroblob(length(pad) % 2 + 301)",
	"DELETE FROM t WHERE id <= 4",
};

static void create_db(void)
{
	sqlite3 *db;

	(void)unlink("db");
	db = open_db("db");
	run_sql(db, "PRAGMA page_size = 512; PRAGMA auto_vacuum = FULL;"
		    "CREATE TABLE t(id INTEGER PRIMARY KEY, pad);"
		    "WITH RECURSIVE s(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM s WHERE i < 20) "
		    "INSERT INTO t SELECT i, zeroblob(300) FROM s");
	sqlite3_close(db);
}

/* Returns whether SQLite reported the failure: some are absorbed. */
static bool run_with_failure(long nth)
{
	sqlite3 *db;
	bool opened;
	int status;

	create_db();
	/* So that a budget's lruvec is made anew. */
	shut_down();
	has_failed = false;
	countdown = nth;
	status = sqlite3_open("db", &db);
	opened = status == SQLITE_OK;
	for (size_t i = 0; i < ARRAY_SIZE(steps) && status == SQLITE_OK; i++)
		status = sqlite3_exec(db, steps[i], NULL, NULL, NULL);
	countdown = -1;
	cr_assert(status == SQLITE_OK || (status == SQLITE_NOMEM && has_failed),
		  "allocation %ld: %s", nth, sqlite3_errstr(status));

	/* The connection still works, if it was opened, and no statement is half done. */
	if (!opened) {
		sqlite3_close(db);
		db = open_db("db");
	}
	cr_assert_eq(query_int(db, "SELECT count(*) FROM t"), status == SQLITE_OK ? 16 : 20);
	cr_assert_eq(query_int(db, "SELECT count(DISTINCT pad) FROM t"), 1);
	cr_assert(query_int(db, "SELECT min(integrity_check = 'ok') FROM pragma_integrity_check"));
	sqlite3_close(db);
	shut_down();
	return status != SQLITE_OK;
}

static void fail_each(const struct mode *mode, bool persistently)
{
	long nth = 0, nr_errors = 0, baseline;

	use_mode(mode, 16 << 10);
	keep_failing = persistently;
	/* The first run leaves this thread's table in libpfra. */
	cr_assert_not(run_with_failure(-1));
	baseline = nr_blocks;
	do {
		nr_errors += run_with_failure(nth);
		cr_assert_eq(nr_blocks, baseline, "%s: allocation %ld leaks", mode->name, nth);
		/* Under a checker, only a sample of the later ones, which are all of pages. */
		nth += under_checker() && nth > 30 ? 13 : 1;
	} while (has_failed);
	cr_assert_gt(nr_errors, persistently ? 10 : 0, "%s", mode->name);
}

Test(no_memory, each_failed_allocation_is_survived_without_a_leak)
{
	for (size_t i = 0; i < NR_MODES; i++) {
		if (!under_checker() || i % 3 == 0)
			fail_each(&modes[i], true);
		if (!under_checker())
			fail_each(&modes[i], false);
	}
}

Test(no_memory, cache_recycles_at_a_hard_heap_limit)
{
	for (const struct mode *mode = modes; mode < modes + NR_MODES; mode++) {
		sqlite3_stmt *scan;
		sqlite3 *db;

		use_mode(mode, 64 << 20);
		db = open_db("db");
		run_sql(db, "CREATE TABLE IF NOT EXISTS t AS WITH RECURSIVE s(i) AS "
			    "(SELECT 1 UNION ALL SELECT i + 1 FROM s WHERE i < 300) "
			    "SELECT i, zeroblob(3000) FROM s; PRAGMA shrink_memory");
		cr_assert_eq(sqlite3_prepare_v2(db, "SELECT sum(i) FROM t", -1, &scan, NULL), 0);
		sqlite3_hard_heap_limit64(sqlite3_memory_used() + (500 << 10));
		cr_assert_eq(sqlite3_step(scan), SQLITE_ROW, "%s", mode->name);
		cr_assert_eq(sqlite3_column_int(scan, 0), 300 * 301 / 2);
		cr_assert_leq(stats_now().page_bytes, 500 << 10);
		sqlite3_hard_heap_limit64(0);
		sqlite3_finalize(scan);
		sqlite3_close(db);
	}
	shut_down();
}
