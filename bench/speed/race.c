/* SPDX-License-Identifier: MIT */
/*
 * The threads of a run take chunks of one stream from a shared position. Were
 * each to walk the stream by itself, one would catch up with another and hit
 * on all that the other had just loaded. This way a cache sees nearly the same
 * sequence whatever the number of threads.
 *
 * Threads set off spread over the processors, and are free to move after that.
 * A scheduler can leave new threads on one processor for longer than a run
 * lasts, and they would then never contend.
 */
#include "race.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

#if __has_include(<valgrind/callgrind.h>)
#include <valgrind/callgrind.h>
#else
#define CALLGRIND_START_INSTRUMENTATION
#define CALLGRIND_STOP_INSTRUMENTATION
#endif

struct track {
	const struct runner *runner;
	const struct stream *stream;
	/* The run ends after `ns`, or at the position `last`. */
	uint64_t lead_in_ns, ns, last;
	pthread_barrier_t barrier;
	_Atomic uint64_t position;
	/* When the first thread began the lead-in, and the timed part. */
	_Atomic uint64_t lead_in_start, start;
};

struct lane {
	struct track *track;
	size_t number;
	pthread_t thread;
	/* `ns` is from the start of the track until this thread had finished. */
	struct lap lap;
};

void warm_up(struct runner *runner, const struct stream *stream)
{
	for (; runner->position < stream->warm_up; runner->position += CHUNK_KEYS)
		runner->loop(runner->self, stream->keys + runner->position % stream->length,
			     CHUNK_KEYS);
}

/* Waits for the other threads, then runs until `ns` after the first of them set off. */
static struct lap run_chunks(const struct lane *lane, _Atomic uint64_t *shared_start, uint64_t ns)
{
	struct track *track = lane->track;
	const struct stream *stream = track->stream;
	const struct runner *runner = track->runner;
	struct lap lap = { 0 };
	uint64_t start = 0, cpu_start;

	confine_thread(lane->number);
	pthread_barrier_wait(&track->barrier);
	free_thread();
	cpu_start = thread_cpu_ns();
	atomic_compare_exchange_strong(shared_start, &start, now_ns());
	start = atomic_load(shared_start);
	/* The thread that comes first always runs a chunk, so a lap is never empty. */
	do {
		uint64_t at = atomic_fetch_add(&track->position, CHUNK_KEYS);
		size_t count = CHUNK_KEYS;

		if (at >= track->last)
			break;
		if (count > track->last - at)
			count = (size_t)(track->last - at);
		lap.misses += runner->loop(runner->self, stream->keys + at % stream->length, count);
		lap.ops += count;
		lap.ns = now_ns() - start;
	} while (lap.ns < ns);
	lap.cpu_ns = thread_cpu_ns() - cpu_start;
	return lap;
}

static void *run_lane(void *arg)
{
	struct lane *lane = arg;
	struct track *track = lane->track;

	if (track->lead_in_ns)
		run_chunks(lane, &track->lead_in_start, track->lead_in_ns);
	lane->lap = run_chunks(lane, &track->start, track->ns);
	return NULL;
}

struct lap run_lap(struct runner *runner, const struct stream *stream, uint64_t threads,
		   uint64_t lead_in_ns, const struct options *options)
{
	struct lane *lanes = allocate(threads, sizeof(*lanes));
	struct track track = {
		.runner = runner,
		.stream = stream,
		.lead_in_ns = options->ops ? 0 : lead_in_ns,
		.ns = options->ops ? UINT64_MAX : options->ns,
		.last = options->ops ? runner->position + options->ops : UINT64_MAX,
		.position = runner->position,
	};
	struct lap total = { 0 };

	must(-pthread_barrier_init(&track.barrier, NULL, (unsigned)threads),
	     "pthread_barrier_init");
	CALLGRIND_START_INSTRUMENTATION;
	for (uint64_t i = 0; i < threads; i++) {
		lanes[i] = (struct lane){ .track = &track, .number = i };
		must(-pthread_create(&lanes[i].thread, NULL, run_lane, &lanes[i]),
		     "pthread_create");
	}
	for (uint64_t i = 0; i < threads; i++) {
		pthread_join(lanes[i].thread, NULL);
		total.ops += lanes[i].lap.ops;
		total.misses += lanes[i].lap.misses;
		total.cpu_ns += lanes[i].lap.cpu_ns;
		if (total.ns < lanes[i].lap.ns)
			total.ns = lanes[i].lap.ns;
	}
	CALLGRIND_STOP_INSTRUMENTATION;
	/* With a fixed count each thread has taken one chunk too many, and left it unread. */
	runner->position = track.position - (options->ops ? threads * CHUNK_KEYS : 0);
	pthread_barrier_destroy(&track.barrier);
	free(lanes);
	return total;
}

void race(struct runner *runners, size_t count, const struct stream *stream, uint64_t threads,
	  const struct options *options)
{
	double rates[MAX_IMPLS][MAX_REPEAT];
	struct lap sums[MAX_IMPLS] = { 0 };

	for (size_t round = 0; round < options->repeat; round++) {
		begin_round(stream, round);
		for (size_t turn = 0; turn < count; turn++) {
			/* Each round has another runner go first. */
			size_t i = (round + turn) % count;
			/* The lead-in wins the processor's caches back from the runner before. */
			struct lap lap =
				run_lap(&runners[i], stream, threads, options->ns / 8, options);

			rates[i][round] = (double)lap.ops * 1e3 / (double)lap.ns;
			sums[i].ops += lap.ops;
			sums[i].misses += lap.misses;
			sums[i].ns += lap.ns;
			sums[i].cpu_ns += lap.cpu_ns;
		}
	}
	for (size_t i = 0; i < count; i++) {
		struct runner *runner = &runners[i];

		runner->mops = median(rates[i], options->repeat);
		runner->spread = (rates[i][options->repeat - 1] - rates[i][0]) * 100 / runner->mops;
		runner->cpus = (double)sums[i].cpu_ns / (double)sums[i].ns;
		runner->miss_ratio = (double)sums[i].misses / (double)sums[i].ops;
	}
}
