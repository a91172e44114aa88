// The tarball, unpacked where npm would put it. To spare minutes of compiling, it is lent the checkout's addons.
import { execFile } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { packageRoot } from '../../src/package-root.ts';
import { Home, Supervisor } from '../support/supervisor.ts';
import { makeTimecode } from '../support/timecode.ts';

const folder = mkdtempSync(join(tmpdir(), 'lytte-'));
const source = join(folder, 'source');
const installed = join(folder, 'node_modules/lytte');
const manifest = JSON.parse(readFileSync(join(packageRoot, 'package.json'), 'utf8'));

const run = (cwd: string, [program, ...words]: string[], env = {}) =>
  promisify(execFile)(program, words, { cwd, env: { ...process.env, npm_config_update_notifier: 'false', ...env } });

beforeAll(async () => {
  // A copy, because packing builds dist/ anew while other tests are running it.
  const isSource = (path: string) => !/^\/(\.git|build|dist|node_modules|test)$/.test(path.slice(packageRoot.length));
  cpSync(packageRoot, source, { recursive: true, filter: isSource });
  symlinkSync(join(packageRoot, 'node_modules'), join(source, 'node_modules'));
  await run(source, ['npm', 'pack']);
  mkdirSync(join(installed, 'node_modules'), { recursive: true });
  await run(installed, ['tar', '-xf', join(source, `lytte-${manifest.version}.tgz`), '--strip-components=1']);
  for (const name of Object.keys(manifest.dependencies)) {
    symlinkSync(join(packageRoot, 'node_modules', name), join(installed, 'node_modules', name));
  }
  cpSync(join(packageRoot, 'build/Release/lytte.node'), join(installed, 'build/Release/lytte.node'));
});
afterAll(() => rmSync(folder, { recursive: true }));

async function playing() {
  const home = new Home();
  const book = join(home.folder, 'Emma.mp3');
  await makeTimecode(book, { start: 0, seconds: 60 });
  const words = [join(installed, manifest.bin.lytte), '--sink', 'fakesink', '--play', book];
  const supervisor = new Supervisor(home, words, '');
  await supervisor.ready();
  await supervisor.listen(0.5);
  return home;
}

test('both commands work with only what is packed and the declared dependencies', async () => {
  const home = await playing();
  const ctl = await run(home.folder, [join(installed, manifest.bin['lytte-ctl']), 'status', '--json'], home.env);
  expect(JSON.parse(ctl.stdout)).toMatchObject({ state: 'playing', title: 'Emma' });
  for (const page of manifest.man) expect(existsSync(join(installed, page)), page).toBe(true);
});

test('every source and header of the addon is packed', async () => {
  const sources = readFileSync(join(installed, 'binding.gyp'), 'utf8').match(/src\/[\w/]+\.cc/g)!;
  // -MG lets the system's headers be missing. One of ours that is missing is listed by its bare name.
  const listing = (cwd: string) => run(cwd, ['g++', '-MM', '-MG', ...sources]);
  expect((await listing(installed)).stdout).toBe((await listing(packageRoot)).stdout);
});

test('a missing GStreamer header stops the install with one line that names the package', async () => {
  const env = { PKG_CONFIG_LIBDIR: folder, PKG_CONFIG_PATH: '' };
  await expect(run(installed, ['npm', 'run', '--silent', 'install'], env)).rejects.toMatchObject({
    stdout: '',
    stderr: expect.stringMatching(/^lytte: .*sudo apt install libgstreamer1.0-dev libgstreamer-plugins-base1.0-dev\n$/),
  });
});

test('the client has types, and works, from an ES module and from CommonJS', async () => {
  const program = `import { Client, LytteError, type Status } from 'lytte';
    void Client.connect().then(async (client) => {
      const status: Status = (await client.run('status')).result;
      const { result } = await client.run('chapters');
      // @ts-expect-error A chapter has no such field.
      void result[0].colour;
      // @ts-expect-error There is no such action.
      const refusal = await client.run('dance').catch((error) => error instanceof LytteError && error.code);
      console.log(status.title, result[0].number, refusal);
      client.close();
    });`;
  for (const name of ['use.mts', 'use.cts']) writeFileSync(join(folder, name), program);
  const tsc = join(packageRoot, 'node_modules/typescript/bin/tsc');
  await run(folder, ['node', tsc, '--strict', '--module', 'node16', '--target', 'es2022', 'use.mts', 'use.cts']);
  const home = await playing();
  for (const name of ['use.mjs', 'use.cjs']) {
    expect((await home.run(join(folder, name))).stdout).toBe('Emma 1 unknown_action\n');
  }
});

test('installing from git with -g puts back the folder that npm has swapped for a link to its clone', async () => {
  const prefix = join(folder, 'prefix');
  const modules = join(prefix, 'lib/node_modules');
  mkdirSync(join(modules, '.lytte-AbCd1234/node_modules/better-sqlite3'), { recursive: true });
  mkdirSync(join(source, '.git'));
  symlinkSync(source, join(modules, 'lytte'));
  const env = { npm_config_global: 'true', npm_config_global_prefix: prefix, _PACOTE_NO_PREPARE_: 'git+file:' };
  await run(source, ['node', 'scripts/npm-hook.js', 'preinstall'], env);
  expect((await run(modules, ['find', '.', '-type', 'd'])).stdout).toContain('./lytte/node_modules/better-sqlite3');
});
