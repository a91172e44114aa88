/** What playlists do to the books that folders have made. */
import { isUnder } from '../../paths.ts';
import type { Problem } from '../../publication/publication.ts';
import { playlist } from '../books/playlist.ts';
import { filesAmong } from '../files/links.ts';
import { folderOf, groupBy, nameOf, stemOf, withoutSuffix } from '../files/paths.ts';
import { reasonOf, type Volume } from '../files/volume.ts';
import { type Candidate, newCandidate } from './candidate.ts';

/** A manifest or playlist that gives no book, and the folder that it was meant for. */
export interface Dud extends Problem {
  folder: string;
  /** The book to show, with its problems, if there is no audio to fall back on. */
  instead?: Candidate;
}

export const NONE_EXIST = 'none of the files that it lists is here';

interface List {
  path: string;
  files: string[];
  missing: number;
}

/**
 * A playlist orders the book whose files it lists, and joins the books below it that it lists in full. One that picks
 * from books elsewhere is one more book. Of playlists that overlap, the fullest counts.
 */
export async function applyPlaylists(
  volume: Volume,
  found: Candidate[],
  claimed: Set<string>,
  duds: Dud[],
): Promise<Candidate[]> {
  const books = new Set(found);
  const owners = new Map(found.flatMap((book) => book.files.map((file) => [file, book] as const)));
  const used = new Set(claimed);
  for (const { path, files } of await readLists(volume, duds)) {
    if (files.some((file) => used.has(file))) continue;
    const folder = folderOf(path);
    const shares = groupBy(files, (file) => owners.get(file));
    const touched = [...shares.keys()].filter((book) => book !== undefined);
    const isWhole = (book: Candidate): boolean =>
      book.path === folder ||
      ((touched.length === 1 || isUnder(book.path, folder)) && shares.get(book)!.length === book.files.length);
    const isOnItsDisc = touched.length === 1 && files.some((file) => folderOf(file) === folder);
    if (touched.length === 0 || !(isOnItsDisc || touched.every(isWhole))) {
      books.add(newCandidate('listed', path, { name: stemOf(path), position: withoutSuffix(path), files }));
      continue;
    }
    let book = touched[0]!;
    if (touched.length > 1) {
      book = newCandidate('files', folder, {
        files: touched.flatMap((each) => each.files),
        playlists: touched.flatMap((each) => each.playlists),
      });
      for (const joined of touched) books.delete(joined);
      for (const file of book.files) owners.set(file, book);
      books.add(book);
    }
    book.playlists.push(path);
    for (const file of files) used.add(file);
  }
  for (const book of books) if (book.playlists.length > 0) dropUnlisted(book, used);
  return [...books];
}

async function readLists(volume: Volume, duds: Dud[]): Promise<List[]> {
  const lists: List[] = [];
  for (const path of volume.paths.filter((file) => playlist.marks.test(file))) {
    const folder = folderOf(path);
    try {
      const links = (await playlist.read(volume, path, true))!.parts.map(({ link }) => link);
      const files = filesAmong(links);
      if (files.length > 0) lists.push({ path, files, missing: links.filter(({ kind }) => kind === 'broken').length });
      else {
        const instead = newCandidate('listed', path, { name: stemOf(path), position: withoutSuffix(path) });
        duds.push({ href: path, message: NONE_EXIST, folder, instead });
      }
    } catch (error) {
      duds.push({ href: path, message: reasonOf(error), folder });
    }
  }
  return lists.sort((a, b) => b.files.length - a.files.length || a.missing - b.missing);
}

/** A disc that no playlist speaks of keeps all its files. */
function dropUnlisted(book: Candidate, listed: Set<string>): void {
  const ordered = new Set(book.files.filter((file) => listed.has(file)).map(folderOf));
  const stays = (file: string): boolean => listed.has(file) || !ordered.has(folderOf(file));
  for (const file of book.files) if (!stays(file)) book.warnings.push(unlisted(file, book.playlists[0]!));
  book.files = book.files.filter(stays);
}

export function unlisted(file: string, list: string): Problem {
  return { href: file, message: `is not listed in ${nameOf(list)}, and so is not played; add it there` };
}
