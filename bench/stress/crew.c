/* SPDX-License-Identifier: MIT */
/*
 * The threads of a round. A director sets the target up and takes it down. Each
 * seat of the crew is filled by one short-lived thread after another. Couriers
 * run the jobs that are handed over, and the caller's thread is the watchdog.
 */
#include "stress.h"

#include <stdio.h>

#define NR_COURIERS 2
#define NR_SEATS (MAX_CREW + NR_COURIERS + 1)
#define GATE_CLOSED (UINT64_C(1) << 63)

struct round this_round;

struct seat {
	_Alignas(64) const char *_Atomic doing;
	_Atomic uint64_t nr_actions;
	/* The watchdog's. */
	uint64_t nr_seen, seen_at;
};

static struct seat seats[NR_SEATS];
static _Thread_local struct seat *my_seat;

struct job {
	struct job *next;
	void (*run)(void *arg);
	void *arg;
};

static struct {
	pthread_mutex_t lock;
	pthread_cond_t filled;
	struct job *jobs;
	bool closing;
} tray = { .lock = PTHREAD_MUTEX_INITIALIZER, .filled = PTHREAD_COND_INITIALIZER };

static atomic_size_t nr_jobs;
static atomic_bool finished;

void doing(const char *what)
{
	poke(&my_seat->doing, what);
	tally(&my_seat->nr_actions, 1);
}

void act(const struct action *actions, size_t count)
{
	uint64_t choice = 0;

	for (size_t i = 0; i < count; i++)
		choice += actions[i].weight;
	for (choice = below(choice); choice >= actions->weight; actions++)
		choice -= actions->weight;
	doing(actions->name);
	jolt_soon();
	actions->run();
}

static void sit_down(struct seat *seat)
{
	my_seat = seat;
	seed_thread(peek(&seat->nr_actions) * NR_SEATS + (uint64_t)(seat - seats));
}

static void *work(void *seat)
{
	sit_down(seat);
	jolts_begin();
	for (uint64_t left = 1 + skewed(4000); left && !peek(&this_round.over); left--)
		act(this_round.target->actions, this_round.target->nr_actions);
	jolts_end();
	doing("thread exit");
	return NULL;
}

static void *fill_seat(void *seat)
{
	while (!peek(&this_round.over))
		pthread_join(spawn(work, seat), NULL);
	poke(&((struct seat *)seat)->doing, NULL);
	return NULL;
}

void hand_over(void (*run)(void *arg), void *arg)
{
	struct job *job = allocate(1, sizeof(*job));

	tally(&nr_jobs, 1);
	pthread_mutex_lock(&tray.lock);
	*job = (struct job){ tray.jobs, run, arg };
	tray.jobs = job;
	pthread_mutex_unlock(&tray.lock);
	pthread_cond_signal(&tray.filled);
}

void wait_for_jobs(void)
{
	while (nr_jobs)
		nap(100);
}

/* Returns all of them, newest first; or NULL when the round is over. */
static struct job *take_jobs(void)
{
	struct job *jobs;

	pthread_mutex_lock(&tray.lock);
	while (!tray.jobs && !tray.closing)
		pthread_cond_wait(&tray.filled, &tray.lock);
	jobs = tray.jobs;
	tray.jobs = NULL;
	pthread_mutex_unlock(&tray.lock);
	return jobs;
}

static void *run_jobs(void *seat)
{
	struct job *next;

	sit_down(seat);
	while ((next = take_jobs())) {
		if (this_round.faults && one_in(64))
			nap(below(3000));
		for (struct job *job = next; job; job = next) {
			doing("a job that was handed over");
			next = job->next;
			job->run(job->arg);
			free(job);
			/* Pairs with the load in wait_for_jobs(). */
			atomic_fetch_sub_explicit(&nr_jobs, 1, memory_order_release);
		}
		doing(NULL);
	}
	return NULL;
}

static void set_closing(bool closing)
{
	pthread_mutex_lock(&tray.lock);
	tray.closing = closing;
	pthread_cond_broadcast(&tray.filled);
	pthread_mutex_unlock(&tray.lock);
}

static void *direct(void *duration)
{
	pthread_t crew[MAX_CREW], couriers[NR_COURIERS];
	unsigned nr_threads;

	sit_down(&seats[NR_SEATS - 1]);
	doing("setting up");
	nr_threads = this_round.nr_threads = (unsigned)between(2, one_in(2) ? 4 : MAX_CREW);
	set_closing(false);
	for (size_t i = 0; i < NR_COURIERS; i++)
		couriers[i] = spawn(run_jobs, &seats[MAX_CREW + i]);
	this_round.target->set_up();
	doing(NULL);

	for (size_t i = 0; i < nr_threads; i++)
		crew[i] = spawn(fill_seat, &seats[i]);
	nap(*(uint64_t *)duration / 1000);
	poke(&this_round.over, true);
	for (size_t i = 0; i < nr_threads; i++)
		pthread_join(crew[i], NULL);

	doing("waiting for the last jobs");
	wait_for_jobs();
	this_round.target->check_and_destroy();
	set_closing(true);
	for (size_t i = 0; i < NR_COURIERS; i++)
		pthread_join(couriers[i], NULL);
	doing(NULL);
	finished = true;
	return NULL;
}

static _Noreturn void report_stall(const char *what)
{
	for (size_t i = 0; i < NR_SEATS; i++) {
		const char *theirs = peek(&seats[i].doing);

		if (theirs)
			(void)fprintf(stderr, "pfra-stress: thread %zu is in: %s\n", i, theirs);
	}
	fail(STALL, "no end to: %s", what);
}

static void watch(uint64_t stall_limit)
{
	uint64_t time = now();

	for (struct seat *seat = seats; seat < seats + NR_SEATS; seat++) {
		const char *what = peek(&seat->doing);

		if (!what || !seat->seen_at || seat->nr_seen != peek(&seat->nr_actions)) {
			seat->nr_seen = peek(&seat->nr_actions);
			seat->seen_at = time;
		} else if (time - seat->seen_at > stall_limit) {
			report_stall(what);
		}
	}
}

uint64_t run_round(uint64_t duration, uint64_t stall_limit)
{
	uint64_t nr_actions = 0;
	pthread_t director;

	for (size_t i = 0; i < NR_SEATS; i++)
		seats[i] = (struct seat){ .seen_at = 0 };
	finished = false;
	this_round.over = false;
	director = spawn(direct, &duration);
	while (!finished) {
		nap(5000);
		watch(stall_limit);
	}
	pthread_join(director, NULL);
	for (size_t i = 0; i < MAX_CREW; i++)
		nr_actions += seats[i].nr_actions;
	return nr_actions;
}

bool gate_enter(struct gate *gate)
{
	uint64_t entered = peek(&gate->entered);

	/* Pairs with gate_open(). */
	while (!(entered & GATE_CLOSED))
		if (atomic_compare_exchange_weak_explicit(&gate->entered, &entered, entered + 1,
							  memory_order_acquire,
							  memory_order_relaxed))
			return true;
	return false;
}

void gate_leave(struct gate *gate)
{
	/* Pairs with the load in gate_close(). */
	atomic_fetch_add_explicit(&gate->left, 1, memory_order_release);
}

bool gate_close(struct gate *gate)
{
	uint64_t entered = atomic_fetch_or(&gate->entered, GATE_CLOSED);

	while (!(entered & GATE_CLOSED) && gate->left != entered)
		nap(50);
	return !(entered & GATE_CLOSED);
}

void gate_open(struct gate *gate)
{
	gate->entered &= ~GATE_CLOSED;
}
