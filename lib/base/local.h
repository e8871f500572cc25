/* SPDX-License-Identifier: MIT */
/*
 * Per-thread state for any number of objects, on one pthread key.
 *
 * An object has a set, and each thread that uses it gets a local in that set,
 * found through a thread-local table by the set's number. Any thread can walk a
 * set's locals inside an RCU read section, or under the registry's lock.
 */
#ifndef PFRA_BASE_LOCAL_H
#define PFRA_BASE_LOCAL_H

#include "base/compiler.h"

struct pfra_local_set;

/* The head of an object's per-thread struct. */
struct pfra_local {
	struct pfra_local *_Atomic next;
	struct pfra_local_set *set;
	/* Under the registry's lock: its place in its thread's table, or NULL if that has exited.
	 */
	struct pfra_local **entry;
};

struct pfra_local_set {
	uint32_t id;
	uint32_t local_size;
	struct pfra_local *_Atomic first;
	/*
	 * Empties a local whose thread exits, under the registry's lock. Returning
	 * false keeps it in the set, for the next new thread to adopt.
	 */
	bool (*retire)(struct pfra_local *local);
};

struct pfra_local_table {
	uint32_t size;
	struct pfra_local **entries;
};

extern PFRA_THREAD_LOCAL struct pfra_local_table pfra_local_table;

/* No set has this number. */
#define PFRA_NO_LOCAL_SET UINT32_MAX

#define pfra_for_each_local(local, set) \
	for (struct pfra_local * (local) = (set)->first; (local); (local) = (local)->next)

/* Returns 0 or -ENOMEM. Locals start zeroed and aligned to a cache line. */
int pfra_local_set_init(struct pfra_local_set *set, size_t local_size,
			bool (*retire)(struct pfra_local *local));

/* Frees every local. No thread may be using the set, though any may be exiting. */
void pfra_local_set_destroy(struct pfra_local_set *set);

/* This thread's local in set number `id`, if it has one. */
static inline struct pfra_local *pfra_local_find(uint32_t id)
{
	return pfra_likely(id < pfra_local_table.size) ? pfra_local_table.entries[id] : NULL;
}

struct pfra_local *pfra_local_create(struct pfra_local_set *set);

/* This thread's local, or NULL if memory is short. Call it with no lock held. */
static inline struct pfra_local *pfra_local_get(struct pfra_local_set *set)
{
	struct pfra_local *local = pfra_local_find(set->id);

	return pfra_likely(local) ? local : pfra_local_create(set);
}

/* While this is held, no local is created, retired or freed. */
void pfra_registry_lock(void);
bool pfra_registry_trylock(void);
void pfra_registry_unlock(void);

#endif
