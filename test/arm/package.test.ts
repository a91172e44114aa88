// The ARM packages, run by Debian's own ARM Node and GStreamer under qemu-user.
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, mkdtempSync, readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest';
import { eventually, onHost } from '../guest/support/guest.ts';
import { EAR_RATE, hear, makeTimecode, readPcm } from '../support/timecode.ts';

/** An RF64 file of silence that takes no room on disk, and then ten seconds of time code. Gives where that starts. */
async function makeHugeWav(path: string): Promise<number> {
  const [rate, frameBytes, start] = [48_000, 4, 23_000];
  await makeTimecode(path, { start, seconds: 10, rate, channels: 2, ffmpeg: ['-rf64', 'always'] });
  const file = readFileSync(path);
  const [sizes, data] = [file.indexOf('ds64') + 8, file.indexOf('data') + 8];
  const gap = start * rate * frameBytes;
  expect(gap).toBeGreaterThan(2 ** 32);
  [gap, gap, gap / frameBytes].forEach((more, field) => {
    file.writeBigUInt64LE(file.readBigUInt64LE(sizes + 8 * field) + BigInt(more), sizes + 8 * field);
  });
  writeFileSync(path, file.subarray(0, data));
  truncateSync(path, data + gap);
  appendFileSync(path, file.subarray(data));
  return start;
}

describe.each([
  { arch: 'arm64', qemu: 'qemu-aarch64', nodeCalls: 'arm64', armVersion: 8 },
  { arch: 'armhf', qemu: 'qemu-arm', nodeCalls: 'arm', armVersion: 7 },
])('the $arch package', ({ arch, qemu, nodeCalls, armVersion }) => {
  let folder: string;
  let supervisor: ChildProcess | undefined;
  const at = (name: string) => join(folder, name);
  const command = (name: string) => at(`package/usr/lib/lytte/dist/${name}.cjs`);
  const ctl = (...words: string[]) => onHost(at('node'), command('lytte-ctl'), '--socket', at('socket'), ...words);
  // Asked often, so by the host's own Node.
  const status = async () =>
    JSON.parse(await onHost('node', command('lytte-ctl'), '--socket', at('socket'), 'status', '--json'));
  const heard = async () => hear(await readPcm(at('heard.wav')), EAR_RATE);

  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), 'lytte-arm-'));
    const tree = await onHost('test/arm/make-tree', arch);
    await onHost('dpkg-deb', '--raw-extract', await onHost('scripts/build-deb', arch), at('package'));
    // The host's kernel can't start ARM programs, so Node's own children go through this script too.
    writeFileSync(at('exec-path.cjs'), `process.execPath = ${JSON.stringify(at('node'))};`);
    const script = `#!/bin/sh
      export GST_REGISTRY_FORK=no HOME='${folder}' XDG_CACHE_HOME='${folder}'
      # qemu-arm's -L doesn't cover statx, so GStreamer would find no plug-in.
      export GST_PLUGIN_SYSTEM_PATH="$(echo '${tree}'/usr/lib/*/gstreamer-1.0)"
      exec ${qemu} -L '${tree}' '${tree}/usr/bin/node' --require '${at('exec-path.cjs')}' "$@"`;
    writeFileSync(at('node'), script, { mode: 0o755 });
    const config = `store_path = "${at('store')}"
      control.socket_path = "${at('socket')}"
      navigation = { load_seek_back = "0s", seek_back_levels = {} }
      voice.enabled = false`;
    writeFileSync(at('config.toml'), config);
  });
  afterEach(() => void supervisor?.kill('SIGKILL'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));

  async function start(book: string) {
    const args = [command('lytte'), '--config', at('config.toml'), '--record', at('heard.wav'), book];
    supervisor = spawn(at('node'), args, { stdio: ['ignore', 'ignore', 'inherit'] });
    await eventually(async () => expect((await status()).state).toBe('paused'));
  }

  async function quit() {
    const [[code]] = await Promise.all([once(supervisor!, 'exit'), ctl('quit')]);
    expect(code).toBe(0);
  }

  async function playsFrom(seconds: number) {
    await ctl('navigate', `${seconds}s`);
    await ctl('play');
    await eventually(async () => expect((await heard()).at(-1)?.bookTo).toBeGreaterThan(seconds + 1));
    await ctl('pause');
    expect((await heard())[0].bookFrom).toBeCloseTo(seconds, 1);
  }

  test('is for the processor that it says', async () => {
    expect(await onHost(at('node'), '-p', 'process.arch')).toBe(nodeCalls);
    expect(readFileSync(at('package/DEBIAN/preinst'), 'utf8')).toContain(`built_for='${armVersion}'`);
  });

  test('plays an MP3, seeks in it and stores the place', async () => {
    await makeTimecode(at('book.mp3'), { start: 0, seconds: 200, uneven: true, ffmpeg: ['-q:a', '4'] });
    await start(at('book.mp3'));
    await playsFrom(70);
    await quit();
    const reached = (await heard()).at(-1)!.bookTo;
    await start(at('book.mp3'));
    expect((await status()).position).toBeCloseTo(reached, 0);
    await quit();
  });

  test('seeks past 4 GiB', async () => {
    const sound = await makeHugeWav(at('huge.wav'));
    await start(at('huge.wav'));
    await playsFrom(sound + 2);
    await quit();
  });
});
