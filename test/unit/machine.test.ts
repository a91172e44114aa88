import { describe, expect, test } from 'vitest';
import { parseConfig } from '../../src/config/load.ts';
import { wantedUnits } from '../../src/machine/configure.ts';
import { problemsIn, reportBytes } from '../../src/machine/report-text.ts';
import { findTimeZone } from '../../src/machine/time-zone.ts';
import { supplicantConfig } from '../../src/machine/wifi.ts';

describe('the network', () => {
  const network = ['systemd-networkd.service', 'systemd-resolved.service'];

  test.each([
    ['', []],
    ['[wifi]\nname = ""\npassword = "correct horse"\n[ssh]\nauthorized_keys = [""]', []],
    ['[wifi]\nname = "Home"', network],
    ['[ssh]\nauthorized_keys = "ssh-ed25519 AAAAC3Nz me@home"', [...network, 'ssh.service']],
    ['[helper]\nenabled = true', [...network, 'avahi-daemon.service', 'lytte-web.socket']],
    ['[playback]\nallow_remote = true', network],
  ])('for %j is %j', (text, units) => {
    expect(wantedUnits(parseConfig(text, null).config)).toEqual(units);
  });

  test("has the key of IEEE 802.11's test vector", () => {
    const config = supplicantConfig({ name: 'IEEE', password: 'password', country: 'no' });
    expect(config).toContain('psk=f42c6fc52df0ebef9ebb4b90b38a5f902e83fe1b135a70e23aed762e9710a12e\n');
    expect(config).toMatch(/^country=NO\n/);
  });

  test('takes a name as text, in both spellings of an apostrophe', () => {
    const config = supplicantConfig({ name: 'Al’s"\n}', password: null, country: null });
    const names = [...config.matchAll(/ ssid=(\w+)\n/g)].map(([, hex]) => Buffer.from(hex!, 'hex').toString());
    expect(names).toEqual(['Al\'s"\n}', 'Al’s"\n}']);
    expect(config.match(/}/g)).toHaveLength(2);
    expect(config).toContain('key_mgmt=NONE');
  });
});

test.each([
  ['America/New_York', 'America/New_York'],
  ['new york', 'America/New_York'],
  ['São Paulo', 'America/Sao_Paulo'],
  ['US/Eastern', 'America/New_York'],
  ['York', null],
])('the time zone %j is %j', (wanted, zone) => {
  const database = 'Z America/New_York -4:56:2 - LMT\nZ America/Sao_Paulo -3:6:28 - LMT\nL America/New_York US/Eastern';
  expect(findTimeZone(wanted, database)).toBe(zone);
});

describe('the report', () => {
  const report = (texts: string[], before = '') =>
    reportBytes(
      '1.0',
      texts.map((text) => ({ text, isOver: false })),
      problemsIn(before),
      8192,
    ).toString();

  test('keeps the last trouble through any number of good starts, and then needs no more writes', () => {
    const second = report([], report(['No speaker.']));
    expect(second).toMatch(/Nothing was wrong\.\s+An earlier time:\r\n- No speaker\./);
    expect(report([], second)).toBe(second);
  });

  test('stays the same while the same thing is wrong', () => {
    expect(report(['No speaker.'], report(['No speaker.']))).toBe(report(['No speaker.']));
  });

  test('has its size whatever it holds, and one line for each problem', () => {
    const text = report(Array.from({ length: 50 }, (_, i) => `${i}\r\n- \x1b${'語'.repeat(900)}`));
    expect(Buffer.byteLength(text)).toBe(8192);
    expect(problemsIn(text).every((line) => /^- 4\d - 語+ *$/.test(line))).toBe(true);
  });
});
