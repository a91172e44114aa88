import { randomUUID } from 'node:crypto';
import { rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { codeOf, LytteError, messageOf } from '../src/errors.ts';
import { manifestOf } from '../src/formats/books/w3c-writer.ts';
import { readablePath } from '../src/formats/text.ts';
import { listFiles } from '../src/formats/files/listing.ts';
import { pathBytes } from '../src/path-bytes.ts';
import { Timeline } from '../src/publication/timeline.ts';
import { readExactly, type Shelved } from './exact-shelf.ts';
import { counted, faultLines } from './shelf-tree.ts';
import { clockTime, printable } from './text.ts';

export interface PrepareOptions {
  force: boolean;
  extensions: string[];
}

const MANIFEST = 'audiobook.json';

/** Writes audiobook.json for the one book in a folder. Gives the exit status. */
export async function prepare(path: string, { force, extensions }: PrepareOptions): Promise<number> {
  const listing = await listFiles(path);
  if (listing.entry !== null) throw refusal(`${path} is a file; give the folder that holds the book`);
  const isManifest = (file: { path: string }): boolean => file.path.toLowerCase() === MANIFEST;
  const existing = [...listing.files, ...listing.skipped].find(isManifest)?.path;
  const name = existing ?? MANIFEST;
  if (existing && !force) throw refusal(`${join(path, name)} already exists; --force replaces it`);

  const without = {
    files: listing.files.filter((file) => !isManifest(file)),
    skipped: listing.skipped.filter((file) => !isManifest(file)),
  };
  const { book, candidate } = onlyBook(
    path,
    await readExactly({ ...listing, ...without }, { extensions, allowRemote: false }),
  );
  if (book.problems.length > 0) {
    print(process.stderr, [
      `Nothing was written, because "${book.title}" can't be played.`,
      ...faultLines('Problems', book.problems),
    ]);
    return 1;
  }
  // A manifest would leave the missing part out for good.
  const lacking = book.gaps.find(({ kind }) => kind === 'unfinished_download');
  if (lacking)
    throw refusal(`${readablePath(lacking.name)} is an unfinished download; download it again, or delete it`);
  if (candidate.archive !== null || candidate.kind !== 'files') {
    const source = readablePath(candidate.archive ?? candidate.path);
    throw refusal(`"${book.title}" needs no preparing: it plays as it is, from ${source}`);
  }
  const manifest = manifestOf(book, candidate.path);
  await replace(join(listing.root, name), `${JSON.stringify(manifest, null, 2)}\n`).catch((error: unknown) => {
    throw new LytteError('unwritable', `${join(path, name)} can't be written: ${whyUnwritable(error)}`);
  });
  const size = `${counted(book.resources.length, 'file')}, ${clockTime(new Timeline(book).duration)}`;
  print(process.stdout, [
    `Wrote ${join(path, name)}: "${book.title}", ${size}.`,
    ...(book.resources.length > 1 ? [`  Order: ${readablePath(book.order)}`] : []),
    ...faultLines('Warnings', book.warnings),
    'Edit it to change the title, the order or the chapter names, and check the result with lytte inspect.',
  ]);
  return 0;
}

function onlyBook(path: string, shelf: Shelved[]): Shelved {
  if (shelf.length === 0) throw new LytteError('no_book', `no audio files were found in ${path}`);
  if (shelf.length > 1)
    throw refusal(`${path} holds ${shelf.length} books; give each a folder of its own, and prepare that`);
  return shelf[0]!;
}

/** A stick pulled half-way keeps the old file, and a link of that name is replaced, not followed. */
async function replace(path: string, text: string): Promise<void> {
  const partial = pathBytes(join(path, `../.${randomUUID()}`));
  try {
    await writeFile(partial, text, { flag: 'wx', flush: true });
    await rename(partial, pathBytes(path));
  } catch (error) {
    await rm(partial, { force: true }).catch(() => undefined);
    throw error;
  }
}

function whyUnwritable(error: unknown): string {
  const reasons: Record<string, string> = {
    EROFS: 'the stick is mounted read-only',
    EACCES: 'no permission to write there',
    ENOSPC: 'the stick is full',
    EISDIR: 'a folder has that name',
  };
  return reasons[codeOf(error) ?? ''] ?? messageOf(error);
}

function refusal(message: string): LytteError {
  return new LytteError('refused', message);
}

function print(stream: NodeJS.WriteStream, lines: string[]): void {
  stream.write(`${lines.map(printable).join('\n')}\n`);
}
