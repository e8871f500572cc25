/* SPDX-License-Identifier: MIT */
/*
 * The process-wide state is the thread registry and liburcu's. Holding both
 * across fork() hands them to the child whole. There, the threads that did not
 * come along look like idle ones, whose pagevecs anybody can drain.
 */
#include "base/local.h"
#include "base/rcu.h"

#include <pfra/common.h>

/*
 * Neither may be waited for with the other held. liburcu's hook waits for grace
 * periods, whose readers may want the registry; and the registry's holder may be
 * waiting for a thread that is making its first call of liburcu.
 */
void pfra_fork_prepare(void)
{
	for (;;) {
		pfra_rcu_before_fork();
		if (pfra_registry_trylock())
			return;
		pfra_rcu_after_fork_parent();
		pfra_registry_lock();
		pfra_registry_unlock();
	}
}

void pfra_fork_parent(void)
{
	pfra_rcu_after_fork_parent();
	pfra_registry_unlock();
}

void pfra_fork_child(void)
{
	pfra_rcu_after_fork_child();
	pfra_registry_unlock();
}
