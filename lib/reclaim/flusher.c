/* SPDX-License-Identifier: MIT */
/*
 * The dirty limits. Over the background limit, or when reclaim has met dirty
 * pages, the flusher writes the oldest of each set in turn. At the hard limit
 * writers wait for it, so that they cannot outrun their store.
 */
#include "reclaim/context.h"
#include "reclaim/writeback.h"

#define DEFAULT_BACKGROUND_PERCENT 10
#define DEFAULT_HARD_PERCENT 50
/* Failed batches in a row after which a throttled writer is told. */
#define MAX_FAILURES 8
/* Pauses after which a throttled writer stops counting on the flusher's thread. */
#define PATIENT_ROUNDS 6

static uint64_t share(const struct pfra_zone *root, uint64_t percent)
{
	return root->capacity * percent / 100;
}

static uint64_t background_limit(const struct pfra_zone *root)
{
	const struct pfra_reclaim_config *config = &root->config;
	uint64_t percent = DEFAULT_BACKGROUND_PERCENT;

	if (config->dirty_background_percent)
		percent = config->dirty_background_percent;
	else if (config->dirty_percent)
		percent = pfra_min(percent, config->dirty_percent / 2);
	return share(root, percent);
}

bool pfra_too_dirty(const struct pfra_zone *root)
{
	uint64_t percent = root->config.dirty_percent;

	if (!percent && !pfra_worker_has_thread(root, PFRA_FLUSHER))
		return false;
	if (!percent)
		percent = pfra_max(DEFAULT_HARD_PERCENT, root->config.dirty_background_percent);
	/* Always above the background limit, so that the flusher has work while writers wait. */
	return pfra_zone_total(root, PFRA_TOTAL_DIRTY) +
		       pfra_zone_total(root, PFRA_TOTAL_WRITEBACK) >=
	       pfra_max(share(root, percent), background_limit(root) + 1);
}

static bool over_background(const struct pfra_zone *root)
{
	return pfra_zone_total(root, PFRA_TOTAL_DIRTY) > background_limit(root);
}

static bool has_work(const struct pfra_zone *root)
{
	return root->dirty.nr_urgent || over_background(root);
}

void pfra_flusher_check(struct pfra_zone *root)
{
	if (pfra_worker_exists(root, PFRA_FLUSHER) && has_work(root))
		pfra_worker_wake(root, PFRA_FLUSHER);
}

/* Pages that are looked at go to the back, so one that cannot be written blocks no other. */
static void pick_pages(struct pfra_io *io, struct pfra_dirty_set *set, size_t nr_to_look)
{
	size_t nr_looked = 0;

	for (; nr_looked < nr_to_look && io->count < PFRA_IO_MAX; nr_looked++) {
		struct pfra_list *oldest = set->pages.next;

		pfra_list_remove(oldest);
		pfra_list_add_tail(&set->pages, oldest);
		pfra_write_begin(io, pfra_dirty_page_at(oldest));
	}
	pfra_dirty_set_calm(set, nr_looked);
}

/* Returns a batch from the next set that has something to write, or NULL. */
static struct pfra_io *pick_batch(struct pfra_zone *root, bool urgent_only, int *error)
{
	struct pfra_list *sets = &root->dirty.with_pages;
	struct pfra_list *last = sets->prev;
	struct pfra_list *node = sets;

	while (node != last) {
		struct pfra_dirty_set *set;
		struct pfra_io *io;

		node = sets->next;
		set = pfra_owner_of(node, struct pfra_dirty_set, with_pages);
		pfra_list_remove(node);
		pfra_list_add_tail(sets, node);
		if (urgent_only && !set->nr_urgent)
			continue;

		io = pfra_write_alloc(set->zone, set, PFRA_IO_BACKGROUND);
		if (!io) {
			*error = -ENOMEM;
			break;
		}
		pick_pages(io, set, urgent_only ? set->nr_urgent : set->nr_pages);
		if (io->count)
			return io;
		pfra_io_put(io);
	}
	return NULL;
}

/* Returns whether there was anything to offer. */
static bool write_batch(struct pfra_zone *root, bool urgent_only, struct pfra_write_result *result)
{
	struct pfra_io *io;

	pfra_mutex_lock(&root->dirty.lock);
	io = pick_batch(root, urgent_only, &result->error);
	pfra_mutex_unlock(&root->dirty.lock);
	if (io)
		pfra_write_submit(io, result);
	return io != NULL;
}

uint64_t pfra_flusher_step(struct pfra_zone *root)
{
	struct pfra_worker_state *state = &root->workers[PFRA_FLUSHER];
	struct pfra_write_result result = { 0 };
	unsigned nr_setbacks;

	if (!has_work(root)) {
		state->nr_fruitless = 0;
		state->awake = false;
		/* A writer that came just now found the flusher awake, and left it to look. */
		return has_work(root) ? PFRA_NOWAIT : PFRA_FOREVER;
	}

	state->awake = true;
	if (!(pfra_activities(root) & PFRA_IN_WRITE) &&
	    write_batch(root, !over_background(root), &result))
		state->nr_fruitless = 0;
	else
		state->nr_fruitless++;
	nr_setbacks = root->dirty.nr_setbacks + state->nr_fruitless;
	return nr_setbacks && has_work(root) ? pfra_backoff(nr_setbacks - 1) : PFRA_NOWAIT;
}

static int throttle(struct pfra_zone *root, uint64_t deadline)
{
	unsigned round = 0;
	int error = 0;

	while (!error && pfra_too_dirty(root)) {
		int64_t progress = root->totals[PFRA_TOTAL_PROGRESS];
		struct pfra_write_result result = { 0 };
		struct pfra_ticket ticket;

		if (pfra_worker_has_thread(root, PFRA_FLUSHER) && round < PATIENT_ROUNDS)
			pfra_flusher_check(root);
		else if (over_background(root) && !write_batch(root, false, &result) &&
			 !pfra_zone_total(root, PFRA_TOTAL_WRITEBACK))
			return result
				.error; /* All are exclusively pinned, perhaps by the caller. */
		if (round && root->dirty.nr_failures >= MAX_FAILURES)
			return root->dirty.write_error;

		ticket = pfra_ticket(pfra_progress_event(root));
		if (!pfra_too_dirty(root))
			break;
		if (result.nr_written)
			error = pfra_deadline_error(deadline) == -ETIMEDOUT ? -ETIMEDOUT : 0;
		else if (progress != root->totals[PFRA_TOTAL_PROGRESS])
			error = pfra_deadline_error(deadline);
		else
			error = pfra_wait(ticket, pfra_backoff(round++), deadline);
	}
	return error;
}

int pfra_writeback_throttle(struct pfra_lruvec *lruvec, uint64_t deadline)
{
	struct pfra_zone *root = pfra_zone(lruvec)->root;
	uint64_t start;
	int error;

	/* What a write callback dirties is part of cleaning, and it must not wait for itself. */
	if (!pfra_too_dirty(root) || (pfra_activities(root) & PFRA_IN_WRITE))
		return 0;
	start = pfra_now();
	error = throttle(root, deadline);
	pfra_count(lruvec, PFRA_DIRTY_STALL_NS, pfra_now() - start);
	return error;
}

void pfra_writeback_resume(struct pfra_lruvec *lruvec)
{
	struct pfra_zone *root = pfra_zone(lruvec)->root;

	root->dirty.nr_setbacks = 0;
	root->dirty.nr_resumes++;
	pfra_zone_add(pfra_zone(lruvec), PFRA_TOTAL_PROGRESS, 1);
	pfra_signal(pfra_object_event(&root->dirty));
	pfra_signal(pfra_progress_event(root));
	/* Cuts short the pause that it is in. */
	root->workers[PFRA_FLUSHER].awake = false;
	pfra_flusher_check(root);
	pfra_kswapd_check(pfra_zone(lruvec));
}
