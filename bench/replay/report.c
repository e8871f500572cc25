/* SPDX-License-Identifier: MIT */
/* The results as a table for people, and as JSON lines for programs. */
#include "report.h"

#include <inttypes.h>

#include "escape.h"

static void print_ratios(FILE *out, const struct options *options, const struct results *results,
			 bool of_bytes)
{
	fprintf(out, "\n%s\n%18s %10s", of_bytes ? "Byte miss ratio" : "Miss ratio",
		results->has_sizes ? "bytes" : "pages", "capacity");
	if (results->footprint)
		fprintf(out, " %10s", "footprint");
	for (size_t p = 0; p < options->nr_policies; p++)
		fprintf(out, " %9s", options->policies[p].name);
	fputc('\n', out);

	for (size_t c = 0; c < results->nr_capacities; c++) {
		uint64_t capacity = results->capacities[c], bytes;

		if (__builtin_mul_overflow(capacity, results->has_sizes ? 1 : options->page_size,
					   &bytes))
			bytes = UINT64_MAX;
		fprintf(out, "%18s %10s", label_count(capacity).text, label_bytes(bytes).text);
		if (results->footprint)
			fprintf(out, " %9.1f%%",
				100 * (double)capacity / (double)results->footprint);
		for (size_t p = 0; p < options->nr_policies; p++)
			fprintf(out, " %9.4f", miss_ratio(results, p, c, of_bytes));
		fputc('\n', out);
	}
}

static double predicted_ratio(const struct pfra_curve_point *point)
{
	return (double)point->misses / (double)point->accesses;
}

static void print_curves(FILE *out, const struct options *options, const struct results *results,
			 size_t c)
{
	const struct outcome *any = NULL;

	fprintf(out, "\nMiss ratio as predicted at %s %s\n%18s",
		label_count(results->capacities[c]).text, results->has_sizes ? "bytes" : "pages",
		results->has_sizes ? "bytes" : "pages");
	for (size_t p = 0; p < options->nr_policies; p++) {
		if (results->outcomes[p][c].nr_curve_points) {
			any = &results->outcomes[p][c];
			fprintf(out, " %9s", options->policies[p].name);
		}
	}
	fputc('\n', out);

	for (size_t i = 0; any && i < any->nr_curve_points; i++) {
		fprintf(out, "%18s", label_count(any->curve[i].capacity).text);
		for (size_t p = 0; p < options->nr_policies; p++)
			if (results->outcomes[p][c].nr_curve_points)
				fprintf(out, " %9.4f",
					predicted_ratio(&results->outcomes[p][c].curve[i]));
		fputc('\n', out);
	}
}

void report_table(FILE *out, const struct options *options, const struct results *results)
{
	put_escaped(out, options->name, FOR_TERMINAL);
	fprintf(out, " (%s): %s requests", trace_format_name(results->format),
		label_count(results->requests).text);
	if (results->has_sizes)
		fprintf(out, " for %s", label_bytes(results->bytes).text);
	if (results->footprint && results->has_sizes)
		fprintf(out, ", footprint %s", label_bytes(results->footprint).text);
	else if (results->footprint)
		fprintf(out, ", footprint %s pages", label_count(results->footprint).text);
	fputc('\n', out);
	print_ratios(out, options, results, false);
	if (results->has_sizes)
		print_ratios(out, options, results, true);
	for (size_t c = 0; options->curve && c < results->nr_capacities; c++)
		print_curves(out, options, results, c);
}

static void print_object(FILE *out, const struct options *options, const struct results *results,
			 size_t p, size_t c)
{
	const struct outcome *outcome = &results->outcomes[p][c];

	fprintf(out,
		"{\"policy\":\"%s\",\"capacity\":%" PRIu64 ",\"requests\":%" PRIu64
		",\"misses\":%" PRIu64 ",\"miss_ratio\":%.10g",
		options->policies[p].name, results->capacities[c], results->requests,
		outcome->misses, miss_ratio(results, p, c, false));
	if (results->has_sizes)
		fprintf(out,
			",\"bytes\":%" PRIu64 ",\"missed_bytes\":%" PRIu64
			",\"byte_miss_ratio\":%.10g",
			results->bytes, outcome->missed_bytes, miss_ratio(results, p, c, true));
	if (results->footprint)
		fprintf(out, ",\"footprint\":%" PRIu64, results->footprint);
	for (size_t i = 0; i < outcome->nr_curve_points; i++)
		fprintf(out, "%s{\"capacity\":%" PRIu64 ",\"miss_ratio\":%.10g}%s",
			i ? "," : ",\"curve\":[", outcome->curve[i].capacity,
			predicted_ratio(&outcome->curve[i]),
			i + 1 < outcome->nr_curve_points ? "" : "]");
	fprintf(out, ",\"unit\":\"%s\",\"format\":\"%s\",\"trace\":\"",
		results->has_sizes ? "bytes" : "pages", trace_format_name(results->format));
	put_escaped(out, options->path ? options->path : "-", FOR_JSON);
	fputs("\"}\n", out);
}

void report_json(FILE *out, const struct options *options, const struct results *results)
{
	for (size_t p = 0; p < options->nr_policies; p++)
		for (size_t c = 0; c < results->nr_capacities; c++)
			print_object(out, options, results, p, c);
}
