import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { EAR_RATE, hear, makeTimecode, readPcm } from '../support/timecode.ts';

const folder = mkdtempSync(join(tmpdir(), 'lytte-timecode-'));
afterAll(() => rmSync(folder, { recursive: true }));

async function sound(name, options) {
  await makeTimecode(join(folder, name), options);
  return readPcm(join(folder, name));
}

function expectStretches(pcm, expected, within) {
  const heard = hear(pcm, EAR_RATE).flatMap((s) => [s.heardFrom, s.heardTo, s.bookFrom, s.bookTo]);
  expect(heard).toHaveLength(expected.flat().length);
  expected.flat().forEach((value, index) => expect(Math.abs(heard[index] - value), `${heard}`).toBeLessThan(within));
}

test('a jump and a silence in lossy audio are heard where they are', async () => {
  const first = await sound('a.mp3', { start: 10.03, seconds: 2, uneven: true });
  const second = await sound('b.opus', { start: 90_000, seconds: 1.5, rate: 48_000, channels: 2 });
  const pcm = Int16Array.from([...first, ...second, ...new Int16Array(EAR_RATE), ...first]);
  const expected = [
    [0, 2, 10.03, 12.03],
    [2, 3.5, 90_000, 90_001.5],
    [4.5, 6.5, 10.03, 12.03],
  ];
  expectStretches(pcm, expected, 0.015);
});

test.each([0.5, 2])('the code is heard at %sx', async (speed) => {
  const pcm = await sound('tempo.wav', { start: 100, seconds: 6, ffmpeg: ['-af', `atempo=${speed}`] });
  expectStretches(pcm, [[0, 6 / speed, 100, 106]], 0.08);
});
