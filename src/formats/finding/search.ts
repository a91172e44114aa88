/** Finds the books in a volume: first those with a manifest, then the audio that is left. */
import { isUnder } from '../../paths.ts';
import type { Problem } from '../../publication/publication.ts';
import type { AudioReader } from '../audio-reader.ts';
import { MANIFESTS, readListed } from '../books/manifests.ts';
import { faultOf } from '../fault.ts';
import { filesAmong } from '../files/links.ts';
import { folderOf, groupBy, nameOf, suffixOf, withoutSuffix } from '../files/paths.ts';
import { audioFilter, PLAYLIST } from '../files/suffixes.ts';
import { SKIP_FAULTS, type Volume } from '../files/volume.ts';
import { type Candidate, faulty, newCandidate } from './candidate.ts';
import { homeOf } from './discs.ts';
import { findDownloads, withDownloads } from './downloads.ts';
import type { Facts } from './evidence.ts';
import { groupFiles } from './grouping.ts';
import { applyPlaylists, NONE_EXIST, type UnusableList } from './playlists.ts';
import { Survey } from './survey.ts';

export interface SearchOptions {
  extensions: string[];
  allowRemote: boolean;
}

interface Manifests {
  listed: Candidate[];
  /** The files of those books. */
  claimed: Set<string>;
  /** By folder, the book whose manifest or audio lies there. Other audio in such a folder is no book of its own. */
  owners: Map<string, Candidate>;
  unusable: UnusableList[];
}

/** In no particular order. */
export async function search(volume: Volume, reader: AudioReader, options: SearchOptions): Promise<Candidate[]> {
  const isAudio = audioFilter(options.extensions);
  const downloads = await findDownloads(volume, isAudio);
  const leftovers = new Set(downloads.named.values());
  const paths = [...volume.paths, ...volume.skipped.map(({ path }) => path), ...downloads.named.keys()];
  const audio = new Set(paths.filter((path) => isAudio(path) && !leftovers.has(path)));
  const { listed, claimed, owners, unusable } = await readManifests(volume, options);

  const unclaimed = [...audio].filter((path) => !claimed.has(path));
  const loose: string[][] = [];
  const packaged = reader.isPacked ? owners.get('') : undefined;
  const ownerOf = (folder: string): Candidate | undefined =>
    owners.get(folder) ?? (owners.size > 0 ? owners.get(homeOf(folder)) : undefined) ?? packaged;
  for (const file of downloads.named.keys()) {
    const book = audio.has(file) ? ownerOf(folderOf(file)) : undefined;
    if (book) (book.unfinished ??= []).push(file);
  }
  for (const [folder, files] of groupBy(unclaimed, folderOf)) {
    const book = ownerOf(folder);
    if (!book) loose.push(files);
    else for (const file of files) if (!downloads.named.has(file)) book.warnings.push(unlisted(file, book.path));
  }
  const grouped = await groupFiles(loose.flat(), new Survey((path) => factsOf(volume, reader, path), reader.isPacked));
  const found = grouped.books.map(({ folder, files, why, ...names }) =>
    newCandidate('files', folder, { ...names, grouping: why, files: files.map(({ path }) => path) }),
  );
  const originals = new Map(grouped.copies.map(({ path, of }) => [path, of]));
  const ofFiles = await applyPlaylists(volume, found, claimed, originals, unusable);
  const copiesOf = groupBy(
    grouped.copies.filter(({ path }) => !downloads.named.has(path)),
    ({ of }) => of,
  );
  for (const book of ofFiles)
    if (book.kind === 'files') book.copies = book.files.flatMap((file) => copiesOf.get(file) ?? []);

  const books = withDownloads([...listed, ...ofFiles], downloads, audio);
  const nearest = nearestBooks(books);
  for (const { href, kind, message, folder, instead } of unusable) {
    const book = nearest.get(folder);
    if (book)
      book.warnings.push({ href, kind, message: `is passed over: ${message.replace(/^(is|has|lists) /, 'it $1 ')}` });
    else if (instead) {
      books.push(instead);
      if (!PLAYLIST.test(href)) nearest.set(folder, instead);
    }
  }
  noteSkipped(volume, books, audio);
  if (reader.failedPeeks.length > 0) for (const book of books) book.isProvisional = true;
  return books;
}

async function factsOf(volume: Volume, reader: AudioReader, path: string): Promise<Facts | undefined> {
  const parsed = await reader.peek(path);
  if (!parsed) return undefined;
  // The rest of what was parsed, such as a long book's tables of packets, is too large to keep for a whole stick.
  const { tags, chapters, duration, fingerprint, cutShort } = parsed;
  const hasCueSheet = [withoutSuffix(path), path].some(
    (stem) => volume.has(`${stem}.cue`) || volume.has(`${stem}.CUE`),
  );
  return { tags, chapters, duration, fingerprint, cutShort, hasCueSheet, bytes: (await volume.source(path)).length };
}

function unlisted(file: string, manifest: string): Problem {
  return { href: file, message: `is not listed in ${nameOf(manifest)}, and so is not played; add it there` };
}

async function readManifests(volume: Volume, { allowRemote }: SearchOptions): Promise<Manifests> {
  const [listed, unusable]: [Candidate[], UnusableList[]] = [[], []];
  const [claimed, owners] = [new Set<string>(), new Map<string, Candidate>()];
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
      if (owners.has(draft.base) ? files.length === 0 || files.some(isTaken) : files.length > 0 && files.every(isTaken))
        continue;
      if (files.length > 0 || draft.protection || (allowRemote && links.some(({ kind }) => kind === 'remote'))) {
        listed.push(book);
        const folders = links
          .map(({ target }) => folderOf(target))
          .filter((folder) => folder !== draft.base && isUnder(folder, draft.base));
        for (const folder of [draft.base, ...folders]) owners.set(folder, book);
        for (const file of [...files, ...(draft.owns ?? [])]) claimed.add(file);
      } else unusable.push({ href: path, ...NONE_EXIST, folder: draft.base, instead: book });
    } catch (error) {
      const fault = faultOf(error);
      // Any web page may be called index.html.
      const instead = /^index\./i.test(nameOf(path)) ? undefined : faulty(path, fault);
      unusable.push({ href: path, ...fault, folder: folderOf(path), instead });
    }
  }
  return { listed, claimed, owners, unusable };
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
function noteSkipped(volume: Volume, books: Candidate[], audio: Set<string>): void {
  if (volume.skipped.length === 0) return;
  const nearest = nearestBooks(books);
  const byHome = new Map(
    books.filter(({ kind }) => kind === 'files').map((book) => [homeOf(folderOf(book.files[0]!)), book]),
  );
  for (const { path, reason } of volume.skipped) {
    if (audio.has(path) || (reason !== 'no_permission' && suffixOf(path) !== '')) continue;
    const fault = { href: path, ...SKIP_FAULTS[reason] };
    const holed = byHome.get(homeOf(path));
    if (holed) holed.problems.push(fault);
    else (nearest.get(folderOf(path)) ?? books[0])?.warnings.push(fault);
  }
}
