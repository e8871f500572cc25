/* SPDX-License-Identifier: MIT */
/*
 * The object cache's structs, and the calls that its files make to each other.
 *
 * An entry is a descriptor, which the engine sees as a page whose weight is its
 * cost in bytes, and a record with the key and the value. The page's key is the
 * hash of the entry's, so two keys of one hash displace each other.
 *
 * 1. The index has at most one entry for a key: a value, a load that stands in
 *    for one, or the stub of one that is in swap.
 * 2. An entry never changes into another. Its successor takes its place under
 *    the bucket's lock, and only then becomes PG_LIVE. A load or a swap-in
 *    insists on the predecessor that it started from, so whatever came between
 *    has the last word.
 * 3. An entry dies in that same hold. So one that is in the index may be frozen,
 *    for a moment, but is not dead.
 * 4. An entry that nobody refers to may be moved, descriptor or record.
 *
 * The heap's lock comes before the engine's locks and the buckets'.
 */
#ifndef PFRA_CACHE_OBJ_H
#define PFRA_CACHE_OBJ_H

#include "cache/index.h"
#include "cache/latch.h"
#include "cache/objpool.h"
#include "cache/objtimer.h"

#include <pfra/objcache.h>
#include <string.h>

#define PFRA_OBJ_ALIGN 8
#define PFRA_OBJ_NR_CLASSES 104
#define PFRA_OBJ_SECRET_SIZE 192
#define PFRA_OBJ_NR_REASONS (PFRA_EVICT_SWAP_ERROR + 1)

/* What follows a record's key. */
enum pfra_record_kind {
	/* The value. */
	PFRA_RECORD_VALUE,
	/* A struct pfra_swap_copy, then the value. */
	PFRA_RECORD_SWAPPABLE,
	/* A struct pfra_swap_copy alone. Stubs wait on the unevictable list, oldest at its tail. */
	PFRA_RECORD_STUB,
	/* A struct pfra_load. Its loader has it pinned, and it is on no list. */
	PFRA_RECORD_LOAD,
	PFRA_NR_RECORD_KINDS,
};

struct pfra_record {
	/* By the cache's clock, or PFRA_FOREVER. */
	uint64_t expires;
	uint64_t value_size;
	/* Under the heap's lock: its descriptor, its cell, and its timer's place plus one, or 0. */
	uint32_t id;
	uint32_t cell;
	uint32_t timer;
	uint16_t key_size;
	/* An enum pfra_record_kind. */
	uint8_t kind;
	/* An enum pfra_evict_reason, set as it dies; 0 if the host is not to hear of it. */
	uint8_t reason;
	unsigned char key[];
};

struct pfra_swap_copy {
	uint64_t slot;
	bool exists;
	/* Of a stub: somebody is reading the value back. */
	atomic_bool reading;
};

struct pfra_load {
	struct pfra_desc *desc;
	/* Both are under the bucket's lock while the entry lives, and then are its killer's. */
	struct pfra_list waiters;
	int error;
};

struct pfra_objclass;

/* Where entries get their memory. All of it is under the lock. */
struct pfra_objheap {
	struct pfra_mutex lock;
	struct pfra_objpool descs;
	struct pfra_objclass *classes[PFRA_OBJ_NR_CLASSES];
	struct pfra_timers timers;
	/* The sum over the pools. */
	uint64_t loose;
	/* Small change: the pools' overheads, malloc()'s, and retired tables of the index. */
	uint64_t other_bytes;
	/* The cost of all entries. */
	uint64_t entry_bytes;
	/* What entries cost beyond the largest weight. */
	uint64_t oversize_bytes;

	/* The entries that the index is made for. */
	uint64_t index_room;
	unsigned nr_index_shrinks;

	/* Charged to the zone for all that is no entry's; nothing while `closing`. */
	_Atomic uint64_t overhead;
	/* The same without `oversize_bytes`, which an eviction gives back. */
	_Atomic uint64_t common_overhead;
	bool closing;

	uint64_t nr_records[PFRA_NR_RECORD_KINDS];
	_Atomic uint64_t value_bytes[PFRA_NR_RECORD_KINDS];
	uint64_t nr_evicted[PFRA_OBJ_NR_REASONS];
};

struct pfra_objcache {
	struct pfra_zone zone;
	alignas(PFRA_CACHE_LINE) struct pfra_index index;
	struct pfra_owner owner;
	unsigned char secret[PFRA_OBJ_SECRET_SIZE];
	struct pfra_objcache_ops ops;
	void *ctx;
	struct pfra_swap_ops swap;
	void *swap_ctx;
	uint64_t load_timeout_ms;
	/* It is being emptied for good. */
	atomic_bool dying;

	alignas(PFRA_CACHE_LINE) struct pfra_objheap heap;

	alignas(PFRA_CACHE_LINE) _Atomic uint64_t nr_loads;
	_Atomic uint64_t nr_load_waits;
	/* Threads that have let go of an object, and are still looking for orphans. */
	_Atomic unsigned nr_reaping;
};

struct pfra_objkey {
	const void *bytes;
	size_t size;
	uint64_t hash;
};

/* An entry to be made. */
struct pfra_objspec {
	struct pfra_objkey key;
	enum pfra_record_kind kind;
	uint64_t value_size;
	uint64_t expires;
};

static inline uint64_t pfra_obj_round_up(uint64_t size, uint64_t power_of_two)
{
	return (size + power_of_two - 1) & ~(power_of_two - 1);
}

static inline struct pfra_objcache *pfra_objcache_of(const struct pfra_desc *desc)
{
	return (struct pfra_objcache *)pfra_peek(&desc->owner)->zone;
}

/* An entry is never a dirty file page, so the engine looks at `dirty.next` alone. */
static inline struct pfra_record *pfra_record_of(const struct pfra_desc *desc)
{
	return (struct pfra_record *)desc->page.dirty.prev;
}

static inline void pfra_desc_set_record(struct pfra_desc *desc, struct pfra_record *record)
{
	desc->page.dirty = (struct pfra_list){ .prev = (struct pfra_list *)record };
}

static inline size_t pfra_record_head_size(size_t key_size)
{
	return (size_t)pfra_obj_round_up(sizeof(struct pfra_record) + key_size, PFRA_OBJ_ALIGN);
}

static inline void *pfra_record_body(struct pfra_record *record)
{
	return (char *)record + pfra_record_head_size(record->key_size);
}

static inline bool pfra_record_has_value(const struct pfra_record *record)
{
	return record->kind <= PFRA_RECORD_SWAPPABLE;
}

static inline void *pfra_record_value(struct pfra_record *record)
{
	return (char *)pfra_record_body(record) +
	       (record->kind == PFRA_RECORD_SWAPPABLE ? sizeof(struct pfra_swap_copy) : 0);
}

static inline bool pfra_record_is(const struct pfra_record *record, const struct pfra_objkey *key)
{
	return record->key_size == key->size && memcmp(record->key, key->bytes, key->size) == 0;
}

/* The key of an entry that the caller refers to. */
static inline struct pfra_objkey pfra_obj_key_of(const struct pfra_desc *desc)
{
	const struct pfra_record *record = pfra_record_of(desc);

	return (struct pfra_objkey){ record->key, record->key_size, pfra_peek(&desc->page.key) };
}

/* objhash.c */

/* Returns false if the library has no hash. */
bool pfra_obj_make_secret(unsigned char *secret, uint64_t seed);
uint64_t pfra_obj_hash(const unsigned char *secret, const void *key, size_t size);

/* objheap.c. None of it runs a callback. */

/* Returns 0 or -ENOMEM. pfra_objheap_fini() is due either way, and frees the index too. */
int pfra_objheap_init(struct pfra_objcache *cache);
void pfra_objheap_fini(struct pfra_objcache *cache);

/* What an entry is charged. */
uint64_t pfra_objheap_cost(const struct pfra_objspec *spec);

/*
 * Spends a charge of pfra_objheap_cost() on an entry whose record lacks only its
 * body. If memory is short, it gives the charge back and returns NULL.
 */
struct pfra_desc *pfra_objheap_alloc(struct pfra_objcache *cache, const struct pfra_objspec *spec);

/* Frees entries that are not PG_LIVE, but leaves their weights charged. */
void pfra_objheap_free(struct pfra_objcache *cache, struct page *const *pages, size_t count);

/* Gives back all the memory that it can. */
void pfra_objheap_squeeze(struct pfra_objcache *cache);

/* A zone comes to rest only if nothing but its pages is charged, so this lifts the overhead. */
void pfra_objheap_set_closing(struct pfra_objcache *cache, bool closing);

/* objmove.c: movers for the two kinds of pool. Their `ctx` is the cache. */
pfra_cell_mover pfra_obj_move_desc, pfra_obj_move_record;

/* objentry.c. All of it may run callbacks. */

/* Checks and hashes a key of the host's. Returns 0, -ENAMETOOLONG or -EINVAL. */
int pfra_obj_read_key(const struct pfra_objcache *cache, const void *bytes, size_t size,
		      struct pfra_objkey *key);

/* Makes room for an entry, and the entry. Fails as pfra_objcache_put() does. */
int pfra_obj_create(struct pfra_objcache *cache, const struct pfra_objspec *spec, uint64_t deadline,
		    struct pfra_desc **desc);

/* Likewise for one with a copy of a value of the host's. */
int pfra_obj_create_value(struct pfra_objcache *cache, const struct pfra_objkey *key,
			  const void *value, size_t size, uint64_t ttl_ms, uint64_t deadline,
			  struct pfra_desc **desc);

/* Undoes pfra_obj_create(). */
void pfra_obj_discard(struct pfra_objcache *cache, struct pfra_desc *desc);

/* A change of what the index has for a key. */
struct pfra_exchange {
	struct pfra_objkey key;
	/* From pfra_obj_create(), or NULL. It comes in with a counted pin, or else is discarded. */
	struct pfra_desc *successor;
	/* Unless `always`, there is no change but from this, which the caller refers to, or NULL.
	 */
	struct pfra_desc *predecessor;
	bool always;
	/* What the host hears of a value that goes, and what the waiters of a load get. */
	enum pfra_evict_reason reason;
	int error;
};

/* Returns whether there was a change. */
bool pfra_obj_exchange(struct pfra_objcache *cache, const struct pfra_exchange *exchange);

/* Takes an entry that the caller refers to out of the cache, if it is still there. */
bool pfra_obj_kill(struct pfra_desc *desc, enum pfra_evict_reason reason);

/* Kills a list's last unpinned entry, if any, and adds to `value_size`, which may be NULL. */
bool pfra_obj_kill_last(struct pfra_objcache *cache, enum pfra_lru lru,
			enum pfra_evict_reason reason, uint64_t *value_size);

/* Starts the timer of an entry that the caller refers to, if it has a time limit. */
void pfra_obj_start_timer(struct pfra_objcache *cache, struct pfra_desc *desc);

/* Locks the bucket of a key's hash, and returns its entry or NULL. */
struct pfra_desc *pfra_obj_lock_key(struct pfra_objcache *cache, uint64_t hash,
				    struct pfra_home *home);

/* objexpire.c. All of it may run callbacks. */

uint64_t pfra_obj_now(struct pfra_objcache *cache);

static inline bool pfra_obj_has_expired(struct pfra_objcache *cache,
					const struct pfra_record *record)
{
	return record->expires != PFRA_FOREVER && record->expires <= pfra_obj_now(cache);
}

/* The time that lies `ttl_ms` ahead, or PFRA_FOREVER for 0. */
uint64_t pfra_obj_expiry(struct pfra_objcache *cache, uint64_t ttl_ms);

/* Frees a few expired entries, and goes on until `room` is free or there are no more. */
void pfra_obj_expire_for(struct pfra_objcache *cache, uint64_t room);

/* objget.c */

/*
 * Pins the value or the load under a key, reading a value back from swap if need
 * be. Finding a value counts as an access to it. Fails as pfra_objcache_get() does.
 */
int pfra_obj_find(struct pfra_objcache *cache, const struct pfra_objkey *key, uint64_t deadline,
		  struct pfra_pin **pin);

/* Pins whatever entry a key has. Returns 0, -ENOENT or -EOVERFLOW. */
int pfra_obj_pin(struct pfra_objcache *cache, const struct pfra_objkey *key, struct pfra_pin **pin);

/* Likewise for any key with this hash. */
int pfra_obj_pin_hash(struct pfra_objcache *cache, uint64_t hash, struct pfra_pin **pin);

void pfra_obj_unpin(struct pfra_pin *pin);

/* objload.c: tells the waiters of a load that the caller has killed. */
void pfra_load_wake(struct pfra_objcache *cache, struct pfra_load *load);

/* objswap.c */

/* The kind of record for a value of this size. */
enum pfra_record_kind pfra_obj_kind_for(const struct pfra_objcache *cache, uint64_t size);

int pfra_obj_swap_out(void *cache, struct pfra_io *io);

/* Puts a stub in the place of a frozen value, if that has a copy in swap. Runs no callback. */
bool pfra_obj_leave_stub(struct pfra_objcache *cache, struct pfra_desc *desc);

/* Trades a pin on a stub for one on its value. Returns 0, PFRA_RETRY or an error. */
int pfra_obj_swap_in(struct pfra_objcache *cache, uint64_t deadline, struct pfra_pin **pin);

/* Drops the oldest stubs until the rest weigh no more than `limit`. Returns whether any went. */
bool pfra_obj_limit_stubs(struct pfra_objcache *cache, uint64_t limit);

/* Frees the slot of an entry that is leaving, if it has one. */
void pfra_obj_forget_copy(struct pfra_objcache *cache, struct pfra_record *record);

#endif
