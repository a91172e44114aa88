import type { Target } from '../actions/target.ts';
import { LytteError } from '../errors.ts';
import { INSTANT, type Timeline } from '../publication/timeline.ts';
import type { LoadedBook } from './loaded-book.ts';
import { type OpenBook, PEAKS_A_SECOND } from './ports.ts';
import { rounded } from './views.ts';

const SECONDS_EITHER_SIDE = 120;
const LONGEST_SECONDS = 2 * 3600;
const MOST_PEAKS = 1250;

export interface WaveformView {
  /** Book time. */
  from: number;
  to: number;
  /** The seconds that each peak stands for. */
  step: number;
  /** The loudest sample of each step as recorded, 0 to 1. */
  peaks: number[];
}

/** Between two targets, or else around the place. */
export async function waveformOf(
  { player, navigator, book }: LoadedBook,
  ends: { from: Target; to: Target } | null,
): Promise<WaveformView> {
  const here = player.time();
  const start = ends ? await navigator.locate(ends.from) : Math.max(0, here - SECONDS_EITHER_SIDE);
  const to = ends ? await navigator.locate(ends.to) : Math.min(player.timeline.duration, here + SECONDS_EITHER_SIDE);
  if (to <= start) throw new LytteError('empty_selection', 'a waveform must end after it starts');
  if (to - start > LONGEST_SECONDS) throw new LytteError('out_of_range', 'a waveform may cover two hours at most');

  // On a fixed grid, so that two waveforms agree where they overlap.
  const merged = Math.ceil(((to - start) * PEAKS_A_SECOND) / MOST_PEAKS);
  const step = merged / PEAKS_A_SECOND;
  const from = Math.floor(start / step + INSTANT) * step;
  const peaks = await peaksBetween(book, player.timeline, from, to, merged);
  return { from: rounded(from), to: rounded(to), step, peaks: peaks.map(rounded) };
}

/** The peaks between two book times. Each is the loudest of `merged` of the book's own. */
export async function peaksBetween(
  book: OpenBook,
  timeline: Timeline,
  from: number,
  to: number,
  merged: number,
): Promise<number[]> {
  const peaks = new Array<number>(Math.max(1, Math.ceil(((to - from) * PEAKS_A_SECOND) / merged - INSTANT))).fill(0);
  for (const span of timeline.spans) {
    const numberAt = (time: number): number => Math.round((time - span.start + span.from) * PEAKS_A_SECOND);
    const origin = numberAt(from);
    const first = numberAt(Math.max(from, span.start));
    const end = numberAt(Math.min(to, span.start + span.length));
    if (end <= first) continue;
    for (const [index, peak] of (await book.peaks(span.resource, first, end)).entries()) {
      const slot = Math.min(Math.floor((first + index - origin) / merged), peaks.length - 1);
      peaks[slot] = Math.max(peaks[slot]!, peak);
    }
  }
  return peaks;
}
