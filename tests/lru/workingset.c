/* SPDX-License-Identifier: MIT */
/* Rules W1 and W2: shadows, and the refaults that they turn into activations. */
#include "support/host.h"

#define FILLER 1000

/* Evicts a file page, or a lazyfree one, and nothing else. */
static void evict(struct file *in, uint64_t index)
{
	size_t before = host->nr_evicted;

	if (in->is_anon)
		hint_range(in, index, index + 1, PFRA_HINT_LAZYFREE);
	hint_range(in, index, index + 1, PFRA_HINT_DEACTIVATE_FILE);
	reclaim(1, 0);
	check_eq(host->nr_evicted, before + 1);
	check(!flags_of(in, index));
}

static void advance_age_by_evicting(uint64_t amount)
{
	add_page(file, FILLER, (uint32_t)amount, 0);
	evict(file, FILLER);
}

static void advance_age_by_activating(uint64_t amount)
{
	add_page(file, FILLER, (uint32_t)amount, 0);
	hint_range(file, FILLER, FILLER + 1, PFRA_HINT_ACTIVATE);
	check_ok(pfra_page_remove(root, page_at(file, FILLER), 0));
}

/* Puts so much on an inactive list, for good. */
static void populate(struct file *in, uint64_t index, uint32_t weight)
{
	add_page(in, index, weight, PFRA_ADD_PINNED);
	slot_at(in, index)->pinned = true;
}

/*
 * Lets page 0 come back at a distance, to lists of 20 inactive and 10 active anon
 * pages and 80 inactive and 40 active file pages. Returns whether it is active.
 */
static bool refaults_active(bool is_anon, bool swap, void (*advance)(uint64_t), uint64_t distance)
{
	struct pfra_stats stats;
	struct file *in;
	bool active;

	start(.capacity = 1024, .swap = swap);
	in = is_anon ? anon : file;
	touch(in, 0);
	evict(in, 0);
	advance(distance - 50);
	populate(anon, 1, 20);
	populate(anon, 2, 10);
	populate(file, 1, 80);
	populate(file, 2, 40);
	hint_range(anon, 2, 3, PFRA_HINT_ACTIVATE);
	hint_range(file, 2, 3, PFRA_HINT_ACTIVATE);

	touch(in, 0);
	active = flags_of(in, 0) & PFRA_PAGE_ACTIVE;
	stats = stats_of(root);
	check_eq(stats.workingset_refault_anon, is_anon);
	check_eq(stats.workingset_refault_file, !is_anon);
	check_eq(stats.workingset_activate_anon, is_anon && active);
	check_eq(stats.workingset_activate_file, !is_anon && active);
	stop_hosts();
	return active;
}

LinuxTest(W1, evictions_and_activations_advance_the_age_alike)
{
	check(refaults_active(false, true, advance_age_by_activating, 70));
	check(!refaults_active(false, true, advance_age_by_activating, 71));
}

PoolTest(W1, eviction_leaves_a_shadow_and_removal_does_not)
{
	start(.capacity = 64, .library_shadows = true);
	touch_range(file, 0, 2);
	check_ok(pfra_page_remove(root, page_at(file, 1), 0));
	reclaim(1, 0);
	check(slot_at(file, 0)->shadow);
	check(!slot_at(file, 1)->shadow);
	touch(file, 1);
	check_eq(STAT(workingset_refault_file), 0);
	touch(file, 0);
	check_eq(STAT(workingset_refault_file), 1);
	/* It is used up. */
	check_ok(pfra_page_remove(root, page_at(file, 0), 0));
	touch(file, 0);
	check_eq(STAT(workingset_refault_file), 1);
}

LinuxHostTest(W1, a_shadow_remembers_that_the_page_was_once_active)
{
	start(.capacity = 64, .swap = true, .library_shadows = true);
	touch_range(anon, 0, 20);
	touch_range(file, 0, 2);
	hint_range(file, 0, 1, PFRA_HINT_ACTIVATE);
	for (int i = 0; i < 3; i++)
		reclaim(2, 0);
	check_eq(count_resident(file, 0, 2), 0);
	touch_range(file, 0, 2);
	pfra_lruvec_drain(root);
	check_flags(file, 0, PFRA_PAGE_WORKINGSET, PFRA_PAGE_WORKINGSET);
	check_flags(file, 1, PFRA_PAGE_WORKINGSET, 0);
	check_eq(STAT(workingset_activate_file), 2);
	check_eq(STAT(workingset_restore_file), 1);
}

HostTest(W1, shadow_memory_is_bounded)
{
	uint64_t bytes;

	start(.capacity = 128, .library_shadows = true, .batching = true);
	touch_range(file, 0, 512);
	bytes = STAT(metadata_bytes);
	touch_range(file, 512, 4096);
	check_eq(STAT(metadata_bytes), bytes);
}

LinuxTest(W2, a_file_page_displaces_active_file_and_with_swap_all_anon)
{
	check(refaults_active(false, true, advance_age_by_evicting, 40 + 20 + 10));
	check(!refaults_active(false, true, advance_age_by_evicting, 40 + 20 + 10 + 1));
	check(!refaults_active(false, false, advance_age_by_evicting, 51));
}

LinuxTest(W2, without_swap_a_file_page_displaces_just_the_active_file_list)
{
	for (uint64_t beyond = 0; beyond < 2; beyond++) {
		start(.capacity = 1024);
		touch(file, 0);
		evict(file, 0);
		if (beyond)
			advance_age_by_evicting(beyond);
		populate(file, 1, 40);
		hint_range(file, 1, 2, PFRA_HINT_ACTIVATE);
		touch(file, 0);
		check_flags(file, 0, PFRA_PAGE_ACTIVE, beyond ? 0 : PFRA_PAGE_ACTIVE);
	}
}

LinuxTest(W2, an_anon_page_displaces_all_file_and_active_anon)
{
	check(refaults_active(true, true, advance_age_by_evicting, 80 + 40 + 10));
	check(!refaults_active(true, true, advance_age_by_evicting, 80 + 40 + 10 + 1));
}

/* Without refault detection the new set, larger than the inactive list, would never be cached. */
HostTest(W2, a_new_working_set_replaces_a_stale_one)
{
	unsigned before;

	start(.capacity = 256, .library_shadows = true, .batching = true);
	for (int round = 0; round < 3; round++)
		touch_range(file, 0, 120);
	for (int round = 0; round < 12; round++)
		touch_range(file, 1000, 1180);
	before = host->nr_read;
	touch_range(file, 1000, 1180);
	check_eq(host->nr_read, before);
}
