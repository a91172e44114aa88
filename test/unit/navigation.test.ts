import { describe, expect, test } from 'vitest';
import { bookOf } from '../support/fakes.ts';
import { Listener, NO_SEEK_BACK } from '../support/rules.ts';

const book = bookOf('Book', [600, 600, 6000], [0, 300, 900, 1500]);

describe('targets', () => {
  test.each([
    ['+#1', 1500],
    ['-#1', 900],
    ['-#2', 300],
    ['-#9', 0],
    ['#2', 300],
    ['chapter 4', 1500],
    ['+chapter', 1500],
    ['-chapter', 900],
    ['+$1', 1200],
    ['-$1', 600],
    ['$3', 1200],
    ['file 1', 0],
    ['+file', 1200],
    ['+#|$1', 1200],
    ['-#|$1', 900],
    ['-#|$2', 600],
    ['+30s', 1030],
    ['-5m', 700],
    ['1h 20m', 4800],
    ['1:20:00', 4800],
    ['+3:00', 1180],
    ['+180', 1180],
    ['1:120+', 1180],
    ['3:00-', 820],
    ['#3+1:30', 990],
    ['$2+90s', 690],
    ['42.5%', 3060],
    ['-9h', 0],
    ['+9h', 7200],
  ])('from 1000 s, %s lands at %d s', async (target, position) => {
    const listener = await Listener.with(book);
    await listener.do('navigate 1000');
    expect(await listener.after(`navigate ${target}`)).toBe(position);
  });

  test.each([
    ['#5', 'no_such_chapter'],
    ['#0', 'no_such_chapter'],
    ['+#1', 'no_such_chapter'],
    ['$4', 'no_such_resource'],
    ['+$1', 'no_such_resource'],
    ['page 12', 'no_such_page'],
    ['@nowhere', 'no_such_mark'],
    ['~99', 'no_such_entry'],
  ])('in the last chapter, %s is refused and the place stays', async (target, code) => {
    const listener = await Listener.with(book);
    await listener.do('navigate 2000');
    await expect(listener.do(`navigate ${target}`)).rejects.toMatchObject({ code });
    expect(listener.position).toBe(2000);
  });

  test('15 s back from 3 s into the third of 60, 4 and 60 s lands in the first', async () => {
    const listener = await Listener.with(bookOf('Short', [60, 4, 60]));
    await listener.do('navigate $3+3s; navigate -15s');
    expect(listener.status.resource).toEqual({ number: 1, href: '1.mp3', offset: 52 });
  });
});

describe('going back by chapter', () => {
  test.each([
    [1, 2.4, 300],
    [1, 2.6, 900],
    [1.25, 3.1, 300],
    [1.25, 3.2, 900],
  ])('at speed %d, %d s into a chapter, goes to %d s', async (speed, played, position) => {
    const listener = await Listener.with(book);
    expect(await listener.after(`speed ${speed}; navigate #3+${played}s; navigate -#1`)).toBe(position);
  });

  test('steps between distinct starts, though chapters that share one stay listed', async () => {
    const listener = await Listener.with(bookOf('Odd', [60], [10, 10, 30, 60]));
    expect(listener.status.chapter).toBeNull();
    expect((await listener.do('chapters')).map(({ start }) => start)).toEqual([10, 10, 30]);
    expect(await listener.after('navigate +#1')).toBe(10);
    expect(await listener.after('navigate +#1')).toBe(30);
    expect(await listener.after('navigate -#1')).toBe(10);
    expect(await listener.after('navigate -#1')).toBe(0);
  });

  test('a file that was heard before starts at its beginning', async () => {
    const listener = await Listener.with(bookOf('Files', [60, 60]));
    await listener.do('play');
    await listener.wait(61);
    expect(await listener.after('navigate -$1')).toBe(0);
  });

  test('where a file is used twice, its current run counts', async () => {
    const clips = [0, 1, 0].map((resource, i) => ({ resource, from: i * 10, to: i * 10 + 10 }));
    const listener = await Listener.with({ ...bookOf('Daisy', [60, 60]), clips });
    expect(await listener.after('navigate 26; navigate -$1')).toBe(20);
    expect(listener.status.resource).toMatchObject({ number: 1, offset: 20 });
  });
});

describe('quick presses', () => {
  test('ten presses 150 ms apart all count, though each seek takes a second', async () => {
    const listener = await Listener.with(bookOf('Many', Array(20).fill(60)), { startPaused: false });
    listener.player.delay = 1;
    for (let press = 0; press < 10; press++) {
      void listener.do('navigate +#1', 'button');
      await listener.wait(0.15);
    }
    expect(listener.position).toBe(600);
  });

  test('"next" near the end of each of 300 one-second files skips none', async () => {
    const listener = await Listener.with(bookOf('Tiny', Array(300).fill(1)), { ...NO_SEEK_BACK, startPaused: false });
    for (let file = 2; file <= 300; file++) {
      await listener.wait(0.999);
      await listener.do('navigate +$1');
      expect(listener.status.resource).toMatchObject({ number: file, offset: 0 });
    }
  });
});

describe('volume and speed', () => {
  test.each([
    ['volume 99; cycle_volume 5', { volume: 4 }],
    ['volume 2; cycle_volume -5', { volume: 97 }],
    ['volume 95; cycle_volume 5', { volume: 100 }],
    ['volume 98; volume +5', { volume: 100 }],
    ['volume 3; volume -5', { volume: 0 }],
    ['volume 500', { volume: 100 }],
    ['mute', { volume: 50, muted: true }],
    ['mute; mute', { muted: false }],
    ['mute; load /stick', { muted: false }],
    ['speed 2; cycle_speed up', { speed: 0.55 }],
    ['speed 0.5; cycle_speed down', { speed: 1.95 }],
    ['cycle_speed up; cycle_speed up; cycle_speed up', { speed: 1.15 }],
    ['speed 1.5; reset_speed', { speed: 1 }],
    ['volume 70; speed 1.3; unload; load /stick', { volume: 70, speed: 1.3 }],
  ])('%s gives %o', async (line, status) => {
    const listener = await Listener.with(book);
    await listener.do(line);
    expect(listener.status).toMatchObject(status);
  });

  test.each([
    ['volume 0', 20],
    ['volume 100', 80],
    ['volume 78; cycle_volume 5', 23],
    ['volume 22; cycle_volume -5', 77],
  ])('with a floor of 20 and a ceiling of 80, %s gives %d', async (line, volume) => {
    const listener = await Listener.with(book, { minVolume: 20, maxVolume: 80 });
    await listener.do(line);
    expect(listener.status.volume).toBe(volume);
  });

  test('a line stops at a refused speed, with what came before it done', async () => {
    const listener = await Listener.with(book);
    await expect(listener.do('volume 30; speed 2.1; volume 40')).rejects.toMatchObject({ code: 'out_of_range' });
    expect(listener.status).toMatchObject({ volume: 30, speed: 1 });
  });

  test('pause, seek, 1.5x and playing into the next file keep the place and the speed', async () => {
    const listener = await Listener.with(book);
    await listener.do('play; pause; navigate 590; speed 1.5');
    await listener.wait(600);
    await listener.do('play');
    await listener.wait(20);
    expect(listener.status).toMatchObject({ position: 620, speed: 1.5, resource: { number: 2 } });
  });
});
