#!/usr/bin/env bash
# SPDX-License-Identifier: MIT
# usage: abi.sh BUILD_DIR [update]
#
# Fails if a library no longer offers all that its baseline in .ci/abi does. Added functions,
# enumerators and trailing struct fields pass; `update` then makes them part of the baseline.
set -euo pipefail
build=$1
mode=${2:-check}

if [ "$(uname -m)" != x86_64 ]; then
	echo "abi: the baseline is for x86-64, so nothing was compared" >&2
	exit 0
fi

describe() {
	abidw --headers-dir include/pfra --drop-private-types --drop-undefined-syms \
		--no-corpus-path --no-comp-dir-path --no-show-locs --no-elf-needed --short-locs \
		--type-id-style hash "$1"
}

for library in "$build/lib/libpfra.so" "$build/lib/sqlite/libpfra-sqlite.so"; do
	name=$(basename "$library" .so)
	baseline=.ci/abi/$name.xml
	describe "$library" >"$build/$name.xml"
	if [ -f "$baseline" ] || [ "$mode" != update ]; then
		abidiff --no-added-syms --suppressions .ci/abi/growth.ini "$baseline" "$build/$name.xml"
		echo "abi: $name keeps its baseline"
	fi
	if [ "$mode" = update ]; then
		cp "$build/$name.xml" "$baseline"
	fi
done
