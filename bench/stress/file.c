/* SPDX-License-Identifier: MIT */
#include "file.h"

#include <inttypes.h>
#include <string.h>

size_t page_size;
_Atomic int64_t nr_swap_slots;

struct outlook outlook_for(const struct file *file, uint64_t page)
{
	uint64_t epoch = file->disk.epoch;

	return (struct outlook){ epoch, file->latest[page] };
}

uint64_t check_page(const struct file *file, uint64_t page, struct outlook before, const void *data)
{
	uint64_t seen = check_bytes(data, page_size, name_of(file, page));
	uint64_t oldest = before.latest / VERSION_ONE + !!(before.latest & MUST_BE_ZERO);
	bool unwritten = file->kind == KIND_STORED && seen >= file->disk.sectors[page].written &&
			 seen < file->disk.sectors[page].dirtied;

	if (file->wild || before.epoch % 2 || before.epoch != file->disk.epoch)
		return seen;
	if (!seen && file->kind == KIND_ANON && (before.latest & (MAY_BE_ZERO | MUST_BE_ZERO)))
		return seen;
	require(seen >= oldest, !seen || unwritten ? LOST_WRITE : STALE_DATA,
		"page %" PRIu64 " is at version %" PRIu64 ", after %" PRIu64, page, seen, oldest);
	require(seen <= file->latest[page] / VERSION_ONE, WRONG_BYTE,
		"page %" PRIu64 " is at version %" PRIu64 ", which nobody wrote", page, seen);
	return seen;
}

uint64_t announce_version(struct file *file, uint64_t page)
{
	uint64_t version = file->latest[page] / VERSION_ONE + 1;

	file->latest[page] = version * VERSION_ONE;
	return version;
}

void replace_page(struct file *file, uint64_t page)
{
	if (file->kind == KIND_STORED)
		disk_overwrite(&file->disk, page, announce_version(file, page));
	else
		file->latest[page] |= MUST_BE_ZERO;
}

static void finish_read(struct transfer *transfer, size_t i, int error)
{
	struct file *file = transfer->owner;
	uint64_t page = pfra_io_index(transfer->io, i) - file->origin;
	void *data = pfra_io_data(transfer->io, i);

	if (error)
		memset(data, 0xee, page_size);
	else
		fill_bytes(data, page_size, name_of(file, page), transfer->versions[i]);
}

/* What a read brings is settled at its start, which is the worst case for an invalidation. */
static int read_pages(void *ctx, struct pfra_io *io)
{
	struct transfer transfer = { .io = io, .owner = ctx, .finish = finish_read };
	struct file *file = ctx;

	for (size_t i = 0; i < pfra_io_count(io); i++) {
		uint64_t page = pfra_io_index(io, i) - file->origin;

		if (page < file->nr_pages)
			transfer.versions[i] = file->disk.sectors[page].written;
	}
	call_back_in();
	return answer_batch(&transfer);
}

static uint64_t version_in(const struct file *file, const struct pfra_io *io, size_t i)
{
	return check_bytes(pfra_io_data(io, i), pfra_io_page_size(io),
			   name_of(file, pfra_io_index(io, i) - file->origin));
}

static void finish_write(struct transfer *transfer, size_t i, int error)
{
	struct file *file = transfer->owner;
	struct sector *sector = &file->disk.sectors[pfra_io_index(transfer->io, i) - file->origin];

	require(version_in(file, transfer->io, i) == transfer->versions[i], WRONG_BYTE,
		"a page changed while it was being written");
	require(file->wild || transfer->versions[i] >= sector->written, LOST_WRITE,
		"a write would undo a later one");
	if (!error)
		sector->written = transfer->versions[i];
	poke(&sector->in_flight, false);
}

static int write_pages(void *ctx, struct pfra_io *io)
{
	struct transfer transfer = { .io = io, .owner = ctx, .finish = finish_write };
	struct file *file = ctx;

	for (size_t i = 0; i < pfra_io_count(io); i++) {
		uint64_t page = pfra_io_index(io, i) - file->origin;

		require(page < file->nr_pages, WRONG_BYTE, "a write of a page that nobody changed");
		require(!atomic_exchange(&file->disk.sectors[page].in_flight, true), LOST_WRITE,
			"two writes of page %" PRIu64 " are in flight", page);
		transfer.versions[i] = version_in(file, io, i);
	}
	if (one_in(64))
		expect_result("a flush inside a write",
			      pfra_lruvec_flush(pressure.root, PFRA_FOREVER), -EDEADLK);
	call_back_in();
	return answer_batch(&transfer);
}

static int sync_file(void *ctx)
{
	call_back_in();
	return disk_sync(&((struct file *)ctx)->disk);
}

const struct pfra_mapping_ops file_ops = { sizeof(file_ops), read_pages, write_pages, sync_file };

/* A slot is a block of the heap, so that a sanitizer sees any use after its discard. */
static int store_slot(void *ctx, const void *data, size_t length, uint64_t *slot)
{
	(void)ctx;
	call_back_in();
	dawdle();
	if (fault_strikes())
		return one_in(2) ? SWAP_FULL : WRITE_FAULT;
	*slot = (uintptr_t)memcpy(allocate(1, length), data, length);
	tally(&nr_swap_slots, 1);
	return 0;
}

static int load_slot(void *ctx, uint64_t slot, void *data, size_t length)
{
	(void)ctx;
	call_back_in();
	dawdle();
	memcpy(data, (void *)(uintptr_t)slot, length);
	return fault_strikes() ? READ_FAULT : 0;
}

static void discard_slot(void *ctx, uint64_t slot, size_t length)
{
	(void)ctx;
	(void)length;
	call_back_in();
	free((void *)(uintptr_t)slot);
	tally(&nr_swap_slots, -1);
}

const struct pfra_swap_ops swap_ops = { sizeof(swap_ops), store_slot, load_slot, discard_slot };
