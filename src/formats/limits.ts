import { LytteError } from '../errors.ts';

export const MIB = 2 ** 20;

/** What an untrusted stick may ask of us. docs/sticks.md lists these. */
export const LIMITS = {
  /** Files and folders under one path, or in one ZIP. */
  files: 100_000,
  folderDepth: 32,
  /** One manifest, playlist, SMIL or contents file. */
  textBytes: 16 * MIB,
  /** A cover picture, as it is stored. */
  coverBytes: 16 * MIB,
  /** Elements in markup, and levels in a table of contents. */
  nesting: 256,
  /** Clips in one book; likewise its chapters, and its pages. */
  clips: 250_000,
  /** Inflated size over packed size, for whatever inflates to more than `freelyInflatedBytes`. */
  inflationRatio: 100,
  freelyInflatedBytes: 64 * MIB,
  /** The cache of inflated audio, and so any one deflated file. */
  unpackedBytes: 2048 * MIB,
} as const;

export function overLimit(message: string): LytteError {
  return new LytteError('over_limit', message);
}

export function isBomb(packedBytes: number, inflatedBytes: number): boolean {
  return inflatedBytes > Math.max(LIMITS.freelyInflatedBytes, packedBytes * LIMITS.inflationRatio);
}

export function checkCount(count: number, things: string): void {
  if (count > LIMITS.clips) throw overLimit(`has more than the ${LIMITS.clips} ${things} allowed`);
}
