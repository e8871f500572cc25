/* SPDX-License-Identifier: MIT */
/* fork(), as pfra_fork_prepare() describes it. */
#include "rig.h"
#include "support/runner.h"

#include <criterion/criterion.h>
#include <pthread.h>
#include <sys/wait.h>
#include <unistd.h>

#define CAPACITY 8
#define CHANGED 1000
#define NR_BUSY_THREADS 3
#define HANG_SECONDS 60

static void install_hooks(void)
{
	cr_assert_eq(pthread_atfork(pfra_fork_prepare, pfra_fork_parent, pfra_fork_child), 0);
}

TestSuite(forking, .init = install_hooks, .timeout = 120);

/* The child ends by exec, since a leak checker would count what the lost threads own. */
static void in_child(void (*run)(void))
{
	pid_t child = fork();
	int status;

	if (child == 0) {
		alarm(HANG_SECONDS);
		run();
		execl("/bin/sh", "sh", "-c", ":", (char *)NULL);
		_exit(1);
	}
	cr_assert(child > 0 && waitpid(child, &status, 0) == child);
	cr_assert_eq(status, 0);
}

static pthread_barrier_t barrier;

/* Idles with part-filled pagevecs, spare frames and a dirty page. */
static void *idle(void *unused)
{
	for (uint64_t i = 0; i < 2 * CAPACITY + 1; i++)
		rig_read(rig.file, i);
	rig_write(rig.file, 1, CHANGED);
	pthread_barrier_wait(&barrier);
	pthread_barrier_wait(&barrier);
	return unused;
}

static void use_every_frame(void)
{
	struct pfra_pin *pins[CAPACITY];

	for (uint64_t i = 0; i < CAPACITY; i++)
		pins[i] = rig_get(rig.file, 100 + i, 0);
	pfra_pin_release_many(pins, CAPACITY);
	insist(rig_read(rig.file, 1) == CHANGED);
	rig_destroy();
}

Test(forking, child_takes_back_what_an_idle_thread_had)
{
	pthread_t thread;

	rig_cache(CAPACITY);
	pthread_barrier_init(&barrier, NULL, 2);
	cr_assert_eq(pthread_create(&thread, NULL, idle, NULL), 0);
	pthread_barrier_wait(&barrier);
	in_child(use_every_frame);
	pthread_barrier_wait(&barrier);
	pthread_join(thread, NULL);
	use_every_frame();
}

static void restart_workers(void)
{
	insist(pfra_worker_start(rig.lruvec, PFRA_KSWAPD) == 0);
	insist(pfra_worker_start(rig.lruvec, PFRA_FLUSHER) == 0);
	for (uint64_t i = 0; i < 4 * CAPACITY; i++)
		rig_write(rig.file, i, CHANGED + i);
	insist(pfra_cache_flush(rig.cache, PFRA_FOREVER) == 0 && rig.durable[3] == CHANGED + 3);
	insist(pfra_worker_stop(rig.lruvec, PFRA_KSWAPD, PFRA_FOREVER) == 0);
	insist(pfra_worker_stop(rig.lruvec, PFRA_FLUSHER, PFRA_FOREVER) == 0);
}

Test(forking, child_restarts_workers_that_were_stopped)
{
	rig_cache(CAPACITY);
	restart_workers();
	in_child(restart_workers);
	rig_destroy();
}

static struct pfra_pin *held;

static void pin_is_inherited(void)
{
	insist(pfra_cache_destroy(rig.cache, 0, PFRA_NOWAIT) == -EBUSY);
	insist(*rig_word(held) == 1);
	pfra_pin_release(held);
	rig_destroy();
}

static void take_pin(void)
{
	held = rig_get(rig.file, 1, 0);
}

Test(forking, pins_of_other_threads_stay_for_the_child_to_release)
{
	rig_cache(CAPACITY);
	rig_in_another_thread(take_pin);
	in_child(pin_is_inherited);
	pin_is_inherited();
}

static atomic_bool stopping;

static void use_a_new_cache(void)
{
	struct pfra_mapping_config anon = { sizeof(anon), .flags = PFRA_MAPPING_ANON };
	struct pfra_cache_config config = { sizeof(config), .capacity = CAPACITY };
	struct pfra_mapping *mapping;
	struct pfra_cache *cache;

	insist(pfra_cache_create(&config, &cache, NULL) == 0);
	insist(pfra_mapping_create(cache, &anon, &mapping, NULL) == 0);
	for (uint64_t i = 0; i < 4; i++) {
		insist(rig_read(mapping, i) == 0);
		rig_write(mapping, i, CHANGED);
	}
	insist(pfra_cache_destroy(cache, 0, PFRA_FOREVER) == 0);
}

/* Counting holds the registry's lock. Unlike the rest it needs no heap, which may not fork well. */
static void *stay_busy(void *unused)
{
	struct pfra_stats stats = { .size = sizeof(stats) };

	insist(rig_read(rig.file, 1) == 1 && pfra_cache_get_stats(rig.cache, &stats) == 0);
	pthread_barrier_wait(&barrier);
	while (!stopping)
		insist(pfra_cache_get_stats(rig.cache, &stats) == 0 && rig_read(rig.file, 1) == 1);
	return unused;
}

Test(forking, child_makes_new_caches_though_threads_were_inside_calls)
{
	pthread_t threads[NR_BUSY_THREADS];

	rig_cache(CAPACITY);
	pthread_barrier_init(&barrier, NULL, NR_BUSY_THREADS + 1);
	for (size_t i = 0; i < NR_BUSY_THREADS; i++)
		cr_assert_eq(pthread_create(&threads[i], NULL, stay_busy, NULL), 0);
	pthread_barrier_wait(&barrier);
	for (int i = 0; i < (under_checker() ? 3 : 40); i++)
		in_child(use_a_new_cache);
	stopping = true;
	for (size_t i = 0; i < NR_BUSY_THREADS; i++)
		pthread_join(threads[i], NULL);
	rig_destroy();
}
