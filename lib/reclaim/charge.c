/* SPDX-License-Identifier: MIT */
#include "reclaim/charge.h"

#include "base/trace.h"
#include "lru/policy.h"
#include "reclaim/context.h"
#include "reclaim/scan.h"

#include <sched.h>

#define PUBLIC_FLAGS (PFRA_CHARGE_RESERVE | PFRA_CHARGE_NORECLAIM | PFRA_CHARGE_OVERCOMMIT)

/* How often a charge tries again, without waiting, while other threads keep changing the picture.
 */
#define MAX_RETRIES 16
/* Rounds of reclaim with failed writes, and no progress, before the caller gets the error. */
#define MAX_FAILED_ROUNDS 4
/* A batch of a page or two would all come from the largest group or type, and never an idle one. */
#define SHARED_BATCH_DIVISOR 8

struct request {
	struct pfra_zone *zone;
	/* The zone above the last one to charge. */
	struct pfra_zone *end;
	uint64_t weight;
	unsigned flags;
	struct page **spare;
};

static void uncharge_up_to(struct pfra_zone *zone, struct pfra_zone *end, uint64_t weight)
{
	while (zone != end) {
		struct pfra_zone *parent = zone->parent;

		pfra_check(zone->used >= weight, "more was uncharged than charged");
		zone->used -= weight;
		zone = parent;
	}
}

void pfra_zone_uncharge(struct pfra_zone *zone, uint64_t weight)
{
	struct pfra_event *event = pfra_progress_event(zone);

	pfra_zone_add(zone, PFRA_TOTAL_PROGRESS, 1);
	uncharge_up_to(zone, NULL, weight);
	pfra_signal(event);
}

bool pfra_spares_add(struct pfra_zone *zone, struct page *const *pages, size_t count)
{
	struct pfra_lruvec_local *local = pfra_lruvec_find_local(&zone->lruvec);

	/* Spares in a group would count towards its `low`, and a used reserve has to be refilled.
	 */
	if (!local || zone->parent || zone->used > pfra_zone_limit(zone))
		return false;
	pfra_spin_lock(&local->spares_lock);
	for (size_t i = 0; i < count; i++) {
		pfra_page_chain(pages[i], local->spares);
		local->spares = pages[i];
	}
	pfra_bump(&local->nr_spares, count);
	pfra_spin_unlock(&local->spares_lock);
	return true;
}

bool pfra_spares_drain(struct pfra_zone *zone, struct pfra_lruvec_local *local)
{
	uint64_t count;

	/* All under the lock, so that whoever drains next finds the room accounted for. */
	pfra_spin_lock(&local->spares_lock);
	count = pfra_peek(&local->nr_spares);
	if (count) {
		zone->host->free(zone, local->spares);
		local->spares = NULL;
		pfra_poke(&local->nr_spares, 0);
		pfra_zone_uncharge(zone, count);
	}
	pfra_spin_unlock(&local->spares_lock);
	return count != 0;
}

static uint64_t limit_for(const struct request *request, const struct pfra_zone *zone)
{
	return request->flags & PFRA_CHARGE_RESERVE ? zone->capacity : pfra_zone_limit(zone);
}

static bool charge_one(const struct request *request, struct pfra_zone *zone)
{
	uint64_t used = zone->used;

	do {
		if (used + request->weight > limit_for(request, zone))
			return false;
	} while (!atomic_compare_exchange_weak(&zone->used, &used, used + request->weight));

	/* A step of a resize leaves `used` as it found it, so the swap would not have noticed one.
	 */
	if (pfra_likely(used + request->weight <= zone->capacity))
		return true;
	zone->used -= request->weight;
	return false;
}

/* Returns NULL on success, or the zone that is full. */
static struct pfra_zone *try_charge(const struct request *request)
{
	if (request->spare && (*request->spare = pfra_spare_take(request->zone)))
		return NULL;

	for (struct pfra_zone *zone = request->zone; zone != request->end; zone = zone->parent) {
		if (!charge_one(request, zone)) {
			uncharge_up_to(request->zone, zone, request->weight);
			return zone;
		}
	}
	return NULL;
}

static bool can_ever_fit(const struct request *request)
{
	for (struct pfra_zone *zone = request->zone; zone != request->end; zone = zone->parent)
		if (request->weight > limit_for(request, zone))
			return false;
	return true;
}

static void reclaim_for(const struct request *request, struct pfra_zone *full, bool last_resort,
			struct pfra_scan *scan)
{
	const struct pfra_lruvec *lruvec = &full->lruvec;
	uint64_t limit = limit_for(request, full);
	uint64_t shortfall = pfra_max(pfra_excess(full->used + request->weight, limit), 1);
	uint64_t divisor = full->nr_groups || lruvec->has_swap ? SHARED_BATCH_DIVISOR
							       : lruvec->policy->batch_divisor;
	uint64_t batch = pfra_min(PFRA_CLUSTER * lruvec->granule, full->capacity / divisor);

	pfra_scan_init(scan, full, pfra_max(shortfall, batch));
	scan->nr_needed = shortfall;
	scan->must_succeed = !(request->flags & PFRA_CHARGE_OPTIONAL);
	scan->may_ignore_low = last_resort;
	scan->keep_spares = request->spare && request->zone == full;
	scan->outer_activities = pfra_activities(full->root);
	/* If locked pages alone leave no room, evicting the others would be for nothing. */
	if (pfra_lru_size(lruvec, PFRA_UNEVICTABLE) + request->weight <= limit)
		pfra_scan_run(scan);
}

/* Whether room will come without anybody letting go of a pin. */
static bool worth_waiting(const struct pfra_zone *full, const struct pfra_scan *scan)
{
	if (scan->outer_activities & PFRA_IN_WRITE)
		return false;
	if (scan->nr_in_flight || scan->nr_deferred || scan->nr_held ||
	    pfra_zone_total(full, PFRA_TOTAL_IO))
		return true;
	return !(scan->outer_activities & (PFRA_IN_RECLAIM | PFRA_IN_READ)) &&
	       pfra_zone_total(full, PFRA_TOTAL_ISOLATING);
}

/* Direct reclaim, until there is room or no hope of it. `*full` ends as the zone at fault. */
static int make_room(const struct request *request, struct pfra_zone **full, uint64_t deadline)
{
	unsigned nr_rounds = 0, nr_stalls = 0, nr_waits = 0, nr_failed = 0;
	unsigned patience = 1;
	int error = 0;

	while (!error) {
		struct pfra_zone *zone = *full;
		int64_t progress = zone->totals[PFRA_TOTAL_PROGRESS];
		struct pfra_ticket ticket;
		struct pfra_scan scan;
		bool waiting;

		/* Only rounds in which nobody got anywhere show that nothing else yields. */
		reclaim_for(request, zone, nr_stalls >= patience, &scan);
		if (!(*full = try_charge(request)))
			return 0;
		if (request->flags & PFRA_CHARGE_OPTIONAL)
			return -ENOMEM;

		/* In this order: what was worth waiting for, and has ended since, shows as
		 * progress. */
		ticket = pfra_ticket(pfra_progress_event(zone));
		waiting = worth_waiting(zone, &scan);
		if (!(*full = try_charge(request)))
			return 0;
		if (*full != zone || progress != zone->totals[PFRA_TOTAL_PROGRESS]) {
			nr_stalls = nr_waits = nr_failed = 0;
			error = ++nr_rounds > MAX_RETRIES ? pfra_deadline_error(deadline) : 0;
		} else if (scan.write_error && ++nr_failed >= MAX_FAILED_ROUNDS) {
			error = scan.skipped_low && !scan.may_ignore_low ? 0 : scan.write_error;
			nr_stalls = MAX_RETRIES;
		} else if (waiting) {
			error = pfra_wait(ticket, pfra_backoff(nr_waits++), deadline);
		} else {
			patience = scan.unsettled || scan.write_error ? MAX_RETRIES : 1;
			if (++nr_stalls > patience && scan.may_ignore_low)
				error = scan.write_error ? scan.write_error : -ENOMEM;
			else if (scan.unsettled)
				sched_yield();
		}
	}
	return error;
}

static int out_of_memory(const struct request *request, struct pfra_zone *full, int error,
			 uint64_t deadline)
{
	struct pfra_zone *root = full->root;
	struct pfra_context context;

	pfra_count(&full->lruvec, PFRA_OOM, 1);
	if (!root->config.out_of_memory || (pfra_activities(root) & PFRA_IN_OUT_OF_MEMORY))
		return error;
	pfra_context_enter(&context, root, PFRA_IN_OUT_OF_MEMORY, NULL);
	root->config.out_of_memory(root->config.ctx, &full->lruvec, request->weight);
	pfra_context_leave(&context);
	full = try_charge(request);
	return full ? make_room(request, &full, deadline) : 0;
}

static PFRA_NOINLINE int charge_slowly(struct request *request, uint64_t deadline)
{
	struct pfra_zone *zone = request->zone;
	struct pfra_zone *full;
	uint64_t start;
	int error;

	if (pfra_activities(zone->root) & PFRA_IN_WRITE)
		request->flags |= PFRA_CHARGE_RESERVE;
	if (!can_ever_fit(request))
		return -E2BIG;
	full = try_charge(request);
	pfra_kswapd_check(zone);
	if (!full || (request->flags & PFRA_CHARGE_NORECLAIM))
		return full ? -ENOMEM : 0;

	start = pfra_now();
	pfra_count(&zone->lruvec, PFRA_ALLOCSTALL, 1);
	pfra_trace(direct_reclaim_begin, &zone->lruvec, request->weight, request->flags);
	error = make_room(request, &full, deadline);
	if (error && error != -EAGAIN && error != -ETIMEDOUT &&
	    !(error == -ENOMEM && (request->flags & PFRA_CHARGE_TENTATIVE)) &&
	    !(request->flags & (PFRA_CHARGE_OPTIONAL | PFRA_CHARGE_OVERCOMMIT)))
		error = out_of_memory(request, full, error, deadline);
	pfra_trace(direct_reclaim_end, &zone->lruvec, request->weight, error);
	pfra_count(&zone->lruvec, PFRA_RECLAIM_STALL_NS, pfra_now() - start);
	return error;
}

int pfra_zone_charge(struct pfra_zone *zone, uint64_t weight, unsigned flags, uint64_t deadline,
		     struct page **spare)
{
	struct request request = { zone, NULL, weight, flags, spare };
	int error;

	if (pfra_likely(!try_charge(&request))) {
		if (!spare || !*spare)
			pfra_kswapd_check(zone);
		return 0;
	}
	error = charge_slowly(&request, deadline);
	if (error != -ENOMEM || !(flags & PFRA_CHARGE_OVERCOMMIT))
		return error;
	for (; zone; zone = zone->parent)
		zone->used += weight;
	return 0;
}

int pfra_lruvec_charge(struct pfra_lruvec *lruvec, uint64_t weight, unsigned flags,
		       uint64_t deadline)
{
	if (flags & ~(unsigned)PUBLIC_FLAGS)
		return -EINVAL;
	/* A cache has frames for its capacity and no more. */
	if ((flags & PFRA_CHARGE_OVERCOMMIT) && pfra_zone(lruvec)->root->is_cache)
		return -EINVAL;
	if (weight > PFRA_MAX_CAPACITY)
		return -E2BIG;
	return weight ? pfra_zone_charge(pfra_zone(lruvec), weight, flags, deadline, NULL) : 0;
}

void pfra_lruvec_uncharge(struct pfra_lruvec *lruvec, uint64_t weight)
{
	pfra_zone_uncharge(pfra_zone(lruvec), weight);
}

/*
 * Shrinking charges room like anybody else and then takes it off the capacity.
 * So the zone is never over its capacity, and no miss has to clear a backlog.
 */
int pfra_zone_resize(struct pfra_zone *zone, uint64_t capacity, uint64_t deadline)
{
	uint64_t batch = PFRA_CLUSTER * zone->lruvec.granule;

	while (zone->capacity > capacity) {
		/* Half of what is free, since others are charging too. */
		uint64_t step = pfra_max(pfra_zone_free(zone) / 2, batch);
		struct request request = { zone, zone->parent, 0, PFRA_CHARGE_RESERVE, NULL };
		struct pfra_zone *full;
		int error;

		request.weight = pfra_min(step, zone->capacity - capacity);
		full = try_charge(&request);
		error = full ? make_room(&request, &full, deadline) : 0;
		if (error)
			return error;
		pfra_zone_set_capacity(zone, zone->capacity - request.weight);
		uncharge_up_to(zone, zone->parent, request.weight);
	}
	pfra_zone_set_capacity(zone, capacity);
	pfra_zone_add(zone, PFRA_TOTAL_PROGRESS, 1);
	pfra_signal(pfra_progress_event(zone));
	pfra_kswapd_check(zone);
	pfra_flusher_check(zone->root);
	return 0;
}

int pfra_lruvec_resize(struct pfra_lruvec *lruvec, uint64_t capacity, uint64_t deadline)
{
	struct pfra_zone *zone = pfra_zone(lruvec);
	int error;

	if (!capacity || capacity > PFRA_MAX_CAPACITY || zone->is_cache)
		return -EINVAL;
	if (atomic_exchange(&zone->resizing, true))
		return -EBUSY;
	error = pfra_zone_resize(zone, capacity, deadline);
	zone->resizing = false;
	return error;
}
