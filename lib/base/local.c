/* SPDX-License-Identifier: MIT */
#include "base/local.h"

#include "base/lock.h"
#include "base/memory.h"
#include "base/rcu.h"

#include <pthread.h>
#include <stdlib.h>

#define ID_BITS 64

PFRA_THREAD_LOCAL struct pfra_local_table pfra_local_table;

static struct {
	struct pfra_mutex lock;
	/* Its destructor is how the library learns that a thread exits. */
	pthread_key_t key;
	bool has_key;
	/* A bitmap of set numbers. The lowest free one is reused, to keep the tables short. */
	uint64_t *ids;
	size_t nr_id_words;
	size_t nr_sets;
} registry;

void pfra_registry_lock(void)
{
	pfra_mutex_lock(&registry.lock);
}

bool pfra_registry_trylock(void)
{
	return pfra_mutex_trylock(&registry.lock);
}

void pfra_registry_unlock(void)
{
	pfra_mutex_unlock(&registry.lock);
}

static void unlink_local(struct pfra_local *local)
{
	struct pfra_local *_Atomic *link = &local->set->first;

	while (*link != local)
		link = &(*link)->next;
	*link = local->next;
}

static void thread_exits(void *unused)
{
	struct pfra_local_table table = pfra_local_table;
	size_t nr_retired = 0;

	(void)unused;
	/* A later destructor of the host's that calls in starts a new table, and brings us back. */
	pfra_local_table = (struct pfra_local_table){ 0 };

	pfra_registry_lock();
	for (size_t id = 0; id < table.size; id++) {
		struct pfra_local *local = table.entries[id];

		if (!local)
			continue;
		local->entry = NULL;
		if (local->set->retire(local)) {
			unlink_local(local);
			table.entries[nr_retired++] = local;
		}
	}
	pfra_registry_unlock();

	if (nr_retired)
		pfra_rcu_synchronize();
	while (nr_retired)
		free(table.entries[--nr_retired]);
	free(table.entries);
}

static int take_id(uint32_t *id)
{
	size_t word = 0;

	while (word < registry.nr_id_words && registry.ids[word] == UINT64_MAX)
		word++;
	if (word == registry.nr_id_words) {
		uint64_t *ids = realloc(registry.ids, (word + 1) * sizeof(*ids));

		if (!ids)
			return -ENOMEM;
		ids[registry.nr_id_words++] = 0;
		registry.ids = ids;
	}
	*id = (uint32_t)(word * ID_BITS) + (uint32_t)__builtin_ctzll(~registry.ids[word]);
	registry.ids[word] |= UINT64_C(1) << (*id % ID_BITS);
	registry.nr_sets++;
	return 0;
}

static void return_id(uint32_t id)
{
	registry.ids[id / ID_BITS] &= ~(UINT64_C(1) << (id % ID_BITS));
	if (--registry.nr_sets == 0) {
		free(registry.ids);
		registry.ids = NULL;
		registry.nr_id_words = 0;
	}
}

int pfra_local_set_init(struct pfra_local_set *set, size_t local_size,
			bool (*retire)(struct pfra_local *local))
{
	int error;

	set->local_size = (uint32_t)local_size;
	set->first = NULL;
	set->retire = retire;

	pfra_registry_lock();
	if (!registry.has_key)
		registry.has_key = pthread_key_create(&registry.key, thread_exits) == 0;
	error = registry.has_key ? take_id(&set->id) : -ENOMEM;
	pfra_registry_unlock();
	return error;
}

void pfra_local_set_destroy(struct pfra_local_set *set)
{
	struct pfra_local *next;

	pfra_registry_lock();
	for (struct pfra_local *local = set->first; local; local = next) {
		next = local->next;
		if (local->entry)
			*local->entry = NULL;
		free(local);
	}
	return_id(set->id);
	pfra_registry_unlock();
}

static bool grow_table(uint32_t id)
{
	struct pfra_local_table *table = &pfra_local_table;
	uint32_t size = (uint32_t)pfra_max(8, (uint64_t)id * 2);
	struct pfra_local **entries = calloc(size, sizeof(struct pfra_local *));

	if (!entries || pthread_setspecific(registry.key, table) != 0) {
		free(entries);
		return false;
	}
	for (size_t i = 0; i < table->size; i++) {
		entries[i] = table->entries[i];
		if (entries[i])
			entries[i]->entry = &entries[i];
	}
	free(table->entries);
	*table = (struct pfra_local_table){ .size = size, .entries = entries };
	return true;
}

static struct pfra_local *adopt_or_allocate(struct pfra_local_set *set)
{
	struct pfra_local *fresh;

	pfra_for_each_local(local, set)
		if (!local->entry)
			return local;

	fresh = pfra_alloc_aligned(set->local_size, PFRA_CACHE_LINE);
	if (fresh) {
		fresh->set = set;
		fresh->next = set->first;
		set->first = fresh;
	}
	return fresh;
}

struct pfra_local *pfra_local_create(struct pfra_local_set *set)
{
	struct pfra_local *local = NULL;

	pfra_registry_lock();
	if (set->id < pfra_local_table.size || grow_table(set->id))
		local = adopt_or_allocate(set);
	if (local) {
		local->entry = &pfra_local_table.entries[set->id];
		*local->entry = local;
	}
	pfra_registry_unlock();
	return local;
}
