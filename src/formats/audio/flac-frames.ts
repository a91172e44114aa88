/** Finds FLAC frames. Each header has its own time, so a seek needs no index. */
import type { Bytes } from '../bytes.ts';
import type { FlacEncoding } from './encoding.ts';

export interface FlacFrame {
  offset: number;
  /** The number of its first sample. */
  first: number;
  samples: number;
}

const LONGEST_HEADER = 16;
/** How far to look for a frame. The first holds one of nearly any file, and the last the largest possible. */
const SEARCHES = [32 << 10, 256 << 10, 4 << 20];
const BLOCK_SAMPLES = [0, 192, 576, 1152, 2304, 4608, 0, 0, 256, 512, 1024, 2048, 4096, 8192, 16384, 32768];

export async function firstFlacFrame(bytes: Bytes, encoding: FlacEncoding): Promise<FlacFrame | undefined> {
  const data = await bytes.read(encoding.start, LONGEST_HEADER);
  return frameAt(data, 0, encoding.start, encoding);
}

export async function lastFlacFrame(bytes: Bytes, encoding: FlacEncoding): Promise<FlacFrame | undefined> {
  for (const length of SEARCHES) {
    const from = Math.max(encoding.start, encoding.end - length);
    const last = (await framesBetween(bytes, encoding, from, encoding.end)).at(-1);
    if (last) return last;
  }
  return undefined;
}

/** A frame that starts at or shortly before a sample, which counts from `origin`: the first of the file's first frame. */
export async function flacFrameBefore(
  bytes: Bytes,
  encoding: FlacEncoding,
  sample: number,
): Promise<FlacFrame & { origin: number }> {
  const origin = (await firstFlacFrame(bytes, encoding))?.first ?? 0;
  let best = { offset: encoding.start, first: origin, samples: 0 };
  for (let high = encoding.end; sample > 0 && high - best.offset > SEARCHES[0]!;) {
    const middle = Math.floor((best.offset + high) / 2);
    let found: FlacFrame | undefined;
    for (const length of SEARCHES) found ??= (await framesBetween(bytes, encoding, middle, middle + length))[0];
    if (found && found.first > best.first && found.first <= origin + sample) best = found;
    else high = middle;
  }
  // The very frame, so that a feed which is to begin after a damaged one doesn't take that in.
  const near = sample > 0 ? await framesBetween(bytes, encoding, best.offset, best.offset + 2 * SEARCHES[0]!) : [];
  best = near.findLast(({ first }) => first > best.first && first <= origin + sample) ?? best;
  return { ...best, origin };
}

/** Sound can look like a header by chance, so only those count that continue another or are continued. */
async function framesBetween(bytes: Bytes, encoding: FlacEncoding, from: number, to: number): Promise<FlacFrame[]> {
  const data = await bytes.read(from, Math.min(to, encoding.end) - from);
  const frames: FlacFrame[] = [];
  for (let at = data.indexOf(0xff); at >= 0; at = data.indexOf(0xff, at + 1)) {
    const frame = frameAt(data, at, from, encoding);
    if (frame) frames.push(frame);
  }
  const starts = new Set(frames.map(({ first }) => first));
  const ends = new Set(frames.map(({ first, samples }) => first + samples));
  return frames.filter(
    ({ offset, first, samples }) => offset === encoding.start || ends.has(first) || starts.has(first + samples),
  );
}

function frameAt(data: Buffer, at: number, base: number, { blockSamples }: FlacEncoding): FlacFrame | undefined {
  if (data[at] !== 0xff || (data[at + 1]! & 0xfe) !== 0xf8 || at + 6 > data.length) return undefined;
  const [sizeCode, rateCode] = [data[at + 2]! >> 4, data[at + 2]! & 15];
  // The number is coded as in UTF-8.
  const ones = Math.clz32(~(data[at + 4]! << 24));
  const sizeAt = at + 4 + Math.max(1, ones);
  const sizeBytes = sizeCode === 6 ? 1 : sizeCode === 7 ? 2 : 0;
  const checksumAt = sizeAt + sizeBytes + (rateCode === 12 ? 1 : rateCode > 12 ? 2 : 0);
  if (sizeCode === 0 || ones === 1 || crc8(data.subarray(at, checksumAt)) !== data[checksumAt]) return undefined;
  const number = data
    .subarray(at + 5, sizeAt)
    .reduce((sum, byte) => sum * 64 + (byte & 63), data[at + 4]! & (0x7f >> ones));
  const samples = sizeBytes ? data.readUIntBE(sizeAt, sizeBytes) + 1 : BLOCK_SAMPLES[sizeCode]!;
  return { offset: base + at, first: data[at + 1]! & 1 ? number : number * blockSamples, samples };
}

function crc8(data: Buffer): number {
  let crc = 0;
  for (const byte of data) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = ((crc << 1) ^ (crc & 0x80 ? 7 : 0)) & 0xff;
  }
  return crc;
}
