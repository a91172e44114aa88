/** Adds bookmarks, history and exported books to what a store has. Nothing is lost, and doing it twice adds no more. */
import * as books from './books.ts';
import type { Connection } from './connection.ts';
import { type Export, type ExportedBook, fileListOfExport } from './export.ts';
import { parsePlace, placeText, type StoredPlace } from './places.ts';
import { putPreference } from './preferences.ts';
import { findRelatives, ownRow, sharedProgress } from './relatives.ts';

/** Which place wins: the one heard `later` by the wall clock, the one `further` into the book, or the `given` one. */
export type MergeRule = 'later' | 'further' | 'given';

type Entry = Omit<books.HistoryRow, 'number'>;

/** Two places are the same where they name the same audio, however the clips are numbered. */
function pointOf(text: string): string {
  const { resource, offset } = parsePlace(text);
  return `${resource} ${offset}`;
}

export function merge(connection: Connection, given: Export, ruleFor: (book: ExportedBook) => MergeRule): void {
  for (const book of given.books) {
    const list = fileListOfExport(book);
    const relatives = findRelatives(connection, list);
    const id = ownRow(relatives)?.id ?? books.addBook(connection, book.title);
    books.putFiles(connection, id, list);
    connection.run('UPDATE books SET location = coalesce(location, ?) WHERE id = ?', book.location ?? null, id);
    addMarks(
      connection,
      id,
      book.marks.map((mark) => ({ ...mark, book: id, place: placeText(mark.place) })),
    );
    const history = book.history.map(({ event, at, place, origin, playing, undone }) => ({
      ...{ book: id, event, at, place: placeText(place), origin: origin && placeText(origin) },
      ...{ playing: Number(playing), undone: Number(undone) },
    }));
    interleaveHistory(connection, id, history);
    mergeProgress(connection, id, book, sharedProgress(relatives, list), ruleFor(book));
  }
  for (const [name, value] of Object.entries(given.preferences ?? {})) putPreference(connection, name, value);
}

function beats(book: ExportedBook, held: { place: StoredPlace; source: books.BookRow }, rule: MergeRule): boolean {
  if (!book.place) return false;
  if (rule === 'further')
    return (book.place.resource - held.place.resource || book.place.offset - held.place.offset) > 0;
  const lead = (book.played_at ?? 0) - (held.source.played_at ?? 0);
  // A place that was only carried over, or has been superseded, gives way to one that the listener set.
  if (Boolean(book.inherited) !== Boolean(held.source.inherited)) return !book.inherited;
  return rule === 'given' || lead > 0;
}

/** The place that loses goes into the history. */
function mergeProgress(
  connection: Connection,
  id: number,
  book: ExportedBook,
  held: { place: StoredPlace; source: books.BookRow } | null,
  rule: MergeRule,
): void {
  const wins = !held || beats(book, held, rule);
  const loser = wins
    ? held && { place: held.place, at: held.source.played_at }
    : { place: book.place, at: book.played_at };
  const winner = wins ? book.place : held.place;
  if (loser?.place && winner) {
    const place = placeText(loser.place);
    const known = [placeText(winner), ...books.historyRows(connection, id).map((row) => row.place)].map(pointOf);
    const entry = { book: id, event: 'import', at: loser.at ?? 0, place, origin: null, playing: 0, undone: 0 } as const;
    if (!known.includes(pointOf(place))) books.addHistory(connection, entry);
  }
  if (!wins && books.bookRow(connection, id).place !== null) return;
  connection.run(
    'UPDATE books SET (place, volume, speed, finished, played_at, inherited) = (?, ?, ?, ?, ?, ?) WHERE id = ?',
    ...[book.place && placeText(book.place), book.volume, book.speed, Number(book.finished), book.played_at],
    ...[Number(book.inherited ?? false), id],
  );
  if (wins && book.place) books.makeLatest(connection, id, 'moved');
  if (wins && book.played_at !== null) books.makeLatest(connection, id, 'recency');
}

/** A name that another place has taken gets a number. */
export function addMarks(connection: Connection, book: number, marks: books.MarkRow[]): void {
  if (marks.length === 0) return;
  const points = new Map(books.markRows(connection, book).map(({ name, place }) => [name, pointOf(place)]));
  for (const mark of marks) {
    const point = pointOf(mark.place);
    let { name } = mark;
    for (let n = 2; (points.get(name) ?? point) !== point; n++) name = `${mark.name} (${n})`;
    points.set(name, point);
    books.putMark(connection, { ...mark, book, name });
  }
}

function withoutKnown<Row extends Entry>(entries: Row[], known: Entry[]): Row[] {
  const identity = ({ event, at, place }: Entry): string => `${event} ${at} ${pointOf(place)}`;
  const identities = new Set(known.map(identity));
  return entries.filter((entry) => !identities.has(identity(entry)));
}

/** Entries from another copy of the book keep their numbers, unless those are taken. */
export function addNumberedHistory(connection: Connection, book: number, entries: books.HistoryRow[]): void {
  if (entries.length === 0) return;
  const own = books.historyRows(connection, book);
  const added = withoutKnown(entries, own);
  const taken = new Set(own.map(({ number }) => number));
  if (added.some(({ number }) => taken.has(number))) return interleaveHistory(connection, book, added);
  for (const entry of added) books.putHistory(connection, entry);
}

/** The two are interleaved by wall time, but each keeps its own order, which holds even where its clock was wrong. */
function interleaveHistory(connection: Connection, book: number, entries: Entry[]): void {
  const own = books.historyRows(connection, book);
  const added = withoutKnown(entries, own);
  if (added.length === 0) return;
  const moved = own.splice(own.findLastIndex(({ at }) => at <= added[0]!.at) + 1);
  connection.run('DELETE FROM history WHERE book = ? AND number > ?', book, own.at(-1)?.number ?? 0);
  while (added.length > 0 || moved.length > 0) {
    const next = (added[0]?.at ?? Infinity) < (moved[0]?.at ?? Infinity) ? added : moved;
    books.addHistory(connection, next.shift()!);
  }
}
