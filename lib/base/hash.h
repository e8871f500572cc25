/* SPDX-License-Identifier: MIT */
/* Spreading 64-bit keys over tables. */
#ifndef PFRA_BASE_HASH_H
#define PFRA_BASE_HASH_H

#include "base/compiler.h"

/* 2^64 over the golden ratio, and the fraction of the square root of 3: odd, and well mixed. */
#define PFRA_HASH_GOLDEN UINT64_C(0x9e3779b97f4a7c15)
#define PFRA_HASH_ROOT3 UINT64_C(0xbb67ae8584caa73b)

struct pfra_product {
	uint64_t low, high;
};

static inline struct pfra_product pfra_multiply(uint64_t a, uint64_t b)
{
#ifdef __SIZEOF_INT128__
	__extension__ unsigned __int128 product = (unsigned __int128)a * b;

	return (struct pfra_product){ (uint64_t)product, (uint64_t)(product >> 64) };
#else
	uint64_t low = (a & UINT32_MAX) * (b & UINT32_MAX);
	uint64_t cross = (a >> 32) * (b & UINT32_MAX) + (low >> 32);
	uint64_t middle = (a & UINT32_MAX) * (b >> 32) + (cross & UINT32_MAX);

	return (struct pfra_product){ a * b,
				      (a >> 32) * (b >> 32) + (cross >> 32) + (middle >> 32) };
#endif
}

/* The two halves of a product, folded together. */
static inline uint64_t pfra_fold(uint64_t a, uint64_t b)
{
	struct pfra_product product = pfra_multiply(a, b);

	return product.low ^ product.high;
}

/* One fold leaves keys of certain strides in clumps; the second multiplication spreads them. */
static inline uint64_t pfra_hash(uint64_t key, uint64_t seed)
{
	return pfra_fold(key ^ seed, PFRA_HASH_GOLDEN) * PFRA_HASH_ROOT3;
}

/* One of `count` buckets, from the top 32 bits. */
static inline uint32_t pfra_hash_bucket(uint64_t hash, uint32_t count)
{
	return (uint32_t)(((hash >> 32) * count) >> 32);
}

/* Stretches a configured seed, or for 0 makes an unpredictable one. */
uint64_t pfra_hash_seed(uint64_t configured);

#endif
