/** Finds the books in a volume: first those with a manifest, then the audio that is left. */
import { isUnder } from '../../paths.ts';
import type { AudioReader } from '../audio-reader.ts';
import { MANIFESTS, readListed } from '../books/manifests.ts';
import { filesAmong } from '../files/links.ts';
import { folderOf, nameOf, suffixOf } from '../files/paths.ts';
import { audioFilter, PLAYLIST } from '../files/suffixes.ts';
import { reasonOf, SKIP_REASONS, type Volume } from '../files/volume.ts';
import { type Candidate, faulty, newCandidate } from './candidate.ts';
import { type Home, homesOf } from './discs.ts';
import { booksOfFiles } from './folders.ts';
import { applyPlaylists, type Dud, NONE_EXIST, unlisted } from './playlists.ts';

export interface SearchOptions {
  extensions: string[];
  allowRemote: boolean;
}

interface Manifests {
  listed: Candidate[];
  /** The files of those books. */
  claimed: Set<string>;
  /** By folder, the book whose manifest or audio lies there. Other audio in such a folder is no book of its own. */
  keepers: Map<string, Candidate>;
  duds: Dud[];
}

/** In no particular order. */
export async function search(volume: Volume, reader: AudioReader, options: SearchOptions): Promise<Candidate[]> {
  const skipped = volume.skipped.map(({ path }) => path);
  const audio = [...volume.paths, ...skipped].filter(audioFilter(options.extensions));
  const homeOf = homesOf([...audio.map(folderOf), ...skipped]);
  const { listed, claimed, keepers, duds } = await readManifests(volume, options);

  const loose: string[] = [];
  const packaged = reader.isPacked ? keepers.get('') : undefined;
  for (const file of audio.filter((path) => !claimed.has(path))) {
    const book = keepers.get(folderOf(file)) ?? keepers.get(homeOf(folderOf(file)).key) ?? packaged;
    if (book) book.warnings.push(unlisted(file, book.path));
    else loose.push(file);
  }
  const books = [
    ...listed,
    ...(await applyPlaylists(volume, await booksOfFiles(loose, homeOf, reader), claimed, duds)),
  ];
  const nearest = nearestBooks(books);
  for (const { href, message, folder, instead } of duds) {
    const book = nearest.get(folder);
    if (book) book.warnings.push({ href, message: `is passed over: ${message.replace(/^(is|has|lists) /, 'it $1 ')}` });
    else if (instead) {
      books.push(instead);
      if (!PLAYLIST.test(href)) nearest.set(folder, instead);
    }
  }
  noteSkipped(volume, books, homeOf, new Set(audio));
  return books;
}

async function readManifests(volume: Volume, { allowRemote }: SearchOptions): Promise<Manifests> {
  const [listed, duds]: [Candidate[], Dud[]] = [[], []];
  const [claimed, keepers] = [new Set<string>(), new Map<string, Candidate>()];
  const marked = MANIFESTS.flatMap(({ marks }) => volume.paths.filter((path) => marks.test(path)));
  // What a person has typed or prepared outranks what came with the book.
  const own = marked.filter((path) => /^audiobook\./i.test(nameOf(path)));
  const untried = new Set([...own, ...marked]);
  for (const path of untried) {
    try {
      const draft = await readListed(volume, path, true);
      if (!draft) continue;
      for (const file of draft.owns ?? []) untried.delete(file);
      const links = draft.parts.map(({ link }) => link);
      const files = filesAmong(links);
      const book = newCandidate('listed', path, { position: draft.base, files });
      const isTaken = (file: string): boolean => claimed.has(file);
      // A second description of a book that is already found.
      if (
        keepers.has(draft.base) ? files.length === 0 || files.some(isTaken) : files.length > 0 && files.every(isTaken)
      )
        continue;
      if (files.length > 0 || draft.protection || (allowRemote && links.some(({ kind }) => kind === 'remote'))) {
        listed.push(book);
        const folders = links
          .map(({ target }) => folderOf(target))
          .filter((folder) => folder !== draft.base && isUnder(folder, draft.base));
        for (const folder of [draft.base, ...folders]) keepers.set(folder, book);
        for (const file of [...files, ...(draft.owns ?? [])]) claimed.add(file);
      } else duds.push({ href: path, message: NONE_EXIST, folder: draft.base, instead: book });
    } catch (error) {
      const message = reasonOf(error);
      // Any web page may be called index.html.
      const instead = /^index\./i.test(nameOf(path)) ? undefined : faulty(path, message);
      duds.push({ href: path, message, folder: folderOf(path), instead });
    }
  }
  return { listed, claimed, keepers, duds };
}

/** For each folder, the book in it, else the first one below it. */
function nearestBooks(books: Candidate[]): Map<string, Candidate> {
  const folderOfBook = (book: Candidate): string => (book.kind === 'files' ? book.path : folderOf(book.path));
  const nearest = new Map(books.toReversed().map((book) => [folderOfBook(book), book]));
  for (const book of books) {
    for (let folder = folderOfBook(book); folder !== '';) {
      folder = folderOf(folder);
      if (!nearest.has(folder)) nearest.set(folder, book);
    }
  }
  return nearest;
}

/** A disc that can't be read leaves a hole in its book. Any other folder may be a book that is missed. */
function noteSkipped(volume: Volume, books: Candidate[], homeOf: (folder: string) => Home, audio: Set<string>): void {
  const nearest = nearestBooks(books);
  const byHome = new Map(
    books.filter(({ kind }) => kind === 'files').map((book) => [homeOf(folderOf(book.files[0]!)).key, book]),
  );
  for (const { path, reason } of volume.skipped) {
    if (audio.has(path) || (reason !== 'no_permission' && suffixOf(path) !== '')) continue;
    const fault = { href: path, message: SKIP_REASONS[reason] };
    const holed = byHome.get(homeOf(path).key);
    if (holed) holed.problems.push(fault);
    else (nearest.get(folderOf(path)) ?? books[0])?.warnings.push(fault);
  }
}
