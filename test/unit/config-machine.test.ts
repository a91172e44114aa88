import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { loadConfig, parseConfig } from '../../src/config/load.ts';
import { retyped } from '../../src/config/typography.ts';
import { packageRoot } from '../../src/package-root.ts';
import { scratchFolder } from '../support/supervisor.ts';

const shipped = readFileSync(join(packageRoot, 'image/boot/lytte.toml'), 'utf8');
const parsed = (text: string) => parseConfig(text, 'lytte.toml').config;

test("the card's file, as it comes, has three buttons and a keypad, and asks for no network", () => {
  const { config, warnings } = parseConfig(shipped, 'lytte.toml');
  expect(warnings).toEqual([]);
  expect(config.gpio.mapping.map(({ name }) => name)).toEqual(expect.arrayContaining(['17', '22', '27']));
  expect(config.keys.mapping.map(({ name }) => name)).toContain('kpenter');
  expect(config).toMatchObject({ wifi: { name: null }, ssh: { authorized_keys: [] }, helper: { enabled: false } });
});

test("the card's file offers every layout", () => {
  const offered = [...shipped.matchAll(/^# {3}"([a-z-]{3,})" /gm)].map(([, name]) => name);
  expect(offered).toHaveLength(readdirSync(join(packageRoot, 'layouts')).length);
  for (const name of offered) expect(parsed(shipped.replace(/^layout.*/m, `layout = "${name}"`)).layout).toBe(name);
});

test("a file's own keys win over its layout's, and the rest of the layout stays", () => {
  const { playback, gpio } = parsed('layout = "Child"\n[playback]\nmax_volume = 80\n[gpio.mapping]\n"22" = "where"');
  expect(playback).toMatchObject({ max_volume: 80, start_paused: false });
  const actionOf = (pin: string) => gpio.mapping.find(({ name }) => name === pin)?.actions[0]?.name;
  expect([actionOf('17'), actionOf('22')]).toEqual(['toggle_play_pause', 'where']);
});

const typed = shipped
  .replace(/^layout.*/m, 'layout = “one button”')
  .replace(/^name.*/m, 'name = "Bjørn’s #1”')
  .replace(/^password.*/m, 'password = ‘back\\slash’  # the “guest” one')
  .replace(/^enabled.*/m, 'enabled =\u00a0True');

test.each([
  ['UTF-8', Buffer.from(typed)],
  ['UTF-8 with a mark, from Notepad', Buffer.from(`\ufeff${typed.replaceAll('\n', '\r\n')}`)],
  ['ANSI, from Notepad', iconv.encode(typed.replaceAll('\n', '\r\n'), 'cp1252')],
  ['UTF-16, from Notepad', Buffer.from(`\ufeff${typed}`, 'utf16le')],
  ['UTF-16 BE, from Notepad', Buffer.from(`\ufeff${typed}`, 'utf16le').swap16()],
  ['Mac OS Roman, from TextEdit', iconv.encode(typed, 'macintosh')],
])('curly quotes saved as %s work', async (_, bytes) => {
  const file = join(scratchFolder(), 'lytte.toml');
  writeFileSync(file, bytes);
  expect((await loadConfig(file)).config).toMatchObject({
    layout: 'one-button',
    wifi: { name: 'Bjørn’s #1', password: 'back\\slash' },
    helper: { enabled: true },
  });
});

test.each(['„de“', '«\u00a0de\u00a0»', '”de”', '“de"', '‚de‘'])('%s is a string', (value) => {
  expect(parsed(`[voice]\nlanguage = ${value}`).voice.language).toBe('de');
});

test('curly quotes work in keys and lists, and stay as they are inside a valid string', () => {
  const config = parsed(
    '[playback]\nextensions = [\n“ape”, “wv”,\n]\n[gpio.mapping]\n“17 hold” = “where”\n[wifi]\nname = "“a”, b"',
  );
  expect(config.playback.extensions).toEqual(['ape', 'wv']);
  expect(config.gpio.mapping[0]).toMatchObject({ button: 17, hold: true });
  expect(config.wifi.name).toBe('“a”, b');
});

test.each([
  ['layout = "../package"', /layout: .*"three-buttons"/],
  ['time_zone = "../../etc/shadow"', /time_zone: .*"Europe\/Oslo"/],
  ['[wifi]\ncountry = "Norway"', /wifi\.country: .*two letters/],
  ['[ssh]\nauthorized_keys = ["ssh-rsa AAAA a\\nssh-rsa AAAA"]', /authorized_keys: .*\.pub/],
  ['{\\rtf1\\ansi layout = "child"}', /rich text.*Make Plain Text/],
])('%j is an error that names the cause', (text, message) => {
  expect(() => parsed(text)).toThrow(message);
});

test.each(['password = "hush"', 'password = hush hush', 'password = “hush hush'])('%j is not quoted back', (line) => {
  expect(() => parsed(`[wifi]\n${line}`)).toThrow(/^(?!.*hush).*password/);
});

test('undoing typography comes to an end', () => {
  const line = fc.string({ unit: fc.constantFrom(...'"“”\'‘’«» \u00a0=,#]a–'), maxLength: 20 });
  const settles = (text: string) => {
    for (let round = 0; round < 20; round++) text = retyped(text);
    return retyped(text) === text;
  };
  fc.assert(fc.property(line, settles), { seed: 12, numRuns: 2000 });
});
