/** When a book is loaded, its list of files gets a row, and takes over from the other copies what it can hold. */
import * as books from './books.ts';
import type { Connection } from './connection.ts';
import type { FileList } from './file-list.ts';
import { addMarks, addNumberedHistory } from './merge.ts';
import { placeText } from './places.ts';
import { carryPlace, ownRow, type Relative, sharedProgress } from './relatives.ts';

export interface OwnRow {
  id: number;
  /** The highest history number in any copy, so that new entries never take a number that another copy has used. */
  historyFloor: number;
}

/** The row whose volume and speed hold: the book's own, unless another copy has been heard since it was loaded. */
export function levelsRow(relatives: Relative[], source: books.BookRow | undefined): books.BookRow | undefined {
  const own = ownRow(relatives);
  return own && own.moved >= (source?.moved ?? 0) ? own : (source ?? relatives[0]?.row);
}

/** The other copies keep their places, so a copy that lacks the place's audio can't overwrite it by being loaded. */
export function takeOver(connection: Connection, list: FileList, relatives: Relative[]): OwnRow {
  const id = ownRow(relatives)?.id ?? books.addBook(connection, list.title);
  books.putFiles(connection, id, list);
  const shared = sharedProgress(relatives, list);
  if (shared && shared.source.id !== id) {
    const { source, place, finished, recency } = shared;
    const { volume, speed } = levelsRow(relatives, source)!;
    connection.run(
      `UPDATE books SET (place, volume, speed, finished, played_at, recency, moved, inherited) = (?, ?, ?, ?, ?, ?, ?, 1)
       WHERE id = ?`,
      ...[placeText(place), volume, speed, Number(finished), source.played_at, recency, source.moved, id],
    );
  }
  const historyFloor = Math.max(0, ...relatives.map(({ row }) => books.lastHistoryNumber(connection, row.id)));
  for (const relative of relatives) {
    if (relative.row.id === id) continue;
    moveMarks(connection, id, relative);
    moveHistory(connection, id, relative);
  }
  return { id, historyFloor };
}

/** Null where the present list lacks that audio. Whatever names it then stays behind, until a copy has it again. */
function keptPlace(text: string, relative: Relative): string | null {
  const place = carryPlace(text, relative);
  return place.fit === 'kept' ? placeText(place) : null;
}

function moveMarks(connection: Connection, book: number, relative: Relative): void {
  const marks = books.markRows(connection, relative.row.id).flatMap((mark) => {
    const place = keptPlace(mark.place, relative);
    if (place === null) return [];
    connection.run('DELETE FROM marks WHERE book = ? AND name = ?', mark.book, mark.name);
    return [{ ...mark, book, place }];
  });
  // Where a name was set in both copies, the later setting keeps it, as it would have within one.
  const own = new Map(books.markRows(connection, book).map((mark) => [mark.name, mark]));
  const earlier = marks.map((mark) => {
    const namesake = own.get(mark.name);
    if (!namesake || namesake.at >= mark.at) return mark;
    books.putMark(connection, mark);
    return namesake;
  });
  // The sleep timer's two bookmarks only ever show its last use.
  addMarks(
    connection,
    book,
    earlier.filter(({ name }) => !own.has(name) || !/^sleep-(start|end)$/.test(name)),
  );
}

function moveHistory(connection: Connection, book: number, relative: Relative): void {
  const entries = books.historyRows(connection, relative.row.id).flatMap((entry) => {
    const [place, origin] = [keptPlace(entry.place, relative), entry.origin && keptPlace(entry.origin, relative)];
    if (place === null || (origin === null && entry.origin !== null)) return [];
    connection.run('DELETE FROM history WHERE book = ? AND number = ?', entry.book, entry.number);
    return [{ ...entry, book, place, origin }];
  });
  addNumberedHistory(connection, book, entries);
}
