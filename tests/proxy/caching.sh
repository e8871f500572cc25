#!/usr/bin/env bash
# SPDX-License-Identifier: MIT
# What the proxy caches, for whom, and what it passes on. usage: caching.sh PROXY
set -euo pipefail
program=$1
# shellcheck source=tests/proxy/harness.sh
. "$(dirname "$0")/harness.sh"

expect_cached() {
	expect "${2:-200} MISS" "$1"
	expect "${2:-200} HIT" "$1"
	count_is "${1%%\?*}" 1 || fail "the origin was asked again"
}

expect_uncached() {
	expect "${2:-200} MISS" "$1"
	expect "${2:-200} MISS" "$1"
	count_is "${1%%\?*}" 2 || fail "the origin was not asked twice"
}

test_max_age_and_s_maxage_are_cached_and_s_maxage_wins() {
	expect_cached "/max-age?$fresh&h=Content-Type:a/b"
	same "$(echoed number) $(header Content-Type)" '1 a/b'
	expect_cached '/s-maxage?h=Cache-Control:max-age=0,S-MaxAge=%22600%22'
	expect_cached '/quoted?h=Cache-Control:x=%22a,private%22,max-age=99999999999999999999'
	expect_uncached '/s-maxage-0?h=Cache-Control:max-age=600,s-maxage=0'
}

test_a_reply_without_a_valid_lifetime_is_not_cached() {
	local i=0 control

	expect_uncached /no-lifetime
	for control in public max-age=0 max-age=-1 max-age=soon max-age=600,max-age=0; do
		expect_uncached "/lifetime$((i++))?h=Cache-Control:$control"
	done
}

test_no_store_no_cache_private_and_set_cookie_are_not_cached() {
	local i=0 line

	for line in Cache-Control:{no-store,No-Cache,private,private=%22X-A%22,x=%22%2Cprivate} \
		Cache-Control:x=%5C%22%2Cprivate%2Cy=%22 Set-Cookie:a=b 'Vary:a,*'; do
		expect_uncached "/secret$((i++))?$fresh&h=$line"
	done
	expect '200 MISS' "/cookies?$fresh&h=Set-Cookie:a=1&h=Set-Cookie:b=2"
	same "$(header Set-Cookie | paste -sd' ')" 'a=1 b=2'
}

test_age_includes_what_came_before() {
	expect_cached "/age?$fresh&h=Age:100"
	[[ $(header Age) = 1[0-9][0-9] ]] || fail "the age is wrong"
	expect '200 MISS' "/age?$fresh&h=Age:100" -H 'Cache-Control: max-age=50'
	expect '200 MISS' "/age?$fresh&h=Age:100" -H 'Cache-Control: min-fresh=550'
	expect '200 HIT' "/age?$fresh&h=Age:100" -H 'Cache-Control: max-age=500'
	expect_uncached "/aged?$fresh&h=Age:600"
	expect_uncached "/dated?$fresh&h=Date:Sun,+06+Nov+1994+08:49:37+GMT"
}

test_only_some_statuses_are_cached() {
	local status

	for status in 204 301 404; do
		expect_cached "/status$status?$fresh&status=$status" "$status"
	done
	for status in 206 304 401 500 503; do
		expect_uncached "/status$status?$fresh&status=$status" "$status"
	done
}

test_a_target_that_becomes_cacheable_is_cached() {
	local target='/later?h2=Cache-Control:max-age=600'

	expect_uncached "$target"
	expect '200 HIT' "$target"
	same "$(echoed number)" 2
}

test_the_query_is_part_of_the_key() {
	expect '200 MISS' "/query?$fresh&a=1"
	expect '200 MISS' "/query?$fresh&a=2"
}

test_authorization_neither_fills_nor_reads_the_cache() {
	expect '200 MISS' "/auth?$fresh" -u alice:secret
	[ -n "$(echoed Authorization)" ] || fail "the origin did not get it"
	expect '200 MISS' "/auth?$fresh"
	expect '200 MISS' "/auth?$fresh" -u bob:secret
	expect '200 HIT' "/auth?$fresh"
	same "$(echoed number) $(echoed Authorization)" '2 '
}

test_a_client_can_go_past_the_cache() {
	local line

	expect '200 MISS' "/past?$fresh" -H 'Cache-Control: no-store'
	expect '200 MISS' "/past?$fresh"
	for line in 'Cache-Control: '{no-cache,no-store,max-age=0} 'Pragma: no-cache' 'If-Match: "a"'; do
		expect '200 MISS' "/past?$fresh" -H "$line"
	done
	expect '200 MISS' "/past?$fresh" -X GET -d body
}

test_each_variant_is_cached_for_its_own_kind_of_request() {
	local target="/vary?$fresh&h=Vary:X-A&h=Vary:cookie" outcome

	for outcome in MISS HIT; do
		expect "200 $outcome" "$target" -H 'X-A: 1' -b user=alice
		same "$(echoed X-A) $(echoed Cookie)" '1 user=alice'
		expect "200 $outcome" "$target" -H 'x-a: 1' -b user=bob
		same "$(echoed Cookie)" user=bob
		expect "200 $outcome" "$target" -H 'X-A;'
		expect "200 $outcome" "$target" -H 'X-A: 1' -H 'X-A: 2'
		expect "200 $outcome" "$target" -H 'X-A: 1'
		expect "200 $outcome" "$target"
	done
	# The origin would not see a field that Connection names, so the key must not either.
	expect '200 HIT' "$target" -H 'X-A: 3' -H 'Connection: X-A'
	expect '200 MISS' "$target" -H 'X-A: 3'
}

test_a_change_of_vary_drops_the_old_variants() {
	local target="/revary?$fresh&h1=Vary:X-A&h2=Vary:X-B"

	expect '200 MISS' "$target" -H 'X-A: 1' -H 'X-B: 1'
	expect '200 MISS' "$target" -H 'X-A: 2' -H 'X-B: 2'
	expect '200 HIT' "$target" -H 'X-A: 9' -H 'X-B: 2'
	expect '200 MISS' "$target" -H 'X-A: 2' -H 'X-B: 1'
}

test_an_uncacheable_variant_leaves_the_others_cached() {
	local target="/mixed?$fresh&h=Vary:X-A&h2=Cache-Control:private"

	expect '200 MISS' "$target" -H 'X-A: 1'
	expect '200 MISS' "$target" -H 'X-A: 2'
	expect '200 HIT' "$target" -H 'X-A: 1'
	expect '200 MISS' "$target" -H 'X-A: 2'
	expect '200 HIT' "$target" -H 'X-A: 2'
	same "$(echoed number)" 3
}

test_head_and_get_share_an_entry_and_head_has_no_body() {
	local target="/head?$fresh&size=2560"

	expect '200 MISS' "$target" -I
	same "$(header Content-Length)" 2560
	expect '200 HIT' "$target"
	same "$(wc -c <"$work/body")" 2560
	raw "HEAD $target HTTP/1.1\r\nHost: a\r\nConnection: close\r\n\r\n"
	same "$(echoed X-Cache) $(echoed Content-Length) $(sed '1,/^\r$/d' "$work/body" | wc -c)" 'HIT 2560 0'

	target='/head-later?h2=Cache-Control:max-age=600&size=2560'
	expect '200 MISS' "$target" -I
	expect '200 MISS' "$target" -I
	same "$(header Content-Length)" 2560
	expect '200 MISS' "$target"
	same "$(wc -c <"$work/body")" 2560
}

test_conditional_requests_are_answered_from_the_whole_reply() {
	local target="/etag?$fresh&h=ETag:%22v1%22&h=Last-Modified:Sun,+06+Nov+1994+08:49:37+GMT"

	expect '304 MISS' "$target" -H 'If-None-Match: "v1"'
	expect '200 HIT' "$target"
	same "$(echoed If-None-Match)" ''
	expect '304 HIT' "$target" -H 'If-None-Match: "v0", W/"v1"'
	same "$(header ETag)" '"v1"'
	expect '200 HIT' "$target" -H 'If-None-Match: "V1"' -H 'If-Modified-Since: Sun Nov  6 08:49:37 1994'
	expect '304 HIT' "$target" -H 'If-Modified-Since: Sun Nov  6 08:49:37 1994'
	expect '200 HIT' "$target" -H 'If-Modified-Since: Sun, 06 Nov 1994 08:49:36 GMT'
	expect '200 HIT' "$target" -H 'If-Modified-Since: yesterday'
	expect '200 MISS' "$target" -H 'If-None-Match: "v1"' -H 'Cache-Control: no-cache'
	same "$(echoed If-None-Match)" '"v1"'
}

test_ranges_go_to_the_origin_and_are_not_stored() {
	expect '200 MISS' "/range?$fresh" -r 0-9
	same "$(echoed Range)" bytes=0-9
	expect '200 MISS' "/range?$fresh"
	expect '200 MISS' "/range?$fresh" -r 0-9
}

test_other_methods_pass_through_and_invalidate_every_variant() {
	local target="/change?$fresh&h=Vary:X-A" method

	for method in POST PUT PATCH DELETE OPTIONS; do
		expect '200 MISS' "$target" -H 'X-A: 1'
		expect '200 MISS' "$target" -H 'X-A: 2'
		expect '200 HIT' "$target" -H 'X-A: 1'
		expect '200 MISS' "$target" -X "$method" -d 'payload: yes'
		same "$(echoed request) $(echoed payload)" "$method $target HTTP/1.1 yes"
	done
	expect '200 MISS' /chunks -d 'payload: yes' -H 'Transfer-Encoding: chunked' -H 'Expect: 100-continue'
	same "$(echoed payload) $(echoed Transfer-Encoding)$(echoed Expect)" 'yes '
}

test_a_change_invalidates_its_location_too() {
	local query='h%3DCache-Control:max-age%3D600'

	expect_cached "/located?$fresh"
	expect '201 MISS' "/create?status=201&h=Location:http://$origin/located?$query" -d x
	expect '200 MISS' "/located?$fresh"
	expect '200 MISS' "/create?h=Content-Location:/located?$query" -d x
	expect '200 MISS' "/located?$fresh"
}

test_a_redirect_within_the_origin_stays_on_the_proxy() {
	local url

	expect '302 MISS' "/redirect?status=302&h=Location:http://$origin/there"
	same "$(header Location)" /there
	for url in "http://$origin//there" "http://${origin}0/there"; do
		expect '302 MISS' "/redirect?status=302&h=Location:$url"
		same "$(header Location)" "$url"
	done
}

test_hop_by_hop_headers_stop_at_the_proxy() {
	local name

	expect '200 MISS' "/hop?$fresh&h=Connection:X-Down&h=X-Down:1&h=Keep-Alive:1&h=X-Cache:HIT&h=X-Kept:1" \
		-H 'Connection: X-Up' -H 'X-Up: 1' -H 'TE: trailers' -H 'Upgrade: h2c' \
		-H 'Proxy-Authorization: a' -H 'X-Forwarded-Host: b' -H 'X_Forwarded_Host: c' -H 'X-Kept: 1'
	for name in Connection X-Up TE Upgrade Proxy-Authorization X-Forwarded-Host X_Forwarded_Host; do
		same "$(echoed "$name")" ''
	done
	same "$(header X-Down)$(header Keep-Alive)$(header Connection)$(header Content-Type)" ''
	same "$(echoed X-Kept) $(header X-Kept) $(header X-Cache) $(echoed Via)" '1 1 MISS 1.1 pfra'
}

# The other host that these name is the proxy itself, which would show as a second Via.
test_it_talks_to_its_origin_whatever_the_request_names() {
	expect '200 MISS' / --request-target "http://$proxy/absolute?$fresh"
	same "$(echoed request) $(echoed Host) $(echoed Via)" "GET /absolute?$fresh HTTP/1.1 $origin 1.1 pfra"
	expect '200 HIT' "/absolute?$fresh" -H "Host: $proxy"
	expect '200 MISS' / --request-target "http://$proxy?a"
	same "$(echoed request)" 'GET /?a HTTP/1.1'
	expect '200 MISS' "//$proxy/slashes"
	same "$(echoed Host)" "$origin"
	expect '501 MISS' / -X CONNECT --request-target "$proxy"
	expect '400 MISS' / --request-target "ftp://$proxy/"
	expect '200 MISS' / -X OPTIONS --request-target '*'
}

test_every_framing_of_a_reply_is_cached_whole() {
	expect_cached "/chunked?$fresh&fault=chunked"
	same "$(cat "$work/body") $(header Content-Length)$(header X-Late)" 'abcdef 6'
	expect_cached "/until-close?$fresh&fault=until-close"
	same "$(cat "$work/body")" abcdef
	expect '200 HIT' "/until-close?$fresh&fault=until-close" --http1.0
	expect_cached "/binary?$fresh&size=1048576"
	ask "http://$origin/direct?size=1048576" | cmp - "$work/body"
}

test_metrics_count_and_are_not_proxied() {
	local hits misses

	hits=$(metric proxy_hits_total) misses=$(metric proxy_misses_total)
	expect_cached "/counted?$fresh"
	same "$(metric proxy_hits_total) $(metric proxy_misses_total)" "$((hits + 1)) $((misses + 1))"
	same "$(metric pfra_capacity)" 8388608
	expect '200 ' /metrics
	same "$(grep -cvE '^(# TYPE [a-z_]+ (counter|gauge)|[a-z_]+ [0-9]+)$' "$work/body")" 0
	expect '405 MISS' /metrics -d x
	same "$(count /metrics)" 0
}

start_origin
start_proxy --memory 8M
run_tests
stop_proxy
