import { statSync } from 'node:fs';
import { join } from 'node:path';
import type { LytteError } from '../errors.ts';
import type { BookRecord, Store } from '../playback/ports.ts';
import type { Publication } from '../publication/publication.ts';
import { Cache } from './cache.ts';
import { type Export, exportOf, parseExport } from './export.ts';
import { Keeper } from './keeper.ts';
import { merge } from './merge.ts';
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
  private readonly keeper: Keeper;

  constructor(path: string, report: (error: LytteError) => void) {
    this.keeper = new Keeper(isFolder(path) ? join(path, 'store') : path, report);
    this.cache = new Cache(this.keeper);
  }

  get trouble(): LytteError | null {
    return this.keeper.trouble;
  }

  recordOf(publication: Publication): BookRecord {
    return new StoredBook(this.keeper, publication);
  }

  recencyOf(fingerprint: string): number {
    const sql = 'SELECT max(recency) AS recency FROM books JOIN resources ON book = id WHERE fingerprint = ?';
    return this.keeper.read((connection) => connection.get<{ recency: number | null }>(sql, fingerprint))?.recency ?? 0;
  }

  lastPath(): string | null {
    const sql = `SELECT value FROM facts WHERE name = 'last_path'`;
    // JSON, because a path need not be valid text.
    return this.keeper.read(
      (connection) => JSON.parse(connection.get<{ value: string }>(sql)?.value ?? 'null') as string | null,
    );
  }

  rememberPath(path: string): void {
    if (this.lastPath() === path) return;
    this.keeper.write((connection) =>
      connection.run(`REPLACE INTO facts VALUES ('last_path', ?)`, JSON.stringify(path)),
    );
  }

  retry(): void {
    this.keeper.writeBack();
  }

  exportAll(): Export {
    return this.keeper.read(({ db }) => exportOf(db));
  }

  importAll(json: string): number {
    const given = parseExport(json);
    this.keeper.write((connection) => merge(connection, given, 'later'));
    return given.books.length;
  }

  close(): void {
    this.keeper.close();
  }
}
