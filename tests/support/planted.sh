#!/bin/sh
# SPDX-License-Identifier: MIT
# Shows that a checker's report fails a test run.
# Usage: planted.sh PROGRAM 'FAULT...' [WRAPPER...]
set -eu
program=$1 faults=$2
shift 2

"$@" "$program" --filter planted/nothing
for fault in $faults; do
	if "$@" "$program" --filter "planted/$fault" >/dev/null 2>&1; then
		echo "a test with a planted $fault passed" >&2
		exit 1
	fi
done
