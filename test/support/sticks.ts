// Filling a folder as people fill sticks, and reading it back as the player does.
import { createHash } from 'node:crypto';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { crc32, deflateRawSync } from 'node:zlib';
import { afterAll, expect } from 'vitest';
import type { Book } from '../../src/formats/audio.ts';
import { findBooks, readBook, type ReadOptions } from '../../src/formats/shelf.ts';
import { Unpacker } from '../../src/formats/unpack.ts';
import { codecs } from '../../src/gst/codecs.ts';
import { listFiles } from '../../src/formats/files/listing.ts';
import { pathBytes } from '../../src/path-bytes.ts';
import { Timeline } from '../../src/publication/timeline.ts';
import { be, bytes, id3, le } from './audio-files.ts';

export type Files = Record<string, string | Buffer>;

const scratch = mkdtempSync(join(tmpdir(), 'lytte-sticks-'));
afterAll(() => rmSync(scratch, { recursive: true, force: true }), 120_000);

export const readOptions: ReadOptions = {
  codecs,
  extensions: [],
  allowRemote: false,
  unpacker: new Unpacker(join(scratch, 'unpacked')),
};

/** A new folder called Stick that holds the files. */
export function stick(files: Files): string {
  const root = join(mkdtempSync(join(scratch, 's')), 'Stick');
  mkdirSync(root);
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(pathBytes(dirname(join(root, path))), { recursive: true });
    writeFileSync(pathBytes(join(root, path)), content);
  }
  return root;
}

export async function shelfOf(source: Files | string, options: Partial<ReadOptions> = {}): Promise<Book[]> {
  const listing = await listFiles(typeof source === 'string' ? source : stick(source));
  const books = [];
  for (const candidate of await findBooks(listing, { ...readOptions, ...options })) {
    // Both cross a process boundary.
    const book = await readBook(listing, JSON.parse(JSON.stringify(candidate)), { ...readOptions, ...options });
    books.push(JSON.parse(JSON.stringify(book)));
  }
  return books;
}

export async function bookOf(source: Files | string, options: Partial<ReadOptions> = {}): Promise<Book> {
  const books = await shelfOf(source, options);
  expect(books.map(({ title }) => title)).toHaveLength(1);
  return books[0];
}

export const hrefsOf = (book: Book) => book.resources.map(({ href }) => href);
const rounded = (seconds: number) => Math.round(seconds * 100) / 100;

/** Each as `start title`, with a dash for each level down. */
export const marksOf = (book: Book, kind: 'chapters' | 'pages' = 'chapters') =>
  new Timeline(book)[kind].map(({ start, depth, title }) => `${rounded(start)} ${'-'.repeat(depth)}${title}`);

export const faultsOf = (book: Book, kind: 'problems' | 'warnings' = 'problems') =>
  book[kind].map(({ href, message }) => `${href}: ${message}`);

let serial = 0;

/** MP3 frames of 24 ms each, unlike any others. They are for reading, not for hearing. Tags go by their ID3 names. */
export function mp3(
  seconds = 1,
  tags: Record<string, string | number> = {},
  chapters: [number, string][] = [],
): Buffer {
  const filling = createHash('shake256', { outputLength: 68 }).update(String(++serial)).digest();
  const frame = bytes([0xff, 0xf3, 0x44, 0xc0], Buffer.alloc(24), filling);
  const { tag, text, chapter } = id3(4);
  const frames = [
    ...Object.entries(tags).map(([id, value]) => text(id, String(value))),
    ...chapters.map(([start, title], i) => chapter(`ch${i}`, start, title)),
  ];
  return bytes(frames.length > 0 ? tag(frames) : '', Buffer.alloc(Math.round(seconds / 0.024) * frame.length, frame));
}

/** Untagged audio of 1.2 s under each name. */
export const audio = (...paths: string[]): Files => Object.fromEntries(paths.map((path) => [path, mp3(1.2)]));

export const inFolder = (folder: string, files: Files): Files =>
  Object.fromEntries(Object.entries(files).map(([path, content]) => [`${folder}/${path}`, content]));

export function zip(files: Files, { deflate = false, flags = 0 } = {}): Buffer {
  const [bodies, directory]: Buffer[][] = [[], []];
  let offset = 0;
  for (const [path, content] of Object.entries(files)) {
    const [name, data] = [pathBytes(path), Buffer.from(content)];
    const packed = deflate ? deflateRawSync(data) : data;
    const sizes = bytes(le(crc32(data)), le(packed.length), le(data.length), le(name.length, 2), le(0, 2));
    const shared = bytes(le(20, 2), le(flags, 2), le(deflate ? 8 : 0, 2), be(0), sizes);
    bodies.push(bytes('PK\x03\x04', shared, name, packed));
    directory.push(bytes('PK\x01\x02', le(20, 2), shared, Buffer.alloc(10), le(offset), name));
    offset += bodies.at(-1)!.length;
  }
  const [count, listing] = [le(directory.length, 2), Buffer.concat(directory)];
  return bytes(
    Buffer.concat(bodies),
    listing,
    'PK\x05\x06',
    le(0),
    count,
    count,
    le(listing.length),
    le(offset),
    le(0, 2),
  );
}
