/* SPDX-License-Identifier: MIT */
/*
 * Kills the buffer pool example again and again, on one store. After each kill
 * a copy of the store is recovered and compared with what was acknowledged. The
 * store itself is left for the next run to recover, so that kills land there too.
 */
#include "program.h"

#include <signal.h>
#include <sys/stat.h>

TestSuite(crash, .init = enter_scratch, .fini = leave_scratch);

#define NR_KEYS 65536
#define RECORD 32
#define MAX_UNACKNOWLEDGED 64 /* four threads, sixteen updates to a commit */

enum verdict {
	SOUND,
	PAGE_AHEAD_OF_LOG,
	LOST_UPDATE,
	HALF_AN_UPDATE,
	INVENTED_UPDATE,
};

/* The highest value that each key was acknowledged or recovered with. */
static uint64_t known[NR_KEYS];
/* Its value when last recovered, plus the number of acknowledgements since. */
static uint64_t at_least[NR_KEYS];
static unsigned nr_acknowledged;

/* Reads a line of a key and `count` values. Returns false at the end. */
static bool read_line(struct program *program, uint64_t *key, uint64_t *values, int count)
{
	char line[80], *at;

	if (!fgets(line, sizeof(line), program->out))
		return false;
	*key = strtoull(line, &at, 10);
	for (int i = 0; i < count; i++)
		values[i] = strtoull(at, &at, 10);
	must(*key < NR_KEYS && *at == '\n');
	return true;
}

static void read_acknowledgements(struct program *program, uint64_t most)
{
	uint64_t key, value;

	while (most-- && read_line(program, &key, &value, 1)) {
		/* Threads acknowledge in any order. */
		if (value > known[key])
			known[key] = value;
		at_least[key]++;
		nr_acknowledged++;
	}
}

/* Copies a file, and returns the highest LSN in it: one begins every `stride` bytes. */
static uint64_t copy_file(const char *from, const char *to, size_t stride)
{
	static uint64_t words[512 * PAGE / 8];
	FILE *in = fopen(from, "r");
	uint64_t highest = 0;
	size_t length;

	remove(to);
	if (!in)
		return 0; /* it was killed before it made this one */
	length = fread(words, 1, sizeof(words), in);
	must(feof(in));
	fclose(in);
	write_file(to, words, length);
	for (size_t at = 0; at + 8 <= length; at += stride)
		highest = words[at / 8] > highest ? words[at / 8] : highest;
	return highest;
}

static enum verdict judge(uint64_t most_unacknowledged)
{
	static uint64_t found[NR_KEYS][2];
	uint64_t key, values[2], nr_extra = 0;
	struct program program;

	if (copy_file("store/data", "copy/data", PAGE) > copy_file("store/log", "copy/log", RECORD))
		return PAGE_AHEAD_OF_LOG;
	memset(found, 0, sizeof(found));
	program = start_program("PFRA_BUFFER_POOL", "copy", "dump", NULL);
	while (read_line(&program, &key, values, 2))
		memcpy(found[key], values, sizeof(values));
	must_work(finish_program(&program));

	for (key = 0; key < NR_KEYS; key++)
		if (found[key][0] < known[key] || found[key][0] < at_least[key])
			return LOST_UPDATE;
	for (key = 0; key < NR_KEYS; key++) {
		if (found[key][0] != found[key][1])
			return HALF_AN_UPDATE;
		nr_extra += found[key][0] - at_least[key];
		known[key] = at_least[key] = found[key][0];
	}
	return nr_extra > most_unacknowledged ? INVENTED_UPDATE : SOUND;
}

static void make_directories(void)
{
	must_work(mkdir("store", 0700));
	must_work(mkdir("copy", 0700));
}

/* Returns the first verdict that is not SOUND, if any. */
static enum verdict kill_repeatedly(const char *variable, unsigned nr_kills, unsigned most_updates)
{
	enum verdict verdict = SOUND;
	uint64_t random = 1;

	make_directories();
	for (unsigned i = 0; i < nr_kills && verdict == SOUND; i++) {
		struct program program = start_program(variable, "store", "update", "1000000000");

		/* One kill in four is timed from the start, to meet recovery. */
		if (i % 4 != 3)
			read_acknowledgements(&program, 1 + next_random(&random) % most_updates);
		usleep((useconds_t)(next_random(&random) % 8000));
		must_work(kill(program.pid, SIGKILL));
		read_acknowledgements(&program, UINT64_MAX);
		must_equal(finish_program(&program), -SIGKILL);
		verdict = judge(MAX_UNACKNOWLEDGED);
	}
	return verdict;
}

Test(crash, clean_run_keeps_exactly_what_it_acknowledged)
{
	struct program program;

	make_directories();
	program = start_program("PFRA_BUFFER_POOL", "store", "update", "2500");
	read_acknowledgements(&program, UINT64_MAX);
	cr_assert_eq(finish_program(&program), 0);
	cr_assert_eq(nr_acknowledged, 2500);
	cr_assert_eq(judge(0), SOUND);
}

Test(crash, every_acknowledged_update_survives_a_hundred_kills)
{
	cr_assert_eq(kill_repeatedly("PFRA_BUFFER_POOL", scaled(100), 1200), SOUND);
	cr_assert_gt(nr_acknowledged, 0);
	cr_log_info("%u updates were acknowledged", nr_acknowledged);
}

static enum verdict sabotaged(const char *how, unsigned nr_kills, unsigned most_updates)
{
	if (!getenv("PFRA_SABOTAGED_POOL"))
		cr_skip_test("this build cannot wrap the example's calls");
	must_work(setenv("PFRA_SABOTAGE", how, 1));
	return kill_repeatedly("PFRA_SABOTAGED_POOL", nr_kills, most_updates);
}

Test(crash, slow_log_holds_pages_back)
{
	cr_assert_eq(sabotaged("slow_log", scaled(20), 200), SOUND);
}

Test(crash, check_notices_pages_written_before_their_log)
{
	cr_assert_eq(sabotaged("early_write", 100, 200), PAGE_AHEAD_OF_LOG);
}

Test(crash, check_notices_a_lost_log)
{
	cr_assert_neq(sabotaged("lost_log", 100, 2000), SOUND);
}

Test(crash, check_notices_checkpoints_that_do_not_flush)
{
	cr_assert_eq(sabotaged("no_flush", 100, 2000), LOST_UPDATE);
}
