/* SPDX-License-Identifier: MIT */
/* Rounds of <pfra/cache.h>. */
#include "pins.h"

#include <inttypes.h>

#define NR_FILES 6
/* Enough hits in a row, with no writer or eviction, for readers to stop fencing. */
#define QUIET_HITS 140000
#define NR_HOT_PAGES 2

static struct pfra_cache *cache;
static struct file files[NR_FILES];
static bool has_swap, has_quiet_spells;
static struct gate gathering;
static atomic_bool quiet;

/* The file of this thread's action, whose `users` gate it is inside. */
static _Thread_local struct file *file;

static void make_mapping(struct file *of)
{
	struct pfra_mapping_config config = {
		.size = sizeof(config),
		.ops = of->kind == KIND_STORED ? &file_ops : NULL,
		.ctx = of,
		.group = of->group ? of->group->lruvec : NULL,
		.readahead = one_in(2) ? (uint32_t)below(PFRA_IO_MAX + 1) : 0,
		.flags = of->kind == KIND_ANON ? PFRA_MAPPING_ANON : 0,
	};

	must(pfra_mapping_create(cache, &config, &of->mapping, NULL));
	require(pfra_mapping_page_size(of->mapping) == page_size, BAD_RESULT,
		"a mapping has another page size");
}

static void make_file(struct file *fresh, enum kind kind, bool wild, struct group *group)
{
	uint64_t nr_pages = between(NR_HOT_PAGES, pressure.most + 4);

	if (kind == KIND_ANON && !has_swap)
		nr_pages = NR_HOT_PAGES;
	*fresh = (struct file){
		.kind = kind,
		.wild = wild,
		.nr_pages = nr_pages,
		.origin = one_in(4) ? 0 - nr_pages : skewed(UINT32_MAX) * below(2),
		.group = pressure.has_groups ? group : NULL,
		.latest = allocate(nr_pages, sizeof(*fresh->latest)),
	};
	disk_init(&fresh->disk, nr_pages);
	for (uint64_t page = 0; page < nr_pages; page++)
		replace_page(fresh, page);
	make_mapping(fresh);
}

static void set_up(void)
{
	struct pfra_cache_config config = { .size = sizeof(config) };

	/* Beside what is pinned: one frame for each thread's miss, and the locked and unswappable.
	 */
	pressure_plan(this_round.nr_threads * (MAX_BATCH + 1) + MAX_SHARED_OUT + MAX_GATHERED +
			      NR_FILES * (1 + NR_HOT_PAGES),
		      1);
	has_swap = !one_in(4);
	has_quiet_spells = one_in(6);
	page_size = one_in(8) ? 4096 : 512;
	config.capacity = any_capacity();
	config.page_size = page_size;
	config.swap = has_swap ? &swap_ops : NULL;
	config.reclaim = &pressure.config;
	config.seed = this_round.seed;
	config.policy = this_round.policy;
	must(pfra_cache_create(&config, &cache, NULL));
	pressure_start(pfra_cache_lruvec(cache));

	make_file(&files[0], KIND_STORED, false, NULL);
	make_file(&files[1], KIND_STORED, false, &pressure.groups[0]);
	make_file(&files[2], KIND_ANON, false, one_in(2) ? &pressure.groups[1] : NULL);
	make_file(&files[3], KIND_UNBACKED, false, NULL);
	make_file(&files[4], KIND_STORED, true, NULL);
	make_file(&files[5], KIND_ANON, true, NULL);
}

static unsigned any_flags(void)
{
	return (one_in(8) ? PFRA_GET_ONCE : 0) | (one_in(8) ? PFRA_GET_LONG : 0) |
	       (one_in(8) ? PFRA_GET_RESERVE : 0);
}

static unsigned reader_flags(void)
{
	return any_flags() | (one_in(8) ? PFRA_GET_NOLOAD : 0);
}

static unsigned writer_flags(void)
{
	return one_in(3) ? any_flags() | PFRA_GET_CREATE : reader_flags() | PFRA_GET_EXCLUSIVE;
}

struct range {
	uint64_t first, last;
};

static struct range any_range(void)
{
	uint64_t first = skewed(file->nr_pages);

	return (struct range){ first, first + skewed(file->nr_pages - first) };
}

static void read_one(void)
{
	use_page(file, skewed(file->nr_pages), reader_flags(), any_deadline());
}

static void write_one(void)
{
	use_page(file, skewed(file->nr_pages), writer_flags(), any_deadline());
}

static void use_batch(void)
{
	use_pages(file, skewed(file->nr_pages), between(0, MAX_BATCH),
		  one_in(2) ? reader_flags() : writer_flags());
}

static void gather(void)
{
	if (!gate_close(&gathering))
		return;
	use_pages(file, skewed(file->nr_pages), between(1, MAX_GATHERED), 0);
	gate_open(&gathering);
}

static void read_in_order(void)
{
	struct range range = any_range();

	for (uint64_t page = range.first; page <= range.last && page < range.first + 64; page++)
		use_page(file, page, 0, PFRA_FOREVER);
}

static void lock_one(void)
{
	lock_page(file, skewed(file->nr_pages));
}

static int advise_on(struct range range, enum pfra_advice advice)
{
	return pfra_mapping_advise(file->mapping, file->origin + range.first,
				   file->origin + range.last, advice);
}

static void advise(void)
{
	must(advise_on(any_range(),
		       (enum pfra_advice)between(PFRA_ADVISE_WILLNEED, PFRA_ADVISE_COLD)));
}

static void free_lazily(void)
{
	struct range range = any_range();

	if (file->kind != KIND_ANON || !gate_close(&file->writers))
		return;
	file->disk.epoch++;
	for (uint64_t page = range.first; page <= range.last; page++)
		file->latest[page] |= MAY_BE_ZERO;
	file->disk.epoch++;
	must(advise_on(range, PFRA_ADVISE_LAZYFREE));
	gate_open(&file->writers);
}

static void flush_file(void)
{
	struct range range = one_in(2) ? any_range() : (struct range){ 0, file->nr_pages - 1 };
	struct promise promise = promise_flush(&file->disk, range.first, range.last);
	uint64_t deadline = any_deadline();
	int result = pfra_mapping_flush(file->mapping, file->origin + range.first,
					file->origin + range.last, deadline);

	settle_flush(&promise, succeeded("pfra_mapping_flush", result, deadline,
					 MAY_FAIL_WRITE | MAY_FAIL_SYNC) &&
				       file->kind == KIND_STORED);
}

static bool invalidate(struct range range, unsigned flags, uint64_t deadline, unsigned warranted)
{
	uint64_t first = file->origin + range.first;
	int result = flags && range.last == file->nr_pages - 1
			     ? pfra_mapping_truncate(file->mapping, first, deadline)
			     : pfra_mapping_invalidate(file->mapping, first,
						       file->origin + range.last, flags, deadline);

	return succeeded("pfra_mapping_invalidate", result, deadline, warranted);
}

static void drop_clean(void)
{
	if (file->kind == KIND_ANON || !gate_enter(&file->droppers))
		return;
	invalidate(any_range(), 0, any_deadline(), MAY_BE_BUSY);
	gate_leave(&file->droppers);
}

/* Readers go on throughout, and must never find the old contents afterwards. */
static void replace_range(struct range range)
{
	file->disk.epoch++;
	while (!invalidate(range, PFRA_DISCARD, any_deadline(), 0))
		;
	for (uint64_t page = range.first; page <= range.last; page++)
		replace_page(file, page);
	if (file->kind == KIND_STORED)
		invalidate(range, one_in(2) ? PFRA_DISCARD : 0, PFRA_FOREVER, 0);
	file->disk.epoch++;
}

static void discard(void)
{
	if (!gate_enter(&file->droppers))
		return;
	if (file->wild) {
		invalidate(any_range(), PFRA_DISCARD, any_deadline(), 0);
	} else if (gate_close(&file->writers)) {
		replace_range(any_range());
		gate_open(&file->writers);
	}
	gate_leave(&file->droppers);
}

static void on_a_file(void)
{
	static const struct action actions[] = {
		{ "reading a page", 400, read_one },	  { "changing a page", 200, write_one },
		{ "pfra_cache_get_many", 40, use_batch }, { "holding many pins", 4, gather },
		{ "reading in order", 4, read_in_order }, { "locking a page", 1, lock_one },
		{ "pfra_mapping_advise", 8, advise },	  { "freeing lazily", 4, free_lazily },
		{ "pfra_mapping_flush", 4, flush_file },  { "dropping clean pages", 8, drop_clean },
		{ "discarding pages", 4, discard },
	};

	file = &files[below(NR_FILES)];
	if (!gate_enter(&file->users))
		return;
	/* The first file is in the root, like those of a host without groups. */
	for (; peek(&quiet); gate_leave(&files[0].users)) {
		if (!gate_enter(&files[0].users))
			break;
		glance_at(&files[0], below(NR_HOT_PAGES));
		doing("reading in a quiet spell");
	}
	act(actions, ARRAY_SIZE(actions));
	gate_leave(&file->users);
}

/* Only hits for a long time, and then a change or an eviction in the midst of them. */
static void have_quiet_spell(void)
{
	file = &files[0];
	if (!has_quiet_spells || !gate_enter(&file->users))
		return;
	for (uint64_t page = 0; page < NR_HOT_PAGES; page++)
		use_page(file, page, 0, PFRA_FOREVER);
	if (!atomic_exchange(&quiet, true)) {
		for (size_t i = 0; i < QUIET_HITS; i++) {
			glance_at(file, i % NR_HOT_PAGES);
			doing("leading a quiet spell");
		}
		if (one_in(2))
			use_page(file, 0, PFRA_GET_EXCLUSIVE, PFRA_FOREVER);
		quiet = false;
	}
	gate_leave(&file->users);
}

/* Returns whether the mapping is gone. */
static bool destroy_mapping(struct file *of, unsigned flags, uint64_t deadline)
{
	struct promise promise = promise_flush(&of->disk, 0, UINT64_MAX);
	bool keeps = of->kind == KIND_STORED && !flags;
	bool gone;

	if (!keeps)
		of->disk.epoch++;
	/* Without time to look again, a pin of the library's own passes for the host's. */
	gone = succeeded("pfra_mapping_destroy", pfra_mapping_destroy(of->mapping, flags, deadline),
			 deadline,
			 (keeps ? MAY_FAIL_WRITE | MAY_FAIL_SYNC : 0) |
				 (deadline == PFRA_FOREVER ? 0 : MAY_BE_BUSY));
	settle_flush(&promise, gone);
	if (keeps)
		return gone;
	if (!gone)
		must(pfra_mapping_destroy(of->mapping, PFRA_DISCARD, PFRA_FOREVER));
	for (uint64_t page = 0; page < of->nr_pages; page++)
		replace_page(of, page);
	of->disk.sync_failed = false;
	of->disk.epoch++;
	return true;
}

static void replace_group(struct group *group)
{
	if (!gate_close(&group->gate))
		return;
	must(pfra_lruvec_destroy(group->lruvec, one_in(2) ? PFRA_DISCARD : 0, PFRA_FOREVER));
	pressure_make_group(group);
	gate_open(&group->gate);
}

static void replace_mapping(void)
{
	struct file *of = &files[below(NR_FILES)];

	if (!gate_close(&of->users))
		return;
	if (destroy_mapping(of, one_in(4) ? PFRA_DISCARD : 0, any_deadline())) {
		if (of->group)
			replace_group(of->group);
		make_mapping(of);
	}
	gate_open(&of->users);
}

static void flush_cache(void)
{
	struct promise promises[2] = {
		promise_flush(&files[0].disk, 0, UINT64_MAX),
		promise_flush(&files[1].disk, 0, UINT64_MAX),
	};
	uint64_t deadline = any_deadline();
	bool success = succeeded("pfra_cache_flush", pfra_cache_flush(cache, deadline), deadline,
				 MAY_FAIL_WRITE | MAY_FAIL_SYNC);

	settle_flush(&promises[0], success);
	settle_flush(&promises[1], success);
}

static void resize(void)
{
	uint64_t deadline = any_deadline();

	succeeded("pfra_cache_resize", pfra_cache_resize(cache, any_capacity(), deadline), deadline,
		  MAY_BE_BUSY | MAY_FAIL_WRITE | pressure.room_errors);
}

static void list_pages(void)
{
	struct pfra_stats stats = { .size = sizeof(stats) };
	struct pfra_mapping *mappings[64];
	uint64_t indexes[64];
	size_t max = below(ARRAY_SIZE(indexes));

	require(pfra_cache_list(cache, mappings, indexes, max) <= max, BAD_RESULT,
		"pfra_cache_list stored too many");
	must(pfra_cache_get_stats(cache, &stats));
	require(stats.capacity >= pressure.least && stats.capacity <= pressure.most, BAD_RESULT,
		"the capacity is %" PRIu64, stats.capacity);
}

static void read_back(struct file *of)
{
	for (uint64_t page = 0; page < of->nr_pages; page++) {
		doing("reading everything back");
		use_page(of, page, 0, PFRA_FOREVER);
	}
}

static void destroy_piece_by_piece(void)
{
	for (struct file *of = files; of < files + NR_FILES; of++)
		if (!destroy_mapping(of, 0, PFRA_FOREVER))
			destroy_mapping(of, PFRA_DISCARD, PFRA_FOREVER);
	expect_empty();
	must(pfra_cache_destroy(cache, 0, PFRA_FOREVER));
}

static void destroy_at_once(void)
{
	struct promise promise = promise_flush(&files[0].disk, 0, UINT64_MAX);
	bool gone = succeeded("pfra_cache_destroy", pfra_cache_destroy(cache, 0, PFRA_FOREVER),
			      PFRA_FOREVER, MAY_FAIL_SYNC | MAY_FAIL_WRITE);

	settle_flush(&promise, gone);
	if (!gone)
		must(pfra_cache_destroy(cache, PFRA_DISCARD, PFRA_FOREVER));
}

static void check_and_destroy(void)
{
	pressure_stop();
	for (size_t i = 0; i < NR_FILES; i++)
		read_back(&files[i]);
	doing("destroying the cache");
	if (one_in(2))
		destroy_piece_by_piece();
	else
		destroy_at_once();
	require(!nr_swap_slots, LEAK, "%" PRId64 " swap slots were not discarded", nr_swap_slots);
	for (size_t i = 0; i < NR_FILES; i++) {
		disk_free(&files[i].disk);
		free(files[i].latest);
	}
}

static const struct action actions[] = {
	{ "choosing a file", 2000, on_a_file },	  { "choosing an lruvec", 60, pressure_act },
	{ "a quiet spell", 2, have_quiet_spell }, { "replacing a mapping", 2, replace_mapping },
	{ "pfra_cache_flush", 2, flush_cache },	  { "pfra_cache_resize", 4, resize },
	{ "pfra_cache_list", 2, list_pages },
};

const struct target cache_target = {
	"page cache", set_up, actions, ARRAY_SIZE(actions), check_and_destroy,
};
