/* SPDX-License-Identifier: MIT */
/* The bytes of a trace, unpacked as they are read. */
#ifndef REPLAY_SOURCE_H
#define REPLAY_SOURCE_H

#include <sys/types.h>

#include "diag.h"

struct source;

/*
 * Reads from `fd`, which stays the caller's. Unless `copy_fd` is -1, it gets
 * every byte as it came, for a second pass over a pipe. Returns NULL on failure.
 */
struct source *source_open(int fd, int copy_fd, struct diag *diag);

/* Returns how many bytes it stored, fewer than `size` only at the end, or -1. */
ssize_t source_read(struct source *source, void *buffer, size_t size);

/* Returns how many bytes have been taken from the file. */
uint64_t source_position(const struct source *source);

void source_close(struct source *source);

#endif
