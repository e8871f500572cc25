/* SPDX-License-Identifier: MIT */
/*
 * Watching every access to a share of the keys. A sampled page is never marked
 * PG_HOT, so its hits take the slow path, and other pages' hits cost nothing more.
 */
#ifndef PFRA_LRU_SAMPLER_H
#define PFRA_LRU_SAMPLER_H

#include "base/hash.h"
#include "lru/page.h"

#define PFRA_SAMPLE_ALL (UINT64_C(1) << 32)

struct pfra_sampler {
	/* The share of keys that are sampled, of PFRA_SAMPLE_ALL. The callbacks check it again. */
	_Atomic uint64_t share;
	uint64_t seed;
	/* These run with no lock held. */
	void (*accessed)(struct pfra_sampler *sampler, uint64_t key, uint32_t weight, bool hit);
	void (*removed)(struct pfra_sampler *sampler, uint64_t key);
};

static inline bool pfra_samples_key(const struct pfra_sampler *sampler, uint64_t key)
{
	return pfra_hash_bucket(pfra_hash(key, sampler->seed), UINT32_MAX) <
	       pfra_peek(&sampler->share);
}

/* `sampler` may be NULL. */
static inline bool pfra_samples_page(const struct pfra_sampler *sampler, const struct page *page)
{
	return pfra_unlikely(sampler) && pfra_samples_key(sampler, pfra_peek(&page->key));
}

static inline void pfra_sample_access(struct pfra_sampler *sampler, const struct page *page,
				      uint64_t state, bool hit)
{
	sampler->accessed(sampler, pfra_peek(&page->key), (uint32_t)pfra_weight(page, state), hit);
}

/* For a page whose key goes with it, as against one that is replaced. `sampler` may be NULL. */
static inline void pfra_sample_removal(struct pfra_sampler *sampler, const struct page *page)
{
	if (pfra_samples_page(sampler, page))
		sampler->removed(sampler, pfra_peek(&page->key));
}

#endif
