import type { Place, Structure } from '../publication/publication.ts';
import { indexAt, INSTANT, type Timeline } from '../publication/timeline.ts';
import type { Passage } from './ports.ts';

/** Two points in book time. */
export type Stretch = [from: number, to: number];

/** The structures of these kinds, in order. One that holds the time `jumpedTo` is left out, and so is played. */
export function skippedStretches(timeline: Timeline, kinds: Structure['kind'][], jumpedTo: number | null): Stretch[] {
  return (timeline.publication.structures ?? [])
    .filter(({ kind }) => kinds.includes(kind))
    .map(({ from, to }): Stretch => [timeline.timeOf(from), timeline.timeOf(to)])
    .filter(([from, to]) => jumpedTo === null || jumpedTo < from - INSTANT || jumpedTo >= to - INSTANT);
}

function unbrokenPassages({ spans, publication }: Timeline, start: Place, until: number): Passage[] {
  const passages: Passage[] = [];
  for (let clip = start.clip; clip < spans.length && spans[clip]!.start < until - INSTANT; clip++) {
    const span = spans[clip]!;
    const from = clip === start.clip ? Math.max(start.offset, span.from) : span.from;
    const cutShort = until < span.start + span.length - INSTANT;
    const to = cutShort ? span.from + until - span.start : publication.clips[clip]!.to;
    const { estimated } = publication.resources[span.resource]!;
    const end = to ?? (estimated ? Infinity : span.from + span.length);
    if (span.length > 0 && end - from > INSTANT) passages.push({ clip, resource: span.resource, from, to });
  }
  return passages;
}

/** What is heard from a place up to a book time, which may be Infinity. With nothing left, one passage of no length. */
export function passagesOf(timeline: Timeline, start: Place, until: number, skipped: Stretch[] = []): Passage[] {
  const parts: Passage[][] = [];
  let [place, time] = [start, timeline.timeOf(start)];
  for (const [from, to] of skipped) {
    if (to <= time + INSTANT || from >= until) continue;
    if (from > time + INSTANT) parts.push(unbrokenPassages(timeline, place, from));
    [place, time] = [timeline.placeAt(to), to];
  }
  const passages = [...parts, unbrokenPassages(timeline, place, until)].flat();
  const resource = timeline.spans[start.clip]?.resource ?? 0;
  return passages.length > 0 ? passages : [{ clip: start.clip, resource, from: start.offset, to: start.offset }];
}

/** What is left of the passages from a place among them. It begins with one of no length only if nothing is left. */
export function passagesFrom(passages: Passage[], { clip, offset }: Place): Passage[] {
  const left = passages.filter((passage) => (passage.clip - clip || (passage.to ?? Infinity) - offset - INSTANT) > 0);
  const [first] = left;
  if (!first) return [{ ...passages.at(-1)!, from: offset, to: offset }];
  return first.clip === clip ? left.with(0, { ...first, from: Math.max(first.from, offset) }) : left;
}

/** The very end of the sound before a book time. Unlike `placeAt`, it gives the earlier clip at a join. */
export function placeJustBefore(timeline: Timeline, time: number): Place {
  const clip = indexAt(timeline.spans, time - 2 * INSTANT);
  const span = timeline.spans[clip];
  return span ? { clip, offset: span.from + Math.min(span.length, time - span.start) } : timeline.placeAt(time);
}
