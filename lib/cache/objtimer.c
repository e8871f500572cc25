/* SPDX-License-Identifier: MIT */
#include "cache/objtimer.h"

#include "base/memory.h"
#include "cache/obj.h"

/* Each level costs a write to a record that is not in the processor's cache, so there are few. */
#define ARITY 8
#define TIMER_SHIFT 4
/* Enough for the first chunk to be mapped, and so to cost nothing until it is touched. */
#define MIN_RESERVED 4096
#define MIN_RELEASED 512

struct timer {
	uint64_t expires;
	struct pfra_record *record;
};

static struct timer *timer_at(const struct pfra_timers *timers, uint64_t place)
{
	return pfra_slab_at_shift(&timers->slab, (uint32_t)place, TIMER_SHIFT);
}

void pfra_timers_init(struct pfra_timers *timers)
{
	timers->slab.shift = TIMER_SHIFT;
	timers->slab.sparse = true;
	timers->earliest = PFRA_FOREVER;
}

int pfra_timers_reserve(struct pfra_timers *timers, uint64_t count)
{
	return pfra_slab_reserve(&timers->slab, pfra_max(count, MIN_RESERVED));
}

static void set(struct pfra_timers *timers, uint64_t place, struct timer timer)
{
	*timer_at(timers, place) = timer;
	timer.record->timer = (uint32_t)place + 1;
}

/* Returns `place` itself if no child of it expires before `expires`. */
static uint64_t earlier_child(const struct pfra_timers *timers, uint64_t place, uint64_t expires)
{
	uint64_t first = place * ARITY + 1;

	for (uint64_t child = first; child < pfra_min(first + ARITY, timers->count); child++) {
		if (timer_at(timers, child)->expires < expires) {
			expires = timer_at(timers, child)->expires;
			place = child;
		}
	}
	return place;
}

/* Fills an empty place, moving the timer up or down to where it belongs. */
static void sift(struct pfra_timers *timers, uint64_t place, struct timer timer)
{
	uint64_t next;

	for (; place && timer_at(timers, next = (place - 1) / ARITY)->expires > timer.expires;
	     place = next)
		set(timers, place, *timer_at(timers, next));
	for (; (next = earlier_child(timers, place, timer.expires)) != place; place = next)
		set(timers, place, *timer_at(timers, next));
	set(timers, place, timer);
}

static void publish_earliest(struct pfra_timers *timers)
{
	pfra_poke(&timers->earliest, timers->count ? timer_at(timers, 0)->expires : PFRA_FOREVER);
}

void pfra_timers_add(struct pfra_timers *timers, struct pfra_record *record)
{
	sift(timers, timers->count++, (struct timer){ record->expires, record });
	timers->nr_touched = (uint32_t)pfra_max(timers->nr_touched, timers->count);
	publish_earliest(timers);
}

void pfra_timers_remove(struct pfra_timers *timers, struct pfra_record *record)
{
	if (!record->timer)
		return;
	if (record->timer != timers->count--)
		sift(timers, record->timer - 1, *timer_at(timers, timers->count));
	record->timer = 0;
	publish_earliest(timers);
	if (timers->nr_touched - timers->count > MIN_RELEASED + timers->count / 8) {
		pfra_slab_release(&timers->slab, timers->count, UINT64_MAX);
		timers->nr_touched = timers->count;
	}
}

void pfra_timers_moved(struct pfra_timers *timers, struct pfra_record *record)
{
	if (record->timer)
		timer_at(timers, record->timer - 1)->record = record;
}

struct pfra_record *pfra_timers_due(const struct pfra_timers *timers, uint64_t now)
{
	const struct timer *first = timers->count ? timer_at(timers, 0) : NULL;

	return first && first->expires <= now ? first->record : NULL;
}

uint64_t pfra_timers_bytes(const struct pfra_timers *timers)
{
	return pfra_obj_round_up((uint64_t)timers->nr_touched << TIMER_SHIFT, pfra_system_page());
}
