# SPDX-License-Identifier: MIT
# shellcheck shell=bash
# Runs a proxy and its origin on loopback, and asks them things with curl.

work=$(mktemp -d)
origin_pid='' proxy_pid='' origin='' proxy=''
# shellcheck disable=SC2034 # for the tests
fresh='h=Cache-Control:max-age=600'

clean_up() {
	local pid

	for pid in $proxy_pid $origin_pid; do
		kill -KILL "$pid" 2>/dev/null || true
		wait "$pid" 2>/dev/null || true
	done
	rm -rf "$work"
}
trap clean_up EXIT
trap 'exit 1' INT TERM

fail() {
	echo "FAIL in ${FUNCNAME[*]:1}, line ${BASH_LINENO[*]}: $*" >&2
	head -c 600 "$work/head" "$work/body" | cat -v - "$work/proxy.err" >&2 || true
	exit 1
}

same() {
	[ "$1" = "$2" ] || fail "expected '$2' and got '$1'"
}

# eventually COMMAND...: waits for something that is bound to happen.
eventually() {
	local limit=$((SECONDS + 30))

	until "$@"; do
		[ $SECONDS -lt $limit ] || fail "never true: $*"
		sleep 0.02
	done
}

# -q and --noproxy keep the user's settings from sending a request elsewhere.
ask() {
	curl -q --silent --globoff --noproxy '*' --max-time 40 "$@"
}

address_in() {
	eventually grep -q '^listening on' "$1"
	sed -n 's/^listening on //p' "$1"
}

start_origin() {
	: >"$work/origin.out"
	python3 "$(dirname "${BASH_SOURCE[0]}")/origin.py" >"$work/origin.out" &
	origin_pid=$!
	origin=$(address_in "$work/origin.out")
}

stop_origin() {
	kill "$origin_pid"
	wait "$origin_pid" 2>/dev/null || true
	origin_pid=''
}

# start_proxy OPTION...: MESON_EXE_WRAPPER is Valgrind's command under `meson test --setup valgrind`.
start_proxy() {
	: >"$work/proxy.out"
	# shellcheck disable=SC2086
	${MESON_EXE_WRAPPER:-} "${program:?}" --listen 127.0.0.1:0 --origin "http://$origin" \
		--memory 8M "$@" >"$work/proxy.out" 2>"$work/proxy.err" &
	proxy_pid=$!
	proxy=$(address_in "$work/proxy.out")
}

expect_clean_exit() {
	local status=0

	wait "$proxy_pid" || status=$?
	proxy_pid=''
	same "$status$(cat "$work/proxy.err")" 0
}

stop_proxy() {
	kill -TERM "$proxy_pid"
	expect_clean_exit
}

# field NAME FILE: the value of a header, or of a line of the origin's echo.
field() {
	sed -n "s/\r//; s/^$1: *//Ip" "$2"
}

header() { field "$1" "$work/head"; }
echoed() { field "$1" "$work/body"; }

# get TARGET [CURL_OPTION...]: prints the status and X-Cache, and keeps the reply.
get() {
	: >"$work/body"
	ask -D "$work/head" -o "$work/body" -w '%{http_code} %header{x-cache}' "${@:2}" \
		"http://$proxy$1" || echo " and curl failed with $?"
}

# expect 'STATUS X-CACHE' TARGET [CURL_OPTION...]
expect() {
	same "$(get "${@:2}")" "$1"
}

# raw REQUEST: sends bytes that curl would not, and keeps all that comes back until the proxy closes.
raw() {
	local socket

	exec {socket}<>"/dev/tcp/${proxy%:*}/${proxy#*:}"
	printf '%b' "$1" >"$work/request"
	cat "$work/request" >&"$socket"
	timeout 30 cat <&"$socket" >"$work/body" || true
	exec {socket}>&-
}

count() { ask "http://$origin/count?$1"; }
count_is() { [ "$(count "$1")" = "$2" ]; }
open_gate() { ask -o /dev/null "http://$origin/open?$1"; }
metric() { ask "http://$proxy/metrics" | sed -n "s/^$1 //p"; }
metric_is() { [ "$(metric "$1")" = "$2" ]; }

# crowd NAME COUNT TARGET [CURL_OPTION...]: starts requests at once, and returns when all are waiting.
crowd_pids=()
crowd() {
	local i waiting urls=()

	waiting=$(metric proxy_requests_waiting)
	for ((i = 0; i < $2; i++)); do
		urls+=(-o "$work/$1.$i" "http://$proxy$3")
	done
	ask --no-progress-meter --parallel --parallel-immediate --parallel-max 300 \
		-w '%{http_code} %header{x-cache}%{errormsg}\n' "${@:4}" "${urls[@]}" >"$work/$1" &
	crowd_pids+=($!)
	eventually metric_is proxy_requests_waiting $((waiting + $2))
}

join_crowds() {
	wait "${crowd_pids[@]}" || true
	crowd_pids=()
}

# Counts equal lines, as in "1 200 MISS, 99 200 HIT".
tally() {
	sort | uniq -c | sort -n | sed 's/^ *//' | paste -sd, | sed 's/,/, /g'
}

# Runs every function whose name begins with test_.
run_tests() {
	local name

	for name in $(compgen -A function test_); do
		"$name"
		echo "ok ${name#test_}"
	done
}
