/** What a `BookPlayer` tells those who watch it. Each event comes after the change that it reports. */
import type { LytteError } from '../errors.ts';
import type { Gap, Place } from '../publication/publication.ts';

export interface Selection {
  from: Place;
  to: Place;
  repeat: boolean;
}

export type HaltCause = 'pause' | 'stop' | 'sleep' | 'scan' | 'trouble' | 'removal' | 'quit';

/** A move that the history keeps, so that it can be taken back. */
export interface Jump {
  event: 'jump' | 'undo' | 'redo';
  origin: Place;
  /** It goes on from the jump before it, and the two count as one. */
  extendsJump?: boolean;
}

export type BookEvent =
  | { type: 'started'; deliberate: boolean }
  | { type: 'halted'; cause: HaltCause; wasPlaying: boolean }
  | { type: 'moved'; jump?: Jump }
  /** The volume or the speed has been set. */
  | { type: 'adjusted' }
  /** A passage has begun to sound. */
  | { type: 'sounding'; isNewFile: boolean }
  /** Play has gone on past bad data. */
  | { type: 'damaged'; href: string; offset: number }
  /** Play has paused at the end of the book, of the selection, or of the chapter that the sleep timer waits for. */
  | { type: 'reached'; limit: 'end' | 'selection' | 'chapter' }
  /** Play has paused where sound is missing. With `hasMore`, the next `play` goes on beyond it. */
  | { type: 'gap'; gap: Gap; hasMore: boolean }
  /** Play has paused at the last place heard. */
  | { type: 'failed'; error: LytteError; href: string }
  | { type: 'finished' };
