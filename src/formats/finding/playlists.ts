/** What playlists do to the books that folders have made. */
import { isUnder } from '../../paths.ts';
import type { Problem } from '../../publication/publication.ts';
import { playlist } from '../books/playlist.ts';
import { type Fault, faultOf } from '../fault.ts';
import { filesAmong } from '../files/links.ts';
import { folderOf, groupBy, stemOf, withoutSuffix } from '../files/paths.ts';
import type { Volume } from '../files/volume.ts';
import { type Candidate, newCandidate } from './candidate.ts';
import { sharedTitle } from './discs.ts';
import { allDiffer } from './evidence.ts';
import { keyOf, labelOf, withoutNumbers, workOf } from './labels.ts';
import { areNumbered, readNames } from './names.ts';
import { wordsOf } from './words.ts';

/** A manifest or playlist that gives no book, and the folder that it was meant for. */
export interface UnusableList extends Problem {
  folder: string;
  /** The book to show, with its problems, if there is no audio to fall back on. */
  instead?: Candidate;
}

export const NONE_EXIST: Fault = { kind: 'missing', message: 'none of the files that it lists is here' };

interface List {
  path: string;
  /** The words of its title, or else of its name, without any disc or part number. */
  work: string[];
  files: string[];
  missing: number;
}

/**
 * A playlist orders the book whose files it lists, and joins the books below it that it lists in full. One that picks
 * from books elsewhere is one more book. Of playlists that overlap, the fullest counts. `originals` gives the file that
 * is played for each second copy.
 */
export async function applyPlaylists(
  volume: Volume,
  found: Candidate[],
  claimed: Set<string>,
  originals: Map<string, string>,
  unusable: UnusableList[],
): Promise<Candidate[]> {
  const books = new Set(found);
  const owners = new Map(found.flatMap((book) => book.files.map((file) => [file, book] as const)));
  const used = new Set(claimed);
  const lists = await readLists(volume, originals, unusable);
  for (const { path, files } of lists) {
    if (files.some((file) => used.has(file))) continue;
    const folder = folderOf(path);
    const shares = groupBy(files, (file) => owners.get(file));
    const touched = [...shares.keys()].filter((book) => book !== undefined);
    const isWhole = (book: Candidate): boolean =>
      (touched.length === 1 || isUnder(book.path, folder)) && shares.get(book)!.length === book.files.length;
    const isItsOwn =
      touched.length === 1 && (touched[0]!.path === folder || files.some((file) => folderOf(file) === folder));
    if (touched.length === 0 || !(isItsOwn || touched.every(isWhole))) {
      books.add(newCandidate('listed', path, { name: stemOf(path), position: withoutSuffix(path), files }));
      continue;
    }
    let book = touched[0]!;
    if (touched.length > 1) {
      book = newCandidate('files', folder, {
        grouping: 'one book: a playlist lists it all',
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
  const byPath = new Map(lists.map((list) => [list.path, list]));
  return [...books].flatMap((book) =>
    withOwnWorksApart(
      book,
      book.playlists.map((path) => byPath.get(path)!),
    ),
  );
}

async function readLists(volume: Volume, originals: Map<string, string>, unusable: UnusableList[]): Promise<List[]> {
  const lists: List[] = [];
  for (const path of volume.paths.filter((file) => playlist.marks.test(file))) {
    const folder = folderOf(path);
    try {
      const { title, parts } = (await playlist.read(volume, path, true))!;
      const links = parts.map(({ link }) => link);
      const files = [...new Set(filesAmong(links).map((file) => originals.get(file) ?? file))];
      const work = withoutNumbers(workOf(labelOf(title || stemOf(path))));
      if (files.length > 0)
        lists.push({ path, work, files, missing: links.filter(({ kind }) => kind === 'broken').length });
      else {
        const instead = newCandidate('listed', path, { name: stemOf(path), position: withoutSuffix(path) });
        unusable.push({ href: path, ...NONE_EXIST, folder, instead });
      }
    } catch (error) {
      unusable.push({ href: path, ...faultOf(error), folder });
    }
  }
  return lists.sort((a, b) => b.files.length - a.files.length || a.missing - b.missing);
}

/** A playlist makes a book of its own where its files are named apart from the rest, or other playlists have the rest. */
function withOwnWorksApart(book: Candidate, lists: List[]): Candidate[] {
  if (lists.length === 0 || book.files.some((file) => folderOf(file) !== folderOf(book.files[0]!))) return [book];
  const story = book.files.filter((file) => labelOf(stemOf(file)).matter === 0);
  const byWord = groupBy(
    story.flatMap((file) => [...new Set(wordsOf(stemOf(file)))].map((word) => ({ word, file }))),
    ({ word }) => word,
  );
  const isOneRun = areNumbered(readNames(story.map(stemOf)));
  const isNamedApart = ({ files, work }: List): boolean => {
    const listed = new Set(files);
    const titles = isOneRun ? [work] : [work, labelOf(sharedTitle(files.map(stemOf))).before];
    const isOwnWord = (word: string): boolean =>
      !/^[a-z]{1,3}$/.test(word) &&
      byWord.get(word)?.length === files.length &&
      byWord.get(word)!.every(({ file }) => listed.has(file));
    return files.length > 1 && files.length < story.length && titles.some((words) => words.some(isOwnWord));
  };
  const areWorks =
    lists.every(({ files }) => files.length > 1) &&
    allDiffer(lists.map(({ work }) => keyOf(work))) &&
    lists.reduce((count, { files }) => count + files.length, 0) >= story.length;
  const apart = new Set(lists.filter((list) => areWorks || isNamedApart(list)));
  if (apart.size === 0) return [book];

  const taken = new Set([...apart].flatMap(({ files }) => files));
  const works = [...apart].map(({ path, files }) => {
    const details = { name: stemOf(path), position: withoutSuffix(path), files, playlists: [path], sharesAlbum: true };
    return newCandidate('files', book.path, {
      ...details,
      grouping: 'apart from its neighbours: it has a playlist of its own',
    });
  });
  const files = book.files.filter((file) => !taken.has(file));
  const playlists = lists.filter((list) => !apart.has(list)).map(({ path }) => path);
  return files.length > 0 ? [{ ...book, files, playlists }, ...works] : works;
}
