import { existsSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import Sqlite from 'better-sqlite3';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { packageRoot } from '../../src/package-root.ts';
import { Connection } from '../../src/store/connection.ts';
import { VERSION } from '../../src/store/migrations.ts';
import { SqliteStore } from '../../src/store/store.ts';
import { bookOf } from '../support/fakes.ts';
import { scratchFolder } from '../support/supervisor.ts';

function open(path = join(scratchFolder(), 'store')) {
  const reports: string[] = [];
  return Object.assign(new SqliteStore(path, ({ code }) => reports.push(code)), { path, reports });
}

function audio(...fingerprints: (string | null)[]) {
  const book = bookOf(
    'Any',
    fingerprints.map((fingerprint) => (fingerprint === 'jingle' ? 10 : 100)),
  );
  book.resources.forEach(
    (resource, i) => (resource.audio = fingerprints[i] ? { fingerprint: fingerprints[i], landmarks: [] } : null),
  );
  return book;
}

function hear(store: SqliteStore, book, offset: number, playedAt = 1000) {
  const place = { clip: 0, offset };
  const entry = { event: 'pause' as const, at: playedAt, place, origin: null, playing: false };
  store.recordOf(book).save({ place, volume: 40, speed: 1.5, finished: false, playedAt, playing: false }, entry);
}

const offsetIn = (store: SqliteStore, book) => store.recordOf(book).progress()?.place?.offset;

describe('a book is known by its content', () => {
  test.each([
    ['the same audio', ['jingle', 'a', 'b'], 7],
    ['a file added at the end', ['jingle', 'a', 'b', 'c'], 7],
    ["one file that can't be played now", ['jingle', null, 'b'], 7],
    ['new audio after the same jingle', ['jingle', 'x', 'y'], undefined],
    ['another order', ['a', 'jingle', 'b'], 7],
    ['a file added in front', ['c', 'jingle', 'a', 'b'], 7],
  ])('%s', (_, fingerprints, offset) => {
    const store = open();
    hear(store, audio('jingle', 'a', 'b'), 7);
    expect(offsetIn(store, audio(...fingerprints))).toBe(offset);
  });

  test('finding it takes no more queries among books that share a quarter of their sound with it', () => {
    const queriesAmong = (others: number) => {
      const store = open();
      for (let n = 0; n <= others; n++) hear(store, audio('shared', `a${n}`, `b${n}`, `c${n}`), n + 7);
      queries.mockClear();
      expect(offsetIn(store, audio('shared', 'a0', 'b0', 'c0'))).toBe(7);
      return queries.mock.calls.length;
    };
    const queries = vi.spyOn(Connection.prototype, 'all');
    onTestFinished(() => queries.mockRestore());
    expect(queriesAmong(20)).toBe(queriesAmong(0));
  });

  test('a place holds when a manifest cuts the same audio into other clips', () => {
    const store = open();
    hear(store, audio('a'), 70);
    const clips = [
      [50, 60],
      [0, 50],
      [60, 100],
    ].map(([from, to]) => ({ resource: 0, from, to }));
    expect(store.recordOf({ ...audio('a'), clips }).progress()!.place).toEqual({ clip: 2, offset: 70 });
  });
});

describe('a damaged store', () => {
  function filled() {
    const store = open();
    for (let i = 0; i < 20; i++) hear(store, audio(`book ${i}`), i + 1);
    store.cache.set('large', Buffer.alloc(100_000, 1));
    store.close();
    return store.path;
  }

  test.each([
    ['empty', () => Buffer.alloc(0), undefined],
    ['zero-filled', (bytes) => bytes.fill(0), undefined],
    ['text', () => Buffer.from('not a database, but long enough to be taken for one'.repeat(9)), undefined],
    ['half-written', (bytes) => bytes.subarray(0, bytes.length / 2), 5],
  ])('%s: it is kept, what can be read is recovered, and saving works', (_, damage, recovered) => {
    const path = filled();
    const damaged = damage(readFileSync(path));
    writeFileSync(path, damaged);
    const store = open(path);
    expect(offsetIn(store, audio('book 4'))).toBe(recovered);
    expect(store.reports).toEqual(['store_damaged']);
    expect(readFileSync(`${path}.damaged`).equals(damaged)).toBe(true);
    hear(store, audio('new'), 9);
    store.close();
    expect(offsetIn(open(path), audio('new'))).toBe(9);
  });

  test('whichever page is lost, the store goes on working', () => {
    const whole = readFileSync(filled());
    const holds = (page: number, filler: number) => {
      const path = join(scratchFolder(), 'store');
      writeFileSync(path, Buffer.from(whole).fill(filler, page * 4096, (page + 1) * 4096));
      const store = open(path);
      store.cache.get('large');
      store.lastPath();
      hear(store, audio('book 3'), 77);
      store.recordOf(audio('book 3')).marks();
      expect([offsetIn(store, audio('book 3')), store.trouble]).toEqual([77, null]);
      store.close();
    };
    fc.assert(fc.property(fc.nat(12), fc.constantFrom(0, 0xff, 0x0d), holds), { seed: 1, numRuns: 40 });
  });
});

test("a fresh start in memory, while the store can't be read, doesn't displace the real place", () => {
  const real = open();
  hear(real, audio('a'), 70);
  hear(real, audio('b'), 5);
  real.close();
  const folder = dirname(real.path);
  renameSync(folder, `${folder}-away`);
  writeFileSync(folder, 'a file, where the folder should be');
  const store = open(real.path);
  hear(store, audio('a'), 3, 2000);
  hear(store, audio('b'), 50, 2000);
  rmSync(folder);
  renameSync(`${folder}-away`, folder);
  store.retry();
  expect([store.trouble, offsetIn(store, audio('a')), offsetIn(store, audio('b'))]).toEqual([null, 70, 50]);
});

describe('versions', () => {
  test('a store from a newer version is never altered', () => {
    const { path } = open();
    const copy = join(scratchFolder(), 'store');
    const newer = new Sqlite(path);
    newer.pragma(`user_version = ${VERSION + 1}`);
    for (const suffix of ['', '-wal']) writeFileSync(copy + suffix, readFileSync(path + suffix));
    const store = open(copy);
    hear(store, audio('a'), 7);
    expect([offsetIn(store, audio('a')), store.trouble?.message]).toEqual([
      7,
      expect.stringContaining('newer version'),
    ]);
    store.close();
    for (const suffix of ['', '-wal'])
      expect(readFileSync(copy + suffix).equals(readFileSync(path + suffix))).toBe(true);
    expect(existsSync(`${copy}.damaged`)).toBe(false);
  });

  test.each(Array.from({ length: VERSION }, (_, i) => i + 1))('a store of version %d opens whole', (version) => {
    const path = join(scratchFolder(), 'store');
    new Sqlite(path).exec(readFileSync(join(packageRoot, `test/stores/version-${version}.sql`), 'utf8')).close();
    const store = open(path);
    const record = store.recordOf(audio('first', 'second'));
    const place = { clip: 1, offset: 12.5 };
    expect(record.progress()).toMatchObject({
      place,
      volume: 40,
      speed: 1.25,
      finished: false,
      playedAt: 1_790_000_000_000,
    });
    expect(record.marks()).toMatchObject([{ name: 'duel', place }]);
    expect(record.history()).toMatchObject([{ number: 1, event: 'jump', place }]);
    expect(record.takeBack('jump')).toEqual({ clip: 0, offset: 3 });
    expect(store.preference('step')).toBe(version >= 2 ? '5m' : null);
    expect([store.lastPath(), store.reports]).toEqual(['/media/stick', []]);
  });
});

describe('export and import', () => {
  test('an empty store becomes the same as the exported one', () => {
    const [from, to] = [open(), open()];
    hear(from, audio('b'), 1);
    hear(from, audio('a', null), 7);
    from.recordOf(audio('b')).setMark({ name: 'duel', place: { clip: 0, offset: 3 }, at: 5 });
    to.importAll(JSON.stringify(from.exportAll()));
    expect(to.exportAll()).toEqual(from.exportAll());
    const recencyOf = (fingerprint) => to.recencyOf({ location: '', fingerprints: [fingerprint] });
    expect(recencyOf('a')).toBeGreaterThan(recencyOf('b'));
  });

  test('merging keeps the later place, both histories and both bookmarks, and can be repeated', () => {
    const [from, to] = [open(), open()];
    for (const [store, offset, at] of [
      [from, 10, 1000],
      [to, 20, 2000],
    ] as const) {
      hear(store, audio('a'), offset, at);
      store.recordOf(audio('a')).setMark({ name: 'duel', place: { clip: 0, offset }, at });
    }
    to.importAll(JSON.stringify(from.exportAll()));
    const merged = to.exportAll();
    expect(merged.books).toMatchObject([
      {
        place: { offset: 20 },
        marks: [
          { name: 'duel', place: { offset: 20 } },
          { name: 'duel (2)', place: { offset: 10 } },
        ],
        history: [{ place: { offset: 10 } }, { place: { offset: 20 } }],
      },
    ]);
    to.importAll(JSON.stringify(from.exportAll()));
    expect(to.exportAll()).toEqual(merged);
  });

  test.each(['', '[]', '{"lytte_export":2,"books":[]}', '{"lytte_export":1,"books":[{"title":3}]}'])(
    '%j is refused',
    (json) => {
      expect(() => open().importAll(json)).toThrow(expect.objectContaining({ code: 'bad_export' }));
    },
  );
});

test('the cache drops its oldest entries, and no place', () => {
  const store = open();
  hear(store, audio('a'), 7);
  for (let i = 0; i < 10; i++) store.cache.set(`entry ${i}`, Buffer.alloc(4 << 20));
  expect([
    Boolean(store.cache.get('entry 0')),
    Boolean(store.cache.get('entry 9')),
    offsetIn(store, audio('a')),
  ]).toEqual([false, true, 7]);
});
