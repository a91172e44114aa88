/** What `books` and the menu tell of a shelf. */
import { Timeline } from '../publication/timeline.ts';
import { likelyRecent } from './choose-book.ts';
import type { Context } from './context.ts';
import type { LoadedBook } from './loaded-book.ts';
import { refusalOf, withoutUnplayable } from './playable.ts';
import type { Shelf } from './ports.ts';
import { rounded } from './views.ts';

/** A shelf of up to this many books is read before the answer. A longer one is given this long. */
const MOST_BOOKS_AWAITED = 24;
const PATIENCE_SECONDS = 0.3;

/** This shape goes out on the socket, so it may grow but never change. */
export interface BookView {
  number: number;
  title: string;
  author: string | null;
  narrator: string | null;
  language: string | null;
  duration: number;
  position: number;
  finished: boolean;
  current: boolean;
  /** Why it can't be loaded. */
  problem: string | null;
  /** True for a book on a long shelf that has not been read yet. It has its folder's name, and no length. */
  pending: boolean;
}

interface Survey {
  views: Map<number, BookView>;
  reading?: Promise<void>;
}

const surveys = new WeakMap<Shelf, Survey>();

/** The work's result, or undefined if the shelf is long and the work takes more than a moment. It then goes on. */
export async function inTime<T>(work: Promise<T>, shelf: Shelf, { clock }: Context): Promise<T | undefined> {
  if (shelf.size <= MOST_BOOKS_AWAITED) return work;
  let cancel!: () => void;
  const late = new Promise<undefined>((resolve) => (cancel = clock.after(PATIENCE_SECONDS, () => resolve(undefined))));
  return Promise.race([work, late]).finally(cancel);
}

/** Reads the book, if it has not been read before. */
export async function bookView(loaded: LoadedBook, index: number, { store, config }: Context): Promise<BookView> {
  const current = index === loaded.index;
  const publication = current ? loaded.book.publication : await loaded.shelf.read(index, loaded.signal);
  const { title, author, narrator, language } = publication;
  const timeline = new Timeline(withoutUnplayable(publication));
  const progress = store.recordOf(publication).progress();
  return {
    ...{ number: index + 1, title, author, narrator, language },
    duration: rounded(timeline.duration),
    position: rounded(current ? loaded.player.time() : progress?.place ? timeline.timeOf(progress.place) : 0),
    finished: progress?.finished ?? false,
    current,
    problem: refusalOf(publication, config.onUnplayable)?.message ?? null,
    pending: false,
  };
}

export async function booksOf(loaded: LoadedBook, context: Context): Promise<BookView[]> {
  await loaded.completeShelf();
  const { shelf } = loaded;
  const survey = surveys.get(shelf) ?? { views: new Map<number, BookView>() };
  surveys.set(shelf, survey);
  survey.reading ??= readShelf(loaded, survey.views, context).finally(() => (survey.reading = undefined));
  await inTime(survey.reading, shelf, context);
  survey.views.set(loaded.index, await bookView(loaded, loaded.index, context));
  const unknown = { author: null, narrator: null, language: null, duration: 0, position: 0, finished: false };
  return shelf.names().map((title, index) => ({
    ...(survey.views.get(index) ?? { number: index + 1, title, ...unknown, problem: null, pending: true }),
    current: index === loaded.index,
  }));
}

/** On a long shelf, the books that have been heard come first. Only they are read again, since their places move. */
async function readShelf(loaded: LoadedBook, views: Map<number, BookView>, context: Context): Promise<void> {
  const { shelf, signal } = loaded;
  const isLong = shelf.size > MOST_BOOKS_AWAITED;
  const recent = isLong ? (await likelyRecent(shelf, context, signal)).map(({ index }) => index) : [];
  const others = [...shelf.names().keys()].filter((index) => !isLong || !views.has(index));
  for (const index of new Set([...recent, ...others])) {
    signal.throwIfAborted();
    views.set(index, await bookView(loaded, index, context));
  }
}
