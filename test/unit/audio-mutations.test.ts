import { readFile } from 'node:fs/promises';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { isLytteError } from '../../src/errors.ts';
import { bytesOf } from '../../src/formats/audio/buffered.ts';
import { planFeed } from '../../src/formats/audio/feed.ts';
import { indexMp3 } from '../../src/formats/audio/mp3-index.ts';
import { parseAudio } from '../../src/formats/audio/read-audio.ts';
import { bytes, id3, workshop } from '../support/audio-files.ts';

const { encode, convert, save } = workshop();
const RUNS = Number(process.env.LYTTE_MUTATIONS ?? 300);
const marks = save(
  'marks.txt',
  ';FFMETADATA1\ntitle=T\ntrack=1\n',
  ...[0, 1].map((n) => `[CHAPTER]\nTIMEBASE=1/4\nSTART=${n}\nEND=${n + 1}\ntitle=C${n}\n`),
);
let serial = 0;
const wav = encode('a.wav', '', { seconds: 0.5 });
const sample = async (name: string, options = '') =>
  readFile(
    await convert(
      await wav,
      name,
      `-i ${await marks} -map_metadata 1 -ar 8000 -b:a 16k -bitexact -serial_offset ${serial++} ${options}`,
    ),
  );

const { tag, text, contents, chapter } = id3(4);
const overDrive = text(
  'TXXX',
  'OverDrive MediaMarkers\0<Markers><Marker><Name>A</Name><Time>0:00.1</Time></Marker></Markers>',
);
const SAMPLES: Record<string, () => Promise<Buffer>> = {
  MP3: () => sample('a.mp3', '-id3v2_version 3 -write_id3v1 1'),
  'nested ID3': async () =>
    bytes(
      tag([overDrive, contents('t', ['u']), contents('u', ['a'], 'U'), chapter('a', 0, 'A')]),
      await sample('a.mp3'),
    ),
  ADTS: () => sample('a.aac', '-write_apetag 1'),
  MP4: () => sample('a.m4b'),
  ALAC: () => sample('a.m4a', '-c:a alac -movflags faststart'),
  'fragmented MP4': () => sample('a.m4a', '-movflags empty_moov -frag_duration 100000'),
  Vorbis: () => sample('a.ogg'),
  'chained Opus': async () => bytes(await sample('a.opus'), await sample('a.opus')),
  FLAC: () => sample('a.flac', '-metadata_header_padding 10'),
  RF64: () => sample('a.wav', '-rf64 always'),
  ADPCM: () => sample('a.wav', '-c:a adpcm_ms'),
  AIFF: () => sample('a.aiff', '-write_id3v2 1'),
  WMA: () => sample('a.wma', '-b:a 24k'),
  Matroska: () => sample('a.mka', '-c:a libopus'),
};

/** Sizes, counts and offsets go wrong most tellingly at these values. */
const patch = fc.oneof(
  fc.uint8Array({ minLength: 1, maxLength: 4 }),
  fc
    .constantFrom('00', 'ff', '01', '00000000', '00000001', 'ffffffff', '7fffffff', 'ffffff7f', 'ff'.repeat(8))
    .map((hex) => Buffer.from(hex, 'hex')),
);

function mutations(data: Buffer) {
  const near = Math.min(data.length - 1, 1200);
  const place = fc.noBias(
    fc.oneof(
      fc.nat(data.length - 1),
      fc.nat(100),
      fc.nat(near),
      fc.nat(near).map((back) => data.length - 1 - back),
    ),
  );
  return fc
    .tuple(fc.array(fc.tuple(place, patch), { minLength: 1, maxLength: 5 }), fc.option(place, { freq: 2 }), fc.nat(3))
    .map(([patches, cut, whole]) => {
      const copy = Buffer.from(data);
      for (const [at, value] of patches) Buffer.from(value).copy(copy, at);
      return cut === null || whole ? copy : copy.subarray(0, cut);
    });
}

async function readAndFeed(data: Buffer): Promise<void> {
  let reads = 0;
  const file = {
    size: data.length,
    read(offset: number, length: number) {
      if (++reads > 2000 || !Number.isInteger(offset) || offset < 0) throw new Error(`read ${reads} is at ${offset}`);
      return bytesOf(data).read(offset, length);
    },
  };
  const reading = await parseAudio(file);
  expect(JSON.stringify({ ...reading, duration: 0 })).not.toMatch(/[:,[]null/);
  expect(reading.chapters.map(({ start }) => start)).toEqual(
    reading.chapters.map(({ start }) => start).sort((a, b) => a - b),
  );
  const { duration, encoding } = reading;
  if (duration === null) return;
  expect(duration).toBeGreaterThan(0);
  if (encoding.kind === 'mp3')
    for await (const { covered } of indexMp3(file, encoding)) expect(covered).toBeGreaterThanOrEqual(0);
  const feed = await planFeed({ ...reading, duration }, file, duration / 2, null, { has: () => true });
  if (feed.kind !== 'ranges') return;
  expect(feed.skip).toBeGreaterThanOrEqual(0);
  expect(feed.caps).toMatch(/^[\w/,=()-]+$/);
  for (let piece; !(piece = await feed.ranges.next()).done;) {
    const ranges = piece.value;
    expect(
      ranges.every(
        (value, n) => Number.isInteger(value) && value >= 0 && (n % 2 === 0 || ranges[n - 1] + value <= data.length),
      ),
    ).toBe(true);
  }
}

describe('a mutated file gives a valid reading and feed, or one clear line', () => {
  it.each(Object.keys(SAMPLES))('%s', { timeout: 30_000 + 20 * RUNS }, async (kind) => {
    const data = await SAMPLES[kind]();
    await readAndFeed(data);
    const holds = (mutated: Buffer) =>
      readAndFeed(mutated).catch((error) => {
        if (!isLytteError(error)) throw error;
        expect(error).toMatchObject({ code: 'unplayable', message: expect.not.stringContaining('\n') });
      });
    await fc.assert(fc.asyncProperty(mutations(data), holds), { seed: 7, numRuns: RUNS, endOnFailure: true });
  });
});
