/* SPDX-License-Identifier: MIT */
/* Rule K6: the counters, their names and their Prometheus text. */
#include "support/host.h"

#include <inttypes.h>
#include <stdio.h>

static int64_t value_named(const struct pfra_stats *stats, const char *name)
{
	const char *field;
	uint64_t value;

	for (size_t i = 0; (field = pfra_stats_field(stats, i, &value)); i++)
		if (strcmp(field, name) == 0)
			return (int64_t)value;
	return -1;
}

/* Every field holds its own number, from 1. */
static struct pfra_stats numbered_stats(void)
{
	struct pfra_stats stats = { .size = sizeof(stats) };
	uint64_t number = 1;

	for (size_t at = offsetof(struct pfra_stats, capacity); at < sizeof(stats);
	     at += sizeof(number), number++)
		memcpy((char *)&stats + at, &number, sizeof(number));
	return stats;
}

Test(K6, counters_have_the_names_of_proc_vmstat)
{
	const struct pfra_stats stats = numbered_stats();

#define NAMED(field) check_eq(value_named(&stats, #field), stats.field);
	/* clang-format off */
	NAMED(nr_free_pages) NAMED(nr_inactive_anon) NAMED(nr_active_anon) NAMED(nr_inactive_file)
	NAMED(nr_active_file) NAMED(nr_unevictable) NAMED(nr_dirty) NAMED(nr_writeback)
	NAMED(pgpgin) NAMED(pgpgout) NAMED(pswpin) NAMED(pswpout) NAMED(pgactivate)
	NAMED(pgdeactivate) NAMED(pgrefill) NAMED(pgrotated) NAMED(pgscan_kswapd)
	NAMED(pgscan_direct) NAMED(pgsteal_kswapd) NAMED(pgsteal_direct) NAMED(pglazyfree)
	NAMED(workingset_refault_file) NAMED(workingset_activate_anon) NAMED(nr_dirtied)
	NAMED(workingset_restore_file) NAMED(pageoutrun) NAMED(oom_kill) NAMED(slabs_scanned)
	/* clang-format on */
}

static int work(uint64_t seed)
{
	for (int i = 0; i < 1000; i++) {
		struct file *in = random_below(&seed, 3) ? file : anon;

		check_ok((i % 3 ? try_touch : try_change)(in, random_below(&seed, 96), PATIENTLY));
	}
	return 0;
}

HostTest(K6, counters_agree_with_what_the_host_saw_in_threads_that_have_exited)
{
	struct pfra_stats stats;

	start(.capacity = 64, .swap = true, .batching = true, .library_shadows = true);
	run_tasks(work, 2);
	stats = stats_of(root);
	check_eq(stats.pgpgout + stats.pswpout, host->nr_written);
	check_eq(stats.nr_vmscan_write, host->nr_offered);
	check_eq(stats.nr_dirtied, stats.pgpgout + stats.nr_dirty);
	check_eq(stats.pgscan_anon + stats.pgscan_file, stats.pgscan_direct);
	check_eq(stats.pgsteal_anon + stats.pgsteal_file, stats.pgsteal_direct);
	check(stats.pswpin && stats.pswpout && stats.workingset_refault_file);
	if (on_cache) {
		check_eq(stats.hits + stats.misses, 2000);
		check_eq(stats.pgpgin + stats.pswpin, host->nr_read);
	} else {
		check_eq(stats.pgsteal_direct, host->nr_evicted);
	}
}

HostTest(K6, time_under_the_lock_is_measured_on_request)
{
	for (int timed = 0; timed < 2; timed++) {
		start(.capacity = 64, .reclaim.options = timed ? PFRA_TIME_LOCK : 0);
		touch_range(file, 0, 200);
		check_ge(STAT(lock_holds), 1);
		check_eq(STAT(lock_hold_ns) != 0, timed);
	}
}

HostTest(K6, older_and_newer_programs_get_the_fields_that_they_know)
{
	struct {
		struct pfra_stats stats;
		uint64_t future;
	} theirs;
	uint64_t value;

	start(.capacity = 64);
	memset(&theirs, 0xff, sizeof(theirs));
	theirs.stats.size = offsetof(struct pfra_stats, nr_inactive_anon);
	check_ok(pfra_lruvec_get_stats(root, &theirs.stats));
	check_eq(theirs.stats.nr_free_pages, 64);
	check_eq(theirs.stats.nr_inactive_anon, UINT64_MAX);
	check(pfra_stats_field(&theirs.stats, 1, &value));
	check(!pfra_stats_field(&theirs.stats, 2, &value));

	theirs.stats.size = sizeof(theirs);
	check_ok(pfra_lruvec_get_stats(root, &theirs.stats));
	check_eq(theirs.stats.size, sizeof(theirs));
	check_eq(theirs.future, 0);
	check(!pfra_stats_field(&theirs.stats, SIZE_MAX, &value));
	theirs.stats.size = 0;
	check_eq(pfra_lruvec_get_stats(root, &theirs.stats), -EINVAL);
	check_eq(pfra_lruvec_get_stats(root, NULL), -EINVAL);
}

Test(K6, prometheus_text_has_a_type_and_a_sample_for_each_field)
{
	const struct pfra_stats stats = numbered_stats();
	static char text[16384];
	const char *rest = text;
	const char *field;
	uint64_t value;

	check_range(pfra_stats_prometheus(&stats, NULL, text, sizeof(text)), 1, sizeof(text) - 1);
	for (size_t i = 0; (field = pfra_stats_field(&stats, i, &value)); i++) {
		bool is_gauge = value < stats.hits;
		const char *suffix = is_gauge ? "" : "_total";
		char lines[256];
		int length = snprintf(lines, sizeof(lines),
				      "# TYPE pfra_%s%s %s\npfra_%s%s %" PRIu64 "\n", field, suffix,
				      is_gauge ? "gauge" : "counter", field, suffix, value);

		check_eq(value, i + 1);
		check_ok(strncmp(rest, lines, (size_t)length));
		rest += length;
	}
	cr_assert_str_empty(rest);
}

Test(K6, prometheus_text_escapes_the_label_and_is_cut_like_snprintf)
{
	const struct pfra_stats stats = numbered_stats();
	size_t length = pfra_stats_prometheus(&stats, "a\"b\\c\nd%s", NULL, 0);
	char *text = malloc(length + 1);

	check(text);
	check_eq(pfra_stats_prometheus(&stats, "a\"b\\c\nd%s", text, length + 1), length);
	check_eq(strlen(text), length);
	check(strstr(text, "\npfra_capacity{cache=\"a\\\"b\\\\c\\nd%s\"} 1\n"));
	for (size_t size = 1; size < 64; size++) {
		text[size] = '!';
		check_eq(pfra_stats_prometheus(&stats, "a\"b\\c\nd%s", text, size), length);
		check_eq(strlen(text), size - 1);
		check_eq(text[size], '!');
	}
	free(text);
}
