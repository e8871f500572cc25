/* SPDX-License-Identifier: MIT */
/*
 * A tier maps all its tables when it is created, and the system supplies their
 * memory as they are touched. Keeping a value therefore allocates nothing,
 * which matters since swap is used when memory is short.
 */
#include "store/swap.h"

#include <errno.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/config.h"
#include "base/hash.h"

#define NR_GENERATIONS ((1U << 30) - 1)

struct pfra_swap *pfra_swap_map(uint64_t bytes, const struct pfra_swap_ops *ops, size_t block_size)
{
	struct pfra_swap *swap;

	if (bytes != (size_t)bytes)
		return NULL;
	swap = mmap(NULL, (size_t)bytes, PROT_READ | PROT_WRITE,
		    MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
	if (swap == MAP_FAILED)
		return NULL;

	*swap = (struct pfra_swap){
		.ops = ops,
		.mapped_bytes = (size_t)bytes,
		.block_size = block_size,
		.fd = -1,
		.lock = PTHREAD_MUTEX_INITIALIZER,
		/* Random, so that each tier refuses another's slots. */
		.generation = (uint32_t)pfra_hash_seed(0),
	};
	return swap;
}

void pfra_swap_destroy(struct pfra_swap *swap)
{
	if (!swap)
		return;
	if (swap->fd >= 0)
		close(swap->fd);
	pthread_mutex_destroy(&swap->lock);
	munmap(swap, swap->mapped_bytes);
}

uint64_t pfra_swap_add_slot(struct pfra_swap *swap, uint32_t index, size_t length)
{
	swap->nr_slots++;
	swap->stored_bytes += length;
	swap->generation = swap->generation % NR_GENERATIONS + 1;
	return (uint64_t)swap->generation << 32 | index;
}

void pfra_swap_remove_slot(struct pfra_swap *swap, uint32_t first_block, size_t length)
{
	swap->nr_slots--;
	swap->stored_bytes -= length;
	pfra_blocks_free(&swap->blocks, first_block);
}

const struct pfra_swap_ops *pfra_swap_get_ops(const struct pfra_swap *swap)
{
	return swap->ops;
}

int pfra_swap_get_stats(struct pfra_swap *swap, struct pfra_swap_stats *stats)
{
	struct pfra_swap_stats now;

	pthread_mutex_lock(&swap->lock);
	now = (struct pfra_swap_stats){
		.nr_slots = swap->nr_slots,
		.stored_bytes = swap->stored_bytes,
		.used_bytes = (uint64_t)swap->blocks.nr_used * swap->block_size,
		.capacity_bytes = (uint64_t)swap->blocks.nr_blocks * swap->block_size,
		.metadata_bytes = swap->table_bytes + pfra_blocks_bytes(swap->blocks.top),
		.nr_spilled = swap->nr_spilled,
		.nr_corrupt = swap->nr_corrupt,
	};
	pthread_mutex_unlock(&swap->lock);
	return pfra_struct_write(stats, &now, sizeof(now)) ? 0 : -EINVAL;
}
