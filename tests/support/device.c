/* SPDX-License-Identifier: MIT */
/* The test host's backing store and swap, which check every batch that they are given. */
#include "support/device.h"

#define VERSION_BITS 24

/* Relaxed, so that the host gives ThreadSanitizer no order that the library lacks. */
#define count(counter, amount) \
	atomic_fetch_add_explicit(counter, (unsigned)(amount), memory_order_relaxed)

static uint64_t stamp(const struct file *in, uint64_t index, uint32_t version)
{
	if (in->is_anon && !version)
		return 0;
	return ((index * MAX_FILES + in->number + 1) << VERSION_BITS) | version;
}

static size_t last_word(const struct file *in)
{
	return in->host->config.unit_bytes / sizeof(uint64_t) - 1;
}

void fill_frame(const struct file *in, uint64_t index, uint32_t version, void *frame)
{
	uint64_t *words = frame;

	words[0] = words[last_word(in)] = stamp(in, index, version);
}

uint32_t version_in_frame(const struct file *in, uint64_t index, const void *frame)
{
	const uint64_t *words = frame;
	uint32_t version = (uint32_t)words[0] & ((1U << VERSION_BITS) - 1);

	check_eq(words[0], stamp(in, index, version));
	check_eq(words[last_word(in)], words[0]);
	return version;
}

/* `in` is NULL for a pool. */
static struct slot *slot_in(struct file *in, const struct pfra_io *io, size_t i)
{
	check_eq(!pfra_io_data(io, i), !in);
	check_eq(!pfra_io_page(io, i), !!in);
	if (in)
		return slot_at(in, pfra_io_index(io, i));
	check_eq(pfra_io_index(io, i), pfra_page_key(pfra_io_page(io, i)));
	return pfra_container_of(pfra_io_page(io, i), struct slot, page);
}

static void transfer(struct host *device, struct file *in, struct pfra_io *io)
{
	for (size_t i = 0; i < pfra_io_count(io); i++) {
		struct slot *slot = slot_in(in, io, i);
		uint64_t index = pfra_io_index(io, i);

		if (slot == device->bad_slot) {
			pfra_io_fail(io, i, device->bad_answer);
		} else if (in && pfra_io_why(io) <= PFRA_IO_PREFETCH) {
			fill_frame(in, index, slot->stored, pfra_io_data(io, i));
			count(&device->nr_read, 1);
		} else {
			slot->stored = in ? version_in_frame(in, index, pfra_io_data(io, i))
					  : slot->contents;
			slot->in_swap = true;
			count(&device->nr_written, 1);
		}
	}
}

static int submit(struct host *device, struct file *in, struct pfra_io *io, int answer)
{
	check_range(pfra_io_count(io), 1, PFRA_IO_MAX);
	check_eq(pfra_io_page_size(io), device->config.unit_bytes);
	for (size_t i = 1; i < pfra_io_count(io); i++)
		check(pfra_io_index(io, i - 1) < pfra_io_index(io, i));
	atomic_store_explicit(&device->last_reason, pfra_io_why(io), memory_order_relaxed);

	if (answer == 0)
		transfer(device, in, io);
	if (answer == PFRA_PENDING) {
		pthread_mutex_lock(&device->lock);
		check(device->nr_pending < MAX_PENDING);
		device->pending_files[device->nr_pending] = in;
		device->pending[device->nr_pending] = io;
		device->nr_pending++;
		pthread_mutex_unlock(&device->lock);
	}
	return answer;
}

size_t end_pending(int error)
{
	size_t nr_ended = 0;

	/* Not those that come meanwhile, in answer to these. */
	for (size_t wanted = host->nr_pending; nr_ended < wanted; nr_ended++) {
		struct pfra_io *io;
		struct file *in;

		pthread_mutex_lock(&host->lock);
		io = host->pending[0];
		in = host->pending_files[0];
		host->nr_pending--;
		for (size_t i = 0; i < host->nr_pending; i++) {
			host->pending[i] = host->pending[i + 1];
			host->pending_files[i] = host->pending_files[i + 1];
		}
		pthread_mutex_unlock(&host->lock);
		if (!error)
			transfer(host, in, io);
		pfra_io_end(io, error);
	}
	return nr_ended;
}

static int answer_write(struct host *device, struct pfra_io *io)
{
	int answer = device->on_write ? device->on_write(io) : 0;

	count(&device->nr_write_calls, 1);
	count(&device->nr_offered, io ? pfra_io_count(io) : 1);
	return answer ? answer : device->write_answer;
}

static int answer_read(struct host *device, struct pfra_io *io)
{
	int answer = device->on_read ? device->on_read(io) : 0;

	count(&device->nr_read_calls, 1);
	return answer ? answer : device->read_answer;
}

int device_write_pages(void *ctx, struct pfra_io *io)
{
	check_ge(pfra_io_why(io), PFRA_IO_RECLAIM);
	return submit(ctx, NULL, io, answer_write(ctx, io));
}

int device_sync_pool(void *ctx)
{
	struct host *device = ctx;
	int answer = device->on_sync ? device->on_sync() : 0;

	count(&device->nr_syncs, 1);
	return answer ? answer : device->sync_answer;
}

static int read_frames(void *ctx, struct pfra_io *io)
{
	struct file *in = ctx;

	check_le(pfra_io_why(io), PFRA_IO_PREFETCH);
	return submit(in->host, in, io, answer_read(in->host, io));
}

static int write_frames(void *ctx, struct pfra_io *io)
{
	struct file *in = ctx;

	check_ge(pfra_io_why(io), PFRA_IO_RECLAIM);
	return submit(in->host, in, io, answer_write(in->host, io));
}

static int sync_file(void *ctx)
{
	struct file *in = ctx;

	count(&in->nr_syncs, 1);
	return device_sync_pool(in->host);
}

const struct pfra_mapping_ops device_mapping_ops = {
	.size = sizeof(device_mapping_ops),
	.read = read_frames,
	.write = write_frames,
	.sync = sync_file,
};

/* A slot is a block of the heap, so that the checkers see one that is lost or used once freed. */
static int swap_store(void *ctx, const void *data, size_t length, uint64_t *slot)
{
	struct host *device = ctx;
	int answer = answer_write(device, NULL);
	void *copy;

	if (answer < 0)
		return answer;
	copy = malloc(length);
	check(copy);
	*slot = (uintptr_t)memcpy(copy, data, length);
	count(&device->nr_written, 1);
	count(&device->nr_swap_slots, 1); /* NOLINT(clang-analyzer-unix.Malloc) */
	return 0;
}

static int swap_load(void *ctx, uint64_t slot, void *data, size_t length)
{
	struct host *device = ctx;
	int answer = answer_read(device, NULL);

	if (answer < 0)
		return answer;
	memcpy(data, (void *)(uintptr_t)slot, length);
	count(&device->nr_read, 1);
	return 0;
}

static void swap_discard(void *ctx, uint64_t slot, size_t length)
{
	struct host *device = ctx;

	check_eq(length, device->config.unit_bytes);
	free((void *)(uintptr_t)slot);
	count(&device->nr_swap_slots, -1);
}

const struct pfra_swap_ops device_swap_ops = {
	.size = sizeof(device_swap_ops),
	.store = swap_store,
	.load = swap_load,
	.discard = swap_discard,
};
