#!/bin/sh
# SPDX-License-Identifier: MIT
# Runs every scenario of pfra-bench briefly and checks the shape and sanity of
# what it prints. Nothing here depends on how fast anything is.
#
# Usage: speed.sh PFRA-BENCH [rocksdb] [sanitized]
# shellcheck disable=SC2016  # The $names in single quotes are jq's.
set -eu

bench=$1
case " $* " in *" rocksdb "*) peers='["rocksdb-hcc","rocksdb-lru"]' ;; *) peers='[]' ;; esac
case " $* " in *" sanitized "*) sanitized=true ;; *) sanitized=false ;; esac
for tool in jq xmllint; do
	command -v "$tool" >/dev/null || { echo "skipped: needs $tool"; exit 77; }
done
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir "$work/tmp"
export TMPDIR="$work/tmp"
policies=$("$bench" --help | tail -n 1 | jq -R '[splits(" +") | select(startswith("pfra-"))]')

fail() {
	echo "FAIL: $*"
	cat "$work/out" "$work/err"
	exit 1
}

run() {
	"$bench" "$@" >"$work/out" 2>"$work/err" || fail "pfra-bench $* exits with $?"
}

# holds BEHAVIOUR FILTER: the filter is true of the last run's rows.
holds() {
	jq -e -s --argjson peers "$peers" --argjson ours "$policies" '
		def rows($pattern): map(select(.scenario | test($pattern)));
		def throughput: rows("^(zipf-hit|hot-page|batch-hit|evict)$");
		def each(test): length > 0 and all(test);
		def cells: map([.scenario, .threads, .impl]) | sort;
		def near($a; $b): ($a - $b | fabs) <= 0.011 + 0.05 * $b;
		'"$2" "$work/out" >/dev/null || fail "$1"
}

# refuses STATUS MESSAGE ARGUMENT...
refuses() {
	expected=$1 message=$2 status=0
	shift 2
	"$bench" "$@" >"$work/out" 2>"$work/err" || status=$?
	[ "$status" = "$expected" ] || fail "pfra-bench $* exits with $status, not $expected"
	grep -qF -e "$message" "$work/err" || fail "pfra-bench $* does not say '$message'"
}

run --json --pages 1024 --threads 1,3 --seconds 0.004 --repeat 3 --plot "$work/chart.svg"
[ "$(jq -c . "$work/out" | wc -l)" = "$(wc -l <"$work/out")" ] || fail "one object a line"
holds "every row says what it measures" 'each(.scenario and .impl and .pages == 1024 and .threads)'
holds "no row is repeated" 'cells == (cells | unique)'
holds "a default run has every scenario but scale" 'map(.scenario) | unique == [
	"batch-hit", "evict", "hot-page", "latency-direct", "latency-kswapd", "lock",
	"lruvec-batched", "lruvec-unbatched", "read-copy", "read-in-place", "read-word",
	"resize-grow", "resize-none", "resize-shrink", "zipf-hit"]'
holds "every impl has each throughput cell, but the floor does not evict" '
	($ours | index("pfra-linux")) and (throughput | cells) == ([
		[["zipf-hit", "hot-page", "batch-hit", "evict"], [1, 3], $ours + $peers + ["floor"]]
		| combinations | select(.[0] != "evict" or .[2] != "floor")] | sort)'
holds "rates are present" 'rows("hit|hot|evict|lruvec|read") | each(.mops | type == "number")'
holds "hit scenarios never miss" 'rows("-hit$|^hot") | each(.miss_ratio == 0)'
# The best tenth of the keys draws 66% of the gets; a cache that kept keys at random would miss 90%.
holds "eviction misses as Zipf 0.9 should" '
	rows("^(evict|lruvec)") | each(.miss_ratio > 0.25 and .miss_ratio < 0.6)'
holds "ratios are to the faster peer and to the floor of the same cell" '
	throughput | group_by([.scenario, .threads]) | each(
		(map(select(.impl | startswith("rocksdb")).mops) | max) as $peer
		| (map(select(.impl == "floor").mops) | max) as $floor
		| map(select(.impl | startswith("pfra"))) | each(
			if $peer then near(.vs_rocksdb; .mops / $peer) else .vs_rocksdb == null end
			and if $floor then near(.time_vs_floor; $floor / .mops)
			    else .time_vs_floor == null end))'
holds "metadata is measured" 'throughput | each(.metadata_bytes_per_page >= 16)'
holds "lock holds are counted and timed" '
	rows("^lock") | each(.holds_per_1000_misses > 0 and .ns_per_hold > 0)'
holds "percentiles ascend" '
	rows("^latency") | each(.p50_us != null and .p50_us <= .p99_us and .p99_us <= .p999_us)'
holds "a writer without kswapd reclaims" 'rows("^latency-direct") | each(.stalls_per_1000_gets > 0)'
holds "a hit is one of the gets" '
	rows("^resize") | each(.longest_hit_us != null and .longest_hit_us <= .longest_get_us
		and has("resize_ms") == (.scenario != "resize-none"))'
holds "reads are beside pread and mmap" '
	rows("^read") | group_by(.scenario)
	| each(map(.impl) | unique == ($ours + ["pread", "mmap"] | sort))'
[ -z "$(ls -A "$TMPDIR")" ] || fail "the temporary file is removed"
[ "$peers" != '[]' ] || grep -q 'without RocksDB' "$work/err" || fail "missing peers get a notice"

rects=$(xmllint --xpath 'count(//*[local-name()="g"]/*[local-name()="rect"])' "$work/chart.svg")
holds "the chart has a bar for each throughput row" "throughput | length == $rects"

run --json --scenario scale --pages 65536
holds "scale has a row for each cache" 'map(.impl) | sort == ($ours + $peers | sort)'
$sanitized || holds "metadata grows with use, and leaves out the frames" '
	each(.create_ms != null and .empty_bytes_per_page <= .metadata_bytes_per_page
		and .metadata_bytes_per_page > 32 and .metadata_bytes_per_page < 512)'

run --json --scenario evict --impl pfra-linux --pages 256 --threads 2 --ops 1 --repeat 1 --no-memory
holds "options select one cell, and --ops 1 is one get" '
	cells == [["evict", 2, "pfra-linux"]]
	and each((.miss_ratio == 0 or .miss_ratio == 1) and .metadata_bytes_per_page == null)'

run --scenario hot-page --impl pfra,floor --pages 256 --threads 1 --ops 10000 --repeat 1
for line in '^Hardware: .* CPU' '^Versions: libpfra [0-9]' '^scenario .* mops .* time_vs_floor' \
	'^hot-page  *256  *1 pfra-linux  *[0-9]'; do
	grep -q "$line" "$work/out" || fail "the readable output has a line like $line"
done

refuses 2 "--scenario: there is no 'zip'" --scenario zip
refuses 2 "--impl: there is no ''" --impl floor,
refuses 2 "--pages: '12' is not" --pages 1024,12
refuses 2 "--pages: '1k' is not" --pages 1k
refuses 2 "--threads: '-1' is not" --threads -1
refuses 2 "--threads: more than 16" --threads "$(seq -s , 17)"
refuses 2 "--ops: '18446744073709551617' is not" --ops 18446744073709551617
refuses 2 "--seconds: 'nan' is not" --seconds nan
refuses 2 "--repeat: '0' is not" --repeat 0
refuses 2 "--ops and --seconds" --ops 1 --seconds 1
refuses 2 "--plot draws" --scenario lock --plot "$work/chart.svg"
refuses 2 "unexpected argument 'evict'" evict
refuses 1 "none of the chosen impls" --scenario evict --impl floor
refuses 1 "cannot write $work/absent/chart.svg" --plot "$work/absent/chart.svg"
TMPDIR="$work/absent"
refuses 1 "cannot create a file in $work/absent" --scenario read
