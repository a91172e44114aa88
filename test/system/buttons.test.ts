// What can be shown of pins and keys on a machine that has neither. test/guest/buttons.test.ts has the rest.
import { execFileSync } from 'node:child_process';
import {
  chmodSync,
  closeSync,
  constants,
  mkdirSync,
  openSync,
  readFileSync,
  rmSync,
  writeFileSync,
  writeSync,
} from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import { endianness } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { native } from '../../src/input/addon.ts';
import { follow, openDevice, watchFolders } from '../../src/input/devices.ts';
import { packageRoot } from '../../src/package-root.ts';
import { expectNear, Home, PLAIN, scratchFolder, until } from '../support/supervisor.ts';
import { EAR_RATE, makeTimecode } from '../support/timecode.ts';

async function makeBook(home: Home) {
  const file = join(home.folder, 'book.wav');
  await makeTimecode(file, { start: 0, seconds: 60 });
  return file;
}

test.each([
  ['missing', /there is no GPIO chip at .*missing/],
  ['book.wav', /can't use .*book\.wav: it is not a GPIO chip/],
])('a chip_path that is %s is reported once, and the book plays', async (name, reason) => {
  const home = new Home();
  home.configure({ ...PLAIN, gpio: { chip_path: join(home.folder, name), mapping: { 1: 'pause' } } });
  const lytte = await home.start(['--play', await makeBook(home)]);
  const { trouble } = await lytte.until((status) => status.trouble);
  expect(trouble).toEqual({ code: 'no_buttons', message: expect.stringMatching(reason) });
  writeFileSync(join(home.folder, 'another file'), '');
  await lytte.listen(2);
  await lytte.kill('SIGTERM');
  expect(await lytte.exited).toBe(0);
  expectNear(lytte.heard()[0].bookFrom, 0, 0.2);
  expect(lytte.log).toBe(`lytte: ${trouble!.message}\n`);
});

test('a missing chip is said aloud', async () => {
  const lytte = await new Home().configure({ gpio: { chip_path: 'missing', mapping: { 1: 'play' } } }).start();
  // Longer than the tone that stands in for speech.
  await until(() => lytte.pcm().filter((sample) => Math.abs(sample) > 20).length > 0.8 * EAR_RATE);
  expect((await lytte.send('status')).trouble?.code).toBe('no_buttons');
});

test('the code for pins and keys is loaded only where there is use for it, and onoff not even then', async () => {
  const opened = async (config: object) => {
    const home = new Home().configure({ ...PLAIN, ...config });
    const trace = join(home.folder, 'trace');
    const lytte = await home.start([], ['strace', '-e', 'trace=openat', '-o', trace]);
    await lytte.send('quit');
    await lytte.exited;
    return readFileSync(trace, 'utf8');
  };
  expect(await opened({})).not.toContain('inputs.cjs');
  const configured = await opened({ gpio: { chip_path: 'missing', mapping: { 1: 'play' } } });
  expect(configured).toContain('inputs.cjs');
  expect(configured).not.toContain('onoff');
});

test('the layout with no buttons plays a book as soon as it is loaded', async () => {
  const home = new Home().configure(readFileSync(join(packageRoot, 'layouts/no-buttons.toml')));
  const lytte = await home.start();
  await lytte.load(await makeBook(home));
  await until(() => lytte.heard().length > 0);
  expect((await lytte.send('status')).state).toBe('playing');
});

test('key records become edges, without repeats, until the device is lost', async () => {
  const pipe = join(scratchFolder(), 'pipe');
  execFileSync('mkfifo', [pipe]);
  const fd = await openDevice(pipe);
  const writer = openSync(pipe, constants.O_WRONLY);
  const got: unknown[] = [];
  const lost = new Promise<void>((resolve) => follow(fd, native.readKeys, (edge) => got.push(edge), resolve));

  const timeBytes = 2 * (Number(execFileSync('getconf', ['LONG_BIT'])) / 8);
  const send = (type: number, code: number, value: number) => {
    const record = Buffer.alloc(timeBytes + 8, 0xff);
    record[`writeUInt16${endianness()}`](type, timeBytes);
    record[`writeUInt16${endianness()}`](code, timeBytes + 2);
    record[`writeInt32${endianness()}`](value, timeBytes + 4);
    writeSync(writer, record);
  };
  const [SYNC, KEY, MOVE, DROPPED] = [0, 1, 2, 3];
  send(KEY, 164, 1);
  for (let i = 0; i < 200; i++) send(KEY, 164, 2);
  send(MOVE, 1, 1);
  send(SYNC, 0, 0);
  send(KEY, 164, 0);
  send(SYNC, DROPPED, 0);
  closeSync(writer);
  await lost;
  expect(got).toEqual([{ button: 164, down: true }, { button: 164, down: false }, 'overrun']);
});

test('a device is noticed when it appears and when it is opened up, in a folder that comes and goes', async () => {
  const top = scratchFolder();
  const [folder, device] = [join(top, 'input'), join(top, 'input/event0')];
  let seen: string | number | undefined;
  const stop = watchFolders([top, folder], async () => {
    const names = await readdir(folder).catch(() => []);
    seen = names.length === 0 ? 'nothing' : await stat(device).then(({ mode }) => mode & 0o777, String);
  });
  onTestFinished(stop);
  for (let round = 0; round < 2; round++) {
    seen = undefined;
    mkdirSync(folder);
    await until(() => seen === 'nothing');
    writeFileSync(device, '', { mode: 0o600 });
    await until(() => seen === 0o600);
    chmodSync(device, 0o660);
    await until(() => seen === 0o660);
    rmSync(folder, { recursive: true });
  }
});
