/* SPDX-License-Identifier: MIT */
/* Results, as tables, JSON lines or a chart. */
#ifndef BENCH_REPORT_H
#define BENCH_REPORT_H

#include "bench.h"

/* Which measurement a row is. */
struct cell {
	enum scenario scenario;
	const struct impl *impl;
	uint64_t pages, threads;
};

/* A value of NAN does not apply: JSON leaves it out, and a table shows a dash. */
struct field {
	const char *name;
	double value;
	int decimals;
};

/* Describes the processor and how many of them the program may use. */
void describe_processors(char *text, size_t size);

/* Prints the hardware and versions above the tables. */
void report_begin(const struct options *options);

/* Prints a row, if its scenario is wanted. */
void report(const struct options *options, struct cell cell, const struct field *fields,
	    size_t count);

size_t nr_rows_reported(void);

/* Dies if the chart could not be written to `path`, before minutes are spent on it. */
void plot_check(const char *path);
void plot_add(struct cell cell, double mops);
void plot_write(const char *path);

#endif
