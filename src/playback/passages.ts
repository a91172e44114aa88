import type { Place } from '../publication/publication.ts';
import { INSTANT, type Timeline } from '../publication/timeline.ts';
import type { Passage } from './ports.ts';

/** What is heard from a place up to a book time, which may be Infinity. With nothing left, one passage of no length. */
export function passagesOf(timeline: Timeline, start: Place, until: number): Passage[] {
  const { spans, publication } = timeline;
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
  const nothing = {
    clip: start.clip,
    resource: spans[start.clip]?.resource ?? 0,
    from: start.offset,
    to: start.offset,
  };
  return passages.length > 0 ? passages : [nothing];
}
