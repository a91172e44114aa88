import { readFileSync, rmSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { indexMp3 } from '../../src/formats/audio/mp3-index.ts';
import { withBytes } from '../../src/formats/bytes.ts';
import { windowOf, workshop } from '../support/audio-files.ts';
import { completeIndex, decoded, landing, read } from '../support/decoded.ts';
import { M4B_PERIOD, makeLongMp3, makeM4b, UNDECLARED_MP3_DELAY } from '../support/long-audio.ts';
import { expectNear, Home } from '../support/supervisor.ts';

const { path, encode } = workshop();

describe('a VBR MP3 of two hours', () => {
  const [withHeader, withoutHeader] = [path('xing.mp3'), path('bare.mp3')];
  const TARGETS = [21.3, 1234.567, 3599.99, 5400.05, 7190.4];
  beforeAll(() => makeLongMp3(withHeader, { withoutHeader }));

  it('has its exact length at once, lands within 20 ms, and resumes near the end from a small read', async () => {
    const reading = await read(withHeader);
    expect(reading).toMatchObject({ duration: expect.closeTo(7200, 4), estimated: false });
    expect(reading.encoding.kind).toBe('mp3');
    const index = await completeIndex(withHeader, reading);
    expect(index.covered).toBeCloseTo(7200, 4);
    for (const from of TARGETS) {
      expect(Math.abs((await landing(withHeader, from, { reading, index })) - from)).toBeLessThan(0.02);
    }
    const { length, bytesRead } = await decoded(withHeader, { from: 7190, reading, index });
    expect(length).toBeCloseTo(10, 4);
    expect(bytesRead).toBeLessThan(400_000);
  });

  it('without a header, has its true length once indexed and lands as well', async () => {
    const reading = await read(withoutHeader);
    expect(reading.estimated).toBe(true);
    const index = await completeIndex(withoutHeader, reading);
    expect(Math.abs(index.covered - 7200 - UNDECLARED_MP3_DELAY)).toBeLessThan(0.027);
    for (const from of TARGETS) {
      const heard = await landing(withoutHeader, from, { reading, index });
      expect(Math.abs(heard + UNDECLARED_MP3_DELAY - from)).toBeLessThan(0.02);
    }
  });

  it('is heard at the target of a jump that comes before the index, and is indexed only once', async () => {
    const home = new Home();
    for (const [file, delay] of [
      [withHeader, 0],
      [withoutHeader, UNDECLARED_MP3_DELAY],
    ] as const) {
      rmSync(dirname(home.store), { recursive: true, force: true });
      const lytte = await home.start(['--play', file]);
      for (const target of [5400.05, 1234.567, 7190.4]) {
        const from = lytte.recorded();
        await lytte.send(`navigate ${target}`);
        await lytte.listen(1);
        expectNear(lytte.heard(from).at(-1)!.bookFrom + delay, target, 0.02);
      }
      const { position } = await lytte.send('pause');
      await lytte.until(({ duration }) => Math.abs(duration! - 7200) < 0.1);
      await lytte.kill('SIGTERM');

      const again = await home.start();
      const bytesRead = () => Number(/rchar: (\d+)/.exec(readFileSync(`/proc/${again.process.pid}/io`, 'utf8'))![1]);
      await again.load(file);
      const before = bytesRead();
      await again.send('play');
      await again.listen(1);
      expectNear(again.heard()[0].bookFrom + delay, position!, 0.02);
      expect(bytesRead() - before).toBeLessThan(2e6);
      await again.kill();
    }
  });

  it('gives the same index when indexing is taken up again after every step', async () => {
    const reading = await read(withHeader);
    let index = null;
    while (!index?.complete) {
      index = await withBytes(
        windowOf(withHeader),
        async (bytes) => (await indexMp3(bytes, reading.encoding, index).next()).value,
      );
    }
    expect(index).toEqual(await completeIndex(withHeader, reading));
  });

  it('lands right without an index too', async () => {
    expect(Math.abs((await landing(withHeader, 4000.2)) - 4000.2)).toBeLessThan(0.02);
  });
});

describe('an M4B of 45 hours and over 4 GiB', () => {
  const file = path('long.m4b');
  const SECONDS = 45 * 3600;
  const TIME_CODE_PERIOD = 2 ** 20 / 10;
  const edges = [2 ** 31, 2 ** 32].flatMap((samples) => [-1, 1].map((side) => Math.round(samples / 44_100) + side));
  const chapters = [0, ...edges, SECONDS - 2].map((start) => ({ title: `At ${start}`, start, depth: 0 }));
  beforeAll(() =>
    makeM4b(file, { seconds: SECONDS, hole: 2 ** 32, quickTime: chapters, trueAt: chapters.map(({ start }) => start) }),
  );

  it('is heard at each chapter, either side of 2^31 and 2^32 samples, from a small part of its tables', async () => {
    expect((await stat(file)).size).toBeGreaterThan(2 ** 32);
    const reading = await read(file);
    expect(reading).toMatchObject({ duration: expect.closeTo(SECONDS, 1), chapters });
    expect(JSON.stringify(reading).length).toBeLessThan(20_000);
    for (const { start } of chapters.slice(1)) {
      expect(Math.abs((await landing(file, start, { reading })) - (start % TIME_CODE_PERIOD))).toBeLessThan(0.008);
    }
    expect(await landing(file, 1000 * M4B_PERIOD + 7, { reading })).toBeCloseTo(7, 2);
    const { length, bytesRead } = await decoded(file, { from: SECONDS - 2, reading });
    expect(length).toBeCloseTo(reading.duration - SECONDS + 2, 4);
    expect(bytesRead).toBeLessThan(200_000);
  });
});

describe('a FLAC file with no seek table', () => {
  it('is entered anywhere by a few small reads', async () => {
    const file = await encode('long.flac', '-compression_level 0', { seconds: 600, uneven: true });
    const reading = await read(file);
    for (const from of [61.11, 333.3, 598.5]) expect(await landing(file, from, { reading })).toBeCloseTo(from, 2);
    expect((await decoded(file, { from: 599, reading })).bytesRead).toBeLessThan((await stat(file)).size / 20);
  });
});

describe('ten minutes that GStreamer seeks in', () => {
  it.each([
    ['a.wma', '-b:a 64k'],
    ['a.mka', '-c:a libmp3lame -compression_level 9 -q:a 7'],
    ['a.ogg', ''],
  ])('lands within 60 ms: %s', async (name, options) => {
    const file = await encode(name, options, { seconds: 600, uneven: true });
    const reading = await read(file);
    for (const from of [61.11, 333.3, 598.5]) {
      expect(Math.abs((await landing(file, from, { reading })) - from)).toBeLessThan(0.06);
    }
  });
});
