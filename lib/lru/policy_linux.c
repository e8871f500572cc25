/* SPDX-License-Identifier: MIT */
/*
 * The `linux` policy. A page earns the active list by a second access while it
 * is inactive, or by coming back soon enough after eviction. The active list
 * is left alone until the inactive one runs low, or until such a comeback shows
 * that the working set is changing. doc/rules.md numbers the rules.
 */
#include "lru/pagevec.h"
#include "lru/policy.h"

#define NOTE_ONCE_ACTIVE 1U
#define GIB (1024.0 * 1024 * 1024)

/* L3 */
static uint64_t access_page(struct pfra_lruvec *lruvec, struct page *page, uint64_t state)
{
	(void)lruvec;
	(void)page;
	if (pfra_bound_for_active(state))
		return state | PG_REFERENCED | PG_HOT;
	if (state & PG_REFERENCED)
		return pfra_request_move(state & ~PG_REFERENCED, PFRA_MOVE_ACTIVATE);
	return state | PG_REFERENCED;
}

/* The pages that a refaulting page could have outlasted, had they competed with it. */
static uint64_t displaceable(const struct pfra_lruvec *lruvec, enum pfra_type type)
{
	uint64_t size = pfra_lru_size(lruvec, pfra_active(type));

	if (type == PFRA_ANON)
		return size + pfra_type_size(lruvec, PFRA_FILE);
	return lruvec->has_swap ? size + pfra_type_size(lruvec, PFRA_ANON) : size;
}

/* W2 */
static uint64_t admit(struct pfra_lruvec *lruvec, struct page *page, uint64_t state,
		      uint64_t shadow)
{
	(void)page;
	if (!shadow ||
	    pfra_shadow_distance(shadow, lruvec->age) > displaceable(lruvec, pfra_type_of(state)))
		return 0;
	return pfra_shadow_note(shadow) & NOTE_ONCE_ACTIVE ? PG_ACTIVE | PG_WORKINGSET : PG_ACTIVE;
}

/* W1 */
static unsigned evict(struct pfra_lruvec *lruvec, struct page *page, uint64_t state)
{
	(void)lruvec;
	(void)page;
	return state & PG_WORKINGSET ? NOTE_ONCE_ACTIVE : 0;
}

static bool is_used_code(uint64_t state, const struct pfra_references *references)
{
	return references->nr_used && references->executable && !(state & PG_ANON);
}

/* R2, R3 */
static enum pfra_verdict judge_inactive(struct pfra_lruvec *lruvec, struct page *page,
					uint64_t *state, const struct pfra_references *references)
{
	bool referenced = *state & PG_REFERENCED;
	bool anon = *state & PG_ANON;

	(void)page;
	if (!references->nr_used) {
		*state &= ~PG_REFERENCED;
		return referenced && !anon ? PFRA_EVICT_IF_CLEAN : PFRA_EVICT;
	}
	*state |= PG_REFERENCED;
	if (referenced || references->nr_used > 1 || is_used_code(*state, references))
		return PFRA_ACTIVATE;
	return anon && (lruvec->options & PFRA_LEGACY_ANON_REFERENCED) ? PFRA_ACTIVATE : PFRA_KEEP;
}

/* S6 */
static enum pfra_verdict judge_active(struct pfra_lruvec *lruvec, struct page *page,
				      uint64_t *state, const struct pfra_references *references)
{
	(void)lruvec;
	(void)page;
	if (is_used_code(*state, references))
		return PFRA_KEEP;
	*state |= PG_WORKINGSET;
	return PFRA_DEACTIVATE;
}

/* The whole part of the square root, by Newton's method from above. */
static uint64_t square_root(uint64_t value)
{
	uint64_t root = value;

	while (root > value / root)
		root = (root + value / root) / 2;
	return root;
}

/* S5 */
static bool inactive_is_low(const struct pfra_lruvec *lruvec, enum pfra_type type)
{
	uint64_t inactive = pfra_lru_size(lruvec, pfra_inactive(type));
	uint64_t active = pfra_lru_size(lruvec, pfra_active(type));
	uint64_t gib = (uint64_t)((double)(inactive + active) * (double)lruvec->unit_bytes / GIB);
	uint64_t ratio = gib ? square_root(10 * gib) : 1;
	uint64_t enough;

	return !__builtin_mul_overflow(inactive, ratio, &enough) && enough < active;
}

static bool deactivation_is_due(const struct pfra_lruvec *lruvec, enum pfra_type type)
{
	return pfra_peek(&lruvec->refaulted[type]) || inactive_is_low(lruvec, type);
}

const struct pfra_policy_ops pfra_policy_linux = {
	.name = "linux",
	.access = access_page,
	.admit = admit,
	.evict = evict,
	.judge_inactive = judge_inactive,
	.judge_active = judge_active,
	.inactive_is_low = inactive_is_low,
	.deactivation_is_due = deactivation_is_due,
	.is_contended = deactivation_is_due,
	.shadow_format = { .note_bits = 1, .age_bits = 11, .first_valued = NOTE_ONCE_ACTIVE + 1 },
	/* Linux always asks for 32, which would empty a cache far smaller than any that it has. */
	.batch_divisor = 8,
};
