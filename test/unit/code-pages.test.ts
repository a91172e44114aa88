import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { decodeText } from '../../src/formats/text.ts';
import { bytes, id3 } from '../support/audio-files.ts';
import { audio, bookOf, faultsOf, hrefsOf, marksOf, mp3, zip } from '../support/sticks.ts';
import { pathText } from '../../src/path-bytes.ts';

const { tag, frame } = id3(3);
/** An MP3 whose tags are declared as Latin-1. */
const tagged = (encoding: string, tags: Record<string, string>) =>
  bytes(tag(Object.entries(tags).map(([id, text]) => frame(id, bytes([0], iconv.encode(text, encoding))))), mp3());

const TITLES = Object.entries({
  'windows-1250':
    'Wiedźmin|Ogniem i mieczem, część 2|Babička|Osudy dobrého vojáka Švejka|Kőszívű ember fiai|Amintiri din copilărie',
  'windows-1251': 'Идиот|Глава 1|Мёртвые души|МАСТЕР И МАРГАРИТА|Лісова пісня|Под игото',
  'koi8-r': 'Война и мир',
  cp866: 'Преступление и наказание',
  'windows-1253': 'Οδύσσεια|Η φόνισσα',
  'windows-1254': 'Çalıkuşu|Kürk Mantolu Madonna, Bölüm 1: Başlangıç',
  'windows-1257': 'Dievų miškas|Mērnieku laiki, pirmā daļa',
  'windows-1255': 'סיפור על אהבה וחושך|פרק ראשון',
  'windows-1256': 'ألف ليلة وليلة|الأيام',
  'windows-874': 'สี่แผ่นดิน|บทที่ 1',
  gbk: '第一章|红楼梦|三体|活着',
  big5: '紅樓夢|第一章|射鵰英雄傳',
  shift_jis: 'こころ|吾輩は猫である|第一章',
  'euc-kr': '어린 왕자|토지|제1장',
  'windows-1252': `Blåbær|æøå|Ø|Å være|À rebours|Les Misérables|Öl|Größe|Ääni|Brontë|Città|¿Qué?|Niño|Coração|Þjóðsögur|Père Goriot|Tromsø|It’s “so” – ½|Noël à Århus|ÉTÉ`,
}).flatMap(([encoding, titles]) => titles.split('|').map((title) => [encoding, title]));

it('reads a short title with nothing else to go by', () => {
  const read = TITLES.map(([encoding, title]) => [encoding, decodeText(iconv.encode(title, encoding))]);
  expect(read).toEqual(TITLES);
});

it('reads any bytes as some text', () => {
  fc.assert(
    fc.property(fc.uint8Array({ min: 32, minLength: 1, maxLength: 60 }), (data) => {
      expect(decodeText(bytes('a', Buffer.from(data)))).toMatch(/^a/);
    }),
    { seed: 1 },
  );
});

describe("a book's tags", () => {
  it.each([
    ['windows-1250', 'Dzień'],
    ['windows-1257', 'Māja'],
    ['windows-1251', 'Мы'],
    ['windows-1255', 'עיר'],
    ['gbk', '茅山'],
    ['euc-kr', '흙'],
    ['utf-8', 'Blåbær'],
    ['utf-8', 'ขั้นแรก ❤️'],
  ])("in %s are read as the folder's name %s bears out, with no warning", async (encoding, title) => {
    const book = await bookOf({ [`${title} (1999)/a.mp3`]: tagged(encoding, { TALB: title }) });
    expect([book.title, book.warnings]).toEqual([title, []]);
  });

  it('are guessed together, with one warning', async () => {
    const titles = ['Się', 'Żółta łódź', 'Pień'];
    const files = titles.map((TIT2, i) => [`${i + 1}.mp3`, tagged('windows-1250', { TALB: 'Sęp i wilk', TIT2 })]);
    expect(decodeText(iconv.encode('Się', 'windows-1250'))).toBe('Siê');
    const book = await bookOf(Object.fromEntries(files));
    expect([book.title, book.resources.map(({ label }) => label)]).toEqual(['Sęp i wilk', titles]);
    expect(faultsOf(book, 'warnings')).toEqual([expect.stringContaining('read as windows-1250')]);
  });

  it('stay Latin-1, with no warning, even in a folder named in another script', async () => {
    const book = await bookOf({ 'Книги/a.mp3': tagged('latin1', { TALB: 'Les Misérables', TPE1: 'Brontë' }) });
    expect([book.title, book.author, book.warnings]).toEqual(['Les Misérables', 'Brontë', []]);
  });

  it.each([
    ['utf-8', 'Blåbær – første'],
    ['utf-8', 'Война и мир'],
    ['windows-1251', 'Война и мир'],
  ])('are mended where %s was taken for Latin-1 and saved as Unicode: %s', async (encoding, title) => {
    const TALB = iconv.encode(title, encoding).toString('latin1');
    expect((await bookOf({ 'a.mp3': mp3(1, { TALB }) })).title).toBe(title);
  });

  it.each([
    'Hääyö',
    'ÅÄÖ',
    'NÃO',
    'Spaß…',
    'CAFÉ”',
    '«Été»',
    'Ⅻ ǎ 😀',
    'Հայք',
    'ʻOlelo',
    'Ɔkra ɛne',
    '1 ❤️😊',
    'ขั้นแรก',
  ])('stay as they are in Unicode: %s', async (TALB) => {
    expect((await bookOf({ 'a.mp3': mp3(1, { TALB }) })).title).toBe(TALB);
  });

  it('lose only the letter that ID3v1 cuts in two', async () => {
    const album = Buffer.from('1 Братья Карамазовы').subarray(0, 30);
    const book = await bookOf({ 'a.mp3': bytes(mp3(), 'TAG', Buffer.alloc(60), album, Buffer.alloc(35)) });
    expect(book.title).toBe('1 Братья Карамаз');
  });
});

it.each([
  ['windows-1251', 'Идиот', 'Глава 1'],
  ['gbk', '三体', '第一章'],
  ['shift_jis', '表の顔', 'その一'],
])('reads JSON saved as %s', async (encoding, title, chapter) => {
  for (const [name, json] of Object.entries({
    'audiobook.json': { name: title, readingOrder: [{ url: 'a.mp3', name: chapter }] },
    'metadata.json': { title, chapters: [{ start: 0, title: chapter }] },
  })) {
    const book = await bookOf({ ...audio('a.mp3'), [name]: iconv.encode(JSON.stringify(json), encoding) });
    expect([book.title, marksOf(book)]).toEqual([title, [`0 ${chapter}`]]);
  }
});

it.each([
  ['cp850', 'Blåbær første'],
  ['cp866', 'Глава первая'],
  ['gbk', '第一章'],
])("reads a ZIP's names in %s", async (encoding, name) => {
  const book = await bookOf({ 'a.zip': zip(audio(pathText(iconv.encode(`${name}.mp3`, encoding)))) });
  expect(hrefsOf(book)).toEqual([`${name}.mp3`]);
});
