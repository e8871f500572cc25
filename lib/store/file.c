/* SPDX-License-Identifier: MIT */
/*
 * A regular file under a mapping. Each run of neighbouring pages in a batch is
 * one preadv() or pwritev().
 *
 * The length is the system's, asked afresh for each run that is written, so
 * there is no copy of it to go stale. A write never lengthens the file itself:
 * ftruncate() does so first, under a lock, which keeps one thread's growing
 * from cutting off what another has just written.
 */
#include <fcntl.h>
#include <libgen.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include <pfra/store.h>

#include "base/config.h"
#include "store/transfer.h"

#define FILE_FLAGS (PFRA_FILE_READONLY | PFRA_FILE_CREATE | PFRA_FILE_DIRECT)
#define MAX_LENGTH ((uint64_t)INT64_MAX)

struct pfra_file {
	int fd;
	int direct_fd;	  /* or -1 */
	size_t alignment; /* of O_DIRECT, or 0 without it */
	bool readonly;

	/* Held to change the length. */
	pthread_mutex_t length_lock;

	/*
	 * Held across fdatasync(). The system reports a lost write only once, so a
	 * second caller could otherwise succeed before the first records the error.
	 */
	pthread_mutex_t sync_lock;
	int sync_error;
};

int pfra_file_size(struct pfra_file *file, uint64_t *bytes)
{
	struct stat st;
	int err = pfra_syscall(fstat(file->fd, &st));

	*bytes = err ? 0 : (uint64_t)st.st_size;
	return err;
}

static int check_length(const struct pfra_file *file, uint64_t bytes)
{
	if (file->readonly)
		return -EROFS;
	return bytes > MAX_LENGTH ? -EFBIG : 0;
}

int pfra_file_grow(struct pfra_file *file, uint64_t bytes)
{
	int err = check_length(file, bytes);
	uint64_t length;

	if (err)
		return err;
	pthread_mutex_lock(&file->length_lock);
	err = pfra_file_size(file, &length);
	if (!err && length < bytes)
		err = pfra_syscall(ftruncate(file->fd, (off_t)bytes));
	pthread_mutex_unlock(&file->length_lock);
	return err;
}

static int set_length(struct pfra_file *file, uint64_t bytes)
{
	int err;

	pthread_mutex_lock(&file->length_lock);
	err = pfra_syscall(ftruncate(file->fd, (off_t)bytes));
	pthread_mutex_unlock(&file->length_lock);
	return err;
}

int pfra_file_truncate(struct pfra_file *file, struct pfra_mapping *mapping, uint64_t bytes,
		       uint64_t deadline)
{
	int err = check_length(file, bytes);
	struct pfra_pin *last = NULL;
	size_t page_size, kept;
	uint64_t nr_pages;

	if (err)
		return err;
	if (!mapping)
		return set_length(file, bytes);

	page_size = pfra_mapping_page_size(mapping);
	kept = (size_t)(bytes % page_size);
	nr_pages = bytes / page_size + (kept != 0);

	/* The pin keeps the old end of the last page from being written or read again. */
	if (kept)
		err = pfra_cache_get(mapping, nr_pages - 1, PFRA_GET_EXCLUSIVE, deadline, &last);
	if (err)
		return err;
	err = pfra_mapping_truncate(mapping, nr_pages, deadline);
	if (!err)
		err = set_length(file, bytes);
	if (!err && last)
		memset((char *)pfra_pin_data(last) + kept, 0, page_size - kept);
	pfra_pin_release(last);

	/* A reader, or its readahead, may have brought old pages back before the cut. */
	return err ? err : pfra_mapping_truncate(mapping, nr_pages, deadline);
}

static bool all_zeros(const char *bytes, size_t length)
{
	return !length || (!bytes[0] && !memcmp(bytes, bytes + 1, length - 1));
}

/* Fits a run and the file to each other: trims the run's last page, or grows the file. */
static int fit_write(struct pfra_file *file, struct pfra_transfer *run, size_t page_size)
{
	struct iovec *last = &run->iov[run->nr_iov - 1];
	uint64_t start = run->offset + (uint64_t)(run->nr_iov - 1) * page_size, length;
	int err = pfra_file_size(file, &length);

	if (err || start + page_size <= length)
		return err;
	if (start < length) {
		size_t kept = (size_t)(length - start);

		if (all_zeros((char *)last->iov_base + kept, page_size - kept)) {
			last->iov_len = kept;
			return 0;
		}
	}
	return pfra_file_grow(file, start + page_size);
}

/* Reads or writes the neighbouring pages from `first` up to `end` of a batch. */
static void move_run(struct pfra_file *file, struct pfra_io *io, size_t first, size_t end,
		     bool write)
{
	size_t page_size = pfra_io_page_size(io);
	struct iovec iov[PFRA_IO_MAX];
	struct pfra_transfer run = {
		.fd = file->fd,
		.direct_fd = file->direct_fd,
		.alignment = page_size >= file->alignment ? file->alignment : 0,
		.write = write,
		.offset = pfra_io_index(io, first) * page_size,
		.iov = iov,
		.nr_iov = (int)(end - first),
	};
	int err = 0;

	for (size_t i = first; i < end; i++)
		iov[i - first] = (struct iovec){ pfra_io_data(io, i), page_size };
	if (write)
		err = fit_write(file, &run, page_size);
	if (!err)
		err = pfra_transfer(&run);

	/* What is left has failed, or else is to be read from past the end. */
	for (size_t i = end - (size_t)run.nr_iov; i < end; i++) {
		if (err)
			pfra_io_fail(io, i, err);
		else
			memset(iov[i - first].iov_base, 0, iov[i - first].iov_len);
	}
}

static int move_batch(struct pfra_file *file, struct pfra_io *io, bool write)
{
	size_t count = pfra_io_count(io), page_size = pfra_io_page_size(io);

	if (!file || !pfra_io_data(io, 0))
		return -EINVAL;

	/* Pages that no file can reach come last, since the batch is sorted. */
	while (count && pfra_io_index(io, count - 1) >= MAX_LENGTH / page_size) {
		if (pfra_io_error(io, --count))
			continue;
		if (write)
			pfra_io_fail(io, count, -EFBIG);
		else
			memset(pfra_io_data(io, count), 0, page_size);
	}
	for (size_t first = 0, end; first < count; first = end) {
		end = first + 1;
		if (pfra_io_error(io, first))
			continue;
		while (end < count && !pfra_io_error(io, end) &&
		       pfra_io_index(io, end) == pfra_io_index(io, end - 1) + 1)
			end++;
		move_run(file, io, first, end, write);
	}
	return 0;
}

static int file_read(void *ctx, struct pfra_io *io)
{
	return move_batch(ctx, io, false);
}

static int file_write(void *ctx, struct pfra_io *io)
{
	return move_batch(ctx, io, true);
}

static int file_sync(void *ctx)
{
	struct pfra_file *file = ctx;
	int err;

	if (!file)
		return -EINVAL;
	pthread_mutex_lock(&file->sync_lock);
	if (!file->sync_error)
		file->sync_error = pfra_syscall(fdatasync(file->fd));
	err = file->sync_error;
	pthread_mutex_unlock(&file->sync_lock);
	return err;
}

const struct pfra_mapping_ops *pfra_file_get_ops(const struct pfra_file *file)
{
	static const struct pfra_mapping_ops read_only = {
		.size = sizeof(read_only),
		.read = file_read,
	};
	static const struct pfra_mapping_ops read_write = {
		.size = sizeof(read_write),
		.read = file_read,
		.write = file_write,
		.sync = file_sync,
	};

	return file->readonly ? &read_only : &read_write;
}

/* Makes the name of a file durable, which syncing the file itself does not. */
static int sync_directory_of(const char *path)
{
	char *resolved = realpath(path, NULL);
	int fd, err;

	if (!resolved)
		return -errno;
	fd = pfra_syscall(open(dirname(resolved), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
	free(resolved);
	if (fd < 0)
		return fd;
	err = pfra_syscall(fsync(fd));
	close(fd);
	/* Some file systems have no such thing as syncing a directory. */
	return err == -EINVAL ? 0 : err;
}

/* Opens the path into `*fd`, which the caller closes even on failure. */
static int open_regular(const struct pfra_file_config *config, int flags, int *fd, struct stat *st,
			const char **why)
{
	int err;

	/* Without O_NONBLOCK, opening a FIFO by mistake would hang. */
	flags |= O_CLOEXEC | O_NOCTTY | O_NONBLOCK;
	flags |= config->flags & PFRA_FILE_READONLY ? O_RDONLY : O_RDWR;
	*fd = pfra_syscall(open(config->path, flags, config->mode ? config->mode : 0600));
	if (*fd < 0 && *fd != -EISDIR)
		return pfra_reject(why, *fd, "path: cannot open the file");
	err = *fd < 0 ? 0 : pfra_syscall(fstat(*fd, st));
	if (err)
		return pfra_reject(why, err, "path: cannot examine the file");
	if (*fd < 0 || !S_ISREG(st->st_mode))
		return pfra_reject(why, -EINVAL, "path: not a regular file");
	err = pfra_syscall(fcntl(*fd, F_SETFL, 0));
	return err ? pfra_reject(why, err, "path: cannot make the file blocking") : 0;
}

static int open_direct(struct pfra_file *file, const struct pfra_file_config *config,
		       const struct stat *plain, const char **why)
{
	struct stat st;
	int err = open_regular(config, 0, &file->direct_fd, &st, why);

	if (err)
		return err;
	if (st.st_dev != plain->st_dev || st.st_ino != plain->st_ino)
		return pfra_reject(why, -ESTALE, "path: the file was replaced as it was opened");
	err = pfra_syscall(fcntl(file->direct_fd, F_SETFL, O_DIRECT));
	if (err)
		return pfra_reject(why, err == -EINVAL ? -ENOTSUP : err,
				   "flags: the file system refuses O_DIRECT");
	file->alignment = (size_t)sysconf(_SC_PAGESIZE);
	return 0;
}

static int open_descriptors(struct pfra_file *file, const struct pfra_file_config *config,
			    const char **why)
{
	bool create = config->flags & PFRA_FILE_CREATE;
	struct stat st;
	int err = open_regular(config, create ? O_CREAT : 0, &file->fd, &st, why);

	if (err)
		return err;
	/* An empty file is new, or was left by an attempt that got no further than this. */
	if (create && !st.st_size) {
		err = sync_directory_of(config->path);
		if (err)
			return pfra_reject(why, err, "path: cannot sync the file's directory");
	}
	return config->flags & PFRA_FILE_DIRECT ? open_direct(file, config, &st, why) : 0;
}

static const char *config_fault(const struct pfra_file_config *config)
{
	if (!config->path)
		return "path: required";
	if (config->mode & ~07777U)
		return "mode: more than permission bits";
	if (config->flags & ~(uint32_t)FILE_FLAGS)
		return "flags: unknown flag";
	if ((config->flags & PFRA_FILE_READONLY) && (config->flags & PFRA_FILE_CREATE))
		return "flags: a read-only file cannot be created";
	return NULL;
}

int pfra_file_open(const struct pfra_file_config *config, struct pfra_file **file, const char **why)
{
	struct pfra_file_config own;
	struct pfra_file *opened;
	const char *fault;
	int err;

	if (!file)
		return pfra_reject(why, -EINVAL, "file: required");
	*file = NULL;
	if (!pfra_struct_read(&own, sizeof(own), config))
		return pfra_reject(why, -EINVAL, PFRA_BAD_SIZE("size"));
	fault = config_fault(&own);
	if (fault)
		return pfra_reject(why, -EINVAL, fault);

	opened = malloc(sizeof(*opened));
	if (!opened)
		return pfra_no_memory(why);
	*opened = (struct pfra_file){
		.fd = -1,
		.direct_fd = -1,
		.readonly = own.flags & PFRA_FILE_READONLY,
		.length_lock = PTHREAD_MUTEX_INITIALIZER,
		.sync_lock = PTHREAD_MUTEX_INITIALIZER,
	};
	err = open_descriptors(opened, &own, why);
	if (err)
		pfra_file_close(opened);
	else
		*file = opened;
	return err;
}

/* Returns `err`, or failing that the error of close(), which frees `fd` even if interrupted. */
static int close_keeping(int fd, int err)
{
	if (fd >= 0 && close(fd) && errno != EINTR && !err)
		return -errno;
	return err;
}

int pfra_file_close(struct pfra_file *file)
{
	int err;

	if (!file)
		return 0;
	err = close_keeping(file->fd, file->sync_error);
	err = close_keeping(file->direct_fd, err);
	pthread_mutex_destroy(&file->length_lock);
	pthread_mutex_destroy(&file->sync_lock);
	free(file);
	return err;
}
