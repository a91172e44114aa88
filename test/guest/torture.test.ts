// Power cuts and pulled sticks at random moments. The seed fixes the choices, though not the guest's own timing.
import { createHash } from 'node:crypto';
import { afterAll, beforeAll, beforeEach, expect, test } from 'vitest';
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
import { eventually, type Guest } from './support/guest.ts';
import { type Book, digestOf, FILE_SYSTEMS, makeBook, makeStick } from './support/sticks.ts';

function setting(name: string, usual: number): number {
  const value = Number(process.env[name] || usual);
  if (!Number.isSafeInteger(value) || value < 0) throw new Error(`${name} must be a whole number`);
  return value;
}

const POWER_CUTS = setting('LYTTE_TORTURE_POWER_CUTS', 2);
const PULLS = setting('LYTTE_TORTURE_PULLS', 4);
const SEED = setting('LYTTE_TORTURE_SEED', 1);
const AUTOSAVE = 3;
const patience = (rounds: number) => ({ timeout: (rounds + 2) * 300_000, skip: rounds === 0 });

/** From 0 up to 1. The same seed and question always give the same answer. */
const chance = (question: string) =>
  createHash('sha256').update(`${SEED} ${question}`).digest().readUInt32BE() / 2 ** 32;

let guest: Guest;
let book: Book;
const sticks: string[] = [];

beforeAll(async () => {
  guest = await bootAppliance();
  book = await makeBook(guest, 'Emma', 1000);
  for (const fileSystem of FILE_SYSTEMS) sticks.push(await makeStick(guest, { book, fileSystem }));
});
beforeEach(() => showJournalOnFailure(guest));
afterAll(() => guest?.discard());

test(
  `${PULLS} pulls (seed ${SEED}) leave nothing behind, lose no place and change no stick`,
  patience(PULLS),
  async () => {
    const { ear } = guest;
    const digests = sticks.map(digestOf);
    await configure(guest, exactConfig('start_paused = false'));
    const holdings = () =>
      guest.run(`pid=$(systemctl show -P MainPID lytte); echo $pid $(ls /proc/$pid/fd | wc -l)
      cat /sys/fs/cgroup/system.slice/lytte.service/cgroup.procs`);
    const until = (condition: string) => guest.run(`timeout 60 bash -c 'until [[ ${condition} ]]; do sleep 0.1; done'`);
    /** Each waits for a stage of an insertion, and gives the seconds after it within which the pull comes. */
    const moments = {
      plugged: async () => 1.5,
      found: () => until('-e /dev/sda1').then(() => 0.5),
      mounted: () => until('$(</proc/mounts) == *lytte-media/*').then(() => 1),
      playing: () => ear.hears(0.3).then(() => 2),
    };
    const rewind = async () => {
      await guest.insert(sticks[0]);
      await reaches(guest, { state: 'playing' });
      await act(guest, 'pause; navigate 95s');
      await pullAll(guest);
      return book.start + 95;
    };

    let place = await rewind();
    const held = await holdings();
    let [heardRounds, worst] = [0, 0];
    const resumesAt = (heard: number) => {
      expectNear(heard, place);
      worst = Math.max(worst, Math.abs(heard - place));
    };
    for (let round = 0; round < PULLS; round++) {
      if (place > book.start + 250) place = await rewind();
      // The first four rounds have each moment and each file system once, and sixteen have every pairing.
      const [name, moment] = Object.entries(moments)[(round + Math.floor(round / 4) + SEED) % 4];
      ear.forget();
      await guest.insert(sticks[round % sticks.length]);
      await guest.run(`sleep ${((await moment()) * chance(`delay ${round}`)).toFixed(3)}`);
      await pullAll(guest);
      await eventually(async () => expect(await holdings(), `round ${round}, ${name}`).toBe(held));
      const [first] = ear.stretches();
      if (!first) continue;
      resumesAt(first.bookFrom);
      place = ear.reached()!;
      heardRounds++;
    }
    ear.forget();
    await guest.insert(sticks[0]);
    resumesAt(await firstHeard(ear));
    await pullAll(guest);
    expect(sticks.map(digestOf)).toEqual(digests);
    console.log(`${PULLS} pulls, ${heardRounds} of them during play: the place was at most ${worst.toFixed(2)} s off`);
  },
);

test(`${POWER_CUTS} power cuts (seed ${SEED}) lose no action and little listening`, patience(POWER_CUTS), async () => {
  const { ear } = guest;
  await configure(guest, exactConfig(`autosave_interval = "${AUTOSAVE}s"`));
  await guest.insert(sticks[0]);
  await reaches(guest, { state: 'paused' });
  const marks: string[] = [];
  let worst = 0;
  for (let round = 0; round < POWER_CUTS; round++) {
    const volume = 50 + Math.floor(chance(`volume ${round}`) * 50);
    const target = 10 + Math.floor(chance(`target ${round}`) * 240);
    marks.push(`cut${round}`);
    await act(guest, 'play');
    const actions = [`volume ${volume}`, `mark cut${round}`, `navigate ${target}s`];
    const order = (action: string) => chance(`${action} ${round}`);
    for (const action of actions.sort((a, b) => order(a) - order(b))) {
      await act(guest, action);
      if (action.startsWith('navigate')) ear.forget();
    }
    // Every other cut comes straight after the last acknowledgement.
    if (round % 2) await guest.run(`sleep ${(chance(`cut ${round}`) * AUTOSAVE * 3).toFixed(3)}`);
    await guest.cutPower();
    const heard = ear.reached() ?? book.start + target;

    await guest.powerOn();
    await reaches(guest, { title: book.title });
    await act(guest, 'play');
    const resumed = await firstHeard(ear);
    expect(await act(guest, 'status')).toMatchObject({ volume, trouble: null });
    const { result } = JSON.parse(await guest.askSocket('/run/lytte/control.sock', 'marks'));
    expect(result.map(({ name }: { name: string }) => name).sort()).toEqual(marks.toSorted());
    expect(resumed).toBeGreaterThan(Math.max(book.start + target, heard - AUTOSAVE) - 0.5);
    expect(resumed).toBeLessThan(heard + 0.5);
    worst = Math.max(worst, heard - resumed);
  }
  console.log(`${POWER_CUTS} power cuts: at most ${worst.toFixed(2)} s lost, with autosave_interval at ${AUTOSAVE} s`);
});
