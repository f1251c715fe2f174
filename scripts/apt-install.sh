#!/usr/bin/env bash
# Installs those of the named Debian packages that are missing, with sudo only when it is needed.
set -euo pipefail

if ! command -v dpkg-query >/dev/null; then
    echo "This set-up is for Debian 12 and 13. For other systems see docs/clusters.md." >&2
    exit 2
fi
missing=()
for package in "$@"; do
    [ "$(dpkg-query -W -f='${db:Status-Status}' "$package" 2>/dev/null)" = installed ] || missing+=("$package")
done
[ ${#missing[@]} -gt 0 ] || exit 0

as_root=(env DEBIAN_FRONTEND=noninteractive)
[ "$(id -u)" = 0 ] || as_root=(sudo "${as_root[@]}")
echo "Installing ${missing[*]}" >&2
"${as_root[@]}" apt-get update -qq
"${as_root[@]}" apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
