/** The keys that set up the machine around the player. But for `layout`, only the card image acts on them. */
import { Field, wrong } from './fields.ts';
import { layoutName } from './layout.ts';
import { straightened } from './typography.ts';

const SSH_KEY = /^(ssh|ecdsa|sk)-[\w@.-]+ +AAAA[A-Za-z0-9+/]+=*( \P{Cc}*)?$/u;

/** Text that may be left empty, as it is in the file that comes on the card. Empty gives null. */
function optionalText(allowed: string, fits: (text: string) => boolean): Field<string | null> {
  return new Field<string | null>(null, `${allowed}, in quotes`, (value) =>
    value === '' ? null : typeof value === 'string' && fits(value) ? value : undefined,
  );
}

/** Its message leaves the value out, because messages reach the log, the helper's page and the card's report. */
const wifiPassword = new Field<string | null>(null, '', (value, spot) => {
  if (value === '') return null;
  const isPassword = (text: string): boolean => /^(\P{Cc}{8,63}|[\da-f]{64})$/iu.test(straightened(text));
  if (typeof value === 'string' && isPassword(value)) return value;
  throw wrong(spot, 'it must be 8 to 63 characters, in quotes');
});

const sshKeys = new Field<string[]>([], '', (value, spot) => {
  const keys = [value].flat().map((key: unknown) => (typeof key === 'string' ? key.trim() : null));
  if (keys.every((key): key is string => key === '' || SSH_KEY.test(key ?? ''))) return keys.filter(Boolean);
  throw wrong(spot, 'it must be a list of public keys, each the line of a .pub file, such as ["ssh-ed25519 AAAA..."]');
});

export const MACHINE_KEYS = {
  layout: layoutName,
  time_zone: optionalText('a time zone, such as "Europe/Oslo"', (text) => /^[\p{L}\d _+/-]+$/u.test(text)),
  wifi: {
    name: optionalText("the network's name, of at most 32 bytes", (text) => Buffer.byteLength(text) <= 32),
    password: wifiPassword,
    country: optionalText('the two letters of a country, such as "NO"', (text) => /^[a-z]{2}$/i.test(text)),
  },
  ssh: { authorized_keys: sshKeys },
};
