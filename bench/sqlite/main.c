/* SPDX-License-Identifier: MIT */
/*
 * pfra-bench-sqlite: SQLite on its own page cache and on ours, in one run.
 *
 * `scan-mix` counts the pages that SQLite reads, which no noise affects.
 * `all-fits` times work that reads none; the caches take short turns, and each
 * turn is compared with the built-in cache's turn of the same round.
 */
#include <getopt.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "workload.h"

#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))
#define MAX_ROUNDS 1001

static const struct impl impls[] = {
	{ "builtin", NULL, false },
	{ "pfra-adaptive", "adaptive", false },
	{ "pfra-linux", "linux", false },
	{ "pfra-adaptive-budget", "adaptive", true },
	{ "pfra-linux-budget", "linux", true },
};

#define NR_IMPLS ARRAY_SIZE(impls)

static const char usage[] =
	"Usage: pfra-bench-sqlite [--json] [--scenario scan-mix|all-fits] [--rounds N] [--rows N]\n"
	"Compares SQLite's built-in page cache with libpfra-sqlite.\n"
	"  --json      one object a line\n"
	"  --scenario  run only this one\n"
	"  --rounds    of all-fits, 1 to 1001 (default 41)\n"
	"  --rows      in the table of scan-mix, 10000 to 10000000 (default 100000);\n"
	"              that of all-fits has a fifth as many\n";

static struct {
	bool json;
	const char *scenario;
	unsigned nr_rounds;
	unsigned nr_rows;
} options = { .nr_rounds = 41, .nr_rows = 100000 };

static void print_reads(const struct impl *impl, unsigned cache_pages, enum layout layout,
			struct reads reads, struct reads builtin)
{
	static const char *const layouts[NR_LAYOUTS] = { "clustered", "scattered", "newest" };
	const char *hot_rows = layouts[layout];
	double point = 100 - 100 * (double)reads.point / (double)builtin.point;
	double total = 100 - 100 * (double)reads.total / (double)builtin.total;

	if (options.json)
		printf("{\"scenario\":\"scan-mix\",\"impl\":\"%s\",\"hot_rows\":\"%s\","
		       "\"cache_pages\":%u,\"point_reads\":%" PRIu64 ",\"total_reads\":%" PRIu64
		       ",\"point_saved_percent\":%.1f,\"total_saved_percent\":%.1f}\n",
		       impl->name, hot_rows, cache_pages, reads.point, reads.total, point, total);
	else
		printf("%-9s %6u  %-20s %11" PRIu64 " %6.1f%% %11" PRIu64 " %6.1f%%\n", hot_rows,
		       cache_pages, impl->name, reads.point, point, reads.total, total);
}

static void compare_reads(const struct database *database, unsigned cache_pages, enum layout layout)
{
	struct reads reads[NR_IMPLS];

	for (size_t i = 0; i < NR_IMPLS; i++) {
		reads[i] = count_reads(database, &impls[i], cache_pages, layout);
		if (reads[i].checksum != reads[0].checksum)
			die(impls[i].name, "its rows differ from the built-in cache's");
		print_reads(&impls[i], cache_pages, layout, reads[i], reads[0]);
	}
}

static void scan_mix(void)
{
	static const unsigned percents[] = { 10, 25 };
	struct database database;

	database_create(&database, options.nr_rows);
	if (!options.json)
		printf("scan-mix: skewed point queries between table scans, %u pages\n"
		       "%-9s %6s  %-20s %11s %7s %11s %7s\n",
		       database.nr_pages, "hot rows", "size", "cache", "point reads", "saved",
		       "all reads", "saved");
	for (enum layout layout = 0; layout < NR_LAYOUTS; layout++) {
		for (size_t i = 0; i < ARRAY_SIZE(percents); i++)
			compare_reads(&database, database.nr_pages * percents[i] / 100, layout);
	}
	database_destroy(&database);
}

static int compare_doubles(const void *left, const void *right)
{
	double a = *(const double *)left, b = *(const double *)right;

	return (a > b) - (a < b);
}

static void print_times(const struct impl *impl, const char *work, const double *ns,
			const double *builtin_ns)
{
	double sorted[MAX_ROUNDS], ratios[MAX_ROUNDS];
	unsigned n = options.nr_rounds;

	for (unsigned round = 0; round < n; round++) {
		sorted[round] = ns[round];
		ratios[round] = ns[round] / builtin_ns[round];
	}
	qsort(sorted, n, sizeof(double), compare_doubles);
	qsort(ratios, n, sizeof(double), compare_doubles);
	if (options.json)
		printf("{\"scenario\":\"all-fits\",\"impl\":\"%s\",\"work\":\"%s\",\"cpu_ns\":%.0f,"
		       "\"cpu_ratio\":%.3f,\"cpu_ratio_p25\":%.3f,\"cpu_ratio_p75\":%.3f}\n",
		       impl->name, work, sorted[n / 2], ratios[n / 2], ratios[n / 4],
		       ratios[3 * n / 4]);
	else
		printf("%-9s %-20s %11.0f %7.3f  %.3f to %.3f\n", work, impl->name, sorted[n / 2],
		       ratios[n / 2], ratios[n / 4], ratios[3 * n / 4]);
}

static void all_fits(void)
{
	static double ns[NR_WORKS][NR_IMPLS][MAX_ROUNDS];
	struct database database;

	database_create(&database, options.nr_rows / 5);
	for (unsigned round = 0; round < options.nr_rounds; round++) {
		for (size_t turn = 0; turn < NR_IMPLS; turn++) {
			size_t i = (round + turn) % NR_IMPLS;
			double times[NR_WORKS];

			time_works(&database, &impls[i], times);
			for (size_t work = 0; work < NR_WORKS; work++)
				ns[work][i][round] = times[work];
		}
	}
	if (!options.json)
		printf("all-fits: thread CPU time, %u pages, median of %u rounds\n"
		       "%-9s %-20s %11s %7s  %s\n",
		       database.nr_pages, options.nr_rounds, "work", "cache", "ns a query", "ratio",
		       "quartiles");
	for (size_t work = 0; work < NR_WORKS; work++) {
		for (size_t i = 0; i < NR_IMPLS; i++)
			print_times(&impls[i], work_name(work), ns[work][i], ns[work][0]);
	}
	database_destroy(&database);
}

static _Noreturn void bad_usage(const char *subject, const char *fault)
{
	(void)fprintf(stderr, "pfra-bench-sqlite: %s: %s\n%s", subject, fault, usage);
	exit(2);
}

static unsigned parse_number(const char *option, unsigned min, unsigned max)
{
	char *end;
	unsigned long number = strtoul(optarg, &end, 10);

	if (*end || number < min || number > max)
		bad_usage(option, "not a whole number in its range");
	return (unsigned)number;
}

static void parse_options(int argc, char **argv)
{
	static const struct option known[] = {
		{ "json", no_argument, NULL, 'j' },
		{ "scenario", required_argument, NULL, 's' },
		{ "rounds", required_argument, NULL, 'n' },
		{ "rows", required_argument, NULL, 'r' },
		{ "help", no_argument, NULL, 'h' },
		{ 0 },
	};

	for (int option; (option = getopt_long(argc, argv, "h", known, NULL)) != -1;) {
		switch (option) {
		case 'j':
			options.json = true;
			break;
		case 's':
			if (strcmp(optarg, "scan-mix") != 0 && strcmp(optarg, "all-fits") != 0)
				bad_usage(optarg, "no such scenario");
			options.scenario = optarg;
			break;
		case 'n':
			options.nr_rounds = parse_number("--rounds", 1, MAX_ROUNDS);
			break;
		case 'r':
			options.nr_rows = parse_number("--rows", 10000, 10000000);
			break;
		case 'h':
			exit(fputs(usage, stdout) < 0);
		default:
			(void)fputs(usage, stderr);
			exit(2);
		}
	}
	if (optind < argc)
		bad_usage(argv[optind], "unexpected argument");
}

int main(int argc, char **argv)
{
	parse_options(argc, argv);
	if (!options.scenario || !strcmp(options.scenario, "scan-mix"))
		scan_mix();
	if (!options.scenario && !options.json)
		putchar('\n');
	if (!options.scenario || !strcmp(options.scenario, "all-fits"))
		all_fits();
	if (fflush(stdout) || ferror(stdout))
		die("standard output", "write failed");
	return 0;
}
