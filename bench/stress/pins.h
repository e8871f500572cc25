/* SPDX-License-Identifier: MIT */
/* What the crew does with a cache's pages. Each call is made inside the file's `users` gate. */
#ifndef STRESS_PINS_H
#define STRESS_PINS_H

#include "file.h"

/* The most that a thread pins at once; and that all together hand over. */
#define MAX_BATCH 3
#define MAX_SHARED_OUT 4
/* More than a thread has slots for. */
#define MAX_GATHERED 40

/* Gets one page, checks it, perhaps changes it, and releases it or has another thread do so. */
void use_page(struct file *file, uint64_t page, unsigned flags, uint64_t deadline);

/* Likewise for several at once. */
void use_pages(struct file *file, uint64_t first, size_t count, unsigned flags);

/* Checks that a locked page stays through reclaim. */
void lock_page(struct file *file, uint64_t page);

/* The cheapest checked hit. It causes no eviction. */
void glance_at(struct file *file, uint64_t page);

#endif
