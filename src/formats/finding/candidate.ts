import type { Problem } from '../../publication/publication.ts';
import type { Fault } from '../fault.ts';
import type { SecondCopy } from './evidence.ts';

/** One book on a shelf, found but not yet read. Plain data. Paths are inside `archive` where there is one. */
export interface Candidate {
  /** `listed`: `path` is a manifest or the like. `files`: it is the folder of `files`. `faulty`: see `problems`. */
  kind: 'listed' | 'files' | 'faulty';
  path: string;
  archive: string | null;
  /** All the ZIP files of a book that comes in several. Each is then a folder of the book, under its own name. */
  archives?: string[];
  /** What the book is called if nothing in it says. */
  name: string;
  /** Other books have the same album tag, so that it is no title. */
  sharesAlbum?: boolean;
  /** Where it stands on the shelf, as a path. */
  position: string;
  /** Why these files are one book, or are apart from their neighbours, in words. */
  grouping?: string;
  /** Its audio files, folder by folder in the order in which the folders are heard. For a listed book, only some. */
  files: string[];
  /** Downloads that did not finish. In a book of files, one whose name is known is among `files` too, to keep its place. */
  unfinished?: string[];
  /** Files that are left out because one of `files` has the same sound. */
  copies?: SecondCopy[];
  /** Some file on the stick could not be looked into, for a reason that may pass, so the grouping may be wrong. */
  isProvisional?: boolean;
  /** The playlists that order some or all of `files`. */
  playlists: string[];
  problems: Problem[];
  warnings: Problem[];
}

export function newCandidate(kind: Candidate['kind'], path: string, details: Partial<Candidate>): Candidate {
  const lists = { files: [], playlists: [], problems: [], warnings: [] };
  return { kind, path, archive: null, name: '', position: path, ...lists, ...details };
}

export function faulty(path: string, fault: Fault): Candidate {
  return newCandidate('faulty', path, { problems: [{ href: path, ...fault }] });
}

/** False where a file couldn't be read, so that the same listing may give other books next time. */
export function isSettled({ problems, warnings, isProvisional }: Candidate): boolean {
  return (
    !isProvisional && ![...problems, ...warnings].some(({ kind }) => kind === 'no_permission' || kind === 'read_failed')
  );
}
