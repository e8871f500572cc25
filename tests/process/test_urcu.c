/* SPDX-License-Identifier: MIT */
/* A host that uses liburcu itself: the library's own flavour, bp, and two others. */
#include "rig.h"
#include "support/wrap.h"

#include <criterion/criterion.h>
#include <pthread.h>

/* Each flavour's header would rename the next one's symbols, so these are declared here. */
void urcu_bp_read_lock(void);
void urcu_bp_read_unlock(void);
int urcu_bp_read_ongoing(void);
void urcu_bp_synchronize_rcu(void);
void urcu_qsbr_register_thread(void);
void urcu_qsbr_unregister_thread(void);
void urcu_memb_register_thread(void);
void urcu_memb_unregister_thread(void);
void urcu_memb_read_lock(void);
void urcu_memb_read_unlock(void);
void urcu_memb_synchronize_rcu(void);

#define CAPACITY 8
#define CHANGED 1000

TestSuite(urcu, .timeout = 60);

static void use_cache(void)
{
	struct pfra_stats stats = { .size = sizeof(stats) };

	for (uint64_t i = 0; i < 4 * CAPACITY; i++) {
		rig_read(rig.file, i);
		rig_write(rig.file, i, CHANGED + i);
		rig_write(rig.anon, i, CHANGED + i);
	}
	insist(rig_read(rig.anon, 0) == CHANGED);
	insist(pfra_cache_flush(rig.cache, PFRA_FOREVER) == 0 && rig.durable[0] == CHANGED);
	insist(pfra_cache_get_stats(rig.cache, &stats) == 0);
}

Test(urcu, calls_inside_a_bp_read_section_wait_for_no_grace_period)
{
	urcu_bp_read_lock();
	rig_cache(CAPACITY);
	use_cache();
	cr_assert_eq(pfra_cache_resize(rig.cache, 1000, PFRA_FOREVER), 0);
	cr_assert_eq(pfra_cache_resize(rig.cache, CAPACITY, PFRA_FOREVER), 0);
	rig_destroy();
	cr_assert(urcu_bp_read_ongoing());
	urcu_bp_read_unlock();
}

static void wait_for_grace_periods(void)
{
	insist(!urcu_bp_read_ongoing());
	urcu_bp_synchronize_rcu();
	urcu_memb_synchronize_rcu();
}

Test(urcu, callbacks_may_wait_for_grace_periods)
{
	rig_cache(CAPACITY);
	rig.on_read = rig.on_write = rig.on_discard = wait_for_grace_periods;
	use_cache();
	use_cache();
	cr_assert(!rig.on_read && !rig.on_write && !rig.on_discard);
	rig_destroy();
}

Test(urcu, readers_of_other_flavours_hold_up_neither_thread_exit_nor_destroy)
{
	urcu_qsbr_register_thread();
	urcu_memb_register_thread();
	urcu_memb_read_lock();
	rig_cache(CAPACITY);
	cr_assert_eq(pfra_worker_start(rig.lruvec, PFRA_FLUSHER), 0);
	rig_in_another_thread(use_cache);
	cr_assert_eq(pfra_cache_destroy(rig.cache, 0, PFRA_FOREVER), 0);
	urcu_memb_read_unlock();
	urcu_memb_unregister_thread();
	urcu_qsbr_unregister_thread();
}

static void (*before_grace_period)(void), (*before_fork)(void);
static pthread_barrier_t barrier;

WRAP(void, urcu_bp_synchronize_rcu, (void))
{
	rig_run_once(&before_grace_period);
	__real_urcu_bp_synchronize_rcu();
}

static void meet(void)
{
	pthread_barrier_wait(&barrier);
}

static void *use_and_exit(void *unused)
{
	use_cache();
	return unused;
}

Test(urcu, exit_that_waits_for_a_bp_reader_holds_up_no_call)
{
	pthread_t thread;

	rig_cache(CAPACITY);
	pthread_barrier_init(&barrier, NULL, 2);
	before_grace_period = meet;
	urcu_bp_read_lock();
	cr_assert_eq(pthread_create(&thread, NULL, use_and_exit, NULL), 0);
	meet();
	use_cache();
	rig_destroy();
	urcu_bp_read_unlock();
	pthread_join(thread, NULL);
}

WRAP(void, urcu_bp_before_fork, (void))
{
	rig_run_once(&before_fork);
	__real_urcu_bp_before_fork();
}

static void create_and_destroy(void)
{
	urcu_bp_read_lock();
	rig_cache(CAPACITY);
	rig_destroy();
	urcu_bp_read_unlock();
}

/* liburcu's hook waits for any grace period that is under way, and so for its readers. */
static void wait_for_a_reader(void)
{
	rig_in_another_thread(create_and_destroy);
}

Test(urcu, fork_hook_lets_a_bp_reader_finish_its_calls, .timeout = 20)
{
	before_fork = wait_for_a_reader;
	pfra_fork_prepare();
	pfra_fork_parent();
	cr_assert_null(before_fork);
}
