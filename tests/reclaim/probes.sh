#!/bin/sh
# SPDX-License-Identifier: MIT
# Rule K6: insertion, activation, reclaim and writeback are traceable.
# Usage: probes.sh READELF LIBRARY
set -eu
notes=$("$1" --notes "$2")

for probe in insert activate evict reclaim direct_reclaim_begin direct_reclaim_end \
	writeback_begin writeback_end; do
	if ! printf '%s\n' "$notes" | grep -A1 'Provider: pfra$' | grep -q "Name: $probe\$"; then
		echo "$2 has no probe pfra:$probe" >&2
		exit 1
	fi
done
