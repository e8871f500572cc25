/* SPDX-License-Identifier: MIT */
/*
 * The fallback stirs each word into one of four lanes, which the processor
 * works on side by side. Every step is one-to-one, so damage within one word
 * always changes the sum, and other damage all but always.
 */
#include "store/checksum.h"

#include <string.h>

#if PFRA_XXHASH
#include <xxhash.h>
#endif

#define LANES 4

/* The finaliser of SplitMix64, which is in the public domain. */
static uint64_t stir(uint64_t x)
{
	x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9U;
	x = (x ^ (x >> 27)) * 0x94d049bb133111ebU;
	return x ^ (x >> 31);
}

uint64_t pfra_checksum_fallback(const void *data, size_t length)
{
	uint64_t lanes[LANES] = { 1, 2, 3, 4 }, words[LANES], sum = length;
	const char *bytes = data;

	for (size_t at = 0; at < length; at += sizeof(words)) {
		if (length - at >= sizeof(words)) {
			memcpy(words, bytes + at, sizeof(words));
		} else {
			memset(words, 0, sizeof(words));
			memcpy(words, bytes + at, length - at);
		}
		for (int i = 0; i < LANES; i++)
			lanes[i] = stir(lanes[i] ^ words[i]);
	}
	for (int i = 0; i < LANES; i++)
		sum = stir(sum) ^ lanes[i];
	return sum;
}

uint64_t pfra_checksum(const void *data, size_t length)
{
#if PFRA_XXHASH
	return XXH3_64bits(data, length);
#else
	return pfra_checksum_fallback(data, length);
#endif
}
