/** Reading a shelf with exact durations, for `inspect` and `prepare`. */
import { randomUUID } from 'node:crypto';
import { rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Book } from '../src/formats/audio.ts';
import { indexMp3 } from '../src/formats/audio/mp3-index.ts';
import { withBytes } from '../src/formats/bytes.ts';
import { faultOf } from '../src/formats/fault.ts';
import { type Candidate, findBooks, readBook } from '../src/formats/shelf.ts';
import { Unpacker } from '../src/formats/unpack.ts';
import { codecs } from '../src/gst/codecs.ts';
import type { Listing } from '../src/formats/files/listing.ts';
import { Progress } from './progress.ts';

export interface Shelved {
  candidate: Candidate;
  book: Book;
}

export async function readExactly(
  listing: Listing,
  settings: { extensions: string[]; allowRemote: boolean },
): Promise<Shelved[]> {
  // Made only when something is inflated, so that a machine with no writable /tmp can read other books.
  const scratch = join(tmpdir(), `lytte-${randomUUID()}`);
  const progress = new Progress();
  const removeScratch = (): void => rmSync(scratch, { recursive: true, force: true });
  const interrupt = (signal: NodeJS.Signals): void => {
    progress.clear();
    removeScratch();
    process.kill(process.pid, signal);
  };
  process.once('SIGINT', interrupt).once('SIGTERM', interrupt);
  try {
    const options = { ...settings, codecs, unpacker: new Unpacker(scratch) };
    const candidates = await findBooks(listing, options);
    const shelf: Shelved[] = [];
    for (const [i, candidate] of candidates.entries()) {
      const which = candidates.length > 1 ? `book ${i + 1} of ${candidates.length}: ` : '';
      const onProgress = (done: number, total: number): void =>
        progress.show(`${which}reading file ${done} of ${total}`, done / total);
      const book = await readBook(listing, candidate, { ...options, onProgress });
      await measure(listing.root, book, options.unpacker, (href, share) =>
        progress.show(`${which}measuring ${href}`, share),
      );
      shelf.push({ candidate, book });
    }
    return shelf;
  } finally {
    process.off('SIGINT', interrupt).off('SIGTERM', interrupt);
    progress.clear();
    removeScratch();
  }
}

/** Replaces each estimated duration by counting the file's frames. */
async function measure(
  root: string,
  book: Book,
  unpacker: Unpacker,
  report: (href: string, share: number) => void,
): Promise<void> {
  const estimated = book.resources.filter((resource) => resource.estimated);
  for (const [i, resource] of estimated.entries()) {
    const { href, audio, duration: guess } = resource;
    if (!audio || audio.source.kind === 'remote') continue;
    try {
      await withBytes(await unpacker.window(root, audio.source), async (bytes) => {
        for await (const { covered, complete } of indexMp3(bytes, audio.encoding)) {
          report(href, (i + Math.min(1, covered / guess!)) / estimated.length);
          if (complete) Object.assign(resource, { duration: covered, estimated: false });
        }
      });
    } catch (error) {
      book.problems.push({ href, ...faultOf(error) });
    }
  }
}
