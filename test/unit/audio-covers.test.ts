import { readFile } from 'node:fs/promises';
import { describe, expect, it } from 'vitest';
import { bytes, junk, le, parse, workshop } from '../support/audio-files.ts';

const { encode, convert } = workshop();
const wav = encode('a.wav', '', { seconds: 0.5 });

async function coverOf(data: Buffer): Promise<Buffer> {
  const { cover } = await parse(data);
  expect(cover?.coding).toBe('plain');
  return bytes(...cover!.ranges.map(([offset, length]) => data.subarray(offset, offset + length)));
}

describe('the tags that tell who made a book', () => {
  const tags = { albumArtist: 'Austen', composer: 'Smith', narrator: 'Jones', language: 'eng', date: '1815' };
  const options = Object.entries(tags).map(([name, value]) => `-metadata ${name.replace('A', '_a')}=${value}`);

  it.each(['a.wma', 'a.mka', 'a.flac'])('are read from %s', async (name) => {
    expect((await parse(await convert(await wav, name, options.join(' ')))).tags).toEqual(tags);
  });

  it('are read from WAV, which has only two of them', async () => {
    const file = await convert(await wav, 'a.wav', options.join(' '));
    expect((await parse(file)).tags).toEqual({ language: 'eng', date: '1815' });
  });
});

describe('the cover', () => {
  const picture = wav.then((file) => convert(file, 'a.png', '-f lavfi -i color=s=16x16 -map 1 -frames:v 1'));

  it.each([
    ['a.flac', '-i PICTURE -map 0 -map 1 -c:v copy -disposition:v attached_pic'],
    ['a.aiff', '-i PICTURE -map 0 -map 1 -c:v copy -write_id3v2 1'],
    ['a.mka', '-attach PICTURE -metadata:s:t mimetype=image/png'],
  ])('is found in %s', async (name, options) => {
    const file = await convert(await wav, name, options.replace('PICTURE', await picture));
    expect(await coverOf(await readFile(file))).toEqual(await readFile(await picture));
  });

  it('is found in WMA, where a large front cover wins over a small back one', async () => {
    const wide = (text: string) => Buffer.from(`${text}\0`, 'utf16le');
    const object = (id: string, body: Buffer) => bytes(Buffer.from(id, 'hex'), le(body.length + 24, 8), body);
    const value = (kind: number, image: Buffer) => bytes([kind], le(image.length), wide('image/png'), wide(''), image);
    const [name, back, front] = [wide('WM/Picture'), value(4, junk(100)), value(3, junk(70_000))];
    const small = object(
      '40a4d0d207e3d21197f000a0c95ea850',
      bytes(le(1, 2), le(name.length, 2), name, le(1, 2), le(back.length, 2), back),
    );
    const library = object(
      '941c23449894d149a1411d134e457054',
      bytes(le(1, 2), le(0), le(name.length, 2), le(1, 2), le(front.length), name, front),
    );
    const large = object('b503bf5f2ea9cf118ee300c00c205365', bytes(Buffer.alloc(18), le(library.length), library));
    const wma = await readFile(await convert(await wav, 'a.wma', ''));
    const withObjects = (added: Buffer) =>
      bytes(
        wma.subarray(0, 16),
        le(wma.readUInt32LE(16) + added.length, 8),
        wma.subarray(24, 30),
        added,
        wma.subarray(30),
      );
    expect((await coverOf(withObjects(small))).equals(junk(100))).toBe(true);
    expect((await coverOf(withObjects(bytes(small, large)))).equals(junk(70_000))).toBe(true);
  });
});
