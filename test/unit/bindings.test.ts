import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parseLine } from '../../src/actions/line.ts';
import { buttonsOf } from '../../src/config/bindings.ts';
import { keyCode } from '../../src/config/key-names.ts';
import { loadConfig } from '../../src/config/load.ts';
import { SCHEMA, wantedInputs } from '../../src/config/schema.ts';
import { withMediaKeys } from '../../src/input/media-keys.ts';
import { packageRoot } from '../../src/package-root.ts';
import { scratchFolder } from '../support/supervisor.ts';

function load(toml: string) {
  const file = join(scratchFolder(), 'config.toml');
  writeFileSync(file, toml);
  return loadConfig(file);
}

const spot = { file: 'config.toml', key: 'mapping' };

describe('mappings', () => {
  test.each([
    ['[gpio.mapping]\n"1+2" = "play"\n"3+1" = "stop"', /config\.toml: gpio\.mapping\."1\+2": "1\+2" and "3\+1" can't/],
    ['[keys.mapping]\n"c+a" = "play"\n"KEY_A+b" = "stop"', /"KEY_A\+b" and "c\+a" can't/],
    ['[gpio.mapping]\n"1+2" = "play"\n"01 + 2" = "stop"', /"1\+2" and "01 \+ 2" are the same gesture/],
    ['[gpio.mapping]\n"1+1" = "play"', /two different buttons/],
    ['[gpio.mapping]\n"1+2+3" = "play"', /no gesture; it must be such as "17", "17 hold" or "17\+27"/],
    ['[gpio.mapping]\nGPIO17 = "play"', /"GPIO17" is not a pin; give its GPIO number alone/],
    ['[gpio.mapping]\n"1" = "paly"', /gpio\.mapping\."1": there is no action "paly"; did you mean play/],
    ['[gpio.mapping]\n"1" = 5', /it must be an action in quotes/],
    ['[gpio]\nled_pin = 1\n[gpio.mapping]\n"1+2" = "play"', /gpio\.led_pin: .* "1\+2" uses it/],
    ['[gpio]\nbackend = "onoff"', /"auto" or "cdev" or "sysfs"/],
    ['[keys.mapping]\nvolume_up = "play"', /there is no key "volume_up"; did you mean volumeup/],
    ['[keys.mapping]\ncode768 = "play"', /there is no key "code768"/],
  ])('%j is refused with its reason', (toml, reason) => expect(load(toml)).rejects.toThrow(reason));

  test('a gesture is read back as it was meant, however it is spaced', () => {
    const [pin, gap] = [fc.nat(9999), fc.constantFrom('', ' ', '  ')];
    const property = fc.property(fc.option(pin), pin, fc.boolean(), gap, (modifier, button, hold, space) => {
      fc.pre(modifier !== button);
      const name = `${modifier === null ? '' : `${modifier}${space}+`}${space}${button}${hold ? ' hold' : ''}${space}`;
      expect(SCHEMA.gpio.mapping.read({ [name]: 'play' }, spot)).toMatchObject([{ modifier, button, hold }]);
    });
    fc.assert(property, { seed: 5 });
  });

  test('any other text is a gesture or a config error', () => {
    const name = fc.string({ unit: fc.constantFrom('1', '+', ' ', 'hold', 'a', 'code', 'key_', '-', 'ø', '\n') });
    const property = fc.property(fc.constantFrom(SCHEMA.gpio, SCHEMA.keys), name, ({ mapping }, text) => {
      let buttons;
      try {
        buttons = buttonsOf(mapping.read({ [text]: 'play' }, spot));
      } catch (error) {
        return void expect(error).toMatchObject({ code: 'bad_config' });
      }
      expect(buttons.every(Number.isInteger)).toBe(true);
    });
    fc.assert(property, { seed: 5, numRuns: 300 });
  });
});

describe('keys', () => {
  test("their names and codes agree with the kernel's header", () => {
    const header = readFileSync('/usr/include/linux/input-event-codes.h', 'utf8');
    const known = [...header.matchAll(/^#define\s+((?:KEY|BTN)_\w+)\s+(0x\w+|\d+)/gm)].flatMap(([, name, code]) => {
      try {
        return [{ name, ours: keyCode(name), theirs: Number(code) }];
      } catch {
        return [];
      }
    });
    expect(known.length).toBeGreaterThan(270);
    expect(known.filter(({ ours, theirs }) => ours !== theirs)).toEqual([]);
    expect(keyCode('code164')).toBe(keyCode('PlayPause'));
  });

  test('a mapping adds to the media keys, and may give one another meaning', () => {
    const all = withMediaKeys(SCHEMA.keys.mapping.read({ nextsong: 'navigate +30s', space: 'play' }, spot));
    const linesOf = (name: string) => all.filter(({ button }) => button === keyCode(name)).map((b) => b.actions);
    expect(linesOf('nextsong')).toEqual([parseLine('navigate +30s')]);
    expect(linesOf('space')).toEqual([parseLine('play')]);
    expect(linesOf('playpause')).toEqual([parseLine('toggle_play_pause')]);
  });

  test.each([
    ['', true, true],
    ['', false, false],
    ['[keys]\nenabled = true', false, true],
    ['[keys]\nenabled = false', true, false],
    ['[keys.mapping]\nspace = "play"', false, true],
  ])('with %j and the appliance %s, their being read is %s', async (toml, isAppliance, keys) => {
    expect(wantedInputs((await load(toml)).config, isAppliance)).toEqual({ keys, pins: false });
  });
});

describe('layouts', () => {
  const BUTTONS = {
    child: 3,
    'five-buttons': 5,
    'no-buttons': 0,
    'one-button': 1,
    'one-switch': 1,
    'three-buttons': 3,
  };
  const manual = readFileSync(join(packageRoot, 'docs/buttons.md'), 'utf8');

  test.each(readdirSync(join(packageRoot, 'layouts')))(
    '%s loads, can start a book and is in the manual',
    async (file) => {
      const { config, warnings } = await loadConfig(join(packageRoot, 'layouts', file));
      const names = config.gpio.mapping.flatMap(({ actions }) => actions.map(({ name }) => name));
      expect(warnings).toEqual([]);
      expect(buttonsOf(config.gpio.mapping)).toHaveLength(BUTTONS[file.replace('.toml', '') as keyof typeof BUTTONS]);
      expect(names.includes('toggle_play_pause') || !config.playback.start_paused).toBe(true);
      expect(names).not.toContain('cycle_volume');
      expect(manual).toContain(file);
    },
  );

  test("the manual's examples load", async () => {
    const examples = [...manual.matchAll(/```toml\n(.*?)```/gs)];
    expect(examples.length).toBeGreaterThan(1);
    for (const [, toml] of examples) expect((await load(toml)).warnings).toEqual([]);
  });
});
