/* SPDX-License-Identifier: MIT */
/*
 * The four throughput scenarios. For each scenario and size every impl gets a
 * new cache and the same warm-up; then they race at each number of threads.
 */
#include "memory.h"
#include "race.h"
#include "report.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

/* One scenario at one size. */
struct heat {
	enum scenario scenario;
	uint64_t pages;
	size_t count;
	const struct impl *impls[MAX_IMPLS];
	struct runner runners[MAX_IMPLS];
	double metadata[MAX_IMPLS];
};

/*
 * Opens a cache that holds every key below `pages`. A sharded cache of exactly
 * that capacity does not, as keys never spread evenly, so it gets more room.
 */
static void *open_resident(const struct impl *impl, uint64_t pages)
{
	uint64_t spare = impl->kind == IMPL_PEER ? pages / 8 : 0;

	for (; spare <= pages; spare += pages / 8) {
		void *self = impl->ops->open(pages + spare, impl->policy);

		sweep(impl->ops->get, self, pages, pages);
		if (!sweep(impl->ops->get, self, pages, pages))
			return self;
		impl->ops->close(self);
		if (impl->kind != IMPL_PEER)
			break;
	}
	die("%s does not keep %" PRIu64 " pages resident", impl->name, pages);
}

static struct runner open_runner(const struct impl *impl, enum scenario scenario, uint64_t pages)
{
	const struct impl_ops *ops = impl->ops;

	return (struct runner){
		.loop = scenario == BATCH_HIT && ops->get_many ? ops->get_many : ops->get,
		.self = scenario == EVICT ? ops->open(pages, impl->policy)
					  : open_resident(impl, pages),
	};
}

/* Returns NAN if no impl of that kind ran. */
static double best_mops(const struct heat *heat, enum impl_kind kind)
{
	double best = NAN;

	for (size_t i = 0; i < heat->count; i++)
		if (heat->impls[i]->kind == kind)
			best = fmax(best, heat->runners[i].mops);
	return best;
}

static void report_heat(const struct heat *heat, uint64_t threads, const struct options *options)
{
	for (size_t i = 0; i < heat->count; i++) {
		const struct runner *runner = &heat->runners[i];
		struct cell cell = { heat->scenario, heat->impls[i], heat->pages, threads };
		double ours = cell.impl->kind == IMPL_PFRA ? runner->mops : NAN;
		struct field fields[] = {
			{ "mops", runner->mops, 3 },
			{ "spread_pct", runner->spread, 0 },
			{ "cpus", runner->cpus, 2 },
			{ "vs_rocksdb", ours / best_mops(heat, IMPL_PEER), 2 },
			{ "time_vs_floor", best_mops(heat, IMPL_FLOOR) / ours, 2 },
			{ "miss_ratio", runner->miss_ratio, 4 },
			{ "metadata_bytes_per_page", heat->metadata[i], 1 },
		};

		if (heat->scenario != EVICT && runner->miss_ratio > 0)
			die("%s missed in %s", cell.impl->name, scenarios[cell.scenario].name);
		report(options, cell, fields, ARRAY_SIZE(fields));
		if (options->plot)
			plot_add(cell, runner->mops);
	}
}

static void run_heat(struct heat *heat, const struct options *options)
{
	static const enum pattern patterns[] = {
		[ZIPF_HIT] = PATTERN_ZIPF,
		[HOT_PAGE] = PATTERN_HOT,
		[BATCH_HIT] = PATTERN_ZIPF,
		[EVICT] = PATTERN_EVICT,
	};
	const struct list *threads = list_or(&options->threads, &all_threads);
	struct stream stream = make_stream(patterns[heat->scenario], heat->pages, options);

	for (size_t i = 0; i < heat->count; i++) {
		heat->runners[i] = open_runner(heat->impls[i], heat->scenario, heat->pages);
		warm_up(&heat->runners[i], &stream);
	}
	for (size_t i = 0; i < threads->count; i++) {
		race(heat->runners, heat->count, &stream, threads->values[i], options);
		report_heat(heat, threads->values[i], options);
	}
	for (size_t i = 0; i < heat->count; i++)
		heat->impls[i]->ops->close(heat->runners[i].self);
	free(stream.keys);
}

static bool takes_part(const struct options *options, const struct impl *impl,
		       enum scenario scenario)
{
	return options->wanted[scenario] && impl->ops &&
	       (impl->kind != IMPL_FLOOR || scenario != EVICT);
}

static double measure_metadata(const struct options *options, const struct impl *impl,
			       uint64_t pages)
{
	for (enum scenario scenario = ZIPF_HIT; scenario <= EVICT; scenario++)
		if (!options->no_memory && takes_part(options, impl, scenario))
			return measure_footprint(impl, pages).full_per_page;
	return NAN;
}

void run_throughput(const struct options *options)
{
	const struct list *sizes = list_or(&options->pages, &both_sizes);
	double metadata[MAX_LIST][MAX_IMPLS] = { 0 };

	/* Memory comes first, while this process has no used heap for a child to inherit. */
	for (size_t size = 0; size < sizes->count; size++)
		for (size_t i = 0; i < options->nr_impls; i++)
			metadata[size][i] =
				measure_metadata(options, &options->impls[i], sizes->values[size]);

	for (enum scenario scenario = ZIPF_HIT; scenario <= EVICT; scenario++) {
		for (size_t size = 0; size < sizes->count; size++) {
			struct heat heat = { .scenario = scenario, .pages = sizes->values[size] };

			for (size_t i = 0; i < options->nr_impls; i++) {
				if (!takes_part(options, &options->impls[i], scenario))
					continue;
				heat.metadata[heat.count] = metadata[size][i];
				heat.impls[heat.count++] = &options->impls[i];
			}
			if (heat.count)
				run_heat(&heat, options);
		}
	}
}
