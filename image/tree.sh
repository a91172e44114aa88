# The Debian 13 tree from which a card is made. It is bootstrapped once and kept in the cache.
# shellcheck shell=bash disable=SC2154,SC2016

# How a package is listed: its name and version, and those of its source.
PACKAGE_ROW='${Package} ${Version} ${source:Package} ${source:Version}\n'

# Lets this machine run arm64 programs. Call it as root, in a mount namespace of its own.
allow_foreign_programs() {
  local binfmt=/proc/sys/fs/binfmt_misc
  [[ $1 != "$(dpkg --print-architecture)" ]] || return 0
  [[ $1 == arm64 ]] || die "an $1 card can be made only on an $1 machine."
  [[ -e /usr/lib/binfmt.d/qemu-aarch64.conf ]] || need_packages qemu-user-static
  [[ -e $binfmt/register ]] || mount -t binfmt_misc binfmt_misc $binfmt
  [[ -e $binfmt/qemu-aarch64 ]] || cat /usr/lib/binfmt.d/qemu-aarch64.conf >$binfmt/register
}

# card_tree ARCH: prints the tree's folder.
card_tree() (
  set -e
  listed=$(sed -E "/^(#|$)/d; s/^$1://; /^(arm64|amd64):/d" "$root/image/packages")
  unpacked=$(sed -n 's/^unpack://p' <<<"$listed")
  installed=$({ control_packages Depends && grep -v ^unpack: <<<"$listed"; } | grep -vxF "$unpacked" | sort -u)
  tree=$cache/card-tree-$1-$(digest <<<"$installed $unpacked")
  bootstrap "$tree" --variant=essential --architectures="$1" --skip=check/qemu \
    --components=main,non-free,non-free-firmware --include="${installed//$'\n'/,}" \
    --dpkgopt='path-exclude=/usr/share/'{man,info,locale,doc}'/*' --dpkgopt='path-include=/usr/share/doc/*/copyright' \
    --customize-hook="'$root/image/fetch-unpacked' \"\$1\" ${unpacked//$'\n'/ }"

  # Hard links make the copy quick. tar and depmod replace files and never edit them, so the first tree stays as it is.
  whole=$tree-$(digest <"${BASH_SOURCE[0]}")
  hold_lock "$whole"
  if [[ ! -d $whole ]]; then
    rm -rf --one-file-system "$whole.new"
    cp -al "$tree" "$whole.new"
    unpack_packages "$whole.new"
    remove_unused_modules "$whole.new"
    remove_unloadable_plugins "$whole.new"
    mv "$whole.new" "$whole"
  fi
  echo "$whole"
)

# unpack_packages TREE: adds the files of the packages in TREE/unpack, and lists them as dpkg-query would.
unpack_packages() {
  local package
  mkdir -p "$1/usr/lib/lytte-card"
  for package in "$1"/unpack/*.deb; do
    dpkg-deb --fsys-tarfile "$package" | tar -C "$1" -x --keep-directory-symlink --exclude=./usr/share/{man,locale}
    dpkg-deb --show --showformat="$PACKAGE_ROW" "$package"
  done >"$1/usr/lib/lytte-card/unpacked"
  rm -r "$1/unpack"
}

# Deletes the drivers for hardware that no Pi has, unless a driver that stays needs them.
remove_unused_modules() (
  unused='^kernel/(drivers/(gpu|iio|infiniband|md|media|net/(can|ethernet|wireless))|net/netfilter)/'
  used='/(vc4|genet|brcm80211|rc|virtual)/'
  cd "$1"/usr/lib/modules/*
  depmod --basedir "$1" "${PWD##*/}"
  awk -F ':? ' -v unused="$unused" -v used="$used" '
    { sub(/:$/, ""); all[$1] }
    $1 !~ unused || $1 ~ used { for (i = 1; i <= NF; i++) kept[$i] }
    END { for (module in all) if (!(module in kept)) print module }' modules.dep | xargs rm
  depmod --basedir "$1" "${PWD##*/}"
)

# Deletes each GStreamer library and plug-in that needs a library which the tree lacks, until none is left.
remove_unloadable_plugins() {
  local file needed again=yes libraries=("$1"/usr/lib/*-linux-gnu)
  while [[ $again ]]; do
    again=
    for file in "${libraries[0]}"/{libgst*.so.0,gstreamer-1.0/*.so}; do
      for needed in $(readelf --dynamic "$file" | sed -n 's/.*(NEEDED).*\[\(.*\)\]/\1/p'); do
        # Debian's alternatives are absolute links, which lead nowhere from outside the tree.
        [[ ! -e ${libraries[0]}/$needed && ! -L ${libraries[0]}/$needed ]] || continue
        rm "$(realpath "$file")"
        rm -f "$file"
        again=yes
        break
      done
    done
  done
}
