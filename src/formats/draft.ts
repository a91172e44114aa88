/** What every format makes of a book before any audio is read. Hrefs in problems are still paths in the volume. */
import { LytteError } from '../errors.ts';
import type { Gap, Problem, ProblemKind, Structure, VolumeSet } from '../publication/publication.ts';
import type { Link } from './files/links.ts';
import { folderOf } from './files/paths.ts';
import type { Volume } from './files/volume.ts';

export interface Format {
  /** The paths that are tried as this format when a folder is searched. */
  marks: RegExp;
  /** The paths that are tried when a person names the file. */
  opens: RegExp;
  /**
   * Null if the file turns out to be something else; throws if it is of this format but can't be understood.
   * With `brief`, it may stop at the first audio file that exists, and leave out chapters.
   */
  read(volume: Volume, path: string, brief: boolean): Promise<Draft | null>;
}

export interface Draft {
  format: string;
  /** Empty where the book gives none. */
  title: string;
  /** Each is empty or left out where the book gives none, and then comes from the audio's tags. */
  author?: string;
  narrator?: string;
  /** As written: `eng`, `en-GB` or `English`. */
  language?: string;
  /** The path in the volume of the picture that the book names as its cover. */
  cover?: string;
  order: string;
  /** The folder that the book's hrefs are relative to. */
  base: string;
  parts: Part[];
  /** Left empty, chapters come from sidecars, from inside the files and from the parts' titles. */
  chapters: DraftMark[];
  pages: DraftMark[];
  spokenTitle?: Part;
  /** Sound that is known to be missing. Files that are cut short are found later, and need not be here. */
  gaps: DraftGap[];
  /** Given, even if empty, for a book whose parts are its phrases. */
  structures?: DraftStructure[];
  /** Given for one volume of a DAISY set. */
  volume?: DraftVolume;
  /** Given once volumes are joined, if some are missing. */
  set?: VolumeSet;
  /** Files that are the book's even where no part plays them. */
  owns?: string[];
  /** Files that are left out because the book has the same recording already, in the order they would be heard. */
  secondCopies?: DraftCopy[];
  /** The DRM scheme, if any. */
  protection?: string;
  problems: Problem[];
  warnings: Problem[];
}

/** A stretch of one resource. */
export interface Part {
  link: Link;
  from: number;
  to: number | null;
  title?: string;
  /** The whole resource's length, as declared. */
  duration?: number;
}

export interface DraftMark {
  title: string;
  depth: number;
  /** An index into `parts`. */
  part: number;
  /** Seconds into the part's resource. */
  offset: number;
  spoken?: Part;
}

export interface DraftGap extends Omit<Gap, 'clip'> {
  /** The gap lies before this part. At the book's end, this is the number of parts. A file is named by its path. */
  part: number;
}

export interface DraftStructure {
  kind: Structure['kind'];
  /** Indexes into `parts`. */
  first: number;
  last: number;
}

export interface DraftVolume extends VolumeSet {
  /** The NCC or package file. */
  path: string;
  /** From 1. */
  number: number;
  count: number;
}

export interface DraftCopy {
  path: string;
  /**
   * The path of the played file at whose start this one begins. Left out, it begins where the copy before it in the
   * list ends, or, as the first, at the book's start.
   */
  of?: string;
}

/** A draft with no parts yet, for the book that the file at `path` describes. */
export function newDraft(format: string, path: string, order: string): Draft {
  const lists = { parts: [], chapters: [], pages: [], gaps: [], problems: [], warnings: [] };
  return { format, title: '', order, base: folderOf(path), ...lists };
}

/** `path` is the file that describes the book. */
export function markTextOnly(draft: Draft, path: string): Draft {
  const message = 'is a book of text with no recorded speech; get the edition with audio';
  draft.problems.push({ href: path, kind: 'text_only', message });
  return draft;
}

export function isTextOnly({ problems }: Draft): boolean {
  return problems.some(({ kind }) => kind === 'text_only');
}

export function whole(link: Link): Part {
  return { link, from: 0, to: null };
}

export function malformed(reason: string, kind: ProblemKind = 'damaged'): LytteError {
  return Object.assign(new LytteError('malformed', reason), { kind });
}
