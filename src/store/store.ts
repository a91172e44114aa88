import { statSync } from 'node:fs';
import { join } from 'node:path';
import type { LytteError } from '../errors.ts';
import type { BookHint, BookRecord, Store } from '../playback/store-port.ts';
import type { Publication } from '../publication/publication.ts';
import { Cache } from './cache.ts';
import type { Connection } from './connection.ts';
import { Database } from './database.ts';
import { type Export, exportOf, parseExport } from './export.ts';
import { merge } from './merge.ts';
import { getPreference, putPreference } from './preferences.ts';
import { StoredBook } from './record.ts';

function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}

/** Opening never fails: what is wrong goes to `report`, and the store then works as well as it can. */
export class SqliteStore implements Store {
  readonly cache: Cache;
  private readonly database: Database;
  /** By the list of clips, which stays the same object when a publication's durations are corrected. */
  private readonly records = new WeakMap<Publication['clips'], BookRecord>();

  constructor(path: string, report: (error: LytteError) => void) {
    this.database = new Database(isFolder(path) ? join(path, 'store') : path, report);
    this.cache = new Cache(this.database);
  }

  get trouble(): LytteError | null {
    return this.database.trouble;
  }

  recordOf(publication: Publication): BookRecord {
    const record = this.records.get(publication.clips) ?? new StoredBook(this.database, publication);
    this.records.set(publication.clips, record);
    return record;
  }

  recencyOf({ location, fingerprints }: BookHint): number {
    const sql = `SELECT max(recency) AS recency FROM books WHERE id IN (SELECT id FROM books WHERE location = ?
      UNION ALL SELECT book FROM json_each(?) CROSS JOIN resources ON fingerprint = value)`;
    const look = (connection: Connection): { recency: number | null } | undefined =>
      connection.get(sql, location, JSON.stringify(fingerprints));
    return this.database.read(look)?.recency ?? 0;
  }

  /** Where on their shelves the unfinished books that were heard last stood. Null where that isn't known. */
  unfinishedLocations(most: number): (string | null)[] {
    const sql = 'SELECT location FROM books WHERE recency > 0 AND NOT finished ORDER BY recency DESC LIMIT ?';
    const rows = this.database.read((connection) => connection.all<{ location: string | null }>(sql, most));
    return rows.map(({ location }) => location);
  }

  /** The indexes of the fingerprints that are in an unfinished book: one for each book, the one heard last first. */
  unfinishedAmong(fingerprints: (string | null)[]): number[] {
    const sql = `SELECT min(key) AS found FROM json_each(?) CROSS JOIN resources ON fingerprint = value
      CROSS JOIN books ON books.id = book WHERE recency > 0 AND NOT finished GROUP BY book ORDER BY recency DESC`;
    const rows = this.database.read((connection) =>
      connection.all<{ found: number }>(sql, JSON.stringify(fingerprints)),
    );
    return [...new Set(rows.map(({ found }) => found))];
  }

  hasListening(): boolean {
    return (
      this.database.read((connection) => connection.get('SELECT 1 FROM books WHERE recency > 0 LIMIT 1')) !== undefined
    );
  }

  preference(name: string): string | null {
    return this.database.read((connection) => getPreference(connection, name));
  }

  setPreference(name: string, value: string | null): void {
    if (this.preference(name) !== value) this.database.write((connection) => putPreference(connection, name, value));
  }

  onRecovery(callback: () => void): void {
    this.database.onRecovery = callback;
  }

  lastPath(): string | null {
    const sql = `SELECT value FROM facts WHERE name = 'last_path'`;
    // JSON, because a path need not be valid text.
    return this.database.read(
      (connection) => JSON.parse(connection.get<{ value: string }>(sql)?.value ?? 'null') as string | null,
    );
  }

  rememberPath(path: string): void {
    if (this.lastPath() === path) return;
    this.database.write((connection) =>
      connection.run(`REPLACE INTO facts VALUES ('last_path', ?)`, JSON.stringify(path)),
    );
  }

  retry(): void {
    this.database.writeBack();
  }

  exportAll(): Export {
    return this.database.read(({ db }) => exportOf(db));
  }

  importAll(json: string): number {
    const given = parseExport(json);
    this.database.write((connection) => merge(connection, given, () => 'later'));
    this.database.generation++;
    return given.books.length;
  }

  close(): void {
    this.database.close();
  }
}
