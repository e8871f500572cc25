/* SPDX-License-Identifier: MIT */
/* See support.h. */
#include "support.h"

#include <dirent.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

const struct mode modes[NR_MODES] = {
	{ "adaptive", "adaptive", false },
	{ "adaptive with a budget", "adaptive", true },
	{ "linux", "linux", false },
	{ "linux with a budget", "linux", true },
};

static char folder[4096];

void shut_down(void)
{
	cr_assert_eq(sqlite3_shutdown(), SQLITE_OK);
	cr_assert_eq(sqlite3_memory_used(), 0, "%lld bytes leaked", sqlite3_memory_used());
}

void use_mode(const struct mode *mode, uint64_t budget)
{
	struct pfra_sqlite_config config = {
		.size = sizeof(config),
		.budget = mode->shared ? budget : 0,
		.policy = mode->policy,
	};
	const char *why = "";

	shut_down();
	cr_assert_eq(pfra_sqlite_install(&config, &why), 0, "%s: %s", mode->name, why);
	cr_assert_eq(sqlite3_initialize(), SQLITE_OK);
}

void use_stock(void)
{
	static const sqlite3_pcache_methods2 none;

	shut_down();
	cr_assert_eq(sqlite3_config(SQLITE_CONFIG_PCACHE2, &none), SQLITE_OK);
	cr_assert_eq(sqlite3_initialize(), SQLITE_OK);
}

struct pfra_sqlite_stats stats_now(void)
{
	struct pfra_sqlite_stats stats = { .size = sizeof(stats) };

	cr_assert_eq(pfra_sqlite_get_stats(&stats), 0);
	return stats;
}

void enter_folder(void)
{
	const char *parent = getenv("TMPDIR");

	(void)snprintf(folder, sizeof(folder), "%s/pfra-sqlite-XXXXXX", parent ? parent : "/tmp");
	cr_assert_not_null(mkdtemp(folder));
	cr_assert_eq(chdir(folder), 0);
}

void leave_folder(void)
{
	DIR *files = opendir(folder);

	if (!files)
		return;
	for (struct dirent *file; (file = readdir(files));)
		(void)unlinkat(dirfd(files), file->d_name, 0);
	closedir(files);
	(void)rmdir(folder);
}

sqlite3 *open_db(const char *path)
{
	sqlite3 *db;

	cr_assert_eq(sqlite3_open(path, &db), SQLITE_OK);
	run_sql(db, "PRAGMA synchronous = OFF");
	return db;
}

void run_sql(sqlite3 *db, const char *sql)
{
	if (sqlite3_exec(db, sql, NULL, NULL, NULL) != SQLITE_OK)
		cr_assert_fail("%s: %s", sql, sqlite3_errmsg(db));
}

int64_t query_int(sqlite3 *db, const char *sql)
{
	sqlite3_stmt *statement;
	int64_t value;

	if (sqlite3_prepare_v2(db, sql, -1, &statement, NULL) != SQLITE_OK ||
	    sqlite3_step(statement) != SQLITE_ROW)
		cr_assert_fail("%s: %s", sql, sqlite3_errmsg(db));
	value = sqlite3_column_int64(statement, 0);
	sqlite3_finalize(statement);
	return value;
}
