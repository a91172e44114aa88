import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { parseCue } from '../../src/formats/cue-sheet.ts';
import { decodeText } from '../../src/formats/text.ts';

const sheet = (title: string) => `REM GENRE Audiobook
TITLE "${title}"
FILE "side a.mp3" WAVE
  TRACK 01 AUDIO
    TITLE "${title} 1"
    INDEX 01 00:00:00
  TRACK 02 AUDIO
    TITLE "He said "go""
    INDEX 00 120:00:00
    INDEX 01 120:02:15
`;
const parsed = (title: string) => ({
  title,
  tracks: [
    { file: 'side a.mp3', title: `${title} 1`, start: 0 },
    { file: 'side a.mp3', title: 'He said "go"', start: 7202.2 },
  ],
});
const tracksOf = (...lines: string[]) =>
  parseCue(lines.join('\n')).tracks.map(({ file, title, start }) => [file, title, start]);

describe('a cue sheet', () => {
  it.each([
    ['utf-8', false, 'Blåbær'],
    ['utf-8', true, 'Blåbær'],
    ['utf-16le', true, 'Blåbær'],
    ['utf-16be', true, 'Blåbær'],
    ['utf-16le', false, 'Blåbær'],
    ['windows-1252', false, 'Blåbær – “første”'],
    ['windows-1251', false, 'Война и мир, книга первая'],
    ['gbk', false, '红楼梦第一回的故事和我们的中国'],
  ])('reads the same saved as %s (byte-order mark: %s), with any line ends', (encoding, addBOM, title) => {
    for (const end of ['\n', '\r\n', '\r']) {
      const saved = iconv.encode(sheet(title).replaceAll('\n', end), encoding, { addBOM });
      expect(parseCue(decodeText(saved))).toEqual(parsed(title));
    }
  });

  it('may have its commands in lower case, and tabs between words', () => {
    expect(parseCue(sheet('x').replace(/([A-Z]{4,}) ?/g, (_, word) => `${word.toLowerCase()}\t`))).toEqual(parsed('x'));
  });

  it('may leave values unquoted, give only index 0, and put a title after its index', () => {
    expect(tracksOf('FILE my book.mp3 MP3', 'TRACK 1 AUDIO', 'INDEX 00 1:00:00', 'TITLE Two words')).toEqual([
      ['my book.mp3', 'Two words', 60],
    ]);
  });

  it('starts a track in the file that holds its index 1', () => {
    const lines = [
      'FILE "a" WAVE',
      'TRACK 01 AUDIO',
      'TITLE B',
      'INDEX 00 03:00:00',
      'FILE "b" WAVE',
      'INDEX 01 00:00:00',
    ];
    expect(tracksOf(...lines)).toEqual([['b', 'B', 0]]);
  });

  it('leaves out data tracks and tracks with no index', () => {
    expect(
      tracksOf('TRACK 01 MODE1/2352', 'INDEX 01 00:00:00', 'TRACK 02 AUDIO', 'TRACK 03 AUDIO', 'INDEX 01 00:01:00'),
    ).toEqual([['', '', 1]]);
  });

  it('gives tracks with real times however it is mutated', () => {
    const edits = fc.array(
      fc.tuple(
        fc.nat(sheet('x').length),
        fc.nat(12),
        fc.oneof(fc.string(), fc.constantFrom('\n', '"', '9'.repeat(400))),
      ),
    );
    const holds = (list: [number, number, string][]) => {
      const text = list.reduce(
        (text, [at, cut, added]) => text.slice(0, at) + added + text.slice(at + cut),
        sheet('x'),
      );
      return parseCue(text).tracks.every(({ start, title }) => start >= 0 && start < 1e8 && !title.includes('\n'));
    };
    fc.assert(fc.property(edits, holds), { seed: 7, numRuns: 1000 });
  });
});
