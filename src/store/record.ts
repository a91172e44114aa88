import type {
  Bookmark,
  BookRecord,
  HistoryEntry,
  NewHistoryEntry,
  Progress,
  StoredProgress,
} from '../playback/store-port.ts';
import type { Place, Publication } from '../publication/publication.ts';
import * as books from './books.ts';
import type { Connection } from './connection.ts';
import type { Database } from './database.ts';
import { type FileList, fileListOf } from './file-list.ts';
import { fromStored, parsePlace, placeText, toStored } from './places.ts';
import { findRelatives, type Relative, sharedProgress } from './relatives.ts';
import { levelsRow, type OwnRow, takeOver } from './take-over.ts';

const latest = (events: string): string =>
  `(SELECT max(number) FROM history WHERE book = @book AND event IN (${events}) AND NOT undone)`;

/** A redo is a jump like any other, so `undo` takes it back. */
const TO_TAKE_BACK = { jump: latest("'jump', 'redo'"), undo: latest("'undo'") };

const EXTEND_JUMP = `UPDATE history SET place = @place, playing = @playing
  WHERE book = @book AND number = ${latest("'jump'")} AND number = (SELECT max(number) FROM history WHERE book = @book)`;

/** `progress` writes nothing, so looking over a shelf leaves no trace. Any other call gives the book a row of its own. */
export class StoredBook implements BookRecord {
  private readonly list: FileList;
  /** Holds until another book takes over, an import is merged, or the store moves between disk and memory. */
  private own: (OwnRow & { generation: number }) | null = null;
  /** One load asks for the progress several times, so the search is kept until anything is written. */
  private found: { relatives: Relative[]; revision: number } | null = null;

  constructor(
    private readonly database: Database,
    private readonly publication: Publication,
  ) {
    this.list = fileListOf(publication);
  }

  progress(): StoredProgress | null {
    return this.database.read((connection) => {
      const relatives = this.relatives(connection);
      const shared = sharedProgress(relatives, this.list);
      const levels = levelsRow(relatives, shared?.source);
      if (!levels) return null;
      return {
        place: shared && fromStored(shared.place, this.publication),
        volume: levels.volume,
        speed: levels.speed,
        finished: shared?.finished ?? false,
        playedAt: shared && levels.played_at,
        playing: this.database.interrupted.has(levels.id),
        recency: shared?.recency ?? 0,
      };
    });
  }

  save(progress: Progress, entry?: NewHistoryEntry): void {
    this.write((connection, { id: book, historyFloor }) => {
      const { volume, speed, playedAt, playing, finished } = progress;
      const before = books.bookRow(connection, book);
      const { place } = progress;
      const was = before.place === null ? null : this.restore(before.place);
      const hasMoved = place !== null && (place.clip !== was?.clip || place.offset !== was.offset);
      connection.run(
        `UPDATE books SET (title, place, volume, speed, finished, played_at, playing_in, inherited) =
           (?, ?, ?, ?, ?, ?, ?, ?) WHERE id = ?`,
        ...[this.list.title, hasMoved ? this.store(place) : before.place, volume, speed, Number(finished), playedAt],
        ...[playing ? this.database.bootId : null, hasMoved ? 0 : before.inherited, book],
      );
      if (hasMoved && before.inherited) books.supersede(connection, before);
      if (hasMoved) books.makeLatest(connection, book, 'moved');
      if (playedAt !== null && playedAt !== before.played_at) books.makeLatest(connection, book, 'recency');
      this.database.interrupted.delete(book);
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
      if (!entry.extendsJump || connection.run(EXTEND_JUMP, row).changes === 0) {
        books.addHistory(connection, row, historyFloor);
      }
    });
  }

  history(): HistoryEntry[] {
    return this.read(books.historyRows).map((row) => ({
      number: row.number,
      event: row.event,
      at: row.at,
      place: this.restore(row.place),
      origin: row.origin === null ? null : this.restore(row.origin),
      playing: Boolean(row.playing),
    }));
  }

  takeBack(kind: 'jump' | 'undo'): Place | null {
    return this.write((connection, { id: book }) => {
      const sql = `UPDATE history SET undone = 1 WHERE book = @book AND number = ${TO_TAKE_BACK[kind]} RETURNING origin`;
      const origin = connection.get<books.HistoryRow>(sql, { book })?.origin;
      return origin ? this.restore(origin) : null;
    });
  }

  canTakeBack(kind: 'jump' | 'undo'): boolean {
    const sql = `SELECT 1 WHERE ${TO_TAKE_BACK[kind]} IS NOT NULL`;
    return this.read((connection, book) => connection.get(sql, { book }) !== undefined);
  }

  marks(): Bookmark[] {
    return this.read(books.markRows).map(({ name, place, at }) => ({ name, place: this.restore(place), at }));
  }

  setMark({ name, place, at }: Bookmark): void {
    this.write((connection, { id: book }) => books.putMark(connection, { book, name, place: this.store(place), at }));
  }

  removeMark(name: string): boolean {
    const sql = 'DELETE FROM marks WHERE book = ? AND name = ?';
    return this.write((connection, { id }) => connection.run(sql, id, name).changes > 0);
  }

  private store(place: Place): string {
    return placeText(toStored(place, this.publication));
  }

  private restore(text: string): Place {
    return fromStored(parsePlace(text), this.publication);
  }

  private relatives(connection: Connection): Relative[] {
    const { revision } = this.database;
    if (this.found?.revision !== revision) this.found = { relatives: findRelatives(connection, this.list), revision };
    return this.found.relatives;
  }

  private currentRow(): OwnRow | null {
    return this.own?.generation === this.database.generation ? this.own : null;
  }

  private read<T>(look: (connection: Connection, book: number) => T): T {
    const found = this.database.read((connection) => {
      const own = this.currentRow();
      return own && { result: look(connection, own.id) };
    });
    return found ? found.result : this.write((connection, { id }) => look(connection, id));
  }

  private write<T>(change: (connection: Connection, own: OwnRow) => T): T {
    const { own, result } = this.database.write((connection) => {
      const row = this.currentRow() ?? this.claim(connection);
      return { own: row, result: change(connection, row) };
    });
    this.own = { ...own, generation: this.database.generation };
    this.found = null;
    return result;
  }

  private claim(connection: Connection): OwnRow {
    const own = takeOver(connection, this.list, this.relatives(connection));
    const { location = null } = this.publication;
    connection.run('UPDATE books SET location = @location WHERE id = @id AND location IS NOT @location', {
      ...own,
      location,
    });
    this.database.generation++;
    return own;
  }
}
