# Shared by the scripts. Sourcing it sets $root (the checkout) and $cache.
# shellcheck shell=bash disable=SC2034
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
cache=${XDG_CACHE_HOME:-${HOME:-/var}/.cache}/lytte
PATH=$PATH:/usr/sbin:/sbin

say() { printf '%s\n' "$*" >&2; }

die() {
  say "${0##*/}: $*"
  exit 1
}

# Prints the comment at the top of the script, and exits.
usage() {
  sed -n '2,/shellcheck/{/shellcheck/d;s/^# \?//p}' "$0" >&2
  exit 2
}

as_root() {
  if ((EUID == 0)); then
    "$@"
  elif command -v sudo >/dev/null; then
    sudo "$@"
  else
    die "this needs root, and there is no sudo: $*"
  fi
}

# A short name for whatever is on standard input.
digest() { sha256sum | cut -c1-12; }

# The package names in one field of debian/control, which is the one list of what lytte needs.
control_packages() {
  sed -n "/^$1:/,/^[^ ]/s/^ \([a-z][a-z0-9.+-]*\).*/\1/p" "$root/debian/control"
}

# What playing needs, with or without the appliance around it.
player_packages() { control_packages Depends | grep -E '^(gstreamer|espeak)'; }

installed() { dpkg-query -W -f '${db:Status-Status}\n' "$1" 2>/dev/null | grep -x installed >/dev/null; }

# Installs those of the named Debian packages that are missing.
need_packages() {
  local package missing=()
  command -v dpkg-query >/dev/null || die "this is not Debian. Install the equivalents of: $*"
  for package; do
    installed "$package" || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  say "Installing ${missing[*]}"
  as_root apt-get update -qq >&2 || say "Some package lists could not be refreshed; trying with those that are here."
  as_root env DEBIAN_FRONTEND=noninteractive \
    apt-get install -qq --no-install-recommends -o DPkg::Lock::Timeout=300 "${missing[@]}" </dev/null >&2
}
