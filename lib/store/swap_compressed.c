/* SPDX-License-Identifier: MIT */
/*
 * Swap in compressed memory. The tier, its tables and its values share one
 * mapping no larger than the budget, so nothing can exceed that, whatever the
 * lengths and the order of frees. A value is a header and its packed bytes,
 * in a chain of small blocks.
 *
 * A value that spills costs no memory here: its slot is the next tier's,
 * shifted left and with the low bit set.
 */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/config.h"
#include "store/swap.h"

#if PFRA_LZ4
#include <lz4.h>

#define BLOCK_SIZE 64
#define MIN_BYTES ((uint64_t)16 << 10)
#define MAX_BYTES ((uint64_t)256 << 30)
#define SPILLED 1

struct header {
	uint64_t length;
	uint32_t generation;
	uint32_t packed_length; /* zero if the bytes are kept as they are */
};

struct compressed {
	struct pfra_swap swap;
	struct pfra_swap_ops next; /* all zeros if there is none */
	void *next_ctx;
	/* A bit for each block that starts a value, so that no value's bytes pass for a header. */
	uint64_t *heads;
	char *arena;
};

static struct header *header_at(const struct compressed *tier, uint32_t block)
{
	return (struct header *)(void *)(tier->arena + (size_t)block * BLOCK_SIZE);
}

/* Copies between `bytes` and what follows the header in a chain. */
static void copy_chain(const struct compressed *tier, uint32_t block, char *bytes, size_t length,
		       bool to_chain)
{
	for (size_t skip = sizeof(struct header); length; skip = 0) {
		char *run = (char *)header_at(tier, block) + skip;
		size_t room =
			(size_t)pfra_blocks_run(&tier->swap.blocks, &block) * BLOCK_SIZE - skip;
		size_t part = length < room ? length : room;

		memcpy(to_chain ? run : bytes, to_chain ? bytes : run, part);
		bytes += part;
		length -= part;
	}
}

/* Keeps `bytes`, which are the value as `header` describes it. Returns 0 or -ENOSPC. */
static int keep(struct compressed *tier, struct header header, const void *bytes, uint64_t *slot)
{
	size_t size = header.packed_length ? header.packed_length : (size_t)header.length;
	uint64_t nr_blocks =
		size / BLOCK_SIZE + (size % BLOCK_SIZE + sizeof(header) - 1) / BLOCK_SIZE + 1;
	uint64_t local;
	uint32_t first;

	pthread_mutex_lock(&tier->swap.lock);
	first = pfra_blocks_alloc(&tier->swap.blocks, nr_blocks);
	pthread_mutex_unlock(&tier->swap.lock);
	if (first == PFRA_NO_BLOCK)
		return -ENOSPC;

	copy_chain(tier, first, (char *)(uintptr_t)bytes, size, true);

	pthread_mutex_lock(&tier->swap.lock);
	local = pfra_swap_add_slot(&tier->swap, first, (size_t)header.length);
	header.generation = pfra_slot_generation(local);
	*header_at(tier, first) = header;
	tier->heads[first / 64] |= pfra_bitmap_bit(first);
	tier->swap.table_bytes = sizeof(*tier) + pfra_bitmap_words(tier->swap.blocks.top) * 8;
	pthread_mutex_unlock(&tier->swap.lock);
	*slot = local << 1;
	return 0;
}

/* Returns 0, -ENOSPC, -ENOMEM, or -EMSGSIZE if packing does not save an eighth. */
static int keep_packed(struct compressed *tier, const void *data, size_t length, uint64_t *slot)
{
	struct header header = { .length = length };
	size_t room = length - length / 8;
	int err = -EMSGSIZE, packed_length;
	char *packed;

	if (length <= BLOCK_SIZE - sizeof(header))
		return keep(tier, header, data, slot);
	if (length > LZ4_MAX_INPUT_SIZE)
		return -EMSGSIZE;
	if (room > tier->swap.mapped_bytes)
		room = tier->swap.mapped_bytes;
	packed = malloc(room);
	if (!packed)
		return -ENOMEM;
	packed_length = LZ4_compress_default(data, packed, (int)length, (int)room);
	if (packed_length > 0) {
		header.packed_length = (uint32_t)packed_length;
		err = keep(tier, header, packed, slot);
	}
	free(packed);
	return err;
}

static int spill(struct compressed *tier, const void *data, size_t length, uint64_t *slot)
{
	uint64_t theirs;
	int err = tier->next.store(tier->next_ctx, data, length, &theirs);

	if (err)
		return err;
	if (theirs >> 63) {
		tier->next.discard(tier->next_ctx, theirs, length);
		return -EOVERFLOW;
	}
	pthread_mutex_lock(&tier->swap.lock);
	tier->swap.nr_spilled++;
	pthread_mutex_unlock(&tier->swap.lock);
	*slot = theirs << 1 | SPILLED;
	return 0;
}

static int compressed_store(void *ctx, const void *data, size_t length, uint64_t *slot)
{
	struct compressed *tier = ctx;
	int err = tier ? keep_packed(tier, data, length, slot) : -EINVAL;
	bool incompressible = err == -EMSGSIZE;

	if (!err || !tier)
		return err;
	if (tier->next.store)
		err = spill(tier, data, length, slot);
	else if (incompressible)
		err = -ENOSPC;

	/* With nowhere else to go, the value is worth keeping even at full size. */
	if (incompressible && err == -ENOSPC)
		err = keep(tier, (struct header){ .length = length }, data, slot);
	return err;
}

/* Returns the header of a slot that is in use with this length, or NULL. Under the lock. */
static const struct header *find(const struct compressed *tier, uint64_t local, size_t length)
{
	uint32_t first = pfra_slot_index(local);
	const struct header *header;

	if (first >= tier->swap.blocks.top || !(tier->heads[first / 64] & pfra_bitmap_bit(first)))
		return NULL;
	header = header_at(tier, first);
	if (header->generation != pfra_slot_generation(local) || header->length != length)
		return NULL;
	return header;
}

/*
 * Copies out the bytes that are kept for a slot, packed or not, and gets their
 * packed length. Returns 0 or -EINVAL. The lock keeps a discard from freeing them.
 */
static int fetch(struct compressed *tier, uint64_t local, size_t length, char *bytes,
		 uint32_t *packed_length)
{
	const struct header *header;

	pthread_mutex_lock(&tier->swap.lock);
	header = find(tier, local, length);
	if (header) {
		*packed_length = header->packed_length;
		copy_chain(tier, pfra_slot_index(local), bytes,
			   *packed_length ? *packed_length : length, false);
	}
	pthread_mutex_unlock(&tier->swap.lock);
	return header ? 0 : -EINVAL;
}

/* Replaces the packed bytes at the start of `data` with the value. */
static int unpack(struct compressed *tier, char *data, size_t length, uint32_t packed_length)
{
	char *packed = malloc(packed_length);
	int unpacked;

	if (!packed)
		return -ENOMEM;
	memcpy(packed, data, packed_length);
	unpacked = LZ4_decompress_safe(packed, data, (int)packed_length, (int)length);
	free(packed);
	if (unpacked == (int)length)
		return 0;
	pthread_mutex_lock(&tier->swap.lock);
	tier->swap.nr_corrupt++;
	pthread_mutex_unlock(&tier->swap.lock);
	return -EIO;
}

static int compressed_load(void *ctx, uint64_t slot, void *data, size_t length)
{
	struct compressed *tier = ctx;
	uint32_t packed_length = 0;
	int err = -EINVAL;

	if (tier && !(slot & SPILLED))
		err = fetch(tier, slot >> 1, length, data, &packed_length);
	else if (tier && tier->next.load)
		err = tier->next.load(tier->next_ctx, slot >> 1, data, length);
	if (packed_length)
		err = unpack(tier, data, length, packed_length);
	if (err && length)
		memset(data, 0, length);
	return err;
}

static void compressed_discard(void *ctx, uint64_t slot, size_t length)
{
	struct compressed *tier = ctx;
	uint32_t first = pfra_slot_index(slot >> 1);

	if (!tier)
		return;
	if (slot & SPILLED) {
		if (tier->next.discard)
			tier->next.discard(tier->next_ctx, slot >> 1, length);
		return;
	}
	pthread_mutex_lock(&tier->swap.lock);
	if (find(tier, slot >> 1, length)) {
		tier->heads[first / 64] &= ~pfra_bitmap_bit(first);
		pfra_swap_remove_slot(&tier->swap, first, length);
	}
	pthread_mutex_unlock(&tier->swap.lock);
}

static const struct pfra_swap_ops compressed_ops = {
	.size = sizeof(compressed_ops),
	.store = compressed_store,
	.load = compressed_load,
	.discard = compressed_discard,
};

/* Lays a tier out in the whole system pages that fit `max_bytes`, at least one. */
static struct compressed *map_tier(uint64_t max_bytes)
{
	uint64_t bytes = max_bytes - max_bytes % (uint64_t)sysconf(_SC_PAGESIZE);
	struct compressed *tier;
	uint64_t words;
	uint32_t nr_blocks;

	/* A block costs a link and just over two bits, and each table rounds up to a word. */
	nr_blocks = (uint32_t)((bytes - sizeof(*tier) - 4 * 8) * 8 / (BLOCK_SIZE * 8 + 32 + 3));
	words = pfra_bitmap_words(nr_blocks);
	tier = (struct compressed *)pfra_swap_map(bytes, &compressed_ops, BLOCK_SIZE);
	if (!tier)
		return NULL;
	tier->heads = (uint64_t *)(tier + 1);
	pfra_blocks_init(&tier->swap.blocks, tier->heads + words, nr_blocks);
	tier->arena = (char *)tier + bytes - (size_t)nr_blocks * BLOCK_SIZE;
	tier->swap.table_bytes = sizeof(*tier);
	return tier;
}

static int create(const struct pfra_swap_compressed_config *config, struct pfra_swap **swap,
		  const char **why)
{
	struct pfra_swap_ops next;
	struct compressed *tier;

	if (config->max_bytes < MIN_BYTES || config->max_bytes > MAX_BYTES)
		return pfra_reject(why, -EINVAL, "max_bytes: must be from 16 KiB to 256 GiB");
	if (config->max_bytes < (uint64_t)sysconf(_SC_PAGESIZE))
		return pfra_reject(why, -EINVAL, "max_bytes: less than one of the system's pages");
	if (!pfra_struct_read(&next, sizeof(next), config->next))
		return pfra_reject(why, -EINVAL, PFRA_BAD_SIZE("next.size"));
	if (config->next && (!next.store || !next.load || !next.discard))
		return pfra_reject(why, -EINVAL, "next: store, load and discard are required");

	tier = map_tier(config->max_bytes);
	if (!tier)
		return pfra_reject(why, -ENOMEM, "max_bytes: cannot map that much memory");
	tier->next = next;
	tier->next_ctx = config->next_ctx;
	*swap = &tier->swap;
	return 0;
}

#else

static int create(const struct pfra_swap_compressed_config *config, struct pfra_swap **swap,
		  const char **why)
{
	(void)config;
	(void)swap;
	return pfra_reject(why, -ENOTSUP, "compressed swap: libpfra was built without liblz4");
}

#endif

int pfra_swap_create_compressed(const struct pfra_swap_compressed_config *config,
				struct pfra_swap **swap, const char **why)
{
	struct pfra_swap_compressed_config own;

	if (!swap)
		return pfra_reject(why, -EINVAL, "swap: required");
	*swap = NULL;
	if (!pfra_struct_read(&own, sizeof(own), config))
		return pfra_reject(why, -EINVAL, PFRA_BAD_SIZE("size"));
	return create(&own, swap, why);
}
