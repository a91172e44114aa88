/** What the readers of the several file formats share. The supervisor imports it, so it imports nothing heavy. */
import { LytteError } from '../../errors.ts';
import type { ProblemKind } from '../../publication/publication.ts';
import type { ByteRange } from '../audio.ts';
import type { Bytes } from '../bytes.ts';
import type { Encoding } from './encoding.ts';
import type { Payload } from './fingerprint.ts';

export interface Tags {
  title?: string;
  album?: string;
  artist?: string;
  albumArtist?: string;
  /** Audiobooks commonly have their narrator here. */
  composer?: string;
  narrator?: string;
  /** As written: `eng`, `en-GB` or `English`. */
  language?: string;
  /** As written: a year, or a date with or without a time. */
  date?: string;
  track?: number;
  /** The second number in `3/12`. */
  trackCount?: number;
  disc?: number;
  discCount?: number;
}

export interface Chapter {
  /** Empty where there is none. */
  title: string;
  depth: number;
  start: number;
}

/** Filled in as a file is read, so that what was found before some damage is kept. */
export interface Notes {
  tags: Tags;
  chapters: Chapter[];
  warnings: string[];
  /** Where an embedded picture lies in the file. The front cover wins over others. */
  cover?: EmbeddedPicture;
  /** The sound stops before the file's own headers say it should: the rest is cut off, or zeros. */
  cutShort?: true;
}

/** `plain`: the range is the image file itself. `base64`: it is a Vorbis comment's picture block, which may span pages. */
export interface EmbeddedPicture {
  coding: 'plain' | 'base64';
  ranges: ByteRange[];
}

/** The sound in a file. */
export interface Stream {
  encoding: Encoding;
  payload: Payload;
  /** Null leaves it to GStreamer. */
  duration: number | null;
  estimated?: boolean;
}

export const MAX_CHAPTERS = 50_000;
export const MAX_DEPTH = 16;
/** For one tag, list of chapters or header. Only pictures are larger, and they are never read. */
export const MAX_FIELD_BYTES = 4 << 20;
/** For the frames, boxes or blocks in one list. */
export const MAX_ITEMS = 200_000;

export type Unplayable = LytteError & { kind: ProblemKind };

export function unplayable(reason: string, kind: ProblemKind = 'damaged'): Unplayable {
  return Object.assign(new LytteError('unplayable', reason), { kind });
}

export function cutOff(): LytteError {
  return unplayable('the file is cut off; copy it again');
}

export function protectedBy(scheme: string): LytteError {
  return unplayable(`protected by ${scheme}; only a copy without DRM can be played`, 'protected');
}

/** For a file whose end is missing or is nothing but zeros. Its duration is then that of the sound that it has. */
export function noteCutShort(notes: Notes): void {
  if (!notes.cutShort) notes.warnings.push('the file is cut off, and plays as far as it goes');
  notes.cutShort = true;
}

/** Parsers read without checking bounds. Buffer's RangeError, or one of their own, then means a damaged file. */
export function isDamage(error: unknown): error is RangeError {
  return error instanceof RangeError;
}

/** All of a field that should be small. */
export async function readField(bytes: Bytes, start: number, end: number): Promise<Buffer> {
  if (end < start || end - start > MAX_FIELD_BYTES) throw new RangeError('a field has an impossible size');
  return bytes.read(start, end - start);
}

/** Four-character codes and other magic. */
export function ascii(data: Buffer, at: number, length = 4): string {
  return data.toString('latin1', at, at + length);
}

export function uint64be(data: Buffer, at: number): number {
  return Number(data.readBigUInt64BE(at));
}

export function uint64le(data: Buffer, at: number): number {
  return Number(data.readBigUInt64LE(at));
}
