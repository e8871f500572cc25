#!/usr/bin/env bash
# SPDX-License-Identifier: MIT
# Installs to a temporary prefix, and uses the result as a stranger's build would.
# shellcheck source=tests/packaging/common.sh
. "$(dirname "$0")/common.sh"
skip_without cc c++ cmake make pkg-config groff

meson install -C "$build_dir" --no-rebuild --quiet --destdir "$work/root"
PKG_CONFIG_PATH=$(dirname "$(find root -name pfra.pc)")
PKG_CONFIG_PATH=$(realpath "$PKG_CONFIG_PATH")
libdir=$(dirname "$PKG_CONFIG_PATH")
prefix=$work/root$(sed -n 's/^prefix=//p' "$PKG_CONFIG_PATH/pfra.pc")
sed -i "s|^prefix=.*|prefix=$prefix|" "$PKG_CONFIG_PATH"/*.pc
export PKG_CONFIG_PATH
cp "$source_dir/examples/quickstart.c" .
read -ra cflags < <(pkg-config --cflags pfra)
read -ra libs < <(pkg-config --libs pfra)
read -ra static_libs < <(pkg-config --static --libs pfra)

cc quickstart.c "${cflags[@]}" "${libs[@]}" -o shared
links_libpfra shared || fail "the shared build does not need libpfra.so.1"
check_quickstart env LD_LIBRARY_PATH="$libdir" ./shared

cc quickstart.c "${cflags[@]}" "${static_libs[@]/#-lpfra/-l:libpfra.a}" -o static
! links_libpfra static || fail "the static build needs libpfra.so"
check_quickstart ./static
cc -static quickstart.c "${cflags[@]}" "${static_libs[@]}" -o all-static
check_quickstart ./all-static

cat >CMakeLists.txt <<'END'
cmake_minimum_required(VERSION 3.16)
project(host C)
find_package(PkgConfig REQUIRED)
pkg_check_modules(PFRA REQUIRED IMPORTED_TARGET pfra)
add_executable(quickstart quickstart.c)
target_link_libraries(quickstart PkgConfig::PFRA)
END
cmake -S . -B cmake >/dev/null
cmake --build cmake >/dev/null
check_quickstart cmake/quickstart

strict=(-Wall -Wextra -Wpedantic -Werror "${cflags[@]}")
for header in "$prefix"/include/pfra/*.h; do
	cc -std=c11 "${strict[@]}" -fsyntax-only -x c "$header"
	c++ -std=c++17 "${strict[@]}" -fsyntax-only -x c++ "$header"
done
c++ -std=c++17 "${strict[@]}" "$source_dir/tests/packaging/host.cc" "${libs[@]}" -o host
LD_LIBRARY_PATH=$libdir ./host
echo "ok: the headers stand alone in C11 and C++17"

mapfile -t headers < <(core_headers)
check_exports "$libdir/libpfra.so" "${headers[@]}"
if [ -f "$libdir/libpfra-sqlite.so" ]; then
	check_exports "$libdir/libpfra-sqlite.so" "$source_dir/include/pfra/sqlite.h"
fi
readelf -d "$libdir/libpfra.so" | grep NODELETE >/dev/null || fail "libpfra.so can be unloaded"
! nm -g --defined-only "$libdir/libpfra.a" | grep ' [A-Z] ' | grep -Ev ' (pfra_|_\.stapsdt)' ||
	fail "libpfra.a defines symbols outside its namespace"

cd "$prefix/share/man"
for function in $(declared_functions "$prefix"/include/pfra/*.h); do
	page=$(sed -n 's/^\.so //p' "man3/$function.3")
	grep -qxF ".SS $function()" "$page" || fail "no manual page describes $function"
done
warnings=$(groff -man -t -ww -z -Tutf8 man3/pfra-*.3 2>&1)
[ -z "$warnings" ] || fail "groff: $warnings"
echo "ok: manual pages"
