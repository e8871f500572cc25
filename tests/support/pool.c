/* SPDX-License-Identifier: MIT */
/* The test host as a pool: a descriptor for each key, and one lock for its index. */
#include "lru/lruvec.h"

#include "support/device.h"

#include <inttypes.h>
#include <sched.h>
#include <stdio.h>

#define POISON UINT32_MAX

static struct slot *slot_of(struct pfra_page *page)
{
	return pfra_container_of(page, struct slot, page);
}

struct pfra_page *page_at(const struct file *in, uint64_t index)
{
	return &slot_at(in, index)->page;
}

static bool release(void *ctx, struct pfra_page *page, uint64_t shadow)
{
	struct slot *slot = slot_of(page);
	struct host *pool = ctx;
	unsigned flags = pfra_page_flags(page);

	if (pool->on_release)
		pool->on_release(slot);
	if (shadow && slot->refuses_release)
		return false;
	check(!(flags & (PFRA_PAGE_PINNED | PFRA_PAGE_WRITEBACK)));
	check(!shadow || !(flags & (PFRA_PAGE_DIRTY | PFRA_PAGE_MAPPED | PFRA_PAGE_UNEVICTABLE)));

	pthread_mutex_lock(&pool->lock);
	check(slot->resident);
	if (slot->owner->is_anon && (!shadow || (flags & PFRA_PAGE_LAZYFREE))) {
		slot->in_swap = false;
		slot->stored = 0;
	}
	/* Only these two may lose a change. */
	if (!shadow || (flags & PFRA_PAGE_LAZYFREE))
		slot->version = slot->stored;
	check_eq(slot->stored, slot->version);
	slot->contents = POISON;
	slot->shadow = shadow;
	slot->nr_released++;
	slot->resident = false;
	if (shadow && pool->nr_evicted < MAX_LOGGED)
		pool->evicted[pool->nr_evicted++] = pfra_page_key(page);
	pthread_mutex_unlock(&pool->lock);
	return true;
}

static void referenced(void *ctx, struct pfra_page *page, struct pfra_references *references)
{
	struct slot *slot = slot_of(page);
	struct host *pool = ctx;

	if (pool->on_referenced)
		pool->on_referenced(slot);
	check_eq(references->size, sizeof(*references));
	check(!references->nr_used && !references->executable && !references->locked);
	references->nr_used = slot->references.nr_used;
	references->executable = slot->references.executable;
	references->locked = slot->references.locked;
	slot->references.nr_used = 0;
	slot->nr_asked++;
}

static bool unmap(void *ctx, struct pfra_page *page)
{
	struct slot *slot = slot_of(page);
	struct host *pool = ctx;

	slot->nr_unmapped++;
	if (pool->on_unmap)
		pool->on_unmap(slot);
	if (slot->written_through_mapping) {
		slot->written_through_mapping = false;
		slot->contents = ++slot->version;
		check_ok(pfra_page_mark_dirty(slot->owner->lruvec, page));
	}
	return !slot->refuses_unmap;
}

void pool_create(struct host *fresh)
{
	struct pfra_lruvec_ops ops = {
		.size = sizeof(ops),
		.release = release,
		.writeback = device_write_pages,
		.sync = device_sync_pool,
		.swap_out = fresh->config.swap ? device_write_pages : NULL,
		.referenced = referenced,
		.unmap = unmap,
	};
	struct pfra_lruvec_config config = {
		.size = sizeof(config),
		.capacity = fresh->config.capacity,
		.unit_bytes = fresh->config.unit_bytes,
		.ops = &ops,
		.ctx = fresh,
		.reclaim = &fresh->config.reclaim,
		.seed = 1,
		.policy = policy,
		.flags = fresh->config.library_shadows ? 0 : PFRA_LRUVEC_HOST_SHADOWS,
	};

	check_ok(pfra_lruvec_create(&config, &fresh->lruvec, NULL));
	pfra_lruvec_set_batching(fresh->lruvec, fresh->config.batching);
}

/* Needs the host's lock, and a charge. */
static void insert(struct file *in, uint64_t index, uint32_t weight, unsigned flags)
{
	struct slot *slot = slot_at(in, index);

	check(!slot->resident);
	if (in->is_anon)
		flags |= PFRA_ADD_ANON | (slot->in_swap ? PFRA_ADD_SWAPPED_IN : 0);
	in->host->nr_read += !in->is_anon || slot->in_swap;
	slot->owner = in;
	slot->weight = weight;
	slot->contents = slot->stored;
	slot->resident = true;
	pfra_page_init(&slot->page, in->number << FILE_SHIFT | index, weight);
	check_ok(pfra_page_add(in->lruvec, &slot->page, flags, slot->shadow));
}

void add_page(struct file *in, uint64_t index, uint32_t weight, unsigned flags)
{
	check_ok(pfra_lruvec_charge(in->lruvec, weight, 0, PATIENTLY));
	pthread_mutex_lock(&in->host->lock);
	insert(in, index, weight, flags);
	pthread_mutex_unlock(&in->host->lock);
}

void prefetch_range(struct file *in, uint64_t first, uint64_t end)
{
	for (uint64_t index = first; index < end; index++)
		add_page(in, index, 1, PFRA_ADD_PREFETCH);
}

int pool_get(struct file *in, uint64_t index, uint64_t deadline)
{
	struct slot *slot = slot_at(in, index);

	for (;;) {
		bool resident;
		int error;

		pthread_mutex_lock(&in->host->lock);
		resident = slot->resident;
		error = resident ? pfra_page_pin(&slot->page) : 0;
		pthread_mutex_unlock(&in->host->lock);
		if (resident && !error) {
			pfra_page_mark_accessed(in->lruvec, &slot->page);
			return 0;
		}
		if (resident) {
			sched_yield();
			continue;
		}

		error = pfra_lruvec_charge(in->lruvec, 1, 0, deadline);
		if (error)
			return error;
		pthread_mutex_lock(&in->host->lock);
		resident = slot->resident;
		if (!resident)
			insert(in, index, 1, PFRA_ADD_PINNED);
		pthread_mutex_unlock(&in->host->lock);
		if (!resident)
			return 0;
		pfra_lruvec_uncharge(in->lruvec, 1);
	}
}

int pool_access(struct file *in, uint64_t index, bool changes, uint64_t deadline)
{
	struct slot *slot = slot_at(in, index);
	int error = changes && !in->is_anon ? pfra_writeback_throttle(in->lruvec, deadline) : 0;

	if (error || (error = pool_get(in, index, deadline)))
		return error;
	pthread_mutex_lock(&in->host->lock);
	check_eq(slot->contents, slot->version);
	if (changes)
		slot->contents = ++slot->version;
	pthread_mutex_unlock(&in->host->lock);
	if (changes)
		check_ok(pfra_page_mark_dirty(in->lruvec, &slot->page));
	pfra_page_unpin(in->lruvec, &slot->page);
	return 0;
}

size_t read_list(enum list list, uint64_t *keys, size_t max)
{
	size_t count = 0;

	pfra_list_for_each(node, &root->lists[list]) {
		check(count < max);
		keys[count++] = pfra_page_at(node)->key;
	}
	return count;
}

static const char *text_of(const uint64_t *keys, size_t count)
{
	static char text[1024];
	size_t length = 0;

	text[0] = '\0';
	for (size_t i = 0; i < count && length < sizeof(text); i++)
		length += (size_t)snprintf(text + length, sizeof(text) - length, "%s%" PRIu32,
					   i ? " " : "", (uint32_t)keys[i]);
	return text;
}

const char *list_text(enum list list)
{
	uint64_t keys[256];

	return text_of(keys, read_list(list, keys, COUNT_OF(keys)));
}

const char *evicted_text(void)
{
	return text_of(host->evicted, host->nr_evicted);
}
