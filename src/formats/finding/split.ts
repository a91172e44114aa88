/** Divides the files of one folder into books: proposes each likely division, and keeps those that the clues bear out. Pure. */
import { folderOf, groupBy, withoutSuffix } from '../files/paths.ts';
import { encodingOf } from './copies.ts';
import { sharedTitle } from './discs.ts';
import { albumOf, albumWordsOf, anyDiffer, artistOf, type AudioFile, type Group, mayBeWholeBook } from './evidence.ts';
import { isMisspelling, isPiece, keyOf, labelOf, runOf, workOf } from './labels.ts';
import { commonest } from './names.ts';
import {
  areEncodings,
  type Division,
  each,
  isMatter,
  isOwnAlbum,
  isOwnRun,
  isWholeBeside,
  titleOf,
  weighDivision,
  wordsKey,
} from './split-clues.ts';

/** Each is tried on every book that the earlier ones leave. */
const PROPOSALS = [byEncoding, byAlbum, byRun, byArtist, wholeBooksApart, byWork];

/** The books among the files of one folder, given in order of name. Files that have not been looked into stay together. */
export function splitFolder(files: AudioFile[]): Group[] {
  const folder = folderOf(files[0]!.path);
  let books = [{ files, why: '' }];
  for (const propose of files.some(({ facts }) => facts === undefined) ? [] : PROPOSALS) {
    books = books.flatMap((book) => {
      const division = propose(book.files).filter((part) => part.length > 0);
      if (division.length < 2) return [book];
      const { accepted, why } = weighDivision(division);
      if (accepted) return division.map((part) => ({ files: part, why: `apart from its neighbours: ${why}` }));
      return [{ ...book, why: book.why || (why && `one book: ${why}`) }];
    });
  }
  if (books.length === 1) return [{ ...books[0]!, folder, name: '', position: folder }];
  const albums = each(
    books.map((book) => book.files),
    albumOf,
  );
  const names = books.map((book) => nameOf(book.files));
  // Two encodings of one book may share its album. The books of a series are named apart from it.
  const sharing = groupBy(books.keys(), (i) => (namesAlbum(books[i]!.files) ? undefined : albums[i]));
  return books.map((book, i) => ({
    ...book,
    folder,
    name: names[i]!,
    position: names[i] ? withoutSuffix(book.files[0]!.path) : folder,
    sharesAlbum: albums[i] !== undefined && names[i] !== '' && (sharing.get(albums[i])?.length ?? 0) > 1,
  }));
}

function nameOf(files: AudioFile[]): string {
  const story = files.filter(({ label }) => label.matter === 0);
  return files.length === 1 ? files[0]!.name : sharedTitle(story.map(({ name }) => name));
}

/** Whether the files' names say no more than their album does. */
function namesAlbum(files: AudioFile[]): boolean {
  return files.every((file) => (titleOf(file) ?? runOf(file.label)) === albumWordsOf(file));
}

function byEncoding(files: AudioFile[]): Division {
  const division = [...groupBy(files, encodingOf).values()];
  return areEncodings(division) ? division : [];
}

function byAlbum(files: AudioFile[]): Division {
  // An album that is cut off or mistyped lies next to the right one in alphabetical order.
  const spellings = new Map(files.flatMap((file) => (albumOf(file) ? [[albumOf(file)!, file.album!] as const] : [])));
  const sorted = [...spellings].map(([key, album]) => ({ key, text: workOf(album).join(' ') }));
  sorted.sort((a, b) => (a.text < b.text ? -1 : 1));
  const meant = new Map<string | undefined, string>();
  for (const [i, { key, text }] of sorted.entries()) {
    const before = sorted[i - 1];
    meant.set(key, before && isMisspelling(before.text, text) ? meant.get(before.key)! : key);
  }
  // An introduction with an album of its own is no book.
  const stories = new Set(files.filter((file) => !isMatter(file)).map((file) => meant.get(albumOf(file))));
  return divide(files, (file) => (stories.has(meant.get(albumOf(file))) ? meant.get(albumOf(file)) : undefined));
}

function byRun(files: AudioFile[]): Division {
  const runs = groupBy(files, ({ label }) => runOf(label));
  const own = new Set([...runs].filter(([, run]) => isOwnRun(run)).map(([key]) => key));
  return own.size < 2 ? [] : divide(files, ({ label }) => (own.has(runOf(label)) ? runOf(label) : undefined));
}

function byArtist(files: AudioFile[]): Division {
  return files.some(albumOf) ? [] : divide(files, artistOf);
}

/** The chapters of a book, and the one-file books that lie among them. */
function wholeBooksApart(files: AudioFile[]): Division {
  const longest = files.reduce((a, b) => ((b.facts?.duration ?? 0) > (a.facts?.duration ?? 0) ? b : a));
  const others = files.filter((file) => file !== longest);
  if (isWholeBeside([longest], others)) return [others, [longest]];
  const tagged = files.filter(albumOf);
  const isWhole = (file: AudioFile): boolean => mayBeWholeBook(file) || (tagged.length === 1 && isOwnAlbum(file));
  const division = [files.filter((file) => !isWhole(file)), files.filter(isWhole)];
  return isWholeBeside(division[1]!, division[0]!) ? division : [];
}

function byWork(files: AudioFile[]): Division {
  return divide(files, (file) => {
    if (isMatter(file)) return undefined;
    const title = file.facts?.tags.title;
    const labels = title ? [file.label, labelOf(title)] : [file.label];
    const piece = labels.find(({ counts }) => counts.some(isPiece));
    return piece
      ? wordsKey(piece)
      : labels
          .map(wordsKey)
          .join('\n')
          .replace(/^(.*)\n\1$/, '$1');
  });
}

/** A file with no key goes with files that are named like it. Failing that, a prologue goes with the largest book. */
function divide(files: AudioFile[], keyOfFile: (file: AudioFile) => string | undefined): Division {
  const keys = new Map(files.map((file) => [file, keyOfFile(file)]));
  const keyed = files.filter((file) => keys.get(file) !== undefined);
  const largest = commonest(keyed.map((file) => keys.get(file)));
  if (!anyDiffer([...keys.values()])) return [];
  const byName = new Map(keyed.flatMap((file) => stemsOf(file).map((stem) => [stem, keys.get(file)] as const)));
  const homeOf = (file: AudioFile): string | undefined =>
    stemsOf(file)
      .map((stem) => byName.get(stem))
      .find((key) => key !== undefined) ?? (isMatter(file) ? largest : undefined);
  return [...groupBy(files, (file) => keys.get(file) ?? homeOf(file)).values()];
}

/** What a file's name may have in common with others of its book, likeliest first. */
function stemsOf({ label }: AudioFile): string[] {
  const { before, counts, matter } = label;
  if (matter !== 0 && counts.length === 0) return [keyOf(before.slice(0, -1))].filter(Boolean);
  return counts.length > 0 ? [runOf(label), keyOf(before)] : [runOf(label)];
}
