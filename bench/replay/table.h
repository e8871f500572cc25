/* SPDX-License-Identifier: MIT */
/* A hash table from 64-bit keys to nonzero 64-bit values. A zeroed struct is an empty table. */
#ifndef REPLAY_TABLE_H
#define REPLAY_TABLE_H

#include <stddef.h>
#include <stdint.h>

struct table_slot {
	uint64_t key;
	uint64_t value;
};

struct table {
	struct table_slot *slots;
	size_t nr_slots;
	size_t count;
};

/* The finalizer of SplitMix64: a bijection in which each bit affects all the others. */
static inline uint64_t mix64(uint64_t x)
{
	x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9U;
	x = (x ^ x >> 27) * 0x94d049bb133111ebU;
	return x ^ x >> 31;
}

/* Returns the key's value, or 0. */
uint64_t table_get(const struct table *table, uint64_t key);

/* Adds or replaces a key. Returns 0 or -ENOMEM. */
int table_set(struct table *table, uint64_t key, uint64_t value);

/* Removes a key. Returns the value that it had, or 0. */
uint64_t table_take(struct table *table, uint64_t key);

void table_free(struct table *table);

#endif
