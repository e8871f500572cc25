/* SPDX-License-Identifier: MIT */
#include "disk.h"

#include <inttypes.h>

static uint64_t word_at(uint64_t base, size_t i)
{
	return base * (2 * i + 1);
}

static uint64_t base_of(uint64_t name, uint64_t version)
{
	return version ? scramble(scramble(name + 1) + version) | 1 : 0;
}

void fill_bytes(void *data, size_t size, uint64_t name, uint64_t version)
{
	uint64_t base = base_of(name, version);
	uint64_t *words = data;

	words[0] = version;
	dawdle();
	for (size_t i = 1; i < size / 8; i++)
		words[i] = word_at(base, i);
}

uint64_t check_bytes(const void *data, size_t size, uint64_t name)
{
	const uint64_t *words = data;
	uint64_t version = words[0];
	uint64_t base = base_of(name, version);

	for (size_t i = 1; i < size / 8; i++)
		require(words[i] == word_at(base, i), WRONG_BYTE,
			"%#" PRIx64 " says it is version %" PRIu64 ", but not at offset %zu", name,
			version, 8 * i);
	return version;
}

void disk_init(struct disk *disk, uint64_t nr_sectors)
{
	*disk = (struct disk){
		.sectors = allocate(nr_sectors, sizeof(struct sector)),
		.nr_sectors = nr_sectors,
		.sync_may_fail = one_in(3),
	};
	for (uint64_t i = 0; i < nr_sectors; i++)
		disk_overwrite(disk, i, 1);
}

void disk_free(struct disk *disk)
{
	free(disk->sectors);
}

void raise_to(_Atomic uint64_t *version, uint64_t least)
{
	uint64_t old = *version;

	while (old < least && !atomic_compare_exchange_weak(version, &old, least))
		;
}

void disk_overwrite(struct disk *disk, uint64_t index, uint64_t version)
{
	raise_to(&disk->sectors[index].written, version);
	raise_to(&disk->sectors[index].durable, version);
}

int disk_sync(struct disk *disk)
{
	bool fails = disk->sync_may_fail && fault_strikes();

	require(!atomic_exchange(&disk->syncing, true), LOST_WRITE,
		"two syncs of one store overlap, so one could miss a failure");
	for (uint64_t i = 0; !fails && i < disk->nr_sectors; i++)
		raise_to(&disk->sectors[i].durable, disk->sectors[i].written);
	dawdle();
	if (fails)
		disk->sync_failed = true;
	disk->syncing = false;
	return fails ? SYNC_FAULT : 0;
}

struct promise promise_flush(struct disk *disk, uint64_t first, uint64_t last)
{
	struct promise promise = { .disk = disk, .epoch = disk->epoch, .first = first };

	promise.doomed = disk->sync_failed;
	promise.count = (last < disk->nr_sectors ? last + 1 : disk->nr_sectors) - first;
	promise.versions = allocate(promise.count, sizeof(uint64_t));
	for (uint64_t i = 0; i < promise.count; i++)
		promise.versions[i] = disk->sectors[first + i].dirtied;
	return promise;
}

void settle_flush(struct promise *promise, bool success)
{
	const struct disk *disk = promise->disk;
	bool binding = success && promise->epoch % 2 == 0 && promise->epoch == disk->epoch;

	require(!binding || !promise->doomed, LOST_WRITE, "a flush succeeded after a failed sync");
	for (uint64_t i = 0; binding && i < promise->count; i++) {
		uint64_t durable = disk->sectors[promise->first + i].durable;

		require(durable >= promise->versions[i], LOST_WRITE,
			"a flush succeeded with version %" PRIu64 " of page %" PRIu64
			" durable, not %" PRIu64,
			durable, promise->first + i, promise->versions[i]);
	}
	free(promise->versions);
}

bool fault_strikes(void)
{
	static _Atomic uint64_t storm_ends;

	if (!this_round.faults || peek(&this_round.over))
		return false;
	if (one_in(20000))
		poke(&storm_ends, now() + below(20) * MILLISECOND);
	return one_in(40) || now() < peek(&storm_ends);
}

static int any_answer(const struct pfra_io *io)
{
	if (!fault_strikes())
		return 0;
	if (pfra_io_why(io) <= PFRA_IO_PREFETCH)
		return READ_FAULT;
	return one_in(2) ? -EAGAIN : WRITE_FAULT;
}

static int carry_out(struct transfer *transfer)
{
	int answer = any_answer(transfer->io);

	dawdle();
	for (size_t i = 0; i < pfra_io_count(transfer->io); i++) {
		int own = any_answer(transfer->io);

		if (own)
			pfra_io_fail(transfer->io, i, own);
		expect_result("pfra_io_error", pfra_io_error(transfer->io, i), own);
		transfer->finish(transfer, i, own ? own : answer);
	}
	return answer;
}

static void end_transfer(void *arg)
{
	struct transfer *transfer = arg;

	pfra_io_end(transfer->io, carry_out(transfer));
	free(transfer);
}

int answer_batch(const struct transfer *transfer)
{
	size_t count = pfra_io_count(transfer->io);
	struct transfer *copy = allocate(1, sizeof(*copy));
	int answer = PFRA_PENDING;

	require(count >= 1 && count <= PFRA_IO_MAX, BAD_RESULT, "a batch of %zu pages", count);
	for (size_t i = 1; i < count; i++)
		require(pfra_io_index(transfer->io, i - 1) <= pfra_io_index(transfer->io, i),
			BAD_RESULT, "a batch is out of order");

	*copy = *transfer;
	if (one_in(8)) {
		hand_over(end_transfer, copy);
	} else if (one_in(8)) {
		end_transfer(copy);
	} else {
		answer = carry_out(copy);
		free(copy);
	}
	dawdle();
	return answer;
}
