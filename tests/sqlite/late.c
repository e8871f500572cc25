/* SPDX-License-Identifier: MIT */
/*
 * A program that loads SQLite as a scripting language does, by dlopen() with
 * RTLD_LOCAL. For each library named, it prints what a query returns, and then
 * unloads it. With -o first, it brings a page cache of its own, which only fails.
 */
#include <dlfcn.h>
#include <sqlite3.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

#define CALL(library, name) ((__typeof__(&(name)))dlsym(library, #name))

static int print_row(void *arg, int nr_columns, char **values, char **names)
{
	(void)arg, (void)nr_columns, (void)names;
	return puts(values[0]) < 0;
}

static int own_init(void *arg)
{
	(void)arg;
	return SQLITE_OK;
}

static sqlite3_pcache *own_create(int page_bytes, int extra_bytes, int purgeable)
{
	(void)page_bytes, (void)extra_bytes, (void)purgeable;
	(void)puts("own cache");
	return NULL;
}

static int query(void *library, bool own_cache)
{
	static const sqlite3_pcache_methods2 own = { .xInit = own_init, .xCreate = own_create };
	sqlite3 *db;
	int status;

	if (own_cache)
		CALL(library, sqlite3_config)(SQLITE_CONFIG_PCACHE2, &own);
	status = CALL(library, sqlite3_open)("", &db);
	if (status == SQLITE_OK)
		status = CALL(library, sqlite3_exec)(
			db, "CREATE TABLE t(n); INSERT INTO t VALUES (42); SELECT n FROM t",
			print_row, NULL, NULL);
	CALL(library, sqlite3_close)(db);
	CALL(library, sqlite3_shutdown)();
	return own_cache ? status != SQLITE_NOMEM : status;
}

int main(int argc, char **argv)
{
	bool own_cache = argc > 1 && !strcmp(argv[1], "-o");

	if (dlerror() || dlsym(RTLD_DEFAULT, "sqlite3_open")) {
		(void)fputs("the preload library has left traces\n", stderr);
		return 1;
	}
	for (int i = 1 + own_cache; i < argc; i++) {
		void *library = dlopen(argv[i], RTLD_NOW | RTLD_LOCAL);

		if (!library || query(library, own_cache)) {
			(void)fprintf(stderr, "%s failed\n", argv[i]);
			return 1;
		}
		dlclose(library);
	}
	return 0;
}
