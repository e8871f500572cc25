#!/usr/bin/env bash
# SPDX-License-Identifier: MIT
# usage: package.sh OUTPUT_DIR
#
# Builds the Debian packages from a copy of the tree, with .ci/debian as its debian folder.
set -euo pipefail
mkdir -p "$1"
output=$(realpath "$1")
version=$(sed -n "s/^  version: '\(.*\)',$/\1/p" meson.build)
tree=$output/libpfra-$version

rm -rf "$tree"
mkdir "$tree"
cp -r meson.build meson_options.txt LICENSE README.md include lib examples bench tests doc "$tree"
cp -r .ci/debian "$tree/debian"
cat >"$tree/debian/changelog" <<END
libpfra ($version) unstable; urgency=medium

  * Release $version.

 -- $(sed -n 's/^Maintainer: //p' .ci/debian/control)  $(git log -1 --format=%cD 2>/dev/null || date -R)
END

(cd "$tree" && dpkg-buildpackage --build=binary --no-sign) >"$output/build.log" 2>&1 || {
	tail -n 40 "$output/build.log" >&2
	exit 1
}
rm -rf "$tree"
ls "$output"/*.deb
