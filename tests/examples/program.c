/* SPDX-License-Identifier: MIT */
/* Runs an example, and reads what it prints. */
#include "program.h"

#include <signal.h>
#include <sys/prctl.h>
#include <sys/wait.h>

struct program start_program(const char *variable, const char *first, const char *second,
			     const char *third)
{
	const char *path = getenv(variable);
	struct program program;
	int ends[2];

	must(path);
	must_work(pipe2(ends, O_CLOEXEC));
	program.pid = fork();
	must(program.pid >= 0);
	if (!program.pid) {
		prctl(PR_SET_PDEATHSIG, SIGKILL); /* a failed test leaves nothing running */
		dup2(ends[1], STDOUT_FILENO);
		execl(path, path, first, second, third, NULL);
		_exit(127);
	}
	close(ends[1]);
	program.out = fdopen(ends[0], "r");
	must(program.out);
	return program;
}

int finish_program(struct program *program)
{
	int status;

	must_equal(waitpid(program->pid, &status, 0), program->pid);
	fclose(program->out);
	return WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status);
}
