import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { LytteError, REFUSAL_CODES, TROUBLE_CODES, USAGE_CODES } from '../../src/errors.ts';
import { packageRoot } from '../../src/package-root.ts';
import type { Gap } from '../../src/publication/publication.ts';
import { bookOf } from '../support/fakes.ts';
import { Listener, NO_SEEK_BACK } from '../support/rules.ts';

const [a, b] = ['A', 'B'].map((title) => bookOf(title, [100, 100]));
const broken = bookOf('Broken', [100, null, 100]);
const codes = (listener: Listener) => listener.status.troubles.map(({ code }) => code);
const attempt = (listener: Listener, line: string) => listener.do(line).catch(() => undefined);

test("the manual's table has every error code that the socket can give", () => {
  const manual = readFileSync(join(packageRoot, 'docs/socket.md'), 'utf8').split('## Error codes')[1].split('\n## ')[0];
  const listed = manual.split('\n').flatMap((row) => row.split('|')[1]?.match(/(?<=`)\w+(?=`)/g) ?? []);
  expect(listed.toSorted()).toEqual([...USAGE_CODES, ...REFUSAL_CODES, ...TROUBLE_CODES].sort());
});

describe('a trouble lasts as long as its cause', () => {
  test('an empty second partition neither hides nor interrupts why the first was refused', async () => {
    const listener = new Listener({ '/m/sda1': [broken] });
    listener.promptLength = 5;
    for (const line of ['load /m/sda1', 'load /m/sda2']) await attempt(listener, line);
    expect([codes(listener), listener.told.length, listener.player.heard()]).toEqual([
      ['unplayable'],
      1,
      expect.anything(),
    ]);
    await listener.do('unload /m/sda2');
    expect(codes(listener)).toEqual(['unplayable']);
    await listener.do('unload /m/sda1');
    expect(listener.status).toMatchObject({ trouble: null, troubles: [] });
  });

  test('each stick keeps its own, gravest first, while another plays', async () => {
    const listener = new Listener({ '/m/sda1': [a], '/m/sdc1': [broken] });
    listener.library.mounted = ['/m/sda1', '/m/sdb1', '/m/sdc1'];
    for (const line of [
      'load /m/sdc1',
      'load /m/sdb1',
      'trouble unreadable_stick apfs /m/sdd1',
      'load /m/sda1; play',
    ]) {
      await attempt(listener, line);
    }
    expect(codes(listener)).toEqual(['unplayable', 'unreadable_stick', 'no_book']);
    expect(listener.status.trouble).toEqual(listener.status.troubles[0]);
    await listener.do('unload /m/sdb1; unload /m/sdd1');
    expect([codes(listener), listener.status.state]).toEqual([['unplayable'], 'playing']);
  });

  test("an empty first partition stops mattering once the stick's second has a book", async () => {
    const listener = new Listener({ '/m/sda2': [a] });
    listener.library.mounted = ['/m/sda2', '/m/sda1'];
    for (const line of ['load /m/sda1', 'load /m/sda2']) await attempt(listener, line);
    expect(codes(listener)).toEqual([]);
  });

  test('neither a load nor play clears what the buttons reported, and each source clears only its own', async () => {
    const listener = new Listener({ '/stick': [a] });
    for (const source of ['pins', 'keys']) listener.session.report(new LytteError('no_buttons', source), source);
    await listener.do('load /stick; play');
    listener.session.withdraw('no_buttons', 'keys');
    expect(listener.status.troubles).toEqual([{ code: 'no_buttons', message: 'pins' }]);
  });

  async function withoutSound() {
    const listener = await Listener.with([a, b], { startPaused: false });
    listener.player.device = false;
    listener.player.fail('no_sound_device');
    return listener;
  }

  test('changing the book does not end the wait for a sound card', async () => {
    const listener = await withoutSound();
    await listener.do('book +1');
    await listener.wait(60);
    expect(codes(listener)).toEqual(['no_sound_device']);
    listener.player.device = true;
    await listener.wait(6);
    expect(listener.status).toMatchObject({ state: 'playing', title: 'B', trouble: null });
  });

  test('after a pause the sound card is still missed until it is back, but the book stays paused', async () => {
    const listener = await withoutSound();
    await listener.do('pause');
    await listener.wait(60);
    expect(codes(listener)).toEqual(['no_sound_device']);
    listener.player.device = true;
    await listener.wait(6);
    expect(listener.status).toMatchObject({ state: 'paused', trouble: null });
  });
});

describe('a refused book', () => {
  test('gives its rest when play is pressed', async () => {
    const listener = new Listener({ '/stick': [broken] });
    await attempt(listener, 'load /stick');
    await listener.do('toggle_play_pause', 'button');
    expect(listener.status).toMatchObject({ state: 'playing', duration: 200, trouble: null });
  });

  test("doesn't take a script's play, or a much later press, from the book that is loaded", async () => {
    const listener = await Listener.with([a, broken]);
    await attempt(listener, 'book 2');
    await listener.do('play; pause');
    await listener.wait(60);
    await listener.do('toggle_play_pause', 'button');
    expect(listener.status).toMatchObject({ state: 'playing', title: 'A' });
  });

  test('that was in progress is not passed over in silence for another on the shelf', async () => {
    const listener = await Listener.with([a, bookOf('Broken', [100, 100, 100])], NO_SEEK_BACK);
    await listener.do('book 2; navigate 250; play');
    listener.library.shelves['/stick'] = [a, broken];
    await expect(listener.do('unload; load /stick')).rejects.toMatchObject({ code: 'unplayable' });
    await listener.do('play');
    expect(listener.status).toMatchObject({ title: 'Broken', resource: { href: '3.mp3', offset: 50 } });
  });

  test('is one whose only clip lies past the end of its file', async () => {
    const listener = new Listener({ '/stick': [{ ...a, clips: [{ resource: 0, from: 500, to: 600 }] }] }, { loop: -1 });
    await expect(listener.do('load /stick')).rejects.toThrow('past the end');
    await expect(listener.do('play')).rejects.toMatchObject({ code: 'nothing_loaded' });
  });
});

test('a book that proves to have no length once it is measured ends, rather than loop without a sound', async () => {
  const book = { ...bookOf('Empty', [100]), clips: [{ resource: 0, from: 500, to: null }] };
  book.resources[0].estimated = true;
  const listener = await Listener.with(book, { loop: -1 });
  listener.player.play = (_, onEvent) =>
    queueMicrotask(() => onEvent({ type: 'ended', place: { clip: 0, offset: 500 } }));
  await listener.do('play');
  expect(listener.status.state).toBe('finished');
});

describe('an incomplete book', () => {
  const whole = bookOf('Gappy', [100, 100, 100]);
  const lacking = (missing: number, kind: Gap['kind'] = 'missing_file') => ({
    ...whole,
    resources: whole.resources.toSpliced(missing, 1),
    clips: whole.clips.slice(0, 2),
    gaps: [{ clip: missing, kind, name: String(missing + 1) }],
  });
  async function mended(listener: Listener) {
    listener.library.shelves['/stick'] = [whole];
    await listener.do('unload; load /stick');
    return listener.status;
  }
  async function playedOut(book, config = {}) {
    const listener = await Listener.with(book, { ...NO_SEEK_BACK, ...config });
    await listener.do('play');
    await listener.wait(500);
    return listener;
  }

  test('says so on loading, pauses at the gap, and goes on from there once it is mended', async () => {
    const listener = await playedOut(lacking(1));
    expect(listener.told.slice(1)).toMatchObject([
      { gap: { name: '2', reached: false } },
      { gap: { reached: true }, offersRest: true },
    ]);
    expect(listener.status).toMatchObject({ state: 'paused', position: 100, trouble: { code: 'incomplete' } });
    expect(await mended(listener)).toMatchObject({ resource: { href: '2.mp3', offset: 0 }, trouble: null });
  });

  test('plays the rest on a press, is not finished by it, and once mended goes on with what was missing', async () => {
    const listener = await playedOut(lacking(1));
    await listener.do('play');
    await listener.wait(500);
    expect(listener.status).toMatchObject({ state: 'paused', position: 200 });
    expect(await mended(listener)).toMatchObject({ state: 'paused', resource: { href: '2.mp3', offset: 0 } });
  });

  test('goes on past the gap by itself on a player that may have no button', async () => {
    expect((await playedOut(lacking(1), { startPaused: false })).position).toBe(200);
  });

  test('with its end missing is not finished, and play then gives the next book', async () => {
    const listener = await playedOut([lacking(2, 'unfinished_download'), a]);
    expect((await listener.do('books'))[0]).toMatchObject({ finished: false, position: 200 });
    await listener.do('play');
    expect(listener.status).toMatchObject({ state: 'playing', title: 'A', trouble: null });
  });

  test('that is alone on its stick repeats the reason once at its end, and then starts over', async () => {
    const listener = await playedOut(lacking(2));
    expect(await listener.after('play')).toBe(200);
    await listener.wait(5);
    expect(await listener.after('play')).toBe(0);
  });

  test('that has been heard out is not gone back to by at_end', async () => {
    const other = { ...bookOf('Other', [100]), gaps: [{ clip: 1, kind: 'missing_file', name: '2' }] };
    const listener = await playedOut([lacking(2), other], { atEnd: 'next' });
    expect(listener.told.filter(({ type }) => type === 'loaded')).toHaveLength(2);
  });

  test('that shows only in play keeps the place where the sound stopped, and play gives the next file', async () => {
    const listener = await Listener.with(whole, { ...NO_SEEK_BACK });
    await listener.do('play');
    await listener.wait(40);
    listener.player.fail('incomplete');
    expect(listener.status).toMatchObject({
      state: 'paused',
      position: 40,
      trouble: { message: expect.stringContaining('1.mp3') },
    });
    expect(await listener.after('play')).toBe(100);
  });
});

describe('a talking book in volumes', () => {
  const volume = (number: number) => ({
    ...bookOf(`Volume ${number}`, [100, 100], [0, 100]),
    gaps: [{ clip: number === 1 ? 2 : 0, kind: 'other_volume' as const, name: String(3 - number) }],
    set: {
      id: 'set',
      headings: [1, 1, 2, 2].map((on, i) => ({ volume: on, depth: 0, chapter: on === number ? i % 2 : null })),
    },
  });

  test('asks for the next by number at its end, and only the last volume can be finished', async () => {
    const listener = new Listener({ '/1': [volume(1)], '/2': [volume(2)] }, { startPaused: false });
    await listener.do('load /1');
    expect(codes(listener)).toEqual([]);
    await listener.wait(300);
    expect(listener.status).toMatchObject({
      state: 'paused',
      trouble: { message: expect.stringContaining('volume 2') },
    });
    listener.told.length = 0;
    await listener.do('navigate +chapter', 'button').catch(() => undefined);
    expect(listener.told).toMatchObject([{ gap: { name: '2' } }]);
    await listener.do('load /2');
    await listener.wait(300);
    expect(listener.status).toMatchObject({ state: 'finished', trouble: null });
  });

  test('asks for the volume that a step leads to, and starts there at that heading', async () => {
    const listener = new Listener({ '/1': [volume(1)], '/2': [volume(2)] }, NO_SEEK_BACK);
    await expect(listener.do('load /2; navigate -chapter')).rejects.toMatchObject({ code: 'incomplete' });
    expect(listener.told.at(-1)).toMatchObject({ gap: { kind: 'other_volume', name: '1' } });
    expect(await listener.after('load /1')).toBe(100);
    await expect(listener.do('navigate +level1 2')).rejects.toThrow('volume 2');
    expect(await listener.after('load /2')).toBe(100);
  });
});

test('a slow load gets a soft cue, but not over a book that is playing', async () => {
  const listener = new Listener({ '/a': [a], '/b': [b] }, { startPaused: false });
  listener.library.delay = 3;
  for (const path of ['/a', '/b']) {
    void listener.do(`load ${path}`);
    await listener.wait(20);
  }
  expect(listener.told.map(({ type }) => type)).toEqual(['working', 'working', 'loaded', 'loaded']);
});

test('"ready" waits for a sound card that comes late', async () => {
  const listener = new Listener({});
  listener.player.device = false;
  listener.session.announceReady();
  await listener.wait(15);
  expect(listener.told).toEqual([]);
  listener.player.device = true;
  await listener.wait(6);
  expect(listener.told).toEqual([{ type: 'ready' }]);
});
