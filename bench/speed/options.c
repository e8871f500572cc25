/* SPDX-License-Identifier: MIT */
/* The command line, and the scenarios and impls that it chooses from. */
#include "bench.h"

#include <getopt.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Ten times the most pages must fit a 32-bit key; the fewest leave room for every thread's pins. */
#define MIN_PAGES 256
#define MAX_PAGES 100000000

const struct scenario_info scenarios[NR_SCENARIOS] = {
	[ZIPF_HIT] = { "zipf-hit", "get and release, Zipf 0.99, all resident" },
	[HOT_PAGE] = { "hot-page", "get and release of one key" },
	[BATCH_HIT] = { "batch-hit", "zipf-hit, 16 keys to a call where there is such a call" },
	[EVICT] = { "evict", "get and release, Zipf 0.9 over ten times the capacity" },
	[LRUVEC_BATCHED] = { "lruvec-batched", "evict on a bare lruvec, with pagevecs" },
	[LRUVEC_UNBATCHED] = { "lruvec-unbatched", "evict on a bare lruvec, without pagevecs" },
	[LOCK] = { "lock", "holds of the lruvec's lock during evict" },
	[LATENCY_DIRECT] = { "latency-direct", "time of a get, half of them writes, no workers" },
	[LATENCY_KSWAPD] = { "latency-kswapd", "time of a get, half of them writes, with workers" },
	[RESIZE_NONE] = { "resize-none", "the longest get with no resize, as a control" },
	[RESIZE_GROW] = { "resize-grow", "the longest get while the cache doubles and fills" },
	[RESIZE_SHRINK] = { "resize-shrink", "the longest get while it halves again" },
	[READ_COPY] = { "read-copy", "random pages of a warm file, 4 KiB copied out" },
	[READ_IN_PLACE] = { "read-in-place", "random pages of a warm file, 4 KiB summed in place" },
	[READ_WORD] = { "read-word", "random pages of a warm file, 8 bytes read in place" },
	[SCALE] = { "scale", "creation time and memory of large caches (only if named)" },
};

const struct list both_sizes = { 2, { 16384, 1048576 } };
const struct list all_threads = { 3, { 1, 2, 8 } };
const struct list small_size = { 1, { 16384 } };
const struct list one_thread = { 1, { 1 } };

static const struct impl other_impls[] = {
#if HAVE_ROCKSDB
	{ .name = "rocksdb-lru", .kind = IMPL_PEER, .ops = &rocksdb_lru_ops },
	{ .name = "rocksdb-hcc", .kind = IMPL_PEER, .ops = &rocksdb_hcc_ops },
#endif
	{ .name = "floor", .kind = IMPL_FLOOR, .ops = &floor_ops },
	{ .name = "pread", .kind = IMPL_PREAD },
	{ .name = "mmap", .kind = IMPL_MMAP },
};

static size_t list_impls(struct impl *impls)
{
	size_t count = 0;

	for (; count < MAX_IMPLS - ARRAY_SIZE(other_impls); count++) {
		enum pfra_policy policy = (enum pfra_policy)count;
		const char *name = pfra_policy_name(policy);

		if (!name)
			break;
		impls[count] =
			(struct impl){ .kind = IMPL_PFRA, .policy = policy, .ops = &cache_ops };
		snprintf(impls[count].name, sizeof(impls[count].name), "pfra-%s", name);
	}
	memcpy(impls + count, other_impls, sizeof(other_impls));
	return count + ARRAY_SIZE(other_impls);
}

size_t select_impls(const struct options *options, unsigned kinds, const struct impl **impls)
{
	size_t count = 0;

	for (size_t i = 0; i < options->nr_impls; i++)
		if (options->impls[i].kind & kinds)
			impls[count++] = &options->impls[i];
	return count;
}

static void print_help(const struct options *options)
{
	puts("Usage: pfra-bench [OPTION]...\n"
	     "Measures libpfra beside other caches. A whole run takes about three minutes.\n"
	     "\n"
	     "  --scenario NAME,...  run only these; 'read' stands for every 'read-...'\n"
	     "  --impl NAME,...      measure only these; 'pfra' stands for every 'pfra-...'\n"
	     "  --pages N,...        cache sizes (16384,1048576 for throughput)\n"
	     "  --threads N,...      thread counts (1,2,8 for throughput)\n"
	     "  --seconds S          the length of one repetition (0.12)\n"
	     "  --ops N              that many gets instead, for counting instructions\n"
	     "  --repeat N           repetitions, of which the median is reported (5)\n"
	     "  --no-memory          do not measure metadata_bytes_per_page for throughput\n"
	     "  --json               one JSON object a line, instead of tables\n"
	     "  --plot FILE.svg      also draw the throughput as a chart\n"
	     "  --help, --version\n"
	     "\n"
	     "Scenarios:");
	for (size_t i = 0; i < NR_SCENARIOS; i++)
		printf("  %-17s %s\n", scenarios[i].name, scenarios[i].summary);
	printf("\nImpls:\n ");
	for (size_t i = 0; i < options->nr_impls; i++)
		printf(" %s", options->impls[i].name);
	putchar('\n');
}

__attribute__((noreturn, format(printf, 1, 2))) static void refuse(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	fputs("pfra-bench: ", stderr);
	vfprintf(stderr, format, args);
	fputs("; see --help\n", stderr);
	va_end(args);
	exit(2);
}

static uint64_t parse_number(const char *option, const char *text, uint64_t min, uint64_t max)
{
	/* strtoull() gives its maximum on overflow, which is out of every range here. */
	uint64_t value = strtoull(text, NULL, 10);

	if (text[strspn(text, "0123456789")] || value < min || value > max)
		refuse("%s: '%s' is not a whole number from %" PRIu64 " to %" PRIu64, option, text,
		       min, max);
	return value;
}

static void parse_list(const char *option, char *text, uint64_t min, uint64_t max,
		       struct list *list)
{
	for (const char *item; (item = strsep(&text, ","));) {
		if (list->count == MAX_LIST)
			refuse("%s: more than %d values", option, MAX_LIST);
		list->values[list->count++] = parse_number(option, item, min, max);
	}
}

static uint64_t parse_seconds(const char *text)
{
	char *end;
	double seconds = strtod(text, &end);

	if (*end || !(seconds >= 0.001 && seconds <= 600))
		refuse("--seconds: '%s' is not a number from 0.001 to 600", text);
	return (uint64_t)(seconds * 1e9 + 0.5);
}

/* Whether `word` is `name`, or what comes before a hyphen in it. */
static bool stands_for(const char *word, const char *name)
{
	size_t length = strlen(word);

	return !strncmp(word, name, length) && (!name[length] || name[length] == '-');
}

static void choose_scenarios(struct options *options, char *text)
{
	for (const char *word; (word = strsep(&text, ","));) {
		bool known = false;

		for (size_t i = 0; i < NR_SCENARIOS; i++)
			if (stands_for(word, scenarios[i].name))
				known = options->wanted[i] = true;
		if (!known)
			refuse("--scenario: there is no '%s'", word);
	}
}

static void choose_impls(const struct options *options, char *text, bool *chosen)
{
	for (const char *word; (word = strsep(&text, ","));) {
		bool known = false;

		for (size_t i = 0; i < options->nr_impls; i++)
			if (stands_for(word, options->impls[i].name))
				known = chosen[i] = true;
		if (!known && !HAVE_ROCKSDB && stands_for("rocksdb", word))
			refuse("--impl: '%s' needs a build with RocksDB", word);
		if (!known)
			refuse("--impl: there is no '%s'", word);
	}
}

static bool any(const bool *flags, size_t count)
{
	while (count && !flags[count - 1])
		count--;
	return count;
}

/* Fills in what was not chosen, and refuses choices that do not go together. */
static void settle(struct options *options, const bool *chosen)
{
	if (!any(options->wanted, NR_SCENARIOS))
		for (size_t i = 0; i < NR_SCENARIOS; i++)
			options->wanted[i] = i != SCALE;
	if (any(chosen, options->nr_impls)) {
		size_t kept = 0;

		for (size_t i = 0; i < options->nr_impls; i++)
			if (chosen[i])
				options->impls[kept++] = options->impls[i];
		options->nr_impls = kept;
	}
	if (options->ops && options->ns)
		refuse("--ops and --seconds both set the length of a repetition");
	if (!options->ns)
		options->ns = 120000000;
	if (options->plot && !any(options->wanted, EVICT + 1))
		refuse("--plot draws zipf-hit, hot-page, batch-hit and evict, and none is chosen");
}

void parse_options(int argc, char **argv, struct options *options)
{
	static const struct option known[] = {
		{ "scenario", required_argument, NULL, 's' },
		{ "impl", required_argument, NULL, 'i' },
		{ "pages", required_argument, NULL, 'p' },
		{ "threads", required_argument, NULL, 't' },
		{ "seconds", required_argument, NULL, 'd' },
		{ "ops", required_argument, NULL, 'o' },
		{ "repeat", required_argument, NULL, 'r' },
		{ "no-memory", no_argument, NULL, 'm' },
		{ "json", no_argument, NULL, 'j' },
		{ "plot", required_argument, NULL, 'g' },
		{ "help", no_argument, NULL, 'h' },
		{ "version", no_argument, NULL, 'v' },
		{ 0 },
	};
	bool chosen[MAX_IMPLS] = { 0 };
	int option;

	*options = (struct options){ .repeat = 5 };
	options->nr_impls = list_impls(options->impls);
	while ((option = getopt_long(argc, argv, "h", known, NULL)) != -1) {
		switch (option) {
		case 's':
			choose_scenarios(options, optarg);
			break;
		case 'i':
			choose_impls(options, optarg, chosen);
			break;
		case 'p':
			parse_list("--pages", optarg, MIN_PAGES, MAX_PAGES, &options->pages);
			break;
		case 't':
			parse_list("--threads", optarg, 1, MAX_THREADS, &options->threads);
			break;
		case 'd':
			options->ns = parse_seconds(optarg);
			break;
		case 'o':
			options->ops = parse_number("--ops", optarg, 1, 1000000000000);
			break;
		case 'r':
			options->repeat = (size_t)parse_number("--repeat", optarg, 1, MAX_REPEAT);
			break;
		case 'm':
			options->no_memory = true;
			break;
		case 'j':
			options->json = true;
			break;
		case 'g':
			options->plot = optarg;
			break;
		case 'h':
			print_help(options);
			exit(0);
		case 'v':
			printf("pfra-bench %s\n", pfra_version());
			exit(0);
		default:
			refuse("bad command line");
		}
	}
	if (optind < argc)
		refuse("unexpected argument '%s'", argv[optind]);
	settle(options, chosen);
}
