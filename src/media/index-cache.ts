/** MP3 indexes in the store's cache, finished or not. They are kept by fingerprint, so they hold for any copy of a file. */
import type { Audio, Book } from '../formats/audio.ts';
import type { Mp3Index } from '../formats/audio/mp3-index.ts';
import type { ShelfContext } from './shelf-context.ts';

function keyOf({ build }: ShelfContext, { fingerprint }: Audio): string {
  return `${build} index ${fingerprint}`;
}

/** False if the disk didn't take it. */
export function cacheIndex(
  context: ShelfContext,
  audio: Audio,
  { covered, complete, frames, points }: Mp3Index,
): boolean {
  const numbers = Float64Array.from([covered, Number(complete), frames, ...points]);
  return context.cache.set(keyOf(context, audio), Buffer.from(numbers.buffer));
}

export function cachedIndex(context: ShelfContext, audio: Audio): Mp3Index | null {
  const bytes = context.cache.get(keyOf(context, audio));
  if (!bytes || bytes.length % 16 !== 8 || bytes.length < 40) return null;
  const numbers = new Float64Array(Uint8Array.from(bytes).buffer);
  return { covered: numbers[0]!, complete: numbers[1] === 1, frames: numbers[2]!, points: numbers.subarray(3) };
}

/** Puts in the true duration wherever a guess has been corrected before. */
export function withKnownDurations(book: Book, context: ShelfContext): Book {
  const resources = book.resources.map((resource) => {
    const index = resource.estimated && resource.audio ? cachedIndex(context, resource.audio) : null;
    return index?.complete ? { ...resource, duration: index.covered, estimated: false } : resource;
  });
  return { ...book, resources };
}
