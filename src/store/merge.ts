/** Merges exported books into a store. Nothing of either side is lost, and merging twice changes nothing more. */
import * as books from './books.ts';
import type { Connection } from './connection.ts';
import type { Export, ExportedBook } from './export.ts';
import { placeText } from './places.ts';

type Entry = Omit<books.HistoryRow, 'number'>;

/** `later`: the place heard later wins. `given`: the export is known to be newer, whatever the clock said. */
export function merge(connection: Connection, given: Export, winner: 'later' | 'given'): void {
  for (const book of given.books) {
    const match = books.findBook(connection, book.fingerprints);
    const id = match?.whole ? match.id : books.addBook(connection, book.title);
    books.learnFingerprints(connection, id, book.fingerprints);
    mergeMarks(connection, id, book);
    mergeHistory(connection, id, book);
    mergeProgress(connection, id, book, winner);
  }
}

/** The place that loses goes into the history. */
function mergeProgress(connection: Connection, id: number, book: ExportedBook, winner: 'later' | 'given'): void {
  const own = connection.get<books.BookRow>('SELECT * FROM books WHERE id = ?', id)!;
  const given = { place: book.place && placeText(book.place), played_at: book.played_at };
  const isLater = winner === 'given' || (given.played_at ?? 0) > (own.played_at ?? 0);
  const wins = own.place === null || (given.place !== null && isLater);
  const { place, played_at } = wins ? own : given;
  if (
    place !== null &&
    own.place !== given.place &&
    !books.historyRows(connection, id).some((row) => row.place === place)
  ) {
    books.addHistory(connection, {
      book: id,
      event: 'import',
      at: played_at ?? 0,
      place,
      origin: null,
      playing: 0,
      undone: 0,
    });
  }
  if (!wins) return;
  connection.run(
    'UPDATE books SET (place, volume, speed, finished, played_at) = (?, ?, ?, ?, ?) WHERE id = ?',
    ...[given.place, book.volume, book.speed, Number(book.finished), book.played_at, id],
  );
  if (book.played_at !== null) books.makeMostRecent(connection, id);
}

/** A name that is taken by another place gets a number. */
function mergeMarks(connection: Connection, book: number, { marks }: ExportedBook): void {
  const places = new Map(books.markRows(connection, book).map(({ name, place }) => [name, place]));
  for (const mark of marks) {
    const place = placeText(mark.place);
    let { name } = mark;
    for (let n = 2; (places.get(name) ?? place) !== place; n++) name = `${mark.name} (${n})`;
    places.set(name, place);
    books.putMark(connection, { book, name, place, at: mark.at });
  }
}

/** The two are interleaved by wall time, but each keeps its own order, which holds even where its clock was wrong. */
function mergeHistory(connection: Connection, book: number, { history }: ExportedBook): void {
  const identity = ({ event, at, place }: Entry): string => `${event} ${at} ${place}`;
  const own = books.historyRows(connection, book);
  const known = new Set(own.map(identity));
  const added: Entry[] = history
    .map(({ event, at, place, origin, playing, undone }) => ({
      ...{ book, event, at, place: placeText(place), origin: origin && placeText(origin) },
      ...{ playing: Number(playing), undone: Number(undone) },
    }))
    .filter((entry) => !known.has(identity(entry)));
  if (added.length === 0) return;
  const moved = own.splice(own.findLastIndex(({ at }) => at <= added[0]!.at) + 1);
  connection.run('DELETE FROM history WHERE book = ? AND number > ?', book, own.at(-1)?.number ?? 0);
  while (added.length > 0 || moved.length > 0) {
    const next = (added[0]?.at ?? Infinity) < (moved[0]?.at ?? Infinity) ? added : moved;
    books.addHistory(connection, next.shift()!);
  }
}
