/* SPDX-License-Identifier: MIT */
/*
 * Keys are drawn independently by rank, and ranks are then scattered over the
 * key space. Otherwise the hot keys would be loaded one after another, and
 * their descriptors would share cache lines as no real workload's do.
 */
#include "keys.h"

#include <math.h>

/* A Zipf distribution over the ranks 1 to n, for an exponent below 1. */
struct zipf {
	double exponent, n;
	/* The range of area() that is sampled. */
	double low, high;
	/* A sample no further than this below its rank is always accepted. */
	double sure;
};

/* SplitMix64, as a fraction from 0 up to 1. */
static double next_fraction(uint64_t *state)
{
	uint64_t x = *state += 0x9e3779b97f4a7c15;

	x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9;
	x = (x ^ x >> 27) * 0x94d049bb133111eb;
	return (double)((x ^ x >> 31) >> 11) * 0x1p-53;
}

/* An antiderivative of x to the power of minus the exponent. */
static double area(const struct zipf *zipf, double x)
{
	return pow(x, 1 - zipf->exponent) / (1 - zipf->exponent);
}

static double area_inverse(const struct zipf *zipf, double y)
{
	return pow(y * (1 - zipf->exponent), 1 / (1 - zipf->exponent));
}

/* Rank k owns the last k^-exponent of the area up to k + 0.5. This is where that begins. */
static double area_before(const struct zipf *zipf, double rank)
{
	return area(zipf, rank + 0.5) - pow(rank, -zipf->exponent);
}

static struct zipf make_zipf(double exponent, uint64_t n)
{
	struct zipf zipf = { .exponent = exponent, .n = (double)n };

	zipf.low = area_before(&zipf, 1);
	zipf.high = area(&zipf, zipf.n + 0.5);
	zipf.sure = 2 - area_inverse(&zipf, area_before(&zipf, 2));
	return zipf;
}

/* Rejection-inversion, which is exact and needs no table. Returns a rank from 0. */
static uint64_t next_zipf(const struct zipf *zipf, uint64_t *state)
{
	for (;;) {
		double y = zipf->low + next_fraction(state) * (zipf->high - zipf->low);
		double x = area_inverse(zipf, y);
		double rank = (double)(int64_t)(x + 0.5);

		if (rank >= 1 && rank <= zipf->n &&
		    (rank - x <= zipf->sure || y >= area_before(zipf, rank)))
			return (uint64_t)rank - 1;
	}
}

static uint64_t gcd(uint64_t a, uint64_t b)
{
	return b ? gcd(b, a % b) : a;
}

/* Multiples of the result, modulo `span`, visit every key once and far from the last. */
static uint64_t scatter_stride(uint64_t span)
{
	uint64_t stride = (uint64_t)((double)span * 0.6180339887);

	while (gcd(stride, span) != 1)
		stride++;
	return stride;
}

static uint64_t whole_chunks(uint64_t keys)
{
	return (keys + CHUNK_KEYS - 1) / CHUNK_KEYS * CHUNK_KEYS;
}

/*
 * A stream is long enough that a cache which evicts has forgotten a rare key
 * before the stream repeats it, and that no branch predictor learns it.
 */
static uint64_t stream_length(enum pattern pattern, uint64_t pages)
{
	uint64_t length = pages * (pattern == PATTERN_EVICT ? 32 : 8);

	if (pattern == PATTERN_HOT)
		return CHUNK_KEYS;
	return length > 1 << 19 ? length : 1 << 19;
}

struct stream make_stream(enum pattern pattern, uint64_t pages, const struct options *options)
{
	bool evict = pattern == PATTERN_EVICT;
	uint64_t span = evict ? pages * EVICT_SPAN : pages;
	uint64_t stride = scatter_stride(span), state = 1;
	struct zipf zipf = make_zipf(evict ? 0.9 : 0.99, span);
	struct stream stream = {
		.pattern = pattern,
		.span = span,
		.length = whole_chunks(stream_length(pattern, pages)),
		.warm_up = whole_chunks(pages * (evict ? 8 : 2)),
	};
	uint64_t used = stream.warm_up + whole_chunks(options->ops) * options->repeat;

	/* A large stream takes minutes to make under Valgrind, so leave out what is never read. */
	if (options->ops && used < stream.length)
		stream.length = used;
	stream.keys = allocate(stream.length, sizeof(*stream.keys));
	for (uint64_t i = 0; i < stream.length; i++) {
		uint64_t rank = 0;

		if (pattern == PATTERN_UNIFORM)
			rank = (uint64_t)(next_fraction(&state) * (double)span);
		else if (pattern != PATTERN_HOT)
			rank = next_zipf(&zipf, &state);
		/* The hottest key is not 0, which a sweep loads first and so places best. */
		stream.keys[i] = (uint32_t)((rank + 1) * stride % span);
	}
	return stream;
}

void begin_round(const struct stream *stream, size_t round)
{
	uint64_t key = (round + 1) * scatter_stride(stream->span) % stream->span;

	for (uint64_t i = 0; stream->pattern == PATTERN_HOT && i < stream->length; i++)
		stream->keys[i] = (uint32_t)key;
}

uint64_t sweep(loop_fn *loop, void *self, uint64_t count, uint64_t span)
{
	uint64_t stride = count == span ? 1 : scatter_stride(span), misses = 0;
	uint32_t keys[256];

	for (uint64_t done = 0; done < count;) {
		size_t nr = 0;

		while (nr < ARRAY_SIZE(keys) && done < count)
			keys[nr++] = (uint32_t)(done++ * stride % span);
		misses += loop(self, keys, nr);
	}
	return misses;
}
