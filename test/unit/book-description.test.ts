import { readFile } from 'node:fs/promises';
import { describe, expect, it } from 'vitest';
import type { Book } from '../../src/formats/audio.ts';
import { readCover } from '../../src/formats/cover.ts';
import { languageTagOf } from '../../src/formats/language-tag.ts';
import { LIMITS } from '../../src/formats/limits.ts';
import { isPlaceholder } from '../../src/formats/placeholders.ts';
import { be, bytes, id3, junk, le, workshop } from '../support/audio-files.ts';
import { audio, bookOf, type Files, mp3, readOptions, shelfOf, stick, zip } from '../support/sticks.ts';
import { DAISY_202, DAISY_3, EPUB } from '../support/talking-books.ts';

const { encode, convert, save } = workshop();
const creditsOf = ({ author, narrator, language }: Book) => [author, narrator, language];
const ab = { 'a.mp3': mp3(6, { TPE1: 'Tagged' }), 'b.mp3': mp3(6) };
const withMetadata = (files: Files, path: string, before: string, added: string): Files => ({
  ...ab,
  ...files,
  [path]: String(files[path]).replace(before, added + before),
});

describe('author, narrator and language', () => {
  it.each([
    [{}, [null, null, null]],
    [{ TPE1: 'Jane', TCOM: 'Ann', TLAN: 'eng' }, ['Jane', 'Ann', 'en']],
    [{ TPE1: 'Jane, Ann', TPE2: 'Jane', TXXX: 'NARRATED_BY\0Ann', TCOM: 'Bach' }, ['Jane', 'Ann', null]],
    [{ TPE1: 'Jane (read by Ann)', TPE2: 'Various Artists' }, ['Jane', 'Ann', null]],
    [{ TPE1: 'Jane', TCOM: 'Jane', TLAN: 'XXX' }, ['Jane', null, null]],
    [{ TPE1: 'Unknown Artist' }, [null, null, null]],
  ])('come from the tags %j', async (tags, credits) => {
    expect(creditsOf(await bookOf({ '1.mp3': mp3(1, tags), '2.mp3': mp3(1, tags) }))).toEqual(credits);
  });

  it.each([
    ['a.m4b', '-movflags use_metadata_tags -metadata language=deu'],
    ['a.flac', '-metadata language=German'],
    ['a.wv', '-metadata language=de'],
  ])('come from %s %s', async (name, more) => {
    const file = await encode(name, `-metadata album=Emma -metadata artist=Jane -metadata narrator=Ann ${more}`, {
      seconds: 1,
    });
    const book = await bookOf({ [name]: await readFile(file) });
    expect([book.title, ...creditsOf(book)]).toEqual(['Emma', 'Jane', 'Ann', 'de']);
  });

  it.each(['ipod', 'mov'])('come from the atoms of the %s muxer', async (muxer) => {
    const file = await encode('a.m4b', `-c:a aac -f ${muxer} -metadata album=Émma -metadata artist=Jane`, {
      seconds: 1,
    });
    expect(await bookOf({ 'a.m4b': await readFile(file) })).toMatchObject({ title: 'Émma', author: 'Jane' });
  });

  const metas = (values: string[][]) =>
    values.map(([name, content]) => `<meta name="${name}" content="${content}"/>`).join('');
  const json = (manifest: object) => ({
    ...ab,
    'manifest.json': JSON.stringify({ readingOrder: ['a.mp3', 'b.mp3'], ...manifest }),
  });
  it.each(
    Object.entries({
      daisy202: withMetadata(
        DAISY_202,
        'ncc.html',
        '</head>',
        metas([
          ['dc:creator', 'Jo'],
          ['DC:Creator', 'Al'],
          ['ncc:narrator', 'Ann'],
          ['dc:language', 'nb_no'],
        ]),
      ),
      daisy3: withMetadata(
        DAISY_3,
        'book.opf',
        '</metadata>',
        `<dc:Creator>Jo</dc:Creator><dc:Creator role="aut">Al</dc:Creator><dc:Creator role="trl">No</dc:Creator><dc:Language>nb-NO</dc:Language>${metas([['dtb:narrator', 'Ann']])}`,
      ),
      epub3: withMetadata(
        EPUB,
        'OPS/book.opf',
        '</metadata>',
        '<dc:creator>Jo</dc:creator><dc:creator>Al</dc:creator><dc:creator id="n">Ann</dc:creator><meta refines="#n" property="role">nrt</meta><meta property="media:narrator">Ann</meta><dc:language>nob-NO</dc:language>',
      ),
      w3c: json({
        author: ['Jo', { type: 'Person', name: [{ value: 'Al' }] }],
        readBy: 'Ann',
        inLanguage: ['nb-NO', 'en'],
      }),
      readium: json({
        metadata: { author: [{ name: { nb: 'Jo' } }, 'Al'], narrator: { name: 'Ann' }, language: 'nb-NO' },
      }),
    }),
  )('come from a manifest in %s before the tags', async (format, files) => {
    const book = await bookOf(files);
    expect([book.format, ...creditsOf(book)]).toEqual([format, 'Jo, Al', 'Ann', 'nb-NO']);
  });
});

it.each([
  ['ger', 'de'],
  ['EN_gb', 'en-GB'],
  ['zh-Hant', 'zh-Hant'],
  ['English (US)', 'en'],
  ['Français', 'fr'],
  ['русский', 'ru'],
  ['swe/eng', 'sv'],
  ['und', null],
  ['Unknown', null],
  ['en-', null],
  ['', null],
])('takes the language %j for %j', (written, tag) => {
  expect(languageTagOf(written)).toBe(tag);
});

it("titles a book by what its parts' albums share", async () => {
  const files = [1, 2].map((part) => [`${part}.mp3`, mp3(1, { TALB: `Emma, Part ${part}` })]);
  expect((await bookOf(Object.fromEntries(files))).title).toBe('Emma');
});

describe('a placeholder', () => {
  it.each([
    'Unknown Album (3/14/2009 5:02:11 PM)',
    'Unbekanntes Album (14.03.2009 17:02:11)',
    'Album inconnu',
    '<unknown>',
    'Неизвестный альбом',
    '2019-03-14 17:02:11',
    '20190314_170211',
    'Audio CD',
    'Track 07',
    '????? ? ???',
  ])("%s loses to the folder's name", async (TALB) => {
    expect((await bookOf({ 'Emma/1.mp3': mp3(1, { TALB }), 'Emma/2.mp3': mp3(1, { TALB }) })).title).toBe('Emma');
  });

  it.each(['1984', '11/22/63', 'The Unknown Soldier', 'Unknown Man No. 89', 'No Name', 'Track of the Cat', '20000'])(
    'is not seen in %s',
    (title) => {
      expect(isPlaceholder(title)).toBe(false);
    },
  );
});

describe('the cover', () => {
  const jpeg = (size: number) => bytes([0xff, 0xd8, 0xff], junk(size));
  const [front, other] = [jpeg(100_000), jpeg(50)];
  const { tag, frame } = id3(3);
  const apic = (kind: number, picture: Buffer) =>
    frame('APIC', bytes('\x01image/png\0', [kind], '\xff\xfeA\0\0\0', picture));
  const embedding = bytes(tag([apic(4, other), apic(3, front), apic(0, other)]), mp3());
  async function coversOf(files: Files) {
    const root = stick(files);
    return Promise.all(
      (await shelfOf(root)).map(({ cover }) => readCover(cover, { root, unpacker: readOptions.unpacker })),
    );
  }
  const ape = bytes(le(front.length + 6), le(2), 'Cover Art (Front)\0a.jpg\0', front);

  it.each(
    Object.entries({
      'the front one in ID3': { '1.mp3': embedding, 'scan.jpg': other },
      'in APE': { '1.mp3': bytes(mp3(), ape, 'APETAGEX', le(2000), le(ape.length + 32), le(1), Buffer.alloc(12)) },
      'inside a deflated ZIP entry': { 'a.zip': zip({ '1.mp3': embedding }, { deflate: true }) },
      'named as one': {
        ...audio('B/CD1/1.mp3', 'B/CD2/1.mp3'),
        'B/a.jpg': other,
        'B/back cover.jpg': other,
        'B/Folder.JPG': front,
      },
      'the only picture': { ...audio('1.mp3'), 'scan.png': front },
      'embedded, where cover.jpg is no picture': { '1.mp3': embedding, 'cover.jpg': '<svg/>' },
      'named by a manifest': {
        ...ab,
        'x/y.jpg': front,
        'cover.jpg': other,
        'publication.json': '{"readingOrder":["a.mp3","b.mp3"],"resources":[{"rel":"cover","url":"x/y.jpg"}]}',
      },
      'named by an EPUB': {
        'a.epub': zip(
          {
            ...withMetadata(
              EPUB,
              'OPS/book.opf',
              '</manifest>',
              '<item id="i" href="i.jpg" properties="cover-image"/>',
            ),
            'OPS/i.jpg': front,
          },
          { deflate: true },
        ),
      },
    }),
  )('is %s', async (_, files) => {
    const [picture] = await coversOf(files);
    expect([picture?.type, picture?.bytes.equals(front)]).toEqual(['image/jpeg', true]);
  });

  it('is read from an M4B', async () => {
    const picture = await convert(await encode('a.wav', '', { seconds: 1 }), 'a.png', '-lavfi showwavespic=s=32x32');
    const file = await convert(
      await encode('a.m4b', '', { seconds: 1 }),
      'b.m4b',
      `-i ${picture} -c copy -disposition:v attached_pic`,
    );
    expect(await coversOf({ 'a.m4b': await readFile(file) })).toEqual([
      { type: 'image/png', bytes: await readFile(picture) },
    ]);
  });

  it.each(['ogg', 'flac'])('is read from a comment in %s, across pages', async (suffix) => {
    const block = bytes(be(3), be(10), 'image/jpeg', be(1), 'A', Buffer.alloc(16), be(front.length), front);
    const metadata = await save(
      'm.txt',
      `;FFMETADATA1\nMETADATA_BLOCK_PICTURE=${block.toString('base64').replaceAll('=', '\\=')}\n`,
    );
    const file = await convert(
      await encode('a.wav', '', { seconds: 1 }),
      `a.${suffix}`,
      `-i ${metadata} -map_metadata 1`,
    );
    const [picture] = await coversOf({ [`a.${suffix}`]: await readFile(file) });
    expect(picture?.bytes.equals(front)).toBe(true);
  });

  it('must be named like its book in a folder of several', async () => {
    const files = {
      'Emma.m4b': mp3(1, { TALB: 'Emma' }),
      'Kim.m4b': mp3(1, { TALB: 'Kim' }),
      'Kim.jpg': other,
      'cover.jpg': front,
    };
    expect(await coversOf(files)).toEqual([null, { type: 'image/jpeg', bytes: other }]);
  });

  it.each([
    ['SVG', Buffer.from('<svg xmlns="http://www.w3.org/2000/svg"/>')],
    ['over the limit', bytes(other, Buffer.alloc(LIMITS.coverBytes))],
  ])('is never %s', async (_, picture) => {
    expect(await coversOf({ '1.mp3': bytes(tag([apic(3, picture)]), mp3()), 'cover.jpg': picture })).toEqual([null]);
  });
});

describe('what is wrong with a book', () => {
  const listing = (...readingOrder: unknown[]) => ({ 'audiobook.json': JSON.stringify({ readingOrder }) });

  it('has a kind for each problem', async () => {
    const book = await bookOf({
      ...audio('a.mp3'),
      'cut.mp3': 'ID3\x04\0\0\0\0\x01\0',
      ...listing('a.mp3', 'gone.mp3', 'cut.mp3', 'http://127.0.0.1/a.mp3'),
    });
    expect(book.problems.map(({ kind }) => kind)).toEqual(['missing', 'damaged', 'remote']);
    expect((await bookOf({ 'a.zip': zip(audio('a.mp3'), { flags: 1 }) })).problems[0].kind).toBe('protected');
  });

  it('has a gap after a file that is much shorter than its manifest says, but not for rounding', async () => {
    const book = await bookOf({
      ...ab,
      ...listing({ url: 'a.mp3', duration: 'PT60S' }, { url: 'b.mp3', duration: 'PT7S' }),
    });
    expect(book.gaps).toEqual([{ clip: 1, kind: 'cut_short', name: 'a.mp3' }]);
  });
});
