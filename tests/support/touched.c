/* SPDX-License-Identifier: MIT */
#include "cache/latch.h"

#include "support/touched.h"

#include <signal.h>
#include <sys/mman.h>
#include <unistd.h>

static uintptr_t first, end, page_mask;
static atomic_uint nr_touched;
static struct sigaction before;

void skip_unless_touches_can_be_counted(void)
{
	if (under_checker())
		cr_skip_test("counts faults, which a checker would report");
}

static void on_fault(int signal, siginfo_t *info, void *context)
{
	uintptr_t address = (uintptr_t)info->si_addr;

	(void)context;
	nr_touched++;
	if (address < first || address >= end ||
	    mprotect((void *)(address & ~page_mask), page_mask + 1, PROT_READ | PROT_WRITE))
		sigaction(signal, &before, NULL);
}

static uintptr_t descriptor_of(struct file *in, uint64_t index)
{
	struct pfra_pin *pin;
	uintptr_t address;

	if (!on_cache)
		return (uintptr_t)page_at(in, index);
	pin = get_pin(in, index, PFRA_GET_NOLOAD | PFRA_GET_ONCE | PFRA_GET_LONG);
	address = (uintptr_t)pfra_pin_desc(pin);
	pfra_pin_release(pin);
	return address;
}

void watch_descriptors(struct file *in, uint64_t count, enum touch which)
{
	struct sigaction action = { .sa_sigaction = on_fault, .sa_flags = SA_SIGINFO };

	page_mask = (uintptr_t)sysconf(_SC_PAGESIZE) - 1;
	first = UINTPTR_MAX;
	end = 0;
	for (uint64_t index = 0; index < count; index++) {
		uintptr_t address = descriptor_of(in, index);

		first = address < first ? address : first;
		end = address > end ? address : end;
	}
	/* Whole pages only, since their neighbours may be anybody's. */
	first = (first + page_mask) & ~page_mask;
	end &= ~page_mask;
	check(first < end);
	nr_touched = 0;
	check_ok(sigaction(SIGSEGV, &action, &before));
	check_ok(
		mprotect((void *)first, end - first, which == WRITES_ONLY ? PROT_READ : PROT_NONE));
}

unsigned stop_watching(void)
{
	check_ok(mprotect((void *)first, end - first, PROT_READ | PROT_WRITE));
	check_ok(sigaction(SIGSEGV, &before, NULL));
	return nr_touched;
}
