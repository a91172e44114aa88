import type { Database } from 'better-sqlite3';

/** "lytt" */
export const APPLICATION_ID = 0x6c797474;

/**
 * A store's version is how many of these it has had. Once released, a step is never changed: add another, and a store
 * of the new version to test/stores/.
 */
const MIGRATIONS: readonly string[] = [
  `
  -- A place is JSON: {"clip", "resource", "offset"}. Wall times are milliseconds since 1970.
  CREATE TABLE books (
    id INTEGER PRIMARY KEY,
    title TEXT NOT NULL,
    place TEXT,
    volume INTEGER,
    speed REAL NOT NULL DEFAULT 1,
    finished INTEGER NOT NULL DEFAULT 0,
    played_at INTEGER,
    -- Orders the books by last listening, whatever the wall clock said.
    recency INTEGER NOT NULL DEFAULT 0,
    -- The kernel's boot id while the book plays, so it is still set after a crash.
    playing_in TEXT
  );
  CREATE TABLE resources (
    book INTEGER NOT NULL,
    number INTEGER NOT NULL,
    -- Null for a file that couldn't be played.
    fingerprint TEXT,
    PRIMARY KEY (book, number)
  ) WITHOUT ROWID;
  CREATE INDEX resources_by_fingerprint ON resources (fingerprint);
  CREATE TABLE history (
    book INTEGER NOT NULL,
    number INTEGER NOT NULL,
    event TEXT NOT NULL,
    at INTEGER NOT NULL,
    place TEXT NOT NULL,
    origin TEXT,
    playing INTEGER NOT NULL,
    undone INTEGER NOT NULL DEFAULT 0,
    PRIMARY KEY (book, number)
  ) WITHOUT ROWID;
  CREATE TABLE marks (
    book INTEGER NOT NULL,
    name TEXT NOT NULL,
    place TEXT NOT NULL,
    at INTEGER NOT NULL,
    PRIMARY KEY (book, name)
  ) WITHOUT ROWID;
  CREATE TABLE facts (name TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;
  -- Only what can be worked out again. The oldest rows go first.
  CREATE TABLE cache (id INTEGER PRIMARY KEY, key TEXT NOT NULL UNIQUE, value BLOB NOT NULL);
  `,
  `
  -- A row of books is one list of files. Lists that share enough sound are one book, and share the place set last.
  -- Orders the books by when their place was last set, as recency does by listening.
  ALTER TABLE books ADD COLUMN moved INTEGER NOT NULL DEFAULT 0;
  -- Whether another list has the better claim: this place was only carried over from it, or has since moved on there.
  ALTER TABLE books ADD COLUMN inherited INTEGER NOT NULL DEFAULT 0;
  -- The length of all its files. Like the new columns of resources, it is filled in when the book is next seen.
  ALTER TABLE books ADD COLUMN seconds REAL;
  -- Where on its stick the book was last found.
  ALTER TABLE books ADD COLUMN location TEXT;
  UPDATE books SET moved = recency;
  CREATE INDEX books_by_recency ON books (recency);
  CREATE INDEX books_by_moved ON books (moved);
  CREATE INDEX books_by_location ON books (location);
  ALTER TABLE resources ADD COLUMN seconds REAL;
  ALTER TABLE resources ADD COLUMN name TEXT;
  -- Joined with commas, and empty where the file is silent. The opening is the first that isn't.
  ALTER TABLE resources ADD COLUMN landmarks TEXT;
  ALTER TABLE resources ADD COLUMN opening TEXT;
  CREATE INDEX resources_by_opening ON resources (opening) WHERE opening IS NOT NULL;
  `,
];

export const VERSION = MIGRATIONS.length;

/** All or nothing, so that a power cut midway leaves the old version whole. */
export function migrate(db: Database): void {
  const version = db.pragma('user_version', { simple: true }) as number;
  if (version === VERSION) return;
  db.transaction(() => {
    for (const step of MIGRATIONS.slice(version)) db.exec(step);
    db.pragma(`application_id = ${APPLICATION_ID}`);
    db.pragma(`user_version = ${VERSION}`);
  })();
}
