import type { Bytes } from '../bytes.ts';
import type { Mp3Encoding } from './encoding.ts';
import type { Feed, FeedEnding, RangesFeed } from './feed-types.ts';
import { type Frame, ticksOf, TICKS_A_SECOND } from './mp3-frames.ts';
import { type Span, walkSpans } from './mp3-gaps.ts';
import { type Mp3Index, pointBefore } from './mp3-index.ts';

const BLOCK_BYTES = 64 << 10;
/** A layer 3 frame may keep its data this far back, in the frames before it. */
const RESERVOIR_BYTES = 511;
/** At the lowest bit rates, the reservoir reaches back this far. */
const LONGEST_RUN_IN = 3 * TICKS_A_SECOND;

/** Frames before the target that must decode right: the filters overlap, and HE-AAC repeats its set-up only so often. */
const framesToSettle = (layer: number): number => (layer === 0 ? 24 : 2);

export interface Mp3FeedOptions {
  index: Mp3Index | null;
  /** Points as in an index, to which the feed adds those that it passes, so that a later feed needn't count again. */
  trail: number[];
  /** As the decoder has it. */
  swallows: number;
}

/** The frames to feed for sound from `from` on. They end where sound is lost, and where AAC changes its rate. */
export async function mp3Ranges(
  bytes: Bytes,
  encoding: Mp3Encoding,
  from: number,
  { index, trail, swallows }: Mp3FeedOptions,
): Promise<Pick<RangesFeed, 'skip' | 'missing' | 'ranges' | 'packets' | 'packetSeconds'> & Pick<Feed, 'ending'>> {
  const isAac = encoding.layer === 0;
  const target = Math.round((from + encoding.delay) * TICKS_A_SECOND);
  const [indexed, passed] = [
    pointBefore(index?.points ?? [], target - LONGEST_RUN_IN),
    pointBefore(trail, target - LONGEST_RUN_IN),
  ];
  const point = passed.ticks > indexed.ticks ? passed : indexed;
  const blocks = walkSpans(bytes, encoding, point, BLOCK_BYTES);

  const spans: Span[] = [];
  let [ticks, at] = [point.ticks, 0];
  for (;;) {
    for (let span; (span = spans[at]) && (span.lost || ticks + ticksOf(span) <= target); at++) ticks += ticksOf(span);
    const block = at < spans.length ? undefined : (await blocks.next()).value;
    if (!block) break;
    spans.push(...block);
  }

  const model = spans[at];
  const fits = (span: Span): boolean => !span.lost && (!isAac || ticksOf(span) === ticksOf(model ?? span));
  for (let settle = framesToSettle(encoding.layer), owed = RESERVOIR_BYTES; at > 0 && owed > 0; settle--) {
    const frame = spans[at - 1]!;
    if (!fits(frame)) break;
    [at, ticks] = [at - 1, ticks - ticksOf(frame)];
    if (settle <= 0) owed -= frame.length - frame.headerBytes - 2;
  }

  const first = model ? spans.slice(at) : [];
  const packetSeconds = isAac && model ? ticksOf(model) / TICKS_A_SECOND : 0;
  const skip = Math.max(0, target - ticks) / TICKS_A_SECOND + swallows * packetSeconds;
  const missing = Math.max(0, ticks - target) / TICKS_A_SECOND;
  const secondsAt = (time: number): number => time / TICKS_A_SECOND - encoding.delay;
  let ending: FeedEnding | undefined;
  async function* ranges(): AsyncGenerator<Float64Array> {
    // A decoder that swallows its first frame gets it twice.
    let frames: Frame[] = first.slice(0, swallows);
    for (let block: Span[] | void = first; block; block = (await blocks.next()).value, frames = []) {
      const misfit = block.find((span) => !fits(span));
      if (block[0] && block[0] !== misfit && ticks > (trail.at(-2) ?? 0))
        trail.push(ticks, block[0].offset - encoding.start);
      for (const span of block) {
        if (span === misfit) break;
        frames.push(span);
        ticks += ticksOf(span);
      }
      if (frames.length > 0) yield rangesOf(frames, isAac);
      if (!misfit) continue;
      const isLast = misfit.lost && misfit.offset + misfit.length === encoding.end;
      ending = {
        at: secondsAt(ticks),
        resumesAt: isLast ? null : secondsAt(ticks + (misfit.lost ? ticksOf(misfit) : 0)),
      };
      return;
    }
    ending = { at: model ? secondsAt(ticks) : from, resumesAt: null };
  }
  return { skip, missing, packets: isAac, packetSeconds, ranges: ranges(), ending: () => ending };
}

/** Frames that touch make one range, unless they are to stay `apart`. */
function rangesOf(frames: Frame[], apart: boolean): Float64Array {
  const ranges: number[] = [];
  let end = -1;
  for (const { offset, length } of frames) {
    if (offset === end && !apart) ranges[ranges.length - 1]! += length;
    else ranges.push(offset, length);
    end = offset + length;
  }
  return Float64Array.from(ranges);
}
