/* SPDX-License-Identifier: MIT */
/*
 * Preemption at any instruction. A race whose window is a few instructions wide
 * would wait hours for the scheduler to open it, above all with few cores. So a
 * timer keeps interrupting each thread, and the handler lets the others run.
 * That also breaks the library's sleeps, as a host's signals do.
 */
#include "stress.h"

#include <signal.h>
#include <sys/select.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#define MAX_DELAY_NANOSECONDS 60000

#ifndef sigev_notify_thread_id
#define sigev_notify_thread_id _sigev_un._tid
#endif

static _Thread_local timer_t timer;
static _Thread_local bool has_timer;
static _Thread_local atomic_bool is_armed;

static void step_aside(int signal_number)
{
	int error = errno;

	(void)signal_number;
	select(0, NULL, NULL, NULL, &(struct timeval){ .tv_usec = 1 });
	poke(&is_armed, false);
	errno = error;
}

void jolts_begin(void)
{
	struct sigevent event = { .sigev_notify = SIGEV_THREAD_ID, .sigev_signo = SIGUSR1 };

	event.sigev_notify_thread_id = (pid_t)syscall(SYS_gettid);
	has_timer =
		this_round.jolts &&
		sigaction(SIGUSR1, &(struct sigaction){ .sa_handler = step_aside }, NULL) == 0 &&
		timer_create(CLOCK_MONOTONIC, &event, &timer) == 0;
}

void jolt_soon(void)
{
	struct itimerspec when = { 0 };

	if (!has_timer || peek(&is_armed))
		return;
	poke(&is_armed, true);
	when.it_value.tv_nsec = (long)between(1, MAX_DELAY_NANOSECONDS);
	timer_settime(timer, 0, &when, NULL);
}

void jolts_end(void)
{
	if (has_timer)
		timer_delete(timer);
}
