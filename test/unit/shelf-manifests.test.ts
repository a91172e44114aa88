import { join } from 'node:path';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { clockValue, secondsOf } from '../../src/formats/syntax/times.ts';
import {
  audio,
  bookOf,
  faultsOf,
  type Files,
  hrefsOf,
  inFolder,
  marksOf,
  mp3,
  shelfOf,
  stick,
  zip,
} from '../support/sticks.ts';
import { DAISY_202, DAISY_3, EPUB } from '../support/talking-books.ts';

const ab = { 'a.mp3': mp3(6), 'b.mp3': mp3(6) };
const json = JSON.stringify;
const edited = (files: Files, edit: (text: string, path: string) => string | Buffer): Files =>
  Object.fromEntries(Object.entries(files).map(([path, text]) => [path, edit(String(text), path)]));

describe('audiobook.json', () => {
  it('needs only a title and file names', async () => {
    const book = await bookOf({ ...ab, 'audiobook.json': '{"title": "Emma", "readingOrder": ["b.mp3", "a.mp3"]}' });
    expect(book).toMatchObject({ title: 'Emma', format: 'w3c', chapters: [], problems: [], warnings: [] });
    expect(hrefsOf(book)).toEqual(['b.mp3', 'a.mp3']);
  });

  it('may have a Markdown fence, comments, trailing commas and keys in another case', async () => {
    const text = '```json\n// mine\n{"Title": "Emma", "ReadingOrder": ["b.mp3", "a.mp3",],}\n```';
    expect(await bookOf({ ...ab, 'AUDIOBOOK.JSON': text })).toMatchObject({ title: 'Emma', warnings: [] });
  });

  it.each([
    ['{"readingOrder": [\n"b.mp3"\n"a.mp3"]}', 'line 3: look for a missing comma'],
    ['{“readingOrder”: []}', 'curly quotes'],
    ['{"readingOrder": ["CD1\\01.mp3"]}', 'instead of \\'],
    ['{"readingOrder": ["b.mp3"', 'ends too early'],
    ['', 'is empty'],
    ['[]', 'no "readingOrder"'],
    ['{"readingOrder": ["b.mp3", 7]}', 'entry 2'],
    ['{"readingOrder": ["b.mp3#t=5,2"]}', 'wrong times'],
  ])("gives a warning and the folder's order for %j, and a problem when named outright", async (text, cause) => {
    const root = stick({ ...ab, 'audiobook.json': text });
    const book = await bookOf(root);
    expect([hrefsOf(book), book.problems]).toEqual([['a.mp3', 'b.mp3'], []]);
    expect(faultsOf(book, 'warnings')).toEqual([expect.stringContaining(cause)]);
    expect(faultsOf(await bookOf(join(root, 'audiobook.json')))).toEqual([expect.stringContaining(cause)]);
  });

  it("gives a warning and the folder's order when none of its files exist", async () => {
    const book = await bookOf({ ...ab, 'audiobook.json': json({ readingOrder: ['x.mp3'] }) });
    expect([hrefsOf(book), book.problems]).toEqual([['a.mp3', 'b.mp3'], []]);
    expect(faultsOf(book, 'warnings')).toEqual([expect.stringMatching(/^audiobook.json: .*none of the files/)]);
  });

  it('has a problem for a missing file, and a warning for one that it leaves out', async () => {
    const book = await bookOf({
      ...ab,
      'audiobook.json': json({ readingOrder: ['a.mp3', { url: 'x.mp3', duration: 'PT1M' }] }),
    });
    expect(book.resources[1]).toEqual({ href: 'x.mp3', duration: 60, estimated: false, audio: null });
    expect(faultsOf(book)).toEqual([expect.stringMatching(/^x.mp3: is missing/)]);
    expect(faultsOf(book, 'warnings')).toEqual([expect.stringMatching(/^b.mp3: is not listed/)]);
  });

  it('leaves the folders beside its own audio to be books', async () => {
    const books = await shelfOf({
      ...audio('a.mp3', 'Heidi/1.mp3'),
      'audiobook.json': json({ name: 'Emma', readingOrder: 'a.mp3' }),
    });
    expect(books.map(({ title }) => title)).toEqual(['Emma', 'Heidi']);
  });
});

describe('a W3C audiobook', () => {
  const manifest = {
    name: [{ value: 'Emma', language: 'en' }],
    readingOrder: [{ url: 'b.mp3#t=3', name: 'Late' }, { url: 'a.mp3', name: { value: 'Whole' } }, 'b.mp3#t=npt:,0:03'],
  };
  const toc = (up = '') => `<nav role="doc-toc"><h2>Contents</h2><ol>
    <li><span>Part</span><ul><li><a href="${up}b.mp3#t=4">One</a><li><a href="${up}a.mp3">Two</a></ul>
    <li><a href="${up}b.mp3#t=1">Three</a></ol></nav>`;
  const CHAPTERS = ['1 Part', '1 -One', '3 -Two', '10 Three'];

  it('plays fragments, and takes chapters from the names where there are no contents', async () => {
    const book = await bookOf({ ...ab, 'publication.json': json(manifest) });
    expect(book.clips).toEqual([
      { resource: 0, from: 3, to: null },
      { resource: 1, from: 0, to: null },
      { resource: 0, from: 0, to: 3 },
    ]);
    expect(marksOf(book)).toEqual(['0 Late', '3 Whole', '9 b']);
  });

  it.each<[string, Files]>([
    [
      'a resource',
      {
        'publication.json': json({ ...manifest, resources: [{ url: 'x/toc.html', rel: ['contents'] }] }),
        'x/toc.html': toc('../'),
      },
    ],
    [
      'an entry page that links to it',
      { 'book.json': json(manifest), 'index.html': `<link rel=publication href=book.json>${toc()}` },
    ],
    [
      'an entry page beside it',
      { 'publication.json': json(manifest), 'index.html': `<link rel=publication href=publication.json>${toc()}` },
    ],
    [
      'the page that it is in',
      { 'index.html': `<head><link rel="publication" href="#m"><script id="m">${json(manifest)}</script>${toc()}` },
    ],
  ])('takes nested contents from %s', async (_, files) => {
    const book = await bookOf({ ...ab, ...files });
    expect([book.title, marksOf(book), book.problems, book.warnings]).toEqual(['Emma', CHAPTERS, [], []]);
  });

  it("keeps a file's own chapters over its one name", async () => {
    const files = {
      'a.mp3': mp3(6, {}, [
        [0, 'Dawn'],
        [2, 'Dusk'],
      ]),
      'audiobook.json': json({ readingOrder: { url: 'a.mp3', name: 'All' } }),
    };
    expect(marksOf(await bookOf(files))).toEqual(['0 Dawn', '2 Dusk']);
  });
});

describe('a Readium audiobook', () => {
  const metadata = { title: { en: 'Emma' } };

  it('has nested contents, and warns of those that lead nowhere', async () => {
    const toc = [
      { href: 'b.mp3#t=1', title: 'One', children: [{ href: '/a.mp3#t=2', title: 'Two' }] },
      { href: 'c.mp3', title: 'Lost' },
    ];
    const book = await bookOf({
      ...ab,
      'manifest.json': json({ metadata, readingOrder: [{ href: '/b.mp3' }, { href: 'a.mp3' }], toc }),
    });
    expect([book.title, book.format, marksOf(book)]).toEqual(['Emma', 'readium', ['1 One', '8 -Two']]);
    expect(faultsOf(book, 'warnings')).toEqual([expect.stringContaining('"Lost"')]);
  });

  it('is named as protected where it has an LCP licence', async () => {
    const files = {
      'a.mp3': mp3(),
      'license.lcpl': '{}',
      'manifest.json': json({ metadata, readingOrder: [{ href: 'a.mp3' }] }),
    };
    expect(faultsOf(await bookOf({ 'emma.lcpa': zip(files) }))).toEqual([
      expect.stringMatching(/^a.mp3: protected by Readium LCP/),
    ]);
  });
});

const CLIPS = [
  [0, 0, 3],
  [1, 4, 6],
  [0, 3, 6],
  [1, 0, 4],
].map(([resource, from, to]) => ({ resource, from, to }));

async function expectTheTalkingBook(files: Files) {
  const book = await bookOf(files);
  expect(book).toMatchObject({ title: 'Blåbær', clips: CLIPS, problems: [] });
  expect(marksOf(book)).toEqual(['0 Blåbær', '2 Første del', '8 -Skog & myr']);
  expect(marksOf(book, 'pages')).toEqual(['6 12', '9 13']);
  return book;
}

describe.each([
  ['daisy202', DAISY_202],
  ['daisy3', DAISY_3],
  ['epub3', EPUB],
])('a book in %s', (format, text) => {
  it('has its clips in SMIL order, nested headings and pages', async () => {
    const book = await expectTheTalkingBook(inFolder('Lund/Book', { ...ab, ...text }));
    expect([book.format, hrefsOf(book), book.warnings]).toEqual([format, ['a.mp3', 'b.mp3'], []]);
  });

  it.each([false, true])('is the same in a ZIP (deflated: %s)', async (deflate) => {
    const book = await expectTheTalkingBook({ 'book.zip': zip(inFolder('Book', { ...ab, ...text }), { deflate }) });
    expect(book.resources[0].audio!.source).toMatchObject({ kind: deflate ? 'deflated' : 'file', path: 'book.zip' });
  });

  it('is the same with names in upper case', async () => {
    await expectTheTalkingBook(
      Object.fromEntries(Object.entries({ ...ab, ...text }).map(([path, data]) => [path.toUpperCase(), data])),
    );
  });

  it.each(['utf-8', 'utf-16le', 'utf-16be', 'windows-1252'])('is the same saved by Windows as %s', async (encoding) => {
    await expectTheTalkingBook({
      ...ab,
      ...edited(text, (each) => iconv.encode(each.replaceAll('\n', '\r\n'), encoding, { addBOM: true })),
    });
  });

  it('has a problem for a missing SMIL file', async () => {
    const rest = Object.fromEntries(Object.entries(text).filter(([path]) => !path.endsWith('y.smil')));
    expect(faultsOf(await bookOf({ ...ab, ...rest }))).toEqual([expect.stringMatching(/y.smil: is missing/)]);
  });
});

describe('a DAISY book', () => {
  it.each([DAISY_202, DAISY_3])(
    "has the narrator's title and headings, and keeps unused audio to itself",
    async (text) => {
      const book = await bookOf({ ...ab, ...text, ...audio('headings.mp3') });
      expect(book.spokenTitle).toEqual({ resource: 0, from: 0, to: 2 });
      expect(book.chapters.map(({ spoken }) => spoken)).toEqual(
        [
          [0, 0, 2],
          [0, 2, 3],
          [1, 0, 1],
        ].map(([resource, from, to]) => ({ resource, from, to })),
      );
      expect(book.warnings).toEqual([]);
    },
  );

  it('may have an NCC of tag soup', async () => {
    const soup = String(DAISY_202['ncc.html'])
      .replace(/<\/(h\d|span|a|head|body|html)>/g, '')
      .replace(/<\w+|href=/g, (tag) => tag.toUpperCase())
      .replaceAll('"', '');
    await expectTheTalkingBook({ ...ab, ...DAISY_202, 'ncc.html': soup.replace('/>', '>') });
  });

  it('is read in the code page that it declares', async () => {
    const ncc = String(DAISY_202['ncc.html'])
      .replace('<head>', '<head><meta name="ncc:charset" content="windows-1250"/>')
      .replaceAll('Blåbær', 'Żółć');
    const book = await bookOf({ ...ab, ...DAISY_202, 'ncc.html': iconv.encode(ncc, 'windows-1250') });
    expect([book.title, book.warnings]).toEqual(['Żółć', []]);
  });

  it('plays as far as its own volume goes', async () => {
    const ncc = String(DAISY_202['ncc.html']).replace('</body>', '<h1><a href="x.smil#x" rel="2 of 2">Next</a></h1>');
    const book = await expectTheTalkingBook({ ...ab, ...DAISY_202, 'ncc.html': ncc });
    expect(faultsOf(book, 'warnings')).toEqual([expect.stringContaining('one volume of several')]);
  });

  it("falls back on the folder's order when its NCC is ruined", async () => {
    const book = await bookOf({ ...ab, ...DAISY_202, 'ncc.html': Buffer.alloc(500) });
    expect([book.format, faultsOf(book, 'warnings')]).toEqual([
      'folder',
      [expect.stringMatching(/^ncc.html: .*no headings/)],
    ]);
  });

  it('is named as protected', async () => {
    const text = edited(DAISY_3, (each) =>
      each.replace('</metadata>', '<meta name="pdtb2:specVersion" content="2005-1"/></metadata>'),
    );
    expect(faultsOf(await bookOf({ ...ab, ...text }))[0]).toMatch(/^a.mp3: protected by DAISY/);
  });

  it("is not what Calibre's OPF makes of a folder", async () => {
    expect(await bookOf({ ...ab, 'metadata.opf': '<package><metadata/></package>' })).toMatchObject({
      format: 'folder',
      warnings: [],
    });
  });
});

describe('an EPUB', () => {
  const encrypting = (uri: string) => ({
    ...ab,
    ...EPUB,
    'META-INF/encryption.xml': `<encryption><enc:CipherReference URI="${uri}"/></encryption>`,
  });

  it('is protected when more than its fonts are encrypted', async () => {
    expect(faultsOf(await bookOf({ ...encrypting('a.mp3'), 'OPS/mo/y.smil': 'x', 'OPS/mo/z.smil': 'x' }))[0]).toMatch(
      /^a.mp3: protected/,
    );
    await expectTheTalkingBook(encrypting('serif.otf'));
  });

  it('is named as text without narration', async () => {
    expect(
      await shelfOf({ 'text.epub': zip(edited(EPUB, (text) => text.replaceAll('media-overlay', 'x'))) }),
    ).toMatchObject([{ resources: [], problems: [{ kind: 'text_only' }] }]);
  });
});

it('reads times in each spelling', () => {
  const clocks = ['1:02:03.5', '02:03', 'npt=12.5s', '500ms', '2min', '1h', '7', '', '-1', 'soon', '1e9'];
  expect(clocks.map(clockValue)).toEqual([
    3723.5,
    123,
    12.5,
    0.5,
    120,
    3600,
    7,
    undefined,
    undefined,
    undefined,
    undefined,
  ]);
  expect(['PT1258.371S', 'PT1H2M', 'P1DT1S', 'PT', 5, -5].map(secondsOf)).toEqual([
    1258.371,
    3720,
    86_401,
    undefined,
    5,
    undefined,
  ]);
});
