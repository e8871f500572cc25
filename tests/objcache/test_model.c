/* SPDX-License-Identifier: MIT */
/*
 * Threads against a model. Each key has a source of truth whose version only
 * rises. A writer raises it, then puts or removes, and then publishes that as
 * the key's floor. Loads read the truth and finish whenever they like. No get
 * may then see a version under the floor that it read first, or one that has
 * not been, and every stored value must be reported exactly once.
 */
#include "fixture.h"

#include <sched.h>

#define NR_THREADS 4
#define NR_KEYS 3000
#define NR_HOT_KEYS 8
#define NR_HELD 4
#define CAPACITY (3 * MIB)

TestSuite(model, .fini = close_cache, .timeout = 120);

static struct key {
	pthread_mutex_t writer;
	_Atomic uint64_t truth, floor;
} keys[NR_KEYS];

static _Atomic uint64_t nr_stored, nr_hits, nr_stale;

struct worker {
	uint64_t random;
	unsigned nr_steps;
	struct held {
		struct pfra_object *object;
		uint64_t key, version;
	} held[NR_HELD];
};

static uint64_t below(struct worker *worker, uint64_t limit)
{
	return (pfra_hash(worker->random++, 1) >> 32) % limit;
}

static size_t some_size(struct worker *worker)
{
	static const size_t sizes[] = { 8, 8, 56, 300, 300, 3000, 3000, 3000, 20000, 50000 };

	return below(worker, 400) ? sizes[below(worker, PFRA_ARRAY_SIZE(sizes))] : 300 * KIB;
}

static void require(bool condition, const char *what, int detail)
{
	if (!condition)
		cr_assert_fail("%s (%d)", what, detail);
}

static void let_go(struct held *held)
{
	if (!held->object)
		return;
	require(value_is(pfra_object_data(held->object), pfra_object_size(held->object), held->key,
			 held->version),
		"a held value is wrong", 0);
	pfra_object_release(held->object);
	held->object = NULL;
}

static void take_hit(struct worker *worker, uint64_t key, uint64_t floor,
		     struct pfra_object *object)
{
	struct held *held = &worker->held[below(worker, NR_HELD)];
	uint64_t version = *(const uint64_t *)pfra_object_data(object);

	require(version >= floor && version <= keys[key].truth, "a stale value appeared", (int)key);
	let_go(held);
	*held = (struct held){ object, key, version };
	nr_hits++;
}

static void write_key(struct worker *worker, uint64_t key)
{
	uint64_t version;
	int error;

	pthread_mutex_lock(&keys[key].writer);
	version = ++keys[key].truth;
	if (below(worker, 3)) {
		error = put_version(key, some_size(worker), version, below(worker, 2) * 50);
		require(!error || error == -ENOMEM, "put", error);
		nr_stored += !error;
	} else {
		error = remove_key(key);
		require(!error || error == -ENOENT, "remove", error);
	}
	keys[key].floor = version;
	pthread_mutex_unlock(&keys[key].writer);
}

static void run_load(struct worker *worker, uint64_t key, struct pfra_load *load)
{
	uint64_t version = keys[key].truth;
	int error;

	if (!below(worker, 4))
		sched_yield();
	if (!below(worker, 8))
		write_key(worker, key);
	if (!below(worker, 8)) {
		pfra_load_fail(load, below(worker, 2) ? -EIO : 0);
		return;
	}
	error = finish_version(load, key, some_size(worker), version);
	require(!error || error == -ESTALE || error == -ENOMEM, "finish", error);
	nr_stored += !error;
	nr_stale += error == -ESTALE;
}

static void read_key(struct worker *worker, uint64_t key)
{
	uint64_t floor = keys[key].floor;
	struct token token = { 0 };
	struct pfra_object *object;
	struct pfra_load *load;
	int result = ask(key, below(worker, 2) ? &token : NULL, PFRA_FOREVER, &object, &load);

	if (result == PFRA_PENDING) {
		if (below(worker, 2) || pfra_objcache_cancel_wait(cache, &key, sizeof(key), &token))
			while (!token.nr_calls)
				sched_yield();
		return;
	}
	require(!result || result == -EIO || result == -ENOMEM, "get", result);
	if (object)
		take_hit(worker, key, floor, object);
	if (load)
		run_load(worker, key, load);
}

static void disturb(struct worker *worker)
{
	int error = pfra_objcache_resize(cache, CAPACITY + below(worker, 2 * MIB), PFRA_FOREVER);

	require(!error || error == -EBUSY || error == -ENOMEM, "resize", error);
	fixture.now_ms += 10;
	pfra_objcache_expire(cache);
}

static void *work(void *argument)
{
	struct worker *worker = argument;

	for (unsigned step = 0; step < worker->nr_steps; step++) {
		uint64_t key = below(worker, below(worker, 2) ? NR_HOT_KEYS : NR_KEYS);
		uint64_t choice = below(worker, 200);

		if (choice == 0)
			disturb(worker);
		else if (choice < 60)
			write_key(worker, key);
		else
			read_key(worker, key);
	}
	for (size_t i = 0; i < NR_HELD; i++)
		let_go(&worker->held[i]);
	return NULL;
}

static void run_model(enum pfra_policy policy, bool with_swap)
{
	struct pfra_objcache_config config = config_for(CAPACITY, with_swap);
	struct worker workers[NR_THREADS];
	pthread_t threads[NR_THREADS];
	uint64_t nr_reported = 0;

	config.policy = policy;
	config.load_timeout_ms = 20;
	open_with(config);
	fixture.swap_limit = 256 * KIB;
	nr_stored = nr_hits = nr_stale = 0;
	for (size_t i = 0; i < NR_KEYS; i++)
		keys[i] = (struct key){ PTHREAD_MUTEX_INITIALIZER, 1, 1 };
	cr_assert_eq(pfra_worker_start(pfra_objcache_lruvec(cache), PFRA_KSWAPD), 0);
	for (size_t i = 0; i < NR_THREADS; i++) {
		workers[i] = (struct worker){ .random = i << 40,
					      .nr_steps = under_checker() ? 2500 : 20000 };
		threads[i] = start_thread(work, &workers[i]);
	}
	for (size_t i = 0; i < NR_THREADS; i++)
		pthread_join(threads[i], NULL);
	cr_assert_eq(pfra_worker_stop(pfra_objcache_lruvec(cache), PFRA_KSWAPD, PFRA_FOREVER), 0);
	close_cache();

	for (size_t reason = 0; reason < PFRA_OBJ_NR_REASONS; reason++)
		nr_reported += fixture.nr_evicted[reason];
	cr_assert_eq(nr_reported, nr_stored);
	cr_assert(nr_hits && nr_stale && fixture.nr_evicted[PFRA_EVICT_EXPIRED]);
	cr_assert(fixture.nr_evicted[PFRA_EVICT_CAPACITY], "there was no pressure");
	cr_assert(!with_swap || fixture.nr_swap_loads);
}

Test(model, no_stale_or_torn_value_appears)
{
	for (enum pfra_policy policy = 0; pfra_policy_name(policy); policy++)
		run_model(policy, false);
}

Test(model, no_stale_or_torn_value_appears_with_swap)
{
	for (enum pfra_policy policy = 0; pfra_policy_name(policy); policy++)
		run_model(policy, true);
}

static atomic_bool done;

static void *read_hot_keys(void *nr_missed)
{
	while (!done) {
		*(uint64_t *)nr_missed += NR_HOT_KEYS - count_present(0, NR_HOT_KEYS);
		if (under_valgrind())
			sched_yield();
	}
	return NULL;
}

/* Nothing is evicted, so a miss can come only from a replacement, a move or a new index. */
Test(model, hits_go_on_through_replacement_compaction_and_resizing)
{
	uint64_t count = under_checker() ? 2000 : 30000;
	uint64_t nr_missed = 0;
	pthread_t reader;

	open_cache(64 * MIB);
	put_range(0, NR_HOT_KEYS, 8);
	reader = start_thread(read_hot_keys, &nr_missed);
	for (uint64_t round = 0; round < 2; round++) {
		for (uint64_t key = 100; key < count; key++) {
			put(key, 8);
			put(key % NR_HOT_KEYS, 8);
		}
		for (uint64_t key = 100; key < count; key++)
			remove_key(key);
		cr_assert_eq(pfra_objcache_resize(cache, 32 * MIB << round % 2, PFRA_FOREVER), 0);
	}
	done = true;
	pthread_join(reader, NULL);
	cr_assert_eq(nr_missed, 0);
	cr_assert_lt(cache->heap.descs.top, count / 2);
}
