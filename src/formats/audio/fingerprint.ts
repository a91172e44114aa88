/**
 * Listeners' places are stored under fingerprints. Any change to which bytes are sampled, here or in a format's
 * payload, or to how they are hashed, loses every one of them.
 */
import { createHash } from 'node:crypto';
import type { ByteRange } from '../audio.ts';
import type { Bytes } from '../bytes.ts';

export const SAMPLE_BYTES = 4096;

/** The middle, and the places to try in turn while all that is found is digital silence. */
const INNER_PLACES = [8, 4, 12, 2, 6, 10, 14, 1, 3, 5, 7, 9, 11, 13, 15].map((sixteenths) => sixteenths / 16);

/** Silence, coded or not, repeats a few byte values. Sound has nearly all of them. */
const VALUES_IN_SOUND = 64;

/** A file's audio without its tags, described so that retagging changes nothing but the offsets. */
export interface Payload {
  /** In any unit that retagging keeps: bytes, packets or samples. */
  length: number;
  /** Up to SAMPLE_BYTES from that place: 0 is the start and 1 the end. */
  sample(place: number): ByteRange[] | Promise<ByteRange[]>;
}

/** The payload that these ranges make when joined. */
export function payloadOf(pieces: ByteRange[]): Payload {
  const length = pieces.reduce((sum, piece) => sum + piece[1], 0);
  return { length, sample: (place) => slice(pieces, Math.floor(place * Math.max(0, length - SAMPLE_BYTES))) };
}

/** Up to SAMPLE_BYTES of the joined pieces, in as few ranges as can be. */
function slice(pieces: ByteRange[], skip: number): ByteRange[] {
  const ranges: ByteRange[] = [];
  let wanted = SAMPLE_BYTES;
  for (const [offset, length] of pieces) {
    const taken = Math.min(length - skip, wanted);
    if (taken > 0) {
      const last = ranges.at(-1);
      if (last && last[0] + last[1] === offset) last[1] += taken;
      else ranges.push([offset + skip, taken]);
      wanted -= taken;
    }
    skip = Math.max(0, skip - length);
  }
  return ranges;
}

/** What to hash. The first range is empty, and its offset is the payload's length. */
export async function chooseSamples(bytes: Bytes, payload: Payload): Promise<ByteRange[]> {
  const sampled: ByteRange[] = [[payload.length, 0], ...(await payload.sample(0))];
  for (const place of INNER_PLACES) {
    const ranges = await payload.sample(place);
    sampled.push(...ranges);
    if (hasVariety(await readRanges(bytes, ranges), VALUES_IN_SOUND)) break;
  }
  return [...sampled, ...(await payload.sample(1))];
}

/** Whether the bytes have at least so many different values. */
export function hasVariety(data: Buffer, values: number): boolean {
  const seen = new Set<number>();
  return data.some((byte) => seen.add(byte).size >= values);
}

export async function fingerprintOf(bytes: Bytes, sampled: ByteRange[]): Promise<string> {
  return digest(`${sampled[0]?.[0]}\n`, await readRanges(bytes, sampled.slice(1)));
}

/** Remote audio isn't sampled: it is known by its address. */
export function fingerprintOfUrl(url: string): string {
  return digest('url\n', Buffer.from(url));
}

function digest(heading: string, body: Buffer): string {
  return createHash('sha256').update(heading).update(body).digest('hex').slice(0, 32);
}

async function readRanges(bytes: Bytes, ranges: ByteRange[]): Promise<Buffer> {
  const parts: Buffer[] = [];
  for (const [offset, length] of ranges) parts.push(await bytes.read(offset, length));
  return Buffer.concat(parts);
}
