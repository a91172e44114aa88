import { chmodSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { isSettled } from '../../src/formats/finding/candidate.ts';
import { sortByName } from '../../src/formats/finding/names.ts';
import { findBooks, sampleFingerprints } from '../../src/formats/shelf.ts';
import { listFiles } from '../../src/formats/files/listing.ts';
import { bytes, junk } from '../support/audio-files.ts';
import {
  audio,
  bookOf,
  faultsOf,
  hrefsOf,
  inFolder,
  marksOf,
  mp3,
  readOptions,
  shelfOf,
  stick,
  zip,
} from '../support/sticks.ts';
import { DAISY_202 } from '../support/talking-books.ts';

const shuffled = <T>(items: T[]) => [
  ...items.filter((_, i) => i % 2),
  ...items.filter((_, i) => i % 2 === 0).reverse(),
];
const tracks = (numbers: Record<string, number>) =>
  Object.fromEntries(Object.entries(numbers).map(([path, TRCK]) => [path, mp3(1, { TRCK })]));
const contents = async (...args: Parameters<typeof shelfOf>) =>
  (await shelfOf(...args)).map((book) => `${book.title}: ${hrefsOf(book).join(' ')}`);

describe('the order of files', () => {
  it('compares digits as numbers, whatever order the files were copied in', async () => {
    const names = Array.from({ length: 12 }, (_, i) => `Part ${i + 1}.mp3`);
    expect(hrefsOf(await bookOf(audio(...shuffled(names))))).toEqual(names);
  });

  it('goes by name when track numbers repeat', async () => {
    const names = [1, 2].flatMap((part) => [1, 2, 3].map((track) => `Teil ${part}-0${track}.mp3`));
    const book = await bookOf(tracks(Object.fromEntries(names.map((name, i) => [name, (i % 3) + 1]))));
    expect(hrefsOf(book)).toEqual(names);
    expect(book.order).toContain('repeat');
  });

  it('goes by name when a track number is missing', async () => {
    expect(hrefsOf(await bookOf({ ...tracks({ 'a.mp3': 2, 'b.mp3': 1 }), ...audio('c.mp3') }))).toEqual([
      'a.mp3',
      'b.mp3',
      'c.mp3',
    ]);
  });

  it('goes by disc and track where those are complete and unique', async () => {
    const file = (TPOS: number, TRCK: string) => mp3(1, { TPOS, TRCK });
    const book = await bookOf({ 'Ash.mp3': file(2, '1/1'), 'Birch.mp3': file(1, '2/2'), 'Cedar.mp3': file(1, '1/2') });
    expect(hrefsOf(book)).toEqual(['Cedar.mp3', 'Birch.mp3', 'Ash.mp3']);
    expect(book.order).toContain('by track number');
  });

  it('takes discs in order as one book, and numbered names over a faulty tag', async () => {
    const numbers = { 'CD1/01.mp3': 1, 'CD1/02.mp3': 2, 'CD2/01.mp3': 1, 'CD2/02.mp3': 0, 'CD10/01.mp3': 1 };
    expect(hrefsOf(await bookOf(tracks(numbers)))).toEqual(Object.keys(numbers));
  });

  it('reads spelled numbers, with the prologue first and the epilogue last', async () => {
    const numbers = 'One Two Three Four Five Six Seven Eight Nine Ten Eleven Twenty Twenty-One'.split(' ');
    const names = ['Prologue.mp3', ...numbers.map((number) => `Chapter ${number}.mp3`), 'Epilogue.mp3'];
    expect(hrefsOf(await bookOf(audio(...shuffled(names))))).toEqual(names);
  });

  it.each([
    'I|II|III|IV|V|VI|VII|VIII|IX|X',
    'Emma - Preface|Emma - Chapter IV|Emma - Chapter V|Emma - Chapter IX|Emma - Appendix',
    'Kapitel eins|Kapitel zwei|Kapitel drei|Kapitel vier',
    'a|b|c|d|i|l|v|x',
    'Four Quartets|I Am Legend|One Day|Ulysses',
    'Alpha|Introduction to Birds|Zulu',
    '1|1a|2|02 b|10',
    'part 1|Part_2|PART3|Part-10',
    'Vol One Chapter Two|Vol One Chapter Three|Vol Two Chapter One',
    '99999999999999999998|99999999999999999999|100000000000000000000',
  ])('sorts %s', (list) => {
    const names = list.split('|');
    expect(sortByName(shuffled(names), String)).toEqual(names);
  });
});

describe('names', () => {
  it("passes over every system's litter in silence", async () => {
    const litter = ['._01.mp3', '__MACOSX/01.mp3', '.Trashes/501/a.mp3', '$RECYCLE.BIN/S-1/a.mp3', 'RECYCLER/a.mp3'];
    const more = ['.Trash-1000/files/a.mp3', 'lost+found/a.mp3', 'FOUND.000/a.mp3', 'LOST.DIR/a.mp3', '@eaDir/a.mp3'];
    const root = stick(audio('01.mp3', ...litter, ...more, 'System Volume Information/a.mp3'));
    chmodSync(join(root, 'System Volume Information'), 0);
    const [book, { files, skipped }] = [await bookOf(root), await listFiles(root)];
    chmodSync(join(root, 'System Volume Information'), 0o700);
    expect([hrefsOf(book), book.problems, book.warnings]).toEqual([['01.mp3'], [], []]);
    expect([files.length, skipped]).toEqual([1, []]);
  });

  it.each(['Blåbær/Første.mp3', 'Bl\udce5b\udce6r/F\udcf8rste.mp3'])('reads the name %j', async (path) => {
    const book = await bookOf(audio(path));
    expect([book.title, book.problems]).toEqual(['Blåbær', []]);
    expect(book.resources[0].audio!.source).toMatchObject({ path });
  });

  it('matches a manifest to files in another normal form, letter case or encoding', async () => {
    const files = audio('Blå.mp3'.normalize('NFD'), 'SUB/TO.MP3', 'F\udcf8r.mp3');
    const book = await bookOf({ ...files, 'audiobook.json': '{"readingOrder": ["Blå.mp3", "sub/to.mp3", "Før.mp3"]}' });
    expect([hrefsOf(book), book.problems]).toEqual([Object.keys(files), []]);
  });

  const awkward = ["Book #1/100% Anna's a%20b.mp3", 'Book #1/-rf; "x".mp3', 'Book #1/why?.mp3'];
  it.each([
    ['audiobook.json', JSON.stringify({ readingOrder: awkward })],
    [
      'audiobook.json',
      JSON.stringify({ readingOrder: awkward.map((name) => name.replace(/[^/]+/g, encodeURIComponent)) }),
    ],
    ['list.m3u', awkward.join('\n')],
  ])('finds names with #, %%, quotes and dashes from %s', async (name, text) => {
    const book = await bookOf({ ...audio(...awkward), [name]: text });
    expect(book.resources.map(({ audio }) => audio?.source)).toMatchObject(awkward.map((path) => ({ path })));
  });

  it('selects files by suffix in any case, and reads them by content', async () => {
    const book = await bookOf(audio('1.MP3', '2.m4b', '3.xyz', '4.abc', 'cover.jpg'), { extensions: ['.XYZ'] });
    expect(hrefsOf(book)).toEqual(['1.MP3', '2.m4b', '3.xyz']);
    expect(book.resources.map(({ audio }) => audio!.encoding.kind)).toEqual(['mp3', 'mp3', 'mp3']);
  });

  it('takes a file that is named outright, whatever its suffix, and none of its neighbours', async () => {
    expect(await contents(join(stick(audio('Emma.bin', 'other.mp3')), 'Emma.bin'))).toEqual(['Emma: Emma.bin']);
  });
});

describe('the shelf', () => {
  it('has a book for the loose files and for each folder, in order', async () => {
    const files = audio(
      'b.mp3',
      'a.mp3',
      'Zola/Nana/1.mp3',
      'Lund/Book 10/1.mp3',
      'Lund/Book 2/1.mp3',
      'Lund/Book 2/2.mp3',
    );
    expect(await contents(files)).toEqual([
      'Stick: a.mp3 b.mp3',
      'Book 2: 1.mp3 2.mp3',
      'Book 10: 1.mp3',
      'Nana: 1.mp3',
    ]);
  });

  it.each([
    ['Emma', 'Emma/intro.mp3', 'Emma/Disc 1 of 2/1.mp3', 'Emma/disc_2/1.mp3'],
    ['Emma', 'Emma (CD 1)/1.mp3', 'Emma (CD 2)/1.mp3', 'Emma (CD 10)/1.mp3'],
    ['Emma', 'Emma/intro.mp3', 'Emma/Emma CD1/1.mp3', 'Emma/Emma CD2/1.mp3'],
    ['Emma', 'Emma/CD1 - Dusk/1.mp3', 'Emma/CD2 - Dawn/1.mp3'],
    ['Emma', 'Emma/Part One/CD1/1.mp3', 'Emma/Part One/CD2/1.mp3', 'Emma/Part Two/CD1/1.mp3'],
    ['Emma', 'Emma/1/1.mp3', 'Emma/2/1.mp3'],
  ])('makes one book, %s, of %s and %s', async (title, ...paths) => {
    const book = await bookOf(audio(...paths));
    expect(book.title).toBe(title);
    expect(book.resources.map(({ audio }) => audio!.source)).toMatchObject(paths.map((path) => ({ path })));
  });

  it.each([
    ['Emma CD1', 'Emma CD2', 'Heidi CD1', 'Heidi CD2'],
    ['CD1 Emma', 'CD2 Emma', 'CD1 Heidi', 'CD2 Heidi'],
    ['Saga Part 1 - Dawn', 'Saga Part 2 - Dusk'],
    ['Saga 1', 'Saga 2'],
    ['1984', '2001'],
  ])('makes two books of %s, %s and the rest', async (...folders) => {
    expect(await shelfOf(audio(...folders.map((folder) => `${folder}/1.mp3`)))).toHaveLength(2);
  });

  it('makes a book of each album', async () => {
    const of = (TALB: string) => mp3(1, { TALB });
    const files = {
      'h.m4b': of('Heidi'),
      'e1.m4b': of('Emma (Disc 1)'),
      'e2.m4b': of('Emma (Disc 2)'),
      'x.mp3': of('X'),
      'y.mp3': of('Y'),
    };
    expect(await contents(files)).toEqual(['Emma: e1.m4b e2.m4b', 'Heidi: h.m4b', 'X: x.mp3', 'Y: y.mp3']);
  });

  it('titles the books of a series that share an album by their own titles', async () => {
    const novel = (TIT2: string) =>
      mp3(2.4, { TALB: 'Tide', TIT2 }, [
        [0, 'Dawn'],
        [1, 'Dusk'],
      ]);
    expect(await contents({ 'a.m4b': novel('Low Water'), 'b.m4b': novel('The Ebb') })).toEqual([
      'Low Water: a.m4b',
      'The Ebb: b.m4b',
    ]);
  });

  it('makes one book of a download in two ZIP files', async () => {
    const [one, two] = [zip(audio('b.mp3')), zip(audio('a.mp3'), { deflate: true })];
    const book = await bookOf({ 'Emma (Part 1 of 2).zip': one, 'Emma (Part 2 of 2).zip': two });
    expect([book.title, hrefsOf(book), book.problems]).toEqual([
      'Emma',
      ['Emma (Part 1 of 2).zip/b.mp3', 'Emma (Part 2 of 2).zip/a.mp3'],
      [],
    ]);
  });

  it('leaves out a ZIP beside its unpacked copy, but not one with other sound under the same names', async () => {
    const emma = audio('1.mp3', '2.mp3');
    const files = { ...inFolder('Emma', emma), 'Emma.zip': zip(emma), 'Heidi.zip': zip(audio('1.mp3', '2.mp3')) };
    expect(await contents(files)).toEqual(['Emma: 1.mp3 2.mp3', 'Heidi: 1.mp3 2.mp3']);
  });

  it('names a protected file, which blocks no other book', async () => {
    const protectedFile = bytes('\0\0\0\0', [0x57, 0x90, 0x75, 0x36], junk(2000));
    const [emma, heidi] = await shelfOf({ 'Emma.m4b': mp3(), 'Heidi.aa': protectedFile });
    expect(emma.problems).toEqual([]);
    expect(faultsOf(heidi)).toEqual([expect.stringMatching(/^Heidi.aa: protected by Audible/)]);
  });

  it('keeps a damaged part with its book', async () => {
    const book = await bookOf({ 'Emma 1.m4b': mp3(1, { TALB: 'Emma' }), 'Emma 2.m4b': '' });
    expect(faultsOf(book)).toEqual(['Emma 2.m4b: the file is empty']);
  });

  it('is empty where there is no audio', async () => {
    const files = {
      'a.txt': 'x',
      'index.html': '<p>Hi',
      'manifest.json': '{"icons": []}',
      'photos.zip': zip({ 'a.jpg': 'x' }),
    };
    expect(await shelfOf(files)).toEqual([]);
  });

  it('says "no permission" rather than finding nothing', async () => {
    const listing = {
      root: '/stick',
      entry: null,
      files: [],
      skipped: [{ path: 'Emma', reason: 'no_permission' as const }],
    };
    await expect(findBooks(listing, readOptions)).rejects.toMatchObject({ code: 'no_permission' });
  });

  it('takes a disc that may not be read for a hole in its book', async () => {
    const listing = await listFiles(stick(audio('Emma/CD1/1.mp3')));
    const [{ problems }] = await findBooks(
      { ...listing, skipped: [{ path: 'Emma/CD2', reason: 'no_permission' }] },
      readOptions,
    );
    expect(problems).toEqual([
      { href: 'Emma/CD2', kind: 'no_permission', message: expect.stringContaining('no permission') },
    ]);
  });

  it('keeps fingerprints through renaming, and samples one of them for each kind of book', async () => {
    const root = stick({
      ...audio('Emma/1.mp3', 'Emma/2.mp3', '0-unused.mp3', 'a.mp3', 'b.mp3'),
      ...DAISY_202,
      'Heidi.zip': zip(audio('1.mp3'), { deflate: true }),
    });
    const prints = async () =>
      (await shelfOf(root)).map(({ resources }) => resources.map(({ audio }) => audio!.fingerprint));
    const before = await prints();
    renameSync(join(root, 'Emma/2.mp3'), join(root, 'Emma/two.mp3'));
    renameSync(join(root, 'Emma'), join(root, 'Fanny'));
    expect(await prints()).toEqual(before);
    const listing = await listFiles(root);
    const samples = (await findBooks(listing, readOptions)).map((book) =>
      sampleFingerprints(listing, book, readOptions, false),
    );
    expect(await Promise.all(samples)).toEqual(before.map(([first]) => [first]));
  });

  it('is unsettled while a manifest cannot be read, but not for one that is wrong', async () => {
    const root = stick({ ...audio('1.mp3'), 'audiobook.json': '{' });
    const listing = await listFiles(root);
    expect((await findBooks(listing, readOptions)).map(isSettled)).toEqual([true]);
    rmSync(join(root, 'audiobook.json'));
    expect((await findBooks(listing, readOptions)).map(isSettled)).toEqual([false]);
  });

  it('is unsettled while a file that decides the grouping cannot be read', async () => {
    const root = stick(audio('a.mp3', 'b.mp3'));
    const listing = await listFiles(root);
    rmSync(join(root, 'b.mp3'));
    expect((await findBooks(listing, readOptions)).map(isSettled)).toEqual([false]);
  });

  it('reports progress for each file', async () => {
    const calls: number[][] = [];
    await bookOf(audio('1.mp3', '2.mp3'), { onProgress: (...call) => calls.push(call) });
    expect(calls).toEqual([
      [1, 2],
      [2, 2],
    ]);
  });
});

describe('an incomplete book', () => {
  it('plays, with a gap and a warning where a numbered file or disc is missing', async () => {
    const book = await bookOf(audio('CD1/1.mp3', 'CD1/3.mp3', 'CD3/1.mp3'));
    expect([book.problems, book.gaps]).toEqual([
      [],
      [
        { clip: 1, kind: 'missing_file', name: '2' },
        { clip: 2, kind: 'missing_disc', name: '2' },
      ],
    ]);
    expect(faultsOf(book, 'warnings')).toEqual([
      expect.stringMatching(/^CD3: disc 2 is missing/),
      expect.stringMatching(/^CD1\/3.mp3: file 2 is missing/),
    ]);
  });

  it.each<[string, Record<string, string>]>([
    ['02.mp3', { '02.mp3': '', '02.mp3.part': 'x' }],
    ['02.mp3', { '02.mp3': '', '02.Ab3-x_9Z.mp3.part': 'x' }],
    ['02.mp3', { '02.mp3.crdownload': 'x' }],
    ['02.mp3', { '02.mp3.download/02.mp3': 'x', '02.mp3.download/Info.plist': 'x' }],
    ['02.mp3', { '02.mp3.part': 'x', 'list.m3u': '01.mp3\n02.mp3\n03.mp3' }],
    ['Unconfirmed 4711.crdownload', { 'Unconfirmed 4711.crdownload': 'x' }],
  ])('plays around the unfinished download %s, given %j', async (name, leftovers) => {
    const book = await bookOf({ ...audio('01.mp3', '03.mp3'), ...leftovers });
    expect([hrefsOf(book), book.problems]).toEqual([['01.mp3', '03.mp3'], []]);
    expect(book).toMatchObject({ gaps: [{ clip: 1, kind: 'unfinished_download', name }], warnings: [{ href: name }] });
  });

  it.each<Record<string, string>>([{ '02.mp3.part': 'x' }, { '02.mp3': '', '02.mp3.part': 'x' }])(
    'names the unfinished download of a file in a manifest, given %j',
    async (leftovers) => {
      const manifest = JSON.stringify({ readingOrder: ['01.mp3', '02.mp3', '03.mp3'] });
      const book = await bookOf({
        ...audio('01.mp3', '03.mp3'),
        ...leftovers,
        '04.mp3.part': 'x',
        'audiobook.json': manifest,
      });
      expect(book.problems).toMatchObject([{ href: '02.mp3', kind: 'unfinished_download' }]);
      expect(faultsOf(book, 'warnings')).toContainEqual(
        expect.stringMatching(/^04.mp3: is a download that did not finish/),
      );
    },
  );

  it('is whole once the download has been fetched again', async () => {
    const book = await bookOf({
      ...audio('1.mp3', '2 (1).mp3', '3.mp3'),
      '1.mp3.part': 'x',
      '2.mp3': '',
      '2.mp3.part': 'x',
      'a.pdf.part': 'x',
    });
    expect([hrefsOf(book), book.gaps, book.problems]).toEqual([['1.mp3', '2 (1).mp3', '3.mp3'], [], []]);
  });

  it.each<Record<string, string>>([
    { 'Emma.m4b.crdownload': 'x' },
    { 'Unconfirmed 1.crdownload': 'x' },
    { 'Emma.zip': '', 'Emma.zip.part': 'x' },
  ])('has a problem where nothing has arrived but %j', async (files) => {
    expect((await bookOf(files)).problems).toMatchObject([{ kind: 'unfinished_download' }]);
  });

  it('leaves the book beside it whole', async () => {
    const [emma, heidi] = await shelfOf({ ...audio('Emma.m4b'), 'Heidi.m4b.part': 'x' });
    expect([emma.gaps, emma.problems, heidi.problems[0].kind]).toEqual([[], [], 'unfinished_download']);
  });
});

describe('chapters inside files', () => {
  it('are none for plain files', async () => {
    expect((await bookOf(audio('1.mp3', '2.mp3'))).chapters).toEqual([]);
  });

  it('are sorted by time, and dropped past the end', async () => {
    const book = await bookOf({
      'a.mp3': mp3(6, {}, [
        [9, 'late'],
        [3, 'c'],
        [0, 'a'],
        [0, 'b'],
      ]),
    });
    expect(marksOf(book)).toEqual(['0 a', '0 b', '3 c']);
  });

  it('get titles that tell them apart when every file has one called ch0', async () => {
    const file = (tags = {}) => mp3(1.2, tags, [[0, 'ch0']]);
    expect(marksOf(await bookOf({ '1.mp3': file({ TIT2: 'Dawn' }), '2.mp3': file({ TIT2: 'Dusk' }) }))).toEqual([
      '0 Dawn',
      '1.2 Dusk',
    ]);
    expect(marksOf(await bookOf({ 'CD1/1.mp3': file(), 'CD2/1.mp3': file() }))).toEqual(['0 CD1/1', '1.2 CD2/1']);
  });

  it.each(['Two (00:00)', 'Two (continued)', 'Two'])('count once where %j goes on in the next file', async (title) => {
    const part = (...titles: string[]) =>
      mp3(
        2.4,
        {},
        titles.map((each, start) => [start, each]),
      );
    const book = await bookOf({ 'Part 1.mp3': part('One', 'Two'), 'Part 2.mp3': part(title, 'Three') });
    expect(marksOf(book)).toEqual(['0 One', '1 Two', '3.4 Three']);
  });

  it('leave no file out', async () => {
    const book = await bookOf({
      '1.mp3': mp3(2.4, {}, [
        [0, 'Dawn'],
        [1, ''],
      ]),
      ...audio('2 Dusk.mp3'),
    });
    expect(marksOf(book)).toEqual(['0 Dawn', '1 Chapter 2', '2.4 2 Dusk']);
  });
});
