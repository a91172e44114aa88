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

/** What the installed GStreamer can do. */
export interface Codecs {
  has(element: string): boolean;
  /** Decodes the beginning with whatever decodebin finds. `path` is absolute. Never rejects. */
  probe(source: FileWindow | RemoteSource): Promise<Probe>;
}

export type Probe =
  | { playable: true; duration: number | null }
  /** `missing` has the caps for which no demuxer or decoder is installed. */
  | { playable: false; missing: string[]; message: string };

/** How the engine gets a resource's sound from some time onward. Descriptions and caps never hold a stick's text. */
export type Feed = {
  /** Seconds to play before the encoder's padding begins. Null: until the data ends. */
  length: number | null;
} & (
  | {
      kind: 'ranges';
      /** Of the bytes fed, such as `audio/mpeg,mpegversion=1`. */
      caps: string;
      /** GStreamer elements from those bytes to raw audio, such as `mpegaudioparse ! mpg123audiodec`. Empty: decodebin. */
      decoder: string;
      /** Seconds of decoded sound to drop first, counted in samples: the run-in and the encoder's delay. */
      skip: number;
      /** True: each range is one packet and one buffer. False: the engine cuts ranges as it likes. */
      packets: boolean;
      /** Pieces of [offset, length, offset, length, ...] within the source, asked for as the decoder needs them. */
      ranges: AsyncIterator<Float64Array> | Iterator<Float64Array>;
    }
  | {
      /** GStreamer gets the whole source, and an accurate seek. */
      kind: 'seek';
      /** From a file to raw audio, such as `oggdemux ! opusdec`. Left out: what decodebin finds. */
      decoder?: string;
      from: number;
    }
);
