import type { Action } from '../actions/table.ts';
import type { Clip } from '../publication/publication.ts';

export interface ChapterName {
  number: number;
  title: string;
}

/** Something that a listener with no screen may need to be told. The voice decides whether and how. Times are seconds. */
export type Notice =
  | {
      type: 'loaded';
      title: string;
      /** The narrator's own reading of the title. */
      spoken: Clip | null;
      standing: 'new' | 'resumes' | 'finished';
      shelf: { number: number; count: number };
    }
  /** After a jump by chapter or file. `spoken`, the narrator's reading of the heading, is given only while paused. */
  | ({ type: 'chapter'; spoken: Clip | null } & ChapterName)
  | { type: 'page'; label: string }
  | { type: 'where'; chapter: ChapterName | null; heard: number; left: number }
  | { type: 'speed'; speed: number }
  /** `limit`: it is now at an end of its range. */
  | { type: 'volume'; volume: number; limit: 'min' | 'max' | null }
  | { type: 'sleep'; until: 'off' | 'chapter' | number }
  | { type: 'marked'; name: string }
  | { type: 'lock'; locked: boolean }
  | { type: 'ended' }
  | { type: 'starting_over' }
  | { type: 'sound_back' }
  /** `code` is an error code. `href` is the first file at fault, where there is one. */
  | { type: 'trouble'; code: string; href: string | null }
  /** A button's action was refused. */
  | { type: 'refused'; code: string }
  /** A button was pressed with nothing loaded. */
  | { type: 'button'; action: Action };
