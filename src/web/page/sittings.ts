/** Turns a book's history into sittings: spells of listening, with the jumps made in them. Times are wall milliseconds. */
import { MIN_SPEED } from '../../actions/arguments.ts';
import type { HistoryView } from '../../playback/views.ts';

/** A longer break than this starts a new sitting. */
const BREAK_MILLISECONDS = 20 * 60_000;
/** What a stall or a prompt may add to the time that a stretch took. */
const SLACK_MILLISECONDS = 5 * 60_000;

/** A passage that was played from `from` to `to` in book time, or a jump between them, which takes no time. */
export interface Step {
  kind: 'play' | 'jump';
  start: number;
  end: number;
  from: number;
  to: number;
}

export interface Sitting {
  start: number;
  end: number;
  /** In order, and never empty. */
  steps: Step[];
}

function stepsOf(entries: HistoryView[], present: { time: number; position: number }): Step[] {
  return entries.flatMap(({ time, position, from, playing }, index) => {
    const start = Date.parse(time);
    const steps: Step[] = from === null ? [] : [{ kind: 'jump', start, end: start, from, to: position }];
    const next = entries[index + 1];
    const to = next ? (next.from ?? next.position) : present.position;
    if (!playing || to <= position) return steps;
    // A Pi has no clock of its own, and sets one when the network comes. Then the book's progress is the better measure.
    const heard = (to - position) * 1000;
    const taken = (next ? Date.parse(next.time) : present.time) - start;
    const isCredible = taken > 0 && taken <= heard / MIN_SPEED + SLACK_MILLISECONDS;
    return [...steps, { kind: 'play', start, end: start + (isCredible ? taken : heard), from: position, to }];
  });
}

/** Oldest first, in the history's own order, which holds even where the clock was wrong. */
export function sittingsOf(entries: HistoryView[], present: { time: number; position: number }): Sitting[] {
  const sittings: Sitting[] = [];
  for (const step of stepsOf(entries, present)) {
    const last = sittings.at(-1);
    if (last && step.start >= last.steps.at(-1)!.start && step.start - last.end <= BREAK_MILLISECONDS) {
      last.steps.push(step);
      last.end = Math.max(last.end, step.end);
    } else sittings.push({ start: step.start, end: step.end, steps: [step] });
  }
  return sittings;
}

/** Where the book was at a time. In a break, that is where it had stopped. */
export function positionAt({ steps }: Sitting, time: number): number {
  const step = steps.findLast(({ start }) => start <= time);
  if (!step) return steps[0]!.from;
  if (time >= step.end) return step.to;
  return step.from + ((step.to - step.from) * (time - step.start)) / (step.end - step.start);
}

/** Seconds by the clock. */
export function timeListened({ steps }: Sitting): number {
  return steps.reduce((sum, { start, end }) => sum + end - start, 0) / 1000;
}
