/* SPDX-License-Identifier: MIT */
/*
 * Runs Criterion's tests under checkers.
 *
 * Criterion's sandbox does not suit them: it cannot start under ThreadSanitizer,
 * it costs Valgrind a second for each test, and it ignores what is reported
 * after a test's last line, such as a leak. So under a checker the linker's
 * --wrap diverts the calls that its macros make to here. Each test gets a plain
 * fork(), and passes only if that process exits cleanly. Otherwise every call
 * goes through to Criterion. Parameterized tests and theories are not supported.
 */
#include "support/runner.h"

#include "base/compiler.h"
#include "support/wrap.h"

#include <criterion/criterion.h>
#include <fnmatch.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

#define DEFAULT_TIMEOUT 120
/* Checkers are slow, so a test's own timeout is stretched. */
#define TIMEOUT_FACTOR 10
/* Unlike any status that a checker or a test's `.exit_code` is likely to have. */
#define EXIT_FAILED 101

#define PRINTS(format_at) __attribute__((format(printf, format_at, (format_at) + 1)))

#pragma weak tests_may_share_a_process
void __asan_init(void) __attribute__((weak));
void __tsan_init(void) __attribute__((weak));

/* Where the macros list them. criterion_initialize() would also silence Valgrind. */
extern struct criterion_test *__start_cr_tst[] __attribute__((weak));
extern struct criterion_test *__stop_cr_tst[] __attribute__((weak));
extern struct criterion_suite *__start_cr_sts[] __attribute__((weak));
extern struct criterion_suite *__stop_cr_sts[] __attribute__((weak));

static const struct criterion_suite *suite;
/* NULL unless this runner is in charge. */
static const struct criterion_test *test;
static atomic_bool failed;
static jmp_buf skip;

/* By default both sanitizers report and carry on. */
const char *__ubsan_default_options(void);
const char *__ubsan_default_options(void)
{
	return "halt_on_error=1:print_stacktrace=1";
}

const char *__tsan_default_options(void);
const char *__tsan_default_options(void)
{
	return "halt_on_error=1:atexit_sleep_ms=0";
}

bool under_valgrind(void)
{
	const char *preload = getenv("LD_PRELOAD");

	return preload && strstr(preload, "vgpreload");
}

bool under_checker(void)
{
	return __asan_init || __tsan_init || under_valgrind();
}

static void call(void (*function)(void))
{
	if (function)
		function();
}

WRAP(void, criterion_internal_test_setup, (void))
{
	if (!test) {
		__real_criterion_internal_test_setup();
		return;
	}
	call(suite->data ? suite->data->init : NULL);
	call(test->data->init);
}

WRAP(void, criterion_internal_test_main, (void (*body)(void)))
{
	if (test)
		body();
	else
		__real_criterion_internal_test_main(body);
}

WRAP(void, criterion_internal_test_teardown, (void))
{
	if (!test) {
		__real_criterion_internal_test_teardown();
		return;
	}
	call(test->data->fini);
	call(suite->data ? suite->data->fini : NULL);
}

WRAP(void, cri_asserts_passed_incr, (void))
{
	if (!test)
		__real_cri_asserts_passed_incr();
}

WRAP(void, criterion_send_assert, (struct criterion_assert_stats * stats))
{
	if (!test) {
		__real_criterion_send_assert(stats);
	} else if (!stats->passed) {
		failed = true;
		(void)fprintf(stderr, "%s:%u: %s: %s\n", stats->file, stats->line,
			      test->data->identifier_, stats->message);
	}
}

WRAP(void, criterion_abort_test, (void))
{
	if (!test)
		__real_criterion_abort_test();
	_exit(EXIT_FAILED);
}

WRAP(PRINTS(1) void, criterion_skip_test, (const char *format, ...))
{
	char reason[256];
	va_list arguments;

	va_start(arguments, format);
	(void)vsnprintf(reason, sizeof(reason), format, arguments); /* NOLINT(*valist*) */
	va_end(arguments);
	if (!test)
		__real_criterion_skip_test("%s", reason);
	(void)fprintf(stderr, "SKIP %s: %s\n", test->data->identifier_, reason);
	longjmp(skip, 1);
}

WRAP(PRINTS(2) void, cr_log, (enum criterion_severity severity, const char *format, ...))
{
	char message[1024];
	va_list arguments;

	va_start(arguments, format);
	(void)vsnprintf(message, sizeof(message), format, arguments); /* NOLINT(*valist*) */
	va_end(arguments);
	if (test)
		(void)fprintf(stderr, "%s\n", message);
	else
		__real_cr_log(severity, "%s", message);
}

static bool run_here(void)
{
	double timeout = test->data->timeout;

	if (timeout <= 0 && suite->data)
		timeout = suite->data->timeout;
	failed = false;
	alarm(timeout > 0 ? (unsigned)(timeout * TIMEOUT_FACTOR) + 1 : DEFAULT_TIMEOUT);
	if (!setjmp(skip))
		test->test();
	alarm(0);
	return !failed;
}

static bool run_in_child(void)
{
	pid_t child;
	int status;

	(void)fflush(NULL);
	child = fork();
	if (child == 0)
		exit(run_here() ? 0 : EXIT_FAILED);
	if (child < 0 || waitpid(child, &status, 0) != child)
		return false;
	if (WIFSIGNALED(status))
		return WTERMSIG(status) == test->data->signal;
	return !test->data->signal && WEXITSTATUS(status) == test->data->exit_code;
}

static bool run_test(void)
{
	if (test->data->kind_ != CR_TEST_NORMAL)
		return false;
	if (&tests_may_share_a_process && under_valgrind() && !test->data->signal &&
	    !test->data->exit_code)
		return run_here();
	return run_in_child();
}

static bool is_wanted(void)
{
	const char *pattern = criterion_options.pattern;

	return !test->data->disabled && !(suite->data && suite->data->disabled) &&
	       (!pattern || fnmatch(pattern, test->data->identifier_, FNM_EXTMATCH) == 0);
}

static const struct criterion_suite *suite_named(const char *name)
{
	static const struct criterion_suite undeclared;

	for (struct criterion_suite **each = __start_cr_sts; each != __stop_cr_sts; each++)
		if (*each && strcmp((*each)->name, name) == 0)
			return *each;
	return &undeclared;
}

WRAP(int, main, (int argc, char **argv))
{
	struct criterion_test **each = __start_cr_tst;
	size_t nr_run = 0, nr_failed = 0;

	if (!under_checker() || !each)
		return __real_main(argc, argv);
	if (!criterion_handle_args(argc, argv, true))
		return 0;
	for (; each != __stop_cr_tst; each++) {
		test = *each;
		suite = test ? suite_named(test->category) : NULL;
		if (!test || !is_wanted())
			continue;
		if (criterion_options.logging_threshold == CRITERION_INFO)
			(void)fprintf(stderr, "RUN %s\n", test->data->identifier_);
		nr_run++;
		if (!run_test()) {
			nr_failed++;
			(void)fprintf(stderr, "FAIL %s\n", test->data->identifier_);
		}
	}
	(void)fprintf(stderr, "Tested: %zu | Failing: %zu\n", nr_run, nr_failed);
	return nr_failed || !nr_run;
}
