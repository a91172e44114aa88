// How soon a new book, a new stick and a jump are heard.
import { execFileSync } from 'node:child_process';
import { setTimeout as delay } from 'node:timers/promises';
import type { Books } from './audio.ts';
import { forgetBooks, lytte, mpv, type Player } from './players.ts';
import { end, launch } from './processes.ts';
import { env, silenceIn, timeToPlace, timeToSound } from './room.ts';
import type { Row } from './table.ts';
import { medians, ofEach, playing, startToSound } from './trials.ts';

/** Long enough for a supervisor to have settled as it does between sticks. */
const IDLE_MILLISECONDS = 1300;
const BUSY_LOOPS = 8;

/** On a supervisor that is running and has never seen `path`. It has been listening to `before`, if that is given. */
async function loadNew(path: string, before?: string) {
  forgetBooks();
  const running = await lytte();
  if (before) await running.send(`load ${before}; play`).then(() => delay(300));
  await running.send('unload');
  await delay(IDLE_MILLISECONDS);
  return timeToSound(() => running.send(`load ${path}; play`)).finally(running.end);
}

export async function* newBooks({ xing, book, fifty, fiveHundred }: Books): AsyncGenerator<Row> {
  const trials = {
    'a new 2 h MP3, `load; play` to sound': () => loadNew(xing),
    'the same, from process start': () => (forgetBooks(), startToSound(lytte, xing)),
    'a new stick of 50 books of 20 files': () => loadNew(fifty),
    'a new stick of 500 such books': () => loadNew(fiveHundred),
    'the same, with a book in progress on another stick': () => loadNew(fiveHundred, book),
  };
  const { peer, ...times } = await medians(7, { peer: () => startToSound(mpv, xing), ...trials });
  for (const [measure, time] of Object.entries(times)) {
    yield { measure, unit: 'ms', lytte: time, against: ["mpv's start", peer] };
  }
  forgetBooks();
  const running = await lytte();
  await running.send(`load ${fiveHundred}; play`);
  for (const measure of ['`books` on that stick, straight after the load', 'and again']) {
    const began = performance.now();
    await running.send('books');
    yield { measure, unit: 'ms', lytte: performance.now() - began };
  }
  await running.end();
}

export async function* jump({ book }: Books): AsyncGenerator<Row> {
  let jumps = 0;
  const nextTarget = () => 20 + ((++jumps * 97) % 250);
  const wait = (player: Player) =>
    playing(player, book, 0, async ({ seek }) => {
      const once = (target = nextTarget()) => timeToPlace(() => seek(target), target);
      await delay(1500);
      return (await medians(11, { once })).once;
    });
  const waits = await ofEach(3, wait);
  yield { measure: 'a jump, until the new place is heard', unit: 'ms', ...waits, against: ['MPD', waits.mpd] };

  const dropped = (player: Player) =>
    playing(player, book, 0, async ({ pid, seek }) => {
      execFileSync('taskset', ['--all-tasks', '--pid', '--cpu-list', '0', `${pid}`]);
      const busy = ['taskset', '--cpu-list', '0', 'sh', '-c', 'while :; do :; done'];
      const loops = Array.from({ length: BUSY_LOOPS }, () => launch(busy, env));
      let total = 0;
      for (let round = 0; round < 4; round++) {
        await seek(nextTarget());
        await delay(500);
        total += await silenceIn(() => undefined, 4);
      }
      await Promise.all(loops.map(end));
      return total;
    });
  const measure = `dropouts in 16 s between jumps, with ${BUSY_LOOPS} busy loops on the player's core`;
  yield { measure, unit: 'ms', ...(await ofEach(1, dropped)) };
}
