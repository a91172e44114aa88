/** What W3C and Readium manifests share. People mix the two vocabularies, so either is taken in both. */
import type { Problem } from '../../publication/publication.ts';
import { joinNames } from '../description.ts';
import { type Draft, malformed } from '../draft.ts';
import { followUrl } from '../files/links.ts';
import { readText } from '../files/read-text.ts';
import { NOT_AUDIO } from '../files/suffixes.ts';
import type { Volume } from '../files/volume.ts';
import { checkCount } from '../limits.ts';
import { field, isObject, listOf, parseJson, titleOf } from '../syntax/json.ts';
import { secondsOf, timeRange } from '../syntax/times.ts';

/** Many programs write a manifest.json. Only under these names is a file a book's whatever it holds. */
const SURELY_A_BOOK = /(^|\/)(audiobook|publication)\.json(\.txt)?$/i;

/** Undefined for another program's file. */
export function readManifestJson(volume: Volume, path: string, warnings: Problem[]): Promise<unknown> {
  return readText(
    volume,
    path,
    warnings,
    (text) => (SURELY_A_BOOK.test(path) || /readingOrder|audiobook/i.test(text) ? parseJson(text) : undefined),
    (manifest) => itemsOf(manifest).map((item) => followUrl(volume, path, hrefOf(item) ?? '')),
  );
}

export function itemsOf(manifest: unknown): unknown[] {
  return listOf(field(manifest, 'readingorder', 'spine'));
}

export function hrefOf(item: unknown): string | undefined {
  const href = typeof item === 'string' ? item : field(item, 'url', 'href');
  return typeof href === 'string' && href.trim() !== '' ? href : undefined;
}

/** Fills in the draft's author, narrator, language and cover from the manifest in the file `path`. */
export function addDetails(volume: Volume, path: string, manifest: unknown, draft: Draft): void {
  const value = (...names: string[]): unknown =>
    field(field(manifest, 'metadata'), ...names) ?? field(manifest, ...names);
  const people = (...names: string[]): string =>
    joinNames(listOf(value(...names)).map((person) => titleOf(isObject(person) ? field(person, 'name') : person)));
  draft.author = people('author', 'authors', 'creator');
  draft.narrator = people('readby', 'narrator', 'narrators');
  draft.language = titleOf(value('inlanguage', 'language'));
  const href = hrefOf(linkedAs(manifest, 'cover') ?? value('cover'));
  if (href !== undefined) draft.cover = followUrl(volume, path, href).target;
}

/** Everything that a manifest links to. */
export function resourcesOf(manifest: unknown): unknown[] {
  return ['resources', 'readingorder', 'links'].flatMap((list) => listOf(field(manifest, list)));
}

/** The first resource that has the relation `rel`, which is given in lower case. */
export function linkedAs(manifest: unknown, rel: string): unknown {
  const matches = (written: unknown): boolean => typeof written === 'string' && written.toLowerCase() === rel;
  return resourcesOf(manifest).find((item) => listOf(field(item, 'rel')).some(matches));
}

/** Fills in the draft's parts from the manifest in the file `path`. */
export function addReadingOrder(volume: Volume, path: string, manifest: unknown, draft: Draft): void {
  const items = itemsOf(manifest);
  checkCount(items.length, 'entries');
  for (const [i, item] of items.entries()) {
    const href = hrefOf(item);
    if (href === undefined) throw malformed(`entry ${i + 1} of readingOrder is neither a file name nor has a "url"`);
    const link = followUrl(volume, path, href);
    if (NOT_AUDIO.test(link.target)) {
      draft.warnings.push({ href: link.target, message: 'is in the readingOrder but is not audio, and is left out' });
      continue;
    }
    const range = timeRange(link.fragment);
    if (!range) throw malformed(`entry ${i + 1} of readingOrder has wrong times; write #t=FROM,TO in seconds`);
    const duration = range.from === 0 && range.to === null ? secondsOf(field(item, 'duration')) : undefined;
    draft.parts.push({ link, ...range, title: titleOf(field(item, 'name', 'title')), duration });
  }
  if (draft.parts.length === 0) throw malformed('has no "readingOrder" that lists audio files');
}
