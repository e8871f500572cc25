/* SPDX-License-Identifier: MIT */
#include "interleave.h"

#include "base/rcu.h"
#include "base/wait.h"
#include "support/runner.h"
#include "support/wrap.h"

#include <criterion/criterion.h>
#include <errno.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/wait.h>
#include <ucontext.h>
#include <unistd.h>

#define TRAP_FLAG 0x100
#define HANG_SECONDS 30
/* Spinning longer would only add steps. */
#define TURNS_PER_SPIN 100
#define TURNS_BEFORE_WAITING 200

extern const char __executable_start[], etext[];

static struct race race;
static atomic_bool stepping, started;
static _Thread_local bool is_first, is_second;
static bool is_child;
static pthread_t second_thread;
static sem_t second_paused;
static size_t nr_steps;
static const char *failed_at;
static atomic_bool only_counting;
static atomic_uint nr_fences;

static void *run_second(void *unused)
{
	is_second = true;
	race.second();
	sem_post(&second_paused);
	return unused;
}

static void start_second(void)
{
	stepping = false;
	if (atomic_exchange(&started, true))
		return;
	if (pthread_create(&second_thread, NULL, run_second, NULL))
		abort();
	while (sem_wait(&second_paused))
		;
}

static void start_stepping(void)
{
	stepping = true;
	(void)raise(SIGTRAP);
}

/* Returns true if the thread need not wait after all. */
static bool about_to_wait(void)
{
	void (*wake)(void) = is_first ? race.wake_first : NULL;

	if (wake) {
		race.wake_first = NULL;
		wake();
		start_stepping();
	} else if (is_first) {
		start_second();
	} else if (is_second) {
		sem_post(&second_paused);
	}
	return wake != NULL;
}

WRAP(void, pfra_relax, (unsigned *turns))
{
	*turns += TURNS_PER_SPIN;
	if (*turns > TURNS_BEFORE_WAITING)
		about_to_wait();
	__real_pfra_relax(turns);
}

WRAP(void, pfra_futex_wait, (_Atomic uint32_t *word, uint32_t expected, uint64_t deadline))
{
	if (!about_to_wait())
		__real_pfra_futex_wait(word, expected, deadline);
}

WRAP(int, pfra_wait, (struct pfra_ticket ticket, uint64_t until, uint64_t deadline))
{
	return deadline && about_to_wait() ? 0 : __real_pfra_wait(ticket, until, deadline);
}

#if defined(__x86_64__)
static void branch_at(const char *instruction)
{
	pid_t child = fork();
	int status = 1;

	nr_steps++;
	if (child == 0) {
		is_child = true;
		alarm(HANG_SECONDS);
		start_second();
		return;
	}
	while (child > 0 && waitpid(child, &status, 0) < 0 && errno == EINTR)
		;
	if (status) {
		failed_at = instruction;
		stepping = false;
	}
}

/* A lock prefix, mfence, or xchg with or without a REX prefix. */
static bool is_fence(const char *instruction)
{
	const unsigned char *code = (const unsigned char *)instruction;

	return code[0] == 0xf0 || (code[0] == 0x0f && code[1] == 0xae && code[2] == 0xf0) ||
	       code[code[0] >> 4 == 4] == 0x87;
}

/* Only in our own code, since the C library may hold a lock that fork() wants. */
static void on_step(int signal_number, siginfo_t *info, void *context)
{
	greg_t *registers = ((ucontext_t *)context)->uc_mcontext.gregs;
	const char *instruction = (const char *)registers[REG_RIP];
	int error = errno;

	(void)signal_number;
	(void)info;
	if (only_counting)
		nr_fences += is_fence(instruction);
	else if (stepping && instruction >= __executable_start && instruction < etext)
		branch_at(instruction);
	registers[REG_EFL] = (registers[REG_EFL] & ~TRAP_FLAG) | (stepping ? TRAP_FLAG : 0);
	errno = error;
}
#else
#define on_step NULL
#endif

static void prepare(void)
{
	struct sigaction action = { .sa_sigaction = on_step, .sa_flags = SA_SIGINFO };

	if (under_checker() || !action.sa_sigaction)
		cr_skip_test("single steps need x86-64 and no checker");
	cr_assert(sigaction(SIGTRAP, &action, NULL) == 0 && sem_init(&second_paused, 0, 0) == 0);
	/* liburcu blocks every signal while it registers a thread. */
	pfra_rcu_read_lock();
	pfra_rcu_read_unlock();
}

unsigned count_fences(void (*run)(void))
{
	prepare();
	only_counting = true;
	nr_fences = 0;
	start_stepping();
	run();
	stepping = false;
	only_counting = false;
	return nr_fences;
}

void interleave(struct race what)
{
	prepare();
	race = what;
	is_first = true;
	if (!race.wake_first)
		start_stepping();
	race.first();
	start_second();
	is_first = false;
	pthread_join(second_thread, NULL);
	race.check();
	if (is_child)
		_exit(0);

	cr_assert(!failed_at, "failed if preempted at step %zu, address %#tx for addr2line",
		  nr_steps, failed_at - __executable_start);
	cr_assert(nr_steps > 10, "there were only %zu steps", nr_steps);
}
