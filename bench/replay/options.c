/* SPDX-License-Identifier: MIT */
/* Parses the command line, and refuses what contradicts itself before any trace is read. */
#include "options.h"

#include <getopt.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lines.h"

#define DEFAULT_SWEEP "1%,2%,5%,10%,20%,50%"

enum {
	MIN_PAGE_SIZE = 512,
	DEFAULT_PAGE_SIZE = 4096,
	MAX_PAGE_SIZE = 2 << 20
};

enum {
	OPT_KEY_COLUMN = 256,
	OPT_SIZE_COLUMN,
	OPT_OP_COLUMN,
	OPT_DELIMITER,
	OPT_HEADER,
	OPT_NO_HEADER,
	OPT_SKIP_LINES,
	OPT_IGNORE_SIZE,
	OPT_PAGE_SIZE,
	OPT_CURVE,
	OPT_JSON,
	OPT_PLOT,
};

static const struct option long_options[] = {
	{ "policy", required_argument, NULL, 'p' },
	{ "capacity", required_argument, NULL, 'c' },
	{ "format", required_argument, NULL, 'f' },
	{ "key-column", required_argument, NULL, OPT_KEY_COLUMN },
	{ "size-column", required_argument, NULL, OPT_SIZE_COLUMN },
	{ "op-column", required_argument, NULL, OPT_OP_COLUMN },
	{ "delimiter", required_argument, NULL, OPT_DELIMITER },
	{ "header", no_argument, NULL, OPT_HEADER },
	{ "no-header", no_argument, NULL, OPT_NO_HEADER },
	{ "skip-lines", required_argument, NULL, OPT_SKIP_LINES },
	{ "ignore-size", no_argument, NULL, OPT_IGNORE_SIZE },
	{ "page-size", required_argument, NULL, OPT_PAGE_SIZE },
	{ "curve", no_argument, NULL, OPT_CURVE },
	{ "json", no_argument, NULL, OPT_JSON },
	{ "plot", required_argument, NULL, OPT_PLOT },
	{ "quiet", no_argument, NULL, 'q' },
	{ "help", no_argument, NULL, 'h' },
	{ "version", no_argument, NULL, 'V' },
	{ 0 },
};

struct names {
	char text[256];
};

static struct names policy_names(void)
{
	struct names names = { "" };
	struct policy policy;
	size_t used = 0;

	for (size_t i = 0; used < sizeof(names.text) && policy_at(i, &policy); i++)
		used += (size_t)snprintf(names.text + used, sizeof(names.text) - used, "%s, ",
					 policy.name);
	return names;
}

void options_print_help(FILE *out)
{
	fprintf(out,
		"Usage: pfra-replay [OPTION]... [TRACE]\n"
		"Replay an access trace through libpfra and print the miss ratios.\n"
		"TRACE is plain, gzip, xz, zstd or bzip2. With - or a pipe, read standard input.\n"
		"\n"
		"Caches:\n"
		"  -p, --policy P[,P]...    %sor all (default: %s)\n"
		"  -c, --capacity N[,N]...  pages (5000), bytes (64MiB) or a share of the trace's\n"
		"                           footprint (10%%) (default: %s)\n"
		"      --ignore-size        one page per key, even if the trace has sizes;\n"
		"                           with sizes, a plain capacity counts bytes\n"
		"      --page-size BYTES    the size of a page (default: %d)\n"
		"\n"
		"Input:\n"
		"  -f, --format F           one of these (default: detected, where that is safe)\n"
		"        text               one key a line, a number or any string\n"
		"        arc                'first count ignored sequence' a line\n"
		"        sized              'time key bytes' a line\n"
		"        csv                delimited text, with or without a header\n"
		"        be32, be64         big-endian keys, back to back\n"
		"        oracle-general     libCacheSim's 24-byte records\n"
		"      --key-column C       the CSV column of keys, by name or number from 1\n"
		"      --size-column C      the column of sizes in bytes\n"
		"      --op-column C        the column of operations; a delete drops its key\n"
		"      --delimiter D        a character, or 'tab' (default: detected)\n"
		"      --header             the first row is a header (default: detected)\n"
		"      --no-header          the first row is a request\n"
		"      --skip-lines N       pass over the first N lines\n"
		"\n"
		"Output:\n"
		"      --curve              also print what each of the library's caches predicts\n"
		"                           for 1/4 to 4 times its capacity, from a sample\n"
		"      --json               one JSON object a line instead of a table\n"
		"      --plot FILE.svg      also draw the miss-ratio curves\n"
		"  -q, --quiet              show no progress on a terminal\n"
		"  -h, --help               print this help\n"
		"  -V, --version            print the version\n"
		"\n"
		"Limits: %d bytes a line; an arc count of %d; sizes under 4 GiB.\n"
		"Exit status: 0 done; 1 the trace or the run failed; 2 bad command line.\n"
		"\n"
		"Examples:\n"
		"  pfra-replay --policy all --plot curves.svg keys.txt\n"
		"  pfra-replay --format arc --capacity 1000,64MiB --json disk.lis.zst\n"
		"  pfra-replay --key-column url --size-column bytes --capacity 1GiB log.csv.gz\n",
		policy_names().text, pfra_policy_name(PFRA_POLICY_LINUX), DEFAULT_SWEEP,
		DEFAULT_PAGE_SIZE, MAX_LINE, MAX_ARC_COUNT);
}

static void add_policy_once(struct options *options, struct policy policy)
{
	for (size_t i = 0; i < options->nr_policies; i++)
		if (!strcmp(options->policies[i].name, policy.name))
			return;
	if (options->nr_policies < MAX_POLICIES)
		options->policies[options->nr_policies++] = policy;
}

static int add_policy(struct options *options, const char *name, struct diag *diag)
{
	struct policy policy;

	if (!strcmp(name, "all")) {
		for (size_t i = 0; policy_at(i, &policy); i++)
			add_policy_once(options, policy);
		return 0;
	}
	if (!policy_from_name(name, &policy))
		return fail_usage(diag, "--policy: '%s' is not one of %sor all", name,
				  policy_names().text);
	add_policy_once(options, policy);
	return 0;
}

static int add_capacity(struct options *options, const char *text, struct diag *diag)
{
	if (options->nr_capacities == MAX_CAPACITIES)
		return fail_usage(diag, "--capacity: more than the limit of %d", MAX_CAPACITIES);
	/* "1,500" is two capacities, but "1,000" can only have been meant as one. */
	if (options->nr_capacities && text[0] == '0' && strspn(text, "0123456789") == 3)
		return fail_usage(
			diag, "--capacity: a comma separates capacities; write 1000, not 1,000");
	return capacity_parse("--capacity", text, &options->capacities[options->nr_capacities++],
			      diag);
}

static int add_each(struct options *options, const char *list,
		    int (*add)(struct options *, const char *, struct diag *), struct diag *diag)
{
	for (;; list++) {
		struct span item = span_trim((struct span){ list, strcspn(list, ",") });
		char text[64];

		if (item.length >= sizeof(text))
			return fail_usage(diag, "'%.*s...' is too long for a policy or a capacity",
					  SPAN_ARGS(item));
		memcpy(text, item.data, item.length);
		text[item.length] = '\0';
		if (add(options, text, diag))
			return -1;
		list = strchr(list, ',');
		if (!list)
			return 0;
	}
}

static int set_format(struct options *options, const char *name, struct diag *diag)
{
	for (enum trace_format format = FORMAT_AUTO; format < NR_FORMATS; format++) {
		if (span_is(span_of(name), trace_format_name(format))) {
			options->trace.format = format;
			return 0;
		}
	}
	return fail_usage(
		diag,
		"--format: '%s' is not one of text, arc, sized, csv, be32, be64 or oracle-general",
		name);
}

static int set_column(struct options *options, enum column column, const char *option,
		      const char *text, struct diag *diag)
{
	if (!text[strspn(text, "0")])
		return fail_usage(diag, "%s: '%s' is not a name or a number from 1", option, text);
	options->trace.columns[column] = text;
	return 0;
}

static int set_delimiter(struct options *options, const char *text, struct diag *diag)
{
	if (!strcmp(text, "tab") || !strcmp(text, "\\t"))
		text = "\t";
	if (strlen(text) != 1 || strchr("\"\r\n", text[0]))
		return fail_usage(
			diag, "--delimiter: '%s' is not 'tab' or one character other than a quote",
			text);
	options->trace.delimiter = text[0];
	return 0;
}

static int set_page_size(struct options *options, const char *text, struct diag *diag)
{
	struct capacity size;

	if (capacity_parse("--page-size", text, &size, diag))
		return -1;
	if (size.amount < MIN_PAGE_SIZE || size.amount > MAX_PAGE_SIZE ||
	    size.amount & (size.amount - 1))
		return fail_usage(diag, "--page-size: '%s' is not a power of two from 512 to 2MiB",
				  text);
	options->page_size = size.amount;
	return 0;
}

static int apply(struct options *options, int option, const char *value, struct diag *diag)
{
	switch (option) {
	case 'p':
		return add_each(options, value, add_policy, diag);
	case 'c':
		return add_each(options, value, add_capacity, diag);
	case 'f':
		return set_format(options, value, diag);
	case OPT_KEY_COLUMN:
		return set_column(options, COLUMN_KEY, "--key-column", value, diag);
	case OPT_SIZE_COLUMN:
		return set_column(options, COLUMN_SIZE, "--size-column", value, diag);
	case OPT_OP_COLUMN:
		return set_column(options, COLUMN_OP, "--op-column", value, diag);
	case OPT_DELIMITER:
		return set_delimiter(options, value, diag);
	case OPT_PAGE_SIZE:
		return set_page_size(options, value, diag);
	case OPT_SKIP_LINES:
		if (!span_to_u64(span_of(value), &options->trace.skip_lines))
			return fail_usage(diag, "--skip-lines: '%s' is not a whole number", value);
		break;
	case OPT_HEADER:
		options->trace.header = HEADER_PRESENT;
		break;
	case OPT_NO_HEADER:
		options->trace.header = HEADER_ABSENT;
		break;
	case OPT_IGNORE_SIZE:
		options->trace.ignore_size = true;
		break;
	case OPT_CURVE:
		options->curve = true;
		break;
	case OPT_JSON:
		options->json = true;
		break;
	case OPT_PLOT:
		options->plot = value;
		break;
	case 'q':
		options->quiet = true;
		break;
	case 'h':
		options->help = true;
		break;
	case 'V':
		options->version = true;
		break;
	}
	return 0;
}

static int check_csv_options(const struct trace_options *trace, struct diag *diag)
{
	bool used = trace->delimiter;

	for (int i = 0; i < NR_COLUMNS; i++) {
		const char *column = trace->columns[i];

		used |= column != NULL;
		if (column && trace->header == HEADER_ABSENT &&
		    column[strspn(column, "0123456789")])
			return fail_usage(diag, "--no-header: give the column '%s' by number",
					  column);
	}
	if (used && trace->format != FORMAT_AUTO && trace->format != FORMAT_CSV)
		return fail_usage(diag,
				  "--format %s: --key-column, --size-column, --op-column and "
				  "--delimiter are for csv",
				  trace_format_name(trace->format));
	return 0;
}

static int check_plot(const struct options *options, struct diag *diag)
{
	const char *plot = options->plot;
	struct stat from, to;

	if (!plot)
		return 0;
	if (!(options->path ? stat(options->path, &from) : fstat(STDIN_FILENO, &from)) &&
	    !stat(plot, &to) && from.st_dev == to.st_dev && from.st_ino == to.st_ino)
		return fail_usage(diag, "--plot: '%s' is the trace itself", plot);
	/* This also saves a trace whose name follows a --plot that lacks its value. */
	if (strlen(plot) < 4 || !span_is(span_of(plot + strlen(plot) - 4), ".svg"))
		return fail_usage(diag, "--plot: '%s' does not end in .svg", plot);
	return 0;
}

static int check_curve(const struct options *options, struct diag *diag)
{
	for (size_t i = 0; i < options->nr_policies; i++)
		if (options->policies[i].kind == SIM_LIBRARY)
			return 0;
	return fail_usage(diag, "--curve needs one of the library's policies, not only baselines");
}

int options_parse(struct options *options, int argc, char **argv, struct diag *diag)
{
	int option;

	*options = (struct options){ .page_size = DEFAULT_PAGE_SIZE };
	optind = 0;
	while ((option = getopt_long(argc, argv, ":p:c:f:qhV", long_options, NULL)) != -1) {
		if (option == ':')
			return fail_usage(diag, "%s needs a value", argv[optind - 1]);
		if (option == '?' && optopt && strncmp(argv[optind - 1], "--", 2) != 0)
			return fail_usage(diag, "unknown option '-%c'", optopt);
		if (option == '?')
			return fail_usage(diag, "unknown option '%s'", argv[optind - 1]);
		if (apply(options, option, optarg, diag))
			return -1;
	}
	if (options->help || options->version)
		return 0;

	if (argc - optind > 1)
		return fail_usage(diag, "one trace at a time, but got '%s' and '%s'", argv[optind],
				  argv[optind + 1]);
	if (optind == argc && isatty(STDIN_FILENO))
		return fail_usage(diag, "name a trace, or pipe one in");
	if (optind < argc && strcmp(argv[optind], "-") != 0)
		options->path = options->trace.name = argv[optind];
	options->name = options->path ? options->path : "standard input";
	if (!options->nr_policies && add_policy(options, pfra_policy_name(PFRA_POLICY_LINUX), diag))
		return -1;
	if (!options->nr_capacities && add_each(options, DEFAULT_SWEEP, add_capacity, diag))
		return -1;
	if (options->curve && check_curve(options, diag))
		return -1;
	return check_csv_options(&options->trace, diag) || check_plot(options, diag) ? -1 : 0;
}
