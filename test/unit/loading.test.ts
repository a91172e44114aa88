import { describe, expect, test } from 'vitest';
import { bookOf } from '../support/fakes.ts';
import { Listener, NO_SEEK_BACK } from '../support/rules.ts';

const [a, b, c] = ['A', 'B', 'C'].map((title) => bookOf(title, [100, 100]));
const broken = bookOf('Broken', [100, null, 100]);

const REFUSAL = { type: 'trouble', code: 'unplayable', href: '2.mp3', problem: 'unsupported', offersRest: true };

async function playFor(listener: Listener, seconds: number) {
  await listener.do('play');
  await listener.wait(seconds);
}

describe('the end of a book', () => {
  test('a finished book says so when it is put in again, and play starts it over', async () => {
    const listener = await Listener.with(a);
    await playFor(listener, 201);
    await listener.do('unload; load /stick');
    expect(listener.status).toMatchObject({ state: 'finished', position: 200 });
    expect(listener.told.at(-1)).toMatchObject({ type: 'loaded', standing: 'finished' });
    await listener.do('play');
    expect(listener.status).toMatchObject({ state: 'playing', position: 0 });
  });

  test('with a file added it goes on with that file, and the shorter copy stays finished', async () => {
    const listener = await Listener.with(a);
    await playFor(listener, 201);
    listener.library.shelves['/longer'] = [bookOf('A', [100, 100, 100])];
    await listener.do('load /longer; play');
    expect(listener.status).toMatchObject({ state: 'playing', position: 200, resource: { number: 3 } });
    await listener.do('load /stick');
    expect(listener.status.state).toBe('finished');
  });

  test('loop repeats before at_end', async () => {
    const listener = await Listener.with(a, { loop: 2, atEnd: 'quit' });
    await playFor(listener, 590);
    expect([listener.position, listener.hasQuit]).toEqual([190, false]);
    await listener.wait(11);
    expect(listener.hasQuit).toBe(true);
  });

  test('a read error is not the end', async () => {
    const listener = await Listener.with(a, { ...NO_SEEK_BACK, atEnd: 'quit' });
    await playFor(listener, 150);
    listener.player.fail('read_error');
    expect(listener.status).toMatchObject({ state: 'paused', position: 150, trouble: { code: 'read_error' } });
    expect(listener.told.at(-1)).toEqual({ type: 'trouble', code: 'read_error', href: '2.mp3' });
    expect(await listener.after('unload; load /stick')).toBe(150);
  });
});

describe('a shelf', () => {
  test('the first playable book is loaded without reading the ones after it', async () => {
    const listener = await Listener.with([broken, a, b, c]);
    expect(listener.status).toMatchObject({ title: 'A', book: { number: 2, count: 4 } });
    expect(new Set(listener.library.read)).toEqual(new Set(['Broken', 'A']));
  });

  test('the unfinished book heard last is loaded, whatever the clock said, with its own settings', async () => {
    const listener = await Listener.with([a, b, c], NO_SEEK_BACK);
    await listener.do('book 3; volume 20');
    await playFor(listener, 10);
    listener.clock.epoch = 0;
    await listener.do('book -1; speed 2');
    await listener.wait(10);
    await listener.do('unload; load /stick');
    expect(listener.status).toMatchObject({ title: 'B', position: 20, volume: 50, speed: 2 });
    await listener.do('book +1');
    expect(listener.status).toMatchObject({ title: 'C', position: 10, volume: 20, speed: 1 });
    await expect(listener.do('book 4')).rejects.toMatchObject({ code: 'no_such_book' });
  });

  test('at_end = "next" passes over what is unplayable, and stops after the last', async () => {
    const listener = await Listener.with([a, broken, b], { atEnd: 'next' });
    await playFor(listener, 210);
    expect(listener.status).toMatchObject({ state: 'playing', title: 'B', position: 10 });
    await listener.wait(500);
    expect((await listener.do('books')).map(({ finished }) => finished)).toEqual([true, false, true]);
    expect(listener.status.state).toBe('finished');
  });

  test('play on a finished book goes to the next unfinished one', async () => {
    const listener = await Listener.with([a, b]);
    await playFor(listener, 210);
    await listener.do('play');
    expect(listener.status).toMatchObject({ state: 'playing', title: 'B' });
  });
});

describe('loading', () => {
  test('a refused load names the file, and the present book plays on', async () => {
    const listener = await Listener.with(a, { startPaused: false });
    listener.library.shelves['/other'] = [broken];
    await expect(listener.do('load /other')).rejects.toThrow('2.mp3: no decoder');
    expect(listener.status).toMatchObject({ state: 'playing', title: 'A' });
  });

  test('"skip" plays the rest, and the place holds once the file can be played', async () => {
    const listener = await Listener.with(broken, { ...NO_SEEK_BACK, onUnplayable: 'skip' });
    await playFor(listener, 110);
    expect(listener.status).toMatchObject({ duration: 200, resource: { number: 3, offset: 10 } });
    listener.library.shelves['/stick'] = [bookOf('Broken', [100, 100, 100])];
    expect(await listener.after('load /stick')).toBe(210);
  });

  test('pulling the newer of two sticks loads the older, paused; a late removal stops nothing', async () => {
    const listener = new Listener({ '/m/sda1': [a], '/m/sda10': [b] }, { startPaused: false });
    listener.library.mounted = ['/m/sda10', '/m/sda1'];
    await listener.do('load /m/sda1; load /m/sda10; unload /m/sda1; unload /m/sdb1');
    expect(listener.status).toMatchObject({ state: 'playing', title: 'B' });
    await listener.do('unload /m/sda10');
    expect(listener.status).toMatchObject({ state: 'paused', title: 'A' });
  });

  test('a stick pulled while it is being read is never loaded', async () => {
    const listener = new Listener({ '/stick': [a] });
    listener.library.delay = 5;
    const loading = listener.do('load /stick').catch(({ code }) => code);
    expect(listener.status.state).toBe('loading');
    await listener.do('unload /stick');
    await listener.wait(10);
    expect([await loading, listener.status.state]).toEqual(['cancelled', 'empty']);
  });

  test('after a crash it plays on from the last autosave, which the history shows', async () => {
    const listener = await Listener.with(a, NO_SEEK_BACK);
    listener.library.mounted = ['/stick'];
    await playFor(listener, 40);
    listener.crash();
    void listener.session.loadStick({ play: 'if_crashed' });
    await listener.wait(0);
    expect(listener.status).toMatchObject({ state: 'playing', position: 30 });
    expect(await listener.do('history')).toContainEqual(expect.objectContaining({ event: 'crash', position: 30 }));
  });

  test('a crash just after going back to another book brings back that book', async () => {
    const listener = await Listener.with([a, b], { ...NO_SEEK_BACK, startPaused: false });
    for (const line of ['book 2', 'book 1', 'book 2']) {
      await listener.do(line);
      await listener.wait(5);
    }
    listener.crash();
    await listener.do('load /stick');
    expect(listener.status.title).toBe('B');
  });

  test('a lost sound device holds the place, and play goes on when it is back', async () => {
    const listener = await Listener.with(a, NO_SEEK_BACK);
    await playFor(listener, 40);
    listener.player.device = false;
    listener.player.fail('no_sound_device');
    await listener.wait(600);
    expect(listener.status).toMatchObject({ state: 'paused', position: 40, trouble: { code: 'no_sound_device' } });
    listener.player.device = true;
    await listener.wait(5);
    expect(listener.status).toMatchObject({ state: 'playing', trouble: null });
    expect(listener.told.at(-1)).toEqual({ type: 'sound_back' });
  });
});

describe('while a load is slow', () => {
  async function inTurn(listener: Listener, ...lines: string[]) {
    listener.library.delay = 1;
    for (const line of lines) {
      listener.do(line, 'button').catch(() => undefined);
      await listener.wait(0.15);
    }
    await listener.wait(10);
    return listener.status;
  }

  test('the last of play and pause decides, for the book that is coming', async () => {
    const listener = new Listener({ '/a': [a], '/b': [b] });
    expect(await inTurn(listener, 'load /a', 'play', 'pause')).toMatchObject({ title: 'A', state: 'paused' });
    expect(await inTurn(listener, 'load /b', 'play')).toMatchObject({ title: 'B', state: 'playing' });
  });

  test('a pause during the load after a crash is obeyed', async () => {
    const listener = await Listener.with(a);
    listener.library.mounted = ['/stick'];
    await playFor(listener, 20);
    listener.crash();
    listener.library.delay = 1;
    void listener.session.loadStick({ play: 'if_crashed' });
    expect(await inTurn(listener, 'pause')).toMatchObject({ title: 'A', state: 'paused' });
  });

  test('a sleep timer that runs out meanwhile leaves the next book paused', async () => {
    const listener = await Listener.with([a, b], { atEnd: 'next', startPaused: false });
    listener.library.delay = 30;
    await listener.do('sleep 20:04');
    await listener.wait(400);
    expect(listener.status).toMatchObject({ title: 'B', state: 'paused' });
  });

  test('every "next book" counts', async () => {
    const listener = await Listener.with([a, b, c, bookOf('D', [9])]);
    expect(await inTurn(listener, 'book +1', 'book +1', 'book +1')).toMatchObject({ title: 'D' });
  });
});

describe('troubles are told', () => {
  test("a stick with no book is, but not the loaded stick's other partition", async () => {
    const listener = new Listener({ '/m/sda1': [a] });
    await expect(listener.do('load /m/sda1; load /m/sda2')).rejects.toMatchObject({ code: 'no_book' });
    expect(listener.told.at(-1)).toMatchObject({ type: 'loaded' });
    await expect(listener.do('load /m/sdb1')).rejects.toMatchObject({ code: 'no_book' });
    expect(listener.told.at(-1)).toMatchObject({ type: 'trouble', code: 'no_book' });
  });

  test("a book that a button asks for, and can't be played, has its file named", async () => {
    const listener = await Listener.with([a, broken]);
    await expect(listener.do('book 2', 'button')).rejects.toThrow();
    expect(listener.told.at(-1)).toEqual(REFUSAL);
  });

  test('so has a stick that is in at the start', async () => {
    const listener = new Listener({ '/stick': [broken] });
    listener.library.mounted = ['/stick'];
    await Promise.all([listener.session.loadStick({}), listener.wait(0)]);
    expect(listener.told).toEqual([REFUSAL]);
  });
});

describe('prompts and buttons', () => {
  test('the book holds during a prompt; looking never cuts it short, and doing does', async () => {
    const listener = await Listener.with(a);
    await playFor(listener, 10);
    listener.promptLength = 3;
    await listener.do('where; status; chapters');
    await listener.wait(4);
    expect(listener.position).toBe(11);
    await listener.do('where');
    await listener.wait(1);
    await listener.do('mute');
    await listener.wait(1);
    expect(listener.position).toBe(12);
  });

  test('a prompt at the very end of a clip is followed by the next clip', async () => {
    const clips = [0, 1].map((resource) => ({ resource, from: 0, to: 50 }));
    const listener = await Listener.with({ ...a, clips });
    await playFor(listener, 49);
    const { heard } = listener.player;
    listener.player.heard = () => ({ clip: 0, offset: 50 });
    listener.promptLength = 1;
    await listener.do('where');
    listener.player.heard = heard;
    await listener.wait(2);
    expect(listener.player.programme!.passages).toEqual([{ clip: 1, resource: 1, from: 0, to: 50 }]);
  });

  test('locked buttons do nothing but unlock, and clients still work', async () => {
    const listener = await Listener.with(a);
    await listener.do('lock', 'button');
    await listener.do('navigate 50', 'button');
    expect(await listener.after('navigate +5')).toBe(5);
    await listener.do('lock', 'button');
    await listener.do('navigate 50', 'button');
    expect(listener.position).toBe(50);
  });

  test('with no stick in, a button says what it does and a client is refused', async () => {
    const listener = new Listener({});
    await listener.do('navigate +#1', 'button');
    expect(listener.told).toMatchObject([{ type: 'button', action: { name: 'navigate' } }]);
    await expect(listener.do('play')).rejects.toMatchObject({ code: 'nothing_loaded' });
  });
});
