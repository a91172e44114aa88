import { readFile, writeFile } from 'node:fs/promises';
import { expect, it } from 'vitest';
import { junk, workshop } from '../support/audio-files.ts';
import { expectNear, Home } from '../support/supervisor.ts';

const { encode, save } = workshop();
const M4B = '-aac_coder fast -movflags faststart';

it('jumps long damage after a short pause, with the position true, and tells of it', async () => {
  const data = await readFile(await encode('a.m4b', M4B, { seconds: 30 }));
  const file = await save('a.m4b', data.fill(0, Math.floor(0.06 * data.length), Math.floor(0.7 * data.length)));
  const lytte = await new Home().start(['--play', file]);
  await lytte.until(({ position }) => position! > 22);
  const { position } = await lytte.send('pause');
  const [before, after] = [lytte.heard()[0], lytte.heard().at(-1)!];
  expectNear(before.bookFrom, 0, 0.05);
  expectNear(after.bookFrom, 21, 0.6);
  expectNear(after.bookTo, position!, 0.05);
  expect(lytte.log).toMatch(/damage/);
});

/** Plays a file whose second half is replaced, until it stops by itself. */
async function playHalf(name: string, options: string, fill: (length: number) => Buffer) {
  const whole = await readFile(await encode(name, `${options} -b:a 128k`, { seconds: 5, rate: 44_100 }));
  const kept = Math.floor(0.5 * whole.length);
  const file = await save(name, whole.subarray(0, kept), fill(whole.length - kept));
  const lytte = await new Home().start(['--play', file]);
  const stopped = await lytte.until(({ state, position }) => state !== 'playing' && position! > 1);
  return { whole, file, lytte, stopped };
}

it('does not finish a book whose sound turns out in play to end early', async () => {
  const { lytte, stopped } = await playHalf('a.m4b', M4B, junk);
  expect(stopped).toMatchObject({ state: 'paused', trouble: { code: 'incomplete' } });
  expectNear(stopped.position, lytte.heard().at(-1)!.bookTo, 0.15);
});

it('does not finish a book that was half copied, and goes on from there once it is mended', async () => {
  const { whole, file, lytte, stopped } = await playHalf('a.mp3', '', (length) => Buffer.alloc(length));
  expect(stopped).toMatchObject({ state: 'paused', trouble: { code: 'incomplete' } });
  expectNear(stopped.position, lytte.heard().at(-1)!.bookTo, 0.15);

  await lytte.send('unload');
  await writeFile(file, whole);
  await lytte.load(file);
  const from = lytte.recorded();
  await lytte.send('play');
  await lytte.listen(0.5);
  expectNear(lytte.heard(from)[0].bookFrom, stopped.position!, 0.15);
});
