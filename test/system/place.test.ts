import { execFileSync } from 'node:child_process';
import {
  cpSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  truncateSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { expect, test } from 'vitest';
import { packageRoot } from '../../src/package-root.ts';
import { VERSION } from '../../src/store/migrations.ts';
import { SqliteStore } from '../../src/store/store.ts';
import { makeBook } from '../support/books.ts';
import { expectNear, Home, PLAIN, until } from '../support/supervisor.ts';
import { makeTimecode } from '../support/timecode.ts';

const FILES = [
  ['1.mp3', 20],
  ['2.mp3', 20],
  ['3.mp3', 20],
] as [string, number][];

async function homeWithBook(config = {}) {
  const home = new Home().configure({ ...PLAIN, ...config });
  return { home, book: await makeBook(join(home.folder, 'book'), FILES) };
}

test('after a pull nothing is lost, and the book goes on a little before', async () => {
  const { home, book } = await homeWithBook({ navigation: { load_seek_back: '3s' } });
  const lytte = await home.start(['--play', '--at', '25', book]);
  await lytte.listen(1);
  await lytte.client.run('unload', home.folder);
  const [{ bookTo }] = lytte.heard();
  await lytte.kill();
  const again = await home.start(['--play', '--last']);
  await again.listen(1);
  expectNear(again.heard()[0].bookFrom, bookTo - 3, 0.06);
});

test.each([
  ['SIGKILL', 1.3],
  ['SIGTERM', 0.06],
] as const)('%s during play loses at most %d s, with autosave every second', async (signal, loss) => {
  const { home, book } = await homeWithBook({ playback: { autosave_interval: '1s' } });
  const lytte = await home.start(['--play', '--at', '5', book]);
  await lytte.listen(2.6);
  await lytte.kill(signal);
  const [{ bookTo }] = lytte.heard();
  const { position } = await (await home.start([book])).send('status');
  expect(position).toBeLessThan(bookTo + 0.06);
  expect(position).toBeGreaterThan(bookTo - loss);
});

test('a jump is synced to the disk before it is acknowledged, and nothing is written while paused', async () => {
  const { home, book } = await homeWithBook({ playback: { autosave_interval: '100ms' } });
  const trace = join(home.folder, 'trace');
  const calls = 'trace=fsync,fdatasync,write,pwrite64';
  const lytte = await home.start([book], ['strace', '-D', '-y', '-s', '64', '-e', calls, '-o', trace]);
  await lytte.send('navigate 33');
  await lytte.send('sleep 1s');
  const asked = Date.now();
  await lytte.until(() => Date.now() > asked + 500);
  await lytte.refusal('the_end');
  const lines = await until(() => /^[^]*unknown_action/.exec(readFileSync(trace, 'utf8'))?.[0].split('\n'));
  const replies = lines.flatMap((line, i) => (line.includes('{\\"ok\\"') ? [i] : []));
  const touches = lines.flatMap((line, i) => (line.includes('/store') ? [i] : []));
  const [jump, sleep] = replies
    .filter((reply, i) => touches.some((at) => at < reply && at > (replies[i - 1] ?? reply)))
    .slice(-2);
  expect(lines[touches.findLast((at) => at < jump)!]).toMatch(/^f(data)?sync\(.*store-wal/);
  expect(touches.filter((at) => at > sleep)).toEqual([]);
});

test("an hour's 240 autosaves write less than 5 MB", async () => {
  const { home, book } = await homeWithBook({ playback: { autosave_interval: '100ms' } });
  const lytte = await home.start(['--sink', 'fakesink', '--play', book]);
  const written = () => Number(/wchar: (\d+)/.exec(readFileSync(`/proc/${lytte.process.pid}/io`, 'utf8'))![1]);
  const before = written();
  // Every save is a change of status. Those lines are counted too, which errs on the safe side.
  let saves = 0;
  await lytte.client.subscribe(() => saves++);
  await until(() => saves > 240);
  expect(written() - before).toBeGreaterThan(240 * 1024);
  expect(written() - before).toBeLessThan(5e6);
});

test('an index that is finished during a pause is not written until there is a reason to', async () => {
  const home = new Home();
  const book = await makeBook(join(home.folder, 'book'), [['1.mp3', 40, { rate: 44_100, ffmpeg: ['-b:a', '320k'] }]]);
  const lytte = await home.start([book]);
  const logSize = () => statSync(`${home.store}-wal`).size;
  const hasReader = () => readFileSync(`/proc/${lytte.process.pid}/task/${lytte.process.pid}/children`, 'utf8') !== '';
  await lytte.send('unload');
  await until(() => !hasReader());
  await lytte.load(book);
  const before = logSize();
  await until(hasReader);
  await until(() => !hasReader());
  expect(logSize()).toBe(before);
  await lytte.send('store_position');
  expect(logSize()).toBeGreaterThan(before);
});

test('a renamed folder, renamed files, another stick and an added file keep the place', async () => {
  const { home, book } = await homeWithBook();
  const lytte = await home.start(['--at', '33', book]);
  const [renamed, copy] = [join(home.folder, 'Blåbær; "2"'), join(home.folder, 'other/copy')];
  renameSync(book, renamed);
  expect((await lytte.load(renamed)).position).toBe(33);
  for (const name of readdirSync(renamed)) renameSync(join(renamed, name), join(renamed, `Part ${name}`));
  expect((await lytte.load(renamed)).position).toBe(33);
  cpSync(renamed, copy, { recursive: true });
  await makeTimecode(join(copy, 'Part 4.mp3'), { start: 60, seconds: 5 });
  expect(await lytte.load(copy)).toMatchObject({ position: 33, duration: 65 });
});

test('new audio under the same names, sizes and dates starts afresh, even after the same jingle', async () => {
  const home = new Home();
  const stick = join(home.folder, 'stick');
  const fill = async (start: number) => {
    await makeBook(stick, [['1.wav', 2]]);
    await makeBook(stick, [['2.wav', 10]], start);
    for (const name of readdirSync(stick)) utimesSync(join(stick, name), 1000, 1000);
  };
  await fill(100);
  const lytte = await home.start(['--at', '7', stick]);
  await fill(200);
  expect((await lytte.load(stick)).position).toBe(0);
  await fill(100);
  expect((await lytte.load(stick)).position).toBe(7);
});

test.each([
  ['is gone', (file: string) => rmSync(file)],
  ['is cut short', (file: string) => truncateSync(file, statSync(file).size >> 6)],
])('a file that %s is neither skipped nor the end of the book', async (_, spoil) => {
  const { home, book } = await homeWithBook();
  const lytte = await home.start(['--at', '39', book]);
  const whole = readFileSync(join(book, '3.mp3'));
  spoil(join(book, '3.mp3'));
  await lytte.send('play');
  const status = await lytte.until(({ state }) => state !== 'playing');
  expect(status).toMatchObject({
    state: 'paused',
    trouble: { code: 'read_error', message: expect.stringContaining('3.mp3') },
  });
  expectNear(status.position, lytte.heard()[0].bookTo, 0.06);
  expectNear(status.position, 40.2, 0.25);
  writeFileSync(join(book, '3.mp3'), whole);
  await lytte.send('play');
  expect((await lytte.listen(1)).trouble).toBeNull();
});

test('a stick that is gone when play resumes leaves the stored place', async () => {
  const { home, book } = await homeWithBook();
  const lytte = await home.start(['--at', '33', book]);
  renameSync(book, `${book}-away`);
  expect((await lytte.refusal('play')).code).toBe('read_error');
  expect((await lytte.load(`${book}-away`)).position).toBe(33);
});

test('while a stick stalls the socket answers, then the trouble is told, and the place holds', async () => {
  const { home, book } = await homeWithBook();
  const lytte = await home.start(['--at', '39', book]);
  // Opening a pipe that nobody writes to never returns.
  rmSync(join(book, '3.mp3'));
  execFileSync('mkfifo', [join(book, '3.mp3')]);
  await lytte.send('play');
  await lytte.until(({ position }) => position! > 39.95);
  expect(await lytte.send('volume 70')).toMatchObject({ state: 'playing', volume: 70 });
  const status = await lytte.until(({ state }) => state === 'paused');
  expect(status).toMatchObject({ position: 40, trouble: { message: "3.mp3 can't be read: it has stopped answering" } });
  await lytte.send('quit');
  expect(await lytte.exited).toBe(0);
});

test('with a damaged store it plays, says so and keeps the file', async () => {
  const { home, book } = await homeWithBook();
  await (await home.start([book])).kill('SIGTERM');
  writeFileSync(home.store, Buffer.alloc(8192));
  const lytte = await home.start(['--play', book]);
  await lytte.listen(1);
  expect(lytte.heard()).toHaveLength(1);
  expect(lytte.log).toMatch(/damaged.*kept as .*store\.damaged/);
  expect(statSync(`${home.store}.damaged`).size).toBe(8192);
});

test('with a full disk it plays on, says so, and saves the place once there is room', async () => {
  const { home, book } = await homeWithBook();
  await (await home.start(['--at', '10', book])).kill('SIGTERM');
  const lytte = await home.start(['--sink', 'fakesink', book]);
  const limit = (bytes: string) => execFileSync('prlimit', [`--pid=${lytte.process.pid}`, `--fsize=${bytes}:`]);
  limit('0');
  expect(await lytte.send('navigate +20; play')).toMatchObject({
    state: 'playing',
    trouble: { code: 'store_unwritable' },
  });
  expect((await lytte.refusal('pause; navigate 44; store_position')).code).toBe('store_unwritable');
  expect((await lytte.send('unload; load book')).position).toBe(44);
  limit('unlimited');
  expect((await lytte.send('store_position')).trouble).toBeNull();
  await lytte.kill();
  expect((await (await home.start([book])).send('status')).position).toBe(44);
});

test.each(['SIGTERM', 'SIGKILL'] as const)(
  'on a disk that filled up after %s, the place is still read',
  async (signal) => {
    const { home, book } = await homeWithBook();
    await (await home.start(['--at', '10', book])).kill(signal);
    const lytte = await home.start(['--sink', 'fakesink', '--play', book], ['prlimit', '--fsize=0:']);
    const status = await lytte.listen(0.5);
    expect(status.position).toBeGreaterThan(10);
    expect(status.trouble?.code).toBe('store_unwritable');
  },
);

test.each([
  ['no store yet', null],
  ['a damaged store', Buffer.alloc(8192, 1)],
])('a full disk with %s leaves no pile of damaged files, however often it is tried', async (_, contents) => {
  const { home, book } = await homeWithBook();
  mkdirSync(dirname(home.store), { recursive: true });
  if (contents) writeFileSync(home.store, contents);
  for (let start = 0; start < 2; start++) {
    const lytte = await home.start(['--sink', 'fakesink', book], ['prlimit', '--fsize=0:']);
    for (let tries = 0; tries < 3; tries++)
      expect((await lytte.refusal('store_position')).code).toBe('store_unwritable');
    await lytte.kill('SIGTERM');
  }
  expect(readdirSync(dirname(home.store))).toEqual(contents ? ['store'] : []);
});

test("once a store that couldn't be read is back, the book that began afresh goes to its real place", async () => {
  const { home, book } = await homeWithBook();
  await (await home.start(['--at', '45', book])).kill('SIGTERM');
  const folder = dirname(home.store);
  renameSync(folder, `${folder}-away`);
  writeFileSync(folder, '');
  const lytte = await home.start(['--play', book]);
  await lytte.listen(0.3);
  rmSync(folder);
  renameSync(`${folder}-away`, folder);
  expect((await lytte.send('store_position')).trouble).toBeNull();
  expectNear((await until(() => lytte.heard()[1])).bookFrom, 45, 0.06);
});

test('a kill at any write of the migration from version 1 loses nothing', async () => {
  const home = new Home();
  const fixture = readFileSync(join(packageRoot, 'test/stores/version-1.sql'), 'utf8');
  const versions = new Set<unknown>();
  for (let write = 1; !versions.has(VERSION); write += 7) {
    rmSync(dirname(home.store), { recursive: true, force: true });
    mkdirSync(dirname(home.store), { recursive: true });
    new Sqlite(home.store).exec(`PRAGMA journal_mode = WAL; ${fixture}`).close();
    const lytte = home.spawn(
      [],
      ['strace', '-D', '-o', '/dev/null', '-e', `inject=pwrite64:signal=KILL:when=${write}`],
    );
    await lytte.ready().catch(() => undefined);
    await lytte.kill();
    const left = new Sqlite(home.store, { readonly: true });
    versions.add(left.pragma('user_version', { simple: true }));
    left.close();
    const store = new SqliteStore(home.store, ({ message }) => expect.unreachable(message));
    expect(store.exportAll().books).toMatchObject([
      { place: { offset: 12.5 }, marks: [{ name: 'duel' }], history: [{}] },
    ]);
    store.close();
  }
  expect([...versions]).toEqual([1, VERSION]);
});

test.each(['folder', 'manifest', 'DAISY', 'ZIP'])('a %s that is mended goes on at the same words', async (kind) => {
  const home = new Home();
  const [files, stick] = [join(home.folder, 'files'), join(home.folder, 'stick')];
  const fill = async (numbers: number[], rate: string) => {
    for (const folder of [files, stick]) rmSync(folder, { recursive: true, force: true });
    for (const n of numbers)
      await makeBook(files, [[`${n}.mp3`, 10, { ffmpeg: ['-b:a', n === 3 ? rate : '32k'] }]], n * 100);
    const names = numbers.map((n) => `${n}.mp3`);
    if (kind === 'manifest')
      writeFileSync(join(files, 'audiobook.json'), JSON.stringify({ title: 'B', readingOrder: names }));
    if (kind === 'DAISY') {
      const pars = numbers.map(
        (n) => `<par id="p${n}"><audio src="${n}.mp3" clip-begin="npt=0s" clip-end="npt=10s"/></par>`,
      );
      writeFileSync(join(files, 'a.smil'), `<smil><body><seq>${pars.join('')}</seq></body></smil>`);
      writeFileSync(
        join(files, 'ncc.html'),
        `<html><body><h1><a href="a.smil#p${numbers[0]}">B</a></h1></body></html>`,
      );
    }
    mkdirSync(stick);
    if (kind === 'ZIP') execFileSync('zip', ['-q', join(stick, 'book.zip'), ...names], { cwd: files });
    else cpSync(files, stick, { recursive: true });
  };
  await fill([1, 2, 3, 5], '32k');
  const lytte = await home.start(['--at', '24', stick]);
  await lytte.send('mark here; unload');
  await fill([2, 3, 4, 5], '48k');
  await lytte.load(stick);
  await lytte.send('play');
  expectNear((await until(() => lytte.heard()[0])).bookFrom, 304, 0.06);
  expect((await lytte.client.run('marks')).result).toMatchObject([{ name: 'here', position: expect.closeTo(14, 1) }]);
});

test('export and import move the place and the bookmarks to another machine', async () => {
  const { home, book } = await homeWithBook();
  await (await home.start(['--at', '12', book])).send('mark duel; navigate 50');
  const other = new Home();
  writeFileSync(join(other.folder, 'places.json'), (await home.ctl('export')).stdout);
  const lytte = await other.start([book]);
  expect(await other.ctl('import', 'places.json')).toMatchObject({ status: 0, stdout: 'imported 1 book(s)\n' });
  expect((await lytte.send('status')).position).toBe(50);
  expect((await lytte.send('navigate @duel')).position).toBe(12);
});
