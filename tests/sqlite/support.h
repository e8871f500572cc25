/* SPDX-License-Identifier: MIT */
/*
 * What the SQLite tests share. A test tries each mode in turn, since SQLite's
 * page cache can be changed whenever SQLite is shut down.
 */
#ifndef PFRA_TESTS_SQLITE_SUPPORT_H
#define PFRA_TESTS_SQLITE_SUPPORT_H

#include <criterion/criterion.h>
#include <sqlite3.h>

#include <pfra/sqlite.h>

#include "support/runner.h"

#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))

struct mode {
	const char *name;
	const char *policy;
	bool shared;
};

/* Both policies, with and without a budget. */
#define NR_MODES 4
extern const struct mode modes[NR_MODES];

/* Shuts SQLite down and starts it again on libpfra. Only a shared mode uses `budget`. */
void use_mode(const struct mode *mode, uint64_t budget);

/* The same, on SQLite's own cache. */
void use_stock(void);

/* Shuts SQLite down, and checks that its heap is empty. */
void shut_down(void);

struct pfra_sqlite_stats stats_now(void);

/* Fixtures for a test that makes files: they enter a new folder, and remove it. */
void enter_folder(void);
void leave_folder(void);

/* These three fail the test on an error. */
sqlite3 *open_db(const char *path);
void run_sql(sqlite3 *db, const char *sql);
int64_t query_int(sqlite3 *db, const char *sql);

#endif
