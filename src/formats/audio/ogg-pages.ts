import type { Bytes } from '../bytes.ts';
import { ascii } from './container.ts';

export interface Page {
  serial: number;
  flags: number;
  /** Counts the pages of its stream from 0. */
  sequence: number;
  /** Samples up to the last packet that ends here, or -1. */
  granule: number;
  /** The sizes of its segments. One under 255 ends a packet. */
  lacing: Buffer;
  offset: number;
  body: number;
  end: number;
}

export const [FIRST_PAGE, LAST_PAGE] = [2, 4];
const LONGEST_HEADER = 27 + 255;
export const LONGEST_PAGE = LONGEST_HEADER + 255 * 255;
const SEARCH_BYTES = 15 << 10;

/** Those that lie wholly inside. */
export async function pagesBetween(bytes: Bytes, from: number, to: number): Promise<Page[]> {
  const data = await bytes.read(from, to - from);
  const pages: Page[] = [];
  for (let at = data.indexOf('OggS'); at >= 0;) {
    const page = pageAt(data, at, from);
    const whole = page && page.end <= to;
    if (whole) pages.push(page);
    at = data.indexOf('OggS', whole ? page.end - from : at + 1);
  }
  return pages;
}

/** The first that begins between `from` and `to`. It may end anywhere. */
export async function nextPage(bytes: Bytes, from: number, to: number): Promise<Page | undefined> {
  for (let base = from, step = LONGEST_HEADER; base < to; base += step, step = SEARCH_BYTES) {
    const data = await bytes.read(base, step + LONGEST_HEADER);
    const at = data.indexOf('OggS\0');
    if (at >= 0 && at < step) return base + at < to ? pageAt(data, at, base) : undefined;
  }
  return undefined;
}

function pageAt(data: Buffer, at: number, base: number): Page | undefined {
  if (at + 27 > data.length || ascii(data, at, 5) !== 'OggS\0') return undefined;
  const lacing = data.subarray(at + 27, at + 27 + data[at + 26]!);
  const body = base + at + 27 + data[at + 26]!;
  const [serial, granule] = [data.readUInt32LE(at + 14), Number(data.readBigInt64LE(at + 6))];
  return {
    serial,
    flags: data[at + 5]!,
    sequence: data.readUInt32LE(at + 18),
    granule,
    lacing,
    offset: base + at,
    body,
    end: lacing.reduce((sum, size) => sum + size, body),
  };
}

export function packetsEndingOn({ lacing }: Page): number {
  return lacing.filter((size) => size < 255).length;
}
