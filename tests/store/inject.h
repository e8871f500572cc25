/* SPDX-License-Identifier: MIT */
/* Faults in the C library, by way of the linker's --wrap. For tests with one thread. */
#ifndef PFRA_TESTS_STORE_INJECT_H
#define PFRA_TESTS_STORE_INJECT_H

#include <stdbool.h>
#include <stddef.h>

enum call {
	CALL_CLOSE,
	CALL_FCNTL,
	CALL_FDATASYNC,
	CALL_FSTAT,
	CALL_FSYNC,
	CALL_FTRUNCATE,
	CALL_MKOSTEMP,
	CALL_OPEN,
	CALL_PREADV,
	CALL_PWRITEV,
	CALL_UNLINK,
	/* Those from here on allocate: they fail with ENOMEM, and are never interrupted. */
	CALL_MALLOC,
	CALL_MMAP,
	CALL_REALPATH,
	NR_CALLS,
};

/* Which calls are counted and may fail. The cache's own allocations are not the subject. */
enum watch {
	WATCH_NOTHING,
	WATCH_FILES,
	WATCH_ALL,
};

struct injector {
	enum watch watch;
	unsigned countdown;	    /* the call that brings this to zero fails */
	unsigned only;		    /* if not zero, a bit for each kind of call that counts down */
	int error;		    /* its errno; for a transfer, 0 moves no bytes */
	size_t max_transfer;	    /* if not zero, no transfer moves more */
	bool no_tmpfile, no_direct; /* the file system lacks these */

	bool fired;
	enum call failed_call;
	unsigned nr_calls[NR_CALLS];
	unsigned nr_direct_transfers;
	long nr_allocations; /* made and not freed under WATCH_ALL */
	size_t mapped_bytes; /* likewise */
};

extern struct injector inject;

#endif
