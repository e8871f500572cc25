/* SPDX-License-Identifier: MIT */
/*
 * Linked into a second build of the buffer pool example, to show that the crash
 * test can fail. PFRA_SABOTAGE names what goes wrong:
 *
 *   slow_log     records take long to reach the log, which must do no harm
 *   early_write  as slow_log, and pages are written without waiting for it
 *   lost_log     records never reach the log
 *   no_flush     checkpoints do not flush, and the cache is too large for eviction to cover up
 */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <pfra/cache.h>

#define WRAPPED(name) __typeof__(name) __real_##name, __wrap_##name

WRAPPED(pwrite64);
WRAPPED(pfra_io_fail);
WRAPPED(pfra_cache_create);
WRAPPED(pfra_cache_flush);

static bool chosen(const char *name)
{
	const char *choice = getenv("PFRA_SABOTAGE");

	return choice && !strcmp(choice, name);
}

ssize_t __wrap_pwrite64(int fd, const void *data, size_t length, off_t offset)
{
	if (offset && chosen("lost_log"))
		return (ssize_t)length;
	if (offset && (chosen("slow_log") || chosen("early_write")))
		usleep(10000);
	return __real_pwrite64(fd, data, length, offset);
}

void __wrap_pfra_io_fail(struct pfra_io *io, size_t i, int error)
{
	if (!chosen("early_write"))
		__real_pfra_io_fail(io, i, error);
}

int __wrap_pfra_cache_flush(struct pfra_cache *cache, uint64_t deadline)
{
	return chosen("no_flush") ? 0 : __real_pfra_cache_flush(cache, deadline);
}

int __wrap_pfra_cache_create(const struct pfra_cache_config *config, struct pfra_cache **cache,
			     const char **why)
{
	struct pfra_cache_config changed = *config;

	if (chosen("no_flush"))
		changed.capacity *= 100;
	return __real_pfra_cache_create(&changed, cache, why);
}
