import { createHash } from 'node:crypto';
import { statSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { LytteError } from '../errors.ts';
import { isSettled } from '../formats/finding/candidate.ts';
import type { Candidate } from '../formats/shelf.ts';
import { Unpacker } from '../formats/unpack.ts';
import type { Library, Shelf } from '../playback/ports.ts';
import type { SqliteStore } from '../store/store.ts';
import { listFiles } from '../formats/files/listing.ts';
import { mountsUnder } from './mounts.ts';
import { Reader, READER_SCRIPT } from './reader.ts';
import { StickShelf } from './shelf.ts';

export interface LibrarySettings {
  extensions: string[];
  allowRemote: boolean;
  unpackFolder: string;
  /** The folder under which sticks are mounted, on an appliance. */
  sticks: string | null;
}

/** Finds the books under a path. A path whose files have been seen before needs no reader process. */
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
    const { extensions, allowRemote, unpackFolder } = this.settings;
    const { cache } = this.store;
    const listing = await listFiles(path, signal);
    const reader = new Reader({ listing, extensions, allowRemote, unpackFolder });
    const script = statSync(READER_SCRIPT);
    const build = `${script.size}-${script.mtimeMs}`;
    // The root's name may be a book's title. The rest of its path changes with the USB port.
    const seen = JSON.stringify([{ ...listing, root: basename(listing.root) }, extensions, allowRemote]);
    const key = `${build} ${digest(seen)}`;

    const cached = cache.getJson<Candidate[]>(key);
    const candidates = cached ?? (await reader.run('find', undefined, signal));
    if (candidates.length === 0) throw new LytteError('no_book', `there is no book in ${path}`);
    // A manifest that one bad contact hid must not stay hidden.
    const settled = candidates.every(isSettled);
    if (!cached && settled) cache.setJson(key, candidates);
    const context = { root: listing.root, reader, unpacker: new Unpacker(unpackFolder), cache, build };
    return new StickShelf(
      path,
      candidates,
      settled ? key : `${key} ${digest(JSON.stringify(candidates))}`,
      context,
      this.store,
    );
  }
}

function digest(text: string): string {
  return createHash('sha256').update(text).digest('base64');
}
