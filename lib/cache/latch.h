/* SPDX-License-Identifier: MIT */
/*
 * Pins, which are also a page's latch.
 *
 * 1. A shared pin sits in one of the thread's slots if one is free, and is
 *    otherwise counted in the page's state. An exclusive pin is always counted.
 * 2. An exclusive pin needs a count of zero, no write in flight, and no slot.
 * 3. A thread that waits for one sets PG_CONTENDED. New readers defer to that
 *    for a moment, so that they cannot starve it, but no longer: a reader may
 *    hold the very pin that it is waiting for.
 * 4. Nobody holds a pin while waiting, except for a load, whose error is in the
 *    page. After any other wait the key is looked up again.
 *
 * A struct pfra_pin pointer is the address of a slot, or of a descriptor with
 * tags in its low bits.
 */
#ifndef PFRA_CACHE_LATCH_H
#define PFRA_CACHE_LATCH_H

#include "cache/desc.h"
#include "lru/slots.h"
#include "reclaim/release.h"

struct pfra_pin;

enum {
	PFRA_PIN_COUNTED = 1,
	PFRA_PIN_EXCLUSIVE = 2,
	PFRA_PIN_CREATED = 4,
	PFRA_PIN_TAGS = 7
};

/* Beside 0 and errors: the index has to be consulted again. */
#define PFRA_RETRY 1

/* The bits that decide whether a slot pin is good, and the only value of them that says so. */
#define PG_SLOT_TEST (PG_LIVE | PG_SLOTTED | PG_DEAD | PG_EXCLUSIVE | PG_CONTENDED | PG_LOADING)
#define PG_SLOT_GOOD (PG_LIVE | PG_SLOTTED)

/* One thread's attempts to pin one key. Start it zeroed but for the first six fields. */
struct pfra_latch {
	struct pfra_zone *root;
	const struct pfra_owner *owner;
	uint64_t key;
	uint64_t deadline;
	bool exclusive;
	/* Leaves the slots alone. */
	bool counted;

	bool has_deferred;
	bool watching;
	bool polling;
	unsigned nr_turns;
	struct pfra_desc *contended;
};

/* Pins a descriptor that the index gave for the key. Returns 0, PFRA_RETRY or an error. */
int pfra_latch_acquire(struct pfra_latch *latch, struct pfra_desc *desc, struct pfra_pin **pin);

void pfra_latch_withdraw(struct pfra_latch *latch);

/* Ends the attempts, however they went. */
static inline void pfra_latch_end(struct pfra_latch *latch)
{
	if (pfra_unlikely(latch->contended || latch->watching))
		pfra_latch_withdraw(latch);
}

/*
 * Waits for the load of a page that the caller has pinned. Returns 0; PFRA_RETRY
 * if the load was thrown away; or an error. The pin is still the caller's.
 */
int pfra_wait_for_load(struct pfra_desc *desc, uint64_t deadline);

/* Takes an exclusive pin on whatever page the descriptor is, if that needs no waiting. */
struct pfra_pin *pfra_try_exclusive(struct pfra_zone *root, struct pfra_desc *desc);

static inline unsigned pfra_pin_tags(const struct pfra_pin *pin)
{
	return (unsigned)((uintptr_t)pin & PFRA_PIN_TAGS);
}

static inline struct pfra_pin *pfra_counted_pin(struct pfra_desc *desc, unsigned tags)
{
	return (struct pfra_pin *)((uintptr_t)desc | PFRA_PIN_COUNTED | tags);
}

static inline struct pfra_pin *pfra_slot_pin(pfra_slot *slot)
{
	return (struct pfra_pin *)(uintptr_t)slot;
}

static inline struct pfra_desc *pfra_pin_desc(const struct pfra_pin *pin)
{
	uintptr_t address = (uintptr_t)pin & ~(uintptr_t)PFRA_PIN_TAGS;
	struct page *page = (struct page *)address;

	if (!pfra_pin_tags(pin))
		page = pfra_peek((pfra_slot *)address);
	pfra_check(page && (!pfra_pin_tags(pin) || (pfra_state(page) & PG_PINS)) &&
			   (!(pfra_pin_tags(pin) & PFRA_PIN_EXCLUSIVE) ||
			    (pfra_state(page) & PG_EXCLUSIVE)),
		   "a pin was used or released after its release");
	return pfra_desc_of(page);
}

/* Drops a counted pin that is no latch, or a shared one. */
static inline void pfra_desc_unpin(struct pfra_desc *desc)
{
	pfra_page_put(pfra_peek(&desc->owner)->zone, &desc->page, PG_PIN_ONE);
}

static inline void pfra_latch_release(struct pfra_pin *pin)
{
	struct pfra_desc *desc = pfra_pin_desc(pin);
	uint64_t exclusive = pfra_pin_tags(pin) & PFRA_PIN_EXCLUSIVE ? PG_EXCLUSIVE : 0;

	if (pfra_pin_tags(pin))
		pfra_page_put(pfra_peek(&desc->owner)->zone, &desc->page, PG_PIN_ONE + exclusive);
	else
		pfra_slot_clear((pfra_slot *)pin);
}

#endif
