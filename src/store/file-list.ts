/** A book as the store knows it: its audio files, in order. */
import type { Publication } from '../publication/publication.ts';

export interface AudioFile {
  /** Null for a file that couldn't be read, which matches no other. */
  fingerprint: string | null;
  landmarks: (string | null)[];
  /** This and `name` are null in what version 1 stored, until the book is seen again. */
  seconds: number | null;
  name: string | null;
}

/** So many seconds into one of a list's files. */
export interface AudioPoint {
  resource: number;
  offset: number;
}

export interface FileList {
  title: string;
  files: AudioFile[];
  /** Files that were left out as second copies, and where each begins among `files`. These are never stored. */
  copies?: { fingerprint: string; seconds: number; start: AudioPoint }[];
}

export function fileListOf({ title, resources, clips, secondCopies = [] }: Publication): FileList {
  return {
    title,
    files: resources.map(({ audio, duration, href }) => ({
      fingerprint: audio?.fingerprint ?? null,
      landmarks: audio?.landmarks ?? [],
      seconds: audio && duration,
      name: href.toWellFormed(),
    })),
    copies: secondCopies.map(({ fingerprint, duration, start }) => ({
      fingerprint,
      seconds: duration,
      start: { resource: clips[start.clip]?.resource ?? 0, offset: start.offset },
    })),
  };
}

/** The first landmark that isn't silence. A file and a copy of it that was cut short have the same. */
export function openingOf({ landmarks }: AudioFile): string | null {
  return landmarks.find((landmark) => landmark !== null) ?? null;
}

export function totalSeconds(files: AudioFile[]): number {
  return files.reduce((sum, { seconds }) => sum + (seconds ?? 0), 0);
}

export function isSameList({ files }: FileList, other: FileList): boolean {
  return (
    files.length === other.files.length && files.every((file, i) => file.fingerprint === other.files[i]!.fingerprint)
  );
}
