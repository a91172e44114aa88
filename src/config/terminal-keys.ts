/** `[tui.keys]`: what a key does in the terminal view. */
import { actions, entries, wrong } from './fields.ts';

/** Written after `view`. They steer the view itself, and never reach the supervisor. */
export const VIEW_COMMANDS = [
  'up',
  'down',
  'page_up',
  'page_down',
  'first',
  'last',
  'current',
  'choose',
  'next_tab',
  'previous_tab',
  'waveform',
  'prompt',
  'keys',
  'close',
] as const;

export type ViewCommand = (typeof VIEW_COMMANDS)[number];

const KEY =
  /^([^\s\p{C}]|space|enter|backspace|insert|delete|f[1-9]|f1[0-2]|(shift\+)?tab|(ctrl|alt)\+[a-z]|((shift|ctrl|alt)\+)?(up|down|left|right|home|end|page_up|page_down))$/u;
/** A terminal sends the last four as Backspace, Tab and Enter. */
const RESERVED = /^(escape|ctrl\+[chijm])$/;

export function viewCommandIn(line: string): ViewCommand | undefined {
  return VIEW_COMMANDS.find((command) => line === `view ${command}`);
}

/** An empty line takes a key's default away. */
export const terminalKeys = entries<[key: string, line: string]>([], (name, value, spot) => {
  const key = name.length > 2 ? name.toLowerCase() : name;
  if (RESERVED.test(key)) throw wrong(spot, "this key can't be rebound");
  if (!KEY.test(key)) throw wrong(spot, 'the key must be one character, or such as space, f5, shift+left or ctrl+p');
  const line = typeof value === 'string' ? value.trim() : null;
  if (!/^view\b/.test(line ?? '')) {
    if (line !== '') actions(value, spot);
  } else if (!viewCommandIn(line!)) throw wrong(spot, `after view must come one of ${VIEW_COMMANDS.join(', ')}`);
  return [key, line!];
});
