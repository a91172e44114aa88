/** What the readers of the several file formats share. */
import { isUtf8 } from 'node:buffer';
import { LytteError } from '../../errors.ts';
import type { Bytes } from '../bytes.ts';
import type { Encoding } from './encoding.ts';
import type { Payload } from './fingerprint.ts';

export interface Tags {
  title?: string;
  album?: string;
  artist?: string;
  track?: number;
  disc?: number;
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

export function unplayable(reason: string): LytteError {
  return new LytteError('unplayable', reason);
}

export function cutOff(): LytteError {
  return unplayable('the file is cut off; copy it again');
}

export function protectedBy(scheme: string): LytteError {
  return unplayable(`protected by ${scheme}; only a copy without DRM can be played`);
}

export const CUT_OFF_WARNING = 'the file is cut off, and plays as far as it goes';

/** Parsers read without checking bounds. Buffer's RangeError, or one of their own, then means a damaged file. */
export function isDamage(error: unknown): error is RangeError {
  return error instanceof RangeError;
}

/** Reads a part that the sound can do without: damage to it is only a warning. */
export async function optional(notes: Notes, part: string, read: () => Promise<void> | void): Promise<void> {
  try {
    await read();
  } catch (error) {
    if (!isDamage(error)) throw error;
    notes.warnings.push(`its ${part} are damaged, and some may be missing`);
  }
}

/** All of a field that should be small. */
export async function readField(bytes: Bytes, start: number, end: number): Promise<Buffer> {
  if (end < start || end - start > MAX_FIELD_BYTES) throw new RangeError('a field has an impossible size');
  return bytes.read(start, end - start);
}

export function addChapter(chapters: Chapter[], title: string, start: number, depth = 0): void {
  if (chapters.length >= MAX_CHAPTERS) throw new RangeError('too many chapters');
  if (start >= 0 && Number.isFinite(start)) chapters.push({ title: tidy(title), depth, start });
}

/** The first value found for a tag stays. A name that is undefined is a tag of no interest. */
export function setTag(tags: Tags, name: keyof Tags | undefined, value: string): void {
  if (name === 'track' || name === 'disc') {
    const number = /^\s*(\d{1,9})/.exec(value);
    if (number) tags[name] ??= Number(number[1]);
  } else if (name && tidy(value)) {
    tags[name] ??= tidy(value);
  }
}

function tidy(text: string): string {
  return text.slice(0, 1000).split('\0')[0]!.replace(/\s+/g, ' ').trim();
}

/** `1:02:03.5`, `62:03.5` or `3723.5` as seconds; otherwise NaN. */
export function clockSeconds(text: string): number {
  if (!/^(\d+:){0,2}\d+([.,]\d+)?$/.test(text.trim())) return NaN;
  return text.split(':').reduce((sum, part) => sum * 60 + Number(part.replace(',', '.')), 0);
}

/** UTF-16 by its byte-order mark; else UTF-8 if it is valid; else Windows-1252, which "Latin-1" tags really are. */
export function textOf(data: Buffer): string {
  if (data[0] === 0xff && data[1] === 0xfe) return data.toString('utf16le', 2);
  if (data[0] === 0xfe && data[1] === 0xff) return utf16be(data.subarray(2));
  // Without `stream`, Node 20 decodes Windows-1252 as Latin-1.
  return isUtf8(data) ? data.toString() : new TextDecoder('windows-1252').decode(data, { stream: true });
}

export function utf16be(data: Buffer): string {
  return Buffer.from(data.subarray(0, data.length & ~1))
    .swap16()
    .toString('utf16le');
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
