/** A cached reading is found by names, sizes and dates. It is used only if samples of the audio still match too. */
import { join } from 'node:path';
import type { Audio, Book } from '../formats/audio.ts';
import { fingerprintOf, SAMPLE_BYTES } from '../formats/audio/fingerprint.ts';
import { withBytes } from '../formats/bytes.ts';

const SPREAD = 8;

export interface CachedBook {
  book: Book;
  /** What `sample` gave for each resource when the book was read. */
  samples: string[];
}

/** A deflated file is sampled as it lies in the ZIP, which needs no inflating. */
function sample({ source, sampled }: Audio, root: string): Promise<string> {
  if (source.kind === 'remote') throw new Error('remote audio is never cached');
  const path = join(root, source.path);
  if (source.kind === 'file') return withBytes({ ...source, path }, (bytes) => fingerprintOf(bytes, sampled));
  const length = source.compressedLength;
  const offsets = [0, Math.floor(length / 2), Math.max(0, length - SAMPLE_BYTES)];
  return withBytes({ kind: 'file', path, start: source.start, length }, (bytes) =>
    fingerprintOf(bytes, [[length, 0], ...offsets.map((offset): [number, number] => [offset, SAMPLE_BYTES])]),
  );
}

/** Null for a reading that may come out otherwise next time: a decoder may be installed, or a server change. */
export async function toCachedBook(book: Book, root: string): Promise<CachedBook | null> {
  const samples: string[] = [];
  for (const { audio } of book.resources) {
    if (!audio || audio.source.kind === 'remote') return null;
    samples.push(audio.source.kind === 'file' ? audio.fingerprint : await sample(audio, root));
  }
  return book.problems.length === 0 ? { book, samples } : null;
}

/** Checks the resource being resumed, and others spread over the book. */
export async function matchesFiles({ book, samples }: CachedBook, resumed: number, root: string): Promise<boolean> {
  const spread = Array.from({ length: SPREAD }, (_, i) => Math.round((i * (samples.length - 1)) / (SPREAD - 1)));
  const checks = [...new Set([resumed, ...spread])].map(
    async (number) => (await sample(book.resources[number]!.audio!, root)) === samples[number],
  );
  return (await Promise.allSettled(checks)).every((check) => check.status === 'fulfilled' && check.value);
}
