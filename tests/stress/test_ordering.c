/* SPDX-License-Identifier: MIT */
/* That the code has the fences and barriers which tests/model/pin.pml shows to be needed. */
#include "base/barrier.h"
#include "cache/cache.h"
#include "rig.h"
#include "support/runner.h"
#include "support/wrap.h"

#include <criterion/criterion.h>
#include <pthread.h>

#define PAGE 7
#define DUEL_MILLISECONDS 1000
#define LOOKS_PER_PIN 32

TestSuite(ordering, .timeout = 60);

/* A store to a slot that has yet to leave its processor. A barrier is what makes it leave. */
static pfra_slot *buffered_slot;
static struct page *buffered_page;

WRAP(bool, pfra_barrier_all, (void))
{
	if (buffered_slot)
		*buffered_slot = buffered_page;
	buffered_slot = NULL;
	return __real_pfra_barrier_all();
}

static void exclude_in_vain(void)
{
	struct pfra_pin *pin;

	insist(pfra_cache_get(rig.file, PAGE, PFRA_GET_EXCLUSIVE, PFRA_NOWAIT, &pin) == -EAGAIN);
}

static void evict_in_vain(void)
{
	struct pfra_pin *pin;

	insist(pfra_cache_get(rig.file, PAGE + 1, 0, PFRA_NOWAIT, &pin) == -ENOMEM);
}

static void race_a_buffered_pin(void (*excluder)(void))
{
	struct pfra_lruvec_local *local;
	struct pfra_pin *pin;

	if (!pfra_barrier_all())
		cr_skip_test("this system has no membarrier(), so every pin is fenced");
	rig_cache(1);
	for (size_t i = 0; i < 2 * PFRA_SLOTS_QUIET_PINS + 8; i++)
		rig_read(rig.file, PAGE);
	local = pfra_lruvec_local(rig.lruvec);
	cr_assert(local->slot_mode & PFRA_SLOTS_UNFENCED);

	pin = rig_get(rig.file, PAGE, 0);
	buffered_slot = (pfra_slot *)pin;
	buffered_page = atomic_exchange(buffered_slot, NULL);
	rig_in_another_thread(excluder);
	cr_assert_eq(local->slot_mode & PFRA_SLOTS_MODE_MASK, PFRA_SLOTS_FENCED);
	pfra_pin_release(pin);
	rig_destroy();
}

Test(ordering, exclusive_get_sees_an_unfenced_pin_that_is_still_in_a_store_buffer)
{
	race_a_buffered_pin(exclude_in_vain);
}

Test(ordering, eviction_sees_an_unfenced_pin_that_is_still_in_a_store_buffer)
{
	race_a_buffered_pin(evict_in_vain);
}

static atomic_bool duel_is_over;

static void *watch_page(void *unused)
{
	while (!pfra_peek(&duel_is_over)) {
		struct pfra_pin *pin;

		if (pfra_cache_get(rig.file, PAGE, 0, PFRA_NOWAIT, &pin))
			continue;
		for (int i = 0; i < LOOKS_PER_PIN; i++)
			insist(*(volatile uint64_t *)rig_word(pin) == PAGE);
		pfra_pin_release(pin);
	}
	return unused;
}

/* Only a real store buffer shows a missing fence, so this needs two cores to find one. */
Test(ordering, fenced_reader_never_sees_a_writer_at_work)
{
	uint64_t end = pfra_deadline_in(DUEL_MILLISECONDS);
	pthread_t reader;

	if (under_checker())
		cr_skip_test("a checker hides the processor's reordering");
	rig_cache(1);
	rig_read(rig.file, PAGE);
	cr_assert_eq(pthread_create(&reader, NULL, watch_page, NULL), 0);
	for (unsigned turn = 0; pfra_now() < end; turn++) {
		struct pfra_pin *pin;

		for (unsigned i = 0; i < turn % 64; i++)
			pfra_cpu_pause();
		if (pfra_cache_get(rig.file, PAGE, PFRA_GET_EXCLUSIVE, PFRA_NOWAIT, &pin))
			continue;
		for (int i = 0; i < LOOKS_PER_PIN; i++)
			*(volatile uint64_t *)rig_word(pin) = 0;
		*rig_word(pin) = PAGE;
		pfra_pin_release(pin);
	}
	duel_is_over = true;
	pthread_join(reader, NULL);
	rig_destroy();
}
