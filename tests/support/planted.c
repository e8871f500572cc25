/* SPDX-License-Identifier: MIT */
/* Faults on purpose. planted.sh runs each under the checker that has to fail it. */
#include <criterion/criterion.h>
#include <limits.h>
#include <pthread.h>

#ifdef SHARE_A_PROCESS
const bool tests_may_share_a_process = true;
#endif

static char *volatile block;
static volatile int number = INT_MAX;

static void *clear_number(void *unused)
{
	number = 0;
	return unused;
}

Test(planted, nothing)
{
	cr_assert_eq(number, INT_MAX);
}

Test(planted, failed_assertion)
{
	cr_assert_eq(number, 0);
}

Test(planted, failed_expectation)
{
	cr_expect_eq(number, 0);
}

Test(planted, leak)
{
	for (int i = 0; i < 100; i++)
		block = malloc(77); /* NOLINT(clang-analyzer-unix.Malloc) */
}

Test(planted, use_after_free)
{
	block = calloc(1, 1);
	free(block);
	number = *block != 0; /* NOLINT(clang-analyzer-unix.Malloc) */
}

Test(planted, overflow)
{
	number = number + 1;
}

Test(planted, race)
{
	pthread_t threads[2];

	for (int i = 0; i < 2; i++)
		cr_assert_eq(pthread_create(&threads[i], NULL, clear_number, NULL), 0);
	for (int i = 0; i < 2; i++)
		pthread_join(threads[i], NULL);
}
