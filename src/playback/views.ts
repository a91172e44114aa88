/** What the looking actions return. These shapes go out on the socket, so they may grow but never change. */
import type { Moment } from '../actions/arguments.ts';
import { LytteError } from '../errors.ts';
import { indexAt, type Timeline } from '../publication/timeline.ts';
import type { BookPlayer } from './book-player.ts';
import type { LoadedBook } from './loaded-book.ts';
import type { ChapterName, Notice } from './notice.ts';
import type { HistoryEvent } from './store-port.ts';

export interface ChapterView extends ChapterName {
  depth: number;
  start: number;
  resource: number;
  offset: number;
}

export interface FileView {
  number: number;
  href: string;
  /** Book time of its first use; null if it can't be played. */
  start: number | null;
  duration: number | null;
}

export interface MarkView {
  name: string;
  position: number;
  time: string;
}

export interface HistoryView {
  number: number;
  event: HistoryEvent;
  /** ISO 8601. */
  time: string;
  position: number;
  /** Where a jump left from. */
  from: number | null;
  playing: boolean;
}

/** Where the book was at a past time, and the last entry before that. */
export interface WhereaboutsView {
  time: string;
  position: number;
  playing: boolean;
  entry: number;
}

export function rounded(seconds: number): number {
  return Math.round(seconds * 1000) / 1000;
}

export function chapterAt(timeline: Timeline, time: number): ChapterName | null {
  const index = indexAt(timeline.sections, time);
  return index < 0 ? null : { number: index + 1, title: timeline.sections[index]!.title };
}

export function chaptersOf(timeline: Timeline): ChapterView[] {
  return timeline.sections.map(({ title, depth, start, clip, offset }, index) => ({
    number: index + 1,
    title,
    depth,
    start: rounded(start),
    resource: timeline.spans[clip]!.resource + 1,
    offset: rounded(offset),
  }));
}

export function filesOf(timeline: Timeline): FileView[] {
  const heard = timeline.spans.filter(({ length }) => length > 0);
  const starts = new Map(heard.reverse().map(({ resource, start }) => [resource, rounded(start)]));
  return timeline.publication.resources.map(({ href, duration, audio }, index) => ({
    number: index + 1,
    href,
    start: starts.get(index) ?? null,
    duration: audio && duration !== null ? rounded(duration) : null,
  }));
}

export function whereNotice(player: BookPlayer): Notice {
  const [{ timeline }, heard] = [player, player.time()];
  return { type: 'where', chapter: chapterAt(timeline, heard), heard, left: timeline.duration - heard };
}

/** By position. */
export function marksOf({ record, player: { timeline } }: LoadedBook): MarkView[] {
  return record
    .marks()
    .map(({ name, place, at }) => ({ name, position: timeline.timeOf(place), time: new Date(at).toISOString() }))
    .sort((a, b) => a.position - b.position);
}

/** Oldest first. */
export function historyOf({ record, player: { timeline } }: LoadedBook): HistoryView[] {
  return record.history().map(({ number, event, at, place, origin, playing }) => ({
    number,
    event,
    time: new Date(at).toISOString(),
    position: timeline.timeOf(place),
    from: origin && timeline.timeOf(origin),
    playing,
  }));
}

function wallTimeOf({ minuteOfDay, day }: Moment, now: number): number {
  const date = day === null || day === 'today' || day === 'yesterday' ? new Date(now) : new Date(`${day}T12:00`);
  date.setHours(0, minuteOfDay, 0, 0);
  if (day === 'yesterday' || (day === null && date.getTime() > now)) date.setDate(date.getDate() - 1);
  return date.getTime();
}

export function whereaboutsAt(loaded: LoadedBook, moment: Moment, now: number): WhereaboutsView {
  const asked = wallTimeOf(moment, now);
  const present = { time: new Date(now).toISOString(), position: loaded.player.time(), from: null };
  const entries = historyOf(loaded);
  const after = (index: number): Pick<HistoryView, 'time' | 'position' | 'from'> => entries[index + 1] ?? present;
  // An entry from a time when the clock had fallen back to 1970 is before everything, but says nothing of this moment.
  const index = entries.findLastIndex(({ time }, i) => {
    const earlier = entries[i - 1];
    const fellBack = earlier !== undefined && Date.parse(earlier.time) - Date.parse(time) > 86_400_000;
    return Date.parse(time) <= asked && asked <= Date.parse(after(i).time) && !fellBack;
  });
  const entry = entries[index];
  if (!entry) throw new LytteError('no_such_entry', "this book's history doesn't reach that time");
  const next = after(index);
  const share = entry.playing
    ? (asked - Date.parse(entry.time)) / (Date.parse(next.time) - Date.parse(entry.time) || 1)
    : 0;
  const position = entry.position + share * ((next.from ?? next.position) - entry.position);
  return {
    time: new Date(asked).toISOString(),
    position: rounded(position),
    playing: entry.playing,
    entry: entry.number,
  };
}
