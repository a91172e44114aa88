/** The way in to the formats: which books a listing holds, and what each of them is. */
import { basename } from 'node:path';
import { LytteError } from '../errors.ts';
import type { Problem } from '../publication/publication.ts';
import type { Listing } from './files/listing.ts';
import { assemble } from './assemble.ts';
import { AudioReader, type ReadOptions } from './audio-reader.ts';
import type { Book, FileWindow } from './audio.ts';
import { fingerprintOfUrl } from './audio/fingerprint.ts';
import { joinVolumes } from './books/daisy-set.ts';
import { draftFolder } from './books/folder.ts';
import { listsAudio, readByFormat } from './books/manifests.ts';
import { type Draft, malformed } from './draft.ts';
import { faultOf } from './fault.ts';
import { filesAmong } from './files/links.ts';
import { folderOf, nameOf, relativeTo, stemOf, within, withoutSuffix } from './files/paths.ts';
import { ARCHIVE } from './files/suffixes.ts';
import { Volume } from './files/volume.ts';
import { isZip, openZip } from './files/zip.ts';
import { openArchives, reconcileArchives } from './finding/archives.ts';
import { faulty, newCandidate } from './finding/candidate.ts';
import { withUnfinished } from './finding/downloads.ts';
import { sortByPath } from './finding/names.ts';
import { search } from './finding/search.ts';
import { arrangeTalkingBooks, type Candidate, noteTalkingBooks } from './talking-books.ts';
import { readablePath, tidy } from './text.ts';

export type { Candidate, ReadOptions };

/** How many files in a row may be unreadable before a sample is given up. */
const SAMPLE_TRIES = 3;
/** A stick is mounted under its device's name, which is no title. */
const DEVICE = /^(sd[a-z]+\d*|mmcblk\d\w*|sr\d+)$/;

/** Indexing a listing takes time in proportion to it, so it is done once however many books it holds. */
const volumes = new WeakMap<Listing, Volume>();

/** In shelf order. Reads little audio. Throws `no_permission` rather than finding nothing where it may not look. */
export async function findBooks(listing: Listing, options: ReadOptions): Promise<Candidate[]> {
  const volume = volumeOf(listing);
  if (listing.entry !== null) return booksInFile(volume, listing.entry, options);
  const books = await booksIn(volume, options, false);
  for (const path of volume.paths.filter((file) => ARCHIVE.test(file))) {
    // An e-book that can't be opened most likely had no sound anyway.
    const failed = (error: unknown): Candidate[] => (/\.epub$/i.test(path) ? [] : [faulty(path, faultOf(error))]);
    for (const book of await booksInArchive(volume, path, options).catch(failed)) books.push(book);
  }
  const shelf = arranged(await reconcileArchives(books, volume, options));
  const denied = listing.skipped.find(({ reason }) => reason === 'no_permission');
  if (shelf.every(({ textOnly }) => textOnly === 'ebook') && denied) {
    throw new LytteError('no_permission', `${denied.path}: ${volume.faultAt(denied.path).message}`);
  }
  return shelf;
}

/** Faults in the book are its `problems` and `warnings`, never exceptions. */
export async function readBook(listing: Listing, candidate: Candidate, options: ReadOptions): Promise<Book> {
  const { kind, path, archive } = candidate;
  const unread = (href: string, { kind = 'damaged', message }: Omit<Problem, 'href'>): Book => {
    const problems = [{ href: relativeTo(folderOf(href), href), kind, message: tidy(message) }];
    const isLoose = kind === 'unfinished_download' && !candidate.name && folderOf(href) === '';
    const title = ARCHIVE.test(href) || isLoose ? stemOf(href) : nameFor(listing, candidate, folderOf(href));
    const lists = { resources: [], clips: [], chapters: [], pages: [], problems, warnings: [] };
    return { title, author: null, narrator: null, language: null, gaps: [], format: 'unknown', order: '', ...lists };
  };
  if (kind === 'faulty') return unread(path, candidate.problems[0]!);
  try {
    if (candidate.volumes) return await readSet(listing, candidate.volumes, options);
    const volume = await openArchives(volumeOf(listing), candidate);
    const reader = new AudioReader(volume, options, archive !== null);
    const read =
      kind === 'files'
        ? await draftFolder(volume, candidate, reader)
        : withUnfinished(await draftListed(volume, path), candidate.unfinished);
    const draft = read.volume ? joinVolumes([read], read.base) : read;
    draft.problems = draft.problems.concat(candidate.problems);
    draft.warnings = draft.warnings.concat(candidate.warnings);
    if (archive !== null && volume.find('license.lcpl')) draft.protection = 'Readium LCP';
    return await assemble(volume, draft, reader, nameFor(listing, candidate, draft.base));
  } catch (error) {
    return unread(kind === 'listed' ? path : (archive ?? candidate.files[0]!), faultOf(error));
  }
}

/** The volumes may lie in folders, in one ZIP or in several. */
async function readSet(listing: Listing, members: Candidate[], options: ReadOptions): Promise<Book> {
  const archives = new Map<string, Volume>();
  for (const member of members)
    if (member.archive !== null) archives.set(member.archive, await openArchives(volumeOf(listing), member));
  const volume = archives.size > 0 ? volumeOf(listing).withArchives(archives) : volumeOf(listing);
  const drafts: Draft[] = [];
  for (const { archive, path, problems, warnings, unfinished = [] } of members) {
    const inVolume = (problem: Problem): Problem => ({ ...problem, href: within(archive ?? '', problem.href) });
    const draft = await draftListed(volume, within(archive ?? '', path));
    if (!draft.volume) throw malformed('has changed while it was being read; put the stick in again', 'read_failed');
    draft.problems = draft.problems.concat(problems.map(inVolume));
    draft.warnings = draft.warnings.concat(warnings.map(inVolume));
    drafts.push(
      withUnfinished(
        draft,
        unfinished.map((file) => within(archive ?? '', file)),
      ),
    );
  }
  let { base } = drafts[0]!;
  while (base !== '' && !drafts.every((draft) => `${draft.base}/`.startsWith(`${base}/`))) base = folderOf(base);
  const reader = new AudioReader(volume, options, archives.size > 0);
  return assemble(volume, joinVolumes(drafts, base), reader, nameFor(listing, members[0]!, base));
}

/**
 * Some of a book's fingerprints, without reading the book: that of its first readable file and, with `spread`, those of
 * its middle and last ones. Empty if none is to be had.
 */
export async function sampleFingerprints(
  listing: Listing,
  candidate: Candidate,
  options: ReadOptions,
  spread = true,
): Promise<string[]> {
  if (spread && candidate.volumes) {
    const samples: string[] = [];
    for (const member of candidate.volumes) samples.push(...(await sampleFingerprints(listing, member, options)));
    return samples;
  }
  try {
    const volume = await openArchives(volumeOf(listing), candidate);
    const reader = new AudioReader(volume, options, candidate.archive !== null);
    const { files } = candidate;
    const runs = spread ? [files, files.slice(files.length >> 1), files.toReversed()] : [files];
    const fingerprints = new Map<string, string | undefined>();
    for (const run of runs) {
      for (const file of run.slice(0, SAMPLE_TRIES)) {
        if (!fingerprints.has(file)) fingerprints.set(file, (await reader.peek(file))?.fingerprint);
        if (fingerprints.get(file)) break;
      }
    }
    const found = [...new Set(fingerprints.values())].filter((fingerprint) => fingerprint !== undefined);
    if (found.length > 0 || candidate.kind !== 'listed' || !options.allowRemote) return found;
    const remote = (await readByFormat(volume, candidate.path, true))?.parts.find(({ link }) => link.kind === 'remote');
    return remote ? [fingerprintOfUrl(remote.link.target)] : [];
  } catch {
    return [];
  }
}

/** A file that a person has named is the book, or has a problem: the folder around it is no stand-in. */
async function booksInFile(volume: Volume, path: string, options: ReadOptions): Promise<Candidate[]> {
  try {
    if (ARCHIVE.test(path) || (await isZip(volume.root, await windowOf(volume, path)))) {
      const books = arranged(await booksInArchive(volume, path, options));
      return books.length > 0 ? books : [faulty(path, { kind: 'unsupported', message: 'holds no audio' })];
    }
    if (!listsAudio(path)) return [newCandidate('files', '', { name: stemOf(path), files: [path] })];
    const { parts, format } = await draftListed(volume, path, true);
    const name = format === 'playlist' || format === 'cue' ? stemOf(path) : '';
    return [newCandidate('listed', path, { name, files: filesAmong(parts.map(({ link }) => link)) })];
  } catch (error) {
    return [faulty(path, faultOf(error))];
  }
}

async function booksIn(volume: Volume, options: ReadOptions, isPacked: boolean): Promise<Candidate[]> {
  return noteTalkingBooks(volume, await search(volume, new AudioReader(volume, options, isPacked), options));
}

function arranged(books: Candidate[]): Candidate[] {
  return arrangeTalkingBooks(sortByPath(books, ({ position }) => position));
}

async function booksInArchive(outer: Volume, archive: string, options: ReadOptions): Promise<Candidate[]> {
  const volume = await openZip(outer.root, await windowOf(outer, archive));
  const books = await booksIn(volume, options, true);
  return books.map((book) => ({ ...book, archive, position: within(withoutSuffix(archive), book.position) }));
}

async function draftListed(volume: Volume, path: string, brief = false): Promise<Draft> {
  const draft = await readByFormat(volume, path, brief);
  if (!draft) throw malformed("is not an audiobook's manifest: it lists no audio", 'unsupported');
  return draft;
}

function volumeOf(listing: Listing): Volume {
  if (!volumes.has(listing)) volumes.set(listing, Volume.of(listing));
  return volumes.get(listing)!;
}

/** A listing's files all lie in the open. */
async function windowOf(volume: Volume, path: string): Promise<FileWindow> {
  return (await volume.source(path)) as FileWindow;
}

function nameFor({ root }: Listing, { name, archive, files }: Candidate, folder: string): string {
  if (name) return name;
  if (folder !== '') return tidy(readablePath(nameOf(folder)));
  if (archive !== null) return stemOf(archive);
  return DEVICE.test(basename(root)) && files[0] ? stemOf(files[0]) : tidy(readablePath(basename(root))) || 'Untitled';
}
