/* SPDX-License-Identifier: MIT */
#include "reclaim/worker.h"

#include "reclaim/zone.h"

#include <signal.h>

/* In a worker's thread, that worker. */
static PFRA_THREAD_LOCAL const struct pfra_worker_state *own_state;

static struct pfra_event *event_of(struct pfra_worker_state *state)
{
	return pfra_object_event(state);
}

/* Returns the zone that has the worker, or NULL if there is no such worker. */
static struct pfra_zone *home_of(struct pfra_lruvec *lruvec, enum pfra_worker worker)
{
	if (worker == PFRA_KSWAPD)
		return pfra_zone(lruvec);
	return worker == PFRA_FLUSHER ? pfra_zone(lruvec)->root : NULL;
}

bool pfra_worker_has_thread(const struct pfra_zone *zone, enum pfra_worker worker)
{
	return zone->workers[worker].thread_state == PFRA_THREAD_RUNNING;
}

bool pfra_worker_exists(const struct pfra_zone *zone, enum pfra_worker worker)
{
	return pfra_worker_has_thread(zone, worker) || zone->root->config.wake;
}

void pfra_worker_wake(struct pfra_zone *zone, enum pfra_worker worker)
{
	struct pfra_worker_state *state = &zone->workers[worker];
	const struct pfra_reclaim_config *config = &zone->root->config;

	if (!pfra_worker_exists(zone, worker) || state->awake ||
	    atomic_exchange(&state->awake, true))
		return;
	if (!pfra_worker_has_thread(zone, worker) && config->wake)
		config->wake(config->ctx, &zone->lruvec, worker);
	else
		pfra_signal(event_of(state));
}

uint64_t pfra_worker_step(struct pfra_lruvec *lruvec, enum pfra_worker worker)
{
	struct pfra_zone *zone = home_of(lruvec, worker);

	if (!zone)
		return PFRA_FOREVER;
	return worker == PFRA_KSWAPD ? pfra_kswapd_step(zone) : pfra_flusher_step(zone);
}

static void run(struct pfra_zone *zone, enum pfra_worker worker)
{
	struct pfra_worker_state *state = &zone->workers[worker];
	enum pfra_thread_state thread_state;

	own_state = state;
	do {
		struct pfra_ticket ticket = pfra_ticket(event_of(state));
		uint64_t next = PFRA_FOREVER;

		thread_state = state->thread_state;
		if (thread_state == PFRA_THREAD_RUNNING)
			next = pfra_worker_step(&zone->lruvec, worker);
		if (thread_state != PFRA_THREAD_STOPPING && next != PFRA_NOWAIT)
			pfra_wait(ticket, next, PFRA_FOREVER);
	} while (thread_state != PFRA_THREAD_STOPPING);

	/* What the thread leaves undone is the host's to step. */
	state->awake = false;
	if (worker == PFRA_KSWAPD)
		pfra_kswapd_check(zone);
	else
		pfra_flusher_check(zone);
	state->thread_state = PFRA_THREAD_STOPPED;
	pfra_signal(event_of(state));
}

static void *kswapd_main(void *zone)
{
	pthread_setname_np(pthread_self(), "pfra-kswapd");
	run(zone, PFRA_KSWAPD);
	return NULL;
}

static void *flusher_main(void *zone)
{
	pthread_setname_np(pthread_self(), "pfra-flusher");
	run(zone, PFRA_FLUSHER);
	return NULL;
}

static bool advance(struct pfra_worker_state *state, enum pfra_thread_state from,
		    enum pfra_thread_state to)
{
	bool advanced = atomic_compare_exchange_strong(&state->thread_state, &from, to);

	if (advanced)
		pfra_signal(event_of(state));
	return advanced;
}

int pfra_worker_start(struct pfra_lruvec *lruvec, enum pfra_worker worker)
{
	struct pfra_zone *zone = home_of(lruvec, worker);
	struct pfra_worker_state *state;
	sigset_t all, before;
	int error;

	if (!zone)
		return -EINVAL;
	state = &zone->workers[worker];
	if (!advance(state, PFRA_THREAD_NONE, PFRA_THREAD_CHANGING))
		return -EALREADY;

	/* The host's signals are meant for the host's threads. */
	sigfillset(&all);
	pthread_sigmask(SIG_SETMASK, &all, &before);
	error = pthread_create(&state->thread, NULL,
			       worker == PFRA_KSWAPD ? kswapd_main : flusher_main, zone);
	pthread_sigmask(SIG_SETMASK, &before, NULL);
	advance(state, PFRA_THREAD_CHANGING, error ? PFRA_THREAD_NONE : PFRA_THREAD_RUNNING);
	return -error;
}

int pfra_worker_stop(struct pfra_lruvec *lruvec, enum pfra_worker worker, uint64_t deadline)
{
	struct pfra_zone *zone = home_of(lruvec, worker);
	struct pfra_worker_state *state;
	int error = 0;

	if (!zone)
		return -EINVAL;
	state = &zone->workers[worker];
	if (own_state == state)
		return -EDEADLK;

	while (!error && state->thread_state != PFRA_THREAD_NONE) {
		struct pfra_ticket ticket = pfra_ticket(event_of(state));

		if (advance(state, PFRA_THREAD_STOPPED, PFRA_THREAD_CHANGING)) {
			pthread_join(state->thread, NULL);
			advance(state, PFRA_THREAD_CHANGING, PFRA_THREAD_NONE);
			return 0;
		}
		if (!advance(state, PFRA_THREAD_RUNNING, PFRA_THREAD_STOPPING) &&
		    state->thread_state != PFRA_THREAD_NONE)
			error = pfra_wait(ticket, PFRA_FOREVER, deadline);
	}
	return error;
}
