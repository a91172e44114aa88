/** The kinds of value that a config key may have. */
import { dirname, resolve } from 'node:path';
import { checkSpeed } from '../actions/arguments.ts';
import { parseDuration } from '../actions/duration.ts';
import { parseLine } from '../actions/line.ts';
import type { Action } from '../actions/table.ts';
import { LytteError, messageOf } from '../errors.ts';

/** Where a value stands, for messages. */
export interface Spot {
  file: string;
  /** Dotted, as in `playback.loop`. */
  key: string;
}

export class Field<T> {
  /** `parse` gives undefined for a value that isn't allowed. `allowed` completes "it must be". */
  constructor(
    readonly fallback: T,
    private readonly allowed: string,
    private readonly parse: (value: unknown, spot: Spot) => T | undefined,
  ) {}

  read(value: unknown, spot: Spot): T {
    const result = this.parse(value, spot);
    if (result !== undefined) return result;
    const shown = typeof value === 'number' ? String(value) : JSON.stringify(value).slice(0, 80);
    throw wrong(spot, `${shown} is not allowed; it must be ${this.allowed}`);
  }
}

export function wrong({ file, key }: Spot, reason: string): LytteError {
  return new LytteError('bad_config', `${file}: ${key}: ${reason}`);
}

export function within({ file, key }: Spot, name: string): Spot {
  const shown = /^[a-z_][\w-]*$/i.test(name) ? name : JSON.stringify(name);
  return { file, key: key === '' ? shown : `${key}.${shown}` };
}

export function isTable(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof Date);
}

export function flag<T extends boolean | null>(fallback: T): Field<boolean | T> {
  return new Field<boolean | T>(fallback, 'true or false', (value) => (typeof value === 'boolean' ? value : undefined));
}

export function whole<T extends number | null>(fallback: T, min = -Infinity, max = Infinity): Field<number | T> {
  const range = min === -Infinity ? '' : max === Infinity ? `, ${min} or more` : ` from ${min} to ${max}`;
  return new Field<number | T>(fallback, `a whole number${range}`, (value) =>
    typeof value === 'number' && Number.isInteger(value) && value >= min && value <= max ? value : undefined,
  );
}

export function number(fallback: number, min: number, max: number): Field<number> {
  return new Field(fallback, `a number from ${min} to ${max}`, (value) =>
    typeof value === 'number' && value >= min && value <= max ? value : undefined,
  );
}

export function choice<const Word extends string>(...words: [fallback: Word, ...Word[]]): Field<Word> {
  const allowed = words.map((word) => `"${word}"`).join(' or ');
  return new Field(words[0], allowed, (value) => words.find((word) => word === value));
}

/** In seconds. The arguments are spelled as in the file. */
export function duration(fallback: string, min = '0s', max = '365d'): Field<number> {
  const range = max === '365d' ? (min === '0s' ? '' : `, at least ${min}`) : `, from ${min} to ${max}`;
  return new Field(parseDuration(fallback)!, `a duration in quotes, such as "2s 500ms"${range}`, (value) => {
    const seconds = typeof value === 'string' ? parseDuration(value) : null;
    return seconds !== null && seconds >= parseDuration(min)! && seconds <= parseDuration(max)! ? seconds : undefined;
  });
}

function isText(value: unknown): value is string {
  return typeof value === 'string' && value.trim() !== '' && !value.includes('\0');
}

export function text(allowed: string): Field<string | null> {
  return new Field<string | null>(null, `${allowed}, in quotes`, (value) => (isText(value) ? value : undefined));
}

export function list(allowed: string, pattern: RegExp): Field<string[]> {
  const fits = (item: unknown): item is string => isText(item) && pattern.test(item);
  return new Field<string[]>([], allowed, (value) => (Array.isArray(value) && value.every(fits) ? value : undefined));
}

/** A relative one counts from the config file's folder. */
export function path(): Field<string | null> {
  return new Field<string | null>(null, 'a path in quotes', (value, { file }) =>
    isText(value) ? resolve(dirname(file), value.replace(/^~(?=\/)/, process.env.HOME ?? '~')) : undefined,
  );
}

/** A table whose keys are the user's own. */
export function entries<T>(fallback: T[], read: (name: string, value: unknown, spot: Spot) => T): Field<T[]> {
  return new Field(fallback, 'a table', (table, spot) =>
    isTable(table) ? Object.entries(table).map(([name, value]) => read(name, value, within(spot, name))) : undefined,
  );
}

/** A line of the action language. */
export function actions(value: unknown, spot: Spot): Action[] {
  if (typeof value !== 'string') throw wrong(spot, 'it must be an action in quotes, such as "toggle_play_pause"');
  try {
    const line = parseLine(value);
    for (const action of line) if (action.name === 'speed') checkSpeed(action.speed);
    return line;
  } catch (error) {
    throw wrong(spot, messageOf(error));
  }
}
