import { existsSync, readFileSync, renameSync } from 'node:fs';
import { codeOf, LytteError, messageOf } from '../errors.ts';
import { addHistory, type BookRow } from './books.ts';
import { type Connection, isDamage, isDiskFailure, openForReading, openInMemory, openOnDisk } from './connection.ts';
import { type Export, exportOf, salvage } from './export.ts';
import { merge } from './merge.ts';

/** How long a disk that failed is left alone. */
const RETRY_MILLISECONDS = 10_000;

function readBootId(): string {
  try {
    return readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').trim();
  } catch {
    return 'unknown';
  }
}

/**
 * Sees to it that there is always a database. A damaged file is set aside and what can be read is moved to a new one.
 * While the disk can't be written, the store lives in memory, and it is written back when the disk allows.
 */
export class Keeper {
  /** Why the store is in memory only. */
  trouble: LytteError | null = null;
  readonly bootId: string = readBootId();
  /** The books that were playing when the supervisor died, if the machine has stayed up since. */
  readonly interrupted = new Set<number>();

  private connection: Connection;
  private retryAt = Infinity;

  /** `report` may be called from within the constructor and any method. */
  constructor(
    private readonly path: string,
    private readonly report: (error: LytteError) => void,
  ) {
    try {
      this.connection = openOnDisk(path);
    } catch (error) {
      this.connection = this.replacement(error);
    }
    this.noteCrash();
  }

  read<T>(look: (connection: Connection) => T): T {
    for (let tries = 1; ; tries++) {
      try {
        return look(this.connection);
      } catch (error) {
        if (this.trouble || tries > 2 || !(isDamage(error) || isDiskFailure(error))) throw error;
        this.connection = this.replacement(error, this.connection);
      }
    }
  }

  /** One transaction, synced before it returns. `change` may be run again on another database. */
  write<T>(change: (connection: Connection) => T): T {
    if (performance.now() >= this.retryAt) this.writeBack();
    return this.read((connection) => connection.db.transaction(change).immediate(connection));
  }

  /** For what can be worked out again: not synced, and dropped, giving false, if the disk won't take it. */
  writeLoosely(change: (connection: Connection) => void): boolean {
    if (this.trouble) return false;
    return this.read((connection) => {
      connection.db.pragma('synchronous = NORMAL');
      try {
        connection.db.transaction(change).immediate(connection);
        return true;
      } catch (error) {
        if (isDamage(error) || !isDiskFailure(error)) throw error;
        return false;
      } finally {
        connection.db.pragma('synchronous = FULL');
      }
    });
  }

  /** Tries to leave memory for the disk. */
  writeBack(): void {
    if (!this.trouble || this.retryAt === Infinity) return;
    this.retryAt = performance.now() + RETRY_MILLISECONDS;
    try {
      const onDisk = this.filled(openOnDisk(this.path), exportOf(this.connection.db));
      this.connection.db.close();
      this.connection = onDisk;
      this.trouble = null;
      this.retryAt = Infinity;
    } catch (error) {
      // A disk that filled up while the store was being made leaves an empty file, which must make way.
      if (isDamage(error)) this.setAside();
    }
  }

  close(): void {
    this.writeBack();
    this.connection.db.close();
  }

  private filled(connection: Connection, contents: Export): Connection {
    try {
      connection.db.transaction(() => {
        merge(connection, contents, 'given');
        // Also proves that the disk takes a write, where the merge had nothing to add.
        connection.run(`REPLACE INTO facts VALUES ('refilled_at', ?)`, String(Date.now()));
      })();
      return connection;
    } catch (error) {
      connection.db.close();
      throw error;
    }
  }

  private replacement(error: unknown, failed?: Connection): Connection {
    const foreign = codeOf(error) === 'foreign_store';
    const contents = foreign ? { lytte_export: 1 as const, books: [] } : this.rescue(failed);
    this.interrupted.clear();
    let cause = error;
    const aside = isDamage(error) && this.setAside();
    if (aside) {
      const kept = `it is kept as ${aside}, and ${contents.books.length} book(s) were recovered`;
      this.report(new LytteError('store_damaged', `the store ${this.path} was damaged (${messageOf(error)}); ${kept}`));
      try {
        return this.filled(openOnDisk(this.path), contents);
      } catch (second) {
        cause = second;
      }
    }
    const message = `the store ${this.path} can't be written (${messageOf(cause)}); places last only until lytte exits`;
    this.trouble = new LytteError('store_unwritable', message);
    this.retryAt = foreign ? Infinity : performance.now() + RETRY_MILLISECONDS;
    this.report(this.trouble);
    return this.filled(openInMemory(), contents);
  }

  /** Closes what it reads. */
  private rescue(failed?: Connection): Export {
    let db;
    try {
      db = failed?.db ?? openForReading(this.path);
      return salvage(db);
    } catch {
      return { lytte_export: 1, books: [] };
    } finally {
      db?.close();
    }
  }

  /** Returns the new name, or null if the file can't be moved. */
  private setAside(): string | null {
    let aside = `${this.path}.damaged`;
    for (let n = 2; existsSync(aside); n++) aside = `${this.path}.damaged-${n}`;
    try {
      for (const suffix of ['-wal', '-shm', '']) {
        if (existsSync(this.path + suffix)) renameSync(this.path + suffix, aside + suffix);
      }
      return aside;
    } catch {
      return null;
    }
  }

  private noteCrash(): void {
    const sql = 'SELECT * FROM books WHERE playing_in IS NOT NULL';
    if (this.read((connection) => connection.all(sql)).length === 0) return;
    this.write((connection) => {
      for (const { id, place, played_at, playing_in } of connection.all<BookRow>(sql)) {
        if (playing_in === this.bootId) this.interrupted.add(id);
        if (place === null) continue;
        addHistory(connection, {
          book: id,
          event: 'crash',
          at: played_at ?? 0,
          place,
          origin: null,
          playing: 0,
          undone: 0,
        });
      }
      connection.run('UPDATE books SET playing_in = NULL WHERE playing_in IS NOT NULL');
    });
  }
}
