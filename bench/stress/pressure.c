/* SPDX-License-Identifier: MIT */
#include "pressure.h"

#include <inttypes.h>
#include <string.h>

#define MAX_HOARD 4
#define NR_WORKERS 2

struct pressure pressure;

/* The outer one of two levels of groups. It lasts for the round. */
static struct pfra_lruvec *branch;

/* An event loop that steps the root's workers when it is told to, and never otherwise. */
static struct {
	pthread_t thread;
	atomic_bool stopping;
	atomic_bool woken[NR_WORKERS];
} loop;

static bool has_threads;
static atomic_bool stop_was_cut_short;

/* Another cache of the host's, which charges the root. */
static _Atomic uint64_t hoard;

static void wake(void *ctx, struct pfra_lruvec *lruvec, enum pfra_worker worker)
{
	(void)ctx;
	if (lruvec == pressure.root)
		loop.woken[worker] = true;
}

static void *run_loop(void *unused)
{
	uint64_t due[NR_WORKERS] = { PFRA_FOREVER, PFRA_FOREVER };

	while (!loop.stopping) {
		for (enum pfra_worker worker = 0; worker < NR_WORKERS; worker++)
			if (atomic_exchange(&loop.woken[worker], false) || due[worker] <= now())
				due[worker] = pfra_worker_step(pressure.root, worker);
		if (due[PFRA_KSWAPD] != PFRA_NOWAIT && due[PFRA_FLUSHER] != PFRA_NOWAIT)
			nap(200);
	}
	return unused;
}

static void out_of_memory(void *ctx, struct pfra_lruvec *lruvec, uint64_t weight)
{
	(void)ctx;
	(void)weight;
	stats_of(lruvec);
}

uint64_t any_capacity(void)
{
	return between(pressure.least, pressure.most);
}

void pressure_plan(uint64_t kept, uint64_t smallest)
{
	bool tiny = one_in(3);
	uint64_t roomy = kept + MAX_HOARD;
	uint64_t extra = tiny ? below(12) : roomy + roomy / 4 + (one_in(3) ? below(2000) : 0);
	uint64_t least = smallest + extra;
	uint32_t dirty_percent = one_in(2) ? 0 : (uint32_t)between(5, 100);

	pressure = (struct pressure){
		.least = least,
		.most = least * between(1, 4),
		.room_errors = tiny ? MAY_LACK_ROOM : 0,
		.has_groups = one_in(2),
	};
	pressure.config = (struct pfra_reclaim_config){
		.size = sizeof(pressure.config),
		.watermark_min = one_in(2) ? least / 32 : 0,
		.dirty_background_percent =
			(uint32_t)between(1, dirty_percent ? dirty_percent : 50),
		.dirty_percent = dirty_percent,
		.swappiness = one_in(8) ? PFRA_SWAPPINESS_ZERO : (int32_t)below(201),
		.options = (one_in(2) ? (uint32_t)below(2 * (uint64_t)PFRA_TIME_LOCK) : 0) |
			   (one_in(6) ? PFRA_TRACK_CURVE : 0),
		.out_of_memory = one_in(2) ? out_of_memory : NULL,
		.wake = one_in(3) ? wake : NULL,
	};
}

static struct pfra_lruvec *make_group(struct pfra_lruvec *parent)
{
	struct pfra_group_config config = {
		.size = sizeof(config),
		.max = one_in(2) ? any_capacity() : 0,
		.low = one_in(2) ? below(pressure.least) : 0,
		.swappiness = (int32_t)between(1, 200),
	};
	struct pfra_lruvec *group;

	/* A group with a swappiness of zero, its own or its parent's, may fill with anon pages. */
	if (pressure.room_errors && one_in(4))
		config.swappiness = one_in(2) ? PFRA_SWAPPINESS_ZERO : 0;
	must(pfra_group_create(parent, &config, &group, NULL));
	return group;
}

void pressure_make_group(struct group *group)
{
	group->lruvec = make_group(one_in(2) ? branch : pressure.root);
}

void pressure_start(struct pfra_lruvec *root)
{
	pressure.root = root;
	branch = pressure.has_groups ? make_group(root) : NULL;
	for (size_t i = 0; branch && i < NR_GROUPS; i++)
		pressure_make_group(&pressure.groups[i]);

	has_threads = one_in(2);
	stop_was_cut_short = false;
	for (enum pfra_worker worker = 0; has_threads && worker < NR_WORKERS; worker++)
		must(pfra_worker_start(root, worker));
	loop.stopping = false;
	if (pressure.config.wake)
		loop.thread = spawn(run_loop, NULL);
}

struct pfra_stats stats_of(struct pfra_lruvec *lruvec)
{
	struct pfra_stats stats = { .size = sizeof(stats) };

	must(pfra_lruvec_get_stats(lruvec, &stats));
	return stats;
}

/* The root, or a group that stays until the action ends. */
static _Thread_local struct pfra_lruvec *chosen;

static void reclaim(void)
{
	struct pfra_lruvec *lruvecs[] = { chosen, pressure.root };
	struct pfra_scan_control control = {
		.size = sizeof(control),
		.nr_to_reclaim = skewed(pressure.most),
		.may_writepage = one_in(2),
		.may_unmap = !one_in(4),
		.may_swap = !one_in(4),
	};

	must(pfra_reclaim(lruvecs, between(1, 2), &control));
}

static void drain(void)
{
	if (one_in(2))
		pfra_lruvec_drain(chosen);
	else if (one_in(2))
		pfra_lruvec_drain_all(chosen);
	else
		pfra_lruvec_set_batching(chosen, !one_in(4));
}

static void start(struct pfra_lruvec *lruvec, enum pfra_worker worker)
{
	int result = pfra_worker_start(lruvec, worker);

	expect_result("pfra_worker_start", result == -EALREADY ? 0 : result, 0);
}

static void start_or_stop(void)
{
	enum pfra_worker worker = (enum pfra_worker)below(NR_WORKERS);
	uint64_t deadline = any_deadline();

	if (!has_threads)
		return;
	if (!one_in(4))
		start(chosen, worker);
	else if (!succeeded("pfra_worker_stop", pfra_worker_stop(chosen, worker, deadline),
			    deadline, 0))
		poke(&stop_was_cut_short, true);
}

/* Whoever steps a worker has to come back when it says, which only the loop does. */
static void step(void)
{
	if (!pressure.config.wake && !has_threads)
		pfra_worker_step(chosen, (enum pfra_worker)below(NR_WORKERS));
	else if (chosen != pressure.root && !has_threads)
		pfra_worker_step(chosen, PFRA_KSWAPD);
}

static void throttle(void)
{
	uint64_t deadline = any_deadline();

	succeeded("pfra_writeback_throttle", pfra_writeback_throttle(chosen, deadline), deadline,
		  MAY_FAIL_WRITE);
	pfra_writeback_resume(chosen);
}

static void adjust_group(void)
{
	uint64_t deadline = any_deadline();

	expect_result("pfra_group_set_low", pfra_group_set_low(chosen, skewed(pressure.least)),
		      chosen == pressure.root ? -EINVAL : 0);
	if (chosen != pressure.root)
		succeeded("pfra_lruvec_resize of a group",
			  pfra_lruvec_resize(chosen, any_capacity(), deadline), deadline,
			  MAY_BE_BUSY | MAY_FAIL_WRITE | pressure.room_errors);
}

static void read_stats(void)
{
	struct pfra_stats stats = stats_of(chosen);
	uint64_t keys[64], value;
	char text[512];
	const char *name;

	for (size_t i = 0; (name = pfra_stats_field(&stats, i, &value)); i++)
		require(value < UINT64_C(1) << 62, BAD_RESULT, "%s is below zero", name);
	require(pfra_stats_prometheus(&stats, "x", text, sizeof(text)) >= strlen(text), BAD_RESULT,
		"pfra_stats_prometheus is longer than it says");
	require(pfra_lruvec_list_keys(chosen, keys, ARRAY_SIZE(keys)) <= ARRAY_SIZE(keys),
		BAD_RESULT, "pfra_lruvec_list_keys stored too many");
}

static void read_curve(void)
{
	bool has_one = chosen == pressure.root && (pressure.config.options & PFRA_TRACK_CURVE);
	struct pfra_curve_point points[2];
	int result = pfra_lruvec_curve(chosen, points, ARRAY_SIZE(points));

	expect_result("pfra_lruvec_curve", result > 1 ? 0 : result, has_one ? 0 : -EINVAL);
	require(!has_one || points[1].misses <= points[1].accesses, BAD_RESULT,
		"the curve has more misses than accesses");
}

static uint64_t count_hoard(void *ctx)
{
	(void)ctx;
	return peek(&hoard);
}

static void scan_hoard(void *ctx, uint64_t nr_to_scan)
{
	uint64_t count = atomic_exchange(&hoard, 0);

	(void)nr_to_scan;
	require(!ctx || *(bool *)ctx, BAD_RESULT, "a shrinker ran after it was unregistered");
	call_back_in();
	if (count)
		pfra_lruvec_uncharge(pressure.root, count);
}

static void use_shrinker(void)
{
	static const struct pfra_shrinker_ops ops = { sizeof(ops), count_hoard, scan_hoard };
	static struct gate one_at_a_time;
	bool *registered = allocate(1, sizeof(bool));
	struct pfra_shrinker *shrinker;
	uint64_t deadline;

	*registered = true;
	must(pfra_shrinker_register(chosen, &ops, registered, &shrinker, NULL));
	if (gate_close(&one_at_a_time)) {
		deadline = any_deadline();
		if (hoard < MAX_HOARD &&
		    succeeded("pfra_lruvec_charge",
			      pfra_lruvec_charge(pressure.root, 1, 0, deadline), deadline,
			      MAY_FAIL_WRITE | pressure.room_errors))
			hoard++;
		gate_open(&one_at_a_time);
	}
	reclaim();
	do
		deadline = any_deadline();
	while (!succeeded("pfra_shrinker_unregister", pfra_shrinker_unregister(shrinker, deadline),
			  deadline, 0));
	*registered = false;
	free(registered);
}

void pressure_act(void)
{
	static const struct action actions[] = {
		{ "pfra_reclaim", 4, reclaim },
		{ "draining", 8, drain },
		{ "starting or stopping a worker", 2, start_or_stop },
		{ "pfra_worker_step", 8, step },
		{ "pfra_writeback_throttle", 4, throttle },
		{ "adjusting a group", 2, adjust_group },
		{ "reading counters", 2, read_stats },
		{ "pfra_lruvec_curve", 1, read_curve },
		{ "using a shrinker", 2, use_shrinker },
	};
	struct group *group = &pressure.groups[below(NR_GROUPS)];
	bool in_group = branch && one_in(2) && gate_enter(&group->gate);

	chosen = in_group ? group->lruvec : pressure.root;
	act(actions, ARRAY_SIZE(actions));
	if (in_group)
		gate_leave(&group->gate);
}

/* Between them these take every lock, so a callback that runs under one stalls. */
void call_back_in(void)
{
	static _Thread_local bool inside;

	if (inside || !one_in(64))
		return;
	inside = true;
	stats_of(pressure.root);
	pfra_lruvec_drain_all(pressure.root);
	inside = false;
}

static bool over_background_limit(void)
{
	struct pfra_stats stats = stats_of(pressure.root);

	return stats.nr_dirty * 100 > stats.capacity * pressure.config.dirty_background_percent;
}

void pressure_stop(void)
{
	doing("waiting for the flusher to reach the background limit");
	/* A thread that runs must have been woken, and one that stopped must have told the loop. */
	if (has_threads && !pressure.config.wake && stop_was_cut_short)
		must(pfra_worker_stop(pressure.root, PFRA_FLUSHER, PFRA_FOREVER));
	if (has_threads && !pressure.config.wake)
		start(pressure.root, PFRA_FLUSHER);
	while ((has_threads || pressure.config.wake) && over_background_limit())
		nap(200);
	loop.stopping = true;
	if (pressure.config.wake)
		pthread_join(loop.thread, NULL);
	scan_hoard(NULL, 0);
}

void expect_empty(void)
{
	struct pfra_stats stats;

	doing("checking that nothing is left");
	for (size_t i = 0; branch && i < NR_GROUPS; i++)
		must(pfra_lruvec_destroy(pressure.groups[i].lruvec, PFRA_DISCARD, PFRA_FOREVER));
	must(pfra_lruvec_destroy(branch, PFRA_DISCARD, PFRA_FOREVER));
	for (enum pfra_worker worker = 0; worker < NR_WORKERS; worker++)
		must(pfra_worker_stop(pressure.root, worker, PFRA_FOREVER));
	wait_for_jobs();
	pfra_lruvec_drain_all(pressure.root);
	stats = stats_of(pressure.root);
	require(stats.nr_free_pages == stats.capacity && !stats.nr_dirty && !stats.nr_writeback,
		LEAK,
		"with nothing left, %" PRIu64 " of %" PRIu64 " is free, %" PRIu64
		" dirty and %" PRIu64 " in flight",
		stats.nr_free_pages, stats.capacity, stats.nr_dirty, stats.nr_writeback);
}
