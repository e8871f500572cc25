/* SPDX-License-Identifier: MIT */
/* Taking back what threads keep to themselves, so that an idle or exited one strands nothing. */
#include "base/rcu.h"
#include "lru/pagevec.h"
#include "reclaim/charge.h"
#include "reclaim/release.h"

static bool drain_zone(struct pfra_zone *zone)
{
	bool found = false;

	pfra_rcu_read_lock();
	pfra_for_each_local(local, &zone->lruvec.locals) {
		found |= pfra_pagevecs_drain(&zone->lruvec, pfra_lruvec_local_of(local));
		found |= pfra_spares_drain(zone, pfra_lruvec_local_of(local));
	}
	pfra_rcu_read_unlock();
	return found;
}

bool pfra_zone_drain_all(struct pfra_zone *top)
{
	bool found = false;

	pfra_for_each_group(zone, top)
		found |= drain_zone(zone);
	return found;
}

bool pfra_zone_retire_local(struct pfra_local *local)
{
	struct pfra_lruvec *lruvec = pfra_owner_of(local->set, struct pfra_lruvec, locals);

	pfra_spares_drain(pfra_zone(lruvec), pfra_lruvec_local_of(local));
	return pfra_lruvec_retire_local(lruvec, pfra_lruvec_local_of(local));
}

void pfra_lruvec_drain(struct pfra_lruvec *lruvec)
{
	struct pfra_lruvec_local *local = pfra_lruvec_find_local(lruvec);

	if (local)
		pfra_pagevecs_drain(lruvec, local);
	pfra_zone_reap(pfra_zone(lruvec));
}

void pfra_lruvec_drain_all(struct pfra_lruvec *lruvec)
{
	pfra_zone_drain_all(pfra_zone(lruvec));
	pfra_zone_reap_all(pfra_zone(lruvec));
}

void pfra_lruvec_set_batching(struct pfra_lruvec *lruvec, bool on)
{
	pfra_for_each_group(zone, pfra_zone(lruvec))
		zone->lruvec.batching = on;
	if (!on)
		pfra_zone_drain_all(pfra_zone(lruvec));
}
