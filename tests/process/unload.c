/* SPDX-License-Identifier: MIT */
/*
 * Opens the shared library late, and closes it while threads that have used it
 * still run. It is not linked against libpfra, and so cannot be a Criterion test.
 * usage: unload LIBRARY
 */
#include <dlfcn.h>
#include <pfra/cache.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

#define NR_THREADS 3
/* More than there are pthread keys, so that one for each opening would run out. */
#define NR_OPENINGS 1100

#define insist(condition) ((condition) ? (void)0 : fail(#condition))
#define CALL(name, ...) ((__typeof__(name) *)find(#name))(__VA_ARGS__)

static void *library;
static struct pfra_cache *cache;
static struct pfra_mapping *mapping;
static pthread_barrier_t barrier;

static _Noreturn void fail(const char *condition)
{
	(void)fprintf(stderr, "not true: %s\n", condition);
	abort();
}

static void *find(const char *name)
{
	void *function = dlsym(library, name);

	insist(function);
	return function;
}

static void touch_a_page(void)
{
	struct pfra_pin *pin;

	insist(CALL(pfra_cache_get, mapping, 1, 0, PFRA_FOREVER, &pin) == 0);
	CALL(pfra_pin_release, pin);
	CALL(pfra_lruvec_drain_all, CALL(pfra_cache_lruvec, cache));
}

static void open_library(const char *path)
{
	struct pfra_mapping_config anon = { sizeof(anon), .flags = PFRA_MAPPING_ANON };
	struct pfra_cache_config config = { sizeof(config), .capacity = 8 };

	library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
	insist(library);
	insist(CALL(pfra_cache_create, &config, &cache, NULL) == 0);
	insist(CALL(pfra_mapping_create, cache, &anon, &mapping, NULL) == 0);
	touch_a_page();
}

static void close_library(void)
{
	insist(CALL(pfra_cache_destroy, cache, 0, PFRA_FOREVER) == 0);
	insist(dlclose(library) == 0);
}

static void *outlive_the_library(void *unused)
{
	pthread_barrier_wait(&barrier);
	touch_a_page();
	pthread_barrier_wait(&barrier);
	pthread_barrier_wait(&barrier);
	return unused;
}

int main(int argc, char **argv)
{
	pthread_t threads[NR_THREADS];

	insist(argc == 2 && !dlopen(argv[1], RTLD_NOW | RTLD_NOLOAD));
	/* They start first, so their thread-local storage predates the library. */
	pthread_barrier_init(&barrier, NULL, NR_THREADS + 1);
	for (size_t i = 0; i < NR_THREADS; i++)
		insist(pthread_create(&threads[i], NULL, outlive_the_library, NULL) == 0);
	open_library(argv[1]);
	pthread_barrier_wait(&barrier);
	pthread_barrier_wait(&barrier);
	close_library();
	pthread_barrier_wait(&barrier);
	for (size_t i = 0; i < NR_THREADS; i++)
		pthread_join(threads[i], NULL);

	for (size_t i = 0; i < NR_OPENINGS; i++) {
		open_library(argv[1]);
		close_library();
	}
	return 0;
}
