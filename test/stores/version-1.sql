-- A store as version 1 wrote it. Never change this file.
PRAGMA application_id = 1819898996;
PRAGMA user_version = 1;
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

INSERT INTO books VALUES (1, 'Book', '{"clip":1,"resource":1,"offset":12.5}', 40, 1.25, 0, 1790000000000, 1, NULL);
INSERT INTO resources VALUES (1, 0, 'first'), (1, 1, 'second');
INSERT INTO history VALUES (1, 1, 'jump', 1790000000000, '{"clip":1,"resource":1,"offset":12.5}', '{"clip":0,"resource":0,"offset":3}', 0, 0);
INSERT INTO marks VALUES (1, 'duel', '{"clip":1,"resource":1,"offset":12.5}', 1790000000000);
INSERT INTO facts VALUES ('last_path', '"/media/stick"');
