/* SPDX-License-Identifier: MIT */
#include "reclaim/context.h"

#include "reclaim/io.h"

PFRA_THREAD_LOCAL struct pfra_context *pfra_context;

unsigned pfra_activities(const struct pfra_zone *root)
{
	unsigned activities = 0;

	for (const struct pfra_context *context = pfra_context; context; context = context->outer)
		if (context->root == root)
			activities |= context->activity;
	return activities;
}

bool pfra_in_io_of(const struct page *page)
{
	for (const struct pfra_context *context = pfra_context; context; context = context->outer) {
		const struct pfra_io *io = context->io;

		for (size_t i = 0; io && !io->ended && i < io->count; i++)
			if (io->pages[i] == page)
				return true;
	}
	return false;
}
