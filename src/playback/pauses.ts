/** Finds phrases in a book that marks none, from the pauses in its sound. */
import type { Timeline } from '../publication/timeline.ts';
import { type OpenBook, PEAKS_A_SECOND } from './ports.ts';
import { peaksBetween } from './waveform.ts';

/** So many quiet peaks in a row are a pause between sentences, and not one between words. */
const PAUSE_PEAKS = 3;
/** Quiet is 20 dB below the speech, or just above the hiss in a noisy recording, but never near the speech itself. */
const QUIET = { ofSpeech: 0.1, ofHiss: 1.6, mostOfSpeech: 0.35 };
/** A phrase starts this much before its first loud peak, so that a soft first sound isn't clipped. */
const LEAD_SECONDS = 0.05;
const SEARCH_SECONDS = { along: 40, against: 5 };

/** The numbers of the peaks at which speech starts again after a pause. */
export function speechStarts(peaks: number[]): number[] {
  const sorted = peaks.toSorted((a, b) => a - b);
  const [hiss = 0, speech = 0] = [sorted[Math.floor(sorted.length * 0.03)], sorted[Math.floor(sorted.length * 0.9)]];
  const threshold = Math.min(Math.max(speech * QUIET.ofSpeech, hiss * QUIET.ofHiss), speech * QUIET.mostOfSpeech);
  const starts: number[] = [];
  let quiet = 0;
  for (const [number, peak] of peaks.entries()) {
    if (peak > threshold && quiet >= PAUSE_PEAKS) starts.push(number);
    quiet = peak > threshold ? 0 : quiet + 1;
  }
  return starts;
}

/** Book times around `time`, enough for `count` steps. The search's far end counts too, so that a step in music still moves. */
export async function phrasesByPauses(
  book: OpenBook,
  timeline: Timeline,
  time: number,
  count: number,
): Promise<number[]> {
  const along = SEARCH_SECONDS.along * Math.min(Math.abs(count), 10);
  const [back, forward] = count < 0 ? [along, SEARCH_SECONDS.against] : [SEARCH_SECONDS.against, along];
  const from = Math.floor(Math.max(0, time - back) * PEAKS_A_SECOND) / PEAKS_A_SECOND;
  const to = Math.min(timeline.duration, time + forward);
  const starts = speechStarts(await peaksBetween(book, timeline, from, to, 1))
    .map((number) => from + number / PEAKS_A_SECOND - LEAD_SECONDS)
    // Another search may find the same start one peak later, and a step forward must not land on that.
    .filter((start) => count < 0 || start > time + 2 / PEAKS_A_SECOND);
  return [from, ...starts, ...(to < timeline.duration ? [to] : [])];
}
