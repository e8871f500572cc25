/* SPDX-License-Identifier: MIT */
#include "cache/swapmap.h"

#include "base/hash.h"

#include <stdlib.h>

#define MIN_SIZE 64

static uint64_t bytes_for(size_t size)
{
	return (uint64_t)size * sizeof(struct pfra_swap_entry) + size / 8;
}

static unsigned char *bitmap_of(const struct pfra_swapmap *map)
{
	return (unsigned char *)(map->entries + map->size);
}

static bool in_use(const struct pfra_swapmap *map, size_t i)
{
	return bitmap_of(map)[i / 8] >> i % 8 & 1;
}

static void toggle(struct pfra_swapmap *map, size_t i)
{
	bitmap_of(map)[i / 8] ^= (unsigned char)(1U << i % 8);
}

static size_t home_of(const struct pfra_swapmap *map, uint64_t index)
{
	return (size_t)(pfra_hash(index, map->seed) >> __builtin_clzll(map->size - 1));
}

/* Returns the place of the index, or the free one where it would go. */
static size_t probe(const struct pfra_swapmap *map, uint64_t index)
{
	size_t i = home_of(map, index);

	while (in_use(map, i) && map->entries[i].index != index)
		i = (i + 1) & (map->size - 1);
	return i;
}

static void put(struct pfra_swapmap *map, struct pfra_swap_entry entry)
{
	size_t i = probe(map, entry.index);

	map->entries[i] = entry;
	toggle(map, i);
	map->count++;
}

static int grow(struct pfra_swapmap *map)
{
	struct pfra_swapmap larger = { .size = map->size ? 2 * map->size : MIN_SIZE,
				       .seed = map->seed };

	larger.entries = calloc(1, (size_t)bytes_for(larger.size));
	if (!larger.entries)
		return -ENOMEM;
	for (size_t i = 0; i < map->size; i++)
		if (in_use(map, i))
			put(&larger, map->entries[i]);
	free(map->entries);
	*map = larger;
	return 0;
}

bool pfra_swapmap_find(const struct pfra_swapmap *map, uint64_t index, uint64_t *slot)
{
	size_t i;

	if (!map->count)
		return false;
	i = probe(map, index);
	*slot = map->entries[i].slot;
	return in_use(map, i);
}

int pfra_swapmap_add(struct pfra_swapmap *map, uint64_t index, uint64_t slot)
{
	if (map->count >= map->size / 4 * 3 && grow(map))
		return -ENOMEM;
	put(map, (struct pfra_swap_entry){ index, slot });
	return 0;
}

/* Later entries close the gap if that keeps them at or after their homes. */
static void remove_at(struct pfra_swapmap *map, size_t gap)
{
	size_t mask = map->size - 1;

	for (size_t i = (gap + 1) & mask; in_use(map, i); i = (i + 1) & mask) {
		if (((i - home_of(map, map->entries[i].index)) & mask) >= ((i - gap) & mask)) {
			map->entries[gap] = map->entries[i];
			gap = i;
		}
	}
	toggle(map, gap);
	map->count--;
}

bool pfra_swapmap_remove(struct pfra_swapmap *map, uint64_t index, uint64_t *slot)
{
	if (!pfra_swapmap_find(map, index, slot))
		return false;
	remove_at(map, probe(map, index));
	return true;
}

size_t pfra_swapmap_remove_range(struct pfra_swapmap *map, uint64_t first, uint64_t last,
				 uint64_t *cursor, uint64_t *slots, size_t max)
{
	size_t count = 0;

	if (last - first < map->size) {
		for (; *cursor <= last - first && count < max; ++*cursor)
			count += pfra_swapmap_remove(map, first + *cursor, &slots[count]);
		return count;
	}
	while (*cursor < map->size && count < max) {
		const struct pfra_swap_entry *entry = &map->entries[*cursor];

		if (in_use(map, (size_t)*cursor) && entry->index >= first && entry->index <= last) {
			slots[count++] = entry->slot;
			remove_at(map, (size_t)*cursor);
		} else {
			++*cursor;
		}
	}
	return count;
}

uint64_t pfra_swapmap_bytes(const struct pfra_swapmap *map)
{
	return bytes_for(map->size);
}

void pfra_swapmap_trim(struct pfra_swapmap *map)
{
	if (map->count)
		return;
	free(map->entries);
	*map = (struct pfra_swapmap){ .seed = map->seed };
}
