#!/usr/bin/env bash
# SPDX-License-Identifier: MIT
# Builds the quickstart with libpfra as a subproject from a git URL, where pkg-config knows of
# nothing but liburcu: the core needs no optional dependency, and exports the same without them.
# shellcheck source=tests/packaging/common.sh
. "$(dirname "$0")/common.sh"
skip_without git meson pkg-config

# A repository of the tree as it is, so that uncommitted changes are tested too.
mkdir -p upstream host/subprojects pkgconfig
cp -r "$source_dir"/{meson.build,meson_options.txt,include,lib} upstream
git -C upstream init -q -b main
git -C upstream add .
git -C upstream -c user.name=test -c user.email=test@example.invalid commit -q -m 'The tree'

cat >host/subprojects/pfra.wrap <<END
[wrap-git]
url = file://$work/upstream
revision = main

[provide]
dependency_names = pfra
END
cat >host/meson.build <<'END'
project('host', 'c', default_options: ['optimization=0', 'debug=false'])
executable('quickstart', 'quickstart.c', dependencies: dependency('pfra'))
END
cp "$source_dir/examples/quickstart.c" host
cp "$(pkg-config --variable=pcfiledir liburcu-bp)/liburcu-bp.pc" pkgconfig

PKG_CONFIG_LIBDIR=$work/pkgconfig PKG_CONFIG_PATH='' \
	meson setup build host -Dpfra:werror=true -Dpfra:usdt=disabled
ninja -C build
check_quickstart build/quickstart

library=build/subprojects/pfra/lib/libpfra.so
mapfile -t headers < <(core_headers)
check_exports "$library" "${headers[@]}"
! readelf -d "$library" | grep NEEDED | grep -Ev 'liburcu|libc\.so|libpthread|ld-linux' ||
	fail "the core needs more than pthreads and liburcu"
