import type { ByteRange } from '../audio.ts';
import type { Bytes } from '../bytes.ts';
import {
  type Chapter,
  cutOff,
  MAX_ITEMS,
  noteCutShort,
  type Notes,
  readField,
  type Stream,
  uint64be,
} from './container.ts';
import type { FlacEncoding } from './encoding.ts';
import { payloadOf } from './fingerprint.ts';
import { firstFlacFrame, lastFlacFrame } from './flac-frames.ts';
import { addChapter, FRONT_COVER, optional, setCover } from './notes.ts';
import { readVorbisComments } from './vorbis-comments.ts';
import { startOfZeros } from './zeros.ts';

const [COMMENTS, CUE_SHEET, PICTURE] = [4, 5, 6];
/** The marker and the STREAMINFO block. */
const HEAD_BYTES = 42;
/** A frame ends in a checksum, so only by a rare chance in more zeros than this. */
const MOST_ZEROS = 16;

export async function readFlac(bytes: Bytes, from: number, end: number, notes: Notes): Promise<Stream> {
  const head = await bytes.read(from, HEAD_BYTES);
  const rate = head.readUIntBE(18, 3) >>> 4;
  const declared = head.readUIntBE(21, 5) % 2 ** 36;
  const headers: ByteRange[] = [[from, HEAD_BYTES]];
  const tracks: Chapter[] = [];
  let at = from + HEAD_BYTES;
  for (let last = head[4]! & 0x80, count = 0; !last; count++) {
    const header = await bytes.read(at, 4);
    const start = at + 4;
    at = start + header.readUIntBE(1, 3);
    if (at > end || count > MAX_ITEMS) throw cutOff();
    const type = header[0]! & 0x7f;
    last = header[0]! & 0x80;
    if (last) headers.push([start - 4, at - start + 4]);
    if (type === COMMENTS) await readVorbisComments(bytes, start, at, notes);
    if (type === PICTURE) await optional(notes, 'tags', () => addPicture(bytes, start, at, notes));
    if (type === CUE_SHEET)
      await optional(notes, 'chapters', async () => addTracks(tracks, await readField(bytes, start, at), rate));
  }
  // The comments have titles, which the block lacks.
  if (notes.chapters.length === 0) notes.chapters = tracks;
  if (at >= end) throw cutOff();

  const soundEnd = Math.min(end, (await startOfZeros(bytes, at, end)) + MOST_ZEROS);
  const blockSamples = head.readUInt16BE(10);
  const encoding: FlacEncoding = { kind: 'flac', rate, blockSamples, headers, start: at, end: soundEnd };
  const payload = payloadOf([[at, end - at]]);
  const [first, last] = [await firstFlacFrame(bytes, encoding), await lastFlacFrame(bytes, encoding)];
  if (!first || !last) return { encoding: { kind: 'other' }, payload, duration: declared / rate || null };
  const samples = last.first + last.samples - first.first;
  const cut = declared > 0 ? first.first === 0 && samples < declared : soundEnd < end;
  if (cut) noteCutShort(notes);
  return { encoding, payload, duration: (cut ? last.first : samples) / rate };
}

/** Its kind, two strings, four numbers that describe it, and then the image with its length. */
async function addPicture(bytes: Bytes, start: number, end: number, notes: Notes): Promise<void> {
  const word = async (at: number): Promise<number> => (await bytes.read(at, 4)).readUInt32BE(0);
  const description = start + 8 + (await word(start + 4));
  const image = description + 24 + (await word(description));
  const length = await word(image - 4);
  if (image + length > end) throw new RangeError('a picture runs past its block');
  setCover(notes, { coding: 'plain', ranges: [[image, length]] }, (await word(start)) === FRONT_COVER);
}

/** A track starts at its index 1. The last is the lead-out. */
function addTracks(chapters: Chapter[], block: Buffer, rate: number): void {
  for (let left = block.readUInt8(395), at = 396; left > 1; left--) {
    const count = block.readUInt8(at + 35);
    const indexes = Array.from({ length: count }, (_, index) => at + 36 + 12 * index);
    const index = indexes.find((entry) => block[entry + 8] === 1) ?? indexes[0];
    addChapter(chapters, '', (uint64be(block, at) + (index ? uint64be(block, index) : 0)) / rate);
    at += 36 + 12 * count;
  }
}
