/* SPDX-License-Identifier: MIT */
/*
 * The results as an SVG: miss ratio against capacity on a logarithmic axis, with a second
 * panel for bytes. Each curve is named where it ends, so that no reader has to match colours.
 */
#include <math.h>
#include <string.h>

#include "escape.h"
#include "report.h"

enum {
	WIDTH = 760,
	LEFT = 70,
	RIGHT = WIDTH - 110,
	INSET = 16,
	HEADING = 66,
	PLOT_HEIGHT = 320,
	PANEL_HEIGHT = PLOT_HEIGHT + 70,
	LABEL_HEIGHT = 16,
	MAX_TITLE = 60,
};

struct panel {
	FILE *out;
	const struct options *options;
	const struct results *results;
	bool of_bytes;
	double top;
	/* The ratio at the top of the axis. */
	double ceiling;
	/* Indexes of the capacities, from the smallest to the largest. */
	size_t order[MAX_CAPACITIES];
};

/* Returns the `i`th smallest capacity. */
static uint64_t capacity_at(const struct panel *panel, size_t i)
{
	return panel->results->capacities[panel->order[i]];
}

static double x_of(const struct panel *panel, size_t i)
{
	double least = log((double)capacity_at(panel, 0));
	double range = log((double)capacity_at(panel, panel->results->nr_capacities - 1)) - least;
	double share = range > 0 ? (log((double)capacity_at(panel, i)) - least) / range : 0.5;

	return LEFT + INSET + share * (RIGHT - LEFT - 2 * INSET);
}

static double y_of_ratio(const struct panel *panel, double ratio)
{
	return panel->top + PLOT_HEIGHT * (1 - ratio / panel->ceiling);
}

static double y_of(const struct panel *panel, size_t policy, size_t i)
{
	return y_of_ratio(panel,
			  miss_ratio(panel->results, policy, panel->order[i], panel->of_bytes));
}

/* Okabe and Ito's colours, which stay apart for colour-blind readers. Baselines are grey. */
static const char *colour_of(const struct policy *policy)
{
	static const char *const colours[] = { "#0072b2", "#d55e00", "#009e73", "#cc79a7" };

	if (policy->kind != SIM_LIBRARY)
		return policy->kind == SIM_LRU ? "#707070" : "#202020";
	return colours[policy->library % ARRAY_SIZE(colours)];
}

static void draw_line(FILE *out, double x1, double y1, double x2, double y2, const char *colour)
{
	fprintf(out, "<line x1=\"%.1f\" y1=\"%.1f\" x2=\"%.1f\" y2=\"%.1f\" stroke=\"%s\"/>\n", x1,
		y1, x2, y2, colour);
}

/* Sets the panel's ceiling to a round ratio, and draws the axis up to it. */
static void draw_ratio_axis(struct panel *panel)
{
	double most = 1e-6, step;
	int nr_steps;

	for (size_t p = 0; p < panel->options->nr_policies; p++)
		for (size_t c = 0; c < panel->results->nr_capacities; c++)
			most = fmax(most, miss_ratio(panel->results, p, c, panel->of_bytes));
	step = pow(10, floor(log10(most)) - 1);
	step *= most / step > 50 ? 10 : most / step > 20 ? 5 : 2;
	nr_steps = (int)ceil(most / step - 1e-9);
	panel->ceiling = nr_steps * step;

	for (int i = 0; i <= nr_steps; i++) {
		double y = y_of_ratio(panel, i * step);

		draw_line(panel->out, LEFT, y, RIGHT, y, i ? "#e4e4e4" : "#707070");
		fprintf(panel->out, "<text x=\"%d\" y=\"%.1f\" text-anchor=\"end\">%g</text>\n",
			LEFT - 8, y + 4, i * step);
	}
	fprintf(panel->out,
		"<text transform=\"translate(18 %.1f) rotate(-90)\" "
		"text-anchor=\"middle\">%s</text>\n",
		panel->top + PLOT_HEIGHT / 2.0, panel->of_bytes ? "Byte miss ratio" : "Miss ratio");
}

/* Marks each capacity that was run, and names those for which there is room. */
static void draw_capacity_axis(const struct panel *panel)
{
	bool in_bytes = panel->results->has_sizes;
	double bottom = panel->top + PLOT_HEIGHT, free_from = 0;

	for (size_t i = 0; i < panel->results->nr_capacities; i++) {
		struct label label = (in_bytes ? label_bytes : label_count)(capacity_at(panel, i));
		double x = x_of(panel, i), half_width = 4.0 * (double)strlen(label.text) + 4;

		draw_line(panel->out, x, bottom, x, bottom + 5, "#707070");
		if (x - half_width < free_from)
			continue;
		free_from = x + half_width;
		fprintf(panel->out,
			"<text x=\"%.1f\" y=\"%.1f\" text-anchor=\"middle\">%s</text>\n", x,
			bottom + 20, label.text);
	}
	fprintf(panel->out,
		"<text x=\"%d\" y=\"%.1f\" text-anchor=\"middle\">Capacity in %s (log "
		"scale)</text>\n",
		(LEFT + RIGHT) / 2, bottom + 42, in_bytes ? "bytes" : "pages");
}

static void draw_curve(const struct panel *panel, size_t p)
{
	const struct policy *policy = &panel->options->policies[p];
	const char *dashes = policy->kind == SIM_LRU	  ? "7 4"
			     : policy->kind == SIM_BELADY ? "2 4"
							  : "none";

	fprintf(panel->out,
		"<polyline fill=\"none\" stroke=\"%s\" stroke-width=\"2\" stroke-dasharray=\"%s\" "
		"points=\"",
		colour_of(policy), dashes);
	for (size_t i = 0; i < panel->results->nr_capacities; i++)
		fprintf(panel->out, "%s%.1f,%.1f", i ? " " : "", x_of(panel, i), y_of(panel, p, i));
	fputs("\"/>\n", panel->out);
	for (size_t i = 0; i < panel->results->nr_capacities; i++)
		fprintf(panel->out, "<circle cx=\"%.1f\" cy=\"%.1f\" r=\"3\" fill=\"%s\"/>\n",
			x_of(panel, i), y_of(panel, p, i), colour_of(policy));
}

/* Stacks the names from the lowest curve up, so that curves which end together stay legible. */
static void draw_names(const struct panel *panel)
{
	size_t last = panel->results->nr_capacities - 1, count = panel->options->nr_policies;
	double floor_y = panel->top + PLOT_HEIGHT, x = x_of(panel, last);
	bool named[MAX_POLICIES] = { false };

	for (size_t done = 0; done < count; done++) {
		size_t p = count;
		const struct policy *policy;
		double y;

		for (size_t i = 0; i < count; i++)
			if (!named[i] &&
			    (p == count || y_of(panel, i, last) > y_of(panel, p, last)))
				p = i;
		named[p] = true;
		policy = &panel->options->policies[p];
		y = fmax(y_of(panel, p, last),
			 panel->top + (double)(count - 1 - done) * LABEL_HEIGHT);
		y = fmin(y, floor_y);
		floor_y = y - LABEL_HEIGHT;
		draw_line(panel->out, x + 6, y_of(panel, p, last), x + INSET + 6, y,
			  colour_of(policy));
		fprintf(panel->out,
			"<text x=\"%.1f\" y=\"%.1f\" fill=\"%s\" font-weight=\"bold\">%s</text>\n",
			x + INSET + 10, y + 4, colour_of(policy), policy->name);
	}
}

static void draw_heading(FILE *out, const struct options *options, const struct results *results)
{
	const char *slash = strrchr(options->name, '/'), *name = slash ? slash + 1 : options->name;
	size_t length = strlen(name);

	fputs("<title>Miss ratios of ", out);
	put_escaped(out, name, FOR_XML);
	fputs("</title>\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n", out);
	fprintf(out, "<text x=\"%d\" y=\"26\" font-size=\"%zu\" font-weight=\"bold\">", LEFT,
		length > MAX_TITLE ? (size_t)16 * MAX_TITLE / length : 16);
	put_escaped(out, name, FOR_XML);
	fprintf(out,
		"</text>\n<text x=\"%d\" y=\"46\" fill=\"#505050\">%s requests from a cold start; "
		"lower is better</text>\n",
		LEFT, label_count(results->requests).text);
}

void report_svg(FILE *out, const struct options *options, const struct results *results)
{
	struct panel panel = { .out = out, .options = options, .results = results };
	int nr_panels = results->has_sizes ? 2 : 1,
	    height = HEADING + nr_panels * PANEL_HEIGHT - 12;

	/* The capacities differ, so each one's rank is its place. */
	for (size_t c = 0; c < results->nr_capacities; c++) {
		size_t rank = 0;

		for (size_t other = 0; other < results->nr_capacities; other++)
			rank += results->capacities[other] < results->capacities[c];
		panel.order[rank] = c;
	}
	fprintf(out,
		"<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
		"<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\" viewBox=\"0 "
		"0 %d %d\" "
		"font-family=\"sans-serif\" font-size=\"13\" fill=\"#202020\">\n",
		WIDTH, height, WIDTH, height);
	draw_heading(out, options, results);
	for (int i = 0; i < nr_panels; i++) {
		panel.of_bytes = i;
		panel.top = HEADING + i * PANEL_HEIGHT;
		draw_ratio_axis(&panel);
		draw_capacity_axis(&panel);
		for (size_t p = options->nr_policies; p--;)
			draw_curve(&panel, p);
		draw_names(&panel);
	}
	fputs("</svg>\n", out);
}
