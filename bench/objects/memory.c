/* SPDX-License-Identifier: MIT */
/*
 * Peak resident memory of a process that is nothing but an object cache. Each
 * workload runs in a child of its own, and the figure is the kernel's high-water
 * mark for that whole process: code, stack and this program's buffers included.
 */
#include "trace.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <pfra/objcache.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#define MIB (UINT64_C(1) << 20)
#define DEFAULT_BUDGET_MIB 256
#define LIMIT 1.15
/* At the default budget; for another they are scaled. */
#define NR_TINY 10000000
#define TINY_SIZE 8
#define LARGE_SIZE (100 << 10)
/* In `switch`, one tiny entry in this many is kept hot, and so outlives its neighbours. */
#define HOT_STRIDE 64
#define BATCH 4096

struct run {
	struct pfra_objcache *cache;
	uint64_t budget;
	const char *trace;
	unsigned char *buffer;
	size_t buffer_size;
	uint64_t nr_requests, nr_misses;
};

static _Noreturn void die(const char *what, const char *why)
{
	fprintf(stderr, "object-memory: %s: %s\n", what, why);
	exit(EXIT_FAILURE);
}

static unsigned char fill_for(uint64_t key)
{
	return (unsigned char)(key % 255 + 1);
}

static void check_hit(struct pfra_object *object, uint64_t key)
{
	const unsigned char *value = pfra_object_data(object);
	size_t size = pfra_object_size(object);

	if (size && (value[0] != fill_for(key) || value[size - 1] != fill_for(key)))
		die("a hit", "has the wrong bytes");
	pfra_object_release(object);
}

static void request(struct run *run, uint64_t key, size_t size)
{
	struct pfra_object *object;
	int error;

	run->nr_requests++;
	if (!pfra_objcache_get(run->cache, &key, sizeof(key), PFRA_FOREVER, &object)) {
		check_hit(object, key);
		return;
	}
	run->nr_misses++;
	if (size >= run->buffer_size) {
		free(run->buffer);
		run->buffer_size = size + 1;
		run->buffer = malloc(run->buffer_size);
		if (!run->buffer)
			die("a value", strerror(ENOMEM));
	}
	memset(run->buffer, fill_for(key), size);
	error = pfra_objcache_put(run->cache, &key, sizeof(key), run->buffer, size, 0,
				  PFRA_FOREVER);
	if (error && error != -E2BIG)
		die("put", strerror(-error));
}

static void replay(struct run *run, uint64_t key_salt)
{
	static struct request requests[BATCH];
	struct trace_options options = { .name = run->trace };
	int fd = open(run->trace, O_RDONLY | O_CLOEXEC);
	struct diag diag = { 0 };
	struct trace *trace;
	ssize_t count;

	if (fd < 0)
		die(run->trace, strerror(errno));
	trace = trace_open(fd, -1, &options, &diag);
	if (!trace)
		die(run->trace, diag.error);
	while ((count = trace_read(trace, requests, BATCH)) > 0)
		for (ssize_t i = 0; i < count; i++)
			request(run, requests[i].key ^ key_salt, requests[i].size);
	if (count < 0)
		die(run->trace, diag.error);
	if (!trace_has_sizes(trace))
		die(run->trace, "has no sizes");
	trace_close(trace);
	close(fd);
}

static void run_trace(struct run *run)
{
	replay(run, 0);
}

/* A trace that is little larger than the cache evicts little; under new keys it turns all over. */
static void run_trace_again(struct run *run)
{
	for (uint64_t pass = 0; pass < 8; pass++)
		replay(run, pass << 56);
}

static uint64_t nr_tiny(const struct run *run)
{
	return NR_TINY * (run->budget / MIB) / DEFAULT_BUDGET_MIB;
}

static void run_tiny(struct run *run)
{
	for (uint64_t key = 0; key < nr_tiny(run); key++)
		request(run, key, TINY_SIZE);
}

/* Tiny entries, then four budgets of large ones among tiny survivors, then tiny ones again. */
static void run_switch(struct run *run)
{
	uint64_t count = nr_tiny(run) / 5;
	uint64_t key = 0;

	for (; key < count; key++)
		request(run, key, TINY_SIZE);
	for (int round = 0; round < 16; round++) {
		for (uint64_t hot = 0; hot < count; hot += HOT_STRIDE)
			request(run, hot, TINY_SIZE);
		for (uint64_t bytes = 0; bytes < run->budget / 4; bytes += LARGE_SIZE)
			request(run, key++, LARGE_SIZE);
	}
	for (uint64_t end = key + 2 * count; key < end; key++)
		request(run, key, TINY_SIZE);
}

static const struct workload {
	const char *name;
	void (*run)(struct run *run);
	bool needs_trace;
} workloads[] = {
	{ "trace", run_trace, true },
	{ "trace-x8", run_trace_again, true },
	{ "tiny", run_tiny, false },
	{ "switch", run_switch, false },
};

static bool measure(const struct workload *workload, enum pfra_policy policy, struct run run)
{
	struct pfra_objcache_config config = {
		.size = sizeof(config),
		.capacity = run.budget,
		.policy = policy,
		.seed = 1,
	};
	struct pfra_objcache_stats stats = { .size = sizeof(stats) };
	struct rusage usage;
	const char *why;
	double peak;

	if (pfra_objcache_create(&config, &run.cache, &why))
		die("cannot create the cache", why);
	workload->run(&run);
	if (getrusage(RUSAGE_SELF, &usage) || pfra_objcache_get_stats(run.cache, &stats))
		die("statistics", "cannot be read");
	peak = (double)usage.ru_maxrss * 1024;
	printf("%-9s %-9s %9" PRIu64 " %10.4f %9" PRIu64 " %10.1f %9.1f %6.3f\n", workload->name,
	       pfra_policy_name(policy), run.nr_requests,
	       (double)run.nr_misses / (double)run.nr_requests, stats.nr_values,
	       (double)stats.value_bytes / MIB, peak / MIB, peak / (double)run.budget);
	free(run.buffer);
	return !pfra_objcache_destroy(run.cache, PFRA_FOREVER) &&
	       peak <= LIMIT * (double)run.budget;
}

static bool measure_in_child(const struct workload *workload, enum pfra_policy policy,
			     struct run run)
{
	int status;
	pid_t child;

	fflush(stdout);
	child = fork();
	if (child == 0)
		exit(measure(workload, policy, run) ? EXIT_SUCCESS : EXIT_FAILURE);
	if (child < 0 || waitpid(child, &status, 0) < 0)
		die("cannot run a child", strerror(errno));
	return status == 0;
}

static _Noreturn void usage(FILE *out, int status)
{
	fputs("usage: object-memory [-m MIB] [TRACE]\n"
	      "Prints the peak resident memory of an object cache of MIB (default 256) under some\n"
	      "workloads, with a trace that has sizes if one is given. Fails past 1.15 times "
	      "MIB.\n",
	      out);
	exit(status);
}

int main(int argc, char **argv)
{
	struct run run = { .budget = DEFAULT_BUDGET_MIB * MIB };
	bool ok = true;

	for (int option; (option = getopt(argc, argv, "hm:")) != -1;) {
		char *end;
		uint64_t mib;

		if (option != 'm')
			usage(option == 'h' ? stdout : stderr, option == 'h' ? 0 : 2);
		mib = strtoull(optarg, &end, 10);
		if (*end || !mib || mib > MIB)
			die("-m", "expected from 1 to 1048576");
		run.budget = mib * MIB;
	}
	if (argc - optind > 1)
		usage(stderr, 2);
	run.trace = argv[optind];
	if (run.trace && access(run.trace, R_OK))
		die(run.trace, strerror(errno));

	puts("workload  policy     requests miss_ratio    values values_mib  peak_mib  ratio");
	for (size_t i = 0; i < sizeof(workloads) / sizeof(workloads[0]); i++)
		for (enum pfra_policy policy = 0; pfra_policy_name(policy); policy++)
			if (run.trace || !workloads[i].needs_trace)
				ok &= measure_in_child(&workloads[i], policy, run);
	return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}
