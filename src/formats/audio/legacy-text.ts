/**
 * Tags whose code page is unknown. While a file is parsed, their bytes stand in strings as they do in file names (see
 * path-bytes.ts), because one tag is often too short to tell its code page by.
 */
import { isUtf8 } from 'node:buffer';
import { pathBytes } from '../../path-bytes.ts';
import { guessCodePage } from '../code-pages/guess.ts';
import { WESTERN } from '../code-pages/languages.ts';
import { languageTagOf } from '../language-tag.ts';
import { decodeAs, isJumble, tidy } from '../text.ts';
import type { Notes } from './container.ts';
import { iconv } from '../libraries.ts';

type Text = Pick<Notes, 'tags' | 'chapters'>;

/** `undecoded` is there where some text was in an unknown code page, so that it can be read again with its book. */
export type DecodedNotes = Notes & { undecoded?: Text };

/** A file with more undecoded texts than this gets one guess for them all, since each guess takes time. */
const MOST_GUESSES = 16;
/** What Windows-1252 has for the bytes 0x80 to 0x9f, where Latin-1 has control characters. */
const WINDOWS_EXTRAS = /[€‚ƒ„…†‡ˆ‰Š‹ŒŽ‘’“”•–—˜™š›œžŸ]/g;

const isUndecoded = (value: unknown): value is string => typeof value === 'string' && /[\udc80-\udcff]/u.test(value);

/** UTF-8 as text, and anything else as undecoded bytes. */
export function undecoded(bytes: Buffer): string {
  const text = isUtf8(bytes) ? bytes.toString().replace(/^\ufeff/, '') : undefined;
  // Control characters are the mark of text that was converted twice, which `withoutMojibake` mends.
  if (text !== undefined && (/^[\0-\xff]*$/.test(text) || !isJumble(text))) return text;
  return bytes.toString('latin1').replace(/[\x80-\xff]/g, (byte) => String.fromCharCode(0xdc00 + byte.charCodeAt(0)));
}

/** Undoes a tagger's taking UTF-8 or another script for Latin-1 and saving that as Unicode, as in `BlÃ¥` or `Ãëàâà`. */
export function withoutMojibake(text: string): string {
  if (!/[\xa1-\xff]/.test(text)) return text;
  const raw = text.replace(WINDOWS_EXTRAS, (extra) => iconv().encode(extra, WESTERN).toString('latin1'));
  if (/[^\0-\xff]/.test(raw)) return text;
  const bytes = Buffer.from(raw, 'latin1');
  if (isUtf8(bytes))
    return /[\xc2-\xc5\xe2]|[\x80-\xff]{4}/.test(raw) && !isJumble(bytes.toString()) ? bytes.toString() : text;
  return /(?<![a-z])[\xa1-\xff]{4,}(?![a-z])/i.test(raw) && /[\xc0-\xff]/.test(raw) ? undecoded(bytes) : text;
}

/** A field of fixed length may end in the middle of a UTF-8 letter. */
export function withoutCutLetter(field: Buffer): Buffer {
  const rest = Buffer.from(field.toString('latin1').replace(/[\xc2-\xf4][\x80-\xbf]{0,2}$/, ''), 'latin1');
  return !isUtf8(field) && isUtf8(rest) && rest.some((byte) => byte > 0x7f) ? rest : field;
}

/** Reads each text in the code page that is likeliest for it alone. The last step in parsing a file. */
export function decodeNotes(notes: Notes): DecodedNotes {
  if (!textsOf(notes).some(isUndecoded)) return notes;
  const decoded = { ...notes, undecoded: { tags: notes.tags, chapters: notes.chapters } };
  decodeEach(decoded, []);
  return decoded;
}

/** Guesses for each tag by itself, so that equal tags in a folder read alike before it is known which book is whose. */
export function decodeEach(notes: Text & { undecoded?: Text }, witnesses: string[]): void {
  if (!notes.undecoded) return;
  const samples = samplesOf([notes.undecoded]);
  const shared = samples.length > MOST_GUESSES ? guessCodePage(samples, { witnesses }).encoding : undefined;
  const encodingOf = (bytes: Buffer): string => shared ?? guessCodePage([bytes], { witnesses }).encoding;
  Object.assign(notes, decodedWith(notes.undecoded, encodingOf));
}

/**
 * Reads the undecoded text of a book's files again, all in the one code page that suits it best. `names` and the
 * book's Unicode tags are witnesses. Returns the code page if it is not the declared one and no witness bears it out.
 */
export function decodeTogether(files: DecodedNotes[], names: string[]): string | undefined {
  const samples = samplesOf(files.flatMap((file) => file.undecoded ?? []));
  if (samples.length === 0) return undefined;
  const known = files.flatMap((file) => textsOf(file.undecoded ?? file)).filter((text) => !isUndecoded(text));
  const language = languageTagOf(files.find(({ tags }) => tags.language)?.tags.language ?? '');
  const { encoding, isWitnessed } = guessCodePage(samples, { witnesses: [...names, ...new Set(known)], language });
  for (const file of files)
    if (file.undecoded)
      Object.assign(
        file,
        decodedWith(file.undecoded, () => encoding),
      );
  const readsAsDeclared = samples.every((bytes) => decodeAs(bytes, encoding) === decodeAs(bytes, WESTERN));
  return isWitnessed || readsAsDeclared ? undefined : encoding;
}

function textsOf({ tags, chapters }: Text): string[] {
  return [...Object.values(tags).filter((value) => typeof value === 'string'), ...chapters.map(({ title }) => title)];
}

function samplesOf(files: Text[]): Buffer[] {
  return [...new Set(files.flatMap(textsOf).filter(isUndecoded))].map(pathBytes);
}

function decodedWith({ tags, chapters }: Text, encodingOf: (bytes: Buffer) => string): Text {
  const read = <Value>(value: Value): Value | string => {
    if (!isUndecoded(value)) return value;
    const bytes = pathBytes(value);
    // A double-byte character may have been cut in two at the field's end.
    return tidy(decodeAs(bytes, encodingOf(bytes)).replace(/\ufffd$/, ''));
  };
  return {
    tags: Object.fromEntries(Object.entries(tags).map(([name, value]) => [name, read(value)])),
    chapters: chapters.map((chapter) => ({ ...chapter, title: read(chapter.title) })),
  };
}
