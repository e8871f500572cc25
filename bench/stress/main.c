/* SPDX-License-Identifier: MIT */
/* The command line, and the sequence of rounds. */
#include "stress.h"

#include <getopt.h>
#include <inttypes.h>
#include <stdio.h>

#define ROUND_MILLISECONDS 200
#define DEFAULT_STALL_SECONDS 60
#define MAX_SECONDS UINT32_MAX

static const char usage[] =
	"usage: pfra-stress --seconds N [--seed S] [--faults] [--stall-seconds N]\n"
	"Uses libpfra from many threads at random, and checks it against a model.\n"
	"  --seconds N        how long to go on starting rounds\n"
	"  --seed S           the seed of the first round (default: from the clock)\n"
	"  --faults           I/O also fails, is put off and ends late\n"
	"  --stall-seconds N  a call that takes longer is a stall (default: 60)\n";

static const struct target *targets[] = { &cache_target, &pool_target, &cache_target,
					  &objects_target };

struct options {
	uint64_t seconds, seed, stall_seconds;
	bool faults;
};

static uint64_t number(const char *option, const char *text, uint64_t least, uint64_t most)
{
	uint64_t value;
	char *end;

	errno = 0;
	value = strtoull(text, &end, 10);
	if (*text >= '0' && *text <= '9' && !*end && !errno && value >= least && value <= most)
		return value;
	(void)fprintf(stderr,
		      "pfra-stress: --%s: '%s' is not a whole number from %" PRIu64 " to %" PRIu64
		      "\n",
		      option, text, least, most);
	exit(2);
}

static _Noreturn void misused(const char *problem, const char *detail)
{
	if (problem)
		(void)fprintf(stderr, "pfra-stress: %s%s\n", problem, detail);
	(void)fputs(usage, stderr);
	exit(2);
}

static struct options parse(int argc, char **argv)
{
	static const struct option known[] = {
		{ "seconds", required_argument, NULL, 'n' },
		{ "seed", required_argument, NULL, 's' },
		{ "stall-seconds", required_argument, NULL, 't' },
		{ "faults", no_argument, NULL, 'f' },
		{ "help", no_argument, NULL, 'h' },
		{ "version", no_argument, NULL, 'v' },
		{ 0 },
	};
	struct options options = { .seed = scramble(now()) >> 32,
				   .stall_seconds = DEFAULT_STALL_SECONDS };
	int option;

	while ((option = getopt_long(argc, argv, "", known, NULL)) != -1) {
		switch (option) {
		case 'n':
			options.seconds = number("seconds", optarg, 1, MAX_SECONDS);
			break;
		case 's':
			options.seed = number("seed", optarg, 0, UINT64_MAX);
			break;
		case 't':
			options.stall_seconds = number("stall-seconds", optarg, 1, MAX_SECONDS);
			break;
		case 'f':
			options.faults = true;
			break;
		case 'h':
			exit(fputs(usage, stdout) < 0 ? 2 : 0);
		case 'v':
			exit(printf("pfra-stress %s\n", pfra_version()) < 0 ? 2 : 0);
		default:
			misused(NULL, NULL);
		}
	}
	if (optind < argc)
		misused("unexpected argument: ", argv[optind]);
	if (!options.seconds)
		misused("--seconds is required", "");
	return options;
}

/* Consecutive seeds go through every pairing of target and policy. */
static void plan_round(uint64_t seed, bool faults)
{
	uint64_t nr_policies = 1;

	while (pfra_policy_name((enum pfra_policy)nr_policies))
		nr_policies++;
	this_round.seed = seed;
	this_round.target = targets[seed % ARRAY_SIZE(targets)];
	this_round.policy = (enum pfra_policy)(seed / ARRAY_SIZE(targets) % nr_policies);
	/* Some rounds go without, since faults excuse errors. */
	this_round.faults = faults && scramble(seed) % 4;
	this_round.jolts = scramble(~seed) % 3;
}

int main(int argc, char **argv)
{
	struct options options = parse(argc, argv);
	uint64_t end = pfra_deadline_in(options.seconds * 1000);
	uint64_t nr_rounds = 0, nr_actions = 0;

	/* At once, so that a crash leaves the seed behind too. */
	printf("pfra-stress: seed %" PRIu64 "\n", options.seed);
	(void)fflush(stdout);
	if (!has_object_cache())
		targets[ARRAY_SIZE(targets) - 1] = &pool_target;
	check_heap();
	do {
		plan_round(options.seed + nr_rounds++, options.faults);
		nr_actions += run_round(ROUND_MILLISECONDS * MILLISECOND,
					options.stall_seconds * 1000 * MILLISECOND);
		check_heap();
	} while (now() < end);
	printf("pfra-stress: nothing found in %" PRIu64 " rounds of %" PRIu64 " actions in all\n",
	       nr_rounds, nr_actions);
	return 0;
}
