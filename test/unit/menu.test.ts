import { describe, expect, test } from 'vitest';
import { SETTING_NAMES } from '../../src/actions/settings.ts';
import { LytteError } from '../../src/errors.ts';
import { bookOf } from '../support/fakes.ts';
import { Listener, NO_SEEK_BACK } from '../support/rules.ts';

const [a, b, c] = ['Anna', 'Beowulf', 'Carmen'].map((title) => ({
  ...bookOf(title, [1000], [0, 100, 200]),
  author: 'Someone',
}));
const BUTTON = { back: 'navigate -step', play: 'toggle_play_pause', forward: 'navigate +step', hold: 'menu' };

/** A listener with three buttons. */
async function withButtons(books = [a, b, c]) {
  const listener = await Listener.with(books, { ...NO_SEEK_BACK, startPaused: false });
  const press = (button: keyof typeof BUTTON) => listener.do(BUTTON[button], 'button');
  const entries = async () => {
    const seen = [];
    for (let left = listener.status.menu!.count; left > 0; left--) {
      seen.push(listener.status.menu!);
      await press('forward');
    }
    return seen;
  };
  const choose = async (...ids: string[]) => {
    if (!listener.status.menu) await press('hold');
    for (const id of ids) {
      for (let tries = 0; listener.status.menu!.id !== id; tries++) {
        expect(tries, `there is no ${id}`).toBeLessThan(30);
        await press('forward');
      }
      await press('play');
    }
  };
  return { listener, press, entries, choose };
}

describe('opened by accident', () => {
  test('it first says where the listener is, closes by itself, and the book goes on from the same word', async () => {
    const { listener, press } = await withButtons();
    await listener.wait(150);
    listener.promptLength = 1;
    listener.told.length = 0;
    await press('hold');
    expect(listener.told[0]).toMatchObject({ type: 'where', heard: 150, chapter: { number: 2 } });
    await listener.wait(12);
    expect(listener.status).toMatchObject({ position: 150, menu: { path: [], number: 1 } });
    await listener.wait(4);
    expect(listener.status).toMatchObject({ state: 'playing', position: 152, menu: null });
  });

  test('it ends a scan', async () => {
    const { listener, press } = await withButtons();
    await listener.do('scan forward');
    await press('hold');
    await listener.wait(5);
    expect(listener.status).toMatchObject({ scan: null, position: 4 });
  });

  test('a press of play closes it and changes nothing', async () => {
    const { listener, press } = await withButtons();
    await press('hold');
    await press('play');
    expect(listener.status).toMatchObject({ state: 'playing', position: 0, menu: null });
  });
});

test('the top level has what applies, and moves wrap', async () => {
  const { listener, press, entries } = await withButtons();
  await listener.do('navigate 500; undo; navigate 50');
  listener.session.report(new LytteError('no_buttons', 'pin 4 is busy'));
  await press('hold');
  expect((await entries()).map(({ id }) => id).join(' ')).toBe(
    'close books chapters undo redo sleep speed marks volume settings step troubles',
  );
  await press('back');
  await press('play');
  expect(listener.status.menu).toMatchObject({
    path: ['troubles'],
    label: expect.stringContaining("buttons don't work"),
  });
});

test('with no book it still has the settings, and all of them', async () => {
  const listener = new Listener({});
  await listener.do('menu; menu next; menu next; menu');
  expect(listener.status.menu).toMatchObject({ path: ['settings'], id: 'output', count: SETTING_NAMES.length });
  await listener.do('menu off');
  expect(listener.status.menu).toBeNull();
});

test('three buttons change the book, the chapter, the speed and the timer, set a bookmark, and undo', async () => {
  const { listener, choose } = await withButtons();
  await choose('books', '2');
  await choose('chapters', '3');
  expect(listener.status).toMatchObject({ title: 'Beowulf', state: 'playing', position: 200, menu: null });
  await choose('marks', 'new');
  await choose('undo');
  await choose('speed', '1.25');
  await choose('sleep', '30m');
  expect(listener.status).toMatchObject({ position: 0, speed: 1.25, sleep: { remaining: 1800 } });
  await choose('marks', '@1');
  expect(listener.position).toBe(200);
});

test('a list opens on its current value, and its last entry goes back', async () => {
  const { listener, choose, press } = await withButtons();
  await listener.do('navigate 150; speed 1.3');
  for (const [id, current] of [
    ['chapters', '2'],
    ['speed', '1.3'],
    ['step', '30s'],
  ]) {
    await choose(id);
    expect(listener.status.menu).toMatchObject({ path: [id], id: current });
    await choose('back');
    expect(listener.status.menu).toMatchObject({ path: [], id });
  }
  await press('play');
  await listener.do('pause');
  expect(listener.status).toMatchObject({ menu: null, state: 'paused' });
});

test('every value of every setting has a label, in every language', async () => {
  const { listener, choose, entries } = await withButtons();
  for (const language of ['en', 'nb', 'de', 'fr', 'es']) {
    await choose('settings', 'language', language);
    for (const name of SETTING_NAMES) {
      await choose(...(name === 'step' ? [name] : ['settings', name]));
      for (const { label } of await entries()) expect(label).toMatch(/^(?!.*undefined)\S/);
      await listener.do('menu off');
    }
  }
  await choose('sleep');
  expect(listener.status.menu!.label).toBe('Desactivado');
});

test('books are told by title, author and how far in, the recent ones first', async () => {
  const { listener, choose, entries } = await withButtons();
  await listener.do('book 3; navigate 250');
  await choose('books');
  expect((await entries()).map(({ label }) => label)).toEqual([
    'Carmen. Someone. 25 percent heard.',
    'Anna. Someone. New.',
    'Beowulf. Someone. New.',
    'Go back',
  ]);
});

test('on a shelf of 500, every book is within 20 presses, and opening the list reads hardly any', async () => {
  const title = (n: number) => `${String.fromCharCode(65 + ((n * 7) % 26))}ook ${n}`;
  const { listener, choose, entries, press } = await withButtons(
    Array.from({ length: 500 }, (_, n) => bookOf(title(n), [100])),
  );
  await choose('books');
  expect(listener.library.read.length).toBeLessThan(5);
  const presses = new Map<string, number>();
  const explore = async (before: number) => {
    const list = await entries();
    for (const [moves, { id }] of list.entries()) {
      const cost = before + Math.min(moves, list.length - moves) + 1;
      if (/^\d+$/.test(id)) presses.set(id, Math.min(cost, presses.get(id) ?? Infinity));
      if (!id.includes('-')) continue;
      await choose(id);
      await explore(cost);
      await choose('back');
    }
  };
  // Holding play, moving to Books and choosing it are three.
  await explore(3);
  expect([presses.size, Math.max(...presses.values()) <= 20]).toEqual([500, true]);
  await press('hold');
});

test('with one switch the entries are read in turn, a press chooses, and two unanswered rounds close it', async () => {
  const listener = await Listener.with(a, NO_SEEK_BACK);
  await listener.do('menu auto', 'button');
  await listener.wait(4.5);
  expect(listener.status.menu!.id).toBe('forward');
  await listener.do('toggle_play_pause', 'button');
  expect(listener.status).toMatchObject({ position: 30, menu: null });
  await listener.do('menu auto', 'button');
  await listener.wait(4 * listener.status.menu!.count - 1);
  expect(listener.status.menu).not.toBeNull();
  await listener.wait(2);
  expect(listener.status.menu).toBeNull();
});

test('a speaker is searched for, named and paired', async () => {
  const { listener, choose } = await withButtons();
  const [asked, address] = [[] as object[], '00:11:22:33:44:55'];
  listener.speakers = (request) => (
    asked.push(request),
    request.kind === 'scan' ? [{ address, label: 'Kitchen_Radio' }] : []
  );
  await choose('settings', 'bluetooth');
  listener.promptLength = 3;
  await choose('search');
  // The prompt that tells of the search is still sounding, ahead of the first speaker's name.
  await listener.wait(4);
  expect(listener.player.heard()).not.toBeNull();
  expect(listener.status.menu!.label).toBe('Kitchen Radio');
  await choose(address);
  expect(asked.at(-1)).toEqual({ kind: 'pair', address });
});

test('pulling the stick closes it, and the next book plays', async () => {
  const { listener, press } = await withButtons();
  await press('hold');
  await listener.do('unload /stick; load /stick');
  await listener.wait(3);
  expect(listener.status).toMatchObject({ menu: null, position: 3 });
});
