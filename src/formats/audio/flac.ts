import type { ByteRange } from '../audio.ts';
import type { Bytes } from '../bytes.ts';
import {
  type Chapter,
  CUT_OFF_WARNING,
  cutOff,
  MAX_ITEMS,
  type Notes,
  readField,
  type Stream,
  uint64be,
} from './container.ts';
import type { FlacEncoding } from './encoding.ts';
import { payloadOf } from './fingerprint.ts';
import { firstFlacFrame, lastFlacFrame } from './flac-frames.ts';
import { addChapter, optional } from './notes.ts';
import { readVorbisComments } from './vorbis-comments.ts';

const [COMMENTS, CUE_SHEET] = [4, 5];
/** The marker and the STREAMINFO block. */
const HEAD_BYTES = 42;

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
    if (type === CUE_SHEET)
      await optional(notes, 'chapters', async () => addTracks(tracks, await readField(bytes, start, at), rate));
  }
  // The comments have titles, which the block lacks.
  if (notes.chapters.length === 0) notes.chapters = tracks;
  if (at >= end) throw cutOff();

  const encoding: FlacEncoding = { kind: 'flac', rate, blockSamples: head.readUInt16BE(10), headers, start: at, end };
  const payload = payloadOf([[at, end - at]]);
  const [first, last] = [await firstFlacFrame(bytes, encoding), await lastFlacFrame(bytes, encoding)];
  if (!first || !last) return { encoding: { kind: 'other' }, payload, duration: declared / rate || null };
  const samples = last.first + last.samples - first.first;
  const cut = first.first === 0 && samples < declared;
  if (cut) notes.warnings.push(CUT_OFF_WARNING);
  return { encoding, payload, duration: (cut ? last.first : samples) / rate };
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
