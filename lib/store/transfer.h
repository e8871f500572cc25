/* SPDX-License-Identifier: MIT */
/* System calls on files, carried through interruptions and short transfers. */
#ifndef PFRA_STORE_TRANSFER_H
#define PFRA_STORE_TRANSFER_H

#include <errno.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/uio.h>
#include <unistd.h>

/* Makes a system call until no signal interrupts it. Gives its result or a negative errno. */
#define pfra_syscall(call) pfra_result_or_errno(TEMP_FAILURE_RETRY(call))

static inline int pfra_result_or_errno(long result)
{
	return result < 0 ? -errno : (int)result;
}

/* Buffers that lie one after another in a file. */
struct pfra_transfer {
	int fd;
	int direct_fd;	  /* the same file under O_DIRECT */
	size_t alignment; /* what `direct_fd` needs, or 0 if it is not to be used */
	bool write;
	uint64_t offset;
	struct iovec *iov;
	int nr_iov;
};

/*
 * Moves the bytes, advancing `offset` and using up `iov`, whose buffers must not be empty.
 * Returns 0 or a negative errno. `nr_iov` is left above zero by an error, or
 * by a read that met the end of the file.
 */
int pfra_transfer(struct pfra_transfer *transfer);

#endif
