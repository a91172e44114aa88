import type { Bytes } from '../bytes.ts';
import type { Encoding } from './encoding.ts';
import { ticksOf, TICKS_A_SECOND } from './mp3-frames.ts';
import { type Point, walkSpans } from './mp3-gaps.ts';

export interface Mp3Index {
  /** Pairs of a frame's time in ticks and its offset from the first frame. A later index only adds to them. */
  points: Float64Array;
  /** Seconds indexed so far; the true duration once complete. */
  covered: number;
  complete: boolean;
  /** How many come before the last point. */
  frames: number;
}

const POINT_SPACING = 128 << 10;
const BLOCK_BYTES = 256 << 10;
const YIELD_SPACING = 2 << 20;

/**
 * Yields the index as it grows, and lastly the complete one. It reads only while it is being asked for the next.
 * Given an index that it yielded earlier, it goes on from there.
 */
export async function* indexMp3(
  bytes: Bytes,
  encoding: Encoding,
  begun: Mp3Index | null = null,
): AsyncGenerator<Mp3Index, void> {
  if (encoding.kind !== 'mp3') throw new Error(`${encoding.kind} audio takes no index`);
  const points = [...(begun?.points ?? [0, 0])];
  let [ticks, count, yieldedAt] = [points.at(-2)!, begun?.frames ?? 0, points.at(-1)!];
  let counted = count;
  const index = (complete: boolean): Mp3Index => {
    const padding = !complete || count === encoding.frames ? encoding.padding : 0;
    const covered = Math.max(0, ticks / TICKS_A_SECOND - encoding.delay - padding);
    return { points: Float64Array.from(points), covered, complete, frames: counted };
  };

  for await (const spans of walkSpans(bytes, encoding, { ticks, offset: yieldedAt }, BLOCK_BYTES)) {
    for (const span of spans) {
      const offset = span.offset - encoding.start;
      if (!span.lost && offset - points.at(-1)! >= POINT_SPACING) {
        points.push(ticks, offset);
        counted = count;
      }
      ticks += ticksOf(span);
      count += span.lost ?? 1;
    }
    if (points.at(-1)! - yieldedAt >= YIELD_SPACING) {
      yieldedAt = points.at(-1)!;
      yield index(false);
    }
  }
  yield index(true);
}

/** The last point at or before `ticks`. */
export function pointBefore(points: ArrayLike<number>, ticks: number): Point {
  let at = points.length - 2;
  while (at >= 0 && points[at]! > ticks) at -= 2;
  return at >= 0 ? { ticks: points[at]!, offset: points[at + 1]! } : { ticks: 0, offset: 0 };
}
