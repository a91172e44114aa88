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
