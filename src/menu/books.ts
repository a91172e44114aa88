/** The shelf as a menu: the recent books first, and on a long shelf the rest by ranges of the alphabet. */
import { likelyRecent } from '../playback/choose-book.ts';
import type { Context } from '../playback/context.ts';
import type { LoadedBook } from '../playback/loaded-book.ts';
import type { Speech } from '../playback/notice.ts';
import { type BookView, bookView, inTime } from '../playback/shelf-view.ts';
import type { Catalogue } from '../voice/languages.ts';
import { fill, speakable } from '../voice/wording.ts';
import { type Entry, grouped } from './entry.ts';

const LONGEST_FLAT_SHELF = 16;
/** On a long shelf, so many recent books stand before the ranges. */
const RECENT_BOOKS = 3;
const WORDS_IN_A_RANGE = 3;

function descriptionOf(
  { title, author, language, position, duration, finished, problem }: BookView,
  { menu }: Catalogue,
): Speech[] {
  const heard =
    position > 0
      ? fill(menu.bookHeard, { percent: Math.max(1, Math.round((100 * position) / duration)) })
      : menu.bookNew;
  return [
    { text: `${speakable(title)}.`, language },
    ...(author ? [{ text: `${speakable(author)}.`, language }] : []),
    { text: problem ? menu.bookUnplayable : finished ? menu.bookFinished : heard },
  ];
}

/** As much of a name as tells it from its neighbour in the next range: a letter if that is enough, else a few words. */
function rangeEnd(name: string, neighbour = ''): string {
  const initial = (text: string): string => [...text][0]?.toUpperCase() ?? '';
  return initial(name) === initial(neighbour) ? name.split(' ').slice(0, WORDS_IN_A_RANGE).join(' ') : initial(name);
}

/** No book is read until its entry is near, so a shelf of any size opens at once. */
export async function bookEntries(loaded: LoadedBook, context: Context, words: Catalogue): Promise<Entry[]> {
  await loaded.completeShelf();
  const names = loaded.shelf.names().map(speakable);
  const entryOf = (index: number): Entry => {
    let description: Promise<Speech[]> | undefined;
    return {
      id: String(index + 1),
      label: [{ text: names[index]! }],
      describe: () => (description ??= bookView(loaded, index, context).then((view) => descriptionOf(view, words))),
      line: `book ${index + 1}`,
      isCurrent: index === loaded.index,
    };
  };
  const finding = likelyRecent(loaded.shelf, context, loaded.signal);
  const recent = ((await inTime(finding, loaded.shelf, context)) ?? []).map(({ index }) => index);
  if (names.length <= LONGEST_FLAT_SHELF) return [...new Set([...recent, ...names.keys()])].map(entryOf);

  const { compare } = new Intl.Collator(undefined, { numeric: true });
  const sorted = [...names.keys()].sort((a, b) => compare(names[a]!, names[b]!));
  const nameAt = (place: number): string | undefined => names[sorted[place] ?? -1];
  const rangeLabel = (first: number, last: number): string =>
    fill(words.menu.range, {
      from: rangeEnd(nameAt(first)!, nameAt(first - 1)),
      to: rangeEnd(nameAt(last)!, nameAt(last + 1)),
    });
  return [
    ...[...new Set([loaded.index, ...recent])].slice(0, RECENT_BOOKS).map(entryOf),
    ...grouped(sorted.map(entryOf), rangeLabel, 0, LONGEST_FLAT_SHELF),
  ];
}
