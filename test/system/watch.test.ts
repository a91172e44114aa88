// What needs no USB bus. test/guest/desktop.test.ts has the rest.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { Follower } from '../../cli/watch/follower.ts';
import { packageRoot } from '../../src/package-root.ts';
import { Home, LYTTE, until } from '../support/supervisor.ts';
import { makeTimecode } from '../support/timecode.ts';

function isRunning(pid: number): boolean {
  try {
    return readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1][0] !== 'Z';
  } catch {
    return false;
  }
}

async function watching() {
  const watch = spawn('node', [LYTTE, 'watch'], { env: new Home().env, detached: true });
  onTestFinished(() => void watch.kill('SIGKILL'));
  const exited = once(watch, 'exit').then(([status, signal]) => status ?? signal);
  let output = '';
  for (const stream of [watch.stdout, watch.stderr]) stream.on('data', (text) => (output += text));
  await until(() => output.includes('waiting for one') || watch.exitCode !== null);
  expect(output).toContain('watching for sticks');
  const monitor = () => Number(readFileSync(`/proc/${watch.pid}/task/${watch.pid}/children`, 'utf8'));
  return { pid: watch.pid!, exited, monitor };
}

test.each([
  ['SIGTERM', 1, 0],
  ['SIGHUP', 1, 0],
  ['SIGINT', -1, 0],
  ['SIGKILL', 1, 'SIGKILL'],
])('%s ends it while usb-detection is monitoring, and no process is left', async (signal, toGroup, outcome) => {
  const { pid, exited, monitor } = await watching();
  const child = monitor();
  expect(readFileSync(`/proc/${child}/maps`, 'utf8')).toContain('detection.node');
  process.kill(toGroup * pid, signal);
  expect(await exited).toBe(outcome);
  await until(() => !isRunning(child));
});

test('when usb-detection crashes it is started again', async () => {
  const { pid, monitor } = await watching();
  const first = monitor();
  process.kill(first, 'SIGKILL');
  await until(() => monitor() && monitor() !== first);
  expect(isRunning(pid)).toBe(true);
});

test('it says so in one line where usb-detection is absent or was not built', async () => {
  const home = new Home();
  const copy = (path: string) =>
    cpSync(join(packageRoot, path), join(home.folder, path), {
      recursive: true,
      filter: (from) => !from.endsWith('usb-detection/build'),
    });
  const run = () => home.run(join(home.folder, 'dist/lytte.cjs'), 'watch');
  const saying = (fault: string) => ({
    status: 1,
    stdout: '',
    stderr: expect.stringMatching(new RegExp(`^lytte: .*usb-detection, which ${fault}.*libudev-dev.*\n$`)),
  });
  copy('dist');
  expect(await run()).toEqual(saying('is not installed'));
  for (const name of ['usb-detection', 'bindings', 'file-uri-to-path']) copy(`node_modules/${name}`);
  expect(await run()).toEqual(saying("can't be loaded"));
});

async function sticks() {
  const home = new Home();
  const [emma, kim, photos] = ['Emma', 'Kim; "2"', 'photos'].map((name) => {
    mkdirSync(join(home.folder, name));
    return { point: join(home.folder, name), identity: name };
  });
  await makeTimecode(join(emma.point, '1.wav'), { start: 0, seconds: 5 });
  await makeTimecode(join(kim.point, '1.wav'), { start: 100, seconds: 5 });
  const failures: string[] = [];
  const follower = (known: (typeof emma)[]) =>
    new Follower(known, { done: () => undefined, failed: (text) => failures.push(text) }, home.socket);
  return { home, emma, kim, photos, failures, follower };
}

test('the newer stick is loaded, the older again when that goes, and one with no book changes nothing', async () => {
  const { home, emma, kim, photos, failures, follower } = await sticks();
  const supervisor = await home.start();
  const following = follower([]);
  const loadedWith = async (...mounted: (typeof emma)[]) => {
    await following.follow(mounted);
    return (await supervisor.send('status')).path;
  };
  expect(await loadedWith(emma)).toBe(emma.point);
  expect(await loadedWith(emma, kim)).toBe(kim.point);
  expect(await loadedWith(emma, kim, photos)).toBe(kim.point);
  expect(failures).toEqual([expect.stringContaining('no book')]);
  expect(await loadedWith(emma, photos)).toBe(emma.point);
  expect(await loadedWith()).toBeNull();
});

test('a stick that is already in waits for a supervisor, and never takes the place of a loaded book', async () => {
  const { home, emma, kim, failures, follower } = await sticks();
  const following = follower([emma]);
  await following.follow([emma]);
  await following.follow([emma]);
  expect(failures).toEqual([expect.stringContaining('no supervisor')]);

  const busy = await home.start([kim.point]);
  await following.follow([emma]);
  expect((await busy.send('status')).path).toBe(kim.point);
  await busy.kill();

  const idle = await home.start();
  await following.follow([emma]);
  expect((await idle.send('status')).path).toBe(emma.point);
});
