import type { Bookmark, BookRecord, HistoryEntry, Progress, StoredProgress } from '../playback/ports.ts';
import type { Place, Publication } from '../publication/publication.ts';
import * as books from './books.ts';
import type { Connection } from './connection.ts';
import type { Keeper } from './keeper.ts';
import { restorePlace, storePlace } from './places.ts';

const LAST_JUMP = `(SELECT max(number) FROM history WHERE book = @book AND event = 'jump' AND NOT undone)`;

/** Nothing is added to the store until the first write, so looking over a shelf leaves no trace. */
export class StoredBook implements BookRecord {
  private readonly fingerprints: books.Fingerprints;
  /** An id holds only in the database that gave it, and the keeper may change to another. */
  private own: { connection: Connection; id: number } | null = null;

  constructor(
    private readonly keeper: Keeper,
    private readonly publication: Publication,
  ) {
    this.fingerprints = publication.resources.map(({ audio }) => audio?.fingerprint ?? null);
  }

  progress(): StoredProgress | null {
    return this.keeper.read((connection) => {
      const match = this.find(connection);
      const row = match && connection.get<books.BookRow>('SELECT * FROM books WHERE id = ?', match.id);
      if (!match || !row) return null;
      return {
        place: row.place === null ? null : this.restore(row.place),
        volume: row.volume,
        speed: row.speed,
        finished: Boolean(row.finished) && match.whole,
        playedAt: row.played_at,
        playing: this.keeper.interrupted.has(row.id),
        recency: row.recency,
      };
    });
  }

  save(progress: Progress, entry?: Parameters<BookRecord['save']>[1]): void {
    this.write((connection, book) => {
      const { volume, speed, playedAt, playing, finished } = progress;
      const before = connection.get<books.BookRow>('SELECT played_at FROM books WHERE id = ?', book);
      const place = progress.place && this.store(progress.place);
      const playingIn = playing ? this.keeper.bootId : null;
      connection.run(
        'UPDATE books SET (title, place, volume, speed, finished, played_at, playing_in) = (?, ?, ?, ?, ?, ?, ?) WHERE id = ?',
        ...[this.publication.title, place, volume, speed, Number(finished), playedAt, playingIn, book],
      );
      if (playedAt !== null && playedAt !== before?.played_at) books.makeMostRecent(connection, book);
      this.keeper.interrupted.delete(book);
      if (!entry) return;
      const row = {
        book,
        event: entry.event,
        at: entry.at,
        place: this.store(entry.place),
        origin: entry.origin && this.store(entry.origin),
        playing: Number(entry.playing),
        undone: 0,
      };
      const extend = `UPDATE history SET place = @place, playing = @playing WHERE book = @book
        AND number = ${LAST_JUMP} AND number = (SELECT max(number) FROM history WHERE book = @book)`;
      if (!entry.extendsJump || connection.run(extend, row).changes === 0) books.addHistory(connection, row);
    });
  }

  history(): HistoryEntry[] {
    return this.keeper.read((connection) =>
      books.historyRows(connection, this.find(connection)?.id ?? null).map((row) => ({
        number: row.number,
        event: row.event,
        at: row.at,
        place: this.restore(row.place),
        origin: row.origin === null ? null : this.restore(row.origin),
        playing: Boolean(row.playing),
      })),
    );
  }

  takeBackJump(): Place | null {
    return this.write((connection, book) => {
      const sql = `UPDATE history SET undone = 1 WHERE book = @book AND number = ${LAST_JUMP} RETURNING origin`;
      const origin = connection.get<books.HistoryRow>(sql, { book })?.origin;
      return origin ? this.restore(origin) : null;
    });
  }

  marks(): Bookmark[] {
    return this.keeper.read((connection) =>
      books
        .markRows(connection, this.find(connection)?.id ?? null)
        .map(({ name, place, at }) => ({ name, place: this.restore(place), at })),
    );
  }

  setMark({ name, place, at }: Bookmark): void {
    this.write((connection, book) => books.putMark(connection, { book, name, place: this.store(place), at }));
  }

  removeMark(name: string): boolean {
    const sql = 'DELETE FROM marks WHERE book = ? AND name = ?';
    return this.write((connection, book) => connection.run(sql, book, name).changes > 0);
  }

  private store(place: Place): string {
    return storePlace(place, this.publication);
  }

  private restore(text: string): Place {
    return restorePlace(text, this.publication);
  }

  private find(connection: Connection): books.Match | null {
    if (this.own?.connection === connection) return { id: this.own.id, whole: true };
    return books.findBook(connection, this.fingerprints);
  }

  private write<T>(change: (connection: Connection, book: number) => T): T {
    const { own, result } = this.keeper.write((connection) => {
      const id = this.own?.connection === connection ? this.own.id : this.claim(connection);
      return { own: { connection, id }, result: change(connection, id) };
    });
    this.own = own;
    return result;
  }

  private claim(connection: Connection): number {
    const match = this.find(connection);
    const id = match?.whole ? match.id : books.addBook(connection, this.publication.title);
    books.learnFingerprints(connection, id, this.fingerprints);
    if (match && !match.whole) books.inherit(connection, id, match.id);
    return id;
  }
}
