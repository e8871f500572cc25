/* SPDX-License-Identifier: MIT */
/*
 * Swap in a file without a name. The file holds only the values' bytes. Their
 * places, lengths and checksums stay in memory, where the disk cannot hurt
 * them: a write that was lost, torn or sent to the wrong place then fails the
 * check just as a flipped bit does.
 */
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/config.h"
#include "store/checksum.h"
#include "store/swap.h"
#include "store/transfer.h"

#define BLOCK_SIZE 512
#define MAX_BYTES ((uint64_t)1 << 40)
#define NO_RECORD UINT32_MAX

struct record {
	uint64_t checksum;
	uint64_t length;
	uint32_t generation; /* zero while free */
	uint32_t first;	     /* the first block, or while free the next free record */
};

struct swap_file {
	struct pfra_swap swap;
	uint32_t nr_records; /* ever used */
	uint32_t free_record;
	struct record records[]; /* one for each block, so blocks run out first */
};

/* Returns the record of a slot that is in use with this length, or NULL. Under the lock. */
static struct record *find(struct swap_file *file, uint64_t slot, size_t length)
{
	struct record *record;

	if (pfra_slot_index(slot) >= file->nr_records || !pfra_slot_generation(slot))
		return NULL;
	record = &file->records[pfra_slot_index(slot)];
	if (record->generation != pfra_slot_generation(slot) || record->length != length)
		return NULL;
	return record;
}

/* Under the lock. */
static uint64_t add_record(struct swap_file *file, struct record record)
{
	uint32_t index = file->free_record;
	uint64_t slot;

	if (index == NO_RECORD) {
		index = file->nr_records++;
		file->swap.table_bytes += sizeof(record);
	} else {
		file->free_record = file->records[index].first;
	}
	slot = pfra_swap_add_slot(&file->swap, index, (size_t)record.length);
	record.generation = pfra_slot_generation(slot);
	file->records[index] = record;
	return slot;
}

/* Reads or writes as much of `rest` as `nr_blocks` hold, and takes that off it. */
static int move_run(const struct swap_file *file, uint32_t block, uint32_t nr_blocks,
		    struct iovec *rest, bool write)
{
	uint64_t room = (uint64_t)nr_blocks * BLOCK_SIZE;
	struct iovec iov = { rest->iov_base, room < rest->iov_len ? (size_t)room : rest->iov_len };
	struct pfra_transfer run = {
		.fd = file->swap.fd,
		.write = write,
		.offset = (uint64_t)block * BLOCK_SIZE,
		.iov = &iov,
		.nr_iov = 1,
	};
	int err;

	rest->iov_base = (char *)rest->iov_base + iov.iov_len;
	rest->iov_len -= iov.iov_len;
	err = pfra_transfer(&run);
	return !err && run.nr_iov ? -ENODATA : err;
}

static int write_chain(const struct swap_file *file, uint32_t block, const void *data,
		       size_t length)
{
	struct iovec rest = { (void *)(uintptr_t)data, length };
	int err = 0;

	while (rest.iov_len && !err) {
		uint32_t start = block, nr_blocks = pfra_blocks_run(&file->swap.blocks, &block);

		err = move_run(file, start, nr_blocks, &rest, true);
	}
	/* A quota or a limit on file sizes is one more way of being full. */
	return err == -EDQUOT || err == -EFBIG ? -ENOSPC : err;
}

static int swap_file_store(void *ctx, const void *data, size_t length, uint64_t *slot)
{
	struct swap_file *file = ctx;
	struct record record = { .length = length };
	int err;

	if (!file)
		return -EINVAL;
	pthread_mutex_lock(&file->swap.lock);
	record.first =
		pfra_blocks_alloc(&file->swap.blocks, length ? (length - 1) / BLOCK_SIZE + 1 : 1);
	pthread_mutex_unlock(&file->swap.lock);
	if (record.first == PFRA_NO_BLOCK)
		return -ENOSPC;

	record.checksum = pfra_checksum(data, length);
	err = write_chain(file, record.first, data, length);

	pthread_mutex_lock(&file->swap.lock);
	if (err)
		pfra_blocks_free(&file->swap.blocks, record.first);
	else
		*slot = add_record(file, record);
	pthread_mutex_unlock(&file->swap.lock);
	return err;
}

/*
 * Returns -ENODATA if the bytes are missing or wrong. The slot is looked up
 * again after each read, so that one discarded meanwhile is reported as such,
 * and its blocks' new chain is never followed.
 */
static int read_checked(struct swap_file *file, uint64_t slot, void *data, size_t length)
{
	struct iovec rest = { data, length };
	uint32_t block = PFRA_NO_BLOCK;
	const struct record *record;
	uint64_t checksum;
	int err = 0;

	pthread_mutex_lock(&file->swap.lock);
	record = find(file, slot, length);
	if (record)
		block = record->first;
	while (record && rest.iov_len && !err) {
		uint32_t start = block, nr_blocks = pfra_blocks_run(&file->swap.blocks, &block);

		pthread_mutex_unlock(&file->swap.lock);
		err = move_run(file, start, nr_blocks, &rest, false);
		pthread_mutex_lock(&file->swap.lock);
		record = find(file, slot, length);
	}
	checksum = record ? record->checksum : 0;
	pthread_mutex_unlock(&file->swap.lock);

	if (!record)
		return -EINVAL;
	return !err && pfra_checksum(data, length) != checksum ? -ENODATA : err;
}

static int swap_file_load(void *ctx, uint64_t slot, void *data, size_t length)
{
	struct swap_file *file = ctx;
	int err = file ? read_checked(file, slot, data, length) : -EINVAL;

	/* The buffer may hold the bytes of some other value. */
	if (err && length)
		memset(data, 0, length);
	if (err != -ENODATA)
		return err;
	pthread_mutex_lock(&file->swap.lock);
	file->swap.nr_corrupt++;
	pthread_mutex_unlock(&file->swap.lock);
	return -EIO;
}

static void swap_file_discard(void *ctx, uint64_t slot, size_t length)
{
	struct swap_file *file = ctx;
	struct record *record;

	if (!file)
		return;
	pthread_mutex_lock(&file->swap.lock);
	record = find(file, slot, length);
	if (record) {
		pfra_swap_remove_slot(&file->swap, record->first, length);
		*record = (struct record){ .first = file->free_record };
		file->free_record = pfra_slot_index(slot);
	}
	pthread_mutex_unlock(&file->swap.lock);
}

static const struct pfra_swap_ops swap_file_ops = {
	.size = sizeof(swap_file_ops),
	.store = swap_file_store,
	.load = swap_file_load,
	.discard = swap_file_discard,
};

/* Returns a new file that has no name, or a negative errno. */
static int open_scratch(const char *directory)
{
	int fd = pfra_syscall(open(directory, O_TMPFILE | O_EXCL | O_RDWR | O_CLOEXEC, 0600));
	char path[PATH_MAX];
	int err;

	/* These two say that the file system, or the kernel, lacks O_TMPFILE. */
	if (fd != -EOPNOTSUPP && fd != -EISDIR)
		return fd;
	do {
		if (snprintf(path, sizeof(path), "%s/pfra-swap-XXXXXX", directory) >= PATH_MAX)
			return -ENAMETOOLONG;
		fd = pfra_result_or_errno(mkostemp(path, O_CLOEXEC));
	} while (fd == -EINTR);
	if (fd < 0)
		return fd;
	err = pfra_syscall(unlink(path));
	if (err)
		close(fd);
	return err ? err : fd;
}

static const char *default_directory(void)
{
	const char *directory = secure_getenv("TMPDIR");

	/* /tmp is often kept in memory, which would defeat the purpose. */
	return directory && *directory ? directory : "/var/tmp";
}

int pfra_swap_create_file(const struct pfra_swap_file_config *config, struct pfra_swap **swap,
			  const char **why)
{
	struct pfra_swap_file_config own;
	struct swap_file *file;
	uint32_t nr_blocks;
	uint64_t bytes;
	int fd;

	if (!swap)
		return pfra_reject(why, -EINVAL, "swap: required");
	*swap = NULL;
	if (!pfra_struct_read(&own, sizeof(own), config))
		return pfra_reject(why, -EINVAL, PFRA_BAD_SIZE("size"));
	if (own.max_bytes < BLOCK_SIZE || own.max_bytes > MAX_BYTES)
		return pfra_reject(why, -EINVAL, "max_bytes: must be from 512 bytes to 1 TiB");

	fd = open_scratch(own.directory ? own.directory : default_directory());
	if (fd < 0)
		return pfra_reject(why, fd, "directory: cannot create a file in it");

	nr_blocks = (uint32_t)(own.max_bytes / BLOCK_SIZE);
	bytes = sizeof(*file) + (uint64_t)nr_blocks * sizeof(struct record) +
		pfra_blocks_bytes(nr_blocks);
	file = (struct swap_file *)pfra_swap_map(bytes, &swap_file_ops, BLOCK_SIZE);
	if (!file) {
		close(fd);
		return pfra_reject(why, -ENOMEM, "max_bytes: no memory for the tables");
	}
	pfra_blocks_init(&file->swap.blocks, &file->records[nr_blocks], nr_blocks);
	file->swap.fd = fd;
	file->swap.table_bytes = sizeof(*file);
	file->free_record = NO_RECORD;
	*swap = &file->swap;
	return 0;
}
