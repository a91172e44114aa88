import type { Fingerprinted, Publication } from '../publication/publication.ts';
import type { EmbeddedPicture } from './audio/container.ts';
import type { Encoding } from './audio/encoding.ts';

/** A publication together with all that is needed to play it. */
export type Book = Publication<Audio> & { cover?: Cover };

/** Where a book's cover picture is: a file of its own, or `embedded` in an audio file. `readCover` reads it. */
export interface Cover {
  source: FileWindow | DeflatedSource;
  embedded?: EmbeddedPicture;
}

export interface Audio extends Fingerprinted {
  source: Source;
  encoding: Encoding;
  /** The ranges of the source that were hashed into `fingerprint`, so that it can be checked without parsing. */
  sampled: ByteRange[];
}

export type ByteRange = [offset: number, length: number];

/** Bytes that can be read in place: a whole file, or an entry stored in a ZIP. */
export interface FileWindow {
  kind: 'file';
  path: string;
  start: number;
  length: number;
}

/**
 * Where a resource's bytes are. In a `Book`, `path` is relative to the shelf's root, so that a cached reading holds
 * wherever the stick is mounted next.
 */
export type Source = FileWindow | DeflatedSource | RemoteSource;

/** A compressed entry of the ZIP at `path`. `length` and `crc` are those of the inflated bytes. */
export interface DeflatedSource {
  kind: 'deflated';
  path: string;
  start: number;
  compressedLength: number;
  length: number;
  crc: number;
}

export interface RemoteSource {
  kind: 'remote';
  url: string;
}

export type { Codecs, Feed, Probe } from './audio/feed-types.ts';
