/** The tags that may follow bare audio, in any order: ID3v1, Lyrics3, APE and appended ID3v2. */
import type { Bytes } from '../bytes.ts';
import { ascii, MAX_ITEMS, type Notes, readField } from './container.ts';
import { readId3 } from './id3.ts';
import { withoutCutLetter } from './legacy-text.ts';
import { syncsafe } from './mp3-frames.ts';
import { optional, setCover, setTag, tagOfWord, textOf } from './notes.ts';

const ID3V1_BYTES = 128;
const ID3V1_EXTENSION_BYTES = 227;
const APE_FOOTER_BYTES = 32;
const MAX_TAGS = 8;
const LONGEST_NAME = 1024;

/** Returns where the audio that begins at `start` ends. */
export async function readTrailingTags(bytes: Bytes, start: number, notes: Notes): Promise<number> {
  let end = bytes.size;
  let id3v1: Buffer | undefined;
  for (let count = 0; count < MAX_TAGS; count++) {
    const length = Math.min(end - start, ID3V1_BYTES + ID3V1_EXTENSION_BYTES);
    const tail = await bytes.read(end - length, length);
    const marked = (back: number, mark: string): boolean =>
      back <= length && ascii(tail, length - back, mark.length) === mark;
    let size = 0;
    if (marked(APE_FOOTER_BYTES, 'APETAGEX')) {
      const [items, hasHeader] = [tail.readUInt32LE(length - 20), tail[length - 9]! & 0x80];
      size = items + (hasHeader ? APE_FOOTER_BYTES : 0);
      if (size <= end - start)
        await optional(notes, 'tags', () => readApe(bytes, end - items, end - APE_FOOTER_BYTES, notes));
    } else if (marked(9, 'LYRICS200')) {
      size = Number(ascii(tail, length - 15, 6)) + 15;
    } else if (marked(10, '3DI\x04')) {
      size = syncsafe(tail.readUInt32BE(length - 4)) + 20;
      if (size <= end - start) await readId3(bytes, end - size, notes);
    } else if (marked(ID3V1_BYTES, 'TAG')) {
      id3v1 ??= tail.subarray(-ID3V1_BYTES);
      size = ID3V1_BYTES + (marked(ID3V1_BYTES + ID3V1_EXTENSION_BYTES, 'TAG+') ? ID3V1_EXTENSION_BYTES : 0);
    }
    if (!(Number.isInteger(size) && size > 0 && size <= end - start)) break;
    end -= size;
  }
  // Last, because its fields are cut at 30 bytes.
  if (id3v1) readId3v1(id3v1, notes);
  return end;
}

function readId3v1(tag: Buffer, { tags }: Notes): void {
  for (const [field, name] of (['title', 'artist', 'album'] as const).entries()) {
    setTag(tags, name, textOf(withoutCutLetter(tag.subarray(3 + 30 * field, 33 + 30 * field))));
  }
  if (/^\d{4}$/.test(ascii(tag, 93))) tags.date ??= ascii(tag, 93);
  if (tag[125] === 0 && tag[126]) tags.track ??= tag[126];
}

async function readApe(bytes: Bytes, start: number, end: number, notes: Notes): Promise<void> {
  for (let at = start, count = 0; at < end && count < MAX_ITEMS; count++) {
    const head = await bytes.read(at, 8 + 256);
    const keyEnd = head.indexOf(0, 8);
    if (keyEnd < 0) throw new RangeError('a key has no end');
    const [key, value] = [head.toString('latin1', 8, keyEnd), at + keyEnd + 1];
    at = value + head.readUInt32LE(0);
    if (tagOfWord(key)) setTag(notes.tags, tagOfWord(key), textOf(await readField(bytes, value, at)));
    if (/^cover art/i.test(key) && at <= end) {
      // The picture follows its file name.
      const start = value + (await bytes.read(value, Math.min(at - value, LONGEST_NAME))).indexOf(0) + 1;
      setCover(notes, { coding: 'plain', ranges: [[start, at - start]] }, /front/i.test(key));
    }
  }
}
