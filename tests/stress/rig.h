/* SPDX-License-Identifier: MIT */
/* A small cache and a small pool over a store in memory. A page's contents are its first word. */
#ifndef PFRA_TESTS_RIG_H
#define PFRA_TESTS_RIG_H

#include <errno.h>
#include <pfra/cache.h>
#include <pfra/reclaim.h>
#include <stdatomic.h>

#define RIG_PAGES 256

/* Unlike Criterion's assertions, this works in any thread and in a forked child. */
#define insist(condition) ((condition) ? (void)0 : rig_fail(#condition, __FILE__, __LINE__))

_Noreturn void rig_fail(const char *condition, const char *file, int line);

struct rig_frame {
	struct pfra_page page;
	_Atomic uint64_t value;
	atomic_bool resident;
};

struct rig {
	/* Read by rig_cache() and rig_pool(). */
	struct pfra_reclaim_config reclaim;

	struct pfra_lruvec *lruvec;
	struct pfra_cache *cache;
	struct pfra_mapping *file, *anon;
	struct rig_frame frames[RIG_PAGES];

	/* Page n starts as n. */
	_Atomic uint64_t stored[RIG_PAGES], durable[RIG_PAGES];
	atomic_int nr_slots;

	/* Each runs once, inside the next such callback. */
	void (*on_read)(void), (*on_write)(void), (*on_discard)(void), (*on_release)(void);
	/* What callbacks answer. A pending batch is left for rig_end_io(). */
	int read_answer, write_answer, sync_answer;
	struct pfra_io *pending;
};

extern struct rig rig;
extern const struct pfra_swap_ops rig_swap_ops;
extern const struct pfra_mapping_ops rig_file_ops;
extern const struct pfra_lruvec_ops rig_pool_ops;

void rig_fill_store(void);

void rig_cache(uint64_t capacity);
void rig_pool(uint64_t capacity);

/* Checks the invariants, and destroys either with its dirty pages. */
void rig_destroy(void);

void rig_run_once(void (**hook)(void));

void rig_end_io(int error);

struct pfra_pin *rig_get(struct pfra_mapping *mapping, uint64_t index, unsigned flags);
uint64_t rig_read(struct pfra_mapping *mapping, uint64_t index);
void rig_write(struct pfra_mapping *mapping, uint64_t index, uint64_t value);

static inline uint64_t *rig_word(const struct pfra_pin *pin)
{
	return pfra_pin_data(pin);
}

/* Brings a key into the pool, or a group of it, and returns its page. */
struct pfra_page *rig_add(struct pfra_lruvec *lruvec, uint64_t key, unsigned flags);
struct pfra_page *rig_add_charged(struct pfra_lruvec *lruvec, uint64_t key, unsigned flags);

/* Evicts all that it can. */
void rig_reclaim(void);

void rig_in_another_thread(void (*run)(void));

#endif
