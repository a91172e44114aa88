import type { Bytes } from '../bytes.ts';
import type { Mp3Encoding } from './encoding.ts';
import { type Frame, ticksOf, TICKS_A_SECOND, walkFrames } from './mp3-frames.ts';
import { type Mp3Index, pointBefore } from './mp3-index.ts';

const BLOCK_BYTES = 64 << 10;
/** A layer 3 frame may keep its data this far back, in the frames before it. */
const RESERVOIR_BYTES = 511;
/** At the lowest bit rates, the reservoir reaches back this far. */
const LONGEST_RUN_IN = 3 * TICKS_A_SECOND;

/** Frames before the target that must decode right: the filters overlap, and HE-AAC repeats its set-up only so often. */
const framesToSettle = (layer: number): number => (layer === 0 ? 24 : 2);

/** The ranges to feed for sound from `from` on, and the seconds to drop. `swallows` is as the decoder has it. */
export async function mp3Ranges(
  bytes: Bytes,
  encoding: Mp3Encoding,
  from: number,
  index: Mp3Index | null,
  swallows: number,
): Promise<{ skip: number; ranges: AsyncIterator<Float64Array> }> {
  const target = (from + encoding.delay) * TICKS_A_SECOND;
  const point = pointBefore(index, target - LONGEST_RUN_IN);
  const blocks = walkFrames(bytes, encoding, encoding.start + point.offset, BLOCK_BYTES);

  const frames: Frame[] = [];
  let [ticks, at] = [point.ticks, 0];
  for (;;) {
    for (; at < frames.length && ticks + ticksOf(frames[at]!) <= target; at++) ticks += ticksOf(frames[at]!);
    const block = at < frames.length ? undefined : (await blocks.next()).value;
    if (!block) break;
    frames.push(...block);
  }

  for (let settle = framesToSettle(encoding.layer), owed = RESERVOIR_BYTES; at > 0 && owed > 0; settle--) {
    const frame = frames[--at]!;
    ticks -= ticksOf(frame);
    if (settle <= 0) owed -= frame.length - frame.headerBytes - 2;
  }

  const first = frames.slice(at);
  // A decoder that swallows its first frame gets it twice.
  const extra = first.slice(0, swallows);
  async function* ranges(): AsyncGenerator<Float64Array> {
    if (first.length > 0) yield joined([...extra, ...first]);
    for await (const block of blocks) if (block.length > 0) yield joined(block);
  }
  return { skip: (target - ticks) / TICKS_A_SECOND, ranges: ranges() };
}

function joined(frames: Frame[]): Float64Array {
  const ranges: number[] = [];
  let end = -1;
  for (const { offset, length } of frames) {
    if (offset === end) ranges[ranges.length - 1]! += length;
    else ranges.push(offset, length);
    end = offset + length;
  }
  return Float64Array.from(ranges);
}
