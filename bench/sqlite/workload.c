/* SPDX-License-Identifier: MIT */
/*
 * One table of 200-byte rows in 4 KiB pages. Point queries choose rows by Zipf's
 * law with exponent 0.99.
 */
#include "workload.h"

#include <errno.h>
#include <math.h>
#include <sqlite3.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include <pfra/sqlite.h>

#if __has_include(<valgrind/callgrind.h>)
#include <valgrind/callgrind.h>
#else
#define CALLGRIND_ZERO_STATS (void)0
#define CALLGRIND_DUMP_STATS_AT(label) (void)(label)
#endif

#define ZIPF_EXPONENT 0.99
#define ROWS_PER_PAGE 20
#define NR_SCANS 40
#define POINT_SQL "SELECT n FROM t WHERE id = ?1"
#define SCAN_SQL "SELECT sum(n) FROM t"
/* What a budget charges for a 4 KiB page with its headers. */
#define PAGE_CHARGE 4608
#define MAX_QUERIES 20000

static const struct work {
	const char *name;
	const char *sql;
	unsigned nr_queries;
} works[NR_WORKS] = {
	{ "point", POINT_SQL, MAX_QUERIES },
	{ "scan", SCAN_SQL, 5 },
	{ "update", "UPDATE t SET n = n + 1 WHERE id = ?1", 5000 },
	/* Each run makes and destroys a cache. */
	{ "distinct", "SELECT count(DISTINCT n) FROM t WHERE id BETWEEN ?1 AND ?1 + 9", 1000 },
};

static char path[4096];

_Noreturn void die(const char *subject, const char *fault)
{
	(void)fprintf(stderr, "pfra-bench-sqlite: %s: %s\n", subject, fault);
	exit(1);
}

static sqlite3_stmt *prepare(sqlite3 *db, const char *sql)
{
	sqlite3_stmt *statement;

	if (sqlite3_prepare_v2(db, sql, -1, &statement, NULL) != SQLITE_OK)
		die(sql, sqlite3_errmsg(db));
	return statement;
}

/* Binds `argument` if the statement takes one. Returns the first value of its result, or 0. */
static uint64_t run(sqlite3_stmt *statement, unsigned argument)
{
	uint64_t value = 0;

	if (sqlite3_bind_parameter_count(statement))
		sqlite3_bind_int64(statement, 1, argument);
	if (sqlite3_step(statement) == SQLITE_ROW)
		value = (uint64_t)sqlite3_column_int64(statement, 0);
	if (sqlite3_reset(statement) != SQLITE_OK)
		die(sqlite3_sql(statement), sqlite3_errmsg(sqlite3_db_handle(statement)));
	return value;
}

static uint64_t run_once(sqlite3 *db, const char *sql, unsigned argument)
{
	sqlite3_stmt *statement = prepare(db, sql);
	uint64_t value = run(statement, argument);

	sqlite3_finalize(statement);
	return value;
}

static void install(const struct impl *impl, unsigned cache_pages)
{
	static const sqlite3_pcache_methods2 builtin;
	struct pfra_sqlite_config config = {
		.size = sizeof(config),
		.budget = impl->budget ? (uint64_t)cache_pages * PAGE_CHARGE : 0,
		.policy = impl->policy,
	};
	const char *why = "SQLite refused it";

	sqlite3_shutdown();
	if (impl->policy ? pfra_sqlite_install(&config, &why)
			 : sqlite3_config(SQLITE_CONFIG_PCACHE2, &builtin))
		die(impl->name, why);
}

/*
 * No mutex, and one transaction for everything: locking would cost more than a
 * query, and so hide what the cache costs.
 */
static sqlite3 *connect(const struct impl *impl, unsigned cache_pages)
{
	char pragma[64];
	sqlite3 *db;

	install(impl, cache_pages);
	if (sqlite3_open_v2(path, &db, SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX, NULL))
		die(path, sqlite3_errmsg(db));
	(void)snprintf(pragma, sizeof(pragma), "PRAGMA cache_size = %u", cache_pages);
	run_once(db, "PRAGMA page_size = 4096", 0);
	run_once(db, pragma, 0);
	run_once(db, "PRAGMA mmap_size = 0", 0);
	run_once(db, "PRAGMA synchronous = OFF", 0);
	run_once(db, "PRAGMA journal_mode = MEMORY", 0);
	run_once(db, "BEGIN", 0);
	return db;
}

/* Returns the pages read since it was last called. */
static uint64_t take_reads(sqlite3 *db)
{
	int reads, highest;

	sqlite3_db_status(db, SQLITE_DBSTATUS_CACHE_MISS, &reads, &highest, 1);
	return (uint64_t)reads;
}

static void *allocate(size_t count, size_t size)
{
	void *memory = count ? calloc(count, size) : NULL;

	if (!memory)
		die("ranking the rows", strerror(ENOMEM));
	return memory;
}

static unsigned *shuffled(unsigned count)
{
	unsigned short random[3] = { 1, 2, 3 };
	unsigned *order = allocate(count, sizeof(*order));

	for (unsigned i = 0; i < count; i++) {
		unsigned other = (unsigned)(erand48(random) * (i + 1));

		order[i] = order[other];
		order[other] = i;
	}
	return order;
}

static void rank_rows(struct database *database)
{
	double sum = 0;

	database->cumulative = allocate(database->nr_rows, sizeof(double));
	for (unsigned rank = 0; rank < database->nr_rows; rank++) {
		sum += pow(rank + 1, -ZIPF_EXPONENT);
		database->cumulative[rank] = sum;
	}
	database->row_order = shuffled(database->nr_rows);
	database->page_order = shuffled(database->nr_rows / ROWS_PER_PAGE);
}

static unsigned pick_rank(const struct database *database, unsigned short random[3])
{
	unsigned low = 0, high = database->nr_rows - 1;
	double target = erand48(random) * database->cumulative[high];

	while (low < high) {
		unsigned middle = low + (high - low) / 2;

		if (database->cumulative[middle] < target)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

static unsigned pick_row(const struct database *database, enum layout layout,
			 unsigned short random[3])
{
	unsigned rank = pick_rank(database, random);

	if (layout == LAYOUT_NEWEST)
		return database->nr_rows - rank;
	if (layout == LAYOUT_SCATTERED)
		return 1 + database->row_order[rank];
	return 1 + database->page_order[rank / ROWS_PER_PAGE] * ROWS_PER_PAGE +
	       rank % ROWS_PER_PAGE;
}

static void remove_file(void)
{
	if (*path)
		(void)unlink(path);
	*path = '\0';
}

void database_create(struct database *database, unsigned nr_rows)
{
	const char *folder = getenv("TMPDIR");
	sqlite3 *db;
	int fd;

	nr_rows -= nr_rows % ROWS_PER_PAGE;
	(void)snprintf(path, sizeof(path), "%s/pfra-bench-XXXXXX", folder ? folder : "/tmp");
	fd = mkstemp(path);
	if (fd < 0 || close(fd) || atexit(remove_file))
		die(path, strerror(errno));
	db = connect(&(struct impl){ .name = "builtin" }, 1000);
	run_once(db, "CREATE TABLE t(id INTEGER PRIMARY KEY, n, pad)", 0);
	run_once(db,
		 "WITH RECURSIVE s(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM s WHERE i < ?1) "
		 "INSERT INTO t SELECT i, 1000 + i % 997, zeroblob(190) FROM s",
		 nr_rows);
	run_once(db, "COMMIT", 0);
	database->nr_rows = nr_rows;
	database->nr_pages = (unsigned)run_once(db, "PRAGMA page_count", 0);
	sqlite3_close(db);
	rank_rows(database);
}

void database_destroy(struct database *database)
{
	free(database->cumulative);
	free(database->row_order);
	free(database->page_order);
	remove_file();
	sqlite3_shutdown();
}

struct reads count_reads(const struct database *database, const struct impl *impl,
			 unsigned cache_pages, enum layout layout)
{
	unsigned short random[3] = { 4, 5, 6 };
	sqlite3 *db = connect(impl, cache_pages);
	sqlite3_stmt *point = prepare(db, POINT_SQL), *scan = prepare(db, SCAN_SQL);
	struct reads reads = { 0 };

	take_reads(db);
	for (unsigned round = 0; round < NR_SCANS; round++) {
		/* As many queries as the cache has pages. */
		for (unsigned i = 0; i < cache_pages; i++)
			reads.checksum += run(point, pick_row(database, layout, random));
		reads.point += take_reads(db);
		reads.checksum += run(scan, 0);
		reads.total += take_reads(db);
	}
	reads.total += reads.point;
	sqlite3_finalize(point);
	sqlite3_finalize(scan);
	sqlite3_close(db);
	return reads;
}

const char *work_name(size_t work)
{
	return works[work].name;
}

static double thread_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
	return (double)now.tv_sec * 1e9 + (double)now.tv_nsec;
}

/* Under callgrind, the timed part is dumped with the label "WORK CACHE". */
static double time_work(sqlite3 *db, const struct work *work, const unsigned *rows,
			const struct impl *impl)
{
	sqlite3_stmt *statement = prepare(db, work->sql);
	char label[64];
	double ns;

	(void)snprintf(label, sizeof(label), "%s %s", work->name, impl->name);
	CALLGRIND_ZERO_STATS;
	ns = thread_ns();
	for (unsigned i = 0; i < work->nr_queries; i++)
		run(statement, rows[i]);
	ns = thread_ns() - ns;
	CALLGRIND_DUMP_STATS_AT(label);
	sqlite3_finalize(statement);
	return ns / work->nr_queries;
}

void time_works(const struct database *database, const struct impl *impl, double ns[NR_WORKS])
{
	static unsigned rows[MAX_QUERIES];
	unsigned short random[3] = { 7, 8, 9 };
	sqlite3 *db = connect(impl, 2 * database->nr_pages);

	for (unsigned i = 0; i < MAX_QUERIES; i++)
		rows[i] = pick_row(database, LAYOUT_SCATTERED, random);
	run_once(db, SCAN_SQL, 0);
	take_reads(db);
	for (size_t work = 0; work < NR_WORKS; work++)
		ns[work] = time_work(db, &works[work], rows, impl);
	if (take_reads(db))
		die(impl->name, "it read pages although all fit");
	/* This rolls the updates back. */
	sqlite3_close(db);
}
