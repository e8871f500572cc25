/* SPDX-License-Identifier: MIT */
/* Hashing keys that strangers choose: XXH3, with a whole secret of each cache's own. */
#include "cache/obj.h"

#if PFRA_XXHASH
#include <xxhash.h>

bool pfra_obj_make_secret(unsigned char *secret, uint64_t seed)
{
	for (uint64_t at = 0; at < PFRA_OBJ_SECRET_SIZE; at += sizeof(uint64_t)) {
		uint64_t word = XXH64(&at, sizeof(at), seed);

		memcpy(secret + at, &word, sizeof(word));
	}
	return true;
}

uint64_t pfra_obj_hash(const unsigned char *secret, const void *key, size_t size)
{
	return XXH3_64bits_withSecret(key, size, secret, PFRA_OBJ_SECRET_SIZE);
}
#else
bool pfra_obj_make_secret(unsigned char *secret, uint64_t seed)
{
	(void)secret;
	(void)seed;
	return false;
}

/* No cache can be created, so nothing comes here. */
uint64_t pfra_obj_hash(const unsigned char *secret, const void *key, size_t size)
{
	(void)secret;
	(void)key;
	(void)size;
	return 0;
}
#endif
