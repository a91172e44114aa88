import type { Book } from '../formats/audio.ts';
import type { Candidate } from '../formats/shelf.ts';
import type { OpenBook, Shelf, Store } from '../playback/ports.ts';
import { withKnownDurations } from './index-cache.ts';
import { StickBook } from './open-book.ts';
import { type CachedBook, stillHolds, withProofs } from './proof.ts';
import type { Site } from './site.ts';

/** What a new book's load may spend on replacing guessed durations. The rest is done while it plays. */
const MEASURING_MILLISECONDS = 400;

interface Reading {
  index: number;
  book: Book;
  /** Not from the cache. */
  fresh: boolean;
}

/** The books under one path, read when asked for and remembered in the cache. */
export class StickShelf implements Shelf {
  /** Choosing a book reads it, and loading it follows at once. */
  private last?: Reading;

  /** `key` stands for the listing, in the cache. */
  constructor(
    readonly path: string,
    private readonly candidates: Candidate[],
    private readonly key: string,
    private readonly site: Site,
    private readonly store: Store,
  ) {}

  get size(): number {
    return this.candidates.length;
  }

  async glimpses(signal: AbortSignal): Promise<(string | null)[]> {
    const { cache, reader } = this.site;
    const cached = cache.getJson<(string | null)[]>(`${this.key} glimpses`);
    if (cached) return cached;
    const glimpses = await reader.run('glimpse', this.candidates, signal);
    cache.setJson(`${this.key} glimpses`, glimpses);
    return glimpses;
  }

  async read(index: number, signal: AbortSignal): Promise<Book> {
    return withKnownDurations((await this.reading(index, signal)).book, this.site);
  }

  async open(index: number, signal: AbortSignal): Promise<OpenBook> {
    const { book, fresh } = await this.reading(index, signal);
    this.last = undefined;
    const opened = new StickBook(withKnownDurations(book, this.site), this.site);
    if (fresh) await opened.measureFor(MEASURING_MILLISECONDS);
    return opened;
  }

  private async reading(index: number, signal: AbortSignal): Promise<Reading> {
    if (this.last?.index === index) return this.last;
    const { cache, reader, root } = this.site;
    const key = `${this.key} book ${index}`;
    const cached = cache.getJson<CachedBook>(key);
    if (cached) {
      const { book } = cached;
      const resumed = book.clips[this.store.recordOf(book).progress()?.place?.clip ?? 0]?.resource ?? 0;
      if (await stillHolds(cached, resumed, root)) return (this.last = { index, book, fresh: false });
      cache.setJson(`${this.key} glimpses`, null);
    }
    const book = await reader.run('read', this.candidates[index]!, signal);
    const proven = await withProofs(book, root);
    if (proven ?? cached) cache.setJson(key, proven);
    return (this.last = { index, book, fresh: true });
  }
}
