/** Putting names in the order that a person would. */
import { groupBy } from '../files/paths.ts';
import { readablePath } from '../text.ts';

const collator = new Intl.Collator('en', { numeric: true, sensitivity: 'base' });

/** English, German and Norwegian, from one upward. */
const SMALL_NUMBERS = [
  'one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen seventeen eighteen nineteen',
  'first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth thirteenth fourteenth fifteenth sixteenth seventeenth eighteenth nineteenth twentieth',
  'eins zwei drei vier fünf sechs sieben acht neun zehn elf zwölf dreizehn vierzehn fünfzehn sechzehn siebzehn achtzehn neunzehn zwanzig',
  'en to tre fire fem seks sju åtte ni ti elleve tolv tretten fjorten femten seksten sytten atten nitten tjue',
];
const TENS = 'twenty thirty forty fifty sixty seventy eighty ninety';
const NUMBER_WORDS = new Map([
  ...SMALL_NUMBERS.flatMap((words) => words.split(' ').map((word, i) => [word, i + 1] as const)),
  ...TENS.split(' ').map((word, i) => [word, 20 + 10 * i] as const),
]);
const ROMAN = /^c{0,3}(xc|xl|l?x{0,3})(ix|iv|v?i{0,3})$/;
const ROMAN_DIGITS: Record<string, number> = { i: 1, v: 5, x: 10, l: 50, c: 100 };

/** Each in the order in which books have them. */
const FRONT = [
  'opening|title|titel|tittel',
  'dedication',
  'foreword|vorwort|forord',
  'preface',
  'intro|introduction|einleitung|innledning',
  'prologue|prolog',
];
const BACK = [
  'epilogue|epilog',
  'afterword|nachwort|etterord',
  'appendix|anhang',
  'acknowledge?ments',
  'outro|credits|closing|end credits',
];
const MATTER = [...FRONT, ...BACK].map((words) => new RegExp(`^(?:the )?(?:${words})(?: |$)`));

/** A name's runs of letters and of digits, in lower case. */
export function wordsOf(name: string): string[] {
  return (
    readablePath(name)
      .normalize()
      .toLowerCase()
      .match(/\d+|[\p{L}\p{M}]+/gu) ?? []
  );
}

/**
 * Sorts the names of siblings. Digits compare as numbers, and so do `Eleven` and `XI` where most names count that way.
 * Among numbered names a prologue comes first and an epilogue last.
 */
export function sortByName<Item>(items: Item[], nameOf: (item: Item) => string): Item[] {
  const names = items.map(nameOf);
  const plain = names.map(wordsOf);
  const shared = sharedLength(plain);
  const ranks = plain.map((words) => matterRank(words.slice(shared).join(' ')));
  const counted = [spelledNumbers, romanNumbers].reduce((words, read) => whereFitting(words, ranks, read), plain);
  const isNumbered = counted.every((words, i) => ranks[i] !== 0 || words.slice(shared).some(isDigits));
  return items
    .map((item, i) => ({ item, name: names[i]!, key: counted[i]!.join(' '), rank: isNumbered ? ranks[i]! : 0 }))
    .sort(
      (a, b) => a.rank - b.rank || collator.compare(a.key, b.key) || Number(a.name > b.name) - Number(a.name < b.name),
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

/** Whether the names are alike up to a number, and their numbers tell them all apart. */
export function areNumbered(names: string[]): boolean {
  const words = names.map(wordsOf);
  const shared = sharedLength(words);
  const numbers = words.map((name) => name.slice(shared).filter(isDigits).map(Number).join());
  return words.every((name) => isDigits(name[shared] ?? '')) && new Set(numbers).size === names.length;
}

function isDigits(word: string): boolean {
  return /^\d/.test(word);
}

function sharedLength([first = [], ...others]: string[][]): number {
  const differing = first.findIndex((word, i) => others.some((words) => words[i] !== word));
  return differing < 0 ? first.length : differing;
}

/** Negative before the chapters, positive after them. */
function matterRank(name: string): number {
  const index = MATTER.findIndex((pattern) => pattern.test(name));
  if (index < 0) return 0;
  return index < FRONT.length ? index - FRONT.length : index - FRONT.length + 1;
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

function spelledNumbers(words: string[]): string[] {
  const result: string[] = [];
  for (const [i, word] of words.entries()) {
    const [value, before] = [NUMBER_WORDS.get(word), NUMBER_WORDS.get(words[i - 1] ?? '') ?? 0];
    if (value === undefined) result.push(word);
    else if (value < 10 && before >= 20) result[result.length - 1] = String(before + value);
    else result.push(String(value));
  }
  return result;
}

function romanNumbers(words: string[]): string[] {
  return words.map((word) => {
    if (!ROMAN.test(word)) return word;
    const digits = [...word].map((letter) => ROMAN_DIGITS[letter]!);
    return String(digits.reduce((sum, digit, i) => sum + (digit < (digits[i + 1] ?? 0) ? -digit : digit), 0));
  });
}
