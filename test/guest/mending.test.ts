// A listener upgrades from the first release, and a relative then mends the book on the stick.
import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { afterAll, beforeAll, beforeEach, expect, test } from 'vitest';
import { makeTimecode } from '../support/timecode.ts';
import {
  act,
  bootAppliance,
  configure,
  exactConfig,
  expectNear,
  firstHeard,
  pullAll,
  reaches,
  showJournalOnFailure,
} from './support/appliance.ts';
import { eventually, type Guest, onHost, root } from './support/guest.ts';
import { fatVolume } from './support/media.ts';

const FILE_SECONDS = 40;
/** The time code at the start of N.wav. */
const startOf = (file: number): number => 1000 + (file - 1) * FILE_SECONDS;
/** What test/stores/before-mending.sql holds. */
const STORED = { place: startOf(4) + 5, mark: startOf(5) + 20, volume: 70 };

let guest: Guest;

/** PCM is the same on every machine, so at 16 kHz these files have the fingerprints in the old store. */
async function makeFile(folder: string, file: number, rate = 16_000): Promise<string> {
  const path = join(folder, `${file}.wav`);
  await makeTimecode(path, { start: startOf(file), seconds: FILE_SECONDS, rate, ffmpeg: ['-bitexact'] });
  return path;
}

/** A stick with the book as the old store knew it. Its third file was forgotten. */
const originalStick = (): Promise<string> => fatVolume(guest, { title: 'Emma', start: startOf(1) });

/** Writes a file to a stick that is out. It is another recording of the same words, and so has a new fingerprint. */
async function copyTo(stick: string, file: number): Promise<void> {
  await onHost('mcopy', '-o', '-i', stick, await makeFile(guest.folder, file, 14_000), '::Emma/');
}

/** Deletes a file that has been heard, replaces another, and adds the forgotten one. All three lie before the place. */
async function mend(stick: string): Promise<void> {
  await onHost('mdel', '-i', stick, '::Emma/1.wav');
  await copyTo(stick, 2);
  await copyTo(stick, 3);
}

/** Puts the stick in, and gives the time code that is heard first. */
async function hearFrom(stick: string): Promise<number> {
  guest.ear.forget();
  await guest.insert(stick);
  return firstHeard(guest.ear);
}

/** Pulls the stick while it plays, and gives the time code that was heard last. */
async function pullWhilePlaying(): Promise<number> {
  await pullAll(guest);
  return guest.ear.reached()!;
}

async function expectMarkAndVolumeKept(): Promise<void> {
  expect((await act(guest, 'status')).volume).toBe(STORED.volume);
  await act(guest, 'navigate @ball');
  await eventually(() => expectNear(guest.ear.stretches().at(-1)?.bookFrom, STORED.mark));
}

beforeAll(async () => {
  guest = await bootAppliance();
  const folder = join(guest.share, 'Emma');
  mkdirSync(folder);
  for (const file of [1, 2, 4, 5, 6]) await makeFile(folder, file);
  const dump = readFileSync(join(root, 'test/stores/before-mending.sql'), 'utf8');
  new Sqlite(join(guest.share, 'old-store')).exec(dump).close();
});
beforeEach(async () => {
  showJournalOnFailure(guest);
  await guest.pull();
  await guest.run(`systemctl stop lytte; rm -f /var/lib/lytte/store*
    install -o lytte -g lytte -m 0640 /share/old-store /var/lib/lytte/store`);
  await configure(guest, exactConfig('start_paused = false'));
  await pullAll(guest);
});
afterAll(() => guest?.discard());

test('a stick is heard, pulled, mended and put back, and goes on at the same words', async () => {
  const stick = await originalStick();
  expectNear(await hearFrom(stick), STORED.place);
  await guest.ear.hears(2);
  let reached = await pullWhilePlaying();

  await mend(stick);
  expectNear(await hearFrom(stick), reached);
  await reaches(guest, { resource: { number: 3, href: '4.wav' }, troubles: [] });
  reached = await pullWhilePlaying();

  // This time it is the very file with the place that is replaced.
  await copyTo(stick, 4);
  expectNear(await hearFrom(stick), reached);
  await expectMarkAndVolumeKept();
});

test('a stick that was mended before this release ever saw it goes on at the same words too', async () => {
  const stick = await originalStick();
  await mend(stick);
  expectNear(await hearFrom(stick), STORED.place);
  await expectMarkAndVolumeKept();
});
