/** Dates in names and tags. */
import { isDigits, wordsOf } from './words.ts';

const MONTHS = new Map(
  [
    'jan january januar januari janvier enero gennaio января январь',
    'feb february februar februari février febrero febbraio февраля февраль',
    'mar march märz mars marts maart marzo марта март',
    'apr april avril abril aprile апреля апрель',
    'may mai maj mei mayo maggio мая май',
    'jun june juni juin junio giugno июня июнь',
    'jul july juli juillet julio luglio июля июль',
    'aug august augusti augustus août agosto августа август',
    'sep sept september septembre septiembre settembre сентября сентябрь',
    'oct okt october oktober octobre octubre ottobre октября октябрь',
    'nov november novembre noviembre ноября ноябрь',
    'dec dez des december dezember desember décembre diciembre dicembre декабря декабрь',
  ].flatMap((names, i) => wordsOf(names).map((name) => [name, i + 1] as const)),
);
const FILLERS = new Set(['st', 'nd', 'rd', 'th', 'er', 'of', 'de', 'at', 't', '年', '月', '日']);

/**
 * The ways to write a date, by its fields: Year, two-digit year, month in digits, Name of a month, and day. The fuller
 * ones come first. Of those on one line, a single name may fit several.
 */
const LAYOUTS = [
  ['Ymd', 'dmY', 'mdY', 'dNY', 'NdY', 'YNd'],
  ['ymd', 'dmy', 'mdy', 'dNy'],
  ['NY', 'YN'],
  ['dN', 'Nd'],
  ['N'],
];
const COMPACT: Record<string, RegExp> = {
  Ymd: /^(\d{4})(\d\d)(\d\d)$/,
  dmY: /^(\d\d)(\d\d)(\d{4})$/,
  mdY: /^(\d\d)(\d\d)(\d{4})$/,
  ymd: /^(\d\d)(\d\d)(\d\d)$/,
  dmy: /^(\d\d)(\d\d)(\d\d)$/,
};
/** A lower two-digit number is more likely a disc or a track than a year. */
const FIRST_SHORT_YEAR = 13;

export interface Dated {
  /** Milliseconds, as if the time zone were UTC. */
  time: number;
  /** The words before the date. */
  before: string[];
}

/**
 * The date in each name, if all of them have one that is written in the same way. `05.12.2025` can be read in two ways,
 * and the reading that puts the dates closest together wins.
 */
export function datesIn(names: string[][]): Dated[] | undefined {
  const bare = names.map((words) => words.filter((word) => !FILLERS.has(word)));
  const isAmerican = bare.some((words) => /^[ap]m$/.test(words.at(-1) ?? ''));
  for (const layouts of LAYOUTS) {
    const readings = (isAmerican ? layouts.toReversed() : layouts).flatMap((layout) => {
      if (!bare.every((words) => dateIn(words, layout))) return [];
      const dates = bare.map((words) => dateIn(words, layout)!);
      const times = dates.map(({ time }) => time).sort((a, b) => a - b);
      return { dates, span: times.at(-1)! - times[0]! };
    });
    if (readings.length > 0) return readings.sort((a, b) => a.span - b.span)[0]!.dates;
  }
  return undefined;
}

/** The time in a date tag that gives the day. A year alone orders nothing. */
export function timeOfTag(tag = ''): number | undefined {
  const words = wordsOf(tag).filter((word) => !FILLERS.has(word));
  return ['Ymd', 'dNY', 'NdY'].map((layout) => dateIn(words, layout)).find(Boolean)?.time;
}

function dateIn(words: string[], layout: string): Dated | undefined {
  for (const [at, word] of words.entries()) {
    const compact = COMPACT[layout]?.exec(word)?.slice(1);
    const day = dayOf(compact ?? words.slice(at, at + layout.length), layout);
    if (day === undefined) continue;
    return { time: day + timeOfDay(words.slice(at + (compact ? 1 : layout.length))), before: words.slice(0, at) };
  }
  return undefined;
}

function dayOf(fields: string[], layout: string): number | undefined {
  let [year, month, day] = [2000, 1, 1];
  for (const [i, kind] of [...layout].entries()) {
    const field = fields[i] ?? '';
    const value = kind === 'N' ? MONTHS.get(field) : field.length <= (kind === 'Y' ? 4 : 2) ? Number(field) : 0;
    if (!value) return undefined;
    if (kind === 'y' && value < FIRST_SHORT_YEAR) return undefined;
    if (kind === 'd') day = value;
    else if (kind === 'm' || kind === 'N') month = value;
    else year = kind === 'y' ? 2000 + value : value;
  }
  return year >= 1900 && year < 2100 && month <= 12 && day <= 31 ? Date.UTC(year, month - 1, day) : undefined;
}

function timeOfDay(words: string[]): number {
  const length = [0, 1, 2].find((i) => !isDigits(words[i]) || words[i]!.length > 2) ?? 3;
  const [hour = 0, minute = 0, second = 0] = words.slice(0, length).map(Number);
  if (length < 2 || hour > 23 || minute > 59) return 0;
  const half = ['am', 'pm'].indexOf(words[length] ?? '');
  return (((half < 0 ? hour : (hour % 12) + 12 * half) * 60 + minute) * 60 + second) * 1000;
}
