import type { Database } from './database.ts';

const MOST_BYTES = 32 << 20;
/** Adding up the sizes reads the whole table, so it is done only after this much has been added. */
const BYTES_BETWEEN_TRIMS = 1 << 20;

/** Readings and indexes. Anything may be missing the next time it is asked for. */
export class Cache {
  private addedBytes = BYTES_BETWEEN_TRIMS;

  constructor(private readonly database: Database) {}

  get(key: string): Buffer | null {
    const sql = 'SELECT value FROM cache WHERE key = ?';
    return this.database.read((connection) => connection.get<{ value: Buffer }>(sql, key))?.value ?? null;
  }

  getJson<T>(key: string): T | null {
    try {
      return JSON.parse(this.get(key)?.toString() ?? 'null') as T | null;
    } catch {
      return null;
    }
  }

  /** False if the disk didn't take it. */
  set(key: string, value: Buffer): boolean {
    this.addedBytes += value.length;
    return this.database.writeLoosely((connection) => {
      connection.run('REPLACE INTO cache (key, value) VALUES (?, ?)', key, value);
      if (this.addedBytes < BYTES_BETWEEN_TRIMS) return;
      this.addedBytes = 0;
      connection.run(
        `DELETE FROM cache WHERE id IN (SELECT id FROM
           (SELECT id, sum(length(value)) OVER (ORDER BY id DESC) AS total FROM cache) WHERE total > ?)`,
        MOST_BYTES,
      );
    });
  }

  setJson(key: string, value: unknown): void {
    this.set(key, Buffer.from(JSON.stringify(value)));
  }
}
