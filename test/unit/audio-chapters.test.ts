import { readFile } from 'node:fs/promises';
import { describe, expect, it } from 'vitest';
import { be, bytes, id3, le, parse, workshop } from '../support/audio-files.ts';
import { makeM4b } from '../support/long-audio.ts';

const { encode, convert, save, path } = workshop();
const wav = encode('a.wav');
const mp3 = encode('a.mp3', '-id3v2_version 0').then((file) => readFile(file));
const chaptersOf = async (file: string | Buffer) =>
  (await parse(file)).chapters.map(({ title, start, depth }) => [title, start, depth]);
const tagged = async (tag: Buffer) => chaptersOf(bytes(tag, await mp3));
const metadata = (...lines: string[]) => save('metadata.txt', Buffer.from([';FFMETADATA1', ...lines, ''].join('\n')));

describe('chapters as ffmpeg writes them', () => {
  const marks = [
    ['Første', 0, 0],
    ['第二 ❤️', 0.75, 0],
    ['Q & <A>', 2, 0],
  ] as const;
  it.each([
    ['a.mp3', '-id3v2_version 3'],
    ['a.mp3', '-id3v2_version 4'],
    ['a.m4b', ''],
    ['a.m4b', '-movflags disable_chpl'],
    ['a.opus', ''],
    ['a.mka', ''],
    ['a.wma', ''],
  ])('are read from %s %s', async (name, options) => {
    const list = await metadata(
      ...marks.map(
        ([title, start], n) =>
          `[CHAPTER]\nTIMEBASE=1/100\nSTART=${start * 100}\nEND=${(marks[n + 1]?.[1] ?? 3) * 100}\ntitle=${title}`,
      ),
    );
    const file = await convert(await wav, name, `-i ${list} -map_chapters 1 ${options}`);
    const found = await chaptersOf(file);
    expect(found.map(([title]) => title)).toEqual(marks.map(([title]) => title));
    // ffmpeg 5 rounds the whole seconds of an Ogg chapter, and then adds the fraction.
    for (const n of name === 'a.opus' ? [0, 2] : [0, 1, 2]) expect(found[n]).toEqual(marks[n]);
  });
});

describe('MP4', () => {
  const marks = Array.from({ length: 300 }, (_, n) => ({ title: `Kapittel ${n + 1} – å`, start: n / 100, depth: 0 }));
  it.each([
    ['a QuickTime track', { quickTime: marks }],
    ["Nero's list", { nero: marks }],
    ["both, with Nero's cut at 255", { quickTime: marks, nero: marks.slice(0, 255) }],
  ])('gives the same 300 chapters from %s', async (_, lists) => {
    const file = path('a.m4b');
    await makeM4b(file, { seconds: 3.1, ...lists });
    expect((await parse(file)).chapters).toEqual(marks);
  });
});

describe.each([3, 4] as const)('ID3v2.%i', (version) => {
  const { tag, chapter, contents, text } = id3(version);

  it('sorts chapters stored as 1, 10, 11, 2 by time', async () => {
    const frames = [1, 10, 11, 2].map((n) => chapter(`ch${n}`, n / 8, `Part ${n}`));
    expect(await tagged(tag(frames))).toEqual([1, 2, 10, 11].map((n) => [`Part ${n}`, n / 8, 0]));
  });

  it('keeps chapters that share a start, in the order of the table of contents', async () => {
    const frames = [
      chapter('c', 90, 'Late'),
      chapter('b', 0, 'B'),
      chapter('a', 0, ''),
      contents('toc', ['a', 'b', 'c'], 'All'),
    ];
    expect(await tagged(tag(frames))).toEqual([
      ['', 0, 0],
      ['B', 0, 0],
      ['Late', 90, 0],
    ]);
  });

  it('nests chapters under titled tables, and survives tables that list each other', async () => {
    const tables = [contents('top', ['a', 'part']), contents('part', ['b', 'c', 'part', 'gone'], 'Part')];
    const frames = [...tables, chapter('a', 0, 'A'), chapter('b', 1, 'B'), chapter('c', 2, 'C')];
    expect(await tagged(tag(frames))).toEqual([
      ['A', 0, 0],
      ['Part', 1, 0],
      ['B', 1, 1],
      ['C', 2, 1],
    ]);
  });

  it("reads OverDrive's markers", async () => {
    const markers = [
      ['Tom &amp; Jerry', '0:00.000'],
      ['  Two', '00:01.500'],
      ['Bad', 'soon'],
      ['Three', '1:02:03.000'],
      ['Four', '75:00.000'],
    ];
    const xml = markers.map(([name, time]) => `<Marker><Name>${name}</Name><Time>${time}</Time></Marker>`).join('\r\n');
    const found = await tagged(tag([text('TXXX', `OverDrive MediaMarkers\0<Markers>${xml}</Markers>`)]));
    expect(found).toEqual([
      ['Tom & Jerry', 0, 0],
      ['Two', 1.5, 0],
      ['Three', 3723, 0],
      ['Four', 4500, 0],
    ]);
  });

  it('keeps the sound and the other chapters when one is damaged', async () => {
    const frames = [chapter('a', 0, 'A'), id3(version).frame('CHAP', bytes('no end')), chapter('c', 2, 'C')];
    expect(await parse(bytes(tag(frames), await mp3))).toMatchObject({
      duration: expect.closeTo(3),
      chapters: [{ title: 'A' }, { title: 'C' }],
      warnings: [expect.stringContaining('chapters are damaged')],
    });
  });
});

describe('Vorbis comments', () => {
  it.each(['a.ogg', 'a.opus', 'a.oga', 'a.flac'])('give chapters in any order and letter case: %s', async (name) => {
    const list = await metadata(
      'chapter001name=Two',
      'CHAPTER001=00:00:01.250',
      'CHAPTER000=00:00:00.000',
      'CHAPTER000URL=x',
    );
    const file = await convert(await wav, name, `-i ${list} -map_metadata 1`);
    expect(await chaptersOf(file)).toEqual([
      ['', 0, 0],
      ['Two', 1.25, 0],
    ]);
  });
});

describe('FLAC', () => {
  it('reads a cue sheet in a comment', async () => {
    const cue = [
      'FILE "a.wav" WAVE',
      'TRACK 01 AUDIO',
      'TITLE "One"',
      'INDEX 01 00:00:00',
      'TRACK 02 AUDIO',
      'INDEX 01 00:01:15',
    ];
    const file = await convert(
      await wav,
      'a.flac',
      `-i ${await metadata(`CUESHEET=${cue.join('\\\n')}`)} -map_metadata 1`,
    );
    expect(await chaptersOf(file)).toEqual([
      ['One', 0, 0],
      ['', 1.2, 0],
    ]);
  });

  it('reads a cue sheet block, by index 1 and without the lead-out', async () => {
    const track = (offset: number, number: number, ...indexes: [number, number][]) =>
      bytes(
        be(offset, 8),
        [number],
        Buffer.alloc(26),
        [indexes.length],
        ...indexes.map(([at, index]) => bytes(be(at, 8), [index, 0, 0, 0])),
      );
    const block = bytes(
      Buffer.alloc(395),
      [3],
      track(0, 1, [0, 1]),
      track(22_050, 2, [0, 0], [11_025, 1]),
      track(66_150, 255),
    );
    const flac = await readFile(await convert(await wav, 'a.flac', ''));
    const file = bytes(flac.subarray(0, 42), [5], be(block.length, 3), block, flac.subarray(42));
    expect(await chaptersOf(file)).toEqual([
      ['', 0, 0],
      ['', 1.5, 0],
    ]);
  });
});

describe('Matroska', () => {
  const element = (id: string, ...parts: (Buffer | string | number[])[]) =>
    bytes(Buffer.from(id, 'hex'), be(0x4000 + bytes(...parts).length, 2), ...parts);
  const atom = (title: string, start: number, ...more: Buffer[]) =>
    element('b6', element('91', be(start * 1e9, 8)), element('80', element('85', title)), ...more);

  it('nests the chapters of the default edition, without hidden and disabled ones', async () => {
    const [hidden, disabled] = [element('98', [1]), element('4598', [0])];
    const atoms = [
      atom('A', 0.5, atom('A1', 0.5), atom('A2', 1)),
      atom('Hidden', 1.5, hidden),
      atom('Off', 2, disabled),
      atom('B', 2.5),
    ];
    const chapters = element(
      '1043a770',
      element('45b9', atom('Other', 0)),
      element('45b9', element('45db', [1]), ...atoms),
    );
    const mka = await readFile(await convert(await wav, 'a.mka', '-reserve_index_space 2000 -cues_to_front 0'));
    // Into the room that was reserved for the index, behind it.
    const cluster = mka.indexOf(be(0x1f43b675));
    const room = mka.lastIndexOf(Buffer.from('ec01000000', 'hex'), cluster);
    const filler = element('ec', Buffer.alloc(cluster - room - chapters.length - 3));
    const file = bytes(mka.subarray(0, room), chapters, filler, mka.subarray(cluster));
    expect(await chaptersOf(file)).toEqual([
      ['A', 0.5, 0],
      ['A1', 0.5, 1],
      ['A2', 1, 1],
      ['B', 2.5, 0],
    ]);
  });
});

describe('WAV', () => {
  it('reads chapters from an ID3 chunk', async () => {
    const tag = id3(4).tag([id3(4).chapter('a', 1, 'A')]);
    expect(await chaptersOf(bytes(await readFile(await wav), 'id3 ', le(tag.length), tag))).toEqual([['A', 1, 0]]);
  });
});
