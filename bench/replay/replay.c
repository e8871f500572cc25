/* SPDX-License-Identifier: MIT */
/*
 * All caches run side by side in one pass, a batch of requests at a time, so the trace
 * is never held. Percent capacities and `belady` need a survey pass before it; a pipe
 * is copied to a temporary file for that.
 */
#include "replay.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <pfra/reclaim.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "progress.h"

/* Long enough that each cache has the processor's own caches to itself for a while. */
enum {
	BATCH = 1 << 16
};

struct run {
	const struct options *options;
	struct results *results;
	struct diag *diag;

	int fd;
	int copy_fd;
	/* Where the trace starts in its file and how long it is, or -1 and 0 for a pipe. */
	off_t start;
	uint64_t length;
	struct trace *trace;
	struct progress progress;

	struct survey survey;
	struct sim *sims[MAX_POLICIES][MAX_CAPACITIES];
	struct request batch[BATCH];
};

static int open_input(struct run *run)
{
	const char *path = run->options->path;
	struct stat status;

	run->fd = path ? open(path, O_RDONLY | O_CLOEXEC) : dup(STDIN_FILENO);
	if (run->fd < 0 || fstat(run->fd, &status))
		return fail(run->diag, "cannot open: %s", strerror(errno));
	if (S_ISDIR(status.st_mode))
		return fail(run->diag, "cannot open: %s", strerror(EISDIR));
	run->start = S_ISREG(status.st_mode) ? lseek(run->fd, 0, SEEK_CUR) : -1;
	if (run->start >= 0 && status.st_size > run->start)
		run->length = (uint64_t)(status.st_size - run->start);
	return 0;
}

static int open_copy(struct run *run)
{
	const char *folder = getenv("TMPDIR");
	char *path;

	folder = folder && *folder ? folder : "/tmp";
	if (asprintf(&path, "%s/pfra-replay-XXXXXX", folder) < 0)
		return fail_memory(run->diag);
	run->copy_fd = mkstemp(path);
	if (run->copy_fd < 0)
		(void)fail(run->diag,
			   "cannot keep a copy for the second pass in %s: %s; set TMPDIR", folder,
			   strerror(errno));
	else
		unlink(path);
	free(path);
	return run->copy_fd < 0 ? -1 : 0;
}

static int open_trace(struct run *run, int fd, int copy_fd)
{
	trace_close(run->trace);
	run->trace = trace_open(fd, copy_fd, &run->options->trace, run->diag);
	if (!run->trace)
		return -1;
	run->results->format = trace_format(run->trace);
	run->results->has_sizes = trace_has_sizes(run->trace);
	return 0;
}

/* Surveys the trace, and opens it again from its start. */
static int survey_pass(struct run *run)
{
	int fd = run->fd;
	ssize_t count;

	if ((run->start < 0 && open_copy(run)) || open_trace(run, fd, run->copy_fd))
		return -1;
	while ((count = trace_read(run->trace, run->batch, BATCH)) > 0) {
		if (survey_add(&run->survey, run->batch, (size_t)count, run->diag))
			return -1;
		progress_show(&run->progress, "surveying", run->survey.nr_requests,
			      trace_position(run->trace), run->length);
	}
	if (count < 0)
		return -1;
	survey_finish(&run->survey);
	run->results->footprint = run->survey.footprint;
	if (run->start < 0) {
		fd = run->copy_fd;
		run->start = 0;
	}
	if (lseek(fd, run->start, SEEK_SET) < 0)
		return fail(run->diag, "cannot go back for the second pass: %s", strerror(errno));
	return open_trace(run, fd, -1);
}

static int resolve_capacities(struct run *run)
{
	const struct options *options = run->options;
	struct results *results = run->results;

	for (size_t i = 0; i < options->nr_capacities; i++) {
		const struct capacity *given = &options->capacities[i];
		uint64_t capacity = capacity_resolve(
			given, results->has_sizes ? 1 : options->page_size, results->footprint);
		size_t at = 0;

		if (!capacity)
			return fail_usage(run->diag,
					  "--capacity: %" PRIu64
					  " bytes is less than a page of %" PRIu64,
					  given->amount, options->page_size);
		if (given->unit == UNIT_PLAIN && results->has_sizes)
			diag_note(run->diag, 0,
				  "it has sizes, so capacities count bytes; --ignore-size counts "
				  "keys");
		while (at < results->nr_capacities && results->capacities[at] != capacity)
			at++;
		if (at == results->nr_capacities)
			results->capacities[results->nr_capacities++] = capacity;
	}
	return 0;
}

static int create_sim(struct run *run, size_t policy, size_t capacity)
{
	struct sim_config config = {
		.policy = run->options->policies[policy],
		.capacity = run->results->capacities[capacity],
		.has_sizes = run->results->has_sizes,
		.page_size = run->options->page_size,
		.options = run->options->curve ? PFRA_TRACK_CURVE : 0,
		.survey = &run->survey,
	};
	const char *why = NULL;
	int err = sim_create(&config, &run->sims[policy][capacity], &why);

	if (err)
		diag_error(run->diag, err == -EINVAL, 0,
			   "cannot make a %s cache with --capacity %" PRIu64 ": %s",
			   config.policy.name, config.capacity, why ? why : strerror(-err));
	return err ? -1 : 0;
}

static int play(struct run *run, size_t policy, size_t capacity, size_t count)
{
	struct outcome *outcome = &run->results->outcomes[policy][capacity];
	struct sim *sim = run->sims[policy][capacity];

	for (const struct request *request = run->batch; request < run->batch + count; request++) {
		int status = request->deletes
				     ? sim->remove(sim, request->key)
				     : sim->access(sim, request->key, request_weight(request));

		if (status < 0)
			return fail(run->diag, "the %s cache of capacity %" PRIu64 " failed: %s",
				    run->options->policies[policy].name,
				    run->results->capacities[capacity], strerror(-status));
		if (status == SIM_MISS) {
			outcome->misses++;
			outcome->missed_bytes += request->size;
		}
	}
	return 0;
}

static void read_curve(const struct sim *sim, struct outcome *outcome)
{
	int count =
		sim->lruvec ? pfra_lruvec_curve(sim->lruvec, outcome->curve, MAX_CURVE_POINTS) : 0;

	if (count > 0 && outcome->curve[0].accesses)
		outcome->nr_curve_points =
			count < MAX_CURVE_POINTS ? (size_t)count : MAX_CURVE_POINTS;
}

static int replay_pass(struct run *run)
{
	struct results *results = run->results;
	size_t nr_policies = run->options->nr_policies;
	uint64_t expected = run->survey.nr_requests;
	ssize_t count;

	for (size_t p = 0; p < nr_policies; p++)
		for (size_t c = 0; c < results->nr_capacities; c++)
			if (create_sim(run, p, c))
				return -1;
	while ((count = trace_read(run->trace, run->batch, BATCH)) > 0) {
		for (ssize_t i = 0; i < count; i++) {
			results->requests += !run->batch[i].deletes;
			results->bytes += run->batch[i].deletes ? 0 : run->batch[i].size;
		}
		/* `belady` must not look past the future that it was given. */
		if (expected && results->requests > expected)
			break;
		for (size_t p = 0; p < nr_policies; p++)
			for (size_t c = 0; c < results->nr_capacities; c++)
				if (play(run, p, c, (size_t)count))
					return -1;
		progress_show(&run->progress, "replaying", results->requests,
			      expected ? results->requests : trace_position(run->trace),
			      expected ? expected : run->length);
	}
	if (count < 0)
		return -1;
	if (expected && results->requests != expected)
		return fail(run->diag, "the file changed between the two passes; replay a copy");
	for (size_t p = 0; p < nr_policies; p++)
		for (size_t c = 0; c < results->nr_capacities; c++)
			read_curve(run->sims[p][c], &results->outcomes[p][c]);
	return 0;
}

static int run_passes(struct run *run)
{
	const struct options *options = run->options;
	bool wants_footprint = false;

	for (size_t i = 0; i < options->nr_policies; i++)
		run->survey.wants_future |= options->policies[i].kind == SIM_BELADY;
	for (size_t i = 0; i < options->nr_capacities; i++)
		wants_footprint |= options->capacities[i].unit == UNIT_PERCENT;
	if (open_input(run))
		return -1;
	if (wants_footprint || run->survey.wants_future ? survey_pass(run)
							: open_trace(run, run->fd, -1))
		return -1;
	return resolve_capacities(run) ? -1 : replay_pass(run);
}

int replay(const struct options *options, struct results *results, struct diag *diag)
{
	struct run *run = calloc(1, sizeof(*run));
	int status;

	if (!run)
		return fail_memory(diag);
	memset(results, 0, sizeof(*results));
	run->options = options;
	run->results = results;
	run->diag = diag;
	run->fd = run->copy_fd = -1;
	run->progress.enabled = !options->quiet && isatty(STDERR_FILENO);

	status = run_passes(run);

	progress_clear(&run->progress);
	for (size_t p = 0; p < options->nr_policies; p++)
		for (size_t c = 0; c < results->nr_capacities && run->sims[p][c]; c++)
			run->sims[p][c]->destroy(run->sims[p][c]);
	survey_free(&run->survey);
	trace_close(run->trace);
	if (run->fd >= 0)
		close(run->fd);
	if (run->copy_fd >= 0)
		close(run->copy_fd);
	free(run);
	return status;
}

double miss_ratio(const struct results *results, size_t policy, size_t capacity, bool of_bytes)
{
	const struct outcome *outcome = &results->outcomes[policy][capacity];

	if (!of_bytes)
		return (double)outcome->misses / (double)results->requests;
	return results->bytes ? (double)outcome->missed_bytes / (double)results->bytes : 0;
}
