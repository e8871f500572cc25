#!/usr/bin/env bash
# SPDX-License-Identifier: MIT
# Requests that overlap: the origin holds one back until the others are waiting.
# usage: concurrency.sh PROXY
set -euo pipefail
program=$1
# shellcheck source=tests/proxy/harness.sh
. "$(dirname "$0")/harness.sh"

release() {
	open_gate "$1"
	join_crowds
}

test_100_concurrent_misses_make_one_origin_request() {
	crowd herd 100 "/herd?$fresh&gate=1"
	release /herd
	same "$(tally <"$work/herd")" '1 200 MISS, 99 200 HIT'
	same "$(cat "$work"/herd.* | grep '^number' | tally)" '100 number: 1'
	same "$(count /herd)" 1
}

# The origin answers none of the waiters until all have come, so a queue would never finish.
test_waiters_of_an_uncacheable_reply_each_get_their_own_at_once() {
	local line path i=0

	for line in Cache-Control:private Set-Cookie:session=first; do
		path=/own$((i++))
		crowd own 20 "$path?$fresh&h=$line&gate=1&crowd=20"
		release "$path"
		same "$(tally <"$work/own")" '20 200 MISS'
		same "$(cat "$work"/own.* | grep '^number' | sort -u | wc -l)" 20
	done
}

test_waiters_of_a_reply_that_varies_collapse_by_variant() {
	local language

	for language in da en fr; do
		crowd "$language" 10 "/speak?$fresh&h=Vary:Accept-Language&gate=1" -H "Accept-Language: $language"
	done
	release /speak
	for language in da en fr; do
		same "$(cat "$work/$language".* | grep '^Accept-Language' | tally)" "10 Accept-Language: $language"
	done
	same "$(count /speak)" 3
}

test_waiters_of_a_failed_request_get_502() {
	crowd failed 10 "/failed?$fresh&gate=1&fault=truncated"
	release /failed
	same "$(tally <"$work/failed") $(count /failed)" '10 502 MISS 1'
}

test_a_reply_too_large_for_the_cache_still_reaches_its_waiters() {
	crowd large 3 "/large?$fresh&gate=1&size=9437184"
	release /large
	same "$(tally <"$work/large") $(cat "$work"/large.* | wc -c)" "3 200 MISS $((3 * 9437184))"
}

test_a_request_with_authorization_does_not_wait_for_anothers() {
	crowd anonymous 2 "/mine?$fresh&gate=1"
	eventually count_is /mine 1
	expect '200 MISS' "/mine?$fresh&gate=1" -u alice:secret
	release /mine
	same "$(cat "$work"/anonymous.* | grep -c Authorization)" 0
}

test_a_change_during_a_miss_keeps_the_old_reply_out() {
	local vary path target i=0

	for vary in '' '&h=Vary:X-A'; do
		path=/race$((i++))
		target="$path?$fresh&gate=1$vary"
		crowd race 1 "$target"
		eventually count_is "$path" 1
		expect '200 MISS' "$target" -d change
		release "$path"
		expect '200 MISS' "$target"
		expect '200 HIT' "$target"
		same "$(echoed number)" 3
	done
}

test_a_change_during_the_miss_of_a_second_variant_keeps_it_out() {
	local target="/second?$fresh&h=Vary:X-A&gate=2"

	expect '200 MISS' "$target" -H 'X-A: 1'
	crowd second 1 "$target" -H 'X-A: 2'
	eventually count_is /second 2
	expect '200 MISS' "$target" -d change
	expect '200 MISS' "$target" -H 'X-A: 1'
	release /second
	expect '200 MISS' "$target" -H 'X-A: 2'
}

test_clients_that_go_away_harm_nobody() {
	local target="/gone?$fresh&gate=1&size=4194304" loader waiter

	exec {loader}<>"/dev/tcp/${proxy%:*}/${proxy#*:}" {waiter}<>"/dev/tcp/${proxy%:*}/${proxy#*:}"
	printf 'GET %s HTTP/1.1\r\nHost: a\r\n\r\n' "$target" >&"$loader"
	eventually count_is /gone 1
	printf 'GET %s HTTP/1.1\r\nHost: a\r\n\r\n' "$target" >&"$waiter"
	eventually metric_is proxy_requests_waiting 2
	exec {loader}>&- {waiter}>&-
	crowd stayed 2 "$target"
	release /gone
	same "$(tally <"$work/stayed") $(count /gone)" '2 200 HIT 1'
	eventually metric_is proxy_bodies_sending 0
}

test_a_slow_reader_keeps_its_body_while_the_entry_goes() {
	local target="/slow?$fresh&size=7340032" reader

	expect '200 MISS' "$target"
	exec {reader}<>"/dev/tcp/${proxy%:*}/${proxy#*:}"
	printf 'GET %s HTTP/1.1\r\nHost: a\r\nConnection: close\r\n\r\n' "$target" >&"$reader"
	read -r <&"$reader"
	expect '200 MISS' "$target" -d change
	expect '200 MISS' "/other?$fresh&size=7340032"
	tail -c 7340032 <&"$reader" | cmp - "$work/body"
	exec {reader}>&-
}

test_more_requests_than_connections_take_turns() {
	crowd many 290 '/many?gate=all' -H 'Cache-Control: no-store'
	eventually count_is /many 256
	release /many
	same "$(tally <"$work/many")" '290 200 MISS'
}

start_origin
start_proxy --memory 8M
run_tests
stop_proxy
