/* SPDX-License-Identifier: MIT */
#include "pins.h"

#include <inttypes.h>
#include <string.h>

#define GETS_EXCLUSIVE (PFRA_GET_EXCLUSIVE | PFRA_GET_CREATE)

struct held {
	struct file *file;
	uint64_t page;
	struct pfra_pin *pin;
	uint64_t version;
	bool exclusive, changed;
};

static _Atomic int nr_shared_out;

static bool take_share(void)
{
	if (tally(&nr_shared_out, 1) < MAX_SHARED_OUT)
		return true;
	tally(&nr_shared_out, -1);
	return false;
}

static unsigned errors_of_get(const struct file *file, unsigned flags)
{
	bool loads = (flags & PFRA_GET_CREATE) ||
		     (file->kind != KIND_UNBACKED && !(flags & PFRA_GET_NOLOAD));

	/* Even a lookup may join a read, or be throttled. */
	return MAY_FAIL_READ | MAY_FAIL_WRITE | (loads ? pressure.room_errors : MAY_BE_ABSENT);
}

static void mark_dirty(struct held *held)
{
	struct file *file = held->file;
	int result = pfra_pin_mark_dirty(held->pin);

	if (file->wild && result == -ESTALE)
		return;
	expect_result("pfra_pin_mark_dirty", result, file->kind == KIND_UNBACKED ? -EROFS : 0);
	if (!file->wild)
		raise_to(&file->disk.sectors[held->page].dirtied, held->version);
}

static void change(struct held *held)
{
	bool marks_first = one_in(2);

	held->version = announce_version(held->file, held->page);
	held->changed = true;
	if (marks_first)
		mark_dirty(held);
	fill_bytes(pfra_pin_data(held->pin), page_size, name_of(held->file, held->page),
		   held->version);
	if (!marks_first && !(pfra_pin_created(held->pin) && one_in(2)))
		mark_dirty(held);
}

static void take_up(struct held *held, struct outlook before)
{
	void *data = pfra_pin_data(held->pin);

	require((uintptr_t)data % page_size == 0, BAD_RESULT, "a frame is not aligned");
	require(pfra_pin_flags(held->pin) & PFRA_PAGE_PINNED, BAD_RESULT, "a pin is not pinned");
	if (pfra_pin_created(held->pin))
		require(!check_bytes(data, page_size, 0), WRONG_BYTE, "a new page is not zeros");
	else
		held->version = check_page(held->file, held->page, before, data);

	if (!held->exclusive && one_in(16))
		expect_result("pfra_pin_mark_dirty", pfra_pin_mark_dirty(held->pin), -EPERM);
	else if (held->exclusive && (pfra_pin_created(held->pin) || !one_in(8)))
		change(held);
}

static void check_unchanged(const struct held *held)
{
	require(check_bytes(pfra_pin_data(held->pin), page_size, name_of(held->file, held->page)) ==
			held->version,
		WRONG_BYTE, "page %" PRIu64 " changed under a pin", held->page);
}

static void after_release(const struct held *held)
{
	if (held->changed && !held->file->wild)
		raise_to(&held->file->disk.sectors[held->page].dirtied, held->version);
}

static bool enter_as_writer(struct file *file)
{
	return file->wild || gate_enter(&file->writers);
}

static void leave_as_writer(struct file *file)
{
	if (!file->wild)
		gate_leave(&file->writers);
}

static void let_go(const struct held *held)
{
	check_unchanged(held);
	pfra_pin_release(held->pin);
	after_release(held);
	if (held->exclusive)
		leave_as_writer(held->file);
}

static void let_go_for_another(void *arg)
{
	struct held *held = arg;

	let_go(held);
	gate_leave(&held->file->users);
	tally(&nr_shared_out, -1);
	free(held);
}

static bool pass_on(const struct held *held)
{
	if (!take_share())
		return false;
	if (!gate_enter(&held->file->users)) {
		tally(&nr_shared_out, -1);
		return false;
	}
	hand_over(let_go_for_another, memcpy(allocate(1, sizeof(*held)), held, sizeof(*held)));
	return true;
}

void use_page(struct file *file, uint64_t page, unsigned flags, uint64_t deadline)
{
	struct held held = { .file = file, .page = page, .exclusive = flags & GETS_EXCLUSIVE };
	struct outlook before = outlook_for(file, page);

	if (held.exclusive && !enter_as_writer(file))
		return;
	if (succeeded(
		    "pfra_cache_get",
		    pfra_cache_get(file->mapping, file->origin + page, flags, deadline, &held.pin),
		    deadline, errors_of_get(file, flags))) {
		if (!pfra_pin_created(held.pin) || !one_in(4)) {
			take_up(&held, before);
			dawdle();
			if (peek(&this_round.over) || !one_in(32) || !pass_on(&held))
				let_go(&held);
			return;
		}
		memset(pfra_pin_data(held.pin), 0xab, page_size / 2);
		dawdle();
		pfra_pin_abandon(held.pin);
	}
	if (held.exclusive)
		leave_as_writer(file);
}

/* In rising order, so that threads which wait for each other's pages cannot deadlock. */
void use_pages(struct file *file, uint64_t first, size_t count, unsigned flags)
{
	bool exclusive = flags & GETS_EXCLUSIVE;
	uint64_t deadline = any_deadline();
	struct outlook before[MAX_GATHERED];
	struct pfra_pin *pins[MAX_GATHERED];
	struct held held[MAX_GATHERED];
	uint64_t indexes[MAX_GATHERED];

	if (first + count > file->nr_pages || (exclusive && !enter_as_writer(file)))
		return;
	for (size_t i = 0; i < count; i++) {
		indexes[i] = file->origin + first + i;
		before[i] = outlook_for(file, first + i);
	}
	if (!succeeded("pfra_cache_get_many",
		       pfra_cache_get_many(file->mapping, indexes, count, flags, deadline, pins),
		       deadline, errors_of_get(file, flags)))
		count = 0;
	for (size_t i = 0; i < count; i++) {
		held[i] = (struct held){ file, first + i, pins[i], .exclusive = exclusive };
		take_up(&held[i], before[i]);
	}
	for (size_t i = 0; i < count; i++)
		check_unchanged(&held[i]);
	pfra_pin_release_many(pins, count);
	for (size_t i = 0; i < count; i++)
		after_release(&held[i]);
	if (exclusive)
		leave_as_writer(file);
}

static void lock_and_reclaim(struct file *file, uint64_t page)
{
	struct pfra_scan_control control = {
		.size = sizeof(control),
		.nr_to_reclaim = pressure.most,
		.may_writepage = true,
		.may_swap = true,
	};
	uint64_t index = file->origin + page;
	struct pfra_pin *pin;
	int result;

	if (!succeeded("pfra_cache_get",
		       pfra_cache_get(file->mapping, index, 0, PFRA_FOREVER, &pin), PFRA_FOREVER,
		       errors_of_get(file, 0)))
		return;
	pfra_pin_mlock(pin);
	pfra_pin_release(pin);
	must(pfra_reclaim(&pressure.root, 1, &control));
	result = pfra_cache_get(file->mapping, index, PFRA_GET_NOLOAD, PFRA_FOREVER, &pin);
	if (!result) {
		result = pfra_pin_munlock(pin);
		pfra_pin_release(pin);
	}
	require(!result, BAD_RESULT, "a locked page was evicted");
}

void lock_page(struct file *file, uint64_t page)
{
	if (!gate_close(&file->droppers))
		return;
	lock_and_reclaim(file, page);
	gate_open(&file->droppers);
}

void glance_at(struct file *file, uint64_t page)
{
	struct outlook before = outlook_for(file, page);
	struct pfra_pin *pin;

	if (!succeeded("pfra_cache_get",
		       pfra_cache_get(file->mapping, file->origin + page, PFRA_GET_NOLOAD,
				      PFRA_FOREVER, &pin),
		       PFRA_FOREVER, errors_of_get(file, PFRA_GET_NOLOAD)))
		return;
	check_page(file, page, before, pfra_pin_data(pin));
	pfra_pin_release(pin);
}
