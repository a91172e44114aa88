/** What each tab lists. */
import type { Results, Status } from '../../src/control/client.ts';
import { clockTime, localTime } from '../text.ts';

export interface Row {
  /** Stays the same while the list changes round it. */
  id: string;
  label: string;
  text: string;
  aside: string;
  /** Whether the listener is here. */
  current?: boolean;
  /** The action that Enter sends. Without one, Enter shows the whole text. */
  action?: string[];
}

export type TabName = 'chapters' | 'files' | 'books' | 'history' | 'marks' | 'errors';

interface TabSpec<Result> {
  title: string;
  whenEmpty: string;
  rows(result: Result, status: Status): Row[];
}

const toMinute = (iso: string): string => localTime(iso).slice(0, -3);

export const TABS: { [Name in TabName]: TabSpec<Results[Name]> } = {
  chapters: {
    title: 'Chapters',
    whenEmpty: 'No chapters.',
    rows: (chapters, { chapter }) =>
      chapters.map(({ number, depth, title, start }) => ({
        id: String(number),
        label: String(number),
        text: '  '.repeat(Math.min(depth, 8)) + title,
        aside: clockTime(start),
        current: number === chapter?.number,
        action: ['navigate', `#${number}`],
      })),
  },
  files: {
    title: 'Files',
    whenEmpty: 'No files.',
    rows: (files, { resource }) =>
      files.map(({ number, href, start }) => ({
        id: String(number),
        label: String(number),
        text: href,
        aside: start === null ? 'skipped' : clockTime(start),
        current: number === resource?.number,
        action: ['navigate', `$${number}`],
      })),
  },
  books: {
    title: 'Shelf',
    whenEmpty: 'No books.',
    rows: (books, status) =>
      books.map(({ number, title, problem, duration, pending, ...stored }) => {
        const current = number === status.book?.number;
        const { finished, position } = current ? { ...status, finished: status.state === 'finished' } : stored;
        return {
          id: String(number),
          label: String(number),
          text: problem === null ? title : `${title}: ${problem}`,
          aside: pending ? 'not read yet' : finished ? 'finished' : `${clockTime(position!)} of ${clockTime(duration)}`,
          current,
          action: ['book', String(number)],
        };
      }),
  },
  history: {
    title: 'History',
    whenEmpty: 'No history.',
    rows: (entries) =>
      (Array.isArray(entries) ? entries : []).toReversed().map(({ number, time, event, from, position }) => ({
        id: String(number),
        label: `~${number}`,
        text: `${toMinute(time)}  ${event.replace('_', ' ')}${from === null ? '' : ` from ${clockTime(from)}`}`,
        aside: clockTime(position),
        action: ['navigate', `~${number}`],
      })),
  },
  marks: {
    title: 'Bookmarks',
    whenEmpty: 'No bookmarks.',
    rows: (marks) =>
      marks.map(({ name, position }) => ({
        id: name,
        label: '',
        text: `@${name}`,
        aside: clockTime(position),
        action: ['navigate', `@${name}`],
      })),
  },
  errors: {
    title: 'Errors',
    whenEmpty: 'No errors.',
    rows: (errors) =>
      errors
        .map(({ time, message }, index) => ({ id: `${index}`, label: toMinute(time), text: message, aside: '' }))
        .reverse(),
  },
};

export const TAB_NAMES = Object.keys(TABS) as TabName[];
