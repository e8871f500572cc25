/* SPDX-License-Identifier: MIT */
/*
 * The one wrapper around liburcu. Its "bulletproof" flavour needs no thread to
 * register. Read sections protect walks over other threads' state; the only
 * grace period is at thread exit, off the hit and miss paths.
 */
#ifndef PFRA_BASE_RCU_H
#define PFRA_BASE_RCU_H

/* A read section may take the library's locks, but runs no callback. */
void pfra_rcu_read_lock(void);
void pfra_rcu_read_unlock(void);

/* Waits for the read sections that have begun. It may sleep: call it with no lock held. */
void pfra_rcu_synchronize(void);

void pfra_rcu_before_fork(void);
void pfra_rcu_after_fork_parent(void);
void pfra_rcu_after_fork_child(void);

#endif
