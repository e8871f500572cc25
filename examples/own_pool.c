/* SPDX-License-Identifier: MIT */
/*
 * A host that keeps its own buffers and index, and lets libpfra choose what to
 * evict and when to write. Four threads count up in the blocks of a "disk"
 * sixteen times the size of the pool; at the end the disk must hold every count.
 *
 * Lock order: the pool's lock, then a buffer's latch. `release` takes the first
 * and `writeback` the second, so neither is held across a call that may run them.
 */
#include <errno.h>
#include <inttypes.h>
#include <pthread.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <pfra/reclaim.h>
#include <pfra/stats.h>

enum {
	NR_BUFFERS = 128,
	NR_BLOCKS = 16 * NR_BUFFERS,
	NR_THREADS = 4,
	NR_UPDATES = 10000, /* by each thread */
};

struct block {
	uint64_t count;
	char rest[4088];
};

struct buffer {
	struct pfra_page page; /* libpfra's part; its key is the block's number */
	struct buffer *next;   /* in a bucket or the free list */
	pthread_mutex_t latch; /* guards `data` */
	struct block data;
};

struct pool {
	struct pfra_lruvec *lruvec;
	pthread_mutex_t lock; /* guards the buckets and the free list */
	struct buffer *buckets[NR_BUFFERS];
	struct buffer *free;
	struct buffer buffers[NR_BUFFERS];
	struct block disk[NR_BLOCKS];
};

static void check(int err, const char *what)
{
	if (!err)
		return;
	fprintf(stderr, "own_pool: %s: %s\n", what, strerror(abs(err)));
	exit(1);
}

/* Returns the link that points to a block's buffer, or the NULL at the end of its bucket. */
static struct buffer **find(struct pool *pool, uint64_t block)
{
	struct buffer **link = &pool->buckets[block % NR_BUFFERS];

	while (*link && pfra_page_key(&(*link)->page) != block)
		link = &(*link)->next;
	return link;
}

/* libpfra is done with a page, which is clean and not pinned. */
static bool release(void *ctx, struct pfra_page *page, uint64_t shadow)
{
	struct buffer *buffer = pfra_container_of(page, struct buffer, page);
	struct pool *pool = ctx;

	(void)shadow; /* libpfra remembers evicted keys by itself */
	pthread_mutex_lock(&pool->lock);
	*find(pool, pfra_page_key(page)) = buffer->next;
	buffer->next = pool->free;
	pool->free = buffer;
	pthread_mutex_unlock(&pool->lock);
	return true;
}

static int writeback(void *ctx, struct pfra_io *io)
{
	struct pool *pool = ctx;

	for (size_t i = 0; i < pfra_io_count(io); i++) {
		struct buffer *buffer = pfra_container_of(pfra_io_page(io, i), struct buffer, page);

		pthread_mutex_lock(&buffer->latch);
		pool->disk[pfra_io_index(io, i)] = buffer->data;
		pthread_mutex_unlock(&buffer->latch);
	}
	return 0;
}

/* Returns a block's buffer pinned, or NULL if it is not resident. */
static struct buffer *lookup(struct pool *pool, uint64_t block)
{
	for (;;) {
		struct buffer *buffer;
		int err;

		pthread_mutex_lock(&pool->lock);
		buffer = *find(pool, block);
		err = buffer ? pfra_page_pin(&buffer->page) : 0;
		pthread_mutex_unlock(&pool->lock);
		if (err != -EAGAIN) {
			check(err, "pin");
			return buffer;
		}
		sched_yield(); /* it is on its way to `release`, which needs the lock */
	}
}

/* Reads a block and returns its buffer pinned, or NULL if another thread was first. */
static struct buffer *load(struct pool *pool, uint64_t block)
{
	struct buffer **link, *buffer;

	/* The capacity is the number of buffers, so a charge is the promise of a free one. */
	check(pfra_lruvec_charge(pool->lruvec, 1, 0, PFRA_FOREVER), "charge");
	pthread_mutex_lock(&pool->lock);
	link = find(pool, block);
	if (*link) {
		pthread_mutex_unlock(&pool->lock);
		pfra_lruvec_uncharge(pool->lruvec, 1);
		return NULL;
	}
	buffer = pool->free;
	pool->free = buffer->next;
	buffer->next = NULL;
	*link = buffer;
	pfra_page_init(&buffer->page, block, 1);
	check(pfra_page_add(pool->lruvec, &buffer->page, PFRA_ADD_PINNED, 0), "add");

	/* Those who find the buffer during the read wait at its latch. */
	pthread_mutex_lock(&buffer->latch);
	pthread_mutex_unlock(&pool->lock);
	buffer->data = pool->disk[block];
	pthread_mutex_unlock(&buffer->latch);
	return buffer;
}

static void count_up(struct pool *pool, uint64_t block)
{
	struct buffer *buffer;

	check(pfra_writeback_throttle(pool->lruvec, PFRA_FOREVER), "throttle");
	do {
		buffer = lookup(pool, block);
		if (buffer)
			pfra_page_mark_accessed(pool->lruvec, &buffer->page);
		else
			buffer = load(pool, block); /* which counts as the access */
	} while (!buffer);

	pthread_mutex_lock(&buffer->latch);
	buffer->data.count++;
	pthread_mutex_unlock(&buffer->latch);
	check(pfra_page_mark_dirty(pool->lruvec, &buffer->page), "mark dirty");
	pfra_page_unpin(pool->lruvec, &buffer->page);
}

/* Three updates in four go to a few hot blocks. */
static uint64_t block_of_update(unsigned i)
{
	return i * 7919U % (i % 4 ? NR_BUFFERS / 4 - 1 : NR_BLOCKS - 1);
}

static void *work(void *pool)
{
	for (unsigned i = 0; i < NR_UPDATES; i++)
		count_up(pool, block_of_update(i));
	return NULL;
}

static bool disk_is_right(const struct pool *pool)
{
	uint64_t expected[NR_BLOCKS] = { 0 };

	for (unsigned i = 0; i < NR_UPDATES; i++)
		expected[block_of_update(i)] += NR_THREADS;
	for (size_t block = 0; block < NR_BLOCKS; block++)
		if (pool->disk[block].count != expected[block])
			return false;
	return true;
}

int main(void)
{
	static struct pool pool = { .lock = PTHREAD_MUTEX_INITIALIZER };
	struct pfra_lruvec_ops ops = {
		.size = sizeof(ops),
		.release = release,
		.writeback = writeback,
	};
	struct pfra_lruvec_config config = {
		.size = sizeof(config),
		.capacity = NR_BUFFERS,
		.ops = &ops,
		.ctx = &pool,
	};
	struct pfra_stats stats = { .size = sizeof(stats) };
	pthread_t threads[NR_THREADS];
	const char *why = NULL;
	int err;

	for (size_t i = 0; i < NR_BUFFERS; i++) {
		pthread_mutex_init(&pool.buffers[i].latch, NULL);
		pool.buffers[i].next = pool.free;
		pool.free = &pool.buffers[i];
	}
	err = pfra_lruvec_create(&config, &pool.lruvec, &why);
	check(err, why);
	check(pfra_worker_start(pool.lruvec, PFRA_KSWAPD), "start kswapd");
	check(pfra_worker_start(pool.lruvec, PFRA_FLUSHER), "start the flusher");

	for (size_t i = 0; i < NR_THREADS; i++)
		check(pthread_create(&threads[i], NULL, work, &pool), "start a thread");
	for (size_t i = 0; i < NR_THREADS; i++)
		pthread_join(threads[i], NULL);

	check(pfra_lruvec_get_stats(pool.lruvec, &stats), "stats");
	check(pfra_lruvec_destroy(pool.lruvec, 0, PFRA_FOREVER), "flush and destroy");
	check(disk_is_right(&pool) ? 0 : EIO, "the disk lacks updates");
	printf("all %d updates are on disk, after %" PRIu64 " evictions and %" PRIu64 " writes\n",
	       NR_THREADS * NR_UPDATES, stats.pgsteal_file, stats.pgpgout);
	return 0;
}
