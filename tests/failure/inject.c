/* SPDX-License-Identifier: MIT */
#include "inject.h"

#include "rig.h"
#include "support/wrap.h"

#include <linux/futex.h>
#include <pthread.h>
#include <stdarg.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

unsigned nr_recoveries;

static _Atomic unsigned chosen, failed;
static _Atomic long countdown;
static atomic_bool lasting, no_futex;
static _Thread_local bool exempt;

static _Atomic long nr_blocks, mapped_bytes;

static bool fails(enum call call, int error)
{
	long left = chosen & ONLY(call) && !exempt ? --countdown : 1;

	if (left > 0 || (left < 0 && !lasting))
		return false;
	failed |= ONLY(call);
	errno = error;
	return true;
}

static void *counted(void *block)
{
	nr_blocks += block != NULL;
	return block;
}

WRAP(void *, malloc, (size_t size))
{
	return fails(CALL_MALLOC, ENOMEM) ? NULL : counted(__real_malloc(size));
}

WRAP(void *, calloc, (size_t count, size_t size))
{
	return fails(CALL_CALLOC, ENOMEM) ? NULL : counted(__real_calloc(count, size));
}

WRAP(void *, realloc, (void *old, size_t size))
{
	if (fails(CALL_REALLOC, ENOMEM))
		return NULL;
	nr_blocks -= old != NULL;
	return counted(__real_realloc(old, size));
}

WRAP(void *, aligned_alloc, (size_t alignment, size_t size))
{
	return fails(CALL_ALIGNED_ALLOC, ENOMEM) ? NULL
						 : counted(__real_aligned_alloc(alignment, size));
}

WRAP(void, free, (void *block))
{
	nr_blocks -= block != NULL;
	__real_free(block);
}

static long in_whole_pages(size_t length)
{
	long page = sysconf(_SC_PAGESIZE);

	return ((long)length + page - 1) / page * page;
}

WRAP(void *, mmap64, (void *address, size_t length, int protection, int flags, int fd, off_t at))
{
	if (fails(CALL_MMAP, ENOMEM))
		return MAP_FAILED;
	mapped_bytes += in_whole_pages(length);
	return __real_mmap64(address, length, protection, flags, fd, at);
}

WRAP(int, munmap, (void *address, size_t length))
{
	mapped_bytes -= in_whole_pages(length);
	return __real_munmap(address, length);
}

WRAP(int, madvise, (void *address, size_t length, int advice))
{
	return fails(CALL_MADVISE, EINVAL) ? -1 : __real_madvise(address, length, advice);
}

WRAP(int, pthread_create,
     (pthread_t * thread, const pthread_attr_t *attributes, void *(*run)(void *), void *arg))
{
	return fails(CALL_PTHREAD_CREATE, EAGAIN)
		       ? EAGAIN
		       : __real_pthread_create(thread, attributes, run, arg);
}

WRAP(int, pthread_key_create, (pthread_key_t * key, void (*destructor)(void *)))
{
	return fails(CALL_PTHREAD_KEY_CREATE, EAGAIN) ? EAGAIN
						      : __real_pthread_key_create(key, destructor);
}

WRAP(int, pthread_setspecific, (pthread_key_t key, const void *value))
{
	return fails(CALL_PTHREAD_SETSPECIFIC, ENOMEM) ? ENOMEM
						       : __real_pthread_setspecific(key, value);
}

WRAP(ssize_t, getrandom, (void *buffer, size_t length, unsigned flags))
{
	return fails(CALL_GETRANDOM, ENOSYS) ? -1 : __real_getrandom(buffer, length, flags);
}

WRAP(long, syscall, (long number, ...))
{
	int nr_words = number == SYS_futex ? 6 : 3;
	long words[6] = { 0 };
	va_list arguments;

	va_start(arguments, number);
	for (int i = 0; i < nr_words; i++)
		words[i] = va_arg(arguments, long); /* NOLINT(*valist*): started just above */
	va_end(arguments);

	if (number == SYS_membarrier && fails(CALL_MEMBARRIER, EPERM))
		return -1;
	if (number == SYS_futex && (no_futex || (int)words[1] != FUTEX_WAKE_PRIVATE) &&
	    fails(CALL_FUTEX, ENOSYS))
		return -1;
	return __real_syscall(number, words[0], words[1], words[2], words[3], words[4], words[5]);
}

bool stop_failing(void)
{
	if (failed && !no_futex)
		chosen = 0;
	return failed;
}

bool recover(int result)
{
	if (!result)
		return false;
	insist(failed & ONLY(CALL_PTHREAD_CREATE) ? result == -EAGAIN : result == -ENOMEM);
	insist(stop_failing());
	nr_recoveries++;
	return true;
}

void in_new_thread(void (*run)(void))
{
	exempt = true;
	rig_in_another_thread(run);
	exempt = false;
}

static unsigned run_failing(unsigned calls, long number, bool lasts, void (*scenario)(void))
{
	failed = 0;
	countdown = number;
	lasting = lasts;
	no_futex = calls == ONLY(CALL_FUTEX) && number == 1 && lasts;
	chosen = calls;
	in_new_thread(scenario);
	chosen = 0;
	insist(nr_blocks == 0);
	insist(mapped_bytes == 0);
	return failed;
}

unsigned fail_each(unsigned calls, void (*scenario)(void))
{
	unsigned all = 0, some;

	nr_blocks = 0;
	for (long number = 1; (some = run_failing(calls, number, false, scenario)); number++)
		all |= some | run_failing(calls, number, true, scenario);
	return all;
}
