/* SPDX-License-Identifier: MIT */
/*
 * A child process creates one cache, fills it, evicts all of it twice over so
 * that shadows exist, and sees how far its resident anonymous memory has grown.
 * That counts the allocator's overhead and whole huge pages, and takes no
 * cache's word. It leaves out frames, which nothing touches.
 */
#include "memory.h"

#include "keys.h"
#include "report.h"

#include <errno.h>
#include <inttypes.h>
#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

/* This file walks the page tables; the counters in /proc/self/status lag. */
static double anonymous_bytes(void)
{
	char kibibytes[32];

	if (!read_labelled("/proc/self/smaps_rollup", "Anonymous", kibibytes, sizeof(kibibytes)))
		die("cannot read /proc/self/smaps_rollup; --no-memory does without it");
	return strtod(kibibytes, NULL) * 1024;
}

static struct footprint measure_here(const struct impl *impl, uint64_t pages)
{
	struct footprint footprint;
	uint64_t start;
	double before;
	void *self;

#ifdef __GLIBC__
	/* Free memory that is still resident would be reused without showing as growth. */
	malloc_trim(0);
#endif
	before = anonymous_bytes();
	start = now_ns();
	self = impl->ops->open(pages, impl->policy);
	footprint.create_ms = (double)(now_ns() - start) / 1e6;
	footprint.empty_per_page = (anonymous_bytes() - before) / (double)pages;
	if (impl->kind == IMPL_FLOOR)
		sweep(impl->ops->get, self, pages, pages);
	else
		sweep(impl->ops->get, self, 3 * pages, EVICT_SPAN * pages);
	footprint.full_per_page = anonymous_bytes() - before;
	footprint.full_per_page /= (double)impl->ops->nr_resident(self);
	return footprint;
}

struct footprint measure_footprint(const struct impl *impl, uint64_t pages)
{
	struct footprint footprint;
	int ends[2], status = 0;
	ssize_t received;
	pid_t child;

	/* The child must not inherit output that it would print again if it died. */
	if (fflush(stdout) || pipe(ends))
		die_of(-errno, "preparing to fork");
	pfra_fork_prepare();
	child = fork();
	if (child < 0)
		die_of(-errno, "fork");
	if (!child) {
		pfra_fork_child();
		footprint = measure_here(impl, pages);
		_exit(write(ends[1], &footprint, sizeof(footprint)) < 0);
	}
	pfra_fork_parent();
	close(ends[1]);
	received = read(ends[0], &footprint, sizeof(footprint));
	close(ends[0]);
	waitpid(child, &status, 0);
	if (received != (ssize_t)sizeof(footprint))
		die("measuring the memory of %s at %" PRIu64 " pages: %s", impl->name, pages,
		    WIFSIGNALED(status) ? strsignal(WTERMSIG(status)) : "failed");
	return footprint;
}

void run_scale(const struct options *options)
{
	static const struct list large_sizes = { 4, { 1000000, 2000000, 5000000, 10000000 } };
	const struct list *sizes = list_or(&options->pages, &large_sizes);
	const struct impl *impls[MAX_IMPLS];
	size_t count = select_impls(options, IMPL_PFRA | IMPL_PEER, impls);

	if (!options->wanted[SCALE])
		return;
	for (size_t size = 0; size < sizes->count; size++) {
		for (size_t i = 0; i < count; i++) {
			struct cell cell = { SCALE, impls[i], sizes->values[size], 1 };
			struct footprint footprint = measure_footprint(cell.impl, cell.pages);
			struct field fields[] = {
				{ "create_ms", footprint.create_ms, 3 },
				{ "empty_bytes_per_page", footprint.empty_per_page, 1 },
				{ "metadata_bytes_per_page", footprint.full_per_page, 1 },
			};

			report(options, cell, fields, ARRAY_SIZE(fields));
		}
	}
}
