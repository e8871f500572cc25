#!/bin/sh
# SPDX-License-Identifier: MIT
# Has spin search every state of a model. It must find no error, and one under each BUG_ switch.
# usage: check.sh MODEL
set -eu
model=$(realpath "$1")

if ! command -v spin >/dev/null || ! command -v gcc >/dev/null; then
	echo "skipped: spin is not installed, or the gcc that it needs"
	exit 77
fi
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
spin -a "$model"
gcc -w -O0 -DSAFETY -DNOFAIR -o pan pan.c

# search NUMBER PATTERN. The verifier exits with 0 whatever it finds, even if it gives up.
search() {
	BUG=$1 ./pan -n -w21 -m2000 >output
	if ! grep -Eq "$2" output || grep -Eq 'depth too small|out of memory' output; then
		cat output
		echo "FAIL: with bug $1, expected: $2"
		exit 1
	fi
}

search 0 'errors: 0$'
if grep -q 'Search not completed' output; then
	cat output
	exit 1
fi
echo "no error in $(awk '/states, stored/ { print $1 }' output) states"

sed -n 's/^#define \(BUG_[A-Z_]*\) \([0-9]*\)$/\1 \2/p' "$model" >bugs
test -s bugs
while read -r name number; do
	search "$number" '^pan:1: (assertion violated|invalid end state)'
	echo "$name is rejected: $(sed -n 's/^pan:1: //p' output)"
done <bugs
