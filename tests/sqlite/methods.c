/* SPDX-License-Identifier: MIT */
/*
 * SQLite's contract for a page cache, checked by calling the methods as SQLite's
 * pcache.c does. Where its manual and its source differ, both must hold.
 */
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include <pfra/stats.h>

#include "script.h"
#include "sqlite/pcache.h"
#include "support.h"

#define PAGE_BYTES 4096
#define EXTRA_BYTES 208
/* What a budget charges for such a page. */
#define CHARGE_BYTES 4608

static sqlite3_pcache_methods2 x;
static const struct mode *mode;

#define check(condition) \
	do { \
		if (!(condition)) \
			cr_assert_fail("%s: %s", mode->name, #condition); \
	} while (0)

static sqlite3_pcache *create(unsigned size, bool purgeable)
{
	sqlite3_pcache *cache = x.xCreate(PAGE_BYTES, EXTRA_BYTES, purgeable);

	if (!cache)
		abort();
	x.xCachesize(cache, (int)size);
	return cache;
}

static void in_each_mode(unsigned size, bool purgeable, void (*test)(sqlite3_pcache *cache))
{
	for (mode = modes; mode < modes + NR_MODES; mode++) {
		sqlite3_pcache *cache;

		use_mode(mode, (uint64_t)size * CHARGE_BYTES);
		shut_down();
		check(sqlite3_config(SQLITE_CONFIG_GETPCACHE2, &x) == SQLITE_OK);
		check(sqlite3_initialize() == SQLITE_OK);
		cache = create(size, purgeable);
		test(cache);
		x.xDestroy(cache);
		shut_down();
	}
}

static bool is_new(const sqlite3_pcache_page *page)
{
	return !*(void **)page->pExtra;
}

/* Writes every byte that is SQLite's. */
static void stamp(sqlite3_pcache_page *page, unsigned value)
{
	memset(page->pExtra, 0xff, EXTRA_BYTES);
	memset(page->pBuf, 0xff, PAGE_BYTES);
	*(unsigned *)page->pBuf = value;
}

static unsigned stamp_of(const sqlite3_pcache_page *page)
{
	return *(unsigned *)page->pBuf;
}

static sqlite3_pcache_page *pin(sqlite3_pcache *cache, unsigned pgno)
{
	sqlite3_pcache_page *page = x.xFetch(cache, pgno, 2);

	check(page);
	if (is_new(page))
		stamp(page, pgno);
	check(stamp_of(page) == pgno);
	return page;
}

static void pin_range(sqlite3_pcache *cache, unsigned first, unsigned count)
{
	for (unsigned i = 0; i < count; i++)
		pin(cache, first + i);
}

static void read_range(sqlite3_pcache *cache, unsigned first, unsigned count)
{
	for (unsigned i = 0; i < count; i++)
		x.xUnpin(cache, pin(cache, first + i), 0);
}

static void unpin_once(sqlite3_pcache *cache)
{
	sqlite3_pcache_page *page;

	read_range(cache, 1, 1);
	page = pin(cache, 1);
	check(x.xFetch(cache, 1, 0) == page && x.xFetch(cache, 1, 1) == page);
	read_range(cache, 100, 50);
	check(x.xFetch(cache, 1, 2) == page && stamp_of(page) == 1);
	/* The last of these makes reclaim meet it pinned. */
	pin_range(cache, 200, 10);
	check(stats_now().overcommits == 1 && x.xFetch(cache, 1, 0) == page);
	x.xUnpin(cache, page, 0);
	pin(cache, 300);
	check(stats_now().overcommits == 1 && !x.xFetch(cache, 1, 0));
}

Test(methods, one_unpin_undoes_any_number_of_fetches)
{
	in_each_mode(10, true, unpin_once);
}

static void recycle_and_exceed(sqlite3_pcache *cache)
{
	read_range(cache, 1, 200);
	check(x.xPagecount(cache) <= 10 && stats_now().overcommits == 0);
	pin_range(cache, 1000, 100);
	check(x.xPagecount(cache) == 100 && stats_now().overcommits == 90);
	read_range(cache, 1000, 100);
	check(x.xPagecount(cache) == 10 && stats_now().misses == 300);
}

Test(methods, create_flag_2_recycles_and_exceeds_the_size_only_while_all_is_pinned)
{
	in_each_mode(10, true, recycle_and_exceed);
}

static void refuse_when_pinned(sqlite3_pcache *cache)
{
	read_range(cache, 100, 40);
	for (unsigned pgno = 1; pgno <= 18; pgno++) {
		sqlite3_pcache_page *page = x.xFetch(cache, pgno, 1);

		check(page);
		stamp(page, pgno);
	}
	check(!x.xFetch(cache, 19, 0) && !x.xFetch(cache, 19, 1));
	read_range(cache, 1, 1);
	check(x.xFetch(cache, 19, 1));
	/* The smaller of the size and the budget counts. */
	x.xCachesize(cache, 1000);
	check(!x.xFetch(cache, 20, 1) == mode->shared);
	x.xTruncate(cache, 11);
	x.xCachesize(cache, 10);
	check(!x.xFetch(cache, 20, 1));
}

Test(methods, create_flag_1_recycles_until_nine_tenths_are_pinned)
{
	in_each_mode(20, true, refuse_when_pinned);
}

static void start_clean(sqlite3_pcache *cache)
{
	static const char zeros[16];

	for (unsigned pgno = 1; pgno <= 100; pgno++) {
		sqlite3_pcache_page *page = x.xFetch(cache, pgno, 2);

		check(page && is_new(page));
		check((uintptr_t)page->pBuf % 8 == 0 && (uintptr_t)page->pExtra % 8 == 0);
		stamp(page, pgno);
		check(!memcmp((char *)page->pBuf + PAGE_BYTES, zeros, sizeof(zeros)));
		x.xUnpin(cache, page, 0);
		check(x.xFetch(cache, pgno, 2) == page && !is_new(page));
		x.xUnpin(cache, page, pgno % 7 == 0);
	}
}

Test(methods, new_or_recycled_page_has_a_null_first_pointer_and_zeros_after_its_data)
{
	in_each_mode(10, true, start_clean);
}

static void truncate_pinned(sqlite3_pcache *cache)
{
	/* The first limit drops a few pages by number, and the second scans for many. */
	pin_range(cache, 1, 12);
	x.xTruncate(cache, 11);
	check(x.xPagecount(cache) == 10 && !x.xFetch(cache, 11, 0) && x.xFetch(cache, 10, 0));
	pin(cache, UINT32_MAX);
	x.xTruncate(cache, 3);
	check(x.xPagecount(cache) == 2 && !x.xFetch(cache, 3, 0) &&
	      !x.xFetch(cache, UINT32_MAX, 0));
	/* Their pins and their room have been given back. */
	for (unsigned pgno = 3; pgno <= 9; pgno++)
		check(x.xFetch(cache, pgno, 1));
}

Test(methods, truncate_discards_pinned_pages_too)
{
	in_each_mode(10, true, truncate_pinned);
}

static void rekey_over(sqlite3_pcache *cache)
{
	sqlite3_pcache_page *page = pin(cache, 1);

	read_range(cache, 2, 1);
	x.xRekey(cache, page, 1, 2);
	check(x.xPagecount(cache) == 1 && !x.xFetch(cache, 1, 0));
	check(x.xFetch(cache, 2, 0) == page && stamp_of(page) == 1);
	/* It stays pinned, and a truncation finds it under its new number. */
	x.xRekey(cache, page, 2, 5000);
	read_range(cache, 100, 50);
	check(x.xFetch(cache, 5000, 0) == page);
	x.xTruncate(cache, 4000);
	check(!x.xFetch(cache, 5000, 0));
}

Test(methods, rekey_replaces_its_target)
{
	in_each_mode(10, true, rekey_over);
}

static void keep_only_copy(sqlite3_pcache *cache)
{
	sqlite3_pcache *other = create(10, true);

	pin_range(cache, 1, 100);
	read_range(cache, 101, 100);
	read_range(other, 1, 100);
	x.xCachesize(cache, 1);
	x.xShrink(cache);
	check(x.xPagecount(cache) == 200 && stats_now().overcommits == 0);
	for (unsigned pgno = 1; pgno <= 200; pgno++)
		check(x.xFetch(cache, pgno, 0) && stamp_of(x.xFetch(cache, pgno, 0)) == pgno);
	x.xUnpin(cache, pin(cache, 7), 1);
	check(!x.xFetch(cache, 7, 0));
	x.xDestroy(other);
}

Test(methods, cache_that_is_not_purgeable_loses_no_page)
{
	in_each_mode(10, false, keep_only_copy);
}

static void resize_and_shrink(sqlite3_pcache *cache)
{
	int64_t empty = sqlite3_memory_used();

	read_range(cache, 1, 100);
	check(x.xPagecount(cache) == 100);
	x.xCachesize(cache, 50);
	check(mode->shared ? x.xPagecount(cache) == 100 : x.xPagecount(cache) <= 50);
	pin_range(cache, 201, 20);
	x.xCachesize(cache, 5);
	check(mode->shared || x.xPagecount(cache) == 20);
	read_range(cache, 201, 100);
	check(mode->shared || x.xPagecount(cache) <= 5);
	x.xCachesize(cache, INT32_MAX);
	read_range(cache, 1001, 300);
	check(mode->shared ? x.xPagecount(cache) <= 100 : x.xPagecount(cache) >= 300);

	pin(cache, 1);
	x.xShrink(cache);
	check(x.xPagecount(cache) == 1);
	read_range(cache, 1, 1);
	x.xShrink(cache);
	check(sqlite3_memory_used() == empty);
}

Test(methods, resize_and_shrink_free_all_but_pinned_pages)
{
	in_each_mode(100, true, resize_and_shrink);
}

static void read_past_pins(sqlite3_pcache *cache)
{
	struct pfra_stats stats = { .size = sizeof(stats) };
	const struct pcache *inside = (struct pcache *)cache;

	read_range(cache, 1, 198);
	pin_range(cache, 1, 198);
	read_range(cache, 1000, 300);
	check(!pfra_lruvec_get_stats(inside->lruvec, &stats));
	check((stats.pgscan_file + stats.pgrefill) / inside->weight <= 4UL * (198 + 300));
	check(stats_now().overcommits == 0);
	read_range(cache, 1, 198);
	check(!pfra_lruvec_get_stats(inside->lruvec, &stats) && !stats.nr_unevictable);
}

Test(methods, misses_do_not_scan_the_same_pinned_pages_again_and_again)
{
	in_each_mode(200, true, read_past_pins);
}

/* The steps of a hit, with another connection's reclaim between the search and the pin. */
static void lose_race(sqlite3_pcache *cache)
{
	struct pcache *inside = (struct pcache *)cache;
	sqlite3_pcache *other = create(10, true);
	struct slot *slot;

	read_range(cache, 1, 1);
	slot = index_find(&inside->index, 1);
	check(slot_state(slot) == SLOT_IDLE);
	pin_range(other, 1, 10);
	check(pcache_pin(inside, slot) == !mode->shared);
	check(is_new(x.xFetch(cache, 1, 2)) == mode->shared && x.xPagecount(cache) == 1);
	x.xDestroy(other);
}

Test(methods, hit_that_loses_its_page_to_another_connection_becomes_a_miss)
{
	in_each_mode(10, true, lose_race);
}

#define NR_PAGES 96

/* What a cache may hold. A stamp of 0 says that it must not have the page. */
struct model {
	sqlite3_pcache *cache;
	uint64_t random;
	unsigned last_stamp;
	unsigned stamps[NR_PAGES];
	sqlite3_pcache_page *pinned[NR_PAGES];
	const char *fault;
};

static void model_fetch(struct model *m, unsigned pgno, int flag)
{
	sqlite3_pcache_page *page = x.xFetch(m->cache, pgno, flag);

	if (m->pinned[pgno] && (page != m->pinned[pgno] || is_new(page)))
		m->fault = "a pinned page was lost";
	else if (page ? !flag && is_new(page) : flag == 2)
		m->fault = "the create flag was not followed";
	else if (page && !is_new(page) && stamp_of(page) != m->stamps[pgno])
		m->fault = "a page is stale, or another's";
	m->pinned[pgno] = page;
	m->stamps[pgno] = page ? ++m->last_stamp : 0;
	if (page)
		stamp(page, m->stamps[pgno]);
}

static void model_unpin(struct model *m, unsigned pgno, bool discard)
{
	if (!m->pinned[pgno])
		return;
	x.xUnpin(m->cache, m->pinned[pgno], discard);
	m->pinned[pgno] = NULL;
	if (discard)
		m->stamps[pgno] = 0;
}

static void model_rekey(struct model *m, unsigned from, unsigned to)
{
	if (!m->pinned[from] || m->pinned[to])
		return;
	x.xRekey(m->cache, m->pinned[from], from, to);
	m->pinned[to] = m->pinned[from];
	m->stamps[to] = m->stamps[from];
	m->pinned[from] = NULL;
	m->stamps[from] = 0;
}

static void model_forget(struct model *m, unsigned first)
{
	for (unsigned pgno = first; pgno < NR_PAGES; pgno++) {
		m->pinned[pgno] = NULL;
		m->stamps[pgno] = 0;
	}
}

static void model_step(struct model *m)
{
	unsigned pgno = 1 + random_below(&m->random, NR_PAGES - 1);
	unsigned other = 1 + random_below(&m->random, NR_PAGES - 1);
	unsigned choice = random_below(&m->random, 1000);

	if (choice < 600) {
		model_fetch(m, pgno, (int)(choice % 3));
		if (choice >= 90)
			model_unpin(m, pgno, choice >= 580);
	} else if (choice < 890) {
		model_unpin(m, pgno, false);
	} else if (choice < 990) {
		model_rekey(m, pgno, other);
	} else if (choice < 994) {
		x.xTruncate(m->cache, pgno);
		model_forget(m, pgno);
	} else if (choice < 997) {
		x.xCachesize(m->cache, (int)other - 1);
	} else if (choice < 999) {
		x.xShrink(m->cache);
	} else {
		x.xDestroy(m->cache);
		m->cache = create(other, true);
		model_forget(m, 0);
	}
}

static void *run_model(void *arg)
{
	struct model *m = arg;

	m->cache = create(20, true);
	for (unsigned left = under_checker() ? 4000 : 200000; left && !m->fault; left--)
		model_step(m);
	x.xDestroy(m->cache);
	return NULL;
}

static void race_models(sqlite3_pcache *cache)
{
	struct model models[4] = { 0 };
	pthread_t threads[ARRAY_SIZE(models)];
	uint64_t overcommits;

	for (unsigned i = 0; i < ARRAY_SIZE(models); i++) {
		models[i].random = i;
		models[i].last_stamp = i << 28;
		check(!pthread_create(&threads[i], NULL, run_model, &models[i]));
	}
	for (unsigned i = 0; i < ARRAY_SIZE(models); i++) {
		check(stats_now().nr_caches >= 1);
		pthread_join(threads[i], NULL);
	}
	for (unsigned i = 0; i < ARRAY_SIZE(models); i++)
		cr_assert_null(models[i].fault, "%s: %s", mode->name, models[i].fault);

	/* No room has leaked. */
	overcommits = stats_now().overcommits;
	check(stats_now().evictions > 0 && stats_now().nr_pages == 0);
	pin_range(cache, 1, 61);
	check(stats_now().overcommits == overcommits + 1);
}

Test(methods, random_calls_in_several_threads_agree_with_a_model)
{
	in_each_mode(60, true, race_models);
}

static void compete(sqlite3_pcache *cache)
{
	sqlite3_pcache *other = create(20, true);

	read_range(cache, 1, 20);
	pin_range(other, 1, 12);
	check(x.xPagecount(cache) <= (mode->shared ? 8 : 20));
	pin_range(cache, 101, 8);
	/* Neither has pinned nine tenths, but together they have pinned all of a budget. */
	check(!x.xFetch(cache, 200, 1) == mode->shared);
	check(stats_now().overcommits == 0);
	x.xDestroy(other);
}

Test(methods, budget_takes_idle_pages_from_others_and_asks_for_a_spill_when_none_is_left)
{
	in_each_mode(20, true, compete);
}
