// A jump through a real sound server, whose buffer a file sink doesn't have.
import { execFileSync, spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { Home, until } from '../support/supervisor.ts';

const RATE = 44_100;
const HERTZ = 100;
const AMPLITUDE = 16_000;

/** Starts a private PulseAudio, and gives its address and all that it has played. */
async function soundServer(home: Home) {
  const socket = join(home.folder, 'pulse.sock');
  const env = { ...home.env, XDG_RUNTIME_DIR: home.folder, PULSE_SERVER: `unix:${socket}` };
  const modules = [`module-native-protocol-unix socket=${socket} auth-anonymous=1`, 'module-null-sink sink_name=room'];
  const options = ['-n', '--daemonize=no', '--exit-idle-time=-1', ...modules.flatMap((one) => ['-L', one])];
  const server = spawn('pulseaudio', options, { env, stdio: 'ignore' });
  onTestFinished(() => void server.kill());
  await until(() => existsSync(socket));
  const format = ['--format=s16le', '--channels=1', `--rate=${RATE}`, '--latency-msec=5'];
  const ear = spawn('parec', ['-d', 'room.monitor', ...format], { env, stdio: ['ignore', 'pipe', 'ignore'] });
  onTestFinished(() => void ear.kill());
  const chunks: Buffer[] = [];
  ear.stdout.on('data', (chunk) => chunks.push(chunk));
  await until(() => chunks.length > 0);
  return { address: env.PULSE_SERVER, played: () => new Int16Array(Uint8Array.from(Buffer.concat(chunks)).buffer) };
}

test('a jump that overtakes the old sound has no click', async () => {
  const home = new Home();
  const { address, played } = await soundServer(home);
  const book = join(home.folder, 'tone.wav');
  const tone = `aevalsrc=${AMPLITUDE / 32_768}*sin(2*PI*${HERTZ}*t):d=120:s=${RATE}`;
  execFileSync('ffmpeg', ['-v', 'error', '-f', 'lavfi', '-i', tone, book]);
  const lytte = await home.start(['--sink', `pulsesink server=${address}`, book]);
  await lytte.send('volume 100; play');
  await lytte.listen(1);
  // A busy machine can make the server itself run dry, which clicks too. A fault in the splice would click at most jumps.
  const clean: boolean[] = [];
  for (let jump = 1; jump <= 12; jump++) {
    const from = played().length;
    await lytte.send(`navigate ${jump * 8.0037}`);
    await lytte.listen(0.3);
    const sound = played().subarray(from);
    const steepest = sound.reduce((most, sample, i) => Math.max(most, Math.abs(sample - (sound[i - 1] ?? sample))), 0);
    expect(sound.some((sample) => sample > AMPLITUDE * 0.9)).toBe(true);
    clean.push(steepest < (3 * AMPLITUDE * 2 * Math.PI * HERTZ) / RATE);
  }
  expect(clean.filter(Boolean).length).toBeGreaterThanOrEqual(8);
});
