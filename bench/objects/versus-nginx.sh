#!/usr/bin/env bash
# SPDX-License-Identifier: MIT
# Runs wrk on loopback against the example proxy and against nginx's proxy_cache, in turns.
# Each has one worker, and the same origin: another nginx, serving files. Any error fails the run.
set -euo pipefail

if [ $# -lt 1 ] || [ $# -gt 3 ] || [[ ! ${2:-3} =~ ^[1-9][0-9]?$ || ! ${3:-3} =~ ^[1-9]$ ]]; then
	echo "usage: $0 PROXY [SECONDS (3, at most 99) [ROUNDS (3, at most 9)]]" >&2
	exit 2
fi
program=$1 seconds=${2:-3} rounds=${3:-3}
nr_objects=1000 connections=64
sizes=(1024 16384 262144)
PATH=$PATH:/usr/sbin

die() {
	echo "$0: $*" >&2
	exit 1
}

for tool in "$program" nginx wrk curl taskset; do
	command -v "$tool" >/dev/null || die "$tool is needed"
done

work=$(mktemp -d)
pids=()
clean_up() {
	[ ${#pids[@]} -eq 0 ] || kill "${pids[@]}" 2>/dev/null || true
	wait
	rm -rf "$work"
}
trap clean_up EXIT
trap 'exit 1' INT TERM

# The server and wrk get a processor each, if there are two.
cpus=$(taskset -pc $$ | sed 's/.*: //')
server_cpu=${cpus%%[-,]*} client_cpu=${cpus##*[-,]}

# start_nginx NAME HTTP_SETTINGS SERVER_SETTINGS: sets `port`. nginx cannot pick a free one itself.
# It writes its pid file only once it has bound the port, so no request goes to anybody else's.
start_nginx() {
	local prefix=$work/$1 pid

	mkdir "$prefix"
	for _ in {1..20}; do
		port=$((20000 + RANDOM % 10000))
		cat >"$prefix/nginx.conf" <<-END
			daemon off;
			master_process off;
			pid nginx.pid;
			events { worker_connections 1024; }
			http {
			access_log off;
			sendfile on;
			tcp_nopush on;
			open_file_cache max=4000;
			keepalive_requests 1000000000;
			client_body_temp_path body;
			proxy_temp_path proxy;
			fastcgi_temp_path fastcgi;
			uwsgi_temp_path uwsgi;
			scgi_temp_path scgi;
			$2
			server { listen 127.0.0.1:$port; $3 }
			}
		END
		(
			ulimit -n "$(ulimit -Hn)"
			exec taskset -c "$server_cpu" nginx -p "$prefix" -c nginx.conf -e error.log
		) 2>"$prefix/stderr" &
		pid=$!
		pids+=("$pid")
		while kill -0 "$pid" 2>/dev/null; do
			[ -s "$prefix/nginx.pid" ] && return
			sleep 0.05
		done
		unset 'pids[-1]'
		grep -q 'in use' "$prefix/stderr" || break
	done
	die "nginx does not start: $(cat "$prefix/stderr")"
}

start_proxy() {
	: >"$work/proxy.out"
	taskset -c "$server_cpu" "$program" --listen 127.0.0.1:0 --origin "http://127.0.0.1:$1" \
		--memory 512M >"$work/proxy.out" &
	pids+=($!)
	until port=$(sed -n 's/^listening on .*://p' "$work/proxy.out") && [ -n "$port" ]; do
		kill -0 "${pids[-1]}" 2>/dev/null || die "the proxy does not start"
		sleep 0.05
	done
}

# count_replies PORT SIZE OUTCOME: fetches every object, and counts the whole ones with that X-Cache.
count_replies() {
	curl -q --silent --noproxy '*' --max-time 30 -o /dev/null \
		-w '%{http_code} %{size_download} %header{x-cache}\n' \
		"http://127.0.0.1:$1/$2?[1-$nr_objects]" | grep -c "^200 $2 $3\$" || true
}

# rate PORT SIZE: prints requests a second.
rate() {
	taskset -c "$client_cpu" wrk -t1 -c$connections -d"${seconds}s" --timeout 10s \
		-s "$work/objects.lua" "http://127.0.0.1:$1" -- "$2" $nr_objects >"$work/wrk.out"
	! grep -E 'Socket errors|Non-2xx' "$work/wrk.out" >&2 || die "errors on port $1"
	awk '/^Requests\/sec/ { printf "%d\n", $2 }' "$work/wrk.out"
}

median() {
	sort -n "$1" | sed -n "$(((rounds + 1) / 2))p"
}

cat >"$work/objects.lua" <<'END'
local requests, turn = {}, 0
function init(args)
	for i = 1, tonumber(args[2]) do requests[i] = wrk.format(nil, "/" .. args[1] .. "?" .. i) end
end
function request()
	turn = turn % #requests + 1
	return requests[turn]
end
END
mkdir "$work/files"
for size in "${sizes[@]}"; do
	head -c "$size" /dev/urandom >"$work/files/$size"
done

declare -A ports
start_nginx origin '' "root $work/files; add_header Cache-Control max-age=86400;"
origin_port=$port
start_nginx cache 'proxy_cache_path store keys_zone=objects:10m use_temp_path=off;' \
	"location / { proxy_pass http://127.0.0.1:$origin_port; proxy_cache objects;
	 proxy_cache_lock on; add_header X-Cache \$upstream_cache_status; }"
ports[nginx]=$port
start_proxy "$origin_port"
ports[proxy]=$port

for size in "${sizes[@]}"; do
	for name in proxy nginx; do
		for outcome in MISS HIT; do
			[ "$(count_replies "${ports[$name]}" "$size" $outcome)" = $nr_objects ] ||
				die "$name does not answer every object of $size bytes with a $outcome"
		done
	done
done
# From here on a miss would be a 502, and so an error.
kill "${pids[0]}"
wait "${pids[0]}" || true
unset 'pids[0]'

printf '%8s %12s %12s %6s\n' bytes proxy_req/s nginx_req/s ratio
for size in "${sizes[@]}"; do
	for ((round = 0; round < rounds; round++)); do
		for name in proxy nginx; do
			rate "${ports[$name]}" "$size" >>"$work/$name.$size"
		done
	done
	echo "$size $(median "$work/proxy.$size") $(median "$work/nginx.$size")" |
		awk '{ printf "%8d %12d %12d %6.2f\n", $1, $2, $3, $2 / $3 }'
done
echo "no errors"
