/** Places on the card image. The scripts and units in image/root use the same ones. */

export const BOOT_FOLDER = '/boot/firmware';
export const REPORT_FILE = `${BOOT_FOLDER}/report.txt`;
/** One line for each thing that went wrong during this boot, for the report. */
export const NOTES_FILE = '/run/lytte-card/notes';
export const AUTHORIZED_KEYS_FILE = '/run/lytte-card/authorized_keys';
export const WIFI_INTERFACE = 'wlan0';
/** Exists only if lytte.toml names a Wi-Fi network. lytte-card-wifi.service runs only then. */
export const WIFI_FILE = '/run/lytte-card/wifi.conf';
/** The supervisor keeps such a copy too. That one is its user's to write, and so must not decide who may log in. */
export const LAST_GOOD_CONFIG = '/state/last-good-config.toml';
