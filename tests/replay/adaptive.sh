#!/bin/sh
# SPDX-License-Identifier: MIT
# Usage: adaptive.sh peers|patterns
# On peers.tsv the adaptive policy saves more of LRU's misses than the best published policy of
# each row does, and is never much worse than LRU. On patterns.tsv it is near the better of LRU
# and LIRS.
set -eu
# shellcheck source-path=SCRIPTDIR source=traces.sh
. "$(dirname "$0")/traces.sh"

results=$(replay_table "$1.tsv" adaptive)

if [ "$1" = peers ]; then
	echo "$results" | columns trace capacity got_adaptive lru | awk '
	{
		saved = 100 * (1 - $3 / $4)
		sum += saved
		failed += saved < -2
		printf "%-4s %-22s %7d  %.4f against %.4f, saves %5.1f%%\n",
			saved < -2 ? "FAIL" : "ok", $1, $2, $3, $4, saved
	}
	END {
		printf "mean saving %.2f%%, wanted over 9.1%%\n", sum / NR
		exit failed || sum / NR <= 9.1
	}'
else
	echo "$results" | columns trace capacity got_adaptive lru lirs | awk '
	{
		limit = $5 < $4 ? $5 + 0.05 : $4 + 0.01
		failed += $3 > limit
		printf "%-4s %-22s %7d  %.4f, wanted at most %.4f\n",
			($3 > limit ? "FAIL" : "ok"), $1, $2, $3, limit
	}
	END { exit failed || !NR }'
fi
