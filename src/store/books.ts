/** The rows of the store, and how a book is found by its content. */
import type { Happening } from '../playback/ports.ts';
import type { Connection } from './connection.ts';

export const HISTORY_KEPT = 1000;
/** Enough to find a book whose first files couldn't be played. */
const FINGERPRINTS_LOOKED_UP = 16;

/** One for each resource, in order. Null stands for a file that couldn't be played, and matches any. */
export type Fingerprints = (string | null)[];

export interface BookRow {
  id: number;
  title: string;
  place: string | null;
  volume: number | null;
  speed: number;
  finished: number;
  played_at: number | null;
  recency: number;
  playing_in: string | null;
}

export interface HistoryRow {
  book: number;
  number: number;
  event: Happening;
  at: number;
  place: string;
  origin: string | null;
  playing: number;
  undone: number;
}

export interface MarkRow {
  book: number;
  name: string;
  place: string;
  at: number;
}

export interface Match {
  id: number;
  /** False: the book has had files added at the end since. */
  whole: boolean;
}

/** The stored book whose list is the longest prefix of this one. */
export function findBook(connection: Connection, fingerprints: Fingerprints): Match | null {
  const known = fingerprints.filter((fingerprint) => fingerprint !== null).slice(0, FINGERPRINTS_LOOKED_UP);
  const candidates = connection.all<{ id: number }>(
    `SELECT id FROM books WHERE id IN
       (SELECT book FROM resources WHERE fingerprint IN (SELECT value FROM json_each(?))) ORDER BY recency DESC`,
    JSON.stringify(known),
  );
  let best = { id: 0, length: 0 };
  for (const { id } of candidates) {
    const stored = connection
      .all<{ fingerprint: string | null }>('SELECT fingerprint FROM resources WHERE book = ? ORDER BY number', id)
      .map(({ fingerprint }) => fingerprint);
    if (stored.length > best.length && isPrefix(stored, fingerprints)) best = { id, length: stored.length };
  }
  return best.length > 0 ? { id: best.id, whole: best.length === fingerprints.length } : null;
}

function isPrefix(stored: Fingerprints, given: Fingerprints): boolean {
  return (
    stored.length <= given.length &&
    stored.every((fingerprint, i) => fingerprint === null || given[i] === null || fingerprint === given[i]) &&
    stored.some((fingerprint, i) => fingerprint !== null && fingerprint === given[i])
  );
}

export function addBook(connection: Connection, title: string): number {
  return Number(connection.run('INSERT INTO books (title) VALUES (?)', title).lastInsertRowid);
}

/** Fills in what isn't known yet, and changes nothing that is. */
export function learnFingerprints(connection: Connection, book: number, fingerprints: Fingerprints): void {
  connection.run(
    `INSERT INTO resources SELECT ?, key, value FROM json_each(?) WHERE true
     ON CONFLICT DO UPDATE SET fingerprint = excluded.fingerprint WHERE fingerprint IS NULL`,
    book,
    JSON.stringify(fingerprints),
  );
}

/** The shorter book stays, with its place and bookmarks, in case a stick with only those files comes back. */
export function inherit(connection: Connection, heir: number, from: number): void {
  connection.run(
    `UPDATE books SET (place, volume, speed, played_at, recency) =
       (SELECT place, volume, speed, played_at, recency FROM books WHERE id = ?) WHERE id = ?`,
    from,
    heir,
  );
  connection.run('INSERT INTO marks SELECT ?, name, place, at FROM marks WHERE book = ?', heir, from);
  connection.run('UPDATE history SET book = ? WHERE book = ?', heir, from);
}

export function makeMostRecent(connection: Connection, book: number): void {
  connection.run(
    'UPDATE books SET recency = (SELECT coalesce(max(recency), 0) + 1 FROM books WHERE id != @book) WHERE id = @book',
    { book },
  );
}

export function addHistory(connection: Connection, row: Omit<HistoryRow, 'number'>): void {
  const { number } = connection.get<{ number: number }>(
    `INSERT INTO history SELECT @book, coalesce(max(number), 0) + 1, @event, @at, @place, @origin, @playing, @undone
     FROM history WHERE book = @book RETURNING number`,
    row,
  )!;
  connection.run('DELETE FROM history WHERE book = ? AND number <= ?', row.book, number - HISTORY_KEPT);
}

export function historyRows(connection: Connection, book: number | null): HistoryRow[] {
  return connection.all('SELECT * FROM history WHERE book = ? ORDER BY number', book);
}

export function markRows(connection: Connection, book: number | null): MarkRow[] {
  return connection.all('SELECT * FROM marks WHERE book = ? ORDER BY name', book);
}

export function putMark(connection: Connection, row: MarkRow): void {
  connection.run('REPLACE INTO marks VALUES (@book, @name, @place, @at)', row);
}
