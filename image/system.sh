# Turns the Debian tree into the card's root.
# shellcheck shell=bash disable=SC2154

# All that starts at boot. src/machine/configure.ts starts the network's units, if lytte.toml asks for them.
ENABLED_UNITS=(lytte.service lytte-card-{configure,devices,report,trial,wifi}.service {systemd-timesyncd,bluetooth,bluealsa}.service)

# Units that would offer a login, that have no use on a read-only root, or that only make the boot slower.
MASKED_UNITS=(
  getty.target getty@.service serial-getty@.service console-getty.service systemd-logind.service
  rescue.service emergency.service debug-shell.service ssh.socket bluealsa-aplay.service
  timers.target ldconfig.service systemd-{sysusers,hwdb-update,journal-catalog-update,journal-flush}.service
  systemd-{update-done,firstboot,remount-fs,machine-id-commit,pstore,binfmt,random-seed}.service
  modprobe@{drm,efi_pstore,configfs}.service dev-{hugepages,mqueue}.mount sys-kernel-{debug,tracing,config}.mount
  proc-sys-fs-binfmt_misc.automount systemd-udev-load-credentials.service
)

# install_lytte TREE PACKAGE
install_lytte() {
  cp "$2" "$1/tmp/lytte.deb"
  # dpkg knows nothing of the packages that were only unpacked, and would call them missing.
  inside "$1" dpkg --install --path-include='/usr/share/doc/lytte/*' \
    --ignore-depends="$(cut -d' ' -f1 "$1/usr/lib/lytte-card/unpacked" | paste -sd,)" /tmp/lytte.deb >/dev/null
  rm "$1/tmp/lytte.deb"
  # A newer package's Depends are checked against this list.
  {
    dpkg-query --admindir="$1/var/lib/dpkg" --show --showformat="$PACKAGE_ROW"
    cat "$1/usr/lib/lytte-card/unpacked"
  } | sort >"$1/usr/lib/lytte-card/sources"
  cut -d' ' -f1,2 "$1/usr/lib/lytte-card/sources" >"$1/usr/lib/lytte-card/packages"
}

# set_up_system TREE
set_up_system() {
  rm -rf "$1"/etc/systemd/system/*
  tar -C "$root/image/root" -c --owner=0 --group=0 --mode=go=rX . | tar -C "$1" -x --no-overwrite-dir
  install -m 0644 "$root/image/boot/lytte.toml" "$1/usr/lib/lytte-card/"
  mkdir -p "$1"/{state,cache,boot/firmware,etc/systemd/system-generators}

  echo lytte >"$1/etc/hostname"
  printf '%s\n' '127.0.0.1 localhost lytte' '::1 localhost' >"$1/etc/hosts"
  : >"$1/etc/fstab"
  ln -sf ../run/systemd/resolve/stub-resolv.conf "$1/etc/resolv.conf"
  # Interfaces keep the kernel's names, so Wi-Fi is wlan0 on every board.
  ln -s /dev/null "$1/etc/systemd/network/99-default.link"
  # The first would have SSH listen on local sockets whatever lytte.toml says.
  for generator in ssh getty gpt-auto; do
    ln -s /dev/null "$1/etc/systemd/system-generators/systemd-$generator-generator"
  done

  install -D -m 0644 "$1/usr/lib/lytte/bluealsa.conf" "$1/etc/systemd/system/bluealsa.service.d/lytte.conf"
  inside "$1" systemctl --quiet enable "${ENABLED_UNITS[@]}"
  for unit in "${MASKED_UNITS[@]}"; do ln -s /dev/null "$1/etc/systemd/system/$unit"; done
}

# Deletes what belongs to the machine that built the tree, and what would be the same on every card.
remove_build_traces() {
  rm -rf "${1:?}"/{etc/apt,var/lib/apt,etc/dpkg/dpkg.cfg.d/99mmdebstrap} "${1:?}"/{var/cache,var/log,tmp,run,dev}/*
  rm -f "$1"/etc/ssh/ssh_host_* "$1"/var/lib/{dbus/machine-id,systemd/{random-seed,credential.secret}}
  : >"$1/etc/machine-id"
  # These are on the FAT partition.
  rm -rf "$1"/boot/{vmlinuz,System.map}-* "$1"/usr/lib/{linux-image-*,raspi-firmware}
}
