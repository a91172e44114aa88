import type { ErrorCode } from '../errors.ts';
import { indexAt } from '../publication/timeline.ts';
import type { Loaded } from './controls.ts';
import type { ChapterName } from './notice.ts';
import type { SleepStatus } from './sleep-timer.ts';
import { chapterAt, rounded } from './views.ts';

/** With nothing loaded, each of these is null. Times are seconds. */
interface BookStatus {
  title: string;
  position: number;
  duration: number;
  volume: number;
  speed: number;
  chapter: ChapterName | null;
  resource: { number: number; href: string; offset: number };
  page: string | null;
  muted: boolean;
  /** What was given to `load`. */
  path: string;
  book: { number: number; count: number };
  selection: { from: number; to: number; repeat: boolean } | null;
  scan: 'forward' | 'back' | null;
}

export interface Trouble {
  code: ErrorCode;
  message: string;
}

export type Status = { [Key in keyof BookStatus]: BookStatus[Key] | null } & {
  state: 'empty' | 'loading' | 'paused' | 'playing' | 'stopped' | 'finished';
  sleep: SleepStatus | null;
  locked: boolean;
  /** What is wrong at present. */
  trouble: Trouble | null;
};

export const NO_BOOK: Record<keyof BookStatus, null> = {
  title: null,
  position: null,
  duration: null,
  volume: null,
  speed: null,
  chapter: null,
  resource: null,
  page: null,
  muted: null,
  path: null,
  book: null,
  selection: null,
  scan: null,
};

export function bookStatus({ listening, shelf, index, winder }: Loaded): BookStatus {
  const { timeline, volume, speed, muted, selection } = listening;
  const time = listening.time();
  const { clip, offset } = timeline.placeAt(time);
  const { resource } = timeline.spans[clip]!;
  return {
    title: timeline.publication.title,
    position: rounded(time),
    duration: rounded(timeline.duration),
    volume,
    speed,
    chapter: chapterAt(timeline, time),
    resource: { number: resource + 1, href: timeline.publication.resources[resource]!.href, offset: rounded(offset) },
    page: timeline.pages[indexAt(timeline.pages, time)]?.title ?? null,
    muted,
    path: shelf.path,
    book: { number: index + 1, count: shelf.size },
    selection: selection && {
      from: rounded(timeline.timeOf(selection.from)),
      to: rounded(timeline.timeOf(selection.to)),
      repeat: selection.repeat,
    },
    scan: winder.direction,
  };
}
