/* SPDX-License-Identifier: MIT */
/* The only place where the library prints or aborts; builds without checks never get here. */
#include "base/compiler.h"

#include <stdio.h>
#include <stdlib.h>

void pfra_check_failed(const char *message, const char *file, int line)
{
	(void)fprintf(stderr, "libpfra: %s (%s:%d)\n", message, file, line);
	abort();
}
