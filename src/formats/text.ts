/** Text files as people save them. */
import { isUtf8 } from 'node:buffer';
import { pathBytes } from '../path-bytes.ts';
import { type Clues, guessCodePage } from './code-pages/guess.ts';
import { iconv } from './libraries.ts';

export interface Decoded {
  text: string;
  /** The encoding, where the file neither declares one nor is Unicode. */
  guessed?: string;
  /** Whether a witness bears the guess out. */
  isWitnessed?: boolean;
}

/** Worth trying where something else, such as the names on the stick, can tell which is right. */
export const LEGACY_ENCODINGS: readonly string[] = [
  ...['1252', '1250', '1251', '1253', '1254', '1255', '1256', '1257', '874'].map((page) => `windows-${page}`),
  ...[
    'cp850',
    'cp437',
    'cp852',
    'cp866',
    'macintosh',
    'iso-8859-2',
    'koi8-r',
    'gb18030',
    'big5',
    'shift_jis',
    'euc-kr',
  ],
];

const BYTE_ORDER_MARKS: [hex: string, encoding: string][] = [
  ['fffe0000', 'utf-32le'],
  ['0000feff', 'utf-32be'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
];
const DECLARATION =
  /(?:<\?xml[^>]{0,99}encoding|<meta[^>]{0,200}charset(?:["']?\s{1,9}content)?)\s?=\s?["']?([\w-]+)|#EXTENC: ?([\w-]+)/i;
const UTF8_OR_STRAY = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\xff]/g;
const [LATIN, GREEK_OR_CYRILLIC, OTHER_ALPHABET] = ['[\\u00c0-\\u024f]', '[\\u0370-\\u052f]', '[\\u0530-\\u07ff]'];
/** Phonetic and historic letters, a mark on no letter, and a change of script within a word. */
const ODD_LETTERS = new RegExp(
  [
    '[\\u0080-\\u009f\\u01dd-\\u0217\\u021c-\\u02af\\u0460-\\u048f\\u0500-\\u052f\\p{Cn}]',
    '(?<![\\p{L}\\p{M}])\\p{Mn}',
    `${LATIN}[\\u0370-\\u07ff]|[\\u0370-\\u07ff]${LATIN}`,
    `${GREEK_OR_CYRILLIC}${OTHER_ALPHABET}|${OTHER_ALPHABET}${GREEK_OR_CYRILLIC}`,
  ].join('|'),
  'gu',
);
/** So much UTF-8 among so few stray bytes is no accident. */
const LEAST_SURE_BYTES = 200;
const HEAD_BYTES = 4096;
const SAMPLE_BYTES = 65_536;
const GUESSED_BYTES = 1 << 20;
const MOST_NAMES_KEPT = 5000;
const MAX_TITLE_LENGTH = 1000;

/** Valid UTF-8 outranks a declaration, which editors leave standing when they save in another encoding. */
export function decode(bytes: Buffer, clues?: Clues): Decoded {
  const wide = wideEncoding(bytes);
  if (wide) return { text: decodeAs(bytes, wide) };
  if (isUtf8(bytes) || bytes.toString('hex', 0, 3) === 'efbbbf') return { text: decodeAs(bytes, 'utf-8') };
  const mixed = decodeMixed(bytes);
  if (mixed !== undefined) return { text: mixed, guessed: 'a mix of UTF-8 and windows-1252' };
  const match = DECLARATION.exec(bytes.toString('latin1', 0, HEAD_BYTES));
  const declared = match?.[1] ?? match?.[2];
  if (declared && !/^(utf|ucs|base64|hex|binary)/i.test(declared) && iconv().encodingExists(declared)) {
    return { text: decodeAs(bytes, /^(iso-?8859-1|latin-?1|(us-)?ascii)$/i.test(declared) ? 'cp1252' : declared) };
  }
  const { encoding, isWitnessed } = guessCodePage([bytes.subarray(0, GUESSED_BYTES)], clues);
  return { text: decodeAs(bytes, encoding), guessed: encoding, isWitnessed };
}

export function decodeText(bytes: Buffer): string {
  return decode(bytes).text;
}

export function decodeAs(bytes: Buffer, encoding: string): string {
  const text = iconv().decode(bytes, encoding);
  let end = text.length;
  // DOS ends text with Ctrl-Z, and some programs pad with NUL.
  while (text[end - 1] === '\x1a' || text[end - 1] === '\0') end--;
  return text.slice(0, end).replace(/^\ufeff+/, '');
}

/** Names are made readable again and again as they are compared, and a guess takes time. */
const readableNames = new Map<string, string>();

/** A path in which each name that isn't UTF-8 is read in its likeliest encoding. */
export function readablePath(path: string): string {
  return /\p{Cs}/u.test(path) ? path.replace(/[^/]+/g, readableName) : path;
}

function readableName(name: string): string {
  if (readableNames.size > MOST_NAMES_KEPT) readableNames.clear();
  if (!readableNames.has(name)) readableNames.set(name, decodeName(name));
  return readableNames.get(name)!;
}

/** The suffix is kept apart, as it would count as a word in the Latin alphabet. */
function decodeName(name: string): string {
  const suffix = /\.\w{1,4}$/.exec(name)?.[0] ?? '';
  return decodeText(pathBytes(name.slice(0, name.length - suffix.length))) + suffix;
}

/** One line of bounded length, for a title. */
export function tidy(text: string): string {
  return text
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim()
    .slice(0, MAX_TITLE_LENGTH)
    .normalize();
}

/** UTF-8 into which another program has put a few bytes of its own. Undefined for anything else. */
function decodeMixed(bytes: Buffer): string | undefined {
  const raw = bytes.toString('latin1');
  const sample = raw.slice(0, SAMPLE_BYTES).match(UTF8_OR_STRAY) ?? [];
  if (3 * sample.filter((piece) => piece.length === 1).length > sample.length || sample.length === 0) return undefined;
  const western = decodeAs(Buffer.from(Array.from({ length: 128 }, (_, i) => 128 + i)), 'cp1252');
  const text = raw.replace(UTF8_OR_STRAY, (piece) =>
    piece.length === 1 ? western[piece.charCodeAt(0) - 128]! : Buffer.from(piece, 'latin1').toString(),
  );
  const fitting = sample.filter((piece) => piece.length > 1).join('');
  // Double-byte text has stray bytes right beside those that happen to fit, where mixed text has them in other words.
  const isRun = (raw.slice(0, SAMPLE_BYTES).match(/[\x80-\xff]+/g) ?? []).some(isPartlyUtf8);
  return isRun && fitting.length < LEAST_SURE_BYTES ? undefined : text;
}

function isPartlyUtf8(run: string): boolean {
  return run.length >= 4 && !isUtf8(Buffer.from(run, 'latin1'));
}

/**
 * Whether text that was read as UTF-8 is rather double-byte text that happens to fit: it then has rare letters, or
 * letters of several scripts side by side.
 */
export function isJumble(text: string): boolean {
  // Longer sequences seldom fit by chance, and double-byte text seldom touches ASCII letters.
  if (/[^\0-\u07ff]|[A-Za-z]\P{ASCII}|\P{ASCII}[A-Za-z]/u.test(text)) return false;
  const odd = text.match(ODD_LETTERS)?.length ?? 0;
  return odd > 0 && 10 * odd > (text.match(/\P{ASCII}/gu)?.length ?? 0);
}

function wideEncoding(bytes: Buffer): string | undefined {
  const start = bytes.toString('hex', 0, 4);
  const marked = BYTE_ORDER_MARKS.find(([mark]) => start.startsWith(mark));
  if (marked) return marked[1];
  // Without a mark, UTF-16 shows by the zero half of each ASCII character.
  const head = bytes.subarray(0, HEAD_BYTES);
  const [even, odd] = [0, 1].map((half) => head.filter((byte, i) => byte === 0 && i % 2 === half).length);
  if (odd! > head.length / 8 && odd! > 4 * even!) return 'utf-16le';
  return even! > head.length / 8 && even! > 4 * odd! ? 'utf-16be' : undefined;
}
