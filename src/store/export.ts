/** The store as JSON. It also carries places out of a damaged store, and back to a disk that was full. */
import type { Database } from 'better-sqlite3';
import * as v from 'valibot';
import { MAX_SPEED, MIN_SPEED } from '../actions/arguments.ts';
import { LytteError, messageOf } from '../errors.ts';
import { HISTORY_EVENTS } from '../playback/store-port.ts';
import { type BookRow, fileOf, type HistoryRow, type MarkRow, type ResourceRow } from './books.ts';
import type { FileList } from './file-list.ts';
import { PREFERENCE_PREFIX } from './preferences.ts';

const count = v.pipe(v.number(), v.safeInteger(), v.minValue(0));
const wallTime = v.pipe(v.number(), v.minValue(-8e15), v.maxValue(8e15));
const seconds = v.pipe(v.number(), v.finite(), v.minValue(0));
const place = v.object({ clip: count, resource: count, offset: seconds, repeat: v.optional(count) });
const file = v.object({
  name: v.nullable(v.string()),
  seconds: v.nullable(seconds),
  landmarks: v.array(v.nullable(v.pipe(v.string(), v.regex(/^[\w-]+$/)))),
});
const mark = v.object({ name: v.string(), place, at: wallTime });
const entry = v.object({
  event: v.picklist(HISTORY_EVENTS),
  at: wallTime,
  place,
  origin: v.nullable(place),
  playing: v.boolean(),
  undone: v.boolean(),
});
const book = v.object({
  title: v.string(),
  fingerprints: v.pipe(
    v.array(v.nullable(v.string())),
    v.check((list) => list.some(Boolean), 'a book needs a fingerprint'),
  ),
  // Exports from a store of version 1 lack the three optional fields. `files` has one entry for each fingerprint.
  files: v.optional(v.array(file)),
  location: v.optional(v.nullable(v.string())),
  inherited: v.optional(v.boolean()),
  place: v.nullable(place),
  volume: v.nullable(v.pipe(count, v.maxValue(100))),
  speed: v.pipe(v.number(), v.minValue(MIN_SPEED), v.maxValue(MAX_SPEED)),
  finished: v.boolean(),
  played_at: v.nullable(wallTime),
  marks: v.array(mark),
  history: v.array(entry),
});
const preferences = v.record(v.string(), v.nullable(v.string()));
const whole = v.object({ lytte_export: v.literal(1), books: v.array(book), preferences: v.optional(preferences) });

export type ExportedBook = v.InferOutput<typeof book>;
/** The book heard last comes last. */
export type Export = v.InferOutput<typeof whole>;

export const NOTHING: Export = { lytte_export: 1, books: [] };

export function fileListOfExport({ title, fingerprints, files }: ExportedBook): FileList {
  const unknown = { name: null, seconds: null, landmarks: [] };
  return { title, files: fingerprints.map((fingerprint, i) => ({ fingerprint, ...(files?.[i] ?? unknown) })) };
}

export function parseExport(json: string): Export {
  try {
    return v.parse(whole, JSON.parse(json.replace(/^\ufeff/, '')), { abortEarly: true });
  } catch (error) {
    const path = v.isValiError(error) ? v.getDotPath(error.issues[0]) : null;
    const reason = `${path ? `${path}: ` : ''}${messageOf(error).slice(0, 200)}`;
    throw new LytteError('bad_export', `this is not an export that lytte can read (${reason})`);
  }
}

type RowsOf = <Row>(table: string, order: string[]) => Row[];

export function exportOf(db: Database): Export {
  return assemble((table, order) => db.prepare(`SELECT * FROM ${table} ORDER BY ${order.join()}`).all() as never);
}

/** All that can still be read. Each table is read from both ends, up to the damage. */
export function salvage(db: Database): Export {
  try {
    // Without this, SQLite reads nothing from a file that is shorter than its header says.
    db.unsafeMode().pragma('writable_schema = ON');
  } catch {
    return NOTHING;
  }
  return assemble(<Row>(table: string, order: string[]): Row[] => {
    const read = (direction: string): Row[] => {
      const rows: Row[] = [];
      try {
        const sql = `SELECT * FROM ${table} ORDER BY ${order.map((column) => `${column} ${direction}`).join()}`;
        for (const row of db.prepare(sql).iterate()) rows.push(row as Row);
      } catch {
        // What came before the damage is kept.
      }
      return rows;
    };
    return [...new Map([...read('ASC'), ...read('DESC').reverse()].map((row) => [JSON.stringify(row), row])).values()];
  });
}

function parsed(text: string | null): unknown {
  try {
    return text === null ? null : JSON.parse(text);
  } catch {
    return undefined;
  }
}

function byBook<Row extends { book: number }>(rows: Row[]): (book: number) => Row[] {
  const groups = new Map<number, Row[]>();
  for (const row of rows) (groups.get(row.book) ?? groups.set(row.book, []).get(row.book)!).push(row);
  return (id) => groups.get(id) ?? [];
}

/** Leaves out whatever isn't valid. */
function assemble(rowsOf: RowsOf): Export {
  const resources = byBook(rowsOf<ResourceRow>('resources', ['book', 'number']));
  const marks = byBook(rowsOf<MarkRow>('marks', ['book', 'name']));
  const history = byBook(rowsOf<HistoryRow>('history', ['book', 'number']));
  const books = rowsOf<BookRow>('books', ['id'])
    .sort((a, b) => a.recency - b.recency || (a.moved ?? 0) - (b.moved ?? 0))
    .map(({ id, title, place, volume, speed, finished, played_at, location = null, inherited }) => {
      const known = new Map(resources(id).map((row) => [row.number, row]));
      const length = Math.min((resources(id).at(-1)?.number ?? -1) + 1, 1_000_000);
      const files = Array.from({ length }, (_, number) =>
        fileOf(known.get(number) ?? { book: id, number, fingerprint: null }),
      );
      return {
        title,
        fingerprints: files.map(({ fingerprint }) => fingerprint),
        files: files.map(({ name, seconds, landmarks }) => ({ name, seconds, landmarks })),
        location,
        inherited: Boolean(inherited),
        place: parsed(place) ?? null,
        volume,
        speed,
        finished: Boolean(finished),
        played_at,
        marks: marks(id)
          .map(({ name, place, at }) => ({ name, place: parsed(place), at }))
          .filter((row) => v.is(mark, row)),
        history: history(id)
          .map(({ event, at, place, origin, playing, undone }) => ({
            ...{ event, at, place: parsed(place), origin: parsed(origin) },
            ...{ playing: Boolean(playing), undone: Boolean(undone) },
          }))
          .filter((row) => v.is(entry, row)),
      };
    });
  const chosen = rowsOf<{ name: string; value: string }>('facts', ['name'])
    .filter(({ name }) => String(name).startsWith(PREFERENCE_PREFIX))
    .map(({ name, value }) => ({ [name.slice(PREFERENCE_PREFIX.length)]: parsed(value) }))
    .filter((row) => v.is(preferences, row));
  return {
    lytte_export: 1,
    books: books.filter((row): row is typeof row & ExportedBook => v.is(book, row)),
    preferences: Object.assign({}, ...chosen) as Export['preferences'],
  };
}
