import { pbkdf2Sync } from 'node:crypto';
import { straightened } from '../config/typography.ts';

export interface WifiNetwork {
  name: string;
  /** Null for an open network. */
  password: string | null;
  country: string | null;
}

/**
 * The text of wpa_supplicant's config. Names and keys are written in hexadecimal, so nothing in them is syntax.
 * A curly apostrophe may be the editor's doing or really in the name, as it is on an iPhone, so both are tried.
 */
export function supplicantConfig({ name, password, country }: WifiNetwork): string {
  const networks = spellings(name).flatMap((ssid) =>
    (password === null ? [null] : spellings(password)).map((passphrase) => [
      'network={',
      `  ssid=${Buffer.from(ssid).toString('hex')}`,
      // Finds a hidden network too.
      '  scan_ssid=1',
      passphrase === null ? '  key_mgmt=NONE' : `  psk=${preSharedKey(ssid, passphrase)}`,
      '}',
    ]),
  );
  return [...(country === null ? [] : [`country=${country.toUpperCase()}`]), ...networks.flat(), ''].join('\n');
}

function spellings(text: string): string[] {
  return [...new Set([straightened(text), text])];
}

/** As IEEE 802.11 derives it. 64 hexadecimal digits are the key itself. */
function preSharedKey(ssid: string, passphrase: string): string {
  return /^[\da-f]{64}$/i.test(passphrase)
    ? passphrase
    : pbkdf2Sync(passphrase, ssid, 4096, 32, 'sha1').toString('hex');
}
