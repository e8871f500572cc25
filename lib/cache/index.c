/* SPDX-License-Identifier: MIT */
#include "cache/index.h"

#include "base/memory.h"

#include <stdlib.h>

/* Three quarters full: of random keys, about one in twenty-five is not in its home bucket. */
#define ENTRIES_PER_BUCKET 9

struct pfra_home pfra_index_lock(struct pfra_index *index, uint64_t hash)
{
	for (struct pfra_table *table = index->table;; table = table->next) {
		struct pfra_bucket *bucket = pfra_home_bucket(table, hash);

		/* In a retired table the lock may be zeroed while held, but then it guards nothing.
		 */
		pfra_spin_lock(&bucket->lock);
		if (pfra_likely((uint32_t)(bucket - table->buckets) >= table->nr_moved))
			return (struct pfra_home){ table, bucket };
		pfra_spin_unlock(&bucket->lock);
	}
}

/* A count that has reached its limit stays there. The filter is emptied when the count is. */
static void count_passing(struct pfra_bucket *bucket, uint64_t hash, bool arrives)
{
	uint16_t old = bucket->passed;
	uint16_t next;

	do {
		uint8_t count = (uint8_t)old;

		next = count == UINT8_MAX ? old : (uint16_t)(arrives ? old + 1 : old - 1);
		next = (uint8_t)next ? next | pfra_passed_bit(hash) : 0;
	} while (!atomic_compare_exchange_weak(&bucket->passed, &old, next));
}

static bool take_free_entry(struct pfra_bucket *bucket, uint64_t hash, uint32_t id)
{
	unsigned mask = pfra_bucket_compare(bucket, 0, 0);
	unsigned i;

	if (!mask)
		return false;
	/* The free tag pairs with clear_entry(), and the two stores with the loads of a lookup. */
	pfra_acquire_fence();
	i = (unsigned)__builtin_ctz(mask);
	atomic_store_explicit(&bucket->ids[i], id, memory_order_release);
	atomic_store_explicit(&bucket->tags[i], pfra_index_tag(hash), memory_order_release);
	return true;
}

/* A bucket that is locked counts as full: waiting for it, with our own held, could deadlock. */
static void add_entry(struct pfra_home home, uint64_t hash, uint32_t id)
{
	struct pfra_bucket *bucket = home.bucket;
	bool added = take_free_entry(bucket, hash, id);
	unsigned turns = 0;

	while (pfra_unlikely(!added)) {
		count_passing(bucket, hash, true);
		bucket = pfra_next_bucket(home.table, bucket);
		if (bucket == home.bucket) {
			/* In a tiny table, every bucket with room may have been locked. */
			do
				count_passing(bucket, hash, false);
			while ((bucket = pfra_next_bucket(home.table, bucket)) != home.bucket);
			pfra_relax(&turns);
			added = take_free_entry(bucket, hash, id);
		} else if (pfra_spin_trylock(&bucket->lock)) {
			added = take_free_entry(bucket, hash, id);
			pfra_spin_unlock(&bucket->lock);
		}
	}
}

static void clear_entry(struct pfra_home home, uint64_t hash, struct pfra_bucket *bucket,
			unsigned i)
{
	/* Pairs with the fences in pfra_index_find() and take_free_entry(). */
	atomic_store_explicit(&bucket->tags[i], 0, memory_order_release);
	for (struct pfra_bucket *passed = home.bucket; passed != bucket;
	     passed = pfra_next_bucket(home.table, passed))
		count_passing(passed, hash, false);
}

void pfra_index_insert(struct pfra_index *index, struct pfra_home home, uint64_t hash,
		       struct pfra_desc *desc)
{
	add_entry(home, hash, pfra_slab_number(&index->descs, desc));
}

void pfra_index_replace(struct pfra_index *index, struct pfra_home home, uint64_t hash,
			const struct pfra_desc *desc, struct pfra_desc *successor)
{
	for (struct pfra_bucket *bucket = home.bucket;;
	     bucket = pfra_next_bucket(home.table, bucket)) {
		for (unsigned mask = pfra_bucket_match(bucket, hash); mask; mask &= mask - 1) {
			unsigned i = (unsigned)__builtin_ctz(mask);

			/* Or the number could be older than the tag: this descriptor's, from
			 * before. */
			pfra_acquire_fence();
			if (pfra_bucket_desc(index, bucket, mask) != desc)
				continue;
			if (successor)
				bucket->ids[i] = pfra_slab_number(&index->descs, successor);
			else
				clear_entry(home, hash, bucket, i);
			return;
		}
		pfra_check(pfra_may_have_passed(bucket, hash),
			   "removing a page that is not in the index");
	}
}

static uint64_t hash_of(const struct pfra_index *index, const struct page *page)
{
	return pfra_index_hash(index, pfra_peek(&page->key));
}

void pfra_index_remove(struct pfra_index *index, struct pfra_desc *desc)
{
	uint64_t hash = hash_of(index, &desc->page);
	struct pfra_home home = pfra_index_lock(index, hash);

	pfra_index_replace(index, home, hash, desc, NULL);
	pfra_index_unlock(home);
}

void pfra_index_remove_many(struct pfra_index *index, struct page *const *pages, size_t count)
{
	struct pfra_table *table = index->table;
	uint64_t hashes[64];
	bool growing;

	for (size_t i = 0; i < count; i++) {
		hashes[i] = hash_of(index, pages[i]);
		pfra_prefetch_to_write(pfra_home_bucket(table, hashes[i]));
	}
	/* Growth sets `next` and then reads the count, so one of us sees the other. */
	index->nr_removing++;
	growing = table->next;
	for (size_t i = 0; !growing && i < count; i++)
		pfra_index_replace(index,
				   (struct pfra_home){ table, pfra_home_bucket(table, hashes[i]) },
				   hashes[i], pfra_desc_of(pages[i]), NULL);
	index->nr_removing--;
	for (size_t i = 0; growing && i < count; i++)
		pfra_index_remove(index, pfra_desc_of(pages[i]));
}

static void move_entries(struct pfra_index *index, struct pfra_home home,
			 struct pfra_bucket *bucket)
{
	for (unsigned i = 0; i < PFRA_BUCKET_SIZE; i++) {
		struct pfra_home target = { .table = home.table->next };
		uint32_t id = bucket->tags[i] ? bucket->ids[i] : 0;
		uint64_t hash;

		if (!id)
			continue;
		hash = hash_of(index, &pfra_desc_at(&index->descs, id)->page);
		/* An entry that is removed meanwhile may have given its descriptor to one of our
		 * keys. */
		pfra_acquire_fence();
		if (pfra_home_bucket(home.table, hash) != home.bucket || !bucket->tags[i] ||
		    bucket->ids[i] != id)
			continue;
		target.bucket = pfra_home_bucket(target.table, hash);
		pfra_spin_lock(&target.bucket->lock);
		add_entry(target, hash, id);
		pfra_index_unlock(target);
		clear_entry(home, hash, bucket, i);
	}
}

static void move_table(struct pfra_index *index, struct pfra_table *table)
{
	for (uint32_t number = 0; number < table->nr_buckets; number++) {
		struct pfra_home home = { table, &table->buckets[number] };
		struct pfra_bucket *bucket = home.bucket;

		pfra_spin_lock(&home.bucket->lock);
		do
			move_entries(index, home, bucket);
		while (bucket->passed && (bucket = pfra_next_bucket(table, bucket)) != home.bucket);
		table->nr_moved = number + 1;
		pfra_index_unlock(home);
	}
}

static uint64_t bytes_of(const struct pfra_table *table)
{
	return table->nr_buckets * sizeof(struct pfra_bucket);
}

static struct pfra_table *create_table(uint64_t nr_buckets)
{
	struct pfra_table *table = pfra_alloc_aligned(sizeof(*table), PFRA_CACHE_LINE);

	if (!table)
		return NULL;
	table->nr_buckets = nr_buckets;
	table->buckets = pfra_block_alloc(bytes_of(table), PFRA_CACHE_LINE);
	if (!table->buckets) {
		free(table);
		return NULL;
	}
	pfra_block_advise_huge(table->buckets, bytes_of(table));
	return table;
}

static int switch_table(struct pfra_index *index, uint64_t nr_buckets)
{
	struct pfra_table *old = index->table;
	struct pfra_table *table = create_table(nr_buckets);

	if (!table)
		return -ENOMEM;
	if (!old) {
		index->first_table = table;
		index->table = table;
		return 0;
	}
	old->next = table;
	for (unsigned turns = 0; index->nr_removing;)
		pfra_relax(&turns);
	move_table(index, old);
	index->table = table;
	pfra_block_release(old->buckets, bytes_of(old));
	return 0;
}

int pfra_index_reserve(struct pfra_index *index, uint64_t count)
{
	uint64_t nr_buckets = count / ENTRIES_PER_BUCKET + 1;
	struct pfra_table *old = index->table;

	if (!old)
		index->descs.shift = PFRA_DESC_SHIFT;
	if (pfra_slab_reserve(&index->descs, count + 1))
		return -ENOMEM;
	if (old && old->nr_buckets >= nr_buckets)
		return 0;

	/* By a quarter at least, which bounds both the copying and the retired tables. */
	return switch_table(index, old ? pfra_max(nr_buckets, old->nr_buckets + old->nr_buckets / 4)
				       : nr_buckets);
}

int pfra_index_rehash(struct pfra_index *index, uint64_t count)
{
	return switch_table(index, count / ENTRIES_PER_BUCKET + 1);
}

uint64_t pfra_index_bytes(const struct pfra_index *index)
{
	return index->table ? bytes_of(index->table) : 0;
}

void pfra_index_free(struct pfra_index *index)
{
	struct pfra_table *next;

	for (struct pfra_table *table = index->first_table; table; table = next) {
		next = table->next;
		pfra_block_free(table->buckets, bytes_of(table));
		free(table);
	}
	pfra_slab_free(&index->descs);
}
