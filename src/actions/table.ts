import * as read from './arguments.ts';
import { BLUETOOTH_USAGE, bluetoothRequest } from './bluetooth-request.ts';
import { HELPER_USAGE, helperRequest } from './helper-request.ts';
import { parseTarget } from './target.ts';

export interface ActionSpec {
  /** The arguments, as help shows them. Lower-case words stand for themselves. */
  usage: string;
  summary: string;
  /** Null: wrong usage. */
  parse(words: string[]): object | null;
  /** Changes nothing, and never cuts a prompt short. */
  looks?: true;
}

const plain = (summary: string): ActionSpec => ({ usage: '', summary, parse: read.none });
const looking = (summary: string): ActionSpec => ({ ...plain(summary), looks: true });

/** Every action, for every way in. Help, completion and manuals are made from this. */
export const ACTIONS = {
  play: plain('Play, from a little before the place'),
  pause: plain('Pause'),
  toggle_play_pause: plain('Play if paused, else pause'),
  stop: plain('Save and release the sound device'),
  quit: plain('Save and exit the supervisor'),
  load: { usage: 'PATH', summary: 'Load a stick, folder, manifest or file', parse: read.path },
  unload: {
    usage: '[PATH]',
    summary: 'Save and unload; with PATH, only what came from under it',
    parse: (words: string[]) => (words.length === 0 ? { path: null } : read.path(words)),
  },
  book: { usage: 'N | +N | -N', summary: 'Change to another book on the shelf', parse: read.amount },
  navigate: {
    usage: 'TARGET',
    summary: 'Jump to a chapter, file, page, time, bookmark or history entry',
    parse: (words: string[]) => ({ target: parseTarget(words.join(' ')) }),
  },
  undo: plain('Return to the place before the last jump'),
  redo: plain('Return to where the last undo left'),
  escape: plain('Leave the note, sidebar, table or list that is playing'),
  scan: {
    usage: 'forward | back | off',
    summary: 'Wind with snatches of sound, faster the longer it runs',
    parse: read.oneOf('forward', 'back', 'off'),
  },
  select: { usage: 'FROM TO [repeat] | off', summary: 'Play only between two targets', parse: read.selection },
  mark: {
    usage: '[NAME]',
    summary: 'Set a bookmark here',
    parse: (words: string[]) => (words.length === 0 ? { mark: null } : read.markName(words)),
  },
  unmark: { usage: 'NAME', summary: 'Remove a bookmark', parse: read.markName },
  volume: { usage: 'N | +N | -N', summary: 'Set or change the volume, 0 to 100', parse: read.amount },
  cycle_volume: {
    usage: 'STEP',
    summary: 'Change the volume by -25 to 25, not 0, wrapping round at the ends',
    parse: read.volumeStep,
  },
  mute: plain('Turn the sound off, or on again'),
  speed: { usage: 'X', summary: 'Set the speed, from 0.5 to max_speed, keeping the pitch', parse: read.speed },
  cycle_speed: {
    usage: 'up | down',
    summary: 'Change the speed by 0.05, wrapping round at the ends',
    parse: read.oneOf('up', 'down'),
  },
  reset_speed: plain('Return to normal speed'),
  sleep: {
    usage: 'DURATION | HH:MM | chapter | cycle | off',
    summary: "Fade out and pause after a time such as 30m, at a time of day, or at the chapter's end",
    parse: read.sleepRequest,
  },
  where: plain('Say the chapter, the time heard and the time left'),
  menu: {
    usage: '[next | previous | auto | off]',
    summary: 'Open the spoken menu or choose its entry; or move in it, have it read in turn, or close it',
    parse: read.menuCommand,
  },
  set: {
    usage: 'NAME VALUE',
    summary: "Change a setting. The value default returns to the config's",
    parse: read.setting,
  },
  bluetooth: {
    usage: BLUETOOTH_USAGE,
    summary: 'List, look for, pair or forget Bluetooth speakers',
    parse: bluetoothRequest,
  },
  helper: {
    usage: HELPER_USAGE,
    summary: "Say the address of the helper's page and a code; or list or revoke the paired phones",
    parse: helperRequest,
  },
  lock: plain('Lock or unlock the buttons'),
  store_position: plain('Save the place now'),
  store_volume: plain('Save the volume now'),
  status: looking('Show what is loaded, and where it is'),
  chapters: looking('List the chapters'),
  files: looking("List the book's audio files"),
  books: looking('List the books on the shelf'),
  cover: looking("Give the book's cover picture"),
  settings: looking('List the settings, with their values and choices'),
  outputs: looking('List the sound outputs'),
  marks: looking('List the bookmarks'),
  history: {
    usage: '[HH:MM [today | yesterday | DATE]]',
    summary: 'List what has happened in this book, or tell where it was at a time',
    parse: read.moment,
    looks: true,
  },
  waveform: {
    usage: '[FROM TO]',
    summary: 'Show the peaks of the sound around the place, or between two targets',
    parse: read.ends,
    looks: true,
  },
  errors: looking('List the latest troubles and warnings'),
  subscribe: looking('Stream every change of status'),
  export: looking('Print all places, bookmarks and history as JSON'),
  import: {
    usage: 'FILE',
    summary: 'Merge an export into the store. On the socket the argument is the JSON itself',
    parse: (words: string[]) => (words.length === 1 ? { json: words[0]! } : null),
  },
  trouble: {
    usage: 'unreadable_stick [CAUSE [PATH]]',
    summary: 'Tell the listener that a stick could not be mounted, until PATH is unloaded',
    parse: read.stickTrouble,
  },
} satisfies Record<string, ActionSpec>;

export type ActionName = keyof typeof ACTIONS;

export type Action = {
  [Name in ActionName]: { name: Name } & NonNullable<ReturnType<(typeof ACTIONS)[Name]['parse']>>;
}[ActionName];

export function specOf(name: ActionName): ActionSpec {
  return ACTIONS[name];
}

/** Whether the action leaves the book and the prompts alone. */
export function onlyLooks(action: Action): boolean {
  if (action.name === 'helper') return action.request.kind !== 'code';
  return action.name === 'bluetooth' ? action.request.kind === 'list' : Boolean(specOf(action.name).looks);
}

export function isActionName(word: string): word is ActionName {
  return Object.hasOwn(ACTIONS, word);
}
