/** The store as JSON. It also carries places out of a damaged store, and back to a disk that was full. */
import type { Database } from 'better-sqlite3';
import * as v from 'valibot';
import { LytteError, messageOf } from '../errors.ts';
import { HAPPENINGS } from '../playback/ports.ts';
import type { BookRow, HistoryRow, MarkRow } from './books.ts';

const count = v.pipe(v.number(), v.safeInteger(), v.minValue(0));
const wallTime = v.pipe(v.number(), v.minValue(-8e15), v.maxValue(8e15));
const place = v.object({ clip: count, resource: count, offset: v.pipe(v.number(), v.finite(), v.minValue(0)) });
const mark = v.object({ name: v.string(), place, at: wallTime });
const entry = v.object({
  event: v.picklist(HAPPENINGS),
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
  place: v.nullable(place),
  volume: v.nullable(v.pipe(count, v.maxValue(100))),
  speed: v.pipe(v.number(), v.minValue(0.5), v.maxValue(2)),
  finished: v.boolean(),
  played_at: v.nullable(wallTime),
  marks: v.array(mark),
  history: v.array(entry),
});
const whole = v.object({ lytte_export: v.literal(1), books: v.array(book) });

export type ExportedBook = v.InferOutput<typeof book>;
/** The book heard last comes last. */
export type Export = v.InferOutput<typeof whole>;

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
    return { lytte_export: 1, books: [] };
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
  const resources = byBook(
    rowsOf<{ book: number; number: number; fingerprint: string }>('resources', ['book', 'number']),
  );
  const marks = byBook(rowsOf<MarkRow>('marks', ['book', 'name']));
  const history = byBook(rowsOf<HistoryRow>('history', ['book', 'number']));
  const books = rowsOf<BookRow>('books', ['id'])
    .sort((a, b) => a.recency - b.recency)
    .map(({ id, title, place, volume, speed, finished, played_at }) => {
      const known = new Map(resources(id).map(({ number, fingerprint }) => [number, fingerprint]));
      const length = Math.min((resources(id).at(-1)?.number ?? -1) + 1, 1_000_000);
      return {
        title,
        fingerprints: Array.from({ length }, (_, number) => known.get(number) ?? null),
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
  return { lytte_export: 1, books: books.filter((row): row is typeof row & ExportedBook => v.is(book, row)) };
}
