#!/bin/sh
# SPDX-License-Identifier: MIT
# Usage: matches.sh TABLE TOLERANCE POLICY[,POLICY]...
# On every row of the table, each policy's miss ratio is near the column of its name.
set -eu
# shellcheck source-path=SCRIPTDIR source=traces.sh
. "$(dirname "$0")/traces.sh"

results=$(replay_table "$1" "$3")
status=0
for policy in $(echo "$3" | tr , ' '); do
	echo "$results" | expect_near "got_$policy" "$policy" "$2" || status=1
done
exit $status
