import type { StickFault } from '../actions/arguments.ts';
import type { Action } from '../actions/table.ts';
import type { TroubleCode } from '../errors.ts';
import type { Clip, Gap, ProblemKind } from '../publication/publication.ts';

export interface ChapterName {
  number: number;
  title: string;
}

export interface TroubleDetails {
  /** The first file at fault, where there is one. */
  href?: string | null;
  /** Why that file can't be played. */
  problem?: ProblemKind;
  /** Whether pressing play gives the rest of the book. */
  offersRest?: boolean;
  stick?: StickFault;
  /** `reached`: play has come to the gap. Otherwise the book has just been loaded. */
  gap?: Omit<Gap, 'clip'> & { reached: boolean };
}

/** Words that are ready to be spoken. Left out, the language is that of the prompts. */
export interface Speech {
  text: string;
  language?: string | null;
}

/** Something that a listener with no screen may need to be told. The voice decides whether and how. Times are seconds. */
export type Notice =
  | {
      type: 'loaded';
      title: string;
      /** The narrator's own reading of the title. */
      spoken: Clip | null;
      standing: 'new' | 'resumes' | 'finished';
      /** Null while the rest of a large stick has not been read. */
      shelf: { number: number; count: number } | null;
    }
  /** After a jump by chapter or file. `spoken`, the narrator's reading of the heading, is given only while paused. */
  | ({ type: 'chapter'; spoken: Clip | null } & ChapterName)
  | { type: 'page'; label: string }
  | { type: 'where'; chapter: ChapterName | null; heard: number; left: number }
  | { type: 'speed'; speed: number }
  /** `limit` says that it is now at an end of its range. With no book, only a prompt can show how loud it is. */
  | { type: 'volume'; volume: number; limit: 'min' | 'max' | null; hasBook: boolean }
  | { type: 'sleep'; until: 'off' | 'chapter' | number }
  | { type: 'marked'; name: string }
  | { type: 'lock'; locked: boolean }
  | { type: 'ready' }
  /** A stick is still being read. */
  | { type: 'working' }
  | { type: 'near_end' }
  | { type: 'ended' }
  | { type: 'starting_over'; wasFinished: boolean }
  | { type: 'sound_back' }
  | ({ type: 'trouble'; code: TroubleCode } & TroubleDetails)
  /** The book was loaded without this file. */
  | { type: 'skipped'; href: string }
  /** Play has gone on past bad data. */
  | { type: 'damaged' }
  | { type: 'helper'; url: string; code: string }
  | { type: 'speech'; speech: Speech[] }
  /** A button's action was refused. */
  | { type: 'refused'; code: string }
  /** A button was pressed with nothing loaded. */
  | { type: 'button'; action: Action };
