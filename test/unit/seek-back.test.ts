import { describe, expect, test } from 'vitest';
import { bookOf } from '../support/fakes.ts';
import { Listener } from '../support/rules.ts';

const DAY = 86_400;
const book = bookOf('Book', [1000, 1000], [0, 500]);

async function heardUpTo(position: number, settings = {}) {
  const listener = await Listener.with(book, settings);
  await listener.do(`navigate ${position - 5}; play`);
  await listener.wait(5);
  return listener;
}

describe('after a pause', () => {
  test.each([
    [0.2, 0],
    [0.25, 1],
    [299, 1],
    [300, 10],
    [1800, 30],
    [7200, 60],
    [3 * DAY, 120],
  ])('of %d s, play goes back %d s', async (pause, back) => {
    const listener = await heardUpTo(800);
    await listener.do('pause');
    await listener.wait(pause);
    expect(listener.position).toBe(800);
    expect(await listener.after('play')).toBe(800 - back);
  });

  test("play stops at the chapter's start, but crosses a file's", async () => {
    for (const [from, to] of [
      [504, 500],
      [1004, 994],
    ]) {
      const listener = await heardUpTo(from);
      await listener.do('pause');
      await listener.wait(300);
      expect(await listener.after('play')).toBe(to);
    }
  });

  test('it goes back also where the pause came before a change of speed was heard', async () => {
    const listener = await heardUpTo(800);
    listener.promptLength = 2;
    await listener.do('speed 1.5; pause');
    await listener.wait(7200);
    expect(await listener.after('play')).toBe(740);
  });

  test('a sound device that keeps failing moves the place back once at most, and is tried ever less often', async () => {
    const listener = await heardUpTo(800);
    for (let tenth = 0; tenth < 3000; tenth++) {
      if (listener.status.state === 'playing') listener.player.fail('no_sound_device');
      await listener.wait(0.1);
    }
    expect((await listener.do('history')).length).toBeLessThan(30);
    expect(await listener.after('unload; load /stick')).toBeGreaterThanOrEqual(770);
  });

  test('play while playing changes nothing', async () => {
    expect(await (await heardUpTo(800)).after('play')).toBe(800);
  });

  test('a jump while paused is played exactly, and a later load rewinds from it', async () => {
    const listener = await heardUpTo(800);
    await listener.do('pause; navigate 700');
    await listener.wait(3000);
    expect(await listener.after('play')).toBe(700);
    expect(await listener.after('pause; navigate 900; unload; load /stick')).toBe(870);
  });

  test.each([DAY, -DAY])('a wall clock that jumps %d s changes nothing', async (jump) => {
    const listener = await heardUpTo(800);
    await listener.do('sleep 10m; pause');
    listener.clock.epoch += jump * 1000;
    await listener.wait(1);
    expect(await listener.after('play')).toBe(799);
    expect(listener.status.sleep!.remaining).toBe(600);
  });
});

describe('on a load', () => {
  test('it goes back once, however often the stick is put in and whenever play comes', async () => {
    const listener = await heardUpTo(800);
    for (let insertion = 0; insertion < 10; insertion++) expect(await listener.after('unload; load /stick')).toBe(770);
    await listener.wait(600);
    expect(await listener.after('play')).toBe(770);
  });

  test.each([
    [510, 500],
    [1010, 1000],
  ])("from %d s it stops at the chapter's or the file's start", async (from, to) => {
    expect(await (await heardUpTo(from)).after('unload; load /stick')).toBe(to);
  });

  test('a long absence goes back further, unless the clock is wrong', async () => {
    const listener = await heardUpTo(800);
    await listener.do('unload');
    await listener.wait(7 * DAY);
    expect(await listener.after('load /stick')).toBe(680);
    listener.clock.epoch = 0;
    expect(await listener.after('unload; load /stick')).toBe(770);
  });

  test('a loose contact does not walk a self-starting player backwards', async () => {
    const listener = await heardUpTo(800, { startPaused: false });
    for (let contact = 0; contact < 10; contact++) {
      expect(await listener.after('unload; load /stick')).toBe(770);
      await listener.wait(20);
    }
  });

  test('a pause during the replay does move the place back', async () => {
    const listener = await heardUpTo(800, { startPaused: false });
    await listener.do('unload; load /stick');
    await listener.wait(10);
    expect(await listener.after('pause; unload; load /stick')).toBe(750);
  });

  test('a stick pulled before the first sound keeps its place', async () => {
    const listener = await heardUpTo(800);
    await listener.do('unload; load /stick');
    listener.player.delay = 5;
    const refused = listener.do('play').catch(({ code }) => code);
    await listener.wait(1);
    listener.player.fail('read_error');
    expect(await refused).toBe('read_error');
    expect(await listener.after('unload; load /stick')).toBe(770);
  });
});
