/**
 * Works out how much sound was lost where junk lies between MPEG audio frames, which carry no time of their own.
 * The index and the feed both walk through here, and get the same times wherever they begin.
 */
import type { Bytes } from '../bytes.ts';
import { ascii } from './container.ts';
import type { Mp3Encoding } from './encoding.ts';
import { type Frame, frameAt, ticksOf, walkFrames } from './mp3-frames.ts';

/** A frame's time in ticks, and its offset from the first frame. */
export interface Point {
  ticks: number;
  offset: number;
}

/** A frame, or junk in the place of `lost` frames, whose `samples` are those of them all. */
export type Span = Frame & { lost?: number };

/** Up to this much of a file is read to learn exactly how many of the frames that its header declares are lost. */
const COUNTED_BYTES = 8 << 20;
const COUNTING_BLOCK_BYTES = 256 << 10;
const SAMPLED_BYTES = 16 << 10;
const LONGEST_FRAME = 1441;

/** The frames and the lost sound from a point on, a block's worth at a time. */
export async function* walkSpans(
  bytes: Bytes,
  encoding: Mp3Encoding,
  point: Point,
  blockBytes: number,
): AsyncGenerator<Span[], void> {
  let [ticks, next] = [point.ticks, encoding.start + point.offset];
  let previous: Frame | undefined;
  let rest: { lost: number; junk: number } | undefined;

  /** `like` is the frame after the junk or, at the file's end, the one before it. */
  const lostSpan = async (end: number, like: Frame): Promise<Span[]> => {
    const length = end - next;
    let lost = await estimateLost(bytes, encoding, next, end, like);
    if (encoding.header === 'true' && encoding.end - end <= COUNTED_BYTES) {
      rest ??= await countRest(bytes, encoding, next, encoding.frames - ticks / ticksOf(like));
      lost = Math.max(0, Math.min(4 * lost, Math.round((rest.lost * length) / rest.junk)));
      rest = { lost: rest.lost - lost, junk: rest.junk - length };
    }
    ticks += lost * ticksOf(like);
    return lost > 0 ? [{ ...like, offset: next, length, samples: lost * like.samples, lost }] : [];
  };

  for await (const frames of walkFrames(bytes, encoding, next, blockBytes)) {
    const spans: Span[] = [];
    for (const frame of frames) {
      if (frame.offset > next) spans.push(...(await lostSpan(frame.offset, frame)));
      spans.push((previous = frame));
      ticks += ticksOf(frame);
      next = frame.offset + frame.length;
    }
    yield spans;
  }
  // Only a header can tell junk at the end from a tag of an unknown kind.
  if (previous && next < encoding.end && encoding.header === 'true') yield await lostSpan(encoding.end, previous);
}

/** The frames that would fill the junk, or 0 where it seems to have been put between them rather than over them. */
async function estimateLost(
  bytes: Bytes,
  encoding: Mp3Encoding,
  from: number,
  to: number,
  like: Frame,
): Promise<number> {
  const length = to - from;
  const [head, tail] = [
    await bytes.read(from, 11),
    await bytes.read(Math.max(from, to - LONGEST_FRAME), LONGEST_FRAME),
  ];
  const isJoin =
    /^(ID3|TAG|APETAGEX|LYRICSBEGIN)/.test(ascii(head, 0, 11)) || /Xing|Info|VBRI/.test(ascii(tail, 0, length));
  if (isJoin) return 0;
  if (encoding.header === 'true') return Math.round((length * encoding.frames) / (encoding.end - encoding.start));

  const data = await bytes.read(to, Math.min(SAMPLED_BYTES, encoding.end - to));
  const lengths = [like.length];
  for (let frame, at = like.length; (frame = frameAt(data, at)); at += frame.length) lengths.push(frame.length);
  const mean = lengths.reduce((sum, each) => sum + each) / lengths.length;
  const frames = Math.round(length / mean);
  // At a constant bit rate, junk that lies over frames is as long as a whole number of them.
  const isConstant = like.layer !== 0 && Math.max(...lengths) - Math.min(...lengths) <= 1;
  if (isConstant) return Math.abs(length - frames * mean) <= 2 + frames / lengths.length ? frames : 0;
  return encoding.header === 'outgrown' ? 0 : frames;
}

/** From `from` to the end: how many of the `declared` frames are not there, and how many bytes are junk. */
async function countRest(
  bytes: Bytes,
  encoding: Mp3Encoding,
  from: number,
  declared: number,
): Promise<{ lost: number; junk: number }> {
  const rest = { lost: declared, junk: encoding.end - from };
  for await (const frames of walkFrames(bytes, encoding, from, COUNTING_BLOCK_BYTES)) {
    rest.lost -= frames.length;
    for (const { length } of frames) rest.junk -= length;
  }
  return rest;
}
