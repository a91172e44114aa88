// Runs a trial on each player, and takes medians.
import { setTimeout as delay } from 'node:timers/promises';
import { lytte, mpd, mpv, type Player, type Running } from './players.ts';
import { usage } from './processes.ts';
import { timeToSound } from './room.ts';

const PLAYERS: Record<'mpd' | 'mpv' | 'lytte', Player> = { mpd, mpv, lytte };
/** Long enough for the reader process to have indexed and gone. */
const SETTLING_SECONDS = 8;

/** Takes turns, so that a change in the machine's mood touches all alike. */
export async function medians<Name extends string>(rounds: number, trials: Record<Name, () => Promise<number>>) {
  const results = Object.entries<() => Promise<number>>(trials).map(([name, trial]) => ({
    name,
    trial,
    all: [] as number[],
  }));
  for (let round = 0; round < rounds; round++) for (const { trial, all } of results) all.push(await trial());
  return Object.fromEntries(results.map(({ name, all }) => [name, all.sort((a, b) => a - b)[rounds >> 1]])) as Record<
    Name,
    number
  >;
}

export function ofEach(rounds: number, trial: (player: Player) => Promise<number>) {
  return medians(rounds, {
    mpd: () => trial(PLAYERS.mpd),
    mpv: () => trial(PLAYERS.mpv),
    lytte: () => trial(PLAYERS.lytte),
  });
}

export async function playing<T>(
  player: Player,
  path: string,
  at: number | undefined,
  use: (running: Running, wait: number) => Promise<T> | T,
) {
  let running!: Running;
  const wait = await timeToSound(async () => (running = await player(path, at)));
  try {
    return await use(running, wait);
  } finally {
    await running.end();
  }
}

export const startToSound = (player: Player, path: string, at?: number) => playing(player, path, at, (_, wait) => wait);
export const memoryOf = (player: Player, path: string, at?: number, gauge = usage.megabytes) =>
  playing(player, path, at, ({ pid }) => delay(SETTLING_SECONDS * 1000).then(() => gauge(pid)));
