import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import type { WaveformView } from '../../src/playback/waveform.ts';
import { expectNear, Home, type Supervisor, until } from '../support/supervisor.ts';
import { makeTimecode } from '../support/timecode.ts';

/** Silence, but for two seconds of a tone from `at`. */
function beep(path: string, seconds: number, at: number, level: number) {
  const sound = `aevalsrc='${level}*sin(2*PI*440*t)*between(t,${at},${at + 2})':s=16000:d=${seconds}`;
  execFileSync('ffmpeg', ['-v', 'error', '-f', 'lavfi', '-i', sound, path]);
}

/** 300 s, with tones at 59 s (across two minutes of one file), 100.55 s and 280.55 s. */
async function beeps() {
  const home = new Home();
  const book = join(home.folder, 'book');
  mkdirSync(book);
  beep(join(book, '1.flac'), 90.55, 59, 0.8);
  beep(join(book, '2.mp3'), 109.45, 10, 0.4);
  beep(join(book, '3.m4a'), 100, 80.55, 0.6);
  return { home, book, supervisor: await home.start([book]) };
}

const waveform = async ({ client }: Supervisor, ...ends: string[]) => (await client.run('waveform', ...ends)).result;

function expectTones({ from, step, peaks }: WaveformView, tones: [at: number, level: number][]) {
  const starts = [...peaks.keys()].filter((index) => peaks[index] > 0.1 && !(peaks[index - 1] > 0.1));
  expect(starts).toHaveLength(tones.length);
  for (const [index, [at, level]] of tones.entries()) {
    expectNear(from + starts[index] * step, at, step + 0.1, 'start');
    expectNear(peaks[starts[index] + 2], level, 0.06, 'level');
  }
  expectNear(peaks.filter((peak) => peak > 0.1).length * step, 2 * tones.length, tones.length * (2 * step + 0.1));
}

test('the peaks lie where the sound is, across files and formats', async () => {
  const { supervisor } = await beeps();
  const whole = await waveform(supervisor, '0', '100%');
  expectNear(whole.peaks.length * whole.step, 300, 0.4);
  expectTones(whole, [
    [59, 0.8],
    [100.55, 0.4],
    [280.55, 0.6],
  ]);
  const close = await waveform(supervisor, 'file', '2', '$2+15s');
  expect(close.step).toBe(0.1);
  expectTones(close, [[100.55, 0.4]]);
});

test('with no targets it covers two minutes on either side of the place, and moves nothing', async () => {
  const { home, supervisor } = await beeps();
  await supervisor.send('navigate 3:30');
  const around = await waveform(supervisor);
  expect(around.from).toBe(90);
  expectNear(around.to, 300, 0.1);
  expectTones(around, [
    [100.55, 0.4],
    [280.55, 0.6],
  ]);
  expect((await supervisor.send('status')).position).toBe(210);
  expect((await home.ctl('waveform', '0:50', '1:10')).stdout).toMatch(/^ +█+[^\n]*\n.*\n.*\n▁+.*█.*▁\n0:50 +1:10\n$/);
});

test('nothing is computed until it is asked for, and no minute twice', async () => {
  const { book, supervisor } = await beeps();
  const first = await waveform(supervisor, '10', '80');
  rmSync(book, { recursive: true });
  expect(await waveform(supervisor, '10', '80')).toEqual(first);
  expectTones(await waveform(supervisor, '20', '90'), [[59, 0.8]]);
  expect(await supervisor.refusal('waveform $3 100%')).toMatchObject({
    code: 'read_error',
    message: expect.stringContaining('3.m4a'),
  });
  expect((await supervisor.send('status')).trouble).toBeNull();
});

test('what makes no sense is refused', async () => {
  const { supervisor } = await beeps();
  expect((await supervisor.refusal('waveform 20 10')).code).toBe('empty_selection');
  expect((await supervisor.refusal('waveform 0 #9')).code).toBe('no_such_chapter');
  for (const words of ['10', 'off', '1 2 repeat']) {
    expect((await supervisor.refusal(`waveform ${words}`)).code).toBe('bad_argument');
  }
  expect((await supervisor.refusal('unload; waveform')).code).toBe('nothing_loaded');
});

test('the book plays on unbroken, while a process of low priority does the work and then ends', async () => {
  const home = new Home();
  const book = join(home.folder, 'book.mp3');
  await makeTimecode(book, { start: 0, seconds: 400 });
  const supervisor = await home.start([book, '--play']);
  await supervisor.listen(1);
  const { pid } = supervisor.process;
  const children = () => readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').split(' ').filter(Boolean);
  const niceness = () => execFileSync('sh', ['-c', 'ps -o ni= --ppid $0 || true', `${pid}`], { encoding: 'utf8' });
  const asked = waveform(supervisor, '0', '100%');
  await until(() =>
    niceness()
      .split(/\s+/)
      .some((value) => Number(value) >= 10),
  );
  expect((await asked).peaks.filter((peak) => peak > 0.05).length).toBeGreaterThan(900);
  await supervisor.listen(1);
  await supervisor.send('pause');
  expect(supervisor.heard()).toHaveLength(1);
  await until(() => children().length === 0);
});
