/* SPDX-License-Identifier: MIT */
/*
 * Rounds of <pfra/objcache.h>. The cache stands in front of an origin. To change
 * a key is to raise its version there, and then to put or remove it; once that
 * returns, no get may find an older version, whatever loads were under way.
 */
#include "file.h"

#include <inttypes.h>
#include <pfra/objcache.h>
#include <string.h>

#define MIN_CAPACITY (64 << 10)
/* From here on the cache keeps values in pools of its own, and moves them about. */
#define MID_CAPACITY (4 << 20)
#define MAX_HANDED_OVER 4
#define MAX_KEY_SIZE 200
/* An upper bound on what an entry costs beside its value. */
#define ENTRY_OVERHEAD 512

struct key {
	/* Closed by whoever changes it, unless the key is wild. */
	struct gate changing;
	_Atomic uint64_t origin, oldest;
	/* An edition that was put with a time limit, which has passed by `expired_at`. */
	_Atomic uint64_t expiring, expired_at;
};

static struct pfra_objcache *cache;
static struct key *keys;
static uint64_t nr_keys, max_size;
static _Atomic uint64_t clock_time;
static _Atomic int64_t nr_stored, nr_waiters, nr_handed_over;

/* Its changes overlap, so their order is unknown. */
static bool is_wild(uint64_t key)
{
	return key % 4 == 3;
}

struct name {
	char bytes[MAX_KEY_SIZE];
	size_t size;
};

static struct name name_for(uint64_t key)
{
	struct name name = { .size = sizeof(key) + (key % 8 ? 0 : scramble(key) % 192) };

	memcpy(name.bytes, &key, sizeof(key));
	return name;
}

/* An edition is a version doubled, plus one if it came from a load. */
static size_t size_of(uint64_t key, uint64_t edition)
{
	uint64_t chance = scramble(scramble(key) + edition);

	return (size_t)(8 + chance % (max_size >> (chance >> 61)));
}

static void *make_value(uint64_t key, uint64_t edition)
{
	size_t size = size_of(key, edition);
	void *value = memset(allocate(1, size), (int)(edition & 0xff), size);

	fill_bytes(value, size / 8 * 8, key, edition);
	return value;
}

static uint64_t check_value(uint64_t key, const unsigned char *value, size_t size)
{
	uint64_t edition = size < 8 ? 0 : check_bytes(value, size / 8 * 8, key);

	require(edition && size == size_of(key, edition), WRONG_BYTE,
		"key %" PRIu64 " has a value of the wrong size, %zu", key, size);
	for (size_t i = size / 8 * 8; i < size; i++)
		require(value[i] == (edition & 0xff), WRONG_BYTE, "a value's last bytes are wrong");
	require(edition / 2 <= keys[key].origin, WRONG_BYTE, "a value that nobody stored");
	return edition;
}

static uint64_t check_object(uint64_t key, const struct pfra_object *object)
{
	return check_value(key, pfra_object_data(object), pfra_object_size(object));
}

struct held {
	uint64_t key, edition;
	struct pfra_object *object;
	struct pfra_load *load;
};

static uint64_t any_ttl(void)
{
	return one_in(4) ? between(1, 50) : 0;
}

static void end_load(const struct held *held)
{
	uint64_t deadline = any_deadline();
	void *value;
	int result;

	if (one_in(16) || fault_strikes()) {
		pfra_load_fail(held->load, fault_strikes() ? READ_FAULT : 0);
		return;
	}
	value = make_value(held->key, held->edition);
	result = pfra_load_finish(held->load, value, size_of(held->key, held->edition), any_ttl(),
				  deadline);
	if (result != -ESTALE &&
	    succeeded("pfra_load_finish", result, deadline, pressure.room_errors))
		tally(&nr_stored, 1);
	free(value);
}

static void finish(const struct held *held)
{
	dawdle();
	if (held->load) {
		end_load(held);
		return;
	}
	require(check_object(held->key, held->object) == held->edition, WRONG_BYTE,
		"a value changed while it was held");
	pfra_object_release(held->object);
}

static void finish_for_another(void *held)
{
	finish(held);
	free(held);
	tally(&nr_handed_over, -1);
}

static void finish_here_or_elsewhere(const struct held *held)
{
	if (one_in(16) && !peek(&this_round.over)) {
		if (tally(&nr_handed_over, 1) < MAX_HANDED_OVER) {
			hand_over(finish_for_another,
				  memcpy(allocate(1, sizeof(*held)), held, sizeof(*held)));
			return;
		}
		tally(&nr_handed_over, -1);
	}
	finish(held);
}

/* What a get that is about to begin must not find. */
struct bounds {
	uint64_t oldest, expired;
};

static struct bounds bounds_for(const struct key *key)
{
	struct bounds bounds = { key->oldest, key->expiring };

	if (key->expired_at > clock_time)
		bounds.expired = 0;
	return bounds;
}

static void use_object(uint64_t key, struct bounds bounds, struct pfra_object *object)
{
	struct held held = { key, check_object(key, object), object, NULL };

	require(held.edition / 2 >= bounds.oldest, STALE_DATA,
		"key %" PRIu64 " is at version %" PRIu64 ", after %" PRIu64, key, held.edition / 2,
		bounds.oldest);
	require(held.edition != bounds.expired, STALE_DATA, "key %" PRIu64 " had expired", key);
	finish_here_or_elsewhere(&held);
}

static void get_within(uint64_t deadline, unsigned warranted)
{
	uint64_t key = skewed(nr_keys);
	struct bounds bounds = bounds_for(&keys[key]);
	struct name name = name_for(key);
	struct pfra_object *object;
	int result = pfra_objcache_get(cache, name.bytes, name.size, deadline, &object);

	if (succeeded("pfra_objcache_get", result, deadline, MAY_BE_ABSENT | warranted))
		use_object(key, bounds, object);
}

static void get(void)
{
	get_within(any_deadline(), pressure.room_errors);
}

static void get_or_load(void)
{
	static _Atomic uintptr_t last_token;
	void *waiter = one_in(3) ? (void *)(tally(&last_token, 1) + 1) : NULL;
	uint64_t deadline = any_deadline();
	struct held held = { .key = skewed(nr_keys) };
	struct bounds bounds = bounds_for(&keys[held.key]);
	struct name name = name_for(held.key);
	int result = pfra_objcache_get_or_load(cache, name.bytes, name.size, waiter, deadline,
					       &held.object, &held.load);

	if (waiter && result == PFRA_PENDING) {
		dawdle();
		if (one_in(2) ||
		    !succeeded("pfra_objcache_cancel_wait",
			       pfra_objcache_cancel_wait(cache, name.bytes, name.size, waiter),
			       PFRA_FOREVER, MAY_BE_ABSENT))
			tally(&nr_waiters, 1);
		return;
	}
	/* A waiter gets the error of the load, whose own deadline may have run out. */
	if (result == -EAGAIN || result == -ETIMEDOUT ||
	    !succeeded("pfra_objcache_get_or_load", result, deadline,
		       MAY_FAIL_READ | pressure.room_errors))
		return;
	require(!held.object != !held.load, BAD_RESULT, "not just one of an object and a load");
	if (held.object) {
		use_object(held.key, bounds, held.object);
		return;
	}
	held.edition = 2 * keys[held.key].origin + 1;
	finish_here_or_elsewhere(&held);
}

static void put(uint64_t key, uint64_t edition)
{
	uint64_t deadline = any_deadline(), ttl = any_ttl();
	void *value = make_value(key, edition);
	struct name name = name_for(key);
	int result = pfra_objcache_put(cache, name.bytes, name.size, value, size_of(key, edition),
				       ttl, deadline);

	free(value);
	if (!succeeded("pfra_objcache_put", result, deadline, pressure.room_errors))
		return;
	tally(&nr_stored, 1);
	if (ttl && !is_wild(key)) {
		raise_to(&keys[key].expired_at, clock_time + ttl * MILLISECOND);
		keys[key].expiring = edition;
	}
}

static void change(void)
{
	uint64_t key = skewed(nr_keys);
	struct name name = name_for(key);
	uint64_t version;

	if (!is_wild(key) && !gate_close(&keys[key].changing))
		return;
	version = ++keys[key].origin;
	if (one_in(4))
		succeeded("pfra_objcache_remove",
			  pfra_objcache_remove(cache, name.bytes, name.size), PFRA_FOREVER,
			  MAY_BE_ABSENT);
	else
		put(key, 2 * version);
	if (!is_wild(key)) {
		keys[key].oldest = version;
		gate_open(&keys[key].changing);
	}
}

static void let_time_pass(void)
{
	clock_time += below(3 * MILLISECOND);
	if (one_in(4))
		pfra_objcache_expire(cache);
}

static void resize(void)
{
	uint64_t deadline = any_deadline();

	succeeded("pfra_objcache_resize", pfra_objcache_resize(cache, any_capacity(), deadline),
		  deadline, MAY_BE_BUSY | pressure.room_errors);
}

static void evicted(void *ctx, const void *name, size_t name_size, const void *value, size_t size,
		    enum pfra_evict_reason reason)
{
	static _Thread_local bool inside;
	uint64_t key;

	(void)ctx;
	(void)reason;
	memcpy(&key, name, sizeof(key));
	require(key < nr_keys && name_size == name_for(key).size, WRONG_BYTE, "an unknown key");
	if (value)
		check_value(key, value, size);
	tally(&nr_stored, -1);
	if (inside || peek(&this_round.over) || !one_in(64))
		return;
	inside = true;
	call_back_in();
	get_within(PFRA_NOWAIT, MAY_LACK_ROOM);
	inside = false;
}

static void load_ended(void *ctx, void *waiter, int error)
{
	(void)ctx;
	require(waiter && error <= 0, BAD_RESULT, "load_ended got %d", error);
	call_back_in();
	tally(&nr_waiters, -1);
}

static uint64_t read_clock(void *ctx)
{
	(void)ctx;
	return peek(&clock_time);
}

static void set_up(void)
{
	static const struct pfra_objcache_ops ops = { sizeof(ops), evicted, load_ended,
						      read_clock };
	struct pfra_objcache_config config = { .size = sizeof(config), .ops = &ops };

	/* A thread may hold an old value, a new one and a load; stubs and gaps take their share. */
	max_size = 256U << below(9);
	pressure_plan(4 * (3 * this_round.nr_threads + MAX_HANDED_OVER) *
			      (max_size + ENTRY_OVERHEAD),
		      one_in(3) ? MID_CAPACITY : MIN_CAPACITY);
	pressure.has_groups = false;
	nr_keys = between(1, 4 * pressure.most / (max_size / 8 + ENTRY_OVERHEAD) + 1);
	keys = allocate(nr_keys, sizeof(*keys));

	config.capacity = any_capacity();
	config.swap = one_in(2) ? &swap_ops : NULL;
	config.reclaim = &pressure.config;
	config.load_timeout_ms = one_in(2) ? between(1, 5) : 0;
	config.seed = this_round.seed;
	config.policy = this_round.policy;
	must(pfra_objcache_create(&config, &cache, NULL));
	pressure_start(pfra_objcache_lruvec(cache));
}

static void check_and_destroy(void)
{
	struct pfra_objcache_stats stats = { .size = sizeof(stats) };

	pressure_stop();
	doing("destroying the object cache");
	pfra_lruvec_drain_all(pressure.root);
	for (enum pfra_worker worker = PFRA_KSWAPD; worker <= PFRA_FLUSHER; worker++)
		must(pfra_worker_stop(pressure.root, worker, PFRA_FOREVER));
	must(pfra_objcache_get_stats(cache, &stats));
	require(!stats.nr_loading, LEAK, "%" PRIu64 " loads are still open", stats.nr_loading);
	must(pfra_objcache_destroy(cache, PFRA_FOREVER));
	require(!nr_stored, LEAK, "%" PRId64 " more values were stored than evicted", nr_stored);
	require(!nr_waiters, LEAK, "%" PRId64 " more waiters waited than were told", nr_waiters);
	require(!nr_swap_slots, LEAK, "%" PRId64 " swap slots were not discarded", nr_swap_slots);
	free(keys);
}

static const struct action actions[] = {
	{ "pfra_objcache_get", 800, get },
	{ "pfra_objcache_get_or_load", 600, get_or_load },
	{ "changing a key", 600, change },
	{ "pfra_objcache_expire", 40, let_time_pass },
	{ "choosing an lruvec", 30, pressure_act },
	{ "pfra_objcache_resize", 2, resize },
};

const struct target objects_target = {
	"object cache", set_up, actions, ARRAY_SIZE(actions), check_and_destroy,
};

bool has_object_cache(void)
{
	struct pfra_objcache_config config = { .size = sizeof(config), .capacity = MIN_CAPACITY };
	int result = pfra_objcache_create(&config, &cache, NULL);

	pfra_objcache_destroy(cache, PFRA_FOREVER);
	return result != -ENOTSUP;
}
