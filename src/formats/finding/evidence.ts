/** What is known of an audio file while books are being found, and how clues are added up. */
import type { Chapter, Tags } from '../audio/container.ts';
import { stemOf, suffixOf } from '../files/paths.ts';
import { isPlaceholder } from '../placeholders.ts';
import { keyOf, type Label, labelOf, withoutNumbers, workOf } from './labels.ts';

/** No chapter or disc is this long. */
const WHOLE_BOOK_SECONDS = 3 * 3600;
/** Kinds of file that commonly hold a whole book. */
const BOOK_SUFFIXES = new Set(['m4b', 'aax', 'aaxc', 'aa']);
/** Album tags that name a kind of recording, and no book. */
const GENERIC_ALBUM = /^(h[öo]rb[uü]ch(?:er)?|h[öo]rspiele?|lydbok|ljudbok|podcasts?|spoken word|speech)$/i;

/** What a look inside a file shows. */
export interface Facts {
  tags: Tags;
  chapters: Chapter[];
  duration: number | null;
  fingerprint: string;
  /** The file's size. */
  bytes?: number;
  /** A cue sheet is named after it. */
  hasCueSheet?: boolean;
  cutShort?: true;
}

export interface AudioFile {
  path: string;
  /** Without its folder and suffix. */
  name: string;
  label: Label;
  /** Undefined until the file has been looked into, and null if it can't be read. */
  facts?: Facts | null;
  /** Its album tag, unless that is a placeholder. */
  album?: Label;
}

/** A file that is left out because `of` has the same sound. */
export interface SecondCopy {
  path: string;
  of: string;
  /** It holds the whole book that `of` is a file of. */
  isMerged?: true;
}

/** The files of one book. */
export interface Group {
  /** Folder by folder, in the order in which the folders are heard. */
  files: AudioFile[];
  /** The folder that holds them all. */
  folder: string;
  /** What the names call the book; empty where that is the folder's name. */
  name: string;
  /** Where it stands on the shelf, as a path. */
  position: string;
  /** Why these files are one book, or are apart from their neighbours. Empty for a plain folder. */
  why: string;
  /** Other books have the same album tag, so that it is no title. */
  sharesAlbum?: boolean;
}

export function audioFile(path: string): AudioFile {
  const name = stemOf(path);
  return { path, name, label: labelOf(name) };
}

export function learn(file: AudioFile, facts: Facts | undefined): void {
  const album = facts?.tags.album;
  file.facts = facts ?? null;
  if (album && !isPlaceholder(album) && !GENERIC_ALBUM.test(album)) file.album = labelOf(album);
}

/** Equal for the albums of one work, whatever disc or chapter they name. Undefined where there is no album. */
export function albumOf({ album }: AudioFile): string | undefined {
  return (album && keyOf(workOf(album))) || undefined;
}

/** The same without bare numbers, which may count either discs or books. */
export function albumWordsOf(file: AudioFile): string | undefined {
  return file.album && (keyOf(withoutNumbers(workOf(file.album))) || albumOf(file));
}

export function artistOf({ facts }: AudioFile): string | undefined {
  const artist = facts?.tags.albumArtist ?? facts?.tags.artist;
  return artist && !isPlaceholder(artist) ? keyOf(workOf(labelOf(artist))) : undefined;
}

export function trackOf({ facts }: AudioFile): number | undefined {
  return facts?.tags.track;
}

export function hasChapters({ facts }: AudioFile): boolean {
  return (facts?.chapters.length ?? 0) > 1 || facts?.hasCueSheet === true;
}

export function isLong({ facts }: AudioFile): boolean {
  return (facts?.duration ?? 0) >= WHOLE_BOOK_SECONDS;
}

export function hasBookSuffix({ path }: AudioFile): boolean {
  return BOOK_SUFFIXES.has(suffixOf(path));
}

export function mayBeWholeBook(file: AudioFile): boolean {
  return hasBookSuffix(file) || hasChapters(file) || isLong(file);
}

/** Whether `whole` is as long as the `pieces` together, allowing for what an encoder adds to each. */
export function isAsLongAs(whole: AudioFile, pieces: AudioFile[]): boolean {
  const sum = pieces.reduce((seconds, { facts }) => seconds + (facts?.duration ?? NaN), 0);
  return Math.abs((whole.facts?.duration ?? NaN) - sum) <= 0.08 * pieces.length + 0.001 * sum;
}

/** Something that a person would notice, and how strongly it speaks for a proposal or, if negative, against it. */
export type Clue<Subject> = [weight: number, says: string, holds: (subject: Subject) => boolean];

export interface Verdict {
  accepted: boolean;
  /** The strongest clues on the winning side, in words. */
  why: string;
}

/** A proposal is accepted when the clues that hold add up to more than `threshold`. */
export function weigh<Subject>(clues: Clue<Subject>[], subject: Subject, threshold: number): Verdict {
  const holding = clues.filter(([, , holds]) => holds(subject));
  const accepted = holding.reduce((sum, [weight]) => sum + weight, 0) > threshold;
  const winning = holding.filter(([weight]) => weight > 0 === accepted).sort(([a], [b]) => Math.abs(b) - Math.abs(a));
  const reasons = winning.slice(0, 2).map(([, says]) => says);
  return { accepted, why: reasons.join(', and ') };
}

export function most<Item>(items: Item[], holds: (item: Item) => unknown): boolean {
  return 2 * items.filter(holds).length > items.length;
}

/** Whether there are several values, all known and all different. */
export function allDiffer(values: unknown[]): boolean {
  return values.length > 1 && !values.includes(undefined) && new Set(values).size === values.length;
}

/** Whether there are several values, all known and all the same. */
export function allAgree(values: unknown[]): boolean {
  return values.length > 1 && values[0] !== undefined && new Set(values).size === 1;
}

/** Whether the values that are known are not all the same. */
export function anyDiffer(values: unknown[]): boolean {
  return new Set(values.filter((value) => value !== undefined)).size > 1;
}
