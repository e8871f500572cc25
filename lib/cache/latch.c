/* SPDX-License-Identifier: MIT */
#include "cache/latch.h"

#include "reclaim/context.h"

/* Most latches are held for less time than it takes to go to sleep. */
#define SPINS_BEFORE_SLEEP 100
#define READER_DEFERENCE PFRA_MILLISECOND
#define SLOT_POLL PFRA_MILLISECOND

/* Whoever froze or killed the page is about to take it out of the index, or to thaw it. */
static int step_aside(struct pfra_latch *latch)
{
	pfra_relax(&latch->nr_turns);
	return PFRA_RETRY;
}

static bool in_a_slot(struct pfra_latch *latch, struct pfra_desc *desc)
{
	return pfra_slots_hold(&latch->root->lruvec, &desc->page);
}

/* Sleeps while the page is still ours, and has one of the bits of `blockers` or is in a slot. */
static int wait_while(struct pfra_latch *latch, struct pfra_desc *desc, uint64_t blockers,
		      bool for_slots, uint64_t until)
{
	struct pfra_ticket ticket;
	uint64_t state;
	int error;

	if (latch->nr_turns < SPINS_BEFORE_SLEEP && latch->deadline != PFRA_NOWAIT)
		return step_aside(latch);
	if ((error = pfra_deadline_error(latch->deadline)))
		return error;
	if (for_slots && !latch->watching) {
		latch->watching = true;
		latch->polling = !pfra_slots_watch();
	}
	if (for_slots && latch->polling)
		until = pfra_now() + SLOT_POLL;

	ticket = pfra_ticket(pfra_page_event(desc));
	state = pfra_state(&desc->page);
	if (pfra_is_gone(state) || !pfra_desc_is(desc, latch->owner, latch->key))
		return PFRA_RETRY;
	if (for_slots ? in_a_slot(latch, desc) : (state & blockers) != 0)
		pfra_wait(ticket, until, latch->deadline);
	return PFRA_RETRY;
}

int pfra_wait_for_load(struct pfra_desc *desc, uint64_t deadline)
{
	struct page *page = &desc->page;
	uint64_t state = pfra_state(page);

	while (state & PG_LOADING) {
		struct pfra_ticket ticket = pfra_ticket(pfra_page_event(page));
		int error = 0;

		if (pfra_state(page) & PG_LOADING)
			error = pfra_in_io_of(page) ? -EDEADLK
						    : pfra_wait(ticket, PFRA_FOREVER, deadline);
		if (error)
			return error;
		state = pfra_state(page);
	}
	if (pfra_likely(!(state & PG_DEAD)))
		return 0;
	return state & PG_FAILED ? -(int)pfra_peek(&page->stamp) : PFRA_RETRY;
}

/* Adds to the count of a page whose state is still `state`. Returns 0 if it is the right one. */
static int count_pin(struct pfra_latch *latch, struct pfra_desc *desc, uint64_t state)
{
	if (state >= PG_MAX_PINS)
		return -EOVERFLOW;
	if (!pfra_state_swap(&desc->page, &state, state + PG_PIN_ONE))
		return PFRA_RETRY;
	if (pfra_desc_is(desc, latch->owner, latch->key))
		return 0;
	pfra_desc_unpin(desc);
	return PFRA_RETRY;
}

static int join_load(struct pfra_latch *latch, struct pfra_desc *desc, uint64_t state,
		     struct pfra_pin **pin)
{
	int result = count_pin(latch, desc, state);

	if (result)
		return result;
	result = pfra_wait_for_load(desc, latch->deadline);
	/*
	 * Keeping the pin means that the page cannot be evicted before its waiters have
	 * run. But a creator may have let go of the latch by abandoning it, half filled.
	 */
	if (!result && !latch->exclusive && !(pfra_state(&desc->page) & (PG_EXCLUSIVE | PG_DEAD))) {
		*pin = pfra_counted_pin(desc, 0);
		return 0;
	}
	pfra_desc_unpin(desc);
	return result ? result : PFRA_RETRY;
}

static int pin_in_slot(struct pfra_latch *latch, struct pfra_lruvec_local *local, pfra_slot *slot,
		       struct pfra_desc *desc)
{
	uint64_t state;

	if (pfra_slot_publish(local, slot, &desc->page) && pfra_slots_fence(local))
		pfra_slots_review_mode(local);
	state = pfra_state(&desc->page);
	/* The swap comes after the store, so an excluder that sees the flag sees the slot. */
	if ((state & PG_SLOT_TEST) == PG_LIVE &&
	    pfra_state_swap(&desc->page, &state, state | PG_SLOTTED))
		state |= PG_SLOTTED;
	if ((state & PG_SLOT_TEST) == PG_SLOT_GOOD && pfra_desc_is(desc, latch->owner, latch->key))
		return 0;
	pfra_slot_clear(slot);
	return PFRA_RETRY;
}

static int acquire_shared(struct pfra_latch *latch, struct pfra_desc *desc, uint64_t state,
			  struct pfra_pin **pin)
{
	struct pfra_lruvec_local *local = NULL;
	pfra_slot *slot = NULL;

	if (state & PG_EXCLUSIVE)
		return wait_while(latch, desc, PG_EXCLUSIVE, false, PFRA_FOREVER);
	if ((state & PG_CONTENDED) && !latch->has_deferred && latch->deadline != PFRA_NOWAIT) {
		latch->has_deferred = latch->nr_turns >= SPINS_BEFORE_SLEEP;
		wait_while(latch, desc, PG_CONTENDED, false, pfra_now() + READER_DEFERENCE);
		return PFRA_RETRY;
	}

	if (!latch->counted && !(state & PG_CONTENDED))
		local = pfra_lruvec_local(&latch->root->lruvec);
	if (local)
		slot = pfra_slot_choose(local);
	*pin = slot ? pfra_slot_pin(slot) : pfra_counted_pin(desc, 0);
	return slot ? pin_in_slot(latch, local, slot, desc) : count_pin(latch, desc, state);
}

static void stop_contending(struct pfra_latch *latch)
{
	/* Another waiter wakes up and sets it again. */
	if (latch->contended && (pfra_state(&latch->contended->page) & PG_CONTENDED)) {
		atomic_fetch_and(&latch->contended->page.state, ~PG_CONTENDED);
		pfra_signal(pfra_page_event(latch->contended));
	}
	latch->contended = NULL;
}

static void contend(struct pfra_latch *latch, struct pfra_desc *desc)
{
	uint64_t state = pfra_state(&desc->page);

	if (latch->contended != desc)
		stop_contending(latch);
	if (pfra_is_gone(state) || (state & PG_CONTENDED) || latch->deadline == PFRA_NOWAIT)
		return;
	if (pfra_state_swap(&desc->page, &state, state | PG_CONTENDED))
		latch->contended = desc;
}

enum attempt {
	TAKEN,
	RACED,
	IN_A_SLOT
};

static enum attempt take_exclusive(struct pfra_zone *root, struct pfra_desc *desc, uint64_t state)
{
	uint64_t next = ((state & ~PG_CONTENDED) | PG_EXCLUSIVE) + PG_PIN_ONE;

	if (!pfra_state_swap(&desc->page, &state, next))
		return RACED;
	if (!(state & PG_SLOTTED))
		return TAKEN;
	if (pfra_slots_hold(&root->lruvec, &desc->page)) {
		pfra_latch_release(pfra_counted_pin(desc, PFRA_PIN_EXCLUSIVE));
		return IN_A_SLOT;
	}
	/* Until it is next read, writing or evicting it needs no scan. */
	atomic_fetch_and(&desc->page.state, ~PG_SLOTTED);
	return TAKEN;
}

static int acquire_exclusive(struct pfra_latch *latch, struct pfra_desc *desc, uint64_t state,
			     struct pfra_pin **pin)
{
	enum attempt attempt = IN_A_SLOT;

	if (state & PG_WRITEBACK)
		return pfra_in_io_of(&desc->page)
			       ? -EDEADLK
			       : wait_while(latch, desc, PG_WRITEBACK, false, PFRA_FOREVER);
	if (state & PG_PINS) {
		if (!(state & PG_EXCLUSIVE))
			contend(latch, desc);
		return wait_while(latch, desc, PG_PINS, false, PFRA_FOREVER);
	}

	/* A failed attempt wakes the other waiters, so one that waits looks before it tries. */
	if (!(state & PG_CONTENDED) || !in_a_slot(latch, desc))
		attempt = take_exclusive(latch->root, desc, state);
	if (attempt == IN_A_SLOT) {
		contend(latch, desc);
		return wait_while(latch, desc, 0, true, PFRA_FOREVER);
	}
	if (attempt == RACED)
		return PFRA_RETRY;

	*pin = pfra_counted_pin(desc, PFRA_PIN_EXCLUSIVE);
	if (pfra_desc_is(desc, latch->owner, latch->key))
		return 0;
	pfra_latch_release(*pin);
	return PFRA_RETRY;
}

int pfra_latch_acquire(struct pfra_latch *latch, struct pfra_desc *desc, struct pfra_pin **pin)
{
	uint64_t state = pfra_state(&desc->page);

	if (pfra_unlikely(pfra_is_gone(state)))
		return step_aside(latch);
	if (pfra_unlikely(state & PG_LOADING))
		return join_load(latch, desc, state, pin);
	return latch->exclusive ? acquire_exclusive(latch, desc, state, pin)
				: acquire_shared(latch, desc, state, pin);
}

void pfra_latch_withdraw(struct pfra_latch *latch)
{
	stop_contending(latch);
	if (latch->watching)
		pfra_slots_unwatch();
	latch->watching = false;
}

struct pfra_pin *pfra_try_exclusive(struct pfra_zone *root, struct pfra_desc *desc)
{
	uint64_t state = pfra_state(&desc->page);

	if (pfra_is_gone(state) || (state & (PG_PINS | PG_WRITEBACK | PG_LOADING)) ||
	    take_exclusive(root, desc, state) != TAKEN)
		return NULL;
	return pfra_counted_pin(desc, PFRA_PIN_EXCLUSIVE);
}
