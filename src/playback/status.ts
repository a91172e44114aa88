import { indexAt } from '../publication/timeline.ts';
import type { LoadedBook } from './loaded-book.ts';
import type { MenuStatus } from './menu-port.ts';
import type { ChapterName } from './notice.ts';
import type { SleepStatus } from './sleep-timer.ts';
import type { Trouble } from './troubles.ts';
import { chapterAt, rounded } from './views.ts';

/** With nothing loaded, each of these is null. Times are seconds. */
interface BookStatus {
  title: string;
  author: string | null;
  narrator: string | null;
  language: string | null;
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

export type { Trouble };

export type Status = { [Key in keyof BookStatus]: BookStatus[Key] | null } & {
  state: 'empty' | 'loading' | 'paused' | 'playing' | 'stopped' | 'finished';
  sleep: SleepStatus | null;
  locked: boolean;
  max_speed: number;
  menu: MenuStatus | null;
  /** The first of `troubles`. */
  trouble: Trouble | null;
  /** All that is wrong now, gravest first. */
  troubles: Trouble[];
};

export const NO_BOOK: Record<keyof BookStatus, null> = {
  title: null,
  author: null,
  narrator: null,
  language: null,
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

export function bookStatus({ player, shelf, index, scanner }: LoadedBook): BookStatus {
  const { before = 0, after = 0 } = shelf.part ?? {};
  const { timeline, selection } = player;
  const { volume, speed, muted } = player.levels;
  const { title, author, narrator, language } = timeline.publication;
  const time = player.time();
  const { clip, offset } = timeline.placeAt(time);
  const { resource } = timeline.spans[clip]!;
  return {
    title,
    author,
    narrator,
    language,
    position: rounded(time),
    duration: rounded(timeline.duration),
    volume,
    speed,
    chapter: chapterAt(timeline, time),
    resource: { number: resource + 1, href: timeline.publication.resources[resource]!.href, offset: rounded(offset) },
    page: timeline.pages[indexAt(timeline.pages, time)]?.title ?? null,
    muted,
    path: shelf.path,
    book: { number: before + index + 1, count: before + shelf.size + after },
    selection: selection && {
      from: rounded(timeline.timeOf(selection.from)),
      to: rounded(timeline.timeOf(selection.to)),
      repeat: selection.repeat,
    },
    scan: scanner.direction,
  };
}
