/* SPDX-License-Identifier: MIT */
/*
 * The miss-ratio curve. A cache that sees a share of the keys, with that share
 * of the capacity, misses about as often as the whole one. So the accesses to a
 * hash-chosen share go to a row of small models, one for each point.
 *
 * The share is whatever makes the model of the present capacity hold about
 * MODEL_PAGES, given the weights seen. That bounds memory, and follows resizing.
 */
#include "reclaim/curve.h"

#include "base/memory.h"
#include "reclaim/model.h"

#include <pfra/stats.h>
#include <stdlib.h>

#define MODEL_PAGES 1024
/* The share is left alone within this factor of the ideal, since a change costs the models history.
 */
#define SHARE_TOLERANCE 1.5
/* The models' pages, between them, that give a fair idea of the mean weight. */
#define PAGES_FOR_A_MEAN 512

/* Half an octave apart. */
static const double scales[] = { 0.25, 0.35355, 0.5, 0.70711, 1, 1.41421, 2, 2.82843, 4 };

#define NR_POINTS PFRA_ARRAY_SIZE(scales)

struct curve {
	struct pfra_sampler sampler;
	struct pfra_zone *root;

	/* Guards the rest. */
	alignas(PFRA_CACHE_LINE) struct pfra_mutex lock;
	/* The root's, as the models last followed it. */
	uint64_t capacity;
	/* Since then, each scaled up by the share that was sampled at the time. */
	double real_hits;
	double real_misses;
	double misses[NR_POINTS];
	/* What the hit counters stood at then. */
	uint64_t hits_before;
	struct pfra_model models[NR_POINTS];
};

static struct curve *curve_of(struct pfra_sampler *sampler)
{
	return pfra_owner_of(sampler, struct curve, sampler);
}

static double sampled_share(const struct curve *curve)
{
	return (double)pfra_peek(&curve->sampler.share) / (double)PFRA_SAMPLE_ALL;
}

static uint64_t scaled_capacity(const struct curve *curve, double scale)
{
	return pfra_max((uint64_t)((double)curve->capacity * scale), 1);
}

static void resize_models(struct curve *curve)
{
	double share = sampled_share(curve);
	double unit_bytes = (double)curve->root->lruvec.unit_bytes / share;

	for (size_t i = 0; i < NR_POINTS; i++)
		pfra_model_resize(
			&curve->models[i],
			pfra_min(scaled_capacity(curve, scales[i] * share), PFRA_MAX_CAPACITY),
			(uint64_t)unit_bytes);
}

/* Returns whether the share has changed. */
static bool adjust_share(struct curve *curve)
{
	double nr_pages = 0, weight = 0, ideal;
	double share = sampled_share(curve);

	for (size_t i = 0; i < NR_POINTS; i++) {
		nr_pages += (double)curve->models[i].nr_pages;
		weight += (double)curve->models[i].weight;
	}
	if (nr_pages == 0)
		return false;
	ideal = MODEL_PAGES * weight / nr_pages / (double)curve->capacity;
	if (ideal > 1)
		ideal = 1;
	if (ideal < share * SHARE_TOLERANCE &&
	    (share < ideal * SHARE_TOLERANCE || nr_pages < PAGES_FOR_A_MEAN))
		return false;

	pfra_poke(&curve->sampler.share, pfra_max((uint64_t)(ideal * (double)PFRA_SAMPLE_ALL), 1));
	if (sampled_share(curve) == share)
		return false;
	for (size_t i = 0; i < NR_POINTS; i++)
		pfra_model_prune(&curve->models[i], &curve->sampler);
	return true;
}

static uint64_t counted_hits(struct pfra_zone *root)
{
	uint64_t counters[PFRA_NR_COUNTERS] = { 0 };

	pfra_for_each_group(zone, root)
		pfra_lruvec_sum_counters(&zone->lruvec, counters);
	return counters[PFRA_HITS];
}

/*
 * Whether the few hottest keys are in the sample hardly changes the misses, but
 * sways the hits. So those come from the counters, if it is a cache and has any.
 */
static uint64_t estimate_accesses(struct curve *curve)
{
	uint64_t hits = (uint64_t)curve->real_hits;

	if (curve->root->is_cache)
		hits = pfra_excess(counted_hits(curve->root), curve->hits_before);
	return hits + (uint64_t)curve->real_misses;
}

/* Takes the lock, and brings the models up to date with the root. */
static void lock_and_follow(struct curve *curve)
{
	uint64_t capacity;
	bool resized;

	pfra_mutex_lock(&curve->lock);
	capacity = curve->root->capacity;
	resized = capacity != curve->capacity;
	if (resized) {
		curve->capacity = capacity;
		curve->hits_before = counted_hits(curve->root);
		curve->real_hits = curve->real_misses = 0;
		for (size_t i = 0; i < NR_POINTS; i++)
			curve->misses[i] = 0;
	}
	if (adjust_share(curve) || resized)
		resize_models(curve);
}

static void accessed(struct pfra_sampler *sampler, uint64_t key, uint32_t weight, bool hit)
{
	struct curve *curve = curve_of(sampler);

	lock_and_follow(curve);
	if (pfra_samples_key(sampler, key)) {
		double stands_for = 1 / sampled_share(curve);

		*(hit ? &curve->real_hits : &curve->real_misses) += stands_for;
		for (size_t i = 0; i < NR_POINTS; i++)
			if (!pfra_model_access(&curve->models[i], key, weight))
				curve->misses[i] += stands_for;
	}
	pfra_mutex_unlock(&curve->lock);
}

static void removed(struct pfra_sampler *sampler, uint64_t key)
{
	struct curve *curve = curve_of(sampler);

	pfra_mutex_lock(&curve->lock);
	for (size_t i = 0; i < NR_POINTS; i++)
		pfra_model_remove(&curve->models[i], key);
	pfra_mutex_unlock(&curve->lock);
}

/* NULL unless the zone is a root with a curve. */
static struct curve *own_curve(const struct pfra_zone *zone)
{
	return zone->lruvec.sampler && !zone->parent ? curve_of(zone->lruvec.sampler) : NULL;
}

int pfra_curve_create(struct pfra_zone *root, enum pfra_policy policy)
{
	struct curve *curve = pfra_alloc_aligned(sizeof(*curve), PFRA_CACHE_LINE);
	int error = 0;

	if (!curve)
		return -ENOMEM;
	curve->root = root;
	curve->sampler.share = PFRA_SAMPLE_ALL;
	/* Not the models' seed, under which the sampled keys would crowd into a few buckets. */
	curve->sampler.seed = pfra_hash_seed(~root->lruvec.seed);
	curve->sampler.accessed = accessed;
	curve->sampler.removed = removed;
	root->lruvec.sampler = &curve->sampler;
	for (size_t i = 0; i < NR_POINTS && !error; i++)
		error = pfra_model_init(&curve->models[i], &root->lruvec, policy,
					(uint32_t)(MODEL_PAGES * scales[i]));
	if (error)
		pfra_curve_destroy(root);
	return error;
}

void pfra_curve_destroy(struct pfra_zone *zone)
{
	struct curve *curve = own_curve(zone);

	if (!curve)
		return;
	for (size_t i = 0; i < NR_POINTS; i++)
		pfra_model_fini(&curve->models[i]);
	free(curve);
	zone->lruvec.sampler = NULL;
}

uint64_t pfra_curve_bytes(struct pfra_zone *zone)
{
	struct curve *curve = own_curve(zone);
	uint64_t bytes = sizeof(*curve);

	if (!curve)
		return 0;
	pfra_mutex_lock(&curve->lock);
	for (size_t i = 0; i < NR_POINTS; i++)
		bytes += pfra_model_bytes(&curve->models[i]);
	pfra_mutex_unlock(&curve->lock);
	return bytes;
}

int pfra_lruvec_curve(struct pfra_lruvec *lruvec, struct pfra_curve_point *points, size_t max)
{
	struct curve *curve = own_curve(pfra_zone(lruvec));
	uint64_t accesses;

	if (!curve)
		return -EINVAL;
	lock_and_follow(curve);
	accesses = estimate_accesses(curve);
	for (size_t i = 0; i < NR_POINTS && i < max; i++)
		points[i] = (struct pfra_curve_point){
			.capacity = scaled_capacity(curve, scales[i]),
			.accesses = accesses,
			.misses = pfra_min((uint64_t)curve->misses[i], accesses),
		};
	pfra_mutex_unlock(&curve->lock);
	return NR_POINTS;
}
