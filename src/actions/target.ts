import { LytteError } from '../errors.ts';
import { parseDuration } from './duration.ts';
import { LEVELS } from './settings.ts';

/** `boundary` is a chapter's or a resource's start, whichever comes first. `step` is whatever that setting says. */
export type Unit = 'chapter' | 'resource' | 'boundary' | 'page' | 'mark' | 'phrase' | 'step' | (typeof LEVELS)[number];

export type Target =
  | { kind: 'step'; unit: Unit; count: number }
  | { kind: 'numbered'; unit: 'chapter' | 'resource'; number: number; offset: number }
  | { kind: 'page'; label: string }
  | { kind: 'time'; seconds: number; relative: boolean }
  | { kind: 'percent'; percent: number; relative: boolean }
  | { kind: 'mark'; name: string }
  | { kind: 'history'; entry: number };

/** Examples and their meaning, for help and manuals. */
export const TARGET_FORMS: readonly (readonly [string, string])[] = [
  ['+#1, -#2, #3', 'chapters on, back, by number'],
  ['+$1, -$1, $3', 'the same for files'],
  ['+#|$1, -#|$1', 'the nearest chapter or file boundary'],
  ['+chapter, -chapter, chapter 3', 'chapters, with no need for shell quotes'],
  ['+file, -file, file 3', 'files, likewise'],
  ['+page, -page, page 12', 'print pages'],
  ['+level1, -level2', 'the next heading of that level or a higher one; the one before. Levels go to 6'],
  ['+phrase, -phrase', "a talking book's phrases, or the speech after a pause"],
  ['+step, -step', 'by the setting step'],
  ['+30s, -5m, +3:00, +180, 1:120+', 'book time from here'],
  ['1h 20m, 1:20:00', 'book time from the start'],
  ['#3+1:30, $2+90s', 'an offset into a chapter or file'],
  ['42.5%', 'of the book'],
  ['@NAME, +mark, -mark', 'a bookmark by name; the next; the one before'],
  ['~7', 'entry 7 of the history'],
];

const UNITS: Record<string, Unit> = {
  '#': 'chapter',
  chapter: 'chapter',
  $: 'resource',
  file: 'resource',
  '#|$': 'boundary',
  page: 'page',
  mark: 'mark',
  phrase: 'phrase',
  step: 'step',
  ...Object.fromEntries(LEVELS.map((level) => [level, level])),
};

function readTarget(text: string): Target | null {
  let match;
  if (
    (match = /^([+-])(?:(#\|\$|#|\$)(\d+)|(chapter|file|page|mark|phrase|step|level[1-6](?!\d)) ?(\d+)?)$/i.exec(text))
  ) {
    const count = Number(match[3] ?? match[5] ?? 1) * (match[1] === '-' ? -1 : 1);
    return count === 0 ? null : { kind: 'step', unit: UNITS[(match[2] ?? match[4]!).toLowerCase()]!, count };
  }
  if ((match = /^(#|\$|chapter|file) ?(\d+)(?: ?\+(.+))?$/i.exec(text))) {
    const offset = parseDuration(match[3] ?? '0');
    const unit = UNITS[match[1]!.toLowerCase()] === 'chapter' ? 'chapter' : 'resource';
    return offset === null ? null : { kind: 'numbered', unit, number: Number(match[2]), offset };
  }
  if ((match = /^page (.+)$/i.exec(text))) return { kind: 'page', label: match[1]! };
  if ((match = /^@(.+)$/s.exec(text))) return { kind: 'mark', name: match[1]! };
  if ((match = /^~(\d+)$/.exec(text))) return { kind: 'history', entry: Number(match[1]) };

  const sign = /^[+-]/.exec(text) ?? /[+-]$/.exec(text);
  const amount = sign ? text.slice(0, sign.index) + text.slice(sign.index + 1) : text;
  const direction = sign?.[0] === '-' ? -1 : 1;
  if ((match = /^(\d+(?:\.\d+)?) ?%$/.exec(amount))) {
    const percent = Number(match[1]);
    return percent > 100 ? null : { kind: 'percent', percent: direction * percent, relative: sign !== null };
  }
  const seconds = parseDuration(amount);
  return seconds === null ? null : { kind: 'time', seconds: direction * seconds, relative: sign !== null };
}

export function isTarget(text: string): boolean {
  return readTarget(text.trim()) !== null;
}

export function parseTarget(text: string): Target {
  const target = readTarget(text.trim());
  if (target) return target;
  // What is left of `#3`, `$2`, `+$1` or `-#|$1` after a shell has been at it.
  if (/^[+-]?(#\|?)?$/.test(text.trim())) {
    throw new LytteError(
      'bad_target',
      "the target is missing. A shell eats # and $ unless they are quoted: write '#3' or '+$1', or chapter 3 or +file",
    );
  }
  throw new LytteError('bad_target', `"${text}" is not a target; try +30s, -5m, 1:20:00, chapter 3, +chapter or 50%`);
}
