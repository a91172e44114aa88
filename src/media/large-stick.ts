import { type Listing, listFiles } from '../formats/files/listing.ts';
import { folderOf, within, withoutSuffix } from '../formats/files/paths.ts';
import { ARCHIVE, audioFilter } from '../formats/files/suffixes.ts';
import type { Candidate } from '../formats/shelf.ts';
import type { Shelf, ShelfPart } from '../playback/ports.ts';
import type { SqliteStore } from '../store/store.ts';
import type { Reader } from './reader.ts';
import type { StickShelf } from './shelf.ts';
import { isOneFileBook, liesWithin, MOST_ITEMS, type StickItems } from './stick-window.ts';

/** A larger window is tried where a smaller one holds no whole book, as when a book has many discs. */
const WINDOW_SIZES = [3, 8, MOST_ITEMS];
/** How many books in progress are looked for where they last stood, and how many of those found by sound are tried. */
const MOST_LOOKED_FOR = 20;
const MOST_TRIED = 3;

export interface StickTools {
  path: string;
  reader: Reader;
  store: SqliteStore;
  extensions: string[];
  /** Stands for a listing in the cache. */
  keyOf(listing: Listing): string;
  shelfOf(listing: Listing, signal: AbortSignal): Promise<StickShelf>;
  /** Rejects where there is no book. */
  whole(signal: AbortSignal): Promise<StickShelf>;
}

/** Offers the parts of a large stick where the book to load is likely to be, the cheapest first, and at last all of it. */
export class LargeStick {
  private places?: AsyncGenerator<string | null>;

  constructor(
    private readonly items: StickItems,
    private readonly tools: StickTools,
  ) {}

  async nextShelf(signal: AbortSignal): Promise<Shelf> {
    const next = await (this.places ??= this.likelyPlaces(signal)).next();
    return (next.done ? null : await this.partAt(next.value, signal)) ?? this.tools.whole(signal);
  }

  /** Places on the shelf. Null is its start. */
  private async *likelyPlaces(signal: AbortSignal): AsyncGenerator<string | null> {
    const { store } = this.tools;
    const locations = store.unfinishedLocations(MOST_LOOKED_FOR);
    for (const location of locations) {
      if (location === null || !(await this.items.mayHold(location))) continue;
      yield location;
      break;
    }
    const moved = locations.length > 0 ? await this.findBySound(signal) : [];
    yield* moved.slice(0, MOST_TRIED);
    if (moved.length <= MOST_TRIED) yield null;
  }

  /** Where books in progress lie, the most recent first, by one file of each folder. This takes time for each folder. */
  private async findBySound(signal: AbortSignal): Promise<string[]> {
    const { path, reader, store, extensions } = this.tools;
    const isAudio = audioFilter(extensions);
    const listing = await listFiles(path, signal, (_, names) => {
      const first = names.find(isAudio);
      return names.filter((name) => (isAudio(name) ? name === first || isOneFileBook(name) : !ARCHIVE.test(name)));
    });
    const paths = listing.files.map((file) => file.path).filter(isAudio);
    const key = `${this.tools.keyOf(listing)} fingerprints`;
    const cached = store.cache.getJson<string[][]>(key);
    const samples = cached ?? (await reader.of(listing).run('fingerprint', paths, signal));
    if (!cached) store.cache.setJson(key, samples);
    const locationOf = (file: string): string => (isOneFileBook(file) ? withoutSuffix(file) : folderOf(file));
    return store.unfinishedAmong(samples.map(([fingerprint]) => fingerprint ?? null)).map((i) => locationOf(paths[i]!));
  }

  private async partAt(location: string | null, signal: AbortSignal): Promise<Shelf | null> {
    const { path, reader } = this.tools;
    const sort = (names: string[]): Promise<string[]> => reader.run('sort', names, signal);
    for (const size of WINDOW_SIZES) {
      const window = await this.items.window(size, location === null ? { sort } : { location });
      const { leftOut, before } = window;
      if (leftOut.size === 0) break;
      const listing = await listFiles(path, signal, (folder, names) =>
        names.filter((name) => !leftOut.has(within(folder, name))),
      );
      const found = await this.tools.shelfOf(listing, signal);
      const inner = found.candidates.filter((candidate) => liesWithin(window, candidate));
      const isSought = ({ position, files }: Candidate): boolean =>
        position.startsWith(location!) || files.some((file) => file.startsWith(location!));
      if (!(location === null ? inner[0] && inner[0] === found.candidates[0] : inner.some(isSought))) continue;
      const skipped = found.candidates.indexOf(inner[0]!);
      const part: ShelfPart = {
        isStart: location === null,
        before: before + skipped,
        after: leftOut.size - before + found.size - skipped - inner.length,
        next: (until) => this.nextShelf(until),
        whole: async (index, until) => {
          const shelf = await this.tools.whole(until);
          return { shelf, ...shelf.locate(inner[index]!) };
        },
      };
      return found.only(inner, part);
    }
    return null;
  }
}
