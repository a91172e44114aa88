import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { packageRoot } from '../../src/package-root.ts';
import type { Publication } from '../../src/publication/publication.ts';
import { SqliteStore } from '../../src/store/store.ts';
import { bookOf } from '../support/fakes.ts';
import { Listener, NO_SEEK_BACK } from '../support/rules.ts';
import { scratchFolder } from '../support/supervisor.ts';

/** Each file is `sound[:seconds][@name]`. The sound `?` can't be read, and `a~` is `a` cut short. */
function filesOf(files: string | string[], title = 'Book'): Publication {
  const parsed = (typeof files === 'string' ? files.split(' ') : files).map((file) =>
    /^([^:@]+)(?::([\d.]+))?(?:@(.+))?$/.exec(file)!,
  );
  const book = bookOf(
    title,
    parsed.map(([, sound, seconds = 600]) => (sound === '?' ? null : Number(seconds))),
  );
  for (const [i, [, sound, , name = sound]] of parsed.entries()) {
    const resource = Object.assign(book.resources[i], { href: `${name}.mp3` });
    const whole = sound.replace('~', '');
    const landmarks = [null, `${whole}-1`, `${whole}-2`].slice(0, sound === whole ? 3 : 2);
    if (resource.audio) resource.audio = { fingerprint: sound, landmarks };
  }
  book.problems = book.resources.filter(({ audio }) => !audio).map(({ href }) => ({ href, message: 'damaged' }));
  return book;
}

class Stick extends Listener {
  constructor() {
    super({}, { ...NO_SEEK_BACK, onUnplayable: 'skip' });
  }

  /** Loads the stick with these books on it, and tells where it then stands. */
  async holding(...books: (string | Publication)[]) {
    this.library.shelves['/stick'] = books.map((book) => (typeof book === 'string' ? filesOf(book) : book));
    await this.do('unload; load /stick');
    return this.place;
  }

  get place() {
    return `${this.status.resource!.href.replace('.mp3', '')}+${this.status.resource!.offset}`;
  }

  async hear(target: string) {
    await this.wait(10);
    await this.do(`navigate ${target}; play`);
    await this.do('pause');
  }

  async marks() {
    return (await this.do('marks')).map(({ name, position }) => `${name} ${position}`);
  }
}

test.each([
  ['a file is added in front', 'a b c', 'x a b c', 'b+100'],
  ['the heard files are deleted', 'a b c', 'b c', 'b+100'],
  ['all but its file is deleted', 'a b c d e f g h i j k l', 'b', 'b+100'],
  ['the order is corrected', 'a b c', 'c b a', 'b+100'],
  ['every file is renamed', 'a b c', 'a@1 b@2 c@3', '2+100'],
  ['its file is replaced under the same name', 'a b c', 'a x:550@b c', 'b+100'],
  ['its file is replaced under another name', 'a@1 b@2 c@3', 'a@1 x@2-new c@3', '2-new+100'],
  ['its file is replaced, and all are renamed', 'a b c', 'a@1 x:500@2 c@3', '2+100'],
  ['its file is replaced, and the one before is deleted', 'a b c d', 'x@new c d', 'new+100'],
  ['its file, the last, is replaced by a shorter one with that number', 'a@1 b@2', 'a@1 x:500@2-new', '2-new+100'],
  ['its file is replaced, and the next is added', 'a@1 b@2 d@4 e@5', 'a@1 x:500@2-new c@3 d@4 e@5', '2-new+100'],
  ['its file is replaced, and its neighbours change places', 'a@1 b@2 c@3', 'c@1 x@2 a@3', '2+100'],
  ['its file is deleted, and a later one takes its name', 'a@1 b@2 c@3', 'c@1 x@2', '1+0'],
  ['its file is split in two', 'a@1 b@2 c@3', 'a@1 x:60@2a y:540@2b c@3', '2b+40'],
  ['its file is joined to the one before', 'a@1 b@2 c@3 d@4', 'x:1200@1-2 c@3 d@4', '1-2+700'],
  ['its file is deleted', 'a b c', 'a c', 'c+0'],
  ['its file is deleted, and the rest renumbered', 'a@1 b@2 c@3 d@4', 'a@1 c@2 d@3', '2+0'],
  ['its file and the one before are deleted', 'a b c d', 'c d', 'c+0'],
  ['its episode goes and a later one comes', 'a@1 b@2', 'a@1 c@3', '3+0'],
  ["its file can't be read", 'a b c', 'a ?@b c', 'c+0'],
  ['its file was cut short, and is now whole', 'a b~:200@b c', 'a b c', 'b+100'],
  ['its file is now cut short before the place', 'a b c', 'a b~:50@b c', 'c+0'],
  ["most files couldn't be read, and now can", '?@a b ?@c ?@d ?@e', 'a b c d e', 'b+100'],
  ['it is in the second of two jingles, and the first is deleted', 'j:200@1 j:200@2 a', 'j:200@2 a', '2+100'],
  ['new audio comes under the old names', 'j:20@1 a@2 b@3', 'j:20@1 x@2 y@3', '1+0'],
  ['under a third of the sound is shared', 'a b c d', 'x b y z', 'x+0'],
])('when %s, the place goes from %s to %s at %s', async (_, before, after, place) => {
  const stick = new Stick();
  await stick.holding(before);
  await stick.hear('$2+100s');
  expect(await stick.holding(after)).toBe(place);
});

test('a one-file download that was cut short is the same book as the whole file, either way round', async () => {
  const stick = new Stick();
  await stick.holding('a~:200@part');
  await stick.hear('150');
  expect(await stick.holding('a@whole')).toBe('whole+150');
  await stick.hear('400');
  expect(await stick.holding('a~:200@part')).toBe('part+200');
  expect(await stick.holding('a@whole')).toBe('whole+400');
});

test.each([
  ['is the same but for damage in the middle', ['jingle', 'other', 'end'], 'a+100'],
  ['only opens with the same jingle', ['jingle', 'other', 'another'], 'a+0'],
])('a one-file book that %s', async (_, landmarks, place) => {
  const withAudio = (fingerprint: string, marks: string[]) => {
    const book = filesOf('a');
    book.resources[0].audio = { fingerprint, landmarks: marks };
    return book;
  };
  const stick = new Stick();
  await stick.holding(withAudio('old', ['jingle', 'middle', 'end']));
  await stick.hear('100');
  expect(await stick.holding(withAudio('new', landmarks))).toBe(place);
});

test.each(['j:20', 'j:20 ?'])("hearing %s, which shares only a jingle, leaves a book's place alone", async (other) => {
  const stick = new Stick();
  await stick.holding('j:20 a b');
  await stick.hear('$3+5s');
  await stick.holding(filesOf(other, 'Other'));
  await stick.hear('3');
  expect(await stick.holding('j:20 a b')).toBe('b+5');
});

test('a shorter copy that is only loaded overwrites nothing: not the place, a bookmark or the history', async () => {
  const stick = new Stick();
  await stick.holding('a b c d');
  await stick.hear('$1+10s; mark early');
  await stick.hear('$4+10s; mark late; volume 70; speed 1.5');
  const history = await stick.do('history');
  await stick.holding('a b');
  expect([stick.position, stick.status.volume, await stick.marks()]).toEqual([1200, 70, ['early 10']]);
  expect(await stick.holding('a b c d')).toBe('d+10');
  expect([stick.status.speed, await stick.marks()]).toEqual([1.5, ['early 10', 'late 1810']]);
  expect((await stick.do('history')).slice(0, history.length)).toEqual(history);
  expect(await stick.after('undo')).toBe(10);
});

test('the place heard last wins over an older copy, even when its own file is deleted', async () => {
  const stick = new Stick();
  await stick.holding('a b c');
  await stick.hear('$3+10s');
  await stick.holding('a b c d');
  await stick.hear('10');
  expect(await stick.holding('b c d')).toBe('b+0');
});

test('a bookmark that was set in two copies is the later one, and the earlier is kept unless the timer set it', async () => {
  const stick = new Stick();
  await stick.holding('a b c');
  await stick.hear('$3+10s; mark here; sleep 5m; sleep off');
  await stick.holding('a b');
  await stick.hear('20; mark here; sleep 5m; sleep off');
  await stick.holding('a b c');
  expect(await stick.marks()).toEqual(['here 20', 'sleep-start 20', 'here (2) 1210']);
});

test('a bookmark that is removed in one copy is gone from the other', async () => {
  const stick = new Stick();
  await stick.holding('a b c');
  await stick.hear('10; mark here');
  await stick.holding('a b');
  await stick.do('unmark here');
  await stick.holding('a b c');
  expect(await stick.marks()).toEqual([]);
});

test('a place follows episodes that rotate until nothing of the first list but its own is left', async () => {
  const stick = new Stick();
  await stick.holding('a b c d');
  await stick.hear('$4+30s');
  await stick.holding('c d e f');
  expect(await stick.holding('d e f g')).toBe('d+30');
});

describe('regrouping', () => {
  const parts = () => ['a', 'b', 'c'].map((name) => filesOf(`${name}1 ${name}2`, name.toUpperCase()));

  test('when one book becomes several, the part with the place loads, and each keeps its own bookmarks', async () => {
    const stick = new Stick();
    await stick.holding('a1 a2 b1 b2 c1 c2');
    await stick.hear('$1+5s; mark first');
    await stick.hear('$6+7s; mark third');
    await stick.hear('$4+9s');
    expect([await stick.holding(...parts()), await stick.marks()]).toEqual(['b2+9', []]);
    await stick.do('book 1');
    expect([stick.place, await stick.marks()]).toEqual(['a1+0', ['first 5']]);
    await stick.do('book 3');
    expect([stick.place, await stick.marks()]).toEqual(['c1+0', ['third 607']]);
  });

  test('a very short book keeps its place when it is parted from long ones, or joined to one', async () => {
    const stick = new Stick();
    await stick.holding('x y a:25');
    await stick.hear('$3+10s');
    expect(await stick.holding(filesOf('x y', 'Long'), filesOf('a:25', 'Short'))).toBe('a+10');
    await stick.hear('12');
    expect(await stick.holding(filesOf('z a:25', 'Joined'))).toBe('a+12');
  });

  test('when several become one, the place heard last wins; apart again, each has its own', async () => {
    const stick = new Stick();
    await stick.holding(...parts());
    for (const [book, time] of [
      [3, 30],
      [1, 10],
      [2, 20],
    ]) {
      await stick.do(`book ${book}`);
      await stick.hear(`${time}; mark`);
    }
    expect(await stick.holding('a1 a2 b1 b2 c1 c2')).toBe('b1+20');
    expect((await stick.do('marks')).map(({ position }) => position)).toEqual([10, 1220, 2430]);
    await stick.holding(...parts());
    expect((await stick.do('books')).map(({ position }) => position)).toEqual([10, 20, 30]);
  });

  test.each([
    ['a b A B', '$4+7s', { A: 0, B: 1 }],
    ['whole:1200 a b', '607', { whole: 0 }],
  ])(
    'a place in a second copy of %s that is now left out moves to the copy that is kept',
    async (before, target, copies) => {
      const stick = new Stick();
      await stick.holding(before);
      await stick.hear(target);
      const secondCopies = Object.entries(copies).map(([fingerprint, clip]) => ({
        fingerprint,
        duration: 600,
        start: { clip, offset: 0 },
      }));
      expect(await stick.holding({ ...filesOf('a b'), secondCopies })).toBe('b+7');
    },
  );
});

test('where a book plays the same audio twice, the place stays in the same playing of it', async () => {
  const withClips = (files: string, order: number[]) => ({
    ...filesOf(files),
    clips: order.map((resource) => ({ resource, from: 0, to: null })),
  });
  const stick = new Stick();
  await stick.holding(withClips('a note b', [0, 1, 2, 1]));
  await stick.hear('1850');
  await stick.holding(withClips('x a note b', [0, 1, 2, 3, 2]));
  expect(stick.position).toBe(2450);
});

test('random edits that leave the audio of the place there leave the listener hearing it, with the bookmark', () => {
  const store = new SqliteStore(join(scratchFolder(), 'store'), (error) => expect.unreachable(error.message));
  const edit = fc.record({
    kind: fc.constantFrom('add', 'delete', 'replace', 'swap', 'spoil', 'rename'),
    at: fc.nat(),
    to: fc.nat(),
  });
  const lengths = fc.array(fc.integer({ min: 300, max: 900 }), { minLength: 8, maxLength: 12 });
  let sounds = 0;
  const fresh = (seconds: number) => `s${++sounds}:${seconds}`;
  const holds = (
    seconds: number[],
    pick: number,
    offset: number,
    visits: { kind: string; at: number; to: number }[][],
  ) => {
    let files = seconds.map(fresh);
    const heard = files[pick % files.length];
    const place = { clip: files.indexOf(heard), offset };
    const first = store.recordOf(filesOf(files));
    first.save({ place, volume: 40, speed: 1, finished: false, playedAt: sounds, playing: false });
    first.setMark({ name: 'here', place, at: 0 });
    for (const edits of visits) {
      let isRenamed = false;
      for (const { kind, at, to } of edits) {
        const [i, j] = [at % files.length, to % files.length];
        if (kind === 'add') files = files.toSpliced(i, 0, fresh(300 + (to % 600)));
        else if (kind === 'swap') files = files.with(i, files[j]).with(j, files[i]);
        else if (kind === 'rename') isRenamed = true;
        else if (files[i] !== heard)
          files = files.toSpliced(i, 1, ...{ delete: [], replace: [fresh(600)], spoil: ['?'] }[kind]!);
      }
      const record = store.recordOf(filesOf(isRenamed ? files.map((file, i) => `${file}@${i}`) : files));
      const wanted = { clip: files.indexOf(heard), offset };
      const progress = record.progress()!;
      expect(progress).toMatchObject({ place: wanted, volume: 40 });
      record.save(progress);
      expect(record.marks()).toMatchObject([{ place: wanted }]);
    }
  };
  const visits = fc.array(fc.array(edit, { maxLength: 3 }), { minLength: 1, maxLength: 3 });
  fc.assert(fc.property(lengths, fc.nat(), fc.nat(299), visits, holds), { seed: 10, numRuns: 120 });
  store.close();
});

describe('what version 1 wrote', () => {
  const record = (store: SqliteStore, files: string) => store.recordOf(filesOf(files));

  test.each([
    ['intro first second', 2],
    ['second', 0],
    ['first again', 1],
  ])('is found in the mended book %s, although it has no lengths or names', (files, clip) => {
    const path = join(scratchFolder(), 'store');
    new Sqlite(path).exec(readFileSync(join(packageRoot, 'test/stores/version-1.sql'), 'utf8')).close();
    const store = new SqliteStore(path, () => expect.unreachable());
    const place = { clip, offset: 12.5 };
    expect(record(store, files).progress()).toMatchObject({ place, volume: 40, speed: 1.25 });
    expect(record(store, files).marks()).toMatchObject([{ name: 'duel', place }]);
    store.close();
  });

  test('is imported from an old export, and a shared jingle still makes no other book the same', () => {
    const store = new SqliteStore(join(scratchFolder(), 'store'), () => expect.unreachable());
    const place = { clip: 2, resource: 2, offset: 7 };
    const book = {
      title: 'Book',
      fingerprints: ['j', 'a', 'b'],
      place,
      volume: 30,
      speed: 1,
      finished: false,
      played_at: 5,
    };
    store.importAll(JSON.stringify({ lytte_export: 1, books: [{ ...book, marks: [], history: [] }] }));
    expect(record(store, 'j:20 b').progress()!.place).toEqual({ clip: 1, offset: 7 });
    expect(record(store, 'j:20 x y').progress()).toBeNull();
    store.close();
  });
});

test.each([
  ['only loaded', 'a b', 'status', 'd+10'],
  ['moved in while paused', 'a b c d e', 'navigate $2+5s', 'b+5'],
  ['heard with the clock set back', 'a b c d e', 'navigate $2+5s; play; pause', 'b+5'],
])(
  'an export of a book whose other copy was %s gives the same place, one book at a time',
  async (_, copy, line, place) => {
    const [old, fresh] = [new Stick(), new Stick()];
    await old.holding('a b c d');
    await old.hear('$4+10s');
    old.clock.epoch -= 3_600_000;
    await old.holding(copy);
    await old.do(line);
    const whole = await old.do('export');
    for (const book of whole.books)
      await fresh.do(`import ${JSON.stringify(JSON.stringify({ ...whole, books: [book] }))}`);
    expect(await fresh.holding('a b c d')).toBe(place);
  },
);
