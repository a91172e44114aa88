import { readdirSync, readFileSync, symlinkSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import type { Book, DeflatedSource } from '../../src/formats/audio.ts';
import { LIMITS } from '../../src/formats/limits.ts';
import { Unpacker } from '../../src/formats/unpack.ts';
import { listFiles } from '../../src/formats/files/listing.ts';
import { Timeline } from '../../src/publication/timeline.ts';
import { audio, bookOf, faultsOf, type Files, hrefsOf, marksOf, mp3, shelfOf, stick, zip } from '../support/sticks.ts';
import { DAISY_202, DAISY_3, EPUB } from '../support/talking-books.ts';

// Asking ffprobe about each of hundreds of one-file books would take minutes.
vi.stubEnv('PATH', '');

const ab = { 'a.mp3': mp3(6), 'b.mp3': mp3(6) };
const playable = (book: Book) => book.resources.filter(({ audio }) => audio).map(({ href }) => href);

describe('nothing outside the path given is reached', () => {
  it.each([
    '../secret.mp3',
    '%2e%2e/secret.mp3',
    '..\\secret.mp3',
    'x/../../secret.mp3',
    'ROOT/secret.mp3',
    'file://ROOT/secret.mp3',
  ])('by %s', async (written) => {
    for (const list of ['audiobook.json', 'list.m3u']) {
      const root = stick(audio('secret.mp3', 'Book/a.mp3'));
      const names = ['a.mp3', written.replace('ROOT', root)];
      writeFileSync(
        join(root, 'Book', list),
        list.endsWith('json') ? JSON.stringify({ readingOrder: names }) : names.join('\n'),
      );
      const book = await bookOf(join(root, 'Book'));
      expect([playable(book), book.problems.length]).toEqual([['a.mp3'], 1]);
    }
  });

  it('by a symbolic link, though one that stays inside is followed', async () => {
    const root = stick(audio('Other/secret.mp3', 'Book/1.mp3'));
    const links = { '2.mp3': '1.mp3', '3.mp3': '../Other/secret.mp3', CD2: '../Other', loop: '.' };
    for (const [name, target] of Object.entries(links)) symlinkSync(target, join(root, 'Book', name));
    const book = await bookOf(join(root, 'Book'));
    expect(playable(book)).toEqual(['1.mp3', '2.mp3']);
    expect(faultsOf(book)).toEqual([
      expect.stringMatching(/^CD2: .*outside/),
      expect.stringMatching(/^3.mp3: .*outside/),
    ]);
  });

  it('by a name in a ZIP', async () => {
    const book = await bookOf({ 'x.zip': zip(audio('../up.mp3', 'x/../../up.mp3', '/1.mp3', '__MACOSX/._1.mp3')) });
    expect(hrefsOf(book)).toEqual(['1.mp3']);
  });

  it('by an entity, and none is expanded', async () => {
    const root = stick({ ...ab, ...DAISY_3, secret: 'SECRET' });
    const doctype = `<!DOCTYPE package [<!ENTITY a "lol"><!ENTITY b "&a;&a;"><!ENTITY c SYSTEM "file://${root}/secret">]>`;
    writeFileSync(join(root, 'book.opf'), doctype + String(DAISY_3['book.opf']).replace('Blåbær', '&b;&c;'));
    expect((await bookOf(root)).title).toBe('&b;&c;');
  });
});

describe('limits', () => {
  it('refuses folders nested too deep', async () => {
    await expect(listFiles(stick(audio(`${'x/'.repeat(LIMITS.folderDepth + 1)}1.mp3`)))).rejects.toMatchObject({
      code: 'over_limit',
    });
  });

  it('refuses a manifest that is too large without reading it', async () => {
    const path = join(stick({ 'audiobook.json': '' }), 'audiobook.json');
    truncateSync(path, LIMITS.textBytes + 1);
    expect(faultsOf(await bookOf(path))).toEqual(['audiobook.json: is larger than the 16 MiB allowed']);
  });

  it.each([
    ['ncc.html', '<div>'.repeat(100_000)],
    ['manifest.json', `{"readingOrder":["a.mp3"],"toc":${'[{"children":'.repeat(1000)}[]${'}]'.repeat(1000)}}`],
  ])('refuses nesting without end in %s', async (name, text) => {
    expect(faultsOf(await bookOf({ [name]: text }))).toEqual([expect.stringContaining('more than 256 deep')]);
  });

  it('refuses a ZIP bomb, a password and a cut-off ZIP, each by name', async () => {
    const bomb = zip({ '1.mp3': Buffer.alloc(LIMITS.freelyInflatedBytes + 1) }, { deflate: true });
    const books = await shelfOf({
      'a.zip': bomb,
      'b.zip': zip(audio('1.mp3'), { flags: 1 }),
      'c.zip': zip(ab).subarray(0, 9000),
    });
    expect(books.flatMap((book) => faultsOf(book))).toEqual(
      [/^a.zip: inflates/, /^1.mp3: .*password/, /^c.zip: .*damaged/].map((fault) => expect.stringMatching(fault)),
    );
  });

  it('keeps inflated files within the cache, dropping the least recently used', async () => {
    const [root, cache] = [stick({ 'x.zip': zip(ab, { deflate: true }) }), stick({})];
    const unpacker = new Unpacker(cache, ab['a.mp3'].length * 1.5);
    const book = await bookOf(root, { unpacker });
    const { path } = await unpacker.window(root, book.resources[0].audio!.source as DeflatedSource);
    expect([book.problems, readdirSync(cache).length, readFileSync(path).equals(ab['a.mp3'])]).toEqual([[], 1, true]);
    expect(faultsOf(await bookOf(root, { unpacker: new Unpacker(cache, 100) }))[0]).toContain('unpack the ZIP first');
  });

  it('reads 5,000 files', { timeout: 120_000 }, async () => {
    const names = Array.from({ length: 5000 }, (_, i) => `Track ${i + 1}.mp3`);
    const book = await bookOf(Object.fromEntries(names.map((name) => [name, mp3(0.1)])));
    expect(playable(book)).toEqual(names);
  });

  it('reads a DAISY book of 30,000 clips', async () => {
    const ids = Array.from({ length: 30_000 }, (_, i) => i);
    const book = await bookOf({
      ...ab,
      'ncc.html': ids.map((i) => (i % 10 ? '' : `<h1><a href="1.smil#p${i}">${i}</a></h1>`)).join(''),
      '1.smil': `<smil><body>${ids.map((i) => `<par id="p${i}"><audio src="${'ab'[i % 2]}.mp3" clip-end="1s"/></par>`).join('')}`,
    });
    expect([book.clips.length, marksOf(book).length, marksOf(book).at(-1)]).toEqual([30_000, 3000, '29990 29990']);
  });
});

describe('mutated input gives a clear problem or a valid book', () => {
  const manifest = { name: 'Emma', readingOrder: [{ url: 'a.mp3#t=1,5', name: 'A', duration: 'PT6S' }, 'b.mp3'] };
  const toc =
    '<nav role="doc-toc"><ol><li><a href="a.mp3#t=2">One</a><ol><li><a href="b.mp3">Two</a></li></ol></li></ol></nav>';
  const samples: Record<string, Files> = {
    'DAISY 2.02': DAISY_202,
    'DAISY 3': DAISY_3,
    EPUB,
    W3C: {
      'publication.json': JSON.stringify({ ...manifest, resources: [{ url: 'toc.html', rel: 'contents' }] }),
      'toc.html': toc,
    },
    'an entry page': {
      'index.html': `<link rel="publication" href="#m"><script id="m">${JSON.stringify(manifest)}</script>${toc}`,
    },
    Readium: {
      'manifest.json': JSON.stringify({
        metadata: { title: 'Emma' },
        readingOrder: [{ href: 'a.mp3', duration: 6 }],
        toc: [{ href: 'a.mp3#t=1', title: 'A', children: [{ href: 'a.mp3#t=2' }] }],
      }),
    },
    M3U: { 'x.m3u': '#EXTM3U\n#EXTINF:6,Blå\nC:\\x\\b.mp3\na.mp3\n' },
    PLS: { 'x.pls': '[playlist]\nFile1=b.mp3\nTitle1=B\nFile2=a.mp3\n' },
    XSPF: {
      'x.xspf': '<playlist><trackList><track><location>b.mp3</location><title>B</title></track></trackList></playlist>',
    },
    'a cue sheet': {
      'x.cue':
        'TITLE "Emma"\nFILE "a.mp3" MP3\nTRACK 01 AUDIO\nTITLE "A"\nINDEX 01 00:01:00\nFILE b.wav WAVE\nTRACK 02 AUDIO\nINDEX 01 00:00:00',
    },
    Audiobookshelf: {
      'metadata.json': JSON.stringify({
        title: 'Emma',
        chapters: [
          { start: 0, title: 'A' },
          { start: 7.5, title: 'B' },
        ],
      }),
    },
    ZIP: {
      'x.zip': zip({ '1.mp3': mp3(0.1), 'x.m3u': '1.mp3' }),
      'y.zip': zip({ '1.mp3': mp3(0.1) }, { deflate: true }),
    },
  };
  const pieces = [
    ...'<>"/#%&,:[]{}\\-\n\0',
    '',
    'null',
    '1e999',
    '99999999999',
    '../',
    '__proto__',
    '\xff\xfe',
    '\xe5',
    '</',
  ];
  const insert = fc.oneof(
    fc.constantFrom(...pieces).map((piece) => Buffer.from(piece, 'latin1')),
    fc.uint8Array({ maxLength: 4 }),
  );
  const edits = fc.array(fc.record({ at: fc.noBias(fc.nat()), cut: fc.constantFrom(-1, -1, 0, 1, 5, 40), insert }), {
    minLength: 1,
    maxLength: 4,
  });

  it.each(Object.entries(samples))('in %s', { timeout: 120_000 }, async (_, files) => {
    const root = stick({ ...ab, ...files });
    await fc.assert(
      fc.asyncProperty(fc.constantFrom(...Object.keys(files)), edits, async (path, changes) => {
        let data = Buffer.from(files[path]);
        for (const { at, cut, insert } of changes) {
          const start = at % (data.length + 1);
          data = Buffer.concat([
            data.subarray(0, start),
            insert,
            data.subarray(start + (cut < 0 ? insert.length : cut)),
          ]);
        }
        writeFileSync(join(root, path), data);
        const books = await shelfOf(root);
        writeFileSync(join(root, path), files[path]);
        expect(books.length).toBeGreaterThan(0);
        books.forEach(expectValid);
      }),
      { seed: 3, numRuns: 100 },
    );
  });
});

function expectValid(book: Book) {
  const { resources, clips, chapters, pages, problems, warnings } = book;
  expect(book.title).not.toBe('');
  expect(clips.length + problems.length).toBeGreaterThan(0);
  for (const { resource, from, to } of clips)
    expect(resource in resources && from >= 0 && (to === null || to > from)).toBe(true);
  for (const { clip, offset } of [...chapters, ...pages])
    expect(clip in clips && offset !== null && offset >= 0).toBe(true);
  for (const { href, audio } of resources)
    expect(audio !== null || problems.some((problem) => problem.href === href)).toBe(true);
  // "can't be read" is how an unforeseen exception would come out.
  for (const { message } of [...problems, ...warnings]) expect(message).not.toMatch(/^$|\n|can't be read/);
  expect(new Timeline(book).duration).toBeLessThan(Infinity);
}
