/** Finds the frames of MPEG audio. The index and the feed both count with this, so they agree on what is junk. */
import type { Bytes } from '../bytes.ts';
import { ascii } from './container.ts';

export interface Frame {
  offset: number;
  length: number;
  /** 0 is AAC. */
  layer: number;
  rate: number;
  samples: number;
  /** Bytes of header and side information, without any checksum. */
  headerBytes: number;
}

/** Every sample rate but 7,350 Hz divides this, and that one's frames do, so sums of ticks are exact. */
export const TICKS_A_SECOND = 28_224_000;

export function ticksOf(frame: Frame): number {
  return (frame.samples * TICKS_A_SECOND) / frame.rate;
}

export const AAC_RATES = [96000, 88200, 64000, 48000, 44100, 32000, 24000, 22050, 16000, 12000, 11025, 8000, 7350];
const MPEG1_RATES = [44100, 48000, 32000];
const MPEG1_KBITS = [
  [32, 64, 96, 128, 160, 192, 224, 256, 288, 320, 352, 384, 416, 448],
  [32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384],
  [32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320],
];
const MPEG2_LAYER1_KBITS = [32, 48, 56, 64, 80, 96, 112, 128, 144, 160, 176, 192, 224, 256];
const MPEG2_KBITS = [8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160];

/** Frames that must follow one found among junk. */
const WITNESSES = 3;
const ID3_HEADER = 10;

/** The frame whose header is at `at`, where `data` begins at `base` in the file. Free-format frames aren't read. */
export function frameAt(data: Buffer, at: number, base = 0): Frame | null {
  if (data[at] !== 0xff || at + 7 > data.length || data[at + 1]! < 0xe0) return null;
  const word = data.readUInt32BE(at);
  const [version, layer] = [(word >>> 19) & 3, (4 - ((word >>> 17) & 3)) % 4];
  const offset = base + at;
  if (layer === 0) {
    const rate = AAC_RATES[(word >>> 10) & 15];
    const length = (data.readUIntBE(at + 3, 3) >>> 5) & 0x1fff;
    if (version < 2 || !rate || length <= 7) return null;
    return { offset, length, layer, rate, samples: 1024 * ((data[at + 6]! & 3) + 1), headerBytes: 7 };
  }
  const mpeg1 = version === 3;
  const table = mpeg1 ? MPEG1_KBITS[layer - 1]! : layer === 1 ? MPEG2_LAYER1_KBITS : MPEG2_KBITS;
  const [kbits, fullRate] = [table[((word >>> 12) & 15) - 1], MPEG1_RATES[(word >>> 10) & 3]];
  if (version === 1 || !kbits || !fullRate) return null;
  const rate = fullRate / (mpeg1 ? 1 : version === 2 ? 2 : 4);
  const samples = layer === 1 ? 384 : layer === 3 && !mpeg1 ? 576 : 1152;
  const slot = layer === 1 ? 4 : 1;
  const length = (Math.floor((samples * kbits * 125) / rate / slot) + ((word >>> 9) & 1)) * slot;
  const mono = ((word >>> 6) & 3) === 3;
  return { offset, length, layer, rate, samples, headerBytes: 4 + (mpeg1 ? (mono ? 17 : 32) : mono ? 9 : 17) };
}

/** Where the frame at `at` has its Xing, Info or VBRI header, or -1. Such a frame holds no sound. */
export function infoAt(data: Buffer, at: number, frame: Frame): number {
  if (frame.layer !== 3) return -1;
  const xing = at + frame.headerBytes;
  // Tried by its first letter, because this runs for every frame.
  if ((data[xing] === 0x58 || data[xing] === 0x49) && /Xing|Info/.test(ascii(data, xing))) return xing;
  return data[at + 36] === 0x56 && ascii(data, at + 36) === 'VBRI' ? at + 36 : -1;
}

/** The whole length of the ID3v2 tag at `at`, or 0 if there is none. */
export function id3Length(data: Buffer, at: number): number {
  if (data[at] !== 0x49 || at + ID3_HEADER > data.length || ascii(data, at, 3) !== 'ID3') return 0;
  const version = data[at + 3]!;
  if (version < 2 || version > 4 || data.readUInt32BE(at + 6) & 0x80808080) return 0;
  const footer = version === 4 && data[at + 5]! & 0x10;
  return syncsafe(data.readUInt32BE(at + 6)) + ID3_HEADER * (footer ? 2 : 1);
}

/** ID3 sizes use seven bits of each byte. */
export function syncsafe(word: number): number {
  return (word & 0x7f) | ((word >>> 1) & 0x3f80) | ((word >>> 2) & 0x1fc000) | ((word >>> 3) & 0xfe00000);
}

/**
 * The first frame from `at` on that like frames follow, up to the end of `data` if that is `final`.
 * Without one: the position to go on from once there is more data, which may lie past the end of `data`.
 */
export function findFrame(data: Buffer, at: number, final: boolean, base = 0): Frame | number {
  const limit = final ? data.length : data.length - ID3_HEADER;
  while (at < limit) {
    const frame = frameAt(data, at, base);
    if (frame) {
      let [next, seen] = [at + frame.length, 0];
      for (let witness; seen < WITNESSES && (witness = frameAt(data, next)) && alike(frame, witness); seen++) {
        next += witness.length;
      }
      if (seen === WITNESSES || (final && next === data.length)) return frame;
      if (!final && next > limit) break;
    }
    at += id3Length(data, at) || 1;
  }
  return at;
}

function alike(a: Frame, b: Frame): boolean {
  return a.layer === b.layer && a.rate === b.rate;
}

/**
 * The frames of sound from the one at `from`, a block's worth at a time, without junk, tags and Xing frames.
 * Which frames are found doesn't depend on `blockBytes`, which must hold WITNESSES + 1 of the largest: 33 kB.
 */
export async function* walkFrames(
  bytes: Bytes,
  { end, layer }: { end: number; layer: number },
  from: number,
  blockBytes: number,
): AsyncGenerator<Frame[], void> {
  let previous: Frame | null | undefined;
  for (let base = from, final = false; !final && base < end;) {
    const data = await bytes.read(base, Math.min(blockBytes, end - base));
    final = data.length < blockBytes;
    const frames: Frame[] = [];
    let at = 0;
    while (final || at + ID3_HEADER <= data.length) {
      let frame = previous === null ? null : frameAt(data, at, base);
      if (!frame || (previous && !alike(previous, frame))) {
        const found = findFrame(data, at, final, base);
        previous = null;
        at = typeof found === 'number' ? found : found.offset - base;
        if (typeof found === 'number') break;
        frame = found;
      }
      if (at + frame.length > data.length) break;
      // One decoder can't go from AAC to MP3 or back.
      if (!frame.layer === !layer && infoAt(data, at, frame) < 0) frames.push(frame);
      previous = frame;
      at += frame.length;
    }
    base += at;
    yield frames;
  }
}
