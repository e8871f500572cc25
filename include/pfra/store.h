/* SPDX-License-Identifier: MIT */
/**
 * @file
 * Ready back ends: a file for a mapping, and swap in a file or in compressed memory.
 *
 * Each gives a table of callbacks, whose `ctx` is the back end itself. They
 * finish in the calling thread, and many threads may run them at once. A host
 * may also call them from callbacks of its own, say once its log is durable.
 * A back end must outlive the mapping or the caches that use it.
 */
#ifndef PFRA_STORE_H
#define PFRA_STORE_H

#include <pfra/cache.h>

#ifdef __cplusplus
extern "C" {
#endif

/** A regular file that backs one mapping. Page n lies at n times the page size. */
struct pfra_file;

/** Flags of a file. */
enum {
	/** Opens it for reading only, so that its pages cannot be dirty. */
	PFRA_FILE_READONLY = 1 << 0,
	/** Creates it, durably, if it is absent. A file that exists keeps its contents. */
	PFRA_FILE_CREATE = 1 << 1,
	/**
	 * Bypasses the system's cache with O_DIRECT, except for pages smaller than
	 * the system's and for writing a last partial page.
	 */
	PFRA_FILE_DIRECT = 1 << 2,
};

/** The settings of pfra_file_open(). */
struct pfra_file_config {
	size_t size;
	/** Required. */
	const char *path;
	/** The permissions of a file that is created, less the umask. Default 0600. */
	uint32_t mode;
	/** PFRA_FILE_ flags. */
	uint32_t flags;
};

/**
 * Opens a file. Returns 0; -EINVAL, also if it is not a regular file; -ENOTSUP
 * if its file system lacks O_DIRECT; -ENOMEM; or the error of a system call.
 */
PFRA_API int pfra_file_open(const struct pfra_file_config *config, struct pfra_file **file,
			    const char **why);

/**
 * Closes and frees a file, after its mapping is destroyed. NULL is ignored.
 * Returns 0, or the error of an earlier `sync` or of close(); it is freed anyway.
 */
PFRA_API int pfra_file_close(struct pfra_file *file);

/**
 * Returns the `ops` of the file's mapping, whose `ctx` must be `file`.
 *
 * Holes and all that lies past the end read as zeros. A last partial page is
 * written only up to the end of the file, so long as the rest of it is zeros.
 * Any other write past the end grows the file to the end of that page. Once
 * `sync` has failed it always does, since the system may have dropped the data.
 *
 * `read` and `write` leave alone the pages that were given to pfra_io_fail(),
 * so a host's own callback may hold some back and pass the batch on.
 */
PFRA_API const struct pfra_mapping_ops *pfra_file_get_ops(const struct pfra_file *file);

/**
 * Gets the file's length in bytes, which dirty pages past its end have yet to
 * raise. Returns 0 or the error of fstat().
 */
PFRA_API int pfra_file_size(struct pfra_file *file, uint64_t *bytes);

/**
 * Makes the file at least `bytes` long. To keep a length that is not a whole
 * number of pages, call it before putting data past the old end.
 *
 * Returns 0, -EROFS, -EFBIG or the error of a system call.
 */
PFRA_API int pfra_file_grow(struct pfra_file *file, uint64_t bytes);

/**
 * Makes the file exactly `bytes` long, and discards all that `mapping` holds
 * past there, dirty or not. `mapping` is the file's, or NULL if it has none.
 * The caller must not have the new last page pinned, and nobody may change the
 * pages after it meanwhile. The next flush makes the length durable.
 *
 * Returns 0; an error of pfra_file_grow(), pfra_cache_get() or
 * pfra_mapping_truncate(). After a failure the bytes before `bytes` are intact
 * and those after it may be partly gone: call again.
 */
PFRA_API int pfra_file_truncate(struct pfra_file *file, struct pfra_mapping *mapping,
				uint64_t bytes, uint64_t deadline);

/** A tier of swap. It holds values of any length, for any number of caches. */
struct pfra_swap;

/** The settings of pfra_swap_create_file(). */
struct pfra_swap_file_config {
	size_t size;
	/** Where to put the file. Default: $TMPDIR, or else /var/tmp. */
	const char *directory;
	/** The most that the file may grow to, from 512 bytes to 1 TiB. Required. */
	uint64_t max_bytes;
};

/**
 * Creates swap in a new file that has no name, so it replaces nothing and is
 * gone when the process ends. Every load is verified against a checksum. After
 * fork() only one process may go on using it, since the two share the file.
 *
 * Returns 0, -EINVAL, -ENOMEM or the error of a system call.
 */
PFRA_API int pfra_swap_create_file(const struct pfra_swap_file_config *config,
				   struct pfra_swap **swap, const char **why);

/** The settings of pfra_swap_create_compressed(). */
struct pfra_swap_compressed_config {
	size_t size;
	/** The most memory to keep, bookkeeping included, from 16 KiB to 256 GiB. Required. */
	uint64_t max_bytes;
	/**
	 * The tier that takes what does not fit or does not compress. May be NULL.
	 * A store for which it gives a slot of 2^63 or more fails with -EOVERFLOW.
	 */
	const struct pfra_swap_ops *next;
	/** The first argument of its callbacks. */
	void *next_ctx;
};

/**
 * Creates swap in memory, compressed with LZ4. Returns 0, -EINVAL, -ENOMEM, or
 * -ENOTSUP if the library was built without liblz4.
 */
PFRA_API int pfra_swap_create_compressed(const struct pfra_swap_compressed_config *config,
					 struct pfra_swap **swap, const char **why);

/** Frees a tier and all it holds, after those who use it but before its next. NULL is ignored. */
PFRA_API void pfra_swap_destroy(struct pfra_swap *swap);

/**
 * Returns the `swap` of a cache, whose `swap_ctx` must be `swap`.
 *
 * `load` returns -EIO if the bytes are not those that were stored, and -EINVAL
 * for a slot that is not in use with that length; `discard` ignores such a slot.
 */
PFRA_API const struct pfra_swap_ops *pfra_swap_get_ops(const struct pfra_swap *swap);

/** The state and history of one tier, without its next. */
struct pfra_swap_stats {
	size_t size;
	/** The values that it holds. */
	uint64_t nr_slots;
	/** The sum of their lengths. */
	uint64_t stored_bytes;
	/** The room that they take in the file, or in memory once compressed. */
	uint64_t used_bytes;
	/** The most that `used_bytes` can be. */
	uint64_t capacity_bytes;
	/** Memory that the tier uses beside that room. */
	uint64_t metadata_bytes;
	/** Stores that the next tier took. */
	uint64_t nr_spilled;
	/** Loads that found other bytes than were stored. */
	uint64_t nr_corrupt;
};

/** Fills `stats`, whose `size` the caller sets. Returns 0, or -EINVAL for a bad size. */
PFRA_API int pfra_swap_get_stats(struct pfra_swap *swap, struct pfra_swap_stats *stats);

#ifdef __cplusplus
}
#endif

#endif
