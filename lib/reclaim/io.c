/* SPDX-License-Identifier: MIT */
#include "reclaim/io.h"

#include "reclaim/context.h"

#include <stdlib.h>

static bool is_write(const struct pfra_io *io)
{
	return io->reason >= PFRA_IO_RECLAIM;
}

struct pfra_io *pfra_io_alloc(struct pfra_zone *zone, enum pfra_io_reason reason,
			      void (*end)(struct pfra_io *io), void *owner, uint64_t key_base)
{
	struct pfra_lruvec_local *local = pfra_lruvec_find_local(&zone->root->lruvec);
	struct pfra_io *io = local ? local->idle_io : NULL;

	if (pfra_likely(io))
		local->idle_io = NULL;
	else if (!(io = malloc(sizeof(*io))))
		return NULL;

	io->zone = zone;
	io->end = end;
	io->owner = owner;
	io->key_base = key_base;
	io->reason = reason;
	io->pending = false;
	io->count = 0;
	atomic_init(&io->ended, false);
	atomic_init(&io->nr_refs, 2);
	/*
	 * Destroying a zone waits for its batches. A reader keeps the zone alive
	 * by itself, so its batch is counted only if it stays pending.
	 */
	if (is_write(io))
		pfra_zone_add(zone, PFRA_TOTAL_IO, 1);
	return io;
}

/* A positive answer, such as a count of bytes, must not pass for success. */
static int as_error(int answer)
{
	return answer > 0 ? -EPROTO : answer;
}

static void finish(struct pfra_io *io, int answer)
{
	pfra_check(!pfra_peek(&io->ended), "a batch was ended twice");
	pfra_poke(&io->ended, true);
	for (size_t i = 0; answer && i < io->count; i++)
		if (!io->errors[i])
			io->errors[i] = as_error(answer);
	io->end(io);
}

void pfra_io_submit(struct pfra_io *io, pfra_io_callback *callback, void *ctx)
{
	struct pfra_context context;
	int answer;

	pfra_context_enter(&context, io->zone->root, is_write(io) ? PFRA_IN_WRITE : PFRA_IN_READ,
			   io);
	answer = callback(ctx, io);
	pfra_context_leave(&context);

	/* A callback that ended the batch itself has answered, whatever it returns. */
	if (pfra_likely(answer != PFRA_PENDING && !pfra_peek(&io->ended))) {
		finish(io, answer);
		return;
	}
	io->pending = true;
	if (!is_write(io))
		pfra_zone_add(io->zone, PFRA_TOTAL_IO, 1);
}

static void drop_reference(struct pfra_io *io)
{
	if (atomic_fetch_sub(&io->nr_refs, 1) == 1)
		free(io);
}

void pfra_io_put(struct pfra_io *io)
{
	struct pfra_lruvec_local *local;
	struct pfra_zone *zone = io->zone;
	bool counted = is_write(io);

	if (io->pending) {
		drop_reference(io);
		return;
	}
	local = pfra_lruvec_find_local(&zone->root->lruvec);
	if (pfra_likely(local && !local->idle_io))
		local->idle_io = io;
	else
		free(io);
	if (counted)
		pfra_zone_add(zone, PFRA_TOTAL_IO, -1);
}

void pfra_io_end(struct pfra_io *io, int error)
{
	finish(io, error);
	pfra_zone_add(io->zone, PFRA_TOTAL_IO, -1);
	drop_reference(io);
}

void pfra_io_fail(struct pfra_io *io, size_t i, int error)
{
	if (i < io->count)
		io->errors[i] = as_error(error);
}

int pfra_io_error(const struct pfra_io *io, size_t i)
{
	return i < io->count ? io->errors[i] : -EINVAL;
}

enum pfra_io_reason pfra_io_why(const struct pfra_io *io)
{
	return io->reason;
}

size_t pfra_io_count(const struct pfra_io *io)
{
	return io->count;
}

static struct page *page_in(const struct pfra_io *io, size_t i)
{
	pfra_check(i < io->count, "no such page in the batch");
	return io->pages[i];
}

uint64_t pfra_io_index(const struct pfra_io *io, size_t i)
{
	return pfra_peek(&page_in(io, i)->key) - io->key_base;
}

void *pfra_io_data(const struct pfra_io *io, size_t i)
{
	return io->zone->host->data ? io->zone->host->data(page_in(io, i)) : NULL;
}

size_t pfra_io_page_size(const struct pfra_io *io)
{
	return (size_t)io->zone->lruvec.unit_bytes;
}

struct pfra_page *pfra_io_page(const struct pfra_io *io, size_t i)
{
	return io->zone->host->data ? NULL : (struct pfra_page *)page_in(io, i);
}
