/** What one name or tag says when it is read alone: a title, and numbers that count discs, parts or books. */
import { markedNumbers, romanNumbers } from './numerals.ts';
import { isDigits, type Marker, markerOf, matterAtEnd, wordsOf } from './words.ts';

/** The words between a number and its total, as in `2 of 9`. */
const OF = new Set(['of', 'von', 'av', 'af', 'van', 'de', 'di', 'sur', 'z', 'из']);
/** Catalogues move or drop these, and shops add them. */
const NOISE = new Set(
  wordsOf(`the a an der die das le la les el unabridged ungekürzt ungekürzte lesung audiobook hörbuch lydbok ljudbok`),
);
/** ID3v1 cuts an album's name off at 30 letters, of which a few are spaces. */
const CUT_ALBUM_LETTERS = 22;

export interface Count {
  /** Undefined for a number that stands alone. */
  marker?: Marker;
  value: number;
  /** The 9 of `2 of 9`. */
  total?: number;
}

export interface Label {
  /** The name as words and counts: `Emma CD 2 of 9` has `emma` and one count. */
  items: (string | Count)[];
  counts: Count[];
  /** The words before the first count, and the other words. */
  before: string[];
  after: string[];
  /** Negative for front matter, such as a prologue, and positive for back matter. */
  matter: number;
}

export function labelOf(name: string): Label {
  // As a whole name, `IV` is a number and `2B` is the side of a tape.
  const plain = wordsOf(/^\d\d?[ab]$/i.test(name) ? `tape ${name}` : name);
  const words = /^[IVX]+$/.test(name) ? romanNumbers(plain) : markedNumbers(plain);
  const items: Label['items'] = [];
  for (let at = 0; at < words.length; at++) {
    const leading = isDigits(words[at + 1]) ? markerOf(words[at]) : undefined;
    if (leading) at++;
    else if (!isDigits(words[at])) {
      items.push(words[at]!);
      continue;
    }
    const count: Count = { marker: leading, value: Number(words[at]) };
    if (OF.has(words[at + 1] ?? '') && Number(words[at + 2]) >= count.value) count.total = Number(words[(at += 2)]);
    else if (!leading && markerOf(words[at + 1]) && !isDigits(words[at + 2])) count.marker = markerOf(words[++at]);
    items.push(count);
  }
  const counts = items.filter((item) => typeof item !== 'string');
  const text = items.filter((item) => typeof item === 'string');
  const first = counts.length > 0 ? items.indexOf(counts[0]!) : items.length;
  return { items, counts, before: text.slice(0, first), after: text.slice(first), matter: matterAtEnd(text) };
}

/** Whether the count is of pieces of one book, and not of books or episodes. */
export function isPiece({ marker, total }: Count): boolean {
  return marker ? marker === 'disc' || marker === 'part' || marker === 'chapter' : total !== undefined;
}

/** Equal for `The Long Field`, `Long Field, The` and `Long Field (Unabridged)`. */
export function keyOf(words: string[]): string {
  const telling = words.filter((word) => !NOISE.has(word));
  return (telling.length > 0 ? telling : words).toSorted().join(' ');
}

/** The words and numbers that name the work: all that precede `Part 2` or the like. `Saga 2` keeps its number. */
export function workOf({ items }: Label): string[] {
  const end = items.findIndex((item) => typeof item !== 'string' && isPiece(item));
  return items.slice(0, end < 0 ? undefined : end).map((item) => (typeof item === 'string' ? item : numberOf(item)));
}

/** A book's number in its series is part of its name, so it doesn't pass for a mere number. */
function numberOf({ marker, value }: Count): string {
  return marker === 'series' ? `#${value}` : String(value);
}

export function withoutNumbers(words: string[]): string[] {
  return words.filter((word) => !isDigits(word));
}

/** What the files of one run have in common: `emma` for both `Emma 07` and `07 Emma`. */
export function runOf({ items, after }: Label): string {
  const end = items.findIndex((item) => typeof item !== 'string' && item.marker !== 'series');
  const words = items.slice(0, end < 0 ? undefined : end).filter((item) => typeof item === 'string');
  return keyOf(words.length > 0 ? words : after);
}

/** Whether the second is the first in full, or differs from it by a slip of one or two letters. */
export function isMisspelling(a: string, b: string): boolean {
  if (a.replace(/\D/g, '') !== b.replace(/\D/g, '')) return false;
  if (a.length >= CUT_ALBUM_LETTERS && a.length <= 30 && b.startsWith(a)) return true;
  let [start, end] = [0, 0];
  const shorter = Math.min(a.length, b.length);
  while (start < shorter && a[start] === b[start]) start++;
  while (start + end < shorter && a.at(-1 - end) === b.at(-1 - end)) end++;
  // A last word that differs may be a numeral.
  const isInLastWord = / [^ ]{0,3}$/.test(a) || / [^ ]{0,3}$/.test(b);
  return shorter >= 8 && Math.max(a.length, b.length) - start - end <= 2 && !(isInLastWord && end < 3);
}
