import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { Field } from '../../src/config/fields.ts';
import { loadConfig } from '../../src/config/load.ts';
import { SCHEMA } from '../../src/config/schema.ts';
import { packageRoot } from '../../src/package-root.ts';
import { scratchFolder } from '../support/supervisor.ts';

const example = readFileSync(join(packageRoot, 'config.example.toml'), 'utf8');
const uncommented = example.replace(/^# (?=[\w"]\S* = |"[^"]+" = |\[)/gm, '');

function load(text: string | Buffer, folder = scratchFolder()) {
  writeFileSync(join(folder, 'config.toml'), text);
  return loadConfig(join(folder, 'config.toml'));
}

test('the example changes nothing as it stands, and is valid with every line in use', async () => {
  const defaults = (await load('')).config;
  expect(await load(example)).toMatchObject({ config: defaults, warnings: [] });
  const { config, warnings } = await load(uncommented);
  expect(warnings).toEqual([]);
  expect(config.navigation).toEqual(defaults.navigation);
  expect(config.playback).toMatchObject({ default_volume: 50, autosave_interval: 15, reconnect_attempts: 10 });
});

test('the example and the manual name every key', () => {
  const manual = ['configuration', 'buttons', 'terminal']
    .map((page) => readFileSync(join(packageRoot, `docs/${page}.md`), 'utf8'))
    .join();
  const keys = (section) =>
    Object.entries(section).flatMap(([key, inner]) => (inner instanceof Field ? key : keys(inner)));
  expect(keys(SCHEMA).filter((key) => !example.includes(key) || !manual.includes(key))).toEqual([]);
});

test.each([
  ['[playback]\ndefault_volume = 0', /config\.toml: playback\.default_volume: 0 .* from 1 to 100$/],
  ['[playback]\nstart_paused = "no"', /playback\.start_paused: .*true or false$/],
  ['[playback]\nat_end = "halt"', /playback\.at_end: .*"stop" or "next" or "quit"$/],
  ['[playback]\nlead_in = 2', /playback\.lead_in: .*duration in quotes/],
  ['[playback]\nloop = nan', /playback\.loop: NaN/],
  ['[playback]\nmin_volume = 60\nmax_volume = 40', /playback\.min_volume: .*max_volume/],
  ['playback = 3', /playback: it must be a table/],
  ['[navigation.seek_back_levels]\nsoon = "1s"', /seek_back_levels\.soon: .*"5m"/],
  ['[sleep]\nauto_between = ["25:00", "06:00"]', /sleep\.auto_between: /],
  ['\n[playback]\nloop = = 1', /config\.toml: line 3 .* not valid TOML/],
  ['[playback]\ntone = 6', /playback\.tone: 6 is not allowed/],
  ['[playback]\nmax_speed = 3.5', /playback\.max_speed: .* from 1 to 3$/],
])('%j is an error that names the cause', async (text, message) => {
  await expect(load(text)).rejects.toThrow(message);
});

test.each([
  ['[playback]\ndefualt_volume = 3', 'playback.default_volume'],
  ['start_paused = false', 'playback.start_paused'],
  ['[Playback]\nloop = 1', 'playback'],
  ['[voice]\nmin_volum = 1', 'voice.min_volume'],
])('%j is a warning that names %s', async (text, key) => {
  expect((await load(text)).warnings).toEqual([expect.stringContaining(`did you mean ${key}?`)]);
});

test('a table of levels replaces the default ones, and an empty one turns them off', async () => {
  const levels = async (body) =>
    (await load(`[navigation.seek_back_levels]\n${body}`)).config.navigation.seek_back_levels;
  expect(await levels('"1m" = "4s"')).toEqual([{ pause: 60, back: 4 }]);
  expect(await levels('')).toEqual([]);
});

test.each([
  ['UTF-8 with a mark', (text) => `\ufeff${text}`],
  ['CRLF', (text) => text.replaceAll('\n', '\r\n')],
  ['CR', (text) => text.replaceAll('\n', '\r')],
  ['UTF-16LE', (text) => iconv.encode(text, 'utf-16le', { addBOM: true })],
  ['UTF-16BE with no mark', (text) => iconv.encode(text, 'utf-16be')],
  ['Windows-1252', (text) => iconv.encode(text, 'cp1252')],
])('a config saved as %s reads the same', async (_, save) => {
  const { config, file } = await load(save('store_path = "blåbær€"\n[playback]\nloop = 2\n'));
  expect(config).toMatchObject({ store_path: join(dirname(file!), 'blåbær€'), playback: { loop: 2 } });
});

test('any slip in the example gives a config or a one-line error', async () => {
  const folder = scratchFolder();
  const holds = (at: number, cut: number, put: string) =>
    load(uncommented.slice(0, at) + put + uncommented.slice(at + cut), folder).then(
      ({ config }) => Number.isInteger(config.playback.default_volume),
      ({ code, message }) => code === 'bad_config' && !message.includes('\n'),
    );
  const put = fc.string({ unit: fc.constantFrom(...'[]{}"=.#\n-0 a'), maxLength: 3 });
  await fc.assert(fc.asyncProperty(fc.nat(uncommented.length), fc.nat(30), put, holds), { seed: 3, numRuns: 400 });
});
