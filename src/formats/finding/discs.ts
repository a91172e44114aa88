/** Titles and folder names without their disc numbers. */
import { folderOf, nameOf } from '../files/paths.ts';
import { tidy } from '../text.ts';
import { keyOf, labelOf } from './labels.ts';
import { MARKERS } from './words.ts';

const NUMBER = String.raw`\d{1,3}(?!\d)|(?<=[ _.-])(?:one|two|three|four|five|six|seven|eight|nine|ten|eleven|twelve|(?:thir|four|fif|six|seven|eigh|nine)teen|twenty|[ivx]{1,5}|[ab])(?! ?\p{L})`;
const TOTAL = String.raw`(?: ?(?:of|von|av|af|van|de|sur|di|/) ?\d{1,3})?`;
const counted = (words: string): string =>
  String.raw`(?<!\p{L})(?:${words.trim().split(/\s+/).join('|')})[ _.#-]{0,3}(?:${NUMBER})${TOTAL}`;
const DISC = new RegExp(counted(MARKERS.disc), 'giu');
const PIECE = new RegExp(counted(`${MARKERS.disc} ${MARKERS.part} ${MARKERS.chapter}`), 'giu');

/** An album tag or title without its `(Disc 2)`. */
export function withoutDisc(title: string): string {
  return without(DISC, title);
}

/** A name without its `(Disc 2)`, `Part 1 of 3` or `Chapter 7`. */
export function withoutPieces(name: string): string {
  return without(PIECE, name);
}

/** The title that several names begin with: `Emma` for `Emma - Part 1` and `Emma - Part 2`. May be empty. */
export function sharedTitle(names: string[]): string {
  const [first = [], ...others] = names.map((name) => withoutPieces(name).split(/(\d+|[\p{L}\p{M}]+)/u));
  const end = first.findIndex((piece, i) => others.some((other) => other[i]?.toLowerCase() !== piece.toLowerCase()));
  if (end < 0) return trimmed(first.join(''));
  // Names that begin with their number have the title after it.
  const unnumbered = names.map((name) => name.replace(/^[\d\s._-]+/, ''));
  if (end < 2 && unnumbered.some((name, i) => name !== names[i])) return sharedTitle(unnumbered);
  return trimmed(first.slice(0, end).join(''));
}

/** Equal for the disc folders of one book and the folder that holds them, going by their names alone. */
export function homeOf(folder: string): string {
  const [{ counts, before, after }, parent] = [labelOf(nameOf(folder)), folderOf(folder)];
  const isBare =
    counts.length === 1 && counts[0]!.value < 100 && !counts[0]!.marker && before.length + after.length === 0;
  if (!isBare && !counts.some(({ marker }) => marker === 'disc' || marker === 'part')) return folder;
  const title = keyOf(before);
  return title === '' || title === keyOf(labelOf(nameOf(parent)).before) ? homeOf(parent) : `${parent}//${title}`;
}

function without(pattern: RegExp, text: string): string {
  if (text === '') return '';
  return trimmed(
    tidy(text)
      .replace(pattern, '')
      .replace(/[([][ ,]{0,3}[)\]]/, ''),
  );
}

function trimmed(text: string): string {
  return tidy(text.replace(/^[\s,._:)\]–-]+|[\s,._:([–-]+$/g, ''));
}
