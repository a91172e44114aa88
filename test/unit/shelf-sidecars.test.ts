import { join } from 'node:path';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { decodeText } from '../../src/formats/text.ts';
import { audio, bookOf, faultsOf, hrefsOf, marksOf, mp3, shelfOf, stick } from '../support/sticks.ts';

const files = audio('a.mp3', 'Før.mp3', 'CD2/c d.mp3');
const ORDER = ['CD2/c d.mp3', 'Før.mp3', 'a.mp3'];

describe('a playlist', () => {
  it.each([
    ['list.m3u', '#EXTM3U\r\n  CD2\\c d.mp3\r\n\r\n./Før.mp3\r\nA.MP3\r\ncover.jpg'],
    ['list.m3u8', 'C:\\Users\\Kari\\Emma\\CD2\\c d.mp3\n/home/kari/Emma/Før.mp3\n"D:\\a.mp3"'],
    ['list.M3U', 'file:///Users/kari/CD2/c%20d.mp3\r../Emma/F%C3%B8r.mp3\ra.mp3'],
    ['list.pls', '[Playlist]\nfile10="a.mp3" ; last\nFile1=CD2/c d.mp3\nFILE2 = Før.mp3'],
    [
      'list.xspf',
      `<playlist><trackList>${ORDER.map((name) => `<track><location>${encodeURI(name)}</location></track>`).join('')}`,
    ],
  ])('gives the order from %s', async (name, text) => {
    const book = await bookOf({ ...files, [name]: text });
    expect([hrefsOf(book), book.order, book.problems, book.warnings]).toEqual([ORDER, `as listed in ${name}`, [], []]);
  });

  it.each(['utf-8', 'utf-16le', 'utf-16be', 'windows-1252', 'cp850', 'macintosh'])(
    'may be saved as %s',
    async (encoding) => {
      const book = await bookOf({ ...files, 'list.m3u': iconv.encode(ORDER.join('\r\n'), encoding, { addBOM: true }) });
      expect([hrefsOf(book), book.problems, book.warnings]).toEqual([ORDER, [], []]);
    },
  );

  it('names chapters, and warns where their encoding is a guess', async () => {
    const text = '#EXTINF:-1,Blå, og rød\nb.mp3\n#EXTINF:9,Dusk\na.mp3';
    const book = await bookOf({ ...audio('a.mp3', 'b.mp3'), 'list.m3u': Buffer.from(text, 'latin1') });
    expect(marksOf(book)).toEqual(['0 Blå, og rød', '1.2 Dusk']);
    expect(faultsOf(book, 'warnings')).toEqual([expect.stringContaining('save it as UTF-8')]);
  });

  it('has a problem where only some of its files exist', async () => {
    expect(faultsOf(await bookOf({ ...audio('a.mp3'), 'list.m3u': 'a.mp3\nb.mp3' }))).toEqual([
      expect.stringMatching(/^b.mp3: is missing/),
    ]);
  });

  it.each(['x.mp3', 'http://127.0.0.1/a.mp3', '', '\x01\0\x02\x03\x04\x05\x06\x07\x08\x09'])(
    "gives a warning and the folder's order for %j",
    async (text) => {
      const book = await bookOf({ ...audio('b.mp3', 'a.mp3'), 'list.m3u': text });
      expect([hrefsOf(book), book.problems]).toEqual([['a.mp3', 'b.mp3'], []]);
      expect(book.warnings).toMatchObject([{ href: 'list.m3u' }]);
    },
  );

  it('orders its own disc and no other', async () => {
    const discs = audio(...[1, 2, 3].flatMap((disc) => [`CD${disc}/a.mp3`, `CD${disc}/b.mp3`]));
    const book = await bookOf({
      ...discs,
      'CD1/x.m3u': 'b.mp3\na.mp3',
      'CD1/x.pls': 'File1=a.mp3',
      'CD3/x.m3u': 'b.mp3',
    });
    expect(hrefsOf(book)).toEqual(['CD1/b.mp3', 'CD1/a.mp3', 'CD2/a.mp3', 'CD2/b.mp3', 'CD3/b.mp3', 'CD3/a.mp3']);
    expect(faultsOf(book, 'warnings')).toEqual([expect.stringMatching(/^CD3\/a.mp3: is not listed in x.m3u/)]);
  });

  it('does not end a book early, or reorder it, where it lists only some chapters', async () => {
    const book = await bookOf({ ...audio('1.mp3', '2.mp3', '3.mp3'), 'Liked.m3u': '#PLAYLIST:Liked\n3.mp3\n1.mp3' });
    expect([book.title, hrefsOf(book)]).toEqual(['Stick', ['1.mp3', '2.mp3', '3.mp3']]);
  });

  it.each([
    ['renamed', '01.mp3\nold.mp3\n03.mp3'],
    ['deleted from the front', '00.mp3\n01.mp3\n02.mp3\n03.mp3'],
    ['converted', '01.wav\n02.wav\n03.wav'],
    ['an advertisement that is gone', '01.mp3\n02.mp3\n03.mp3\nShop.mp3'],
  ])('stops nothing where files were %s', async (_, text) => {
    const book = await bookOf({ ...audio('01.mp3', '02.mp3', '03.mp3'), 'list.m3u': text });
    expect([hrefsOf(book), book.problems, book.gaps]).toEqual([['01.mp3', '02.mp3', '03.mp3'], [], []]);
  });

  it('is not followed where it has the numbers in alphabetical order', async () => {
    const book = await bookOf({ ...audio('1.mp3', '2.mp3', '10.mp3'), 'list.m3u': '1.mp3\n10.mp3\n2.mp3' });
    expect(hrefsOf(book)).toEqual(['1.mp3', '2.mp3', '10.mp3']);
  });

  it('makes a book of the serial that it is named for, and leaves the rest on the shelf', async () => {
    const books = await shelfOf({
      ...audio('Marsh - End.mp3', 'Marsh - Start.mp3', 'Piano.mp3'),
      'Marsh.m3u': 'Marsh - Start.mp3\nMarsh - End.mp3',
    });
    expect(books.map((book) => [book.title, ...hrefsOf(book)])).toEqual([
      ['Stick', 'Piano.mp3'],
      ['Marsh', 'Marsh - Start.mp3', 'Marsh - End.mp3'],
    ]);
  });

  it('may list second copies, which are heard once', async () => {
    const [a, b] = [mp3(), mp3()];
    const book = await bookOf({ 'a.mp3': a, 'b.mp3': b, 'b (1).mp3': b, 'list.m3u': 'b (1).mp3\na.mp3' });
    expect([hrefsOf(book), book.warnings]).toEqual([['b.mp3', 'a.mp3'], []]);
  });

  it('joins the folders that it lists in full', async () => {
    const book = await bookOf({ ...audio('Dawn/1.mp3', 'Dusk/1.mp3'), 'all.m3u': 'Dusk/1.mp3\nDawn/1.mp3' });
    expect(hrefsOf(book)).toEqual(['Dusk/1.mp3', 'Dawn/1.mp3']);
  });

  it('does not cut down a book that it lies outside of', async () => {
    const books = await shelfOf({ ...audio('Emma/1.mp3', 'Emma/2.mp3'), 'Liked.m3u': 'Emma/2.mp3' });
    expect(books.map(hrefsOf)).toEqual([['1.mp3', '2.mp3'], ['Emma/2.mp3']]);
  });

  it('takes nothing from the books that it picks from', async () => {
    const books = await shelfOf({
      ...audio('Emma/1.mp3', 'Emma/2.mp3', 'Heidi/1.mp3'),
      'Liked.m3u': 'Heidi/1.mp3\nEmma/2.mp3',
    });
    expect(books.map(hrefsOf)).toEqual([['1.mp3', '2.mp3'], ['1.mp3'], ['Heidi/1.mp3', 'Emma/2.mp3']]);
  });
});

describe('a cue sheet', () => {
  const sheet = (file: string) =>
    `TITLE "Blåbær"\r\nFILE "${file}" WAVE\r\n TRACK 01 AUDIO\r\n TITLE "Før"\r\n INDEX 01 00:00:00\r\n TRACK 02 AUDIO\r\n INDEX 01 00:02:15\r\n`;
  const CHAPTERS = ['0 Før', '2.2 Chapter 2'];

  it.each(['book.mp3', 'C:\\Rips\\BOOK.wav', 'CDImage.wav'])(
    'gives a title and chapters to the file that was %s',
    async (file) => {
      const root = stick({ 'book.mp3': mp3(6, {}, [[1, 'inside']]), 'book.cue': sheet(file) });
      for (const path of ['', 'book.mp3', 'book.cue']) {
        const book = await bookOf(join(root, path));
        expect([book.title, marksOf(book), book.warnings]).toEqual(['Blåbær', CHAPTERS, []]);
      }
    },
  );

  it.each(['utf-8', 'utf-16le', 'windows-1252', 'cp850'])('may be saved as %s', async (encoding) => {
    const book = await bookOf({
      'Blå.mp3': mp3(6),
      'x.cue': iconv.encode(sheet('Blå.mp3'), encoding, { addBOM: true }),
    });
    expect([book.title, marksOf(book), book.warnings]).toEqual(['Blåbær', CHAPTERS, []]);
  });

  it('gives the order of its files where it names them all', async () => {
    const text = ['b', 'a']
      .map((name) => `FILE "${name}.mp3" MP3\nTRACK 01 AUDIO\nTITLE "${name}"\nINDEX 01 00:00:00\n`)
      .join('');
    const book = await bookOf({ ...audio('a.mp3', 'b.mp3'), 'x.cue': text });
    expect([hrefsOf(book), marksOf(book)]).toEqual([
      ['b.mp3', 'a.mp3'],
      ['0 b', '1.2 a'],
    ]);
  });

  it("gives way to the file's own chapters where it has only some of them", async () => {
    const own = mp3(6, {}, [
      [0, 'A'],
      [2.2, 'B'],
      [4, 'C'],
    ]);
    expect(marksOf(await bookOf({ 'a.mp3': own, 'a.cue': sheet('a.mp3') }))).toEqual(['0 A', '2.2 B', '4 C']);
  });

  it('for each file shows that they are separate books', async () => {
    const shelf = await shelfOf({ 'a.mp3': mp3(6), 'a.cue': sheet('a.mp3'), 'b.mp3': mp3(6), 'b.cue': sheet('b.mp3') });
    expect(shelf.map(hrefsOf)).toEqual([['a.mp3'], ['b.mp3']]);
  });

  it('names the author and the narrator', async () => {
    const text = `PERFORMER "Ann"\nREM COMPOSER "Bo"\n${sheet('a.mp3')}PERFORMER "Cy"`;
    expect(await bookOf({ 'a.mp3': mp3(6), 'a.cue': text })).toMatchObject({ author: 'Ann', narrator: 'Bo' });
  });

  it.each([sheet('other.wav'), 'nonsense'])('only warns when it is of no use', async (text) => {
    const book = await bookOf({ ...audio('1.mp3', '2.mp3'), 'x.cue': text });
    expect(book).toMatchObject({ chapters: [], problems: [], warnings: [{ href: 'x.cue' }] });
  });
});

describe("Audiobookshelf's metadata.json", () => {
  const chapters = [
    { start: 0, title: 'Dawn' },
    { start: 5.95, title: 'Noon' },
    { start: 8, title: 'Dusk' },
  ];
  const two = { '1.mp3': mp3(6), '2.mp3': mp3(6) };

  it.each([
    { title: 'Emma', chapters },
    { metadata: { title: 'Emma' }, chapters },
  ])('gives a title, and chapters across files', async (metadata) => {
    const book = await bookOf({ ...two, 'metadata.json': JSON.stringify(metadata) });
    expect([book.title, marksOf(book)]).toEqual(['Emma', ['0 Dawn', '6 Noon', '8 Dusk']]);
  });

  it('names the author, the narrator and the language', async () => {
    const metadata = JSON.stringify({ authors: ['Ann', { name: 'Bo' }], narrator: 'Cy', language: 'German' });
    expect(await bookOf({ ...two, 'metadata.json': metadata })).toMatchObject({
      author: 'Ann, Bo',
      narrator: 'Cy',
      language: 'de',
    });
  });

  it.each([
    ['added at the end', '2 3 4', ['0 2', '6 Third', '12 4']],
    ['deleted from the end', '2', ['0 2']],
    ['added at the front', '1 2 3', []],
  ])('hides and shifts nothing where a file was %s', async (_, names, marks) => {
    const old = [
      { start: 0, end: 6, title: '2' },
      { start: 6, end: 12, title: 'Third' },
    ];
    const files = Object.fromEntries(names.split(' ').map((name) => [`${name}.mp3`, mp3(6)]));
    expect(marksOf(await bookOf({ ...files, 'metadata.json': JSON.stringify({ chapters: old }) }))).toEqual(marks);
  });

  it('may have no chapters, or be damaged', async () => {
    expect(await bookOf({ ...two, 'metadata.json': '{"title": "Emma", "chapters": null}' })).toMatchObject({
      title: 'Emma',
      warnings: [],
    });
    expect(await bookOf({ ...two, 'metadata.json': '{"title' })).toMatchObject({
      problems: [],
      warnings: [{ href: 'metadata.json' }],
    });
  });
});

it.each([
  ['gbk', '第一章 山中的小屋 第二章 春天来了'],
  ['big5', '第一章 山中的小屋 第二章 春天來了'],
  ['shift_jis', 'だいいっしょう 山の小屋 はるがきた'],
  ['euc-kr', '제일장 산속의 작은 집 그리고 봄이 왔다'],
  ['windows-1251', 'Глава первая. Домик в горах и его жители'],
  ['windows-1252', 'Første kapittel: Blåbær på fjellet'],
])('recognises text in %s', (encoding, text) => {
  expect(decodeText(iconv.encode(text, encoding))).toBe(text);
});

it('keeps UTF-8 in which one byte has gone astray', () => {
  expect(decodeText(Buffer.concat([Buffer.from('Blåbær og caf'), Buffer.of(0xe9)]))).toBe('Blåbær og café');
});
