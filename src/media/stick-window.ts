/**
 * On a large stick, the first word waits only for a window: a few neighbouring items. An item is a folder, or a file of
 * a kind that holds a whole book. Only the names in folders are read here.
 */
import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { isLitter } from '../formats/files/litter.ts';
import { folderOf, nameOf, within } from '../formats/files/paths.ts';
import { ARCHIVE } from '../formats/files/suffixes.ts';
import type { Candidate } from '../formats/shelf.ts';
import { pathBytes, pathText } from '../path-bytes.ts';
import { isUnder } from '../paths.ts';

/** A stick with more items than this is large. */
export const MOST_ITEMS = 24;

export interface Window {
  /** The items outside it. What lies below them has not been looked at. */
  leftOut: Set<string>;
  /** How many of those come before it. */
  before: number;
  /** Its first and last items, where there is more beyond them. */
  edges: string[];
}

type Sort = (names: string[]) => Promise<string[]> | string[];

export const isOneFileBook = (name: string): boolean => /\.m4b$/i.test(name) || ARCHIVE.test(name);

const sortKey = (name: string): string => name.toLowerCase().replace(/\d+/g, (digits) => digits.padStart(9, '0'));

/** Keeps the discs of a book together, which is all that a window in the middle of a stick needs. */
function sortSimply(names: string[]): string[] {
  const keyed = names.map((name) => [sortKey(name), name] as const);
  return keyed.sort(([a], [b]) => (a < b ? -1 : 1)).map(([, name]) => name);
}

export class StickItems {
  private readonly known = new Map<string, Promise<Map<string, boolean>>>();

  constructor(private readonly root: string) {}

  async isLarge(): Promise<boolean> {
    let count = 0;
    for (const folders = ['']; count <= MOST_ITEMS && folders.length > 0;) {
      const folder = folders.pop()!;
      const items = await this.itemsIn(folder);
      count += items.size;
      for (const [name, isFolder] of items) if (isFolder) folders.push(within(folder, name));
    }
    return count > MOST_ITEMS;
  }

  /** Whether a book may stand at this place on the shelf. The place `Emma` may be the folder `Emma CD1`, or `Emma.m4b`. */
  async mayHold(location: string): Promise<boolean> {
    const names = location === '' ? [] : [...(await this.itemsIn(folderOf(location))).keys()];
    return names.some((name) => name.startsWith(nameOf(location)));
  }

  /** `size` items from the start of the shelf, or from just before `location`. */
  async window(size: number, start: { sort: Sort } | { location: string }): Promise<Window> {
    const window: Window = { leftOut: new Set(), before: 0, edges: [] };
    const sort = 'sort' in start ? start.sort : sortSimply;
    const entered: string[] = [];
    const walk = async (folder: string, [sought, ...below]: string[]): Promise<void> => {
      const items = await this.itemsIn(folder);
      const names = items.size > 1 ? await sort([...items.keys()]) : [...items.keys()];
      const found = sought === undefined ? -1 : names.findIndex((name) => sortKey(name) >= sortKey(sought));
      // The neighbour before shows whether the book begins any earlier.
      const first = Math.max(0, below.length > 0 ? found : found - 1);
      if (first > 0 && below.length === 0) window.edges.push(within(folder, names[first]!));
      window.before += first;
      for (const [at, name] of names.entries()) {
        const path = within(folder, name);
        if (at < first || entered.length >= size) window.leftOut.add(path);
        else {
          entered.push(path);
          if (items.get(name)) await walk(path, at === found ? below : []);
        }
      }
    };
    await walk('', 'location' in start ? start.location.split('/') : []);
    if (window.leftOut.size > window.before) window.edges.push(entered.at(-1)!);
    return window;
  }

  /** By name, whether it is a folder. A folder that can't be read has none here: listing it tells why. */
  private itemsIn(folder: string): Promise<Map<string, boolean>> {
    const read = async (): Promise<Map<string, boolean>> => {
      const options = { encoding: 'buffer', withFileTypes: true } as const;
      const entries = await readdir(pathBytes(join(this.root, folder)), options).catch(() => []);
      const all = entries.map((entry) => [pathText(entry.name), entry.isDirectory()] as const);
      return new Map(all.filter(([name, isFolder]) => (isFolder || isOneFileBook(name)) && !isLitter(name)));
    };
    if (!this.known.has(folder)) this.known.set(folder, read());
    return this.known.get(folder)!;
  }
}

/** Whether a book that was found in a window lies wholly in it, as far as can be told. */
export function liesWithin({ edges, leftOut }: Window, candidate: Candidate): boolean {
  const { kind, path, archive, archives = [], files, playlists } = candidate;
  const paths = archive === null ? [path, ...files] : [archive, ...archives];
  if (paths.some((each) => edges.some((edge) => isUnder(each, edge)))) return false;
  // A manifest or a playlist may name files in any folder below its own.
  const lists = archive !== null ? [] : kind === 'files' ? playlists : [path];
  return !lists.map(folderOf).some((folder) => folder === '' || [...leftOut].some((item) => isUnder(item, folder)));
}
