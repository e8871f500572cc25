/* SPDX-License-Identifier: MIT */
/* Failure, memory, time, processors and medians, for every scenario. */
#include "bench.h"

#include <errno.h>
#include <sched.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

static cpu_set_t allowed_cpus;

void die(const char *format, ...)
{
	va_list args;

	fflush(stdout);
	fputs("pfra-bench: ", stderr);
	va_start(args, format);
	vfprintf(stderr, format, args);
	va_end(args);
	fputc('\n', stderr);
	/* Other threads may be running, so destructors must not. */
	_exit(1);
}

void die_of(int error, const char *call)
{
	die("%s: %s", call, strerror(-error));
}

void *allocate(size_t count, size_t size)
{
	void *memory = calloc(count, size);

	if (!memory)
		die("out of memory for %zu items of %zu bytes", count, size);
	return memory;
}

static uint64_t read_clock(clockid_t clock)
{
	struct timespec now;

	clock_gettime(clock, &now);
	return (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
}

uint64_t now_ns(void)
{
	return read_clock(CLOCK_MONOTONIC);
}

uint64_t thread_cpu_ns(void)
{
	return read_clock(CLOCK_THREAD_CPUTIME_ID);
}

void sleep_ns(uint64_t ns)
{
	struct timespec left = { (time_t)(ns / 1000000000), (long)(ns % 1000000000) };

	while (nanosleep(&left, &left) && errno == EINTR)
		continue;
}

void find_cpus(void)
{
	if (sched_getaffinity(0, sizeof(allowed_cpus), &allowed_cpus))
		die_of(-errno, "sched_getaffinity");
}

int nr_cpus(void)
{
	return CPU_COUNT(&allowed_cpus);
}

static void set_cpus(const cpu_set_t *cpus)
{
	if (sched_setaffinity(0, sizeof(*cpus), cpus))
		die_of(-errno, "sched_setaffinity");
}

void confine_thread(size_t number)
{
	size_t to_skip = number % (size_t)nr_cpus(), cpu = 0;
	cpu_set_t one;

	while (!CPU_ISSET(cpu, &allowed_cpus) || to_skip--)
		cpu++;
	CPU_ZERO(&one);
	CPU_SET(cpu, &one);
	set_cpus(&one);
}

void free_thread(void)
{
	set_cpus(&allowed_cpus);
}

static int compare_doubles(const void *left, const void *right)
{
	double a = *(const double *)left, b = *(const double *)right;

	return (a > b) - (a < b);
}

double median(double *values, size_t count)
{
	qsort(values, count, sizeof(*values), compare_doubles);
	return (values[(count - 1) / 2] + values[count / 2]) / 2;
}

bool read_labelled(const char *path, const char *label, char *value, size_t size)
{
	FILE *file = fopen(path, "r");
	bool found = false;
	char line[256];

	if (!file)
		return false;
	while (!found && fgets(line, sizeof(line), file)) {
		const char *rest = line + strlen(label);

		found = !strncmp(line, label, strlen(label));
		if (found) {
			rest += strspn(rest, ": \t");
			snprintf(value, size, "%.*s", (int)strcspn(rest, "\n"), rest);
		}
	}
	fclose(file);
	return found;
}
