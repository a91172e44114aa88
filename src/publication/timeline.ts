import type { Mark, Place, Publication } from './publication.ts';

/** Times closer than this are the same point. It is below a sample at any rate and above rounding error at any length. */
export const INSTANT = 1e-6;

/** A clip laid out in book time. */
export interface Span {
  resource: number;
  from: number;
  length: number;
  start: number;
}

/** A chapter, a page, or an unbroken run of one resource. */
export interface Section extends Mark {
  /** Book time. */
  start: number;
}

/** The index of the last of the sorted `items` that starts at or before `time`, or -1. */
export function indexAt(items: readonly { start: number }[], time: number): number {
  let low = 0;
  let high = items.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (items[middle]!.start <= time + INSTANT) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

/** Converts between places and book time. Immutable: make a new one when a duration is corrected. */
export class Timeline {
  readonly duration: number;
  /** One for each clip. */
  readonly spans: Span[] = [];
  /** The book's own chapters by time, without those at or past their resource's end. */
  readonly chapters: Section[];
  readonly pages: Section[];
  /** Each unbroken run of a resource that has any length, titled with the resource's label. */
  readonly runs: Section[] = [];

  constructor(readonly publication: Publication) {
    let start = 0;
    let previous: Span | undefined;
    for (const [clip, { resource, from, to }] of publication.clips.entries()) {
      const { duration, estimated, href, label = href } = publication.resources[resource]!;
      const end = duration === null || (estimated && to !== null) ? (to ?? from) : Math.min(to ?? Infinity, duration);
      const span = { resource, from, length: Math.max(0, end - from), start };
      this.spans.push(span);
      if (span.length === 0) continue;
      if (previous?.resource !== resource || Math.abs(previous.from + previous.length - from) > INSTANT) {
        this.runs.push({ title: label, depth: 0, clip, offset: from, start });
      }
      previous = span;
      start += span.length;
    }
    this.duration = start;
    this.chapters = this.layOut(publication.chapters);
    this.pages = this.layOut(publication.pages);
  }

  /** What `#` moves between: the chapters or, in a book without any, the resources. */
  get sections(): Section[] {
    return this.chapters.length > 0 ? this.chapters : this.runs;
  }

  /** Book time. An offset outside its clip counts as the clip's nearest end. */
  timeOf({ clip, offset }: Place): number {
    const span = this.spans[clip];
    return span ? span.start + Math.min(Math.max(0, offset - span.from), span.length) : this.duration;
  }

  /** Stops at the book's ends. A time on a join belongs to the later clip. */
  placeAt(time: number): Place {
    const within = Math.min(Math.max(0, time), this.duration);
    let clip = indexAt(this.spans, within);
    while (clip > 0 && this.spans[clip]!.length === 0) clip--;
    const span = this.spans[clip];
    return span ? { clip, offset: span.from + Math.max(0, within - span.start) } : { clip: 0, offset: 0 };
  }

  private layOut(marks: Mark[]): Section[] {
    return marks
      .filter((mark) => this.reaches(mark))
      .map((mark) => ({ ...mark, start: this.timeOf(mark) }))
      .sort((a, b) => a.start - b.start || a.clip - b.clip || a.offset - b.offset);
  }

  private reaches({ clip, offset }: Place): boolean {
    const span = this.spans[clip];
    if (!span) return false;
    const { duration, estimated } = this.publication.resources[span.resource]!;
    // Chapter times are commonly whole milliseconds, so a mark meant for the very end may fall just short of it.
    return duration === null || estimated || offset < duration - 0.001;
  }
}
