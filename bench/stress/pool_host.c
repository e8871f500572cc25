/* SPDX-License-Identifier: MIT */
/* The pool's callbacks, which check that the library gives up only what it may. */
#include "pool.h"

#include <inttypes.h>

struct pool pool;

static struct frame *frame_of(struct pfra_page *page)
{
	return pfra_container_of(page, struct frame, page);
}

static struct entry *lock_key(const struct pfra_page *page)
{
	struct entry *entry = &pool.entries[pfra_page_key(page)];

	call_back_in();
	dawdle();
	pthread_mutex_lock(&entry->lock);
	return entry;
}

void dirty_frame(struct frame *frame)
{
	uint64_t key = pfra_page_key(&frame->page);

	expect_result("pfra_page_mark_dirty", pfra_page_mark_dirty(frame->lruvec, &frame->page),
		      frame->removed ? -ESTALE : 0);
	frame->modified = frame->lazy = false;
	if (!pool.entries[key].anon && !frame->removed)
		raise_to(&pool.disk.sectors[key].dirtied, frame->version);
}

void replace_key(uint64_t key)
{
	disk_overwrite(&pool.disk, key, ++pool.entries[key].version);
}

static void check_eviction(const struct frame *frame, uint64_t key)
{
	require(!frame->nr_locks && !frame->mapped && !frame->removed, BAD_RESULT,
		"key %" PRIu64 " was evicted while locked, mapped or removed", key);
	require(frame->lazy || frame->version <= pool.disk.sectors[key].written, LOST_WRITE,
		"key %" PRIu64 " was evicted at version %" PRIu64 ", which was not written", key,
		frame->version);
}

static bool release(void *ctx, struct pfra_page *page, uint64_t shadow)
{
	struct frame *frame = frame_of(page);
	struct entry *entry = lock_key(page);
	uint64_t key = pfra_page_key(page);
	bool accepts = !shadow || !fault_strikes();

	(void)ctx;
	require(!frame->nr_pins, BAD_RESULT, "key %" PRIu64 " was released while pinned", key);
	if (shadow)
		check_eviction(frame, key);
	if (accepts && entry->frame == frame) {
		if (frame->lazy || (entry->anon && !shadow))
			replace_key(key);
		entry->frame = NULL;
		entry->shadow = shadow;
	}
	pthread_mutex_unlock(&entry->lock);
	if (accepts) {
		free(frame);
		tally(&pool.nr_frames, -1);
	}
	return accepts;
}

static void finish_write(struct transfer *transfer, size_t i, int error)
{
	if (!error)
		raise_to(&pool.disk.sectors[pfra_io_index(transfer->io, i)].written,
			 transfer->versions[i]);
}

static int write_frames(struct pfra_io *io, bool anon)
{
	struct transfer transfer = { .io = io, .finish = finish_write };

	for (size_t i = 0; i < pfra_io_count(io); i++) {
		struct pfra_page *page = pfra_io_page(io, i);
		struct entry *entry = lock_key(page);

		require(entry->anon == anon, WRONG_BYTE, "a page went to the wrong store");
		require(pfra_page_flags(page) & PFRA_PAGE_WRITEBACK, BAD_RESULT,
			"a page that is being written does not say so");
		transfer.versions[i] = frame_of(page)->version;
		pthread_mutex_unlock(&entry->lock);
	}
	return answer_batch(&transfer);
}

static int writeback(void *ctx, struct pfra_io *io)
{
	(void)ctx;
	return write_frames(io, false);
}

static int swap_out(void *ctx, struct pfra_io *io)
{
	(void)ctx;
	return fault_strikes() ? SWAP_FULL : write_frames(io, true);
}

static int sync_pool(void *ctx)
{
	(void)ctx;
	return disk_sync(&pool.disk);
}

static void referenced(void *ctx, struct pfra_page *page, struct pfra_references *references)
{
	struct entry *entry = lock_key(page);

	(void)ctx;
	references->nr_used = frame_of(page)->used ? (uint32_t)between(1, 2) : 0;
	references->executable = pfra_page_key(page) % 7 == 0;
	frame_of(page)->used = false;
	pthread_mutex_unlock(&entry->lock);
}

static bool unmap(void *ctx, struct pfra_page *page)
{
	struct entry *entry = lock_key(page);
	struct frame *frame = frame_of(page);
	bool agrees = !fault_strikes();

	(void)ctx;
	if (agrees && frame->modified && entry->frame == frame && frame->version == entry->version)
		dirty_frame(frame);
	frame->mapped &= !agrees;
	pthread_mutex_unlock(&entry->lock);
	return agrees;
}

struct pfra_lruvec_ops pool_ops(bool has_swap)
{
	return (struct pfra_lruvec_ops){
		.size = sizeof(struct pfra_lruvec_ops),
		.release = release,
		.writeback = writeback,
		.sync = sync_pool,
		.swap_out = has_swap ? swap_out : NULL,
		.referenced = referenced,
		.unmap = unmap,
	};
}
