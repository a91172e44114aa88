// A private PulseAudio with one null sink, and an ear on it.
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { promisify } from 'node:util';
import { EAR_RATE, hear } from '../test/support/timecode.ts';
import { launch, retried } from './processes.ts';

export const folder = mkdtempSync(join(tmpdir(), 'lytte-bench-'));
process.on('exit', () => rmSync(folder, { recursive: true, force: true }));

const socket = join(folder, 'pulse.sock');
export const env = { PATH: process.env.PATH, HOME: folder, XDG_RUNTIME_DIR: folder, PULSE_SERVER: `unix:${socket}` };

const pactl = (...words: string[]) => promisify(execFile)('pactl', words, { env });
let chunks: { at: number; pcm: Int16Array }[] = [];

export async function openRoom() {
  const modules = [`module-native-protocol-unix socket=${socket} auth-anonymous=1`, 'module-null-sink sink_name=room'];
  launch(['pulseaudio', '-n', '--daemonize=no', '--exit-idle-time=-1', ...modules.flatMap((one) => ['-L', one])], env);
  await retried(() => pactl('info'));
  const format = ['--format=s16le', '--channels=1', `--rate=${EAR_RATE}`, '--latency-msec=5'];
  const ear = launch(['parec', '-d', 'room.monitor', ...format], env, 'pipe').stdout!;
  ear.on('data', (bytes) => chunks.push({ at: performance.now(), pcm: new Int16Array(Uint8Array.from(bytes).buffer) }));
  await once(ear, 'data');
}

export async function openStreams() {
  return (await pactl('list', 'short', 'sink-inputs')).stdout.split('\n').length - 1;
}

/** Milliseconds from the call of `act` to the first sound, once the room is quiet. NaN if there is none in 30 s. */
export async function timeToSound(act: () => unknown) {
  const loudAt = (pcm: Int16Array) => pcm.findIndex((sample) => Math.abs(sample) > 50);
  do {
    chunks = [];
    await delay(500);
  } while (chunks.some(({ pcm }) => loudAt(pcm) >= 0));
  const began = performance.now();
  for (await act(); performance.now() < began + 30_000; await delay(50)) {
    const first = chunks.find(({ pcm }) => loudAt(pcm) >= 0);
    if (first) return first.at - ((first.pcm.length - loudAt(first.pcm)) / EAR_RATE) * 1000 - began;
  }
  return NaN;
}

/** The stretches heard during `act` and for so many seconds after. */
export async function listenTo(act: () => unknown, seconds: number) {
  chunks = [];
  await act();
  await delay(seconds * 1000);
  return hear(Int16Array.from(chunks.flatMap(({ pcm }) => [...pcm])), EAR_RATE);
}

/** Milliseconds from the call of `act` until the book is heard at `target`. */
export async function timeToPlace(act: () => unknown, target: number) {
  await delay(300 + 100 * Math.random());
  const began = performance.now();
  const stretches = await listenTo(act, 1.2);
  const arrival = stretches.find(({ bookFrom }) => Math.abs(bookFrom - target) < 0.5);
  if (!arrival) return NaN;
  // The earliest that any chunk shows the recording to have started, since a chunk can only come late.
  let samples = 0;
  const start = Math.min(...chunks.map(({ at, pcm }) => at - ((samples += pcm.length) / EAR_RATE) * 1000));
  return start + arrival.heardFrom * 1000 - began;
}

/** Milliseconds of silence within the next so many seconds of the time code, which has none of its own. */
export async function silenceIn(act: () => unknown, seconds: number) {
  await listenTo(act, seconds);
  let [run, total] = [0, 0];
  for (const sample of chunks.flatMap(({ pcm }) => [...pcm])) {
    if (Math.abs(sample) < 20) run++;
    else [run, total] = [0, total + (run > EAR_RATE / 200 ? run : 0)];
  }
  return (total / EAR_RATE) * 1000;
}
