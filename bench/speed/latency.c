/* SPDX-License-Identifier: MIT */
/*
 * The time of each get when half of them dirty their page, with reclaim and
 * writeback done by the caller or by kswapd and the flusher.
 *
 * The store is a model, so that the result does not depend on a disk: a read
 * takes no time, and a batch of writes sleeps. What a get waits for is then the
 * cache's own doing. The client works between gets, as a real one does; flat
 * out it would only measure how fast the store takes writes.
 */
#include "cache.h"
#include "keys.h"
#include "report.h"

#include <stdlib.h>

enum {
	WRITE_NS = 100000,
	THINK_NS = 4000,
};

enum figure {
	P50,
	P99,
	P999,
	STALLS,
	NR_FIGURES
};

struct client {
	struct cache *cache;
	uint64_t position;
	double figures[NR_FIGURES][MAX_REPEAT];
};

static int write_slowly(void *ctx, struct pfra_io *io)
{
	(void)ctx;
	(void)io;
	sleep_ns(WRITE_NS);
	return 0;
}

/* Returns how long the get took. */
static uint64_t use_next_page(struct client *client, const struct stream *stream)
{
	uint64_t key = stream->keys[client->position % stream->length];
	bool write = client->position++ % 2;
	uint64_t start = now_ns();
	struct pfra_pin *pin =
		get_page(client->cache->mapping, key, write ? PFRA_GET_EXCLUSIVE : 0);
	uint64_t ns = now_ns() - start;

	if (write)
		must(pfra_pin_mark_dirty(pin), "pfra_pin_mark_dirty");
	pfra_pin_release(pin);
	return ns;
}

static void open_client(struct client *client, struct cell cell, const struct stream *stream)
{
	static const struct pfra_mapping_ops ops = {
		.size = sizeof(ops),
		.read = read_nothing,
		.write = write_slowly,
	};

	client->cache = cache_open(cell.pages, cell.impl->policy, 0, &ops, NULL);
	client->position = 0;
	if (cell.scenario == LATENCY_KSWAPD) {
		struct pfra_lruvec *lruvec = pfra_cache_lruvec(client->cache->cache);

		/* The workers inherit this, and so do not preempt the client. */
		confine_thread(1);
		must(pfra_worker_start(lruvec, PFRA_KSWAPD), "starting kswapd");
		must(pfra_worker_start(lruvec, PFRA_FLUSHER), "starting the flusher");
	}
	confine_thread(0);
	while (client->position < stream->warm_up)
		use_next_page(client, stream);
}

static void think(void)
{
	for (uint64_t until = now_ns() + THINK_NS; now_ns() < until;)
		continue;
}

static void measure_round(struct client *client, const struct stream *stream, size_t round,
			  size_t count)
{
	double *us = allocate(count, sizeof(*us));
	uint64_t stalls;

	/* The workers caught up during the other client's turn, so let them fall back in step. */
	for (size_t i = 0; i < count / 8; i++, think())
		use_next_page(client, stream);
	stalls = cache_stats(client->cache).allocstall;
	for (size_t i = 0; i < count; i++, think())
		us[i] = (double)use_next_page(client, stream) / 1e3;
	stalls = cache_stats(client->cache).allocstall - stalls;
	client->figures[P50][round] = median(us, count);
	client->figures[P99][round] = us[count * 99 / 100];
	client->figures[P999][round] = us[count * 999 / 1000];
	client->figures[STALLS][round] = (double)stalls * 1000 / (double)count;
	free(us);
}

static void compare_workers(const struct impl *impl, uint64_t pages, const struct options *options)
{
	size_t nr_gets = (size_t)(options->ops ? options->ops : options->ns / THINK_NS);
	struct stream stream = make_stream(PATTERN_EVICT, pages, options);
	struct client clients[2];
	struct cell cells[2];
	size_t count = 0;

	for (enum scenario variant = LATENCY_DIRECT; variant <= LATENCY_KSWAPD; variant++) {
		if (!options->wanted[variant])
			continue;
		cells[count] = (struct cell){ variant, impl, pages, 1 };
		open_client(&clients[count], cells[count], &stream);
		count++;
	}
	for (size_t round = 0; round < options->repeat; round++)
		for (size_t i = 0; i < count; i++)
			measure_round(&clients[i], &stream, round, nr_gets);
	for (size_t i = 0; i < count; i++) {
		double(*figures)[MAX_REPEAT] = clients[i].figures;
		struct field fields[] = {
			{ "p50_us", median(figures[P50], options->repeat), 3 },
			{ "p99_us", median(figures[P99], options->repeat), 3 },
			{ "p999_us", median(figures[P999], options->repeat), 3 },
			{ "stalls_per_1000_gets", median(figures[STALLS], options->repeat), 2 },
		};

		report(options, cells[i], fields, ARRAY_SIZE(fields));
		cache_ops.close(clients[i].cache);
	}
	free_thread();
	free(stream.keys);
}

void run_latency(const struct options *options)
{
	const struct list *sizes = list_or(&options->pages, &small_size);
	const struct impl *impls[MAX_IMPLS];
	size_t count = select_impls(options, IMPL_PFRA, impls);

	if (!options->wanted[LATENCY_DIRECT] && !options->wanted[LATENCY_KSWAPD])
		return;
	for (size_t size = 0; size < sizes->count; size++)
		for (size_t i = 0; i < count; i++)
			compare_workers(impls[i], sizes->values[size], options);
}
