#!/bin/bash
# SPDX-License-Identifier: MIT
# Unmodified programs under libpfra-sqlite-preload.so, chiefly the sqlite3 shell.
# Usage: preload.sh PRELOAD_LIBRARY PRINT_SCRIPT LATE
set -euo pipefail

library=$(realpath "$1") print_script=$(realpath "$2") late=$(realpath "$3")
shell=$(command -v sqlite3) || { echo "skipped: no sqlite3 shell"; exit 77; }
sqlite_library=$(ldd "$shell" | awk '/libsqlite3/ { print $3 }')
[ -n "$sqlite_library" ] || { echo "skipped: the shell has SQLite built in"; exit 77; }
# In a sanitized build, the sanitizer's library has to be loaded first.
sanitizer=$(ldd "$library" | awk '/lib[at]san/ { print $3 }')

folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"
unset "${!PFRA_SQLITE_@}"
sqlite=("$shell" -batch -bail -init /dev/null)

fail() {
	echo "FAILED: $*" >&2
	cat err >&2
	exit 1
}

# preloaded [VARIABLE=VALUE...] COMMAND...: leaves what it prints in `out` and `err`.
preloaded() {
	env LD_PRELOAD="$sanitizer $library" "$@" >out 2>err || fail "$* exited with $?"
}

counter() {
	awk -v name="$1" '$1 == name { print $2 }' err
}

# same_rows 'SCRIPT_ARGUMENTS' [VARIABLE=VALUE...] [WRAPPER...]
same_rows() {
	local arguments
	read -ra arguments <<<"$1"
	shift
	"$print_script" "${arguments[@]}" >script.sql
	rm -f stock.db ours.db
	"${sqlite[@]}" stock.db <script.sql >expected
	preloaded PFRA_SQLITE_STATS=1 "$@" "${sqlite[@]}" ours.db <script.sql
	cmp expected out || fail "rows differ: ${arguments[*]} $*"
	[ "$(tail -n 1 out)" = ok ] || fail "integrity_check: ${arguments[*]} $*"
	[ "$("${sqlite[@]}" ours.db 'PRAGMA integrity_check')" = ok ] || fail "the file is corrupt"
	! grep -qvE '^[a-z_]+ [0-9]+$' err || fail "a line is not 'name value'"
	(($(counter hits) > 0 && $(counter misses) > 0 && $(counter evictions) > 0)) ||
		fail "the cache was not used"
}

echo "the shell gives stock rows"
same_rows '1 150 512 delete FULL'
same_rows '2 150 4096 wal INCREMENTAL' PFRA_SQLITE_POLICY=adaptive PFRA_SQLITE_BUDGET=64KiB
same_rows '3 30 65536 wal NONE' PFRA_SQLITE_POLICY=linux
same_rows '4 150 1024 truncate FULL' PFRA_SQLITE_POLICY=linux PFRA_SQLITE_BUDGET=16384
if [ -z "$sanitizer" ] && command -v valgrind >/dev/null; then
	echo "and is clean under Valgrind"
	same_rows '5 30 512 wal FULL' PFRA_SQLITE_BUDGET=32K \
		valgrind -q --error-exitcode=9 --leak-check=full --errors-for-leak-kinds=definite \
		--show-leak-kinds=definite
fi

echo "each spelling of a budget means the same, and it replaces cache_size"
"${sqlite[@]}" big.db 'CREATE TABLE t AS SELECT 1 n, zeroblob(3000) FROM generate_series(1, 400)'
scans='PRAGMA cache_size = 10; SELECT sum(n) FROM t; SELECT sum(n) FROM t'
for budget in 2097152 2048K 2m 2MB '2 MiB' 1G; do
	preloaded PFRA_SQLITE_STATS=1 PFRA_SQLITE_BUDGET="$budget" "${sqlite[@]}" big.db "$scans"
	[ "$(counter evictions)" = 0 ] || fail "400 pages do not fit in $budget"
done
for budget in 1MiB 0 ''; do
	preloaded PFRA_SQLITE_STATS=1 PFRA_SQLITE_BUDGET="$budget" "${sqlite[@]}" big.db "$scans"
	(($(counter evictions) > 0)) || fail "400 pages fit in '$budget'"
done

echo "nothing is printed unless asked for"
for stats in '' 0; do
	preloaded PFRA_SQLITE_STATS="$stats" "${sqlite[@]}" big.db "$scans"
	[ ! -s err ] || fail "PFRA_SQLITE_STATS='$stats' printed"
done

echo "a bad value is named, and the program runs on"
for bad in BUDGET={lots,-1,64,1.5G,64X,0x100000,17T,18014398509481984K,99999999999999999999} \
	POLICY=lru STATS=yes; do
	preloaded "PFRA_SQLITE_$bad" "${sqlite[@]}" big.db 'SELECT sum(n) FROM t'
	[ "$(cat out)" = 400 ] || fail "$bad changed the result"
	[[ $(cat err) == "pfra-sqlite: PFRA_SQLITE_$bad: must be "* ]] || fail "$bad is not named"
done

echo "a program without SQLite is left alone"
preloaded PFRA_SQLITE_STATS=1 PFRA_SQLITE_BUDGET=lots "$late"
[[ ! -s out && ! -s err ]] || fail "something was printed"

echo "SQLite is found after dlopen(), unless it was linked to bind its own calls"
if readelf -rW "$sqlite_library" | grep sqlite3_os_init >/dev/null; then
	preloaded PFRA_SQLITE_STATS=1 PFRA_SQLITE_BUDGET=1M "$late" "$sqlite_library"
	hits=$(counter hits)
	[[ $(cat out) == 42 && $hits -gt 0 ]] || fail "it was not found"

	echo "it survives dlclose(), and a second copy of SQLite keeps its own cache"
	cp "$sqlite_library" copy.so
	preloaded PFRA_SQLITE_STATS=1 PFRA_SQLITE_BUDGET=1M \
		"$late" "$sqlite_library" ./copy.so "$sqlite_library"
	[[ $(xargs <out) == '42 42 42' && $(counter hits) -eq $((2 * hits)) ]] ||
		fail "the copies were mixed up"
fi

echo "a program's own page cache stays"
preloaded "$late" -o "$sqlite_library"
[ "$(cat out)" = 'own cache' ] || fail "it was replaced"
