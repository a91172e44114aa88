/** What the rules need of the world. The edges implement these; the unit tests fake them. */
import type { LytteError } from '../errors.ts';
import type { Clip, Place, Publication } from '../publication/publication.ts';
import type { Notice } from './notice.ts';

export interface Clock {
  /** Seconds on a clock that never jumps. */
  steady(): number;
  /** Milliseconds since 1970. May be wrong, and may jump. */
  wall(): number;
  /** Counts on the steady clock. Returns the function that cancels it. */
  after(seconds: number, callback: () => void): () => void;
}

/** A part of a clip, to be played. `clip` only labels the places reported. */
export interface Passage extends Clip {
  clip: number;
}

/** Sound being decoded. Only the player can look inside. */
export interface Decoding {
  /** How long it is expected to last. */
  readonly seconds: number;
  close(): void;
}

/** Passages to be heard with no gap between them. There is at least one. */
export interface Programme {
  passages: Passage[];
  open(passage: Passage, signal: AbortSignal): Promise<Decoding>;
  speed: number;
  gain: number;
  /** Left as it is by the boost for quiet books. */
  prompt?: true;
  /** Left out, the sound is as recorded. */
  shaping?: SoundShaping;
}

/** Changes to the sound that the listener has chosen. None of them changes book time. */
export interface SoundShaping {
  levelling: boolean;
  skipSilence: boolean;
  /** From -5, dull, to 5, bright. */
  tone: number;
}

export interface OutputView {
  /** Stays the same when the device is plugged in again. */
  name: string;
  label: string;
  kind: 'usb' | 'hat' | 'jack' | 'hdmi' | 'bluetooth' | 'other';
  current: boolean;
}

/** The machine's sound outputs. */
export interface Outputs {
  list(): Promise<OutputView[]>;
  /** A name from the list, or `auto`. Whatever is playing moves there. */
  choose(name: string): void;
}

export type PlayerEvent =
  /** A passage has begun to sound. */
  | { type: 'heard'; place: Place }
  | { type: 'ended'; place: Place }
  /** `place` is the last heard, or null if nothing was. The code is `read_error`, `no_sound_device`, or `incomplete` where the file's sound ends well before its length. */
  | { type: 'failed'; place: Place | null; error: LytteError }
  /** Play has gone on past bad data at this place. */
  | { type: 'damaged'; place: Place };

export interface Player {
  /** Replaces what is playing. Events come later, never from within this call, and stop once it is replaced or cut. */
  play(programme: Programme, listener: (event: PlayerEvent) => void): void;
  /** What is leaving the speaker, or null before the programme's first sound. */
  heard(): Place | null;
  /** Ends the programme. Returns where its sound will stop, or null if none went out. */
  cut(): Place | null;
  /** Resolves once what was cut has died away, or something else has been started. */
  silence(): Promise<void>;
  setGain(gain: number, overSeconds: number): void;
  /** After `no_sound_device`: whether the output that was lost is back. Another output doesn't count. */
  hasDevice(): Promise<boolean>;
}

export interface Voice {
  /** Null where nothing is to be said. `gain` is the listener's, and `book` has the narrator's own recordings. */
  prompt(notice: Notice, gain: number, book: OpenBook | null): Programme | null;
}

export interface Library {
  /** The absolute, normal form of a path. */
  resolve(path: string): string;
  /** Rejects where there is no book. */
  shelf(path: string, signal: AbortSignal): Promise<Shelf>;
  /** Where sticks are mounted, newest first. */
  sticks(): string[];
}

export interface Shelf {
  readonly path: string;
  readonly size: number;
  /** For each book, the fingerprint of one of its resources: far cheaper than reading them. */
  glimpses(signal: AbortSignal): Promise<(string | null)[]>;
  read(index: number, signal: AbortSignal): Promise<Publication>;
  /** The caller closes it. */
  open(index: number, signal: AbortSignal): Promise<OpenBook>;
}

export const PEAKS_A_SECOND = 10;

export interface OpenBook {
  /** Replaced by a new object whenever a duration is corrected. */
  readonly publication: Publication;
  /** Resolves once the resource is known to last `seconds`, or its true duration is. */
  measure(resource: number, seconds: number): Promise<void>;
  open(clip: Clip, signal: AbortSignal): Promise<Decoding>;
  /** Called at every save. What it has learnt is written then and while playing, so that a pause writes nothing. */
  saving(playing: boolean): void;
  /** A resource's peaks, 0 to 1, from number `first` up to `end`. There are PEAKS_A_SECOND of them to a second. */
  peaks(resource: number, first: number, end: number): Promise<number[]>;
  close(): void;
}

export interface Progress {
  /** Null: neither heard nor moved yet. */
  place: Place | null;
  /** Null: never set. */
  volume: number | null;
  speed: number;
  finished: boolean;
  /** Wall time of the last listening. */
  playedAt: number | null;
  /** Still true in the store after a crash. */
  playing: boolean;
}

export interface StoredProgress extends Progress {
  /** Higher for a book heard more recently, whatever the wall clock said; 0 for one never heard. */
  recency: number;
}

export const HAPPENINGS = [
  'load',
  'play',
  'pause',
  'jump',
  'undo',
  'sleep_set',
  'sleep',
  'removal',
  'quit',
  'finish',
  'trouble',
  'crash',
  'import',
] as const;

export type Happening = (typeof HAPPENINGS)[number];

export interface HistoryEntry {
  /** Rises with each entry, and stays the same for good. */
  number: number;
  event: Happening;
  at: number;
  place: Place;
  /** Where a jump left from. */
  origin: Place | null;
  /** Whether the book played on from here. */
  playing: boolean;
}

export interface Bookmark {
  name: string;
  place: Place;
  at: number;
}

/** One publication's part of the store. Every write is durable when it returns, or `Store.trouble` says why not. */
export interface BookRecord {
  /** A book that has grown since it was finished is no longer finished. */
  progress(): StoredProgress | null;
  /** One transaction. Where the last entry is a jump, one with `extendsJump` only moves its landing. */
  save(progress: Progress, entry?: Omit<HistoryEntry, 'number'> & { extendsJump?: boolean }): void;
  /** Oldest first. */
  history(): HistoryEntry[];
  /** Where the latest jump not yet undone left from. It counts as undone from now on. */
  takeBackJump(): Place | null;
  marks(): Bookmark[];
  setMark(mark: Bookmark): void;
  /** False if there was none of that name. */
  removeMark(name: string): boolean;
}

export interface Store {
  recordOf(publication: Publication): BookRecord;
  /** The highest recency among the books that hold this audio, or 0. */
  recencyOf(fingerprint: string): number;
  rememberPath(path: string): void;
  exportAll(): unknown;
  /** Returns how many books it held. */
  importAll(json: string): number;
  /** Why places are being kept in memory only, or null. */
  readonly trouble: LytteError | null;
  /** Where there is a trouble, tries the disk again now. */
  retry(): void;
}
