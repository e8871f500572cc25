#!/bin/sh
# SPDX-License-Identifier: MIT
# Usage: curve.sh POLICY TOLERANCE
# On the rows of peers.tsv with 5,000 pages or more, what a running cache predicts for half and
# double its capacity is near real replays at those: the mean absolute error is within TOLERANCE.
set -eu
# shellcheck source-path=SCRIPTDIR source=traces.sh
. "$(dirname "$0")/traces.sh"

rows=$(columns trace format capacity <"$PFRA_TRACES/peers.tsv" | awk '$3 >= 5000')

# replay TRACE FORMAT CAPACITIES [OPTION]
replay() {
	"$PFRA_REPLAY" --json --policy "$policy" --format "$2" --capacity "$3" ${4:+"$4"} \
		"$PFRA_TRACES/$1" </dev/null
}

policy=$1
echo "$rows" |
	awk '{ at = $1 " " $2; own[at] = own[at] "," $3; others[at] = others[at] "," int($3 / 2) "," 2 * $3 }
	     END { for (at in own) print at, substr(own[at], 2), substr(others[at], 2) }' | sort |
	while read -r trace format own others; do
		{
			replay "$trace" "$format" "$own" --curve
			replay "$trace" "$format" "$others"
		} | jq -rs --arg trace "$trace" '
			map(select(.curve | not)) as $real | .[] | .capacity as $own | .curve[]? |
			select(.capacity == ($own / 2 | floor) or .capacity == $own * 2) |
			.capacity as $at | first($real[] | select(.capacity == $at)) as $run |
			[$trace, $own, $at, .miss_ratio, $run.miss_ratio] | @tsv'
	done |
	awk -v tolerance="$2" -v wanted="$((2 * $(echo "$rows" | wc -l)))" '
	{
		error = $4 > $5 ? $4 - $5 : $5 - $4
		sum += error
		worst = error > worst ? error : worst
		printf "%-22s at %6d, for %7d: predicted %.4f, real %.4f\n", $1, $2, $3, $4, $5
	}
	END {
		printf "%d of %d predictions, mean error %.4f, worst %.4f\n", NR, wanted, sum / wanted, worst
		exit NR != wanted || sum / wanted > tolerance
	}'
