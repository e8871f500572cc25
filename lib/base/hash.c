/* SPDX-License-Identifier: MIT */
#include "base/hash.h"

#include "base/wait.h"

#include <sys/random.h>

uint64_t pfra_hash_seed(uint64_t configured)
{
	uint64_t seed = configured;

	/* Early in boot, or in a sandbox, the clock and the stack's address have to do. */
	if (!seed && getrandom(&seed, sizeof(seed), GRND_NONBLOCK) != (ssize_t)sizeof(seed))
		seed = pfra_now() ^ (uintptr_t)&seed;
	return pfra_hash(seed, PFRA_HASH_ROOT3);
}
