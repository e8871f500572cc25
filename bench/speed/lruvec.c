/* SPDX-License-Identifier: MIT */
/*
 * What pagevecs buy: the `evict` load on a bare lruvec, with batching on and
 * off. The host is as thin as the contract allows. Its index is an array with
 * an entry for every key, under striped locks, and its descriptors are malloc's.
 */
#include "cache.h"
#include "race.h"
#include "report.h"

#include <errno.h>
#include <pthread.h>
#include <sched.h>
#include <stdlib.h>

enum {
	NR_STRIPES = 1024
};

struct pool {
	struct pfra_lruvec *lruvec;
	struct pfra_page **index;
	struct {
		pthread_mutex_t lock;
		/* Keeps the next lock off this one's cache line. */
		char padding[64];
	} stripes[NR_STRIPES];
};

static pthread_mutex_t *lock_key(struct pool *pool, uint64_t key)
{
	pthread_mutex_t *lock = &pool->stripes[key % NR_STRIPES].lock;

	pthread_mutex_lock(lock);
	return lock;
}

static bool release_page(void *ctx, struct pfra_page *page, uint64_t shadow)
{
	struct pool *pool = ctx;
	uint64_t key = pfra_page_key(page);
	pthread_mutex_t *lock = lock_key(pool, key);

	(void)shadow;
	pool->index[key] = NULL;
	pthread_mutex_unlock(lock);
	free(page);
	return true;
}

/* Pins the key's page and marks it accessed. Returns NULL if it is absent. */
static struct pfra_page *find_page(struct pool *pool, uint64_t key)
{
	for (;;) {
		pthread_mutex_t *lock = lock_key(pool, key);
		struct pfra_page *page = pool->index[key];
		int error = page ? pfra_page_pin(page) : 0;

		pthread_mutex_unlock(lock);
		if (error != -EAGAIN) {
			must(error, "pfra_page_pin");
			if (page)
				pfra_page_mark_accessed(pool->lruvec, page);
			return page;
		}
		sched_yield();
	}
}

/* Adds a pinned page for the key. Returns NULL if another thread got there first. */
static struct pfra_page *add_page(struct pool *pool, uint64_t key)
{
	struct pfra_page *page = NULL;
	pthread_mutex_t *lock;

	must(pfra_lruvec_charge(pool->lruvec, 1, 0, PFRA_FOREVER), "pfra_lruvec_charge");
	lock = lock_key(pool, key);
	if (!pool->index[key]) {
		page = pool->index[key] = malloc(sizeof(*page));
		if (!page)
			die_of(-ENOMEM, "malloc");
		pfra_page_init(page, key, 1);
		must(pfra_page_add(pool->lruvec, page, PFRA_ADD_PINNED, 0), "pfra_page_add");
	}
	pthread_mutex_unlock(lock);
	if (!page)
		pfra_lruvec_uncharge(pool->lruvec, 1);
	return page;
}

static uint64_t pool_get(void *self, const uint32_t *keys, size_t count)
{
	struct pool *pool = self;
	uint64_t misses = 0;

	for (size_t i = 0; i < count; i++) {
		struct pfra_page *page;

		while (!(page = find_page(pool, keys[i]))) {
			page = add_page(pool, keys[i]);
			if (page) {
				misses++;
				break;
			}
		}
		pfra_page_unpin(pool->lruvec, page);
	}
	return misses;
}

static struct pool *pool_open(uint64_t pages, enum pfra_policy policy, bool batching)
{
	static const struct pfra_lruvec_ops ops = { .size = sizeof(ops), .release = release_page };
	struct pool *pool = allocate(1, sizeof(*pool));
	struct pfra_lruvec_config config = {
		.size = sizeof(config),
		.capacity = pages,
		.ops = &ops,
		.ctx = pool,
		.policy = policy,
	};

	pool->index = allocate(pages * EVICT_SPAN, sizeof(struct pfra_page *));
	for (size_t i = 0; i < NR_STRIPES; i++)
		pthread_mutex_init(&pool->stripes[i].lock, NULL);
	must(pfra_lruvec_create(&config, &pool->lruvec, NULL), "pfra_lruvec_create");
	pfra_lruvec_set_batching(pool->lruvec, batching);
	return pool;
}

static void pool_close(struct pool *pool)
{
	must(pfra_lruvec_destroy(pool->lruvec, 0, PFRA_FOREVER), "pfra_lruvec_destroy");
	for (size_t i = 0; i < NR_STRIPES; i++)
		pthread_mutex_destroy(&pool->stripes[i].lock);
	free(pool->index);
	free(pool);
}

static void compare_batching(const struct impl *impl, uint64_t pages, const struct options *options)
{
	const struct list *threads = list_or(&options->threads, &all_threads);
	struct stream stream = make_stream(PATTERN_EVICT, pages, options);
	enum scenario variants[2];
	struct runner runners[2];
	size_t count = 0;

	for (enum scenario variant = LRUVEC_BATCHED; variant <= LRUVEC_UNBATCHED; variant++) {
		if (!options->wanted[variant])
			continue;
		variants[count] = variant;
		runners[count] = (struct runner){
			.loop = pool_get,
			.self = pool_open(pages, impl->policy, variant == LRUVEC_BATCHED),
		};
		warm_up(&runners[count++], &stream);
	}
	for (size_t t = 0; t < threads->count; t++) {
		race(runners, count, &stream, threads->values[t], options);
		for (size_t i = 0; i < count; i++) {
			struct cell cell = { variants[i], impl, pages, threads->values[t] };
			struct field fields[] = {
				{ "mops", runners[i].mops, 3 },
				{ "spread_pct", runners[i].spread, 0 },
				{ "cpus", runners[i].cpus, 2 },
				{ "miss_ratio", runners[i].miss_ratio, 4 },
			};

			report(options, cell, fields, ARRAY_SIZE(fields));
		}
	}
	for (size_t i = 0; i < count; i++)
		pool_close(runners[i].self);
	free(stream.keys);
}

void run_lruvec(const struct options *options)
{
	const struct list *sizes = list_or(&options->pages, &small_size);
	const struct impl *impls[MAX_IMPLS];
	size_t count = select_impls(options, IMPL_PFRA, impls);

	if (!options->wanted[LRUVEC_BATCHED] && !options->wanted[LRUVEC_UNBATCHED])
		return;
	for (size_t size = 0; size < sizes->count; size++)
		for (size_t i = 0; i < count; i++)
			compare_batching(impls[i], sizes->values[size], options);
}
