/** Text files as people save them. */
import { isUtf8 } from 'node:buffer';
import { analyse } from 'chardet';
import iconv from 'iconv-lite';
import { pathBytes } from '../path-bytes.ts';

export interface Decoded {
  text: string;
  /** The encoding, where the file neither declares one nor is Unicode. */
  guessed?: string;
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
/** On a short text these tie with GBK. But Big5 ends pairs in ASCII, Japanese has kana, and Korean keeps to hangul. */
const TELLTALES: Record<string, (pairs: string[]) => boolean> = {
  Big5: (pairs) => pairs.some((pair) => /[@-~]$/.test(pair)),
  Shift_JIS: (pairs) => pairs.some((pair) => pair < '\xa0'),
  'EUC-JP': (pairs) => pairs.some((pair) => /^[\xa4\xa5]/.test(pair)),
  'EUC-KR': (pairs) => pairs.every((pair) => pair < '\xc9'),
};
const UTF8_OR_STRAY = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\xff]/g;
const HEAD_BYTES = 4096;
const SAMPLE_BYTES = 65_536;
const MAX_TITLE_LENGTH = 1000;

/** Valid UTF-8 outranks a declaration, which editors leave standing when they save in another encoding. */
export function decode(bytes: Buffer): Decoded {
  const wide = wideEncoding(bytes);
  if (wide) return { text: decodeAs(bytes, wide) };
  if (isUtf8(bytes) || bytes.toString('hex', 0, 3) === 'efbbbf') return { text: decodeAs(bytes, 'utf-8') };
  const mixed = decodeMixed(bytes);
  if (mixed !== undefined) return { text: mixed, guessed: 'a mix of UTF-8 and windows-1252' };
  const match = DECLARATION.exec(bytes.toString('latin1', 0, HEAD_BYTES));
  const declared = match?.[1] ?? match?.[2];
  if (declared && !/^(utf|ucs|base64|hex|binary)/i.test(declared) && iconv.encodingExists(declared)) {
    return { text: decodeAs(bytes, /^(iso-?8859-1|latin-?1|(us-)?ascii)$/i.test(declared) ? 'cp1252' : declared) };
  }
  const guessed = guessEncoding(bytes);
  return { text: decodeAs(bytes, guessed), guessed };
}

export function decodeText(bytes: Buffer): string {
  return decode(bytes).text;
}

export function decodeAs(bytes: Buffer, encoding: string): string {
  const text = iconv.decode(bytes, encoding);
  let end = text.length;
  // DOS ends text with Ctrl-Z, and some programs pad with NUL.
  while (text[end - 1] === '\x1a' || text[end - 1] === '\0') end--;
  return text.slice(0, end).replace(/^\ufeff+/, '');
}

/** A path in which each name that isn't UTF-8 is read in its likeliest encoding. */
export function readablePath(path: string): string {
  return /\p{Cs}/u.test(path) ? path.replace(/[^/]+/g, (name) => decodeText(pathBytes(name))) : path;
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
  return raw.replace(UTF8_OR_STRAY, (piece) =>
    piece.length === 1 ? western[piece.charCodeAt(0) - 128]! : Buffer.from(piece, 'latin1').toString(),
  );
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

/** Latin alphabets have their high bytes one or two at a time, too few for statistics; other scripts have runs. */
function guessEncoding(bytes: Buffer): string {
  const words = bytes.toString('latin1', 0, SAMPLE_BYTES).match(/(?:[\x80-\xff][@-~]?|[A-Za-z])+/g) ?? [];
  const foreign = words.filter((word) => /[\x80-\xff]/.test(word)).join(' ');
  const [high, ascii] = [/[\x80-\xff]/g, /[A-Za-z]/g].map((pattern) => foreign.match(pattern)?.length ?? 0);
  if (high! < 2 * ascii! || !/[\x80-\xff]{4}|(?:[\x81-\x83].){3}/.test(foreign)) {
    return /(?:[\x82\x83][\x40-\xf1]){3}/.test(foreign) ? 'shift_jis' : 'windows-1252';
  }
  const pairs = foreign.match(/[\x80-\xff].?/g)!;
  const likeliest = analyse(Buffer.from(foreign, 'latin1'))
    .filter(({ name }) => !/^(utf|ascii|iso-8859-[129]$|windows-125[0247])/i.test(name) && iconv.encodingExists(name))
    .find(({ name }) => TELLTALES[name]?.(pairs) ?? true);
  return likeliest?.name.toLowerCase() ?? 'windows-1252';
}
