import { describe, expect, test } from 'vitest';
import { bookOf } from '../support/fakes.ts';
import { Listener, NO_SEEK_BACK } from '../support/rules.ts';

const book = bookOf('Long', [36_000], [0, 600, 1200, 20_000]);
const playing = (settings = {}) => Listener.with(book, { ...NO_SEEK_BACK, startPaused: false, ...settings });

describe('history', () => {
  test('undo goes back jump by jump, also after a restart, and a burst is one jump', async () => {
    const listener = await Listener.with(book, NO_SEEK_BACK);
    for (const line of ['navigate 100', 'navigate +10; navigate +10; navigate +10', 'navigate 5000']) {
      await listener.do(line);
      await listener.wait(10);
    }
    expect(await listener.after('undo')).toBe(130);
    listener.crash();
    expect(await listener.after('load /stick; undo')).toBe(100);
    expect(await listener.after('undo')).toBe(0);
    await expect(listener.do('undo')).rejects.toMatchObject({ code: 'nothing_to_undo' });
  });

  test("redo takes back a slip of undo after an hour's listening, also after a restart, and can be undone", async () => {
    const listener = await playing({ autosaveInterval: 3600 });
    await expect(listener.do('redo')).rejects.toMatchObject({ code: 'nothing_to_redo' });
    await listener.do('navigate 100');
    await listener.wait(3600);
    expect(await listener.after('undo; pause')).toBe(0);
    listener.crash();
    expect(await listener.after('load /stick; redo')).toBe(3700);
    await expect(listener.do('redo')).rejects.toMatchObject({ code: 'nothing_to_redo' });
    expect(await listener.after('undo')).toBe(0);
  });

  test('it tells where the book was at 23:10 yesterday, and an entry can be returned to', async () => {
    const listener = await playing({ autosaveInterval: 3600 });
    await listener.wait(4 * 3600);
    await listener.do('pause');
    await listener.wait(12 * 3600);
    expect(await listener.do('history 23:10 yesterday')).toMatchObject({ position: 3 * 3600 + 600, playing: true });
    const history = await listener.do('navigate 5; history');
    expect(history.map(({ event }) => event)).toEqual(['load', 'play', 'pause', 'jump']);
    expect(await listener.after('navigate ~3')).toBe(4 * 3600);
  });

  test('it keeps its order when the clock goes back, and only the latest thousand entries', async () => {
    const listener = await Listener.with(book);
    for (let jump = 1; jump <= 1010; jump++) {
      listener.clock.epoch -= 60_000;
      await listener.do(`navigate ${jump}`);
      await listener.wait(3);
    }
    const history = await listener.do('history');
    expect(history.map(({ position }) => position)).toEqual(Array.from({ length: 1000 }, (_, i) => i + 11));
  });
});

test.each([
  ['navigate 900', { state: 'paused', position: 910 }],
  ['navigate 35999', { state: 'finished', position: 36_000 }],
])('an import made after "%s" brings all of it to the book that is loaded', async (line, status) => {
  const [old, fresh] = [await playing(), await Listener.with(book)];
  await old.do(`${line}; volume 80; speed 2`);
  await old.wait(5);
  await fresh.do(`import ${JSON.stringify(JSON.stringify(await old.do('pause; export')))}`);
  expect(fresh.status).toMatchObject({ ...status, volume: 80, speed: 2 });
  expect((await fresh.do('export')).books[0].played_at).toBe((await old.do('export')).books[0].played_at);
});

describe('bookmarks', () => {
  test('they are set, listed, stepped through and removed', async () => {
    const listener = await Listener.with(book);
    await listener.do('navigate 900; mark "the duel; at dawn"; navigate 300; mark; navigate 0');
    expect(await listener.do('marks')).toMatchObject([
      { name: '1', position: 300 },
      { name: 'the duel; at dawn', position: 900 },
    ]);
    expect(await listener.after('navigate +mark; navigate +mark; navigate -mark')).toBe(300);
    expect(await listener.after('unload; load /stick; navigate "@the duel; at dawn"')).toBe(900);
    expect(await listener.do('unmark 1; marks')).toHaveLength(1);
    await expect(listener.do('unmark 1')).rejects.toMatchObject({ code: 'no_such_mark' });
  });
});

describe('the sleep timer', () => {
  test('it fades, pauses, marks both ends, and play has the volume back', async () => {
    const listener = await playing();
    await listener.do('navigate 100; sleep 30m');
    await listener.wait(1790);
    expect(listener.player.gain).toEqual({ to: 0, over: 15 });
    await listener.wait(600);
    expect(listener.status).toMatchObject({ state: 'paused', position: 1900, sleep: null, volume: 50 });
    expect((await listener.do('marks')).map(({ position }) => position)).toEqual([100, 1900]);
    await listener.do('play');
    expect(listener.player.gain.to).toBe(0.125);
  });

  test('a press during the fade extends it, and does nothing else', async () => {
    const listener = await playing();
    await listener.do('sleep 15m');
    await listener.wait(895);
    await listener.do('toggle_play_pause', 'button');
    expect(listener.status).toMatchObject({ state: 'playing', sleep: { remaining: 900, fading: false } });
    expect(listener.player.gain.to).toBe(0.125);
  });

  test('a prompt during the fade is followed by the book, audible and fading again', async () => {
    const listener = await playing();
    listener.promptLength = 2;
    await listener.do('navigate 590; sleep chapter');
    await listener.wait(1);
    const [play, gains] = [listener.player.play.bind(listener.player), [] as number[]];
    listener.player.play = (programme, onEvent) => (gains.push(programme.gain), play(programme, onEvent));
    await listener.wait(2);
    expect([gains, listener.player.gain]).toEqual([[0.125], { to: 0, over: 10 }]);
  });

  test('it ends winding, and the wait for a sound device', async () => {
    const listener = await playing();
    await listener.do('sleep 5s; scan forward');
    await listener.wait(60);
    expect(listener.status).toMatchObject({ state: 'paused', scan: null });
    await listener.do('play; sleep 20:30');
    listener.player.device = false;
    listener.player.fail('no_sound_device');
    await listener.wait(3600);
    listener.player.device = true;
    await listener.wait(60);
    expect(listener.status.state).toBe('paused');
  });

  test('"the chapter" is the one in the selection, wherever a jump was aimed', async () => {
    const listener = await playing();
    await listener.do('select 1900 2000; sleep chapter; navigate 0');
    await listener.wait(10);
    expect(listener.status).toMatchObject({ state: 'playing', position: 1910 });
  });

  test('cycle steps through 15, 30, 45, 60 minutes and off', async () => {
    const listener = await playing();
    for (const minutes of [15, 30, 45, 60, undefined]) {
      await listener.do('sleep cycle');
      expect(listener.status.sleep?.remaining).toBe(minutes && minutes * 60);
      await listener.wait(1);
    }
  });

  test('a time of day holds when the wall clock jumps', async () => {
    const listener = await playing();
    await listener.do('sleep 20:15');
    listener.clock.epoch += 86_400_000;
    await listener.wait(1000);
    expect(listener.status).toMatchObject({ state: 'paused', position: 900 });
  });

  test("after sleep at a chapter's end, play doesn't stop at the same spot", async () => {
    const listener = await Listener.with(book, { autoSleep: { kind: 'chapter' } });
    for (const end of [600, 1200]) {
      await listener.do('play');
      await listener.wait(4000);
      expect(listener.status).toMatchObject({ state: 'paused', position: end });
    }
  });

  test.each([{ kind: 'after', seconds: 3600 }, { kind: 'chapter' }])(
    'an automatic %j that was paused at night is gone by morning',
    async (autoSleep) => {
      const listener = await playing({ autoSleep, autoSleepHours: [19 * 60, 6 * 60] });
      await listener.do('pause');
      await listener.wait(9 * 3600);
      expect(listener.status.sleep).not.toBeNull();
      await listener.wait(2 * 3600);
      expect(listener.status.sleep).toBeNull();
      await listener.do('play');
      await listener.wait(700);
      expect(listener.status).toMatchObject({ state: 'playing', sleep: null });
    },
  );

  test("a timer that the listener set outlasts auto's hours", async () => {
    const listener = await playing({ autoSleep: { kind: 'after', seconds: 600 }, autoSleepHours: [19 * 60, 6 * 60] });
    await listener.do('sleep 30m; pause');
    await listener.wait(12 * 3600);
    expect(listener.status.sleep).toMatchObject({ remaining: 1800 });
  });

  test('a pause at the very moment when the chapter ends keeps that place, and ends the timer', async () => {
    const listener = await playing({ sleepFade: 0 });
    await listener.do('navigate 590; sleep chapter');
    await listener.wait(9);
    listener.player.heard = () => ({ clip: 0, offset: 600 });
    await listener.do('pause');
    expect(listener.status).toMatchObject({ state: 'paused', position: 600, sleep: null });
  });

  test('auto arms it only between the given times', async () => {
    const listener = await playing({ autoSleep: { kind: 'after', seconds: 600 }, autoSleepHours: [21 * 60, 6 * 60] });
    expect(listener.status.sleep).toBeNull();
    await listener.do('pause');
    await listener.wait(5 * 3600);
    await listener.do('play');
    expect(listener.status.sleep).toMatchObject({ remaining: 600 });
  });
});

describe('close listening', () => {
  test('a selection confines play and jumps, once or repeated', async () => {
    const listener = await playing();
    expect(await listener.after('select #2 11:00; navigate -5m')).toBe(600);
    await listener.wait(100);
    expect(listener.status).toMatchObject({ state: 'paused', position: 660 });
    await listener.do('select 1m 2m repeat; play');
    await listener.wait(150);
    expect(listener.status).toMatchObject({ state: 'playing', position: 90 });
    await listener.do('select off');
    await listener.wait(100);
    expect(listener.position).toBe(190);
    await expect(listener.do('select 2m 1m')).rejects.toMatchObject({ code: 'empty_selection' });
  });

  test('scan winds ever faster, leaves a paused book paused, and is undone as one jump', async () => {
    const listener = await Listener.with(book);
    await listener.do('navigate 100');
    await listener.wait(10);
    await listener.do('scan forward');
    await listener.wait(3);
    const first = listener.position! - 100;
    await listener.wait(3);
    expect(listener.position! - 100 - first).toBeGreaterThan(1.5 * first);
    await listener.do('scan off');
    expect(listener.status).toMatchObject({ state: 'paused', scan: null });
    expect(await listener.after('undo')).toBe(100);
  });

  test.each(['lock', 'sleep 10s'])('releasing the button ends a scan, despite "%s"', async (line) => {
    const listener = await playing();
    await listener.do(`scan forward; ${line}`);
    await listener.wait(6);
    await listener.do('scan off', 'button');
    expect(listener.status.scan).toBeNull();
  });

  test.each([
    ['', 35_995],
    ['play;', 35_995],
    ['navigate 35997; play;', 35_997],
  ])('after "%s" a scan that is held never finishes the book, but pauses at %d s', async (line, position) => {
    const listener = await Listener.with(book);
    await listener.do(`${line} scan forward`);
    await listener.wait(600);
    await listener.do('scan off');
    expect(listener.status).toMatchObject({ state: 'paused', position });
  });
});
