import type { Unpacker } from '../formats/unpack.ts';
import type { Cache } from '../store/cache.ts';
import type { Reader } from './reader.ts';

/** What the parts that work on one shelf share. */
export interface ShelfContext {
  /** What the books' source paths are relative to. */
  root: string;
  reader: Reader;
  unpacker: Unpacker;
  cache: Cache;
  /** Starts every cache key. Another build of the readers may read the same file otherwise. */
  build: string;
}
