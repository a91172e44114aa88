import { createHash } from 'node:crypto';
import { statSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { LytteError } from '../errors.ts';
import { type Listing, listFiles } from '../formats/files/listing.ts';
import { isSettled } from '../formats/finding/candidate.ts';
import type { Candidate } from '../formats/shelf.ts';
import { Unpacker } from '../formats/unpack.ts';
import type { Library, Shelf } from '../playback/ports.ts';
import type { SqliteStore } from '../store/store.ts';
import { LargeStick, type StickTools } from './large-stick.ts';
import { mountsUnder } from './mounts.ts';
import { READER_SCRIPT } from './process-host.ts';
import { Reader } from './reader.ts';
import { StickShelf } from './shelf.ts';
import { StickItems } from './stick-window.ts';

export interface LibrarySettings {
  extensions: string[];
  allowRemote: boolean;
  unpackFolder: string;
  /** The folder under which sticks are mounted, on an appliance. */
  sticks: string | null;
}

/** Finds the books under a path. A path whose files have been seen before needs no reader. */
export class StickLibrary implements Library {
  constructor(
    private readonly settings: LibrarySettings,
    private readonly store: SqliteStore,
  ) {}

  resolve(path: string): string {
    return resolve(path);
  }

  sticks(): string[] {
    return this.settings.sticks === null ? [] : mountsUnder(resolve(this.settings.sticks));
  }

  async shelf(path: string, signal: AbortSignal): Promise<Shelf> {
    const { store } = this;
    const { extensions, allowRemote, unpackFolder } = this.settings;
    const nothing = { root: path, entry: null, files: [], skipped: [] };
    const reader = new Reader({ listing: nothing, extensions, allowRemote, unpackFolder });
    const tools: StickTools = {
      ...{ path, reader, store, extensions },
      keyOf: (listing) => this.keyOf(listing),
      shelfOf: (listing, until) => this.shelfOf(path, listing, reader.of(listing), until),
      whole: async (until) => {
        const shelf = await tools.shelfOf(await listFiles(path, until), until);
        if (shelf.size === 0) throw new LytteError('no_book', `there is no book in ${path}`);
        return shelf;
      },
    };
    const items = new StickItems(path);
    return (await items.isLarge()) ? new LargeStick(items, tools).nextShelf(signal) : tools.whole(signal);
  }

  private async shelfOf(path: string, listing: Listing, reader: Reader, signal: AbortSignal): Promise<StickShelf> {
    const { store, settings } = this;
    const { cache } = store;
    const key = this.keyOf(listing);
    const cached = cache.getJson<Candidate[]>(key);
    const candidates = cached ?? (await reader.run('find', undefined, signal));
    // A manifest that one bad contact hid must not stay hidden.
    const settled = candidates.every(isSettled);
    if (!cached && settled && candidates.length > 0) cache.setJson(key, candidates);
    const context = {
      root: listing.root,
      reader,
      unpacker: new Unpacker(settings.unpackFolder),
      cache,
      build: build(),
    };
    const shelfKey = settled ? key : `${key} ${digest(JSON.stringify(candidates))}`;
    return new StickShelf(path, candidates, shelfKey, context, store);
  }

  private keyOf(listing: Listing): string {
    const { extensions, allowRemote } = this.settings;
    // The root's name may be a book's title. The rest of its path changes with the USB port.
    const seen = JSON.stringify([{ ...listing, root: basename(listing.root) }, extensions, allowRemote]);
    return `${build()} ${digest(seen)}`;
  }
}

function build(): string {
  const { size, mtimeMs } = statSync(READER_SCRIPT);
  return `${size}-${mtimeMs}`;
}

function digest(text: string): string {
  return createHash('sha256').update(text).digest('base64');
}
