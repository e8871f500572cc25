/* SPDX-License-Identifier: MIT */
/*
 * The settings and the list of caches. Each cache counts for itself, and the
 * list lets a reader of the statistics add them up.
 */
#include "registry.h"

#include <errno.h>
#include <string.h>

#include "pcache.h"

/* The size of both public structs in the first release. */
#define CONFIG_SIZE_1_0 (offsetof(struct pfra_sqlite_config, policy) + sizeof(const char *))
#define STATS_SIZE_1_0 (offsetof(struct pfra_sqlite_stats, page_bytes) + sizeof(uint64_t))
/* A `size` beyond this was never set. */
#define MAX_STRUCT_SIZE 4096
#define MIN_BUDGET (UINT64_C(16) << 10)
#define MAX_BUDGET (UINT64_C(1) << 44)

/* Changed only while SQLite is not in use. */
static struct settings {
	struct sqlite_calls calls;
	uint64_t budget;
	enum pfra_policy policy;
} settings;

static struct {
	pthread_mutex_t lock;
	struct pcache *caches;
	struct pfra_lruvec *budget_lruvec;
	/* Tells caches' shadows apart. When it wraps, a refault may be misjudged. */
	uint32_t next_id;
	/* The counts of caches that have been destroyed. */
	struct pfra_sqlite_stats closed;
} registry = { .lock = PTHREAD_MUTEX_INITIALIZER };

void *pfra_sqlite_alloc(uint64_t bytes)
{
	return settings.calls.malloc64(bytes);
}

void pfra_sqlite_free(void *memory)
{
	settings.calls.free(memory);
}

/* Returns what is wrong with `config`, or NULL. */
static const char *read_config(const struct pfra_sqlite_config *config, struct settings *result)
{
	if (config->size < CONFIG_SIZE_1_0 || config->size > MAX_STRUCT_SIZE)
		return "size: must be sizeof(struct pfra_sqlite_config)";
	for (size_t i = sizeof(*config); i < config->size; i++) {
		if (((const char *)config)[i])
			return "size: a field is set that this version does not have";
	}
	if (config->budget && config->budget < MIN_BUDGET)
		return "budget: must be at least 16 KiB";
	if (config->budget > MAX_BUDGET)
		return "budget: must be at most 16 TiB";
	result->budget = config->budget;
	result->policy = PFRA_POLICY_ADAPTIVE;
	if (config->policy && pfra_policy_from_name(config->policy, &result->policy))
		return "policy: must be \"adaptive\" or \"linux\"";
	return NULL;
}

static bool has_caches(void)
{
	bool any;

	pthread_mutex_lock(&registry.lock);
	any = registry.caches;
	pthread_mutex_unlock(&registry.lock);
	return any;
}

static int reject(int error, const char *cause, const char **why)
{
	if (why)
		*why = cause;
	return error;
}

int pfra_sqlite_attach(const struct sqlite_calls *calls, const struct pfra_sqlite_config *config,
		       const char **why)
{
	static const struct pfra_sqlite_config defaults = { .size = sizeof(defaults) };
	struct settings wanted = { .calls = *calls };
	const char *fault = read_config(config ? config : &defaults, &wanted);

	if (fault)
		return reject(-EINVAL, fault, why);
	if (has_caches())
		return reject(-EBUSY, "SQLite is in use: a connection is open", why);
	if (calls->config(SQLITE_CONFIG_PCACHE2, &pfra_sqlite_methods) != SQLITE_OK)
		return reject(-EBUSY,
			      "SQLite is in use: install first, or after sqlite3_shutdown()", why);
	/* In case a connection outlived sqlite3_shutdown(), and with it the old budget. */
	pfra_sqlite_shutdown();
	pthread_mutex_lock(&registry.lock);
	settings = wanted;
	memset(&registry.closed, 0, sizeof(registry.closed));
	pthread_mutex_unlock(&registry.lock);
	return 0;
}

void pfra_sqlite_shutdown(void)
{
	pthread_mutex_lock(&registry.lock);
	/* Programs do shut SQLite down with a connection open, and close it afterwards. */
	if (!registry.caches &&
	    !pfra_lruvec_destroy(registry.budget_lruvec, PFRA_DISCARD, PFRA_FOREVER))
		registry.budget_lruvec = NULL;
	pthread_mutex_unlock(&registry.lock);
}

int pfra_sqlite_create_lruvec(uint64_t capacity, uint64_t unit_bytes, struct pfra_lruvec **lruvec)
{
	struct pfra_lruvec_config config = {
		.size = sizeof(config),
		.capacity = capacity,
		.unit_bytes = unit_bytes,
		.ops = &pfra_sqlite_lruvec_ops,
		/* It only places shadows, so nothing is lost by letting runs repeat. */
		.seed = 1,
		.policy = settings.policy,
	};

	return pfra_lruvec_create(&config, lruvec, NULL);
}

static int join_budget(struct pcache *cache)
{
	uint64_t units = settings.budget / BUDGET_UNIT;
	uint64_t nr_pages;

	if (!registry.budget_lruvec) {
		int error = pfra_sqlite_create_lruvec(units, BUDGET_UNIT, &registry.budget_lruvec);

		if (error)
			return error;
	}
	cache->shared = true;
	cache->lruvec = registry.budget_lruvec;
	cache->id = registry.next_id++;
	cache->weight = (cache->frame_bytes + BUDGET_UNIT - 1) / BUDGET_UNIT;
	nr_pages = units / cache->weight;
	cache->max_capacity = nr_pages < UINT32_MAX ? (uint32_t)nr_pages : UINT32_MAX;
	return 0;
}

int pfra_sqlite_register(struct pcache *cache)
{
	int error = 0;

	pthread_mutex_lock(&registry.lock);
	if (settings.budget && cache->purgeable)
		error = join_budget(cache);
	if (!error) {
		cache->next = registry.caches;
		cache->link = &registry.caches;
		if (cache->next)
			cache->next->link = &cache->next;
		registry.caches = cache;
	}
	pthread_mutex_unlock(&registry.lock);
	return error;
}

static void add_counts(struct pfra_sqlite_stats *total, const struct pcache *cache)
{
	uint64_t nr_pages = counter_read(&cache->nr_pages);

	total->hits += counter_read(&cache->hits);
	total->misses += counter_read(&cache->misses);
	total->evictions += counter_read(&cache->evictions);
	total->overcommits += counter_read(&cache->overcommits);
	total->nr_pages += nr_pages;
	total->page_bytes += nr_pages * cache->frame_bytes;
}

void pfra_sqlite_unregister(struct pcache *cache)
{
	pthread_mutex_lock(&registry.lock);
	add_counts(&registry.closed, cache);
	*cache->link = cache->next;
	if (cache->next)
		cache->next->link = cache->link;
	pthread_mutex_unlock(&registry.lock);
}

int pfra_sqlite_get_stats(struct pfra_sqlite_stats *stats)
{
	struct pfra_sqlite_stats total;

	if (!stats || stats->size < STATS_SIZE_1_0 || stats->size > MAX_STRUCT_SIZE)
		return -EINVAL;
	pthread_mutex_lock(&registry.lock);
	total = registry.closed;
	for (const struct pcache *cache = registry.caches; cache; cache = cache->next) {
		add_counts(&total, cache);
		total.nr_caches++;
	}
	pthread_mutex_unlock(&registry.lock);

	total.size = stats->size;
	memset(stats, 0, total.size);
	memcpy(stats, &total, total.size < sizeof(total) ? total.size : sizeof(total));
	return 0;
}
