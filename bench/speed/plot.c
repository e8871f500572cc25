/* SPDX-License-Identifier: MIT */
/*
 * The throughput as an SVG chart: a panel for each scenario and size, and in it
 * a group of bars for each number of threads. Panels are linear from zero, each
 * with its own scale, and every bar carries its value.
 */
#include "report.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum {
	MARGIN = 20,
	HEADER_HEIGHT = 88,
	PANEL_HEIGHT = 200,
	/* Within a panel: the line that the bars stand on, and the tallest of them. */
	BASELINE = 160,
	TALLEST = 118,
	BAR_PITCH = 26,
	MIN_GROUP_WIDTH = 72,
	MIN_PANEL_WIDTH = 240,
	LEGEND_PITCH = 124,
	MIN_WIDTH = 680,
};

struct bar {
	struct cell cell;
	double mops;
};

/* In the order of the report: by scenario, size, threads and impl. */
static struct bar bars[(EVICT + 1) * MAX_LIST * MAX_LIST * MAX_IMPLS];
static size_t nr_bars;

/* Every impl that has a bar. Each keeps its place in a group, and its colour. */
static const struct impl *series[MAX_IMPLS];
static size_t nr_series;

__attribute__((noreturn)) static void cannot_write(const char *path)
{
	die("cannot write %s: %s", path, strerror(errno));
}

void plot_check(const char *path)
{
	/* Leaves an older chart as it is, and no empty file, in case the run is cut short. */
	bool existed = !access(path, F_OK);
	int fd = open(path, O_WRONLY | (existed ? 0 : O_CREAT | O_EXCL), 0666);

	if (fd < 0)
		cannot_write(path);
	close(fd);
	if (!existed)
		unlink(path);
}

static size_t series_of(const struct impl *impl)
{
	size_t i = 0;

	while (i < nr_series && series[i] != impl)
		i++;
	return i;
}

void plot_add(struct cell cell, double mops)
{
	if (series_of(cell.impl) == nr_series)
		series[nr_series++] = cell.impl;
	bars[nr_bars++] = (struct bar){ cell, mops };
}

/* Blues for libpfra, oranges for the peers and grey for the floor; dark and light in turn. */
static const char *colour(size_t i)
{
	if (series[i]->kind == IMPL_PFRA)
		return i % 2 ? "#56b4e9" : "#0060a0";
	if (series[i]->kind == IMPL_PEER)
		return i % 2 ? "#c85000" : "#f0b030";
	return "#b4b4b4";
}

/* Returns the index after the last bar of the panel that `first` begins. */
static size_t panel_end(size_t first)
{
	size_t end = first;

	while (end < nr_bars && bars[end].cell.scenario == bars[first].cell.scenario &&
	       bars[end].cell.pages == bars[first].cell.pages)
		end++;
	return end;
}

static size_t group_width(void)
{
	size_t width = (nr_series + 1) * BAR_PITCH;

	return width < MIN_GROUP_WIDTH ? MIN_GROUP_WIDTH : width;
}

static bool begins_group(size_t first, size_t i)
{
	return i == first || series_of(bars[i].cell.impl) <= series_of(bars[i - 1].cell.impl);
}

static size_t panel_width(size_t first)
{
	size_t width = 0;

	for (size_t i = first, end = panel_end(first); i < end; i++)
		width += begins_group(first, i) ? group_width() : 0;
	return (width < MIN_PANEL_WIDTH ? MIN_PANEL_WIDTH : width) + MARGIN;
}

static void draw_bar(FILE *svg, const struct bar *bar, size_t group_x, double most)
{
	size_t i = series_of(bar->cell.impl), x = group_x + i * BAR_PITCH;
	double height = bar->mops / most * TALLEST;

	fprintf(svg, "<rect x='%zu' y='%.1f' width='%d' height='%.1f' fill='%s'/>\n", x + 1,
		BASELINE - height, BAR_PITCH - 2, height, colour(i));
	fprintf(svg, "<text x='%zu' y='%.1f' font-size='10' text-anchor='middle'>%.*f</text>\n",
		x + BAR_PITCH / 2, BASELINE - height - 4, bar->mops < 9.95, bar->mops);
}

static void draw_panel(FILE *svg, size_t first, size_t x, size_t y)
{
	size_t end = panel_end(first), nr_groups = 0, group_x = 0;
	const struct cell *cell = &bars[first].cell;
	double most = 0;

	for (size_t i = first; i < end; i++)
		most = fmax(most, bars[i].mops);
	fprintf(svg, "<g transform='translate(%zu %zu)'>\n", x, y);
	fprintf(svg, "<text y='16' font-weight='bold'>%s, %" PRIu64 " pages</text>\n",
		scenarios[cell->scenario].name, cell->pages);
	for (size_t i = first; i < end; i++) {
		uint64_t threads = bars[i].cell.threads;

		if (begins_group(first, i)) {
			group_x = nr_groups++ * group_width();
			fprintf(svg, "<path d='M%zu %d.5h%zu' stroke='#444'/>\n", group_x, BASELINE,
				nr_series * BAR_PITCH);
			fprintf(svg,
				"<text x='%zu' y='%d' font-size='12' text-anchor='middle'>%" PRIu64
				" thread%s</text>\n",
				group_x + nr_series * BAR_PITCH / 2, BASELINE + 16, threads,
				threads == 1 ? "" : "s");
		}
		draw_bar(svg, &bars[i], group_x, most);
	}
	fputs("</g>\n", svg);
}

/* Places the panels, a scenario to a row, and draws them unless `svg` is NULL. */
static void lay_out(FILE *svg, size_t *width, size_t *height)
{
	size_t x = MARGIN, y = HEADER_HEIGHT;

	*width = MIN_WIDTH;
	for (size_t first = 0; first < nr_bars; first = panel_end(first)) {
		if (first && bars[first].cell.scenario != bars[first - 1].cell.scenario) {
			x = MARGIN;
			y += PANEL_HEIGHT;
		}
		if (svg)
			draw_panel(svg, first, x, y);
		x += panel_width(first);
		if (*width < x)
			*width = x;
	}
	*height = y + PANEL_HEIGHT;
}

static void draw_header(FILE *svg)
{
	char processors[128];

	describe_processors(processors, sizeof(processors));
	for (char *c = processors; *c; c++)
		if (*c < ' ' || *c > '~' || strchr("<>&", *c))
			*c = ' ';
	fprintf(svg,
		"<text x='%d' y='28' font-size='16' font-weight='bold'>"
		"Million gets and releases a second (higher is better)</text>\n"
		"<text x='%d' y='47' font-size='12'>%s. Each panel has its own scale.</text>\n",
		MARGIN, MARGIN, processors);
	for (size_t i = 0; i < nr_series; i++) {
		size_t x = MARGIN + i * LEGEND_PITCH;

		fprintf(svg,
			"<rect x='%zu' y='61' width='12' height='12' fill='%s'/>"
			"<text x='%zu' y='72'>%s</text>\n",
			x, colour(i), x + 17, series[i]->name);
	}
}

void plot_write(const char *path)
{
	size_t width, height;
	FILE *svg;

	if (!nr_bars)
		die("nothing to draw in %s: no chosen impl has a throughput row", path);
	svg = fopen(path, "w");
	if (!svg)
		cannot_write(path);
	lay_out(NULL, &width, &height);
	fprintf(svg,
		"<svg xmlns='http://www.w3.org/2000/svg' width='%zu' height='%zu' "
		"viewBox='0 0 %zu %zu' font-family='sans-serif' font-size='13' fill='#222'>\n"
		"<title>Throughput measured by pfra-bench</title>\n"
		"<rect width='100%%' height='100%%' fill='white'/>\n",
		width, height, width, height);
	draw_header(svg);
	lay_out(svg, &width, &height);
	fputs("</svg>\n", svg);
	if (ferror(svg) || fclose(svg))
		cannot_write(path);
}
