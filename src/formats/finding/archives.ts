/** ZIP files beside one another: the parts of one download, or a second copy of a book. */
import { isUnder } from '../../paths.ts';
import { AudioReader, type ReadOptions } from '../audio-reader.ts';
import type { FileWindow } from '../audio.ts';
import { folderOf, groupBy, nameOf, stemOf, within } from '../files/paths.ts';
import { type LocalSource, Volume } from '../files/volume.ts';
import { openZip } from '../files/zip.ts';
import { readablePath } from '../text.ts';
import { type Candidate, newCandidate } from './candidate.ts';
import { audioFile, type Facts, learn } from './evidence.ts';
import { isNumbered } from './join-clues.ts';
import { joinSiblings } from './join.ts';
import { labelOf } from './labels.ts';

/** The files that a candidate's paths lead to. `outer` is the stick. */
export async function openArchives(outer: Volume, { archive, archives }: Candidate): Promise<Volume> {
  const open = async (path: string): Promise<Volume> => openZip(outer.root, (await outer.source(path)) as FileWindow);
  if (!archives) return archive === null ? outer : open(archive);
  const sources = new Map<string, () => Promise<LocalSource>>();
  for (const path of archives) {
    const zip = await open(path);
    for (const inner of zip.paths) sources.set(within(nameOf(path), inner), () => zip.source(inner));
  }
  return new Volume(outer.root, sources);
}

/** `books` are all that were found on the stick `outer` and in its ZIP files. */
export async function reconcileArchives(books: Candidate[], outer: Volume, options: ReadOptions): Promise<Candidate[]> {
  const peek = async (book: Candidate, path: string): Promise<Facts | undefined> => {
    const volume = await openArchives(outer, book).catch(() => undefined);
    return volume && new AudioReader(volume, options, book.archive !== null).peek(path);
  };
  // The empty ZIP that stands in for an unfinished download is not also reported as damaged.
  const unfinished = new Set(books.filter(isUnfinished).map(({ path }) => path));
  const shelf = new Set(
    books.filter((book) => book.kind !== 'faulty' || isUnfinished(book) || !unfinished.has(book.path)),
  );
  const inArchive = groupBy(shelf, ({ archive }) => archive);
  const packed = [...inArchive].flatMap(([archive, held]) =>
    archive !== null && held.length === 1 && held[0]!.kind === 'files' ? held : [],
  );
  if (packed.length === 0) return [...shelf];

  const unpacked = (inArchive.get(null) ?? []).filter(({ kind }) => kind === 'files');
  packed.sort((a, b) => a.archive!.length - b.archive!.length);
  const namesakes = groupBy([...unpacked, ...packed], ({ files }) => files.map(nameOf).sort().join('/'));
  for (const alike of namesakes.values()) {
    const bySizes = new Map<string, Candidate>();
    for (const book of alike.length > 1 && alike.at(-1)!.archive !== null ? alike : []) {
      const sizes = await sizesOf(outer, book);
      const original = bySizes.get(sizes);
      if (!original || book.archive === null || !isUnder(original.archive ?? original.path, folderOf(book.archive))) {
        bySizes.set(sizes, book);
        continue;
      }
      const [ours, theirs] = [await peek(book, middleOf(book)), await peek(original, middleOf(original))];
      if (!ours || ours.fingerprint !== theirs?.fingerprint) continue;
      shelf.delete(book);
      original.grouping = [original.grouping, `${readablePath(nameOf(book.archive))} holds the same, and is left out`]
        .filter(Boolean)
        .join('; ');
    }
  }

  for (const [folder, zips] of groupBy(
    packed.filter((book) => shelf.has(book)),
    ({ archive }) => folderOf(archive!),
  )) {
    const siblings = zips.map((book) => {
      const name = stemOf(book.archive!);
      return { name, label: labelOf(name), files: book.files.map(audioFile), book };
    });
    for (const { label, files, book } of siblings.length > 1 ? siblings : []) {
      if (isNumbered(label)) learn(files[0]!, await peek(book, files[0]!.path));
    }
    for (const { members, title, why } of joinSiblings(siblings, nameOf(folder)).sets) {
      if (members.length === 1) continue;
      for (const { book } of members) shelf.delete(book);
      const name = title || stemOf(`${folder}.zip`);
      shelf.add({
        ...joined(members.map(({ book }) => book)),
        name: folder || title ? name : '',
        grouping: `one book in several ZIP files: ${why.replaceAll('folders', 'names')}`,
      });
    }
  }
  return [...shelf];
}

function isUnfinished({ kind, problems }: Candidate): boolean {
  return kind === 'faulty' && problems[0]?.kind === 'unfinished_download';
}

function middleOf({ files }: Candidate): string {
  return files.toSorted()[files.length >> 1]!;
}

async function sizesOf(outer: Volume, book: Candidate): Promise<string> {
  try {
    const volume = await openArchives(outer, book);
    const sizes: number[] = [];
    for (const path of book.files.toSorted()) sizes.push((await volume.source(path)).length);
    return sizes.join();
  } catch {
    return book.position;
  }
}

function joined(parts: Candidate[]): Candidate {
  const all = <Item>(itemsOf: (part: Candidate, inside: (path: string) => string) => Item[]): Item[] =>
    parts.flatMap((part) => itemsOf(part, (path) => within(nameOf(part.archive!), path)));
  return newCandidate('files', '', {
    archive: parts[0]!.archive,
    archives: parts.map(({ archive }) => archive!),
    position: parts[0]!.position,
    files: all(({ files }, inside) => files.map(inside)),
    playlists: all(({ playlists }, inside) => playlists.map(inside)),
    unfinished: all(({ unfinished = [] }, inside) => unfinished.map(inside)),
    copies: all(({ copies = [] }, inside) =>
      copies.map((copy) => ({ ...copy, path: inside(copy.path), of: inside(copy.of) })),
    ),
    problems: all(({ problems }, inside) => problems.map((problem) => ({ ...problem, href: inside(problem.href) }))),
    warnings: all(({ warnings }, inside) => warnings.map((warning) => ({ ...warning, href: inside(warning.href) }))),
  });
}
