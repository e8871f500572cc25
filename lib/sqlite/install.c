/* SPDX-License-Identifier: MIT */
/*
 * The only file that names SQLite's symbols. The preload library leaves it out,
 * so that it brings SQLite into no program.
 */
#include "registry.h"

int pfra_sqlite_install(const struct pfra_sqlite_config *config, const char **why)
{
	static const struct sqlite_calls linked = {
		.config = sqlite3_config,
		.malloc64 = sqlite3_malloc64,
		.free = sqlite3_free,
	};

	return pfra_sqlite_attach(&linked, config, why);
}
