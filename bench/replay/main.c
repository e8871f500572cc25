/* SPDX-License-Identifier: MIT */
/* pfra-replay: tells what miss ratio libpfra would have on a trace. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "escape.h"
#include "report.h"

enum {
	EXIT_USAGE = 2
};

/* Prints "pfra-replay: FILE: KIND MESSAGE". */
static void complain(const char *file, const char *kind, const char *message)
{
	fputs("pfra-replay: ", stderr);
	if (file) {
		put_escaped(stderr, file, FOR_TERMINAL);
		fputs(": ", stderr);
	}
	fputs(kind, stderr);
	put_escaped(stderr, message, FOR_TERMINAL);
	fputc('\n', stderr);
}

static int exit_with_error(const char *file, const struct diag *diag)
{
	complain(diag->usage ? NULL : file, "", diag->error);
	if (!diag->usage)
		return EXIT_FAILURE;
	fputs("Try 'pfra-replay --help'.\n", stderr);
	return EXIT_USAGE;
}

/* Closes a stream, or reports why it could not be opened. Returns an exit status. */
static int finish_output(FILE *out, const char *name)
{
	bool failed = !out || ferror(out);

	if ((out && fclose(out)) || failed) {
		complain(name, "cannot write: ", strerror(errno));
		return EXIT_FAILURE;
	}
	return EXIT_SUCCESS;
}

static int write_plot(const struct options *options, const struct results *results)
{
	FILE *out = fopen(options->plot, "w");

	if (out)
		report_svg(out, options, results);
	return finish_output(out, options->plot);
}

int main(int argc, char **argv)
{
	static struct options options;
	static struct results results;
	static struct diag diag;
	int status;

	if (options_parse(&options, argc, argv, &diag))
		return exit_with_error(NULL, &diag);
	if (options.help || options.version) {
		if (options.help)
			options_print_help(stdout);
		else
			printf("pfra-replay %s\n", pfra_version());
		return finish_output(stdout, "standard output");
	}

	if (replay(&options, &results, &diag))
		return exit_with_error(options.name, &diag);
	for (unsigned i = 0; i < diag.nr_notes; i++)
		complain(options.name, "note: ", diag.notes[i]);

	/* The figures go first: a plot that cannot be written must not cost a long run. */
	(options.json ? report_json : report_table)(stdout, &options, &results);
	status = finish_output(stdout, "standard output");
	if (options.plot && write_plot(&options, &results))
		status = EXIT_FAILURE;
	return status;
}
