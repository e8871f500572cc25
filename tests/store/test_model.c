/* SPDX-License-Identifier: MIT */
/*
 * Eight threads against a model, with data many times the size of the cache.
 *
 * Each thread owns one stripe of every page, and keeps that stripe of the model
 * too. So the threads fight over every page, yet the model needs no lock and
 * owes nothing to the cache's.
 */
#include "fixture.h"

#include <stdatomic.h>

TestSuite(model, .init = enter_scratch, .fini = leave_scratch);

#define NR_THREADS 8
#define STRIPE (PAGE / NR_THREADS)
#define CAPACITY 64
#define FILE_PAGES (20 * CAPACITY)
#define FILE_LENGTH (FILE_PAGES * PAGE - 100)
#define ANON_PAGES (10 * CAPACITY)

struct run {
	struct pfra_cache *cache;
	struct pfra_mapping *mapping;
	size_t length;
	unsigned nr_steps;
	uint64_t seed;
	int allowed_error; /* of a get */
	int fd;		   /* the file, or -1 for anonymous memory */
	atomic_uint nr_refused;
};

static char model[FILE_PAGES * PAGE];

/* A store that does to each batch of writes one of all the things that it may. */
static struct {
	struct pfra_file *file;
	pthread_t finisher;
	atomic_uint nr_batches, nr_failed, nr_deferred, nr_late;

	pthread_mutex_t lock;
	pthread_cond_t queued;
	struct pfra_io *late[CAPACITY];
	unsigned nr_queued;
	bool stop;
} moody = { .lock = PTHREAD_MUTEX_INITIALIZER, .queued = PTHREAD_COND_INITIALIZER };

static int write_now(struct pfra_io *io, uint64_t *random)
{
	switch (next_random(random) % 16) {
	case 0:
		moody.nr_failed++;
		return -EIO;
	case 1:
		moody.nr_deferred++;
		return -EAGAIN;
	case 2:
		pfra_io_fail(io, next_random(random) % pfra_io_count(io), -EIO);
		break;
	case 3:
		pfra_io_fail(io, next_random(random) % pfra_io_count(io), -EAGAIN);
		break;
	}
	return pfra_file_get_ops(moody.file)->write(moody.file, io);
}

static int moody_write(void *ctx, struct pfra_io *io)
{
	uint64_t random = moody.nr_batches++;

	(void)ctx;
	if (next_random(&random) % 3)
		return write_now(io, &random);
	moody.nr_late++;
	pthread_mutex_lock(&moody.lock);
	must(moody.nr_queued < CAPACITY);
	moody.late[moody.nr_queued++] = io;
	pthread_cond_signal(&moody.queued);
	pthread_mutex_unlock(&moody.lock);
	return PFRA_PENDING;
}

/* Ends the late batches, in random order. */
static void *finish_late(void *lruvec)
{
	for (uint64_t random = 0;;) {
		struct pfra_io *io = NULL;

		pthread_mutex_lock(&moody.lock);
		while (!moody.nr_queued && !moody.stop)
			pthread_cond_wait(&moody.queued, &moody.lock);
		if (moody.nr_queued) {
			struct pfra_io **pick = &moody.late[next_random(&random) % moody.nr_queued];

			io = *pick;
			*pick = moody.late[--moody.nr_queued];
		}
		pthread_mutex_unlock(&moody.lock);
		if (!io)
			return NULL;
		pfra_io_end(io, write_now(io, &random));
		if (next_random(&random) % 2)
			pfra_writeback_resume(lruvec);
	}
}

static size_t stripe_length(const struct run *run, size_t at)
{
	return run->length - at < STRIPE ? run->length - at : STRIPE;
}

/* A checkpoint amid the others' changes must put this thread's stripes in the file. */
static void flush_some(struct run *run, unsigned number, uint64_t first, uint64_t last)
{
	int err = pfra_mapping_flush(run->mapping, first, last, PFRA_FOREVER);
	char found[STRIPE];

	if (err) {
		must_equal(err, -EIO);
		return;
	}
	for (size_t at = first * PAGE + number * STRIPE; at / PAGE <= last; at += PAGE) {
		must_equal(pread(run->fd, found, STRIPE, (off_t)at), stripe_length(run, at));
		must(!memcmp(found, model + at, stripe_length(run, at)));
	}
}

static void work(void *ctx, unsigned number)
{
	struct run *run = ctx;
	uint64_t random = run->seed * NR_THREADS + number;
	uint64_t nr_pages = (run->length + PAGE - 1) / PAGE;

	for (unsigned step = 0; step < run->nr_steps; step++) {
		/* The hot pages are the last ones, among them the partial page. */
		uint64_t span = next_random(&random) % 4 ? nr_pages : 16;
		uint64_t index = nr_pages - 1 - next_random(&random) % span;
		bool change = next_random(&random) % 4;
		size_t at = index * PAGE + number * STRIPE;
		struct pfra_pin *pin;
		char *stripe;
		int err = pfra_cache_get(run->mapping, index, change ? PFRA_GET_EXCLUSIVE : 0,
					 PFRA_FOREVER, &pin);

		if (err) {
			must_equal(err, run->allowed_error);
			run->nr_refused++;
			continue;
		}
		stripe = (char *)pfra_pin_data(pin) + number * STRIPE;
		must(!memcmp(stripe, model + at, STRIPE));
		if (change) {
			(index % 4 ? fill_sparse : fill_noise)(model + at, stripe_length(run, at),
							       next_random(&random));
			memcpy(stripe, model + at, STRIPE);
			must_work(pfra_pin_mark_dirty(pin));
		}
		pfra_pin_release(pin);
		if (run->fd >= 0 && next_random(&random) % 128 == 0)
			flush_some(run, number, index < 16 ? 0 : index - 16, index);
	}
}

static void start(struct run *run, struct pfra_cache_config config,
		  struct pfra_mapping_config source, bool workers)
{
	config.size = sizeof(config);
	config.capacity = CAPACITY;
	source.size = sizeof(source);
	must_work(pfra_cache_create(&config, &run->cache, NULL));
	must_work(pfra_mapping_create(run->cache, &source, &run->mapping, NULL));
	if (workers) {
		must_work(pfra_worker_start(pfra_cache_lruvec(run->cache), PFRA_KSWAPD));
		must_work(pfra_worker_start(pfra_cache_lruvec(run->cache), PFRA_FLUSHER));
	}
}

static void check_file(enum pfra_policy policy, bool workers)
{
	struct pfra_file_config config = { .size = sizeof(config), .path = "data" };
	struct run run = { .length = FILE_LENGTH, .nr_steps = scaled(2000), .allowed_error = -EIO };
	struct pfra_mapping_ops ops;
	int err;

	fill_noise(model, FILE_LENGTH, policy);
	write_file("data", model, FILE_LENGTH);
	run.fd = open("data", O_RDONLY);
	must_work(pfra_file_open(&config, &moody.file, NULL));
	ops = *pfra_file_get_ops(moody.file);
	ops.write = moody_write;
	start(&run, (struct pfra_cache_config){ .policy = policy },
	      (struct pfra_mapping_config){ .ops = &ops, .ctx = moody.file, .readahead = 4 },
	      workers);
	moody.stop = false;
	moody.nr_failed = moody.nr_deferred = moody.nr_late = 0;
	must_work(pthread_create(&moody.finisher, NULL, finish_late, pfra_cache_lruvec(run.cache)));

	for (run.seed = 0; run.seed < 3; run.seed++) {
		run_threads(NR_THREADS, work, &run);
		do
			err = pfra_cache_flush(run.cache, PFRA_FOREVER);
		while (err == -EIO);
		must_work(err);
		cr_assert(file_equals("data", model, FILE_LENGTH), "%s", pfra_policy_name(policy));
	}
	cr_assert(moody.nr_failed && moody.nr_deferred && moody.nr_late);
	cr_assert_lt(run.nr_refused, 3 * NR_THREADS * run.nr_steps / 2);

	pthread_mutex_lock(&moody.lock);
	moody.stop = true;
	pthread_cond_signal(&moody.queued);
	pthread_mutex_unlock(&moody.lock);
	must_work(pthread_join(moody.finisher, NULL));
	must_work(pfra_cache_destroy(run.cache, 0, PFRA_FOREVER));
	must_work(pfra_file_close(moody.file));
	close(run.fd);
}

Test(model, file_equals_the_model_though_writes_fail_defer_and_finish_late)
{
	for_each_policy(policy) check_file(policy, false);
}

Test(model, file_equals_the_model_with_kswapd_and_the_flusher)
{
	for_each_policy(policy) check_file(policy, true);
}

static void start_anon(struct run *run, struct tier *tier, enum pfra_policy policy, bool workers)
{
	*run = (struct run){ .length = ANON_PAGES * PAGE, .nr_steps = scaled(2000), .fd = -1 };
	memset(model, 0, run->length);
	start(run,
	      (struct pfra_cache_config){
		      .policy = policy, .swap = tier->ops, .swap_ctx = tier->swap },
	      (struct pfra_mapping_config){ .flags = PFRA_MAPPING_ANON }, workers);
}

/* Gives pages their first contents until one is refused, and returns how many. */
static unsigned populate(struct run *run)
{
	for (unsigned index = 0; index < ANON_PAGES; index++) {
		struct pfra_pin *pin;
		int err =
			pfra_cache_get(run->mapping, index, PFRA_GET_EXCLUSIVE, PFRA_FOREVER, &pin);

		if (err) {
			must_equal(err, run->allowed_error);
			return index;
		}
		fill_sparse(model + index * PAGE, PAGE, index);
		memcpy(pfra_pin_data(pin), model + index * PAGE, PAGE);
		must_work(pfra_pin_mark_dirty(pin));
		pfra_pin_release(pin);
	}
	return ANON_PAGES;
}

/* Checks each page that can be had, and returns how many could not. */
static unsigned compare_anon(struct run *run)
{
	unsigned nr_refused = 0;

	for (size_t index = 0; index < ANON_PAGES; index++) {
		struct pfra_pin *pin;
		int err = pfra_cache_get(run->mapping, index, 0, PFRA_FOREVER, &pin);

		if (err) {
			must_equal(err, run->allowed_error);
			nr_refused++;
			continue;
		}
		must(!memcmp(pfra_pin_data(pin), model + index * PAGE, PAGE));
		pfra_pin_release(pin);
	}
	return nr_refused;
}

static void finish_anon(struct run *run, struct tier *tier)
{
	must_work(pfra_cache_destroy(run->cache, PFRA_DISCARD, PFRA_FOREVER));
	destroy_tier(tier);
}

Test(model, anon_data_equals_the_model_through_each_tier)
{
	for_each_policy(policy)
	{
		for_each_tier_kind(kind)
		{
			struct tier tier = make_tier(kind, (ANON_PAGES + CAPACITY) * PAGE);
			struct run run;

			start_anon(&run, &tier, policy, false);
			populate(&run);
			run_threads(NR_THREADS, work, &run);
			must_work(pfra_worker_start(pfra_cache_lruvec(run.cache), PFRA_KSWAPD));
			run.seed++;
			run_threads(NR_THREADS, work, &run);
			cr_assert_eq(compare_anon(&run), 0);
			cr_assert_gt(stats_of(tier.swap).nr_slots, CAPACITY);
			if (tier.next)
				cr_assert_gt(stats_of(tier.next).nr_slots, CAPACITY);
			finish_anon(&run, &tier);
		}
	}
}

Test(model, full_swap_gives_an_error_and_loses_nothing)
{
	for_each_policy(policy)
	{
		for_each_tier_kind(kind)
		{
			struct tier tier = make_tier(kind, CAPACITY * PAGE);
			struct run run;
			unsigned count;

			start_anon(&run, &tier, policy, false);
			run.allowed_error = -ENOSPC;
			count = populate(&run);
			cr_assert(count >= 2 * CAPACITY - 1 && count < ANON_PAGES, "%u", count);
			run.nr_steps = scaled(200);
			run_threads(NR_THREADS, work, &run);
			cr_assert_gt(run.nr_refused, 0);

			/* Given room, all that was accepted is still there. */
			must_work(pfra_cache_resize(run.cache, 2 * ANON_PAGES, PFRA_FOREVER));
			cr_assert_eq(compare_anon(&run), 0);
			finish_anon(&run, &tier);
		}
	}
}

/* Flips one bit in every fourth page of a swap file. */
static void flip_bits(int fd)
{
	char byte;

	for (off_t at = 17; pread(fd, &byte, 1, at) == 1; at += 4 * (off_t)PAGE) {
		byte ^= 1;
		must_equal(pwrite(fd, &byte, 1, at), 1);
	}
}

Test(model, corrupt_swap_file_gives_errors_and_never_wrong_bytes)
{
	for_each_policy(policy)
	{
		for_each_tier_kind(kind)
		{
			struct tier tier;
			struct run run;

			if (kind == TIER_COMPRESSED)
				continue;
			tier = make_tier(kind, (ANON_PAGES + CAPACITY) * PAGE);
			start_anon(&run, &tier, policy, false);
			populate(&run);
			flip_bits(tier.fd);
			run.allowed_error = -EIO;
			run.nr_steps = scaled(500);
			run_threads(NR_THREADS, work, &run);

			/* A damaged page goes on failing: it does not turn to zeros. */
			run.nr_refused = compare_anon(&run);
			cr_assert(run.nr_refused > CAPACITY / 2 &&
				  run.nr_refused <= ANON_PAGES / 4);
			cr_assert_eq(compare_anon(&run), run.nr_refused);
			finish_anon(&run, &tier);
		}
	}
}
