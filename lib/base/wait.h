/* SPDX-License-Identifier: MIT */
/*
 * Waiting, with deadlines.
 *
 * Threads sleep on events. A waiter takes a ticket, checks its condition, and
 * sleeps only if nobody has signalled since; a signaller makes the condition
 * true, with a sequentially consistent write or under a lock that the waiter
 * takes, and then signals. A signal that nobody waits for is one load.
 *
 * Events live in static tables and are found by an object's address. So they
 * cost an object no memory, and signalling is safe even if the write that made
 * the condition true has let another thread free the object. Objects share
 * events, so a waiter always checks its condition again.
 */
#ifndef PFRA_BASE_WAIT_H
#define PFRA_BASE_WAIT_H

#include "base/hash.h"

#include <pfra/common.h>

#define PFRA_MICROSECOND UINT64_C(1000)
#define PFRA_MILLISECOND UINT64_C(1000000)

#define PFRA_EVENT_BITS 8

struct pfra_event {
	/* A count of signals, doubled, plus one if a ticket was taken since the last. */
	_Atomic uint32_t word;
};

struct pfra_ticket {
	struct pfra_event *event;
	uint32_t word;
};

/* Pages have a table of their own, so that their frequent signals wake nobody else. */
extern PFRA_HIDDEN struct pfra_event pfra_events[2][1 << PFRA_EVENT_BITS];

static inline size_t pfra_event_slot(const void *address)
{
	return (size_t)(((uintptr_t)address * PFRA_HASH_GOLDEN) >> (64 - PFRA_EVENT_BITS));
}

static inline struct pfra_event *pfra_page_event(const void *page)
{
	return &pfra_events[0][pfra_event_slot(page)];
}

static inline struct pfra_event *pfra_object_event(const void *object)
{
	return &pfra_events[1][pfra_event_slot(object)];
}

void pfra_event_wake(struct pfra_event *event);

static inline void pfra_signal(struct pfra_event *event)
{
	if (pfra_unlikely(atomic_load(&event->word) & 1))
		pfra_event_wake(event);
}

static inline struct pfra_ticket pfra_ticket(struct pfra_event *event)
{
	return (struct pfra_ticket){ event, atomic_fetch_or(&event->word, 1) | 1 };
}

uint64_t pfra_now(void);

/* Returns 0 if the deadline lies ahead, else -EAGAIN (for PFRA_NOWAIT) or -ETIMEDOUT. */
int pfra_deadline_error(uint64_t deadline);

/*
 * Sleeps until a signal, `until` or the deadline, and returns 0. If the deadline
 * has passed already it returns pfra_deadline_error(), so a loop that checks its
 * condition after each sleep checks once more at the deadline.
 */
int pfra_wait(struct pfra_ticket ticket, uint64_t until, uint64_t deadline);

/* The pause before retry number `round` of something that was refused: it doubles to a limit. */
uint64_t pfra_backoff(unsigned round);

/* One turn of waiting for a thread in a short section without callbacks. `*turns` starts at 0. */
void pfra_relax(unsigned *turns);

/* The system's futex, with an absolute deadline. */
void pfra_futex_wait(_Atomic uint32_t *word, uint32_t expected, uint64_t deadline);
void pfra_futex_wake(_Atomic uint32_t *word, int nr_threads);

static inline void pfra_cpu_pause(void)
{
#if defined(__x86_64__) || defined(__i386__)
	__builtin_ia32_pause();
#elif defined(__aarch64__)
	__asm__ volatile("isb");
#endif
}

#endif
