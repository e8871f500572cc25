#!/usr/bin/env bash
# SPDX-License-Identifier: MIT
# usage: abi.sh BUILD_DIR [update]
#
# Fails if a function, struct or constant differs from the baseline in .ci/abi; new functions and
# constants pass. `update` also accepts fields at the end of a struct that begins with its size,
# and then writes a new baseline.
set -euo pipefail
export LC_ALL=C
build=$1
mode=${2:-check}
baseline=.ci/abi
present=$build/abi

if [ "$(uname -m)" != x86_64 ]; then
	echo "abi: the baseline is for x86-64, so nothing was compared" >&2
	exit 0
fi

describe() {
	abidw --headers-dir include/pfra --drop-private-types --drop-undefined-syms \
		--suppressions "$baseline/opaque.ini" --type-id-style hash \
		--no-corpus-path --no-comp-dir-path --no-show-locs --no-elf-needed --short-locs "$1"
}

# Each field with its offset and type. A suppression hides more from abidiff than what was appended.
list_fields() {
	awk -F"'" '/<class-decl / { name = $2 } /<data-member / { offset = $4 }
		   /<var-decl / { print name, $2, offset, $4 }' "$1" | sort -u
}

# Flags are compiled into programs and appear in no function's type, so abidiff cannot see them.
list_constants() {
	{
		printf '#include "%s"\n' stdio.h include/pfra/*.h
		echo 'int main(void) {'
		grep -hoE '^(\s+PFRA_\w+ =|#define PFRA_\w+ [(0-9])' include/pfra/*.h |
			grep -oE 'PFRA_\w+' | sed 's/.*/printf("& %lld\\n", (long long)&);/'
		echo '}'
	} | cc -Iinclude -x c - -o "$build/constants"
	"$build/constants" | sort
}

must_contain() {
	local lost

	lost=$(comm -13 "$1" "$2")
	if [ -n "$lost" ]; then
		printf 'abi: these have changed or gone:\n%s\n' "$lost" >&2
		exit 1
	fi
}

mkdir -p "$present"
lenience=()
[ "$mode" = update ] && lenience=(--suppressions "$baseline/growth.ini")
for library in "$build/lib/libpfra.so" "$build/lib/sqlite/libpfra-sqlite.so"; do
	name=$(basename "$library" .so).xml
	describe "$library" >"$present/$name"
	abidiff --no-added-syms "${lenience[@]}" "$baseline/$name" "$present/$name"
	must_contain <(list_fields "$present/$name") <(list_fields "$baseline/$name")
done
list_constants >"$present/constants.txt"
must_contain "$present/constants.txt" "$baseline/constants.txt"

echo "abi: the libraries keep their baseline"
if [ "$mode" = update ]; then
	cp "$present"/* "$baseline"
fi
