/* SPDX-License-Identifier: MIT */
/* The calls of <pfra/common.h>, the locks, and per-thread state for many objects. */
#include "base/lock.h"

#include "support/device.h"

#include <malloc.h>
#include <sched.h>
#include <time.h>

Test(common, the_version_is_that_of_the_build)
{
	cr_assert_str_eq(pfra_version(), PFRA_VERSION);
}

Test(common, policies_are_found_by_their_names)
{
	enum pfra_policy found;

	cr_assert_str_eq(pfra_policy_name(PFRA_POLICY_LINUX), "linux");
	for (enum pfra_policy each = 0; pfra_policy_name(each); each++) {
		check_ok(pfra_policy_from_name(pfra_policy_name(each), &found));
		check_eq(found, each);
	}
	check(!pfra_policy_name((enum pfra_policy) - 1));
	check_eq(pfra_policy_from_name("lru", &found), -EINVAL);
	check_eq(pfra_policy_from_name(NULL, &found), -EINVAL);
}

static uint64_t monotonic_now(void)
{
	struct timespec now;

	check_ok(clock_gettime(CLOCK_MONOTONIC, &now));
	return (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
}

Test(common, a_deadline_is_monotonic_nanoseconds_and_saturates)
{
	uint64_t before = monotonic_now();
	uint64_t deadline = pfra_deadline_in(5000);

	check_range(deadline - 5000000000, before, monotonic_now());
	check_eq(pfra_deadline_in(UINT64_MAX), PFRA_FOREVER);
	check_eq(pfra_deadline_in(UINT64_MAX / 1000000), PFRA_FOREVER);
}

static struct pfra_mutex mutex;
static struct pfra_spinlock spinlock;
static uint64_t under_mutex, under_spinlock;

static void add_slowly(uint64_t *total, uint64_t turn)
{
	uint64_t before = *total;

	/* Long enough for the others to give up spinning. */
	if (turn % 256 == 0)
		pause_briefly();
	*total = before + 1;
}

static int contend(uint64_t unused)
{
	(void)unused;
	for (uint64_t turn = 0; turn < scaled(20000); turn++) {
		pfra_mutex_lock(&mutex);
		add_slowly(&under_mutex, turn);
		pfra_mutex_unlock(&mutex);
		pfra_spin_lock(&spinlock);
		add_slowly(&under_spinlock, turn);
		pfra_spin_unlock(&spinlock);
	}
	return 0;
}

Test(locks, exclude_each_other_when_their_holders_sleep)
{
	run_tasks(contend, 4);
	check_eq(under_mutex, 4 * scaled(20000));
	check_eq(under_spinlock, 4 * scaled(20000));
}

/* More than a process has pthread keys. */
#define NR_CACHES 3000

static struct pfra_cache *caches[NR_CACHES];
static struct pfra_mapping *mappings[NR_CACHES];

static int use_every_cache(uint64_t number)
{
	for (uint64_t i = 0; i < NR_CACHES; i++) {
		struct pfra_pin *pin;

		check_ok(pfra_cache_get(mappings[i], 0, PFRA_GET_CREATE, PATIENTLY, &pin));
		check_eq(*(uint64_t *)pfra_pin_data(pin), number ? i : 0);
		*(uint64_t *)pfra_pin_data(pin) = i;
		pfra_pin_release(pin);
	}
	return 0;
}

Test(locals, thousands_of_caches_coexist)
{
	const struct pfra_cache_config config = { .size = sizeof(config),
						  .capacity = 2,
						  .page_size = 512 };

	for (size_t i = 0; i < NR_CACHES; i++) {
		check_ok(pfra_cache_create(&config, &caches[i], NULL));
		check_ok(pfra_mapping_create(caches[i], NULL, &mappings[i], NULL));
	}
	use_every_cache(0);
	check_ok(join(spawn(use_every_cache, 1)));
	for (size_t i = 0; i < NR_CACHES; i++) {
		struct pfra_stats stats = stats_of(pfra_cache_lruvec(caches[i]));

		check(stats.hits == 1 && stats.misses == 1);
		check_ok(pfra_cache_destroy(caches[i], 0, PFRA_NOWAIT));
	}
}

static pthread_key_t host_key;

static void touch_while_exiting(void *unused)
{
	(void)unused;
	touch(file, 1);
}

static int touch_and_set_key(uint64_t unused)
{
	(void)unused;
	touch(file, 0);
	return pthread_setspecific(host_key, &host_key);
}

LinuxHostTest(locals, a_thread_may_call_in_from_a_destructor_that_runs_after_ours)
{
	start(.capacity = 16, .batching = true);
	check_ok(pthread_key_create(&host_key, touch_while_exiting));
	check_ok(join(spawn(touch_and_set_key, 0)));
	check_eq(STAT(nr_inactive_file), 2);
	check_ok(pthread_key_delete(host_key));
}

static int touch_some(uint64_t round)
{
	touch_range(file, round % 32 * 100, round % 32 * 100 + 100);
	return 0;
}

static void churn(uint64_t nr_rounds)
{
	for (uint64_t round = 0; round < nr_rounds; round++) {
		const struct pfra_mapping_config config = {
			.size = sizeof(config),
			.group = new_group(root, (struct pfra_group_config){ 0 }),
		};
		struct pfra_mapping *mapping;
		struct pfra_pin *pin;

		check_ok(join(spawn(touch_some, round)));
		check_ok(pfra_mapping_create(host->cache, &config, &mapping, NULL));
		check_ok(pfra_cache_get(mapping, round, PFRA_GET_CREATE, PATIENTLY, &pin));
		pfra_pin_release(pin);
		check_ok(pfra_cache_resize(host->cache, round % 2 ? 256 : 32, PATIENTLY));
		check_ok(pfra_mapping_destroy(mapping, 0, PATIENTLY));
		check_ok(pfra_lruvec_destroy(host->groups[--host->nr_groups], 0, PATIENTLY));
	}
}

CacheTest(fault, churn_of_threads_pages_mappings_and_sizes_retires_no_memory_for_later)
{
	uint64_t heap, metadata;

	start(.capacity = 256);
	churn(8);
	heap = mallinfo2().uordblks;
	metadata = STAT(metadata_bytes);
	churn(2 * scaled(200));
	check_le(STAT(metadata_bytes), metadata + 4096);
	check_le(mallinfo2().uordblks, heap + 32768);
}
