/* SPDX-License-Identifier: MIT */
/* Seeded random operations on a bare lruvec, against the model and the invariant checker. */
#include "model.h"

#include <inttypes.h>
#include <stdio.h>

#define FILE_PAGES (MODEL_PAGES * 2 / 3)

static struct model model;
static uint64_t rng;
static size_t context_length;

static uint64_t draw(uint64_t bound)
{
	return random_below(&rng, bound);
}

static void note_position(uint64_t seed, uint64_t step)
{
	if (!step && seed == 1)
		context_length = strlen(check_context);
	(void)snprintf(check_context + context_length, sizeof(check_context) - context_length,
		       ", seed %" PRIu64 ", step %" PRIu64, seed, step);
}

static struct file *file_of(uint64_t number)
{
	return number < FILE_PAGES ? file : anon;
}

static void compare(void)
{
	struct pfra_stats stats = stats_of(root);
	uint64_t keys[MODEL_PAGES];

	for (enum list list = 0; list < NR_LISTS; list++) {
		check_eq(read_list(list, keys, MODEL_PAGES), model.lengths[list]);
		for (size_t i = 0; i < model.lengths[list]; i++)
			check_eq(keys[i], model.lists[list][i]->key);
	}
	for (uint64_t number = 0; number < MODEL_PAGES; number++)
		check_eq(flags_of(file_of(number), number), model_flags(&model.pages[number]));
	check_eq(host->nr_evicted, model.nr_evicted);
	for (size_t i = 0; i < model.nr_evicted; i++)
		check_eq(host->evicted[i], model.evicted[i]);
	host->nr_evicted = model.nr_evicted = 0;
	check_eq(stats.nr_free_pages, model.capacity - model.used);

#define SAME(field) check_eq(stats.field, model.stats.field);
	/* clang-format off */
	SAME(pgactivate) SAME(pgdeactivate) SAME(pgrefill) SAME(pgrotated) SAME(pgpgout)
	SAME(pswpin) SAME(pswpout) SAME(pgscan_anon) SAME(pgscan_file) SAME(pgsteal_anon)
	SAME(pgsteal_file) SAME(pglazyfree) SAME(pglazyfreed) SAME(workingset_refault_anon)
	SAME(workingset_refault_file) SAME(workingset_activate_anon) SAME(workingset_activate_file)
	SAME(workingset_restore_anon) SAME(workingset_restore_file)
	/* clang-format on */
}

static void reclaim_both(uint64_t amount, unsigned may)
{
	struct pfra_scan_control wanted = model_reclaim(&model, amount, may);
	struct pfra_scan_control control = reclaim(amount, may);

	check_eq(control.nr_reclaimed, wanted.nr_reclaimed);
	check_eq(control.nr_scanned, wanted.nr_scanned);
}

static void bring_in(uint64_t number)
{
	struct model_page *page = &model.pages[number];
	bool prefetch = draw(8) == 0;

	if (model.used + page->weight > model.capacity)
		reclaim_both(page->weight + draw(8), MAY_ALL);
	if (model.used + page->weight > model.capacity)
		return;
	add_page(file_of(number), number, (uint32_t)page->weight, prefetch ? PFRA_ADD_PREFETCH : 0);
	model_add(&model, page, file_of(number)->is_anon, prefetch);
}

static void operate_on_both(uint64_t number)
{
	struct model_page *page = &model.pages[number];
	struct file *in = file_of(number);
	uint64_t choice = draw(100);

	if (!page->resident) {
		bring_in(number);
	} else if (page->nr_pins && choice < 50) {
		unpin_range(in, number, number + 1);
		page->nr_pins = 0;
	} else if (page->nr_locks && choice < 50) {
		check_ok(pfra_page_munlock(root, page_at(in, number)));
		model_munlock(&model, page);
	} else if (choice < 65) {
		check_ok((choice < 15 ? try_change : try_touch)(in, number, PFRA_NOWAIT));
		model_access(&model, page);
		page->dirty |= choice < 15;
	} else if (choice < 85) {
		enum pfra_hint hint = PFRA_HINT_ACTIVATE + choice % 4;

		hint_range(in, number, number + 1, hint);
		model_hint(&model, page, hint);
	} else if (choice < 91 && !page->nr_pins) {
		pin_range(in, number, number + 1);
		page->nr_pins = 1;
	} else if (choice < 91) {
		pfra_page_mlock(root, page_at(in, number));
		model_mlock(&model, page);
	} else if (choice < 96 && !page->nr_pins) {
		check_ok(pfra_page_remove(root, page_at(in, number), PFRA_DISCARD));
		model_remove(&model, page);
	} else if (choice < 99) {
		reclaim_both(1 + draw(64), (unsigned)draw(MAY_ALL + 1));
	} else {
		check_ok(pfra_lruvec_flush(root, PFRA_NOWAIT));
		model_flush(&model);
	}
}

static void start_both(uint64_t seed)
{
	static const uint64_t swappiness[] = { 60, 0, 100, 200, 10 };
	uint64_t most = seed % 3 ? 1 : 12;

	rng = seed;
	model = (struct model){ .capacity = (48 + draw(100)) * (most + 1) / 2, .swap = seed % 4 };
	model.swappiness = swappiness[seed % COUNT_OF(swappiness)];
	model.watermark_high = 2 + draw(model.capacity / 2);
	model.options = seed % 7 ? 0 : PFRA_LEGACY_ANON_ACTIVE;
	start(.capacity = model.capacity, .swap = model.swap, .nr_slots = MODEL_PAGES,
	      .reclaim = {
		      .watermark_low = 1,
		      .watermark_high = model.watermark_high,
		      .swappiness =
			      model.swappiness ? (int32_t)model.swappiness : PFRA_SWAPPINESS_ZERO,
		      .options = model.options,
	      });
	for (uint64_t number = 0; number < MODEL_PAGES; number++) {
		model.pages[number].key = file_of(number)->number << 32 | number;
		model.pages[number].weight = 1 + draw(most);
	}
}

LinuxTest(model, random_operations_give_the_same_lists_evictions_and_counters)
{
	for (uint64_t seed = 1; seed <= scaled(64); seed++) {
		start_both(seed);
		for (uint64_t step = 0; step < 3000; step++) {
			note_position(seed, step);
			operate_on_both(draw(MODEL_PAGES));
			compare();
			verify();
		}
		check_ge(model.stats.pgsteal_file, 1);
		stop_hosts();
	}
}

static void map_at_random(struct slot *slot)
{
	check_ok(pfra_page_pin(&slot->page));
	pfra_page_set_mapped(&slot->page, true);
	pfra_page_unpin(slot->owner->lruvec, &slot->page);
	slot->references.nr_used = (uint32_t)draw(3);
	slot->references.executable = draw(4) == 0;
	slot->refuses_unmap = draw(8) == 0;
	slot->written_through_mapping = draw(4) == 0;
}

static int random_answer(void)
{
	static const int answers[] = { 0, 0, 0, PFRA_PENDING, -EAGAIN, -EIO };

	return answers[draw(COUNT_OF(answers))];
}

static void operate_on_lruvec(struct pfra_lruvec *lruvec, uint64_t choice)
{
	if (choice < 4)
		reclaim_from(lruvec, draw(40), (unsigned)draw(MAY_ALL + 1));
	else if (choice < 8)
		host->write_answer = random_answer();
	else if (choice < 12)
		end_pending(draw(4) ? 0 : -EIO);
	else if (choice < 15)
		pfra_worker_step(lruvec, choice % 2);
	else if (choice < 16)
		pfra_lruvec_flush(lruvec, PFRA_NOWAIT);
	else if (choice < 17)
		pfra_lruvec_resize(lruvec, 32 + draw(96), PFRA_NOWAIT);
	else
		pfra_lruvec_set_batching(root, draw(4));
}

static void operate_freely(struct file *in, uint64_t index)
{
	struct slot *slot = slot_at(in, index);
	uint64_t choice = draw(100);

	if (choice < 18) {
		operate_on_lruvec(in->lruvec, choice);
	} else if (slot->resident && !(flags_of(in, index) & PFRA_PAGE_WRITEBACK) && choice < 22 &&
		   !slot->pinned) {
		check_ok(pfra_page_remove(in->lruvec, &slot->page, PFRA_DISCARD));
		check(!slot->resident);
	} else if (!slot->resident || choice < 70) {
		int error = (choice % 3 ? try_touch : try_change)(in, index, PFRA_NOWAIT);

		check(!error || error == -EAGAIN || error == -EIO || error == -ENOMEM);
	} else if (choice < 85) {
		hint_range(in, index, index + 1, PFRA_HINT_ACTIVATE + choice % 4);
	} else if (slot->pinned) {
		if (pfra_page_munlock(in->lruvec, &slot->page))
			pfra_page_mlock(in->lruvec, &slot->page);
		unpin_range(in, index, index + 1);
	} else if (choice < 88) {
		pin_range(in, index, index + 1);
	} else {
		map_at_random(slot);
	}
}

/* With all that the model leaves out: pagevecs, mappings, groups, workers and bad writes. */
PoolTest(model, random_operations_keep_the_invariants_and_the_contents)
{
	for (uint64_t seed = 1; seed <= scaled(32); seed++) {
		struct pfra_lruvec *group;
		uint64_t nr_resident = 0;

		rng = seed;
		start(.capacity = 96, .swap = true, .batching = true, .steps = seed % 2,
		      .library_shadows = true, .nr_slots = 64,
		      .reclaim.options = (uint32_t)draw(16));
		group = new_group(root, (struct pfra_group_config){ .max = 48, .low = 16 });
		new_file(group, false);
		new_file(group, true);
		for (uint64_t step = 0; step < 3000; step++) {
			note_position(seed, step);
			operate_freely(&host->files[draw(4)], draw(64));
			verify();
		}
		for (size_t i = 0; i < 4; i++)
			nr_resident += count_resident(&host->files[i], 0, 64);
		check_eq(usage_of(root), nr_resident);
		end_pending(0);
		host->write_answer = 0;
		check_ok(pfra_lruvec_flush(root, PATIENTLY));
		check_stored(file, 0, 64);
		stop_hosts();
	}
}
