/* SPDX-License-Identifier: MIT */
/* Gathering the counters of a tree's zones and threads, and naming them for export. */
#include "base/config.h"
#include "base/rcu.h"
#include "reclaim/curve.h"
#include "reclaim/io.h"

#include <inttypes.h>
#include <pfra/stats.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

struct field {
	const char *name;
	size_t offset;
	bool is_gauge;
};

/* clang-format off */
#define GAUGE(name) { #name, offsetof(struct pfra_stats, name), true },
#define COUNTER(item, name) { #name, offsetof(struct pfra_stats, name), false },

static const struct field fields[] = {
	GAUGE(capacity) GAUGE(nr_free_pages)
	GAUGE(nr_inactive_anon) GAUGE(nr_active_anon)
	GAUGE(nr_inactive_file) GAUGE(nr_active_file) GAUGE(nr_unevictable)
	GAUGE(nr_dirty) GAUGE(nr_writeback) GAUGE(metadata_bytes)
	PFRA_COUNTERS(COUNTER)
};
/* clang-format on */

_Static_assert(offsetof(struct pfra_stats, capacity) + PFRA_ARRAY_SIZE(fields) * sizeof(uint64_t) ==
		       sizeof(struct pfra_stats),
	       "every field has a name");

static uint64_t count_spares(struct pfra_lruvec *lruvec)
{
	uint64_t count = 0;

	pfra_rcu_read_lock();
	pfra_for_each_local(local, &lruvec->locals)
		count += pfra_peek(&pfra_lruvec_local_of(local)->nr_spares);
	pfra_rcu_read_unlock();
	return count;
}

static void add_zone(struct pfra_zone *zone, struct pfra_stats *stats, uint64_t *counters)
{
	struct pfra_lruvec *lruvec = &zone->lruvec;
	size_t nr_threads = pfra_lruvec_sum_counters(lruvec, counters);

	stats->nr_inactive_anon += pfra_lru_size(lruvec, PFRA_INACTIVE_ANON);
	stats->nr_active_anon += pfra_lru_size(lruvec, PFRA_ACTIVE_ANON);
	stats->nr_inactive_file += pfra_lru_size(lruvec, PFRA_INACTIVE_FILE);
	stats->nr_active_file += pfra_lru_size(lruvec, PFRA_ACTIVE_FILE);
	stats->nr_unevictable += pfra_lru_size(lruvec, PFRA_UNEVICTABLE);
	stats->metadata_bytes +=
		sizeof(*zone) + zone->host_bytes + pfra_curve_bytes(zone) +
		pfra_shadows_bytes(&lruvec->shadows) +
		nr_threads * (sizeof(struct pfra_lruvec_local) + sizeof(struct pfra_io));
}

int pfra_lruvec_get_stats(struct pfra_lruvec *lruvec, struct pfra_stats *stats)
{
	struct pfra_zone *top = pfra_zone(lruvec);
	uint64_t counters[PFRA_NR_COUNTERS] = { 0 };
	struct pfra_stats sums = {
		.capacity = pfra_zone_reach(top),
		.nr_dirty = pfra_zone_total(top, PFRA_TOTAL_DIRTY),
		.nr_writeback = pfra_zone_total(top, PFRA_TOTAL_WRITEBACK),
	};

	sums.nr_free_pages =
		pfra_excess(sums.capacity, pfra_excess(top->used, count_spares(lruvec)));
	pfra_for_each_group(zone, top)
		add_zone(zone, &sums, counters);
#define X(item, name) sums.name = counters[PFRA_##item];
	PFRA_COUNTERS(X)
#undef X
	return pfra_struct_write(stats, &sums, sizeof(sums)) ? 0 : -EINVAL;
}

const char *pfra_stats_field(const struct pfra_stats *stats, size_t i, uint64_t *value)
{
	if (i >= PFRA_ARRAY_SIZE(fields) || fields[i].offset + sizeof(*value) > stats->size)
		return NULL;
	memcpy(value, (const char *)stats + fields[i].offset, sizeof(*value));
	return fields[i].name;
}

struct text {
	char *buffer;
	size_t size;
	size_t length;
};

__attribute__((format(printf, 2, 3))) static void append(struct text *text, const char *format, ...)
{
	size_t room = (size_t)pfra_excess(text->size, text->length);
	va_list arguments;
	int length;

	va_start(arguments, format);
	length = vsnprintf(room ? text->buffer + text->length : NULL, room, format, arguments);
	va_end(arguments);
	text->length += length > 0 ? (size_t)length : 0;
}

static void append_label(struct text *text, const char *name)
{
	append(text, "{cache=\"");
	for (; *name; name++) {
		if (*name == '\n')
			append(text, "\\n");
		else
			append(text, "%s%c", *name == '"' || *name == '\\' ? "\\" : "", *name);
	}
	append(text, "\"}");
}

size_t pfra_stats_prometheus(const struct pfra_stats *stats, const char *name, char *buffer,
			     size_t size)
{
	struct text text = { .buffer = buffer, .size = size };
	const char *field;
	uint64_t value;

	if (size)
		buffer[0] = '\0';
	for (size_t i = 0; (field = pfra_stats_field(stats, i, &value)); i++) {
		const char *suffix = fields[i].is_gauge ? "" : "_total";

		append(&text, "# TYPE pfra_%s%s %s\npfra_%s%s", field, suffix,
		       fields[i].is_gauge ? "gauge" : "counter", field, suffix);
		if (name)
			append_label(&text, name);
		append(&text, " %" PRIu64 "\n", value);
	}
	return text.length;
}
