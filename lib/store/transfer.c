/* SPDX-License-Identifier: MIT */
/*
 * O_DIRECT takes only aligned transfers. The odd piece, which is the end of a
 * file or what a short transfer left of a page, goes by itself through the
 * plain descriptor. No two threads move the same page at once, and pages are
 * whole system pages, so the two ways never race over the same bytes.
 */
#include "store/transfer.h"

_Static_assert(sizeof(off_t) == 8, "files need 64-bit offsets");

/* Returns how many of the leading buffers O_DIRECT can take. */
static int nr_aligned(const struct pfra_transfer *transfer)
{
	int n = 0;

	while (n < transfer->nr_iov) {
		const struct iovec *iov = &transfer->iov[n];

		if ((transfer->offset | iov->iov_len | (uintptr_t)iov->iov_base) %
		    transfer->alignment)
			break;
		n++;
	}
	return n;
}

static ssize_t move_some(const struct pfra_transfer *transfer)
{
	int fd = transfer->fd, count = transfer->nr_iov;

	if (transfer->alignment) {
		count = nr_aligned(transfer);
		if (count)
			fd = transfer->direct_fd;
		else
			count = 1;
	}
	if (transfer->write)
		return pwritev(fd, transfer->iov, count, (off_t)transfer->offset);
	return preadv(fd, transfer->iov, count, (off_t)transfer->offset);
}

static void advance(struct pfra_transfer *transfer, size_t bytes)
{
	transfer->offset += bytes;
	while (transfer->nr_iov && bytes >= transfer->iov->iov_len) {
		bytes -= transfer->iov->iov_len;
		transfer->iov++;
		transfer->nr_iov--;
	}
	if (transfer->nr_iov) {
		transfer->iov->iov_base = (char *)transfer->iov->iov_base + bytes;
		transfer->iov->iov_len -= bytes;
	}
}

int pfra_transfer(struct pfra_transfer *transfer)
{
	while (transfer->nr_iov) {
		ssize_t moved = TEMP_FAILURE_RETRY(move_some(transfer));

		if (moved < 0)
			return -errno;
		if (moved == 0)
			return transfer->write ? -EIO : 0;
		advance(transfer, (size_t)moved);
	}
	return 0;
}
