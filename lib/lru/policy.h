/* SPDX-License-Identifier: MIT */
/*
 * A policy answers the engine's questions about one page at a time. The engine
 * owns the lists, the locking and the I/O, and asks only about pages that it
 * could act on.
 */
#ifndef PFRA_LRU_POLICY_H
#define PFRA_LRU_POLICY_H

#include "lru/lruvec.h"

enum pfra_verdict {
	/* Stays on its list, for another trip from the head. */
	PFRA_KEEP,
	PFRA_ACTIVATE,
	PFRA_DEACTIVATE,
	PFRA_EVICT,
	/* Evict it, unless that takes a write. */
	PFRA_EVICT_IF_CLEAN,
};

struct pfra_policy_ops {
	const char *name;

	/* Optional: prepares the policy's part of a new lruvec. */
	void (*init)(struct pfra_lruvec *lruvec);

	/*
	 * Returns the state after an access. It may change PG_HEAT, set PG_HOT and
	 * request activation. It runs without a lock, perhaps again if the state
	 * changes meanwhile. The first access finds PG_UNTOUCHED.
	 */
	uint64_t (*access)(struct pfra_lruvec *lruvec, struct page *page, uint64_t state);

	/* The rest run under the lruvec's lock. */

	/* Returns the bits that a new page gains: PG_ACTIVE, PG_WORKINGSET or heat. */
	uint64_t (*admit)(struct pfra_lruvec *lruvec, struct page *page, uint64_t state,
			  uint64_t shadow);

	/* Returns the note for the shadow of a page that is being evicted. */
	unsigned (*evict)(struct pfra_lruvec *lruvec, struct page *page, uint64_t state);

	/*
	 * Optional: runs before each look at the tail of an inactive list, and may
	 * send an active page there. The active list then counts as part of the
	 * inactive one when reclaim shares out its effort.
	 */
	void (*refill)(struct pfra_lruvec *lruvec, enum pfra_type type);

	/*
	 * Judge the page at the tail of a list, and may change the PG_HEAT and
	 * PG_WORKINGSET of `*state`. `references` is all zeros for an unmapped page.
	 */
	enum pfra_verdict (*judge_inactive)(struct pfra_lruvec *lruvec, struct page *page,
					    uint64_t *state,
					    const struct pfra_references *references);
	enum pfra_verdict (*judge_active)(struct pfra_lruvec *lruvec, struct page *page,
					  uint64_t *state,
					  const struct pfra_references *references);

	/* Whether the type's inactive list is too short. */
	bool (*inactive_is_low)(const struct pfra_lruvec *lruvec, enum pfra_type type);

	/* Whether reclaim should shrink the type's active list. */
	bool (*deactivation_is_due)(const struct pfra_lruvec *lruvec, enum pfra_type type);

	/* Whether reclaiming the type would cut into pages that it needs. */
	bool (*is_contended)(const struct pfra_lruvec *lruvec, enum pfra_type type);

	struct pfra_shadow_format shadow_format;

	/* A direct reclaim asks for this fraction of the capacity, up to 32 pages. */
	unsigned batch_divisor;
};

extern const struct pfra_policy_ops pfra_policy_linux;
extern const struct pfra_policy_ops pfra_policy_adaptive;

/* Returns NULL if there is no such policy. */
const struct pfra_policy_ops *pfra_policy_ops(enum pfra_policy policy);

/* The weight that scanning a list can reach. */
static inline uint64_t pfra_scannable(const struct pfra_lruvec *lruvec, enum pfra_lru lru)
{
	enum pfra_type type = pfra_type_of_lru(lru);

	return lruvec->policy->refill && lru == pfra_inactive(type) ? pfra_type_size(lruvec, type)
								    : pfra_lru_size(lruvec, lru);
}

/* The page that a scan of a list looks at next, or NULL. Needs the lock. */
static inline struct page *pfra_next_to_scan(struct pfra_lruvec *lruvec, enum pfra_lru lru)
{
	enum pfra_type type = pfra_type_of_lru(lru);

	if (lruvec->policy->refill && lru == pfra_inactive(type)) {
		/* Pages that were sent to the tail to go first must not be overtaken. */
		if (lruvec->nr_rotated[type] && pfra_lru_size(lruvec, lru)) {
			lruvec->nr_rotated[type]--;
		} else {
			lruvec->nr_rotated[type] = 0;
			lruvec->policy->refill(lruvec, type);
		}
	}
	return pfra_list_empty(&lruvec->lists[lru]) ? NULL : pfra_page_at(lruvec->lists[lru].prev);
}

#endif
