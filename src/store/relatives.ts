/** Finds the stored lists of files that are the same book as a given one, and the progress that they share. */
import { type BookRow, filesOf } from './books.ts';
import type { Connection } from './connection.ts';
import { type CarriedPoint, Correspondence } from './correspondence.ts';
import { type FileList, openingOf, totalSeconds } from './file-list.ts';
import { SAME_BOOK_SHARE } from './pairing.ts';
import { parsePlace, type StoredPlace } from './places.ts';

/** With this much of a stored book's sound, a list is a copy of that book and not just one part of it. */
const COPY_SHARE = 2 / 3;
/** A stand-in that is this much longer than the file it replaces has nothing new at its end. */
const END_SLACK_SECONDS = 3;

export interface Relative {
  row: BookRow;
  correspondence: Correspondence;
}

export interface SharedProgress {
  /** The row whose place this is. */
  source: BookRow;
  place: StoredPlace;
  finished: boolean;
  recency: number;
}

/** The indexes find what shares any audio. The loose test of length drops books that share only a jingle, unread. */
const CANDIDATES = `
  WITH given AS (SELECT key, value ->> 0 AS fingerprint, value ->> 1 AS opening, value ->> 2 AS seconds FROM json_each(?)),
  hits AS (
    SELECT book, key, given.seconds FROM given CROSS JOIN resources USING (fingerprint)
    UNION SELECT book, key, given.seconds FROM given CROSS JOIN resources USING (opening))
  SELECT books.* FROM (SELECT book, sum(seconds) AS shared FROM hits GROUP BY book) CROSS JOIN books ON id = book
  WHERE books.seconds IS NULL OR shared >= ${0.95 * SAME_BOOK_SHARE} * min(books.seconds, ?)`;

/** The one whose place was set last comes first, except that those which may share only a jingle come after all others. */
export function findRelatives(connection: Connection, list: FileList): Relative[] {
  const given = new Map<string, [fingerprint: string, opening: string | null, seconds: number]>();
  for (const file of [...list.files, ...(list.copies ?? []).map((copy) => ({ ...copy, landmarks: [], name: null }))]) {
    const { fingerprint, seconds } = file;
    if (fingerprint)
      given.set(fingerprint, [fingerprint, openingOf(file), (given.get(fingerprint)?.[2] ?? 0) + (seconds ?? 0)]);
  }
  return connection
    .all<BookRow>(CANDIDATES, JSON.stringify([...given.values()]), totalSeconds(list.files))
    .flatMap((row) => {
      const correspondence = Correspondence.between({ title: row.title, files: filesOf(connection, row.id) }, list);
      return correspondence ? [{ row, correspondence }] : [];
    })
    .sort(
      (a, b) =>
        Number(a.correspondence.shared.isSlight) - Number(b.correspondence.shared.isSlight) ||
        b.row.moved - a.row.moved ||
        a.row.inherited - b.row.inherited ||
        Number(b.correspondence.isIdentity) - Number(a.correspondence.isIdentity) ||
        b.row.id - a.row.id,
    );
}

/** The row that has this very list of files. */
export function ownRow(relatives: Relative[]): BookRow | undefined {
  return relatives.find(({ correspondence }) => correspondence.isIdentity)?.row;
}

export function carryPlace(text: string, { correspondence }: Relative): StoredPlace & Pick<CarriedPoint, 'fit'> {
  const place = parsePlace(text);
  const carried = correspondence.carry(place);
  // The clip's number is a hint only, and one that is out of date would be taken for the first of a repeated clip.
  return { ...place, ...carried, clip: correspondence.isIdentity ? place.clip : 0 };
}

/**
 * Null where no copy of the book has a place. The place set last wins, unless it lies in another part of what was
 * once one book: a listener who goes on in the second of two novels has not moved in the first.
 */
export function sharedProgress(relatives: Relative[], list: FileList): SharedProgress | null {
  const own = ownRow(relatives);
  const hasOwnPlace = Boolean(own?.place) && !own!.inherited;
  let fallback: SharedProgress | null = null;
  for (const relative of relatives) {
    const { row, correspondence } = relative;
    if (row.place === null) continue;
    const carried = carryPlace(row.place, relative);
    const isCopy = row.title === list.title || (correspondence.shared.share >= COPY_SHARE && !hasOwnPlace);
    if (isCopy || carried.fit === 'kept' || carried.fit === 'between')
      return progressFrom(relative, carried, relatives, list);
    if (carried.fit === 'before') fallback ??= progressFrom(relative, carried, relatives, list);
  }
  return fallback;
}

function progressFrom(
  relative: Relative,
  { fit, ...place }: ReturnType<typeof carryPlace>,
  relatives: Relative[],
  { files }: FileList,
): SharedProgress {
  const { row, correspondence } = relative;
  const own = ownRow(relatives);
  // Where a book has become several, the part that has the place must be the most recent of them.
  const recency = Math.max(own?.recency ?? 0, row.recency - (fit === 'kept' ? 0 : 0.5));
  if (correspondence.isIdentity) return { source: row, place, recency, finished: Boolean(row.finished) };

  const last = files.findLastIndex(({ fingerprint }) => fingerprint !== null);
  const secondsLeft = place.resource < last ? Infinity : (files[last]?.seconds ?? 0) - place.offset;
  const finished = secondsLeft < END_SLACK_SECONDS && Boolean(row.finished || (fit === 'beyond' && own?.finished));
  // A listener who came to the very end of an incomplete book goes on with what it lacked.
  const addition = secondsLeft < 0.001 && !finished && fit === 'kept' ? correspondence.firstAddition() : null;
  return { source: row, recency, finished, place: addition ? { clip: 0, ...addition } : place };
}
