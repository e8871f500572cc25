/* SPDX-License-Identifier: MIT */
/*
 * What the scenarios of pfra-bench share: the options, the caches under test
 * behind one interface, and a few services. A failure ends the program.
 */
#ifndef BENCH_H
#define BENCH_H

#include <pfra/common.h>

#ifdef __cplusplus
extern "C" {
#endif

#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))

enum {
	PAGE_BYTES = 4096,
	/* The keys of one pfra_cache_get_many(). */
	BATCH_KEYS = 16,
	MAX_IMPLS = 16,
	MAX_LIST = 16,
	MAX_REPEAT = 99,
	MAX_THREADS = 1024,
};

/* In the order in which they run. */
enum scenario {
	ZIPF_HIT,
	HOT_PAGE,
	BATCH_HIT,
	EVICT,
	LRUVEC_BATCHED,
	LRUVEC_UNBATCHED,
	LOCK,
	LATENCY_DIRECT,
	LATENCY_KSWAPD,
	RESIZE_NONE,
	RESIZE_GROW,
	RESIZE_SHRINK,
	READ_COPY,
	READ_IN_PLACE,
	READ_WORD,
	SCALE,
	NR_SCENARIOS,
};

struct scenario_info {
	const char *name;
	const char *summary;
};

extern const struct scenario_info scenarios[NR_SCENARIOS];

/* The loop that is timed: gets and releases each key, and returns how many missed. */
typedef uint64_t loop_fn(void *self, const uint32_t *keys, size_t count);

/* One kind of cache. It has no payload: a miss loads nothing, and a hit reads nothing. */
struct impl_ops {
	void *(*open)(uint64_t capacity, enum pfra_policy policy);
	loop_fn *get;
	/* NULL if it has no call for many keys. */
	loop_fn *get_many;
	uint64_t (*nr_resident)(void *self);
	void (*close)(void *self);
};

extern const struct impl_ops cache_ops, floor_ops, rocksdb_lru_ops, rocksdb_hcc_ops;

/* Returns the version of the RocksDB that is running. */
const char *rocksdb_version(void);

enum impl_kind {
	IMPL_PFRA = 1 << 0,
	IMPL_PEER = 1 << 1,
	IMPL_FLOOR = 1 << 2,
	IMPL_PREAD = 1 << 3,
	IMPL_MMAP = 1 << 4,
};

struct impl {
	char name[32];
	enum impl_kind kind;
	enum pfra_policy policy;
	/* NULL for pread and mmap. */
	const struct impl_ops *ops;
};

struct list {
	size_t count;
	uint64_t values[MAX_LIST];
};

struct options {
	bool wanted[NR_SCENARIOS];
	struct impl impls[MAX_IMPLS];
	size_t nr_impls;
	/* Empty unless the user chose: each scenario has defaults of its own. */
	struct list pages, threads;
	/* The length of one repetition: `ops` gets if that is set, otherwise `ns`. */
	uint64_t ns, ops;
	size_t repeat;
	bool json, no_memory;
	const char *plot;
};

/* The defaults of the throughput scenarios, and of those that need only one cell. */
extern const struct list both_sizes, all_threads, small_size, one_thread;

void parse_options(int argc, char **argv, struct options *options);

/* Stores the chosen impls whose kind is among `kinds`, and returns how many. */
size_t select_impls(const struct options *options, unsigned kinds, const struct impl **impls);

static inline const struct list *list_or(const struct list *chosen, const struct list *fallback)
{
	return chosen->count ? chosen : fallback;
}

/* Each runs those of its scenarios that are wanted. */
void run_throughput(const struct options *options);
void run_lruvec(const struct options *options);
void run_lock(const struct options *options);
void run_latency(const struct options *options);
void run_resize(const struct options *options);
void run_read(const struct options *options);
void run_scale(const struct options *options);

__attribute__((noreturn, format(printf, 1, 2))) void die(const char *format, ...);

/* Dies of `error`, a negative errno from `call`. */
__attribute__((noreturn, cold)) void die_of(int error, const char *call);

static inline void must(int error, const char *call)
{
	if (error)
		die_of(error, call);
}

/* Returns zeroed memory. */
__attribute__((returns_nonnull)) void *allocate(size_t count, size_t size);

uint64_t now_ns(void);
uint64_t thread_cpu_ns(void);
void sleep_ns(uint64_t ns);

/* Notes the processors that the program may use. Call it first. */
void find_cpus(void);
int nr_cpus(void);
/* Keeps the calling thread, and those it starts, on one of them, counting round from 0. */
void confine_thread(size_t number);
void free_thread(void);

/* Sorts `values`, of which there is at least one, and returns their median. */
double median(double *values, size_t count);

/* Copies what follows `label` and a colon in a file such as /proc/cpuinfo. False if absent. */
bool read_labelled(const char *path, const char *label, char *value, size_t size);

#ifdef __cplusplus
}
#endif

#endif
