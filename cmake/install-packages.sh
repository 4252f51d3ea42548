#!/bin/sh
# Installs whichever of the Debian packages in a list are missing; by default, those in debian-packages.txt.
set -eu
list="${1:-$(dirname "$0")/debian-packages.txt}"
if ! command -v dpkg-query >/dev/null; then
  echo "This is not Debian: install the equivalents of $list yourself." >&2
  exit 0
fi
missing=""
for package in $(cat "$list"); do
  dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing="$missing $package"
done
[ -n "$missing" ] || exit 0
echo "Installing:$missing" >&2
[ "$(id -u)" = 0 ] && as_root="" || as_root=sudo
$as_root apt-get update
$as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends $missing
