/* SPDX-License-Identifier: MIT */
/*
 * A host for tests: either a pool on a bare lruvec or a pfra_cache, behind the
 * same calls, over a mock device that fails, defers or finishes late on request.
 *
 * The host knows what every page should hold, and checks that at each access.
 * When a test ends it runs the invariant checker and destroys everything.
 */
#ifndef PFRA_TESTS_SUPPORT_HOST_H
#define PFRA_TESTS_SUPPORT_HOST_H

#include "support/check.h"

#include <pfra/cache.h>
#include <pfra/reclaim.h>

enum {
	ON_POOL = 1,
	ON_CACHE = 2,
	EVERY_POLICY = 4,
};

void run_variants(void (*body)(void), unsigned variants);

#define VariantTest(suite, name, variants, ...) \
	static void suite##_##name(void); \
	Test(suite, name, .timeout = 100, __VA_ARGS__) \
	{ \
		run_variants(suite##_##name, variants); \
	} \
	static void suite##_##name(void)

/* Those with Linux in their name depend on that policy's order. The others run under each one. */
#define LinuxTest(suite, name) VariantTest(suite, name, ON_POOL, .disabled = false)
#define LinuxHostTest(suite, name) VariantTest(suite, name, ON_POOL | ON_CACHE, .disabled = false)
#define LinuxCacheTest(suite, name) VariantTest(suite, name, ON_CACHE, .disabled = false)
#define PoolTest(suite, name) VariantTest(suite, name, ON_POOL | EVERY_POLICY, .disabled = false)
#define CacheTest(suite, name) VariantTest(suite, name, ON_CACHE | EVERY_POLICY, .disabled = false)
#define HostTest(suite, name) \
	VariantTest(suite, name, ON_POOL | ON_CACHE | EVERY_POLICY, .disabled = false)

/* All that is known of one index of a file. */
struct slot {
	/* The version that a reader must see, and the one that is on the device. */
	_Atomic uint32_t version, stored;
	/* Of pin_page(). */
	bool pinned;
	struct pfra_pin *pin;

	/* The rest is a pool's. */
	struct pfra_page page;
	struct file *owner;
	_Atomic uint32_t contents;
	atomic_bool resident, in_swap;
	uint32_t weight;
	uint64_t shadow;
	/* What the callbacks answer for it, and how often they were asked. */
	struct pfra_references references;
	bool refuses_unmap, refuses_release, written_through_mapping;
	unsigned nr_asked, nr_unmapped, nr_released;
};

/* A mapping of a cache, or a range of a pool's keys. */
struct file {
	struct host *host;
	struct pfra_lruvec *lruvec;
	struct pfra_mapping *mapping;
	bool is_anon;
	uint64_t number;
	struct slot *slots;
	atomic_uint nr_syncs;
};

struct host_config {
	uint64_t capacity;
	/* Default 512. */
	uint64_t unit_bytes;
	/* The slots of each file. Default 4096; greater indexes wrap around, for reading only. */
	uint64_t nr_slots;
	struct pfra_reclaim_config reclaim;
	uint32_t readahead;
	bool swap;
	/* Workers are run by pfra_worker_step(): there is a `wake` callback. */
	bool steps;
	/* Pagevecs are on. A cache's always are. */
	bool batching;
	/* A pool leaves its shadows to the library. */
	bool library_shadows;
};

#define MAX_FILES 16
#define MAX_PENDING 4096
#define MAX_LOGGED 8192

struct host {
	struct host_config config;
	struct pfra_cache *cache;
	struct pfra_lruvec *lruvec;
	struct file files[MAX_FILES];
	struct pfra_lruvec *groups[MAX_FILES];
	size_t nr_files, nr_groups;

	/* The device's answers: 0, PFRA_PENDING or a negative errno. */
	atomic_int read_answer, write_answer, sync_answer;
	/* Each runs first in its callback. A cache's swap passes NULL. Nonzero is the answer. */
	int (*on_read)(struct pfra_io *io);
	int (*on_write)(struct pfra_io *io);
	int (*on_sync)(void);
	void (*on_release)(struct slot *slot);
	void (*on_referenced)(struct slot *slot);
	void (*on_unmap)(struct slot *slot);
	void (*on_out_of_memory)(void);
	/* A slot whose reads and writes get an answer of their own. */
	const struct slot *bad_slot;
	int bad_answer;

	/* In pages: read, offered for writing, and written. Swap counts too. */
	atomic_uint nr_read, nr_offered, nr_written;
	atomic_uint nr_read_calls, nr_write_calls, nr_syncs, nr_swap_slots, nr_ooms, nr_wakes[2];
	atomic_int last_reason;
	struct pfra_lruvec *_Atomic last_oom;

	/* Guards a pool's index and what follows. */
	pthread_mutex_t lock;
	struct pfra_io *pending[MAX_PENDING];
	struct file *pending_files[MAX_PENDING];
	_Atomic size_t nr_pending;
	/* The keys that a pool has had evicted, in order. */
	uint64_t evicted[MAX_LOGGED];
	size_t nr_evicted;
};

/* What the test is running under. */
extern enum pfra_policy policy;
extern bool on_cache;

/* The host that start() last made, its lruvec, and its first two files. */
extern struct host *host;
extern struct pfra_lruvec *root;
extern struct file *file, *anon;

void start_host(const struct host_config *config);
#define start(...) start_host(&(struct host_config){ __VA_ARGS__ })

/* Checks and destroys every host. A test that has destroyed one itself clears its `lruvec`. */
void stop_hosts(void);

struct pfra_lruvec *new_group(struct pfra_lruvec *parent, struct pfra_group_config config);
struct file *new_file(struct pfra_lruvec *lruvec, bool is_anon);

struct slot *slot_at(const struct file *in, uint64_t index);

/* Reads a page, or changes it. They return the library's error. */
int try_touch(struct file *in, uint64_t index, uint64_t deadline);
int try_change(struct file *in, uint64_t index, uint64_t deadline);

#define touch(in, index) check_ok(try_touch(in, index, PATIENTLY))
#define change(in, index) check_ok(try_change(in, index, PATIENTLY))

/* Each index from `first` up to, and not including, `end`. */
void touch_range(struct file *in, uint64_t first, uint64_t end);
void change_range(struct file *in, uint64_t first, uint64_t end);
void pin_range(struct file *in, uint64_t first, uint64_t end);
void unpin_range(struct file *in, uint64_t first, uint64_t end);
void hint_range(struct file *in, uint64_t first, uint64_t end, enum pfra_hint hint);
uint64_t count_resident(struct file *in, uint64_t first, uint64_t end);

/* Checks that the device has the latest version of each. */
void check_stored(struct file *in, uint64_t first, uint64_t end);

/* Beside the PFRA_PAGE_ bits. */
#define RESIDENT (1U << 31)

/* A page's flags, or 0 if it is absent. It is not an access. */
unsigned flags_of(struct file *in, uint64_t index);

/* Checks that of the flags in `mask` a resident page has just those in `wanted`. */
#define check_flags(in, index, mask, wanted) \
	check_eq(flags_of(in, index) & ((mask) | RESIDENT), (wanted) | RESIDENT)

struct pfra_stats stats_of(struct pfra_lruvec *lruvec);
#define STAT(field) (stats_of(root).field)

/* What is charged to an lruvec or group. */
uint64_t usage_of(struct pfra_lruvec *lruvec);

enum {
	MAY_WRITE = 1,
	MAY_UNMAP = 2,
	MAY_SWAP = 4,
	MAY_ALL = 7,
};

struct pfra_scan_control reclaim_from(struct pfra_lruvec *lruvec, uint64_t amount, unsigned may);
#define reclaim(amount, may) reclaim_from(root, amount, may)

/* Steps a worker until it has nothing to do at once, and returns its last answer. */
uint64_t step_until_idle(struct pfra_lruvec *lruvec, enum pfra_worker worker);

/* Ends every pending batch, and returns how many there were. */
size_t end_pending(int error);

/* Runs the invariant checker. */
void verify(void);

/* For a pool. */

struct pfra_page *page_at(const struct file *in, uint64_t index);

/* Charges for a page of `weight` and adds it with PFRA_ADD_ flags. */
void add_page(struct file *in, uint64_t index, uint32_t weight, unsigned flags);

/* Adds pages as prefetched, so that they are unreferenced. */
void prefetch_range(struct file *in, uint64_t first, uint64_t end);

enum list {
	INACTIVE_ANON,
	ACTIVE_ANON,
	INACTIVE_FILE,
	ACTIVE_FILE,
	UNEVICTABLE,
	NR_LISTS,
};

/* Stores the keys on a list from head to tail, and returns how many. */
size_t read_list(enum list list, uint64_t *keys, size_t max);

/* The indexes on a list from head to tail, or in the order of eviction, as in "3 2 1". */
const char *list_text(enum list list);
const char *evicted_text(void);
#define check_list(list, text) cr_assert_str_eq(list_text(list), text)
#define check_evicted(text) cr_assert_str_eq(evicted_text(), text)

/* For a cache. */

/* Gets a page, or just returns the error of a get and lets go of any pin. */
struct pfra_pin *get_pin(struct file *in, uint64_t index, unsigned flags);
int try_get(struct file *in, uint64_t index, unsigned flags, uint64_t deadline);

/* The version in a pinned frame; and writing the next version into it. */
uint32_t version_in(struct file *in, uint64_t index, const struct pfra_pin *pin);
void write_version(struct file *in, uint64_t index, struct pfra_pin *pin);

#endif
