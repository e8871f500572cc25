/* SPDX-License-Identifier: MIT */
/*
 * The floor: what finding a key costs with nothing of a cache around it. There
 * is no pin, no eviction, no locking and no call. It is a table with linear
 * probing, at most half full, on huge pages where the system grants them.
 */
#include "bench.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/random.h>

#define HUGE_PAGE_BYTES ((size_t)2 << 20)

struct slot {
	uint64_t key;
	/* Stands for a pointer to the frame. Zero marks an empty slot. */
	uint64_t value;
};

struct table {
	struct slot *slots;
	uint64_t mask, seed, nr_keys;
	void *mapping;
	size_t mapped_bytes;
};

static void *floor_open(uint64_t capacity, enum pfra_policy policy)
{
	struct table *table = allocate(1, sizeof(*table));
	size_t nr_slots = 1, bytes;

	(void)policy;
	while (nr_slots < 2 * capacity)
		nr_slots *= 2;
	bytes = nr_slots * sizeof(struct slot);
	table->mask = nr_slots - 1;
	table->mapped_bytes = bytes + HUGE_PAGE_BYTES;
	table->mapping = mmap(NULL, table->mapped_bytes, PROT_READ | PROT_WRITE,
			      MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
	if (table->mapping == MAP_FAILED)
		die_of(-errno, "mmap");
	table->slots = (void *)(((uintptr_t)table->mapping + HUGE_PAGE_BYTES - 1) &
				~(HUGE_PAGE_BYTES - 1));
	/* Only advice: small pages will do. */
	madvise(table->slots, bytes, MADV_HUGEPAGE);
	if (getentropy(&table->seed, sizeof(table->seed)))
		die_of(-errno, "getentropy");
	return table;
}

static inline uint64_t hash(uint64_t key, uint64_t seed)
{
	uint64_t x = (key ^ seed) * 0x9e3779b97f4a7c15;

	return (x ^ x >> 32) * 0xd6e8feb86659fd93 >> 32;
}

/* A miss inserts the key, so only one thread may miss, and no more often than the capacity. */
static uint64_t floor_get(void *self, const uint32_t *keys, size_t count)
{
	struct table *table = self;
	struct slot *slots = table->slots;
	uint64_t mask = table->mask, seed = table->seed, misses = 0;

	for (size_t i = 0; i < count; i++) {
		uint64_t key = keys[i], at = hash(key, seed) & mask;

		while (__builtin_expect(slots[at].key != key, 0) && slots[at].value)
			at = (at + 1) & mask;
		if (__builtin_expect(!slots[at].value, 0)) {
			slots[at] = (struct slot){ key, ++table->nr_keys };
			misses++;
		}
	}
	return misses;
}

static uint64_t floor_nr_resident(void *self)
{
	return ((struct table *)self)->nr_keys;
}

static void floor_close(void *self)
{
	struct table *table = self;

	munmap(table->mapping, table->mapped_bytes);
	free(table);
}

const struct impl_ops floor_ops = {
	.open = floor_open,
	.get = floor_get,
	.nr_resident = floor_nr_resident,
	.close = floor_close,
};
