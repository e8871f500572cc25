/* SPDX-License-Identifier: MIT */
/*
 * pfra-bench measures libpfra through its shared library, beside other caches.
 * doc/benchmarks.md gives the method of each scenario.
 */
#include "report.h"

#include <stdio.h>

int main(int argc, char **argv)
{
	struct options options;

	find_cpus();
	parse_options(argc, argv, &options);
	if (options.plot)
		plot_check(options.plot);
	if (!HAVE_ROCKSDB)
		fputs("pfra-bench: built without RocksDB, so its caches' rows are left out\n",
		      stderr);
	report_begin(&options);

	run_throughput(&options);
	run_lruvec(&options);
	run_lock(&options);
	run_latency(&options);
	run_resize(&options);
	run_read(&options);
	run_scale(&options);

	if (!nr_rows_reported())
		die("none of the chosen impls takes part in the chosen scenarios");
	if (options.plot)
		plot_write(options.plot);
	return 0;
}
