# The card's four partitions. They are made as files, so no loop device is needed.
# shellcheck shell=bash disable=SC2154

# In MiB. Each partition starts on a multiple of ALIGNMENT, which is a whole number of a card's erase blocks.
ALIGNMENT=16 BOOT_SIZE=256 STATE_SIZE=256 CACHE_SIZE=768
REPORT_BYTES=8192

# make_fat FOLDER FILE
make_fat() {
  local fat=(-i "$2")
  truncate -s ${BOOT_SIZE}M "$2"
  mkfs.vfat -F 32 -n LYTTE -h $((ALIGNMENT * 2048)) "$2" >/dev/null
  mcopy "${fat[@]}" -s "$1"/* ::

  # A cut while a card writes may harm the sectors nearby. A gap on each side keeps the report far from other files.
  truncate -s ${ALIGNMENT}M "$2.gap"
  printf "%-${REPORT_BYTES}s" 'The player has not been on yet. It writes here what is wrong, if anything is.' >"$2.report"
  mcopy "${fat[@]}" "$2.gap" ::before
  mcopy "${fat[@]}" "$2.report" ::report.txt
  mcopy "${fat[@]}" "$2.gap" ::after
  mdel "${fat[@]}" ::before ::after
  mattrib "${fat[@]}" +r ::report.txt
}

# make_ext4 LABEL SIZE FILE. The tables are written now, so that the first boot has nothing to finish.
make_ext4() {
  truncate -s "$2M" "$3"
  mke2fs -q -t ext4 -b 4096 -L "$1" -E lazy_itable_init=0,lazy_journal_init=0 "$3"
}

# make_card TREE BOOT-FOLDER IMAGE ARCH
make_card() {
  local number size starts=() start=$ALIGNMENT table='label: dos' types=('' c 83 83 83)
  # The amd64 card is only for tests, which gain more from a quick build than from a small file.
  local level=12
  [[ $4 == arm64 ]] || level=1

  make_fat "$2" "$work/1"
  mksquashfs "$1" "$work/2" -comp zstd -Xcompression-level $level -no-xattrs -quiet -no-progress
  make_ext4 lytte-state $STATE_SIZE "$work/3"
  make_ext4 lytte-cache $CACHE_SIZE "$work/4"

  for number in 1 2 3 4; do
    truncate -s %${ALIGNMENT}M "$work/$number"
    size=$(($(stat -c %s "$work/$number") >> 20))
    table+=$'\n'"${start}MiB,${size}MiB,${types[number]}"
    starts[number]=$start
    start=$((start + size))
  done
  truncate -s ${start}M "$3"
  sfdisk --quiet "$3" <<<"$table"
  for number in 1 2 3 4; do
    dd if="$work/$number" of="$3" bs=1M seek="${starts[number]}" conv=notrunc,sparse status=none
  done
}
