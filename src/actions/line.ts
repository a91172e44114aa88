import { LytteError } from '../errors.ts';
import { nearest } from './nearest.ts';
import { type Action, ACTIONS, isActionName, specOf } from './table.ts';

function closingQuote(line: string, opening: number): number {
  for (let at = opening + 1; at < line.length; at += line[at] === '\\' ? 2 : 1) if (line[at] === '"') return at;
  throw new LytteError('bad_line', 'a quoted argument has no closing quote');
}

function unquote(quoted: string): string {
  try {
    return JSON.parse(quoted) as string;
  } catch {
    throw new LytteError('bad_line', 'a quoted argument must be a JSON string: write \\\\ for a backslash');
  }
}

/** The words of each action in a line. A quote is special only at the start of a word. */
export function splitLine(line: string): string[][] {
  const actions: string[][] = [[]];
  const token = /[";]|[^\s;]+/g;
  for (let match; (match = token.exec(line));) {
    if (match[0] === '"') token.lastIndex = closingQuote(line, match.index) + 1;
    if (match[0] === ';') actions.push([]);
    else actions.at(-1)!.push(match[0] === '"' ? unquote(line.slice(match.index, token.lastIndex)) : match[0]);
  }
  return actions.filter((words) => words.length > 0);
}

/** The reverse of `splitLine`. */
export function joinLine(actions: string[][]): string {
  const quote = (word: string): string => (/^[!#-:<-~]+$/.test(word) ? word : JSON.stringify(word));
  return actions.map((words) => words.map(quote).join(' ')).join('; ');
}

export function parseAction([name = '', ...words]: string[]): Action {
  if (!isActionName(name)) {
    const guess = nearest(name, Object.keys(ACTIONS));
    throw new LytteError('unknown_action', `there is no action "${name.slice(0, 64)}"; did you mean ${guess}?`);
  }
  const spec = specOf(name);
  const details = spec.parse(words);
  if (details) return { name, ...details } as Action;
  if (spec.usage === '') throw new LytteError('bad_argument', `${name} takes no argument`);
  const fault = words.length === 0 ? 'an argument is missing' : `"${words.join(' ').slice(0, 64)}" doesn't fit`;
  throw new LytteError('bad_argument', `${fault}: ${name} ${spec.usage} (${spec.summary})`);
}

/** The whole line is read before any of it is carried out, so a typing error never leaves it half done. */
export function parseLine(line: string): Action[] {
  const actions = splitLine(line).map(parseAction);
  if (actions.length === 0) throw new LytteError('bad_line', 'the line holds no action');
  return actions;
}
