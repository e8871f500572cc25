/* SPDX-License-Identifier: MIT */
/*
 * Stands between pfra-stress and the library, by the linker's --wrap, and
 * commits the fault that SABOTAGE names. So each detector is seen to fire.
 */
#include "support/wrap.h"

#include <errno.h>
#include <pfra/objcache.h>
#include <pfra/reclaim.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool commits(const char *fault)
{
	const char *chosen = getenv("SABOTAGE");

	return chosen && strcmp(chosen, fault) == 0;
}

WRAP(int, pfra_cache_get,
     (struct pfra_mapping * mapping, uint64_t index, unsigned flags, uint64_t deadline,
      struct pfra_pin **pin))
{
	int result;

	if (commits("invent_an_error"))
		return -EIO;
	if (commits("time_out_early"))
		return -ETIMEDOUT;
	if (commits("refuse_to_wait"))
		return -EAGAIN;
	if (commits("lack_room"))
		return -ENOMEM;
	if (commits("hang"))
		pause();
	result = __real_pfra_cache_get(mapping, index, flags, deadline, pin);
	if (!result && commits("flip_a_bit"))
		((unsigned char *)pfra_pin_data(*pin))[511] |= 4;
	return result;
}

WRAP(int, pfra_page_mark_dirty, (struct pfra_lruvec * lruvec, struct pfra_page *page))
{
	bool forgets = commits("forget_dirt") && pfra_page_pin(page) == 0;

	if (!forgets)
		return __real_pfra_page_mark_dirty(lruvec, page);
	pfra_page_unpin(lruvec, page);
	return 0;
}

WRAP(int, pfra_mapping_flush,
     (struct pfra_mapping * mapping, uint64_t first, uint64_t last, uint64_t deadline))
{
	int result;

	if (commits("skip_a_flush"))
		return 0;
	result = __real_pfra_mapping_flush(mapping, first, last, deadline);
	return result == -EREMOTEIO && commits("hide_a_failed_sync") ? 0 : result;
}

WRAP(int, pfra_mapping_invalidate,
     (struct pfra_mapping * mapping, uint64_t first, uint64_t last, unsigned flags,
      uint64_t deadline))
{
	/* Only clean pages stay, so that the tool meets an old page and no old write. */
	if (commits("skip_an_invalidation") &&
	    pfra_mapping_flush(mapping, first, last, deadline) == 0)
		return 0;
	return __real_pfra_mapping_invalidate(mapping, first, last, flags, deadline);
}

WRAP(int, pfra_objcache_remove, (struct pfra_objcache * cache, const void *key, size_t key_size))
{
	return commits("skip_a_removal") ? 0 : __real_pfra_objcache_remove(cache, key, key_size);
}

WRAP(int, pfra_objcache_put,
     (struct pfra_objcache * cache, const void *key, size_t key_size, const void *value,
      size_t value_size, uint64_t ttl_ms, uint64_t deadline))
{
	return __real_pfra_objcache_put(cache, key, key_size, value, value_size,
					commits("never_expire") ? 0 : ttl_ms, deadline);
}

WRAP(int, pfra_objcache_cancel_wait,
     (struct pfra_objcache * cache, const void *key, size_t key_size, void *waiter))
{
	int result = __real_pfra_objcache_cancel_wait(cache, key, key_size, waiter);

	return commits("lose_a_waiter") ? -ENOENT : result;
}

WRAP(int, pfra_objcache_destroy, (struct pfra_objcache * cache, uint64_t deadline))
{
	return commits("leak_values") ? 0 : __real_pfra_objcache_destroy(cache, deadline);
}

static void keep_slot(void *ctx, uint64_t slot, size_t length)
{
	(void)ctx;
	(void)slot;
	(void)length;
}

WRAP(int, pfra_cache_create,
     (const struct pfra_cache_config *config, struct pfra_cache **cache, const char **why))
{
	static void *volatile lost;
	struct pfra_cache_config changed = *config;
	struct pfra_swap_ops swap;

	if (commits("leak_memory"))
		lost = malloc(1 << 16);
	(void)lost;
	if (config->swap && commits("leak_swap")) {
		swap = *config->swap;
		swap.discard = keep_slot;
		changed.swap = &swap;
	}
	return __real_pfra_cache_create(&changed, cache, why);
}

static bool (*host_release)(void *ctx, struct pfra_page *page, uint64_t shadow);

static _Thread_local bool destroying_root;

static bool release_until_the_end(void *ctx, struct pfra_page *page, uint64_t shadow)
{
	return destroying_root || host_release(ctx, page, shadow);
}

WRAP(int, pfra_lruvec_create,
     (const struct pfra_lruvec_config *config, struct pfra_lruvec **lruvec, const char **why))
{
	struct pfra_lruvec_config changed = *config;
	struct pfra_lruvec_ops ops = *config->ops;
	int result;

	host_release = ops.release;
	if (commits("leak_pages"))
		ops.release = release_until_the_end;
	changed.ops = &ops;
	result = __real_pfra_lruvec_create(&changed, lruvec, why);
	return result || !commits("leak_room") ? result
					       : pfra_lruvec_charge(*lruvec, 1, 0, PFRA_FOREVER);
}

WRAP(int, pfra_lruvec_destroy, (struct pfra_lruvec * lruvec, unsigned flags, uint64_t deadline))
{
	int result;

	destroying_root = lruvec && pfra_group_set_low(lruvec, 0) != 0;
	result = __real_pfra_lruvec_destroy(lruvec, flags, deadline);
	destroying_root = false;
	return result;
}
