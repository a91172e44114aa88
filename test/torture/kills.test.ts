import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { makeBook } from '../support/books.ts';
import { Chance, SEED } from '../support/chance.ts';
import { Home, PLAIN } from '../support/supervisor.ts';

const KILLS = Number(process.env.LYTTE_TORTURE_KILLS ?? 25);
const AUTOSAVE = 0.5;
/** The recording runs a piece ahead of what counts as heard, and a busy machine's timers run late. */
const SLACK = 0.25;

test(`${KILLS} SIGKILLs at random moments lose no acknowledged action and no place (seed ${SEED})`, async () => {
  const chance = new Chance();
  const home = new Home().configure({ ...PLAIN, playback: { autosave_interval: `${AUTOSAVE}s` } });
  const book = await makeBook(join(home.folder, 'book'), [
    ['1.mp3', 40],
    ['2.m4a', 40],
    ['3.ogg', 60],
  ]);
  // What may be in the store: what was acknowledged, and what was on its way.
  let [places, volumes, marks] = [[{ least: 0, most: 0 }], [50], [] as string[]];
  let [acknowledged, worstLoss, heardTo] = [0, 0, 0];

  for (let kill = 0; kill <= KILLS; kill++) {
    if (kill < KILLS && chance.below(1) < 0.2) {
      const starting = home.spawn([book]);
      await delay(chance.below(400));
      await starting.kill();
      continue;
    }
    const lytte = await home.start([book]);
    const { position, volume, trouble } = await lytte.send('status');
    expect([trouble, lytte.log, existsSync(`${home.store}.damaged`)]).toEqual([null, '', false]);
    expect(volumes).toContain(volume);
    const fits = places.map(({ least, most }) => position! >= least - 0.001 && position! <= most + 0.001);
    expect(fits, `${position} after kill ${kill} should be in ${JSON.stringify(places)}`).toContain(true);
    expect((await lytte.client.run('marks')).result.map(({ name }) => name)).toEqual(expect.arrayContaining(marks));
    if (fits[0] && !fits[1]) worstLoss = Math.max(worstLoss, heardTo - position!);
    if (kill === KILLS) break;

    // From where, and since when in the recording, the book has been left to itself.
    let settled = { position: position!, recorded: 0 };
    let aim: number | null = null;
    volumes = [volume!];
    const act = async () => {
      for (;;) {
        const [kind, recorded] = [
          chance.pick(['navigate', 'play', 'play', 'pause', 'volume', 'mark']),
          lytte.recorded(),
        ];
        const value = kind === 'mark' ? `m${acknowledged}` : 20 + chance.whole(80);
        if (kind === 'navigate') aim = value as number;
        if (kind === 'volume') volumes.push(value as number);
        const status = await lytte.send(kind === 'play' || kind === 'pause' ? kind : `${kind} ${value}`);
        acknowledged++;
        if (kind === 'navigate') [settled, aim] = [{ position: aim!, recorded }, null];
        if (kind === 'pause') settled = { position: status.position!, recorded: lytte.recorded() };
        if (kind === 'volume') volumes.shift();
        if (kind === 'mark') marks = [...marks.slice(-200), value as string];
        await delay(chance.pick([0, 0, 0, 30, 900]));
      }
    };
    const acting = act().catch(({ code, message }) => code ?? message);
    await delay(chance.below(1500));
    await lytte.kill();
    expect(await acting).toBe('no_supervisor');

    const own = lytte.heard(settled.recorded).findLast(({ bookFrom }) => Math.abs(bookFrom - settled.position) < 1.6);
    heardTo = Math.max(settled.position, own?.bookTo ?? 0);
    // Less than three frames of time code can't be read, so a little more may have been heard.
    places = [{ least: Math.max(settled.position, heardTo - AUTOSAVE - SLACK), most: heardTo + 0.35 }];
    if (aim !== null) places.push({ least: aim, most: aim + 0.35 });
  }
  console.log(`${KILLS} kills, ${acknowledged} acknowledged actions, worst loss ${worstLoss.toFixed(2)} s`);
  expect(acknowledged).toBeGreaterThan(0);
});
