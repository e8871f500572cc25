/* SPDX-License-Identifier: MIT */
/* The wrappers. Their names are those that glibc uses under 64-bit file offsets. */
#include "inject.h"

#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/uio.h>

struct injector inject;

static bool fails(enum call call)
{
	bool allocates = call >= CALL_MALLOC;

	if (inject.watch < (allocates ? WATCH_ALL : WATCH_FILES))
		return false;
	inject.nr_calls[call]++;
	if ((inject.only && !(inject.only & 1U << call)) || (allocates && inject.error == EINTR))
		return false;
	if (!inject.countdown || --inject.countdown)
		return false;
	inject.fired = true;
	inject.failed_call = call;
	errno = allocates ? ENOMEM : inject.error;
	return true;
}

static int fail_with(int error)
{
	errno = error;
	return -1;
}

#define WRAP(type, name, ...) \
	type __real_##name(__VA_ARGS__); \
	type __wrap_##name(__VA_ARGS__); \
	type __wrap_##name(__VA_ARGS__)

WRAP(int, close, int fd)
{
	int result = __real_close(fd); /* Linux frees the descriptor whatever it returns */

	return fails(CALL_CLOSE) ? -1 : result;
}

WRAP(int, fcntl64, int fd, int command, int flags)
{
	if (inject.no_direct && command == F_SETFL && (flags & O_DIRECT))
		return fail_with(EINVAL);
	return fails(CALL_FCNTL) ? -1 : __real_fcntl64(fd, command, flags);
}

WRAP(int, fdatasync, int fd)
{
	return fails(CALL_FDATASYNC) ? -1 : __real_fdatasync(fd);
}

WRAP(int, fstat64, int fd, struct stat *st)
{
	return fails(CALL_FSTAT) ? -1 : __real_fstat64(fd, st);
}

WRAP(int, fsync, int fd)
{
	return fails(CALL_FSYNC) ? -1 : __real_fsync(fd);
}

WRAP(int, ftruncate64, int fd, off_t length)
{
	return fails(CALL_FTRUNCATE) ? -1 : __real_ftruncate64(fd, length);
}

WRAP(int, mkostemp64, char *pattern, int flags)
{
	return fails(CALL_MKOSTEMP) ? -1 : __real_mkostemp64(pattern, flags);
}

WRAP(int, open64, const char *path, int flags, ...)
{
	bool tmpfile = (flags & O_TMPFILE) == O_TMPFILE;
	mode_t mode = 0;
	va_list args;

	va_start(args, flags);
	if (tmpfile || (flags & O_CREAT))
		mode = va_arg(args, mode_t); /* NOLINT(*valist*): it misses the va_start() */
	va_end(args);
	if (tmpfile && inject.no_tmpfile)
		return fail_with(EOPNOTSUPP);
	return fails(CALL_OPEN) ? -1 : __real_open64(path, flags, mode);
}

static ssize_t transfer(enum call call, ssize_t (*real)(int, const struct iovec *, int, off_t),
			int fd, const struct iovec *iov, int count, off_t offset)
{
	ssize_t moved;

	if (fails(call))
		return inject.error ? -1 : 0;
	if (__real_fcntl64(fd, F_GETFL, 0) & O_DIRECT) {
		/* It takes only whole blocks, so all is moved and less is owned up to. */
		inject.nr_direct_transfers++;
		moved = real(fd, iov, count, offset);
		return inject.max_transfer && moved > (ssize_t)inject.max_transfer
			       ? (ssize_t)inject.max_transfer
			       : moved;
	}
	if (inject.max_transfer) {
		struct iovec part[2] = { iov[0], iov[count > 1] };
		size_t rest = inject.max_transfer;

		for (int i = 0; i < 2; i++) {
			part[i].iov_len = part[i].iov_len < rest ? part[i].iov_len : rest;
			rest -= part[i].iov_len;
		}
		return real(fd, part, count > 1 ? 2 : 1, offset);
	}
	return real(fd, iov, count, offset);
}

WRAP(ssize_t, preadv64, int fd, const struct iovec *iov, int count, off_t offset)
{
	return transfer(CALL_PREADV, __real_preadv64, fd, iov, count, offset);
}

WRAP(ssize_t, pwritev64, int fd, const struct iovec *iov, int count, off_t offset)
{
	return transfer(CALL_PWRITEV, __real_pwritev64, fd, iov, count, offset);
}

WRAP(int, unlink, const char *path)
{
	return fails(CALL_UNLINK) ? -1 : __real_unlink(path);
}

static void *counted(void *memory)
{
	if (memory && inject.watch == WATCH_ALL)
		inject.nr_allocations++;
	return memory;
}

WRAP(void *, malloc, size_t size)
{
	return fails(CALL_MALLOC) ? NULL : counted(__real_malloc(size));
}

WRAP(char *, realpath, const char *path, char *resolved)
{
	return fails(CALL_REALPATH) ? NULL : counted(__real_realpath(path, resolved));
}

WRAP(void, free, void *memory)
{
	if (memory && inject.watch == WATCH_ALL)
		inject.nr_allocations--;
	__real_free(memory);
}

WRAP(void *, mmap64, void *at, size_t length, int protection, int flags, int fd, off_t offset)
{
	if (fails(CALL_MMAP))
		return MAP_FAILED;
	if (inject.watch == WATCH_ALL)
		inject.mapped_bytes += length;
	return __real_mmap64(at, length, protection, flags, fd, offset);
}

WRAP(int, munmap, void *at, size_t length)
{
	if (inject.watch == WATCH_ALL)
		inject.mapped_bytes -= length;
	return __real_munmap(at, length);
}
