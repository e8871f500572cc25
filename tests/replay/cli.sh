#!/bin/bash
# SPDX-License-Identifier: MIT
# pfra-replay as a user meets it. Each test_ function is one test; the output is TAP.
# PFRA_WRAPPER may name a checker, such as valgrind, to run the tool under.
# shellcheck disable=SC2317 # the tests are called by name
set -u
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
read -ra tool <<<"${PFRA_WRAPPER:-}"
tool+=("$(realpath "$PFRA_REPLAY")")
cd "$scratch" || exit 1

# Three rounds over 100 keys.
{ seq 100; seq 100; seq 100; } >loop.txt
printf '1 7 100\n2 8 300\n3 7 100\n4 9 5000\n5 8 300\n' >sized.txt

replay() {
	"${tool[@]}" "$@"
}

# gives WANTED FILTER ARGUMENT...: jq's FILTER over the JSON lines prints WANTED.
gives() {
	replay --json "${@:3}" >out.json
	diff <(echo "$1") <(jq -r "$2" out.json | paste -sd ' ')
}

# refuses STATUS MESSAGE ARGUMENT...: it exits so, says so, and prints no result.
refuses() {
	local status=0
	replay "${@:3}" >out 2>err || status=$?
	cat err
	[ "$status" = "$1" ] && grep -qF -- "$2" err && [ ! -s out ]
}

on_terminal() {
	script -qec "$(printf '%q ' "${tool[@]}" "$@")" /dev/null </dev/null
}

test_json_has_one_object_for_each_policy_and_capacity() {
	gives 'lru,50,300,300,1 lru,100,300,100,0.3333333333 belady,50,300,200,0.6666666667 belady,100,300,100,0.3333333333' \
		'[.policy, .capacity, .requests, .misses, .miss_ratio] | join(",")' \
		--policy lru,belady --format text --capacity 50,100 loop.txt
	[ "$(wc -l <out.json)" = 4 ]
}

test_the_default_is_a_table_of_linux_over_a_sweep() {
	gives '1 2 5 10 20 50' 'select(.policy == "linux") | .capacity' loop.txt
	replay --policy all --capacity 100% loop.txt >out
	grep -F 'loop.txt (text): 300 requests, footprint 100 pages' out
	grep -E 'linux .*lru +belady$' out
	grep -E '^ +100 +400 KiB +100.0%( +0.3333)+$' out
}

test_the_curve_is_predicted_by_the_librarys_policies_alone() {
	for _ in 1 2 3 4; do seq 100; done >loop
	"${tool[@]}" --curve --policy linux,lru --capacity 64 --json loop >out
	[ "$(jq -c '[.curve[0, 8]? // empty | .capacity, .miss_ratio]' out | xargs)" = '[16,1,256,0.25] []' ]
	"${tool[@]}" --curve --policy linux,lru --capacity 64 loop >out
	grep -F 'predicted at 64 pages' out
	grep -E '^ +256 +0.2500$' out
	refuses 2 '--curve needs' --curve --policy lru loop
}

test_capacities_come_in_pages_bytes_or_percent() {
	gives '7 16 244 384 13' .capacity --capacity '7,64KiB,1MB,1.5 mib,12.5%,7%' loop.txt
	gives 128 .capacity --capacity 64KiB --page-size 512 loop.txt
	gives '1024 2700' .capacity --capacity 1KiB,50% sized.txt
}

test_sizes_give_byte_miss_ratios_unless_ignored() {
	gives 'bytes,3,5800,5400,0.9310344828 bytes,3,5800,5400,0.9310344828' \
		'[.unit, .misses, .bytes, .missed_bytes, .byte_miss_ratio] | join(",")' \
		--policy linux,lru --format sized --capacity 400B sized.txt
	gives pages,4,false '[.unit, .misses, has("byte_miss_ratio")] | join(",")' \
		--policy lru --format sized --ignore-size --capacity 2 sized.txt
	replay --format sized --capacity 400 sized.txt >out 2>err
	grep -F 'Byte miss ratio' out
	grep -F 'capacities count bytes' err
}

test_a_delete_is_no_request_and_drops_its_key() {
	printf 'op;id\nget;a\nget;a\ndelete;a\nget;a\n' >ops.csv
	gives '3,2 3,2 3,2' '"\(.requests),\(.misses)"' --policy linux,lru,belady \
		--key-column ID --op-column 1 --capacity 10 ops.csv
}

test_standard_input_may_be_a_compressed_pipe_read_twice() {
	gzip <loop.txt | TMPDIR=$scratch gives 200 .misses --policy belady --capacity 50% -
	gives 100 .misses --capacity 100% <loop.txt
	[ -z "$(find . -name 'pfra-replay-*')" ]
}

test_a_pipe_is_copied_only_for_a_second_pass() {
	# Valgrind needs TMPDIR itself.
	[ -z "${PFRA_WRAPPER:-}" ] || exit 77
	gzip <loop.txt | TMPDIR=/nonexistent gives 100 .misses --capacity 100
	gzip <loop.txt | TMPDIR=/nonexistent refuses 1 'set TMPDIR' --capacity 10%
}

test_a_missing_or_truncated_trace_names_the_file_and_place() {
	refuses 1 'absent.txt: cannot open: No such file' absent.txt
	refuses 1 '.: cannot open: Is a directory' .
	gzip <loop.txt >whole.gz
	head -c 100 whole.gz >cut.gz
	refuses 1 'cut.gz: byte 100: compressed data is truncated' --capacity 10 cut.gz
	head -c 100002 /dev/zero >cut.bin
	refuses 1 'cut.bin: byte 100000: truncated' --format be32 --capacity 10 cut.bin
	printf '1 1 0 0\n2 1' | refuses 1 'standard input: line 2: truncated' --format arc
	refuses 1 'cut.bin: line 1: byte 0x00 is binary data' cut.bin
}

test_endless_input_past_a_limit_is_refused_at_once() {
	refuses 1 'line 1: the line is longer than the limit' --format text < <(tr '\0' x </dev/zero)
	refuses 1 'line 1: the count' --format arc < <(yes '1 4000000000 0 0')
}

test_a_bad_command_line_names_the_option() {
	refuses 2 "--policy: 'mru' is not one of linux" --policy linux,mru loop.txt
	refuses 2 "--format: 'xml'" --format xml loop.txt
	for capacity in 0 -5 1.5 10k 0% 1e3 '' '10,' 1,000 99999999999999999999 100B 4000000000; do
		refuses 2 --capacity --capacity "$capacity" loop.txt
	done
	refuses 2 "--page-size: '1000'" --page-size 1000 loop.txt
	refuses 2 'are for csv' --format text --key-column 1 loop.txt
	refuses 2 "unknown option '--frob'" --frob loop.txt
	refuses 2 '--capacity needs a value' loop.txt --capacity
	refuses 2 'one trace at a time' loop.txt sized.txt
}

test_help_and_version_succeed() {
	replay --help >out
	grep -F oracle-general out
	replay --version >out
	grep -Ex 'pfra-replay [0-9]+\.[0-9]+\.[0-9]+' out
}

test_the_manual_page_has_every_option() {
	local option
	for option in $(replay --help | grep -oE -- '--[a-z-]+' | sort -u); do
		sed 's/\\-/-/g' "$PFRA_MANUAL" | grep -qF -- "$option"
	done
	[ -n "$option" ]
}

test_progress_shows_only_on_a_terminal() {
	on_terminal loop.txt >out
	grep -F 'surveying: 300 requests (100%)' out
	on_terminal --quiet loop.txt >out
	[ "$(grep -c surveying out)" = 0 ]
	replay loop.txt 2>err
	[ ! -s err ]
}

test_the_plot_has_a_labelled_curve_for_each_policy() {
	replay --policy linux,lru,belady --capacity 1KiB,100B,4KiB --plot plot.svg sized.txt
	[ "$(xmllint --xpath 'count(//*[local-name()="polyline"])' plot.svg)" = 6 ]
	xmllint --xpath '//*[local-name()="text"]/text()' plot.svg >out
	for label in linux lru belady 'Miss ratio' 'Byte miss ratio' '1 KiB' sized.txt; do
		grep -Fx "$label" out
	done
	replay --capacity 10 --plot plot.svg loop.txt
	[ "$(grep -ciwE 'nan|inf' plot.svg)" = 0 ]
}

test_failed_output_fails_and_loses_nothing() {
	local status=0
	replay --plot absent/plot.svg loop.txt >out 2>err || status=$?
	[ "$status" = 1 ]
	grep -F 'absent/plot.svg: cannot write' err
	grep -F 'Miss ratio' out
	replay loop.txt >/dev/full 2>err || status=$?$status
	[ "$status" = 11 ]
	echo old >old.svg
	refuses 1 absent.txt --plot old.svg absent.txt
	refuses 2 'is the trace itself' --plot old.svg old.svg
	grep -x old old.svg
	refuses 2 'does not end in .svg' --plot loop.txt
}

test_names_stay_text() {
	local name=$'<script>&"a\\b\'é]]>' awkward=$'x\e[2J\n\xff'
	cp loop.txt "$name"
	gives "$name" .trace --capacity 10 --plot plot.svg "$name"
	[ "$(xmllint --xpath 'string(//*[local-name()="text"])' plot.svg)" = "$name" ]
	cp loop.txt "$awkward"
	gives '"x\u001b[2J\n�"' '.trace | tojson' --capacity 10 --plot plot.svg "$awkward"
	iconv -f UTF-8 -t UTF-8 out.json
	xmllint --noout plot.svg
	refuses 1 'x\x1b[2J\x0a\xff.gone: cannot open' "$awkward.gone"
}

# peak_kib MILLIONS: the most memory used on a trace of so many keys, each a new one.
peak_kib() {
	seq -f '%.0f 250000 0 0' 0 250000 $(($1 * 1000000 - 1)) |
		command time -f %M -o peak "${tool[@]}" --format arc --policy linux,lru --capacity 20000 >out
	cat peak
}

test_memory_follows_the_capacity_and_not_the_trace() {
	# Checkers hold on to freed memory.
	[ -z "${PFRA_WRAPPER:-}" ] && [ "${PFRA_SANITIZE:-none}" = none ] || exit 77
	local short long
	short=$(peak_kib 1)
	long=$(peak_kib 4)
	echo "$short KiB, then $long KiB"
	grep -F '4,000,000 requests' out
	[ "$long" -lt $((short + 2048)) ]
	# The frames alone would be 80,000 KiB if they were touched.
	[ "$long" -lt 40000 ]
}

mapfile -t tests < <(compgen -A function test_)
echo "1..${#tests[@]}"
failed=0
for i in "${!tests[@]}"; do
	(set -e; "${tests[i]}") >log 2>&1 </dev/null
	case $? in
	0) echo "ok $((i + 1)) ${tests[i]#test_}" ;;
	77) echo "ok $((i + 1)) ${tests[i]#test_} # SKIP" ;;
	*)
		echo "not ok $((i + 1)) ${tests[i]#test_}"
		sed 's/^/# /' log
		failed=1
		;;
	esac
done
exit $failed
