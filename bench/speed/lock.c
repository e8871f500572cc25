/* SPDX-License-Identifier: MIT */
/*
 * How often the lruvec's lock is held during `evict`, and for how long. Timing
 * a hold slows it, so these caches are not the ones whose throughput is reported.
 */
#include "cache.h"
#include "race.h"
#include "report.h"

#include <stdlib.h>

static void measure_holds(struct runner *runner, const struct stream *stream, struct cell cell,
			  const struct options *options)
{
	double holds[MAX_REPEAT], ns_per_hold[MAX_REPEAT], ns_per_miss[MAX_REPEAT];

	for (size_t round = 0; round < options->repeat; round++) {
		struct pfra_stats before = cache_stats(runner->self);
		double misses = (double)run_lap(runner, stream, cell.threads, 0, options).misses;
		struct pfra_stats after = cache_stats(runner->self);
		double nr = (double)(after.lock_holds - before.lock_holds);
		double ns = (double)(after.lock_hold_ns - before.lock_hold_ns);

		holds[round] = nr * 1000 / misses;
		ns_per_hold[round] = ns / nr;
		ns_per_miss[round] = ns / misses;
	}

	struct field fields[] = {
		{ "holds_per_1000_misses", median(holds, options->repeat), 1 },
		{ "ns_per_hold", median(ns_per_hold, options->repeat), 1 },
		{ "held_ns_per_miss", median(ns_per_miss, options->repeat), 1 },
	};

	report(options, cell, fields, ARRAY_SIZE(fields));
}

void run_lock(const struct options *options)
{
	/* With more threads than cores, a hold includes the time its holder was preempted. */
	static const struct list few_threads = { 2, { 1, 2 } };
	const struct list *sizes = list_or(&options->pages, &both_sizes);
	const struct list *threads = list_or(&options->threads, &few_threads);
	const struct impl *impls[MAX_IMPLS];
	size_t count = select_impls(options, IMPL_PFRA, impls);

	if (!options->wanted[LOCK] || !count)
		return;
	for (size_t size = 0; size < sizes->count; size++) {
		uint64_t pages = sizes->values[size];
		struct stream stream = make_stream(PATTERN_EVICT, pages, options);

		for (size_t i = 0; i < count; i++) {
			struct runner runner = {
				.loop = cache_ops.get,
				.self = cache_open(pages, impls[i]->policy, PFRA_TIME_LOCK, NULL,
						   NULL),
			};

			warm_up(&runner, &stream);
			for (size_t t = 0; t < threads->count; t++) {
				struct cell cell = { LOCK, impls[i], pages, threads->values[t] };

				measure_holds(&runner, &stream, cell, options);
			}
			cache_ops.close(runner.self);
		}
		free(stream.keys);
	}
}
