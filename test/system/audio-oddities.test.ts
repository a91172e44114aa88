import { readFile } from 'node:fs/promises';
import { describe, expect, it } from 'vitest';
import { describeMissing } from '../../src/formats/audio/decoders.ts';
import { codecs } from '../../src/gst/codecs.ts';
import { bytes, id3, junk, windowOf, workshop } from '../support/audio-files.ts';
import { decoded, landing, likeness, read } from '../support/decoded.ts';
import { expectNear } from '../support/supervisor.ts';

const { encode, convert, save } = workshop();
const original = encode('original.wav', '', { seconds: 4, rate: 16_000 });
const made = async (name: string, options = '') => readFile(await convert(await original, name, options));

/** It has that length, plays to it with no complaint, and a seek lands where it should. */
async function expectWhole(file: string, seconds: number, within = 0.015) {
  const reading = await read(file);
  expect(reading.warnings).toEqual([]);
  expectNear(reading.duration, seconds, within);
  const { length, damaged, incomplete } = await decoded(file, { reading });
  expect({ damaged, incomplete }).toEqual({ damaged: [], incomplete: false });
  expectNear(length, seconds, within);
  expectNear(await landing(file, seconds - 1, { reading }), seconds - 1, within);
}

describe('codings that GStreamer does not find by itself', () => {
  it.each([
    ['a.aif', '-c:a pcm_alaw'],
    ['a.aif', '-c:a pcm_mulaw -ac 2'],
    ['a.aif', '-c:a adpcm_ima_qt'],
    ['a.aif', '-c:a pcm_u8'],
    ['a.wav', '-c:a pcm_alaw'],
    ['a.mka', '-c:a alac'],
  ])('are played: %s %s', async (name, options) => expectWhole(await save(name, await made(name, options)), 4));

  it('GSM in WAV is played, and sounds from a seek as when played through', async () => {
    const file = await convert(await original, 'a.wav', '-ar 8000 -c:a gsm_ms');
    const [whole, rest] = [await decoded(file), await decoded(file, { from: 2.5 })];
    expect([whole.length, rest.length]).toEqual([expect.closeTo(4, 3), expect.closeTo(1.5, 3)]);
    expect(Math.max(...rest.pcm)).toBeGreaterThan(3000);
    expect(likeness(rest.pcm, whole.pcm.subarray(20_000))).toBeGreaterThan(0.95);
  });
});

describe('Ogg', () => {
  it('plays with junk between its headers', async () => {
    const data = await made('a.ogg');
    const second = data.indexOf('OggS', 4);
    await expectWhole(await save('a.ogg', data.subarray(0, second), junk(20_000), data.subarray(second)), 4);
  });

  it.each([
    ['a.ogg', '', [3, 1]],
    ['a.opus', '', [1, 2, 1]],
    ['a.oga', '-c:a flac -sample_fmt s32 -ar 96000', [1, 5]],
    ['a.oga', '-c:a flac -sample_fmt s32 -ar 96000', [3, 3, 2]],
  ])('plays files joined under one serial number: %s %s %j', async (name, options, lengths) => {
    const parts = [];
    let start = 0;
    for (const seconds of lengths) {
      parts.push(await readFile(await encode(name, `${options} -bitexact -page_duration 100000`, { start, seconds })));
      start += seconds;
    }
    await expectWhole(await save(name, ...parts), start);
  });
});

describe('sound that begins far into the file', () => {
  const tag = id3(3).tag([id3(3).text('TIT2', 'A')]);

  it.each([
    ['a.mp3', 'zeros', Buffer.alloc(3_000_000)],
    ['a.mp3', 'junk', junk(400_000)],
    ['a.flac', 'zeros', Buffer.alloc(300_000)],
    ['a.ogg', 'zeros', Buffer.alloc(5000)],
  ])('is found in %s after a tag and %s', async (name, _, padding) => {
    await expectWhole(await save(name, tag, padding, await made(name, '-id3v2_version 0')), 4);
  });

  it.each(['-c:a libopus', '-c:a flac'])('is counted from its first block in Matroska: %s', async (codec) => {
    await expectWhole(await save('a.mka', await made('a.mka', `${codec} -output_ts_offset 100`)), 4);
  });
});

describe('a refusal', () => {
  it('names an AIFF coding that nothing decodes', async () => {
    const data = await made('a.aif', '-c:a pcm_alaw');
    data.write('MAC6', data.indexOf('alaw'));
    const refusal = { kind: 'unsupported', message: expect.stringContaining('MAC6') };
    await expect(read(await save('a.aif', data))).rejects.toMatchObject(refusal);
    // GStreamer's own parser fails on it in a way that decodebin may never report.
    expect(await codecs.probe(windowOf(await save('a.aif', data)))).toMatchObject({
      playable: false,
      unreadable: false,
    });
  });

  it('names a codec that nothing decodes, and advises no package that is installed', async () => {
    const data = await made('a.mka', '-c:a flac');
    data.write('A_NONE', data.indexOf('A_FLAC'));
    const refusal = { kind: 'unsupported', message: expect.stringMatching(/\(A_NONE\); convert it to MP3$/) };
    await expect(read(await save('a.mka', data))).rejects.toMatchObject(refusal);
    for (const caps of ['audio/x-wma, wmaversion=(int)9', 'audio/mpeg, mpegversion=(int)4', 'audio/x-new'])
      expect(describeMissing(caps, codecs)).not.toContain('gstreamer');
  });

  it.each([
    ['unsupported', bytes('%PDF-1.4', junk(2000))],
    ['damaged', Buffer.alloc(100_000)],
  ])('has the kind %s', async (kind, content) => {
    await expect(read(await save('a.mp3', content))).rejects.toMatchObject({ kind });
  });
});
