/* SPDX-License-Identifier: MIT */
/* Races that are forced from inside a callback, or from a call between the engine's files. */
#include "cache/cache.h"
#include "rig.h"
#include "support/wrap.h"

#include <criterion/criterion.h>

#define PAGE 7
#define OTHER_PAGE 9
#define CHANGED 1000

TestSuite(callbacks, .timeout = 30);

static void (*before_alloc)(void);

WRAP(int, pfra_frame_alloc,
     (struct pfra_cache * cache, struct pfra_zone *zone, unsigned flags, uint64_t deadline,
      struct pfra_desc **desc))
{
	rig_run_once(&before_alloc);
	return __real_pfra_frame_alloc(cache, zone, flags, deadline, desc);
}

static void begin_discard(void)
{
	insist(pfra_anon_begin_discard(rig.anon, PFRA_NOWAIT) == 0);
}

Test(callbacks, anon_page_is_not_created_behind_a_discard)
{
	struct pfra_pin *pin;

	rig_cache(4);
	before_alloc = begin_discard;
	cr_assert_eq(pfra_cache_get(rig.anon, PAGE, PFRA_GET_CREATE, PFRA_NOWAIT, &pin), -EAGAIN);
	pfra_anon_end_discard(rig.anon);
	pfra_pin_release(rig_get(rig.anon, PAGE, PFRA_GET_CREATE));
	rig_destroy();
}
