/* SPDX-License-Identifier: MIT */
/* Configurations: each bad one names its field, and older and newer programs are understood. */
#include "support/device.h"

static bool release(void *ctx, struct pfra_page *page, uint64_t shadow)
{
	return ctx || page || shadow;
}

static uint64_t count(void *ctx)
{
	return ctx != NULL;
}

static struct pfra_reclaim_config pressure;
static struct pfra_lruvec_ops pool_ops;
static struct pfra_lruvec_config pool;
static struct pfra_swap_ops swap;
static struct pfra_cache_config cache;
static struct pfra_mapping_ops mapping_ops;
static struct pfra_mapping_config mapping;
static struct pfra_group_config group;
static struct pfra_shrinker_ops shrinker_ops;

/* All are valid but the shrinker's. */
static void reset(void)
{
	pressure = (struct pfra_reclaim_config){ .size = sizeof(pressure) };
	pool_ops = (struct pfra_lruvec_ops){ .size = sizeof(pool_ops), .release = release };
	pool = (struct pfra_lruvec_config){
		.size = sizeof(pool), .capacity = 100, .ops = &pool_ops, .reclaim = &pressure
	};
	swap = device_swap_ops;
	cache = (struct pfra_cache_config){
		.size = sizeof(cache), .capacity = 100, .swap = &swap, .reclaim = &pressure
	};
	mapping_ops = device_mapping_ops;
	mapping = (struct pfra_mapping_config){ .size = sizeof(mapping), .ops = &mapping_ops };
	group = (struct pfra_group_config){ .size = sizeof(group) };
	shrinker_ops = (struct pfra_shrinker_ops){ .size = sizeof(shrinker_ops), .count = count };
}

/* Each of these creates an object and destroys it again. */
static int try_pool(const char **why)
{
	struct pfra_lruvec *made;
	int error = pfra_lruvec_create(&pool, &made, why);

	return error ? error : pfra_lruvec_destroy(made, 0, PFRA_NOWAIT);
}

static int try_cache(const char **why)
{
	struct pfra_cache *made;
	int error = pfra_cache_create(&cache, &made, why);

	return error ? error : pfra_cache_destroy(made, 0, PFRA_NOWAIT);
}

static int try_mapping(const char **why)
{
	struct pfra_mapping *made;
	int error = pfra_mapping_create(host->cache, &mapping, &made, why);

	return error ? error : pfra_mapping_destroy(made, 0, PFRA_NOWAIT);
}

static int try_group(const char **why)
{
	struct pfra_lruvec *made;
	int error = pfra_group_create(root, &group, &made, why);

	return error ? error : pfra_lruvec_destroy(made, 0, PFRA_NOWAIT);
}

static int try_shrinker(const char **why)
{
	struct pfra_shrinker *made;

	return pfra_shrinker_register(root, &shrinker_ops, NULL, &made, why);
}

static void check_names(const char *why, const char *field)
{
	cr_assert(why && strncmp(why, field, strlen(field)) == 0 && why[strlen(field)] == ':',
		  "\"%s\" does not name %s", why ? why : "", field);
}

static void check_rejected(int (*create)(const char **why), const char *field)
{
	const char *why = NULL;

	cr_assert_eq(create(&why), -EINVAL, "a bad %s is accepted", field);
	check_names(why, field);
	check_eq(create(NULL), -EINVAL);
}

#define REJECTS(create, field, ...) (reset(), __VA_ARGS__, check_rejected(create, field))
#define ACCEPTS(create, ...) (reset(), __VA_ARGS__, check_ok(create(NULL)))

Test(config, a_bad_lruvec_names_its_field)
{
	struct pfra_lruvec *made;
	const char *why;

	REJECTS(try_pool, "size", pool.size = 0);
	REJECTS(try_pool, "size", pool.size = SIZE_MAX);
	REJECTS(try_pool, "capacity", pool.capacity = 0);
	REJECTS(try_pool, "capacity", pool.capacity = (UINT64_C(1) << 56) + 1);
	REJECTS(try_pool, "unit_bytes", pool.unit_bytes = (1 << 30) + 1);
	REJECTS(try_pool, "ops.release", pool.ops = NULL);
	REJECTS(try_pool, "ops.release", pool_ops.release = NULL);
	REJECTS(try_pool, "ops.size", pool_ops.size = 0);
	REJECTS(try_pool, "policy", pool.policy = 99);
	REJECTS(try_pool, "flags", pool.flags = 2);
	ACCEPTS(try_pool, pool.reclaim = NULL, pool.capacity = 1, pool.unit_bytes = 1);
	check_eq(pfra_lruvec_create(NULL, &made, &why), -EINVAL);
	check(!made);
}

Test(config, bad_reclaim_settings_name_their_field)
{
	for (int i = 0; i < 2; i++) {
		int (*create)(const char **why) = i ? try_cache : try_pool;

		REJECTS(create, "reclaim.size", pressure.size = 1);
		REJECTS(create, "reclaim.watermark_min", pressure.watermark_min = 100);
		REJECTS(create, "reclaim.watermark_low", pressure.watermark_low = UINT64_MAX);
		REJECTS(create, "reclaim.watermark_high", pressure.watermark_high = 100);
		REJECTS(create, "reclaim.watermark_low", pressure.watermark_min = 9,
			pressure.watermark_low = 8);
		REJECTS(create, "reclaim.watermark_high", pressure.watermark_low = 9,
			pressure.watermark_high = 8);
		REJECTS(create, "reclaim.dirty_percent", pressure.dirty_percent = 101);
		REJECTS(create, "reclaim.dirty_background_percent",
			pressure.dirty_background_percent = 101);
		REJECTS(create, "reclaim.dirty_background_percent", pressure.dirty_percent = 5,
			pressure.dirty_background_percent = 6);
		REJECTS(create, "reclaim.swappiness", pressure.swappiness = 201);
		REJECTS(create, "reclaim.swappiness", pressure.swappiness = -2);
		REJECTS(create, "reclaim.options", pressure.options = 1U << 31);
		ACCEPTS(create, pressure.watermark_min = 99, pressure.dirty_percent = 100,
			pressure.swappiness = 200);
	}
}

Test(config, a_bad_cache_names_its_field)
{
	REJECTS(try_cache, "size", cache.size = 0);
	REJECTS(try_cache, "capacity", cache.capacity = 0);
	REJECTS(try_cache, "capacity", cache.capacity = (UINT64_C(1) << 31) + 1);
	REJECTS(try_cache, "page_size", cache.page_size = 256);
	REJECTS(try_cache, "page_size", cache.page_size = 4097);
	REJECTS(try_cache, "page_size", cache.page_size = 4 << 20);
	REJECTS(try_cache, "swap.size", swap.size = 0);
	REJECTS(try_cache, "swap", swap.store = NULL);
	REJECTS(try_cache, "swap", swap.load = NULL);
	REJECTS(try_cache, "swap", swap.discard = NULL);
	REJECTS(try_cache, "policy", cache.policy = 99);
	REJECTS(try_cache, "flags", cache.flags = 1);
}

Test(config, a_cache_larger_than_the_address_space_is_an_error)
{
	const char *why = NULL;

	reset();
	cache.capacity = UINT64_C(1) << 31;
	cache.page_size = 2 << 20;
	check_eq(try_cache(&why), -ENOMEM);
	check_names(why, "capacity");
}

LinuxCacheTest(config, a_bad_mapping_names_its_field)
{
	struct pfra_lruvec *foreign;
	struct pfra_mapping *made;
	const char *why;

	start(.capacity = 16);
	foreign = new_group(root, (struct pfra_group_config){ 0 });
	start(.capacity = 16);
	REJECTS(try_mapping, "size", mapping.size = 0);
	REJECTS(try_mapping, "ops.size", mapping_ops.size = 0);
	REJECTS(try_mapping, "ops", mapping.flags = PFRA_MAPPING_ANON);
	REJECTS(try_mapping, "flags", mapping.flags = 2);
	REJECTS(try_mapping, "readahead", mapping.readahead = PFRA_IO_MAX + 1);
	REJECTS(try_mapping, "group", mapping.group = foreign);
	ACCEPTS(try_mapping, mapping.ops = NULL, mapping.readahead = PFRA_IO_MAX);
	check_eq(pfra_mapping_create(NULL, &mapping, &made, &why), -EINVAL);
	check_names(why, "cache");
}

LinuxTest(config, a_bad_group_or_shrinker_names_its_field)
{
	struct pfra_lruvec *nested[34] = { NULL };
	const char *why;

	start(.capacity = 16);
	REJECTS(try_group, "size", group.size = 0);
	REJECTS(try_group, "max", group.max = UINT64_MAX);
	REJECTS(try_group, "low", group.max = 4, group.low = 5);
	REJECTS(try_group, "swappiness", group.swappiness = 201);
	REJECTS(try_group, "flags", group.flags = 1);
	REJECTS(try_shrinker, "ops.size", shrinker_ops.size = 0);
	REJECTS(try_shrinker, "ops.count", shrinker_ops.count = NULL);
	REJECTS(try_shrinker, "ops.scan", shrinker_ops.scan = NULL);

	check_eq(pfra_group_create(NULL, &group, &nested[0], &why), -EINVAL);
	check_names(why, "parent");
	nested[0] = root;
	for (size_t depth = 1; depth <= 33; depth++)
		check_eq(pfra_group_create(nested[depth - 1], &group, &nested[depth], &why),
			 depth <= 32 ? 0 : -EINVAL);
	check_names(why, "parent");
	for (size_t depth = 32; depth; depth--)
		check_ok(pfra_lruvec_destroy(nested[depth], 0, PFRA_NOWAIT));
}

/* What lies past an older program's struct is not looked at, however wrong. */
LinuxCacheTest(config, a_shorter_struct_gets_defaults)
{
	start(.capacity = 16);
	ACCEPTS(try_cache, cache.size = offsetof(struct pfra_cache_config, page_size),
		cache.page_size = 3, cache.flags = 1);
	ACCEPTS(try_cache, pressure.size = offsetof(struct pfra_reclaim_config, swappiness),
		pressure.swappiness = 999);
	ACCEPTS(try_pool, pool.size = offsetof(struct pfra_lruvec_config, flags), pool.flags = 2);
	ACCEPTS(try_mapping, mapping.size = offsetof(struct pfra_mapping_config, readahead),
		mapping.readahead = 999);
	ACCEPTS(try_group, group.size = offsetof(struct pfra_group_config, low), group.flags = 1);
}

Test(config, a_longer_struct_is_accepted_only_if_the_rest_is_zero)
{
	struct {
		struct pfra_cache_config config;
		uint64_t future;
	} newer = { .config = { .size = sizeof(newer), .capacity = 16 } };
	struct pfra_cache *made;
	const char *why;

	check_ok(pfra_cache_create(&newer.config, &made, &why));
	check_ok(pfra_cache_destroy(made, 0, PFRA_NOWAIT));
	newer.future = UINT64_C(1) << 63;
	check_eq(pfra_cache_create(&newer.config, &made, &why), -EINVAL);
	check_names(why, "size");
	check(!made);
}

LinuxTest(config, a_shorter_scan_control_is_not_written_past_its_end)
{
	struct pfra_scan_control control = {
		.size = offsetof(struct pfra_scan_control, nr_reclaimed),
		.nr_reclaimed = 12345,
	};

	start(.capacity = 16);
	touch_range(file, 0, 8);
	check_ok(pfra_reclaim(&root, 1, &control));
	check_eq(control.nr_scanned, 8);
	check_eq(control.nr_reclaimed, 12345);
}
