# SPDX-License-Identifier: MIT
# shellcheck shell=bash
# Sourced by the packaging tests, whose arguments are the source folder and the build folder.
set -euo pipefail

source_dir=$(realpath "$1")
# shellcheck disable=SC2034 # for the scripts that source this
build_dir=$(realpath "$2")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

fail() {
	echo "FAILED: $*" >&2
	exit 1
}

skip_without() {
	local program

	for program; do
		command -v "$program" >/dev/null || {
			echo "skipped: $program is not installed"
			exit 77
		}
	done
}

# Runs a build of the quickstart: two misses, then two hits.
check_quickstart() {
	local output

	output=$("$@") || fail "$* exited with $?"
	[ "$output" = "$(printf 'page %d, from read %d\n' 0 1 1 2 0 1 1 2)" ] ||
		fail "$* printed: $output"
	echo "ok: $*"
}

links_libpfra() {
	readelf -d "$1" | grep 'NEEDED.*libpfra\.so\.1' >/dev/null
}

declared_functions() {
	cat "$@" | tr '\n' ' ' | grep -oE 'PFRA_API [^;(#]*pfra_[a-z0-9_]+\(' |
		sed -E 's/.*(pfra_[a-z0-9_]+)\($/\1/' | sort
}

# The library exports what the headers declare, each symbol with a version, and nothing else.
check_exports() {
	diff <(declared_functions "${@:2}") \
		<(nm -D --defined-only "$1" | awk '$2 != "A" { print $3 }' |
			sed -E 's/@@PFRA[A-Z_]*_[0-9.]+$//; t; s/$/ (unversioned)/' | sort) ||
		fail "the exports of $1 are not those of its headers"
	echo "ok: exports of $(basename "$1")"
}

core_headers() {
	find "$source_dir/include/pfra" -name '*.h' ! -name sqlite.h
}
