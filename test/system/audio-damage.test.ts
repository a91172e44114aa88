import { readFile, truncate } from 'node:fs/promises';
import { basename } from 'node:path';
import { describe, expect, it } from 'vitest';
import { be, bytes, junk, workshop } from '../support/audio-files.ts';
import { completeIndex, decoded, landing, likeness, read } from '../support/decoded.ts';
import { expectNear } from '../support/supervisor.ts';
import { hear } from '../support/timecode.ts';
import { wmaVoice } from '../support/wma-voice.ts';

const { encode, convert, save } = workshop();
const SECONDS = 8;
const RATE = 16_000;
const AAC = '-c:a aac -aac_coder fast -b:a 48k';
const original = encode('original.wav', '', { seconds: SECONDS, rate: RATE });

/** A copy in which the bytes between two shares of the length are replaced. */
function overwritten(data: Buffer, from: number, to: number, fill: (length: number) => Buffer): Promise<string> {
  const [start, end] = [Math.floor(from * data.length), Math.floor(to * data.length)];
  return save('damaged', data.subarray(0, start), fill(end - start), data.subarray(end));
}

const zeros = (length: number) => Buffer.alloc(length);

// The last column is how far off the time may be after damage. Without a header, lost frames can only be estimated.
describe.each([
  ['CBR MP3', 'a.mp3', '-ar 22050 -b:a 48k', 0.015],
  ['VBR MP3', 'a.mp3', '-q:a 4', 0.015],
  ['CBR MP3 with no header', 'a.mp3', '-ar 22050 -b:a 48k -write_xing 0', 0.015],
  ['ADTS AAC', 'a.aac', AAC, 0.2],
  ['AAC in MP4', 'a.m4b', `${AAC} -movflags faststart`, 0.015],
  ['MP3 in MP4', 'a.mp4', '-c:a libmp3lame -b:a 48k -movflags faststart', 0.015],
  ['ALAC', 'a.m4a', '-c:a alac -movflags faststart', 0.015],
  ['fragmented MP4', 'a.m4a', `${AAC} -movflags empty_moov -frag_duration 500000`, 0.015],
  ['Ogg Vorbis', 'a.ogg', '-q:a 5 -page_duration 500000', 0.015],
  ['Opus', 'a.opus', '-b:a 48k -page_duration 500000', 0.015],
  ['FLAC', 'a.flac', '', 0.015],
  ['WMA', 'a.wma', '-b:a 64k', 0.04],
  ['Matroska', 'a.mka', `${AAC} -cluster_time_limit 500`, 0.015],
])('%s', (_, name, options, within) => {
  const whole = original.then((file) => convert(file, name, options)).then((file) => readFile(file));

  it.each([
    ['a little junk', 0.45, 0.48, junk],
    ['a long run of zeros', 0.35, 0.65, zeros],
  ])('plays on after %s, at the true time, and tells of it once', async (_, from, to, fill) => {
    const file = await overwritten(await whole, from, to, fill);
    const reading = await read(file);
    const { pcm, rate, length, damaged, incomplete } = await decoded(file, { reading });
    const stretches = hear(pcm, rate);
    const [before, after] = [stretches[0], stretches.at(-1)!];
    const delay = before.heardFrom - before.bookFrom;
    expect({ incomplete, cutShort: reading.cutShort }).toEqual({ incomplete: false, cutShort: undefined });
    expect(before.bookTo).toBeGreaterThan(from * SECONDS - 1.7);
    expect(after.bookFrom).toBeLessThan(to * SECONDS + 0.8);
    expectNear(after.bookTo, SECONDS, 0.1);
    expectNear(after.heardFrom - after.bookFrom, delay, within);
    expectNear(length, reading.duration, 0.1);
    expect(damaged).toHaveLength(1);
    expectNear(damaged[0], after.heardFrom, 0.25);
    expectNear((await landing(file, 7, { reading })) + delay, 7, within);
  });

  it('is known to be cut short where its second half is zeros, and plays what there is', async () => {
    const file = await overwritten(await whole, 0.5, 1, zeros);
    const reading = await read(file);
    expect(reading).toMatchObject({ cutShort: true, warnings: [expect.stringContaining('cut off')] });
    expectNear(reading.duration, SECONDS / 2 - 0.4, 0.9);
    expectNear((await decoded(file, { reading })).length, reading.duration, 0.55);
  });
});

describe('a file whose end is junk', () => {
  it.each([
    ['a.mp3', ''],
    ['a.m4b', `${AAC} -movflags faststart`],
    ['a.wma', ''],
    ['a.webm', ''],
  ])('stops as incomplete where its sound does: %s', async (name, options) => {
    const file = await overwritten(await readFile(await convert(await original, name, options)), 0.6, 1, junk);
    const reading = await read(file);
    const { length, incomplete } = await decoded(file, { reading });
    expect({ incomplete, duration: reading.duration }).toEqual({
      incomplete: true,
      duration: expect.closeTo(SECONDS, 0),
    });
    expectNear(length, 0.6 * SECONDS, 0.4);
    expect(await decoded(file, { reading, to: 4 })).toMatchObject({ incomplete: false, length: expect.closeTo(4, 3) });
  });

  it("keeps an MP3's declared length once it is indexed", async () => {
    const file = await overwritten(await readFile(await convert(await original, 'a.mp3', '-q:a 4')), 0.6, 1, junk);
    const reading = await read(file);
    const index = await completeIndex(file, reading);
    expect(index.covered).toBeCloseTo(SECONDS, 3);
    expect((await decoded(file, { reading, index })).incomplete).toBe(true);
  });
});

describe('zeros that are no fault', () => {
  it.each(['a.wav', 'a.flac', 'a.mp3', 'a.m4b', 'a.ogg', 'a.opus', 'a.wma', 'a.mka'])(
    'digital silence at the end of %s',
    async (name) => {
      const file = await convert(await original, name, '-af volume=0:enable=gt(t\\,2)');
      const reading = await read(file);
      expect(reading.warnings).toEqual([]);
      expect(await decoded(file, { reading, from: 1 })).toMatchObject({ damaged: [], incomplete: false });
    },
  );

  it.each(['a.mp3', 'a.flac', 'a.ogg'])('padding after the whole of %s', async (name) => {
    const reading = await read(
      await save(name, await readFile(await convert(await original, name, '')), zeros(100_000)),
    );
    expect(reading).toMatchObject({ warnings: [], duration: expect.closeTo(SECONDS, 0) });
  });
});

describe('where one decoder fails and another can go on', () => {
  const parts = Promise.all([1, 2].map((channels, n) => encode('a.m4a', AAC, { start: 2 * n, seconds: 2, channels })));

  it.each(['joined.m4b', 'joined.aac'])('no sound is lost or repeated: %s', async (name) => {
    const lines = (await parts).map((part) => `file ${basename(part)}\n`);
    const m4b = await convert(await save('list.txt', 'ffconcat version 1.0\n', ...lines), 'joined.m4b', '-c copy');
    const streams = await Promise.all(
      (await parts).map(async (part) => readFile(await convert(part, 'a.aac', '-c copy'))),
    );
    const file = name === 'joined.m4b' ? m4b : await save(name, ...streams);
    const reading = await read(file);
    const [mixed, libav] = [await decoded(file, { reading }), await decoded(file, { reading, without: 'faad' })];
    expect(mixed).toMatchObject({ damaged: [], incomplete: false, length: expect.closeTo(reading.duration, 3) });
    expect(mixed.pcm.length).toBe(libav.pcm.length);
    expect(likeness(mixed.pcm, libav.pcm)).toBeGreaterThan(0.98);
    expectNear(hear(mixed.pcm, mixed.rate).at(-1)!.bookTo, 4, 0.05);
    expectNear(await landing(file, reading.duration - 1, { reading }), 3, 0.05);
  });

  it('a first packet that is not sound is passed over without a word', async () => {
    const data = await readFile(await convert(await original, 'a.m4b', AAC));
    data.fill(0xff, data.indexOf('mdat') + 4, data.indexOf('mdat') + 24);
    const { pcm, rate, damaged } = await decoded(await save('a.m4b', data));
    expect(damaged).toEqual([]);
    expect(hear(pcm, rate)).toEqual([expect.objectContaining({ bookTo: expect.closeTo(SECONDS, 1) })]);
  });
});

it.each(['a.flac', 'a.mka'])(
  'keeps time through FLAC frames whose headers are whole and sound is not: %s',
  async (name) => {
    const data = await readFile(await convert(await original, name, '-c:a flac'));
    for (const share of [0.3, 0.4, 0.5, 0.6]) {
      const frame = data.indexOf(Buffer.of(0xff, 0xf8), Math.floor(share * data.length));
      junk(200).copy(data, frame + 100);
    }
    const { pcm, rate, length, damaged } = await decoded(await save(name, data));
    const stretches = hear(pcm, rate);
    expect(damaged).toHaveLength(1);
    expectNear(stretches.at(-1)!.bookTo, SECONDS, 0.05);
    for (const { heardFrom, bookFrom, heardTo, bookTo } of stretches) {
      expectNear(heardFrom, bookFrom, 0.015);
      expectNear(heardTo, bookTo, 0.015);
    }
    expectNear(length, SECONDS, 0.01);
  },
);

it('loses no more than a cluster where junk makes the Matroska demuxer skip far ahead', async () => {
  const data = await readFile(await encode('a.mka', `${AAC} -cluster_time_limit 1000`, { seconds: 16, rate: RATE }));
  const cluster = (share: number) => data.indexOf(Buffer.from('1f43b675', 'hex'), Math.floor(share * data.length));
  // An element of an unknown kind, whose size takes in most of the file.
  const [from, to] = [cluster(0.1), cluster(0.8)];
  bytes([0xf3], be(0x200000 + to - from - 4, 3)).copy(data, from);
  const { pcm, rate, damaged } = await decoded(await save('a.mka', data));
  const [before, after] = hear(pcm, rate);
  expect(after.bookFrom - before.bookTo).toBeLessThan(2);
  expectNear(after.heardFrom - after.bookFrom, before.heardFrom - before.bookFrom, 0.015);
  expect(damaged).toHaveLength(1);
});

it('plays on past damage in AAC with faad alone', async () => {
  const file = await overwritten(await readFile(await convert(await original, 'a.m4b', AAC)), 0.4, 0.5, zeros);
  const { pcm, rate } = await decoded(file, { without: 'avdec_aac' });
  const after = hear(pcm, rate).at(-1)!;
  // faad doesn't recover within a feed, so the run-in must be clear of the damage too.
  expect(after.bookFrom).toBeLessThan(5.7);
  expectNear(after.heardFrom, after.bookFrom, 0.015);
});

it.each([1, 3])('plays WMA Voice to its end and seeks in it, with %i blocks to a packet', async (blocks) => {
  const { file: data, seconds } = wmaVoice(24 / blocks, blocks);
  const file = await save('a.wma', data);
  const reading = await read(file);
  for (const from of [0, 3, 12]) {
    const { pcm, rate, length, damaged, incomplete } = await decoded(file, { reading, from });
    expect({ damaged, incomplete }).toEqual({ damaged: [], incomplete: false });
    expectNear(from + length, seconds, 0.15);
    const level = (second: number) =>
      Math.max(...pcm.subarray((second - from + 0.3) * rate, (second - from + 0.7) * rate));
    expect(level(13)).toBeGreaterThan(4 * Math.max(level(12), level(14)));
  }
});

it.each(['a.mp3', 'a.m4b', 'a.flac', 'a.ogg', 'a.mka', 'a.wav'])(
  'never takes a read that fails for damage or for the end: %s',
  async (name) => {
    const file = await convert(await original, name, name === 'a.m4b' ? '-movflags faststart' : '');
    const [reading, size] = [await read(file), (await readFile(file)).length];
    await truncate(file, Math.floor(size * 0.7));
    await expect(decoded(file, { reading, size })).rejects.toThrow('the file has become shorter');
  },
);
