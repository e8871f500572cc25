/* SPDX-License-Identifier: MIT */
/*
 * Linear probing, at most half full. A removal closes its gap instead of leaving a
 * tombstone, so the table's size follows what is resident and not what passed through.
 */
#include "table.h"

#include <errno.h>
#include <stdlib.h>

/* Returns the key's slot, or the empty one where it belongs. */
static struct table_slot *probe(const struct table *table, uint64_t key)
{
	size_t mask = table->nr_slots - 1;
	size_t i = (size_t)mix64(key) & mask;

	while (table->slots[i].value && table->slots[i].key != key)
		i = (i + 1) & mask;
	return &table->slots[i];
}

static int grow(struct table *table)
{
	struct table larger = { NULL, table->nr_slots ? 2 * table->nr_slots : 64, table->count };

	larger.slots = calloc(larger.nr_slots, sizeof(*larger.slots));
	if (!larger.slots)
		return -ENOMEM;
	for (size_t i = 0; i < table->nr_slots; i++)
		if (table->slots[i].value)
			*probe(&larger, table->slots[i].key) = table->slots[i];
	free(table->slots);
	*table = larger;
	return 0;
}

uint64_t table_get(const struct table *table, uint64_t key)
{
	return table->count ? probe(table, key)->value : 0;
}

int table_set(struct table *table, uint64_t key, uint64_t value)
{
	struct table_slot *slot;

	if (2 * table->count >= table->nr_slots && grow(table))
		return -ENOMEM;
	slot = probe(table, key);
	table->count += !slot->value;
	*slot = (struct table_slot){ key, value };
	return 0;
}

uint64_t table_take(struct table *table, uint64_t key)
{
	size_t mask = table->nr_slots - 1;
	uint64_t value;
	size_t gap;

	if (!table->count)
		return 0;
	gap = (size_t)(probe(table, key) - table->slots);
	value = table->slots[gap].value;
	if (!value)
		return 0;
	for (size_t i = (gap + 1) & mask; table->slots[i].value; i = (i + 1) & mask) {
		size_t home = (size_t)mix64(table->slots[i].key) & mask;

		/* An entry may move back only as far as the slot where its probe starts. */
		if (((i - home) & mask) >= ((i - gap) & mask)) {
			table->slots[gap] = table->slots[i];
			gap = i;
		}
	}
	table->slots[gap].value = 0;
	table->count--;
	return value;
}

void table_free(struct table *table)
{
	free(table->slots);
	*table = (struct table){ 0 };
}
