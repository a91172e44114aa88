import type { Bytes } from '../bytes.ts';
import { ascii, cutOff, noteCutShort, type Notes, type Stream } from './container.ts';
import { payloadOf, SAMPLE_BYTES } from './fingerprint.ts';
import { indexMp3 } from './mp3-index.ts';
import { findFrame, type Frame, frameAt, infoAt } from './mp3-frames.ts';
import type { Gapless } from './notes.ts';
import { startOfZeros } from './zeros.ts';

/** Samples that every layer 3 decoder adds in front, beyond the delay that the encoder declares. */
const DECODER_DELAY = 529;
/** How far to look for the first frame. The first try costs no read beyond that of the tag. */
const SEARCHES = [8 << 10, 256 << 10];
const DISTANT_SEARCH = 4 << 20;
/** Up to this size, counting the frames costs a stick no more than guessing from a few places would. */
const COUNTED_BYTES = 192 << 10;

/** A frame of silence may end in nearly this many zeros. */
const LONGEST_FRAME = 1441;
/** Where no header gives the length, fewer zeros at the end than this, or than this share of the file, are padding. */
const PADDING = { bytes: 32 << 10, share: 0.1 };

/** What a Xing, Info or VBRI header declares, with 0 for what it doesn't. */
interface Declared {
  frames: number;
  bytes: number;
  gapless?: { delay: number; padding: number };
}

/** Reads the MP3, MP2 or ADTS frames between `from` and `end`. Null if that isn't what lies there. */
export async function readMp3(
  bytes: Bytes,
  from: number,
  end: number,
  notes: Notes,
  tagged?: Gapless,
): Promise<Stream | null> {
  const first = await firstFrame(bytes, from, end);
  if (!first) return null;
  const data = await bytes.read(first.offset, first.length);
  const info = infoAt(data, 0, first);
  const declared = declaredIn(info < 0 ? Buffer.alloc(0) : data.subarray(info));
  const { frames, gapless } = declared.gapless ? declared : { ...declared, ...declaredByTag(tagged, first) };
  const start = first.offset + (info < 0 ? 0 : first.length);
  if (start >= end) throw cutOff();

  const delay = gapless ? (gapless.delay + DECODER_DELAY) / first.rate : 0;
  const padding = gapless ? Math.max(0, gapless.padding - DECODER_DELAY) / first.rate : 0;
  const declaredSeconds = (frames * first.samples) / first.rate;
  const size = end - first.offset;
  // From 8 to 640 kbit/s.
  const credible =
    declared.bytes > 0 && declared.bytes >= declaredSeconds * 900 && declared.bytes <= (declaredSeconds + 1) * 80_000;
  // Writers differ on whether the count takes in the header's own frame and the tags.
  const agrees = credible && [size, end - start, end, bytes.size].includes(declared.bytes);
  const soundEnd = await startOfZeros(bytes, start, end);
  const zeros = end - soundEnd;
  const isZeroed = credible
    ? zeros > LONGEST_FRAME && declared.bytes > (agrees ? 0 : soundEnd + LONGEST_FRAME)
    : zeros > Math.max(2 * LONGEST_FRAME, Math.min(PADDING.bytes, PADDING.share * size));
  if (isZeroed || (credible && declared.bytes > bytes.size + first.length)) noteCutShort(notes);

  // VBRI writers differ on whether the frame count takes in the header's own.
  const isTrue = agrees && !isZeroed && ascii(data, info) !== 'VBRI';
  const header = isTrue ? 'true' : credible && !agrees && declared.bytes < size ? 'outgrown' : 'none';
  const kept = isZeroed ? soundEnd : end;
  const encoding = { kind: 'mp3', layer: first.layer, start, end: kept, delay, padding, frames, header } as const;
  const stream = { encoding, payload: payloadOf([[start, end - start]]) };
  if (isTrue) return { ...stream, duration: declaredSeconds - padding - delay };
  const keptSize = kept - first.offset;
  if (keptSize <= COUNTED_BYTES) {
    for await (const { complete, covered } of indexMp3(bytes, encoding))
      if (complete) return { ...stream, duration: covered };
  }
  const seconds =
    credible && Math.abs(keptSize / declared.bytes - 1) < 0.1
      ? (declaredSeconds * keptSize) / declared.bytes
      : (kept - start) * (await secondsPerByte(bytes, start, kept, first));
  return { ...stream, duration: seconds - delay, estimated: true };
}

/** Where MPEG audio begins after more junk than `readMp3` looks through, such as the rest of a tag of the wrong size. */
export async function findDistantFrame(bytes: Bytes, from: number, end: number): Promise<number | undefined> {
  const data = await bytes.read(from, Math.min(DISTANT_SEARCH, end - from));
  const found = findFrame(data, 0, false, from);
  return typeof found === 'number' ? undefined : found.offset;
}

async function firstFrame(bytes: Bytes, from: number, end: number): Promise<Frame | null> {
  for (const length of SEARCHES) {
    const data = await bytes.read(from, Math.min(length, end - from));
    const found = findFrame(data, 0, data.length < length, from);
    // After junk, a lone frame that happens to end with the file proves nothing.
    if (typeof found !== 'number') return found.offset === from || found.offset + found.length < end ? found : null;
  }
  return null;
}

function declaredIn(header: Buffer): Declared {
  if (header.length < 18) return { frames: 0, bytes: 0 };
  if (ascii(header, 0) === 'VBRI') return { bytes: header.readUInt32BE(10), frames: header.readUInt32BE(14) };
  const flags = header.readUInt32BE(4);
  const bytesAt = flags & 1 ? 12 : 8;
  const lame = bytesAt + (flags & 2 ? 4 : 0) + (flags & 4 ? 100 : 0) + (flags & 8 ? 4 : 0);
  const declared = {
    frames: flags & 1 ? header.readUInt32BE(8) : 0,
    bytes: flags & 2 ? header.readUInt32BE(bytesAt) : 0,
  };
  if (lame + 24 > header.length || !/^(LAME|Lav[cf]|L3\.9)/.test(ascii(header, lame))) return declared;
  const both = header.readUIntBE(lame + 21, 3);
  return { ...declared, gapless: { delay: both >>> 12, padding: both & 0xfff } };
}

/** iTunes declares in a tag what LAME does in the header. One that fits no whole number of frames is another file's. */
function declaredByTag(gapless: Gapless | undefined, first: Frame): Partial<Declared> {
  const frames = gapless ? (gapless.delay + gapless.samples + gapless.padding) / first.samples : NaN;
  return first.layer === 3 && Number.isInteger(frames) && gapless!.delay < 2 * first.samples ? { frames, gapless } : {};
}

/** From the frames at a few places. The ends are left out: they are often silence, which takes few bytes. */
async function secondsPerByte(bytes: Bytes, start: number, end: number, first: Frame): Promise<number> {
  let [seconds, length] = [0, 0];
  for (const place of [0.25, 0.5, 0.75]) {
    const offset = start + Math.floor(place * Math.max(0, end - start - SAMPLE_BYTES));
    const data = await bytes.read(offset, Math.min(4 * SAMPLE_BYTES, end - offset));
    const found = findFrame(data, 0, false);
    for (let frame = typeof found === 'number' ? null : found; frame;) {
      seconds += frame.samples / frame.rate;
      length += frame.length;
      frame = frameAt(data, frame.offset + frame.length);
    }
  }
  return length > 0 ? seconds / length : first.samples / first.rate / first.length;
}
