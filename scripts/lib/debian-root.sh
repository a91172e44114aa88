# Debian 13 file trees, bootstrapped once and kept in the cache.
# shellcheck shell=bash disable=SC2154

# This machine's own source of Debian packages, unless LYTTE_MIRROR names another.
debian_mirror() {
  local mirror=${LYTTE_MIRROR:-}
  # shellcheck disable=SC2016
  listed() { apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' 'Identifier: Packages' | sed -n 1p; }
  [[ $mirror ]] || mirror=$(listed)
  [[ $mirror ]] || mirror=$(as_root apt-get update -qq >&2; listed)
  [[ $mirror ]] || die "apt lists no Debian mirror here. Name one in LYTTE_MIRROR."
  echo "$mirror"
}

# hold_lock PATH: waits until no other checkout is making PATH, and keeps them out until this shell or subshell ends.
hold_lock() {
  local lock
  mkdir -p "${1%/*}"
  exec {lock}>"$1.lock"
  flock "$lock"
}

# bootstrap FOLDER [MMDEBSTRAP-OPTION...]: makes FOLDER unless it is there. A tree that is half made never has that name.
bootstrap() (
  tree=$1
  shift
  hold_lock "$tree"
  [[ ! -d $tree ]] || exit 0
  need_packages mmdebstrap debian-archive-keyring
  mirror=$(debian_mirror)
  # The tree's apt reaches the mirror the way this machine's does.
  options=()
  while read -r setting; do options+=("--aptopt=$setting"); done < <(
    apt-config dump | grep -Ei '^Acquire::(Check-Valid-Until|Check-Date|https?::Proxy) '
  )
  say "Bootstrapping Debian 13 in $tree. This takes some minutes, once."
  as_root rm -rf --one-file-system "$tree.new"
  as_root unshare --mount mmdebstrap --variant=apt --aptopt='Acquire::Retries "3"' "${options[@]}" \
    --dpkgopt=force-unsafe-io "$@" trixie "$tree.new" "$mirror" </dev/null >"$tree.log" 2>&1 || {
    tail -n 30 "$tree.log" >&2
    die "bootstrapping failed; see $tree.log"
  }
  as_root mv "$tree.new" "$tree"
)

# inside FOLDER COMMAND...: runs a command as root in a tree, with a clean environment.
inside() {
  # shellcheck disable=SC2016
  as_root unshare --mount sh -ec 'mount --rbind /dev "$1/dev"; mount --rbind /proc "$1/proc"; exec chroot "$@"' - \
    "$1" env -i PATH=/usr/sbin:/usr/bin HOME=/root LANG=C.UTF-8 "${@:2}"
}
