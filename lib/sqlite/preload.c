/* SPDX-License-Identifier: MIT */
/*
 * libpfra-sqlite-preload.so: installs the cache in a program that knows nothing
 * of it. It does not link to SQLite, and does nothing until it finds one.
 *
 * A SQLite that is there when the program starts is found by a constructor. One
 * that comes later, by dlopen(), gives itself away when it calls its own
 * sqlite3_os_init(), which we interpose. That call suits us better than
 * sqlite3_initialize() or dlopen(): it is made once, from inside the copy of
 * SQLite that it is meant for, and while sqlite3_config() is still allowed.
 */
#include <dlfcn.h>
#include <errno.h>
#include <inttypes.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "registry.h"

/* Only the first SQLite in the process is ours: pages come from its heap. */
static atomic_flag claimed = ATOMIC_FLAG_INIT;
static atomic_bool print_at_exit;

static void complain(const char *variable, const char *fault)
{
	(void)fprintf(stderr, "pfra-sqlite: %s=%s: %s; SQLite keeps its own page cache\n", variable,
		      getenv(variable), fault);
}

/* An empty variable counts as unset. */
static const char *setting(const char *variable)
{
	const char *value = secure_getenv(variable);

	return value && *value ? value : NULL;
}

/* Reads digits and a unit. A size too large to hold becomes the largest there is. */
static bool parse_bytes(const char *text, uint64_t *bytes)
{
	static const char *const units[][3] = {
		{ "", "B", "B" },     { "K", "KB", "KiB" }, { "M", "MB", "MiB" },
		{ "G", "GB", "GiB" }, { "T", "TB", "TiB" },
	};
	unsigned long long number;
	char *unit;

	if (*text < '0' || *text > '9')
		return false;
	number = strtoull(text, &unit, 10);
	unit += strspn(unit, " ");
	for (size_t i = 0; i < sizeof(units) / sizeof(units[0]); i++) {
		for (size_t j = 0; j < 3; j++) {
			if (strcasecmp(unit, units[i][j]) != 0)
				continue;
			*bytes = number > UINT64_MAX >> (10 * i) ? UINT64_MAX : number << (10 * i);
			return true;
		}
	}
	return false;
}

static void install(const struct sqlite_calls *calls)
{
	struct pfra_sqlite_config config = {
		.size = sizeof(config),
		.policy = setting("PFRA_SQLITE_POLICY"),
	};
	const char *budget = setting("PFRA_SQLITE_BUDGET");
	const char *stats = setting("PFRA_SQLITE_STATS");
	const char *why;

	if (budget && !parse_bytes(budget, &config.budget))
		complain("PFRA_SQLITE_BUDGET", "must be a whole number of bytes, KiB, MiB, GiB or "
					       "TiB, such as 64MiB");
	else if (stats && strcmp(stats, "0") != 0 && strcmp(stats, "1") != 0)
		complain("PFRA_SQLITE_STATS", "must be 0 or 1");
	else if (!pfra_sqlite_attach(calls, &config, &why))
		print_at_exit = stats && *stats == '1';
	else if (!strncmp(why, "budget: ", 8))
		complain("PFRA_SQLITE_BUDGET", why + 8);
	else if (!strncmp(why, "policy: ", 8))
		complain("PFRA_SQLITE_POLICY", why + 8);
	else
		(void)fprintf(stderr, "pfra-sqlite: %s\n", why);
}

/* Whether the program has given SQLite a page cache from elsewhere. */
static bool has_custom_cache(const struct sqlite_calls *calls)
{
	sqlite3_pcache_methods2 methods;
	Dl_info sqlite, cache;

	return calls->config(SQLITE_CONFIG_GETPCACHE2, &methods) == SQLITE_OK &&
	       dladdr((void *)calls->config, &sqlite) && dladdr((void *)methods.xInit, &cache) &&
	       sqlite.dli_fbase != cache.dli_fbase;
}

/* Returns true if `library` holds the first SQLite to be found. */
static bool claim(void *library)
{
	struct sqlite_calls calls = {
		.config = (int (*)(int, ...))dlsym(library, "sqlite3_config"),
		.malloc64 = (void *(*)(sqlite3_uint64))dlsym(library, "sqlite3_malloc64"),
		.free = (void (*)(void *))dlsym(library, "sqlite3_free"),
	};

	if (!calls.config || !calls.malloc64 || !calls.free || atomic_flag_test_and_set(&claimed))
		return false;
	if (!has_custom_cache(&calls))
		install(&calls);
	return true;
}

__attribute__((constructor)) static void find_linked_sqlite(void)
{
	int saved_errno = errno;

	(void)claim(RTLD_DEFAULT);
	/* A lookup that failed must not show in the program's own dlerror(). */
	(void)dlerror();
	errno = saved_errno;
}

PFRA_API int sqlite3_os_init(void)
{
	int (*next)(void) = NULL;
	void *library = NULL;
	Dl_info caller;

	/* RTLD_NEXT alone would miss a library that was opened with RTLD_LOCAL. */
	if (dladdr(__builtin_return_address(0), &caller))
		library = dlopen(caller.dli_fname, RTLD_LAZY | RTLD_NOLOAD);
	if (library) {
		next = (int (*)(void))dlsym(library, "sqlite3_os_init");
		/* The SQLite that we claim stays open, as we hold pointers into it. */
		if (!claim(library))
			dlclose(library);
	}
	if (!next || next == sqlite3_os_init)
		next = (int (*)(void))dlsym(RTLD_NEXT, "sqlite3_os_init");
	return next ? next() : SQLITE_ERROR;
}

__attribute__((destructor)) static void print_stats(void)
{
	struct pfra_sqlite_stats stats = { .size = sizeof(stats) };

	if (!print_at_exit || pfra_sqlite_get_stats(&stats))
		return;
	(void)fprintf(stderr,
		      "hits %" PRIu64 "\nmisses %" PRIu64 "\nevictions %" PRIu64
		      "\novercommits %" PRIu64 "\nnr_caches %" PRIu64 "\nnr_pages %" PRIu64
		      "\npage_bytes %" PRIu64 "\n",
		      stats.hits, stats.misses, stats.evictions, stats.overcommits, stats.nr_caches,
		      stats.nr_pages, stats.page_bytes);
}
