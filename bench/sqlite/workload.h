/* SPDX-License-Identifier: MIT */
/* The database of pfra-bench-sqlite, and the queries on it. An error ends the program. */
#ifndef PFRA_BENCH_SQLITE_WORKLOAD_H
#define PFRA_BENCH_SQLITE_WORKLOAD_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct impl {
	const char *name;
	/* NULL for SQLite's own cache. */
	const char *policy;
	/* A budget holds as many pages as `cache_size` otherwise would. */
	bool budget;
};

struct database {
	unsigned nr_rows;
	unsigned nr_pages;
	/* The cumulative Zipf distribution over ranks. */
	double *cumulative;
	/* Random orders of the rows, and of the pages that they fill, from 0. */
	unsigned *row_order;
	unsigned *page_order;
};

/* Where the popular rows lie. */
enum layout {
	/* Rows of like rank share a page, and the pages lie anywhere. */
	LAYOUT_CLUSTERED,
	/* Each lies anywhere, so that even a popular page is mostly unpopular rows. */
	LAYOUT_SCATTERED,
	/* At the end of the table. LRU's best case: a scan leaves just those pages cached. */
	LAYOUT_NEWEST,
	NR_LAYOUTS,
};

struct reads {
	uint64_t point;
	uint64_t total;
	uint64_t checksum;
};

#define NR_WORKS 4

_Noreturn void die(const char *subject, const char *fault);

/* There is one database at a time, in a temporary file. */
void database_create(struct database *database, unsigned nr_rows);
void database_destroy(struct database *database);

/* Runs point queries between scans, from a cold start. */
struct reads count_reads(const struct database *database, const struct impl *impl,
			 unsigned cache_pages, enum layout layout);

const char *work_name(size_t work);

/* Stores the CPU nanoseconds that a query of each kind takes once every page is cached. */
void time_works(const struct database *database, const struct impl *impl, double ns[NR_WORKS]);

#endif
