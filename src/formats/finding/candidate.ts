import type { Problem } from '../../publication/publication.ts';

/** One book on a shelf, found but not yet read. Plain data. Paths are inside `archive` where there is one. */
export interface Candidate {
  /** `listed`: `path` is a manifest or the like. `files`: it is the folder of `files`. `faulty`: see `problems`. */
  kind: 'listed' | 'files' | 'faulty';
  path: string;
  archive: string | null;
  /** What the book is called if nothing in it says. */
  name: string;
  /** Where it stands on the shelf, as a path. */
  position: string;
  /** Audio files that it plays. For a listed book, only some. */
  files: string[];
  /** The playlists that order some or all of `files`. */
  playlists: string[];
  problems: Problem[];
  warnings: Problem[];
}

export function newCandidate(kind: Candidate['kind'], path: string, details: Partial<Candidate>): Candidate {
  const lists = { files: [], playlists: [], problems: [], warnings: [] };
  return { kind, path, archive: null, name: '', position: path, ...lists, ...details };
}

export function faulty(path: string, message: string): Candidate {
  return newCandidate('faulty', path, { problems: [{ href: path, message }] });
}

/** False where a file couldn't be read, so that the same listing may give other books next time. */
export function isSettled({ problems, warnings }: Candidate): boolean {
  return ![...problems, ...warnings].some(({ message }) => /can't be read|no permission/.test(message));
}
