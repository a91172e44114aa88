import { existsSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { codeOf, LytteError, messageOf } from '../errors.ts';
import { addHistory, type BookRow } from './books.ts';
import { type Connection, isDamage, isDiskFailure, openForReading, openInMemory, openOnDisk } from './connection.ts';
import { type Export, type ExportedBook, exportOf, NOTHING, salvage } from './export.ts';
import { merge, type MergeRule } from './merge.ts';

/** How long a disk that failed is left alone. */
const RETRY_MILLISECONDS = 10_000;
const FILE_SUFFIXES = ['-wal', '-shm', ''];

function readBootId(): string {
  try {
    return readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').trim();
  } catch {
    return 'unknown';
  }
}

function renameStore(from: string, to: string): void {
  for (const suffix of FILE_SUFFIXES) if (existsSync(from + suffix)) renameSync(from + suffix, to + suffix);
}

/** Closes the connection if it fails. */
function filled(connection: Connection, contents: Export, ruleFor: (book: ExportedBook) => MergeRule): Connection {
  try {
    connection.db.transaction(() => {
      merge(connection, contents, ruleFor);
      // This also proves that the disk takes a write, where the merge had nothing to add.
      connection.run(`REPLACE INTO facts VALUES ('refilled_at', ?)`, String(Date.now()));
    })();
    return connection;
  } catch (error) {
    connection.db.close();
    throw error;
  }
}

/**
 * A database that is always there. A damaged file is set aside, and what can be read of it is moved to a new one.
 * While the disk can't be written, the database lives in memory, and it is written back when the disk allows.
 */
export class Database {
  /** Why the database is in memory only. */
  trouble: LytteError | null = null;
  readonly bootId: string = readBootId();
  /** The books that were playing when the supervisor died, if the machine has stayed up since. */
  readonly interrupted = new Set<number>();
  /** Rises with every write. */
  revision = 0;
  /** Rises whenever a book must look for its row and its relatives again. */
  generation = 0;
  /** Called when the database is on the disk again, and never from within a write. */
  onRecovery?: () => void;

  private connection: Connection;
  private retryAt = Infinity;
  /** The audio of the books that could be read from the disk when the database moved to memory. */
  private rescued = new Set<string | null>();

  /** `report` may be called from within the constructor and any method. */
  constructor(
    private readonly path: string,
    private readonly report: (error: LytteError) => void,
  ) {
    try {
      this.connection = this.openFile((connection) => connection);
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
        this.use(this.replacement(error, this.connection));
      }
    }
  }

  /** One transaction, synced before it returns. `change` may be run again on another database. */
  write<T>(change: (connection: Connection) => T): T {
    if (performance.now() >= this.retryAt) {
      this.retryAt = performance.now() + RETRY_MILLISECONDS;
      queueMicrotask(() => this.writeBack());
    }
    const result = this.read((connection) => connection.db.transaction(change).immediate(connection));
    this.revision++;
    return result;
  }

  /** For what can be worked out again. It isn't synced, and is dropped, giving false, if the disk won't take it. */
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
    if (!this.trouble || this.retryAt === Infinity || !this.connection.db.open) return;
    this.retryAt = performance.now() + RETRY_MILLISECONDS;
    const contents = exportOf(this.connection.db);
    // A book that began afresh because its row couldn't be read must not displace the real place.
    const ruleFor = ({ fingerprints }: ExportedBook): MergeRule =>
      fingerprints.some((fingerprint) => fingerprint && this.rescued.has(fingerprint)) ? 'given' : 'further';
    let onDisk;
    try {
      onDisk = this.openFile((connection) => filled(connection, contents, ruleFor));
    } catch (error) {
      onDisk = isDamage(error) && this.rebuilt(error, contents);
    }
    if (!onDisk) return;
    this.connection.db.close();
    this.use(onDisk);
    this.trouble = null;
    this.retryAt = Infinity;
    this.onRecovery?.();
  }

  close(): void {
    this.onRecovery = undefined;
    this.writeBack();
    this.connection.db.close();
  }

  private use(connection: Connection): void {
    this.connection = connection;
    this.revision++;
    this.generation++;
  }

  /** A new file that a full disk left half made is removed, or it would later be taken for a damaged store. */
  private openFile(prepare: (connection: Connection) => Connection): Connection {
    const isNew = !existsSync(this.path);
    try {
      return prepare(openOnDisk(this.path));
    } catch (error) {
      if (isNew && existsSync(this.path))
        for (const suffix of FILE_SUFFIXES) rmSync(this.path + suffix, { force: true });
      throw error;
    }
  }

  private replacement(error: unknown, failed?: Connection): Connection {
    const foreign = codeOf(error) === 'foreign_store';
    const contents = foreign ? NOTHING : this.rescue(failed);
    this.interrupted.clear();
    const rebuilt = isDamage(error) && this.rebuilt(error, contents);
    if (rebuilt) return rebuilt;
    const message = `the store ${this.path} can't be written (${messageOf(error)}); places last only until lytte exits`;
    this.trouble = new LytteError('store_unwritable', message);
    this.retryAt = foreign ? Infinity : performance.now() + RETRY_MILLISECONDS;
    this.rescued = new Set(contents.books.flatMap(({ fingerprints }) => fingerprints));
    this.report(this.trouble);
    return filled(openInMemory(), contents, () => 'given');
  }

  /** Closes what it reads. */
  private rescue(failed?: Connection): Export {
    let db;
    try {
      db = failed?.db ?? openForReading(this.path);
      return salvage(db);
    } catch {
      return NOTHING;
    } finally {
      db?.close();
    }
  }

  /** Sets the damaged file aside and makes a new one. If the disk won't take that, the damaged file is put back. */
  private rebuilt(damage: unknown, contents: Export): Connection | null {
    let aside = `${this.path}.damaged`;
    for (let n = 2; existsSync(aside); n++) aside = `${this.path}.damaged-${n}`;
    try {
      renameStore(this.path, aside);
      const connection = this.openFile((empty) => filled(empty, contents, () => 'given'));
      const kept = `it is kept as ${aside}, and ${contents.books.length} book(s) were recovered`;
      this.report(
        new LytteError('store_damaged', `the store ${this.path} was damaged (${messageOf(damage)}); ${kept}`),
      );
      return connection;
    } catch {
      try {
        renameStore(aside, this.path);
      } catch {
        // It is then still there under its new name.
      }
      return null;
    }
  }

  private noteCrash(): void {
    const sql = 'SELECT * FROM books WHERE playing_in IS NOT NULL';
    if (this.read((connection) => connection.all(sql)).length === 0) return;
    this.write((connection) => {
      for (const { id: book, place, played_at, playing_in } of connection.all<BookRow>(sql)) {
        if (playing_in === this.bootId) this.interrupted.add(book);
        if (place === null) continue;
        addHistory(connection, {
          book,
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
