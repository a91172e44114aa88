import * as read from './arguments.ts';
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
  speed: { usage: 'X', summary: 'Set the speed, 0.5 to 2.0, keeping the pitch', parse: read.speed },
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
  lock: plain('Lock or unlock the buttons'),
  store_position: plain('Save the place now'),
  store_volume: plain('Save the volume now'),
  status: looking('Show what is loaded, and where it is'),
  chapters: looking('List the chapters'),
  files: looking("List the book's audio files"),
  books: looking('List the books on the shelf'),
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
    usage: 'unreadable_stick',
    summary: 'Tell the listener that a stick could not be mounted',
    parse: (words: string[]) => (words.join(' ') === 'unreadable_stick' ? {} : null),
  },
} satisfies Record<string, ActionSpec>;

export type ActionName = keyof typeof ACTIONS;

export type Action = {
  [Name in ActionName]: { name: Name } & NonNullable<ReturnType<(typeof ACTIONS)[Name]['parse']>>;
}[ActionName];

export function specOf(name: ActionName): ActionSpec {
  return ACTIONS[name];
}

export function isActionName(word: string): word is ActionName {
  return Object.hasOwn(ACTIONS, word);
}
