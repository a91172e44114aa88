/**
 * Tags whose code page is unknown. While a file is parsed, their bytes stand in strings as they do in file names (see
 * path-bytes.ts), because one tag is often too short to tell its code page by.
 */
import { pathBytes } from '../../path-bytes.ts';
import { decodeText, tidy } from '../text.ts';
import type { Notes, Tags } from './container.ts';

type Text = Pick<Notes, 'tags' | 'chapters'>;

/** `undecoded` is there where some text was in an unknown code page, so that it can be read again with its book. */
export type DecodedNotes = Notes & { undecoded?: Text };

const isUndecoded = (value: unknown): value is string => typeof value === 'string' && /[\udc80-\udcff]/u.test(value);

/** Reads each text in the code page that is likeliest for it alone. The last step in parsing a file. */
export function decodeNotes(notes: Notes): DecodedNotes {
  const { tags, chapters } = notes;
  if (!Object.values(tags).some(isUndecoded) && !chapters.some(({ title }) => isUndecoded(title))) return notes;
  return { ...notes, ...decodedWith(notes, decodeText), undecoded: { tags, chapters } };
}

function decodedWith({ tags, chapters }: Text, decode: (bytes: Buffer) => string): Text {
  const read = <Value>(value: Value): Value | string => (isUndecoded(value) ? tidy(decode(pathBytes(value))) : value);
  return {
    tags: Object.fromEntries(Object.entries(tags).map(([name, value]) => [name, read(value)])) as Tags,
    chapters: chapters.map((chapter) => ({ ...chapter, title: read(chapter.title) })),
  };
}
