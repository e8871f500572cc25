/* SPDX-License-Identifier: MIT */
/* Each example runs, and prints what it promises. */
#include "program.h"

TestSuite(examples, .init = enter_scratch, .fini = leave_scratch);

static char output[8192];

static int run(const char *variable, const char *first, const char *second, const char *third)
{
	struct program program = start_program(variable, first, second, third);

	output[fread(output, 1, sizeof(output) - 1, program.out)] = '\0';
	return finish_program(&program);
}

Test(examples, quickstart_reads_each_page_once)
{
	cr_assert_eq(run("PFRA_QUICKSTART", NULL, NULL, NULL), 0);
	cr_assert_str_eq(output, "page 0, from read 1\npage 1, from read 2\n"
				 "page 0, from read 1\npage 1, from read 2\n");
}

Test(examples, own_pool_gets_every_update_to_its_disk)
{
	const char *evictions;

	cr_assert_eq(run("PFRA_OWN_POOL", NULL, NULL, NULL), 0);
	evictions = strstr(output, "after ");
	cr_assert(evictions && strtol(evictions + 6, NULL, 10) > 1000, "%s", output);
}

static void check_demo_output(void)
{
	for_each_policy(policy)
	{
		const char *row;
		char heading[64], *ratio;

		snprintf(heading, sizeof(heading), "policy %s\n", pfra_policy_name(policy));
		row = strstr(output, heading);
		must(row);
		row = strstr(row, "hot set again");
		must(row);
		cr_assert_gt(strtol(row + strlen("hot set again"), &ratio, 10), 0);
		cr_assert_geq(strtod(ratio, NULL), 75, "%s", output);
	}
	cr_assert(strstr(output, "match the file"));
}

Test(examples, demo_keeps_the_hot_set_under_each_policy_and_leaves_no_file)
{
	cr_assert_eq(run("PFRA_DEMO", NULL, NULL, NULL), 0);
	check_demo_output();
	cr_assert_eq(count_entries("."), 0);
}

Test(examples, demo_takes_a_file_of_the_users_and_leaves_it_unchanged)
{
	static char bytes[1000 * PAGE + 1];

	fill_noise(bytes, sizeof(bytes), 1);
	write_file("mine", bytes, sizeof(bytes));
	cr_assert_eq(run("PFRA_DEMO", "mine", NULL, NULL), 0);
	check_demo_output();
	cr_assert(file_equals("mine", bytes, sizeof(bytes)));
}

Test(examples, bad_arguments_are_refused)
{
	cr_assert_eq(run("PFRA_DEMO", "absent", NULL, NULL), 1);
	cr_assert_eq(run("PFRA_BUFFER_POOL", ".", "update", "-1"), 2);
	cr_assert_eq(run("PFRA_BUFFER_POOL", "absent", "dump", NULL), 1);
	cr_assert_eq(count_entries("."), 0);
}
