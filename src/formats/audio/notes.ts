/** Collects a file's tags and chapters. */
import type { ByteRange } from '../audio.ts';
import { tidy } from '../text.ts';
import { type Chapter, type EmbeddedPicture, isDamage, MAX_CHAPTERS, type Notes, type Tags } from './container.ts';
import { undecoded, withoutMojibake } from './legacy-text.ts';

/** Longer text is cut before it is tidied, which takes time. */
const MAX_TEXT_LENGTH = 4000;

/** Reads a part that the sound can do without: damage to it is only a warning. */
export async function optional(notes: Notes, part: string, read: () => Promise<void> | void): Promise<void> {
  try {
    await read();
  } catch (error) {
    if (!isDamage(error)) throw error;
    const warning = `its ${part} are damaged, and some may be missing`;
    if (!notes.warnings.includes(warning)) notes.warnings.push(warning);
  }
}

export function addChapter(chapters: Chapter[], title: string, start: number, depth = 0): void {
  if (chapters.length >= MAX_CHAPTERS) throw new RangeError('too many chapters');
  if (start >= 0 && Number.isFinite(start)) chapters.push({ title: firstValue(title), depth, start });
}

/** The first value found for a tag stays. A name that is undefined is a tag of no interest. */
export function setTag(tags: Tags, name: keyof Tags | undefined, value: string): void {
  if (name === 'track' || name === 'disc' || name === 'trackCount' || name === 'discCount') {
    const [, number, count] = /^\s*(\d{1,9})(?:\s*(?:\/|of)\s*(\d{1,9}))?/.exec(value) ?? [];
    if (number) tags[name] ??= Number(number);
    if (Number(count) > 0 && (name === 'track' || name === 'disc')) tags[`${name}Count`] ??= Number(count);
  } else if (name && firstValue(value)) {
    tags[name] ??= firstValue(value);
  }
}

/** The kind of picture that ID3, FLAC and ASF give to the front cover. */
export const FRONT_COVER = 3;

/** The front cover wins over other pictures, of which the first stays. */
export function setCover(notes: Notes, picture: EmbeddedPicture, isFront: boolean): void {
  if (picture.ranges.some(([, length]) => length > 0) && (isFront || !notes.cover)) notes.cover = picture;
}

/** Runs `read`, which sees `pieces` of the file end to end, and moves any cover that it finds to the file's offsets. */
export async function inPieces<T>(notes: Notes, pieces: ByteRange[], read: () => Promise<T>): Promise<T> {
  const before = notes.cover;
  const result = await read();
  if (!notes.cover || notes.cover === before) return result;
  const [[start, length]] = notes.cover.ranges as [ByteRange];
  let seen = 0;
  notes.cover.ranges = pieces.flatMap(([offset, size]): ByteRange[] => {
    const [from, to] = [Math.max(0, start - seen), Math.min(size, start + length - seen)];
    seen += size;
    return from < to ? [[offset + from, to - from]] : [];
  });
  return result;
}

/** For the formats whose tags are named in words, and for the free fields of ID3 and MP4. */
export const tagOfWord = tagNames({
  title: 'TITLE',
  album: 'ALBUM',
  artist: 'ARTIST',
  albumArtist: 'ALBUMARTIST AUTHOR',
  composer: 'COMPOSER',
  narrator: 'NARRATOR NARRATEDBY READER READBY',
  language: 'LANGUAGE LANG',
  date: 'DATE YEAR',
  track: 'TRACKNUMBER TRACK',
  trackCount: 'TRACKTOTAL TOTALTRACKS',
  disc: 'DISCNUMBER DISC',
  discCount: 'DISCTOTAL TOTALDISCS',
});

/** Looks up a format's names for the tags of interest, in any letter case and with or without spaces and underscores. */
export function tagNames(names: Partial<Record<keyof Tags, string>>): (name: string) => keyof Tags | undefined {
  const pairs = Object.entries(names).flatMap(([tag, all]) => all.split(' ').map((name) => [name, tag] as const));
  const keyOf = (name: string): string => name.toUpperCase().replace(/[ _]/g, '');
  const tags = new Map(pairs.map(([name, tag]) => [keyOf(name), tag as keyof Tags]));
  return (name) => tags.get(keyOf(name));
}

function firstValue(text: string): string {
  return tidy(withoutMojibake(text.slice(0, MAX_TEXT_LENGTH).split('\0')[0]!));
}

/** `1:02:03.5`, `62:03.5` or `3723.5` as seconds; otherwise NaN. */
export function clockSeconds(text: string): number {
  if (!/^(\d+:){0,2}\d+([.,]\d+)?$/.test(text.trim())) return NaN;
  return text.split(':').reduce((sum, part) => sum * 60 + Number(part.replace(',', '.')), 0);
}

/**
 * UTF-16 by its byte-order mark, else UTF-8 if it plainly is. "Latin-1" tags hold whatever code page the tagger had, so
 * the rest is left undecoded until `decodeNotes`.
 */
export function textOf(data: Buffer): string {
  if (data[0] === 0xff && data[1] === 0xfe) return data.toString('utf16le', 2);
  if (data[0] === 0xfe && data[1] === 0xff) return utf16be(data.subarray(2));
  const end = data.indexOf(0);
  return undecoded(end < 0 ? data : data.subarray(0, end));
}

export function utf16be(data: Buffer): string {
  return Buffer.from(data.subarray(0, data.length & ~1))
    .swap16()
    .toString('utf16le');
}

/** What Apple's encoders declare in an `iTunSMPB` tag, in samples. */
export interface Gapless {
  delay: number;
  padding: number;
  samples: number;
}

export function parseITunSmpb(text: string): Gapless | undefined {
  const [, delay = NaN, padding = NaN, samples = NaN] = text
    .trim()
    .split(/\s+/, 4)
    .map((hex) => parseInt(hex, 16));
  return delay >= 0 && padding >= 0 && samples > 0 ? { delay, padding, samples } : undefined;
}
