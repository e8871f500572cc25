/* SPDX-License-Identifier: MIT */
/*
 * What all caches have in common: the settings, the budget's lruvec and the
 * totals. It is global because SQLite passes no context to xCreate.
 */
#ifndef PFRA_SQLITE_REGISTRY_H
#define PFRA_SQLITE_REGISTRY_H

#include <sqlite3.h>

#include <pfra/lruvec.h>
#include <pfra/sqlite.h>

struct pcache;

/* The calls that we make into SQLite. The preload library finds them at run time. */
struct sqlite_calls {
	int (*config)(int option, ...);
	void *(*malloc64)(sqlite3_uint64 bytes);
	void (*free)(void *memory);
};

/* pfra_sqlite_install(), into the SQLite that `calls` belong to. */
int pfra_sqlite_attach(const struct sqlite_calls *calls, const struct pfra_sqlite_config *config,
		       const char **why);

/* Frees the budget's lruvec. */
void pfra_sqlite_shutdown(void);

/* SQLite's heap, so that its limits and its memory statistics go on covering pages. */
void *pfra_sqlite_alloc(uint64_t bytes);
void pfra_sqlite_free(void *memory);

/* Creates an lruvec with the chosen policy. Returns 0 or a negative errno. */
int pfra_sqlite_create_lruvec(uint64_t capacity, uint64_t unit_bytes, struct pfra_lruvec **lruvec);

/* Counts a new cache in, and puts it under the budget if any. Returns 0 or a negative errno. */
int pfra_sqlite_register(struct pcache *cache);

/* Keeps the counts of a cache that has been emptied. */
void pfra_sqlite_unregister(struct pcache *cache);

#endif
