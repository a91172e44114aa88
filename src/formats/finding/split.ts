/** Decides whether the files of one folder are one book or several. Pure. */
import { folderOf, groupBy, suffixOf, withoutSuffix } from '../files/paths.ts';
import { encodingOf, originalName } from './copies.ts';
import { timeOfTag } from './dates.ts';
import { sharedTitle } from './discs.ts';
import {
  albumOf,
  albumWordsOf,
  allAgree,
  allDiffer,
  anyDiffer,
  artistOf,
  type AudioFile,
  type Clue,
  type Group,
  hasBookSuffix,
  hasChapters,
  isAsLongAs,
  isLong,
  mayBeWholeBook,
  most,
  trackOf,
  weigh,
} from './evidence.ts';
import { isPiece, keyOf, type Label, labelOf, runOf, withoutNumbers, workOf } from './labels.ts';
import { areNumbered, commonest, isUnbroken, readNames, sortByName } from './names.ts';

/** A way to divide files into books. */
type Division = AudioFile[][];

/** The weights must add up to more than this. In doubt, files stay together, where they are all heard in turn. */
const THRESHOLD = 1;
/** More short files than this, each from another album, are a collection of songs or tales. */
const COLLECTION = { files: 8, seconds: 15 * 60 };
/** ID3v1 cuts an album's name off at 30 letters, of which a few are spaces. */
const CUT_ALBUM_LETTERS = 22;

const each = <Value>(books: Division, valueOf: (file: AudioFile) => Value): (Value | undefined)[] =>
  books.map((files) => commonest(files.map(valueOf).filter((value) => value !== undefined)));
const mostFiles = (books: Division, holds: (file: AudioFile) => unknown): boolean => most(books.flat(), holds);
const areSingles = (books: Division): boolean => most(books, (files) => files.length === 1);
const albumsDiffer = (books: Division): boolean => anyDiffer(each(books, albumOf));

/** Positive weights speak for separate books. */
const CLUES: Clue<Division>[] = [
  [12, 'the same names come in two encodings, with other lengths', areEncodings],
  [12, 'one file holds a whole book', (books) => books.length === 2 && isWholeBeside(books[1]!, books[0]!)],
  [6, 'each file has chapters of its own', (books) => areSingles(books) && mostFiles(books, hasChapters)],
  [4, 'each file is hours long', (books) => areSingles(books) && mostFiles(books, isLong)],
  [3, 'the names form separate numbered runs', areOwnRuns],
  [3, 'the album tags differ', (books) => anyDiffer(each(books, albumWordsOf))],
  [3, 'each M4B file has its own album', (books) => albumsDiffer(books) && mostFiles(books, hasBookSuffix)],
  [2, 'they are M4B files', (books) => mostFiles(books, hasBookSuffix)],
  [2, 'the track numbers start again', (books) => books.filter(startsAtTrackOne).length > 1],
  [2, 'the names match the albums', (books) => albumsDiffer(books) && most(books, isNamedForAlbum)],
  [1, 'the artists differ', (books) => allDiffer(each(books, artistOf))],
  [1, 'the titles differ', (books) => areSingles(books) && !albumsDiffer(books) && allDiffer(each(books, titleOf))],
  [-2, 'they have one album tag', (books) => allAgree(each(books, albumOf))],
  [-3, 'the names are numbered in one run', (books) => isNumbered(books.flat()) && !areOwnRuns(books)],
  [-3, 'they are tracks picked from several albums', arePicked],
  [-4, 'the track numbers run on', (books) => tracksRunOn(books.flat()) && !mostFiles(books, isChapteredM4b)],
  [-4, 'the numbers weave them together', areInterleaved],
  [-5, 'they are many short pieces', isCollection],
  [-5, 'they are numbered as discs', areDiscs],
  [-6, 'they have one title tag', (books) => !albumsDiffer(books) && allAgree(each(books, titleOf))],
  [-7, 'they are episodes', (books) => !albumsDiffer(books) && areEpisodes(books.flat())],
  [-9, 'the chapter numbers run on', (books) => chaptersRunOn(books.flat())],
];

/** Each is tried on every book that the earlier ones leave. */
const PROPOSALS = [byEncoding, byAlbum, byRun, byArtist, wholeBooksApart, byWork];

/** The books among the files of one folder. Files that have not been looked into stay together. */
export function splitFolder(files: AudioFile[]): Group[] {
  const folder = folderOf(files[0]!.path);
  let books = [{ files: sortByName(files, ({ name }) => name), why: '' }];
  for (const propose of files.some(({ facts }) => facts === undefined) ? [] : PROPOSALS) {
    books = books.flatMap((book) => {
      const division = propose(book.files).filter((part) => part.length > 0);
      if (division.length < 2) return [book];
      const { accepted, why } = weigh(CLUES, division, THRESHOLD);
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
  return divide(files, (file) => (isMatter(file) ? undefined : meant.get(albumOf(file))));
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

function isMatter(file: AudioFile): boolean {
  return file.label.matter !== 0 && !hasChapters(file) && !isLong(file) && !isNamedForAlbum([file]);
}

function wordsKey(label: Label): string {
  return keyOf(withoutNumbers(workOf(label)));
}

function titleOf({ facts }: AudioFile): string | undefined {
  return (facts?.tags.title && wordsKey(labelOf(facts.tags.title))) || undefined;
}

function isOwnAlbum(file: AudioFile): boolean {
  return file.label.counts.length === 0 && isNamedForAlbum([file]);
}

function isChapteredM4b(file: AudioFile): boolean {
  return hasBookSuffix(file) && hasChapters(file);
}

/** Whether the second is the first in full, or differs from it by a slip of one or two letters. */
function isMisspelling(a: string, b: string): boolean {
  if (a.replace(/\D/g, '') !== b.replace(/\D/g, '')) return false;
  if (a.length >= CUT_ALBUM_LETTERS && a.length <= 30 && b.startsWith(a)) return true;
  let [start, end] = [0, 0];
  const shorter = Math.min(a.length, b.length);
  while (start < shorter && a[start] === b[start]) start++;
  while (start + end < shorter && a.at(-1 - end) === b.at(-1 - end)) end++;
  // A last word that differs may be a numeral.
  const isInLastWord = / [^ ]{0,3}$/.test(a) || / [^ ]{0,3}$/.test(b);
  return shorter >= 8 && Math.max(a.length, b.length) - start - end <= 2 && !(isInLastWord && end < 3);
}

function isNumbered(files: AudioFile[]): boolean {
  return areNumbered(readNames(files.map(({ name }) => name)));
}

function areEncodings(books: Division): boolean {
  if (!allDiffer(each(books, encodingOf))) return false;
  const namesakes = groupBy(books.flat(), ({ name }) => originalName(name));
  const hasNamesake = ({ name }: AudioFile): boolean => anyDiffer(namesakes.get(originalName(name))!.map(encodingOf));
  return books.every((files) => most(files, hasNamesake));
}

/** Whether `wholes` are books of their own beside the chapters in `pieces`, and not further chapters. */
function isWholeBeside(wholes: AudioFile[], pieces: AudioFile[]): boolean {
  const [all, story] = [[...wholes, ...pieces], pieces.filter((file) => !isMatter(file))];
  if (story.length === 0 || wholes.length === 0 || wholes.some(isMatter) || isNumbered(all) || tracksRunOn(all))
    return false;
  const isRun = isNumbered(pieces) || tracksRunOn(pieces);
  if (wholes.length === 1 && isRun && isAsLongAs(wholes[0]!, pieces)) return true;
  const isNamedApart = pieces.every((piece) => !piece.album && runOf(piece.label) !== runOf(wholes[0]!.label));
  if (wholes.length === 1 && isOwnAlbum(wholes[0]!) && isNamedApart && pieces.every(({ facts }) => facts)) return true;
  if (!wholes.every(mayBeWholeBook) || story.some(mayBeWholeBook)) return false;
  const suffixes = new Set(pieces.map(({ path }) => suffixOf(path)));
  return isRun || wholes.every((file) => hasBookSuffix(file) && !suffixes.has(suffixOf(file.path)));
}

/** Whether the files share a title and are numbered from the start. */
function isOwnRun(files: AudioFile[]): boolean {
  const story = files.filter(({ label }) => label.matter === 0 && label.counts.length > 0);
  const runs = story.map(({ label }) => runOf(label));
  const starts = story.some(({ label }) => label.counts.findLast(({ value }) => value < 100)?.value === 1);
  return allAgree(runs) && runs[0] !== '' && starts && most(files, (file) => file.label.counts.length > 0);
}

/** `01 Dawn 1`, `01 Dawn 2`, `02 Dusk 1` and `02 Dusk 2` are no such runs, for the first number counts through them. */
function areOwnRuns(books: Division): boolean {
  const runs = books.filter(isOwnRun);
  const firsts = each(runs, ({ label }) => (label.counts[0]?.marker === 'series' ? undefined : label.counts[0]?.value));
  const isCountedThrough = allDiffer(firsts) && mostFiles(runs, ({ label }) => label.counts.length > 1);
  return allDiffer(each(runs, ({ label }) => runOf(label))) && !isCountedThrough;
}

function startsAtTrackOne(files: AudioFile[]): boolean {
  return allDiffer(files.map(trackOf)) && files.some((file) => trackOf(file) === 1);
}

function tracksRunOn(files: AudioFile[]): boolean {
  const tracks = files.flatMap((file) => trackOf(file) ?? (isMatter(file) || !file.facts ? [] : NaN));
  return isUnbroken(tracks);
}

function isNamedForAlbum(files: AudioFile[]): boolean {
  return most(files, ({ label, album }) => {
    const words = new Set([...label.before, ...label.after]);
    const wanted = album ? keyOf([...album.before, ...album.after]).split(' ') : [];
    return wanted.length > 0 && wanted.every((word) => words.has(word));
  });
}

function arePicked(books: Division): boolean {
  const files = books.flat();
  const isLaterTrack = (file: AudioFile): boolean => (trackOf(file) ?? 0) > 1 && !mayBeWholeBook(file);
  return (
    areSingles(books) && albumsDiffer(books) && most(files, isLaterTrack) && !tracksRunOn(files) && isNumbered(files)
  );
}

function areInterleaved(books: Division): boolean {
  if (!isNumbered(books.flat())) return false;
  const rows = books.flatMap((files, book) => files.map(({ name, label }) => ({ name, label, book })));
  // Two books that each count from one are not woven together, however their names sort.
  if (!allDiffer(rows.map(({ label }) => label.counts[0]?.value))) return false;
  const sorted = sortByName(rows, ({ name }) => name);
  return sorted.filter(({ book }, i) => book !== sorted[i - 1]?.book).length > books.length;
}

function isCollection(books: Division): boolean {
  const isShort = (file: AudioFile): boolean =>
    !mayBeWholeBook(file) && (file.facts?.duration ?? 0) < COLLECTION.seconds;
  return books.length > COLLECTION.files && areSingles(books) && mostFiles(books, isShort);
}

function areDiscs(books: Division): boolean {
  const named = each(books, ({ label }) => label.counts.find(({ marker }) => marker === 'disc')?.value);
  const tagged = each(books, ({ facts }) => facts?.tags.disc);
  return allDiffer(tagged) || (allDiffer(named) && allAgree(each(books, ({ label }) => keyOf(label.before))));
}

function areEpisodes(files: AudioFile[]): boolean {
  const isEpisode = ({ label }: AudioFile): boolean => label.counts.some(({ marker }) => marker === 'episode');
  const isDated = (file: AudioFile): boolean => !hasBookSuffix(file) && timeOfTag(file.facts?.tags.date) !== undefined;
  const hasDatedNames = readNames(files.map(({ name }) => name))[0]!.time !== undefined;
  return hasDatedNames || most(files, isEpisode) || (allAgree(files.map(albumOf)) && most(files, isDated));
}

/** Whether only one of the files has a first chapter. */
function chaptersRunOn(files: AudioFile[]): boolean {
  const firsts = files.map(({ facts }) => {
    const titles = facts?.chapters.slice(0, 5).map(({ title }) => labelOf(title)) ?? [];
    return titles.flatMap(({ counts }) => counts.filter(({ marker }) => marker === 'chapter'))[0]?.value;
  });
  return allDiffer(firsts) && firsts.filter((first) => first! <= 1).length <= 1;
}
