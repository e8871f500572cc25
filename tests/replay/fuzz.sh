#!/bin/sh
# SPDX-License-Identifier: MIT
# Usage: fuzz.sh FUZZER [LIBFUZZER_OPTION]...
# Fuzzes from the seed corpus, which stays as it is: new inputs go to a scratch folder.
set -eu
fuzzer=$1
shift
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
"$fuzzer" -timeout=20 "$@" "$scratch" "$(dirname "$0")/corpus"
