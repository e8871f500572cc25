/* SPDX-License-Identifier: MIT */
/* Setting a zone up from the host's configuration. */
#include "reclaim/zone.h"

#include "base/config.h"
#include "lru/policy.h"
#include "reclaim/curve.h"

#define DEFAULT_SWAPPINESS 60
#define MAX_UNIT_BYTES (UINT64_C(1) << 30)
#define WATERMARK_STEP_DIVISOR 128
#define KNOWN_OPTIONS \
	(PFRA_LEGACY_ANON_ACTIVE | PFRA_LEGACY_FULL_SCAN | PFRA_LEGACY_ROTATION_BALANCE | \
	 PFRA_LEGACY_ANON_REFERENCED | PFRA_TIME_LOCK | PFRA_TRACK_CURVE)

static bool read_swappiness(int32_t configured, unsigned fallback, unsigned *swappiness)
{
	if (configured == PFRA_SWAPPINESS_ZERO)
		*swappiness = 0;
	else
		*swappiness = configured ? (unsigned)configured : fallback;
	return *swappiness <= PFRA_MAX_SWAPPINESS;
}

static const char *check_reclaim_config(const struct pfra_reclaim_config *config, uint64_t capacity)
{
	uint64_t above_min = pfra_max(config->watermark_min, config->watermark_low);

	if (config->watermark_min >= capacity)
		return "reclaim.watermark_min: must be less than the capacity";
	if (config->watermark_low >= capacity)
		return "reclaim.watermark_low: must be less than the capacity";
	if (config->watermark_high >= capacity)
		return "reclaim.watermark_high: must be less than the capacity";
	if (config->watermark_low && config->watermark_low < config->watermark_min)
		return "reclaim.watermark_low: must be at least watermark_min";
	if (config->watermark_high && config->watermark_high < above_min)
		return "reclaim.watermark_high: must be at least watermark_min and watermark_low";
	if (config->dirty_percent > 100)
		return "reclaim.dirty_percent: must be at most 100";
	if (config->dirty_background_percent >
	    (config->dirty_percent ? config->dirty_percent : 100))
		return "reclaim.dirty_background_percent: must be at most dirty_percent, and 100";
	if (config->options & ~(uint32_t)KNOWN_OPTIONS)
		return "reclaim.options: has an unknown flag";
	return NULL;
}

static const char *read_config(struct pfra_zone *zone, const struct pfra_zone_config *config)
{
	if (!config->capacity || config->capacity > PFRA_MAX_CAPACITY)
		return "capacity: must be from 1 to 2^56";
	if (config->unit_bytes > MAX_UNIT_BYTES)
		return "unit_bytes: must be at most 1 GiB";
	if (!pfra_policy_ops(config->policy))
		return "policy: no such policy";
	if (!pfra_struct_read(&zone->config, sizeof(zone->config), config->reclaim))
		return PFRA_BAD_SIZE("reclaim.size");
	if (!read_swappiness(zone->config.swappiness, DEFAULT_SWAPPINESS, &zone->swappiness))
		return "reclaim.swappiness: must be at most 200, or PFRA_SWAPPINESS_ZERO";
	return check_reclaim_config(&zone->config, config->capacity);
}

static uint64_t scaled(const struct pfra_zone *zone, uint64_t configured, uint64_t capacity)
{
	if (capacity == zone->configured_capacity)
		return configured;
	return (uint64_t)((double)configured * (double)capacity /
			  (double)zone->configured_capacity);
}

void pfra_zone_set_capacity(struct pfra_zone *zone, uint64_t capacity)
{
	const struct pfra_reclaim_config *config = &zone->config;
	uint64_t step = pfra_max(capacity / WATERMARK_STEP_DIVISOR, 1);
	uint64_t min = pfra_min(scaled(zone, config->watermark_min, capacity), capacity - 1);
	uint64_t low = min + step;
	uint64_t high;

	if (config->watermark_low)
		low = scaled(zone, config->watermark_low, capacity);
	high = config->watermark_high ? scaled(zone, config->watermark_high, capacity) : low + step;
	high = pfra_min(high, capacity - 1);

	pfra_poke(&zone->watermarks[PFRA_WMARK_MIN], min);
	pfra_poke(&zone->watermarks[PFRA_WMARK_LOW], pfra_min(low, high));
	pfra_poke(&zone->watermarks[PFRA_WMARK_HIGH], high);
	zone->capacity = capacity;
	/* In a tree, nothing says how the capacity will be shared out. */
	pfra_poke(&zone->lruvec.expected_size, zone->parent || zone->nr_groups ? 0 : capacity);
}

uint64_t pfra_zone_reach(const struct pfra_zone *zone)
{
	uint64_t reach = PFRA_MAX_CAPACITY;

	for (; zone; zone = zone->parent)
		reach = pfra_min(reach, zone->capacity);
	return reach;
}

static int init_common(struct pfra_zone *zone, uint64_t capacity, const char **why)
{
	struct pfra_zone *root = zone->root;

	zone->nr_refs = 1;
	zone->configured_capacity = capacity;
	pfra_list_init(&zone->children);
	pfra_list_init(&zone->shrinkers);
	pfra_dirty_state_init(&zone->dirty);
	pfra_dirty_set_init(&zone->own_set, zone, root->ops.writeback, root->ops.sync, root->ctx);
	/* The groups of a pool have one `sync` between them, and so one outcome. */
	zone->own_set.syncer = &root->own_set;
	pfra_zone_set_capacity(zone, capacity);
	return pfra_lruvec_init(&zone->lruvec, pfra_zone_retire_local) ? pfra_no_memory(why) : 0;
}

int pfra_zone_init(struct pfra_zone *zone, const struct pfra_zone_config *config, const char **why)
{
	struct pfra_lruvec *lruvec = &zone->lruvec;
	const char *problem = read_config(zone, config);
	int error;

	if (problem)
		return pfra_reject(why, -EINVAL, problem);

	zone->root = zone;
	zone->host = config->host;
	zone->ops = config->ops;
	zone->ctx = config->ctx;
	zone->is_cache = config->is_cache;
	lruvec->policy = pfra_policy_ops(config->policy);
	lruvec->seed = pfra_hash_seed(config->seed);
	lruvec->unit_bytes = config->unit_bytes;
	lruvec->options = zone->config.options;
	lruvec->host_shadows = config->host_shadows;
	lruvec->has_swap = config->ops.swap_out != NULL;
	if ((lruvec->options & PFRA_TRACK_CURVE) && pfra_curve_create(zone, config->policy))
		return pfra_no_memory(why);
	error = init_common(zone, config->capacity, why);
	if (error)
		pfra_curve_destroy(zone);
	return error;
}

int pfra_zone_init_group(struct pfra_zone *zone, struct pfra_zone *parent,
			 const struct pfra_group_config *config, const char **why)
{
	struct pfra_lruvec *lruvec = &zone->lruvec;
	uint64_t max = config->max ? config->max : PFRA_MAX_CAPACITY;

	if (max > PFRA_MAX_CAPACITY)
		return pfra_reject(why, -EINVAL, "max: must be at most 2^56");
	if (config->low > max)
		return pfra_reject(why, -EINVAL, "low: must be at most max");
	if (!read_swappiness(config->swappiness, parent->swappiness, &zone->swappiness))
		return pfra_reject(why, -EINVAL,
				   "swappiness: must be at most 200, or PFRA_SWAPPINESS_ZERO");
	if (config->flags)
		return pfra_reject(why, -EINVAL, "flags: must be zero");

	zone->root = parent->root;
	zone->parent = parent;
	zone->host = parent->host;
	zone->low = config->low;
	lruvec->policy = parent->lruvec.policy;
	lruvec->sampler = parent->lruvec.sampler;
	lruvec->seed = parent->lruvec.seed;
	lruvec->unit_bytes = parent->lruvec.unit_bytes;
	lruvec->options = parent->lruvec.options;
	lruvec->host_shadows = parent->lruvec.host_shadows;
	lruvec->has_swap = parent->lruvec.has_swap;
	return init_common(zone, max, why);
}

void pfra_zone_fini(struct pfra_zone *zone)
{
	pfra_curve_destroy(zone);
	pfra_lruvec_fini(&zone->lruvec);
}
