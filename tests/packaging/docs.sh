#!/usr/bin/env bash
# SPDX-License-Identifier: MIT
# Compiles every C block of the README and the manual, and follows their links and names.
# shellcheck source=tests/packaging/common.sh
. "$(dirname "$0")/common.sh"
skip_without cc

pages=("$source_dir/README.md" "$source_dir"/doc/*.md)
awk '/^```c$/ { file = sprintf("block-%d.c", ++n); printf "#line %d \"%s\"\n", FNR + 1, FILENAME >file; next }
     /^```/ { file = "" }
     file { print >file }' "${pages[@]}"
for block in block-*.c; do
	cc -std=gnu11 -Wall -Wextra -Wno-unused-function -Werror -I"$source_dir/include" \
		-fsyntax-only "$block"
done
echo "ok: $(find . -name 'block-*.c' | wc -l) blocks of C"

# shellcheck disable=SC2016 # the backquotes are Markdown
for page in "${pages[@]}"; do
	while read -r target; do
		[ -e "$(dirname "$page")/$target" ] || fail "$page links to $target, which is missing"
	done < <(grep -oE '\]\([^)#:]+[)#]' "$page" | sed 's/^](//; s/.$//')
	while read -r name; do
		grep -rqw "$name" "$source_dir/include" "$source_dir/lib" ||
			fail "$page names $name, which does not exist"
	done < <(grep -oE '`(pfra_[a-z_]+\(\)|PFRA_[A-Z_]+[A-Z])`' "$page" | tr -d '`()' | sort -u)
done
echo "ok: links and names"
