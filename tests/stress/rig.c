/* SPDX-License-Identifier: MIT */
#include "rig.h"

#include "reclaim/verify.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct rig rig = { .reclaim.size = sizeof(rig.reclaim) };

void rig_fail(const char *condition, const char *file, int line)
{
	(void)fprintf(stderr, "%s:%d: not true: %s\n", file, line, condition);
	abort();
}

void rig_run_once(void (**hook)(void))
{
	void (*run)(void) = *hook;

	if (run) {
		*hook = NULL;
		run();
	}
}

static int answer(struct pfra_io *io, int result)
{
	if (result == PFRA_PENDING)
		rig.pending = io;
	return result;
}

static int read_pages(void *ctx, struct pfra_io *io)
{
	(void)ctx;
	for (size_t i = 0; i < pfra_io_count(io); i++)
		*(uint64_t *)pfra_io_data(io, i) = rig.stored[pfra_io_index(io, i) % RIG_PAGES];
	rig_run_once(&rig.on_read);
	return answer(io, rig.read_answer);
}

static int write_pages(void *ctx, struct pfra_io *io)
{
	int result = rig.write_answer;

	(void)ctx;
	for (size_t i = 0; result >= 0 && i < pfra_io_count(io); i++) {
		const uint64_t *data = pfra_io_data(io, i);
		uint64_t index = pfra_io_index(io, i);

		rig.stored[index] = data ? *data : rig.frames[index].value;
	}
	rig_run_once(&rig.on_write);
	return answer(io, result);
}

static int sync_pages(void *ctx)
{
	(void)ctx;
	for (size_t i = 0; !rig.sync_answer && i < RIG_PAGES; i++)
		if (rig.durable[i] != rig.stored[i])
			rig.durable[i] = rig.stored[i];
	return rig.sync_answer;
}

void rig_end_io(int error)
{
	struct pfra_io *io = rig.pending;

	rig.pending = NULL;
	pfra_io_end(io, error);
}

/* A slot's number is its contents. */
static int store_slot(void *ctx, const void *data, size_t length, uint64_t *slot)
{
	(void)ctx;
	(void)length;
	*slot = *(const uint64_t *)data;
	rig.nr_slots++;
	return 0;
}

static int load_slot(void *ctx, uint64_t slot, void *data, size_t length)
{
	(void)ctx;
	memset(data, 0, length);
	*(uint64_t *)data = slot;
	rig_run_once(&rig.on_read);
	return 0;
}

static void discard_slot(void *ctx, uint64_t slot, size_t length)
{
	(void)ctx;
	(void)slot;
	(void)length;
	rig.nr_slots--;
	rig_run_once(&rig.on_discard);
}

const struct pfra_swap_ops rig_swap_ops = { sizeof(rig_swap_ops), store_slot, load_slot,
					    discard_slot };
const struct pfra_mapping_ops rig_file_ops = { sizeof(rig_file_ops), read_pages, write_pages,
					       sync_pages };

void rig_fill_store(void)
{
	for (size_t i = 0; i < RIG_PAGES; i++)
		rig.stored[i] = rig.durable[i] = i;
}

void rig_cache(uint64_t capacity)
{
	struct pfra_mapping_config file = { sizeof(file), .ops = &rig_file_ops };
	struct pfra_mapping_config anon = { sizeof(anon), .flags = PFRA_MAPPING_ANON };
	struct pfra_cache_config config = {
		sizeof(config), capacity, 512, &rig_swap_ops, .reclaim = &rig.reclaim, .seed = 1,
	};

	rig_fill_store();
	insist(pfra_cache_create(&config, &rig.cache, NULL) == 0);
	insist(pfra_mapping_create(rig.cache, &file, &rig.file, NULL) == 0);
	insist(pfra_mapping_create(rig.cache, &anon, &rig.anon, NULL) == 0);
	rig.lruvec = pfra_cache_lruvec(rig.cache);
}

static bool release(void *ctx, struct pfra_page *page, uint64_t shadow)
{
	struct rig_frame *frame = pfra_container_of(page, struct rig_frame, page);

	(void)ctx;
	insist(!shadow || frame->value == rig.stored[pfra_page_key(page)]);
	insist(atomic_exchange(&frame->resident, false));
	rig_run_once(&rig.on_release);
	return true;
}

const struct pfra_lruvec_ops rig_pool_ops = { sizeof(rig_pool_ops), release, write_pages,
					      .sync = sync_pages };

void rig_pool(uint64_t capacity)
{
	struct pfra_lruvec_config config = {
		sizeof(config), capacity, .ops = &rig_pool_ops, .reclaim = &rig.reclaim, .seed = 1,
	};

	rig_fill_store();
	insist(pfra_lruvec_create(&config, &rig.lruvec, NULL) == 0);
}

void rig_destroy(void)
{
	insist(pfra_lruvec_verify(rig.lruvec) == NULL);
	insist((rig.cache ? pfra_cache_destroy(rig.cache, PFRA_DISCARD, PFRA_FOREVER)
			  : pfra_lruvec_destroy(rig.lruvec, PFRA_DISCARD, PFRA_FOREVER)) == 0);
	insist(rig.nr_slots == 0);
	for (size_t i = 0; i < RIG_PAGES; i++)
		insist(!rig.frames[i].resident);
}

struct pfra_pin *rig_get(struct pfra_mapping *mapping, uint64_t index, unsigned flags)
{
	struct pfra_pin *pin;

	insist(pfra_cache_get(mapping, index, flags, PFRA_FOREVER, &pin) == 0);
	return pin;
}

uint64_t rig_read(struct pfra_mapping *mapping, uint64_t index)
{
	struct pfra_pin *pin = rig_get(mapping, index, 0);
	uint64_t value = *rig_word(pin);

	pfra_pin_release(pin);
	return value;
}

void rig_write(struct pfra_mapping *mapping, uint64_t index, uint64_t value)
{
	struct pfra_pin *pin = rig_get(mapping, index, PFRA_GET_EXCLUSIVE);

	*rig_word(pin) = value;
	insist(pfra_pin_mark_dirty(pin) == 0);
	pfra_pin_release(pin);
}

struct pfra_page *rig_add(struct pfra_lruvec *lruvec, uint64_t key, unsigned flags)
{
	insist(pfra_lruvec_charge(lruvec, 1, 0, PFRA_FOREVER) == 0);
	return rig_add_charged(lruvec, key, flags);
}

struct pfra_page *rig_add_charged(struct pfra_lruvec *lruvec, uint64_t key, unsigned flags)
{
	struct rig_frame *frame = &rig.frames[key];

	pfra_page_init(&frame->page, key, 1);
	frame->value = rig.stored[key];
	frame->resident = true;
	insist(pfra_page_add(lruvec, &frame->page, flags, 0) == 0);
	return &frame->page;
}

void rig_reclaim(void)
{
	struct pfra_scan_control control = {
		sizeof(control),
		RIG_PAGES,
		.may_writepage = true,
		.may_swap = true,
	};

	do
		insist(pfra_reclaim(&rig.lruvec, 1, &control) == 0);
	while (control.nr_reclaimed);
}

static void *call(void *run)
{
	(*(void (**)(void))run)();
	return NULL;
}

void rig_in_another_thread(void (*run)(void))
{
	pthread_t thread;

	insist(pthread_create(&thread, NULL, call, &run) == 0);
	pthread_join(thread, NULL);
}
