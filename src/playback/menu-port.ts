/** What the session and the spoken menu need of each other. The menu is loaded when it is first opened. */
import type { Action } from '../actions/table.ts';
import type { Context } from './context.ts';
import type { LoadedBook } from './loaded-book.ts';
import type { Notice } from './notice.ts';
import type { Status } from './status.ts';

export type MenuCommand = 'choose' | 'next' | 'previous' | 'auto' | 'off';

export interface MenuStatus {
  /** The ids chosen so far. The rest describe the present entry. */
  path: string[];
  id: string;
  label: string;
  number: number;
  count: number;
}

export interface Menu {
  readonly isOpen: boolean;
  status(): MenuStatus | null;
  perform(command: MenuCommand): Promise<void>;
  /** Closes it at once and without a word. */
  close(): void;
}

export interface MenuHost {
  context: Context;
  /** Which of the optional parts the machine has. */
  offers: { helper: boolean; bluetooth(): boolean };
  loaded(): LoadedBook | null;
  status(): Status;
  /** Carries out a line of actions. A refusal is sounded, and rejects. */
  run(line: string): Promise<unknown>;
  /** Gets a prompt ready that may soon be wanted. */
  prepare(notice: Notice): void;
}

/** What a button does while the menu is open, whatever the layout. Null where it keeps its own action. */
export function menuCommandFor(action: Action): MenuCommand | null {
  const towards = (sign: number): MenuCommand => (sign < 0 ? 'previous' : 'next');
  switch (action.name) {
    case 'play':
    case 'pause':
    case 'toggle_play_pause':
      return 'choose';
    case 'stop':
      return 'off';
    case 'scan':
      return action.direction === 'off' ? null : towards(action.direction === 'back' ? -1 : 1);
    case 'book':
      return action.relative ? towards(action.amount) : null;
    case 'navigate': {
      const { target } = action;
      if (target.kind === 'step') return towards(target.count);
      if (target.kind === 'time' && target.relative) return towards(target.seconds);
      return target.kind === 'percent' && target.relative ? towards(target.percent) : null;
    }
    default:
      return null;
  }
}
