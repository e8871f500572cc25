/* SPDX-License-Identifier: MIT */
/*
 * kswapd and the flusher are step functions. A worker's thread is only a loop
 * around one, which a host can just as well run itself.
 */
#ifndef PFRA_RECLAIM_WORKER_H
#define PFRA_RECLAIM_WORKER_H

#include "base/compiler.h"

#include <pfra/reclaim.h>
#include <pthread.h>

struct pfra_zone;

enum pfra_thread_state {
	PFRA_THREAD_NONE,
	/* Somebody is creating or joining it. */
	PFRA_THREAD_CHANGING,
	PFRA_THREAD_RUNNING,
	PFRA_THREAD_STOPPING,
	PFRA_THREAD_STOPPED,
};

struct pfra_worker_state {
	/* A step is coming without being asked for, so there is no need to wake it. */
	atomic_bool awake;
	/* kswapd: it has gone under the low watermark and not yet reached the high one. */
	atomic_bool balancing;
	/* Steps in a row that achieved nothing. */
	_Atomic unsigned nr_fruitless;
	_Atomic enum pfra_thread_state thread_state;
	pthread_t thread;
};

bool pfra_worker_has_thread(const struct pfra_zone *zone, enum pfra_worker worker);

/* Whether a thread or the host would answer a wake-up. */
bool pfra_worker_exists(const struct pfra_zone *zone, enum pfra_worker worker);

/* These may run the `wake` callback: call them with no lock held. */

void pfra_worker_wake(struct pfra_zone *zone, enum pfra_worker worker);

/* Wake the worker if it has work: kswapd for the zone and for each ancestor. */
void pfra_kswapd_check(struct pfra_zone *zone);
void pfra_flusher_check(struct pfra_zone *root);

/* As pfra_worker_step(). */
uint64_t pfra_kswapd_step(struct pfra_zone *zone);
uint64_t pfra_flusher_step(struct pfra_zone *root);

/* Whether a writer would be held back now. */
bool pfra_too_dirty(const struct pfra_zone *root);

#endif
