#!/usr/bin/env bash
# SPDX-License-Identifier: MIT
# Bad origins, bad requests, limits, time, options and signals. usage: faults.sh PROXY
set -euo pipefail
program=$1
# shellcheck source=tests/proxy/harness.sh
. "$(dirname "$0")/harness.sh"

test_a_broken_reply_is_a_502_and_is_not_cached() {
	local fault

	start_proxy
	for fault in truncated truncated-chunks two-lengths no-length huge-header garbage interim; do
		expect '502 MISS' "/$fault?$fresh&fault=$fault"
		expect '502 MISS' "/$fault?$fresh&fault=$fault"
		expect '200 MISS' "/after-$fault"
		same "$(echoed request)" "GET /after-$fault HTTP/1.1"
	done
	expect '200 MISS' '/surplus?fault=surplus'
	expect '200 MISS' /after-surplus
	same "$(echoed number)" 1
	expect '200 MISS' '/kept?fault=hang-up-if-kept'
	expect '200 MISS' '/kept?fault=hang-up-if-kept' -d once
	stop_proxy
}

test_a_body_that_the_origin_leaves_unread_cannot_reach_the_next_request() {
	local method

	printf 'GET /other?%s HTTP/1.1\r\nX-Rest: ' "$fresh" >"$work/upload"
	start_proxy
	for method in GET POST; do
		expect '200 MISS' '/unread?fault=unread-body' -X "$method" --data-binary "@$work/upload"
		expect '200 MISS' "/after-$method"
		same "$(echoed request)" "GET /after-$method HTTP/1.1"
	done
	stop_proxy
}

test_a_dead_origin_is_a_502_and_hits_go_on() {
	start_proxy
	expect '200 MISS' "/alive?$fresh"
	stop_origin
	expect '502 MISS' /dead
	expect '502 MISS' /dead -d x
	expect '200 HIT' "/alive?$fresh"
	same "$(metric proxy_origin_errors_total)" 2
	stop_proxy
	start_origin
}

test_a_slow_origin_is_a_504_for_all_who_wait() {
	local url

	start_proxy --timeout 0.3
	url="http://$proxy/slow?gate=all"
	same "$(ask --no-progress-meter --parallel --parallel-immediate -w '%{http_code}\n' \
		-o /dev/null -o /dev/null -o /dev/null "$url" "$url" "$url" | tally)" '3 504'
	stop_proxy
}

test_headers_and_bodies_are_refused_past_their_limits() {
	start_proxy --max-body 64K
	expect '200 MISS' /header -H "X-Big: $(printf '%015000d' 0)"
	expect '400 ' /refused -H "X-Big: $(printf '%017000d' 0)"
	expect '400 ' "/refused?$(printf '%017000d' 0)"
	# The origin takes only a hundred, so it is sent none of these.
	raw "GET /fields HTTP/1.1\r\nConnection: close\r\n$(printf 'TE: %d\\r\\n' {2..256})\r\n"
	same "$(echoed request)" 'GET /fields HTTP/1.1'
	raw "GET /refused HTTP/1.1\r\nConnection: close\r\n$(printf 'TE: %d\\r\\n' {2..257})\r\n"
	same "$(head -1 "$work/body" | cut -d' ' -f2)" 400

	head -c 65536 /dev/zero >"$work/upload"
	expect '200 MISS' '/upload?size=0' --data-binary "@$work/upload"
	echo >>"$work/upload"
	expect '413 ' /refused --data-binary "@$work/upload"
	expect '413 ' /refused --data-binary "@$work/upload" -H 'Transfer-Encoding: chunked'
	head -c 3000000 /dev/zero >"$work/upload"
	expect '413 ' /refused --data-binary "@$work/upload"
	same "$(count /refused)" 0

	expect '200 MISS' '/download?size=65536'
	expect '502 MISS' '/download?size=65792'
	expect '200 MISS' '/download?size=66048' -I
	same "$(header Content-Length)" 66048
	stop_proxy
}

test_an_ambiguous_request_is_refused_with_all_that_follows_it() {
	local next='GET /refused HTTP/1.1\r\nHost: a\r\n\r\n' start

	start_proxy
	for start in 'HEAD /refused HTTP/1.1\r\nContent-Length: 34\r\n\r\n' \
		'POST /refused HTTP/1.1\r\nContent-Length: 0\r\nContent-Length: 34\r\n\r\n' \
		'POST /refused HTTP/1.1\r\nContent-Length: 5\r\nTransfer-Encoding: chunked\r\n\r\n0\r\n\r\n' \
		'POST /refused HTTP/1.1\r\nTransfer-Encoding: gzip\r\n\r\n' \
		'GET /refused HTTP/1.1\r\nAuthorization : a\r\n\r\n' \
		'GET /refused#fragment HTTP/1.1\r\n\r\n' 'GET refused HTTP/1.1\r\n\r\n' 'nonsense\r\n\r\n'; do
		raw "$start$next"
		same "$(grep -a '^HTTP/' "$work/body" | cut -d' ' -f2)" 400
	done
	same "$(count /refused)" 0
	stop_proxy
}

test_a_small_cache_evicts_and_keeps_serving() {
	local i

	start_proxy --memory 256K --policy linux
	for i in {1..12}; do
		expect '200 MISS' "/fill$i?$fresh&size=51200"
	done
	expect '200 HIT' "/fill12?$fresh&size=51200"
	[ "$(metric proxy_evicted_total)" -ge 7 ] || fail "too little was evicted"
	stop_proxy
}

test_a_reply_expires_and_its_memory_goes_without_a_request() {
	local target='/expiry?h=Cache-Control:max-age=602&h=Age:600'

	start_proxy
	expect '200 MISS' "$target"
	eventually metric_is proxy_expired_total 1
	same "$(metric proxy_cached_values)" 0
	expect '200 MISS' "$target"
	stop_proxy
}

refuses_connections() {
	! ask -o /dev/null "http://$proxy/metrics"
}

test_sigterm_lets_requests_finish_and_a_second_does_not() {
	start_proxy
	crowd finishing 3 "/finishing?$fresh&gate=1"
	kill -TERM "$proxy_pid"
	eventually refuses_connections
	open_gate /finishing
	join_crowds
	same "$(tally <"$work/finishing")" '1 200 MISS, 2 200 HIT'
	expect_clean_exit

	start_proxy
	crowd cut 3 "/cut?$fresh&gate=1"
	kill -TERM "$proxy_pid"
	eventually refuses_connections
	stop_proxy
	join_crowds
	same "$(tally <"$work/cut")" '3 503 MISS'
}

# refused MESSAGE OPTION...
refused() {
	if timeout 30 "$program" "${@:2}" 2>"$work/body"; then
		fail "it started with ${*:2}"
	fi
	grep -qF -- "$1" "$work/body" || fail "the message lacks '$1'"
}

test_a_bad_option_is_named() {
	local good=(--listen 127.0.0.1:0 --origin "http://$origin" --memory 1MiB)

	refused '--listen: is required'
	refused '--origin: is required' --listen 127.0.0.1:0
	refused '--memory: is required' "${good[@]:0:4}"
	refused '--listen 127.0.0.1:65536:' "${good[@]}" --listen 127.0.0.1:65536
	refused '--listen :80:' "${good[@]}" --listen :80
	refused 'cannot bind --listen' "${good[@]}" --listen "$origin"
	refused 'no TLS' "${good[@]}" --origin "https://$origin"
	refused 'no path' "${good[@]}" --origin "http://$origin/prefix"
	refused 'expected http://' "${good[@]}" --origin "$origin"
	refused '--memory -1:' "${good[@]}" --memory -1
	refused '--memory 99999999999T:' "${good[@]}" --memory 99999999999T
	refused '64 KiB' "${good[@]}" --memory 1K
	refused '--max-body 2G:' "${good[@]}" --max-body 2G
	refused '--timeout nan:' "${good[@]}" --timeout nan
	refused '--policy lru:' "${good[@]}" --policy lru
	refused 'stray: is not an option' "${good[@]}" stray
	"$program" --help | grep -q -- --max-body
}

start_origin
run_tests
