// A listener with the three-button layout and no screen. Nothing here uses the socket once the machine has started:
// the pins are the only way in, and the sound is the only way out. The presses are counted, as from memory.
import { afterAll, beforeAll, beforeEach, expect, test } from 'vitest';
import type { Stretch } from '../support/timecode.ts';
import { bootAppliance, configure, expectNear, showJournalOnFailure } from './support/appliance.ts';
import { SimulatedChips } from './support/chips.ts';
import { makeDaisyBook, SECTION_LEVELS, SECTION_SECONDS } from './support/daisy.ts';
import { eventually, type Guest } from './support/guest.ts';
import { fatVolume } from './support/media.ts';
import { type Book, copyToFat, makeBook } from './support/sticks.ts';

/** `silence` waits until the sound card has been idle for a second, and `speech` until something has been said. */
const LISTENER = `
  play() { ground 17; rest 0.5; }
  open_menu() { ground 17 2; }
  back() { for _ in $(seq $1); do ground 27; done; }
  forward() { for _ in $(seq $1); do ground 22; done; }
  is_idle() { [[ $(</proc/asound/card0/pcm0p/sub0/status) == closed ]]; }
  silence() { for ((idle = 0; idle < 10; )); do rest 0.1; is_idle && ((++idle)) || idle=0; done; }
  speech() { while is_idle; do rest 0.05; done; silence; }`;

let guest: Guest;
let chips: SimulatedChips;
let first: Book;
let daisy: Book;
let stick: string;

/** Forgets what was heard before, and then works the buttons. */
async function listener(script: string): Promise<void> {
  guest.ear.forget();
  await chips.run('header', `${LISTENER}\n${script}`);
}

/** Waits for a second of the book that follows a break, such as the menu or a jump. */
const afterBreak = (): Promise<Stretch> =>
  eventually(() => {
    const stretches = guest.ear.stretches();
    expect(stretches.length).toBeGreaterThan(1);
    const last = stretches.at(-1)!;
    expect(last.heardTo - last.heardFrom).toBeGreaterThan(1);
    return last;
  });

/** The time code at which the book broke off. */
const brokeOffAt = (): number => guest.ear.stretches().at(-2)!.bookTo;

beforeAll(async () => {
  guest = await bootAppliance();
  chips = await SimulatedChips.load(guest);
  await chips.add('header', 'pinctrl-bcm2711');
  first = await makeBook(guest, 'Emma', 1000);
  daisy = await makeDaisyBook(guest, 'Persuasion', 3000);
  stick = await fatVolume(guest, first);
  await copyToFat(guest, daisy, stick);
  await configure(guest, await guest.run('cat /usr/lib/lytte/layouts/three-buttons.toml'));
});
beforeEach(() => showJournalOnFailure(guest));
afterAll(() => guest?.discard());

test('three buttons pick the second book, move by level, undo that, change the speed and set the timer', async () => {
  const { ear } = guest;
  // The player says that it is ready, and then names the book that has gone in.
  await listener('silence');
  await guest.insert(stick);
  await eventually(() => guest.run('systemctl is-active lytte-media@sda'));
  await listener('silence; play');
  expectNear((await ear.hears()).bookFrom, first.start);

  // The menu opens on "close". "Books" is next, and its list opens on the present book.
  await listener('open_menu; silence; forward 1; speech; play; speech; forward 1; play');
  expectNear((await afterBreak()).bookFrom, daisy.start);
  const bookSeconds = ear.stretches().reduce((sum, { heardFrom, heardTo }) => sum + heardTo - heardFrom, 0);
  expect(ear.sounded() - bookSeconds, 'seconds of speech').toBeGreaterThan(2);

  // "Step" is last. After 30 seconds come four other lengths, a phrase, and level 1.
  await listener('open_menu; back 1; play; forward 6; play');
  expectNear((await afterBreak()).bookFrom, brokeOffAt());

  // Forward now passes over the two headings of level 2.
  await listener('rest 0.5; forward 1');
  expectNear((await afterBreak()).bookFrom, daisy.start + SECTION_LEVELS.lastIndexOf(1) * SECTION_SECONDS);
  const left = brokeOffAt();

  // "Undo" comes after "books" and "chapters".
  await listener('open_menu; forward 3; play');
  expectNear((await afterBreak()).bookFrom, left);

  // "Speed" is fifth from the end, and its list goes on from 1 by 1.1 and 1.25.
  await listener('open_menu; back 5; play; forward 3; play');
  const fast = await afterBreak();
  expect((fast.bookTo - fast.bookFrom) / (fast.heardTo - fast.heardFrom)).toBeCloseTo(1.5, 1);

  // "Sleep timer" is before that. Its list ends with "end of chapter" and "back".
  await listener('open_menu; back 6; play; back 2; play');
  const { bookFrom } = await afterBreak();
  await chips.run('header', `${LISTENER}\nsilence`);
  const sectionEnd = daisy.start + Math.ceil((bookFrom - daisy.start) / SECTION_SECONDS) * SECTION_SECONDS;
  expect(sectionEnd).toBeLessThan(daisy.start + SECTION_LEVELS.length * SECTION_SECONDS);
  expectNear(ear.reached(), sectionEnd);
});
