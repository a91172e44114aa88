import type { Book } from '../formats/audio.ts';
import { PEAKS_A_SECOND } from '../playback/ports.ts';
import type { Indexer } from './indexer.ts';
import type { Reader } from './reader.ts';

const TILE_SECONDS = 60;
const TILE_PEAKS = TILE_SECONDS * PEAKS_A_SECOND;

/** A book's peaks. Each minute of a resource is decoded when first asked for, and kept while the book is loaded. */
export class Peaks {
  private readonly tiles = new Map<string, Promise<Float32Array>>();
  /** One minute at a time, however many ask. */
  private queue: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly book: { readonly publication: Book },
    private readonly indexer: Indexer,
    private readonly reader: Reader,
    private readonly signal: AbortSignal,
  ) {}

  async between(resource: number, first: number, end: number): Promise<number[]> {
    const peaks: number[] = [];
    for (let tile = Math.floor(first / TILE_PEAKS); tile * TILE_PEAKS < end; tile++) {
      const start = tile * TILE_PEAKS;
      peaks.push(...(await this.tile(resource, tile)).subarray(Math.max(0, first - start), end - start));
    }
    return peaks;
  }

  private tile(resource: number, tile: number): Promise<Float32Array> {
    const key = `${resource} ${tile}`;
    const known = this.tiles.get(key);
    if (known) return known;
    const peaks = this.queue.then(async () => {
      const from = tile * TILE_SECONDS;
      const index = await this.indexer.forSeek(resource, from);
      const job = { resource: this.book.publication.resources[resource]!, from, to: from + TILE_SECONDS, index };
      return this.reader.run('peaks', job, this.signal);
    });
    this.tiles.set(key, peaks);
    this.queue = peaks.catch(() => this.tiles.delete(key));
    return peaks;
  }
}
