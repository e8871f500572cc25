/* SPDX-License-Identifier: MIT */
/* Prints a random script, for preload.sh to feed to the sqlite3 shell. */
#include <stdlib.h>

#include "script.h"

int main(int argc, char **argv)
{
	struct script script;

	if (argc != 6) {
		(void)fprintf(stderr, "usage: %s SEED STEPS PAGE_SIZE JOURNAL_MODE AUTO_VACUUM\n",
			      argv[0]);
		return 2;
	}
	script = (struct script){
		.seed = strtoull(argv[1], NULL, 10),
		.nr_steps = (unsigned)strtoul(argv[2], NULL, 10),
		.page_size = (unsigned)strtoul(argv[3], NULL, 10),
		.journal_mode = argv[4],
		.auto_vacuum = argv[5],
	};
	script_write(&script, stdout);
	return fflush(stdout) || ferror(stdout);
}
