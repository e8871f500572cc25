/* SPDX-License-Identifier: MIT */
/*
 * The index: a hash table of descriptor numbers, read without a lock.
 *
 * A bucket is one cache line of twelve entries, each with a byte of its hash,
 * so a lookup compares twelve tags at once and touches one descriptor. An entry
 * that finds its home bucket full goes in a later one, and the buckets that it
 * passes count it, which tells a lookup when to stop. Entries never move within
 * a table, and there are no tombstones.
 *
 * An insertion holds the lock of the key's home bucket, and of the bucket whose
 * free entry it takes. Only a page's one remover clears its entry, so a removal
 * needs the home bucket's lock just to keep clear of growth. Holding the lock
 * therefore keeps a key from arriving, but not a frozen page from leaving.
 *
 * To grow, entries move to a new table one home bucket at a time, each being
 * added there before it is removed here, and a lookup that fails tries the next
 * table. The old table's memory is given back but stays mapped, as zeros, so a
 * lookup that is still in it needs no protection: it just finds nothing.
 */
#ifndef PFRA_CACHE_INDEX_H
#define PFRA_CACHE_INDEX_H

#include "cache/desc.h"

#if defined(__SSE2__) && !PFRA_TSAN
#include <emmintrin.h>
#elif defined(__aarch64__) && !defined(__AARCH64EB__) && !PFRA_TSAN
#include <arm_neon.h>
#endif

#define PFRA_BUCKET_SIZE 12

struct pfra_bucket {
	/* 0 marks a free entry. */
	alignas(PFRA_CACHE_LINE) _Atomic uint8_t tags[PFRA_BUCKET_SIZE];
	struct pfra_spinlock lock;
	/* The low byte counts the entries that passed this bucket; the high one is a filter of
	 * them. */
	_Atomic uint16_t passed;
	_Atomic uint32_t ids[PFRA_BUCKET_SIZE];
};

struct pfra_table {
	struct pfra_bucket *buckets;
	uint64_t nr_buckets;
	/* The entries of the home buckets before this one are in the next table. */
	_Atomic uint32_t nr_moved;
	struct pfra_table *_Atomic next;
};

struct pfra_index {
	struct pfra_table *_Atomic table;
	uint64_t seed;
	struct pfra_slab descs;
	struct pfra_table *first_table;
	/* Batches that are being removed without locks, which growth waits for. */
	alignas(PFRA_CACHE_LINE) _Atomic unsigned nr_removing;
};

/* A locked home bucket. */
struct pfra_home {
	struct pfra_table *table;
	struct pfra_bucket *bucket;
};

/*
 * One fold, where pfra_hash() mixes twice. Runs of indexes, as files have, then
 * fill the buckets evenly instead of at random, and hardly any overflows. The
 * worst strides cost about two buckets more per lookup.
 */
static PFRA_INLINE uint64_t pfra_index_hash(const struct pfra_index *index, uint64_t key)
{
	return pfra_fold(key ^ index->seed, PFRA_HASH_GOLDEN);
}

static PFRA_INLINE uint8_t pfra_index_tag(uint64_t hash)
{
	return (uint8_t)hash ? (uint8_t)hash : 1;
}

static PFRA_INLINE struct pfra_bucket *pfra_home_bucket(const struct pfra_table *table,
							uint64_t hash)
{
	return &table->buckets[pfra_multiply(hash, table->nr_buckets).high];
}

/*
 * Returns a mask of the entries whose tag is the low byte of `hash`, or `least`
 * if that is greater. The vector load races with stores to single bytes, which no
 * processor tears; an entry is checked again anyway.
 */
static PFRA_INLINE unsigned pfra_bucket_compare(const struct pfra_bucket *bucket, uint64_t hash,
						uint8_t least)
{
	unsigned mask = 0;

#if defined(__SSE2__) && !PFRA_TSAN
	__m128i tags = _mm_load_si128((const __m128i *)(const void *)bucket);
	__m128i wanted = _mm_max_epu8(_mm_set1_epi8((char)hash), _mm_set1_epi8((char)least));

	mask = (unsigned)_mm_movemask_epi8(_mm_cmpeq_epi8(tags, wanted));
#elif defined(__aarch64__) && !defined(__AARCH64EB__) && !PFRA_TSAN
	static const uint8x16_t bits = { 1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8 };
	uint8x16_t wanted = vmaxq_u8(vdupq_n_u8((uint8_t)hash), vdupq_n_u8(least));
	uint8x16_t equal = vandq_u8(vceqq_u8(vld1q_u8((const void *)bucket), wanted), bits);

	mask = vaddv_u8(vget_low_u8(equal)) | (unsigned)vaddv_u8(vget_high_u8(equal)) << 8;
#else
	for (unsigned i = 0; i < PFRA_BUCKET_SIZE; i++)
		mask |= (unsigned)(bucket->tags[i] == pfra_max((uint8_t)hash, least)) << i;
#endif
	return mask & ((1U << PFRA_BUCKET_SIZE) - 1);
}

/* The entries that have the tag of a hash. */
static PFRA_INLINE unsigned pfra_bucket_match(const struct pfra_bucket *bucket, uint64_t hash)
{
	return pfra_bucket_compare(bucket, hash, 1);
}

/* The descriptor of the first entry in a mask. */
static PFRA_INLINE struct pfra_desc *
pfra_bucket_desc(const struct pfra_index *index, const struct pfra_bucket *bucket, unsigned mask)
{
	return pfra_desc_at(&index->descs, bucket->ids[__builtin_ctz(mask)]);
}

static PFRA_INLINE uint16_t pfra_passed_bit(uint64_t hash)
{
	return (uint16_t)(0x100 << (hash >> 8 & 7));
}

/* Whether an entry with this hash may lie beyond the bucket. */
static PFRA_INLINE bool pfra_may_have_passed(const struct pfra_bucket *bucket, uint64_t hash)
{
	return bucket->passed & pfra_passed_bit(hash);
}

static inline struct pfra_bucket *pfra_next_bucket(const struct pfra_table *table,
						   struct pfra_bucket *bucket)
{
	return bucket + 1 == table->buckets + table->nr_buckets ? table->buckets : bucket + 1;
}

static PFRA_INLINE struct pfra_desc *pfra_table_find(const struct pfra_index *index,
						     const struct pfra_table *table, uint64_t hash,
						     const struct pfra_owner *owner, uint64_t key)
{
	struct pfra_bucket *home = pfra_home_bucket(table, hash);
	struct pfra_bucket *bucket = home;

	do {
		for (unsigned mask = pfra_bucket_match(bucket, hash); mask; mask &= mask - 1) {
			struct pfra_desc *desc = pfra_bucket_desc(index, bucket, mask);

			if (pfra_desc_is(desc, owner, key))
				return desc;
		}
	} while (pfra_may_have_passed(bucket, hash) &&
		 (bucket = pfra_next_bucket(table, bucket)) != home);
	return NULL;
}

/* Finds a page that is in the index throughout the call. What it returns may be stale. */
static PFRA_INLINE struct pfra_desc *pfra_index_find(const struct pfra_index *index, uint64_t hash,
						     const struct pfra_owner *owner, uint64_t key)
{
	for (const struct pfra_table *table = index->table; table; table = table->next) {
		struct pfra_desc *desc = pfra_table_find(index, table, hash, owner, key);

		if (desc)
			return desc;
		/* Pairs with the removal from this table, which follows the insertion in the next.
		 */
		pfra_acquire_fence();
	}
	return NULL;
}

struct pfra_home pfra_index_lock(struct pfra_index *index, uint64_t hash);

static inline void pfra_index_unlock(struct pfra_home home)
{
	pfra_spin_unlock(&home.bucket->lock);
}

/* Adds a descriptor whose key has been stored. */
void pfra_index_insert(struct pfra_index *index, struct pfra_home home, uint64_t hash,
		       struct pfra_desc *desc);

/* Under the lock, puts a descriptor with the same key in another's place, or with NULL none. */
void pfra_index_replace(struct pfra_index *index, struct pfra_home home, uint64_t hash,
			const struct pfra_desc *desc, struct pfra_desc *successor);

/* Takes the lock, and removes a descriptor that is in the index. */
void pfra_index_remove(struct pfra_index *index, struct pfra_desc *desc);

/* Likewise for up to 64, overlapping their cache misses. */
void pfra_index_remove_many(struct pfra_index *index, struct page *const *pages, size_t count);

/*
 * Makes room for `count` entries and their descriptors, numbered from 1, in an
 * index that is zeroed but for its seed. One thread at a time, while others go
 * on using it. Returns 0 or -ENOMEM.
 */
int pfra_index_reserve(struct pfra_index *index, uint64_t count);

/*
 * Moves the entries to a table made for `count`, be that larger or smaller, and
 * leaves the descriptors alone. Otherwise as pfra_index_reserve().
 */
int pfra_index_rehash(struct pfra_index *index, uint64_t count);

/* The size of the present table, without the descriptors. */
uint64_t pfra_index_bytes(const struct pfra_index *index);

void pfra_index_free(struct pfra_index *index);

#endif
