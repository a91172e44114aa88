/** The rows of the store. A row of `books` stands for one list of files, so a book that was mended has several. */
import type { HistoryEvent } from '../playback/store-port.ts';
import type { Connection } from './connection.ts';
import { type AudioFile, type FileList, openingOf, totalSeconds } from './file-list.ts';

export const HISTORY_KEPT = 1000;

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
  moved: number;
  inherited: number;
  location: string | null;
}

/** A damaged store is read as it is, so the columns that version 2 added may be absent. */
export interface ResourceRow {
  book: number;
  number: number;
  fingerprint: string | null;
  seconds?: number | null;
  name?: string | null;
  landmarks?: string | null;
}

export interface HistoryRow {
  book: number;
  number: number;
  event: HistoryEvent;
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

export function bookRow(connection: Connection, id: number): BookRow {
  return connection.get<BookRow>('SELECT * FROM books WHERE id = ?', id)!;
}

export function addBook(connection: Connection, title: string): number {
  return Number(connection.run('INSERT INTO books (title) VALUES (?)', title).lastInsertRowid);
}

export function fileOf({ fingerprint, seconds = null, name = null, landmarks }: ResourceRow): AudioFile {
  return { fingerprint, seconds, name, landmarks: landmarks ? landmarks.split(',').map((mark) => mark || null) : [] };
}

export function filesOf(connection: Connection, book: number): AudioFile[] {
  return connection.all<ResourceRow>('SELECT * FROM resources WHERE book = ? ORDER BY number', book).map(fileOf);
}

/** Keeps what is known where `files` doesn't say, and writes nothing where nothing differs. */
export function putFiles(connection: Connection, book: number, { files }: FileList): void {
  const rows = files.map((file) => [
    file.fingerprint,
    file.seconds,
    file.name,
    file.landmarks.join() || null,
    openingOf(file),
  ]);
  connection.run(
    `INSERT INTO resources SELECT ?, key, value ->> 0, value ->> 1, value ->> 2, value ->> 3, value ->> 4
       FROM json_each(?) WHERE true
     ON CONFLICT DO UPDATE SET (seconds, name, landmarks, opening) =
       (excluded.seconds, excluded.name, excluded.landmarks, excluded.opening)
     WHERE excluded.name IS NOT NULL AND (seconds, name) IS NOT (excluded.seconds, excluded.name)`,
    book,
    JSON.stringify(rows),
  );
  if (files.every(({ name }) => name !== null)) {
    connection.run('UPDATE books SET seconds = ? WHERE id = ?', totalSeconds(files), book);
  }
}

/** Gives the book the highest number in that column. An autosave finds it there already, and writes no index page. */
export function makeLatest(connection: Connection, book: number, column: 'recency' | 'moved'): void {
  const others = `coalesce((SELECT ${column} FROM books WHERE id != @book ORDER BY ${column} DESC LIMIT 1), 0)`;
  connection.run(`UPDATE books SET ${column} = ${others} + 1 WHERE id = @book AND ${column} <= ${others}`, { book });
}

/** Marks the rows that `heir` inherited its place from, so that an import prefers `heir` whatever the clock said. */
export function supersede(connection: Connection, heir: BookRow): void {
  connection.run('UPDATE books SET inherited = 1 WHERE moved = ? AND moved > 0 AND id != ?', heir.moved, heir.id);
}

/** The entry's number is above `floor`, and above any other that the book has. */
export function addHistory(connection: Connection, row: Omit<HistoryRow, 'number'>, floor = 0): void {
  const number = Math.max(floor, lastHistoryNumber(connection, row.book)) + 1;
  putHistory(connection, { ...row, number });
  connection.run('DELETE FROM history WHERE book = ? AND number <= ?', row.book, number - HISTORY_KEPT);
}

export function putHistory(connection: Connection, row: HistoryRow): void {
  connection.run('INSERT INTO history VALUES (@book, @number, @event, @at, @place, @origin, @playing, @undone)', row);
}

export function lastHistoryNumber(connection: Connection, book: number): number {
  return (
    connection.get<{ last: number | null }>('SELECT max(number) AS last FROM history WHERE book = ?', book)!.last ?? 0
  );
}

export function historyRows(connection: Connection, book: number): HistoryRow[] {
  return connection.all('SELECT * FROM history WHERE book = ? ORDER BY number', book);
}

export function markRows(connection: Connection, book: number): MarkRow[] {
  return connection.all('SELECT * FROM marks WHERE book = ? ORDER BY name', book);
}

export function putMark(connection: Connection, row: MarkRow): void {
  connection.run('REPLACE INTO marks VALUES (@book, @name, @place, @at)', row);
}
