#!/bin/sh
# SPDX-License-Identifier: MIT
# Each fault that saboteur.c commits must end pfra-stress with the right finding and a seed.
# usage: detectors.sh SABOTAGED_PROGRAM SEES_HEAP HAS_OBJECT_CACHE
set -u
program=$1
status=0

# finds FAULT PATTERN SEED [OPTION...]. The run ends at the finding, long before its time is up.
finds() {
	fault=$1 pattern=$2 seed=$3
	shift 3
	output=$(SABOTAGE=$fault "$program" --seconds 60 --seed "$seed" "$@" 2>&1)
	code=$?
	if [ "$code" -ne 1 ] || ! echo "$output" | grep -Eq "^pfra-stress: $pattern" ||
		! echo "$output" | grep -Eq -- '--seed [0-9]+ starts with it'; then
		printf 'FAIL %s: exit %s, and expected "%s" in:\n%s\n' "$fault" "$code" "$pattern" "$output"
		status=1
	fi
}

refuses() {
	pattern=$1
	shift
	output=$("$program" "$@" 2>&1)
	if [ $? -ne 2 ] || ! echo "$output" | grep -q -- "$pattern"; then
		printf 'FAIL %s: expected exit 2 and "%s" in:\n%s\n' "$*" "$pattern" "$output"
		status=1
	fi
}

finds flip_a_bit 'wrong byte' 0
finds forget_dirt 'lost write' 1
finds skip_a_flush 'lost write: a flush succeeded with' 0
finds hide_a_failed_sync 'lost write: a flush succeeded' 0 --faults
finds skip_an_invalidation 'stale data' 0
finds leak_swap 'leak: .* swap slots' 0
finds leak_room 'leak: with nothing left|unwarranted result: pfra_lruvec_destroy' 1
finds leak_pages 'leak: .* never released' 1
[ "$2" = yes ] && finds leak_memory 'leak: the heap' 0
if [ "$3" = yes ]; then
	finds skip_a_removal 'stale data: key .* is at version' 3
	finds never_expire 'stale data: key .* had expired' 3
	finds lose_a_waiter 'leak: .* waiters' 3
	finds leak_values 'leak: .* values' 3
fi
finds invent_an_error 'unwarranted result: pfra_cache_get returned -5' 0
finds time_out_early 'unwarranted result: pfra_cache_get' 0
finds refuse_to_wait 'unwarranted result: pfra_cache_get' 0
finds lack_room 'unwarranted result: pfra_cache_get' 0
finds hang 'stall' 0 --stall-seconds 1

refuses '--seconds is required'
refuses "--seconds: '0'" --seconds 0
refuses "--seconds: '1s'" --seconds 1s
refuses "--seed: '-1'" --seconds 1 --seed -1
refuses "--seed: '18446744073709551616'" --seconds 1 --seed 18446744073709551616
refuses 'unexpected argument: x' --seconds 1 x
refuses 'usage:' --frobnicate
exit "$status"
