/* SPDX-License-Identifier: MIT */
/**
 * @file
 * Conventions that every part of libpfra shares.
 *
 * A call that can fail returns 0 or a negative errno. A call that takes a
 * configuration also takes `why`, which may be NULL; on failure it is pointed
 * at a static string that names the field and the cause.
 *
 * Configuration, callback and statistics structs begin with `size`. Set it to
 * the sizeof the struct and zero the rest: zero means the default. The library
 * copies them, so they need not outlive the call.
 *
 * Any thread may make any call at any time, unless the call says otherwise. No
 * callback runs under a library lock, so a callback may block or call back in.
 *
 * The library uses liburcu's bp flavour, and a host may use that or any other.
 * A thread that has used a cache waits for a bp grace period as it exits. So
 * inside a bp read section, do not join such a thread, stop a worker, destroy
 * what has a worker's thread, or fork. liburcu itself aborts if it cannot
 * register a thread, or if a sandbox takes membarrier() away after it has loaded.
 *
 * dlclose() leaves the shared library in memory, so threads may outlive it;
 * destroy every cache first. A module that links the static library and may be
 * unloaded needs `-z nodelete` itself.
 */
#ifndef PFRA_COMMON_H
#define PFRA_COMMON_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#if defined(__GNUC__)
#define PFRA_API __attribute__((visibility("default")))
#else
#define PFRA_API
#endif

/**
 * A deadline that has always passed. Where the call would have to wait for
 * another thread or for I/O in flight, it returns -EAGAIN. It still runs the
 * host's callbacks, which are as quick as the host makes them.
 */
#define PFRA_NOWAIT ((uint64_t)0)

/** A deadline that never passes. */
#define PFRA_FOREVER (~(uint64_t)0)

/**
 * Returns the deadline that lies `milliseconds` ahead.
 *
 * A deadline is a reading of CLOCK_MONOTONIC in nanoseconds. A call that is
 * still waiting when it passes returns -ETIMEDOUT.
 */
PFRA_API uint64_t pfra_deadline_in(uint64_t milliseconds);

/** Returns the version of the library that is running, such as "1.0.0". */
PFRA_API const char *pfra_version(void);

/** How pages are chosen for eviction. */
enum pfra_policy {
	/** The active and inactive lists of Linux 5.15 to 6.1. The default. */
	PFRA_POLICY_LINUX = 0,
	/** Tunes itself to the workload, and usually misses less. */
	PFRA_POLICY_ADAPTIVE = 1,
};

/** Returns the name of a policy ("linux", "adaptive"), or NULL if there is no such policy. */
PFRA_API const char *pfra_policy_name(enum pfra_policy policy);

/** Finds a policy by name. Returns 0, or -EINVAL if there is no such policy. */
PFRA_API int pfra_policy_from_name(const char *name, enum pfra_policy *policy);

/**
 * Call before fork() if the child is to use libpfra, then pfra_fork_parent()
 * in the parent and pfra_fork_child() in the child. They suit pthread_atfork().
 *
 * The child may create new caches. It may use an inherited one only if no
 * thread was inside a call on it, no I/O was pending, and its kswapd and flusher
 * were stopped. Pins stay as they were, for the child to release.
 *
 * These hooks call liburcu-bp's own, which must not be called twice: a host
 * that uses that flavour calls these in their place.
 */
PFRA_API void pfra_fork_prepare(void);

/** Ends pfra_fork_prepare() in the parent. */
PFRA_API void pfra_fork_parent(void);

/** Ends pfra_fork_prepare() in the child. */
PFRA_API void pfra_fork_child(void);

#ifdef __cplusplus
}
#endif

#endif
