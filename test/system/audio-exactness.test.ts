import { readFile } from 'node:fs/promises';
import { describe, expect, it } from 'vitest';
import { be, bytes, id3, junk, mendOgg, workshop } from '../support/audio-files.ts';
import { completeIndex, decoded, landing, likeness, read } from '../support/decoded.ts';
import { makeM4b } from '../support/long-audio.ts';
import { hear } from '../support/timecode.ts';

const { encode, convert, save, path } = workshop();
const RATE = 48_000;
const SECONDS = 4.321;
const AAC = '-c:a aac -aac_coder fast -b:a 96k';
const original = encode('original.wav', '', { seconds: SECONDS, rate: RATE });
const originalPcm = original.then(async (file) => (await decoded(file)).pcm);

describe.each([
  ['CBR MP3', 'a.mp3', '-b:a 64k'],
  ['VBR MP3', 'a.mp3', '-q:a 4'],
  ['AAC in MP4', 'a.m4b', AAC],
  ['AAC in MP4 with its tables in front', 'a.m4a', `${AAC} -movflags faststart`],
  ['AAC in QuickTime', 'a.mov', AAC],
  ['ALAC', 'a.m4a', '-c:a alac'],
  ['MP3 in MP4', 'a.mp4', '-c:a libmp3lame'],
  ['Ogg Vorbis', 'a.ogg', '-q:a 5'],
  ['Opus', 'a.opus', '-b:a 96k'],
  ['FLAC in Ogg', 'a.oga', '-c:a flac'],
  ['FLAC', 'a.flac', ''],
  ['WAV', 'a.wav', ''],
  ['8-bit WAV', 'a.wav', '-c:a pcm_u8'],
  ['floating-point WAV', 'a.wav', '-c:a pcm_f32le -ac 2'],
  ['24-bit RF64', 'a.wav', '-c:a pcm_s24le -rf64 always'],
  ['AIFF', 'a.aiff', ''],
])('%s', (_, name, options) => {
  it('decodes to its duration, and starts on the very sample asked for', async () => {
    const file = await convert(await original, name, options);
    const reading = await read(file);
    expect(reading).toMatchObject({ duration: expect.closeTo(SECONDS, 4), estimated: false, warnings: [] });
    for (const from of [0, 0.35, 3.457]) {
      const { pcm, length } = await decoded(file, { from, reading });
      expect(from + length).toBeCloseTo(SECONDS, 4);
      expect(likeness(pcm.subarray(0, 2400), (await originalPcm).subarray(Math.round(from * RATE)))).toBeGreaterThan(
        0.9,
      );
    }
    for (const from of [SECONDS, SECONDS + 1]) expect((await decoded(file, { from, reading })).length).toBe(0);
    expect(Math.abs((await landing(file, 2.222, { reading })) - 2.222)).toBeLessThan(0.008);
  });
});

// The last column is the delay that the encoder adds and the file doesn't declare.
describe.each([
  ['MP3 with no header', 'a.mp3', '-q:a 4 -write_xing 0', 1105],
  ['MP2', 'a.mp2', '-b:a 128k', 481],
  ['ADTS AAC', 'a.aac', AAC, 1024],
  ['fragmented MP4', 'a.m4a', `${AAC} -movflags empty_moov -frag_duration 1000000`, 1024],
  ['MP4 that goes on in fragments', 'a.m4a', `${AAC} -frag_duration 1000000`, 1024],
  ['Opus in MP4', 'a.mp4', '-c:a libopus', 0],
  ['7.1 AAC', 'a.m4a', '-aac_coder fast -af pan=7.1|FL=c0|FR=c0', 0],
  ['5.1 WAV', 'a.wav', '-af pan=5.1|FL=c0|FR=c0', 0],
  ['IMA ADPCM in WAV', 'a.wav', '-c:a adpcm_ima_wav', 0],
  ['Microsoft ADPCM in WAV', 'a.wav', '-c:a adpcm_ms -ac 2', 0],
  ['MP3 in WAV', 'a.wav', '-c:a libmp3lame', 1105],
  ['WMA', 'a.wma', '', 2048],
  ['Vorbis in Matroska', 'a.mka', '-c:a libvorbis', 0],
  ['AAC in Matroska', 'a.mka', AAC, 1024],
  ['Opus in WebM', 'a.webm', '', 0],
  ['Sun audio', 'a.au', '', 0],
  ['WebM recorded live, with no length and no index', 'a.webm', '-live 1', 0],
  ['Opus cut from a broadcast', 'a.opus', '-output_ts_offset 500', 0],
  ['Vorbis cut from a broadcast', 'a.ogg', '-output_ts_offset 500', 0],
  ['WavPack', 'a.wv', '', 0],
  ['MP3 in AVI', 'a.avi', '-c:a libmp3lame', 1105],
])('%s', (_, name, options, delay) => {
  it('decodes to its duration, and starts within a few milliseconds of the time asked for', async () => {
    const file = await convert(await original, name, options);
    const reading = await read(file);
    expect(reading.warnings).toEqual([]);
    expect(Math.abs(reading.duration - SECONDS)).toBeLessThan(0.06);
    for (const from of [0, 2.5, reading.duration]) {
      expect(Math.abs(from + (await decoded(file, { from, reading })).length - reading.duration)).toBeLessThan(0.025);
    }
    for (const from of [0.35, 3.457]) {
      expect(Math.abs((await landing(file, from, { reading })) + delay / RATE - from)).toBeLessThan(0.012);
    }
  });
});

describe('a continuous recording cut into files', () => {
  it('loses and gains no sample at the joins, whatever the formats', async () => {
    const names = ['a.mp3', 'b.m4a', 'c.opus', 'd.ogg', 'e.flac', 'f.mp3'];
    const cuts = [0, 0.731, 1.5, 2.209, 2.95, 3.603, SECONDS];
    const pieces = [];
    for (const [n, name] of names.entries()) {
      const file = await encode(name, '-b:a 128k', { start: cuts[n], seconds: cuts[n + 1] - cuts[n], rate: RATE });
      pieces.push((await decoded(file)).pcm);
      expect([name, pieces[n].length]).toEqual([name, Math.round((cuts[n + 1] - cuts[n]) * RATE)]);
    }
    const joined = Int16Array.from(pieces.flatMap((piece) => [...piece]));
    expect(joined.length).toBe((await originalPcm).length);
    expect(likeness(joined, await originalPcm)).toBeGreaterThan(0.97);
    expect(hear(joined, RATE)).toEqual([
      expect.objectContaining({ bookFrom: expect.closeTo(0, 1), bookTo: expect.closeTo(SECONDS, 1) }),
    ]);
  });
});

describe('MP3', () => {
  it('sounds the same from any point as when played through, though frames borrow from earlier ones', async () => {
    const file = await encode('a.mp3', '-b:a 16k', { rate: 16_000 });
    const whole = (await decoded(file)).pcm;
    for (const from of [0.04, 0.5, 1.001, 1.9, 2.75]) {
      const { pcm } = await decoded(file, { from, seconds: 0.1 });
      expect(likeness(pcm.subarray(0, 500), whole.subarray(Math.round(from * 16_000)))).toBeGreaterThan(0.9999);
    }
  });

  it("finds the true length of files joined with cat, with the first one's header in front", async () => {
    const first = await encode('a.mp3', '-q:a 4', { seconds: 2 });
    const second = await encode('b.mp3', '-b:a 160k', { start: 100, seconds: 12, rate: 44_100 });
    const file = await save('joined.mp3', await readFile(first), await readFile(second));
    const reading = await read(file);
    const index = await completeIndex(file, reading);
    expect(reading.estimated).toBe(true);
    expect(index.covered).toBeGreaterThanOrEqual(14);
    expect(index.covered).toBeLessThan(14.13);
    expect((await decoded(file, { reading, index })).length).toBeCloseTo(index.covered, 3);
    // The second file's padding is under a frame long.
    expect(Math.abs((await landing(file, index.covered - 3, { reading, index })) - 109.013)).toBeLessThan(0.02);
  });

  it('trims the delay and padding that iTunes declares in a comment', async () => {
    const bare = await readFile(await convert(await original, 'a.mp3', '-b:a 64k -write_xing 0 -id3v2_version 0'));
    const samples = Math.round(SECONDS * RATE);
    const fields = [0, 576, (bare.length / 192) * 1152 - 576 - samples, samples].map((value) =>
      be(value).toString('hex'),
    );
    const { tag, frame } = id3(3);
    const file = await save('a.mp3', tag([frame('COMM', bytes(`\0engiTunSMPB\0 ${fields.join(' ')}`))]), bare);
    const { pcm } = await decoded(file);
    expect(pcm.length).toBe(samples);
    expect(likeness(pcm, await originalPcm)).toBeGreaterThan(0.95);
  });
});

describe('MP4', () => {
  it('trims the delay and padding in iTunSMPB, unless the tag is left over from another file', async () => {
    const [tagged, stale] = [path('a.m4b'), path('b.m4b')];
    await makeM4b(tagged, { seconds: (130 * 1024) / 44_100, iTunSMPB: ' 00000000 00000840 000001C0 000000000001FE00' });
    expect((await decoded(tagged)).pcm.length).toBe(0x1fe00);
    expect(await landing(tagged, 1)).toBeCloseTo(1 + 0x840 / 44_100, 2);
    await makeM4b(stale, { seconds: (130 * 1024) / 44_100, iTunSMPB: ' 00000000 00000840 000001C0 0000000000001000' });
    expect((await decoded(stale)).pcm.length).toBe(130 * 1024);
  });

  it('starts where an edit list says, in a piece cut without encoding it again', async () => {
    const file = await convert(await convert(await original, 'a.m4a', AAC), 'b.m4a', '-c copy -output_ts_offset -1.5');
    expect((await decoded(file)).length).toBeCloseTo(SECONDS - 1.5, 3);
    expect(await landing(file, 0)).toBeCloseTo(1.5, 2);
  });

  it('plays with an ID3 tag put in front, under the same fingerprint', async () => {
    const plain = await convert(await original, 'a.m4a', AAC);
    const file = await save('a.m4a', id3(3).tag([id3(3).text('TIT2', 'A')]), await readFile(plain));
    expect((await read(file)).fingerprint).toBe((await read(plain)).fingerprint);
    expect(await landing(file, 2)).toBeCloseTo(2, 2);
  });

  it('plays the same with libav where faad is missing', async () => {
    const file = await convert(await original, 'a.m4a', AAC);
    for (const from of [0, 2.5]) {
      const { pcm, length } = await decoded(file, { from, without: 'faad' });
      expect(from + length).toBeCloseTo(SECONDS, 4);
      expect(likeness(pcm, (await originalPcm).subarray(from * RATE))).toBeGreaterThan(0.95);
    }
  });

  it('keeps time in a track declared as HE-AAC, which decodes at twice the rate of its core', async () => {
    const file = path('a.m4b');
    await makeM4b(file, { seconds: 3, config: '2a088800' });
    const reading = await read(file);
    const { rate, length } = await decoded(file, { reading });
    expect([rate, length]).toEqual([88_200, expect.closeTo(reading.duration, 3)]);
    expect(Math.abs((await landing(file, 2, { reading })) - 2)).toBeLessThan(0.02);
  });

  it('starts chapters where they are heard in a book joined from parts without encoding it again', async () => {
    const part = await encode('part.m4a', AAC, { seconds: 1 });
    const list = await save(
      'list.txt',
      'ffconcat version 1.0\n',
      `file ${part.split('/').at(-1)}\nduration 1\n`.repeat(12),
    );
    const marks = await save(
      'marks.txt',
      ';FFMETADATA1\n',
      ...[0, 112].map((at) => `[CHAPTER]\nTIMEBASE=1/10\nSTART=${at}\nEND=${at ? 120 : 112}\n`),
    );
    const file = await convert(list, 'joined.m4b', `-i ${marks} -map_chapters 1 -c copy`);
    const reading = await read(file);
    expect(reading.duration).toBeGreaterThan(12.5);
    expect((await decoded(file, { reading })).length).toBeCloseTo(reading.duration, 3);
    // ffmpeg leaves the first part's delay in, so the whole track is a packet late.
    expect(await landing(file, reading.chapters[1].start, { reading })).toBeCloseTo(0.2 - 1024 / 22_050, 2);
  });
});

describe('Ogg', () => {
  it('plays Opus that was made from a 44.1 kHz original', async () => {
    const data = await readFile(await convert(await original, 'a.opus', ''));
    data.writeUInt32LE(44_100, data.indexOf('OpusHead') + 12);
    expect((await decoded(await save('a.opus', mendOgg(data)))).length).toBeCloseTo(SECONDS, 4);
  });

  it.each(['a.ogg', 'a.opus'])('plays and seeks through files joined with cat: %s', async (name) => {
    const parts = [];
    for (const start of [0, 3, 6]) parts.push(await readFile(await encode(name, '', { start })));
    const file = await save(name, ...parts);
    const reading = await read(file);
    expect(reading.duration).toBeCloseTo(9, 4);
    for (const from of [0, 1, 4.5, 6, 8]) {
      expect(from + (await decoded(file, { from, reading })).length).toBeCloseTo(9, 1);
      expect(Math.abs((await landing(file, from, { reading })) - from)).toBeLessThan(0.01);
    }
  });
});

describe('a file with junk in the middle', () => {
  it.each(['a.mp3', 'a.aac', 'a.ogg', 'a.opus', 'a.flac', 'a.m4a'])('plays on past it: %s', async (name) => {
    const data = await readFile(await encode(name, '', { seconds: 8 }));
    junk(3000).copy(data, data.length >> 1);
    const { pcm, rate } = await decoded(await save(name, data));
    const stretches = hear(pcm, rate);
    expect(stretches[0].bookFrom).toBeCloseTo(0, 0);
    expect(stretches.at(-1)!.bookFrom).toBeLessThan(6.5);
    expect(stretches.at(-1)!.bookTo).toBeCloseTo(8, 1);
  });

  it('seeks exactly past junk that was put between the frames of an MP3', async () => {
    const data = await readFile(await convert(await original, 'a.mp3', '-b:a 64k -id3v2_version 0'));
    const file = await save('a.mp3', data.subarray(0, 192 * 50), junk(100_000), data.subarray(192 * 50));
    expect((await read(file)).duration).toBeCloseTo(SECONDS, 4);
    expect(await landing(file, 3)).toBeCloseTo(3, 2);
  });
});

describe('a file that is cut off', () => {
  it.each([
    ['a.mp3', ''],
    ['a.m4b', '-movflags faststart'],
    ['a.flac', ''],
    ['a.opus', ''],
    ['a.wav', ''],
    ['a.wma', ''],
    ['a.mka', '-cluster_time_limit 200'],
  ])('plays as far as it goes, with a warning: %s', async (name, options) => {
    const data = await readFile(await encode(name, options, { seconds: 8 }));
    const file = await save(name, data.subarray(0, Math.floor(data.length * 0.6)));
    const reading = await read(file);
    expect(reading).toMatchObject({ cutShort: true, warnings: [expect.stringContaining('cut off')] });
    expect(Math.abs(reading.duration - 4.4)).toBeLessThan(0.8);
    expect(Math.abs((await decoded(file, { reading })).length - reading.duration)).toBeLessThan(0.25);
  });
});
