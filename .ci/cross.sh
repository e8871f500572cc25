#!/usr/bin/env bash
# SPDX-License-Identifier: MIT
# usage: cross.sh BUILD_DIR
#
# Builds for aarch64 with no optional dependency, and runs the examples and a short stress test
# under qemu. Debian's arm64 liburcu is unpacked into the build folder, not installed.
set -euo pipefail
mkdir -p "$1"
build=$(realpath "$1")
sysroot=$build/sysroot
libdir=$sysroot/usr/lib/aarch64-linux-gnu

if [ ! -d "$libdir" ]; then
	apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64
		-o "Dir::State::Lists=$build/apt" -o "Dir::Cache=$build/apt" -o Dir::State::status=/dev/null
		-o "APT::Sandbox::User=$(id -un)")
	mkdir -p "$build/apt/partial"
	"${apt[@]}" update
	runtime=$(dpkg-query -W -f '${Depends}' liburcu-dev | grep -o '^liburcu[^ ]*')
	(cd "$build/apt" && "${apt[@]}" download liburcu-dev "$runtime")
	for package in "$build"/apt/*.deb; do
		dpkg-deb -x "$package" "$sysroot"
	done
fi

cat >"$build/cross.ini" <<END
[binaries]
c = 'aarch64-linux-gnu-gcc'
ar = 'aarch64-linux-gnu-ar'
strip = 'aarch64-linux-gnu-strip'
pkgconfig = 'pkg-config'

[properties]
sys_root = '$sysroot'
pkg_config_libdir = '$libdir/pkgconfig'

[host_machine]
system = 'linux'
cpu_family = 'aarch64'
cpu = 'aarch64'
endian = 'little'
END

export LDFLAGS=-Wl,-rpath-link=$libdir
[ -f "$build/out/build.ninja" ] ||
	meson setup "$build/out" --cross-file "$build/cross.ini" -Dwerror=true \
		-Dc_link_args="$LDFLAGS" -Dtests=disabled -Drocksdb=disabled -Dusdt=disabled
ninja -C "$build/out"

run() {
	echo "== aarch64: $*"
	qemu-aarch64 -L /usr/aarch64-linux-gnu -E "LD_LIBRARY_PATH=$libdir" "$build/out/$1" "${@:2}"
}
run examples/quickstart
run examples/own_pool
run examples/demo
rm -rf "$build/pool"
mkdir "$build/pool"
run examples/buffer_pool "$build/pool" update 200 | sed -n '1p;$p'
run bench/stress/pfra-stress --seconds 10 --seed 1 --faults
