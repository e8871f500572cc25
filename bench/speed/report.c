/* SPDX-License-Identifier: MIT */
/*
 * Rows are printed as they are measured. A table's columns are the JSON's
 * fields, under the same names. No text from the user reaches either.
 */
#include "report.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/utsname.h>
#include <unistd.h>

#ifdef __clang__
#define COMPILER "clang " __clang_version__
#else
#define COMPILER "gcc " __VERSION__
#endif

static size_t nr_rows;

void describe_processors(char *text, size_t size)
{
	char model[96] = "unnamed processor";

	read_labelled("/proc/cpuinfo", "model name", model, sizeof(model));
	snprintf(text, size, "%s, %d logical CPU%s", model, nr_cpus(), nr_cpus() == 1 ? "" : "s");
}

void report_begin(const struct options *options)
{
	double memory = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
	char processors[128], huge_pages[64] = "absent";
	struct utsname system = { 0 };
	double load = NAN;

	if (options->json)
		return;
	describe_processors(processors, sizeof(processors));
	read_labelled("/sys/kernel/mm/transparent_hugepage/enabled", "", huge_pages,
		      sizeof(huge_pages));
	uname(&system);
	getloadavg(&load, 1);
	printf("Hardware: %s, %.0f GiB, load average %.2f\n", processors, memory / (1 << 30), load);
	printf("System:   %s %s %s, huge pages: %s\n", system.sysname, system.release,
	       system.machine, huge_pages);
	printf("Versions: libpfra %s (%s, %s)", pfra_version(), COMPILER, BUILD_KIND);
#if HAVE_ROCKSDB
	printf(", RocksDB %s", rocksdb_version());
#endif
	printf("\nMethod:   median of %zu, each of ", options->repeat);
	if (options->ops)
		printf("%" PRIu64 " gets", options->ops);
	else
		printf("%g s", (double)options->ns / 1e9);
	puts("; mops is millions of gets a second; see pfra-bench(1)");
}

static void print_json(struct cell cell, const struct field *fields, size_t count)
{
	printf("{\"scenario\":\"%s\",\"pages\":%" PRIu64 ",\"threads\":%" PRIu64 ",\"impl\":\"%s\"",
	       scenarios[cell.scenario].name, cell.pages, cell.threads, cell.impl->name);
	for (size_t i = 0; i < count; i++)
		if (isfinite(fields[i].value))
			printf(",\"%s\":%.*f", fields[i].name, fields[i].decimals, fields[i].value);
	puts("}");
}

static int column_width(const struct field *field)
{
	size_t length = strlen(field->name);

	return length < 8 ? 8 : (int)length;
}

/* Scenarios whose names start alike are compared with each other, so they share a table. */
static bool share_table(enum scenario a, enum scenario b)
{
	return !strncmp(scenarios[a].name, scenarios[b].name, strcspn(scenarios[a].name, "-") + 1);
}

static void print_heading(const struct options *options, enum scenario scenario, int name_width,
			  const struct field *fields, size_t count)
{
	putchar('\n');
	for (enum scenario other = 0; other < NR_SCENARIOS; other++)
		if (options->wanted[other] && share_table(scenario, other))
			printf("%s: %s\n", scenarios[other].name, scenarios[other].summary);
	printf("%-*s %8s %7s %-13s", name_width, "scenario", "pages", "threads", "impl");
	for (size_t i = 0; i < count; i++)
		printf(" %*s", column_width(&fields[i]), fields[i].name);
	putchar('\n');
}

static void print_table_row(const struct options *options, struct cell cell,
			    const struct field *fields, size_t count)
{
	static enum scenario previous;
	int name_width = cell.scenario <= EVICT ? 9 : 16;

	if (!nr_rows || !share_table(previous, cell.scenario))
		print_heading(options, cell.scenario, name_width, fields, count);
	previous = cell.scenario;
	printf("%-*s %8" PRIu64 " %7" PRIu64 " %-13s", name_width, scenarios[cell.scenario].name,
	       cell.pages, cell.threads, cell.impl->name);
	for (size_t i = 0; i < count; i++) {
		int width = column_width(&fields[i]);

		if (isfinite(fields[i].value))
			printf(" %*.*f", width, fields[i].decimals, fields[i].value);
		else
			printf(" %*s", width, "-");
	}
	putchar('\n');
}

void report(const struct options *options, struct cell cell, const struct field *fields,
	    size_t count)
{
	if (!options->wanted[cell.scenario])
		return;
	if (options->json)
		print_json(cell, fields, count);
	else
		print_table_row(options, cell, fields, count);
	nr_rows++;
	if (fflush(stdout))
		die_of(-errno, "standard output");
}

size_t nr_rows_reported(void)
{
	return nr_rows;
}
