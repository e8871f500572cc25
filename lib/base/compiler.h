/* SPDX-License-Identifier: MIT */
/* Small helpers that every layer uses. */
#ifndef PFRA_BASE_COMPILER_H
#define PFRA_BASE_COMPILER_H

#include <errno.h>
#include <stdalign.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define PFRA_CACHE_LINE 64

#define pfra_likely(x) __builtin_expect(!!(x), 1)
#define pfra_unlikely(x) __builtin_expect(!!(x), 0)
/* On the declaration of a variable, spares a shared library the lookup of its address. */
#define PFRA_HIDDEN __attribute__((visibility("hidden")))
#define PFRA_NOINLINE __attribute__((noinline))
#define PFRA_INLINE inline __attribute__((always_inline))

#define PFRA_ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))
#define pfra_owner_of(pointer, type, member) \
	((type *)(void *)((char *)(pointer)-offsetof(type, member)))

#if defined(__SANITIZE_THREAD__)
#define PFRA_TSAN 1
#elif defined(__has_feature)
#if __has_feature(thread_sanitizer)
#define PFRA_TSAN 1
#endif
#endif
#ifndef PFRA_TSAN
#define PFRA_TSAN 0
#endif

/*
 * The initial-exec model makes a thread-local variable one load from a shared
 * library too. glibc keeps room for it in libraries that are opened late.
 */
#if defined(__GLIBC__)
#define PFRA_THREAD_LOCAL _Thread_local __attribute__((tls_model("initial-exec")))
#else
#define PFRA_THREAD_LOCAL _Thread_local
#endif

/*
 * For a value that orders nothing and so pairs with nothing: a statistic, a
 * hint that is checked again, or a field that is written under a lock and only
 * glanced at without it.
 */
#define pfra_peek(atomic) atomic_load_explicit(atomic, memory_order_relaxed)
#define pfra_poke(atomic, value) atomic_store_explicit(atomic, value, memory_order_relaxed)

/* Adds to such a value when there is only one writer at a time. */
static inline void pfra_bump(_Atomic uint64_t *value, uint64_t amount)
{
	pfra_poke(value, pfra_peek(value) + amount);
}

static inline uint64_t pfra_min(uint64_t a, uint64_t b)
{
	return a < b ? a : b;
}

static inline uint64_t pfra_max(uint64_t a, uint64_t b)
{
	return a > b ? a : b;
}

/* a - b, stopping at zero. */
static inline uint64_t pfra_excess(uint64_t a, uint64_t b)
{
	return a > b ? a - b : 0;
}

/* Starts fetching a line that is about to be written, so that it arrives owned. */
static PFRA_INLINE void pfra_prefetch_to_write(const void *address)
{
#if defined(__x86_64__)
	/* The builtin would read instead, unless the whole build assumed a newer processor. */
	__asm__ volatile("prefetchw (%0)" : : "r"(address));
#else
	__builtin_prefetch(address, 1);
#endif
}

/* A full barrier. ThreadSanitizer does not model fences, so it gets an atomic in its place. */
static inline void pfra_fence(void)
{
#if PFRA_TSAN
	static _Thread_local atomic_int dummy;

	atomic_fetch_add(&dummy, 0);
#else
	atomic_thread_fence(memory_order_seq_cst);
#endif
}

/* Orders earlier loads, even those that are no atomics, before later accesses. */
static inline void pfra_acquire_fence(void)
{
#if !PFRA_TSAN
	atomic_thread_fence(memory_order_acquire);
#endif
}

_Noreturn void pfra_check_failed(const char *message, const char *file, int line);

/* Aborts on misuse or a broken invariant, in builds with checks only. */
#define pfra_check(condition, message) \
	do { \
		if (PFRA_CHECKS && pfra_unlikely(!(condition))) \
			pfra_check_failed(message, __FILE__, __LINE__); \
	} while (0)

#endif
