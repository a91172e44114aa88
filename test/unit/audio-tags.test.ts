import { readFile } from 'node:fs/promises';
import { deflateSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { bytesOf } from '../../src/formats/audio/buffered.ts';
import { parseAudio } from '../../src/formats/audio/read-audio.ts';
import { be, bytes, id3, junk, le, parse, workshop } from '../support/audio-files.ts';

const { encode } = workshop();
const mp3 = encode('a.mp3', '-id3v2_version 0').then((file) => readFile(file));
const tagsWith = async (before: Buffer | string, ...after: Buffer[]) =>
  (await parse(bytes(before, await mp3, ...after))).tags;
const [v3, v4] = [id3(3), id3(4)];

describe('tags', () => {
  const tags = { title: 'Blåbær', album: 'Война', artist: '夏目', track: 3, disc: 2 };
  const counts = { trackCount: 12, discCount: 5 };
  const options = Object.entries({ ...tags, track: '3/12', disc: '2/5' }).map(
    ([name, value]) => `-metadata ${name}=${value}`,
  );

  it.each([
    ['a.mp3', '-id3v2_version 3'],
    ['a.mp3', '-id3v2_version 4'],
    ['a.aac', '-write_id3v2 1'],
    ['a.m4b', ''],
    ['a.ogg', ''],
    ['a.opus', ''],
    ['a.flac', ''],
    ['a.aiff', '-write_id3v2 1'],
    ['a.wma', ''],
    ['a.mka', ''],
    ['a.wv', ''],
  ])('are read from %s %s', async (name, more) => {
    expect((await parse(await encode(name, `${options.join(' ')} ${more}`, { seconds: 1 }))).tags).toEqual({
      ...tags,
      ...counts,
    });
  });

  it('are read from WAV, which has none for the disc', async () => {
    expect((await parse(await encode('a.wav', options.join(' ')))).tags).toEqual({
      ...tags,
      trackCount: 12,
      disc: undefined,
    });
  });
});

describe('ID3', () => {
  const v1 = bytes(
    'TAG',
    'Old title'.padEnd(30, '\0'),
    'Artist'.padEnd(30),
    'Album'.padEnd(30, '\0'),
    Buffer.alloc(33),
    [7, 0],
  );

  it('fills in from version 1 what version 2 lacks', async () => {
    expect(await tagsWith(v4.tag([v4.text('TIT2', 'New')]), v1)).toEqual({
      title: 'New',
      artist: 'Artist',
      album: 'Album',
      track: 7,
    });
  });

  it('reads version 2.2', async () => {
    expect(await tagsWith(bytes('ID3', [2, 0, 0], be(10), 'TT2', be(4, 3), '\0Old'))).toEqual({ title: 'Old' });
  });

  it.each([
    ['windows-1252', 'Blåbær – “første”'],
    ['windows-1251', 'Война и мир, глава первая'],
  ])('reads "Latin-1" text that is really %s', async (encoding, title) => {
    expect(await tagsWith(v3.tag([v3.frame('TIT2', bytes([0], iconv.encode(title, encoding)))]))).toEqual({ title });
  });

  it('reads unsynchronised tags and compressed frames', async () => {
    const escaped = bytes(v3.text('TIT2', 'Aÿ').toString('latin1').replaceAll('\xff', '\xff\0'));
    expect(await tagsWith(v3.tag([escaped], 0x80))).toEqual({ title: 'Aÿ' });
    expect(await tagsWith(v4.tag([v4.frame('TALB', bytes(be(7), deflateSync('\x03Packed')), 0x09)]))).toEqual({
      album: 'Packed',
    });
  });

  it('reads version 2.4 with the plain frame sizes that iTunes has written', async () => {
    expect(await tagsWith(v4.tag([v3.frame('PRIV', junk(0x101)), v4.text('TIT2', 'After')]))).toEqual({
      title: 'After',
    });
  });

  it('keeps control characters out of titles', async () => {
    expect(await tagsWith(v4.tag([v4.text('TIT2', 'A\x1b[2J\r\nB')]))).toEqual({ title: 'A [2J B' });
  });

  it('finds the end of the audio behind APE, Lyrics3 and version 1 tags', async () => {
    const item = bytes(le(3), le(0), 'Title\0Ape');
    const ape = bytes(item, 'APETAGEX', le(2000), le(item.length + 32), le(1), Buffer.alloc(12));
    const reading = await parse(bytes(await mp3, ape, 'LYRICSBEGIN000011LYRICS200', v1));
    expect(reading).toMatchObject({
      tags: { title: 'Ape', track: 7 },
      encoding: { end: (await mp3).length },
      estimated: false,
    });
  });

  it('never reads the cover picture', async () => {
    const file = bytesOf(bytes(v3.tag([v3.frame('APIC', junk(2_000_000)), v3.text('TIT2', 'Behind')]), await mp3));
    let total = 0;
    const { tags } = await parseAudio({
      ...file,
      read: (offset, length) => ((total += length), file.read(offset, length)),
    });
    expect(tags.title).toBe('Behind');
    expect(total).toBeLessThan(100_000);
  });
});
