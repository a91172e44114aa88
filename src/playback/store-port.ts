/** What the rules need of the store. */
import type { LytteError } from '../errors.ts';
import type { Place, Publication } from '../publication/publication.ts';

export interface Progress {
  /** Null until the book has been heard or moved in. */
  place: Place | null;
  /** Null until it has been set. */
  volume: number | null;
  speed: number;
  finished: boolean;
  /** Wall time of the last listening. */
  playedAt: number | null;
  /** Stays true in the store when the supervisor dies during play. */
  playing: boolean;
}

export interface StoredProgress extends Progress {
  /** Higher for a book heard more recently, whatever the wall clock said. It is 0 for one never heard. */
  recency: number;
}

export const HISTORY_EVENTS = [
  'load',
  'play',
  'pause',
  'jump',
  'undo',
  'redo',
  'sleep_set',
  'sleep',
  'removal',
  'quit',
  'finish',
  'trouble',
  'crash',
  'import',
] as const;

export type HistoryEvent = (typeof HISTORY_EVENTS)[number];

export interface HistoryEntry {
  /** Rises with each entry. It changes only when two histories are merged. */
  number: number;
  event: HistoryEvent;
  at: number;
  place: Place;
  /** Where a jump, an undo or a redo left from. */
  origin: Place | null;
  /** Whether the book played on from here. */
  playing: boolean;
}

/** With `extendsJump`, a jump that directly follows another only changes where that one landed. */
export type NewHistoryEntry = Omit<HistoryEntry, 'number'> & { extendsJump?: boolean };

export interface Bookmark {
  name: string;
  place: Place;
  at: number;
}

/** One publication's part of the store. Every write is durable when it returns, or `Store.trouble` says why not. */
export interface BookRecord {
  /** The place is the one heard last in any copy of the book, carried over to this one's files. */
  progress(): StoredProgress | null;
  /** Writes both in one transaction. */
  save(progress: Progress, entry?: NewHistoryEntry): void;
  /** Oldest first. */
  history(): HistoryEntry[];
  /** Where the latest jump, or the latest undo, left from. Each is given out only once. */
  takeBack(kind: 'jump' | 'undo'): Place | null;
  canTakeBack(kind: 'jump' | 'undo'): boolean;
  marks(): Bookmark[];
  setMark(mark: Bookmark): void;
  /** False if there was none of that name. */
  removeMark(name: string): boolean;
}

/** What can be known of a book on a shelf without reading it. */
export interface BookHint {
  location: string;
  /** Of a few of its files. */
  fingerprints: string[];
}

export interface Store {
  recordOf(publication: Publication): BookRecord;
  /** The highest recency among the books that fit the hint, or 0. */
  recencyOf(hint: BookHint): number;
  /** Whether any book has been heard. */
  hasListening(): boolean;
  rememberPath(path: string): void;
  /** The listener's settings, and other small values that belong to no one book. Null where none is stored. */
  preference(name: string): string | null;
  setPreference(name: string, value: string | null): void;
  exportAll(): unknown;
  /** Returns how many books the export held. */
  importAll(json: string): number;
  /** Why places are being kept in memory only, or null. */
  readonly trouble: LytteError | null;
  /** Where there is a trouble, tries the disk again now. */
  retry(): void;
  /** Calls back when the store is on the disk again. It may then hold places that could not be read before. */
  onRecovery(callback: () => void): void;
}
