# Shared by the card's scripts.
# shellcheck shell=sh disable=SC2034

export PATH=/usr/sbin:/usr/bin
boot=/boot/firmware
run=/run/lytte-card

# note TEXT: adds a line to report.txt on the FAT partition.
note() { printf '%s\n' "$*" >>$run/notes; }
