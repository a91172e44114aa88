/** Opening SQLite databases, and telling their failures apart. */
import { existsSync, mkdirSync, readFileSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import Sqlite, { type Database, type Statement } from 'better-sqlite3';
import { codeOf, LytteError, messageOf } from '../errors.ts';
import { packageRoot } from '../package-root.ts';
import { APPLICATION_ID, migrate, VERSION } from './migrations.ts';

/** A database whose statements are prepared once. */
export class Connection {
  private readonly statements = new Map<string, Statement>();

  constructor(readonly db: Database) {}

  run(sql: string, ...values: unknown[]): Sqlite.RunResult {
    return this.statement(sql).run(...values);
  }

  get<Row>(sql: string, ...values: unknown[]): Row | undefined {
    return this.statement(sql).get(...values) as Row | undefined;
  }

  all<Row>(sql: string, ...values: unknown[]): Row[] {
    return this.statement(sql).all(...values) as Row[];
  }

  private statement(sql: string): Statement {
    return this.statements.get(sql) ?? this.statements.set(sql, this.db.prepare(sql)).get(sql)!;
  }
}

function connect(source: string | Buffer, options: Sqlite.Options = {}): Database {
  // The package's JavaScript is bundled, so it can't find its addon by itself.
  const { resolve } = createRequire(join(packageRoot, 'package.json'));
  const nativeBinding = resolve('better-sqlite3/build/Release/better_sqlite3.node');
  return new Sqlite(source, { timeout: 1000, nativeBinding, ...options });
}

function prepared(db: Database, prepare: () => void): Connection {
  try {
    prepare();
    return new Connection(db);
  } catch (error) {
    db.close();
    throw error;
  }
}

export function isDamage(error: unknown): boolean {
  // A garbled place isn't JSON, and a garbled schema lacks tables.
  const garbled = error instanceof SyntaxError || /^(no such (table|column)|unsupported file)/.test(messageOf(error));
  return garbled || /^SQLITE_(CORRUPT|NOTADB)|^damaged$/.test(codeOf(error) ?? '');
}

/** A failure of the file or the disk, as opposed to a fault in lytte. */
export function isDiskFailure(error: unknown): boolean {
  return /^(SQLITE_(?!ERROR|CONSTRAINT|MISUSE|RANGE|MISMATCH)|E[A-Z]+$|foreign_store$)/.test(codeOf(error) ?? '');
}

export function openInMemory(): Connection {
  const db = connect(':memory:');
  return prepared(db, () => migrate(db));
}

/** Works on a full or read-only disk too, where SQLite can't make the files that it wants beside a WAL database. */
export function openForReading(path: string): Database {
  if (!statSync(`${path}-wal`, { throwIfNoEntry: false })?.size) {
    // With no log, the file alone is all of it. Bytes 18 and 19 say that it isn't a WAL database.
    const image = readFileSync(path);
    return connect(image.length < 20 ? image : image.fill(1, 18, 20));
  }
  const db = connect(path, { readonly: true });
  try {
    db.pragma('schema_version');
  } catch (error) {
    if (isDamage(error)) return db;
    db.close();
    // An exclusive writer keeps the log's index in memory.
    return connect(path).exec('PRAGMA locking_mode = EXCLUSIVE');
  }
  return db;
}

export function openOnDisk(path: string): Connection {
  mkdirSync(dirname(path), { recursive: true });
  const size = statSync(path, { throwIfNoEntry: false })?.size;
  if (size === 0) throw new LytteError('damaged', 'it is empty');
  // Closing a writer moves a leftover log into the file, which must not happen to a store that isn't ours.
  if (size && existsSync(`${path}-wal`)) {
    const reader = connect(path, { readonly: true });
    prepared(reader, () => checkOurs(reader)).db.close();
  }
  const db = connect(path);
  return prepared(db, () => {
    checkOurs(db);
    // A save is one page in the log and one sync. Small checkpoints keep the log, and so recovery, short.
    db.exec('PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA wal_autocheckpoint = 100');
    db.exec('PRAGMA journal_size_limit = 1048576; PRAGMA cache_size = -256');
    migrate(db);
  });
}

function checkOurs(db: Database): void {
  const read = (name: string): number => db.pragma(name, { simple: true }) as number;
  if (read('user_version') > VERSION) throw new LytteError('foreign_store', 'a newer version of lytte wrote it');
  if (read('application_id') !== APPLICATION_ID && read('schema_version') > 0) {
    throw new LytteError('foreign_store', "it is another program's database");
  }
}
