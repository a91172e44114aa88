import { describe, expect, it } from 'vitest';
import type { Book } from '../../src/formats/audio.ts';
import { listFiles } from '../../src/formats/files/listing.ts';
import { findBooks, sampleFingerprints } from '../../src/formats/shelf.ts';
import {
  audio,
  bookOf,
  type Files,
  hrefsOf,
  inFolder,
  marksOf,
  mp3,
  readOptions,
  shelfOf,
  stick,
  zip,
} from '../support/sticks.ts';
import { DAISY_202, DAISY_3, daisy202Volume, daisy3Volume, EPUB, smilOf } from '../support/talking-books.ts';

const ab = { 'a.mp3': mp3(6), 'b.mp3': mp3(6) };
const sounds = new Map<string, Buffer>();
const sound = (name: string) => sounds.get(name) ?? sounds.set(name, mp3(2.4)).get(name)!;
const gapsOf = (book: Book) => book.gaps.map(({ clip, kind, name }) => `${clip} ${kind} ${name}`);
const kindsOf = (book: Book) => book.problems.map(({ kind }) => kind);

describe.each([
  ['DAISY 2.02', daisy202Volume],
  ['DAISY 3', daisy3Volume],
])('a set in %s', (_, volumeOf) => {
  const disc = (number: number, id?: string) => volumeOf(number, sound, id);
  const ALL = ['0 H0', '2.4 H1', '4.8 H2', '7.2 -H3', '9.6 H4'];

  it('is one book in the order of its volumes, without the recordings that ask for a disc', async () => {
    const book = await bookOf({
      ...inFolder('S/x', disc(3)),
      ...inFolder('S/y', disc(1)),
      ...inFolder('S/z', disc(2)),
    });
    expect(hrefsOf(book)).toEqual(['y/c0.mp3', 'y/c1.mp3', 'z/c2.mp3', 'z/c3.mp3', 'x/c4.mp3']);
    expect([book.title, marksOf(book), book.phrases]).toEqual(['Saga', ALL, [[0], [0], [0], [0], [0]]]);
    expect([book.gaps, book.set, book.problems, book.warnings]).toEqual([[], undefined, [], []]);
  });

  it('is one book across folders and ZIP files, each of which is sampled', async () => {
    const root = stick({
      '1.zip': zip(disc(1)),
      '2.zip': zip(inFolder('d', disc(2)), { deflate: true }),
      ...inFolder('3', disc(3)),
    });
    const book = await bookOf(root);
    expect([marksOf(book), book.problems, book.gaps]).toEqual([ALL, [], []]);
    const listing = await listFiles(root);
    const [candidate] = await findBooks(listing, readOptions);
    expect(await sampleFingerprints(listing, candidate, readOptions, true)).toEqual(
      [0, 2, 4].map((i) => book.resources[i].audio!.fingerprint),
    );
  });

  it.each([
    [[1], ['2 other_volume 2', '2 other_volume 3'], [0, 1, null, null, null]],
    [[2], ['0 other_volume 1', '2 other_volume 3'], [null, null, 0, 1, null]],
    [[3], ['0 other_volume 1', '0 other_volume 2'], [null, null, null, null, 0]],
    [[1, 3], ['2 other_volume 2'], [0, 1, null, null, 2]],
  ])('with volumes %j in, has a gap for each other one, and lists every heading', async (numbers, gaps, chapters) => {
    const book = await bookOf(Object.assign({}, ...numbers.map((number) => inFolder(`CD${number}`, disc(number)))));
    expect([gapsOf(book), book.problems]).toEqual([gaps, []]);
    expect(book.set).toEqual({
      id: 'set-1',
      headings: chapters.map((chapter, i) => ({ volume: [1, 1, 2, 2, 3][i], depth: i === 3 ? 1 : 0, chapter })),
    });
    expect(book.chapters.map(({ title }) => title)).toEqual(
      chapters.flatMap((chapter, i) => (chapter === null ? [] : `H${i}`)),
    );
    expect(hrefsOf(book).join()).not.toContain('insert');
  });

  it('is kept apart from another set, and from a second copy of itself', async () => {
    const pair = (folder: string, id: string) => ({
      ...inFolder(`${folder}/1`, disc(1, id)),
      ...inFolder(`${folder}/2`, disc(2, id)),
    });
    const books = await shelfOf({ ...pair('A', 'a'), ...pair('B', 'b'), ...pair('C', 'a') });
    expect(
      books.map(({ set, resources }) => [
        set!.id,
        resources.map(({ audio }) => (audio!.source as { path: string }).path[0]).join(''),
      ]),
    ).toEqual([
      ['a', 'AAAA'],
      ['b', 'BBBB'],
      ['a', 'CCCC'],
    ]);
  });

  it('has a problem for a file that its own volume lacks', async () => {
    const rest = Object.entries(disc(2)).filter(([path]) => path !== 'c3.smil');
    expect(kindsOf(await bookOf(Object.fromEntries(rest)))).toEqual(['missing']);
  });
});

it('takes DAISY 3 volumes that were copied into one folder for the whole book', async () => {
  const book = await bookOf(Object.assign({}, ...[1, 2, 3].map((number) => daisy3Volume(number, sound))));
  expect([book.resources.length, book.gaps, book.set]).toEqual([5, [], undefined]);
});

describe('phrases and structures', () => {
  const par = (second: number, attributes = '') =>
    `<par id="p${second}" ${attributes}><audio src="a.mp3" clipBegin="${second}s" clipEnd="${second + 1}s"/></par>`;
  const structuresOf = (book: Book) =>
    book.structures!.map(({ kind, from, to }) => `${kind} ${from.offset}-${to.offset}`);
  const long = { 'a.mp3': mp3(9) };

  it.each([DAISY_202, DAISY_3, EPUB])('has the start of every phrase in each merged clip', async (text) => {
    const book = await bookOf({ ...ab, ...text });
    expect(book.clips.map(({ from, to }) => [from, to])).toEqual([
      [0, 3],
      [4, 6],
      [3, 6],
      [0, 4],
    ]);
    expect([book.phrases, book.structures]).toEqual([[[0, 2], [4], [3, 4], [0, 1]], []]);
  });

  it('are not given for plain audio', async () => {
    expect(await bookOf(audio('1.mp3'))).not.toHaveProperty('phrases');
  });

  it('come from system-required in DAISY 2.02, where neighbouring phrases are one sidebar', async () => {
    const tests = ['', 'pagenumber', 'pagenumber', 'sidebar', 'sidebar', '', 'footnote', 'prodnote'];
    const book = await bookOf({
      ...long,
      'ncc.html': '<h1><a href="a.smil#p0">A</a></h1>',
      'a.smil': smilOf(tests.map((test, i) => par(i, test && `system-required="${test}-on"`)).join('')),
    });
    expect(structuresOf(book)).toEqual([
      'page_number 1-2',
      'page_number 2-3',
      'sidebar 3-5',
      'note 6-7',
      'producer_note 7-8',
    ]);
    expect(book.clips).toEqual([{ resource: 0, from: 0, to: 8 }]);
  });

  it("come from customTest in DAISY 3, by the NCX's meaning of each id, and from the class of a table or list", async () => {
    const book = await bookOf({
      ...long,
      'a.opf': '<package><item id="a" href="a.smil"/><item id="ncx" href="a.ncx"/><itemref idref="a"/></package>',
      'a.ncx': `<ncx><head><smilCustomTest id="x" bookStruct="OPTIONAL_SIDEBAR"/><smilCustomTest id="note" bookStruct="LINE_NUMBER"/>
        <smilCustomTest id="side" bookStruct="PAGE_NUMBER"/></head></ncx>`,
      'a.smil': smilOf(
        `${par(0, 'customTest="note"')}<seq customTest="x">${par(1, 'customTest="x"')}${par(2, 'customTest="side"')}
        <seq class="list">${par(3)}<seq class="list">${par(4)}</seq></seq></seq><seq class="table">${par(5)}${par(6)}</seq>
        ${par(7, 'class="prodnote"')}${par(8, 'customTest="prodnote"')}`,
      ),
    });
    expect(structuresOf(book)).toEqual([
      'sidebar 1-5',
      'page_number 2-3',
      'list 3-5',
      'list 4-5',
      'table 5-7',
      'producer_note 8-9',
    ]);
  });

  it('come from epub:type in an EPUB, and may span clips', async () => {
    const clip = (file: string, times: string) => `<par><audio src="../../${file}.mp3" ${times}/></par>`;
    const body = `<seq epub:type="bodymatter chapter"><seq epub:type="pagebreak">${clip('a', 'clipEnd="1"')}</seq>
      <seq epub:type="aside footnote">${clip('a', 'clipBegin="1" clipEnd="2"')}${clip('b', 'clipBegin="5"')}</seq></seq>`;
    const book = await bookOf({ ...ab, ...EPUB, 'OPS/mo/z.smil': smilOf(body) });
    expect(book.structures).toEqual([
      { kind: 'page_number', from: { clip: 0, offset: 0 }, to: { clip: 0, offset: 1 } },
      { kind: 'note', from: { clip: 0, offset: 1 }, to: { clip: 1, offset: book.resources[1].duration } },
    ]);
  });
});

describe('a book with only text', () => {
  const edited = (files: Files, pattern: RegExp): Files =>
    Object.fromEntries(Object.entries(files).map(([path, text]) => [path, String(text).replace(pattern, '')]));
  const [daisy202, daisy3, overlaid] = [DAISY_202, DAISY_3, EPUB].map((files) => edited(files, /<audio [^>]*>/g));
  const ebook = edited(EPUB, / media-overlay="\w+"/g);
  const dtbook = {
    'a.opf':
      '<package><dc:Title>Blåbær</dc:Title><item id="a" href="a.xml" media-type="application/x-dtbook+xml"/><itemref idref="a"/></package>',
  };

  it.each(Object.entries({ daisy202, daisy3, dtbook, overlaid, ebook }))(
    'is one book, named as that: %s',
    async (_, files) => {
      const packed = stick({ 'a.epub': zip(files) });
      for (const source of [files, inFolder('A/B', files), { 'a.zip': zip(files) }, packed, `${packed}/a.epub`]) {
        const book = await bookOf(source);
        expect([book.title, kindsOf(book)]).toEqual(['Blåbær', ['text_only']]);
      }
    },
  );

  it('is not shown beside an audiobook, nor is an e-book elsewhere on the stick', async () => {
    const book = await bookOf({
      ...audio('Emma/1.mp3', 'Emma/2.mp3'),
      'Emma/Emma.epub': zip(overlaid),
      'Emma/Text.zip': zip(daisy3),
      'A.epub': zip(ebook),
      ...inFolder('B', ebook),
    });
    expect([book.title, book.problems, book.warnings]).toEqual(['Emma', [], []]);
  });

  it('comes after the books that can be heard', async () => {
    expect((await shelfOf({ ...inFolder('A', daisy202), ...audio('B/1.mp3') })).map(kindsOf)).toEqual([
      [],
      ['text_only'],
    ]);
  });
});
