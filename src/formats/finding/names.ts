/** Reads the names of siblings together, and puts them in the order that a person would. */
import { groupBy } from '../files/paths.ts';
import { datesIn } from './dates.ts';
import { markedNumbers, romanNumbers, spelledNumbers } from './numerals.ts';
import { isDigits, isEpisodeWord, markerOf, matterAtEnd, matterAtStart, wordsOf } from './words.ts';

let collator: Intl.Collator | undefined;

export interface Name {
  /** With digits for its numerals. */
  words: string[];
  /** Negative for front matter, such as a prologue, and positive for back matter. Else 0. */
  rank: number;
  /** Its numbers, if it is numbered in the way that most of the siblings are. */
  numbers?: number[];
  /** Given where the siblings are told apart by their dates. */
  time?: number;
}

export function readNames(names: string[]): Name[] {
  const plain = names.map((name) => markedNumbers(wordsOf(name)));
  const shared = sharedLength(plain);
  const starts = plain.map((words) => matterAtStart(words.slice(shared)));
  const counted = [spelledNumbers, romanNumbers].reduce((words, read) => whereFitting(words, starts, read), plain);
  const stems = counted.map(stemOf);
  const stem = commonest(stems.filter((each, i) => each !== undefined && starts[i] === 0));
  const numbers = counted.map((words) => words.filter(isDigits).map(Number));
  const isOneRun =
    isUnbroken(numbers.flatMap((each, i) => (starts[i] === 0 ? each.slice(0, 1) : []))) ||
    (new Set(stems).size === stems.length && counted.every(countsEpisodes));
  const isNumbered = stems.map((each, i) => each !== undefined && starts[i] === 0 && (isOneRun || each === stem));
  const ranks = counted.map((words, i) => (isNumbered[i] ? 0 : starts[i] || matterAtEnd(words)));
  // Among titles, `Introduction to Birds` is one more title.
  const amongNumbers = 2 * isNumbered.filter(Boolean).length > ranks.filter((rank) => rank === 0).length;
  const times = timesOf(plain) ?? timesAroundNewYear(plain);
  return counted.map((words, i) => {
    const isBareMatter = starts[i] !== 0 && starts[i] === matterAtEnd(words);
    const rank = amongNumbers || isBareMatter ? ranks[i]! : 0;
    return { words, rank, numbers: isNumbered[i] ? numbers[i] : undefined, time: times?.[i] };
  });
}

/** Whether numbers or dates give every name but those of front and back matter a place of its own. */
export function areNumbered(names: Name[]): boolean {
  const places = names.filter(({ rank }) => rank === 0).map(({ time, numbers }) => time ?? numbers?.join());
  return places.length > 1 && !places.includes(undefined) && new Set(places).size === places.length;
}

/**
 * Digits compare as numbers, and so do `Eleven` and `XI` where most names count that way. Dates compare as dates. A
 * prologue comes first and an epilogue last.
 */
export function sortByName<Item>(items: Item[], nameOf: (item: Item) => string): Item[] {
  const texts = items.map(nameOf);
  const names = readNames(texts);
  const isNumbered = areNumbered(names);
  // Where the numbers settle it, what is typed around them must not.
  const keyOf = ({ words, numbers }: Name): string[] =>
    isNumbered && numbers ? words.slice(words.findIndex(isDigits)).filter((word) => !markerOf(word)) : words;
  return names
    .map((name, i) => ({ ...name, item: items[i]!, text: texts[i]!, key: keyOf(name) }))
    .sort(
      (a, b) =>
        (a.time ?? 0) - (b.time ?? 0) ||
        a.rank - b.rank ||
        compareWords(a.key, b.key) ||
        Number(a.text > b.text) - Number(a.text < b.text),
    )
    .map(({ item }) => item);
}

/** Sorts paths level by level. A folder comes before what is in it. */
export function sortByPath<Item>(items: Item[], pathOf: (item: Item) => string): Item[] {
  const sortFrom = (level: number, rows: { item: Item; names: string[] }[]): Item[] => {
    if (rows.length === 1) return [rows[0]!.item];
    const branches = groupBy(rows, ({ names }) => names[level] ?? '');
    const here = branches.get('')?.map(({ item }) => item) ?? [];
    branches.delete('');
    return here.concat(sortByName([...branches], ([name]) => name).flatMap(([, below]) => sortFrom(level + 1, below)));
  };
  return sortFrom(
    0,
    items.map((item) => ({ item, names: pathOf(item).split('/') })),
  );
}

/** Whether there are several numbers, and in some order they count up by one. */
export function isUnbroken(numbers: number[]): boolean {
  const sorted = numbers.toSorted((a, b) => a - b);
  return sorted.length > 1 && sorted.every((number, i) => number === sorted[0]! + i);
}

export function commonest<Value>(values: Value[]): Value | undefined {
  return [...groupBy(values, (value) => value).values()].sort((a, b) => b.length - a.length)[0]?.[0];
}

/** The collator takes long to make, so words in plain letters or digits are compared without it, to the same effect. */
function compareWord(a: string, b: string): number {
  if (!/^(?:[a-z]+|\d{1,15}) (?:[a-z]+|\d{1,15})$/.test(`${a} ${b}`)) {
    return (collator ??= new Intl.Collator('en', { numeric: true, sensitivity: 'base' })).compare(a, b);
  }
  return isDigits(a) && isDigits(b) ? Math.sign(Number(a) - Number(b)) : a < b ? -1 : 1;
}

/** After a number, a title comes before a further number: `1 Dawn`, then `1.5 Noon`. */
function compareWords(a: string[], b: string[]): number {
  for (let i = 0; i < a.length && i < b.length; i++) {
    const order = a[i] === b[i] ? 0 : compareWord(a[i]!, b[i]!);
    if (order === 0) continue;
    if (!isDigits(a[i - 1])) return order;
    const weight = (words: string[]): number => (isDigits(words[i]) ? 0.5 : matterAtStart(words.slice(i)));
    const isMarked = markerOf(a[i]) !== markerOf(b[i]) && (isDigits(a[i]) || isDigits(b[i]));
    return (isMarked ? 0 : weight(a) - weight(b)) || order;
  }
  return a.length - b.length;
}

/** The words before the first number, less those like `Chapter`. Undefined if there is no number. */
function stemOf(words: string[]): string | undefined {
  const end = words.findIndex(isDigits);
  return end < 0
    ? undefined
    : words
        .slice(0, end)
        .filter((word) => !markerOf(word))
        .join(' ');
}

/** Whether the first number is an episode's, as in `Seeds (Ep. 12)` and `Seeds S01E12`. */
function countsEpisodes(words: string[]): boolean {
  const at = words.findIndex(isDigits);
  return at > 0 && (isEpisodeWord(words[at - 1]!) || (words[at - 1] === 's' && words[at + 1] === 'e'));
}

/** Issues that are numbered by week or month start again each year: `Echo 52 2025`, then `Echo 1 2026`. */
function timesAroundNewYear(names: string[][]): number[] | undefined {
  const issues = names.map((words) => /^(\D*)(\d\d?) (20\d\d)$/.exec(words.join(' ')));
  if (!issues.every((issue) => issue !== null) || new Set(issues.map(([, title]) => title)).size > 1) return undefined;
  const years = new Set(issues.map(([, , , year]) => Number(year)));
  if (!isUnbroken([...years]) || isUnbroken(issues.map(([, , number]) => Number(number)))) return undefined;
  return issues.map(([, , number, year]) => Date.UTC(Number(year), 0, Number(number)));
}

/** A number that comes before the date, as in `03 - 1 May 1945`, outranks it. */
function timesOf(names: string[][]): number[] | undefined {
  const dates = names.length > 1 ? datesIn(names) : undefined;
  if (!dates || new Set(dates.map(({ before }) => before.filter(isDigits).join())).size > 1) return undefined;
  const times = dates.map(({ time }) => time);
  return new Set(times).size > 1 ? times : undefined;
}

function sharedLength([first = [], ...others]: string[][]): number {
  const differing = first.findIndex((word, i) => others.some((words) => words[i] !== word));
  return differing < 0 ? first.length : differing;
}

/** Applies `read` if most names then count something: `I` and `Two` are as often words as numbers. */
function whereFitting(names: string[][], ranks: number[], read: (words: string[]) => string[]): string[][] {
  const changed = names.map(read);
  const numerals = changed.filter((words, i) => words.join() !== names[i]!.join());
  const steps = (words: string[], step: number): string[] =>
    words.flatMap((word, k) => (isDigits(word) ? [`${words[k - 1] ?? ''} ${Number(word) + step}`] : []));
  const seen = new Set(numerals.flatMap((words) => steps(words, 0)));
  const counts = numerals.some((words) => steps(words, 1).some((next) => seen.has(next)));
  return counts && 2 * numerals.length > ranks.filter((rank) => rank === 0).length ? changed : names;
}
