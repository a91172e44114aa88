/** The clues that tell whether files in one folder are separate books. Pure. */
import { groupBy, suffixOf } from '../files/paths.ts';
import { encodingOf, originalName } from './copies.ts';
import { timeOfTag } from './dates.ts';
import {
  albumOf,
  albumWordsOf,
  allAgree,
  allDiffer,
  anyDiffer,
  artistOf,
  type AudioFile,
  type Clue,
  hasBookSuffix,
  hasChapters,
  isAsLongAs,
  isLong,
  mayBeWholeBook,
  most,
  trackOf,
  type Verdict,
  weigh,
} from './evidence.ts';
import { keyOf, type Label, labelOf, runOf, withoutNumbers, workOf } from './labels.ts';
import { areNumbered, commonest, isUnbroken, readNames, sortByName } from './names.ts';

/** A way to divide files into books. */
export type Division = AudioFile[][];

/** The weights must add up to more than this. In doubt, files stay together, where they are all heard in turn. */
const THRESHOLD = 1;
/** More short files than this, each from another album, are a collection of songs or tales. */
const COLLECTION = { files: 8, seconds: 15 * 60 };

/** Few chapters are this long, and those have a number or a tag. */
const STORY_SECONDS = 45 * 60;

export const each = <Value>(books: Division, valueOf: (file: AudioFile) => Value): (Value | undefined)[] =>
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
  [2, 'each name gives another author', (books) => areUnrelated(books) && allDiffer(each(books, authorInName))],
  [2, 'each is long, and nothing links them', (books) => areUnrelated(books) && mostFiles(books, isStoryLong)],
  [2, 'the track numbers start again', (books) => books.filter(startsAtTrackOne).length > 1],
  [2, 'the names match the albums', (books) => albumsDiffer(books) && most(books, isCalledByAlbum)],
  [
    1,
    'each is a first track',
    (books) => anyDiffer(each(books, albumWordsOf)) && books.flat().every((file) => trackOf(file) === 1),
  ],
  [1, 'the artists differ', (books) => allDiffer(each(books, artistOf))],
  [1, 'the titles differ', (books) => areSingles(books) && !albumsDiffer(books) && allDiffer(each(books, titleOf))],
  [-2, 'they have one album tag', (books) => allAgree(each(books, albumOf))],
  [-3, 'the names are numbered in one run', (books) => isNumbered(books.flat()) && !areOwnRuns(books)],
  [-3, 'they are tracks picked from several albums', arePicked],
  [-4, 'the track numbers run on', (books) => tracksRunOn(books.flat()) && !mostFiles(books, isChapteredM4b)],
  [
    -4,
    'the names count chapters',
    (books) => areSingles(books) && isNumbered(books.flat()) && mostFiles(books, isChapter),
  ],
  [-4, 'the numbers weave them together', areInterleaved],
  [-5, 'they are many short pieces', isCollection],
  [-5, 'they are numbered as discs', areDiscs],
  [-6, 'they have one title tag', (books) => !albumsDiffer(books) && allAgree(each(books, titleOf))],
  [-7, 'they are episodes', (books) => !albumsDiffer(books) && areEpisodes(books.flat())],
  [-9, 'the chapter numbers run on', (books) => chaptersRunOn(books.flat())],
];

export function weighDivision(books: Division): Verdict {
  return weigh(CLUES, books, THRESHOLD);
}

export function isMatter(file: AudioFile): boolean {
  return file.label.matter !== 0 && !hasChapters(file) && !isLong(file) && !isNamedForAlbum([file]);
}

export function wordsKey(label: Label): string {
  return keyOf(withoutNumbers(workOf(label)));
}

export function titleOf({ facts }: AudioFile): string | undefined {
  return (facts?.tags.title && wordsKey(labelOf(facts.tags.title))) || undefined;
}

export function isOwnAlbum(file: AudioFile): boolean {
  return file.label.counts.length === 0 && isNamedForAlbum([file]);
}

/** Whether the files stand alone, with no album, track or number that would give them an order. */
function areUnrelated(books: Division): boolean {
  const isLinked = (file: AudioFile): boolean => Boolean(file.album ?? trackOf(file)) || isMatter(file);
  return areSingles(books) && !books.flat().some(isLinked) && !isNumbered(books.flat());
}

/** The `Ann Lee` of `Ann Lee - Low Water`. */
function authorInName({ name }: AudioFile): string | undefined {
  return /^((?:\p{Lu}[\p{L}.,'-]* ){2,4})[-–] \S/u.exec(name)?.[1];
}

function isStoryLong({ facts }: AudioFile): boolean {
  return (facts?.duration ?? 0) >= STORY_SECONDS;
}

function isChapter({ label }: AudioFile): boolean {
  return label.counts.some(({ marker }) => marker === 'chapter') && label.after.length > 0;
}

function isChapteredM4b(file: AudioFile): boolean {
  return hasBookSuffix(file) && hasChapters(file);
}

function isNumbered(files: AudioFile[]): boolean {
  return areNumbered(readNames(files.map(({ name }) => name)));
}

export function areEncodings(books: Division): boolean {
  if (!allDiffer(each(books, encodingOf))) return false;
  const namesakes = groupBy(books.flat(), ({ name }) => originalName(name));
  const hasNamesake = ({ name }: AudioFile): boolean => anyDiffer(namesakes.get(originalName(name))!.map(encodingOf));
  return books.every((files) => most(files, hasNamesake));
}

/** Whether `wholes` are books of their own beside the chapters in `pieces`, and not further chapters. */
export function isWholeBeside(wholes: AudioFile[], pieces: AudioFile[]): boolean {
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
export function isOwnRun(files: AudioFile[]): boolean {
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

function isCalledByAlbum(files: AudioFile[]): boolean {
  const [first] = files as [AudioFile];
  return isNamedForAlbum(files) || (files.length === 1 && allAgree([titleOf(first), albumWordsOf(first)]));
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
