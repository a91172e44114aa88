import { setTimeout as delay } from 'node:timers/promises';
import type { Book } from '../formats/audio.ts';
import type { Mp3Index } from '../formats/audio/mp3-index.ts';
import { cachedIndex, cacheIndex } from './index-cache.ts';
import type { ShelfContext } from './shelf-context.ts';

/** Counting the frames of this much on the way to a seek is quicker than asking for an index. */
const BYTES_WITHOUT_INDEX = 1 << 20;
/** The first words come before any work in the background. */
const START_MILLISECONDS = 1500;
/** Unhurried, it rests twice as long as it reads, so that it takes at most a third of a slow stick's time. */
const REST = { share: 2, longestMilliseconds: 500 };

/** An unfinished index is cached whenever it has grown by this factor, which bounds what is written. */
const GROWTH_BETWEEN_SAVES = 1.25;

interface Waiter {
  resource: number;
  seconds: number;
  resolve(): void;
  reject(error: unknown): void;
}

/** Indexes a book's MP3 files: at once where something waits, else slowly in the background. */
export class Indexer {
  /** The resource that is being heard, which is indexed first. */
  focus = 0;
  /** Whether it may save by itself. */
  mayWrite = false;

  /** What the cache doesn't have yet, and how many seconds of it the cache does have. */
  private readonly growing = new Map<number, { index: Mp3Index; saved: number }>();
  /** Guessed durations first. */
  private readonly left: Set<number>;
  private waiters: Waiter[] = [];
  private working = false;
  private rest = new AbortController();
  private readonly timer: NodeJS.Timeout;

  constructor(
    private readonly book: Book,
    private readonly context: ShelfContext,
    private readonly signal: AbortSignal,
    private readonly onComplete: (resource: number, duration: number) => void,
  ) {
    const wanted = [...book.resources.entries()].filter(([, { audio, estimated }]) => {
      const isLong = audio?.source.kind === 'file' && audio.source.length > BYTES_WITHOUT_INDEX;
      return audio?.encoding.kind === 'mp3' && (estimated || isLong);
    });
    wanted.sort(([, a], [, b]) => Number(b.estimated) - Number(a.estimated));
    this.left = new Set(wanted.map(([resource]) => resource));
    this.timer = setTimeout(() => void this.work(), START_MILLISECONDS);
    signal.addEventListener('abort', () => {
      clearTimeout(this.timer);
      this.rest.abort();
      this.save(1);
      this.release(() => true, signal.reason);
    });
  }

  /** The best index there is for a seek to `seconds`, after waiting for it if the way there is long. */
  async forSeek(resource: number, seconds: number): Promise<Mp3Index | null> {
    const { audio, duration } = this.book.resources[resource]!;
    if (audio?.encoding.kind !== 'mp3') return null;
    const index = this.known(resource);
    const bytesAhead = ((seconds - (index?.covered ?? 0)) / duration!) * (audio.encoding.end - audio.encoding.start);
    if (index?.complete || bytesAhead <= BYTES_WITHOUT_INDEX) return index;
    await this.cover(resource, seconds);
    return this.known(resource);
  }

  /** Resolves once the index reaches `seconds` or is complete. */
  cover(resource: number, seconds: number): Promise<void> {
    const index = this.known(resource);
    if (index?.complete) this.onComplete(resource, index.covered);
    if (index && (index.complete || index.covered >= seconds)) return Promise.resolve();
    return new Promise((resolve, reject) => {
      this.signal.throwIfAborted();
      this.waiters.push({ resource, seconds, resolve, reject });
      this.rest.abort();
      void this.work();
    });
  }

  /** Caches the indexes that are complete, or have grown by this factor. */
  save(growth: number = GROWTH_BETWEEN_SAVES): void {
    for (const [resource, { index, saved }] of this.growing) {
      if (!index.complete && index.covered < saved * growth) continue;
      if (!cacheIndex(this.context, this.book.resources[resource]!.audio!, index)) return;
      this.growing.delete(resource);
    }
  }

  private known(resource: number): Mp3Index | null {
    return this.growing.get(resource)?.index ?? cachedIndex(this.context, this.book.resources[resource]!.audio!);
  }

  private next(): number | undefined {
    if (this.waiters.length > 0) return this.waiters.at(-1)!.resource;
    for (const resource of [this.focus, ...this.left]) {
      if (!this.left.has(resource)) continue;
      const index = this.known(resource);
      if (!index?.complete) return resource;
      // A copy of the same audio may have been indexed.
      this.onComplete(resource, index.covered);
      this.left.delete(resource);
    }
  }

  private async work(): Promise<void> {
    if (this.working) return;
    this.working = true;
    for (let resource; !this.signal.aborted && (resource = this.next()) !== undefined;) {
      const began = performance.now();
      await this.step(resource).catch((error: unknown) => {
        // Playing will meet the same fault, if it lasts, and tell of it.
        this.left.delete(resource);
        this.release((waiter) => waiter.resource === resource, error);
      });
      if (this.waiters.length > 0 || this.signal.aborted) continue;
      this.rest = new AbortController();
      const rest = Math.min((performance.now() - began) * REST.share, REST.longestMilliseconds);
      await delay(rest, null, { signal: this.rest.signal }).catch(() => undefined);
    }
    this.working = false;
  }

  private async step(resource: number): Promise<void> {
    const { context, signal } = this;
    const audio = this.book.resources[resource]!.audio!;
    if (audio.source.kind === 'remote') throw new Error('remote audio takes no index');
    const window = await context.unpacker.window(context.root, audio.source, signal);
    const begun = this.known(resource);
    const index = await context.reader.run('index', { window, encoding: audio.encoding, begun }, signal);
    const saved = this.growing.get(resource)?.saved ?? begun?.covered ?? 0;
    this.growing.set(resource, { index, saved });
    if (this.mayWrite) this.save();
    if (index.complete) {
      this.left.delete(resource);
      this.onComplete(resource, index.covered);
    }
    this.release((waiter) => waiter.resource === resource && (index.complete || waiter.seconds <= index.covered));
  }

  private release(isDue: (waiter: Waiter) => boolean, error?: unknown): void {
    const due = this.waiters.filter(isDue);
    this.waiters = this.waiters.filter((waiter) => !isDue(waiter));
    for (const waiter of due) {
      if (error) waiter.reject(error);
      else waiter.resolve();
    }
  }
}
