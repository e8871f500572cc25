/* SPDX-License-Identifier: MIT */
/* Rules R1 to R4: what becomes of the page at the inactive tail. */
#include "support/host.h"

#define STEP (PFRA_PAGE_ACTIVE | PFRA_PAGE_REFERENCED)

static struct file *subject;

/* Page 0 of `subject` is at the tail, and reclaim(1) looks at it just once. */
static struct slot *prepare(bool is_anon, bool referenced, uint32_t options)
{
	stop_hosts();
	start(.capacity = 1024, .swap = true, .reclaim.options = options,
	      .reclaim.swappiness = is_anon ? 200 : 0);
	subject = is_anon ? anon : file;
	prefetch_range(subject, 0, 64);
	hint_range(subject, 0, 64, PFRA_HINT_DEACTIVATE);
	if (referenced)
		touch(subject, 0);
	return slot_at(subject, 0);
}

static struct slot *prepare_mapped(void)
{
	struct slot *slot = prepare(false, false, 0);

	pfra_page_set_mapped(&slot->page, true);
	return slot;
}

static unsigned outcome(bool is_anon, bool referenced, uint32_t nr_used, bool executable,
			uint32_t options)
{
	struct slot *slot = prepare(is_anon, referenced, options);

	pfra_page_set_mapped(&slot->page, true);
	slot->references = (struct pfra_references){ .nr_used = nr_used, .executable = executable };
	reclaim(1, MAY_ALL);
	check_eq(slot->nr_asked, 1);
	return flags_of(subject, 0) & (STEP | RESIDENT);
}

PoolTest(R1, the_host_is_asked_about_mapped_pages_only)
{
	struct slot *slot = prepare_mapped();

	check_eq(reclaim(64, MAY_ALL).nr_reclaimed, 64);
	check_eq(slot->nr_asked, 1);
	check_eq(slot_at(file, 1)->nr_asked + slot_at(file, 1)->nr_unmapped, 0);
}

PoolTest(R1, a_page_that_is_reported_locked_becomes_unevictable)
{
	prepare_mapped()->references.locked = true;
	check_eq(reclaim(64, MAY_ALL).nr_reclaimed, 63);
	check_list(UNEVICTABLE, "0");
	check_ok(pfra_page_munlock(root, page_at(file, 0)));
}

LinuxTest(R2, one_used_mapping_earns_another_trip)
{
	check_eq(outcome(false, false, 1, false, 0), RESIDENT | PFRA_PAGE_REFERENCED);
	check(strncmp(list_text(INACTIVE_FILE), "0 63 ", 5) == 0);
	check_eq(outcome(true, false, 1, false, 0), RESIDENT | PFRA_PAGE_REFERENCED);
}

LinuxTest(R2, a_used_page_that_was_referenced_is_activated)
{
	check_eq(outcome(false, true, 1, false, 0), RESIDENT | STEP);
	check_eq(outcome(true, true, 1, false, 0), RESIDENT | STEP);
}

LinuxTest(R2, two_used_mappings_activate)
{
	check_eq(outcome(false, false, 2, false, 0), RESIDENT | STEP);
}

LinuxTest(R2, a_used_executable_page_is_activated_if_it_is_a_file_page)
{
	check_eq(outcome(false, false, 1, true, 0), RESIDENT | STEP);
	check_eq(outcome(true, false, 1, true, 0), RESIDENT | PFRA_PAGE_REFERENCED);
	check_eq(outcome(false, false, 0, true, 0), 0);
}

LinuxTest(R2, legacy_option_activates_every_used_anon_page)
{
	const uint32_t option = PFRA_LEGACY_ANON_REFERENCED;

	check_eq(outcome(true, false, 1, false, option), RESIDENT | STEP);
	check_eq(outcome(false, false, 1, false, option), RESIDENT | PFRA_PAGE_REFERENCED);
	check_eq(outcome(true, false, 0, false, option), 0);
}

PoolTest(R2, a_page_with_a_used_mapping_is_not_evicted)
{
	check(outcome(false, false, 1, false, 0));
	check(outcome(true, false, 1, false, 0));
}

LinuxTest(R3, without_used_mappings_a_reference_saves_no_clean_or_anon_page)
{
	check_eq(outcome(false, true, 0, false, 0), 0);
	check_eq(outcome(true, true, 0, false, 0), 0);
	prepare(false, true, 0);
	reclaim(1, MAY_ALL);
	check_evicted("0");
}

LinuxTest(R3, a_referenced_dirty_file_page_is_not_written)
{
	for (int referenced = 0; referenced < 2; referenced++) {
		start(.capacity = 1024);
		prefetch_range(file, 0, 1);
		check_ok(pfra_page_mark_dirty(root, page_at(file, 0)));
		/* It has the reclaim mark, so nothing else keeps it from being written. */
		hint_range(file, 0, 1, PFRA_HINT_DEACTIVATE_FILE);
		if (referenced) {
			/* A mapping sets the referenced flag and, unlike an access, leaves the
			 * mark. */
			pfra_page_set_mapped(page_at(file, 0), true);
			slot_at(file, 0)->references.nr_used = 1;
			add_page(file, 1, 63, 0);
			reclaim(1, MAY_ALL);
			pfra_page_set_mapped(page_at(file, 0), false);
			check_flags(file, 0, PFRA_PAGE_REFERENCED | PFRA_PAGE_RECLAIM,
				    PFRA_PAGE_REFERENCED | PFRA_PAGE_RECLAIM);
		}
		prefetch_range(file, 2, 64);
		reclaim(1, MAY_ALL);
		check_eq(host->nr_written, !referenced);
		check_eq(flags_of(file, 0) & (RESIDENT | STEP), referenced ? RESIDENT : 0);
	}
}

HostTest(R4, a_pinned_page_is_kept)
{
	start(.capacity = 64, .swap = true);
	change(file, 0);
	change(anon, 0);
	pin_range(file, 0, 2);
	pin_range(anon, 0, 1);
	check_eq(reclaim(64, MAY_ALL).nr_reclaimed, 0);
	unpin_range(file, 0, 2);
	unpin_range(anon, 0, 1);
	for (int i = 0; i < 4; i++)
		reclaim(64, MAY_ALL);
	check_eq(usage_of(root), 0);
}

PoolTest(R4, a_mapped_page_is_kept_unless_it_may_be_unmapped)
{
	struct slot *slot = prepare_mapped();

	check_eq(reclaim(64, MAY_WRITE | MAY_SWAP).nr_reclaimed, 63);
	check_eq(slot->nr_unmapped, 0);
	check_eq(reclaim(64, MAY_UNMAP).nr_reclaimed, 1);
	check_eq(slot->nr_unmapped, 1);
}

PoolTest(R4, a_refusal_to_unmap_activates)
{
	const unsigned flags = PFRA_PAGE_ACTIVE | PFRA_PAGE_MAPPED;

	prepare_mapped()->refuses_unmap = true;
	reclaim(1, MAY_ALL);
	check_flags(file, 0, flags, flags);
}

PoolTest(R4, a_write_that_unmapping_reveals_is_not_lost)
{
	prepare_mapped()->written_through_mapping = true;
	reclaim(1, MAY_ALL);
	check_flags(file, 0, PFRA_PAGE_DIRTY | PFRA_PAGE_MAPPED, PFRA_PAGE_DIRTY);
	reclaim(64, MAY_ALL);
	check_eq(slot_at(file, 0)->stored, 1);
}

static void map_again(struct slot *slot)
{
	check_ok(pfra_page_pin(&slot->page));
	pfra_page_set_mapped(&slot->page, true);
	pfra_page_unpin(root, &slot->page);
}

static void pin_for_good(struct slot *slot)
{
	(void)slot;
	pin_range(file, 0, 1);
}

static void access_twice(struct slot *slot)
{
	(void)slot;
	touch(file, 0);
	touch(file, 0);
}

static void remove_page(struct slot *slot)
{
	check_ok(pfra_page_remove(root, &slot->page, 0));
}

PoolTest(R4, a_page_that_is_mapped_or_pinned_while_being_unmapped_stays)
{
	void (*const races[])(struct slot *) = { map_again, pin_for_good };

	for (size_t i = 0; i < COUNT_OF(races); i++) {
		prepare_mapped();
		host->on_unmap = races[i];
		reclaim(1, MAY_ALL);
		check_flags(file, 0, PFRA_PAGE_LRU, PFRA_PAGE_LRU);
	}
}

LinuxTest(R4, a_page_that_is_accessed_while_being_unmapped_stays)
{
	prepare_mapped();
	host->on_unmap = access_twice;
	reclaim(1, MAY_ALL);
	check_list(ACTIVE_FILE, "0");
}

PoolTest(R4, a_page_that_is_removed_while_being_unmapped_is_released_once)
{
	struct slot *slot = prepare_mapped();

	host->on_unmap = remove_page;
	reclaim(1, MAY_ALL);
	check_eq(slot->nr_released, 1);
	check_eq(slot->shadow, 0);
}

PoolTest(R4, a_page_whose_release_is_refused_stays_without_a_shadow)
{
	start(.capacity = 64, .library_shadows = true);
	touch_range(file, 0, 8);
	slot_at(file, 3)->refuses_release = true;
	check_eq(reclaim(64, MAY_ALL).nr_reclaimed, 7);
	check_eq(STAT(pgsteal_file), 7);
	check_eq(usage_of(root), 1);
	touch(file, 3);
	check_ok(pfra_page_remove(root, page_at(file, 3), 0));
	touch(file, 3);
	check_eq(STAT(workingset_refault_file), 0);
}
