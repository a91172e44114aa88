/** What a paired phone may ask for. */
import type { Action, ActionName } from '../actions/table.ts';

type Rule<Name extends ActionName> = boolean | ((action: Extract<Action, { name: Name }>) => boolean);

/**
 * Every action has a row, so a new one doesn't compile until someone has decided on it.
 * Refuse whatever names a path, stops the supervisor or gives out a code.
 */
const RULES: { [Name in ActionName]: Rule<Name> } = {
  quit: false,
  load: false,
  // It is the mount unit's, and may name a path.
  trouble: false,
  unload: ({ path }) => path === null,
  helper: ({ request }) => request.kind === 'phones' || request.kind === 'revoke',
  // On the socket its argument is the export itself, and not a file's name.
  import: true,
  // The menu can speak a code in the listener's room, but never replies with one.
  menu: true,
  play: true,
  pause: true,
  toggle_play_pause: true,
  stop: true,
  book: true,
  navigate: true,
  undo: true,
  scan: true,
  select: true,
  mark: true,
  unmark: true,
  volume: true,
  cycle_volume: true,
  mute: true,
  speed: true,
  cycle_speed: true,
  reset_speed: true,
  sleep: true,
  where: true,
  lock: true,
  store_position: true,
  store_volume: true,
  status: true,
  chapters: true,
  files: true,
  books: true,
  marks: true,
  history: true,
  waveform: true,
  errors: true,
  subscribe: true,
  export: true,
  redo: true,
  escape: true,
  set: true,
  settings: true,
  outputs: true,
  cover: true,
  bluetooth: true,
};

export function isAllowed(action: Action): boolean {
  const rule = RULES[action.name] as boolean | ((action: Action) => boolean);
  return typeof rule === 'function' ? rule(action) : rule;
}
