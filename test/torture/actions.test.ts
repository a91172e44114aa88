import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { Client } from '../../src/control/client.ts';
import { makeBook } from '../support/books.ts';
import { Chance, SEED } from '../support/chance.ts';
import { UNDECLARED_MP3_DELAY } from '../support/long-audio.ts';
import { expectNear, Home, PLAIN, until } from '../support/supervisor.ts';

const ACTIONS = Number(process.env.LYTTE_TORTURE_ACTIONS ?? 2000);
const CLIENTS = 4;
const HANG_SECONDS = 60;

function randomLine(chance: Chance): string {
  const n = (limit: number) => chance.whole(limit);
  const target = () =>
    chance.pick([
      `${n(70)}`,
      `+${n(9)}s`,
      `-${n(9)}s`,
      `#${n(7)}`,
      '+#1',
      '-#1',
      '+$1',
      '-#|$1',
      `${n(101)}%`,
      `@m${n(3)}`,
      `~${n(99)}`,
    ]);
  return chance.pick([
    ...Array(8).fill(`navigate ${target()}`),
    ...[
      'play',
      'play',
      'play',
      'pause',
      'toggle_play_pause',
      'stop',
      'undo',
      'mute',
      'where',
      'lock',
      'store_position',
    ],
    ...[`volume ${n(101)}`, 'cycle_volume 7', `speed ${(5 + n(16)) / 10}`, 'cycle_speed up', 'reset_speed'],
    ...[`mark m${n(3)}`, `unmark m${n(3)}`, `book ${chance.pick(['1', '2', '+1', '-1'])}`],
    `sleep ${chance.pick(['1s', 'chapter', 'cycle', 'off'])}`,
    chance.pick([`select ${target()} ${target()}`, `select ${n(20)} ${20 + n(3)} repeat`, 'select off', 'select off']),
    `scan ${chance.pick(['forward', 'back', 'off', 'off'])}`,
    chance.pick([
      'load shelf',
      'load shelf/a',
      'load shelf/b',
      'load nowhere',
      'unload; load shelf/b',
      'unload shelf/b; load shelf',
    ]),
    chance.pick(['status', 'chapters', 'files', 'books', 'marks', 'history', 'errors', 'export', 'waveform', 'what?']),
  ]);
}

/** scripts/torture builds a copy with AddressSanitizer. */
function sanitized(home: Home) {
  const { LYTTE_SANITIZED, LYTTE_SANITIZER_RUNTIME } = process.env;
  expect(LYTTE_SANITIZED, 'run this through scripts/torture').toBeDefined();
  home.script = join(LYTTE_SANITIZED!, 'dist/lytte.cjs');
  // Node frees little at exit, so leaks are left to the benchmark's memory rows.
  Object.assign(home.env, { LD_PRELOAD: LYTTE_SANITIZER_RUNTIME, ASAN_OPTIONS: 'detect_leaks=0' });
}

test.each([
  ['as built', () => {}],
  ['under AddressSanitizer', sanitized],
])(`${ACTIONS} random actions from ${CLIENTS} clients leave a sound player, %s (seed ${SEED})`, async (_, prepare) => {
  const home = new Home().configure({ ...PLAIN, voice: { verbosity: 'quiet' }, playback: { at_end: 'next' } });
  const files = ['mp3', 'm4a', 'ogg', 'flac', 'wav', 'wma'].map((suffix, i) => [`${i + 1}.${suffix}`, 10]);
  await makeBook(join(home.folder, 'shelf/a'), files as [string, number][]);
  await makeBook(join(home.folder, 'shelf/b'), [['1.mp3', 60, { ffmpeg: ['-q:a', '2', '-write_xing', '0'] }]], 1000);
  prepare(home);
  const lytte = await home.start(['--play', 'shelf']);
  const descriptors = () => readdirSync(`/proc/${lytte.process.pid}/fd`).length;
  await lytte.until(({ position }) => position! > 0.5);
  const atFirst = descriptors();

  const answers = new Map<string, number>();
  const clients = Array.from({ length: CLIENTS }, async (_, number) => {
    const [client, chance] = [await Client.connect(home.socket), new Chance(SEED * 1000 + number)];
    for (let sent = 0; sent < ACTIONS / CLIENTS; sent++) {
      const line = randomLine(chance);
      const hung = delay(HANG_SECONDS * 1000, null, { ref: false });
      const reply = await Promise.race([client.send(line), hung]).catch(() => null);
      if (!reply) throw new Error(`"${line}" got no answer: ${lytte.log.slice(-4000)}`);
      const code = reply.ok ? 'ok' : reply.error.code;
      expect(code, `${line}: ${JSON.stringify(reply)}`).not.toMatch(/internal|read_error|no_sound_device|unreadable/);
      answers.set(code, (answers.get(code) ?? 0) + 1);
      await delay(chance.pick([0, 0, 0, 0, 5, 60]));
    }
    client.close();
  });
  await Promise.all(clients);
  console.log(Object.fromEntries(answers));

  // Whatever the storm left loaded plays on, if anything is.
  if ((await lytte.client.send('files')).ok === false) await lytte.send('load shelf');
  await lytte.send('scan off; select off; sleep off; reset_speed; volume 80; navigate 25; play');
  const { title } = await lytte.until((status) => status.position! > 25.1);
  const from = lytte.recorded();
  await lytte.listen(2);
  const { position } = await lytte.send('pause');
  expectNear(lytte.heard(from).at(-1)!.bookTo, position! + (title === 'b' ? 1000 - UNDECLARED_MP3_DELAY : 0), 0.06);
  await until(() => descriptors() <= atFirst + 2, 'the descriptors to be closed');
  await lytte.send('quit');
  expect(await lytte.exited).toBe(0);
  expect(lytte.log.split('\n').filter((line) => line !== '' && !line.includes('nowhere does not exist'))).toEqual([]);
});
