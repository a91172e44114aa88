import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { makeBook } from '../support/books.ts';
import { makeShelf, shelfTitle } from '../support/shelves.ts';
import { expectNear, Home, type Supervisor, until } from '../support/supervisor.ts';

const BOOKS = 40;

async function withStick() {
  const home = new Home();
  return { home, stick: await makeShelf(join(home.folder, 'stick'), BOOKS, 2) };
}

const booksOf = async (lytte: Supervisor) => (await lytte.client.run('books')).result;

/** Leaves the loaded book in progress at 3 s or a little later, and gives that place. */
async function hearSome(lytte: Supervisor) {
  await lytte.send('navigate 3; play');
  await lytte.listen(0.2);
  const { position } = await lytte.send('pause');
  await lytte.send('unload');
  return position!;
}

test('the first book of a new stick is loaded before any far folder is opened, and the rest is read behind it', async () => {
  const { home, stick } = await withStick();
  const trace = join(home.folder, 'trace');
  const lytte = await home.start([], ['strace', '-f', '-s', '60', '-e', 'trace=openat,write,writev', '-o', trace]);
  expect(await lytte.load(stick)).toMatchObject({ title: shelfTitle(1), book: { number: 1, count: BOOKS } });
  await lytte.send('play');
  await lytte.listen(0.5);
  expectNear(lytte.heard()[0].bookFrom, 0, 0.05);

  const books = await until(async () =>
    (await booksOf(lytte)).some(({ pending }) => pending) ? null : booksOf(lytte),
  );
  expect(books.map(({ title }) => title)).toEqual(Array.from({ length: BOOKS }, (_, i) => shelfTitle(i + 1)));
  for (const { duration } of books) expectNear(duration, 10, 0.1);
  await lytte.send('quit');
  await lytte.exited;
  const calls = readFileSync(trace, 'utf8');
  expect(calls.indexOf(`${shelfTitle(10)}"`)).toBeGreaterThan(calls.indexOf('\\"state\\":\\"paused\\"'));
  expect(calls).toContain('\\"state\\":\\"paused\\"');
});

test('straight after the load, `books` lists every book and `book` reaches any', async () => {
  const { home, stick } = await withStick();
  const lytte = await home.start();
  const { result } = await lytte.client.send(`load ${stick}; books`).then((reply) => reply as { result: object[] });
  expect(result).toHaveLength(BOOKS);
  expect(result[0]).toMatchObject({ current: true, pending: false });
  expect(result.at(-1)).toMatchObject({ number: BOOKS, title: shelfTitle(BOOKS), current: false });
  expect(await lytte.send(`unload; load ${stick}; book -1`)).toMatchObject({ title: shelfTitle(BOOKS) });
});

test('the book in progress is resumed: in its place, after another stick, and under a new name', async () => {
  const { home, stick } = await withStick();
  const lytte = await home.start([stick]);
  await lytte.send('book 31');
  const position = await hearSome(lytte);
  expect(await lytte.load(stick)).toMatchObject({ title: shelfTitle(31), book: { number: 31, count: BOOKS } });

  await lytte.load(await makeBook(join(home.folder, 'other'), [['1.mp3', 10]], 500));
  await hearSome(lytte);
  expect(await lytte.load(stick)).toMatchObject({ title: shelfTitle(31) });
  await lytte.send('unload');

  mkdirSync(join(stick, 'Zola'));
  renameSync(join(stick, shelfTitle(31)), join(stick, 'Zola', 'Nana'));
  await makeBook(join(stick, shelfTitle(31)), [['1.mp3', 10]], 900);
  const status = await lytte.load(stick);
  expect(status.title).toBe('Nana');
  expectNear(status.position, position, 0.01);
});

test('a book in progress that only the rest of the stick shows is changed to, since nothing has been pressed', async () => {
  const { home, stick } = await withStick();
  const lytte = await home.start([stick]);
  await lytte.send('book 20');
  const position = await hearSome(lytte);
  execFileSync('zip', ['-r0', join(stick, 'Packed.zip'), '.'], { cwd: join(stick, shelfTitle(20)) });
  rmSync(join(stick, shelfTitle(20)), { recursive: true });
  await lytte.load(stick);
  expectNear((await lytte.until(({ title }) => title === 'Packed')).position, position, 0.01);
});

test('books that are finished or refused are passed over, however many', async () => {
  const { home, stick } = await withStick();
  for (let number = 2; number <= 9; number++) writeFileSync(join(stick, shelfTitle(number), '02.mp3'), 'not sound');
  const lytte = await home.start([join(stick, shelfTitle(1))]);
  await lytte.send('navigate 9.8; play');
  await lytte.until(({ state }) => state === 'finished');
  expect(await lytte.load(stick)).toMatchObject({ title: shelfTitle(10), book: { number: 10, count: BOOKS } });
});

test.each([
  ['of many discs at the top of the stick', '', 30],
  ['of many discs among other books', 'A long tale', 30],
  ['of a few discs among other books', 'A long tale', 5],
])('a book %s is loaded whole', async (_, folder, discs) => {
  const { home, stick } = await withStick();
  for (let number = 1; number <= BOOKS; number++) {
    const from = join(stick, shelfTitle(number));
    if (number <= discs) cpSync(from, join(stick, folder, `CD ${number}`), { recursive: true });
    if (number <= discs || folder === '') rmSync(from, { recursive: true });
  }
  const lytte = await home.start();
  const status = await lytte.load(stick);
  expectNear(status.duration, 10 * discs, 0.5);
  await hearSome(lytte);
  expectNear((await lytte.load(stick)).duration, 10 * discs, 0.5);
});

test('the first book is the first by the order of the shelf, not of the alphabet', async () => {
  const { home, stick } = await withStick();
  const words = ['One', 'Two', 'Three', 'Four', 'Five', 'Six', 'Seven', 'Eight'];
  for (const [i, word] of words.entries()) renameSync(join(stick, shelfTitle(i + 1)), join(stick, `Book ${word}`));
  const lytte = await home.start();
  expect((await lytte.load(stick)).title).toBe('Book One');
  expect((await booksOf(lytte))[0]).toMatchObject({ title: 'Book One', current: true });
});
