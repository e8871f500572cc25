/* SPDX-License-Identifier: MIT */
/**
 * @file
 * libpfra as SQLite's page cache.
 *
 * These calls are in a library of their own, libpfra-sqlite (pkg-config name
 * `pfra-sqlite`).
 */
#ifndef PFRA_SQLITE_H
#define PFRA_SQLITE_H

#include <pfra/common.h>

#ifdef __cplusplus
extern "C" {
#endif

/** The settings of pfra_sqlite_install(). */
struct pfra_sqlite_config {
	size_t size;
	/**
	 * The bytes that all connections share, 16 KiB to 16 TiB; `PRAGMA cache_size`
	 * then limits only dirty pages. In-memory databases are outside it. Default:
	 * each database of each connection follows its own `cache_size`.
	 */
	uint64_t budget;
	/** A name that pfra_policy_from_name() knows. Default "adaptive". */
	const char *policy;
};

/**
 * Makes libpfra the page cache of every connection in the process. `config`
 * may be NULL, for the defaults. It starts no thread.
 *
 * Like sqlite3_config(), it must come before SQLite is first used or after
 * sqlite3_shutdown(), while no other thread is inside SQLite.
 *
 * Returns 0; -EINVAL; or -EBUSY if SQLite is in use. A failure changes nothing.
 */
PFRA_API int pfra_sqlite_install(const struct pfra_sqlite_config *config, const char **why);

/** Totals over all connections. The first four count from pfra_sqlite_install(). */
struct pfra_sqlite_stats {
	size_t size;
	/** Requests for a page that found it. */
	uint64_t hits;
	/** Requests that were given an empty page, for SQLite to read into or to write afresh. */
	uint64_t misses;
	/** Pages that the policy evicted. */
	uint64_t evictions;
	/** Misses that went over the size, because SQLite had pinned all that was within it. */
	uint64_t overcommits;
	/** Open caches: one for each database of a connection, and each temporary table. */
	uint64_t nr_caches;
	/** The pages in them, those of in-memory databases included. */
	uint64_t nr_pages;
	/** The bytes of those pages, with their headers. */
	uint64_t page_bytes;
};

/**
 * Fills `stats`, whose `size` the caller sets. Each value is exact if no other
 * thread is inside SQLite. Returns 0, or -EINVAL for a bad size.
 */
PFRA_API int pfra_sqlite_get_stats(struct pfra_sqlite_stats *stats);

#ifdef __cplusplus
}
#endif

#endif
