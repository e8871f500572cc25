/* SPDX-License-Identifier: MIT */
/* Rounds of <pfra/lruvec.h>. */
#include "pool.h"

#include <inttypes.h>
#include <sched.h>

#define MAX_WEIGHT 3
#define MAX_LOCKED 3
#define MAX_HANDED_OVER 3
#define NR_REGIONS (NR_GROUPS + 1)

static _Atomic int nr_locked, nr_handed_over;

/* NULL stands for the root. */
static struct group *group_of(uint64_t key)
{
	return pressure.has_groups && key % NR_REGIONS ? &pressure.groups[key % NR_REGIONS - 1]
						       : NULL;
}

static void set_up(void)
{
	bool has_swap = !one_in(3);
	struct pfra_lruvec_ops ops = pool_ops(has_swap);
	struct pfra_lruvec_config config = { .size = sizeof(config), .ops = &ops };
	struct pfra_lruvec *root;

	pressure_plan((2 * this_round.nr_threads + MAX_LOCKED + MAX_HANDED_OVER + 1) * MAX_WEIGHT,
		      1);
	/* The host's refusals can leave reclaim with nothing. */
	if (this_round.faults)
		pressure.room_errors = MAY_LACK_ROOM;
	pool.nr_keys = between(NR_REGIONS, 2 * pressure.most + NR_REGIONS);
	pool.entries = allocate(pool.nr_keys, sizeof(struct entry));
	disk_init(&pool.disk, pool.nr_keys);
	for (uint64_t key = 0; key < pool.nr_keys; key++) {
		pthread_mutex_init(&pool.entries[key].lock, NULL);
		pool.entries[key].version = 1;
		pool.entries[key].anon = has_swap && one_in(3);
	}
	nr_locked = 0;

	config.capacity = any_capacity();
	config.unit_bytes = one_in(4) ? 128 : 0;
	config.reclaim = &pressure.config;
	config.seed = this_round.seed;
	config.policy = this_round.policy;
	config.flags = one_in(2) ? PFRA_LRUVEC_HOST_SHADOWS : 0;
	must(pfra_lruvec_create(&config, &root, NULL));
	pressure_start(root);
}

static bool charge(struct pfra_lruvec *lruvec, uint32_t weight)
{
	unsigned flags = one_in(8) ? (unsigned)below(2 * (uint64_t)PFRA_CHARGE_OVERCOMMIT) : 0;
	uint64_t deadline = any_deadline();

	return succeeded("pfra_lruvec_charge", pfra_lruvec_charge(lruvec, weight, flags, deadline),
			 deadline,
			 MAY_FAIL_WRITE | pressure.room_errors |
				 (flags & PFRA_CHARGE_NORECLAIM ? MAY_LACK_ROOM : 0));
}

/* Needs the key's lock, and a charge. */
static void add_frame(struct pfra_lruvec *lruvec, uint64_t key, uint32_t weight, unsigned flags)
{
	struct entry *entry = &pool.entries[key];
	struct frame *frame = allocate(1, sizeof(*frame));

	frame->lruvec = lruvec;
	frame->version = pool.disk.sectors[key].written;
	require(frame->version == entry->version, LOST_WRITE,
		"key %" PRIu64 " is stored at version %" PRIu64 ", not %" PRIu64, key,
		frame->version, entry->version);
	if (entry->anon)
		flags |= one_in(2) ? PFRA_ADD_ANON : PFRA_ADD_ANON | PFRA_ADD_SWAPPED_IN;
	pfra_page_init(&frame->page, key, weight);
	tally(&pool.nr_frames, 1);
	must(pfra_page_add(lruvec, &frame->page, flags, entry->shadow));
	entry->frame = frame;
}

/* Returns with the key's lock, and a pin on its frame if it has one. */
static struct frame *find(uint64_t key)
{
	struct entry *entry = &pool.entries[key];

	for (;;) {
		int result;

		pthread_mutex_lock(&entry->lock);
		result = entry->frame ? pfra_page_pin(&entry->frame->page) : 0;
		if (result != -EAGAIN) {
			expect_result("pfra_page_pin", result, 0);
			return entry->frame;
		}
		pthread_mutex_unlock(&entry->lock);
		sched_yield();
	}
}

/* Returns a pinned frame with its key's lock, or NULL without. */
static struct frame *find_or_load(struct pfra_lruvec *lruvec, uint64_t key)
{
	uint32_t weight = one_in(4) ? (uint32_t)between(1, MAX_WEIGHT) : 1;
	struct entry *entry = &pool.entries[key];
	struct frame *frame = find(key);
	bool prefetches = one_in(8);

	if (frame) {
		pfra_page_mark_accessed(lruvec, &frame->page);
		return frame;
	}
	pthread_mutex_unlock(&entry->lock);
	if (!charge(lruvec, weight))
		return NULL;
	frame = find(key);
	if (frame) {
		pfra_lruvec_uncharge(lruvec, weight);
		return frame;
	}
	add_frame(lruvec, key, weight, prefetches ? PFRA_ADD_PREFETCH : PFRA_ADD_PINNED);
	if (!prefetches)
		return entry->frame;
	pthread_mutex_unlock(&entry->lock);
	return NULL;
}

static void unpin(struct frame *frame)
{
	struct entry *entry = &pool.entries[pfra_page_key(&frame->page)];

	pthread_mutex_lock(&entry->lock);
	frame->nr_pins--;
	pthread_mutex_unlock(&entry->lock);
	pfra_page_unpin(frame->lruvec, &frame->page);
}

static void unpin_for_another(void *frame)
{
	struct group *group = group_of(pfra_page_key(&((struct frame *)frame)->page));

	unpin(frame);
	tally(&nr_handed_over, -1);
	if (group)
		gate_leave(&group->gate);
}

static void let_go(struct frame *frame, struct group *group)
{
	if (one_in(32)) {
		if (tally(&nr_handed_over, 1) < MAX_HANDED_OVER &&
		    (!group || gate_enter(&group->gate))) {
			hand_over(unpin_for_another, frame);
			return;
		}
		tally(&nr_handed_over, -1);
	}
	dawdle();
	unpin(frame);
}

/* What follows is done to this frame, with a pin and its key's lock. */
static _Thread_local struct frame *held;

static struct entry *held_entry(void)
{
	return &pool.entries[pfra_page_key(&held->page)];
}

static void read_frame(void)
{
	require(held->version == held_entry()->version, STALE_DATA, "a frame is out of date");
	require(pfra_page_flags(&held->page) & PFRA_PAGE_PINNED, BAD_RESULT, "a pin is not pinned");
	require(pfra_page_weight(&held->page) <= MAX_WEIGHT, BAD_RESULT, "a page's weight changed");
}

static void change_frame(void)
{
	held->version = ++held_entry()->version;
	dirty_frame(held);
}

static void map_frame(void)
{
	if (held->modified)
		dirty_frame(held);
	held->mapped = !one_in(4);
	pfra_page_set_mapped(&held->page, held->mapped);
}

static void hint_frame(void)
{
	enum pfra_hint hint = (enum pfra_hint)between(PFRA_HINT_ACTIVATE, PFRA_HINT_LAZYFREE);

	held->lazy |= hint == PFRA_HINT_LAZYFREE && held_entry()->anon;
	must(pfra_page_hint(held->lruvec, &held->page, hint));
}

static void lock_frame(void)
{
	if (held->nr_locks || one_in(2)) {
		expect_result("pfra_page_munlock", pfra_page_munlock(held->lruvec, &held->page),
			      held->nr_locks ? 0 : -EINVAL);
		tally(&nr_locked, -(int)held->nr_locks);
		held->nr_locks = 0;
	} else if (tally(&nr_locked, 1) < MAX_LOCKED) {
		pfra_page_mlock(held->lruvec, &held->page);
		held->nr_locks = 1;
	} else {
		tally(&nr_locked, -1);
	}
}

static void remove_with(unsigned flags)
{
	struct entry *entry = held_entry();

	if (held->modified)
		dirty_frame(held);
	if (flags || entry->anon)
		replace_key(pfra_page_key(&held->page));
	if (!succeeded("pfra_page_remove", pfra_page_remove(held->lruvec, &held->page, flags),
		       PFRA_FOREVER, flags || entry->anon ? 0 : MAY_BE_BUSY))
		return;
	tally(&nr_locked, -(int)held->nr_locks);
	held->removed = true;
	entry->frame = NULL;
	entry->shadow = 0;
	expect_result("pfra_page_pin", pfra_page_pin(&held->page), -ENOENT);
	if (one_in(2))
		dirty_frame(held);
}

static void remove_frame(void)
{
	remove_with(one_in(2) ? PFRA_DISCARD : 0);
}

/* Without a pin: only the key's lock keeps the frame. Returns false if it is not mapped. */
static bool use_mapping(uint64_t key)
{
	struct entry *entry = &pool.entries[key];
	struct frame *frame;
	bool mapped;

	pthread_mutex_lock(&entry->lock);
	frame = entry->frame;
	mapped = frame && frame->mapped;
	if (mapped && one_in(2)) {
		frame->version = ++entry->version;
		frame->modified = true;
	}
	if (mapped)
		frame->used = true;
	else if (frame)
		pfra_page_mark_accessed(frame->lruvec, &frame->page);
	pthread_mutex_unlock(&entry->lock);
	return mapped;
}

static void use_key(void)
{
	static const struct action actions[] = {
		{ "reading a frame", 40, read_frame },	  { "changing a frame", 30, change_frame },
		{ "pfra_page_set_mapped", 8, map_frame }, { "pfra_page_hint", 10, hint_frame },
		{ "locking a frame", 4, lock_frame },	  { "pfra_page_remove", 4, remove_frame },
	};
	uint64_t key = skewed(pool.nr_keys);
	struct group *group = group_of(key);

	if (group && !gate_enter(&group->gate))
		return;
	held = one_in(2) && use_mapping(key)
		       ? NULL
		       : find_or_load(group ? group->lruvec : pressure.root, key);
	if (held) {
		held->nr_pins++;
		act(actions, ARRAY_SIZE(actions));
		pthread_mutex_unlock(&pool.entries[key].lock);
		let_go(held, group);
	}
	if (group)
		gate_leave(&group->gate);
}

static void flush(void)
{
	bool whole = one_in(2);
	uint64_t first = whole ? 0 : skewed(pool.nr_keys);
	uint64_t last = whole ? UINT64_MAX : first + skewed(pool.nr_keys);
	struct promise promise = promise_flush(&pool.disk, first, last);
	uint64_t deadline = any_deadline();
	int result = whole ? pfra_lruvec_flush(pressure.root, deadline)
			   : pfra_lruvec_flush_range(pressure.root, first, last, deadline);

	settle_flush(&promise, succeeded("pfra_lruvec_flush", result, deadline,
					 MAY_FAIL_WRITE | MAY_FAIL_SYNC));
}

static void resize(void)
{
	uint64_t deadline = any_deadline();

	succeeded("pfra_lruvec_resize", pfra_lruvec_resize(pressure.root, any_capacity(), deadline),
		  deadline, MAY_BE_BUSY | MAY_FAIL_WRITE | pressure.room_errors);
}

/* Does something to each resident frame of a region, which nobody else is using. */
static void for_each_frame(const struct group *group, void (*visit)(void))
{
	for (uint64_t key = 0; key < pool.nr_keys; key++) {
		if (group_of(key) != group)
			continue;
		held = find(key);
		if (held)
			visit();
		pthread_mutex_unlock(&pool.entries[key].lock);
		if (held)
			pfra_page_unpin(held->lruvec, &held->page);
	}
}

/* The library cannot know of changes through a mapping, nor the tool of the locks that go. */
static void prepare_frame(void)
{
	if (held->modified)
		dirty_frame(held);
	if (held->nr_locks)
		lock_frame();
}

static void disown_frame(void)
{
	replace_key(pfra_page_key(&held->page));
}

static void discard_frame(void)
{
	remove_with(PFRA_DISCARD);
}

static void destroy(const struct group *group)
{
	struct pfra_lruvec *lruvec = group ? group->lruvec : pressure.root;
	struct promise promise;
	bool gone;

	for_each_frame(group, prepare_frame);
	promise = promise_flush(&pool.disk, 0, UINT64_MAX);
	for (uint64_t key = 0; key < pool.nr_keys; key++)
		if (group_of(key) != group)
			promise.versions[key] = 0;
	gone = !one_in(4) &&
	       succeeded("pfra_lruvec_destroy", pfra_lruvec_destroy(lruvec, 0, PFRA_FOREVER),
			 PFRA_FOREVER, MAY_FAIL_WRITE | MAY_FAIL_SYNC);
	settle_flush(&promise, gone);
	if (gone)
		return;
	for_each_frame(group, disown_frame);
	must(pfra_lruvec_destroy(lruvec, PFRA_DISCARD, PFRA_FOREVER));
}

static void replace_group(void)
{
	struct group *group = &pressure.groups[below(NR_GROUPS)];

	if (!pressure.has_groups || !gate_close(&group->gate))
		return;
	destroy(group);
	pressure_make_group(group);
	gate_open(&group->gate);
}

static void check_and_destroy(void)
{
	pressure_stop();
	doing("destroying the pool");
	flush();
	if (pressure.has_groups || one_in(2)) {
		for (size_t i = 0; i < NR_GROUPS; i++)
			for_each_frame(&pressure.groups[i], discard_frame);
		for_each_frame(NULL, discard_frame);
		expect_empty();
	}
	destroy(NULL);
	require(!pool.nr_frames, LEAK, "%" PRId64 " pages were never released", pool.nr_frames);
	for (uint64_t key = 0; key < pool.nr_keys; key++)
		pthread_mutex_destroy(&pool.entries[key].lock);
	free(pool.entries);
	disk_free(&pool.disk);
}

static const struct action actions[] = {
	{ "finding a frame", 2000, use_key },	   { "choosing an lruvec", 60, pressure_act },
	{ "pfra_lruvec_flush", 6, flush },	   { "pfra_lruvec_resize", 4, resize },
	{ "replacing a group", 2, replace_group },
};

const struct target pool_target = {
	"bare lruvec", set_up, actions, ARRAY_SIZE(actions), check_and_destroy,
};
