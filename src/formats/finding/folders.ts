/** Sorts audio that no manifest lists into books. */
import type { AudioReader } from '../audio-reader.ts';
import { withoutDisc, type Home } from './discs.ts';
import { folded, folderOf, groupBy, nameOf, stemOf, within, withoutSuffix } from '../files/paths.ts';
import { type Candidate, newCandidate } from './candidate.ts';
import { sortByPath, wordsOf } from './names.ts';

/** Kinds of file that commonly hold a whole book. */
const BOOK_FILE = /\.(m4b|aax|aaxc|aa)$/i;

export async function booksOfFiles(
  paths: string[],
  homeOf: (folder: string) => Home,
  reader: AudioReader,
): Promise<Candidate[]> {
  const books: Candidate[] = [];
  for (const together of groupBy(paths, (path) => homeOf(folderOf(path)).key).values()) {
    const { folder, title } = homeOf(folderOf(together[0]!));
    const sets = await splitByAlbum(sortByPath(together, withoutSuffix), reader);
    for (const files of sets) {
      const standsApart = sets.length > 1 && files.every((file) => BOOK_FILE.test(file));
      const name = standsApart ? stemOf(files[0]!) : title;
      const position = standsApart ? withoutSuffix(files[0]!) : within(folder, title);
      books.push(newCandidate('files', folder, { name, position, files }));
    }
  }
  return books;
}

async function splitByAlbum(files: string[], reader: AudioReader): Promise<string[][]> {
  if (files.length === 1 || !files.some((file) => BOOK_FILE.test(file))) return [files];
  const albums = new Map<string, string | undefined>();
  const other = files.find((file) => !BOOK_FILE.test(file));
  for (const file of files.filter((path) => path === other || BOOK_FILE.test(path))) {
    const tags = (await reader.peek(file))?.tags;
    albums.set(file, tags && folded(withoutDisc(tags.album ?? '')));
  }
  const albumOf = (file: string): string | undefined =>
    BOOK_FILE.test(file) ? albums.get(file) : (albums.get(other!) ?? '');
  // A file that can't be read goes with those named like it, and else is a book of its own that blocks no other.
  const pattern = (file: string): string =>
    wordsOf(withoutSuffix(nameOf(file)))
      .join(' ')
      .replace(/^\d.*|\d+/g, '#');
  const byPattern = new Map(
    files.filter((file) => albumOf(file) !== undefined).map((file) => [pattern(file), albumOf(file)]),
  );
  return [...groupBy(files, (file) => albumOf(file) ?? byPattern.get(pattern(file)) ?? `\0${pattern(file)}`).values()];
}
