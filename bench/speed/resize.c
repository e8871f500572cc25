/* SPDX-License-Identifier: MIT */
/*
 * The longest get of one thread while another resizes the cache. The same
 * watch with no resize is the control: an interrupt or a preemption lands in
 * some get too, and sets how small the figure can be.
 */
#include "cache.h"
#include "keys.h"
#include "report.h"

#include <math.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

enum {
	NR_PHASES = RESIZE_SHRINK - RESIZE_NONE + 1,
	POLL_NS = 1000000,
};

enum figure {
	RESIZE_MS,
	WATCHED_MS,
	LONGEST_HIT,
	LONGEST_GET,
	NR_FIGURES
};

struct reader {
	struct cache *cache;
	const struct stream *stream;
	uint64_t position, longest_hit, longest_get;
	atomic_bool running, stop;
};

/* A shrink moves pages and gives frames back, so they have to be real memory. */
static int touch_frames(void *ctx, struct pfra_io *io)
{
	for (size_t i = 0; i < pfra_io_count(io); i++)
		*(char *)pfra_io_data(io, i) = 1;
	return read_nothing(ctx, io);
}

static void *read_pages(void *arg)
{
	struct reader *reader = arg;
	const struct stream *stream = reader->stream;

	confine_thread(1);
	reader->longest_hit = reader->longest_get = 0;
	/* A thread's first get sets up its state, which is no part of a resize. */
	pfra_pin_release(get_page(reader->cache->mapping, 0, 0));
	atomic_store(&reader->running, true);
	do {
		uint64_t key = stream->keys[reader->position++ % stream->length];
		uint64_t nr_read = nr_pages_read, start = now_ns();
		struct pfra_pin *pin = get_page(reader->cache->mapping, key, 0);
		uint64_t ns = now_ns() - start;

		pfra_pin_release(pin);
		if (reader->longest_get < ns)
			reader->longest_get = ns;
		if (reader->longest_hit < ns && nr_read == nr_pages_read)
			reader->longest_hit = ns;
	} while (!atomic_load(&reader->stop));
	return NULL;
}

/*
 * Watches for at least `min_ns`, while the capacity changes to `capacity` (if
 * that is not 0) and until the cache has all but filled it.
 */
static void watch(struct reader *reader, uint64_t capacity, uint64_t min_ns,
		  double (*figures)[MAX_REPEAT], size_t round)
{
	pthread_t thread;
	uint64_t start;

	atomic_store(&reader->running, false);
	atomic_store(&reader->stop, false);
	must(-pthread_create(&thread, NULL, read_pages, reader), "pthread_create");
	while (!atomic_load(&reader->running))
		sleep_ns(POLL_NS / 10);
	start = now_ns();
	if (capacity)
		must(pfra_cache_resize(reader->cache->cache, capacity, PFRA_FOREVER),
		     "pfra_cache_resize");
	figures[RESIZE_MS][round] = capacity ? (double)(now_ns() - start) / 1e6 : NAN;
	while (now_ns() - start < min_ns || cache_ops.nr_resident(reader->cache) < capacity / 8 * 7)
		sleep_ns(POLL_NS);
	atomic_store(&reader->stop, true);
	pthread_join(thread, NULL);
	figures[WATCHED_MS][round] = (double)(now_ns() - start) / 1e6;
	figures[LONGEST_HIT][round] = (double)reader->longest_hit / 1e3;
	figures[LONGEST_GET][round] = (double)reader->longest_get / 1e3;
}

static void measure_resize(const struct impl *impl, uint64_t pages, const struct stream *stream,
			   const struct options *options)
{
	static const struct pfra_mapping_ops ops = { .size = sizeof(ops), .read = touch_frames };
	const uint64_t capacities[NR_PHASES] = { 0, 2 * pages, pages };
	double figures[NR_PHASES][NR_FIGURES][MAX_REPEAT];

	for (size_t round = 0; round < options->repeat; round++) {
		/* A cache that has been large before may grow more cheaply, so each is new. */
		struct reader reader = {
			.cache = cache_open(pages, impl->policy, 0, &ops, NULL),
			.stream = stream,
		};

		sweep(cache_ops.get, reader.cache, pages, pages);
		for (size_t phase = 0; phase < NR_PHASES; phase++)
			watch(&reader, capacities[phase], options->ns / 2, figures[phase], round);
		cache_ops.close(reader.cache);
	}
	for (unsigned phase = 0; phase < NR_PHASES; phase++) {
		double(*of)[MAX_REPEAT] = figures[phase];
		struct cell cell = { RESIZE_NONE + phase, impl, pages, 1 };
		struct field fields[] = {
			{ "resize_ms", median(of[RESIZE_MS], options->repeat), 3 },
			{ "watched_ms", median(of[WATCHED_MS], options->repeat), 1 },
			{ "longest_hit_us", median(of[LONGEST_HIT], options->repeat), 1 },
			{ "longest_get_us", median(of[LONGEST_GET], options->repeat), 1 },
		};

		report(options, cell, fields, ARRAY_SIZE(fields));
	}
}

void run_resize(const struct options *options)
{
	static const struct list medium_size = { 1, { 65536 } };
	const struct list *sizes = list_or(&options->pages, &medium_size);
	const struct impl *impls[MAX_IMPLS];
	size_t count = select_impls(options, IMPL_PFRA, impls);
	const bool *wanted = options->wanted;

	if (!count || !(wanted[RESIZE_NONE] || wanted[RESIZE_GROW] || wanted[RESIZE_SHRINK]))
		return;
	/* The reader takes the next processor, so that the resize does not preempt it. */
	confine_thread(0);
	for (size_t size = 0; size < sizes->count; size++) {
		struct stream stream = make_stream(PATTERN_EVICT, sizes->values[size], options);

		for (size_t i = 0; i < count; i++)
			measure_resize(impls[i], sizes->values[size], &stream, options);
		free(stream.keys);
	}
	free_thread();
}
