/* SPDX-License-Identifier: MIT */
/* What the files of the test host need of each other. */
#ifndef PFRA_TESTS_SUPPORT_DEVICE_H
#define PFRA_TESTS_SUPPORT_DEVICE_H

#include "support/host.h"

/* A pool's key is its file's number shifted by this, plus its index. */
#define FILE_SHIFT 32

extern const struct pfra_mapping_ops device_mapping_ops;
extern const struct pfra_swap_ops device_swap_ops;

/* A pool's callbacks. `ctx` is the host. */
int device_write_pages(void *ctx, struct pfra_io *io);
int device_sync_pool(void *ctx);

void fill_frame(const struct file *in, uint64_t index, uint32_t version, void *frame);

/* Also checks that the frame is whole, and is that page's. */
uint32_t version_in_frame(const struct file *in, uint64_t index, const void *frame);

void pool_create(struct host *fresh);

/* Pins a page and accesses it, bringing it in if it is absent. */
int pool_get(struct file *in, uint64_t index, uint64_t deadline);
int pool_access(struct file *in, uint64_t index, bool changes, uint64_t deadline);

#endif
