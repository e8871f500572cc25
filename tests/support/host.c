/* SPDX-License-Identifier: MIT */
/* The test host's life, and the calls that are the same for a pool and a cache. */
#include "reclaim/verify.h"

#include "support/device.h"

#include <stdio.h>

#define MAX_HOSTS 4

enum pfra_policy policy;
bool on_cache;
struct host *host;
struct pfra_lruvec *root;
struct file *file, *anon;

static struct host *hosts[MAX_HOSTS];
static size_t nr_hosts;

void run_variants(void (*body)(void), unsigned variants)
{
	for (policy = 0; pfra_policy_name(policy) && (!policy || (variants & EVERY_POLICY));
	     policy++) {
		for (unsigned kind = ON_POOL; kind <= ON_CACHE; kind++) {
			if (!(variants & kind))
				continue;
			on_cache = kind == ON_CACHE;
			(void)snprintf(check_context, sizeof(check_context), "%s, %s",
				       on_cache ? "cache" : "pool", pfra_policy_name(policy));
			nr_sleeps = nr_polls = 0;
			body();
			stop_hosts();
		}
	}
}

static void out_of_memory(void *ctx, struct pfra_lruvec *lruvec, uint64_t weight)
{
	struct host *self = ctx;

	check_ge(weight, 1);
	self->nr_ooms++;
	self->last_oom = lruvec;
	if (self->on_out_of_memory)
		self->on_out_of_memory();
}

static void wake(void *ctx, struct pfra_lruvec *lruvec, enum pfra_worker worker)
{
	(void)lruvec;
	((struct host *)ctx)->nr_wakes[worker]++;
}

static void cache_create(struct host *fresh)
{
	struct pfra_cache_config config = {
		.size = sizeof(config),
		.capacity = fresh->config.capacity,
		.page_size = fresh->config.unit_bytes,
		.swap = fresh->config.swap ? &device_swap_ops : NULL,
		.swap_ctx = fresh,
		.reclaim = &fresh->config.reclaim,
		.seed = 1,
		.policy = policy,
	};

	check_ok(pfra_cache_create(&config, &fresh->cache, NULL));
	fresh->lruvec = pfra_cache_lruvec(fresh->cache);
}

void start_host(const struct host_config *config)
{
	check(nr_hosts < MAX_HOSTS);
	host = hosts[nr_hosts++] = calloc(1, sizeof(*host));
	check(host);
	host->config = *config;
	host->config.unit_bytes = config->unit_bytes ? config->unit_bytes : 512;
	host->config.nr_slots = config->nr_slots ? config->nr_slots : 4096;
	host->config.reclaim.size = sizeof(config->reclaim);
	host->config.reclaim.out_of_memory = out_of_memory;
	host->config.reclaim.wake = config->steps ? wake : NULL;
	host->config.reclaim.ctx = host;
	check_ok(pthread_mutex_init(&host->lock, NULL));
	if (on_cache)
		cache_create(host);
	else
		pool_create(host);
	root = host->lruvec;
	file = new_file(root, false);
	anon = new_file(root, true);
}

void verify(void)
{
	const char *problem = pfra_lruvec_verify(root);

	cr_assert_null(problem, "[%s] %s", check_context, problem);
}

static void destroy_host(void)
{
	root = host->lruvec;
	host->read_answer = host->write_answer = 0;
	check_ok(pfra_worker_stop(root, PFRA_FLUSHER, PATIENTLY));
	check_ok(pfra_worker_stop(root, PFRA_KSWAPD, PATIENTLY));
	for (size_t i = 0; i < host->nr_groups; i++)
		if (host->groups[i])
			check_ok(pfra_worker_stop(host->groups[i], PFRA_KSWAPD, PATIENTLY));
	end_pending(0);
	verify();
	for (size_t i = 0; i < host->nr_files; i++)
		unpin_range(&host->files[i], 0, host->config.nr_slots);

	if (host->cache) {
		check_ok(pfra_cache_destroy(host->cache, PFRA_DISCARD, PATIENTLY));
		return;
	}
	while (host->nr_groups)
		check_ok(pfra_lruvec_destroy(host->groups[--host->nr_groups], PFRA_DISCARD,
					     PATIENTLY));
	check_ok(pfra_lruvec_destroy(root, PFRA_DISCARD, PATIENTLY));
}

void stop_hosts(void)
{
	while (nr_hosts) {
		host = hosts[--nr_hosts];
		if (host->lruvec)
			destroy_host();
		check_eq(host->nr_swap_slots, 0);
		for (struct file *each = host->files; each < host->files + host->nr_files; each++) {
			for (uint64_t i = 0; !host->cache && i < host->config.nr_slots; i++)
				check(!each->slots[i].resident);
			free(each->slots);
		}
		pthread_mutex_destroy(&host->lock);
		free(host);
	}
}

struct pfra_lruvec *new_group(struct pfra_lruvec *parent, struct pfra_group_config config)
{
	check(host->nr_groups < MAX_FILES);
	config.size = sizeof(config);
	check_ok(pfra_group_create(parent, &config, &host->groups[host->nr_groups], NULL));
	return host->groups[host->nr_groups++];
}

struct file *new_file(struct pfra_lruvec *lruvec, bool is_anon)
{
	struct file *fresh = &host->files[host->nr_files];
	struct pfra_mapping_config config = {
		.size = sizeof(config),
		.ops = is_anon ? NULL : &device_mapping_ops,
		.ctx = fresh,
		.group = lruvec == root ? NULL : lruvec,
		.readahead = host->config.readahead,
		.flags = is_anon ? PFRA_MAPPING_ANON : 0,
	};

	check(host->nr_files < MAX_FILES);
	fresh->host = host;
	fresh->lruvec = lruvec;
	fresh->is_anon = is_anon;
	fresh->number = host->nr_files++;
	fresh->slots = calloc(host->config.nr_slots, sizeof(struct slot));
	check(fresh->slots);
	if (on_cache)
		check_ok(pfra_mapping_create(host->cache, &config, &fresh->mapping, NULL));
	return fresh;
}

struct slot *slot_at(const struct file *in, uint64_t index)
{
	return &in->slots[index % in->host->config.nr_slots];
}

struct pfra_pin *get_pin(struct file *in, uint64_t index, unsigned flags)
{
	struct pfra_pin *pin;

	check_ok(pfra_cache_get(in->mapping, index, flags, PATIENTLY, &pin));
	return pin;
}

int try_get(struct file *in, uint64_t index, unsigned flags, uint64_t deadline)
{
	struct pfra_pin *pin;
	int error = pfra_cache_get(in->mapping, index, flags, deadline, &pin);

	check_eq(!pin, !!error);
	pfra_pin_abandon(pin);
	return error;
}

uint32_t version_in(struct file *in, uint64_t index, const struct pfra_pin *pin)
{
	return version_in_frame(in, index, pfra_pin_data(pin));
}

void write_version(struct file *in, uint64_t index, struct pfra_pin *pin)
{
	fill_frame(in, index, ++slot_at(in, index)->version, pfra_pin_data(pin));
}

static int cache_access(struct file *in, uint64_t index, bool changes, uint64_t deadline)
{
	struct pfra_pin *pin;
	int error = pfra_cache_get(in->mapping, index, changes ? PFRA_GET_EXCLUSIVE : 0, deadline,
				   &pin);

	if (error)
		return error;
	check_eq(version_in(in, index, pin), slot_at(in, index)->version);
	if (changes) {
		write_version(in, index, pin);
		check_ok(pfra_pin_mark_dirty(pin));
	}
	pfra_pin_release(pin);
	return 0;
}

int try_touch(struct file *in, uint64_t index, uint64_t deadline)
{
	return (on_cache ? cache_access : pool_access)(in, index, false, deadline);
}

int try_change(struct file *in, uint64_t index, uint64_t deadline)
{
	return (on_cache ? cache_access : pool_access)(in, index, true, deadline);
}

void touch_range(struct file *in, uint64_t first, uint64_t end)
{
	for (uint64_t index = first; index < end; index++)
		touch(in, index);
}

void change_range(struct file *in, uint64_t first, uint64_t end)
{
	for (uint64_t index = first; index < end; index++)
		change(in, index);
}

void pin_range(struct file *in, uint64_t first, uint64_t end)
{
	for (uint64_t index = first; index < end; index++) {
		struct slot *slot = slot_at(in, index);

		check(!slot->pinned);
		slot->pinned = true;
		if (on_cache)
			slot->pin = get_pin(in, index, 0);
		else if (slot->resident)
			check_ok(pfra_page_pin(&slot->page));
		else
			check_ok(pool_get(in, index, PATIENTLY));
	}
}

void unpin_range(struct file *in, uint64_t first, uint64_t end)
{
	for (struct slot *slot = in->slots + first; slot < in->slots + end; slot++) {
		if (!slot->pinned)
			continue;
		slot->pinned = false;
		if (on_cache)
			pfra_pin_release(slot->pin);
		else
			pfra_page_unpin(in->lruvec, &slot->page);
	}
}

void hint_range(struct file *in, uint64_t first, uint64_t end, enum pfra_hint hint)
{
	static const enum pfra_advice advice[] = {
		[PFRA_HINT_ACTIVATE] = PFRA_ADVISE_HOT,
		[PFRA_HINT_DEACTIVATE] = PFRA_ADVISE_COLD,
		[PFRA_HINT_DEACTIVATE_FILE] = PFRA_ADVISE_DONTNEED,
		[PFRA_HINT_LAZYFREE] = PFRA_ADVISE_LAZYFREE,
	};

	for (uint64_t index = first; index < end; index++)
		check_ok(on_cache ? pfra_mapping_advise(in->mapping, index, index, advice[hint])
				  : pfra_page_hint(in->lruvec, page_at(in, index), hint));
}

unsigned flags_of(struct file *in, uint64_t index)
{
	struct pfra_pin *pin;
	unsigned flags;
	int error;

	if (!on_cache)
		return slot_at(in, index)->resident ? pfra_page_flags(page_at(in, index)) | RESIDENT
						    : 0;
	error = pfra_cache_get(in->mapping, index, PFRA_GET_NOLOAD | PFRA_GET_ONCE, PATIENTLY,
			       &pin);
	if (error == -ENOENT)
		return 0;
	check_ok(error);
	flags = pfra_pin_flags(pin);
	pfra_pin_release(pin);
	return flags | RESIDENT;
}

uint64_t count_resident(struct file *in, uint64_t first, uint64_t end)
{
	uint64_t count = 0;

	for (uint64_t index = first; index < end; index++)
		count += flags_of(in, index) != 0;
	return count;
}

void check_stored(struct file *in, uint64_t first, uint64_t end)
{
	for (uint64_t index = first; index < end; index++)
		check_eq(slot_at(in, index)->stored, slot_at(in, index)->version);
}

struct pfra_stats stats_of(struct pfra_lruvec *lruvec)
{
	struct pfra_stats stats = { .size = sizeof(stats) };

	check_ok(pfra_lruvec_get_stats(lruvec, &stats));
	return stats;
}

uint64_t usage_of(struct pfra_lruvec *lruvec)
{
	struct pfra_stats stats = stats_of(lruvec);

	return stats.capacity - stats.nr_free_pages;
}

struct pfra_scan_control reclaim_from(struct pfra_lruvec *lruvec, uint64_t amount, unsigned may)
{
	struct pfra_scan_control control = {
		.size = sizeof(control),
		.nr_to_reclaim = amount,
		.may_writepage = may & MAY_WRITE,
		.may_unmap = may & MAY_UNMAP,
		.may_swap = may & MAY_SWAP,
	};

	check_ok(pfra_reclaim(&lruvec, 1, &control));
	return control;
}

uint64_t step_until_idle(struct pfra_lruvec *lruvec, enum pfra_worker worker)
{
	uint64_t next;

	for (unsigned nr_steps = 0; (next = pfra_worker_step(lruvec, worker)) == PFRA_NOWAIT;
	     nr_steps++)
		check_le(nr_steps, 10000);
	return next;
}
