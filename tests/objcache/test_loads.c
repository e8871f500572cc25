/* SPDX-License-Identifier: MIT */
/* One load for each key, for threads that wait and for event loops that do not. */
#include "fixture.h"

#include <sched.h>

#define NR_THREADS 8
#define KEY 7

const bool tests_may_share_a_process = true;

TestSuite(loads, .fini = close_cache, .timeout = 60);

struct asker {
	pthread_t thread;
	int result;
	bool loaded;
	uint64_t version;
};

static struct asker askers[NR_THREADS];

/* One that is given the load brings version 9. */
static void *run_asker(void *argument)
{
	struct asker *asker = argument;
	struct pfra_object *object;
	struct pfra_load *load;

	asker->result = ask(KEY, NULL, PFRA_FOREVER, &object, &load);
	asker->loaded = load != NULL;
	asker->version = object ? *(const uint64_t *)pfra_object_data(object) : 9;
	pfra_object_release(object);
	if (load)
		asker->result = finish_version(load, KEY, 100, 9);
	return NULL;
}

/* Returns a load that all the askers are waiting for. */
static struct pfra_load *crowd(void)
{
	struct pfra_load *load = begin_load(KEY);

	for (size_t i = 0; i < NR_THREADS; i++)
		askers[i].thread = start_thread(run_asker, &askers[i]);
	await_load_waits(NR_THREADS);
	return load;
}

static void expect_askers(int result, uint64_t version, unsigned nr_loaders)
{
	for (size_t i = 0; i < NR_THREADS; i++) {
		pthread_join(askers[i].thread, NULL);
		cr_assert_eq(askers[i].result, result);
		cr_assert(result || askers[i].version == version);
		nr_loaders -= askers[i].loaded;
	}
	cr_assert_eq(nr_loaders, 0);
}

static void wait_as(struct token *token)
{
	struct pfra_object *object;
	struct pfra_load *load;

	cr_assert_eq(ask(KEY, token, PFRA_NOWAIT, &object, &load), PFRA_PENDING);
	cr_assert(!object && !load);
}

static int cancel(struct token *token)
{
	uint64_t key = KEY;

	return pfra_objcache_cancel_wait(cache, &key, sizeof(key), token);
}

static void open_with_timeout(uint64_t milliseconds)
{
	struct pfra_objcache_config config = config_for(MIB, false);

	config.load_timeout_ms = milliseconds;
	open_with(config);
}

Test(loads, many_threads_that_miss_make_one_load)
{
	open_cache(MIB);
	cr_assert_eq(finish_version(crowd(), KEY, 100, 2), 0);
	expect_askers(0, 2, 0);
	cr_assert_eq(object_stats().loads, 1);
	cr_assert_eq(object_stats().load_waits, NR_THREADS);
	cr_assert_eq(lruvec_stats().misses, 1);
	cr_assert_eq(lruvec_stats().hits, NR_THREADS);
}

Test(loads, the_waiters_of_a_failed_load_get_its_error_and_it_is_not_kept)
{
	open_cache(MIB);
	pfra_load_fail(crowd(), -EIO);
	expect_askers(-EIO, 0, 0);
	pfra_load_fail(begin_load(KEY), 0);
	pfra_load_fail(NULL, 0);
}

Test(loads, one_waiter_takes_over_an_abandoned_load)
{
	open_cache(MIB);
	pfra_load_fail(crowd(), 0);
	expect_askers(0, 9, 1);
}

Test(loads, a_value_that_cannot_be_stored_is_the_waiters_error_too)
{
	open_cache(MIB);
	cr_assert_eq(finish_version(crowd(), KEY, MIB, 1), -E2BIG);
	expect_askers(-E2BIG, 0, 0);
	cr_assert_eq(pfra_load_finish(begin_load(KEY), NULL, 1, 0, 0), -EINVAL);
}

Test(loads, a_stalled_load_holds_up_only_those_who_choose_to_wait)
{
	struct pfra_load *stalled, *load;
	struct pfra_object *object;

	open_cache(MIB);
	stalled = begin_load(KEY);
	cr_assert_eq(ask(KEY, NULL, PFRA_NOWAIT, &object, &load), -EAGAIN);
	cr_assert_eq(ask(KEY, NULL, pfra_deadline_in(1), &object, &load), -ETIMEDOUT);
	cr_assert_eq(version_of(KEY), 0);
	cr_assert_eq(finish_version(begin_load(KEY + 1), KEY + 1, 100, 1), 0);
	put_range(100, 3000, 1000);
	cr_assert_eq(object_stats().nr_loading, 1);
	cr_assert_eq(pfra_objcache_destroy(cache, PFRA_FOREVER), -EBUSY);
	cr_assert_eq(finish_version(stalled, KEY, 100, 2), 0);
	cr_assert_eq(version_of(KEY), 2);
}

Test(loads, one_waiter_takes_over_a_load_that_times_out)
{
	struct pfra_load *stalled;

	open_with_timeout(5);
	stalled = crowd();
	fixture.now_ms = 5;
	expect_askers(0, 9, 1);
	cr_assert_eq(finish_version(stalled, KEY, 100, 2), -ESTALE);
	cr_assert_eq(version_of(KEY), 9);
}

Test(loads, expiry_wakes_the_event_loops_waiters_of_a_load_that_times_out)
{
	struct token token = { 0 };
	struct pfra_load *stalled;

	open_with_timeout(500);
	stalled = begin_load(KEY);
	wait_as(&token);
	cr_assert_eq(pfra_objcache_expire(cache), 500);
	fixture.now_ms = 500;
	cr_assert_eq(pfra_objcache_expire(cache), UINT64_MAX);
	cr_assert(token.nr_calls == 1 && token.error == 0);
	pfra_load_fail(stalled, -EIO);
	cr_assert_eq(token.nr_calls, 1);
	cr_assert_eq(fixture.nr_evicted[PFRA_EVICT_EXPIRED], 0, "a load is no value");
}

Test(loads, a_removal_during_a_load_keeps_its_value_out)
{
	struct pfra_load *stale;

	open_cache(MIB);
	stale = crowd();
	cr_assert_eq(remove_key(KEY), 0);
	expect_askers(0, 9, 1);
	cr_assert_eq(remove_key(KEY), 0);
	cr_assert_eq(finish_version(stale, KEY, 100, 2), -ESTALE);
	cr_assert_eq(version_of(KEY), 0);
}

Test(loads, a_put_during_a_load_wins_and_serves_its_waiters)
{
	struct pfra_load *stale;

	open_cache(MIB);
	stale = crowd();
	cr_assert_eq(put_version(KEY, 100, 3, 0), 0);
	expect_askers(0, 3, 0);
	cr_assert_eq(finish_version(stale, KEY, 100, 2), -ESTALE);
	cr_assert_eq(version_of(KEY), 3);
}

Test(loads, a_cancelled_load_does_not_disturb_the_next)
{
	struct pfra_load *first, *second;
	struct token token = { 0 };

	open_cache(MIB);
	first = begin_load(KEY);
	cr_assert_eq(put_version(KEY, MIB, 1, 0), -E2BIG);
	second = begin_load(KEY);
	wait_as(&token);
	cr_assert_eq(finish_version(first, KEY, 100, 1), -ESTALE);
	cr_assert_eq(token.nr_calls, 0);
	cr_assert_eq(finish_version(second, KEY, 100, 2), 0);
	cr_assert_eq(version_of(KEY), 2);
}

static void remove_the_key_once(uint64_t evicted)
{
	struct pfra_object *object;
	struct pfra_load *load;

	(void)evicted;
	fixture.on_evicted = NULL;
	cr_assert_eq(ask(KEY, NULL, PFRA_FOREVER, &object, &load), -EDEADLK);
	cr_assert_eq(remove_key(KEY), 0);
}

Test(loads, a_removal_while_the_load_makes_room_keeps_its_value_out)
{
	struct pfra_load *load;

	open_cache(MIB);
	load = begin_load(KEY);
	put_range(100, 2000, 1000);
	fixture.on_evicted = remove_the_key_once;
	cr_assert_eq(finish_version(load, KEY, 200 * KIB, 1), -ESTALE);
	cr_assert_eq(version_of(KEY), 0);
}

static void put_the_key_once(uint64_t evicted)
{
	(void)evicted;
	fixture.on_evicted = NULL;
	cr_assert_eq(put_version(KEY, 100, 4, 0), 0);
}

Test(loads, a_put_while_a_miss_makes_room_turns_it_into_a_hit)
{
	struct pfra_object *object;
	struct pfra_load *load;

	open_cache(MIB);
	cr_assert_eq(put_version(100, 100, 1, 1), 0);
	fixture.now_ms = 1;
	fixture.on_evicted = put_the_key_once;
	cr_assert_eq(ask(KEY, NULL, PFRA_NOWAIT, &object, &load), 0);
	cr_assert(object && !load);
	pfra_object_release(object);
}

static void ask_again(void)
{
	cr_assert_eq(version_of(KEY), 2);
}

Test(loads, an_event_loops_waiters_are_called_once_and_may_ask_again_there)
{
	struct token tokens[3] = { 0 };
	struct pfra_load *load;

	open_cache(MIB);
	cr_assert_eq(cancel(&tokens[0]), -ENOENT);
	load = begin_load(KEY);
	for (size_t i = 0; i < 3; i++)
		wait_as(&tokens[i]);
	cr_assert_eq(cancel(&tokens[1]), 0);
	cr_assert_eq(cancel(&tokens[1]), -ENOENT);
	fixture.on_load_ended = ask_again;
	cr_assert_eq(finish_version(load, KEY, 100, 2), 0);
	for (size_t i = 0; i < 3; i++)
		cr_assert(tokens[i].nr_calls == (i != 1) && tokens[i].error == 0);
	cr_assert_eq(cancel(&tokens[0]), -ENOENT);
}

Test(loads, a_positive_error_does_not_pass_for_success)
{
	struct token token = { 0 };
	struct pfra_load *load;

	open_cache(MIB);
	load = begin_load(KEY);
	wait_as(&token);
	pfra_load_fail(load, PFRA_PENDING);
	cr_assert_eq(token.error, -EPROTO);
}

Test(loads, a_waiter_needs_its_callback)
{
	struct pfra_objcache_config config = config_for(MIB, false);
	struct token token = { 0 };
	struct pfra_object *object;
	struct pfra_load *load;

	config.ops = NULL;
	open_with(config);
	cr_assert_eq(ask(KEY, &token, PFRA_NOWAIT, &object, &load), -EINVAL);
}

Test(loads, loads_are_charged)
{
	static struct pfra_load *loads[1024];
	struct pfra_object *object;
	size_t count = 0;

	open_cache(64 * KIB);
	while (ask(count, NULL, PFRA_FOREVER, &object, &loads[count]) == 0)
		cr_assert_lt(++count, PFRA_ARRAY_SIZE(loads));
	cr_assert_gt(count, 100);
	while (count)
		pfra_load_fail(loads[--count], 0);
	cr_assert_eq(object_stats().nr_loading, 0);
}
