/* SPDX-License-Identifier: MIT */
/* What users of a page say about it: accesses and hints. These take no lock but to flush. */
#ifndef PFRA_LRU_ACCESS_H
#define PFRA_LRU_ACCESS_H

#include "lru/lruvec.h"

/* The state after an access. */
uint64_t pfra_accessed_state(struct pfra_lruvec *lruvec, struct page *page, uint64_t state);

void pfra_record_access(struct pfra_lruvec *lruvec, struct page *page, uint64_t state);

/* `state` is a recent reading. */
static inline void pfra_mark_accessed(struct pfra_lruvec *lruvec, struct page *page, uint64_t state)
{
	if (pfra_unlikely(!(state & PG_HOT)))
		pfra_record_access(lruvec, page, state);
}

/* Returns whether the hint suited the page. */
bool pfra_apply_hint(struct pfra_lruvec *lruvec, struct page *page, enum pfra_move hint);

#endif
