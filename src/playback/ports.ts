/** What the rules need of the world. The edges implement these; the unit tests fake them. */
import type { SettingValues } from '../actions/settings.ts';
import type { LytteError } from '../errors.ts';
import type { Clip, Place, Publication } from '../publication/publication.ts';
import type { Notice } from './notice.ts';
import type { BookHint } from './store-port.ts';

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
  /** What is still on its way to the speaker is of no use to the listener, and may be dropped so that this is heard sooner. */
  overtakes?: boolean;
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

export interface VoiceSetting {
  gain: number;
  language: SettingValues['language'];
  shaping: SoundShaping;
  /** Has the narrator's own recordings, and the language of the titles. */
  book: OpenBook | null;
}

export interface Voice {
  /** Null where nothing is to be said. */
  prompt(notice: Notice, setting: VoiceSetting): Programme | null;
  /** Makes the speech ahead of time, so that a later `prompt` of the same notice begins at once. */
  prepare(notice: Notice, setting: VoiceSetting): void;
}

export interface Library {
  /** The absolute, normal form of a path. */
  resolve(path: string): string;
  /** Rejects where there is no book. Of a large stick it gives only a part. */
  shelf(path: string, signal: AbortSignal): Promise<Shelf>;
  /** Where sticks are mounted, newest first. */
  sticks(): string[];
}

export interface Shelf {
  readonly path: string;
  readonly size: number;
  /** Given where these are only a few neighbouring books of a large stick. */
  readonly part?: ShelfPart;
  /** What each book is called before it has been read: the name of its folder or file. */
  names(): string[];
  /** One for each book. These are far cheaper than reading the books. */
  hints(signal: AbortSignal): Promise<BookHint[]>;
  read(index: number, signal: AbortSignal): Promise<Publication>;
  /** The caller closes it. */
  open(index: number, signal: AbortSignal): Promise<OpenBook>;
}

export interface ShelfPart {
  /** True if it begins with the stick's first book. Otherwise it lies around a book that may be in progress. */
  isStart: boolean;
  /** About how many books are left out before it and after it. Each folder that has not been read counts as one. */
  before: number;
  after: number;
  /** Another part to look in, and at last the whole shelf. */
  next(signal: AbortSignal): Promise<Shelf>;
  /** Reads the rest of the stick, and finds this part's book `index` there. It may turn out to have other files. */
  whole(index: number, signal: AbortSignal): Promise<{ shelf: Shelf; index: number; isSame: boolean }>;
}

export const PEAKS_A_SECOND = 10;

export interface OpenBook {
  /** Replaced by a new object whenever a duration is corrected. */
  readonly publication: Publication;
  /** Resolves once the resource is known to last `seconds`, or its true duration is. */
  measure(resource: number, seconds: number): Promise<void>;
  open(clip: Clip, signal: AbortSignal): Promise<Decoding>;
  /** To be called at every save. The book caches its indexes then and during play, so nothing is written in a pause. */
  saving(playing: boolean): void;
  /** A resource's peaks, 0 to 1, from number `first` up to `end`. There are PEAKS_A_SECOND of them to a second. */
  peaks(resource: number, first: number, end: number): Promise<number[]>;
  /** The cover as a media type and base64 data, or null. */
  cover(): Promise<{ type: string; data: string } | null>;
  close(): void;
}
