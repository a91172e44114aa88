import { basename } from 'node:path';
import type { Book } from '../formats/audio.ts';
import type { Candidate } from '../formats/shelf.ts';
import type { OpenBook, Shelf, ShelfPart } from '../playback/ports.ts';
import type { BookHint, Store } from '../playback/store-port.ts';
import { withKnownDurations } from './index-cache.ts';
import { StickBook } from './open-book.ts';
import { type CachedBook, matchesFiles, toCachedBook } from './cached-book.ts';
import type { ShelfContext } from './shelf-context.ts';

/** What a new book's load may spend on replacing guessed durations. The rest is done while it plays. */
const MEASURING_MILLISECONDS = 400;
/** More than this can't be read from a stick in that time, so the load doesn't wait for it at all. */
const MEASURING_BYTES = 8 << 20;

const volumesOf = ({ volumes }: Candidate): number => volumes?.length ?? 1;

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
  private sampling?: Promise<string[][]>;

  /** `key` stands for the listing, in the cache. */
  constructor(
    readonly path: string,
    readonly candidates: Candidate[],
    private readonly key: string,
    private readonly context: ShelfContext,
    private readonly store: Store,
    readonly part?: ShelfPart,
  ) {}

  /** A shelf of some of these books. */
  only(candidates: Candidate[], part: ShelfPart): StickShelf {
    const key = `${this.key} only ${candidates.map((candidate) => this.candidates.indexOf(candidate)).join()}`;
    return new StickShelf(this.path, candidates, key, this.context, this.store, part);
  }

  /** Where a book that was found in a part of the stick stands here, or else the book that has taken in its files. */
  locate(book: Candidate): { index: number; isSame: boolean } {
    const content = ({ kind, path, archive, archives, files, playlists }: Candidate): string =>
      JSON.stringify([kind, path, archive, archives, files, playlists]);
    const same = this.candidates.findIndex(
      (other) => other.position === book.position && content(other) === content(book),
    );
    if (same >= 0) return { index: same, isSame: volumesOf(this.candidates[same]!) === volumesOf(book) };
    const holds = ({ archive, archives = [], files, volumes = [] }: Candidate): boolean =>
      volumes.some(holds) ||
      (book.archive === null ? files.includes(book.files[0]!) : [archive, ...archives].includes(book.archive));
    return { index: Math.max(0, this.candidates.findIndex(holds)), isSame: false };
  }

  get size(): number {
    return this.candidates.length;
  }

  names(): string[] {
    return this.candidates.map(({ name, position }) => name || basename(position) || basename(this.path));
  }

  async hints(signal: AbortSignal): Promise<BookHint[]> {
    const { cache, reader } = this.context;
    const cached = cache.getJson<string[][]>(`${this.key} samples`);
    const sample = (): Promise<string[][]> =>
      reader.run('sample', this.candidates, signal).finally(() => (this.sampling = undefined));
    const samples = cached ?? (await (this.sampling ??= sample()));
    if (!cached) cache.setJson(`${this.key} samples`, samples);
    return samples.map((fingerprints, index) => ({ location: this.locationOf(index), fingerprints }));
  }

  async read(index: number, signal: AbortSignal): Promise<Book> {
    return withKnownDurations((await this.reading(index, signal)).book, this.context);
  }

  async open(index: number, signal: AbortSignal): Promise<OpenBook> {
    const { book, fresh } = await this.reading(index, signal);
    this.last = undefined;
    const opened = new StickBook(withKnownDurations(book, this.context), this.context);
    const guessed = opened.publication.resources.map(({ estimated, audio }) =>
      estimated && audio?.source.kind !== 'remote' ? (audio?.source.length ?? 0) : 0,
    );
    if (fresh && guessed.reduce((a, b) => a + b, 0) <= MEASURING_BYTES) await opened.measureFor(MEASURING_MILLISECONDS);
    return opened;
  }

  private locationOf(index: number): string {
    return this.candidates[index]!.position.toWellFormed();
  }

  private async reading(index: number, signal: AbortSignal): Promise<Reading> {
    if (this.last?.index === index) return this.last;
    const { cache, reader, root } = this.context;
    const key = `${this.key} book ${index}`;
    const cached = cache.getJson<CachedBook>(key);
    if (cached) {
      const { book } = cached;
      const resumed = book.clips[this.store.recordOf(book).progress()?.place?.clip ?? 0]?.resource ?? 0;
      if (await matchesFiles(cached, resumed, root)) return (this.last = { index, book, fresh: false });
      cache.setJson(`${this.key} samples`, null);
    }
    const book = { ...(await reader.run('read', this.candidates[index]!, signal)), location: this.locationOf(index) };
    const cacheable = await toCachedBook(book, root);
    if (cacheable ?? cached) cache.setJson(key, cacheable);
    return (this.last = { index, book, fresh: true });
  }
}
