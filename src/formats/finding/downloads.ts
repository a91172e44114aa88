/** What browsers and download managers leave of a download that did not finish. */
import type { Draft } from '../draft.ts';
import type { Fault } from '../fault.ts';
import { linkWithFault } from '../files/links.ts';
import { folderOf, groupBy, nameOf } from '../files/paths.ts';
import { ARCHIVE } from '../files/suffixes.ts';
import type { Volume } from '../files/volume.ts';
import { type Candidate, faulty } from './candidate.ts';

const UNFINISHED = /\.(part|partial|crdownload|opdownload|download|filepart|incomplete|tmp|!ut|!qb|!bt|bc!)$/i;
/** Chrome's name for a download that it has not yet named, in any language. */
const UNNAMED = /^[^.]* \d+\.(crdownload|opdownload)$/i;
/** Firefox puts eight random characters after the name's first dot. */
const RANDOM_PART = /^([^.]*)\.[\w-]{8}(?=\.)/;

export const UNFINISHED_FAULT: Fault = {
  kind: 'unfinished_download',
  message: 'is a download that did not finish; download it again',
};

export interface Downloads {
  /** By the path that each audio file or ZIP would have had, the file that is there to show for it. */
  named: Map<string, string>;
  /** Those whose names don't say what they would have been. */
  unnamed: string[];
}

/** What is left beside a download that succeeded later is not counted. */
export async function findDownloads(volume: Volume, isAudio: (path: string) => boolean): Promise<Downloads> {
  const downloads: Downloads = { named: new Map(), unnamed: [] };
  for (const path of volume.paths) {
    // Safari keeps the file in a folder that has the suffix.
    const marked = [path, folderOf(path)].find((each) => UNFINISHED.test(each));
    if (marked === undefined || (marked !== path && `${nameOf(path)}.download` !== nameOf(marked))) continue;
    const written = marked.replace(UNFINISHED, '');
    const plain = written.replace(/[^/]*$/, (name) => name.replace(RANDOM_PART, '$1'));
    const meant = !volume.has(written) && volume.has(plain) ? plain : written;
    if (UNNAMED.test(nameOf(path))) downloads.unnamed.push(path);
    else if ((isAudio(meant) || isAudioArchive(meant)) && !(await hasContent(volume, meant)))
      downloads.named.set(meant, path);
  }
  return downloads;
}

/** An unfinished download is a gap in its book. Where nothing of the book has arrived, it is a problem. */
export function withDownloads(found: Candidate[], { named, unnamed }: Downloads, audio: Set<string>): Candidate[] {
  const books = found.map((book) => {
    const unfinished = book.kind === 'files' ? book.files.filter((file) => named.has(file)) : [];
    if (unfinished.length === 0) return book;
    if (unfinished.length < book.files.length) return { ...book, unfinished };
    return { ...faulty(unfinished[0]!, UNFINISHED_FAULT), name: book.name, position: book.position };
  });
  for (const archive of named.keys()) if (!audio.has(archive)) books.push(faulty(archive, UNFINISHED_FAULT));
  const foldersOf = (book: Candidate): string[] => [
    ...new Set((book.files.length > 0 ? book.files : [book.path]).map(folderOf)),
  ];
  const inFolder = groupBy(
    books.flatMap((book) => foldersOf(book).map((folder) => ({ folder, book }))),
    ({ folder }) => folder,
  );
  for (const [folder, paths] of groupBy(unnamed, folderOf)) {
    const [first, ...others] = inFolder.get(folder)?.map(({ book }) => book) ?? [];
    if (!first) books.push(faulty(paths[0]!, UNFINISHED_FAULT));
    else if (first.kind === 'files' && first.files.length > 1 && others.length === 0)
      first.unfinished = [...(first.unfinished ?? []), ...paths];
    // Beside books that are whole, nothing says that it is a part of one.
    else for (const href of paths) first.warnings.push({ href, ...UNFINISHED_FAULT });
  }
  return books;
}

/** Gives the true reason why a manifest's file is missing or empty. A download that it doesn't list gets a warning. */
export function withUnfinished(draft: Draft, paths: string[] = []): Draft {
  const [unfinished, unlisted] = [new Set(paths), new Set(paths)];
  for (const part of draft.parts.filter(({ link }) => unfinished.has(link.target))) {
    part.link = linkWithFault(part.link.target, UNFINISHED_FAULT);
    unlisted.delete(part.link.target);
  }
  for (const href of unlisted) draft.warnings.push({ href, ...UNFINISHED_FAULT });
  return draft;
}

function isAudioArchive(path: string): boolean {
  return ARCHIVE.test(path) && !/\.epub$/i.test(path);
}

async function hasContent(volume: Volume, path: string): Promise<boolean> {
  return (
    volume.has(path) &&
    (await volume.source(path).then(
      ({ length }) => length > 0,
      () => true,
    ))
  );
}
