-- A store as version 2 wrote it. Never change this file.
PRAGMA application_id = 1819898996;
PRAGMA user_version = 2;
CREATE TABLE books (
  id INTEGER PRIMARY KEY,
  title TEXT NOT NULL,
  place TEXT,
  volume INTEGER,
  speed REAL NOT NULL DEFAULT 1,
  finished INTEGER NOT NULL DEFAULT 0,
  played_at INTEGER,
  recency INTEGER NOT NULL DEFAULT 0,
  playing_in TEXT
);
CREATE TABLE resources (
  book INTEGER NOT NULL,
  number INTEGER NOT NULL,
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
CREATE TABLE cache (id INTEGER PRIMARY KEY, key TEXT NOT NULL UNIQUE, value BLOB NOT NULL);
ALTER TABLE books ADD COLUMN moved INTEGER NOT NULL DEFAULT 0;
ALTER TABLE books ADD COLUMN inherited INTEGER NOT NULL DEFAULT 0;
ALTER TABLE books ADD COLUMN seconds REAL;
ALTER TABLE books ADD COLUMN location TEXT;
CREATE INDEX books_by_recency ON books (recency);
CREATE INDEX books_by_moved ON books (moved);
CREATE INDEX books_by_location ON books (location);
ALTER TABLE resources ADD COLUMN seconds REAL;
ALTER TABLE resources ADD COLUMN name TEXT;
ALTER TABLE resources ADD COLUMN landmarks TEXT;
ALTER TABLE resources ADD COLUMN opening TEXT;
CREATE INDEX resources_by_opening ON resources (opening) WHERE opening IS NOT NULL;

INSERT INTO books VALUES (1, 'Book', '{"clip":1,"resource":1,"offset":12.5}', 40, 1.25, 0, 1790000000000, 1, NULL, 1, 0, 200, 'Book');
INSERT INTO resources VALUES (1, 0, 'first', 100, '1.mp3', ',a,b', 'a'), (1, 1, 'second', 100, '2.mp3', NULL, NULL);
INSERT INTO history VALUES (1, 1, 'jump', 1790000000000, '{"clip":1,"resource":1,"offset":12.5}', '{"clip":0,"resource":0,"offset":3}', 0, 0);
INSERT INTO marks VALUES (1, 'duel', '{"clip":1,"resource":1,"offset":12.5}', 1790000000000);
INSERT INTO facts VALUES ('last_path', '"/media/stick"');
INSERT INTO facts VALUES ('preference step', '"5m"');
