/* SPDX-License-Identifier: MIT */
/*
 * The model of a backing store. A page's bytes follow from its name and its
 * version, and versions only rise, so the model keeps only numbers.
 */
#ifndef STRESS_DISK_H
#define STRESS_DISK_H

#include "stress.h"

/* Version 0 is all zeros. `size` is a multiple of 8. */
void fill_bytes(void *data, size_t size, uint64_t name, uint64_t version);

/* Returns the version, and fails unless every byte is that version's. */
uint64_t check_bytes(const void *data, size_t size, uint64_t name);

struct sector {
	/* The latest version that the library has been told is dirty. */
	_Atomic uint64_t dirtied;
	/* What a read gives, and what would outlast a crash. */
	_Atomic uint64_t written, durable;
	atomic_bool in_flight;
};

struct disk {
	struct sector *sectors;
	uint64_t nr_sectors;
	/* Odd while changes are being thrown away, when the model promises nothing. */
	_Atomic uint64_t epoch;
	atomic_bool syncing, sync_failed;
	bool sync_may_fail;
};

/* Every sector starts at version 1. */
void disk_init(struct disk *disk, uint64_t nr_sectors);
void disk_free(struct disk *disk);

void raise_to(_Atomic uint64_t *version, uint64_t least);

/* The host writes a sector behind the library's back. */
void disk_overwrite(struct disk *disk, uint64_t index, uint64_t version);

/* A `sync` callback. */
int disk_sync(struct disk *disk);

/* What a flush that is about to begin will have to make durable. */
struct promise {
	struct disk *disk;
	uint64_t epoch, first, count;
	bool doomed;
	uint64_t *versions;
};

struct promise promise_flush(struct disk *disk, uint64_t first, uint64_t last);

/* If the flush succeeded, fails unless the promise was kept. Frees it. */
void settle_flush(struct promise *promise, bool success);

/* Whether to inject a fault now. They come singly and in storms. */
bool fault_strikes(void);

/* A batch of I/O in the host's hands. */
struct transfer {
	struct pfra_io *io;
	void *owner;
	/* Deals with page `i`, whose answer is to be `error`. */
	void (*finish)(struct transfer *transfer, size_t i, int error);
	uint64_t versions[PFRA_IO_MAX];
};

/* Checks the batch's shape, and answers it in any of the ways that <pfra/io.h> allows. */
int answer_batch(const struct transfer *transfer);

#endif
