// Sticks that exist only as names and tags, for the pure rules that sort them.
import type { Tags } from '../../src/formats/audio/container.ts';
import type { Facts } from '../../src/formats/finding/evidence.ts';
import { groupFiles } from '../../src/formats/finding/grouping.ts';
import { orderFiles } from '../../src/formats/finding/order.ts';
import { Survey } from '../../src/formats/finding/survey.ts';

/** Files with the same `sound` have the same fingerprint. Lengths differ unless they are given. */
export interface FileSpec extends Tags {
  seconds?: number;
  bytes?: number;
  sound?: string;
  chapters?: string[];
  cutShort?: true;
  unreadable?: true;
}
export type Layout = Record<string, FileSpec>;

/** One file for each name in `a|b|c`, in that order. `pattern` has a `*` for the name. */
export function files(
  pattern: string,
  names: string,
  spec: FileSpec | ((n: number, name: string) => FileSpec) = {},
): Layout {
  return Object.fromEntries(
    names
      .split('|')
      .map((name, i) => [pattern.replaceAll('*', name), typeof spec === 'function' ? spec(i + 1, name) : spec]),
  );
}

/** Tags for `files`, with track numbers from `first`. */
export const tracked =
  (spec: FileSpec = {}, first = 1) =>
  (n: number): FileSpec => ({ ...spec, track: first + n - 1 });

/** Sorts the files, which it is handed in an order that helps it in no way. */
export async function sorted(layout: Layout) {
  const paths = Object.keys(layout);
  const indexes = new Map(paths.map((path, i) => [path, i]));
  const peeked: string[] = [];
  const factsOf = (path: string): Facts | undefined => {
    const { seconds, bytes, sound = path, chapters = [], cutShort, unreadable, ...tags } = layout[path];
    const marks = chapters.map((title, start) => ({ title, start, depth: 0 }));
    const duration = seconds ?? 600 + 7 * indexes.get(path)!;
    return unreadable ? undefined : { tags, chapters: marks, duration, bytes, fingerprint: sound, cutShort };
  };
  const survey = new Survey(async (path) => (peeked.push(path), factsOf(path)));
  const shuffled = [...paths.filter((_, i) => i % 2), ...paths.filter((_, i) => i % 2 === 0).reverse()];
  const { books, copies } = await groupFiles(shuffled, survey);
  const orders = books.map(
    (book) =>
      orderFiles(
        book.files.map(({ path }) => path),
        (path) => factsOf(path)?.tags ?? {},
      ).files,
  );
  return { books, orders: orders.sort((a, b) => indexes.get(a[0])! - indexes.get(b[0])!), copies, peeked };
}
