import { createReadStream } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream';
import { codeOf, LytteError } from '../errors.ts';
import { pathBytes } from '../path-bytes.ts';
import type { DeflatedSource } from './audio.ts';
import { isBomb, LIMITS, overLimit } from './limits.ts';
import { zlib } from './libraries.ts';

const PIECE_BYTES = 256 * 1024;

/** Yields a ZIP entry's bytes, never more than it declares, and throws at the end unless its checksum holds. */
export async function* inflate(root: string, source: DeflatedSource): AsyncGenerator<Buffer> {
  const { path, start, compressedLength, length } = source;
  if (isBomb(compressedLength, length)) {
    throw overLimit(`inflates to more than ${LIMITS.inflationRatio} times its packed size; unpack the ZIP first`);
  }
  if (length === 0) return;
  if (compressedLength === 0) throw damaged();
  const range = { start, end: start + compressedLength - 1, highWaterMark: PIECE_BYTES };
  const inflater = zlib().createInflateRaw({ chunkSize: PIECE_BYTES });
  // A failure on either side destroys the inflater, and so reaches the loop below.
  pipeline(createReadStream(pathBytes(join(root, path)), range), inflater, () => undefined);
  let [size, crc] = [0, 0];
  try {
    for await (const piece of inflater as AsyncIterable<Buffer>) {
      size += piece.length;
      if (size > length) throw damaged();
      crc = zlib().crc32(piece, crc);
      yield piece;
    }
  } catch (error) {
    throw codeOf(error)?.startsWith('Z_') ? damaged() : error;
  }
  if (size !== length || crc !== source.crc) throw damaged();
}

export async function inflateWhole(root: string, source: DeflatedSource): Promise<Buffer> {
  const whole = Buffer.allocUnsafe(source.length);
  let filled = 0;
  for await (const piece of inflate(root, source)) filled += piece.copy(whole, filled);
  return whole;
}

function damaged(): LytteError {
  return new LytteError('unplayable', 'is damaged inside the ZIP; copy the ZIP again');
}
