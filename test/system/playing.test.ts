import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { makeBook } from '../support/books.ts';
import { expectNear, Home, PLAIN, type Supervisor } from '../support/supervisor.ts';
import { EAR_RATE, hear, readPcm } from '../support/timecode.ts';

const peak = (pcm: Int16Array) => pcm.reduce((most, sample) => Math.max(most, Math.abs(sample)), 0);
const level = (pcm: Int16Array) => Math.sqrt(pcm.reduce((sum, sample) => sum + sample * sample, 0) / pcm.length);

async function start(files, config = {}, words: string[] = []) {
  const home = new Home().configure({ ...PLAIN, ...config });
  return home.start([...words, await makeBook(join(home.folder, 'book'), files)]);
}

/** The middle of what a line makes heard. */
async function sample(lytte: Supervisor, line: string) {
  const from = lytte.recorded();
  await lytte.send(line);
  await lytte.listen(1);
  await lytte.send('pause');
  return lytte.pcm(from).subarray(0.3 * EAR_RATE, 0.9 * EAR_RATE);
}

test('nothing is lost or added at joins between formats and rates, and the heard length is the book', async () => {
  const lytte = await start([
    ['1.mp3', 1.53, { rate: 44_100, channels: 2 }],
    ['2.mp3', 1.21, { rate: 22_050 }],
    ['3.m4a', 1.37, { rate: 48_000 }],
    ['4.m4a', 1.11, { rate: 44_100 }],
    ['5.ogg', 1.09, { rate: 32_000 }],
    ['6.opus', 1.23, { rate: 48_000 }],
    ['7.flac', 1.46],
  ]);
  expectNear((await lytte.send('play')).duration, 9, 0.005);
  await lytte.until(({ state }) => state === 'finished');
  const [stretch, ...others] = lytte.heard();
  expect(others).toEqual([]);
  expectNear(stretch.bookFrom, 0, 0.03);
  expectNear(stretch.bookTo, 9, 0.03);
  expectNear(stretch.heardTo - stretch.heardFrom, stretch.bookTo - stretch.bookFrom, 0.01);
});

test('a run of very short files is heard unbroken', async () => {
  const lytte = await start(
    Array.from({ length: 20 }, (_, i) => [`${i + 1}.wav`, 0.15]),
    {},
    ['--play'],
  );
  await lytte.until(({ state }) => state === 'finished');
  expect(lytte.heard()).toMatchObject([{ bookFrom: expect.closeTo(0, 1), bookTo: expect.closeTo(3, 1) }]);
});

test.each([1, 2, 0.5])(
  'at speed %d the pitch is kept, and status tells what is heard, across a join',
  async (speed) => {
    const lytte = await start([
      ['1.mp3', 2 * speed],
      ['2.m4a', 30, { rate: 48_000 }],
    ]);
    await lytte.send(`speed ${speed}; play`);
    const readings: { before: number; position: number; after: number }[] = [];
    while (!(readings.at(-1)?.position > 4 * speed)) {
      await lytte.listen(0.1);
      const before = lytte.recorded();
      readings.push({ before, position: (await lytte.send('status')).position!, after: lytte.recorded() });
    }
    await lytte.send('pause');
    // The code is only read at its own pitch.
    const [{ heardFrom, heardTo, bookFrom, bookTo }, ...others] = lytte.heard();
    expect(others).toEqual([]);
    expectNear((bookTo - bookFrom) / (heardTo - heardFrom), speed, 0.02 * speed);
    for (const { before, position, after } of readings) {
      expect(position).toBeGreaterThan(bookFrom + (before - heardFrom) * speed - 0.15);
      expect(position).toBeLessThan(bookFrom + (after - heardFrom) * speed + 0.15);
    }
  },
);

test('a pause and a change of speed lose no word, and the status has the place heard', async () => {
  const lytte = await start([['1.mp3', 30]], {}, ['--play']);
  await lytte.listen(1);
  const { position } = await lytte.send('pause');
  expectNear(lytte.heard().at(-1)!.bookTo, position!, 0.04);
  const from = lytte.recorded();
  await lytte.send('play');
  await lytte.listen(1);
  const changed = lytte.recorded();
  await lytte.send('speed 1.5');
  await lytte.listen(2);
  await lytte.send('pause');
  expectNear(lytte.heard(from)[0].bookFrom, position!, 0.04);
  const before = hear(lytte.pcm(from).subarray(0, (changed - from) * EAR_RATE), EAR_RATE).at(-1)!;
  expect(lytte.heard(changed)[0].bookFrom).toBeLessThan(before.bookTo + 0.15);
});

test('jumps are heard at their targets', async () => {
  const lytte = await start(
    [
      ['1.mp3', 20],
      ['2.m4b', 20],
      ['3.ogg', 20],
    ],
    {},
    ['--at', '#2+5s'],
  );
  for (const [line, target] of [
    ['play', 25],
    ['navigate -#1', 20],
    ['navigate 47.3', 47.3],
    ['navigate 25%', 15],
  ] as const) {
    const from = lytte.recorded();
    await lytte.send(line);
    await lytte.listen(3);
    expectNear(lytte.heard(from).at(-1)!.bookFrom, target, 0.06, line);
  }
});

test('a pause and a jump are faded, so nothing clicks', async () => {
  const lytte = await start([['1.wav', 30, { ffmpeg: ['-af', 'aeval=0.5'] }]]);
  await lytte.send('volume 100; play');
  await lytte.listen(0.3);
  await lytte.send('navigate 10');
  await lytte.listen(0.3);
  await lytte.send('pause');
  const pcm = lytte.pcm();
  expect(peak(pcm)).toBeGreaterThan(10_000);
  expect(peak(pcm.map((value, i) => value - (pcm[i - 1] ?? 0)))).toBeLessThan(peak(pcm) / 10);
});

test('volume follows a cubic curve, mute is silent, and a filter is applied', async () => {
  const lytte = await start([['1.flac', 30]], { playback: { filter: 'volume volume=0.5' } });
  const full = level(await sample(lytte, 'volume 100; play'));
  expectNear(full, 5000 * Math.SQRT2 * 0.5, 300);
  expectNear(level(await sample(lytte, 'volume 50; play')) / full, 0.125, 0.01);
  expect(peak(await sample(lytte, 'mute; play'))).toBe(0);
});

test('boost makes a quiet book louder, and a loud one never clips', async () => {
  const lytte = await start(
    [
      ['1.flac', 5, { ffmpeg: ['-af', 'volume=0.02'] }],
      ['2.flac', 5],
    ],
    { playback: { boost: 20 } },
  );
  expectNear(level(await sample(lytte, 'volume 100; play')), 5000 * Math.SQRT2 * 0.2, 150);
  const loud = await sample(lytte, 'navigate #2; play');
  expect(level(loud)).toBeGreaterThan(8000);
  expect(loud.filter((value) => Math.abs(value) >= 32_767)).toHaveLength(0);
});

test('mono puts one channel in both ears, and --record leaves a finished WAV file', async () => {
  const leftOnly = { channels: 2, ffmpeg: ['-af', 'pan=stereo|c0=c0'] };
  const playback = { mono: true, at_end: 'quit' };
  const home = new Home().configure({ ...PLAIN, playback });
  const wav = join(home.folder, 'a "b" ! c.wav');
  const book = await makeBook(join(home.folder, 'book'), [['1.flac', 1, leftOnly]]);
  expect(await home.spawn(['--play', '--record', wav, book]).exited).toBe(0);
  expect(hear(await readPcm(wav), EAR_RATE)).toMatchObject([{ bookTo: expect.closeTo(1, 1) }]);
  const bytes = readFileSync(wav);
  const frames = Array.from({ length: 20_000 }, (_, i) => 44 + 4 * i);
  expect(frames.filter((at) => bytes.readInt16LE(at) !== bytes.readInt16LE(at + 2))).toEqual([]);
  expect(bytes.readUInt32LE(40)).toBeLessThan(bytes.length);
});

test('a lead-in of silence comes before the first word', async () => {
  const lytte = await start([['1.mp3', 5]], { playback: { lead_in: '1s 500ms' } }, ['--play']);
  await lytte.listen(1);
  expect(lytte.heard()[0].heardFrom).toBeGreaterThan(1.48);
  expectNear(lytte.heard()[0].bookFrom, 0, 0.03);
});

test.each(['alsasink device=no_such_card', 'pulsesink server=unix:/nonexistent'])(
  'with no device behind "%s" it says so and stays where it is',
  async (sink) => {
    const lytte = await start([['1.mp3', 5]], {}, ['--sink', sink, '--at', '2']);
    expect(await lytte.refusal('play')).toMatchObject({ code: 'no_sound_device' });
    expect(await lytte.send('status')).toMatchObject({
      state: 'paused',
      position: 2,
      trouble: { code: 'no_sound_device' },
    });
  },
);

test('five wrong jumps are undone back to the first place', async () => {
  const lytte = await start([['1.mp3', 120]], {}, ['--play', '--at', '30']);
  await lytte.listen(1);
  const { position } = await lytte.send('pause');
  await lytte.send('play; navigate 100; navigate 5; navigate +20; navigate 70; navigate -3');
  const from = lytte.recorded();
  while ((await lytte.send('undo')).position! > position! + 2 || (await lytte.send('status')).position! < 30);
  await lytte.listen(1);
  expectNear(lytte.heard(from).at(-1)!.bookFrom, position! + 0.2, 0.3);
});

test('the sleep timer fades out and stops, and play has the volume back', async () => {
  const lytte = await start([['1.flac', 30]], { sleep: { fade: '2s' } });
  await lytte.send('play; sleep 4s');
  const { position } = await lytte.until(({ state }) => state === 'paused');
  const pcm = lytte.pcm();
  const end = pcm.findLastIndex((value) => value !== 0);
  const before = (seconds: number) => level(pcm.subarray(end - seconds * EAR_RATE).subarray(0, 0.2 * EAR_RATE));
  expectNear(position, 4, 0.6);
  expect(before(1)).toBeLessThan(0.7 * before(3));
  expect(before(0.25)).toBeLessThan(0.25 * before(3));
  expectNear(level(await sample(lytte, 'play')) / before(3), 1, 0.05);
});

test("a selection's ends are heard within 60 ms, also across a join and when repeated", async () => {
  const lytte = await start([
    ['1.mp3', 10],
    ['2.m4a', 10],
  ]);
  await lytte.send('select 9.25 10.77; play');
  await lytte.until(({ state }) => state === 'paused');
  await lytte.send('select 9.25 10.77 repeat; play');
  await lytte.until(() => lytte.heard().length > 3);
  for (const { bookFrom, bookTo } of lytte.heard().slice(0, 3)) {
    expectNear(bookFrom, 9.25, 0.06);
    expectNear(bookTo, 10.77, 0.06);
  }
});

test('scan is heard as snatches ever further apart', async () => {
  const lytte = await start([['1.mp3', 120]]);
  await lytte.send('scan forward');
  await lytte.until(({ position }) => position! > 40);
  await lytte.send('scan off');
  const starts = lytte.heard().map(({ bookFrom }) => bookFrom);
  expect(starts.length).toBeGreaterThan(4);
  expect(starts[4] - starts[3]).toBeGreaterThan(starts[1] - starts[0] + 1);
});
