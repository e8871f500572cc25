/* SPDX-License-Identifier: MIT */
#include "base/rcu.h"

#include "base/compiler.h"

#include <urcu/urcu-bp.h>

#if PFRA_TSAN
#include <sanitizer/tsan_interface.h>

/* liburcu is not instrumented; this tells the sanitizer that readers precede a grace period. */
static char grace_period;
#define note_reader_done() __tsan_release(&grace_period)
#define note_grace_period() __tsan_acquire(&grace_period)
#else
#define note_reader_done() ((void)0)
#define note_grace_period() ((void)0)
#endif

void pfra_rcu_read_lock(void)
{
	urcu_bp_read_lock();
}

void pfra_rcu_read_unlock(void)
{
	note_reader_done();
	urcu_bp_read_unlock();
}

void pfra_rcu_synchronize(void)
{
	urcu_bp_synchronize_rcu();
	note_grace_period();
}

void pfra_rcu_before_fork(void)
{
	urcu_bp_before_fork();
}

void pfra_rcu_after_fork_parent(void)
{
	urcu_bp_after_fork_parent();
}

void pfra_rcu_after_fork_child(void)
{
	urcu_bp_after_fork_child();
}
