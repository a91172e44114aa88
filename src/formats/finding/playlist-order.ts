/** The order that playlists give a book's files. One that is stale or partial helps where it can, and hides nothing. */
import type { Draft, Part } from '../draft.ts';
import { fileLink } from '../files/links.ts';
import { folderOf, groupBy, nameOf, stemOf, withoutSuffix } from '../files/paths.ts';
import type { SecondCopy } from './evidence.ts';
import { labelOf } from './labels.ts';
import { areNumbered, readNames, sortByPath } from './names.ts';
import type { Ordered } from './order.ts';

/** Reorders the draft's parts, which must be in the order `own`. `lists` are the playlists by their paths. */
export function orderByPlaylists(draft: Draft, own: Ordered, lists: Map<string, Draft>, copies: SecondCopy[]): void {
  const places = new Map(own.files.map((file, i) => [file, i]));
  const originals = new Map(copies.map(({ path, of }) => [path, of]));
  const entries = new Map([...lists].map(([path, { parts }]) => [path, withOriginals(parts, originals)]));
  const listed = new Set([...entries.values()].flat().map(targetOf));
  const unlisted = groupBy(
    draft.parts.filter((part) => !listed.has(targetOf(part))),
    (part) => folderOf(targetOf(part)),
  );
  const runs = new Map<string, Part[]>();
  const followed: string[] = [];

  for (const [path, parts] of entries) {
    const present = parts.filter((part) => places.has(targetOf(part)));
    const folders = new Set(present.map((part) => folderOf(targetOf(part))));
    const rest = [...folders].flatMap((folder) => unlisted.get(folder) ?? []);
    for (const folder of folders) unlisted.delete(folder);
    const absent = new Set(parts.filter((part) => part.link.kind === 'broken' && !places.has(targetOf(part))));
    const isStale = rest.length > 0 || wereDeleted(parts, absent);
    const kept = isStale ? parts.filter((part) => !absent.has(part)) : parts;
    const warn = (href: string, message: string): number => draft.warnings.push({ href, message });
    draft.warnings.push(...lists.get(path)!.warnings);
    if (isStale) for (const part of absent) warn(targetOf(part), `is listed in ${nameOf(path)}, but is not here`);
    for (const part of rest) warn(targetOf(part), `is not listed in ${nameOf(path)}, but is played all the same`);

    const inOwnOrder = [...present, ...rest].sort((a, b) => places.get(targetOf(a))! - places.get(targetOf(b))!);
    const lacksChapters = rest.some((part) => matterOf(part) === 0);
    const isOutranked = !own.isGuess && kept.length === present.length && (lacksChapters || isMerelyAlphabetical(kept));
    const run = isOutranked
      ? inOwnOrder
      : [...rest.filter((part) => matterOf(part) < 0), ...kept, ...rest.filter((part) => matterOf(part) >= 0)];
    for (const part of inOwnOrder) runs.set(targetOf(part), run);
    if (!isOutranked) followed.push(path);
    if (lists.size === 1 && !lacksChapters) draft.title = lists.get(path)!.title;
  }

  // Each playlist takes the place of the first of its files.
  draft.parts = [...new Set(draft.parts.map((part) => runs.get(targetOf(part)) ?? [part]))].flat();
  if (followed.length === 0) return;
  const names = followed.length === 1 ? nameOf(followed[0]!) : `${followed.length} playlists`;
  const isAll = followed.length === lists.size && own.files.every((file) => listed.has(file));
  draft.format = 'playlist';
  draft.order = `as listed in ${names}${isAll ? '' : `; the rest ${own.why}`}`;
}

function targetOf({ link }: Part): string {
  return link.target;
}

function stemOfPart(part: Part): string {
  return stemOf(targetOf(part));
}

function matterOf(part: Part): number {
  return labelOf(stemOfPart(part)).matter;
}

/** A list that a program wrote as `1, 10, 2` knows less than the numbers do. */
function isMerelyAlphabetical(parts: Part[]): boolean {
  const isAlphabetical = parts.every((part, i) => i === 0 || targetOf(parts[i - 1]!) < targetOf(part));
  return (
    isAlphabetical && sortByPath(parts, (part) => withoutSuffix(targetOf(part))).some((part, i) => part !== parts[i])
  );
}

/** An entry for a second copy stands for its original, unless that is listed already. */
function withOriginals(parts: Part[], originals: Map<string, string>): Part[] {
  const listed = new Set(parts.map(targetOf));
  return parts.flatMap((part) => {
    const original = originals.get(targetOf(part));
    if (original === undefined) return [part];
    if (listed.has(original)) return [];
    listed.add(original);
    return [{ ...part, link: fileLink(original) }];
  });
}

/** Whether the files that are absent look deleted on purpose: the first of a numbered run, or none of the run at all. */
function wereDeleted(parts: Part[], absent: Set<Part>): boolean {
  const names = readNames(parts.map(stemOfPart));
  const firstPresent = parts.findIndex((part) => !absent.has(part));
  const isRun = areNumbered(names.filter((_, i) => !absent.has(parts[i]!)));
  return parts.every(
    (part, i) => !absent.has(part) || names[i]!.rank > 0 || (isRun && (i < firstPresent || !names[i]!.numbers)),
  );
}
