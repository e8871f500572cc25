/* SPDX-License-Identifier: MIT */
/* What a program sees through SQLite's own interface, and through <pfra/sqlite.h>. */
#include <errno.h>
#include <pthread.h>
#include <string.h>
#include <unistd.h>

#include "script.h"
#include "support.h"

/* A row fills a page. */
#define FILL(rows) \
	"DROP TABLE IF EXISTS t; CREATE TABLE t(id INTEGER PRIMARY KEY, n, pad);" \
	"WITH RECURSIVE s(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM s WHERE i < " #rows ") " \
	"INSERT INTO t SELECT i, 1, zeroblob(3000) FROM s"
#define SCAN "SELECT sum(n) FROM t"

TestSuite(connections, .init = enter_folder, .fini = leave_folder);

static uint64_t db_status(sqlite3 *db, int counter)
{
	int value, highest;

	cr_assert_eq(sqlite3_db_status(db, counter, &value, &highest, 0), SQLITE_OK);
	return (uint64_t)value;
}

static void fill(const char *sql)
{
	sqlite3 *db;

	use_stock();
	db = open_db("db");
	run_sql(db, sql);
	sqlite3_close(db);
}

static void expect_rejection(const struct pfra_sqlite_config *config, int error, const char *cause)
{
	const char *why = "";

	cr_assert_eq(pfra_sqlite_install(config, &why), error);
	cr_assert_not_null(strstr(why, cause), "\"%s\" lacks \"%s\"", why, cause);
	cr_assert_eq(pfra_sqlite_install(config, NULL), error);
}

Test(connections, rejected_install_names_the_cause_and_changes_nothing)
{
	struct {
		struct pfra_sqlite_config known;
		uint64_t added;
	} newer = { { .size = sizeof(newer) }, 1 };
	struct pfra_sqlite_config config = { .size = sizeof(config), .budget = 16383 };
	struct pfra_sqlite_stats unsized = { 0 };
	sqlite3 *db;

	expect_rejection(&config, -EINVAL, "budget");
	config.budget = UINT64_MAX;
	expect_rejection(&config, -EINVAL, "budget");
	config.budget = 16384;
	config.policy = "lru";
	expect_rejection(&config, -EINVAL, "policy");
	config.policy = NULL;
	expect_rejection(&(struct pfra_sqlite_config){ 0 }, -EINVAL, "size");
	expect_rejection(&newer.known, -EINVAL, "size");
	cr_assert_eq(pfra_sqlite_get_stats(&unsized), -EINVAL);

	db = open_db("db");
	expect_rejection(NULL, -EBUSY, "in use");
	run_sql(db, FILL(50));
	cr_assert_eq(stats_now().misses, 0);
	sqlite3_close(db);
	shut_down();

	newer.added = 0;
	cr_assert_eq(pfra_sqlite_install(&newer.known, NULL), 0);
	cr_assert_eq(pfra_sqlite_install(NULL, NULL), 0);
	db = open_db("db");
	expect_rejection(&config, -EBUSY, "in use");
	cr_assert_eq(query_int(db, SCAN), 50);
	cr_assert_gt(stats_now().nr_pages, 50);
	sqlite3_close(db);
	shut_down();
}

Test(connections, sizes_hold_and_counters_match_sqlites)
{
	fill(FILL(150));
	for (const struct mode *mode = modes; mode < modes + NR_MODES; mode++) {
		uint64_t hits = 0, misses = 0;
		sqlite3 *dbs[3];

		use_mode(mode, 200 << 10);
		for (size_t i = 0; i < ARRAY_SIZE(dbs); i++) {
			dbs[i] = open_db("db");
			run_sql(dbs[i], "PRAGMA cache_size = 100");
			cr_assert_eq(query_int(dbs[i], SCAN), 150);
			hits += db_status(dbs[i], SQLITE_DBSTATUS_CACHE_HIT);
			misses += db_status(dbs[i], SQLITE_DBSTATUS_CACHE_MISS);
		}
		cr_assert_eq(stats_now().hits, hits, "%s", mode->name);
		cr_assert_eq(stats_now().misses, misses, "%s", mode->name);
		cr_assert_eq(stats_now().nr_caches, 3);
		if (mode->shared)
			cr_assert_leq(stats_now().page_bytes, 200 << 10);
		else
			cr_assert(stats_now().nr_pages > 200 && stats_now().nr_pages <= 300);
		cr_assert_geq((uint64_t)sqlite3_memory_used(), stats_now().page_bytes);
		for (size_t i = 0; i < ARRAY_SIZE(dbs); i++)
			sqlite3_close(dbs[i]);
		cr_assert(stats_now().hits == hits && !stats_now().nr_pages);
	}
	shut_down();
}

Test(connections, large_transaction_spills_unless_told_not_to)
{
	fill(FILL(200));
	for (const struct mode *mode = modes; mode < modes + NR_MODES; mode++) {
		sqlite3 *db;

		use_mode(mode, 20 * 4608);
		db = open_db("db");
		run_sql(db, "PRAGMA cache_size = 20; BEGIN; UPDATE t SET n = n + 2");
		cr_assert_gt(db_status(db, SQLITE_DBSTATUS_CACHE_SPILL), 150, "%s", mode->name);
		cr_assert_leq(stats_now().nr_pages, 20);
		run_sql(db, "ROLLBACK; PRAGMA cache_spill = OFF; BEGIN; UPDATE t SET n = n + 2");
		cr_assert_gt(stats_now().nr_pages, 200);
		cr_assert_eq(query_int(db, SCAN), 600);
		run_sql(db, "ROLLBACK");
		cr_assert_leq(stats_now().nr_pages, 20);
		cr_assert_eq(query_int(db, SCAN), 200);
		sqlite3_close(db);
	}
	shut_down();
}

/* Returns the pages that queries for 30 hot rows read after a scan. */
static uint64_t hot_reads_after_scan(void)
{
	static const char hot[] = "SELECT sum(n) FROM t WHERE id BETWEEN 201 AND 230";
	sqlite3 *db = open_db("db");
	uint64_t reads;

	run_sql(db, "PRAGMA cache_size = 100; SELECT sum(n) FROM t WHERE id <= 150");
	for (int i = 0; i < 4; i++)
		cr_assert_eq(query_int(db, hot), 30);
	for (int i = 0; i < 3; i++) {
		cr_assert_eq(query_int(db, SCAN), 400);
		reads = db_status(db, SQLITE_DBSTATUS_CACHE_MISS);
		for (int j = 0; j < 4; j++)
			cr_assert_eq(query_int(db, hot), 30);
		reads = db_status(db, SQLITE_DBSTATUS_CACHE_MISS) - reads;
	}
	sqlite3_close(db);
	return reads;
}

Test(connections, hot_pages_outlast_a_table_scan)
{
	fill(FILL(400));
	cr_assert_geq(hot_reads_after_scan(), 30);
	for (const struct mode *mode = modes; mode < modes + NR_MODES; mode++) {
		use_mode(mode, 100 * 4608);
		cr_assert_leq(hot_reads_after_scan(), 5, "%s", mode->name);
	}
	shut_down();
}

struct teller {
	sqlite3 *db;
	uint64_t random;
	unsigned nr_wrong;
};

static int check_total(void *arg, int nr_columns, char **values, char **names)
{
	(void)arg, (void)nr_columns, (void)names;
	return strcmp(values[0], "60");
}

/* Moves amounts between rows, which leaves their total alone. */
static void *transfer(void *arg)
{
	struct teller *teller = arg;

	for (int left = under_checker() ? 8 : 150; left; left--) {
		unsigned from = 1 + random_below(&teller->random, 60);
		unsigned to = 1 + random_below(&teller->random, 60);
		char sql[200];

		(void)snprintf(sql, sizeof(sql),
			       "BEGIN IMMEDIATE; UPDATE t SET n = n - 3 WHERE id = %u;"
			       "UPDATE t SET n = n + 3 WHERE id = %u; COMMIT;" SCAN,
			       from, to);
		teller->nr_wrong += sqlite3_exec(teller->db, sql, check_total, NULL, NULL) != 0;
	}
	return NULL;
}

Test(connections, threads_on_one_database_see_each_others_commits)
{
	fill("PRAGMA journal_mode = WAL;" FILL(60));
	for (const struct mode *mode = modes; mode < modes + NR_MODES; mode++) {
		struct teller tellers[3];
		pthread_t threads[ARRAY_SIZE(tellers)];

		use_mode(mode, 100 * 4608);
		for (size_t i = 0; i < ARRAY_SIZE(tellers); i++) {
			tellers[i] = (struct teller){ .db = open_db("db"), .random = i };
			sqlite3_busy_timeout(tellers[i].db, 600000);
			run_sql(tellers[i].db, "PRAGMA cache_size = 40;" SCAN);
		}
		for (size_t i = 0; i < ARRAY_SIZE(tellers); i++)
			cr_assert_eq(pthread_create(&threads[i], NULL, transfer, &tellers[i]), 0);
		for (size_t i = 0; i < ARRAY_SIZE(tellers); i++)
			pthread_join(threads[i], NULL);
		for (size_t i = 0; i < ARRAY_SIZE(tellers); i++) {
			cr_assert_eq(tellers[i].nr_wrong, 0, "%s", mode->name);
			cr_assert(query_int(
				tellers[i].db,
				"SELECT min(integrity_check = 'ok') FROM pragma_integrity_check"));
			sqlite3_close(tellers[i].db);
		}
	}
	shut_down();
}
