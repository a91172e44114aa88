# What goes on the FAT partition.
# shellcheck shell=bash disable=SC2154

# make_initramfs TREE FILE: BusyBox, image/initramfs/init, and the modules that reach the card.
make_initramfs() {
  local folder=$work/initramfs release module
  release=$(basename "$1"/usr/lib/modules/*)
  mkdir -p "$folder"/{bin,dev,proc,root}
  cp "$1/usr/bin/busybox" "$folder/bin/"
  for command in sh insmod mount sleep switch_root umount; do ln -s busybox "$folder/bin/$command"; done
  install "$root/image/initramfs/init" "$folder/"
  # modprobe lists each module after those that it needs, and fails if the kernel has no such driver.
  sed -E "/^(#|$)/d; s/^$arch://; /^(arm64|amd64):/d" "$root/image/initramfs/modules" |
    xargs modprobe --config /dev/null --dirname "$1" --set-version "$release" --show-depends --all |
    awk '$1 == "insmod" && !seen[$2]++ { print $2 }' |
    while read -r module; do
      xz --decompress --stdout "$module" >"$folder/$(basename "$module" .xz)"
      echo "/$(basename "$module" .xz)"
    done >"$folder/modules"
  (cd "$folder" && find . | sort | cpio --quiet --create --format=newc --owner=0:0) | gzip -n >"$2"
}

# write_licences TREE FOLDER
write_licences() {
  mkdir "$2"
  {
    echo 'The Debian packages on this card. Each line has the name and version of a package, and then those of its'
    echo 'source, which is at https://snapshot.debian.org/package/SOURCE/VERSION/. lytte itself is not from Debian.'
    echo
    cat "$1/usr/lib/lytte-card/sources"
  } >"$2/packages.txt"
  # Run inside the tree, since some notices are links to another package's. It fails if a package has none.
  sed 's|^\([^ ]*\).*|/usr/share/doc/\1/copyright|' "$1/usr/lib/lytte-card/packages" |
    inside "$1" xargs tail --verbose --lines=+1 >"$2/notices.txt"
  zcat "$1/usr/share/doc/lytte/bundled-licences.gz" >"$2/bundled-in-lytte.txt"
  cp -rL "$1/usr/share/common-licenses" "$2/"
}

# make_boot_files TREE FOLDER ARCH
make_boot_files() {
  cp "$1"/boot/vmlinuz-* "$2/vmlinuz"
  make_initramfs "$1" "$2/initrd.img"
  write_licences "$1" "$2/licences"
  cp "$root/image/boot/cmdline.txt" "$2/"
  # With Windows line ends, which every editor shows rightly.
  sed 's/$/\r/' "$root/image/boot/lytte.toml" >"$2/lytte.toml"
  [[ $3 == arm64 ]] || return 0

  cp "$root/image/boot/config.txt" "$2/"
  cp "$1"/usr/lib/raspi-firmware/{bootcode.bin,start{,4}.elf,fixup{,4}.dat} "$2/"
  cp "$1"/usr/lib/linux-image-*/broadcom/bcm{2837,2711}-rpi-*.dtb "$2/"
}
