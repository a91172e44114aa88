import { describe, expect, test } from 'vitest';
import { speechStarts } from '../../src/playback/pauses.ts';
import { bookOf } from '../support/fakes.ts';
import { Listener, NO_SEEK_BACK } from '../support/rules.ts';

const at = (offset: number) => ({ clip: 0, offset });
const plain = bookOf('Plain', [1000]);
const talking = {
  ...bookOf('Talking', [1000]),
  chapters: [
    [0, 0],
    [100, 1],
    [200, 2],
    [300, 1],
    [400, 0],
    [500, 1],
  ].map(([time, depth]) => ({ ...at(time), title: `H${time}`, depth })),
  pages: [{ ...at(50), title: '7', depth: 0 }],
  phrases: [[0, 10, 20, 205, 212, 220]],
  structures: (
    [
      ['page_number', 50, 52],
      ['sidebar', 60, 90],
      ['note', 70, 75],
      ['note', 90, 95],
    ] as const
  ).map(([kind, from, to]) => ({ kind, from: at(from), to: at(to) })),
};

describe('a setting', () => {
  const valueOf = async (listener: Listener, name: string) =>
    (await listener.do('settings')).find((row) => row.name === name);

  test('wins over the config, also after a restart, until it is set to default', async () => {
    const listener = new Listener({});
    await listener.do('set tone +3');
    listener.crash();
    expect(await valueOf(listener, 'tone')).toMatchObject({ value: '3', choices: expect.arrayContaining(['-5', '5']) });
    await listener.do('set tone default');
    expect((await valueOf(listener, 'tone')).value).toBe('0');
  });

  test.each([
    ['set tone 6', 'bad_argument', /must be one of/],
    ['set leveling on', 'bad_argument', /did you mean levelling/],
    ['set tone', 'bad_argument', /set NAME VALUE/],
    ['set output attic', 'no_such_output', /there is auto/],
  ])('%s is refused', async (line, code, message) => {
    await expect(new Listener({}).do(line)).rejects.toMatchObject({ code, message: expect.stringMatching(message) });
  });

  test('chooses the output, also after a restart', async () => {
    const listener = new Listener({});
    listener.outputs = [{ name: 'usb', label: 'USB', kind: 'usb', current: false }];
    await listener.do('set output usb');
    listener.chosenOutput = '';
    listener.crash();
    expect([listener.chosenOutput, (await valueOf(listener, 'output')).choices]).toEqual(['usb', ['auto', 'usb']]);
  });

  test('changes the sound that is playing, from the same place', async () => {
    const listener = await Listener.with(plain, { startPaused: false });
    await listener.wait(10);
    expect(await listener.after('set levelling on')).toBe(10);
    expect(listener.player.programme!.shaping).toEqual({ levelling: true, skipSilence: false, tone: 0 });
  });
});

describe('structure', () => {
  test.each([
    ['+level1', 400],
    ['+level2', 300],
    ['+level6', 300],
    ['-level1', 0],
    ['-level2', 100],
    ['-level3', 200],
    ['+phrase', 212],
    ['-phrase', 205],
    ['-phrase 2', 20],
  ])('from 210 s, %s lands at %d s', async (target, position) => {
    expect(await (await Listener.with(talking)).after(`navigate 210; navigate ${target}`)).toBe(position);
  });

  test.each([
    ['30s', talking, 240],
    ['5m', talking, 510],
    ['level1', talking, 400],
    ['phrase', talking, 212],
    ['level4', talking, 240],
    ['mark', talking, 240],
    ['page', plain, 240],
    ['chapter', plain, 240],
  ])('+step by %s', async (step, book, position) => {
    expect(await (await Listener.with(book)).after(`set step ${step}; navigate 210; navigate +step`)).toBe(position);
  });

  test.each([
    ['set page_numbers off', 102],
    ['set notes off', 110],
    ['set sidebars off', 130],
    ['set sidebars off; set notes off; set page_numbers off', 137],
  ])('after "%s", 100 s of play reach %d s of a book that is as long as before', async (line, position) => {
    const listener = await Listener.with(talking);
    await listener.do(`${line}; play`);
    await listener.wait(100);
    expect(listener.status).toMatchObject({ position, duration: 1000 });
  });

  test('a jump straight to a sidebar plays it, but not the note within it', async () => {
    const listener = await Listener.with(talking);
    await listener.do('set sidebars off; set notes off; navigate 60; play');
    await listener.wait(12);
    expect(listener.position).toBe(77);
  });

  test('a prompt between two parts of one clip repeats neither', async () => {
    const listener = await Listener.with(talking);
    await listener.do('set page_numbers off; play');
    await listener.wait(53);
    listener.promptLength = 2;
    await listener.do('where');
    await listener.wait(3);
    expect(listener.position).toBe(56);
  });

  test('escape leaves the innermost structure, and is refused outside any', async () => {
    const listener = await Listener.with(talking);
    expect(await listener.after('navigate 71; escape')).toBe(75);
    expect(await listener.after('escape; escape')).toBe(95);
    await expect(listener.do('escape')).rejects.toMatchObject({ code: 'nothing_to_escape' });
  });

  test.each([
    ['a clean recording', 0.001],
    ['a hissing one', 0.09],
  ])('in %s, speech starts after a pause and not after a breath between words', (_, hiss) => {
    const peaks = [...'....####.###..####....#####...##'].map((mark) => (mark === '#' ? 0.5 : hiss));
    expect(speechStarts(peaks)).toEqual([4, 22, 30]);
  });
});

describe('levels', () => {
  test('max_speed lets the speed go higher, and the cycle wrap there', async () => {
    const listener = await Listener.with(plain, { maxSpeed: 3 });
    await listener.do('speed 3; cycle_speed up');
    expect(listener.status.speed).toBe(0.55);
    await expect(listener.do('speed 3.05')).rejects.toThrow('0.5 to 3.0');
  });

  test('with default_volume = "last" a new book is as loud as the one before, also after a restart', async () => {
    const listener = new Listener({ '/a': [plain], '/b': [talking] }, { ...NO_SEEK_BACK, defaultVolume: 'last' });
    await listener.do('load /a; volume 23');
    listener.crash();
    await listener.do('load /b');
    expect(listener.status.volume).toBe(23);
  });

  test('the volume works with no book in, and holds for the new book that comes next', async () => {
    const listener = new Listener({ '/a': [plain] });
    await listener.do('volume +5; volume +5', 'button');
    expect([listener.status.volume, listener.told.at(-1)]).toMatchObject([
      60,
      { type: 'volume', volume: 60, hasBook: false },
    ]);
    await listener.do('load /a');
    expect(listener.status.volume).toBe(60);
  });
});
