# SPDX-License-Identifier: MIT
# shellcheck shell=sh
# Sourced by tests that hold pfra-replay against a table of reference miss ratios.
# $PFRA_REPLAY is the tool, and $PFRA_TRACES the folder of traces and tables; without
# that folder the test is skipped. A table is TSV under a header that starts
# "trace format requests capacity", with one more column for each policy.

if [ ! -d "${PFRA_TRACES:-}" ]; then
	echo "skipped: no traces in '${PFRA_TRACES:-}'"
	exit 77
fi

# replay_table TABLE POLICIES [OPTION]...
# Replays each trace once, at all its capacities, and prints the table with a column
# got_POLICY added for each policy. Fails unless every row ran and counted its requests.
replay_table() (
	table=$PFRA_TRACES/$1
	policies=$2
	shift 2
	awk 'NR > 1 { list[$1 " " $2] = list[$1 " " $2] "," $4 }
	     END { for (trace in list) print trace, substr(list[trace], 2) }' "$table" |
		while read -r trace format capacities; do
			"$PFRA_REPLAY" --json --policy "$policies" --format "$format" \
				--capacity "$capacities" "$@" "$PFRA_TRACES/$trace" </dev/null |
				jq -r --arg trace "$trace" \
					'[$trace, .capacity, .policy, .requests, .miss_ratio] | @tsv'
		done |
		awk -v policies="$policies" -v table="$table" '
		{ requests[$1, $2, $3] = $4; ratio[$1, $2, $3] = $5 }
		END {
			count = split(policies, names, ",")
			while ((getline <table) > 0) {
				row = $0
				for (i = 1; i <= count; i++) {
					at = $1 SUBSEP $4 SUBSEP names[i]
					row = row "\t" (rows ? ratio[at] : "got_" names[i])
					if (rows && requests[at] != $3) {
						print $1, $4, names[i] ": counted \"" requests[at] \
							"\" requests, not " $3 >"/dev/stderr"
						failed = 1
					}
				}
				print row
				rows++
			}
			exit failed || rows < 2
		}'
)

# columns NAME...
# Prints those columns of the table on standard input, without the header.
columns() {
	awk -v wanted="$*" '
	NR == 1 {
		for (i = 1; i <= NF; i++)
			place[$i] = i
		count = split(wanted, names, " ")
		for (i = 1; i <= count; i++)
			if (!(names[i] in place)) {
				print "no column " names[i] >"/dev/stderr"
				exit 1
			}
		next
	}
	{
		for (i = 1; i <= count; i++)
			printf "%s%s", $place[names[i]], i < count ? "\t" : "\n"
	}'
}

# expect_near GOT WANTED TOLERANCE
# Compares two columns of the table on standard input, and shows each row.
expect_near() {
	columns trace capacity "$1" "$2" | awk -v name="$1" -v tolerance="$3" '
	{
		gap = $3 - $4
		far = gap > tolerance || -gap > tolerance
		failed += far
		printf "%-4s %-22s %7d  %s %.4f, wanted %.4f (%+.4f)\n",
			far ? "FAIL" : "ok", $1, $2, name, $3, $4, gap
	}
	END { exit failed || !NR }'
}
