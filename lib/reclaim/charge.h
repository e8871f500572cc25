/* SPDX-License-Identifier: MIT */
/*
 * Accounting for room, and making it.
 *
 * A full cache would uncharge each evicted page and charge it again for the
 * next miss, on a counter that all threads share. Instead a thread that
 * reclaims directly keeps what it evicts as spares, still charged.
 */
#ifndef PFRA_RECLAIM_CHARGE_H
#define PFRA_RECLAIM_CHARGE_H

#include "reclaim/zone.h"

/* Beside the public flags: failing is cheap, so reclaim once and spare the host its callback. */
#define PFRA_CHARGE_OPTIONAL (1U << 16)
/* The caller can free what reclaim cannot, so -ENOMEM does not yet mean that memory is out. */
#define PFRA_CHARGE_TENTATIVE (1U << 17)

/*
 * As pfra_lruvec_charge(). If `spare` is not NULL the weight must be 1, and the
 * room may come as an evicted page there; otherwise it is set to NULL.
 */
int pfra_zone_charge(struct pfra_zone *zone, uint64_t weight, unsigned flags, uint64_t deadline,
		     struct page **spare);

/* The zone may be gone afterwards. It runs no callback. */
void pfra_zone_uncharge(struct pfra_zone *zone, uint64_t weight);

/* Makes evicted pages this thread's spares. Returns false if their room is needed elsewhere. */
bool pfra_spares_add(struct pfra_zone *zone, struct page *const *pages, size_t count);

/* Returns one of this thread's spares, with its charge, or NULL. */
static inline struct page *pfra_spare_take(struct pfra_zone *zone)
{
	struct pfra_lruvec_local *local = pfra_lruvec_local(&zone->lruvec);
	struct page *page;

	if (!local || !pfra_peek(&local->nr_spares))
		return NULL;
	pfra_spin_lock(&local->spares_lock);
	page = local->spares;
	if (page) {
		local->spares = pfra_page_chained(page);
		pfra_bump(&local->nr_spares, -UINT64_C(1));
	}
	pfra_spin_unlock(&local->spares_lock);
	return page;
}

/* Frees one thread's spares, and returns whether it had any. */
bool pfra_spares_drain(struct pfra_zone *zone, struct pfra_lruvec_local *local);

/* pfra_lruvec_resize(), for a caller that has set `resizing`. */
int pfra_zone_resize(struct pfra_zone *zone, uint64_t capacity, uint64_t deadline);

#endif
