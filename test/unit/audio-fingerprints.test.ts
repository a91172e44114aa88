import { readFile } from 'node:fs/promises';
import { describe, expect, it } from 'vitest';
import { bytesOf } from '../../src/formats/audio/buffered.ts';
import { fingerprintOf, fingerprintOfUrl } from '../../src/formats/audio/fingerprint.ts';
import { landmarksOf } from '../../src/formats/audio/landmarks.ts';
import { be, bytes, id3, junk, le, mendOgg, parse, workshop } from '../support/audio-files.ts';

const { encode, convert, save } = workshop();
const fingerprint = async (file: string | Buffer) => (await parse(file)).fingerprint;
const landmarks = async (data: Buffer) => landmarksOf(bytesOf(data), (await parse(data)).sampled);
const FORMATS = ['a.mp3', 'a.aac', 'a.m4b', 'a.ogg', 'a.opus', 'a.flac', 'a.wav', 'a.aiff', 'a.wma', 'a.mka'];

describe.each(FORMATS)('the fingerprint of %s', (name) => {
  const original = encode(name, '', { seconds: 6 });

  it('stays when the file is retagged, and can be checked without parsing', async () => {
    const options = `-c copy -write_id3v2 1 -metadata title=New -metadata comment=${'x'.repeat(name === 'a.wma' ? 9000 : 70_000)}`;
    const retagged = await convert(await original, name, name === 'a.m4b' ? `${options} -movflags faststart` : options);
    const reading = await parse(retagged);
    expect(reading.tags.title).toBe('New');
    expect(reading.fingerprint).toBe(await fingerprint(await original));
    expect(await fingerprintOf(bytesOf(await readFile(retagged)), reading.sampled)).toBe(reading.fingerprint);
  });

  it('differs for other audio of the same length with the same jingle at both ends', async () => {
    const other = await encode(name, '-af volume=0.5:enable=between(t\\,2.2\\,3.8)', { seconds: 6 });
    expect(await fingerprint(other)).not.toBe(await fingerprint(await original));
  });
});

describe.each(FORMATS)('the landmarks of %s', (name) => {
  it('begin the same in a copy that is cut short, or whose rest is zeros', async () => {
    const options = `-b:a 96k ${name === 'a.m4b' ? '-movflags faststart' : ''}`;
    const data = await readFile(await encode(name, options, { seconds: 10, rate: 44_100, uneven: true }));
    const whole = await landmarks(data);
    const half = data.subarray(0, data.length >> 1);
    const cut = await landmarks(half);
    expect(cut.filter(Boolean).length).toBeGreaterThanOrEqual(2);
    expect(cut).toEqual(whole.slice(0, cut.length));
    expect((await landmarks(bytes(half, Buffer.alloc(data.length - half.length)))).slice(0, cut.length)).toEqual(cut);
  });
});

it('tells files apart that are silent at the start, the middle and the end', async () => {
  const wav = (sound: Buffer) => bytes(wavHeader(400_000), Buffer.alloc(80_000), sound, Buffer.alloc(280_000));
  expect(await fingerprint(wav(junk(40_000)))).not.toBe(await fingerprint(wav(junk(40_000).reverse())));
});

it('stays when ID3 tags are put around a FLAC or MP3 file', async () => {
  for (const name of ['a.flac', 'a.mp3']) {
    const data = await readFile(await encode(name));
    const file = await save(name, id3(3).tag([id3(3).text('TIT2', 'New')]), data, 'TAG', Buffer.alloc(125));
    expect(await fingerprint(file)).toBe(await fingerprint(data));
  }
});

function wavHeader(length: number) {
  return bytes(
    'RIFF',
    le(length + 36),
    'WAVEfmt ',
    le(16),
    le(0x10001),
    le(8000),
    le(16_000),
    le(0x100002),
    'data',
    le(length),
  );
}

// Listeners' places are stored under these. If one changes, so has that of every book of its kind: mend the code.
// The files are put together here, around noise, because encoders change from version to version.
describe('fingerprints are for ever', () => {
  const noise = junk(300_000);
  const pieces = (size: number) =>
    Array.from({ length: noise.length / size }, (_, n) => noise.subarray(n * size, (n + 1) * size));
  const hex = (digits: string) => Buffer.from(digits, 'hex');
  const box = (type: string, ...parts: (Buffer | string)[]) => bytes(be(bytes(...parts).length + 8), type, ...parts);
  const words = (...values: number[]) => bytes(...values.map((value) => be(value)));
  const ebml = (id: string, ...parts: Buffer[]) => bytes(hex(id), be(0x10000000 + bytes(...parts).length), ...parts);
  const page = (flags: number, granule: number, body: Buffer) =>
    bytes(
      'OggS',
      [0, flags],
      le(granule, 8),
      Buffer.alloc(12),
      [Math.ceil(body.length / 250)],
      Buffer.alloc(Math.ceil(body.length / 250), Math.min(250, body.length)),
      body,
    );
  const tables = [
    box('stsd', words(0, 1), box('Opus', Buffer.alloc(28))),
    box('stts', words(0, 1, 1000, 960)),
    box('stsc', words(0, 1, 1, 1000, 1)),
    box('stsz', words(0, 300, 1000)),
    box('stco', words(0, 1, 8)),
  ];
  const media = box(
    'mdia',
    box('mdhd', words(0, 0, 0, 48_000, 0, 0)),
    box('hdlr', words(0, 0), 'soun'),
    box('minf', box('stbl', ...tables)),
  );

  const files = {
    MP3: bytes(...pieces(300).map((piece) => bytes(hex('fffb74c0'), piece.subarray(0, 284)))),
    WAV: bytes(wavHeader(noise.length), noise),
    FLAC: bytes('fLaC', hex('8000002210001000000000000000'), hex('0ac440f000010000'), Buffer.alloc(16), noise),
    MP4: bytes(box('mdat', noise), box('moov', box('trak', box('tkhd', words(1, 0, 0, 1, 0, 0)), media))),
    Ogg: mendOgg(
      bytes(
        page(2, 0, bytes('OpusHead', [1, 1], Buffer.alloc(9))),
        page(0, 0, bytes('OpusTags', Buffer.alloc(8))),
        ...pieces(5000).map((piece, n) => page(0, 19_200 * (n + 1), piece)),
      ),
    ),
    Matroska: bytes(
      ebml('1a45dfa3'),
      ebml(
        '18538067',
        ebml('1549a966'),
        ebml('1654ae6b', ebml('ae', ebml('83', hex('02')))),
        ...pieces(50_000).map((piece) => ebml('1f43b675', piece)),
      ),
    ),
    WMA: bytes(
      hex('3026b2758e66cf11a6d900aa0062ce6c'),
      le(134, 8),
      Buffer.alloc(6),
      hex('a1dcab8c47a9cf118ee400c00c205365'),
      le(104, 8),
      Buffer.alloc(40),
      le(1e8, 8),
      Buffer.alloc(48),
      le(noise.length + 50, 8),
      Buffer.alloc(26),
      noise,
    ),
  };

  it('and so are landmarks', async () => {
    const found = await Promise.all(
      Object.entries(files).map(async ([kind, file]) => [kind, (await landmarks(file)).join(' ')]),
    );
    const ofNoise = 'qVMF0hu1leX FVLCUEorIPH kvfmLZ-JiNU del_E7NWZDz';
    expect(Object.fromEntries(found)).toEqual({
      MP3: '0jRc4pXvuIW KqUoRsuWqHy urbW_6iG6lB DnOCEJPcDBS',
      WAV: ofNoise,
      FLAC: ofNoise,
      MP4: ofNoise,
      Ogg: 'ATt9QEXdr-M cf3Zc588D5D OYYyHzCpEv0 TniuFadJhON',
      Matroska: 'GdRkBRFWrah VSlqlWRgwoR E6uAeQK1WGL P9OIzKjOJJs',
      WMA: ofNoise,
    });
  });

  it('for each kind of file', async () => {
    const found = await Promise.all(Object.entries(files).map(async ([kind, file]) => [kind, await fingerprint(file)]));
    expect({ ...Object.fromEntries(found), remote: fingerprintOfUrl('http://127.0.0.1/a.mp3') }).toEqual({
      MP3: '18b34c5e8fc39cfc9e0c6705fb7b1b69',
      WAV: '786db4980b769481b0c22fdc111a77de',
      FLAC: '786db4980b769481b0c22fdc111a77de',
      MP4: 'aec92d364fd1fc4c0a470c2f9439d12c',
      Ogg: '7a3aff65a8107e2e64611dbc36e8bf4a',
      Matroska: '5629ce63a54c8e27a03a6466845dc479',
      WMA: '786db4980b769481b0c22fdc111a77de',
      remote: 'c9d9e313e5e670600072d03761c5c034',
    });
  });
});
