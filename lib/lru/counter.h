/* SPDX-License-Identifier: MIT */
/* The counters of struct pfra_stats. Each one by type has anon first, so a type can be added. */
#ifndef PFRA_LRU_COUNTER_H
#define PFRA_LRU_COUNTER_H

/* clang-format off */
#define PFRA_COUNTERS(X) \
	X(HITS, hits) \
	X(MISSES, misses) \
	X(PGPGIN, pgpgin) \
	X(PGPGOUT, pgpgout) \
	X(PSWPIN, pswpin) \
	X(PSWPOUT, pswpout) \
	X(PGPREFETCH, pgprefetch) \
	X(PGACTIVATE, pgactivate) \
	X(PGDEACTIVATE, pgdeactivate) \
	X(PGREFILL, pgrefill) \
	X(PGROTATED, pgrotated) \
	X(PGSCAN_KSWAPD, pgscan_kswapd) \
	X(PGSCAN_DIRECT, pgscan_direct) \
	X(PGSCAN_ANON, pgscan_anon) \
	X(PGSCAN_FILE, pgscan_file) \
	X(PGSTEAL_KSWAPD, pgsteal_kswapd) \
	X(PGSTEAL_DIRECT, pgsteal_direct) \
	X(PGSTEAL_ANON, pgsteal_anon) \
	X(PGSTEAL_FILE, pgsteal_file) \
	X(PGLAZYFREE, pglazyfree) \
	X(PGLAZYFREED, pglazyfreed) \
	X(REFAULT_ANON, workingset_refault_anon) \
	X(REFAULT_FILE, workingset_refault_file) \
	X(REFAULT_ACTIVATE_ANON, workingset_activate_anon) \
	X(REFAULT_ACTIVATE_FILE, workingset_activate_file) \
	X(REFAULT_RESTORE_ANON, workingset_restore_anon) \
	X(REFAULT_RESTORE_FILE, workingset_restore_file) \
	X(MLOCKED, unevictable_pgmlocked) \
	X(MUNLOCKED, unevictable_pgmunlocked) \
	X(DIRTIED, nr_dirtied) \
	X(VMSCAN_WRITE, nr_vmscan_write) \
	X(VMSCAN_MARKED, nr_vmscan_immediate_reclaim) \
	X(WRITE_ERRORS, write_errors) \
	X(WRITE_DEFERRALS, write_deferrals) \
	X(ALLOCSTALL, allocstall) \
	X(PAGEOUTRUN, pageoutrun) \
	X(OOM, oom_kill) \
	X(SLABS_SCANNED, slabs_scanned) \
	X(RECLAIM_STALL_NS, reclaim_stall_ns) \
	X(DIRTY_STALL_NS, dirty_stall_ns) \
	X(LOCK_HOLDS, lock_holds) \
	X(LOCK_HOLD_NS, lock_hold_ns)

enum pfra_counter {
#define X(item, field) PFRA_##item,
	PFRA_COUNTERS(X)
#undef X
	PFRA_NR_COUNTERS
};
/* clang-format on */

#endif
